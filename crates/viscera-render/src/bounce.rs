//! Light that reaches tissue from other tissue: the red glow of a cavity, and dark creases.
//!
//! It varies slowly, so it is gathered at a coarse grid of pixels and interpolated between those
//! that lie on the same surface (Ward, Rubinstein and Clear 1988 cache it in like manner).

use std::f64::consts::TAU;

use nalgebra::{Point3, Vector3};
use viscera_core::{Image, Rgb, Sample, Seed};

use crate::film::level;
use crate::lamp::Lamp;
use crate::object::Patch;
use crate::view::View;

/// The grid has at most this many probes along the picture's longer side, this many pixels apart or more.
const PROBES: usize = 80;
const LEAST_STEP: usize = 8;
const RAYS: usize = 32;
/// A pixel takes its light from the probes within this many grid steps.
const REACH: isize = 2;
/// The dim red light of the body cavity around an organ, on the scale of the lamp.
const SURROUNDINGS: Rgb = [0.16, 0.09, 0.08];
/// The share of the light that leaves a cavity's wall and comes back to a part of it that is in view.
const RETURNED: f32 = 0.6;
/// Brighter light, on the scale of the lamp, is met by too few rays to give a smooth mean.
const BRIGHTEST: f32 = 4.0;

#[derive(Debug, Clone, Copy)]
struct Probe {
    position: Point3<f64>,
    normal: Vector3<f64>,
    light: Rgb,
}

/// The indirect light over one picture.
#[derive(Debug)]
pub(crate) struct Bounce {
    probes: Image<Option<Probe>>,
    step: f64,
    eye: Point3<f64>,
    /// Of each colour, over the probes.
    pub(crate) median: Rgb,
}

impl Bounce {
    pub(crate) fn gather(view: &View<'_>, lamp: &Lamp<'_>) -> Self {
        let step = view.size[0].max(view.size[1]).div_ceil(PROBES).max(LEAST_STEP);
        let [columns, rows] = view.size.map(|side| side.div_ceil(step));
        let step = step as f64;
        let probes = Image::par_from_fn(columns, rows, |x, y| {
            let patch = view.patch_at((x as f64 + 0.5) * step, (y as f64 + 0.5) * step)?;
            let light =
                irradiance(view, lamp, &patch, Seed::default().index(y * columns + x).uniform());
            Some(Probe { position: patch.position, normal: patch.normal, light })
        });
        let median = [0, 1, 2].map(|c| {
            let lights = probes.pixels().iter().flatten().map(|probe| probe.light[c].into());
            level(lights, 0.5).unwrap_or_default() as f32
        });
        Self { probes, step, eye: view.eye, median }
    }

    /// The indirect light that falls on `patch`, seen at a position in pixels.
    pub(crate) fn at(&self, patch: &Patch, x: f64, y: f64) -> Rgb {
        let (x, y) = (x / self.step - 0.5, y / self.step - 0.5);
        let closeness = 400.0 / (patch.position - self.eye).norm_squared();
        let tent = |offset: f64| 1.0 - offset.abs() / REACH as f64;
        let around = |centre: f64| {
            let below = (centre + 1.0) as isize - 1;
            below + 1 - REACH..=below + REACH
        };
        let (mut sum, mut total) = (Rgb::ZERO, 0.0);
        for row in around(y) {
            for column in around(x) {
                let Some(probe) = self.probes.clamped(column, row) else { continue };
                let apart = closeness * (probe.position - patch.position).norm_squared()
                    + 4.0 * (1.0 - probe.normal.dot(&patch.normal));
                let weight = tent(column as f64 - x) * tent(row as f64 - y) / (1.0 + apart).powi(2);
                sum = sum.add_scaled(probe.light, weight as f32);
                total += weight as f32;
            }
        }
        if total > 0.0 { sum.map(|light| light / total) } else { SURROUNDINGS }
    }
}

/// The mean light over a spiral of directions, dense as the cosine and turned by `twist`.
fn irradiance(view: &View<'_>, lamp: &Lamp<'_>, patch: &Patch, twist: f64) -> Rgb {
    const GOLDEN_TURN: f64 = 0.381_966_011_250_105;
    let across = patch.normal.cross(&Vector3::ith(patch.normal.iamin(), 1.0)).normalize();
    let (along, origin) = (patch.normal.cross(&across), view.above(patch));
    (0..RAYS).fold(Rgb::ZERO, |sum, ray| {
        let spread = (ray as f64 + 0.5) / RAYS as f64;
        let (sin, cos) = libm::sincos(TAU * (twist + GOLDEN_TURN * ray as f64));
        let direction =
            (across * cos + along * sin) * spread.sqrt() + patch.normal * (1.0 - spread).sqrt();
        let other = view.trace(&origin, &direction).map(|hit| hit.patch);
        let light = if view.is_enclosed() {
            other.map_or(Rgb::ZERO, |other| within_cavity(view, lamp, &other))
        } else {
            other.map_or(SURROUNDINGS, |other| lamp.diffuse(&other))
        };
        sum.add_scaled(light, 1.0 / RAYS as f32)
    })
}

/// The light that leaves `patch` in a cavity: little if the lamp does not reach it, and otherwise with
/// all further bounces, which sum as in an integrating sphere and deepen its colour.
fn within_cavity(view: &View<'_>, lamp: &Lamp<'_>, patch: &Patch) -> Rgb {
    let is_hidden = view.is_blocked(&view.above(patch), &view.eye);
    let direct = lamp.shade(&Patch { roughness: 1.0, ..*patch }, if is_hidden { 0.0 } else { 1.0 });
    [0, 1, 2].map(|c| RETURNED * direct[c].min(BRIGHTEST) / (1.0 - RETURNED * patch.albedo[c]))
}
