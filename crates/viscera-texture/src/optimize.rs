//! Texture optimization (Kwatra et al. 2005; Kabul 2012, 6.3), for solids and surfaces alike.
//!
//! A synthesizer describes its sites as a [`Layout`] at each scale. From the coarsest to the finest,
//! each round then matches windows of the output in the [`Sections`] of a [`Material`], and lets the
//! matches vote for the value of each site.

mod canvas;
mod contrast;
mod histograms;
mod layout;
mod matching;
mod material;
mod sections;
mod taps;
#[cfg(test)]
mod tests;
mod textons;
mod voting;

use viscera_core::{Cancelled, OutOfRange, Progress, Rgb, Seed};

use crate::search::Source;
use canvas::{Canvas, Round};
pub(crate) use layout::{EMPTY, Frame, Layout, Parent, Tile};
pub use material::Material;
pub(crate) use material::{check_index, check_materials, earlier_share, share};
pub(crate) use sections::Sections;

/// The axes of the frame along which the columns and the rows of each section run.
const PLANES: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

/// The rounds at the finest scale, the next, and the rest, at an effort of 1. The coarsest starts
/// from noise, and takes as many as if it were one coarser.
const ROUNDS: [u8; 3] = [6, 12, 48];
/// The discrete solver ends each scale, and one round in so many before that. It costs half a round.
const ROUNDS_PER_COPY: usize = 4;
/// At the coarsest scale, every window tries so many pixels in a round.
const PORTION: usize = 48;

/// What the material before this one has at a site that both share, so that structures run on
/// through a transition.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Hint {
    /// In standard deviations from that material's mean.
    lightness: f32,
    /// How much it counts against the votes, from 0 to 1.
    weight: f32,
}

impl Hint {
    /// The hint of a material that has a `share` of the site, and this `lightness` there.
    pub(crate) fn new(lightness: f32, share: f32) -> Self {
        Self { lightness, weight: share.min(0.5) }
    }
}

/// The optimization of one material.
pub(crate) struct Task<'a> {
    pub(crate) sections: &'a Sections<'a>,
    /// Finest first, and no more than the sections have scales. None is empty.
    pub(crate) layouts: &'a [Layout],
    /// One for each site of the finest layout, or none at all.
    pub(crate) hints: Vec<Hint>,
    /// A factor on the number of rounds.
    pub(crate) effort: f64,
    pub(crate) seed: Seed,
    pub(crate) progress: Progress,
}

/// The finest scale, once it is optimized.
pub(crate) struct Solution<'a> {
    sections: &'a Sections<'a>,
    canvas: Canvas<'a>,
}

pub(crate) fn check_effort(effort: f64) -> Result<f64, OutOfRange> {
    OutOfRange::check("the effort", effort, 0.1..=10.0)
}

impl<'a> Task<'a> {
    pub(crate) fn run(mut self) -> Result<Solution<'a>, Cancelled> {
        let mut hints = vec![std::mem::take(&mut self.hints)];
        for pair in self.layouts.windows(2) {
            hints.push(pool(&hints[hints.len() - 1], &pair[0], pair[1].site_count));
        }
        let work = |scale: usize| (self.rounds(scale) * self.layouts[scale].site_count) as f64;
        let (total, mut done) = ((0..self.layouts.len()).map(work).sum::<f64>(), 0.0);

        let mut coarser = None;
        for (scale, layout) in self.layouts.iter().enumerate().rev() {
            let seed = self.seed.index(scale);
            let mut canvas = Canvas::new(self.sections, layout, scale, coarser.as_ref(), seed);
            let is_coarsest = coarser.take().is_none();
            let rounds = self.rounds(scale);
            for number in usize::from(is_coarsest)..=rounds {
                let tried = canvas.sections.iter().map(|section| {
                    if is_coarsest {
                        portion(section.level.sources(), number, seed)
                    } else {
                        Vec::new()
                    }
                });
                let copies = (rounds - number).is_multiple_of(ROUNDS_PER_COPY);
                let round = Round { number, searches: number > 0, copies, tried: tried.collect() };
                canvas.improve(&round, &hints[scale], &self.progress)?;
                let fraction = (done + work(scale) * number as f64 / rounds as f64) / total;
                self.progress.report("synthesize", fraction)?;
            }
            done += work(scale);
            coarser = Some(canvas);
        }
        Ok(Solution { sections: self.sections, canvas: coarser.expect("there is a layout") })
    }

    fn rounds(&self, scale: usize) -> usize {
        let is_coarsest = scale + 1 == self.layouts.len();
        let usual = ROUNDS[(scale + usize::from(is_coarsest)).min(ROUNDS.len() - 1)];
        (f64::from(usual) * self.effort).ceil() as usize
    }
}

impl Solution<'_> {
    /// The colour of the pixel that `site` copies.
    pub(crate) fn colour(&self, site: usize) -> Rgb {
        let pick = self.canvas.picks[site];
        let level = &self.canvas.sections[self.canvas.planes[pick.plane()]].level;
        self.sections.image(pick.plane())[level.position(pick.source())]
    }

    /// The pixel on which `site` lies in the section of the first plane.
    pub(crate) fn place(&self, site: usize) -> (usize, usize) {
        self.canvas.sections[0].level.position(self.canvas.places[site][0])
    }
}

/// The pixels that are tried in `round`. The rounds work through all `sources` in a shuffled order.
fn portion(sources: &[Source], round: usize, seed: Seed) -> Vec<Source> {
    let mut order = sources.to_vec();
    seed.split("portions").rng().shuffle(&mut order);
    order.iter().cycle().skip(round * PORTION).take(PORTION.min(order.len())).copied().collect()
}

/// The mean hint of the children of each of `count` parents.
fn pool(hints: &[Hint], layout: &Layout, count: usize) -> Vec<Hint> {
    let mut sums = vec![[0.0f32; 3]; if hints.is_empty() { 0 } else { count }];
    for (hint, parent) in hints.iter().zip(&layout.parents) {
        let [lightness, weight, children] = &mut sums[parent.site as usize];
        *lightness += hint.weight * hint.lightness;
        *weight += hint.weight;
        *children += 1.0;
    }
    let mean = |&[lightness, weight, children]: &[f32; 3]| Hint {
        lightness: lightness / weight.max(f32::MIN_POSITIVE),
        weight: weight / children.max(1.0),
    };
    sums.iter().map(mean).collect()
}
