//! Collapsing edges, the short and the featureless first.

use nalgebra::{Point3, Vector3};

use super::{Node, Optimizer, SLIVER};
use crate::quadric::Quadric;

/// A collapse that moves the boundary by this share of the edge's length costs twice that length.
/// The measure has no scale, so a thin tube resists as a thick one does.
const FEATURE_ERROR: f64 = 0.12;
/// No collapse leaves a tetrahedron more distorted than this, unless one was so before.
const MAX_DISTORTION: f64 = 9.0;
/// The pull towards the middle of an edge, beside that of the surface.
const MIDPOINT_WEIGHT: f64 = 0.01;

impl Optimizer<'_> {
    /// One pass over the edges that cost less than `limit`, until `enough` tetrahedra are left.
    pub(super) fn collapse_cheaper_than(&mut self, limit: f64, enough: usize) {
        let limit_at = |nodes: &[Node], [a, b]: [usize; 2]| {
            let are_both_pulled = nodes[a].pull.is_some() && nodes[b].pull.is_some();
            if are_both_pulled {
                limit.min(nodes[a].max_cost).min(nodes[b].max_cost)
            } else {
                limit
            }
        };
        let rated = |[a, b]: [usize; 2]| {
            // Ties are scattered, or a lattice would be coarsened from one end.
            let jitter = 1.0 + 0.02 * ((a * 7919 + b * 104_729) % 1009) as f64 / 1009.0;
            self.plan([a, b], limit_at(&self.nodes, [a, b]))
                .map(|(cost, _)| (cost * jitter, [a, b]))
        };
        let mut candidates: Vec<_> = self.mesh.edges().into_iter().filter_map(rated).collect();
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, edge) in candidates {
            if self.mesh.solid_count() <= enough {
                break;
            }
            let limit = limit_at(&self.nodes, edge);
            if let Some((_, position)) = self.plan(edge, limit) {
                self.try_collapse(edge, position, MAX_DISTORTION, limit);
            }
        }
    }

    /// Collapses the edge if that leaves better tetrahedra.
    pub(super) fn collapse_for_shape(&mut self, edge: [usize; 2]) -> bool {
        let stiffness = self.merged(edge).stiffness;
        let limit = 3.0 * self.length(edge) / (stiffness * stiffness);
        self.plan(edge, limit)
            .is_some_and(|(_, position)| self.try_collapse(edge, position, SLIVER, limit))
    }

    /// The cost of a collapse and the best place for the node, if the cost is under `limit`.
    fn plan(&self, edge @ [a, b]: [usize; 2], limit: f64) -> Option<(f64, Point3<f64>)> {
        if self.length(edge) >= limit || !self.mesh.is_used(a) || !self.mesh.is_used(b) {
            return None;
        }
        let middle = nalgebra::center(&self.mesh.points[a], &self.mesh.points[b]);
        let position = match (&self.nodes[a].pull, &self.nodes[b].pull) {
            (None, None) => middle,
            (Some(_), None) => self.mesh.points[a],
            (None, Some(_)) => self.mesh.points[b],
            (Some(first), Some(second)) => {
                let pull = *first + *second;
                (pull + Quadric::point(&middle, MIDPOINT_WEIGHT * pull.weight()))
                    .minimum_on(&Vector3::zeros(), 0.0)?
            }
        };
        Some((self.cost(edge, &position), position)).filter(|&(cost, _)| cost < limit)
    }

    fn cost(&self, edge: [usize; 2], position: &Point3<f64>) -> f64 {
        let (mut added, mut weight) = (0.0, f64::MIN_POSITIVE);
        for end in edge {
            if let Some(pull) = &self.nodes[end].pull {
                added += pull.at(position) - pull.at(&self.mesh.points[end]);
                weight += pull.weight();
            }
        }
        let length = self.length(edge);
        length * (1.0 + ((added.max(0.0) / weight).sqrt() / (FEATURE_ERROR * length)).powi(3))
    }

    fn try_collapse(
        &mut self,
        edge @ [a, b]: [usize; 2],
        planned: Point3<f64>,
        tolerated: f64,
        limit: f64,
    ) -> bool {
        let Some(ring) = self.mesh.ring(a, b) else { return false };
        let (merged, tolerated) = (self.merged(edge), tolerated * self.slack(edge));
        let is_boundary_edge = ring.nodes().contains(&super::OUTSIDE);
        let is_on_boundary = |node: usize| {
            self.nodes[node].pull.is_some() && self.mesh.boundary_fan(node).next().is_some()
        };
        if !is_boundary_edge && is_on_boundary(a) && is_on_boundary(b) {
            return false;
        }
        self.gather_bases(edge, 0.0);
        let (mut position, mut worst) = (planned, self.worst_over_bases(&planned));
        for end in self.mesh.corners(edge) {
            if worst.is_infinite() {
                (position, worst) = (end, self.worst_over_bases(&end));
            }
        }
        if worst.is_infinite() {
            return false;
        }
        if worst > tolerated {
            let allowed = tolerated.max(self.worst_at(a).max(self.worst_at(b)));
            for _ in 0..3 {
                if worst >= allowed {
                    position = self.descend(&position, &merged).unwrap_or(position);
                    worst = self.worst_over_bases(&position);
                }
            }
            if worst >= allowed {
                return false;
            }
        }
        if self.cost(edge, &position) > limit
            || !self.keeps_boundary_unfolded(edge, &position)
            || !self.mesh.can_collapse(a, b, &ring)
        {
            return false;
        }
        self.mesh.collapse(b, a, position);
        self.nodes[a] = merged;
        self.stir_around(a);
        true
    }

    fn merged(&self, [a, b]: [usize; 2]) -> Node {
        let (a, b) = (&self.nodes[a], &self.nodes[b]);
        let pull = a.pull.into_iter().chain(b.pull).reduce(|a, b| a + b);
        let (stiffness, max_cost) = (a.stiffness.min(b.stiffness), a.max_cost.min(b.max_cost));
        Node { pull, stiffness, max_cost, is_held: a.is_held || b.is_held, is_stirred: true }
    }

    fn worst_at(&self, node: usize) -> f64 {
        self.mesh
            .solid_link(node)
            .map(|[b, c, d]| self.mesh.distortion([node, b, c, d]))
            .fold(0.0, f64::max)
    }

    pub(super) fn length(&self, [a, b]: [usize; 2]) -> f64 {
        (self.mesh.points[a] - self.mesh.points[b]).norm()
    }
}
