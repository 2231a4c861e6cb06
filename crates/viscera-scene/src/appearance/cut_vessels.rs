//! Grown vessels as a cut shows them: a pale wall around an open lumen.

use nalgebra::Point3;
use viscera_core::internal::along_segment;
use viscera_core::{Rgb, Sample, Volume};
use viscera_geometry::vessels::{VesselKind, Vessels};
use viscera_mesh::Bounds;

use super::section::cover;
use crate::anatomy::voxels::{cubic_grid, nearest_voxel, voxels_in};

/// The colours of blood in a cut vessel, and of the wall around it.
const BLOOD: Rgb = [0.42, 0.08, 0.11];
const WALL: Rgb = [0.82, 0.66, 0.6];
/// The wall is this share of the lumen's radius thick.
const WALL_SHARE: f64 = 0.3;
/// A lumen gapes: within this many millimetres of the wall it darkens to this share of its colour.
const SHADOW_WIDTH: f64 = 1.2;
const SHADOW: f32 = 0.5;
/// The cells along the organ's diagonal, in which the vessels are filed.
const CELLS: f64 = 72.0;

/// The vessels of an organ's inside, filed by where they run.
#[derive(Debug, Default)]
pub(super) struct CutVessels {
    /// The ends and the radius of each segment.
    tubes: Vec<([Point3<f64>; 2], f64)>,
    /// The tubes that come within half a cell of each cell.
    cells: Option<Volume<Vec<u32>>>,
}

impl CutVessels {
    /// The last `count` segments of `vessels`, in an organ with these `bounds`, but for those too fine to see.
    pub(super) fn new(vessels: &Vessels, count: usize, bounds: &Bounds) -> Self {
        let segments = &vessels.segments()[vessels.segments().len() - count..];
        let tubes: Vec<_> = segments
            .iter()
            .filter(|it| !matches!(it.kind, VesselKind::Superficial | VesselKind::Capillaries))
            .map(|it| (it.nodes.map(|node| vessels.nodes()[node].position), it.radius))
            .collect();
        let width = bounds.diagonal() / CELLS;
        let cells = cubic_grid(bounds, width).ok().filter(|_| count > 0).map(|grid| {
            let mut cells = Volume::filled(grid, Vec::new());
            for (number, (ends, radius)) in (0..).zip(&tubes) {
                let near = Bounds::of(ends).padded((1.0 + WALL_SHARE) * radius + width);
                voxels_in(&grid, &near).for_each(|at| cells[at].push(number));
            }
            cells
        });
        Self { tubes, cells }
    }

    /// The colour of `tissue` at `point` with the vessels drawn in. One that is thinner than the
    /// `footprint` is fainter by its share of it.
    pub(super) fn over(&self, tissue: Rgb, point: &Point3<f64>, footprint: f64) -> Rgb {
        let near =
            self.cells.as_ref().and_then(|cells| Some(&cells[nearest_voxel(cells.grid(), point)?]));
        let (mut wall, mut lumen, mut depth) = (0.0_f32, 0.0_f32, 0.0_f64);
        for &tube in near.into_iter().flatten() {
            let ([start, end], radius) = &self.tubes[tube as usize];
            let distance = (point - start.lerp(end, along_segment(start, end, point))).norm();
            let disc = |radius: f64| {
                let drawn = radius.max(0.5 * footprint);
                cover(drawn - distance, footprint) * (radius / drawn).powi(2) as f32
            };
            if distance < (1.0 + WALL_SHARE) * radius + footprint {
                wall = wall.max(disc((1.0 + WALL_SHARE) * radius));
                lumen = lumen.max(disc(*radius));
                depth = depth.max(radius - distance);
            }
        }
        let outside = tissue.add_scaled(tissue, -wall);
        outside.add_scaled(WALL, wall - lumen).add_scaled(lumen_colour(BLOOD, depth), lumen)
    }
}

/// The colour of a lumen with these `contents`, `depth` millimetres from its wall.
pub(super) fn lumen_colour(contents: Rgb, depth: f64) -> Rgb {
    let shade = 1.0.mix(SHADOW, (depth / SHADOW_WIDTH).clamp(0.0, 1.0) as f32);
    contents.map(|channel| channel * shade)
}
