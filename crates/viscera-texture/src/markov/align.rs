//! Sliding whole patches into register with their neighbours.
//!
//! A doubling of the scale leaves every patch an even number of pixels from its place in the
//! exemplar, and no change of a single site can mend that. One step at each scale lets a vessel meet
//! its continuation.

use std::collections::BTreeMap;

use viscera_core::Seed;
use viscera_core::internal::parallel::*;

use super::canvas::{Canvas, Cell, Offset};
use super::lines::Lines;

const STEPS: [Offset; 9] =
    [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)];
/// Patches move in this many turns, so that two neighbours seldom step past each other.
const TURNS: usize = 3;
/// What the crowding of lines costs, as a multiple of a patch's least mismatch.
const CROWDING_COST: f32 = 15.0;
/// No step is taken whose mismatch is this multiple of the least, or stripes and bricks, whose edges
/// belong in line, would be put out of register.
const WORST_STEP: f32 = 1.5;

/// Moves each patch of `canvas` by the step that makes it match best along its seams. With
/// `break_lines`, a step is preferred that keeps its straight edges out of line with others.
pub(super) fn align_patches(canvas: &mut Canvas<1>, break_lines: bool, seed: Seed) {
    let patches = label_patches(canvas);
    let mut lines = break_lines.then(|| Lines::new(canvas, &patches));
    let probes = seam_probes(canvas);
    for turn in 0..TURNS {
        let is_due = |patch: usize| (seed.index(patch).uniform() * TURNS as f64) as usize == turn;
        let due: Vec<usize> =
            probes.iter().copied().filter(|&site| is_due(patches[site])).collect();
        let mut chosen = vec![0u8; patches.len()];
        for (patch, mismatches) in seam_mismatches(canvas, &patches, &due) {
            chosen[patch] = match &mut lines {
                None => best_step(mismatches, |_| 0.0),
                Some(lines) => {
                    lines.lift(patch);
                    let number = best_step(mismatches, |step| lines.crowding(patch, step));
                    lines.lay(patch, STEPS[usize::from(number)]);
                    number
                }
            };
        }
        let level = canvas.level;
        canvas.cells.par_iter_mut().zip(&patches).for_each(|(cell, &patch)| {
            let (x, y) = STEPS[usize::from(chosen[patch])];
            if let Some(source) = level.shift(cell.source, x, y).filter(|_| !cell.pinned) {
                *cell = Cell::new(level, source, cell.temperature);
            }
        });
    }
}

/// The place in `STEPS` of the step that costs least.
fn best_step(mismatches: [f32; 9], crowding: impl Fn(Offset) -> f32) -> u8 {
    let least = mismatches.into_iter().fold(f32::INFINITY, f32::min);
    let fitting = (0..).zip(STEPS).zip(mismatches).filter(|&(_, m)| m <= WORST_STEP * least);
    let costs =
        fitting.map(|((number, step), m)| (number, m + CROWDING_COST * least * crowding(step)));
    costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(number, _)| number)
}

/// Names the patch of each site by how far it lies from its place in the exemplar.
fn label_patches(canvas: &Canvas<1>) -> Vec<usize> {
    let lattice = canvas.lattice;
    let label = |(index, cell): (usize, &Cell)| {
        let ([x, y, _], from) = (lattice.site(index), canvas.level.position(cell.source));
        let [width, height, _] = lattice.size;
        lattice.index([(from.0 + width - x) % width, (from.1 + height - y) % height, 0])
    };
    canvas.cells.par_iter().enumerate().map(label).collect()
}

/// A quarter of the free sites that lie along seams.
fn seam_probes(canvas: &Canvas<1>) -> Vec<usize> {
    let is_probe = |&index: &usize| {
        let site = canvas.lattice.site(index);
        site.iter().all(|i| i % 2 == 0)
            && !canvas.cells[index].pinned
            && !canvas.is_within_patch(site)
    };
    (0..canvas.cells.len()).into_par_iter().filter(is_probe).collect()
}

/// For each patch that has `probes`, its mismatch with the other patches after each step.
fn seam_mismatches(
    canvas: &Canvas<1>,
    patches: &[usize],
    probes: &[usize],
) -> BTreeMap<usize, [f32; 9]> {
    let level = canvas.level;
    let measure = |&site: &usize| {
        let [around] = canvas.surroundings(canvas.lattice.site(site));
        let window = around.window_of(|other| patches[other] != patches[site]);
        let source = canvas.cells[site].source;
        STEPS.map(|(x, y)| level.mismatch(&window, level.shift(source, x, y).unwrap_or(source)))
    };
    let mismatches: Vec<_> = probes.par_iter().map(measure).collect();
    let mut totals = BTreeMap::<usize, [f32; 9]>::new();
    for (&site, mismatch) in probes.iter().zip(mismatches) {
        let total = totals.entry(patches[site]).or_default();
        total.iter_mut().zip(mismatch).for_each(|(sum, part)| *sum += part);
    }
    totals
}
