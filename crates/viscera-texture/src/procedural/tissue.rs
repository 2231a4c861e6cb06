//! A tissue's markings, drawn for one patient and sampled in space.

use nalgebra::Point3;
use viscera_core::{Image, OutOfRange, Rgb, Sample, Seed, colour};
use viscera_tissue::internal::{Layer, Look};

use super::Tissue;
use super::pattern::{Marking, detail};

/// Each patient's layers differ from the record by up to these shares.
const SIZE_SPREAD: f64 = 0.2;
const OPACITY_SPREAD: f64 = 0.3;
/// The standard deviations of a patient's tint in log light: overall, and for each channel.
const BRIGHTNESS_SPREAD: f64 = 0.06;
const HUE_SPREAD: f64 = 0.04;
/// A mean colour is that of so many points in a cube of this many millimetres, each with this footprint.
const COLOUR_SAMPLES: usize = 1024;
const SAMPLED_WIDTH: f64 = 1000.0;
const SAMPLED_FOOTPRINT: f64 = 0.15;

/// A tissue at one point.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TissuePoint {
    /// The colour.
    pub colour: Rgb,
    /// How far a surface here stands above its mean, in millimetres.
    pub height: f32,
}

/// One patient's version of a built-in [`Tissue`]. Fibres run along x.
#[derive(Debug, Clone)]
pub struct TissueTexture {
    look: &'static Look,
    seed: Seed,
    base: Rgb,
    /// A factor on the light, and what is then added to the colour.
    tint: Rgb,
    shift: Rgb,
    layers: Vec<DrawnLayer>,
}

#[derive(Debug, Clone)]
struct DrawnLayer {
    marking: Marking,
    /// Features per millimetre along each axis.
    frequency: [f64; 3],
    offset: [f64; 3],
    /// The width of the finest mark, in the marking's units.
    detail: f32,
    mean: f32,
    light: Rgb,
    opacity: f32,
    relief: f32,
}

impl TissueTexture {
    /// A solid of `tissue` that never repeats.
    pub fn new(tissue: Tissue, seed: Seed) -> Self {
        Self::with_period(&tissue.record().surface, seed, None)
    }

    /// The same, as a cut through the tissue shows it: the lobules of a liver rather than its capsule.
    pub fn section(tissue: Tissue, seed: Seed) -> Self {
        let record = tissue.record();
        Self::with_period(record.section.as_ref().unwrap_or(&record.surface), seed, None)
    }

    /// The same pattern, with all its colours shifted alike so that their mean is `colour`.
    #[must_use]
    pub fn with_colour(self, colour: Rgb) -> Self {
        let (plain, mut rng) = (Self { shift: Rgb::ZERO, ..self }, Seed::default().rng());
        let mut anywhere = || Point3::from([(); 3].map(|()| rng.range(0.0..SAMPLED_WIDTH)));
        let less_mean = |rest: Rgb, _| {
            rest.add_scaled(
                plain.at(&anywhere(), SAMPLED_FOOTPRINT).colour,
                -1.0 / COLOUR_SAMPLES as f32,
            )
        };
        Self { shift: (0..COLOUR_SAMPLES).fold(colour, less_mean), ..plain }
    }

    fn with_period(look: &'static Look, seed: Seed, period: Option<f64>) -> Self {
        let mut rng = seed.split("tint").rng();
        let brightness = BRIGHTNESS_SPREAD * rng.normal();
        // Blood absorbs green and blue together, so those two vary most, and nearly in step.
        let pallor = 2.0 * HUE_SPREAD * rng.normal();
        let tint = [0.0, pallor, pallor + HUE_SPREAD * rng.normal()];
        let draw = |(i, layer)| DrawnLayer::new(layer, seed.split("layer").index(i), period);
        Self {
            look,
            seed,
            base: colour::to_linear(colour::from_bytes(look.base)),
            tint: tint.map(|shift| libm::exp(brightness + shift) as f32),
            shift: Rgb::ZERO,
            layers: look.layers.iter().enumerate().map(draw).collect(),
        }
    }

    /// The tissue at `point`, averaged over a `footprint` of that many millimetres.
    pub fn at(&self, point: &Point3<f64>, footprint: f64) -> TissuePoint {
        let (mut light, mut height) = (self.base, 0.0);
        for layer in &self.layers {
            let cover = layer.cover(point, footprint);
            light = light.mix(layer.light, layer.opacity * cover);
            height += layer.relief * (cover - layer.mean);
        }
        let tinted = [0, 1, 2].map(|c| (light[c] * self.tint[c]).min(1.0));
        let shifted = colour::to_srgb(tinted).add_scaled(self.shift, 1.0);
        TissuePoint { colour: shifted.map(|channel| channel.clamp(0.0, 1.0)), height }
    }

    /// A tiling square of this tissue, `side` pixels wide, with pixels `pitch` millimetres apart.
    ///
    /// # Errors
    /// If `side` is 0 or over 16,384, or `pitch` is not positive.
    pub fn tile(&self, side: usize, pitch: f64) -> Result<Image<TissuePoint>, OutOfRange> {
        OutOfRange::check("the tile's side", side, 1..=16_384)?;
        OutOfRange::check_positive("the pixel pitch", pitch)?;
        let tiling = Self::with_period(self.look, self.seed, Some(side as f64 * pitch));
        let tiling = Self { shift: self.shift, ..tiling };
        Ok(Image::par_from_fn(side, side, |x, y| {
            tiling.at(&(Point3::new(x, y, 0).cast() * pitch), pitch)
        }))
    }
}

