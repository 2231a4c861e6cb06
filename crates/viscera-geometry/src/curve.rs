//! Small functions of lines and ramps that organs, tumours and vessels share.

use nalgebra::Vector3;
pub(crate) use viscera_core::internal::along_segment;

/// The unit vector at right angles to `axis` that is nearest to `wanted`, or any if none is.
pub(crate) fn perpendicular(axis: &Vector3<f64>, wanted: &Vector3<f64>) -> Vector3<f64> {
    let axis = axis.try_normalize(0.0).unwrap_or_default();
    let flatten = |v: &Vector3<f64>| (v - axis * axis.dot(v)).try_normalize(1e-9 * v.norm());
    flatten(wanted)
        .or_else(|| flatten(&Vector3::x()))
        .or_else(|| flatten(&Vector3::y()))
        .unwrap_or_default()
}

/// Rises smoothly from 0 at `from` to 1 at `to`; `to` may be the smaller.
#[inline]
pub fn smoothstep(from: f64, to: f64, x: f64) -> f64 {
    let t = ((x - from) * (to - from).recip()).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The smaller of two distances, rounded off where they differ by less than `blend`.
pub(crate) fn smooth_min(a: f64, b: f64, blend: f64) -> f64 {
    let overlap = blend - (a - b).abs();
    if overlap > 0.0 { a.min(b) - 0.25 * overlap * overlap / blend } else { a.min(b) }
}
