//! From the light on the sensor to a frame of video.

use viscera_core::{Image, Rgb, Sample, Seed, colour};

use super::optics::blurred;
use super::{Scope, codec};
use crate::view::View;

/// The camera exposes so that the mean of the middle of the picture has this light.
const KEY: f64 = 0.34;
/// The meter reads so many pixels a side, and averages this power of their light, so that a small bright
/// part burns out rather than darkens the rest.
const METER_SIDE: usize = 48;
const METER_POWER: f64 = 0.6;
/// The stops by which a full error of white balance or tint moves each colour.
const AMBER: [f64; 3] = [0.3, 0.0, -0.5];
const MAGENTA: [f64; 3] = [0.12, -0.3, 0.18];
/// The share by which a full cast of the highlights moves each colour, for each stop above the key.
const YELLOWER: Rgb = [0.0, 0.05, -0.24];
/// The camera evens out the light of parts of the picture that are this wide, by this power, as far as it
/// is between these shares of what it meters.
const ADAPTATION_WIDTH: f64 = 0.07;
const ADAPTATION: f32 = 0.24;
const ADAPTED: [f32; 2] = [0.04, 1.0];
/// Light above this level is compressed, and is white at the second.
const KNEE: f32 = 0.62;
const WHITE: f32 = 1.45;
/// The share of a channel's excess over white that spills into the others.
const SPILL: f32 = 0.1;
/// The softest video is blurred by this share of the picture's height, and its colours twice as much.
const SOFTEST: f64 = 0.006;
const CHROMA_BLUR: f64 = 2.0;
/// Edges are enhanced over this share of the height beyond the softness, by up to this factor.
const HALO_WIDTH: f64 = 0.003;
const MOST_SHARPENING: f32 = 2.5;
/// The standard deviation of the strongest noise, in a picture of so many lines.
const MOST_NOISE: f64 = 0.022;
const NOISE_LINES: f64 = 400.0;

/// The sRGB frame, black outside the field.
pub(super) fn encode(scope: &Scope, view: &View<'_>, light: &Image<Rgb>) -> Image<Rgb> {
    let [width, height] = view.size;
    let metered = meter(view, light);
    let gain = KEY * libm::exp2(scope.exposure) / metered;
    let stops = |c: usize| AMBER[c] * scope.white_balance + MAGENTA[c] * scope.tint;
    let gains = [0, 1, 2].map(|c| (gain * libm::exp2(stops(c))) as f32);
    // Each pose has noise of its own.
    let seed = view.eye.iter().chain(&view.projection.axes).map(|x| x.to_bits() as usize);
    let seed = seed.fold(scope.seed.split("noise"), Seed::index);
    let noise = (MOST_NOISE * scope.noise * (view.height() / NOISE_LINES).min(2.0)) as f32;
    // The logarithm keeps a bright rim from darkening all that lies behind it.
    let logarithm = light.map(|&light| libm::logf(level(light).max(f32::MIN_POSITIVE.sqrt())));
    let ambient = blurred(logarithm, ADAPTATION_WIDTH * view.height()).map(|&it| libm::expf(it));
    let signal = Image::par_from_fn(width, height, |x, y| {
        let level = (ambient[(x, y)] / metered as f32).clamp(ADAPTED[0], ADAPTED[1]);
        let lift = libm::powf(level, -ADAPTATION);
        let tone = tone(scope, [0, 1, 2].map(|c| light[(x, y)][c] * gains[c] * lift));
        tone.add_scaled(grain(seed.index(y * width + x)), noise)
    });

    let softness = softness(scope, view);
    let luma = blurred(signal.map(|&pixel| colour::luminance(pixel)), softness);
    let surround = blurred(luma.clone(), HALO_WIDTH * view.height() + softness);
    let chroma = blurred(signal, CHROMA_BLUR * softness);
    let mut frame = Image::par_from_fn(width, height, |x, y| {
        let edge = MOST_SHARPENING * scope.sharpening as f32 * (luma[(x, y)] - surround[(x, y)]);
        let shift = luma[(x, y)] + edge - colour::luminance(chroma[(x, y)]);
        chroma[(x, y)].map(|level| level + shift)
    });
    codec::compress(&mut frame, scope.compression);
    Image::par_from_fn(width, height, |x, y| {
        let cover = view.projection.cover([x as f64 + 0.5, y as f64 + 0.5]) as f32;
        frame[(x, y)].map(|level| level.clamp(0.0, 1.0) * cover)
    })
}

/// The standard deviation in pixels of the blur that all of the frame has.
pub(super) fn softness(scope: &Scope, view: &View<'_>) -> f64 {
    SOFTEST * scope.softness * view.height()
}

/// The level of the light, weighted toward the middle of the field.
fn meter(view: &View<'_>, light: &Image<Rgb>) -> f64 {
    let (mut sum, mut total) = (0.0, 0.0);
    for reading in 0..METER_SIDE * METER_SIDE {
        let at = |step: usize, side: usize| (2 * step + 1) * side / (2 * METER_SIDE);
        let (x, y) =
            (at(reading % METER_SIDE, light.width()), at(reading / METER_SIDE, light.height()));
        let place = [x as f64 + 0.5, y as f64 + 0.5];
        let radius = view.projection.eccentricity(place).min(1.0);
        let weight = view.projection.cover(place) * (1.1 - radius * radius);
        sum += weight * libm::pow(level(light[(x, y)]).into(), METER_POWER);
        total += weight;
    }
    if sum > 0.0 { libm::pow(sum / total, 1.0 / METER_POWER) } else { 1.0 }
}

/// The brightness of `light`. Red counts for more than the eye gives it, or blood would always be overexposed.
fn level(light: Rgb) -> f32 {
    colour::luminance(light).mix(light[0], 0.4)
}

/// The encoded colour of exposed `light`. Each channel clips by itself, so red tissue burns out through
/// pink or yellow to white.
fn tone(scope: &Scope, light: Rgb) -> Rgb {
    let stops = libm::log2f(level(light).max(1e-3) / KEY as f32).clamp(-3.0, 2.0);
    let spill = SPILL * (light.into_iter().fold(WHITE, f32::max) - WHITE);
    let encoded = colour::to_srgb([0, 1, 2].map(|c| {
        let sloped =
            KEY as f32 * libm::powf((light[c] + spill) / KEY as f32, scope.contrast as f32);
        let sloped = sloped * libm::expf(YELLOWER[c] * scope.highlights as f32 * stops);
        let excess = ((sloped - KNEE) / (WHITE - KNEE)).clamp(0.0, 1.0);
        sloped.min(KNEE) + (1.0 - KNEE) * excess * (2.0 - excess)
    }));
    let grey = colour::luminance(encoded);
    encoded.map(|level| grey.mix(level, scope.saturation as f32).clamp(0.0, 1.0))
}

/// Noise of unit variance, most of which the channels share.
fn grain(seed: Seed) -> Rgb {
    let draw = |i: usize| ((seed.index(i).uniform() - 0.5) * 12f64.sqrt()) as f32;
    [0, 1, 2].map(|c| 0.8 * draw(3) + 0.6 * draw(c))
}
