//! The output at one scale, and a round of search and optimization on it.

use viscera_core::internal::parallel::*;
use viscera_core::{Cancelled, Progress, Seed};

use super::contrast::{Distribution, values_for_block};
use super::histograms::Histograms;
use super::layout::{EMPTY, Layout, Tile};
use super::matching::{Match, Search, stride};
use super::sections::{Section, Sections};
use super::taps::{Stencil, Taps};
use super::voting::{Overlay, Pick, Tally};
use super::{Hint, PLANES};
use crate::search::{ABSENT, SPREAD, SimilaritySets, Source, Texel};

/// So many tiles are worked on at a time, which bounds the memory of their copies.
const BATCH: usize = 64;
/// The votes of a plane count as this power of its mean mismatch. A power of 2 would at most make up
/// for the weakness of poor matches.
const EMPHASIS: i32 = 3;
/// Mismatches well below this have the same weight. Otherwise a plane that matches perfectly would
/// outweigh the others, and leave slices that have nothing to do with one another.
const TOLERANCE: f32 = 0.5;

/// What one round does.
pub(super) struct Round {
    pub(super) number: usize,
    /// Whether matches are sought. If not, those that were inherited vote.
    pub(super) searches: bool,
    /// Whether the sites then copy pixels. If not, they keep the mean of their votes.
    pub(super) copies: bool,
    /// For each exemplar, the pixels that every window tries.
    pub(super) tried: Vec<Vec<Source>>,
}

pub(super) struct Canvas<'a> {
    layout: &'a Layout,
    /// The exemplar of each plane, as an index of the next three.
    pub(super) planes: &'a [usize],
    pub(super) sections: Vec<Section>,
    pub(super) histograms: Vec<Histograms>,
    pub(super) similar: Vec<Option<SimilaritySets>>,
    pub(super) medial_weight: f32,
    /// The histogram that each channel should have.
    wanted: [Distribution; 4],
    /// The factor on the votes of each plane.
    emphasis: [f32; 3],
    /// For each site, the pixel that it copies, its value, and the pixel on which it lies in each
    /// plane.
    pub(super) picks: Vec<Pick>,
    pub(super) texels: Vec<Texel>,
    pub(super) places: Vec<[Source; 3]>,
}

impl<'a> Canvas<'a> {
    /// The canvas of `scale`, with the matches of a `coarser` one or else with random ones.
    pub(super) fn new(
        source: &'a Sections,
        layout: &'a Layout,
        scale: usize,
        coarser: Option<&Canvas>,
        seed: Seed,
    ) -> Self {
        let (material, sections) = (source.material, source.encode(scale));
        let planes = &material.planes[..];
        let windows = |exemplar: usize| {
            planes.iter().filter(|&&other| other == exemplar).count() * layout.site_count
                / stride(planes.len())
        };
        let histograms: Vec<_> = (sections.iter().enumerate())
            .map(|(i, section)| Histograms::new(section, material.texton_weight as f32, windows(i)))
            .collect();
        // The sets cost about as much for a pixel as the search does for a window in two rounds.
        let similar = sections.par_iter().enumerate().map(|(i, Section { level, .. })| {
            (2 * windows(i) >= level.sources().len()).then(|| SimilaritySets::new(level))
        });
        let mut wanted = [[0.0; 256]; 4];
        for &exemplar in planes {
            let level = &sections[exemplar].level;
            let values = values_for_block(&sections[exemplar], layout.block, scale);
            for (&source, values) in level.sources().iter().zip(values) {
                for (shares, value) in wanted.iter_mut().zip(values) {
                    shares[usize::from(value)] += histograms[exemplar].share(source);
                }
            }
        }

        let place = |site: usize, plane: usize| {
            let level = &sections[planes[plane]].level;
            let Some(coarser) = coarser else {
                let draw = seed.index(site).index(plane).uniform();
                return level.sources()[(draw * level.sources().len() as f64) as usize];
            };
            let parent = layout.parents[site];
            let side = PLANES[plane].map(|axis| usize::from(parent.beyond[axis]));
            let source = coarser.places[parent.site as usize][plane];
            coarser.sections[planes[plane]].level.child(source, level, side)
        };
        let places: Vec<_> = (0..layout.site_count)
            .into_par_iter()
            .map(|site| [0, 1, 2].map(|plane| place(site, plane % planes.len())))
            .collect();
        Self {
            picks: places.iter().map(|places| Pick::new(0, 0, places[0])).collect(),
            texels: places.iter().map(|places| sections[0].level.texel(places[0])).collect(),
            similar: similar.collect(),
            medial_weight: material.medial_weight as f32,
            emphasis: [1.0; 3],
            layout,
            planes,
            sections,
            histograms,
            wanted: wanted.map(|shares| Distribution::new(&shares)),
            places,
        }
    }

    /// Matches the windows, and gives each site the value that agrees with the matches best.
    pub(super) fn improve(
        &mut self,
        round: &Round,
        hints: &[Hint],
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        let mut tallies = vec![Tally::default(); self.layout.site_count];
        let mut matches = Vec::with_capacity(self.layout.tiles.len());
        for batch in self.layout.tiles.chunks(BATCH) {
            progress.check()?;
            let results: Vec<_> = batch.par_iter().map(|tile| self.search(tile, round)).collect();
            for (tile, (found, places, votes)) in batch.iter().zip(results) {
                for (anchor, places) in tile.anchors.iter().zip(places) {
                    self.places[tile.cells[anchor.cell as usize] as usize] = places;
                }
                let sites = tile.cells.iter().zip(&votes).filter(|(site, _)| **site != EMPTY);
                sites.for_each(|(&site, votes)| tallies[site as usize].add(votes));
                matches.push(found);
            }
        }
        self.aim(tallies, hints);
        if round.copies {
            self.copy_nearest(round, &matches, progress)?;
        }
        if round.searches {
            self.take_stock(&matches);
        }
        Ok(())
    }

