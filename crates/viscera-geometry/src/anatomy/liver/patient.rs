//! How one synthetic patient's liver differs from the template. Every trait warps space as a whole.

use nalgebra::{Point3, Vector3};
use viscera_core::GradientNoise;

use super::template::FALCIFORM;
use crate::anatomy::field::{bump, ramp};
use crate::anatomy::population::{Member, Traits};

/// The wavelength and amplitude, in mm, of the irregularity that neighbouring organs press in.
const WAVELENGTH: f64 = 80.0;
const AMPLITUDE: f64 = 8.0;

pub(super) struct Patient {
    age: f64,
    /// Scales of width, depth and height.
    scale: Vector3<f64>,
    /// The displacement of the left lobe's tip, which in some wraps round to the spleen.
    left_tip: Vector3<f64>,
    /// The share by which the left lobe is taller and thicker.
    left_bulk: f64,
    /// Millimetres by which the right lobe's tip hangs lower (Riedel's lobe), the dome is higher, and
    /// the front border is lower.
    tongue: f64,
    dome: f64,
    apron: f64,
    /// Each member is irregular in one direction; a draw mixes those of all.
    irregularity: Vector3<f64>,
    noise: GradientNoise,
}

impl Patient {
    pub(super) fn new(mut traits: Traits) -> Self {
        let age = traits.draw(52.0, 15.0);
        let size = traits.draw(1.0, 0.045) - 0.0015 * (age - 52.0);
        Self {
            age,
            scale: Vector3::new(0.05, 0.06, 0.06).map(|spread| traits.draw(size, spread)),
            left_tip: Vector3::new(10.0, 9.5, 8.0).map(|spread| traits.draw(0.0, spread)),
            left_bulk: traits.draw(0.0, 0.1),
            tongue: traits.draw(0.0, 10.0),
            dome: traits.draw(0.0, 5.0),
            apron: traits.draw(0.0, 6.0),
            irregularity: AMPLITUDE * traits.seed.rng().direction(),
            noise: GradientNoise::new(traits.seed),
        }
    }

    pub(super) fn member(&self, template: &[Point3<f64>]) -> Member {
        Member {
            shape: template.iter().map(|p| self.warp(p)).collect(),
            covariates: vec![("age", self.age)],
        }
    }

    fn warp(&self, p: &Point3<f64>) -> Point3<f64> {
        let leftward = ((FALCIFORM - p.x) / 100.0).max(0.0);
        // Nearly linear beyond its start, so that a short lobe is not crushed at its tip.
        let share_of_tip = leftward * leftward / (0.2 + 0.8 * leftward);
        let rise = self.left_bulk * (p.z - 50.0) * ramp(20.0, -60.0, p.x)
            - self.tongue * ramp(0.0, -110.0, p.z)
            + self.dome * ramp(0.0, 80.0, p.z) * bump(45.0, 80.0, p.x)
            - self.apron * ramp(0.0, 85.0, p.y);
        let noise = f64::from(self.noise.at((p.coords * WAVELENGTH.recip()).add_scalar(0.37)));
        let moved =
            p + self.left_tip * share_of_tip + Vector3::z() * rise + self.irregularity * noise;
        moved.coords.component_mul(&self.scale).into()
    }
}
