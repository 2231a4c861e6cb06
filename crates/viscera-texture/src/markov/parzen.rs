//! The reference method: iterated conditional modes of a Parzen estimate of the local conditional
//! density (Harders 2008, equations 3.41 to 3.48).

use nalgebra::Vector3;
use viscera_core::internal::setters;
use viscera_core::{Image, OutOfRange, Progress, Rgb, Seed};

use super::SynthesizeError;
use crate::exemplar::{ColourSpace, Exemplar, Quantized, quantize};
use crate::size::check_image;

/// The coarsest grid of the exemplar and of the output keeps this many pixels along each side.
const COARSEST_SIDE: usize = 8;

/// How [`synthesize_parzen`] makes a texture.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ParzenOptions {
    /// Width and height in pixels, up to 8192 each.
    pub size: [usize; 2],
    /// The exemplar is reduced to this many colours, up to 256.
    pub colours: usize,
    /// The squared distance of the farthest neighbour, from 2 (3 x 3 pixels) to 18.
    pub order: usize,
    /// The width of the kernel, as a multiple of that of Silverman's rule.
    pub bandwidth: f64,
    /// The most neighbourhoods of the exemplar that the density sums. The time is in proportion.
    pub samples: usize,
    /// Decides which texture is made.
    pub seed: Seed,
    /// Receives reports, and may cancel.
    pub progress: Progress,
}

setters!(ParzenOptions {
    size: [usize; 2],
    colours: usize,
    order: usize,
    bandwidth: f64,
    samples: usize,
    seed: Seed,
    progress: Progress,
});

impl Default for ParzenOptions {
    fn default() -> Self {
        let (seed, progress) = Default::default();
        Self {
            size: [256; 2],
            colours: 32,
            order: 2,
            bandwidth: 0.3,
            samples: 2048,
            seed,
            progress,
        }
    }
}

/// The colour of a site, and its temperature from 0, full confidence, to 1, none.
type Site = (u8, f64);

/// A texture that tiles, by the full estimate that [`synthesize`](super::synthesize) approximates.
/// It is far slower, and holds on to fewer large structures.
///
/// # Errors
/// If an option is out of range, or the work is cancelled.
pub fn synthesize_parzen(
    exemplar: &Exemplar,
    options: &ParzenOptions,
) -> Result<Image<Rgb>, SynthesizeError> {
    check_image(options.size)?;
    OutOfRange::check("order", options.order, 2..=18)?;
    OutOfRange::check("bandwidth", options.bandwidth, 0.01..=100.0)?;
    OutOfRange::check("samples", options.samples, 1..)?;
    let quantized = quantize(exemplar, options.colours)?;
    let shortest = options.size.into_iter().chain(exemplar.image().size()).min().unwrap_or(1);
    let top = (shortest / COARSEST_SIDE).max(1).ilog2();
    let size_at = |scale: u32| options.size.map(|side| side.div_ceil(1 << scale));

    let usable: Vec<u8> = crate::raster::masked(&quantized.indices, exemplar.mask()).collect();
    let (mut rng, [width, height]) = (options.seed.split("noise").rng(), size_at(top + 1));
    let mut canvas: Image<Site> =
        Image::from_fn(width, height, |_, _| (usable[rng.below(usable.len())], 0.0));
    for scale in (0..=top).rev() {
        let density = Density::new(exemplar, &quantized, scale, options);
        let [width, height] = size_at(scale);
        canvas = Image::from_fn(width, height, |x, y| {
            (canvas[(x / 2, y / 2)].0, f64::from(x % 2 + y % 2 > 0))
        });
        // The hottest site cools with each round, so this ends.
        while canvas.pixels().iter().any(|site| site.1 > 0.0) {
            for parity in [(1, 1), (1, 0), (0, 1)] {
                options.progress.report("synthesize", 0.25f64.powi(scale as i32 + 1))?;
                canvas = Image::par_from_fn(width, height, |x, y| match canvas[(x, y)] {
                    (_, heat) if heat > 0.0 && (x % 2, y % 2) == parity => {
                        density.update(&canvas, x, y)
                    }
                    settled => settled,
                });
            }
        }
    }
    Ok(canvas.map(|&(colour, _)| quantized.palette[usize::from(colour)]))
}

/// The density of the neighbourhoods of one decimation of the exemplar.
struct Density {
    offsets: Vec<(isize, isize)>,
    /// For each sample, the colour of its centre and then those of its neighbours.
    samples: Vec<u8>,
    /// The squared distance between each two colours, over twice the squared bandwidth.
    exponents: Image<f64>,
}

