//! Summaries of many values.

use nalgebra::{Point3, Vector3};

/// The value that `share` of `values` lie below, unless there are none.
pub fn quantile<T: Copy + Into<f64>>(values: impl IntoIterator<Item = T>, share: f64) -> Option<T> {
    let mut values: Vec<T> = values.into_iter().collect();
    let rank = ((share * values.len() as f64) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(rank, |&a, &b| a.into().total_cmp(&b.into())).1)
}

/// The mean of `points`, or the origin if there are none.
pub fn centroid(points: &[Point3<f64>]) -> Point3<f64> {
    let sum: Vector3<f64> = points.iter().map(|point| point.coords).sum();
    (sum / points.len().max(1) as f64).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_run_from_the_least_value_to_the_greatest() {
        let found = [0.0, 0.5, 1.0].map(|share| quantile([5.0f32, 1.0, 4.0, 2.0, 3.0], share));
        assert_eq!(found, [Some(1.0), Some(3.0), Some(5.0)]);
        assert_eq!(quantile::<f64>([], 0.5), None);
    }

    #[test]
    fn the_centroid_of_two_points_lies_between_them() {
        let points = [Point3::new(0.0, 2.0, 4.0), Point3::new(2.0, 2.0, 0.0)];
        assert_eq!(centroid(&points), Point3::new(1.0, 2.0, 2.0));
    }
}
