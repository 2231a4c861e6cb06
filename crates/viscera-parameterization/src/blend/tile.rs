//! A repeating texture that is blended without losing contrast.

use nalgebra::Point2;
use viscera_core::{Border, Image, Sample};

/// A texture of `N` channels that repeats over the plane.
#[derive(Debug, Clone)]
pub struct Tile<const N: usize> {
    image: Image<[f32; N]>,
    pitch: f64,
    mean: [f32; N],
}

impl<const N: usize> Tile<N> {
    /// The tile of `image`, whose pixels are `pitch` millimetres wide.
    pub fn new(image: Image<[f32; N]>, pitch: f64) -> Self {
        let total = |c: usize| image.pixels().iter().map(|pixel| f64::from(pixel[c])).sum::<f64>();
        let mean = std::array::from_fn(|c| (total(c) / image.pixels().len() as f64) as f32);
        Self { image, pitch, mean }
    }

    /// The same, less the detail that is finer than a `texel` and would alias.
    pub fn prefiltered(image: &Image<[f32; N]>, pitch: f64, texel: f64) -> Self {
        let excess = (texel / pitch).min(image.width() as f64).powi(2) - 1.0;
        Self::new(image.blurred(0.5 * excess.max(0.0).sqrt(), Border::Wrap), pitch)
    }

    /// Its pixels.
    pub fn image(&self) -> &Image<[f32; N]> {
        &self.image
    }

    /// The width of a pixel in millimetres.
    pub fn pitch(&self) -> f64 {
        self.pitch
    }

    /// Its width in millimetres.
    pub fn width(&self) -> f64 {
        self.pitch * self.image.width() as f64
    }

    /// The blend of its values at weighted places, in millimetres with y up. Deviations from the mean
    /// add as independent variables do, which keeps the contrast (Heitz and Neyret 2018).
    #[inline]
    pub fn blend(&self, samples: impl Iterator<Item = (Point2<f64>, f32)>) -> [f32; N] {
        let (sum, squares) = samples.fold(([0.0; N], 0.0), |(sum, squares), (place, weight)| {
            let value = self.image.sample_wrapped(place.x / self.pitch, -place.y / self.pitch);
            (sum.add_scaled(value.add_scaled(self.mean, -1.0), weight), squares + weight * weight)
        });
        self.mean.add_scaled(sum, f32::sqrt(squares).recip())
    }
}
