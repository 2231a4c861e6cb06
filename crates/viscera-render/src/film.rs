//! From light to a picture, as an endoscope's camera makes it: metered, with bright parts rolled off.

use viscera_core::internal::quantile;
use viscera_core::{Image, Rgb};

use crate::object::Patch;
use crate::view::View;

/// The light meter looks at a square of this many points a side.
const METER_SIDE: usize = 48;
/// The camera exposes so that this share of the subject is no brighter than [`KEY`].
const METERED_SHARE: f64 = 0.92;
/// The brightest channel at the metered level, for a white subject.
const KEY: f32 = 1.15;
/// The median is kept within these shares of the key: a flat cut is not washed out, and a dark cavity
/// shows behind something near and bright, which may be overexposed this many times.
const EVENNESS: [f64; 2] = [0.18, 0.7];
const MOST_GLARE: f64 = 2.5;
/// Light below this level is darkened, as a video camera deepens its blacks. Weak channels lose most,
/// so that shadows turn deep red and not grey.
const TOE: f32 = 0.09;
/// Light above this level is compressed, and approaches 1.
const SHOULDER: f32 = 0.55;
/// The share of a channel's excess over 1 that spills into the others, so that glare turns white.
const SPILL: f32 = 0.12;

/// The points of the subject that the light meter sees, with their positions in pixels.
pub(crate) fn metered_patches(view: &View<'_>) -> Vec<(Patch, [f64; 2])> {
    let place = |i: usize, side: usize| (i as f64 + 0.5) * side as f64 / METER_SIDE as f64;
    let seen = Image::par_from_fn(METER_SIDE, METER_SIDE, |column, row| {
        let [x, y] = [place(column, view.size[0]), place(row, view.size[1])];
        Some((view.patch_at(x, y)?, [x, y]))
    });
    seen.into_pixels().into_iter().flatten().collect()
}

/// The value below which `share` of `values` lie, if that is above zero.
pub(crate) fn level(values: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    quantile(values, share).filter(|&value| value > 0.0)
}

/// The camera's response to light.
#[derive(Debug)]
pub(crate) struct Film {
    gain: f32,
}

impl Film {
    /// Exposes for a subject of these `(light, albedo)` samples. The gain makes up for only part
    /// of a subject's darkness, so that a liver stays darker than fat.
    pub(crate) fn metered(samples: &[(Rgb, Rgb)]) -> Self {
        let peak = |colour: Rgb| f64::from(colour.into_iter().fold(0.0, f32::max));
        let light = level(samples.iter().map(|sample| peak(sample.0)), METERED_SHARE);
        let albedo = level(samples.iter().map(|sample| peak(sample.1)), METERED_SHARE);
        let gain = light.zip(albedo).map_or(1.0, |(light, albedo)| libm::pow(albedo, 0.7) / light);
        let median = level(samples.iter().map(|sample| peak(sample.0)), 0.5);
        let correction =
            |evenness: f64| (evenness.clamp(EVENNESS[0], EVENNESS[1]) / evenness).min(MOST_GLARE);
        let correction =
            median.zip(light).map_or(1.0, |(median, light)| correction(median / light));
        Self { gain: KEY * (gain * correction) as f32 }
    }

    /// The linear colour, from 0 to 1, that `light` leaves.
    pub(crate) fn expose(&self, light: Rgb) -> Rgb {
        let light = light.map(|channel| channel * self.gain);
        let peak = light.into_iter().fold(0.0, f32::max);
        let deepened = |light: f32| (1.0 + TOE) * light / (light + TOE);
        let light = light.map(|channel| channel * deepened(channel.midpoint(0.4 * peak)));
        let spill = SPILL * (light.into_iter().fold(1.0, f32::max) - 1.0);
        light.map(|channel| {
            let excess = (channel + spill - SHOULDER).max(0.0) / (1.0 - SHOULDER);
            (channel + spill).min(SHOULDER)
                + (1.0 - SHOULDER) * excess / (1.0 + excess * excess).sqrt()
        })
    }
}
