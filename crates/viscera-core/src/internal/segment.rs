//! The nearest point of a straight segment.

use nalgebra::Point3;

/// Where the segment from `start` to `end` is nearest to `point`: 0 at its start, 1 at its end.
#[inline]
pub fn along_segment(start: &Point3<f64>, end: &Point3<f64>, point: &Point3<f64>) -> f64 {
    let span = end - start;
    ((point - start).dot(&span) / span.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}
