//! The course of the grown vessels: eased at their forks, made tortuous, and sunk below the surface.

use std::f64::consts::TAU;

use nalgebra::{Point3, Vector3};
use viscera_core::Rng;
use viscera_core::internal::parallel::*;

use super::network::Node;
use super::sketch::{Joint, STEP};
use super::tissue::{Extent, Tissue};

const EASING_PASSES: usize = 5;

/// The nodes of the finished trees. `tips` and `radii` belong to the segment that ends in each joint.
pub(super) fn lay_out(
    tissue: &Tissue,
    joints: &[Joint],
    tips: &[f64],
    radii: &[f64],
    tortuosity: f64,
    rng: &mut Rng,
) -> Vec<Node> {
    let eased = ease(joints, radii);
    let windings = wind(joints, tips, tortuosity, rng);
    let place = |number: usize| {
        let (joint, winding) = (&joints[number], &windings[number]);
        let moved = || tissue.settle_from(&joint.spot, &(eased[number] + winding.offset));
        let spot = joint.given.is_none().then(moved).flatten().unwrap_or(joint.spot);
        match tissue.extent {
            Extent::Volume => {
                let surface = tissue
                    .index
                    .closest_point(&spot.position)
                    .map_or(spot.position, |foot| foot.position);
                Node { position: spot.position, surface, depth: (spot.position - surface).norm() }
            }
            Extent::Surface => {
                // A tree comes up from deep in the wall, and dips and rises along its way.
                let emerging = 0.9 * (-(joint.rank as f64) * STEP / 2.0).exp();
                let wanted =
                    radii[number] + spot.spacing * (emerging + 0.02 + 0.3 * winding.dip.powi(2));
                let start = spot.position - spot.normal * (0.01 * wanted);
                let far_side = tissue.index.cast_ray(&start, &-spot.normal, 2.0 * wanted);
                let depth = far_side.map_or(wanted, |hit| 0.5 * hit.distance);
                Node {
                    position: spot.position - spot.normal * depth,
                    surface: spot.position,
                    depth,
                }
            }
        }
    };
    (0..joints.len()).into_par_iter().map(place).collect()
}

/// Lets each segment pull with its cross-section, as in Murray's (1926) condition for the cheapest fork. A trunk
/// then runs smoothly past its twigs, and equal daughters part evenly.
fn ease(joints: &[Joint], radii: &[f64]) -> Vec<Point3<f64>> {
    let mut positions: Vec<Point3<f64>> = joints.iter().map(|joint| joint.spot.position).collect();
    for _ in 0..EASING_PASSES {
        let mut pulls = vec![(Vector3::zeros(), 0.0); joints.len()];
        for (number, joint) in joints.iter().enumerate() {
            let Some(parent) = joint.parent else { continue };
            let section = radii[number].powi(2);
            for (end, other) in [(number, parent), (parent, number)] {
                pulls[end].0 += (positions[other] - positions[end]) * section;
                pulls[end].1 += section;
            }
        }
        for ((position, joint), (pull, total)) in positions.iter_mut().zip(joints).zip(pulls) {
            if joint.parent.is_some() && joint.children > 0 && joint.given.is_none() {
                *position += pull * (0.6 / total);
            }
        }
    }
    positions
}

/// The state of a vessel's winding at one joint.
#[derive(Clone, Copy)]
struct Winding {
    /// The phases of a long and a short wave sideways, and of the wave in depth.
    phases: Vector3<f64>,
    /// How tortuous this vessel is: a few are much more so than most.
    vigour: f64,
    /// The direction in which it swings.
    side: Vector3<f64>,
    offset: Vector3<f64>,
    /// From 0 (shallow) to 1 (deep).
    dip: f64,
}

/// Sideways waves whose length grows with the vessel's radius. At a fork the larger daughter carries them on.
fn wind(joints: &[Joint], tips: &[f64], tortuosity: f64, rng: &mut Rng) -> Vec<Winding> {
    let mut windings: Vec<Winding> = Vec::with_capacity(joints.len());
    for (number, joint) in joints.iter().enumerate() {
        let mut winding = Winding {
            phases: Vector3::from_fn(|_, _| rng.range(0.0..TAU)),
            vigour: 0.5 + 1.5 * rng.uniform().powi(3),
            side: rng.direction(),
            offset: Vector3::zeros(),
            dip: rng.uniform(),
        };
        if let Some(parent) = joint.parent.filter(|_| joint.given.is_none()) {
            let before = windings[parent];
            if 2.0 * tips[number] > tips[parent] {
                winding = before;
            }
            let wavelength = 2.0 * tips[number].powf(0.19);
            let rates = Vector3::new(
                0.4 * rng.range(0.0..2.0),
                rng.range(0.2..1.8),
                0.22 * rng.range(0.0..2.0),
            );
            winding.phases += rates * (TAU * STEP / wavelength);
            let across = joint.spot.normal.cross(&joint.heading).try_normalize(0.5);
            let carried = (winding.side - joint.heading * winding.side.dot(&joint.heading))
                .try_normalize(0.0);
            winding.side = across.or(carried).unwrap_or_default();
            let swing = 0.08 * winding.phases.x.sin() + 0.085 * winding.phases.y.sin();
            let offset = winding.side
                * (swing * tortuosity * winding.vigour * wavelength * joint.spot.spacing);
            winding.offset = before.offset.lerp(&offset, 0.45);
            winding.dip = before.dip + 0.25 * (0.5 + 0.5 * winding.phases.z.sin() - before.dip);
        }
        windings.push(winding);
    }
    windings
}
