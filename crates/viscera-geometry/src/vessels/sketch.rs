//! The centre lines of the trees while they grow, before they have radii.

use std::ops::Range;

use nalgebra::{Point3, Vector3};
use viscera_core::Rng;

use super::Vessels;
use super::tissue::{Extent, Spot, Tissue};
use crate::buckets::Buckets;
use crate::geodesic::EdgeGraph;

/// The length of a segment, as a share of the local spacing.
pub(super) const STEP: f64 = 0.3;
/// A side branch of fewer segments than this would look like a thorn.
const SHORTEST_TWIG: usize = 3;
/// A feeder serves its own tumour: no tree that spreads over more spacings than this starts from it.
const FEEDER_REACH: f64 = 5.5;
/// A trunk has no branch on its first few segments, so that a tree is not a star.
pub(super) const BARE_TRUNK: usize = 6;
/// The tip of a given vessel is carried on by this many segments before anything else grows.
const ONWARD_STEPS: usize = 5;

/// A point of a centre line. Parents come before their children.
#[derive(Debug, Clone)]
pub(super) struct Joint {
    pub spot: Spot,
    /// The direction of the flow; zero at a root.
    pub heading: Vector3<f64>,
    pub parent: Option<usize>,
    pub children: u8,
    /// The number of segments between the root and here.
    pub rank: usize,
    /// If it belongs to a vessel that was given, and so neither moves nor changes.
    pub given: Option<Given>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Given {
    /// Of the segment that ends here.
    radius: f64,
    is_in_tissue: bool,
}

impl Joint {
    /// Whether a vessel may leave from here: no joint has more than two children.
    pub(super) fn can_sprout(&self) -> bool {
        self.given.is_none_or(|given| given.is_in_tissue)
            && (self.children == 0 || (self.children == 1 && self.rank >= BARE_TRUNK))
    }
}

pub(super) struct Sketch<'a> {
    pub tissue: &'a Tissue,
    pub joints: Vec<Joint>,
    /// The joints of the feeders.
    feeder_joints: Range<usize>,
    /// Per feeder, the ball that is left to it, about the size of a polyp's head: the centre and the radius.
    territories: Vec<(Point3<f64>, f64)>,
    buckets: Buckets,
}

impl<'a> Sketch<'a> {
    pub(super) fn new(tissue: &'a Tissue) -> Self {
        Self {
            tissue,
            joints: Vec::new(),
            feeder_joints: 0..0,
            territories: Vec::new(),
            buckets: Buckets::new(&tissue.bounds, 8.0 * tissue.spacing),
        }
    }

    /// Prepares for searches that reach about `scale` spacings.
    pub(super) fn focus(&mut self, scale: f64) {
        self.buckets = Buckets::new(&self.tissue.bounds, scale * self.tissue.spacing);
        for (number, joint) in self.joints.iter().enumerate() {
            self.buckets.insert(number, &joint.spot.position, 0.0);
        }
    }

    /// The joints within `reach` of `spot`, with their distances. Those on a wall that faces it are left out.
    pub(super) fn around(&self, spot: &Spot, reach: f64) -> impl Iterator<Item = (usize, f64)> {
        self.buckets.near(&spot.position, reach).filter_map(move |number| {
            let other = &self.joints[number].spot;
            let squared = (other.position - spot.position).norm_squared();
            (squared <= reach * reach && other.normal.dot(&spot.normal) > -0.3)
                .then(|| (number, squared.sqrt()))
        })
    }

    /// Whether a tree that spreads over `scale` spacings may start from `joint`.
    pub(super) fn can_bear(&self, joint: usize, scale: f64) -> bool {
        self.joints[joint].can_sprout()
            && (!self.feeder_joints.contains(&joint) || scale <= FEEDER_REACH)
    }

    /// Whether trees that spread over `scale` spacings must leave `spot` to a feeder.
    pub(super) fn is_left_to_feeder(&self, spot: &Spot, scale: f64) -> bool {
        scale > FEEDER_REACH
            && self
                .territories
                .iter()
                .any(|(centre, radius)| (spot.position - centre).norm() < *radius)
    }

    /// Starts a tree at `spot`, or as near as the tissue allows.
    pub(super) fn plant(&mut self, spot: Spot) -> Option<usize> {
        let spot = self.tissue.settle(&spot.position)?;
        Some(self.push_root(spot))
    }