impl DrawnLayer {
    fn new(layer: &Layer, seed: Seed, period: Option<f64>) -> Self {
        const MEAN_SAMPLES: usize = 256;
        let mut rng = seed.rng();
        let size = layer.size * (1.0 + rng.range(-SIZE_SPREAD..SIZE_SPREAD));
        let sizes = [size * layer.stretch, size, size];
        // A tile holds a whole number of features, and at least two so that they can differ.
        let cells = period
            .map(|period| sizes.map(|size| ((period / size).round() as usize).clamp(2, 1 << 20)));
        let frequency = match period.zip(cells) {
            Some((period, cells)) => cells.map(|count| count as f64 / period),
            None => sizes.map(f64::recip),
        };
        let marking = Marking::new(layer.pattern, seed.split("marking"), cells);
        let opacity = (f64::from(layer.opacity)
            * (1.0 + rng.range(-OPACITY_SPREAD..OPACITY_SPREAD)))
        .min(1.0);
        let mut anywhere = || [(); 3].map(|()| rng.range(0.0..64.0));
        let offset = anywhere();
        let total: f32 = (0..MEAN_SAMPLES).map(|_| marking.at(anywhere(), 0.0)).sum();
        Self {
            marking,
            frequency,
            offset,
            detail: detail(layer.pattern),
            mean: total / MEAN_SAMPLES as f32,
            light: colour::to_linear(colour::from_bytes(layer.colour)),
            opacity: opacity as f32,
            // Features that a small tile squeezes keep their slope.
            relief: layer.relief * (size * frequency[1]).recip().min(1.0) as f32,
        }
    }

    /// The marking, faded to its mean as its detail shrinks below two footprints.
    fn cover(&self, point: &Point3<f64>, footprint: f64) -> f32 {
        let footprint = (footprint * self.frequency[1]) as f32;
        let blur = ((footprint / self.detail - 0.5) / 1.5).clamp(0.0, 1.0);
        if blur == 1.0 {
            return self.mean;
        }
        let place = [0, 1, 2].map(|axis| point[axis] * self.frequency[axis] + self.offset[axis]);
        self.marking.at(place, footprint).mix(self.mean, blur)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn every_tissue_repeats_with_its_tile() {
        for &tissue in Tissue::ALL {
            let texture =
                TissueTexture::with_period(&tissue.record().surface, Seed::new(3), Some(16.0));
            for i in 0..40 {
                let point = Point3::new(0.37, 0.21, 0.0) * f64::from(i);
                let (here, there) = (
                    texture.at(&point, 0.05),
                    texture.at(&(point + nalgebra::vector![16.0, -32.0, 0.0]), 0.05),
                );
                assert_abs_diff_eq!(here.colour[..], there.colour[..], epsilon = 1e-3);
                assert_abs_diff_eq!(here.height, there.height, epsilon = 1e-3);
            }
        }
    }

    #[test]
    fn every_tissue_varies_in_space_and_with_the_seed() {
        for &tissue in Tissue::ALL {
            let tile = |seed| TissueTexture::new(tissue, Seed::new(seed)).tile(16, 0.3).unwrap();
            assert_eq!(tile(1), tile(1));
            assert_ne!(tile(1), tile(2));
            let greens = tile(1).map(|point| colour::to_bytes(point.colour)[1]).into_pixels();
            assert!(greens.iter().max().unwrap() - greens.iter().min().unwrap() > 3, "{tissue}");
        }
    }

    #[test]
    fn a_tile_smaller_than_the_features_is_no_steeper() {
        let slope = |pitch: f64| {
            let tile = TissueTexture::new(Tissue::Liver, Seed::new(1)).tile(64, pitch).unwrap();
            let rises =
                tile.pixels().windows(2).map(|pair| (pair[1].height - pair[0].height).abs());
            f64::from(rises.sum::<f32>()) / 4096.0 / pitch
        };
        assert!(slope(0.005) < 2.0 * slope(0.4));
    }

    #[test]
    fn a_tinted_tissue_has_the_mean_colour_asked_for() {
        let green = [0.2, 0.6, 0.3];
        for &tissue in Tissue::ALL {
            let texture = TissueTexture::new(tissue, Seed::new(1)).with_colour(green);
            let mut rng = Seed::new(2).rng();
            let points = Vec::from_iter(
                (0..1000).map(|_| texture.at(&(rng.direction() * 300.0).into(), 0.1)),
            );
            let mean = |c: usize| points.iter().map(|point| point.colour[c]).sum::<f32>() / 1000.0;
            assert_abs_diff_eq!([0, 1, 2].map(mean)[..], green[..], epsilon = 0.03);
        }
    }

    #[test]
    fn a_wide_footprint_sees_the_mean_colour() {
        let liver = TissueTexture::new(Tissue::Liver, Seed::new(1));
        let mut rng = Seed::new(2).rng();
        let red = |point: Point3<f64>, footprint| liver.at(&point, footprint).colour[0];
        let mean =
            (0..4000).map(|_| red((rng.direction() * 300.0).into(), 0.0)).sum::<f32>() / 4000.0;
        assert_abs_diff_eq!(red(Point3::origin(), 1000.0), mean, epsilon = 0.01);
    }
}