impl Density {
    fn new(
        exemplar: &Exemplar,
        quantized: &Quantized,
        scale: u32,
        options: &ParzenOptions,
    ) -> Self {
        let reach = options.order.isqrt() as isize;
        let offsets: Vec<_> = (-reach..=reach)
            .flat_map(|y| (-reach..=reach).map(move |x| (x, y)))
            .filter(|(x, y)| (1..=options.order as isize).contains(&(x * x + y * y)))
            .collect();
        let around = |(x, y): (isize, isize)| {
            let neighbours = offsets
                .iter()
                .map(move |(right, down)| (x + (right << scale), y + (down << scale)));
            std::iter::once((x, y)).chain(neighbours)
        };
        let mask = exemplar.mask();
        let [width, height] = mask.size().map(|side| side as isize);
        let is_usable =
            |(x, y)| (0..width).contains(&x) && (0..height).contains(&y) && *mask.clamped(x, y);

        // Whole neighbourhoods serve if there are any. If not, masked pixels have their smooth fill.
        let pixels =
            (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).filter(|&p| is_usable(p));
        let (whole, partial): (Vec<_>, Vec<_>) = pixels.partition(|&p| around(p).all(is_usable));
        let mut centres = if whole.is_empty() { partial } else { whole };
        options.seed.split("samples").index(scale as usize).rng().shuffle(&mut centres);
        centres.truncate(options.samples);

        let (count, dimensions) = (centres.len() as f64, offsets.len() as f64 + 1.0);
        let deviation =
            f64::from(ColourSpace::new(exemplar).variances().iter().sum::<f32>()).sqrt();
        let silverman =
            deviation * (4.0 / (count * (2.0 * dimensions + 1.0))).powf(1.0 / (dimensions + 4.0));
        let bandwidth = (options.bandwidth * silverman).max(1e-6);
        let colour =
            |index: usize| Vector3::from(quantized.palette[index]).cast::<f64>() / bandwidth;
        let levels = quantized.palette.len();
        Self {
            samples: centres
                .into_iter()
                .flat_map(around)
                .map(|(x, y)| *quantized.indices.clamped(x, y))
                .collect(),
            exponents: Image::from_fn(levels, levels, |a, b| {
                0.5 * (colour(a) - colour(b)).norm_squared()
            }),
            offsets,
        }
    }

    /// The most probable colour of a site, and its new temperature.
    fn update(&self, canvas: &Image<Site>, x: usize, y: usize) -> Site {
        let neighbour = |&(right, down): &(isize, isize)| {
            *canvas.wrapped(x as isize + right, y as isize + down)
        };
        let neighbours: Vec<Site> = self.offsets.iter().map(neighbour).collect();
        let density = self.conditional(&neighbours);
        let mode =
            (0..density.len()).max_by(|&a, &b| density[a].total_cmp(&density[b])).unwrap_or(0);
        let heat: f64 = neighbours.iter().map(|site| site.1).sum();
        (mode as u8, ((heat - 1.0) / neighbours.len() as f64).max(0.0))
    }

    /// The numerator of equation 3.44 for each colour, up to a common factor.
    fn conditional(&self, neighbours: &[Site]) -> Vec<f64> {
        /// A sample whose exponent is this far behind the nearest one's adds nothing.
        const NEGLIGIBLE: f64 = 20.0;
        let levels = self.exponents.width();
        let terms = Image::from_fn(levels, neighbours.len(), |colour, neighbour| {
            let (own, temperature) = neighbours[neighbour];
            self.exponents[(colour, own.into())] * (1.0 - temperature).powi(2)
        });
        let samples = self.samples.chunks_exact(neighbours.len() + 1);
        let exponent = |sample: &[u8]| -> f64 {
            sample[1..]
                .iter()
                .enumerate()
                .map(|(neighbour, &colour)| terms[(colour.into(), neighbour)])
                .sum()
        };
        let exponents: Vec<f64> = samples.clone().map(exponent).collect();
        let least = exponents.iter().copied().fold(f64::INFINITY, f64::min);
        let mut masses = vec![0.0; levels];
        for (sample, exponent) in samples.zip(exponents).filter(|(_, e)| e - least < NEGLIGIBLE) {
            masses[usize::from(sample[0])] += (least - exponent).exp();
        }
        let occupied = || masses.iter().enumerate().filter(|(_, mass)| **mass > 0.0);
        let spread = |colour| {
            occupied().map(|(centre, mass)| mass * (-self.exponents[(colour, centre)]).exp()).sum()
        };
        (0..levels).map(spread).collect()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::test_images::*;

    #[test]
    fn density_of_one_sample_is_a_gaussian_of_silvermans_width() {
        let exemplar = raw(&stripes(8));
        let options = ParzenOptions { samples: 1, bandwidth: 1.0, ..ParzenOptions::default() };
        let density = Density::new(&exemplar, &quantize(&exemplar, 2).unwrap(), 0, &options);
        let found = density.conditional(&[(0, 0.0); 8]);
        // The two greys are two standard deviations apart, and there are nine dimensions.
        let width = (4.0f64 / 19.0).powf(1.0 / 13.0);
        assert_relative_eq!(
            (found[0] / found[1]).ln().abs(),
            2.0 / (width * width),
            max_relative = 1e-5
        );
    }
}
