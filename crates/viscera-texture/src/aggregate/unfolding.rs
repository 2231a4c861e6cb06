//! Particle sizes from the areas of their sections (Saltykov 1967; Jagnow 2004, chapter 4).

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};
use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress, Seed};

use super::{Binning, Kernel};

/// With fewer sections than this for each bin, a histogram is noise.
pub(super) const SECTIONS_PER_BIN: usize = 3;
const MOST_BINS: usize = 100;
const MOST_ITERATIONS: usize = 1000;
/// The iteration ends when it moves less than this share of the profiles between bins.
const TOLERANCE: f64 = 1e-6;
/// The share of the resampled results that lies beyond each end of an interval.
const TAIL: f64 = 0.025;

/// How the triangular system of unfolding is solved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Solver {
    /// The densities, none negative, under which the counts are most likely.
    #[default]
    NonNegative,
    /// Exactly, from the largest bin down. Negative densities are then set to zero.
    BackSubstitution,
}

/// Options of [`unfold`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct UnfoldOptions {
    /// The number of size classes, of equal width from zero to the largest particle.
    pub bins: usize,
    /// What the particles are shaped like.
    pub kernel: Kernel,
    /// Where within its bin a particle lies.
    pub binning: Binning,
    /// How the densities are found.
    pub solver: Solver,
    /// The area in which the sections were counted. With it, densities are absolute.
    pub field_area: Option<f64>,
    /// The number of bootstrap resamples; 0 for no intervals.
    pub resamples: usize,
    /// The origin of the resamples.
    pub seed: Seed,
    /// Reports and cancels.
    pub progress: Progress,
}

setters!(UnfoldOptions {
    bins: usize,
    kernel: Kernel,
    binning: Binning,
    solver: Solver,
    field_area: Option<f64>,
    resamples: usize,
    seed: Seed,
    progress: Progress,
});

impl Default for UnfoldOptions {
    fn default() -> Self {
        Self {
            bins: 11,
            kernel: Kernel::sphere(),
            binning: Binning::default(),
            solver: Solver::default(),
            field_area: None,
            resamples: 200,
            seed: Seed::default(),
            progress: Progress::default(),
        }
    }
}

/// Why sections cannot be unfolded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum UnfoldError {
    /// The bins cannot be filled.
    #[error(
        "{found} sections are too few for {bins} bins, which need {needed}; measure more or use fewer bins"
    )]
    #[non_exhaustive]
    TooFewSections {
        /// The number of sections.
        found: usize,
        /// The number of bins.
        bins: usize,
        /// The least number of sections for them.
        needed: usize,
    },
    /// An area is negative or not finite.
    #[error("section {} has an area of {area}; an area is a finite number, not negative", index + 1)]
    #[non_exhaustive]
    BadArea {
        /// Its place in the list, from 0.
        index: usize,
        /// Its value.
        area: f64,
    },
    /// No section has an area.
    #[error("every area is zero; measure in a smaller unit")]
    AllZero,
    /// Back-substitution amplified the noise until it hid the result.
    #[error(
        "back-substitution is unstable for these sections and this shape; use the non-negative solver"
    )]
    Unstable,
    /// An option is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// The sizes of the particles in a volume. Lengths are in the unit of the areas.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Unfolding {
    /// The number of sections.
    pub sections: usize,
    /// The greatest diameter in each bin.
    pub bin_upper: Vec<f64>,
    /// Each bin's share of the particles.
    pub number_fraction: Vec<f64>,
    /// Each bin's share of the particles' volume.
    pub volume_fraction: Vec<f64>,
    /// Particles per unit of volume in each bin, if the field's area is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number_density: Option<Vec<f64>>,
    /// The bins in which back-substitution gave a negative density, now zero.
    pub clamped_bins: Vec<usize>,
    /// The lognormal distribution whose sections have the same mean diameter and mean area.
    pub lognormal: Lognormal,
    /// The uncertainty that comes from the number of sections.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<Intervals>,
}

/// A lognormal distribution of diameters, by number.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Lognormal {
    /// The median diameter.
    pub geometric_mean: f64,
    /// The factor that one standard deviation stands for.
    pub geometric_deviation: f64,
}

