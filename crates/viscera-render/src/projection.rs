//! Between the pixels of one picture and the directions that they show.

use nalgebra::{Matrix3, Vector2, Vector3};
use viscera_core::OutOfRange;

use crate::calibration::circle;
use crate::{Camera, Distortion, Lens, Scope};

/// A camera made ready for a picture of one size. Places count from its top left corner.
#[derive(Debug)]
pub(crate) struct Projection {
    pub(crate) axes: Matrix3<f64>,
    /// The mean of the two.
    pub(crate) focal_length: f64,
    focal_lengths: Vector2<f64>,
    centre: Vector2<f64>,
    distortion: Distortion,
    /// How far from the axis the distortion holds, unless there is none.
    reach: Option<f64>,
    /// How far the field reaches from the centre, in pixels: all round, and up and down.
    radius: f64,
    half_height: f64,
}

impl Projection {
    /// That of `camera` for a picture of `size`, whose field a `scope` may crop.
    pub(crate) fn new(
        camera: &Camera,
        size: [usize; 2],
        scope: Option<&Scope>,
    ) -> Result<Self, OutOfRange> {
        camera.check()?;
        let lens = camera.intrinsics(size);
        let (distortion, focal_lengths) = (lens.distortion, Vector2::from(lens.focal_lengths));
        let (half, centre) =
            (Vector2::from(size).cast() / 2.0, Vector2::from(lens.principal_point).add_scalar(0.5));
        let reach =
            distortion.coefficients().iter().any(|&it| it != 0.0).then(|| distortion.reach());
        let mut radius = (half + (centre - half).abs()).norm() + 1.0;
        let mut half_height = f64::INFINITY;
        if camera.calibration.is_some() {
            let rim = circle(reach.unwrap_or_else(|| distortion.reach()));
            let in_pixels = |ideal| distortion.apply(ideal).component_mul(&focal_lengths).norm();
            radius = rim.map(in_pixels).fold(radius, f64::min);
        } else {
            if camera.lens == Lens::Endoscope {
                radius = half.min() * scope.map_or(1.0, |scope| scope.circle);
            }
            let of_sensor = scope.map(|scope| half.x / scope.aspect);
            half_height = of_sensor.filter(|&it| it < half.y).unwrap_or(half_height);
        }
        Ok(Self {
            axes: camera.axes(),
            focal_length: focal_lengths.mean(),
            focal_lengths,
            centre,
            distortion,
            reach,
            radius,
            half_height,
        })
    }

    /// The unit direction seen at a place, unless the border of the field hides it.
    pub(crate) fn direction(&self, x: f64, y: f64) -> Option<Vector3<f64>> {
        (self.margin([x, y]) >= 0.0).then(|| self.through(Vector2::new(x, y) - self.centre))
    }

    /// The unit direction seen at `place`, or at the nearest place within the field.
    pub(crate) fn direction_near_field(&self, place: [f64; 2]) -> Vector3<f64> {
        let mut offset = (Vector2::from(place) - self.centre).cap_magnitude(self.radius);
        offset.y = offset.y.clamp(-self.half_height, self.half_height);
        self.through(offset)
    }

    /// The place of what lies at this `offset` from the eye, if that is ahead and the lens maps it.
    pub(crate) fn place(&self, offset: &Vector3<f64>) -> Option<[f64; 2]> {
        let local = Some(self.axes.transpose() * offset).filter(|local| local.z > 0.0)?;
        let ideal = self.distortion.ideal_place(&local);
        let distorted = match self.reach {
            Some(reach) => (ideal.norm() <= reach).then(|| self.distortion.apply(ideal))?,
            None => ideal,
        };
        Some((self.centre + distorted.component_mul(&self.focal_lengths)).into())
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
    pub(crate) fn margin(&self, place: [f64; 2]) -> f64 {
        let offset = Vector2::from(place) - self.centre;
        (self.radius - offset.norm()).min(self.half_height - offset.y.abs())
    }

    fn through(&self, offset: Vector2<f64>) -> Vector3<f64> {
        let distorted = offset.component_div(&self.focal_lengths);
        let ideal = self.reach.map_or(distorted, |reach| self.distortion.undo(distorted, reach));
        self.axes * self.distortion.direction(ideal)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use nalgebra::Point3;

    use super::*;
    use crate::Calibration;

    fn ahead() -> Camera {
        Camera::new(Point3::origin(), Point3::new(0.0, 5.0, 0.0))
    }

    #[test]
    fn the_top_of_the_picture_is_half_the_field_above_the_axis() {
        for lens in [Lens::Pinhole, Lens::Endoscope] {
            let camera = Camera { lens, field_of_view: 90.0, ..ahead() };
            let projection = Projection::new(&camera, [200, 100], None).unwrap();
            let top = projection.direction(100.0, 0.0).unwrap();
            let back = projection.place(&(projection.direction(120.0, 30.0).unwrap() * 7.0));
            assert_relative_eq!(back.unwrap()[..], [120.0, 30.0][..], epsilon = 1e-9);
            assert_relative_eq!(top, Vector3::new(0.0, 1.0, 1.0).normalize(), epsilon = 1e-12);
            assert_relative_eq!(camera.axes().column(0).into_owned(), Vector3::x());
        }
    }

    #[test]
    fn a_lens_that_folds_shows_each_direction_once() {
        // r - 0.3 r³ has its peak of 0.703 at r = 1.054.
        let mut barrel = [0.0; 12];
        barrel[0] = -0.3;
        let lens = Calibration::new([200; 2], 100.0).distortion(Distortion::Standard(barrel));
        let projection = Projection::new(&ahead().calibration(lens), [200; 2], None).unwrap();
        assert!((68.0..70.3).contains(&projection.radius), "{}", projection.radius);
        assert_eq!(projection.place(&Vector3::new(1.5, 1.0, 0.0)), None);
        for r in [0.0, 0.3, 0.9_f64] {
            let seen = projection.direction(100.0 + 100.0 * (r - 0.3 * r.powi(3)), 100.0).unwrap();
            assert_relative_eq!(seen.x / seen.y, r, epsilon = 1e-8);
        }
    }
}
