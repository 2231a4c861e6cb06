//! Steady flow through the trees.

use std::f64::consts::PI;

use super::network::{Node, Segment, VesselKind};

/// The viscosity of blood in Pa s.
pub(super) const VISCOSITY: f64 = 3.5e-3;

/// Trees whose nodes come after their parents. A share and a radius belong to the segment that ends in a node.
pub(super) struct Tree<'a> {
    pub parents: &'a [Option<usize>],
    pub nodes: &'a [Node],
    /// In proportion to the flows. With Murray's radii they make the shear on the wall the same everywhere.
    pub shares: &'a [f64],
    pub radii: &'a [f64],
}

impl Tree<'_> {
    /// The segments, with the flow that leaves `outlet` at the tip with the lowest pressure.
    pub(super) fn perfuse_between(&self, inlet: f64, outlet: f64) -> Vec<Segment> {
        self.perfuse(inlet, (inlet - outlet) / self.greatest_fall())
    }

    /// The segments, where a share of 1 is a flow of `unit_flow` in mm³/s.
    pub(super) fn perfuse(&self, inlet: f64, unit_flow: f64) -> Vec<Segment> {
        let falls = self.falls();
        let segment = |(start, end): (usize, usize)| Segment {
            nodes: [start, end],
            radius: self.radii[end],
            flow: unit_flow * self.shares[end],
            pressure: inlet - unit_flow * 0.5 * (falls[start] + falls[end]),
            kind: VesselKind::Artery,
        };
        self.ends().map(segment).collect()
    }

    /// The greatest fall in pressure from a root, were a share of 1 a flow of 1 mm³/s.
    pub(super) fn greatest_fall(&self) -> f64 {
        self.falls().into_iter().fold(f64::MIN_POSITIVE, f64::max)
    }

    /// The fall in pressure from its root to each node, were a share of 1 a flow of 1 mm³/s.
    pub(super) fn falls(&self) -> Vec<f64> {
        let mut falls = vec![0.0; self.nodes.len()];
        for (start, end) in self.ends() {
            let length = (self.nodes[end].position - self.nodes[start].position).norm();
            falls[end] = falls[start]
                + self.shares[end] * 8.0 * VISCOSITY * length / (PI * self.radii[end].powi(4));
        }
        falls
    }

    fn ends(&self) -> impl Iterator<Item = (usize, usize)> {
        self.parents.iter().enumerate().filter_map(|(end, parent)| Some(((*parent)?, end)))
    }
}
