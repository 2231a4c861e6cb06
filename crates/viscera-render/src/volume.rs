//! Direct volume rendering of a scan around the objects, by emission and absorption along each ray
//! (Levoy 1988; Kabul 2012, figures 6.20 and 6.21).
//!
//! What lies within the scan's window is a faint haze, through which the objects show. What lies above
//! it, such as bone in a window for soft tissue, is solid and lit from the lens.

use nalgebra::{Point3, Vector3};
use viscera_core::{Rgb, Sample};

use crate::Overlay;

/// The haze and the solid in linear light.
const HAZE: Rgb = [0.42, 0.3, 0.26];
const SOLID: Rgb = [0.86, 0.8, 0.68];
/// The optical depth of haze at the top of the window, across the whole diagonal of the scan.
const HAZE_DEPTH: f32 = 1.6;
/// The scan turns solid between these levels, with the window as 0 to 1, and then has this optical
/// depth in each voxel.
const SOLID_LEVELS: [f32; 2] = [0.9, 1.5];
const SOLID_DEPTH: f32 = 2.5;
/// The share of the solid's light that does not depend on how it faces the lens.
const AMBIENT: f32 = 0.25;
/// The samples in the finest voxel, unless the diagonal of the scan would then have more than the second.
const SAMPLES_PER_VOXEL: f64 = 1.5;
const MOST_SAMPLES: f64 = 1000.0;
/// A ray ends where less than this share of what lies behind would show.
const OPAQUE: f32 = 0.02;

/// What a stretch of a ray adds, and how much it lets through of what lies behind.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Passage {
    light: Rgb,
    transmittance: f32,
}

impl Passage {
    /// Through `scan` along the unit `direction`, over a `span` of distances from `eye`. The samples
    /// are shifted by a `phase` of a step, so that they form no bands.
    pub(crate) fn through(
        scan: &Overlay,
        (eye, direction): (&Point3<f64>, &Vector3<f64>),
        span: (f64, f64),
        phase: f64,
    ) -> Self {
        let grid = scan.grid();
        let diagonal = (grid.to_space(grid.size().map(|side| side as f64)) - grid.origin()).norm();
        let voxel = grid.spacing().into_iter().fold(f64::INFINITY, f64::min);
        let step = (voxel / SAMPLES_PER_VOXEL).max(diagonal / MOST_SAMPLES);
        let (entry, exit) = within_scan(scan, eye, direction, span);

        let mut passage = Self { light: Rgb::ZERO, transmittance: 1.0 };
        let distances =
            (0..=2 * MOST_SAMPLES as u32).map(|i| entry + (f64::from(i) + phase) * step);
        for point in
            distances.take_while(|&distance| distance < exit).map(|it| eye + direction * it)
        {
            let Some(level) = scan.level(&point).filter(|&level| level > 0.0) else { continue };
            let [low, high] = SOLID_LEVELS;
            let solidity = ((level - low) / (high - low)).clamp(0.0, 1.0);
            passage.add(HAZE, level.min(1.0) * HAZE_DEPTH * (step / diagonal) as f32);
            if solidity > 0.0 {
                let facing = gradient(scan, &point, voxel).dot(direction).abs() as f32;
                let shade = AMBIENT + (1.0 - AMBIENT) * facing;
                passage.add(
                    SOLID.map(|light| light * shade),
                    solidity * SOLID_DEPTH * (step / voxel) as f32,
                );
            }
            if passage.transmittance < OPAQUE {
                break;
            }
        }
        passage
    }

    /// The light that reaches the lens if `behind` lies at its end.
    pub(crate) fn over(&self, behind: Rgb) -> Rgb {
        self.light.add_scaled(behind, self.transmittance)
    }

    fn add(&mut self, light: Rgb, optical_depth: f32) {
        let absorbed = self.transmittance * (1.0 - libm::expf(-optical_depth));
        self.light = self.light.add_scaled(light, absorbed);
        self.transmittance -= absorbed;
    }
}

/// The part of `span` over which the ray is among the voxels.
fn within_scan(
    scan: &Overlay,
    eye: &Point3<f64>,
    direction: &Vector3<f64>,
    span: (f64, f64),
) -> (f64, f64) {
    let grid = scan.grid();
    let (start, ahead) = (grid.to_index(eye), grid.to_index(&(eye + direction)));
    (0..3).fold(span, |(entry, exit), axis| {
        let faces = [-0.5, grid.size()[axis] as f64 - 0.5];
        let [first, second] = faces.map(|face| (face - start[axis]) / (ahead[axis] - start[axis]));
        (entry.max(first.min(second)), exit.min(first.max(second)))
    })
}

/// The direction in which the scan rises, by central differences over `width`.
fn gradient(scan: &Overlay, point: &Point3<f64>, width: f64) -> Vector3<f64> {
    let level = |axis: usize, sign: f64| {
        scan.level(&(point + Vector3::ith(axis, sign * width))).unwrap_or(0.0)
    };
    Vector3::from_fn(|axis, _| f64::from(level(axis, 1.0) - level(axis, -1.0)))
        .try_normalize(0.0)
        .unwrap_or_default()
}
