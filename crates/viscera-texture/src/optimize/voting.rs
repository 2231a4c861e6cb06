//! The optimization phase: a weighted mean of the matches over each site, and then the one of their
//! pixels that is nearest to it (the discrete solver; Kabul 2012, 6.3.1).

use viscera_core::Sample;

use super::sections::Section;
use super::taps::Taps;
use crate::search::{ROW, SIDE, Source, Texel, WEIGHTS};

/// The votes for one site.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Tally {
    sums: [f32; 4],
    weight: f32,
}

impl Tally {
    #[inline]
    pub(super) fn add(&mut self, other: &Self) {
        self.sums = self.sums.add_scaled(other.sums, 1.0);
        self.weight += other.weight;
    }

    /// The mean of the votes, unless there is none.
    #[inline]
    pub(super) fn mean(&self) -> Option<[f32; 4]> {
        (self.weight > 0.0).then(|| self.sums.map(|sum| sum / self.weight))
    }
}

/// A window of a section, laid over the cells of a tile.
pub(super) struct Overlay<'a> {
    pub(super) section: &'a Section,
    /// The factor on the votes of each pixel of the section.
    pub(super) vote_weights: &'a [f32],
    pub(super) source: Source,
    pub(super) centre: u32,
    pub(super) taps: &'a Taps,
}

impl Overlay<'_> {
    /// Adds the votes of its pixels to the `tallies` of the cells.
    #[inline]
    pub(super) fn vote(&self, weight: f32, tallies: &mut [Tally]) {
        for (row, start) in self.section.level.row_starts(self.source).into_iter().enumerate() {
            let (votes, vote_weights) =
                (&self.section.votes[start..][..SIDE], &self.vote_weights[start..][..SIDE]);
            for column in 0..SIDE {
                let weight = weight * f32::from(WEIGHTS[row][column]) * vote_weights[column];
                let tally = &mut tallies[self.cell(column, row)];
                tally.sums = tally.sums.add_scaled(votes[column], weight);
                tally.weight += weight;
            }
        }
    }

    /// Offers its pixels to the cells, of which each keeps the one nearest to its target.
    #[inline]
    pub(super) fn offer(&self, plane: u8, targets: &[Texel], picks: &mut [Pick]) {
        let level = &self.section.level;
        for (row, start) in level.row_starts(self.source).into_iter().enumerate() {
            let (texels, vote_weights) =
                (&level.texels()[start..][..SIDE], &self.vote_weights[start..][..SIDE]);
            for column in (0..SIDE).filter(|&column| vote_weights[column] > 0.0) {
                let cell = self.cell(column, row);
                let apart =
                    |c: usize| u32::from(texels[column][c].abs_diff(targets[cell][c])).pow(2);
                let distance = apart(0) + apart(1) + apart(2) + apart(3) / 4;
                picks[cell] =
                    picks[cell].min(Pick::new(distance, plane, Source::at(start + column)));
            }
        }
    }

    #[inline]
    fn cell(&self, column: usize, row: usize) -> usize {
        self.centre.wrapping_add_signed(self.taps[row * ROW + column]) as usize
    }
}

/// A pixel that a site may copy. The better is the lesser.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pick(u64);

impl Pick {
    /// Worse than any pixel.
    pub(super) const NONE: Self = Self(u64::MAX);

    #[inline]
    pub(super) fn new(distance: u32, plane: u8, source: Source) -> Self {
        Self(u64::from(distance) << 40 | u64::from(plane) << 32 | source.index() as u64)
    }

    #[inline]
    pub(super) fn plane(self) -> usize {
        usize::from((self.0 >> 32) as u8)
    }

    #[inline]
    pub(super) fn source(self) -> Source {
        Source::at(self.0 as u32 as usize)
    }
}
