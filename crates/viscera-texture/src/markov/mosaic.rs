//! The state from which the coarsest scale of an image is relaxed.
//!
//! From white noise, iterated conditional modes converge on the flattest part of the exemplar, which
//! matches noise best. So the start is a mosaic of small patches, each chosen as a whole to suit its
//! neighbours and to use the exemplar evenly.

use viscera_core::Seed;

use super::canvas::{Canvas, Cell, Offset};
use crate::search::{RADIUS, Source, Usage};

/// The mean distance between the centres of patches.
const SPACING: f64 = 3.5;
/// How far a centre strays, as a share of the spacing. Every site stays within a window of one.
const JITTER: f64 = 0.4;
/// How often each patch is chosen.
const ROUNDS: usize = 6;
/// The share of a round's overuse that stays in the penalty.
const BIAS_RATE: f32 = 0.3;
/// The mismatch that counts as much as the expected use of a pixel.
const EVENNESS: f32 = 3.0;
/// The penalty of a masked or outside pixel. It is low, or the exemplar's edge would go unused.
const MISSING_PENALTY: f32 = 1.3;

/// The free sites nearest to a centre, with their offsets from it.
struct Patch {
    centre: [usize; 3],
    members: Vec<(usize, Offset)>,
}

/// Fills the free sites of `canvas`, which are hot, with patches centred on some of `sources`.
pub(super) fn lay_mosaic(canvas: &mut Canvas<1>, sources: &[Source], seed: Seed) {
    let level = canvas.level;
    let mut patches = voronoi_patches(canvas, seed.split("centres"));
    let mut usage = Usage::new(level, 1, patches.iter().map(|patch| patch.members.len()).sum());
    let mut rng = seed.rng();
    for round in 0..ROUNDS {
        rng.shuffle(&mut patches);
        for Patch { centre, members } in &patches {
            if round > 0 {
                for &(site, _) in members {
                    usage.remove(canvas.cells[site].source);
                    canvas.cells[site].temperature = 1.0;
                }
            }
            let window = canvas.surroundings(*centre)[0].window_of(|_| true);
            let cost = |centre: Source| {
                let penalty = |&(_, (x, y)): &(usize, Offset)| {
                    level
                        .shift(centre, x, y)
                        .map_or(MISSING_PENALTY, |source| usage.penalty(source))
                };
                let mean_penalty = members.iter().map(penalty).sum::<f32>() / members.len() as f32;
                level.mismatch(&window, centre) + EVENNESS * mean_penalty
            };
            let costs = sources.iter().map(|&source| (cost(source), source));
            let Some((_, best)) = costs.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
            for &(site, (x, y)) in members {
                let source = level.shift(best, x, y).unwrap_or(best);
                canvas.cells[site] = Cell::new(level, source, 0.0);
                usage.add(source);
            }
        }
        usage.update_biases(BIAS_RATE);
    }
}

/// The cells around a jittered grid of centres.
fn voronoi_patches(canvas: &Canvas<1>, seed: Seed) -> Vec<Patch> {
    let lattice = canvas.lattice;
    let counts = [0, 1].map(|axis| (lattice.size[axis] as f64 / SPACING).ceil() as usize);
    let reach = -(RADIUS as isize)..=RADIUS as isize;
    let mut rng = seed.rng();
    let mut nearest = vec![(f64::INFINITY, 0, (0, 0)); lattice.count()];
    let mut patches = Vec::new();
    for number in 0..counts[0] * counts[1] {
        let [x, y] = [(0, number % counts[0]), (1, number / counts[0])].map(|(axis, cell)| {
            let place = cell as f64 + 0.5 + rng.range(-JITTER..JITTER);
            place * lattice.size[axis] as f64 / counts[axis] as f64
        });
        let centre = [x as usize, y as usize, 0];
        let [around] = canvas.surroundings(centre);
        for offset in reach.clone().flat_map(|down| reach.clone().map(move |right| (right, down))) {
            let apart = |step: isize, place: f64| (step as f64 + 0.5 - place.fract()).powi(2);
            let distance = apart(offset.0, x) + apart(offset.1, y);
            if let Some(site) = around.index(offset).filter(|&site| distance < nearest[site].0) {
                nearest[site] = (distance, number, offset);
            }
        }
        patches.push(Patch { centre, members: Vec::new() });
    }
    for (site, (_, number, offset)) in nearest.into_iter().enumerate() {
        if !canvas.cells[site].pinned {
            patches[number].members.push((site, offset));
        }
    }
    patches.retain(|patch| !patch.members.is_empty());
    patches
}
