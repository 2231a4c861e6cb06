//! A lens as OpenCV describes it, in either of its two models.

use std::f64::consts::TAU;

use nalgebra::{Matrix2, Vector2, Vector3};
use serde::{Deserialize, Serialize};
use viscera_core::OutOfRange;
use viscera_core::internal::setters;

/// No lens sees farther from its axis than this many degrees.
const WIDEST: u32 = 88;
/// Where distortion shrinks areas to less than this share, it is about to fold the picture over.
const LEAST_MAGNIFICATION: f64 = 0.05;
/// It is tested for that in this many directions from the axis.
const DIRECTIONS: u32 = 24;
/// Undistorting ends at this error, in focal lengths, or after so many steps.
const TOLERANCE: f64 = 1e-10;
const MAX_STEPS: usize = 60;

/// The intrinsics of a lens, as OpenCV's calibration gives them.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Calibration {
    /// The width and height of the pictures that it was measured on. For others it is scaled.
    pub size: [usize; 2],
    /// `fx` and `fy`, in pixels.
    pub focal_lengths: [f64; 2],
    /// `cx` and `cy`. As in OpenCV, the centre of the first pixel is at 0.
    pub principal_point: [f64; 2],
    /// The model, with its coefficients.
    pub distortion: Distortion,
}

setters!(Calibration {
    size: [usize; 2],
    focal_lengths: [f64; 2],
    principal_point: [f64; 2],
    distortion: Distortion,
});

/// One of OpenCV's models of a lens, with the coefficients in its order.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Distortion {
    /// That of `calibrateCamera`: k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4.
    Standard([f64; 12]),
    /// That of `fisheye::calibrate` (Kannala and Brandt 2006): k1, k2, k3, k4.
    Fisheye([f64; 4]),
}

impl Calibration {
    /// A pinhole without distortion, whose axis passes through the middle of a picture of `size`.
    pub fn new(size: [usize; 2], focal_length: f64) -> Self {
        Self {
            size,
            focal_lengths: [focal_length; 2],
            principal_point: size.map(|side| (side as f64 - 1.0) / 2.0),
            distortion: Distortion::Standard([0.0; 12]),
        }
    }

    /// The same lens, with its picture stretched to `size`.
    pub(crate) fn resized(self, size: [usize; 2]) -> Self {
        if size == self.size {
            return self;
        }
        let scale = |axis: usize| size[axis] as f64 / self.size[axis] as f64;
        Self {
            size,
            focal_lengths: [0, 1].map(|axis| self.focal_lengths[axis] * scale(axis)),
            principal_point: [0, 1].map(|it| (self.principal_point[it] + 0.5) * scale(it) - 0.5),
            ..self
        }
    }

    /// Whether pictures can be taken through it.
    ///
    /// # Errors
    /// Unless the focal lengths are positive, the principal point lies in the picture, and the
    /// distortion leaves at least the middle of the picture unfolded.
    pub fn check(&self) -> Result<(), OutOfRange> {
        for (axis, [focal, centre]) in [["fx", "cx"], ["fy", "cy"]].into_iter().enumerate() {
            let side = OutOfRange::check("a side of the picture", self.size[axis], 1..)? as f64;
            OutOfRange::check(focal, self.focal_lengths[axis], 0.01 * side..=1e4 * side)?;
            OutOfRange::check(centre, self.principal_point[axis], -0.5..=side - 0.5)?;
        }
        if self.distortion.reach() > 0.0 {
            return Ok(());
        }
        let coefficients = format!("{:?}", self.distortion.coefficients());
        Err(OutOfRange::new("the distortion", coefficients, "finite, and not fold the picture"))
    }
}

impl Distortion {
    /// The `distCoeffs` of OpenCV.
    pub fn coefficients(&self) -> &[f64] {
        match self {
            Self::Standard(coefficients) => coefficients,
            Self::Fisheye(coefficients) => coefficients,
        }
    }

