//! Materials that change along an organ or through it, at irregular borders (Kabul 4.3).

use std::f64::consts::TAU;

use nalgebra::{Point3, Vector1};
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;
use viscera_core::{OutOfRange, Seed};

use super::thin_plate::{GOLDEN_TURN, ThinPlate, on_sphere};
use super::{Guide, MedialPoint};
use crate::curve::smoothstep;

/// The number of points at which an irregular border is displaced at random.
const RANDOM_POINTS: usize = 48;
/// No random point is nearer than this to a given one, on the unit disc or sphere.
const CLEARANCE: f64 = 0.2;
const MAX_GIVEN_POINTS: usize = 1000;

/// The coordinate with which the material changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Axis {
    /// u, as from tendon to muscle.
    Along,
    /// tau, as from marrow to bone.
    Through,
}

impl Axis {
    /// The coordinate, and the place on a border across it: in a disc, or on a sphere.
    fn split(self, at: MedialPoint) -> (f64, Point3<f64>) {
        let (sin, cos) = (TAU * at.v).sin_cos();
        match self {
            Self::Along => (at.u, Point3::new(at.tau * cos, at.tau * sin, 0.0)),
            Self::Through => (at.tau, on_sphere(at.u, at.v)),
        }
    }

    /// Points in a sunflower's pattern, which covers a border evenly.
    fn spread(self) -> impl Iterator<Item = Point3<f64>> {
        (0..RANDOM_POINTS).map(move |k| {
            let share = (k as f64 + 0.5) / RANDOM_POINTS as f64;
            let (u, v) = (2.0 * (1.0 - 2.0 * share).acos() / TAU, GOLDEN_TURN * k as f64);
            self.split(MedialPoint { u, v, tau: share.sqrt() }).1
        })
    }
}

/// The border between one material and the next. Its measures are in u or in tau.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Transition {
    /// Where it lies.
    pub at: f64,
    /// The width over which the two materials blend.
    pub width: f64,
    /// How far it strays to either side at random.
    pub irregularity: f64,
    /// Points through which it must pass.
    pub points: Vec<MedialPoint>,
}

setters!(Transition { width: f64, irregularity: f64, points: Vec<MedialPoint> } except at);

impl Transition {
    /// A sharp, regular border.
    pub fn at(at: f64) -> Self {
        Self { at, ..Self::default() }
    }
}

/// Why transitions make no field of materials.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MaterialsError {
    /// The points of the transition with this index describe no border.
    #[error("transition {0} has a point that is not finite, or two in line across it; remove one")]
    Points(usize),
    /// A measure is out of range, or the transitions are out of order.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
}

/// A field of materials. It is a function of (u, v, tau), and so carries over between patients.
#[derive(Debug, Clone)]
pub struct Materials {
    axis: Axis,
    borders: Vec<(Transition, ThinPlate<1>)>,
}

impl Materials {
    /// Materials 0 to n, parted by n `transitions` in rising order.
    ///
    /// # Errors
    /// If a measure is outside 0 to 1, the order is wrong, or a border's points contradict it.
    pub fn new(axis: Axis, transitions: &[Transition], seed: Seed) -> Result<Self, MaterialsError> {
        let (mut borders, mut previous) = (Vec::new(), 0.0);
        for (index, transition) in transitions.iter().enumerate() {
            previous = OutOfRange::check("transition", transition.at, previous..=1.0)?;
            OutOfRange::check("width", transition.width, 0.0..=1.0)?;
            OutOfRange::check("points", transition.points.len(), 0..=MAX_GIVEN_POINTS)?;
            let stray = OutOfRange::check("irregularity", transition.irregularity, 0.0..=1.0)?;
            let given = transition.points.iter().map(|&point| axis.split(point));
            let mut offsets: Vec<_> =
                given.map(|(value, site)| (site, Vector1::new(value - transition.at))).collect();
            let is_clear = |site: &Point3<f64>| {
                stray > 0.0 && offsets.iter().all(|(given, _)| (given - site).norm() > CLEARANCE)
            };
            let free: Vec<_> = axis.spread().filter(is_clear).collect();
            let mut rng = seed.split("transition").index(index).rng();
            offsets.extend(
                free.into_iter().map(|site| (site, Vector1::new(stray * rng.range(-1.0..1.0)))),
            );
            let plate = ThinPlate::through(&offsets).ok_or(MaterialsError::Points(index))?;
            borders.push((transition.clone(), plate));
        }
        Ok(Self { axis, borders })
    }

    /// The number of the material, which is fractional where two blend.
    pub fn at(&self, guide: &Guide) -> f32 {
        let [u, v, tau] = [guide.u, guide.v, guide.tau.min(1.0)].map(f64::from);
        let (value, site) = self.axis.split(MedialPoint { u, v, tau });
        let passed = |(transition, offset): &(Transition, ThinPlate<1>)| {
            let half = (0.5 * transition.width).max(1e-9);
            smoothstep(-half, half, value - transition.at - offset.at(&site).x)
        };
        self.borders.iter().map(passed).sum::<f64>() as f32
    }
}
