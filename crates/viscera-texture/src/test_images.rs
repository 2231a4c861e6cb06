//! Generated pictures for the unit tests, which the integration tests include too.

use viscera_core::{Border, Image, Rgb, Seed};

use super::exemplar::Exemplar;

/// Tiling red blotches, a few pixels wide.
pub(crate) fn mottle(width: usize, height: usize, seed: u64) -> Image<Rgb> {
    let mut rng = Seed::new(seed).rng();
    let noise =
        Image::from_fn(width, height, |_, _| rng.normal() as f32).blurred(1.5, Border::Wrap);
    noise.map(|n| [0.65 + 0.3 * n, 0.3 + 0.2 * n, 0.28 + 0.15 * n])
}

/// Bands of two greys, 8 pixels from one to the next, that run along x.
pub(crate) fn stripes(side: usize) -> Image<Rgb> {
    Image::from_fn(side, side, |_, y| [if y % 8 < 4 { 0.2 } else { 0.8 }; 3])
}

pub(crate) fn raw(image: &Image<Rgb>) -> Exemplar {
    Exemplar::new(image).unwrap()
}

pub(crate) fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, n), value| (sum + f64::from(value), n + 1.0));
    (sum / count) as f32
}
