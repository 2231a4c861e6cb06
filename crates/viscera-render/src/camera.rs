//! Where a picture is taken from, and through which lens.

use nalgebra::{Matrix3, Point3, Vector3};
use serde::{Deserialize, Serialize};
use viscera_core::OutOfRange;
use viscera_core::internal::setters;
use viscera_mesh::Bounds;

use crate::{Calibration, Distortion};

/// The field of view of a framing camera, in degrees: a laparoscope held well back.
const FRAMING_FIELD: f64 = 35.0;
/// The share of the picture's half-height that a framed subject fills at most.
const FRAMING_FILL: f64 = 0.94;

/// How directions map to the picture.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Lens {
    /// Perspective: straight lines stay straight.
    #[default]
    Pinhole,
    /// A round wide-angle picture whose radius grows in proportion to the angle from the axis.
    Endoscope,
}

/// A viewpoint in millimetres.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Camera {
    /// The position of the lens.
    pub eye: Point3<f64>,
    /// The point in the middle of the picture.
    pub target: Point3<f64>,
    /// The direction that is upward in the picture, as nearly as it can be.
    pub up: Vector3<f64>,
    /// The angle across the shorter side of the picture, in degrees.
    pub field_of_view: f64,
    /// The projection.
    pub lens: Lens,
    /// A measured lens, in place of `field_of_view` and `lens`. Its field is the whole picture, as far as
    /// its distortion does not fold.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub calibration: Option<Calibration>,
}

setters!(Camera {
    eye: Point3<f64>,
    target: Point3<f64>,
    up: Vector3<f64>,
    field_of_view: f64,
    lens: Lens,
    calibration: Option<Calibration>,
});

impl Camera {
    /// A pinhole camera of 60 degrees, with the patient's head up.
    pub fn new(eye: Point3<f64>, target: Point3<f64>) -> Self {
        let (up, lens) = (Vector3::z(), Lens::Pinhole);
        Self { eye, target, up, field_of_view: 60.0, lens, calibration: None }
    }

    /// A pinhole camera that looks along `direction` and just holds all `points` in a square.
    pub fn framing(points: &[Point3<f64>], direction: Vector3<f64>) -> Self {
        // Along the body's axis, the patient's front is up, as in a scan.
        let up = if direction.xy().norm() > 0.1 * direction.z.abs() {
            Vector3::z()
        } else {
            Vector3::y()
        };
        let axes = orientation(&direction, &up);
        let local: Vec<Point3<f64>> = points.iter().map(|p| axes.transpose() * p).collect();
        let bounds = Bounds::of(&local);
        let centre = if local.is_empty() { Point3::origin() } else { bounds.centre() };
        let slope = FRAMING_FILL * (FRAMING_FIELD / 2.0).to_radians().tan();
        let needed = local.iter().map(|p| (p - centre).xy().amax() / slope - (p - centre).z);
        let distance = needed.fold(0.75 * bounds.diagonal(), f64::max);
        let target = axes * centre;
        let eye = target - axes.column(2) * if distance > 0.0 { distance } else { 1.0 };
        Self { field_of_view: FRAMING_FIELD, up, ..Self::new(eye, target) }
    }

    /// The directions right, down and forward of the picture, as the columns of a rotation.
    pub fn axes(&self) -> Matrix3<f64> {
        orientation(&(self.target - self.eye), &self.up)
    }

    /// The focal length in pixels for a picture of `size`. A direction at an angle from the axis
    /// lies this many pixels times the angle's tangent ([`Lens::Pinhole`]) or times the angle
    /// ([`Lens::Endoscope`]) from the picture's centre. Of a calibrated lens it is `fx`.
    pub fn focal_length(&self, size: [usize; 2]) -> f64 {
        if let Some(calibration) = self.calibration {
            return calibration.resized(size).focal_lengths[0];
        }
        let half_field = (self.field_of_view / 2.0).to_radians();
        let half_side = size[0].min(size[1]) as f64 / 2.0;
        match self.lens {
            Lens::Pinhole => half_side / libm::tan(half_field),
            Lens::Endoscope => half_side / half_field,
        }
    }

    /// Its lens in OpenCV's terms, for a picture of `size`.
    pub fn intrinsics(&self, size: [usize; 2]) -> Calibration {
        let ideal = || Calibration::new(size, self.focal_length(size));
        match (self.calibration, self.lens) {
            (Some(calibration), _) => calibration.resized(size),
            (None, Lens::Pinhole) => ideal(),
            (None, Lens::Endoscope) => ideal().distortion(Distortion::Fisheye([0.0; 4])),
        }
    }

    pub(crate) fn check(&self) -> Result<(), OutOfRange> {
        OutOfRange::check("the field of view", self.field_of_view, 0.01..180.0)?;
        OutOfRange::check_positive("the distance to the target", (self.target - self.eye).norm())?;
        self.calibration.as_ref().map_or(Ok(()), Calibration::check)
    }
}

fn orientation(forward: &Vector3<f64>, up: &Vector3<f64>) -> Matrix3<f64> {
    let forward = forward.try_normalize(0.0).unwrap_or(Vector3::y());
    let any_side = || forward.cross(&Vector3::ith(forward.iamin(), 1.0)).normalize();
    let right = forward.cross(up).try_normalize(1e-6 * up.norm()).unwrap_or_else(any_side);
    Matrix3::from_columns(&[right, forward.cross(&right), forward])
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use viscera_mesh::shapes;

    use super::*;

    #[test]
    fn a_framed_subject_fills_the_picture_even_seen_along_up() {
        let subject = shapes::cuboid([30.0, 10.0, 5.0]);
        let camera = Camera::framing(subject.vertices(), -Vector3::z());
        let reach = subject.vertices().iter().map(|p| {
            let local = camera.axes().transpose() * (p - camera.eye);
            camera.focal_length([2, 2]) * local.xy().amax() / local.z
        });
        assert_relative_eq!(reach.fold(0.0, f64::max), FRAMING_FILL, epsilon = 1e-9);
    }
}
