//! The shape of one tetrahedron, and how it changes as one corner moves.

use nalgebra::{Matrix3, Point3, Vector3};

use crate::triangle::Corners;

pub(super) fn volume([a, b, c, d]: &[Point3<f64>; 4]) -> f64 {
    (b - a).cross(&(c - a)).dot(&(d - a)) / 6.0
}

pub(super) fn edges_of([a, b, c, d]: [usize; 4]) -> [[usize; 2]; 6] {
    [[a, b], [a, c], [a, d], [b, c], [b, d], [c, d]]
}

/// The cube of the summed squared edges over the squared volume, scaled to be 1 for a regular
/// tetrahedron; infinite for an inverted one. Below 7.5, all dihedral angles are between 15 and
/// 155 degrees.
#[inline]
pub(super) fn distortion([a, b, c, d]: &[Point3<f64>; 4]) -> f64 {
    Base::new(&[*b, *c, *d]).distortion(a)
}

/// The face of a tetrahedron that is opposite a moving corner, wound away from it.
pub(super) struct Base {
    centroid: Point3<f64>,
    /// Twice as long as the area.
    normal: Vector3<f64>,
    /// The summed squared edges of the tetrahedron when the corner is at the centroid.
    least_edges: f64,
}

impl Base {
    #[inline]
    pub(super) fn new([a, b, c]: &Corners) -> Self {
        let (ab, ac) = (b - a, c - a);
        let edges = ab.norm_squared() + ac.norm_squared() + (c - b).norm_squared();
        Self {
            centroid: a + (ab + ac) * (1.0 / 3.0),
            normal: ab.cross(&ac),
            least_edges: edges * (4.0 / 3.0),
        }
    }

    /// Counts each edge as if it had `length` added at right angles. A tetrahedron that is not much
    /// larger than that seems distorted, and smoothing makes it grow.
    pub(super) fn with_least_edge(self, length: f64) -> Self {
        Self { least_edges: self.least_edges + 6.0 * length * length, ..self }
    }

    /// The mean squared edge of the face.
    pub(super) fn squared_edge(&self) -> f64 {
        self.least_edges / 4.0
    }

    /// The summed squared edges, and six times the volume.
    #[inline]
    fn measures(&self, corner: &Point3<f64>) -> (f64, f64) {
        let offset = self.centroid - corner;
        (self.least_edges + 3.0 * offset.norm_squared(), self.normal.dot(&offset))
    }

    #[inline]
    pub(super) fn distortion(&self, corner: &Point3<f64>) -> f64 {
        let (edges, volume) = self.measures(corner);
        if volume > 0.0 { edges.powi(3) / (432.0 * volume * volume) } else { f64::INFINITY }
    }

    /// What smoothing minimizes: the distortion, and its cube so that the worst counts most.
    #[inline]
    pub(super) fn energy(&self, corner: &Point3<f64>) -> f64 {
        let distortion = self.distortion(corner);
        distortion + CUBIC_WEIGHT * distortion.powi(3)
    }

    /// The gradient of the energy, and its Hessian without the one term that is not positive.
    #[inline]
    pub(super) fn derivatives(&self, corner: &Point3<f64>) -> (Vector3<f64>, Matrix3<f64>) {
        let (edges, volume) = self.measures(corner);
        let (stretch, squash) = (18.0 / edges, self.normal * volume.recip());
        let distortion = edges.powi(3) / (432.0 * volume * volume);
        let of_logarithm = (corner - self.centroid) * stretch + squash * 2.0;
        let cubic = CUBIC_WEIGHT * distortion.powi(3);
        let (slope, bend) = (distortion + 3.0 * cubic, distortion + 9.0 * cubic);
        let hessian = (of_logarithm * bend) * of_logarithm.transpose()
            + (squash * (2.0 * slope)) * squash.transpose()
            + Matrix3::from_diagonal_element(stretch * slope);
        (of_logarithm * slope, hessian)
    }
}

/// Makes the two terms of the energy equal at a distortion of 4.
const CUBIC_WEIGHT: f64 = 1.0 / 16.0;

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use viscera_core::Seed;

    use super::*;
    use crate::{TetMesh, tet_quality};

    #[test]
    fn the_gradient_is_the_finite_difference() {
        let base =
            Base::new(&[[1.0, 0.1, 0.0], [0.0, 1.2, 0.3], [0.2, 0.0, 0.9]].map(Point3::from));
        let corner = Point3::new(0.1, 0.2, -0.1);
        let difference = |step: Vector3<f64>| {
            (base.energy(&(corner + step)) - base.energy(&(corner - step))) / 2e-6
        };
        let expected = Vector3::from_fn(|axis, _| difference(Vector3::ith(axis, 1e-6)));
        assert_relative_eq!(base.derivatives(&corner).0, expected, max_relative = 1e-6);
    }

    #[test]
    fn low_distortion_bounds_the_dihedral_angles() {
        let mut rng = Seed::new(1).rng();
        let all = (0..50_000).map(|_| [(); 4].map(|()| Point3::from(rng.direction())));
        let nodes: Vec<_> = all.filter(|corners| distortion(corners) < 7.5).flatten().collect();
        let tets = (0..nodes.len()).step_by(4).map(|k| [k, k + 1, k + 2, k + 3]).collect();
        let quality = tet_quality(&TetMesh::new(nodes, tets).unwrap());
        assert!(
            (15.0..17.0).contains(&quality.min_dihedral) && quality.max_dihedral < 155.0,
            "{quality:?}"
        );
    }
}
