//! Pressing the boundary back where it reaches into a neighbour.
//!
//! Fitted faces lie as much outside the surface as inside. Where a neighbour is near they are moved
//! in and held there, and the free boundary makes up the volume.

use std::collections::HashMap;

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::{Cancelled, Progress};

use super::fit::mean_edge;
use super::{Optimizer, TOLERATED_EXCESS, WORTH_FLIPPING};
use crate::tetrahedralize::neighbours::{Excess, Neighbours};
use crate::tetrahedralize::shape::Base;
use crate::triangle::{self, Corners};

/// A face that goes too far by this share of its edges spans a groove, and is split.
const GROOVE_DEPTH: f64 = 0.08;
const SPLITTING_ROUNDS: usize = 2;
const MAX_ROUNDS: usize = 10;
/// The share of the volume that is not worth another round.
const VOLUME_TOLERANCE: f64 = 0.003;
/// A face is pressed this share of its edges further than it must, so that one press mostly does.
const CLEARANCE: f64 = 0.003;
/// A tetrahedron that a press would distort more than this is moved along.
const YIELDING_DISTORTION: f64 = 12.0;
const MAX_PRESSES: usize = 8;
/// A press is undone if it leaves an excess this many times as deep, and as deep as a groove.
const RUNAWAY: f64 = 1.2;
/// No press distorts a tetrahedron more than this, which keeps its angles within 10 and 165 degrees.
const MAX_DISTORTION: f64 = 14.0;

/// The faces that were found clear of the neighbours, with their corners at that time.
type Cleared = HashMap<[usize; 3], Corners>;
/// Nodes in the order in which they were moved, each with its place before.
type Moved = Vec<(usize, Point3<f64>)>;