/// The ends of 95 % bootstrap intervals for the fields of an [`Unfolding`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Intervals {
    /// For each bin's share of the particles.
    pub number_fraction: Vec<[f64; 2]>,
    /// For each bin's share of the volume.
    pub volume_fraction: Vec<[f64; 2]>,
    /// For the lognormal distribution's median.
    pub geometric_mean: [f64; 2],
    /// For its spread.
    pub geometric_deviation: [f64; 2],
}

/// Infers the sizes of particles from the `areas` of their profiles in plane sections.
///
/// # Errors
/// If there are too few areas for the bins, or one is negative.
pub fn unfold(areas: &[f64], options: &UnfoldOptions) -> Result<Unfolding, UnfoldError> {
    check(areas, options)?;
    let diameters: Vec<_> = areas.iter().map(|area| 2.0 * (area / PI).sqrt()).collect();
    let system = System::new(&diameters, options);
    let (mut unfolding, predicted) = system.unfold(diameters.iter().copied());
    if !(0.0..2.0 * areas.len() as f64).contains(&predicted) {
        return Err(UnfoldError::Unstable);
    }
    if options.resamples > 0 {
        options.progress.report("resampling the sections", 0.0)?;
        unfolding.intervals = Some(bootstrap(&system, &diameters)?);
    }
    Ok(unfolding)
}

fn check(areas: &[f64], options: &UnfoldOptions) -> Result<(), UnfoldError> {
    let bins = OutOfRange::check("bins", options.bins, 1..=MOST_BINS)?;
    OutOfRange::check("resamples", options.resamples, 0..=100_000)?;
    OutOfRange::check_positive("the field's area", options.field_area.unwrap_or(1.0))?;
    if let Some(index) = areas.iter().position(|area| !(0.0..f64::INFINITY).contains(area)) {
        return Err(UnfoldError::BadArea { index, area: areas[index] });
    }
    let needed = SECTIONS_PER_BIN * bins;
    if areas.len() < needed {
        return Err(UnfoldError::TooFewSections { found: areas.len(), bins, needed });
    }
    if areas.iter().any(|area| area.is_normal()) { Ok(()) } else { Err(UnfoldError::AllZero) }
}

/// The bins and the matrix for one set of sections, which its resamples share.
pub(super) struct System<'a> {
    options: &'a UnfoldOptions,
    widest: f64,
    /// Each bin is solved in this many parts.
    parts: usize,
    matrix: DMatrix<f64>,
    /// The kernel's mean profile diameter, and its mean square.
    moments: [f64; 2],
}

impl<'a> System<'a> {
    pub(super) fn new(diameters: &[f64], options: &'a UnfoldOptions) -> Self {
        // Sizes are not really even within a wide bin. Bins that narrow as the cube root of the
        // count, as a histogram's should, make that error vanish along with the noise.
        let parts =
            if (options.binning, options.solver) == (Binning::Averaged, Solver::NonNegative) {
                ((diameters.len() as f64).cbrt() as usize).min(MOST_BINS) / options.bins
            } else {
                1
            }
            .max(1);
        Self {
            options,
            widest: diameters.iter().copied().fold(0.0, f64::max),
            parts,
            matrix: options.kernel.matrix(parts * options.bins, options.binning),
            moments: [1, 2].map(|power| options.kernel.moment(power)),
        }
    }

