//! Fitting a slab or a tube to a surface.

mod hubs;
mod sections;
mod surface;
mod wrap;

use nalgebra::Point3;
use serde::Serialize;
use viscera_core::internal::setters;
use viscera_core::sparse::SolveError;
use viscera_core::{Cancelled, Progress};
use viscera_mesh::{RepairError, SurfaceIndex, Topology, TriMesh};

use super::{Figure, MedialModel, ModelError};
use crate::scatter::even_samples;
use sections::Sections;
pub(super) use surface::facing_out;
use surface::{largest_branch, lengthwise, outer_surface};

/// Sections that are this many times wider than thick make a slab.
const SLAB_FLATNESS: f64 = 1.3;
/// A fit is refused if a twentieth of a surface is farther from the other than this many mean
/// spokes, or if spokes cross in this share of the volume.
const MAX_MISS: f64 = 0.25;
const MAX_CROSSED: f64 = 0.05;
/// A branch with a greater share of the area than this is a figure of its own.
const MAX_BRANCH: f64 = 0.06;
/// A smaller share of the area than this is left out without a word.
const NEGLIGIBLE_SHARE: f64 = 0.01;
const DISTANCE_SAMPLES: usize = 8000;

/// Options of [`fit`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FitOptions {
    /// The kind of model. By default it follows from the shape.
    pub figure: Option<Figure>,
    /// A point nearer to the end that is to be u = 0. By default that is the bulkier end.
    pub start: Option<Point3<f64>>,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(FitOptions { figure: Option<Figure>, start: Option<Point3<f64>>, progress: Progress });

/// How well a model fits. Distances run both ways between the surface and the implied boundary.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FitReport {
    /// The kind of model.
    pub figure: Figure,
    /// The mean distance, by area.
    pub mean_distance_mm: f64,
    /// The distance that 95 % of the area is within.
    pub p95_distance_mm: f64,
    /// The greatest distance.
    pub max_distance_mm: f64,
    /// See [`MedialModel::crossed_share`].
    pub crossed_share: f64,
    /// The sections' width over their thickness.
    pub flatness: f64,
    /// The share of the bulk in the half at u = 0, less that in the other. Near 0 the ends are
    /// alike, and only [`FitOptions::start`] makes them correspond between patients.
    pub end_contrast: f64,
    /// The share of the area that is left out: smaller pieces, and the lining of a hollow organ.
    pub omitted_share: f64,
    /// The number of holes that were closed before fitting.
    pub filled_holes: usize,
}

impl FitReport {
    /// A sentence for each way in which the model is not of the surface as it was given.
    pub fn warnings(&self) -> Vec<String> {
        let omitted = (self.omitted_share > NEGLIGIBLE_SHARE).then(|| {
            let percent = 100.0 * self.omitted_share;
            format!("{percent:.0} % of the area is in smaller pieces or lines a cavity, and was not fitted")
        });
        let holes = (self.filled_holes > 0)
            .then(|| format!("holes closed before fitting: {}", self.filled_holes));
        omitted.into_iter().chain(holes).collect()
    }
}

/// Why no model was fitted.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    /// The shape branches, or has large lobes or handles.
    #[error(
        "the shape is neither a slab nor a tube ({0}); use harmonic coordinates, as from `viscera medial harmonic`"
    )]
    NeitherSlabNorTube(String),
    /// An open tube was asked for, but the mesh is not one.
    #[error("an open tube needs a hole at each end and no other; fit a tube")]
    NotOpen,
    /// The mesh has no surface.
    #[error(transparent)]
    Repair(#[from] RepairError),
    /// The mesh is too degenerate to solve on.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Fits a model to the outside of the largest piece of `mesh`, in any pose.
///
/// u is in proportion to the length of a meridian. v turns right-handedly about it, from the side
/// towards which the organ bows out; in a slab, from the crest on that side.
///
/// # Errors
/// [`FitError::NeitherSlabNorTube`] if no single figure describes the shape.
pub fn fit(mesh: &TriMesh, options: &FitOptions) -> Result<(MedialModel, FitReport), FitError> {
    options.progress.report("medial model", 0.0)?;
    let piece = outer_surface(mesh)?;
    let omitted_share =
        Some(1.0 - piece.area() / mesh.area()).filter(|&share| share > 1e-9).unwrap_or(0.0);
    let holes = Topology::new(&piece).boundary_loops().len();
    let (surface, lengthwise, is_open) = lengthwise(piece, options.figure)?;
    let branch = largest_branch(&surface, &lengthwise);
    if branch > MAX_BRANCH {
        let cause = format!("a branch has {:.0} % of its area", 100.0 * branch);
        return Err(FitError::NeitherSlabNorTube(cause));
    }
    let sections = Sections::of(&surface, &lengthwise, is_open, options.start)
        .ok_or_else(|| FitError::NeitherSlabNorTube("it encloses nothing".to_owned()))?;
    let flatness = sections.flatness();
    let figure = options.figure.unwrap_or(match (is_open, flatness > SLAB_FLATNESS) {
        (true, _) => Figure::OpenTube,
        (false, true) => Figure::Slab,
        (false, false) => Figure::Tube,
    });
    let (net, template) = sections.template(figure);
    let index = SurfaceIndex::new(&surface);
    let tips = wrap::wrap(&template, &index, &options.progress)?;
    let model = MedialModel::new(figure, hubs::spokes_to(&tips, net, figure))
        .map_err(|error: ModelError| FitError::NeitherSlabNorTube(error.to_string()))?;

    let distances = sorted_distances(&index, &SurfaceIndex::new(&model.boundary()));
    let report = FitReport {
        figure,
        mean_distance_mm: distances.iter().sum::<f64>() / distances.len() as f64,
        p95_distance_mm: distances[distances.len() * 19 / 20],
        max_distance_mm: distances[distances.len() - 1],
        crossed_share: model.crossed_share(),
        flatness,
        end_contrast: sections.end_contrast(),
        omitted_share,
        filled_holes: if is_open { 0 } else { holes },
    };
    check_fit(&model, &report)?;
    options.progress.report("medial model", 1.0)?;
    Ok((model, report))
}

fn sorted_distances(a: &SurfaceIndex, b: &SurfaceIndex) -> Vec<f64> {
    let mut distances = Vec::new();
    for (from, to) in [(a, b), (b, a)] {
        let samples = even_samples(from.mesh(), DISTANCE_SAMPLES);
        let distance = |p: Point3<f64>| Some((to.closest_point(&p)?.position - p).norm());
        distances.extend(samples.into_iter().filter_map(|(point, _)| distance(point)));
    }
    distances.sort_by(f64::total_cmp);
    distances
}

fn check_fit(model: &MedialModel, report: &FitReport) -> Result<(), FitError> {
    let spokes = || model.rings().iter().flatten();
    let mean_spoke =
        spokes().map(|s| (s.tip - s.hub).norm()).sum::<f64>() / spokes().count() as f64;
    let cause = if report.p95_distance_mm > MAX_MISS * mean_spoke {
        format!(
            "5 % of it is missed by over {:.2} mm, with spokes of {mean_spoke:.2} mm",
            report.p95_distance_mm
        )
    } else if report.crossed_share > MAX_CROSSED {
        format!("spokes cross in {:.0} % of its volume", 100.0 * report.crossed_share)
    } else {
        return Ok(());
    };
    Err(FitError::NeitherSlabNorTube(cause))
}
