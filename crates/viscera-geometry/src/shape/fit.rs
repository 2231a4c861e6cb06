//! Automatic correspondence: one template, deformed onto every member of a population.

mod average;
mod deform;
mod folds;
mod target;

use std::sync::atomic::{AtomicUsize, Ordering};

use serde::Serialize;
use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;
use viscera_core::sparse::SolveError;
use viscera_core::{Cancelled, OutOfRange, Progress};
use viscera_mesh::{MeshError, TriMesh};

use super::align::mean_shape;
use deform::Deformer;
use folds::folded_triangles;
use target::{Placement, Target};

/// Settings of [`fit_template`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FitOptions {
    /// The mesh whose triangles every result gets, in any pose and size. By default the average of
    /// the population is meshed.
    pub template: Option<TriMesh>,
    /// About how many vertices the default template has: 2000 unless set.
    pub vertices: usize,
    /// Whether a member is mirrored if it then clearly fits better, as the left one of a paired
    /// organ does among right ones. On unless set.
    pub mirror: bool,
    /// Reports and cancels.
    pub progress: Progress,
}

setters!(FitOptions {
    template: Option<TriMesh>,
    vertices: usize,
    mirror: bool,
    progress: Progress,
});

impl Default for FitOptions {
    fn default() -> Self {
        Self { template: None, vertices: 2000, mirror: true, progress: Progress::default() }
    }
}

/// How the template fits one member.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FitReport {
    /// The mean distance between the two surfaces, taken both ways.
    pub mean_distance_mm: f64,
    /// The greatest such distance.
    pub max_distance_mm: f64,
    /// Triangles that are creased back on a neighbour or cut through another.
    pub folded_triangles: usize,
    /// Whether the result is the member's mirror image, with x negated.
    pub mirrored: bool,
    /// The share of the member's area that lay in stray pieces, which were ignored.
    pub stray_share: f64,
}

/// Why a population was not brought into correspondence.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    /// There is nothing to fit.
    #[error("there is no shape to fit; give the members of the population")]
    NoShapes,
    /// A member, counted from 0, has no area.
    #[error("shape {} has no surface; leave it out", .0 + 1)]
    NoSurface(usize),
    /// The given template is unusable.
    #[error(
        "the template is not one piece of surface without loose vertices; repair it, or give none"
    )]
    BadTemplate,
    /// The members are too thin or too unlike to have an average.
    #[error("the shapes have no solid average to use as a template; give a template")]
    NoAverage,
    /// An option is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// A deformation was not finite.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// A smoothing system had no solution.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Deforms one template onto each of `meshes`, whatever their triangles and pose. The results lie
/// where the meshes do, correspond vertex by vertex, and are ready for [`build`](super::build).
///
/// Only the largest piece of each mesh counts. The template keeps its own topology, so it bridges
/// small handles. It is fitted twice, the second time as the mean of the first fits, so that the
/// correspondence favours no member.
///
/// # Errors
/// If a mesh has no surface, or no template is given and the meshes have no solid average.
pub fn fit_template(
    meshes: &[TriMesh],
    options: &FitOptions,
) -> Result<(Vec<TriMesh>, Vec<FitReport>), FitError> {
    OutOfRange::check("vertices", options.vertices, 100..=200_000)?;
    if meshes.is_empty() {
        return Err(FitError::NoShapes);
    }
    options.progress.report("making a template", 0.0)?;
    let targets: Vec<Option<Target>> = meshes.par_iter().map(Target::new).collect();
    let targets =
        targets.into_iter().enumerate().map(|(i, target)| target.ok_or(FitError::NoSurface(i)));
    let targets = targets.collect::<Result<Vec<_>, _>>()?;
    let template = match &options.template {
        Some(given) => target::as_template(given).ok_or(FitError::BadTemplate)?,
        None => average::template(&targets, options)?,
    };

    let pass = |start: &TriMesh, share| {
        let deformer = Deformer::new(start, &template)?;
        fit_all(&deformer, &targets, options.mirror, &options.progress.part(share))
    };
    let first = pass(&template, 0.15..0.55)?;
    let shapes: Vec<_> = first.iter().map(|(fit, _)| fit.vertices().to_vec()).collect();
    let mean = template.with_vertices(mean_shape(&shapes))?;
    let is_sound =
        folded_triangles(&mean, &template).len() <= folded_triangles(&template, &template).len();
    let fits = match target::as_template(&mean).filter(|_| is_sound) {
        Some(mean) => pass(&mean, 0.55..1.0)?,
        None => first,
    };
    let finish = |((fit, placement), target): (&(TriMesh, Placement), &Target)| {
        let (mean_distance_mm, max_distance_mm) = target.distances_mm(fit, placement)?;
        let report = FitReport {
            mean_distance_mm,
            max_distance_mm,
            folded_triangles: folded_triangles(fit, &template).len(),
            mirrored: placement.mirrored,
            stray_share: target.stray_share,
        };
        Ok((target.restore(fit, placement)?, report))
    };
    fits.par_iter().zip(&targets).map(finish).collect()
}

/// Each target's placement on the template, and the template deformed onto it there.
fn fit_all(
    deformer: &Deformer<'_>,
    targets: &[Target],
    mirror: bool,
    progress: &Progress,
) -> Result<Vec<(TriMesh, Placement)>, FitError> {
    let cloud = target::cloud_of(deformer.template);
    let started = AtomicUsize::new(0);
    let fit = |target: &Target| {
        progress.report(
            "fitting the template",
            started.fetch_add(1, Ordering::Relaxed) as f64 / targets.len() as f64,
        )?;
        let placement = target.place_on(&cloud, mirror);
        Ok((deformer.deform_onto(&target.placed(&placement)?)?, placement))
    };
    targets.par_iter().map(fit).collect()
}