impl Optimizer<'_> {
    /// Keeps the boundary out of the `neighbours`. Returns how far it still goes too far.
    pub(in super::super) fn keep_clear(
        &mut self,
        neighbours: &Neighbours<'_>,
        target: usize,
        progress: &Progress,
    ) -> Result<f64, Cancelled> {
        let mut cleared = Cleared::new();
        for round in 0..MAX_ROUNDS {
            progress.report("parting neighbours", round as f64 / MAX_ROUNDS as f64)?;
            let intruding = self.intruding_faces(neighbours, &mut cleared);
            if round < SPLITTING_ROUNDS && self.split_over_grooves(&intruding, target) {
                self.relax(round);
                continue;
            }
            let mut are_clear = true;
            for (face, _) in intruding {
                are_clear &= self.press(face, neighbours);
            }
            let is_full = self.correct_bias().abs() < VOLUME_TOLERANCE;
            let is_settled = self.correct_borders() && is_full && self.slivers().is_empty();
            if are_clear && is_settled || round + 1 == MAX_ROUNDS {
                break;
            }
            self.relax(round);
        }
        // Pressing one face can tilt the next.
        for (face, _) in self.intruding_faces(neighbours, &mut cleared) {
            self.press(face, neighbours);
        }
        let left = self.intruding_faces(neighbours, &mut cleared);
        Ok(left.into_iter().map(|(_, excess)| excess.depth).fold(0.0, f64::max))
    }

    /// The faces that go too far, the worst first.
    fn intruding_faces(
        &self,
        neighbours: &Neighbours<'_>,
        cleared: &mut Cleared,
    ) -> Vec<([usize; 3], Excess)> {
        let has_moved = |face: &[usize; 3]| cleared.get(face) != Some(&self.mesh.corners(*face));
        let faces: Vec<_> = self.mesh.boundary_faces().filter(has_moved).collect();
        let excesses: Vec<_> = faces
            .par_iter()
            .map(|&face| neighbours.worst_excess(&self.mesh.corners(face)))
            .collect();
        let mut intruding = Vec::new();
        for (face, excess) in faces.into_iter().zip(excesses) {
            match excess {
                Some(excess) => intruding.push((face, excess)),
                None => drop(cleared.insert(face, self.mesh.corners(face))),
            }
        }
        intruding.sort_by(|a, b| b.1.depth.total_cmp(&a.1.depth));
        intruding
    }

    /// Splits the edge nearest to each deep excess, as far as the count allows. Returns whether any was.
    fn split_over_grooves(&mut self, intruding: &[([usize; 3], Excess)], target: usize) -> bool {
        let before = self.mesh.solid_count();
        for &(face, Excess { weights, depth }) in intruding {
            let edge = triangle::sides(face)[(weights.imin() + 1) % 3];
            if depth > GROOVE_DEPTH * mean_edge(&self.mesh.corners(face))
                && self.length(edge) > 4.0 * self.least_edge
                && (self.mesh.solid_count() as f64) < TOLERATED_EXCESS * target as f64
            {
                self.split(edge);
            }
        }
        self.mesh.solid_count() > before
    }

    /// Moves the corners of `face` inward, each by its part in the worst excess, until none is left.
    /// Returns whether that succeeded.
    fn press(&mut self, face: [usize; 3], neighbours: &Neighbours<'_>) -> bool {
        let (mut earlier_depth, mut moved) = (f64::INFINITY, Moved::new());
        for press in 0..=MAX_PRESSES {
            let corners = self.mesh.corners(face);
            let Some(Excess { weights, depth }) = neighbours.worst_excess(&corners) else {
                return true;
            };
            // The face has passed through a thin wall, and each further press would take it farther out.
            if depth > (RUNAWAY * earlier_depth).max(GROOVE_DEPTH * mean_edge(&corners)) {
                moved.into_iter().rev().for_each(|(node, before)| self.mesh.points[node] = before);
                break;
            }
            (earlier_depth, moved) = (depth, Moved::new());
            let inward = -triangle::unit(triangle::area_vector(&corners));
            let shift = (depth + CLEARANCE * mean_edge(&corners)) / weights.norm_squared();
            let is_pressed = |&(_, &weight): &(usize, &f64)| weight > 0.0 && press < MAX_PRESSES;
            let mut has_moved = false;
            for (node, &weight) in face.into_iter().zip(&weights).filter(is_pressed) {
                has_moved |= self.push(node, inward * (shift * weight), &mut moved);
            }
            if !has_moved {
                break;
            }
        }
        false
    }

    /// Moves `node` by `step`, after the nodes that are in its way, such as the far side of a wall.
    fn push(&mut self, node: usize, step: Vector3<f64>, moved: &mut Moved) -> bool {
        let goal = self.mesh.points[node] + step;
        let is_squashed = |&face: &[usize; 3]| {
            Base::new(&self.mesh.corners(face)).distortion(&goal) > YIELDING_DISTORTION
        };
        let mut in_way: Vec<_> = self.mesh.solid_link(node).filter(is_squashed).flatten().collect();
        in_way.sort_unstable();
        in_way.dedup();
        moved.extend(in_way.iter().chain([&node]).map(|&it| (it, self.mesh.points[it])));
        for other in in_way {
            self.hold(other, step);
        }
        self.hold(node, step)
    }

    /// Moves `node` by as much of `step` as its tetrahedra bear, and holds it there.
    fn hold(&mut self, node: usize, step: Vector3<f64>) -> bool {
        self.nodes[node].is_held |= self.nodes[node].pull.is_some();
        self.gather_bases([node; 2], 0.0);
        let here = self.mesh.points[node];
        let allowed = MAX_DISTORTION.max(self.worst_over_bases(&here));
        let Some(position) =
            [1.0, 0.5, 0.25].map(|share| here + step * share).into_iter().find(|p| {
                self.worst_over_bases(p) <= allowed && self.keeps_boundary_unfolded([node; 2], p)
            })
        else {
            return false;
        };
        self.mesh.points[node] = position;
        true
    }

    /// Slivers are collapsed, but no node lets go of the surface, which would undo the pressing.
    fn relax(&mut self, round: usize) {
        self.slivers().into_iter().for_each(|sliver| self.rescue(sliver, round.min(1)));
        self.refit(WORTH_FLIPPING[0]);
    }
}
