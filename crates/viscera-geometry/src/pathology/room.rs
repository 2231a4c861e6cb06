//! The displacement by which an organ makes room for a tumour.
//!
//! A ball about the tumour swells evenly, and pushes all else away from its centre at a speed that falls with the
//! distance. Earlier tumours are carried along without deforming. Each step is smooth and too short to fold, so the
//! whole is invertible, and walls that were apart stay apart.

use nalgebra::{Point3, Vector3};

use super::Tumour;
use super::body::Body;
use crate::curve::smoothstep;

/// The ball swells by at most this factor in a step.
const STEP: f64 = 1.06;
/// Up to this share of the radius at which the speed peaks, the swelling is even to within 6 %.
const EVEN_SHARE: f64 = 0.88;
/// An earlier tumour takes the tissue around it along, ever less up to this many diameters of the larger of the two.
const HOLD: f64 = 0.8;

/// The tumour that needs the room, as it is to be.
#[derive(Debug, Clone, Copy)]
pub(super) struct Swelling {
    pub centre: Point3<f64>,
    /// Its own radius, and that of the ball which swells evenly.
    pub radius: f64,
    pub even_radius: f64,
    /// The factor by which they swell.
    pub scale: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Room {
    pub swelling: Swelling,
    pub steps: usize,
    /// The factor by which the ball swells in a step.
    factor: f64,
    earlier: Vec<Carried>,
}

/// An earlier tumour.
#[derive(Debug, Clone)]
struct Carried {
    body: Body,
    /// The distances from its surface within which tissue moves wholly with it, and beyond which not at all.
    hold: [f64; 2],
    /// No tissue that moves with it is farther than this from its centre.
    reach: f64,
    /// How far it has moved before each step, and after the last.
    shifts: Vec<Vector3<f64>>,
}

impl Room {
    pub(super) fn new(swelling: Swelling, earlier: &[Tumour]) -> Self {
        let steps = (swelling.scale.ln() / STEP.ln()).ceil().max(1.0);
        let factor = swelling.scale.powf(steps.recip());
        let mut room = Self { swelling, steps: steps as usize, factor, earlier: Vec::new() };
        room.earlier = earlier.iter().filter_map(|tumour| room.carried(tumour)).collect();
        room
    }

    /// An earlier tumour keeps up with its point nearest to the swelling, and so is never overtaken.
    fn carried(&self, tumour: &Tumour) -> Option<Carried> {
        let body = tumour.mass()?.clone();
        let towards = (self.swelling.centre - tumour.centre).try_normalize(0.0);
        let nearest = body.head.point(&towards.unwrap_or(tumour.axis));
        let mut shifts = vec![Vector3::zeros()];
        for step in 0..self.steps {
            shifts.push(shifts[step] + self.push(&(nearest + shifts[step]), step));
        }
        let whole = tumour.own_wall;
        let hold = [whole, whole + HOLD * tumour.diameter.max(2.0 * self.swelling.radius)];
        Some(Carried { reach: body.reach() + hold[1], body, hold, shifts })
    }

    /// Moves the tumours that it was made among.
    pub(super) fn shift(&self, earlier: &mut [Tumour]) {
        for (tumour, carried) in earlier.iter_mut().zip(&self.earlier) {
            tumour.shift(&carried.shifts[self.steps]);
        }
    }

    /// Where `point` ends up.
    pub(super) fn carry(&self, point: &Point3<f64>) -> Point3<f64> {
        (0..self.steps).fold(*point, |point, step| self.advance(&point, step))
    }

    /// Where a `step` takes `point`. The motions of the swelling and of the earlier tumours are blended by their
    /// inverse squared distances (Shepard 1968).
    pub(super) fn advance(&self, point: &Point3<f64>, step: usize) -> Point3<f64> {
        let Swelling { centre, radius, .. } = self.swelling;
        let nearness = |distance: f64| distance.max(1e-6 * radius).powi(-2);
        let push = self.push(point, step);
        let mut total = nearness((point - centre).norm() - radius * self.size(step));
        let mut deviation = Vector3::zeros();
        for carried in &self.earlier {
            let at_rest = point - carried.shifts[step];
            if (at_rest - carried.body.head.centre).norm() < carried.reach {
                let distance = carried.body.distance(&at_rest);
                let hold = smoothstep(carried.hold[1], carried.hold[0], distance);
                let weight = hold * nearness(distance);
                total += weight;
                deviation +=
                    (carried.shifts[step + 1] - carried.shifts[step] - push) * (hold * weight);
            }
        }
        point + push + deviation / total
    }

    /// The ball's size before `step`, as a share of its last.
    fn size(&self, step: usize) -> f64 {
        self.factor.powi(step as i32) / self.swelling.scale
    }

    /// What the swelling alone does in a `step`: it scales what is near, and beyond that falls off with the power 1.5 of the
    /// distance. The wall thus thins as it is stretched, but gains some volume, as the muscle around a myoma does.
    fn push(&self, point: &Point3<f64>, step: usize) -> Vector3<f64> {
        let offset = point - self.swelling.centre;
        let peak = self.swelling.even_radius / EVEN_SHARE * self.size(step);
        let falloff = (1.0 + (offset.norm_squared() / (peak * peak)).powi(5)).sqrt().sqrt();
        offset * ((self.factor - 1.0) / falloff)
    }
}
