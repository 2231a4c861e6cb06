//! From a population in correspondence to its model.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, Point3};
use serde::Serialize;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Progress};
use viscera_mesh::TriMesh;

use super::align::{generalized_procrustes, landmark_frame, radius, resize};
use super::annotations::look_up;
use super::numbering::misnumbered;
use super::pca::{centre, principal_components};
use super::{Alignment, AnnotationError, Annotations, ShapeModel};

/// Differences below this share of the shapes' size are the rounding of a file format.
const INDISTINGUISHABLE: f64 = 2e-5;

/// Settings of [`build`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct BuildOptions {
    /// How the members are brought into one frame.
    pub alignment: Alignment,
    /// Whether every member is scaled to the mean centroid size, so that only form varies.
    pub remove_size: bool,
    /// What becomes of members whose points are numbered differently from the rest.
    pub misnumbered: Misnumbered,
    /// Landmarks, measurements and regions.
    pub annotations: Annotations,
    /// Facts about the members, such as age: one value for each member, in their order.
    pub covariates: BTreeMap<String, Vec<f64>>,
    /// Reports and cancels.
    pub progress: Progress,
}

setters!(BuildOptions {
    alignment: Alignment,
    remove_size: bool,
    misnumbered: Misnumbered,
    annotations: Annotations,
    covariates: BTreeMap<String, Vec<f64>>,
    progress: Progress,
});

/// What becomes of members whose points are numbered differently from the rest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Misnumbered {
    /// They are listed in the report, and stay in the model.
    #[default]
    Flag,
    /// They are listed in the report, and left out of the model.
    Drop,
    /// They are not looked for.
    Ignore,
}

/// What [`build`] noticed.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct BuildReport {
    /// The members, counted from 0, whose points seem numbered differently from the rest. While they
    /// stay in the model, its first modes show that difference and not anatomy.
    pub misnumbered: Vec<usize>,
}

