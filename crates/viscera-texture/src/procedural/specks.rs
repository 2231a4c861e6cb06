//! Specks: random spheres, jittered by noise (Harders 2008, 3.7.1).

use viscera_core::{GradientNoise, Seed};

use super::impulses::Impulses;

/// The jitter is this many times finer than the specks' spacing.
const JITTER_FREQUENCY: usize = 4;
/// A speck reaches this many radii: its own, and half of one along each axis by the jitter.
const JITTERED_REACH: f32 = 1.87;

/// A mask of irregular specks, at most one to a unit of volume, for blending one texture into
/// another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Specks {
    centres: Impulses,
    jitter: [GradientNoise; 3],
    radius: f32,
}

impl Specks {
    /// Specks that never repeat, with radii from half of `radius` up to it. It is at most 1.
    pub fn new(seed: Seed, radius: f32) -> Self {
        Self::with_period(seed, radius, None)
    }

    /// Specks that repeat every `period` units along each axis.
    pub fn tiling(seed: Seed, radius: f32, period: [usize; 3]) -> Self {
        Self::with_period(seed, radius, Some(period))
    }

    pub(super) fn with_period(seed: Seed, radius: f32, period: Option<[usize; 3]>) -> Self {
        let fine = period.map(|period| period.map(|cells| cells.saturating_mul(JITTER_FREQUENCY)));
        let jitter = [0, 1, 2].map(|axis| super::pattern::gradient_noise(seed.index(axis), fine));
        Self {
            centres: Impulses::new(seed.split("centres"), period),
            jitter,
            radius: radius.min(1.0),
        }
    }

    /// 1 in the middle of a speck, falling smoothly to 0 at its rim.
    pub fn at(&self, point: impl Into<[f64; 3]>) -> f32 {
        let point = point.into();
        // Most points are so far from every centre that no jitter brings them into a speck.
        let (reach, mut nearest) = (JITTERED_REACH * self.radius.abs(), f32::INFINITY);
        self.centres.within(point, reach, |centre| nearest = nearest.min(centre.squared_distance));
        if reach <= 1.0 && nearest > reach * reach {
            return 0.0;
        }
        let fine = point.map(|x| x * JITTER_FREQUENCY as f64);
        let shift = |axis: usize| f64::from(0.5 * self.radius * self.jitter[axis].at(fine));
        let mut cover = 0.0f32;
        self.centres.within(
            [0, 1, 2].map(|axis| point[axis] + shift(axis)),
            self.radius.abs(),
            |centre| {
                let radius = self.radius * (0.5 + 0.5 * centre.value);
                cover = cover.max(1.0 - centre.squared_distance / (radius * radius));
            },
        );
        cover * cover * (3.0 - 2.0 * cover)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn specks_fill_the_volume_of_their_spheres() {
        let (specks, mut rng) = (Specks::new(Seed::new(1), 0.3), Seed::new(2).rng());
        let inside =
            (0..100_000).filter(|_| specks.at([(); 3].map(|()| rng.range(-40.0..40.0))) > 0.0);
        // The mean cube of a radius uniform between 1/2 and 1 is 15/32.
        let expected = 4.0 / 3.0 * std::f64::consts::PI * 0.3f64.powi(3) * 15.0 / 32.0;
        approx::assert_relative_eq!(inside.count() as f64 / 1e5, expected, max_relative = 0.06);
    }
}
