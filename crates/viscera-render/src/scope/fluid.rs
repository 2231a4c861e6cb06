//! A turbid or bloody fluid between the lens and the tissue.

use nalgebra::{Point3, Vector3};
use viscera_core::{GradientNoise, Rgb};

use super::Scope;
use crate::lighting::Lighting;
use crate::view::View;

/// The share of light that the most turbid fluid scatters in a millimetre.
const SCATTERING: f32 = 0.045;
/// The share of each colour that the bloodiest fluid absorbs in a millimetre.
const ABSORPTION: Rgb = [0.004, 0.03, 0.046];
/// The light that an endless turbid fluid sends back, beside a white wall at the subject's distance.
const VEIL: Rgb = [0.5, 0.4, 0.46];
/// The fluid is mixed unevenly, in clouds of this many millimetres. They are looked up this far ahead.
const CLOUD_WIDTH: f64 = 7.0;
const CLOUD_DISTANCE: f64 = 6.0;
/// Where nothing is seen, the fluid is this many millimetres deep.
const DEEPEST: f64 = 60.0;

/// The fluid of one picture.
#[derive(Debug)]
pub(super) struct Fluid {
    eye: Point3<f64>,
    scattering: f32,
    blood: f32,
    /// The distance within which the lamp lights the fluid brightly.
    lit_depth: f32,
    clouds: GradientNoise,
}

impl Fluid {
    pub(super) fn new(scope: &Scope, view: &View<'_>, lighting: &Lighting<'_>) -> Self {
        // The squares leave most of each range to the slight amounts that are usual.
        Self {
            eye: view.eye,
            scattering: SCATTERING * scope.turbidity.powi(2) as f32,
            blood: scope.blood.powi(2) as f32,
            lit_depth: lighting.subject_distance() as f32,
            clouds: GradientNoise::new(scope.seed.split("clouds")),
        }
    }

    /// What reaches the lens of the `light` from something at a `distance`. The lamp's light has come
    /// the same way, and so is dimmed twice.
    pub(super) fn through(&self, light: Rgb, direction: &Vector3<f64>, distance: f64) -> Rgb {
        if self.scattering == 0.0 && self.blood == 0.0 {
            return light;
        }
        let ahead = self.eye + direction * distance.min(CLOUD_DISTANCE);
        let density = (1.0 + 1.2 * self.clouds.fractal(ahead / CLOUD_WIDTH, 2)).max(0.1);
        let way = 2.0 * density * distance.min(DEEPEST) as f32;
        let lit_way = way * self.lit_depth / (self.lit_depth + 0.25 * way);
        let veil = 1.0 - libm::expf(-0.5 * self.scattering * lit_way);
        [0, 1, 2].map(|c| {
            let absorption = self.blood * ABSORPTION[c];
            // Much of what is scattered goes on forward, and still arrives.
            light[c] * libm::expf(-(0.5 * self.scattering + absorption) * way)
                + VEIL[c] * veil * libm::expf(-absorption * lit_way)
        })
    }
}