    /// The unfolding of `diameters`, and the number of profiles that it predicts.
    pub(super) fn unfold(&self, diameters: impl Iterator<Item = f64>) -> (Unfolding, f64) {
        let UnfoldOptions { bins, kernel, binning, solver, field_area, .. } = self.options;
        let rows = self.matrix.nrows();
        let (mut counts, mut sums) = (DVector::zeros(rows), [0.0; 2]);
        for size in diameters.map(|diameter| diameter / self.widest) {
            counts[((size * rows as f64) as usize).min(rows - 1)] += 1.0;
            sums = [sums[0] + size, sums[1] + size * size];
        }
        let exact = self.matrix.solve_upper_triangular(&counts);
        let solution = match exact {
            Some(exact) if *solver == Solver::BackSubstitution || exact.min() >= 0.0 => exact,
            _ => most_likely(&self.matrix, &counts),
        };
        let clamped_bins = (0..rows).filter(|&bin| solution[bin] < 0.0).collect();
        let solution = solution.map(|density| density.max(0.0));

        let by_bin = |weight: &dyn Fn(usize) -> f64| -> Vec<f64> {
            let parts = |bin: usize| bin * self.parts..(bin + 1) * self.parts;
            (0..*bins)
                .map(|bin| parts(bin).map(|part| solution[part] * weight(part)).sum())
                .collect()
        };
        let numbers = by_bin(&|_| 1.0);
        let volumes = by_bin(&|part| binning.sizes(part).map(|size| size.powi(3)).sum());
        let largest = self.widest / kernel.widest();
        let per_volume = |area: f64| {
            numbers.iter().map(|number| number / (area * largest * kernel.mean_caliper())).collect()
        };
        let unfolding = Unfolding {
            sections: counts.sum() as usize,
            bin_upper: (1..=*bins).map(|bin| largest * bin as f64 / *bins as f64).collect(),
            number_fraction: shares(&numbers),
            volume_fraction: shares(&volumes),
            number_density: field_area.map(per_volume),
            clamped_bins,
            lognormal: self.lognormal(sums.map(|sum| sum / counts.sum())),
            intervals: None,
        };
        (unfolding, (&self.matrix * solution).sum())
    }

    /// A plane meets particles in proportion to their size, so the `k`th moment of the profiles
    /// is the kernel's times `exp(k μ + (k + k²/2) σ²)`.
    fn lognormal(&self, moments: [f64; 2]) -> Lognormal {
        let [first, second] = [0, 1].map(|k| moments[k] / self.moments[k]);
        let variance = (second / (first * first)).ln().max(0.0);
        Lognormal {
            geometric_mean: self.widest * first * (-1.5 * variance).exp(),
            geometric_deviation: variance.sqrt().exp(),
        }
    }
}

fn shares(amounts: &[f64]) -> Vec<f64> {
    let total = amounts.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    amounts.iter().map(|amount| amount / total).collect()
}

/// Expectation-maximization for Poisson counts: the profiles of each bin are shared among the
/// particle sizes in proportion to how many each predicts, again and again.
fn most_likely(matrix: &DMatrix<f64>, counts: &DVector<f64>) -> DVector<f64> {
    let yields = matrix.row_sum_tr();
    let mut densities = DVector::repeat(counts.len(), counts.sum() / yields.sum());
    // Densities on their way to zero stop here, short of the slow subnormal numbers.
    let floor = 1e-100;
    for _ in 0..MOST_ITERATIONS {
        let excess =
            counts.zip_map(&(matrix * &densities), |seen, expected| seen / expected.max(floor));
        let gains = matrix.tr_mul(&excess).component_div(&yields);
        let next = densities.zip_map(&gains, |density, gain| (density * gain).max(floor));
        let moved = (&next - &densities).abs().dot(&yields);
        densities = next;
        if moved < TOLERANCE * counts.sum() {
            break;
        }
    }
    let negligible = TOLERANCE * TOLERANCE * densities.sum();
    densities.map(|density| if density < negligible { 0.0 } else { density })
}

fn bootstrap(system: &System, diameters: &[f64]) -> Result<Intervals, Cancelled> {
    let UnfoldOptions { bins, resamples, seed, progress, .. } = system.options;
    let resample = |index: usize| {
        progress.check()?;
        let mut rng = seed.split("bootstrap").index(index).rng();
        Ok(system.unfold(diameters.iter().map(|_| diameters[rng.below(diameters.len())])).0)
    };
    let results = (0..*resamples).into_par_iter().map(resample).collect::<Result<Vec<_>, _>>()?;
    let interval = |figure: &dyn Fn(&Unfolding) -> f64| {
        let mut values: Vec<_> = results.iter().map(figure).collect();
        values.sort_by(f64::total_cmp);
        let beyond = (TAIL * values.len() as f64) as usize;
        [values[beyond], values[values.len() - 1 - beyond]]
    };
    Ok(Intervals {
        number_fraction: (0..*bins).map(|bin| interval(&|r| r.number_fraction[bin])).collect(),
        volume_fraction: (0..*bins).map(|bin| interval(&|r| r.volume_fraction[bin])).collect(),
        geometric_mean: interval(&|result| result.lognormal.geometric_mean),
        geometric_deviation: interval(&|result| result.lognormal.geometric_deviation),
    })
}
