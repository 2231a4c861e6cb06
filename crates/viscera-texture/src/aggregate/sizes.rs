//! How the volume of a material is shared among particles of different sizes.

use std::f64::consts::PI;

use viscera_core::{OutOfRange, Rng};

use super::Unfolding;
use super::palette::pick;

/// Each class is drawn in this many steps of size.
const STEPS_PER_CLASS: usize = 8;
/// The most particles in a box five large ones wide.
const MOST_IN_SMALL_BOX: f64 = 5000.0;

/// The share of space that particles of each diameter fill. A diameter, in millimetres, is that of
/// the sphere with the particle's volume.
#[derive(Debug, Clone, PartialEq)]
pub struct SizeDistribution {
    /// Diameters in falling order, each with its share of space.
    steps: Vec<(f64, f64)>,
}

impl SizeDistribution {
    /// Diameters that are lognormal by number, to three standard deviations of their volume. A
    /// `geometric_deviation` of 1 makes them all alike.
    ///
    /// # Errors
    /// If a number is out of range.
    pub fn lognormal(
        geometric_mean: f64,
        geometric_deviation: f64,
        volume_fraction: f64,
    ) -> Result<Self, OutOfRange> {
        let spread = OutOfRange::check("geometric_deviation", geometric_deviation, 1.0..=3.0)?.ln();
        let step = |step: i32| {
            let deviations = -0.1 * f64::from(step);
            let diameter = geometric_mean * (spread * (3.0 * spread + deviations)).exp();
            (diameter, (-0.5 * deviations * deviations).exp())
        };
        Self { steps: (-30..=30).map(step).collect() }
            .checked()?
            .with_volume_fraction(volume_fraction)
    }

    /// The sizes of an `unfolding` in millimetres, even in number within each bin.
    ///
    /// # Errors
    /// If `volume_fraction` is not between 0 and 1.
    pub fn from_unfolding(unfolding: &Unfolding, volume_fraction: f64) -> Result<Self, OutOfRange> {
        let (mut steps, mut lower) = (Vec::new(), 0.0);
        for (&upper, share) in unfolding.bin_upper.iter().zip(&unfolding.volume_fraction) {
            let diameter = |step: usize| {
                lower + (upper - lower) * (step as f64 + 0.5) / STEPS_PER_CLASS as f64
            };
            let volume = |step: usize| (diameter(step) / upper).powi(3);
            let total: f64 = (0..STEPS_PER_CLASS).map(volume).sum();
            steps.extend(
                (0..STEPS_PER_CLASS).map(|step| (diameter(step), share * volume(step) / total)),
            );
            lower = upper;
        }
        steps.retain(|&(_, share)| share > 0.0);
        steps.reverse();
        Self { steps }.checked()?.with_volume_fraction(volume_fraction)
    }

    /// The share of space that all particles fill.
    pub fn volume_fraction(&self) -> f64 {
        self.steps.iter().map(|(_, share)| share).sum()
    }

    /// The mean of the diameters, weighted by volume.
    pub fn mean_diameter(&self) -> f64 {
        self.steps.iter().map(|(diameter, share)| diameter * share).sum::<f64>()
            / self.volume_fraction()
    }

    /// More or fewer particles of the same sizes.
    ///
    /// # Errors
    /// If `volume_fraction` is not between 0 and 1.
    pub fn with_volume_fraction(mut self, volume_fraction: f64) -> Result<Self, OutOfRange> {
        let gain = OutOfRange::check("volume_fraction", volume_fraction, 1e-6..=1.0)?
            / self.volume_fraction();
        self.steps.iter_mut().for_each(|(_, share)| *share *= gain);
        Ok(self)
    }

    /// The same distribution at another scale.
    ///
    /// # Errors
    /// If `diameter` is not positive.
    pub fn with_mean_diameter(mut self, diameter: f64) -> Result<Self, OutOfRange> {
        let gain =
            OutOfRange::check_positive("the mean diameter", diameter)? / self.mean_diameter();
        self.steps.iter_mut().for_each(|(diameter, _)| *diameter *= gain);
        self.checked()
    }

    fn checked(self) -> Result<Self, OutOfRange> {
        OutOfRange::check("the mean diameter", self.mean_diameter(), 1e-12..=1e12)?;
        Ok(self)
    }

    /// Leaves out the particles under `diameter`, and any so fine that a box round a few of the
    /// large ones would hold too many. The others make up their volume.
    pub(super) fn without_fines(mut self, diameter: f64) -> Result<Self, OutOfRange> {
        let (fraction, least) = (self.volume_fraction(), diameter.min(self.steps[0].0));
        let (space, mut count) = ((5.0 * self.exceeded_by(0.1)).powi(3), 0.0);
        self.steps.retain(|&(diameter, share)| {
            count += share * space / volume(diameter);
            diameter >= least && count < MOST_IN_SMALL_BOX
        });
        self.with_volume_fraction(fraction.min(1.0))
    }

    /// Particles per cubic millimetre.
    pub(super) fn number_density(&self) -> f64 {
        self.steps.iter().map(|&(diameter, share)| share / volume(diameter)).sum()
    }

    /// The diameter above which lies the given `share` of the particles' volume.
    pub(super) fn exceeded_by(&self, share: f64) -> f64 {
        let shares: Vec<_> = self.steps.iter().map(|&(_, share)| share).collect();
        self.steps[pick(&shares, share)].0
    }

    /// The diameters in a box of volume `space`, falling from at most `largest`. Volume that one
    /// size cannot use passes to the next, so the total is right even for a few particles.
    pub(super) fn draw(&self, space: f64, largest: f64, rng: &mut Rng) -> Vec<f64> {
        let (mut diameters, mut unused) = (Vec::new(), 0.0);
        for &(diameter, share) in &self.steps {
            unused += share * space;
            if diameter <= largest {
                let count = (unused / volume(diameter) + rng.range(0.25..0.75)) as usize;
                diameters.extend(std::iter::repeat_n(diameter, count));
                unused -= count as f64 * volume(diameter);
            }
        }
        diameters
    }
}

/// The volume of a particle of the given `diameter`.
pub(super) fn volume(diameter: f64) -> f64 {
    PI / 6.0 * diameter.powi(3)
}