    /// Where the ideal lens of this model puts a point that lies ahead of it, in focal lengths.
    pub(crate) fn ideal_place(&self, point: &Vector3<f64>) -> Vector2<f64> {
        let aside = point.xy().norm();
        match self {
            Self::Fisheye(_) if aside > 0.0 => point.xy() * (libm::atan2(aside, point.z) / aside),
            _ => point.xy() / point.z,
        }
    }

    /// The unit direction that has this `ideal` place.
    pub(crate) fn direction(&self, ideal: Vector2<f64>) -> Vector3<f64> {
        let radius = ideal.norm();
        let depth = match self {
            Self::Fisheye(_) if radius > 0.0 => radius / libm::tan(radius),
            _ => 1.0,
        };
        ideal.push(depth).normalize()
    }

    /// Where it moves an `ideal` place to.
    pub(crate) fn apply(&self, ideal: Vector2<f64>) -> Vector2<f64> {
        let (x, y, r2) = (ideal.x, ideal.y, ideal.norm_squared());
        let series = |factors: &[f64]| factors.iter().rev().fold(0.0, |sum, k| (sum + k) * r2);
        match *self {
            Self::Fisheye(factors) => ideal * (1.0 + series(&factors)),
            Self::Standard([k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4]) => {
                let radial = (1.0 + series(&[k1, k2, k3])) / (1.0 + series(&[k4, k5, k6]));
                let tangential = Vector2::new(
                    2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x),
                    2.0 * p2 * x * y + p1 * (r2 + 2.0 * y * y),
                );
                ideal * radial + tangential + Vector2::new(series(&[s1, s2]), series(&[s3, s4]))
            }
        }
    }

    /// The ideal place within `reach` of the axis that it moves to `distorted`, by Newton's method.
    pub(crate) fn undo(&self, distorted: Vector2<f64>, reach: f64) -> Vector2<f64> {
        let error = |ideal| self.apply(ideal) - distorted;
        let (mut ideal, mut share) = (distorted.cap_magnitude(reach), 1.0);
        for _ in 0..MAX_STEPS {
            let now = error(ideal);
            if now.norm() < TOLERANCE {
                break;
            }
            let step = self.slopes(ideal).try_inverse().unwrap_or_default() * now;
            let next = (ideal - step * share).cap_magnitude(reach);
            (ideal, share) =
                if error(next).norm() < now.norm() { (next, 1.0) } else { (ideal, share / 2.0) };
        }
        ideal
    }

    /// The radius of the ideal places that it maps one to one. A fit to a lens often folds beyond the
    /// part of the picture that it was measured in.
    pub(crate) fn reach(&self) -> f64 {
        let radii = (1..=2 * WIDEST).map(|halves| {
            let (sin, cos) = libm::sincos((f64::from(halves) / 2.0).to_radians());
            self.ideal_place(&Vector3::new(sin, 0.0, cos)).x
        });
        let is_sound = |&radius: &f64| {
            circle(radius)
                .map(|it| self.slopes(it))
                .all(|slopes| slopes.determinant() > LEAST_MAGNIFICATION && slopes.trace() > 0.0)
        };
        radii.take_while(is_sound).last().unwrap_or(0.0)
    }

    fn slopes(&self, ideal: Vector2<f64>) -> Matrix2<f64> {
        const STEP: f64 = 1e-7;
        let here = self.apply(ideal);
        let along = |axis| (self.apply(ideal + Vector2::ith(axis, STEP)) - here) / STEP;
        Matrix2::from_columns(&[along(0), along(1)])
    }
}

/// Evenly spaced places at this `radius` from the axis.
pub(crate) fn circle(radius: f64) -> impl Iterator<Item = Vector2<f64>> {
    (0..DIRECTIONS).map(move |step| {
        let (sin, cos) = libm::sincos(TAU * f64::from(step) / f64::from(DIRECTIONS));
        Vector2::new(cos, sin) * radius
    })
}
