//! From trees of arteries to a circuit: the veins that run beside them, and the capillaries between.

mod tree;

use std::f64::consts::PI;

use nalgebra::{Point3, Vector3};

use super::flow::{self, VISCOSITY};
use super::{ARTERIAL_PRESSURE, Node, Segment, VENOUS_PRESSURE, VesselKind, Vessels};
use crate::curve::perpendicular;
pub(super) use tree::Tree;

/// The shear stress on the wall of an artery in Pa, which sets its flow: 20 ml a minute at a radius of 1 mm.
const WALL_SHEAR: f64 = 1.5;
/// At least this share of the fall in pressure is left to the capillaries.
const CAPILLARY_SHARE: f64 = 0.3;
/// A vein is this many times as wide as an artery with the same flow.
const VEIN_WIDTH: f64 = 1.3;
/// It runs this many of its artery's radii beside it, and this many mm more.
const VEIN_DISTANCE: f64 = 2.6;
const VEIN_GAP: f64 = 0.2;
/// It does not follow every turn of its artery, and has segments of about this many mm.
const VEIN_STEP: f64 = 1.2;

/// The `arteries` with their capillaries and veins, all listed the way that the blood flows. A vessel
/// that nothing would drain is left out.
pub(super) fn close(mut arteries: Tree<'_>) -> Vessels {
    let mut veins = companions(&arteries);
    let drains = drain(&mut arteries, &mut veins);
    let [inflow, outflow] = [(&arteries, 1.0), (&veins, VEIN_WIDTH)].map(|(tree, width)| {
        let shares = tree.shares();
        (Vec::from_iter(shares.iter().map(|share| width * share.cbrt())), shares)
    });
    let [supply, drainage] =
        [(&arteries, &inflow), (&veins, &outflow)].map(|(tree, (radii, shares))| flow::Tree {
            parents: &tree.parents,
            nodes: &tree.nodes,
            shares,
            radii,
        });
    let head = ARTERIAL_PRESSURE - VENOUS_PRESSURE;
    let most = (1.0 - CAPILLARY_SHARE) * head / (supply.greatest_fall() + drainage.greatest_fall());
    let unit_flow = most.min(PI * WALL_SHEAR / (4.0 * VISCOSITY));

    let (falls, rises, first_vein) = (supply.falls(), drainage.falls(), arteries.nodes.len());
    let artery = |it: Segment| Segment { kind: arteries.kinds[it.nodes[1]], ..it };
    let capillaries = |&[tip, vein]: &[usize; 2]| {
        let flow = unit_flow * arteries.endings[tip];
        let ends =
            [ARTERIAL_PRESSURE - unit_flow * falls[tip], VENOUS_PRESSURE + unit_flow * rises[vein]];
        let length = (arteries.position(tip) - veins.position(vein)).norm().max(f64::EPSILON);
        Segment {
            nodes: [tip, first_vein + vein],
            radius: (8.0 * VISCOSITY * length * flow / (PI * (ends[0] - ends[1]))).powf(0.25),
            flow,
            pressure: ends[0].midpoint(ends[1]),
            kind: VesselKind::Capillaries,
        }
    };
    let vein = |it: Segment| Segment {
        nodes: [it.nodes[1], it.nodes[0]].map(|node| first_vein + node),
        flow: -it.flow,
        kind: VesselKind::Vein,
        ..it
    };
    let segments = (supply.perfuse(ARTERIAL_PRESSURE, unit_flow).into_iter().map(artery))
        .chain(drains.iter().map(capillaries))
        .chain(drainage.perfuse(VENOUS_PRESSURE, -unit_flow).into_iter().rev().map(vein));
    without_unused_nodes(
        &[&arteries.nodes[..], &veins.nodes].concat(),
        segments.filter(|it| it.flow > 0.0),
    )
}

/// A vein beside each artery but the superficial ones, listed from where it leaves the organ.
fn companions<'a>(arteries: &Tree<'a>) -> Tree<'a> {
    let (organ, shares, mut veins) = (arteries.organ, arteries.shares(), Tree::new(arteries.organ));
    // For each node of the arteries, the last node of its vein, and the side on which that runs.
    let mut followed: Vec<Option<(usize, Vector3<f64>)>> = Vec::with_capacity(shares.len());
    for (number, node) in arteries.nodes.iter().enumerate() {
        let before = arteries.parents[number].map(|parent| (parent, followed[parent]));
        let beside = |side: Vector3<f64>, start: Point3<f64>| {
            let offset = side * (VEIN_DISTANCE * shares[number].cbrt() + VEIN_GAP);
            let places = [1.0, 0.5, 0.1].map(|share| node.position + offset * share);
            places.into_iter().find(|place| !organ.is_occluded(&start, &(place - start), 1.05))
        };
        followed.push(match before {
            _ if arteries.kinds[number] == VesselKind::Superficial || shares[number] == 0.0 => None,
            None => {
                // Beside an artery that enters the organ, and not over it.
                let side = perpendicular(&(node.surface - node.position), &Vector3::z());
                beside(side, node.position).map(|at| (veins.plant(at, VesselKind::Vein), side))
            }
            Some((_, None)) => None,
            Some((parent, Some((last, side)))) => {
                let side = perpendicular(&(node.position - arteries.position(parent)), &side);
                let start = veins.position(last);
                let is_due = |place: &Point3<f64>| (place - start).norm() > VEIN_STEP;
                let place = beside(side, start).filter(is_due);
                Some((veins.lay(last, place.as_slice(), VesselKind::Vein), side))
            }
        });
    }
    veins
}

/// Pairs each ending of the `arteries` with the nearest node of the `veins` in sight, which takes its flow.
fn drain(arteries: &mut Tree<'_>, veins: &mut Tree<'_>) -> Vec<[usize; 2]> {
    let (sources, mut drains) = (veins.sources(|_| true), Vec::new());
    for (tip, ending) in arteries.endings.iter_mut().enumerate().filter(|it| *it.1 > 0.0) {
        match sources.in_sight_of(&arteries.nodes[tip].position) {
            Some(vein) => {
                veins.endings[vein] += *ending;
                drains.push([tip, vein]);
            }
            None => *ending = 0.0,
        }
    }
    drains
}

fn without_unused_nodes(nodes: &[Node], segments: impl Iterator<Item = Segment>) -> Vessels {
    let (mut numbers, mut used) = (vec![None; nodes.len()], Vec::new());
    let mut number = |node: usize| {
        *numbers[node].get_or_insert_with(|| {
            used.push(nodes[node]);
            used.len() - 1
        })
    };
    let segments = segments.map(|it| Segment { nodes: it.nodes.map(&mut number), ..it }).collect();
    Vessels::new(used, segments)
}
