//! How large the sections of a particle are: the matrix of unfolding (Jagnow 2004, 4.1 to 4.3).

use std::f64::consts::{PI, SQRT_2};

use nalgebra::{DMatrix, Vector3};
use serde::{Deserialize, Serialize};
use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;
use viscera_core::{OutOfRange, Seed};

use super::section::Planes;
use super::{Orientation, Shape};

/// Steps in the table of a sampled distribution.
const STEPS: usize = 2048;
/// Parallel planes that share one projection of the mesh.
const PLANES_PER_DIRECTION: usize = 32;
/// Sizes within a bin over which a column is averaged.
const SIZES_PER_BIN: usize = 32;

/// Where within its bin a particle's size is taken to lie.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Binning {
    /// Anywhere, with equal likelihood.
    #[default]
    Averaged,
    /// At the upper edge, as in Saltykov's and Jagnow's matrices. Particles then tend to be
    /// counted in too low a bin.
    UpperEdge,
}

impl Binning {
    /// The sizes that stand for `bin`, in bin widths.
    pub(super) fn sizes(self, bin: usize) -> impl ExactSizeIterator<Item = f64> {
        let (count, offset) = match self {
            Self::Averaged => (SIZES_PER_BIN, 0.5),
            Self::UpperEdge => (1, 1.0),
        };
        (0..count).map(move |i| bin as f64 + (i as f64 + offset) / count as f64)
    }
}

/// Options of [`Kernel::of_shapes`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct KernelOptions {
    /// How the particles lie relative to the section.
    pub orientation: Orientation,
    /// The number of planes through each shape.
    pub slices: usize,
    /// The origin of the planes' directions.
    pub seed: Seed,
}

setters!(KernelOptions { orientation: Orientation, slices: usize, seed: Seed });

impl Default for KernelOptions {
    fn default() -> Self {
        Self { orientation: Orientation::Random, slices: 100_000, seed: Seed::default() }
    }
}

/// The distribution of the profile sizes of a particle of diameter 1. Here and in
/// [`unfold`](super::unfold), a particle's diameter is that of the sphere with its volume, and a
/// profile's that of the circle with its area.
#[derive(Debug, Clone, PartialEq)]
pub struct Kernel {
    mean_caliper: f64,
    widest: f64,
    /// Profiles per section up to each fraction of `widest`, or `None` for a sphere.
    cumulative: Option<Vec<f64>>,
}

impl Default for Kernel {
    fn default() -> Self {
        Self::sphere()
    }
}

impl Kernel {
    /// The closed form for spheres.
    pub const fn sphere() -> Self {
        Self { mean_caliper: 1.0, widest: 1.0, cumulative: None }
    }

    /// The kernel of a mixture, by cutting each shape with many planes. A shape comes with its
    /// share of the particles, which is the same at every size. Where one plane cuts a shape into
    /// several profiles, each counts by itself.
    ///
    /// # Errors
    /// If there is no shape, a share is not positive, or an option is out of range.
    pub fn of_shapes(shapes: &[(Shape, f64)], options: &KernelOptions) -> Result<Self, OutOfRange> {
        OutOfRange::check("the number of shapes", shapes.len(), 1..)?;
        OutOfRange::check("slices", options.slices, 1000..=10_000_000)?;
        options.orientation.check()?;
        let mut total = 0.0;
        for (_, share) in shapes {
            total += OutOfRange::check_positive("a shape's share", *share)?;
        }

        let directions = options.slices.div_ceil(PLANES_PER_DIRECTION);
        let (mut mean_caliper, mut profiles) = (0.0, Vec::new());
        for (index, (shape, share)) in shapes.iter().enumerate() {
            let normals =
                options.orientation.normals(directions, &mut options.seed.index(index).rng());
            let stacks: Vec<_> = normals
                .par_iter()
                .enumerate()
                .map(|(i, normal)| cut_stack(shape, normal, i))
                .collect();
            for (caliper, diameters) in stacks {
                // A particle is hit in proportion to its height across the plane.
                let hits = caliper * share / total / directions as f64;
                mean_caliper += hits;
                profiles
                    .extend(diameters.into_iter().map(|d| (d, hits / PLANES_PER_DIRECTION as f64)));
            }
        }

        let widest = profiles.iter().map(|&(diameter, _)| diameter).fold(0.0, f64::max);
        let mut cumulative = vec![0.0; STEPS + 1];
        for (diameter, hits) in profiles {
            let step = (diameter / widest * STEPS as f64) as usize;
            cumulative[(step + 1).min(STEPS)] += hits / mean_caliper;
        }
        for step in 1..=STEPS {
            cumulative[step] += cumulative[step - 1];
        }
        Ok(Self { mean_caliper, widest, cumulative: Some(cumulative) })
    }

    /// The particle's mean height across the plane of section.
    pub fn mean_caliper(&self) -> f64 {
        self.mean_caliper
    }

    /// The diameter of the largest profile.
    pub fn widest(&self) -> f64 {
        self.widest
    }

    /// Jagnow's matrix K: entry `(i, j)` is the number of profiles in bin `i` that a particle in
    /// bin `j` gives, for each section of a particle of the greatest size.
    pub fn matrix(&self, bins: usize, binning: Binning) -> DMatrix<f64> {
        DMatrix::from_fn(bins, bins, |profile, particle| {
            let sizes = binning.sizes(particle);
            let scale = (sizes.len() * bins) as f64;
            let between = |size: f64| {
                self.up_to((profile + 1) as f64 / size) - self.up_to(profile as f64 / size)
            };
            sizes.map(|size| size * between(size)).sum::<f64>() / scale
        })
    }

    /// The mean of the profiles' diameters raised to `power`.
    pub(super) fn moment(&self, power: i32) -> f64 {
        let at = |step: usize| step as f64 / STEPS as f64;
        let terms = (0..STEPS).map(|step| {
            let diameter = self.widest * 0.5 * (at(step) + at(step + 1));
            diameter.powi(power) * (self.up_to(at(step + 1)) - self.up_to(at(step)))
        });
        terms.sum::<f64>() / self.up_to(1.0)
    }

    /// Profiles per section that are no wider than `fraction` of the widest.
    fn up_to(&self, fraction: f64) -> f64 {
        let fraction = fraction.min(1.0);
        let Some(table) = &self.cumulative else { return 1.0 - (1.0 - fraction * fraction).sqrt() };
        let position = fraction * STEPS as f64;
        let step = (position as usize).min(STEPS - 1);
        table[step] + (table[step + 1] - table[step]) * (position - step as f64)
    }
}

/// The height of `shape` along `normal`, and its profiles' diameters in evenly spaced planes.
fn cut_stack(shape: &Shape, normal: &Vector3<f64>, index: usize) -> (f64, Vec<f64>) {
    let [low, high] = shape.extent_along(normal);
    let step = (high - low) / PLANES_PER_DIRECTION as f64;
    // Multiples of √2 spread evenly, and out of step with the golden spiral of the normals.
    let offset = (0.5 + index as f64 * SQRT_2).fract();
    let planes =
        Planes { normal: *normal, first: low + offset * step, step, count: PLANES_PER_DIRECTION };
    let diameters = shape.cut(&planes).iter().map(|piece| 2.0 * (piece.area / PI).sqrt()).collect();
    (high - low, diameters)
}
