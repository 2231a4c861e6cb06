//! Scattering a cut-out, such as a follicle, over a tiling texture (Harders 2008, 3.7.2).
//!
//! The book has the user mark each place. Here places are drawn, apart from one another.

use std::f64::consts::TAU;

use nalgebra::{Rotation2, Vector2};
use viscera_core::internal::setters;
use viscera_core::{Image, OutOfRange, Rgb, Sample, Seed};

/// Each copy takes the most open of this many random places (Mitchell 1991).
const CANDIDATES: usize = 12;
/// The outer share of a copy's radius over which it fades.
const FEATHER: f64 = 0.35;

/// How a cut-out is scattered.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct OverlayOptions {
    /// The number of copies.
    pub count: usize,
    /// The least and the greatest size of a copy, relative to the cut-out.
    pub scale: [f64; 2],
    /// Decides places, sizes and angles.
    pub seed: Seed,
}

setters!(OverlayOptions { count: usize, scale: [f64; 2], seed: Seed });

impl Default for OverlayOptions {
    fn default() -> Self {
        Self { count: 6, scale: [0.6, 1.0], seed: Seed::default() }
    }
}

/// Blends turned and scaled copies of the disc inscribed in `detail` into `base`, which goes on
/// tiling. Also returns how much each pixel is covered, from which to raise a bump.
///
/// # Errors
/// If an image is empty, a copy would be wider than `base`, or there are over 1,000 of them.
pub fn overlay(
    base: &Image<Rgb>,
    detail: &Image<Rgb>,
    options: &OverlayOptions,
) -> Result<(Image<Rgb>, Image<f32>), OutOfRange> {
    let shorter_side = |image: &Image<Rgb>| image.width().min(image.height()) as f64;
    let diameter = OutOfRange::check_positive("the overlay's size", shorter_side(detail))?;
    let least = OutOfRange::check_positive("the overlay's least scale", options.scale[0])?;
    let fitting = least..=shorter_side(base) / diameter;
    let greatest = OutOfRange::check("the overlay's greatest scale", options.scale[1], fitting)?;
    OutOfRange::check("the number of overlays", options.count, ..=1000)?;

    let middle = Vector2::from(detail.size().map(|side| (side as f64 - 1.0) / 2.0));
    let (mut result, mut cover) = (base.clone(), base.map(|_| 0.0f32));
    for (copy, centre) in spread_places(base.size(), options).into_iter().enumerate() {
        let mut rng = options.seed.index(copy).rng();
        let (scale, turn) = (rng.range(least..greatest), Rotation2::new(rng.range(0.0..TAU)));
        let radius = scale * diameter / 2.0;
        let span = || -(radius as isize)..=radius as isize;
        for (dx, dy) in span().flat_map(|dy| span().map(move |dx| (dx, dy))) {
            let offset = Vector2::new(dx as f64, dy as f64);
            let depth = ((1.0 - offset.norm() / radius) / FEATHER).clamp(0.0, 1.0) as f32;
            let alpha = depth * depth * (3.0 - 2.0 * depth);
            let source = middle + turn * offset / scale;
            let wrap = |axis: usize, step: isize| {
                (centre[axis] as isize + step).rem_euclid(base.size()[axis] as isize) as usize
            };
            let pixel = (wrap(0, dx), wrap(1, dy));
            result[pixel] = result[pixel].mix(detail.sample_clamped(source.x, source.y), alpha);
            cover[pixel] = cover[pixel].max(alpha);
        }
    }
    Ok((result, cover))
}

fn spread_places(size: [usize; 2], options: &OverlayOptions) -> Vec<[usize; 2]> {
    let mut rng = options.seed.split("places").rng();
    let squared_distance = |a: &[usize; 2], b: &[usize; 2]| -> usize {
        (0..2).map(|i| a[i].abs_diff(b[i]).min(size[i] - a[i].abs_diff(b[i])).pow(2)).sum()
    };
    let mut places: Vec<[usize; 2]> = Vec::new();
    for _ in 0..options.count {
        let candidates = (0..CANDIDATES).map(|_| size.map(|side| rng.below(side)));
        let room =
            |place: &[usize; 2]| places.iter().map(|other| squared_distance(place, other)).min();
        places.extend(candidates.max_by_key(room));
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_cover_their_discs_even_across_the_border() {
        let (base, spot) = (Image::filled(96, 96, [0.0; 3]), Image::filled(21, 21, [1.0; 3]));
        let options = OverlayOptions { count: 4, scale: [1.0; 2], ..OverlayOptions::default() };
        let (result, cover) = overlay(&base, &spot, &options).unwrap();
        let covered = cover.pixels().iter().filter(|&&alpha| alpha > 0.0).count() as f64;
        approx::assert_relative_eq!(
            covered,
            4.0 * std::f64::consts::PI * 10.5 * 10.5,
            max_relative = 0.02
        );
        approx::assert_relative_eq!(
            result.map(|pixel| pixel[0]).pixels(),
            cover.pixels(),
            epsilon = 1e-6
        );
    }

    #[test]
    fn a_copy_wider_than_the_base_is_refused() {
        let (base, spot) = (Image::filled(8, 8, [0.0; 3]), Image::filled(21, 21, [1.0; 3]));
        assert!(overlay(&base, &spot, &OverlayOptions::default()).is_err());
    }
}
