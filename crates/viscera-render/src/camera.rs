//! Where a picture is taken from, and through which lens.

use nalgebra::{Matrix3, Point3, Vector2, Vector3};
use serde::{Deserialize, Serialize};
use viscera_core::OutOfRange;
use viscera_core::internal::setters;
use viscera_mesh::Bounds;

use crate::Scope;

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
}

setters!(Camera {
    eye: Point3<f64>,
    target: Point3<f64>,
    up: Vector3<f64>,
    field_of_view: f64,
    lens: Lens,
});

impl Camera {
    /// A pinhole camera of 60 degrees, with the patient's head up.
    pub fn new(eye: Point3<f64>, target: Point3<f64>) -> Self {
        Self { eye, target, up: Vector3::z(), field_of_view: 60.0, lens: Lens::Pinhole }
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
    /// ([`Lens::Endoscope`]) from the picture's centre.
    pub fn focal_length(&self, size: [usize; 2]) -> f64 {
        let half_field = (self.field_of_view / 2.0).to_radians();
        let half_side = size[0].min(size[1]) as f64 / 2.0;
        match self.lens {
            Lens::Pinhole => half_side / libm::tan(half_field),
            Lens::Endoscope => half_side / half_field,
        }
    }

    /// The projection for a picture of `size`, whose field a `scope` may crop.
    pub(crate) fn projection(
        &self,
        size: [usize; 2],
        scope: Option<&Scope>,
    ) -> Result<Projection, OutOfRange> {
        OutOfRange::check("the field of view", self.field_of_view, 0.01..180.0)?;
        OutOfRange::check_positive("the distance to the target", (self.target - self.eye).norm())?;
        let centre = Vector2::from(size).cast() / 2.0;
        Ok(Projection {
            axes: self.axes(),
            lens: self.lens,
            centre,
            focal_length: self.focal_length(size),
            radius: match self.lens {
                Lens::Pinhole => centre.norm() + 1.0,
                Lens::Endoscope => centre.min() * scope.map_or(1.0, |scope| scope.circle),
            },
            half_height: (scope.map(|scope| centre.x / scope.aspect))
                .filter(|&half| half < centre.y)
                .unwrap_or(f64::INFINITY),
        })
    }
}

fn orientation(forward: &Vector3<f64>, up: &Vector3<f64>) -> Matrix3<f64> {
    let forward = forward.try_normalize(0.0).unwrap_or(Vector3::y());
    let any_side = || forward.cross(&Vector3::ith(forward.iamin(), 1.0)).normalize();
    let right = forward.cross(up).try_normalize(1e-6 * up.norm()).unwrap_or_else(any_side);
    Matrix3::from_columns(&[right, forward.cross(&right), forward])
}

/// A camera made ready for a picture of one size.
#[derive(Debug)]
pub(crate) struct Projection {
    pub(crate) axes: Matrix3<f64>,
    lens: Lens,
    centre: Vector2<f64>,
    pub(crate) focal_length: f64,
    /// How far the field reaches from the centre, in pixels: all round, and up and down.
    radius: f64,
    half_height: f64,
}

impl Projection {
    /// The unit direction seen at a position in pixels from the top left corner, unless the
    /// endoscope's border hides it.
    pub(crate) fn direction(&self, x: f64, y: f64) -> Option<Vector3<f64>> {
        (self.margin([x, y]) >= 0.0).then(|| self.through(Vector2::new(x, y) - self.centre))
    }

    /// The unit direction seen at `place`, or at the nearest place within the field.
    pub(crate) fn direction_near_field(&self, place: [f64; 2]) -> Vector3<f64> {
        let mut offset = (Vector2::from(place) - self.centre).cap_magnitude(self.radius);
        offset.y = offset.y.clamp(-self.half_height, self.half_height);
        self.through(offset)
    }

    /// The position in pixels of what lies at this `offset` from the eye, if that is ahead.
    pub(crate) fn place(&self, offset: &Vector3<f64>) -> Option<[f64; 2]> {
        let local = Some(self.axes.transpose() * offset).filter(|local| local.z > 0.0)?;
        let aside = local.xy().norm();
        let scale = match self.lens {
            Lens::Endoscope if aside > 0.0 => libm::atan2(aside, local.z) / aside,
            _ => 1.0 / local.z,
        };
        Some((self.centre + local.xy() * scale * self.focal_length).into())
    }

    /// The distance of `place` from the centre, in radii of the field.
    pub(crate) fn eccentricity(&self, place: [f64; 2]) -> f64 {
        (Vector2::from(place) - self.centre).norm() / self.radius
    }

    /// How much of the pixel about `place` shows the field: none if its centre lies outside.
    pub(crate) fn cover(&self, place: [f64; 2]) -> f64 {
        self.margin(place).clamp(0.0, 1.0)
    }

    /// How many pixels within the field's border `place` lies.
    fn margin(&self, place: [f64; 2]) -> f64 {
        let offset = Vector2::from(place) - self.centre;
        (self.radius - offset.norm()).min(self.half_height - offset.y.abs())
    }

    fn through(&self, offset: Vector2<f64>) -> Vector3<f64> {
        let radius = offset.norm();
        let depth = match self.lens {
            Lens::Endoscope if radius > 0.0 => radius / libm::tan(radius / self.focal_length),
            _ => self.focal_length,
        };
        self.axes * offset.push(depth).normalize()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use viscera_mesh::shapes;

    use super::*;

    #[test]
    fn the_top_of_the_picture_is_half_the_field_above_the_axis() {
        for lens in [Lens::Pinhole, Lens::Endoscope] {
            let ahead = Camera::new(Point3::origin(), Point3::new(0.0, 5.0, 0.0));
            let camera = Camera { lens, field_of_view: 90.0, ..ahead };
            let projection = camera.projection([200, 100], None).unwrap();
            let top = projection.direction(100.0, 0.0).unwrap();
            let back = projection.place(&(projection.direction(120.0, 30.0).unwrap() * 7.0));
            assert_relative_eq!(back.unwrap()[..], [120.0, 30.0][..], epsilon = 1e-9);
            assert_relative_eq!(top, Vector3::new(0.0, 1.0, 1.0).normalize(), epsilon = 1e-12);
            assert_relative_eq!(camera.axes().column(0).into_owned(), Vector3::x());
        }
    }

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