    /// Takes `trunks` as they are, and carries on each of their tips that lies in the tissue. It comes before all else.
    /// Returns whether anything can grow from them.
    pub(super) fn adopt(&mut self, trunks: &Vessels) -> bool {
        let mut joints = vec![None; trunks.nodes().len()];
        for segment in trunks.segments() {
            let mut parent = None;
            for node in segment.nodes {
                parent = Some(*joints[node].get_or_insert_with(|| {
                    self.push_given(parent, trunks.nodes()[node].position, segment.radius)
                }));
            }
        }
        let is_supplied = self.joints.iter().any(Joint::can_sprout);
        for mut tip in 0..self.joints.len() {
            for _ in 0..ONWARD_STEPS {
                let joint = &self.joints[tip];
                let is_free = joint.children == 0 && joint.can_sprout();
                let Some(next) = is_free.then(|| self.step(&joint.spot, &joint.heading)).flatten()
                else {
                    break;
                };
                tip = self.extend(tip, next);
            }
        }
        self.feeder_joints = self.joints.len()..self.joints.len();
        is_supplied
    }

    fn push_given(&mut self, parent: Option<usize>, position: Point3<f64>, radius: f64) -> usize {
        let settled =
            self.tissue.settle(&position).filter(|_| self.tissue.index.contains(&position));
        let spacing = settled.map_or(self.tissue.spacing, |spot| spot.spacing);
        let spot = Spot { position, normal: Vector3::zeros(), spacing };
        let joint = match parent {
            Some(parent) => self.extend(parent, spot),
            None => self.push_root(spot),
        };
        self.joints[joint].given = Some(Given { radius, is_in_tissue: settled.is_some() });
        joint
    }

    fn push_root(&mut self, spot: Spot) -> usize {
        self.push(Joint {
            spot,
            heading: Vector3::zeros(),
            parent: None,
            children: 0,
            rank: 0,
            given: None,
        })
    }

    /// Starts trees in tissue that has no vessel within `scale` spacings.
    pub(super) fn plant_apart(&mut self, scale: f64, rng: &mut Rng) {
        self.focus(scale);
        for _ in 0..(8.0 * self.tissue.capacity(scale)) as usize + 8 {
            let free = |spot: &Spot| {
                !self.is_left_to_feeder(spot, scale)
                    && self.around(spot, scale * spot.spacing).all(|(joint, distance)| {
                        self.feeder_joints.contains(&joint)
                            && distance > FEEDER_REACH * spot.spacing
                    })
            };
            if let Some(spot) = self.tissue.draw(rng).filter(free) {
                self.plant(spot);
            }
        }
    }

    /// Where one segment from `start` along `heading` ends, unless the tissue bars the way.
    pub(super) fn step(&self, start: &Spot, heading: &Vector3<f64>) -> Option<Spot> {
        let length = STEP * start.spacing;
        let end =
            self.tissue.settle_from(start, &(start.position + start.along(heading)? * length))?;
        ((end.position - start.position).norm() > 0.3 * length).then_some(end)
    }

    /// Adds a segment from `from` to `spot`.
    pub(super) fn extend(&mut self, from: usize, spot: Spot) -> usize {
        let parent = &mut self.joints[from];
        parent.children = parent.children.saturating_add(1);
        let heading =
            (spot.position - parent.spot.position).try_normalize(0.0).unwrap_or(parent.heading);
        let rank = parent.rank + 1;
        self.push(Joint { spot, heading, parent: Some(from), children: 0, rank, given: None })
    }

