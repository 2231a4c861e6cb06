//! The named arteries of the uterus: uterine, arcuate, radial, basal and spiral.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use nalgebra::{Point3, Vector3};
use viscera_core::Rng;

use super::wall::{Clearance, Wall};
use crate::curve::perpendicular;
use crate::vessels::VesselKind;
use crate::vessels::circuit::Tree;

/// The levels to which a uterine artery descends along the cervix and ascends toward the tube.
const ENDS: [f64; 2] = [-0.7, 0.63];
/// The level at which each pair of arcuate arteries leaves it, and how much higher they meet the midline.
const ARCUATE_LEVELS: [[f64; 2]; 10] = [
    [-0.68, -0.05],
    [-0.44, 0.0],
    [-0.2, 0.0],
    [0.06, 0.02],
    [0.18, 0.02],
    [0.3, 0.03],
    [0.42, 0.03],
    [0.51, 0.05],
    [0.58, 0.14],
    [0.63, 0.3],
];
/// The depths in mm of the uterine artery, and of the arcuate ones between the wall's outer and middle thirds.
const UTERINE_DEPTH: f64 = 2.2;
const ARCUATE_DEPTH: f64 = 4.6;
/// The goals along each of those arteries.
const GOALS: u32 = 32;
/// The distances in mm between radial arteries under the lining, and between the ends of their branches.
const RADIAL_SPACINGS: [f64; 2] = [6.0, 3.2];
/// A branch leaves a radial artery about this many mm short of the lining.
const BRANCH_LENGTH: f64 = 4.0;
/// The radii in mm of a spiral and a basal artery.
const SPIRAL_RADIUS: f64 = 0.06;
const BASAL_RADIUS: f64 = 0.05;
/// A spiral rises by this many mm in a turn of this many segments, and ends this far under the surface.
const PITCH: f64 = 1.3;
const SEGMENTS_PER_TURN: f64 = 5.0;
const COVER: f64 = 0.45;

const LARGE: Clearance = Clearance { margin: 1.2, avoids_lesions: true };
const SMALL: Clearance = Clearance { margin: 0.3, avoids_lesions: true };

/// Where a radial artery has reached the lining.
pub(super) struct RadialEnd {
    node: usize,
    /// The point of the surface over it.
    surface: Point3<f64>,
}

/// On each side, an artery that enters at the isthmus, winds up and down the border, and sends
/// arcuate arteries around the front and the back.
pub(super) fn lay_uterine_and_arcuate(tree: &mut Tree<'_>, wall: &Wall<'_>, rng: &mut Rng) {
    let shares = || (1..=GOALS).map(|goal| f64::from(goal) / f64::from(GOALS));
    for border in [0.0, PI] {
        let Some(entry) = wall.under_serosa(0.0, border, LARGE.margin) else { continue };
        let root = tree.plant(entry, VesselKind::Uterine);
        // The artery is one vessel until it lies at its depth.
        let inward = wall.way(entry, wall.under_serosa(0.0, border, UTERINE_DEPTH + 0.5), LARGE);
        let fork = tree.lay(root, &inward, VesselKind::Uterine);
        for end in ENDS {
            let (turns, swing) = (rng.range(4.0..7.0) * end, rng.range(0.05..0.11));
            let goals = shares().filter_map(|share| {
                let angle = border + swing * (TAU * turns * share).sin();
                wall.under_serosa(end * share, angle, UTERINE_DEPTH)
            });
            tree.lay(fork, &wall.way(tree.position(fork), goals, LARGE), VesselKind::Uterine);
        }

        let uterine = tree.sources(|kind| kind == VesselKind::Uterine);
        for ([level, rise], face) in
            ARCUATE_LEVELS.into_iter().flat_map(|it| [(it, 1.0), (it, -1.0)])
        {
            let (level, reach) = (level + rng.range(-0.03..0.03), rng.range(0.88..1.0));
            let (turns, phase) = (rng.range(1.5..3.5), rng.range(0.0..TAU));
            let goal = |share: f64| {
                let angle = face * FRAC_PI_2 * reach * share;
                let level = level + rise * share + 0.018 * (TAU * turns * share + phase).sin();
                let depth = UTERINE_DEPTH + (ARCUATE_DEPTH - UTERINE_DEPTH) * angle.sin().abs();
                wall.under_serosa(level, border + angle, depth)
            };
            let Some(source) = goal(0.0).and_then(|start| uterine.in_sight_of(&start)) else {
                continue;
            };
            let way = wall.way(tree.position(source), shares().skip(3).filter_map(goal), LARGE);
            tree.lay(source, &way, VesselKind::Arcuate);
        }
    }
}

