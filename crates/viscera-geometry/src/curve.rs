//! Small functions of lines and ramps that organs, tumours and vessels share.

use nalgebra::Point3;

/// Where the segment from `start` to `end` is nearest to `point`: 0 at its start, 1 at its end.
pub(crate) fn along_segment(start: &Point3<f64>, end: &Point3<f64>, point: &Point3<f64>) -> f64 {
    let span = end - start;
    ((point - start).dot(&span) / span.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

/// Rises smoothly from 0 at `from` to 1 at `to`; `to` may be the smaller.
#[inline]
pub(crate) fn smoothstep(from: f64, to: f64, x: f64) -> f64 {
    let t = ((x - from) * (to - from).recip()).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The smaller of two distances, rounded off where they differ by less than `blend`.
pub(crate) fn smooth_min(a: f64, b: f64, blend: f64) -> f64 {
    let overlap = blend - (a - b).abs();
    if overlap > 0.0 { a.min(b) - 0.25 * overlap * overlap / blend } else { a.min(b) }
}
