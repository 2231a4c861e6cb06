//! Drawing a whole organ from a model.

use std::collections::BTreeMap;

use nalgebra::{DVector, Point3};
use viscera_core::Seed;
use viscera_core::internal::setters;
use viscera_mesh::{MeshError, TriMesh, self_intersections};

use super::annotations::look_up;
use super::{ConditionError, ShapeModel, UnknownName};

/// The shares of the spread at which draws are made, until one does not cut through itself.
const ATTEMPTS: [f64; 8] = [1.0, 1.0, 1.0, 0.8, 0.6, 0.4, 0.2, 0.0];

/// Settings of [`sample`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SampleOptions {
    /// Chooses among the shapes that meet the request.
    pub seed: Seed,
    /// Any of the model's measurements, in mm.
    pub measurements: BTreeMap<String, f64>,
    /// Any of the model's covariates, such as `age`.
    pub covariates: BTreeMap<String, f64>,
    /// Scales the random variation: 1, the default, is the population's, and 0 gives the most
    /// probable shape.
    pub spread: f64,
}

setters!(SampleOptions {
    seed: Seed,
    measurements: BTreeMap<String, f64>,
    covariates: BTreeMap<String, f64>,
    spread: f64,
});

impl Default for SampleOptions {
    fn default() -> Self {
        Self {
            seed: Seed::default(),
            measurements: BTreeMap::new(),
            covariates: BTreeMap::new(),
            spread: 1.0,
        }
    }
}

/// One shape of a model, with the model's [`Annotations`](super::Annotations) carried over to it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Organ {
    /// The surface in mm, numbered as every shape of the model is.
    pub mesh: TriMesh,
    /// Per vertex, 1 on the lining of a cavity and 0 on the outside.
    pub lining: Vec<f64>,
    /// Every measurement of the model in mm, as taken on `mesh`.
    pub measurements: BTreeMap<String, f64>,
    /// Where the model's landmarks lie.
    pub landmarks: BTreeMap<String, Point3<f64>>,
    /// The vertices of each region in which a pathology can be asked for.
    pub sites: BTreeMap<String, Vec<usize>>,
    /// The path of an endoscope from the organ's entrance; empty for a solid organ.
    pub centre_line: Vec<Point3<f64>>,
    /// The vertices at which ligaments hold the organ.
    pub supports: Vec<usize>,
    /// How many standard deviations the shape lies from the mean. A typical draw lies at about the
    /// square root of the number of modes.
    pub mahalanobis_distance: f64,
    /// How many draws were discarded because they cut through themselves.
    pub discarded_draws: usize,
    /// Whether `mesh` cuts through itself, which it does only if the most probable shape does.
    pub self_intersects: bool,
}

/// Why no organ was drawn.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SampleError {
    /// The model is of bare points.
    #[error("the model has no triangles, so it gives no surface; build it from meshes")]
    NoSurface,
    /// The measurements or covariates cannot be met.
    #[error(transparent)]
    Condition(#[from] ConditionError),
    /// The model holds numbers so large that the shape is not finite.
    #[error(transparent)]
    Mesh(#[from] MeshError),
}

/// Draws an organ that has the measurements and covariates asked for. A draw that cuts through
/// itself is made again, in the end with less and less spread; if none is sound, the first stands.
///
/// # Errors
/// If a name is unknown or the request is implausible; the error then gives the plausible range.
pub fn sample(model: &ShapeModel, options: &SampleOptions) -> Result<Organ, SampleError> {
    if model.triangles.is_empty() {
        return Err(SampleError::NoSurface);
    }
    let mut posterior = model.posterior();
    for (name, &value) in &options.covariates {
        posterior.fix_covariate(name, value)?;
    }
    let draw = |attempt: usize| {
        let seed = options.seed.split("shape").index(attempt);
        let spread = options.spread * ATTEMPTS[attempt];
        Organ::new(model, posterior.draw(&options.measurements, spread, seed)?, attempt)
    };
    let first = draw(0)?;
    if first.self_intersects {
        for attempt in 1..ATTEMPTS.len() {
            let organ = draw(attempt)?;
            if !organ.self_intersects {
                return Ok(organ);
            }
        }
    }
    Ok(first)
}

impl Organ {
    fn new(
        model: &ShapeModel,
        coefficients: Vec<f64>,
        discarded_draws: usize,
    ) -> Result<Self, SampleError> {
        let mesh = TriMesh::new(model.reconstruct(&coefficients), model.triangles.clone())?;
        let (notes, shape) = (&model.annotations, mesh.vertices());
        let landmarks: BTreeMap<String, Point3<f64>> = notes
            .landmarks
            .iter()
            .map(|(name, landmark)| (name.clone(), landmark.position(shape)))
            .collect();
        let length = |[from, to]: &[String; 2]| (landmarks[from] - landmarks[to]).norm();
        Ok(Self {
            lining: if notes.lining.is_empty() {
                vec![0.0; shape.len()]
            } else {
                notes.lining.clone()
            },
            measurements: notes
                .measurements
                .iter()
                .map(|(name, ends)| (name.clone(), length(ends)))
                .collect(),
            landmarks,
            sites: notes.sites.clone(),
            centre_line: notes.centre_line.iter().map(|point| point.position(shape)).collect(),
            supports: notes.supports.clone(),
            mahalanobis_distance: DVector::from_vec(coefficients).norm(),
            discarded_draws,
            self_intersects: !self_intersections(&mesh).is_empty(),
            mesh,
        })
    }

    /// A random vertex of the named site.
    ///
    /// # Errors
    /// If the model has no such site.
    pub fn site_vertex(&self, site: &str, seed: Seed) -> Result<usize, UnknownName> {
        let vertices = look_up(&self.sites, "site", site)?;
        Ok(vertices[seed.rng().below(vertices.len())])
    }
}
