//! The rigid motions that supports leave a body.

use nalgebra::{Matrix6, Point3, Vector3, Vector6};
use viscera_mesh::Bounds;

/// How many of the six rigid motions are stopped by holding each point along its axis.
pub(crate) fn restrained_motions(held: impl Iterator<Item = (Point3<f64>, usize)>) -> usize {
    /// The square of the shortest lever that counts, relative to the spread of the points.
    const NEGLIGIBLE: f64 = 1e-10;
    let (points, axes): (Vec<_>, Vec<_>) = held.unzip();
    let size = Bounds::of(&points).diagonal().max(f64::MIN_POSITIVE);
    let mut gram = Matrix6::zeros();
    for (point, axis) in points.iter().zip(axes) {
        let along = Vector3::ith(axis, 1.0);
        let about = ((point - points[0]) / size).cross(&along);
        let motion = Vector6::from_iterator(along.iter().chain(&about).copied());
        gram += motion * motion.transpose();
    }
    gram.symmetric_eigenvalues().iter().filter(|&&value| value > NEGLIGIBLE * gram.trace()).count()
}
