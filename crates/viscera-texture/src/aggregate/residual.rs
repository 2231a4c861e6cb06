//! The fine detail of a material: what is left of a section once its particles are explained
//! (Jagnow 2004, 6.3).

use std::fmt;
use std::sync::Arc;

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::{Border, Cancelled, Grid, Image, Mask, Progress, Rgb, Sample, Seed, Volume};

use super::Profiles;
use crate::exemplar::ColourSpace;
use crate::raster::{beside, masked};

/// Voxels along a side of the matrix's cube, and of the particles', whose repeats show less.
const SIDES: [usize; 2] = [64, 48];
/// Band-pass levels, which leave a cube of three or four voxels.
const LEVELS: usize = 4;
/// The blur in pixels whose result is left out: so small a cube would repeat it as a pattern.
const COARSEST: f64 = 6.0;
/// Heeger and Bergen find that five or so are enough.
const ITERATIONS: usize = 4;
/// A histogram is held as this many quantiles,
const QUANTILES: usize = 256;
/// of about this many values.
const SAMPLES: usize = 16_000;
/// The steps of a stored byte in one standard deviation.
const STEPS_PER_UNIT: f32 = 28.0;

/// Coloured noise of about unit strength, for the matrix and for the particles. The default adds
/// nothing.
#[derive(Debug, Clone, PartialEq)]
pub struct Residual {
    /// The side of a voxel, in mean diameters of the particles.
    pub(super) voxel: f64,
    pub(super) matrix: NoiseCube,
    pub(super) particles: NoiseCube,
}

impl Default for Residual {
    fn default() -> Self {
        Self::uniform(1.0, NoiseCube::from_fn(1, |_| [0.0; 3]))
    }
}

impl Residual {
    pub(super) fn uniform(voxel: f64, cube: NoiseCube) -> Self {
        Self { voxel, matrix: cube.clone(), particles: cube }
    }

    /// Noise like that of `image` in the matrix, and in the `profiles`.
    pub(super) fn synthesize(
        image: &Image<Rgb>,
        profiles: &Profiles,
        voxel: f64,
        seed: Seed,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let cube = |phase: usize| {
            let region = Image::from_fn(image.width(), image.height(), |x, y| {
                // The rims are left out: their residual is mostly the error of the outlines.
                let (at, label) = (x + y * image.width(), profiles.labels()[(x, y)]);
                profiles.usable()[(x, y)]
                    && usize::from(label != 0) == phase
                    && beside(at, image.size())
                        .all(|next| profiles.labels().pixels()[next] == label)
            });
            NoiseCube::synthesize(image, &region, SIDES[phase], seed.index(phase), progress)
        };
        let (matrix, particles) = join(|| cube(0), || cube(1));
        Ok(Self { voxel, matrix: matrix?, particles: particles? })
    }
}

/// A cube of noise that tiles.
#[derive(Clone, PartialEq)]
pub(super) struct NoiseCube {
    pub(super) side: usize,
    pub(super) values: Arc<[[i8; 3]]>,
}

impl fmt::Debug for NoiseCube {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "NoiseCube({})", self.side)
    }
}

impl NoiseCube {
    pub(super) fn from_fn(side: usize, noise: impl Fn([usize; 3]) -> Rgb) -> Self {
        let value = |at: usize| noise([at % side, at / side % side, at / (side * side)]);
        let quantize = |noise: Rgb| noise.map(|channel| (channel * STEPS_PER_UNIT).round() as i8);
        Self { side, values: (0..side.pow(3)).map(value).map(quantize).collect() }
    }

    /// Noise like that in a `region` of `image`, made in each decorrelated channel by itself.
    fn synthesize(
        image: &Image<Rgb>,
        region: &Mask,
        side: usize,
        seed: Seed,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let space = ColourSpace::of(masked(image, region));
        let channel = |channel: usize| {
            let value = |[x, y, _]: [usize; 3]| {
                if region[(x, y)] { space.to_components(image[(x, y)])[channel] } else { 0.0 }
            };
            let mut exemplar =
                Volume::from_fn(lattice([image.width(), image.height(), 1], 1.0), value);
            let shading = exemplar.blurred([COARSEST, COARSEST, 0.0], Border::Clamp);
            exemplar
                .values_mut()
                .iter_mut()
                .zip(shading.values())
                .for_each(|(value, shade)| *value -= shade);
            match_pyramid(exemplar, region, side, seed.index(channel), progress)
        };
        let channels = (0..3).into_par_iter().map(channel).collect::<Result<Vec<_>, _>>()?;
        let mean = space.to_colour([0.0; 3]);
        Ok(Self::from_fn(side, |at| {
            space.to_colour([0, 1, 2].map(|c| channels[c][at])).add_scaled(mean, -1.0)
        }))
    }

