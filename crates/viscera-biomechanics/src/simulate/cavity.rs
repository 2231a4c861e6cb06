//! The pressure in a hollow organ, and the contact of its walls when that is lowered.
//!
//! The organ was made under pressure, and its terms are at rest in that shape. So only the change
//! from that pressure acts on it.

use nalgebra::{Point3, Vector3, Vector4};
use viscera_mesh::{SurfaceIndex, TriMesh};

use super::forces::{Padded, unpadded};
use crate::Body;
use crate::body::weighted;

/// The time constant in s with which fluid runs in or out.
const FILLING_TIME: f64 = 0.2;
/// The walls are searched for contacts after this many seconds. At 0.1 m/s they move 0.3 mm in it.
const SEARCH_INTERVAL: f64 = 0.003;
/// The stiffness of a contact, as a share of that of the softest node in it.
const CONTACT_STIFFNESS: f64 = 0.5;
/// A node looks for the opposite wall this far, in mean edges.
const REACH: f64 = 0.5;
/// A wall that seems to have passed a node by this many mean edges more since the last search is
/// another one, which lies behind the node's own tissue.
const JUMP: f64 = 0.05;

#[derive(Debug, Clone)]
pub(super) struct Cavity {
    /// The lining, with its own numbers for its nodes.
    lining: SurfaceIndex,
    /// For each node of the lining, its number in the body.
    nodes: Vec<usize>,
    stiffness: Vec<f64>,
    contacts: Vec<Option<Contact>>,
    mean_edge: f64,
    /// In Pa: that under which it was made, that which was asked for, and that now.
    made_under: f64,
    pub(super) wanted: f64,
    pressure: f64,
    until_search: f64,
}

/// The point of the opposite wall that a node must stay in front of.
#[derive(Debug, Clone, Copy)]
struct Contact {
    corners: [usize; 3],
    weights: [f64; 3],
    normal: Vector3<f64>,
    stiffness: f64,
}

impl Cavity {
    /// The cavity of `body`, if it has one. Its nodes have this `stiffness` each.
    pub(super) fn of(body: &Body, stiffness: &[f64]) -> Option<Self> {
        let mut nodes = body.cavity().concat();
        nodes.sort_unstable();
        nodes.dedup();
        let own = |node: usize| nodes.partition_point(|&other| other < node);
        let triangles = body.cavity().iter().map(|triangle| triangle.map(own)).collect();
        let points = nodes.iter().map(|&node| body.nodes()[node]).collect();
        let lining = TriMesh::new(points, triangles).ok().filter(|_| !nodes.is_empty())?;
        Some(Self {
            stiffness: nodes.iter().map(|&node| stiffness[node]).collect(),
            contacts: vec![None; nodes.len()],
            mean_edge: lining.mean_edge_length(),
            lining: SurfaceIndex::new(&lining),
            nodes,
            made_under: body.cavity_pressure(),
            wanted: body.cavity_pressure(),
            pressure: body.cavity_pressure(),
            until_search: 0.0,
        })
    }

    /// Lets `time` pass, after which the nodes are at these finite `positions`.
    pub(super) fn advance(&mut self, time: f64, positions: &[Padded]) {
        self.pressure += (self.wanted - self.pressure) * time / (FILLING_TIME + time);
        self.until_search -= time;
        if self.pressure != self.made_under && self.until_search <= 0.0 {
            self.until_search = SEARCH_INTERVAL;
            self.find_contacts(positions);
        }
    }

    /// Adds the forces on the nodes, and in the fourth place the stiffness of their contacts.
    pub(super) fn add_forces(&self, positions: &[Padded], sums: &mut [Vector4<f32>]) {
        if self.pressure == self.made_under {
            return;
        }
        let mut add = |node: usize, force: Vector3<f64>, stiffness: f64| {
            sums[self.nodes[node]] += force.push(stiffness).cast();
        };
        for triangle in self.lining.mesh().triangles() {
            let [a, b, c] = triangle.map(|node| self.position(node, positions));
            let share = (b - a).cross(&(c - a)) * ((self.made_under - self.pressure) / 6.0);
            triangle.iter().for_each(|&node| add(node, share, 0.0));
        }
        for (node, contact) in self.contacts.iter().enumerate() {
            let Some(contact @ Contact { corners, weights, normal, stiffness }) = contact else {
                continue;
            };
            let depth = self.depth(node, contact, positions);
            if depth > 0.0 {
                let force = normal * (stiffness * depth);
                add(node, force, *stiffness);
                (0..3).for_each(|i| add(corners[i], force * -weights[i], stiffness * weights[i]));
            }
        }
    }

    fn find_contacts(&mut self, positions: &[Padded]) {
        self.lining.move_vertices(|node| unpadded(positions[self.nodes[node]]));
        let mesh = self.lining.mesh();
        for (node, normal) in mesh.vertex_normals().into_iter().enumerate() {
            let earlier = self.contacts[node].map_or(0.0, |it| self.depth(node, &it, positions));
            let reach = REACH * self.mean_edge + earlier.max(0.0);
            let found = self.lining.closest_facing(&mesh.vertices()[node], &-normal, reach);
            let contact = found.map(|point| {
                let corners = mesh.triangles()[point.triangle];
                let softest = corners
                    .iter()
                    .fold(self.stiffness[node], |least, &corner| least.min(self.stiffness[corner]));
                let normal = mesh.triangle_normal(point.triangle);
                let stiffness = CONTACT_STIFFNESS * softest;
                Contact { corners, weights: point.weights, normal, stiffness }
            });
            let deepest = earlier.max(0.0) + JUMP * self.mean_edge;
            let is_opposite = |it: &Contact| self.depth(node, it, positions) < deepest;
            let kept = self.contacts[node].filter(|_| earlier > 0.0 && contact.is_some());
            self.contacts[node] = contact.filter(is_opposite).or(kept);
        }
    }

    /// How far `node` has passed through the wall at `contact`.
    fn depth(&self, node: usize, contact: &Contact, positions: &[Padded]) -> f64 {
        let corners = contact.corners.map(|corner| self.position(corner, positions));
        (weighted(corners, contact.weights) - self.position(node, positions)).dot(&contact.normal)
    }

    fn position(&self, node: usize, positions: &[Padded]) -> Point3<f64> {
        unpadded(positions[self.nodes[node]])
    }
}
