//! Reflections of the light, and overexposed areas.
//!
//! A reflection adds the lamp's white to the tissue's colour, so it shows most in the darkest
//! channel. It counts as one where that channel stands out by far more than the texture itself does.

use viscera_core::internal::quantile;
use viscera_core::{Border, Image, Mask, Rgb};

use crate::raster::{dilate, fill, flood, local_mean, masked, zip};

/// Above this in every channel the sensor has saturated.
const OVEREXPOSED: f32 = 0.93;
/// For glints, spots and patches of sheen: the blur that steadies them, the blur that gives their
/// surroundings, and the width of their halo, in pixels.
const SCALES: [(f64, f64, f32); 3] = [(0.7, 5.0, 2.0), (2.0, 12.0, 3.0), (5.0, 32.0, 4.0)];
/// A highlight's core stands out by this many deviations of the texture, and at least this much.
const CORE: (f32, f32) = (5.0, 0.08);
/// The same for the fringe that is connected to a core.
const FRINGE: (f32, f32) = (2.0, 0.02);
/// A glint that stands out by this much has a dark ring from the camera's sharpening, which reaches
/// this many pixels.
const GLARING: f32 = 0.25;
const RINGING: f32 = 7.0;
/// The standard deviation of a normal distribution over its median absolute deviation.
const NORMAL_SPREAD: f32 = 1.4826;

/// Takes highlights and overexposed areas out of `mask`, for an image that has been reduced by
/// `reduction` along each side.
pub(super) fn exclude(image: &Image<Rgb>, mask: &Mask, reduction: usize) -> Mask {
    let whiteness = fill(&image.map(|&[red, green, blue]| red.min(green).min(blue)), mask);
    let saturated = dilate(&whiteness.map(|&white| white > OVEREXPOSED), SCALES[0].2);
    let mut usable = without(mask, &saturated);
    for (detail, surroundings, halo) in SCALES {
        let [detail, surroundings] = [detail, surroundings].map(|sigma| sigma / reduction as f64);
        let halo = halo / reduction as f32;
        let steady = whiteness.blurred(detail, Border::Clamp);
        let excess_over = |background: &Mask| {
            let mean = local_mean(&whiteness, background, surroundings);
            let excess = zip(&steady, &mean, |white, mean| white - mean);
            let spread = NORMAL_SPREAD
                * quantile(masked(&excess, &usable).map(f32::abs), 0.5).unwrap_or(0.0);
            (excess, spread)
        };
        // Beside a dark vessel plain tissue would stand out, so the background leaves outliers out.
        let (excess, spread) = excess_over(&usable);
        let ordinary = zip(&usable, &excess, |&usable, e| usable && e.abs() <= FRINGE.0 * spread);
        let (excess, spread) = excess_over(&ordinary);
        let above = |(deviations, least): (f32, f32)| {
            excess.map(|&excess| excess > least.max(deviations * spread))
        };
        usable = without(&usable, &dilate(&flood(&above(CORE), &above(FRINGE)), halo));
        let glaring = above((CORE.0, GLARING));
        usable = without(&usable, &dilate(&glaring, RINGING / reduction as f32));
    }
    usable
}

fn without(mask: &Mask, removed: &Mask) -> Mask {
    zip(mask, removed, |&kept, &removed| kept && !removed)
}
