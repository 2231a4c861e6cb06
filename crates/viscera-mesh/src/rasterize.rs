//! The voxels that a surface encloses.

use nalgebra::Point2;
use viscera_core::{Grid, GridError, Volume};

use crate::{Bounds, TriMesh};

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

/// For each voxel of the cubic `grid`, whether the closed `mesh` winds around its centre.
pub fn rasterize(mesh: &TriMesh, grid: &Grid) -> Volume<bool> {
    // Each row is moved by a sliver of a voxel, so that none runs exactly through an edge.
    const NUDGE: [f64; 2] = [1.3e-7, 2.9e-7];
    let [width, height, depth] = grid.size();
    let mut crossings = Volume::filled(*grid, 0_i16);
    for triangle in 0..mesh.triangles().len() {
        let corners = mesh.corners(triangle).map(|corner| grid.to_index(&corner));
        let [a, b, c] = corners.map(|[_, y, z]| Point2::new(y, z));
        let (low, high) = (a.inf(&b).inf(&c), a.sup(&b).sup(&c));
        let span =
            |axis: usize, side: usize| low[axis] as usize..((high[axis] + 1.0) as usize).min(side);
        for (y, z) in span(1, depth).flat_map(|z| span(0, height).map(move |y| (y, z))) {
            let row = Point2::new(y as f64 + NUDGE[0], z as f64 + NUDGE[1]);
            let areas = [(b, c), (c, a), (a, b)].map(|(from, to)| (from - row).perp(&(to - row)));
            if areas.iter().all(|&area| area > 0.0) || areas.iter().all(|&area| area < 0.0) {
                let total: f64 = areas.iter().sum();
                let x =
                    ((0..3).map(|i| areas[i] * corners[i][0]).sum::<f64>() / total).ceil() as usize;
                if x < width {
                    crossings[[x, y, z]] =
                        crossings[[x, y, z]].saturating_sub(total.signum() as i16);
                }
            }
        }
    }
    for row in crossings.values_mut().chunks_mut(width) {
        (1..width).for_each(|x| row[x] = row[x].saturating_add(row[x - 1]));
    }
    crossings.map(|&winding| winding > 0)
}
