//! The search on a whole organ, which has too many constants for a gene each.

use nalgebra::Point3;
use viscera_core::{Progress, Seed};
use viscera_mesh::Bounds;

use super::evolution::Evolution;
use crate::BodyError;
use crate::rig::{Rig, Trials};
use crate::springs::Network;

/// The body is halved this many times, into 16 patches.
const HALVINGS: u32 = 4;
const POPULATION: usize = 10;
const GENERATIONS: usize = 40;
/// A gene multiplies constants by this at most, and divides them by this at most.
const RANGE: f64 = 2.0;

/// Breeds two factors for each patch of `start`: one for its springs, one for its volume terms.
/// `start` is kept if they do no better under loads that they were not bred for.
pub(crate) fn refine(
    rig: &Rig,
    start: &Network,
    seed: Seed,
    progress: &Progress,
) -> Result<Network, BodyError> {
    let trials = rig.standard_trials(seed.split("loads"))?;
    let mut patches = vec![0; start.nodes.len()];
    halve(&mut Vec::from_iter(0..patches.len()), &start.nodes, HALVINGS, &mut patches);
    let springs = start.springs.iter().map(|term| 2 * patches[term.nodes[0]]);
    let genes: Vec<_> =
        springs.chain(start.volumes.iter().map(|term| 2 * patches[term.nodes[0]] + 1)).collect();

    let express = |genome: &[f64]| {
        let factors: Vec<_> = genome.iter().map(|gene| RANGE.powf(2.0 * gene - 1.0)).collect();
        start.scaled(genes.iter().map(|&gene| factors[gene]))
    };
    let error = |network: &Network, trials: &Trials| {
        rig.errors(network, trials).map_or(f64::INFINITY, |errors| errors.iter().sum())
    };
    let cost = |genome: &[f64]| error(&express(genome), &trials).powi(2);
    // The founders are evenly softer or stiffer than `start`, and one is `start` itself.
    let founder =
        |index: usize| vec![0.5 + 0.02 * (index as f64 - (POPULATION / 2) as f64); 2 << HALVINGS];
    let mut evolution = Evolution::new((0..POPULATION).map(founder), seed);
    evolution.run(GENERATIONS, &cost, progress)?;
    let bred = express(evolution.fittest());
    let fresh = rig.standard_trials(seed.split("check"))?;
    Ok(if error(&bred, &fresh) < error(start, &fresh) { bred } else { start.clone() })
}

/// Splits `nodes` across their longest side, and appends a bit to the number of each one's patch.
fn halve(nodes: &mut [usize], positions: &[Point3<f64>], times: u32, patches: &mut [usize]) {
    if times == 0 || nodes.is_empty() {
        return;
    }
    let points: Vec<_> = nodes.iter().map(|&node| positions[node]).collect();
    let axis = Bounds::of(&points).extent().imax();
    nodes.sort_by(|&a, &b| positions[a][axis].total_cmp(&positions[b][axis]));
    let (low, high) = nodes.split_at_mut(points.len() / 2);
    for (bit, half) in [low, high].into_iter().enumerate() {
        half.iter().for_each(|&node| patches[node] = 2 * patches[node] + bit);
        halve(half, positions, times - 1, patches);
    }
}
