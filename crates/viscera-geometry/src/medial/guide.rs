//! What texture synthesis needs to know of a point (Kabul 4.2, 4.4 and 4.5).

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::{Cancelled, Progress, Volume};

use super::locate::MapSample;
use super::{MedialModel, MedialPoint};
use crate::curve::perpendicular;

/// Frames are taken this far off the poles and the skeleton, where they are not defined.
const OFF_POLE: f64 = 1e-3;
const OFF_SKELETON: f64 = 0.02;
/// A guide need not be exact where no spoke passes, so it gives up sooner than `locate`.
const TRIES: usize = 8;
/// The share of the model's size by which a guide may miss its point: about the rounding of an `f32`.
const TOLERANCE: f64 = 3e-7;

/// A point's coordinates, and a right-handed orthonormal frame of along, through and around.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Guide {
    /// Along, from 0 to 1.
    pub u: f32,
    /// Around, from 0 to 1.
    pub v: f32,
    /// Through, from 0 on the skeleton to 1 on the boundary.
    pub tau: f32,
    /// The length in millimetres of the spoke through the point.
    pub spoke_length: f32,
    /// The direction in the point's layer in which u grows.
    pub along: [f32; 3],
    /// The direction in the layer that turns right-handedly about the skeleton.
    pub around: [f32; 3],
    /// The outward normal of the layer.
    pub through: [f32; 3],
}

impl Guide {
    /// `along` is kept, and `through` is made perpendicular to it.
    pub(super) fn new(
        at: MedialPoint,
        spoke_length: f64,
        along: Vector3<f64>,
        through: Vector3<f64>,
    ) -> Self {
        let along =
            along.try_normalize(0.0).unwrap_or_else(|| perpendicular(&through, &Vector3::x()));
        let through = perpendicular(&along, &through);
        let [along, around, through] =
            [along, along.cross(&through), through].map(|axis| axis.cast::<f32>().into());
        let [u, v, tau, spoke_length] =
            [at.u, at.v, at.tau, spoke_length].map(|value| value as f32);
        Self { u, v, tau, spoke_length, along, around, through }
    }

    /// The guide with an oblique frame: `along` is turned towards `around` by `helix` degrees, and
    /// then out of the layer by `lift` degrees.
    pub fn oblique(self, helix: f32, lift: f32) -> Self {
        let turn = |from: [f32; 3], to: [f32; 3], degrees: f32| {
            let (sin, cos) = degrees.to_radians().sin_cos();
            let (from, to) = (Vector3::from(from), Vector3::from(to));
            ((cos * from + sin * to).into(), (cos * to - sin * from).into())
        };
        let (level, around) = turn(self.along, self.around, helix);
        let (along, through) = turn(level, self.through, lift);
        Self { along, around, through, ..self }
    }

    /// The scale of a texture that has its own size where spokes are `reference` millimetres long.
    /// With a `strength` of 1 it is in proportion to the thickness, and with 0 it is constant.
    pub fn scale(&self, reference: f32, strength: f32) -> f32 {
        (self.spoke_length / reference).powf(strength)
    }
}

/// A system of coordinates in an organ.
pub trait Coordinates: Sync {
    /// The guide of a point in or near the organ.
    fn guide(&self, point: &Point3<f64>) -> Guide;

    /// The guide of each point, such as the vertices of a surface or of a layer.
    fn guide_points(&self, points: &[Point3<f64>]) -> Vec<Guide> {
        points.par_iter().map(|point| self.guide(point)).collect()
    }

    /// The guide of each voxel that is `inside`, and zeros elsewhere. [`Volume::map`] picks a field.
    ///
    /// # Errors
    /// If the call is cancelled.
    fn guide_volume(
        &self,
        inside: &Volume<bool>,
        progress: &Progress,
    ) -> Result<Volume<Guide>, Cancelled> {
        let grid = inside.grid();
        let mut guides = inside.map(|_| Guide::default());
        let batch = grid.voxel_count().div_ceil(32).max(1);
        for (index, guides) in guides.values_mut().chunks_mut(batch).enumerate() {
            progress.report("guidance", index as f64 / 32.0)?;
            guides.par_iter_mut().enumerate().for_each(|(within, guide)| {
                let offset = index * batch + within;
                if inside.values()[offset] {
                    *guide = self.guide(&grid.centre(grid.voxel(offset)));
                }
            });
        }
        Ok(guides)
    }
}

impl MedialModel {
    /// The guide at these coordinates.
    pub fn guide_at(&self, at: MedialPoint) -> Guide {
        self.guide_of(self.sample_map(at))
    }

    fn guide_of(&self, MapSample { at, mut jacobian, .. }: MapSample) -> Guide {
        let u = at.u.clamp(OFF_POLE, 1.0 - OFF_POLE);
        let regular = MedialPoint { u, tau: at.tau.max(OFF_SKELETON), ..at };
        if regular != at {
            jacobian = self.sample_map(regular).jacobian;
        }
        let [along, around, spoke] = [0, 1, 2].map(|k| jacobian.column(k).into_owned());
        let normal = around.cross(&along);
        Guide::new(at, spoke.norm(), along, normal * normal.dot(&spoke).signum())
    }
}

impl Coordinates for MedialModel {
    /// Where no spoke passes through the point, it takes the guide of one nearby.
    fn guide(&self, point: &Point3<f64>) -> Guide {
        self.guide_of(self.approach(point, TRIES, TOLERANCE))
    }
}
