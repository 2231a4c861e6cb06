//! A stochastic, parametric L-system, read by a turtle that keeps to the tissue.
//!
//! An apex `A(n)` is to end in `n` tips. The productions are
//!
//! ```text
//! A(n) -> F(k) [+A(k)] [-A(n - k)]    for n > 1, with k drawn between 1 and n / 2
//! A(1) -> F(1)
//! F    -> F [+A(n)]                   at random, for ever smaller n, where there is room
//! ```
//!
//! The turtle cuts off an apex that runs into another vessel or out of the tissue.

use std::collections::VecDeque;

use nalgebra::Vector3;
use viscera_core::{Cancelled, Progress, Rng};

use super::sketch::{BARE_TRUNK, Drift, STEP, Sketch};
use super::tissue::Spot;

/// How far the trees that bud in each pass may spread, in spacings.
const SPREADS: [f64; 5] = [30.0, 12.0, 5.0, 2.2, 1.0];

struct Apex {
    joint: usize,
    heading: Vector3<f64>,
    tips: f64,
}

pub(super) fn grow(
    sketch: &mut Sketch,
    rng: &mut Rng,
    progress: &Progress,
) -> Result<(), Cancelled> {
    for (pass, spread) in SPREADS.into_iter().enumerate() {
        progress.report("vessels", pass as f64 / SPREADS.len() as f64)?;
        if pass == 2 {
            // Tissue that the first trees never came near gets a supply of its own.
            sketch.plant_apart(SPREADS[1], rng);
        }
        sketch.focus((0.3 * spread).max(1.5));
        // Each bud takes its first step at once, so that its neighbours find the room gone.
        let mut apices = VecDeque::new();
        for joint in 0..sketch.joints.len() {
            let daughters =
                bud(sketch, joint, spread, rng).and_then(|apex| rewrite(sketch, &apex, rng));
            apices.extend(daughters.into_iter().flatten());
        }
        while let Some(apex) = apices.pop_front() {
            apices.extend(rewrite(sketch, &apex, rng).into_iter().flatten());
        }
    }
    Ok(())
}

/// The apex that buds at `joint`, if any: always at a bare root, and now and then on the side of a vessel.
fn bud(sketch: &Sketch, joint: usize, spread: f64, rng: &mut Rng) -> Option<Apex> {
    let at = &sketch.joints[joint];
    let tips = spread.powi(sketch.tissue.dimension()).round();
    let ahead = |heading: &Vector3<f64>, spacings: f64| {
        at.spot.position + heading * spacings * at.spot.spacing
    };
    if at.rank == 0 && at.children == 0 {
        // Of a few directions, the one that stays longest in the tissue.
        let strays = |heading: &Vector3<f64>| {
            let goal = ahead(heading, 0.3 * spread);
            sketch.tissue.settle(&goal).map_or(f64::INFINITY, |spot| (spot.position - goal).norm())
        };
        let headings = (0..6).filter_map(|_| at.spot.along(&rng.direction()));
        let (heading, _) = headings
            .map(|heading| (heading, strays(&heading)))
            .min_by(|a, b| a.1.total_cmp(&b.1))?;
        return Some(Apex { joint, heading, tips });
    }
    if !sketch.can_bear(joint, spread)
        || (at.children > 0 && rng.uniform() > STEP / (0.25 * spread).clamp(0.8, 2.5))
    {
        return None;
    }
    let heading = turn(
        &at.heading,
        &at.spot.across(&at.heading, rng),
        if at.children == 0 { 0.0 } else { 1.1 },
    );
    let room = (0.12 * spread).max(0.6);
    let probe = Spot { position: ahead(&heading, 1.4 * room), ..at.spot };
    sketch.around(&probe, room * at.spot.spacing).next().is_none().then_some(Apex {
        joint,
        heading,
        tips,
    })
}

/// Draws the apex's internode, and returns its daughters unless it was cut off or is a tip.
fn rewrite(sketch: &mut Sketch, apex: &Apex, rng: &mut Rng) -> Option<[Apex; 2]> {
    if !sketch.joints[apex.joint].can_sprout() {
        return None;
    }
    let minor = (0.5 * apex.tips * rng.uniform().powi(2)).ceil().max(1.0);
    let extent = |tips: f64| tips.powf(1.0 / f64::from(sketch.tissue.dimension()));
    let spacings = (0.7 + 0.45 * extent(minor)) * rng.range(0.7..1.3);
    let clearance = 0.45 + 0.06 * extent(apex.tips);
    let mut drift = Drift::new(2.0 + extent(apex.tips), rng);
    let wander = 0.3 / extent(apex.tips).sqrt();

    let (mut joint, mut heading, mut walked) = (apex.joint, apex.heading, 0.0);
    while walked < spacings || (apex.tips > 1.0 && sketch.joints[joint].rank < BARE_TRUNK) {
        let next =
            sketch.step(&sketch.joints[joint].spot, &(heading + drift.next(rng) * wander))?;
        let probe =
            Spot { position: next.position + heading * 1.3 * clearance * next.spacing, ..next };
        if sketch.around(&probe, clearance * next.spacing).next().is_some()
            || sketch.tissue.has_escaped(&next)
        {
            return None;
        }
        joint = sketch.extend(joint, next);
        heading = sketch.joints[joint].heading;
        walked += STEP;
    }
    let side = sketch.joints[joint].spot.across(&heading, rng);
    let daughter = |tips: f64, side: Vector3<f64>| Apex {
        joint,
        heading: turn(&heading, &side, murray_angle(tips / apex.tips)),
        tips,
    };
    (apex.tips > 1.0).then(|| [daughter(apex.tips - minor, -side), daughter(minor, side)])
}

fn turn(heading: &Vector3<f64>, side: &Vector3<f64>, angle: f64) -> Vector3<f64> {
    heading * angle.cos() + side * angle.sin()
}

/// The angle to its parent that costs least work, for a daughter that takes `share` of the flow (Murray, 1926).
fn murray_angle(share: f64) -> f64 {
    let area = |share: f64| share.powf(2.0 / 3.0);
    ((1.0 + area(share).powi(2) - area(1.0 - share).powi(2)) / (2.0 * area(share)))
        .clamp(-1.0, 1.0)
        .acos()
}

#[cfg(test)]
mod tests {
    use super::murray_angle;

    #[test]
    fn equal_daughters_leave_at_37_and_a_half_degrees_and_a_twig_at_a_right_angle() {
        assert!((murray_angle(0.5).to_degrees() - 37.47).abs() < 0.01);
        assert!((murray_angle(1e-9).to_degrees() - 90.0).abs() < 0.1);
    }
}