    /// Lays a trunk along `line`. On a surface it takes the shortest way between the line's ends.
    pub(super) fn lay_feeder(&mut self, line: &[Point3<f64>]) {
        let (Some(first), Some(last)) = (line.first(), line.last()) else { return };
        let waypoints = match self.tissue.extent {
            Extent::Volume => line.to_vec(),
            Extent::Surface => {
                let mesh = self.tissue.index.mesh();
                let vertex_at = |point| {
                    Some(mesh.triangles()[self.tissue.index.closest_point(point)?.triangle][0])
                };
                let (Some(from), Some(to)) = (vertex_at(first), vertex_at(last)) else { return };
                let path = EdgeGraph::new(mesh).shortest_path(from, to);
                path.into_iter().map(|vertex| mesh.vertices()[vertex]).collect()
            }
        };
        let Some(root) = waypoints.first().and_then(|start| self.tissue.settle(start)) else {
            return;
        };
        let Some(mut tip) = self.plant(root) else { return };
        for waypoint in &waypoints {
            let away = |spot: &Spot| (waypoint - spot.position).norm();
            while let here = self.joints[tip].spot
                && away(&here) > 3.0 * STEP * here.spacing
                && let Some(next) = self.step(&here, &(waypoint - here.position))
                && away(&next) < away(&here) - 0.1 * STEP * here.spacing
            {
                tip = self.extend(tip, next);
            }
        }
        self.feeder_joints.end = self.joints.len();
        self.territories.push((last.lerp(first, 0.35), 0.42 * (last - first).norm()));
    }

    /// The joints, without the twigs that were cut short and the roots from which nothing grew.
    pub(super) fn into_joints(mut self) -> Vec<Joint> {
        let mut pruned = vec![false; self.joints.len()];
        for tip in (0..self.joints.len()).rev() {
            if pruned[tip] || self.joints[tip].children > 0 {
                continue;
            }
            let upstream: Vec<usize> =
                std::iter::successors(Some(tip), |&joint| self.joints[joint].parent)
                    .take(SHORTEST_TWIG)
                    .collect();
            if let Some(fork) = upstream.iter().position(|&joint| self.joints[joint].children == 2)
                && upstream[..fork].iter().all(|&joint| self.joints[joint].given.is_none())
            {
                upstream[..fork].iter().for_each(|&joint| pruned[joint] = true);
                self.joints[upstream[fork]].children = 1;
            }
        }
        let mut renumbered = Vec::with_capacity(self.joints.len());
        let mut kept = Vec::with_capacity(self.joints.len());
        for (joint, pruned) in self.joints.into_iter().zip(pruned) {
            renumbered.push(kept.len());
            if !pruned && (joint.parent.is_some() || joint.children > 0) {
                kept.push(Joint { parent: joint.parent.map(|parent| renumbered[parent]), ..joint });
            }
        }
        kept
    }

    fn push(&mut self, joint: Joint) -> usize {
        self.buckets.insert(self.joints.len(), &joint.spot.position, 0.0);
        self.joints.push(joint);
        self.joints.len() - 1
    }
}

/// The number of tips that each joint supplies.
pub(super) fn tips_downstream(joints: &[Joint]) -> Vec<f64> {
    let mut tips = vec![0.0; joints.len()];
    for (number, joint) in joints.iter().enumerate().rev() {
        if joint.children == 0 {
            tips[number] = 1.0;
        }
        if let Some(parent) = joint.parent {
            tips[parent] += tips[number];
        }
    }
    tips
}

/// The radius of the segment that ends in each joint. By Murray's law its cube is the sum of the cubes of its daughters'
/// radii; but a given vessel keeps its own, and none that grows from it is wider.
pub(super) fn radii(joints: &[Joint], tips: &[f64], tip_radius: f64) -> Vec<f64> {
    let mut radii = Vec::with_capacity(joints.len());
    for (joint, tips) in joints.iter().zip(tips) {
        let widest = joint.parent.map_or(f64::INFINITY, |parent| radii[parent]);
        radii.push(joint.given.map_or(widest.min(tip_radius * tips.cbrt()), |given| given.radius));
    }
    radii
}

/// A sideways drift of a growing tip that changes gradually: an Ornstein-Uhlenbeck process.
pub(super) struct Drift {
    bend: Vector3<f64>,
    memory: f64,
}

impl Drift {
    /// A drift of about unit length that is forgotten after `steps` steps.
    pub(super) fn new(steps: f64, rng: &mut Rng) -> Self {
        Self { bend: rng.direction(), memory: 1.0 - 1.0 / steps.max(1.0) }
    }

    pub(super) fn next(&mut self, rng: &mut Rng) -> Vector3<f64> {
        self.bend =
            self.bend * self.memory + rng.direction() * (1.0 - self.memory * self.memory).sqrt();
        self.bend
    }
}
