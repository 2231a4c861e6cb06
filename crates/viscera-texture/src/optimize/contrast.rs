//! The contrast that averaging takes away, brought back by matching each channel's histogram.

use viscera_core::{Image, Sample};

use super::sections::Section;
use crate::raster::local_mean;
use crate::search::Texel;

/// The steps into which a histogram divides each value of a byte.
const STEPS: usize = 2;
const BINS: usize = 256 * STEPS;
/// The quantiles by which a distribution is known.
const QUANTILES: usize = 1024;
/// A slice with fewer sites than this is too small to stand for an exemplar.
const SMALLEST_SLICE: usize = 144;
/// The finest scale keeps the rest of the swell, which keeps the colours true and goes into grain.
const FINEST_SWELL_LEFT_OUT: f32 = 0.6;
/// Nor does it leave out so much that a colour must move further than this on average, along the
/// principal axis. It is five grey levels in each channel.
const LONGEST_SHIFT: f32 = 0.033;

/// The values of the usable pixels of `section`. For a `block`, the swell that is too wide to fit in it
/// is left out, since it would be squeezed into narrower structures.
pub(super) fn values_for_block(
    section: &Section,
    block: Option<[usize; 3]>,
    scale: usize,
) -> Vec<Texel> {
    let level = &section.level;
    let texels = level.sources().iter().map(|&source| level.texel(source));
    let Some(side) = block.and_then(|size| size.into_iter().max()) else { return texels.collect() };
    let [width, height] = level.size();
    let sources = Image::from_fn(width, height, |x, y| level.source(x, y));
    let values =
        sources.map(|source| source.map_or([0.0; 4], |source| level.texel(source).map(f32::from)));
    let swell = local_mean(&values, &sources.map(Option::is_some), side as f64 / 4.0);
    let without = |share: f32| -> Vec<_> {
        let level_out = |(&source, texel): (_, Texel)| {
            let swell = swell[level.position(source)].add_scaled([128.0; 4], -1.0);
            texel.map(f32::from).add_scaled(swell, -share).map(|value| (value + 0.5) as u8)
        };
        level.sources().iter().zip(texels.clone()).map(level_out).collect()
    };
    if scale > 0 {
        return without(1.0);
    }
    let shift = shift(&without(0.0), &without(FINEST_SWELL_LEFT_OUT)) / section.gain;
    without(FINEST_SWELL_LEFT_OUT * LONGEST_SHIFT / shift.max(LONGEST_SHIFT))
}

/// The earth mover's distance between the first channels of as many texels.
fn shift(from: &[Texel], to: &[Texel]) -> f32 {
    let mut surplus = [0i64; 256];
    for (from, to) in from.iter().zip(to) {
        surplus[usize::from(from[0])] += 1;
        surplus[usize::from(to[0])] -= 1;
    }
    let carried = surplus.iter().scan(0i64, |carried, surplus| {
        *carried += surplus;
        Some(carried.abs())
    });
    carried.sum::<i64>() as f32 / from.len() as f32
}

/// The values that one channel should have.
pub(super) struct Distribution([f32; QUANTILES]);

impl Distribution {
    /// The distribution in which each value of a byte has the given share.
    pub(super) fn new(shares: &[f32; 256]) -> Self {
        let total: f32 = shares.iter().sum();
        let (mut value, mut below) = (0, 0.0);
        Self(std::array::from_fn(|quantile| {
            let rank = (quantile as f32 + 0.5) / QUANTILES as f32 * total;
            while below + shares[value] < rank && value < 255 {
                below += shares[value];
                value += 1;
            }
            value as f32
        }))
    }

    /// Gives `values` this distribution, in the order that they have.
    pub(super) fn impose(&self, values: &mut [f32]) {
        self.impose_on_groups(values, 1, values.len());
    }

    /// Gives it to each slice of a block, one axis after another. Left alone, what is rare in the
    /// exemplar would gather in one lump, which most slices miss.
    pub(super) fn impose_on_slices(&self, values: &mut [f32], size: [usize; 3]) {
        let mut run = 1;
        for slices in size {
            if values.len() / slices >= SMALLEST_SLICE {
                self.impose_on_groups(values, slices, run);
            }
            run *= slices;
        }
    }

    /// Runs of `run` values go to `count` groups in turn.
    fn impose_on_groups(&self, values: &mut [f32], count: usize, run: usize) {
        let bin = |value: f32| ((value * STEPS as f32) as usize).min(BINS - 1);
        let mut histograms = vec![[0; BINS]; count];
        for (values, group) in values.chunks(run).zip((0..count).cycle()) {
            values.iter().for_each(|&value| histograms[group][bin(value)] += 1);
        }
        let members = values.len() / count;
        let map = |histogram: &[usize; BINS]| {
            let mut below = 0;
            histogram.map(|within| {
                below += within;
                self.0[((2 * below - within) * QUANTILES / (2 * members)).min(QUANTILES - 1)]
            })
        };
        let maps: Vec<_> = histograms.iter().map(map).collect();
        for (values, map) in values.chunks_mut(run).zip(maps.iter().cycle()) {
            values.iter_mut().for_each(|value| *value = map[bin(*value)]);
        }
    }
}
