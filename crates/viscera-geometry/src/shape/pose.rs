//! The rotation between two shapes that have no correspondence.

use nalgebra::{IsometryMatrix3, Matrix3, Point3, Rotation3, Vector3};
use viscera_core::PointIndex;
use viscera_core::internal::centroid;

use super::align::{radius, rigid_fit};

/// Points of each cloud that look for their nearest in the other: on every start, then on the best.
const ROUGH_PROBES: usize = 48;
const FINE_PROBES: usize = 300;
const ROUGH_ITERATIONS: usize = 6;
const FINE_ITERATIONS: usize = 20;
/// The starts that are followed to the end.
const REFINED_STARTS: usize = 4;

/// Points moved to their centroid and scaled to a root-mean-square radius of 1.
pub(super) struct Cloud {
    points: Vec<Point3<f64>>,
    index: PointIndex,
    axes: Matrix3<f64>,
}

/// A motion of one [`Cloud`] onto another.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pose {
    pub(super) motion: IsometryMatrix3<f64>,
    /// The root-mean-square distance from points of either cloud to the nearest of the other.
    pub(super) distance: f64,
}

impl Cloud {
    /// The points must have an extent.
    pub(super) fn new(points: &[Point3<f64>]) -> Self {
        let (centre, size) = (centroid(points), radius(points));
        let points: Vec<Point3<f64>> =
            points.iter().map(|p| ((p - centre) / size).into()).collect();
        let scatter: Matrix3<f64> = points.iter().map(|p| p.coords * p.coords.transpose()).sum();
        let mut axes = scatter.symmetric_eigen().eigenvectors;
        axes *= axes.determinant().signum();
        Self { index: PointIndex::new(&points), points, axes }
    }

    /// Iterative closest points from all 24 ways to lay one cloud's principal axes on the other's.
    pub(super) fn pose_onto(&self, other: &Self) -> Pose {
        let by_distance = |a: &Pose, b: &Pose| a.distance.total_cmp(&b.distance);
        let mut poses: Vec<Pose> = cube_rotations()
            .map(|turn| Rotation3::from_matrix_unchecked(other.axes * turn * self.axes.transpose()))
            .map(|start| IsometryMatrix3::from_parts(Vector3::zeros().into(), start))
            .map(|start| self.refine(other, start, ROUGH_PROBES, ROUGH_ITERATIONS))
            .collect();
        poses.sort_by(by_distance);
        poses[..REFINED_STARTS]
            .iter()
            .map(|pose| self.refine(other, pose.motion, FINE_PROBES, FINE_ITERATIONS))
            .min_by(by_distance)
            .unwrap_or(poses[0])
    }

    fn refine(
        &self,
        other: &Self,
        start: IsometryMatrix3<f64>,
        probes: usize,
        iterations: usize,
    ) -> Pose {
        let mut pose = Pose { motion: start, distance: f64::INFINITY };
        for _ in 0..iterations {
            let inverse = pose.motion.inverse();
            let forth = self.probes(probes).map(|p| (p, other.nearest(pose.motion * p)));
            let back = other.probes(probes).map(|q| (self.nearest(inverse * q), q));
            let (from, onto): (Vec<_>, Vec<_>) = forth.chain(back).unzip();
            let motion = rigid_fit(&from, &onto);
            let squares: f64 =
                from.iter().zip(&onto).map(|(p, q)| (motion * p - q).norm_squared()).sum();
            pose = Pose { motion, distance: (squares / from.len() as f64).sqrt() };
        }
        pose
    }

    /// Points spread evenly over the numbering, in step with no row or ring that it may have.
    fn probes(&self, count: usize) -> impl Iterator<Item = Point3<f64>> {
        const GOLDEN: f64 = 0.618_033_988_749_895;
        (0..count)
            .map(|i| self.points[((i as f64 * GOLDEN).fract() * self.points.len() as f64) as usize])
    }

    fn nearest(&self, point: Point3<f64>) -> Point3<f64> {
        self.index.nearest(&point).map_or(point, |found| self.points[found.index])
    }
}

fn cube_rotations() -> impl Iterator<Item = Matrix3<f64>> {
    let axis = |i: usize| Vector3::ith(i % 3, if i < 3 { 1.0 } else { -1.0 });
    (0..36)
        .map(|pair| (pair / 6, pair % 6))
        .filter(|(i, j)| i % 3 != j % 3)
        .map(move |(i, j)| Matrix3::from_columns(&[axis(i), axis(j), axis(i).cross(&axis(j))]))
}
