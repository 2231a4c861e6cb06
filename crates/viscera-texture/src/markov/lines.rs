//! How strongly the edges within patches gather on whole rows and columns.
//!
//! A frame of video carries the grid of its compression. Where the grids of several patches
//! coincide, a straight line runs through the texture, and then through every tile.

use viscera_core::internal::parallel::*;

use super::canvas::{Canvas, Offset};

/// The edges across columns, and those across rows.
pub(super) struct Lines([Axis; 2]);

struct Axis {
    /// The edge strength on each line, with a mean of 1.
    loads: Vec<f32>,
    /// Sorted by patch.
    runs: Vec<Run>,
}

/// The part of a line that lies in one patch.
struct Run {
    patch: usize,
    line: usize,
    load: f32,
}

impl Lines {
    pub(super) fn new(canvas: &Canvas<1>, patches: &[usize]) -> Self {
        let (columns, rows) =
            join(|| Axis::new(canvas, patches, 0), || Axis::new(canvas, patches, 1));
        Self([columns, rows])
    }

    /// Takes the edges of `patch` off their lines.
    pub(super) fn lift(&mut self, patch: usize) {
        self.0.iter_mut().for_each(|axis| axis.add(patch, 0, -1.0));
    }

    /// Puts the edges of a lifted `patch` back, once its sources have moved by `step`.
    pub(super) fn lay(&mut self, patch: usize, step: Offset) {
        self.0[0].add(patch, step.0, 1.0);
        self.0[1].add(patch, step.1, 1.0);
    }

    /// How far the edges of a lifted `patch` would fall on overloaded lines after `step`.
    pub(super) fn crowding(&self, patch: usize, step: Offset) -> f32 {
        0.5 * (self.0[0].crowding(patch, step.0) + self.0[1].crowding(patch, step.1))
    }
}

impl Axis {
    fn new(canvas: &Canvas<1>, patches: &[usize], axis: usize) -> Self {
        let (level, lattice) = (canvas.level, canvas.lattice);
        let (right, down) = [(1, 0), (0, 1)][axis];
        let runs_of = |line: usize| {
            let mut runs: Vec<Run> = Vec::new();
            for along in 0..lattice.size[1 - axis] {
                let site = lattice.index([[line, along, 0], [along, line, 0]][axis]);
                let cell = &canvas.cells[site];
                let beside =
                    level.shift(cell.source, right, down).map_or(cell.texel, |s| level.texel(s));
                let load = (0..3).map(|c| f32::from(cell.texel[c].abs_diff(beside[c]))).sum();
                match runs.last_mut().filter(|run| run.patch == patches[site]) {
                    Some(run) => run.load += load,
                    None => runs.push(Run { patch: patches[site], line, load }),
                }
            }
            runs
        };
        let mut runs: Vec<Run> =
            (0..lattice.size[axis]).into_par_iter().flat_map_iter(runs_of).collect();
        runs.sort_by_key(|run| run.patch);
        let mut loads = vec![0.0; lattice.size[axis]];
        let mean = runs.iter().map(|run| run.load).sum::<f32>().max(1.0) / loads.len() as f32;
        for run in &mut runs {
            run.load /= mean;
            loads[run.line] += run.load;
        }
        Self { loads, runs }
    }

    /// The line and the load of each run of `patch`, once its sources have moved by `step`.
    fn moved(
        runs: &[Run],
        patch: usize,
        step: isize,
        lines: usize,
    ) -> impl Iterator<Item = (usize, f32)> {
        let first = runs.partition_point(|run| run.patch < patch);
        let own = runs[first..].iter().take_while(move |run| run.patch == patch);
        own.map(move |run| ((run.line + lines).wrapping_add_signed(-step) % lines, run.load))
    }

    fn add(&mut self, patch: usize, step: isize, sign: f32) {
        for (line, load) in Self::moved(&self.runs, patch, step, self.loads.len()) {
            self.loads[line] += sign * load;
        }
    }

    fn crowding(&self, patch: usize, step: isize) -> f32 {
        let (mut crowded, mut total) = (0.0, f32::MIN_POSITIVE);
        for (line, load) in Self::moved(&self.runs, patch, step, self.loads.len()) {
            crowded += load * (self.loads[line] + load - 1.0).clamp(0.0, 1.5).powi(3);
            total += load;
        }
        crowded / total
    }
}