    /// The matches of a tile, the new places of its anchors, and the votes for its cells.
    fn search(&self, tile: &Tile, round: &Round) -> (Vec<Match>, Vec<[Source; 3]>, Vec<Tally>) {
        let mut search = Search::new(self, tile, round);
        let mut tallies = vec![Tally::default(); tile.cells.len()];
        let mut matches = Vec::with_capacity(tile.anchors.len());
        search.run(|found, taps| {
            // A poor match has little say, so that the mean stays sharp where the matches disagree.
            let weight =
                self.emphasis[usize::from(found.plane)] / (found.mismatch + TOLERANCE).powi(2);
            self.overlay(tile, &found, taps).vote(weight, &mut tallies);
            matches.push(found);
        });
        let places = tile.anchors.iter().map(|anchor| search.places[anchor.cell as usize]);
        (matches, places.collect(), tallies)
    }

    #[inline]
    fn overlay<'b>(&'b self, tile: &Tile, found: &Match, taps: &'b Taps) -> Overlay<'b> {
        let exemplar = self.planes[usize::from(found.plane)];
        Overlay {
            section: &self.sections[exemplar],
            vote_weights: &self.histograms[exemplar].vote_weights,
            source: found.source,
            centre: tile.anchors[found.anchor as usize].cell,
            taps,
        }
    }

    /// Sets each site to the mean of its votes and its hint, at the contrast of the exemplars.
    fn aim(&mut self, tallies: Vec<Tally>, hints: &[Hint]) {
        let mut means: Vec<_> = (tallies.into_par_iter().zip(&self.texels))
            .map(|(tally, texel)| tally.mean().unwrap_or(texel.map(f32::from)))
            .collect();
        for (mean, hint) in means.iter_mut().zip(hints) {
            mean[0] += hint.weight * (128.0 + SPREAD * hint.lightness - mean[0]);
        }
        let block = self.layout.block;
        let channels: Vec<_> = (self.wanted.par_iter().enumerate())
            .map(|(channel, wanted)| {
                let mut values: Vec<_> = means.iter().map(|mean| mean[channel]).collect();
                block.into_iter().for_each(|size| wanted.impose_on_slices(&mut values, size));
                wanted.impose(&mut values);
                values
            })
            .collect();
        self.texels.par_iter_mut().enumerate().for_each(|(site, texel)| {
            *texel = std::array::from_fn(|channel| ((channels[channel][site] + 0.5) as u8).max(1));
        });
    }

    /// Lets each site copy the nearest of the pixels that voted for it.
    fn copy_nearest(
        &mut self,
        round: &Round,
        matches: &[Vec<Match>],
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        let offers = |(tile, matches): (&Tile, &Vec<Match>)| {
            let targets = tile.gather(&self.texels, ABSENT);
            let mut stencils = [0, 1, 2].map(|plane| Stencil::new(tile, plane, round.number));
            let mut picks = vec![Pick::NONE; tile.cells.len()];
            for found in matches {
                let taps =
                    stencils[usize::from(found.plane)].at(&tile.anchors[found.anchor as usize]);
                self.overlay(tile, found, taps).offer(found.plane, &targets, &mut picks);
            }
            picks
        };
        let mut best = vec![Pick::NONE; self.layout.site_count];
        for (batch, matches) in self.layout.tiles.chunks(BATCH).zip(matches.chunks(BATCH)) {
            progress.check()?;
            let results: Vec<_> = batch.par_iter().zip(matches).map(offers).collect();
            for (tile, picks) in batch.iter().zip(results) {
                for (&site, pick) in
                    tile.cells.iter().zip(picks).filter(|(site, _)| **site != EMPTY)
                {
                    best[site as usize] = best[site as usize].min(pick);
                }
            }
        }
        for ((pick, texel), best) in self.picks.iter_mut().zip(&mut self.texels).zip(best) {
            *pick = if best == Pick::NONE { *pick } else { best };
            let exemplar = self.planes[pick.plane()];
            *texel = self.sections[exemplar].level.texel(pick.source());
            self.histograms[exemplar].count_copy(pick.source());
        }
        self.histograms.iter_mut().for_each(Histograms::update_vote_weights);
        Ok(())
    }

    /// Settles the histograms, and gives more weight to the planes that match worse (6.7).
    fn take_stock(&mut self, matches: &[Vec<Match>]) {
        let (mut sums, mut counts) = ([0.0; 3], [0.0f64; 3]);
        for found in matches.iter().flatten() {
            let plane = usize::from(found.plane);
            self.histograms[self.planes[plane]].count_match(found.source);
            sums[plane] += f64::from(found.mismatch);
            counts[plane] += 1.0;
        }
        self.histograms.iter_mut().for_each(Histograms::update_penalties);
        let mean =
            |plane: usize| if counts[plane] > 0.0 { sums[plane] / counts[plane] } else { 1.0 };
        self.emphasis = [0, 1, 2].map(|plane| mean(plane).powi(EMPHASIS) as f32);
    }
}
