//! The search phase: the best match for each window, by k-coherence (Kabul 2012, 6.3.2).

use super::canvas::{Canvas, Round};
use super::layout::{Anchor, PHASES, Tile};
use super::taps::{Stencil, TAPS, Taps};
use crate::search::{ABSENT, RADIUS, ROW, SIDE, Source, Texel, Window};

/// The taps, by column and row from the centre, whose matches are continued.
const COHERENCE_TAPS: [(isize, isize); 8] =
    [(-2, 0), (2, 0), (0, -2), (0, 2), (-3, -3), (3, 3), (3, -3), (-3, 3)];
/// It is added to every mismatch, so that even a perfect match has a penalty and a finite weight.
const FLOOR: f32 = 0.1;

/// Along a streamline, one site in so many has a window in each of `planes`. A site is then under
/// 12 windows on a surface, and 24 in a solid.
pub(super) const fn stride(planes: usize) -> usize {
    if planes == 1 { 4 } else { 6 }
}

/// A window, and where it lies in its section.
#[derive(Debug, Clone, Copy)]
pub(super) struct Match {
    pub(super) anchor: u32,
    pub(super) plane: u8,
    pub(super) source: Source,
    pub(super) mismatch: f32,
}

/// The search in one tile. Each window sees what those before it on its streamline have found.
pub(super) struct Search<'a> {
    canvas: &'a Canvas<'a>,
    tile: &'a Tile,
    round: &'a Round,
    texels: Vec<Texel>,
    /// For each cell, the pixel on which it lies in each plane.
    pub(super) places: Vec<[Source; 3]>,
}

impl<'a> Search<'a> {
    pub(super) fn new(canvas: &'a Canvas<'a>, tile: &'a Tile, round: &'a Round) -> Self {
        let texels = tile.gather(&canvas.texels, ABSENT);
        let places = tile.gather(&canvas.places, canvas.places[0]);
        Self { canvas, tile, round, texels, places }
    }

    /// Matches the windows of this round, and hands each to `found` with its taps.
    pub(super) fn run(&mut self, mut found: impl FnMut(Match, &Taps)) {
        let (anchors, round) = (&self.tile.anchors, self.round);
        let mut stencils = [0, 1, 2].map(|plane| Stencil::new(self.tile, plane, round.number));
        let planes = self.canvas.planes.len();
        let turns: [_; PHASES] =
            std::array::from_fn(|phase| (phase + round.number) % stride(planes));
        for step in 0..anchors.len() {
            let index =
                if round.number.is_multiple_of(2) { step } else { anchors.len() - 1 - step };
            let anchor = &anchors[index];
            let plane = turns[usize::from(anchor.phase)];
            if plane >= planes {
                continue;
            }
            let normal = stencils[plane].normal(anchor);
            let taps = stencils[plane].at(anchor);
            let (source, mismatch) = if round.searches {
                self.search(anchor, plane, taps, normal)
            } else {
                (self.places[anchor.cell as usize][plane], 1.0)
            };
            found(Match { anchor: index as u32, plane: plane as u8, source, mismatch }, taps);
        }
    }

    fn search(&mut self, anchor: &Anchor, plane: usize, taps: &Taps, normal: i32) -> (Source, f32) {
        let canvas = self.canvas;
        let exemplar = canvas.planes[plane];
        let (section, histograms) = (&canvas.sections[exemplar], &canvas.histograms[exemplar]);
        let cell = |offset: i32| anchor.cell.wrapping_add_signed(offset) as usize;
        let mut texels = [[ABSENT; ROW]; SIDE];
        (0..TAPS).for_each(|at| texels.as_flattened_mut()[at] = self.texels[cell(taps[at])]);
        let window = Window::of_present(texels);

        // The first two planes cut a texton lengthwise, and so should agree on where they do (6.8).
        let crossing = (plane < 2 && canvas.medial_weight > 0.0).then(|| {
            let other = &canvas.sections[canvas.planes[1 - plane]];
            other.medial[self.places[cell(0)][1 - plane].index()]
        });
        let crossing = crossing.flatten();
        let improve = |best: &mut Choice, sources: &[Source]| {
            section.level.mismatches(&window, sources, |source, mismatch| {
                let disagreement = canvas.medial_weight * section.medial_distance(source, crossing);
                let cost = (mismatch + disagreement + FLOOR) * histograms.penalty(source);
                *best = (*best).min(Choice::new(cost, source));
            });
        };

        let mut best = Choice::NONE;
        let candidates = self.propose(anchor, plane, taps, normal);
        improve(&mut best, candidates.as_slice());
        improve(&mut best, &self.round.tried[exemplar]);
        if let Some(sets) = &canvas.similar[exemplar] {
            let similar = sets.of(best.source());
            improve(&mut best, &similar);
        }

        let source = best.source();
        for (right, down) in (0..9).map(|i| (i % 3 - 1, i / 3 - 1)) {
            if let Some(pixel) = section.level.shift(source, right, down) {
                self.places[cell(taps[tap(right, down)])][plane] = pixel;
            }
        }
        (source, best.cost() / histograms.penalty(source))
    }

    /// Lists the present match, those that continue the matches around it, and those of the windows
    /// above and below it.
    #[inline]
    fn propose(&self, anchor: &Anchor, plane: usize, taps: &Taps, normal: i32) -> Candidates {
        let level = &self.canvas.sections[self.canvas.planes[plane]].level;
        let present = self.places[anchor.cell as usize][plane];
        let place = |offset: i32| {
            let cell = anchor.cell.wrapping_add_signed(offset) as usize;
            (self.texels[cell] != ABSENT).then_some(self.places[cell][plane])
        };
        let mut candidates = Candidates::new(present);
        for offset in [normal, -normal] {
            candidates.add(place(offset).unwrap_or(present));
        }
        for (right, down) in COHERENCE_TAPS {
            let continued =
                place(taps[tap(right, down)]).and_then(|at| level.shift(at, -right, -down));
            candidates.add(continued.unwrap_or(present));
        }
        candidates
    }
}

/// A short list without repeats. It does not branch, since whether a pixel repeats is unpredictable.
struct Candidates {
    sources: [Source; COHERENCE_TAPS.len() + 4],
    count: usize,
}

impl Candidates {
    #[inline]
    fn new(first: Source) -> Self {
        Self { sources: [first; _], count: 1 }
    }

    #[inline]
    fn add(&mut self, source: Source) {
        let is_new = self.sources.iter().fold(true, |is_new, &listed| is_new & (listed != source));
        self.sources[self.count] = source;
        self.count += usize::from(is_new);
    }

    #[inline]
    fn as_slice(&self) -> &[Source] {
        &self.sources[..self.count]
    }
}

/// A candidate and its cost, which is positive. The better is the lesser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Choice(u64);

impl Choice {
    const NONE: Self = Self(u64::MAX);

    #[inline]
    fn new(cost: f32, source: Source) -> Self {
        Self(u64::from(cost.to_bits()) << 32 | source.index() as u64)
    }

    #[inline]
    fn cost(self) -> f32 {
        f32::from_bits((self.0 >> 32) as u32)
    }

    #[inline]
    fn source(self) -> Source {
        Source::at(self.0 as u32 as usize)
    }
}

/// The index of the tap at a column and a row from the centre.
#[inline]
const fn tap(right: isize, down: isize) -> usize {
    RADIUS.wrapping_add_signed(down) * ROW + RADIUS.wrapping_add_signed(right)
}
