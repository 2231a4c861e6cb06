//! Iterated conditional modes, with the mode found by a search for the nearest neighbourhood.

use viscera_core::internal::parallel::*;
use viscera_core::{Cancelled, Progress, Seed};

use super::canvas::{Canvas, Cell, Offset, RING, Surroundings};
use super::lattice::Lattice;
use crate::search::{Level, SimilaritySets, Source, Usage};

/// Neighbours at the rim of the window, through which a good patch spreads faster.
const RIM: [Offset; 4] = [(3, 0), (-3, 0), (0, 3), (0, -3)];

/// Where candidates come from, beside the continuations of a site's neighbours.
pub(super) enum Search {
    /// These pixels, for every site.
    Exhaustive(Vec<Source>),
    /// The pixels like those continuations.
    Similar(SimilaritySets),
    /// Nowhere else.
    Coherent,
}

/// How one scale is relaxed.
pub(super) struct Relaxation {
    pub(super) search: Search,
    pub(super) sweeps: usize,
    /// Sites this far apart along each axis are updated together.
    pub(super) spacing: usize,
    /// The side of the cells over which use of the exemplar is counted.
    pub(super) cell_side: usize,
    /// The mismatch that counts as much as the expected use of a pixel.
    pub(super) evenness: f32,
    /// The mismatch that it is worth to continue the patches of all neighbours.
    pub(super) cohesion: f32,
    pub(super) seed: Seed,
}

struct Candidate {
    source: Source,
    /// The neighbours whose patch it continues.
    votes: u32,
}

/// What a site would like to become.
struct Move {
    index: usize,
    source: Source,
    temperature: f32,
    /// By how much it would fit better.
    gain: f32,
}

impl Relaxation {
    /// The sites of a batch all choose against the same state, so that the result does not depend on
    /// the number of threads.
    pub(super) fn run<const N: usize>(
        &self,
        canvas: &mut Canvas<N>,
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        let free = || canvas.cells.iter().filter(|cell| !cell.pinned);
        let mut usage = Usage::new(canvas.level, self.cell_side, free().count());
        free().for_each(|cell| usage.add(cell.source));

        let starts = Lattice {
            size: canvas.lattice.size.map(|side| side.min(self.spacing)),
            periodic: false,
        };
        let mut batches: Vec<_> = (0..starts.count()).map(|i| starts.site(i)).collect();
        let mut rng = self.seed.rng();
        for sweep in 0..self.sweeps {
            rng.shuffle(&mut batches);
            for &start in &batches {
                progress.report("synthesize", sweep as f64 / self.sweeps as f64)?;
                for proposal in self.choose_batch(canvas, start, &usage).iter().flatten() {
                    self.commit(canvas, proposal, &mut usage);
                }
            }
        }
        Ok(())
    }

    /// The moves of the hot sites and the seams of a batch, row by row.
    fn choose_batch<const N: usize>(
        &self,
        canvas: &Canvas<N>,
        start: [usize; 3],
        usage: &Usage,
    ) -> Vec<Vec<Move>> {
        let along = |axis: usize| (start[axis]..canvas.lattice.size[axis]).step_by(self.spacing);
        let is_unsettled = |&site: &[usize; 3]| {
            let cell = &canvas.cells[canvas.lattice.index(site)];
            !cell.pinned && (cell.temperature > 0.0 || !canvas.is_within_patch(site))
        };
        let rows: Vec<_> = along(2).flat_map(|z| along(1).map(move |y| (y, z))).collect();
        rows.into_par_iter()
            .map_init(Vec::new, |candidates, (y, z)| {
                let sites = along(0).map(|x| [x, y, z]).filter(is_unsettled);
                sites.map(|site| self.choose(canvas, site, usage, candidates)).collect()
            })
            .collect()
    }

    /// The candidate that matches best in all planes together, cooled by equation 3.48 of Harders.
    fn choose<const N: usize>(
        &self,
        canvas: &Canvas<N>,
        site: [usize; 3],
        usage: &Usage,
        candidates: &mut Vec<Candidate>,
    ) -> Move {
        let index = canvas.lattice.index(site);
        let current = canvas.cells[index];
        let surroundings = canvas.surroundings(site);
        self.propose(canvas.level, current.source, &surroundings, candidates);

        let windows = surroundings.each_ref().map(Surroundings::window);
        let vote = self.cohesion / (RING.len() + RIM.len()) as f32;
        let rate = |&Candidate { source, votes }: &Candidate| {
            let mismatch: f32 = windows.iter().map(|w| canvas.level.mismatch(w, source)).sum();
            let misfit = (mismatch - vote * votes as f32) / N as f32;
            (misfit + self.evenness * usage.penalty(source), misfit, source)
        };
        let own = rate(&candidates[0]);
        let (_, misfit, source) =
            candidates[1..].iter().map(rate).fold(own, |a, b| if b.0 < a.0 { b } else { a });

        let heat = surroundings.iter().map(Surroundings::heat).sum::<f32>() / N as f32;
        let temperature = ((heat - 1.0) / RING.len() as f32).clamp(0.0, current.temperature);
        Move { index, source, temperature, gain: own.1 - misfit }
    }

    /// Lists the candidates of a site, its `current` source first.
    fn propose(
        &self,
        level: &Level,
        current: Source,
        surroundings: &[Surroundings],
        candidates: &mut Vec<Candidate>,
    ) {
        let outsider = |source| Candidate { source, votes: 0 };
        candidates.clear();
        candidates.push(outsider(current));
        for around in surroundings {
            for source in RING.iter().chain(&RIM).filter_map(|&at| around.continuation(level, at)) {
                match candidates.iter_mut().find(|candidate| candidate.source == source) {
                    Some(candidate) => candidate.votes += 1,
                    None => candidates.push(Candidate { source, votes: 1 }),
                }
            }
        }
        match &self.search {
            Search::Exhaustive(sources) => candidates.extend(sources.iter().copied().map(outsider)),
            Search::Similar(sets) => {
                for i in 0..candidates.len() {
                    candidates.extend(sets.of(candidates[i].source).map(outsider));
                }
            }
            Search::Coherent => {}
        }
    }

    /// Makes a move if it still lowers the cost. Otherwise a whole batch would copy one rarely used
    /// place.
    fn commit<const N: usize>(&self, canvas: &mut Canvas<N>, proposal: &Move, usage: &mut Usage) {
        let cell = &mut canvas.cells[proposal.index];
        cell.temperature = proposal.temperature;
        if proposal.source != cell.source {
            usage.remove(cell.source);
            if proposal.gain
                >= self.evenness * (usage.penalty(proposal.source) - usage.penalty(cell.source))
            {
                *cell = Cell::new(canvas.level, proposal.source, proposal.temperature);
            }
            usage.add(cell.source);
        }
    }
}