    /// Interpolation at a finite position, counted in voxels from the cube's corner.
    pub(super) fn at(&self, position: &Vector3<f64>) -> Vector3<f32> {
        let wrapped = position.map(|coordinate| (coordinate - 0.5).rem_euclid(self.side as f64));
        let ends = |axis: usize| {
            let low = wrapped[axis] as usize;
            let beyond = (wrapped[axis] - low as f64) as f32;
            // Eased weights blur the finest grain less than linear ones.
            let beyond = beyond * beyond * (3.0 - 2.0 * beyond);
            [(low % self.side, 1.0 - beyond), ((low + 1) % self.side, beyond)]
        };
        let (xs, ys, zs) = (ends(0), ends(1), ends(2));
        let mut sum = Vector3::zeros();
        for corner in 0..8 {
            let ((x, u), (y, v), (z, w)) = (xs[corner & 1], ys[corner >> 1 & 1], zs[corner >> 2]);
            sum += Vector3::from(self.values[x + self.side * (y + self.side * z)].map(f32::from))
                * (u * v * w);
        }
        sum / STEPS_PER_UNIT
    }
}

/// Heeger and Bergen's (1995) solid texture: noise is given, in turn, the histograms of the bands
/// of the exemplar's Laplacian pyramid and that of the exemplar itself.
///
/// A slice through a 3D band also holds coarser 2D detail, which would make sections blotchy. So
/// each band's strength is corrected until the bands of slices are as strong as the exemplar's.
fn match_pyramid(
    exemplar: Volume<f32>,
    region: &Mask,
    side: usize,
    seed: Seed,
    progress: &Progress,
) -> Result<Volume<f32>, Cancelled> {
    let histogram = |band: &Volume<f32>| {
        let step = band.grid().spacing()[0] as usize;
        let is_inside = |[x, y, _]: [usize; 3]| region[(x * step, y * step)];
        quantiles(band.values(), |at| is_inside(band.grid().voxel(at)))
    };
    let overall = histogram(&exemplar);
    let mut bands: Vec<_> = pyramid(exemplar, Border::Clamp).iter().map(histogram).collect();
    let wanted: Vec<_> = bands.iter().map(|band| power(band)).collect();

    let mut rng = seed.rng();
    let mut noise = Volume::from_fn(lattice([side; 3], 1.0), |_| rng.uniform() as f32);
    match_histogram(&mut noise, &overall);
    for _ in 0..ITERATIONS {
        progress.check()?;
        let mut levels = pyramid(noise, Border::Wrap);
        levels.iter_mut().zip(&bands).for_each(|(level, band)| match_histogram(level, band));
        let collapse = |coarse, fine| add_expanded(fine, &coarse, 1.0, Border::Wrap);
        noise = levels.into_iter().rev().reduce(collapse).expect("a pyramid has levels");
        match_histogram(&mut noise, &overall);
        for ((band, wanted), found) in bands.iter_mut().zip(&wanted).zip(slice_powers(&noise)) {
            let gain = (wanted / found.max(f32::MIN_POSITIVE)).sqrt().clamp(0.5, 2.0);
            *band = band.map(|quantile| quantile * gain);
        }
    }
    Ok(noise)
}

fn power(values: &[f32]) -> f32 {
    values.iter().map(|value| value * value).sum::<f32>() / values.len() as f32
}

/// The mean square of each level in the pyramids of some slices of `cube`.
fn slice_powers(cube: &Volume<f32>) -> [f32; LEVELS + 1] {
    const SLICES: usize = 8;
    let (side, mut powers) = (cube.size()[0], [0.0; LEVELS + 1]);
    for z in (0..SLICES).map(|slice| slice * side / SLICES) {
        let slice = Volume::from_fn(lattice([side, side, 1], 1.0), |[x, y, _]| cube[[x, y, z]]);
        for (sum, level) in powers.iter_mut().zip(pyramid(slice, Border::Wrap)) {
            *sum += power(level.values()) / SLICES as f32;
        }
    }
    powers
}

