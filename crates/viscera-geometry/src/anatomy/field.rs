//! The pieces that templates are sculpted from.
//!
//! They use only arithmetic and square roots, which every platform rounds alike, so a template has
//! the same triangles everywhere.

use nalgebra::{Point3, Vector3};

pub(super) use crate::curve::smoothstep as ramp;

/// 1 at `centre`, falling smoothly to 0 at `reach` on either side.
#[inline]
pub(super) fn bump(centre: f64, reach: f64, value: f64) -> f64 {
    ramp(reach, 0.0, (value - centre).abs())
}

pub(super) fn mix(a: f64, b: f64, share_of_b: f64) -> f64 {
    a + (b - a) * share_of_b
}

/// The union of two fields, filleted where they are within `fillet` of each other.
#[inline]
pub(super) fn unite(a: f64, b: f64, fillet: f64) -> f64 {
    let overlap = (1.0 - (a - b).abs() / fillet).max(0.0);
    a.min(b) - overlap * overlap * overlap * fillet / 6.0
}

/// The field `solid` less the field `hollow`, with rounded edges.
pub(super) fn carve(solid: f64, hollow: f64, rounding: f64) -> f64 {
    -unite(-solid, hollow, rounding)
}

/// Near the signed distance to an ellipsoid, close to its surface.
#[inline]
pub(super) fn ellipsoid(point: &Point3<f64>, centre: [f64; 3], radii: [f64; 3]) -> f64 {
    let inverse = Vector3::from(radii.map(f64::recip));
    let scaled = (point - Point3::from(centre)).component_mul(&inverse);
    let (size, slope) = (scaled.norm(), scaled.component_mul(&inverse).norm());
    if slope > 0.0 { (size - 1.0) * size / slope } else { -inverse.max().recip() }
}

pub(super) fn distance_to_path(point: &Point3<f64>, path: &[[f64; 3]]) -> f64 {
    let squares = path.windows(2).map(|ends| {
        let (offset, along) =
            (point - Point3::from(ends[0]), Vector3::from(ends[1]) - Vector3::from(ends[0]));
        (offset - along * (offset.dot(&along) / along.norm_squared()).clamp(0.0, 1.0))
            .norm_squared()
    });
    squares.fold(f64::INFINITY, f64::min).sqrt()
}

/// A smooth curve that follows evenly spaced values (a cubic B-spline), and is level beyond them.
pub(super) struct Profile {
    pub(super) start: f64,
    pub(super) step: f64,
    pub(super) values: &'static [f64],
}

impl Profile {
    #[inline]
    pub(super) fn at(&self, position: f64) -> f64 {
        let place = (position - self.start) * self.step.recip() + 2.0;
        let knot = place.max(0.0) as usize;
        let t = place.max(0.0) - knot as f64;
        let value = |k: usize| self.values[(knot + k).saturating_sub(3).min(self.values.len() - 1)];
        let [a, b, c, d] = spline_weights(t);
        (a * value(0) + b * value(1) + c * value(2) + d * value(3)) / 6.0
    }
}

/// Six times the weights of four values in a cubic B-spline, at the share `t` between the middle two.
#[inline]
pub(super) fn spline_weights(t: f64) -> [f64; 4] {
    let s = 1.0 - t;
    let inner = |t: f64| 4.0 + t * t * (3.0 * t - 6.0);
    [s * s * s, inner(t), inner(s), t * t * t]
}
