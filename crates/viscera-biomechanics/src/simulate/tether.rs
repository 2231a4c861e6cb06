//! A link as one of its bodies feels it.

use nalgebra::{Point3, Vector4};

use super::forces::{Padded, unpadded};
use crate::body::weighted;
use crate::{Anchor, Body, Link};

/// A link from a point of a body to a `target`, which stands still while that body steps.
#[derive(Debug, Clone)]
pub(super) struct Tether {
    pub(super) nodes: [usize; 4],
    pub(super) weights: [f64; 4],
    pub(super) target: Point3<f64>,
    /// Zero once it has torn.
    pub(super) stiffness: f64,
    rest_length: f64,
}

impl Tether {
    /// The end of `link` that is at `anchor` in `body`.
    pub(super) fn new(link: &Link, body: &Body, anchor: Anchor, target: Point3<f64>) -> Self {
        let Link { stiffness, rest_length, .. } = *link;
        let (nodes, weights) = (body.tets()[anchor.tet], anchor.weights);
        Self { nodes, weights, target, stiffness, rest_length }
    }

    /// The value at its own end of a quantity that each node has.
    pub(super) fn interpolate(&self, values: &[Padded]) -> Point3<f64> {
        weighted(self.nodes.map(|node| unpadded(values[node])), self.weights)
    }

    pub(super) fn add_force(&self, positions: &[Padded], sums: &mut [Vector4<f32>]) {
        let span = self.target - self.interpolate(positions);
        let taut = match self.rest_length {
            0.0 => 1.0,
            rest => (1.0 - rest / span.norm()).max(0.0),
        };
        let force = (span * (self.stiffness * taut)).cast::<f32>().push(0.0);
        for (node, weight) in self.nodes.into_iter().zip(self.weights) {
            sums[node] += force * weight as f32;
        }
    }
}