fn lattice(size: [usize; 3], spacing: f64) -> Grid {
    Grid::cubic(size, Point3::origin(), spacing).expect("the lattice has voxels")
}

/// The Laplacian pyramid: band-pass levels from the finest, then what is left.
fn pyramid(mut volume: Volume<f32>, border: Border) -> Vec<Volume<f32>> {
    let mut levels = Vec::new();
    for _ in 0..LEVELS {
        let blurred = volume.blurred([1.0; 3], border);
        let grid =
            lattice(volume.size().map(|side| side.div_ceil(2)), 2.0 * volume.grid().spacing()[0]);
        let coarse = Volume::from_fn(grid, |voxel| blurred[voxel.map(|index| 2 * index)]);
        levels.push(add_expanded(volume, &coarse, -1.0, border));
        volume = coarse;
    }
    levels.push(volume);
    levels
}

/// `fine` plus `weight` times the linear interpolation of `coarse`.
fn add_expanded(
    mut fine: Volume<f32>,
    coarse: &Volume<f32>,
    weight: f32,
    border: Border,
) -> Volume<f32> {
    let ([width, height, _], size) = (fine.size(), coarse.size());
    let either_side = |index: usize, axis: usize| {
        let beyond = if border == Border::Wrap { 0 } else { size[axis] - 1 };
        [index / 2, if index.div_ceil(2) < size[axis] { index.div_ceil(2) } else { beyond }]
    };
    for (row, values) in fine.values_mut().chunks_exact_mut(width).enumerate() {
        let (ys, zs) = (either_side(row % height, 1), either_side(row / height, 2));
        let four_rows = |x: usize| (0..4).map(|i| coarse[[x, ys[i & 1], zs[i >> 1]]]).sum::<f32>();
        let line: Vec<_> = (0..size[0]).map(four_rows).collect();
        for (x, value) in values.iter_mut().enumerate() {
            let [left, right] = either_side(x, 0);
            *value += weight / 8.0 * (line[left] + line[right]);
        }
    }
    fine
}

fn quantiles(values: &[f32], is_usable: impl Fn(usize) -> bool) -> [f32; QUANTILES] {
    let places = (0..values.len()).step_by((values.len() / SAMPLES) | 1);
    let mut sample: Vec<_> = places.filter(|&at| is_usable(at)).map(|at| values[at]).collect();
    sample.sort_unstable_by(f32::total_cmp);
    std::array::from_fn(|i| {
        sample.get((2 * i + 1) * sample.len() / (2 * QUANTILES)).copied().unwrap_or(0.0)
    })
}

fn match_histogram(volume: &mut Volume<f32>, target: &[f32; QUANTILES]) {
    let own = quantiles(volume.values(), |_| true);
    for value in volume.values_mut() {
        let above = own.partition_point(|quantile| quantile < value).clamp(1, QUANTILES - 1);
        let step = (own[above] - own[above - 1]).max(f32::MIN_POSITIVE);
        let along = ((*value - own[above - 1]) / step).clamp(0.0, 1.0);
        *value = target[above - 1] + along * (target[above] - target[above - 1]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn residual_has_the_strength_and_grain_of_its_exemplar() {
        let statistics = |image: &Image<Rgb>| {
            let power = |value: &dyn Fn(&[Rgb]) -> f32| {
                image.pixels().windows(2).map(|pair| value(pair).powi(2)).sum::<f32>()
                    / image.pixels().len() as f32
            };
            [power(&|pair| pair[0][0]).sqrt(), power(&|pair| pair[1][0] - pair[0][0]).sqrt()]
        };
        let mut rng = Seed::new(1).rng();
        let exemplar = Image::from_fn(128, 128, |_, _| [4.0 * rng.normal() as f32; 3])
            .blurred(1.2, Border::Wrap);
        let everywhere = exemplar.map(|_| true);
        let residual =
            NoiseCube::synthesize(&exemplar, &everywhere, 48, Seed::new(2), &Progress::default())
                .unwrap();
        for axis in 0..3 {
            let at = |x, y| Vector3::from_fn(|i, _| [x, y, 9][(i + axis) % 3] as f64 + 0.5);
            let slice = Image::from_fn(48, 48, |x, y| residual.at(&at(x, y)).into());
            for (found, wanted) in statistics(&slice).into_iter().zip(statistics(&exemplar)) {
                assert!((found / wanted - 1.0).abs() < 0.2, "{found} for {wanted}");
            }
        }
    }
}
