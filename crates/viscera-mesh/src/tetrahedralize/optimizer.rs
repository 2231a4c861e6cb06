//! Bringing a first mesh to its count, its surface and its quality by local edits.

mod borders;
mod collapse;
mod contact;
mod fit;
mod flips;
mod smoothing;

use viscera_core::{Cancelled, Progress};

use super::Draft;
use super::shape::{Base, edges_of};
use super::solid::Solid;
use super::tet_editor::{OUTSIDE, TetEditor};
use super::zones::Zone;
use crate::quadric::Quadric;
use borders::Border;

/// Distortions above this are worked on until they are gone.
const SLIVER: f64 = 6.0;
/// Tetrahedra that span a thin wall may be this many times as distorted, which keeps their angles
/// within 10 and 165 degrees.
const WALL_SLACK: f64 = 2.2;
/// Below this many times the target, a pass over a thin wall leaves this share of its tetrahedra.
const SHORT_STEPS: (f64, f64) = (2.0, 0.87);
/// Flat tetrahedra push the sides of a wall apart. Beyond this share of the volume, no bias can undo
/// that without making slivers.
const MAX_SWELLING: f64 = 0.08;
/// How much the admitted cost of a collapse grows from one pass to the next.
const COST_GROWTH: f64 = 1.35;
/// Coarsening may stop this far above the target, once it has only features left to remove.
const TOLERATED_EXCESS: f64 = 1.15;
/// Below this share of the target, long edges are split to make up for rescues.
const TOLERATED_SHORTFALL: f64 = 0.9;
/// Costs of a collapse are in edges of the uniform mesh. The first pass admits this.
const FIRST_COST: f64 = 0.12;
/// From this cost on, the boundary is coarse enough to need fitting to the surface.
const FITTING_COST: f64 = 0.45;
/// From this cost on, features go.
const FEATURE_COST: f64 = 2.5;
/// At this cost, coarsening gives up.
const LAST_COST: f64 = 40.0;
/// The distortions above which flips are sought while coarsening, and while polishing.
const WORTH_FLIPPING: [f64; 2] = [3.5, 2.2];
/// The rounds of polishing in which notches are mended.
const NOTCH_ROUNDS: std::ops::Range<usize> = 1..4;
/// No edge is left shorter than this share of the uniform edge, even if a tiny stalk or handle must
/// be widened for it, since the shortest edge sets the time step of a simulation.
const LEAST_EDGE: f64 = 0.15;
const POLISHING_ROUNDS: usize = 5;
/// After this many rounds, the volumes of zones are no reason to go on.
const BORDER_ROUNDS: usize = 15;
const MAX_RESCUE_ROUNDS: usize = 40;

pub(super) struct Optimizer<'a> {
    mesh: TetEditor,
    solid: &'a Solid,
    /// The border of each zone; none if there is only the bulk.
    borders: Vec<Border>,
    nodes: Vec<Node>,
    /// How far outside the surface the boundary aims, in lengths of its edges, to have its volume.
    bias: f64,
    /// Tetrahedra about this small are made to grow.
    least_edge: f64,
    /// Whether the solid is too thin for as few good tetrahedra as were asked for.
    pub(super) is_thin_walled: bool,
    /// Room for the faces around the node being placed.
    bases: Vec<Base>,
}

#[derive(Clone, Copy)]
struct Node {
    /// The squared distance from where the surface and the borders want the node, if it is on any.
    pull: Option<Quadric>,
    /// How much that counts: 1, or less where slivers are in the way.
    stiffness: f64,
    /// No costlier collapse is admitted here, so that a small zone keeps its shape.
    max_cost: f64,
    /// Whether the node was pressed back from a neighbour, and stays there unless it is in a sliver.
    is_held: bool,
    /// Whether the tetrahedra at the node have changed since they were last improved.
    is_stirred: bool,
}

impl<'a> Optimizer<'a> {
    /// `of_tets` tells which of `zones` each tetrahedron is in.
    pub(super) fn new(draft: Draft, of_tets: &[usize], zones: &[Zone], solid: &'a Solid) -> Self {
        let mesh = TetEditor::new(draft, of_tets);
        let node = Node {
            pull: None,
            stiffness: 1.0,
            max_cost: f64::INFINITY,
            is_held: false,
            is_stirred: true,
        };
        let (nodes, borders) = (vec![node; mesh.points.len()], Border::of_zones(&mesh, zones));
        Self {
            mesh,
            solid,
            borders,
            nodes,
            bias: 0.0,
            least_edge: 0.0,
            is_thin_walled: false,
            bases: Vec::new(),
        }
    }

    /// The mesh, and the zone of each tetrahedron.
    pub(super) fn into_draft(self) -> (Draft, Vec<usize>) {
        self.mesh.into_draft()
    }

    /// Collapses ever costlier edges until `target` tetrahedra are left, or none can go. Returns the
    /// count to keep to, which is higher if a thin wall began to swell.
    pub(super) fn coarsen(
        &mut self,
        target: usize,
        progress: &Progress,
    ) -> Result<usize, Cancelled> {
        let edge = self.solid.uniform_edge(target as f64);
        let initial = self.mesh.solid_count() as f64;
        let mut cost = FIRST_COST;
        self.pull_to_boundary();
        while cost < LAST_COST {
            let count = self.mesh.solid_count() as f64;
            let enough = target as f64 * if cost > FEATURE_COST { TOLERATED_EXCESS } else { 1.0 };
            if count <= enough {
                break;
            }
            progress.report("coarsening tetrahedra", (initial - count) / (initial - enough))?;
            self.least_edge = self.least_edge_for(edge * cost.min(1.0));
            // A thin wall is coarsened in short steps near the end, so as to stop in time.
            let is_near_end = self.is_thin_walled && count < SHORT_STEPS.0 * target as f64;
            if is_near_end && self.volume() > (1.0 + MAX_SWELLING) * self.solid.volume {
                return Ok(count as usize);
            }
            let least = if self.is_thin_walled {
                SHORT_STEPS.1 * count.min(SHORT_STEPS.0 * target as f64)
            } else {
                0.0
            };
            self.collapse_cheaper_than(cost * edge, enough.max(least) as usize);
            if cost > FITTING_COST {
                self.pull_to_surface();
            }
            self.improve_stirred(WORTH_FLIPPING[0]);
            cost *= COST_GROWTH;
        }
        Ok(target)
    }

