//! What the lens does to the light: depth of field, vignetting and glare.

use viscera_core::{Border, Cancelled, Image, Progress, Rgb, Sample, colour};

use super::{Incident, Scope};
use crate::view::View;

/// The blur is at most this share of the picture's height.
const WIDEST_BLUR: f64 = 0.04;
/// The first layer beside the sharp one is blurred by this share of the picture's height, and each
/// further one about twice as much.
const FIRST_BLUR: f64 = 0.002;
/// The share of light that the lens scatters, and how far, in heights of the picture.
const GLARE: f32 = 0.06;
const GLARE_WIDTH: f64 = 0.035;
/// It scatters this share over the whole picture.
const FLARE: f32 = 0.02;
/// The stops that the strongest vignetting takes at the rim.
const VIGNETTING: f64 = 4.0;
/// A wider blur, in pixels, is computed at half the size.
const WIDEST_KERNEL: f64 = 3.0;

/// The standard deviation in pixels of the blur of what has this `nearness`. It is negative beyond the focus.
pub(super) fn defocus(scope: &Scope, view: &View<'_>, nearness: f64) -> f64 {
    // A disc has a standard deviation of a quarter of its diameter.
    let angle = 0.25 * scope.aperture * (nearness - 1.0 / scope.focus);
    let widest = WIDEST_BLUR * view.height();
    (angle * view.projection.focal_length).clamp(-widest, widest)
}

/// The light on the sensor. It is divided into layers by distance, and each is blurred and laid over
/// the farther ones, so that the blurred edge of near tissue spreads over what is sharp behind it.
pub(super) fn focus(
    scope: &Scope,
    view: &View<'_>,
    incident: &Image<Incident>,
    progress: &Progress,
) -> Result<Image<Rgb>, Cancelled> {
    let first = FIRST_BLUR * view.height();
    let layers = incident.map(|pixel| {
        let blur = defocus(scope, view, pixel.nearness.into());
        libm::log2(1.0 + blur.abs() / first).copysign(blur) as f32
    });
    let extreme = |pick: fn(f32, f32) -> f32| layers.pixels().iter().copied().fold(0.0, pick);
    let [width, height] = view.size;
    let mut light = Image::filled(width, height, Rgb::ZERO);
    for layer in extreme(f32::min).floor() as i32..=extreme(f32::max).ceil() as i32 {
        progress.check()?;
        let slice = Image::par_from_fn(width, height, |x, y| {
            let beyond = layer as f32 - layers[(x, y)];
            let share = (1.0 - beyond.abs()).max(0.0);
            let [red, green, blue] = incident[(x, y)].light.map(|light| light * share);
            [red, green, blue, share, (1.0 + beyond).clamp(0.0, 1.0)]
        });
        let slice = blurred(slice, first * f64::from((1 << layer.abs()) - 1));
        for (light, &[red, green, blue, share, with_farther]) in
            light.pixels_mut().iter_mut().zip(slice.pixels())
        {
            // What nearer layers hide is taken to be like what is seen around it.
            if share > 0.0 {
                let left = light.map(|light| light * (1.0 - share / with_farther));
                *light = left.add_scaled([red, green, blue], 1.0 / with_farther);
            }
        }
    }
    Ok(light)
}

/// The `light` dimmed toward the rim, and with a glow around what is bright.
pub(super) fn spread(scope: &Scope, view: &View<'_>, light: &Image<Rgb>) -> Image<Rgb> {
    let glow = blurred(light.clone(), GLARE_WIDTH * view.height());
    let total: f64 = light.pixels().iter().map(|&it| f64::from(colour::luminance(it))).sum();
    let flare = FLARE * (total / light.pixels().len() as f64) as f32;
    Image::par_from_fn(light.width(), light.height(), |x, y| {
        let radius = view.projection.eccentricity([x as f64 + 0.5, y as f64 + 0.5]).min(1.0);
        let left = libm::exp2(-VIGNETTING * scope.vignetting * radius.powi(3)) as f32;
        light[(x, y)].mix(glow[(x, y)], GLARE).map(|light| (light + flare) * left)
    })
}

/// A Gaussian blur whose time does not grow with `sigma`.
pub(super) fn blurred<P: Sample>(image: Image<P>, sigma: f64) -> Image<P> {
    let [width, height] = image.size();
    if sigma <= WIDEST_KERNEL || width.min(height) < 4 {
        return if sigma > 0.0 { image.blurred(sigma, Border::Clamp) } else { image };
    }
    let half = Image::par_from_fn(width.div_ceil(2), height.div_ceil(2), |x, y| {
        let at = |dx, dy| *image.clamped(2 * x as isize + dx, 2 * y as isize + dy);
        at(0, 0).mix(at(1, 0), 0.5).mix(at(0, 1).mix(at(1, 1), 0.5), 0.5)
    });
    // Halving and doubling add a variance of about one pixel.
    let half = blurred(half, (sigma * sigma - 1.0).sqrt() / 2.0);
    Image::par_from_fn(width, height, |x, y| {
        half.sample_clamped(x as f64 / 2.0 - 0.25, y as f64 / 2.0 - 0.25)
    })
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn a_wide_blur_at_half_size_is_the_gaussian() {
        let edge = Image::from_fn(160, 12, |x, _| if x < 77 { 0.0 } else { 1.0_f32 });
        let (quick, exact) = (blurred(edge.clone(), 11.0), edge.blurred(11.0, Border::Clamp));
        assert_abs_diff_eq!(quick.pixels(), exact.pixels(), epsilon = 0.01);
    }
}
