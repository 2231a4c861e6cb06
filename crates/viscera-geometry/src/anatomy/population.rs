//! A synthetic population, and its model.

use nalgebra::{DMatrix, Point3};
use viscera_core::Seed;
use viscera_core::internal::parallel::*;
use viscera_mesh::TriMesh;

use super::AnatomyError;
use crate::shape::{
    Alignment, Annotations, BuildOptions, Misnumbered, ShapeModel, build_from_points,
};

/// More than any organ has traits; the surplus dimensions carry the irregularity of the surface.
const MEMBERS: usize = 48;

/// The standard normal deviates that make one member differ from the template.
pub(super) struct Traits {
    deviates: std::vec::IntoIter<f64>,
    /// For the member's irregularities.
    pub(super) seed: Seed,
}

impl Traits {
    /// The next trait, which over the population has exactly this mean and standard deviation.
    pub(super) fn draw(&mut self, mean: f64, deviation: f64) -> f64 {
        mean + deviation * self.deviates.next().expect("an organ has fewer traits than members")
    }
}

/// One synthetic patient.
pub(super) struct Member {
    pub(super) shape: Vec<Point3<f64>>,
    pub(super) covariates: Vec<(&'static str, f64)>,
}

impl Member {
    /// A patient of whom only the shape is known.
    pub(super) fn of(shape: Vec<Point3<f64>>) -> Self {
        Self { shape, covariates: Vec::new() }
    }
}

/// The model of the population that `vary` makes of `template`.
pub(super) fn model_of(
    template: &TriMesh,
    annotations: Annotations,
    vary: impl Fn(Traits) -> Member + Sync + Send,
) -> Result<ShapeModel, AnatomyError> {
    let mut options = BuildOptions {
        alignment: Alignment::None,
        misnumbered: Misnumbered::Ignore,
        annotations: annotations
            .attached_to(template.vertices())
            .map_err(AnatomyError::template)?,
        ..BuildOptions::default()
    };
    let mut shapes = Vec::new();
    for member in traits().into_par_iter().map(vary).collect::<Vec<_>>() {
        shapes.push(member.shape);
        for (name, value) in member.covariates {
            options.covariates.entry(name.to_owned()).or_default().push(value);
        }
    }
    let (model, _) = build_from_points(shapes, &options).map_err(AnatomyError::template)?;
    Ok(model.with_triangles(template.triangles().to_vec()))
}

/// Random draws made orthogonal to each other and to a constant, so that a small population shows
/// no chance correlation, such as a flexion that grows with age.
fn traits() -> Vec<Traits> {
    let seed = Seed::new(0).split("population");
    let mut rng = seed.rng();
    let draws = DMatrix::from_fn(
        MEMBERS,
        MEMBERS,
        |_, column| if column == 0 { 1.0 } else { rng.normal() },
    );
    let deviates = draws.qr().q().remove_column(0) * ((MEMBERS - 1) as f64).sqrt();
    let member = |i: usize| Traits {
        deviates: Vec::from_iter(deviates.row(i).iter().copied()).into_iter(),
        seed: seed.index(i),
    };
    (0..MEMBERS).map(member).collect()
}