/// Arteries from the arcuate ones straight in to the lining, and then their branches.
pub(super) fn lay_radial(
    tree: &mut Tree<'_>,
    wall: &Wall<'_>,
    lining_beyond: &dyn Fn(&Point3<f64>) -> Option<f64>,
    rng: &mut Rng,
) -> Vec<RadialEnd> {
    let (uterus, normals) = (wall.uterus, wall.uterus.mesh.vertex_normals());
    let is_healthy =
        |vertex: usize| uterus.lining[vertex] == 1.0 && uterus.lesion_share(vertex) < 0.1;
    let (mut taken, mut ends) = (Vec::new(), Vec::new());
    for spacing in RADIAL_SPACINGS {
        let sources = tree.sources(|kind| kind != VesselKind::Uterine);
        for vertex in uterus.spread(is_healthy, spacing, &mut taken, rng) {
            let (surface, inward) = (uterus.mesh.vertices()[vertex], -normals[vertex]);
            let thickness = lining_beyond(&surface).unwrap_or_default();
            let base = surface + inward * (thickness + SMALL.margin);
            let Some(source) = sources.nearest(&(base + inward * BRANCH_LENGTH)) else { continue };
            let start = tree.position(source);
            let bend = start.lerp(&base, 0.5) + rng.direction() * (0.07 * (base - start).norm());
            let way = wall.way(start, [bend, base], SMALL);
            // One that a myoma bars does not arrive, and its neighbours take over.
            if way.last().is_some_and(|end| (end - base).norm() < 1.0) {
                ends.push(RadialEnd { node: tree.lay(source, &way, VesselKind::Radial), surface });
            }
        }
    }
    ends
}

/// A straight twig along the base of the lining, and an artery that coils up through it.
pub(super) fn lay_basal_and_spiral(
    tree: &mut Tree<'_>,
    wall: &Wall<'_>,
    &RadialEnd { node, surface }: &RadialEnd,
    rng: &mut Rng,
) {
    let base = tree.position(node);
    let Some(up) = (surface - base).try_normalize(0.0) else { return };
    let side = perpendicular(&up, &rng.direction());
    if let Some(end) = wall.step(&base, side * 1.2 + up * 0.4, SMALL) {
        let tip = tree.lay(node, &[end], VesselKind::Basal);
        tree.end_with(tip, BASAL_RADIUS);
    }

    let height = (surface - base).norm() - COVER;
    let coil = rng.range(0.2..0.4) * (height / PITCH).min(1.0);
    let turned = |turns: f64| -> Vector3<f64> {
        let (sin, cos) = (TAU * turns).sin_cos();
        up * (PITCH * turns) + (side * (cos - 1.0) + up.cross(&side) * sin) * coil
    };
    let mut tip = node;
    for step in 1..=(height / PITCH * SEGMENTS_PER_TURN) as u32 {
        let (here, goal) = (tree.position(tip), base + turned(f64::from(step) / SEGMENTS_PER_TURN));
        let Some(next) = wall.step(&here, goal - here, SMALL) else { break };
        tip = tree.lay(tip, &[next], VesselKind::Spiral);
    }
    tree.end_with(tip, SPIRAL_RADIUS);
}
