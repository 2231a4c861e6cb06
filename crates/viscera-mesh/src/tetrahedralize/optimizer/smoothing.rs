//! Moving one node to where its tetrahedra are best, and the surface wants it.

use nalgebra::{Matrix3, Point3, Vector3};

use super::{Node, Optimizer, SLIVER};
use crate::quadric::Quadric;
use crate::tetrahedralize::shape::Base;
use crate::triangle;

/// The energy of a node that is an edge's length off the surface. A tetrahedron's is about 2.
const SURFACE_STIFFNESS: f64 = 3000.0;
/// A thin wall pulls this many times as hard, or its flat tetrahedra would swell.
const WALL_STIFFNESS: f64 = 30.0;
/// A step that would lower the energy by less than this is not tried.
const SETTLED: f64 = 0.02;
/// Stepping this far past the minimum for one node speeds the convergence of all.
const OVERSHOOT: f64 = 1.3;
const HALVINGS: usize = 4;

impl Optimizer<'_> {
    pub(super) fn smooth(&mut self, node: usize) {
        self.gather_bases([node; 2], self.least_edge);
        let here = self.mesh.points[node];
        if self.nodes[node].is_held && self.worst_over_bases(&here) <= SLIVER * self.slack([node]) {
            return;
        }
        if let Some(better) = self.descend(&here, &self.nodes[node])
            && self.keeps_boundary_unfolded([node; 2], &better)
        {
            self.mesh.points[node] = better;
        }
    }

    /// Takes as `bases` the faces around the node that the two ends would merge into.
    pub(super) fn gather_bases(&mut self, [a, b]: [usize; 2], least_edge: f64) {
        self.bases.clear();
        for (end, other) in [(a, b), (b, a)].into_iter().take(if a == b { 1 } else { 2 }) {
            for face @ [c, d, e] in self.mesh.solid_link(end) {
                if c != other && d != other && e != other {
                    self.bases
                        .push(Base::new(&self.mesh.corners(face)).with_least_edge(least_edge));
                }
            }
        }
    }

    pub(super) fn worst_over_bases(&self, point: &Point3<f64>) -> f64 {
        self.bases.iter().map(|base| base.distortion(point)).fold(0.0, f64::max)
    }

    /// One damped step of Newton's method for the node over `bases`, if it lowers the energy.
    pub(super) fn descend(&self, from: &Point3<f64>, node: &Node) -> Option<Point3<f64>> {
        let squared_edge =
            self.bases.iter().map(Base::squared_edge).sum::<f64>() / self.bases.len() as f64;
        let stiffness = SURFACE_STIFFNESS * if self.is_thin_walled { WALL_STIFFNESS } else { 1.0 };
        let pull = node.pull.map_or_else(Quadric::default, |pull| {
            pull * (stiffness * node.stiffness / (pull.weight() * squared_edge))
        });
        let energy = |point: &Point3<f64>| {
            pull.at(point) + self.bases.iter().map(|base| base.energy(point)).sum::<f64>()
        };
        let add = |sum: (Vector3<f64>, Matrix3<f64>), term: (Vector3<f64>, Matrix3<f64>)| {
            (sum.0 + term.0, sum.1 + term.1)
        };
        let (gradient, hessian) =
            self.bases.iter().map(|base| base.derivatives(from)).fold(pull.derivatives(from), add);
        let step = -(hessian.try_inverse()? * gradient);
        if -step.dot(&gradient) < SETTLED {
            return None;
        }
        let before = energy(from);
        (0..HALVINGS)
            .map(|k| from + step * (OVERSHOOT / f64::from(1 << k)))
            .find(|point| energy(point) < before)
    }

    /// Whether no boundary face turns over when both ends go to `position`.
    pub(super) fn keeps_boundary_unfolded(
        &self,
        [a, b]: [usize; 2],
        position: &Point3<f64>,
    ) -> bool {
        [(a, b), (b, a)].into_iter().take(if a == b { 1 } else { 2 }).all(|(end, other)| {
            self.mesh.boundary_fan(end).filter(|far| !far.contains(&other)).all(|[c, d]| {
                let before = self.mesh.corners([end, c, d]);
                let after = triangle::area_vector(&[*position, before[1], before[2]]);
                after.dot(&triangle::area_vector(&before)) > 0.0
            })
        })
    }
}