    /// Fits the boundary and evens out the tetrahedra, and then removes the last slivers.
    pub(super) fn polish(&mut self, target: usize, progress: &Progress) -> Result<(), Cancelled> {
        self.least_edge =
            self.least_edge_for(self.solid.uniform_edge(self.mesh.solid_count() as f64));
        for round in 0..POLISHING_ROUNDS + MAX_RESCUE_ROUNDS {
            progress.report("polishing tetrahedra", round as f64 / POLISHING_ROUNDS as f64)?;
            let slivers = self.slivers();
            let shortfall = self.correct_bias();
            let are_zones_right = self.correct_borders() || round >= BORDER_ROUNDS;
            if round >= POLISHING_ROUNDS
                && are_zones_right
                && slivers.is_empty()
                && shortfall.abs() < fit::VOLUME_TOLERANCE
            {
                break;
            }
            slivers.into_iter().for_each(|sliver| self.rescue(sliver, round));
            if round < POLISHING_ROUNDS + MAX_RESCUE_ROUNDS / 2 {
                self.split_longest_until((TOLERATED_SHORTFALL * target as f64) as usize);
            }
            for notch in if NOTCH_ROUNDS.contains(&round) { self.notches() } else { Vec::new() } {
                if (self.mesh.solid_count() as f64) < TOLERATED_EXCESS * target as f64 {
                    self.split(notch);
                }
            }
            self.refit(WORTH_FLIPPING[1]);
        }
        Ok(())
    }

    /// The shortest edge to leave among edges of about `edge`; less if a small zone needs that.
    fn least_edge_for(&self, edge: f64) -> f64 {
        self.borders.iter().map(Border::least_edge).fold(LEAST_EDGE * edge, f64::min)
    }

    /// The tetrahedra that are too distorted, or have too short an edge.
    fn slivers(&self) -> Vec<[usize; 4]> {
        let is_sliver = |&tet: &[usize; 4]| {
            self.mesh.distortion(tet) > self.slack(tet) * SLIVER
                || edges_of(tet).into_iter().any(|edge| self.length(edge) < self.least_edge)
        };
        self.mesh.solid_tets().filter(is_sliver).collect()
    }

    /// The factor on the distortion that is tolerated at `nodes`.
    fn slack<const N: usize>(&self, nodes: [usize; N]) -> f64 {
        let is_in_wall = self.is_thin_walled && nodes.iter().all(|&n| self.nodes[n].pull.is_some());
        if is_in_wall { WALL_SLACK } else { 1.0 }
    }

    /// Renews the pulls, and improves all tetrahedra.
    fn refit(&mut self, poor: f64) {
        self.nodes.iter_mut().for_each(|node| node.is_stirred = true);
        self.pull_to_surface();
        self.improve_stirred(poor);
    }

    fn improve_stirred(&mut self, poor: f64) {
        let stirred: Vec<_> =
            self.mesh.nodes().filter(|&node| self.nodes[node].is_stirred).collect();
        for &node in &stirred {
            self.flip_around(node, poor);
            self.nodes[node].is_stirred = false;
        }
        stirred.into_iter().for_each(|node| self.smooth(node));
    }

    /// Tries ever stronger remedies: a collapse, letting go of the surface, and a new node.
    fn rescue(&mut self, sliver: [usize; 4], round: usize) {
        let [a, b, c, d] = sliver;
        if self.mesh.across([a, b, c]).all(|(_, apex)| apex != d) {
            return;
        }
        let mut edges = edges_of(sliver);
        edges.sort_by(|&first, &second| self.length(first).total_cmp(&self.length(second)));
        if round >= 2 {
            sliver.into_iter().for_each(|node| self.nodes[node].stiffness *= 0.5);
        }
        if round >= 1
            && !edges.iter().any(|&edge| self.collapse_for_shape(edge))
            && round % 8 == 7
            && self.length(edges[5]) > 4.0 * self.least_edge
        {
            self.split(edges[5]);
        }
    }

    fn split_longest_until(&mut self, count: usize) {
        if self.mesh.solid_count() < count {
            let mut edges = self.mesh.edges();
            edges.sort_by(|&a, &b| self.length(a).total_cmp(&self.length(b)));
            while let Some(edge) = edges.pop().filter(|_| self.mesh.solid_count() < count) {
                self.split(edge);
            }
        }
    }

    fn split(&mut self, [a, b]: [usize; 2]) {
        let Some(ring) = self.mesh.ring(a, b) else { return };
        let middle = nalgebra::center(&self.mesh.points[a], &self.mesh.points[b]);
        let node = self.mesh.split([a, b], &ring, middle);
        self.nodes.push(Node { is_held: false, ..self.nodes[a] });
        self.nodes[node].pull = self.pull_on(node);
        (0..4).for_each(|_| self.smooth(node));
    }

    fn stir_around(&mut self, node: usize) {
        self.nodes[node].is_stirred = true;
        for face in self.mesh.solid_link(node) {
            face.into_iter().for_each(|n| self.nodes[n].is_stirred = true);
        }
    }
}
