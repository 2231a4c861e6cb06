//! The histograms that keep an output true to the whole of its exemplar (Kabul 2012, 6.3.3).

use super::sections::Section;
use crate::search::Source;

/// A bin of the index histogram should expect at least this many matches.
const FEWEST_MATCHES: f32 = 24.0;
/// In a round, a penalty changes by this power of its bin's excess. More makes it oscillate.
const PENALTY_RATE: f32 = 0.07;
/// No penalty is more than this, or less than its inverse, since some pixels fit nowhere.
const HIGHEST_PENALTY: f32 = 4.0;

/// How often each part of a section is matched and copied, against how often it should be.
pub(super) struct Histograms {
    /// The share of the output that each pixel should have. This is the texton histogram.
    shares: Vec<f32>,
    /// The bin of each pixel: a square of the section, within the textons or outside them. The last
    /// bin is for windows that are not whole, and always has the highest penalty: the colours that
    /// stand in for their missing pixels are streaks, which would draw streaks.
    bins: Vec<u32>,
    bin_shares: Vec<f32>,
    /// The index histogram of this round.
    matches: Vec<u32>,
    /// The factor on the mismatch of each bin.
    penalties: Vec<f32>,
    /// The position histogram of this round.
    copies: Vec<u32>,
    /// The factor on the votes of each pixel, which is 0 where it is masked.
    pub(super) vote_weights: Vec<f32>,
}

impl Histograms {
    /// Empty histograms, for rounds in which `windows` are matched in `section`.
    pub(super) fn new(section: &Section, texton_weight: f32, windows: usize) -> Self {
        let level = &section.level;
        let weight =
            |source: Source| if section.textons[source.index()] { texton_weight } else { 1.0 };
        let total =
            level.sources().iter().map(|&source| f64::from(weight(source))).sum::<f64>() as f32;
        let area = FEWEST_MATCHES * level.sources().len() as f32 / windows.max(1) as f32;
        let side = area.sqrt().ceil() as usize;
        let [columns, rows] = level.size().map(|length| length.div_ceil(side));

        let (mut shares, mut bins) = (vec![0.0; level.table_size()], vec![0; level.table_size()]);
        let mut bin_shares = vec![0.0; 2 * columns * rows];
        let whole = level.sources().iter().filter(|&&source| level.is_whole(source)).count();
        let can_choose = 4 * whole >= level.sources().len();
        for &source in level.sources() {
            let ((x, y), at) = (level.position(source), source.index());
            let bin = 2 * (y / side * columns + x / side) + usize::from(section.textons[at]);
            (shares[at], bins[at]) = (weight(source) / total, bin_shares.len() as u32);
            if level.is_whole(source) || !can_choose {
                bins[at] = bin as u32;
                bin_shares[bin] += shares[at];
            }
        }
        let binned: f32 = bin_shares.iter().sum();
        bin_shares.iter_mut().for_each(|share| *share /= binned);
        Self {
            matches: vec![0; bin_shares.len() + 1],
            penalties: bin_shares.iter().map(|_| 1.0).chain([HIGHEST_PENALTY]).collect(),
            copies: vec![0; shares.len()],
            vote_weights: level.table(0.0, |_, _| 1.0),
            shares,
            bins,
            bin_shares,
        }
    }

    #[inline]
    pub(super) fn penalty(&self, source: Source) -> f32 {
        self.penalties[self.bins[source.index()] as usize]
    }

    #[inline]
    pub(super) fn count_match(&mut self, source: Source) {
        self.matches[self.bins[source.index()] as usize] += 1;
    }

    #[inline]
    pub(super) fn count_copy(&mut self, source: Source) {
        self.copies[source.index()] += 1;
    }

    /// Raises the penalty of what was matched too often since the last call, and lowers that of the
    /// rest.
    pub(super) fn update_penalties(&mut self) {
        /// It is added to both counts, so that chance does not penalize the smallest bins.
        const PRIOR: f32 = 2.0;
        let total = self.matches.iter().sum::<u32>() as f32;
        for ((penalty, count), share) in
            self.penalties.iter_mut().zip(&self.matches).zip(&self.bin_shares)
        {
            let excess = (*count as f32 + PRIOR) / (share * total + PRIOR);
            *penalty = (*penalty * libm::powf(excess, PENALTY_RATE))
                .clamp(1.0 / HIGHEST_PENALTY, HIGHEST_PENALTY);
        }
        self.matches.fill(0);
    }

    /// Weakens the votes of what was copied too often since the last call (equation 6.3, in units of
    /// the expected count).
    pub(super) fn update_vote_weights(&mut self) {
        let total = self.copies.iter().sum::<u32>() as f32;
        for ((vote_weight, count), &share) in
            self.vote_weights.iter_mut().zip(&mut self.copies).zip(&self.shares)
        {
            let (count, expected) = (std::mem::take(count) as f32, (share * total).max(1.0));
            *vote_weight = if share > 0.0 { expected / count.max(expected) } else { 0.0 };
        }
    }

    /// The share of the output that should copy `source`.
    pub(super) fn share(&self, source: Source) -> f32 {
        self.shares[source.index()]
    }
}
