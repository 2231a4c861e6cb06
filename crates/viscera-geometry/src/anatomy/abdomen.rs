//! The upper abdomen of one patient at laparoscopy, in mm: x runs to the right, y to the front and z upward.
//!
//! The midline is at x = 0, the front of the spine near y = 0, and the porta hepatis near z = 0. All is
//! synthetic. The patient is drawn from the top down: the trunk moulds the liver, the liver's underside
//! places the gallbladder and the pedicle, the gut makes way for them, and the wall and the fat close
//! around all. Each organ is a field from which those before it are carved, so that none overlaps another.

mod contacts;
mod falciform;
mod gallbladder;
mod gut;
mod height_map;
mod liver;
mod omentum;
mod pedicle;
mod plan;
mod solid;
mod trunk;
mod tube;
mod wall;

use std::collections::BTreeMap;

use nalgebra::Point3;
use viscera_core::internal::parallel::join;
use viscera_core::{Cancelled, OutOfRange, Progress};
use viscera_mesh::TriMesh;

use super::AnatomyError;
use crate::vessels::Vessels;
use falciform::Falciform;
use gallbladder::Gallbladder;
use gut::Gut;
use liver::Liver;
use pedicle::Pedicle;
use solid::Obstacles;

pub use plan::{
    AbdomenPlan, CysticArtery, CysticDuct, GallbladderState, LiverState, Viscus, ViscusPart,
};

/// The organs of one patient.
#[derive(Debug, Clone)]
pub struct Abdomen {
    shapes: BTreeMap<Viscus, ViscusShape>,
}

/// One organ of an [`Abdomen`].
#[derive(Debug, Clone, Default)]
pub struct ViscusShape {
    /// Its closed surface. That of the wall faces inward.
    pub mesh: TriMesh,
    /// Per vertex, 1 in its cavity and 0 outside. It is empty unless the organ is hollow.
    pub lining: Vec<f64>,
    /// Per vertex, how likely fat is to lie under the serosa, from 0 to 1; or empty.
    pub fat: Vec<f64>,
    /// The same of white, fibrous tissue.
    pub fibrous: Vec<f64>,
    /// The structures within it, each with its closed surface.
    pub parts: Vec<(ViscusPart, TriMesh)>,
    /// The centre lines of those that are veins.
    pub veins: Vessels,
    /// Its lengths, as measured on the result.
    pub measurements: BTreeMap<String, f64>,
    /// Named points.
    pub landmarks: BTreeMap<String, Point3<f64>>,
    /// Named areas, as points of its surface.
    pub sites: BTreeMap<String, Vec<Point3<f64>>>,
    /// The middle of its cavity, if it is hollow.
    pub centre_line: Vec<Point3<f64>>,
}

/// Why there is no abdomen.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum AbdomenError {
    /// The plan is implausible, or an organ has no surface.
    #[error(transparent)]
    Anatomy(#[from] AnatomyError),
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl From<OutOfRange> for AbdomenError {
    fn from(error: OutOfRange) -> Self {
        Self::Anatomy(error.into())
    }
}

impl Abdomen {
    /// Draws the patient that `plan` describes.
    ///
    /// # Errors
    /// If a number of the plan is implausible, or the call is cancelled.
    pub fn new(plan: &AbdomenPlan, progress: &Progress) -> Result<Self, AbdomenError> {
        plan.check()?;
        let liver = Liver::new(plan)?;
        let gallbladder = Gallbladder::new(plan, &liver);
        let gut = Gut::new(plan, &liver, &gallbladder);
        let pedicle = Pedicle::new(plan, &liver, &gallbladder, &gut);
        let falciform = Falciform::new(plan, &liver);

        let (large, small) = join(
            || liver.shape(&gallbladder, &pedicle, &falciform),
            || Ok::<_, AnatomyError>((gallbladder.shape(&liver)?, pedicle.shapes()?)),
        );
        let (gallbladder_shape, tubes) = small?;
        let mut shapes = BTreeMap::from_iter(tubes);
        shapes.extend([(Viscus::Liver, large?), (Viscus::Gallbladder, gallbladder_shape)]);
        progress.report("anatomy", 0.35)?;

        let obstacles = |shapes: &BTreeMap<_, ViscusShape>| Obstacles::new(shapes.values());
        shapes.extend(gut.shapes(&obstacles(&shapes), &pedicle)?);
        shapes.insert(Viscus::HepatoduodenalLigament, pedicle.fat(&obstacles(&shapes))?);
        progress.report("anatomy", 0.6)?;

        let organs = obstacles(&shapes);
        let wall = wall::shape(plan, &liver, &gallbladder, &organs)?;
        let (ligament, omentum) = join(
            || falciform.shape(&organs, &wall),
            || omentum::shape(plan, &liver, &gut, &shapes, &organs, &wall),
        );
        shapes.extend([(Viscus::FalciformLigament, ligament?), (Viscus::Omentum, omentum?)]);
        shapes.insert(Viscus::AbdominalWall, wall);
        contacts::part(&mut Vec::from_iter(shapes.values_mut().map(|shape| &mut shape.mesh)))?;
        progress.report("anatomy", 1.0)?;
        Ok(Self { shapes })
    }

    /// One of its organs.
    pub fn shape(&self, viscus: Viscus) -> &ViscusShape {
        &self.shapes[&viscus]
    }
}

impl ViscusShape {
    fn of(mesh: TriMesh) -> Self {
        Self { mesh, ..Self::default() }
    }

    /// The value of `weight` at each vertex.
    fn weights(&self, weight: impl Fn(&Point3<f64>) -> f64) -> Vec<f64> {
        self.mesh.vertices().iter().map(|point| weight(point).clamp(0.0, 1.0)).collect()
    }

    /// Puts a landmark on the vertex that is nearest to `point`.
    fn mark(&mut self, name: &str, point: Point3<f64>) {
        self.mark_best(name, |vertex| -(vertex - point).norm_squared());
    }

    /// Puts a landmark on the vertex with the greatest `merit`.
    fn mark_best(&mut self, name: &str, merit: impl Fn(&Point3<f64>) -> f64) {
        let rated = self.mesh.vertices().iter().map(|vertex| (merit(vertex), *vertex));
        let best = rated.max_by(|a, b| a.0.total_cmp(&b.0));
        self.landmarks.extend(best.map(|(_, vertex)| (name.to_owned(), vertex)));
    }

    /// Names the vertices that pass a `test` of their number and position, if any does.
    fn name_site(&mut self, name: &str, test: impl Fn(usize, &Point3<f64>) -> bool) {
        let vertices = super::naming::select(&self.mesh, test).into_iter();
        let points: Vec<_> = vertices.map(|vertex| self.mesh.vertices()[vertex]).collect();
        if !points.is_empty() {
            self.sites.insert(name.to_owned(), points);
        }
    }

    /// Measures the distance between two landmarks.
    fn measure(&mut self, name: &str, [from, to]: [&str; 2]) {
        let length = (self.landmarks[from] - self.landmarks[to]).norm();
        self.measurements.insert(name.to_owned(), length);
    }
}
