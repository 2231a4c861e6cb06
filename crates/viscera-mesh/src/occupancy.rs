//! The voxels that a surface encloses, and the rows of voxels that it crosses.

use nalgebra::Vector3;
use rayon::prelude::*;
use viscera_core::{Grid, GridError, Volume};

use crate::{Bounds, SurfaceIndex};

/// Rays pass this far from the centres of voxels, in voxels, so that they meet no modelled edge.
const OFF_CENTRE: Vector3<f64> = Vector3::new(1.372_9e-5, 2.713_1e-5, 0.791_7e-5);

/// Cubes of side `spacing` that cover `bounds`, with `margin` more of them on every side.
///
/// # Errors
/// If the spacing is not a positive number, or there are too many cubes to count.
pub fn grid_around(bounds: &Bounds, spacing: f64, margin: usize) -> Result<Grid, GridError> {
    let size =
        bounds.extent().map(|side| ((side / spacing) as usize).saturating_add(2 + 2 * margin));
    let span = size.map(|count| (count - 1) as f64 * spacing);
    Grid::cubic(size.into(), bounds.centre() - span / 2.0, spacing)
}

/// Whether the centre of each voxel of `grid`, which reaches beyond the closed `surface`, is inside it.
pub fn occupancy(surface: &SurfaceIndex, grid: &Grid) -> Volume<bool> {
    let mut inside = Volume::filled(*grid, false);
    let width = grid.size()[0];
    inside.values_mut().par_chunks_mut(width).enumerate().for_each(|(number, row)| {
        let (mut winding, mut start) = (0, 0);
        for (before, step) in crossings(surface, grid, grid.voxel(number * width), 0) {
            row[start..=before].fill(winding != 0);
            (winding, start) = (winding + step, before + 1);
        }
    });
    inside
}

/// Where the row of voxels from `first` along `axis` crosses `surface`, in order: the number of
/// the voxel before each crossing, and the change in the winding number.
pub(crate) fn crossings(
    surface: &SurfaceIndex,
    grid: &Grid,
    first: [usize; 3],
    axis: usize,
) -> Vec<(usize, i32)> {
    let origin = grid.centre(first) + grid.axes() * OFF_CENTRE;
    let (step, reach) = (grid.axes().column(axis).into(), (grid.size()[axis] - 1) as f64);
    let mut found = Vec::new();
    surface.for_each_crossing(&origin, &step, reach, |_, crossing| {
        found.push((crossing.distance as usize, crossing.step));
    });
    found.sort_unstable();
    found
}
