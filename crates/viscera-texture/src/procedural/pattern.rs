//! The few patterns that all built-in tissues are layered from.

use viscera_core::{GradientNoise, Seed};
use viscera_tissue::internal::Pattern;

use super::impulses::Impulses;
use super::{Cell, CellularNoise, SparseNoise, Specks, marble, steepen, turbulence};

/// The streaks from the centre of a bundle to one unit away.
const SHELLS: f64 = 9.0;

/// The width of the finest mark that makes `pattern` what it is.
pub(super) fn detail(pattern: Pattern) -> f32 {
    match pattern {
        Pattern::Clouds | Pattern::Patches | Pattern::Grain => 1.0,
        Pattern::Specks(radius) => 2.0 * radius,
        Pattern::Septa(width) | Pattern::Capillaries(width) => 2.0 * width,
        Pattern::Whorls | Pattern::Bundles => 0.15,
        Pattern::Lobules => 0.6,
    }
}

pub(super) fn gradient_noise(seed: Seed, period: Option<[usize; 3]>) -> GradientNoise {
    period.map_or(GradientNoise::new(seed), |period| GradientNoise::tiling(seed, period))
}

/// A [`Pattern`] with its randomness drawn.
#[derive(Debug, Clone)]
pub(super) struct Marking {
    pattern: Pattern,
    noise: [GradientNoise; 3],
    impulses: Impulses,
    specks: Specks,
}

impl Marking {
    pub(super) fn new(pattern: Pattern, seed: Seed, period: Option<[usize; 3]>) -> Self {
        let radius = if let Pattern::Specks(radius) = pattern { radius } else { 0.0 };
        Self {
            pattern,
            noise: [0, 1, 2].map(|i| gradient_noise(seed.index(i), period)),
            impulses: Impulses::new(seed.split("impulses"), period),
            specks: Specks::with_period(seed.split("specks"), radius, period),
        }
    }

    /// How much of the marking is at `point`, from 0 to 1, without octaves finer than `footprint`.
    pub(super) fn at(&self, point: [f64; 3], footprint: f32) -> f32 {
        let octaves =
            |most: usize| (1..most).filter(|&i| footprint * ((2 << i) as f32) < 1.0).count() + 1;
        let [first, second, _] = &self.noise;
        let cover = match self.pattern {
            Pattern::Clouds => 0.5 + first.fractal(point, octaves(4)),
            Pattern::Patches => 4.0 * first.fractal(point, octaves(5)) - 0.2,
            Pattern::Grain => steepen(0.5 + 0.6 * SparseNoise(self.impulses).at(point), 0.1),
            Pattern::Specks(_) => self.specks.at(point),
            Pattern::Septa(width) => {
                let cell = self.cell(point);
                (1.0 - (cell.second - cell.nearest) / (2.0 * width)).max(0.0).powi(2)
            }
            Pattern::Capillaries(width) => {
                let line = (1.0 - first.fractal(point, octaves(3)).abs() / width).max(0.0);
                line * line * (0.4 + 2.5 * second.at(point)).clamp(0.0, 1.0)
            }
            Pattern::Whorls => {
                let band = marble(22.0 * turbulence(|p| first.at(p), point, 2));
                0.5 + (band - 0.6) * (0.6 + 1.5 * second.fractal(point, octaves(4)))
            }
            Pattern::Bundles => {
                // Streaks follow the shells about each centre, and break up along them.
                let cell = self.cell(point);
                let shell = f64::from(cell.nearest) * SHELLS;
                let streak = second.at([0, 1, 2].map(|i| 1.5 * point[i] + shell));
                let cleft = (1.0 - 9.0 * (cell.second - cell.nearest)).max(0.0);
                0.3 + 0.9 * streak + 0.45 * cleft
            }
            Pattern::Lobules => {
                let cell = self.cell(point);
                steepen(1.15 - cell.nearest / cell.second.max(f32::MIN_POSITIVE), 0.1)
            }
        };
        cover.clamp(0.0, 1.0)
    }

    /// The cell at `point`, among cells whose walls are bent.
    fn cell(&self, point: [f64; 3]) -> Cell {
        let bent = [0, 1, 2].map(|i| point[i] + 0.3 * f64::from(self.noise[i].fractal(point, 2)));
        CellularNoise(self.impulses).at(bent)
    }
}