/// Why a population gives no model. Members count from 0 in fields, and from 1 in messages.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// There are fewer than two shapes.
    #[error(
        "a shape model needs at least two shapes, but has {0}; give more members of the population"
    )]
    TooFewShapes(usize),
    /// A member has other vertices or triangles than the first.
    #[error(
        "shape {} does not have the vertices and triangles of the first, so they do not correspond; \
         fit one template to all of them with --fit (fit_template in the library)", .0 + 1
    )]
    UnequalTopology(usize),
    /// A member has no finite, positive size.
    #[error("shape {} has no finite extent; check its coordinates", .0 + 1)]
    NoExtent(usize),
    /// The members are all the same once aligned.
    #[error(
        "the shapes are identical once aligned, so nothing varies; give shapes of different patients"
    )]
    IdenticalShapes,
    /// The landmarks of [`Alignment::Landmarks`] span no plane.
    #[error("the three landmarks are in line on shape {}; align by three that span a plane", .0 + 1)]
    LandmarksInLine(usize),
    /// A covariate is not one finite value per member.
    #[error(
        "the covariate `{name}` does not have {members} finite values; give one for each shape"
    )]
    #[non_exhaustive]
    Covariate {
        /// The covariate.
        name: String,
        /// The size of the population.
        members: usize,
    },
    /// The annotations do not fit.
    #[error(transparent)]
    Annotation(#[from] AnnotationError),
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Aligns meshes whose vertices correspond by number, and finds their principal components.
///
/// # Errors
/// If the meshes are fewer than two, all alike or of unequal topology, or the annotations or
/// covariates do not fit them.
pub fn build(
    meshes: &[TriMesh],
    options: &BuildOptions,
) -> Result<(ShapeModel, BuildReport), BuildError> {
    let first = meshes.first().ok_or(BuildError::TooFewShapes(0))?;
    let differs =
        |mesh: &TriMesh| mesh.triangles() != first.triangles() && faces(mesh) != faces(first);
    if let Some(member) = meshes.iter().position(differs) {
        return Err(BuildError::UnequalTopology(member));
    }
    let shapes = meshes.iter().map(|mesh| mesh.vertices().to_vec()).collect();
    let (model, report) = build_from_points(shapes, options)?;
    Ok((ShapeModel { triangles: first.triangles().to_vec(), ..model }, report))
}

/// As [`build`], for bare points such as landmarks or the tips of a medial model's spokes.
///
/// # Errors
/// As [`build`].
pub fn build_from_points(
    mut shapes: Vec<Vec<Point3<f64>>>,
    options: &BuildOptions,
) -> Result<(ShapeModel, BuildReport), BuildError> {
    check(&shapes, &options.covariates)?;
    let annotations = options.annotations.clone().attached_to(&shapes[0])?;
    let mut covariates = options.covariates.clone();

    options.progress.report("checking the numbering", 0.0)?;
    let flagged =
        if options.misnumbered == Misnumbered::Ignore { Vec::new() } else { misnumbered(&shapes) };
    if options.misnumbered == Misnumbered::Drop {
        for &member in flagged.iter().rev() {
            shapes.remove(member);
            covariates.values_mut().for_each(|values| _ = values.remove(member));
        }
    }

    options.progress.report("aligning the shapes", 0.4)?;
    let size = shapes.iter().map(|shape| radius(shape)).sum::<f64>() / shapes.len() as f64;
    if options.remove_size {
        shapes.iter_mut().for_each(|shape| resize(shape, size));
    }
    align(&mut shapes, &options.alignment, &annotations)?;

    options.progress.report("finding the modes", 0.7)?;
    let (points, count) = (shapes[0].len(), shapes.len());
    let mut coordinates = Vec::with_capacity(points * count);
    for shape in shapes {
        coordinates.extend(shape.into_iter().map(<[f64; 3]>::from));
    }
    let mut members = DMatrix::from_vec(3 * points, count, coordinates.into_flattened());
    let mean = centre(&mut members);
    if members.norm() <= INDISTINGUISHABLE * size * ((points * count) as f64).sqrt() {
        return Err(BuildError::IdenticalShapes);
    }
    let components = principal_components(members);
    let model = ShapeModel {
        mean: mean.as_slice().chunks_exact(3).map(Point3::from_slice).collect(),
        triangles: Vec::new(),
        modes: components.modes,
        variances: components.variances,
        scores: components.scores,
        size_removed: options.remove_size,
        covariates,
        annotations,
    };
    Ok((model, BuildReport { misnumbered: flagged }))
}

/// The triangles, whatever their order and winding.
fn faces(mesh: &TriMesh) -> Vec<[usize; 3]> {
    let mut faces = mesh.triangles().to_vec();
    faces.iter_mut().for_each(|face| face.sort_unstable());
    faces.sort_unstable();
    faces
}

fn check(
    shapes: &[Vec<Point3<f64>>],
    covariates: &BTreeMap<String, Vec<f64>>,
) -> Result<(), BuildError> {
    if shapes.len() < 2 {
        return Err(BuildError::TooFewShapes(shapes.len()));
    }
    for (member, shape) in shapes.iter().enumerate() {
        if shape.len() != shapes[0].len() {
            return Err(BuildError::UnequalTopology(member));
        }
        // Sums of squares over the whole population must stay finite too.
        if !(1e-100..1e100).contains(&radius(shape)) {
            return Err(BuildError::NoExtent(member));
        }
    }
    check_covariates(covariates, shapes.len())
}

pub(super) fn check_covariates(
    covariates: &BTreeMap<String, Vec<f64>>,
    members: usize,
) -> Result<(), BuildError> {
    let unfit = |values: &[f64]| values.len() != members || !values.iter().all(|v| v.abs() < 1e100);
    match covariates.iter().find(|(_, values)| unfit(values)) {
        Some((name, _)) => Err(BuildError::Covariate { name: name.clone(), members }),
        None => Ok(()),
    }
}

fn align(
    shapes: &mut [Vec<Point3<f64>>],
    alignment: &Alignment,
    annotations: &Annotations,
) -> Result<(), BuildError> {
    match alignment {
        Alignment::None => {}
        Alignment::Procrustes => generalized_procrustes(shapes),
        Alignment::Landmarks([a, b, c]) => {
            let find = |name| {
                look_up(&annotations.landmarks, "landmark", name).map_err(AnnotationError::from)
            };
            let landmarks = [find(a)?, find(b)?, find(c)?];
            for (member, shape) in shapes.iter_mut().enumerate() {
                let frame = landmark_frame(landmarks.map(|landmark| landmark.position(shape)))
                    .ok_or(BuildError::LandmarksInLine(member))?;
                shape.iter_mut().for_each(|p| *p = frame * *p);
            }
        }
    }
    Ok(())
}
