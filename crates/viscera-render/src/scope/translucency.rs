//! The rim of tissue under a fluid, which is soft and ragged because light passes through it.

use nalgebra::Vector3;
use viscera_core::{GradientNoise, Rgb, Sample, Seed};

use crate::lamp::immersion;
use crate::lighting::Lighting;
use crate::object::Patch;
use crate::view::View;

/// Only a ray that meets the surface at less than this cosine leaves it again soon enough.
const GRAZING: f64 = 0.55;
/// The way through tissue, in millimetres, that leaves 1/e of each colour.
const FREE_PATH: Rgb = [1.9, 1.5, 1.5];
/// The outermost tissue is looser or denser over this many millimetres, by about this factor's logarithm.
const FRAYING_WIDTH: f64 = 0.9;
const FRAYING: f32 = 1.9;

/// The `light` of a `patch` that is seen in a unit `direction`, with what shows through it.
pub(super) fn with_background(
    light: Rgb,
    patch: &Patch,
    direction: &Vector3<f64>,
    (view, lighting): (&View<'_>, &Lighting<'_>),
) -> Rgb {
    let grazing = (1.0 + patch.normal.dot(direction) / GRAZING) as f32;
    let behind = || {
        let step = direction * (1e-4 * (patch.position - view.eye).norm());
        let exit = view.trace(&(patch.position + step), direction)?.patch.position;
        let middle = nalgebra::center(&patch.position, &exit) / FRAYING_WIDTH;
        let looseness =
            libm::expf(FRAYING * GradientNoise::new(Seed::default()).fractal(middle, 3));
        let way = (exit - patch.position).norm() as f32 / looseness;
        let behind =
            (way < 2.5 * FREE_PATH[0]).then(|| view.trace(&(exit + step), direction))??;
        Some((way, lighting.aside(&behind.patch)))
    };
    let weight = (4.0 * grazing).min(1.0) * immersion(patch);
    let Some((way, behind)) = (weight > 0.0).then(behind).flatten() else { return light };
    [0, 1, 2].map(|c| light[c].mix(behind[c], weight * libm::expf(-(way / FREE_PATH[c]).powi(2))))
}
