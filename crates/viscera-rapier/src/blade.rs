//! The flat shapes that cut.

use std::f64::consts::TAU;

use viscera::core::OutOfRange;
use viscera::mesh::Plane;
use viscera::nalgebra::{Point3, Vector3};

use crate::error::{FARTHEST, check_coordinates};

/// A disc is a polygon of this many sides, whose corners lie 3.5 % beyond it.
const SIDES_OF_DISC: usize = 12;

/// The flat area that an edge or a wire has swept, in millimetres.
#[derive(Debug, Clone, PartialEq)]
pub struct Blade {
    /// Those of a convex polygon.
    corners: Vec<Point3<f64>>,
    /// Of unit length, or zero if the blade has no area.
    normal: Vector3<f64>,
}

impl Blade {
    /// A triangle, such as a scalpel's edge sweeps about its handle. Without an area it cuts nothing.
    ///
    /// # Errors
    /// If a corner is not finite.
    pub fn triangle(corners: [Point3<f64>; 3]) -> Result<Self, OutOfRange> {
        corners.iter().try_for_each(|corner| check_coordinates("the blade", &corner.coords))?;
        let [a, b, c] = corners;
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
        Ok(Self { corners: corners.into(), normal })
    }

    /// A disc, such as a snare sweeps as it closes.
    ///
    /// # Errors
    /// If a number is not finite, the `normal` has no length, or the `radius` is not above 0.
    pub fn disc(
        centre: Point3<f64>,
        normal: Vector3<f64>,
        radius: f64,
    ) -> Result<Self, OutOfRange> {
        check_coordinates("the blade", &centre.coords)?;
        OutOfRange::check_positive("the blade's radius", radius)?;
        OutOfRange::check("the blade's radius", radius, ..FARTHEST)?;
        let length = OutOfRange::check_positive("the length of the blade's normal", normal.norm())?;
        let (normal, turn) = (normal / length, TAU / SIDES_OF_DISC as f64);
        let [u, v] = Plane { point: centre, normal }.axes();
        let corner = |side: usize| {
            let (sin, cos) = (turn * side as f64).sin_cos();
            centre + (u * cos + v * sin) * radius / (turn / 2.0).cos()
        };
        Ok(Self { corners: (0..SIDES_OF_DISC).map(corner).collect(), normal })
    }

    pub(crate) fn normal(&self) -> Vector3<f64> {
        self.normal
    }

    /// How far `point` lies from the blade's plane, along its normal.
    pub(crate) fn height_of(&self, point: &Point3<f64>) -> f64 {
        (point - self.corners[0]).dot(&self.normal)
    }

    /// The same blade, moved along its normal.
    pub(crate) fn raised(&self, height: f64) -> Self {
        let corners = self.corners.iter().map(|corner| corner + self.normal * height).collect();
        Self { corners, normal: self.normal }
    }

    pub(crate) fn triangles(&self) -> impl Iterator<Item = [Point3<f64>; 3]> {
        self.corners[1..].windows(2).map(|side| [self.corners[0], side[0], side[1]])
    }

    /// Whether the line between two points passes through it.
    pub(crate) fn meets(&self, [start, end]: [Point3<f64>; 2]) -> bool {
        let [from, to] = [start, end].map(|point| self.height_of(&point));
        (from > 0.0) != (to > 0.0) && self.overlaps(&[start.lerp(&end, from / (from - to))])
    }

    /// Whether it shares a point with a convex `polygon` in its plane that is wound as it is.
    pub(crate) fn overlaps(&self, polygon: &[Point3<f64>]) -> bool {
        let shuts_out = |own: &[Point3<f64>], other: &[Point3<f64>]| {
            let mut sides = own.iter().zip(own.iter().cycle().skip(1));
            sides.any(|(a, b)| {
                other.iter().all(|it| (b - a).cross(&(it - a)).dot(&self.normal) < 0.0)
            })
        };
        !shuts_out(&self.corners, polygon) && !shuts_out(polygon, &self.corners)
    }
}
