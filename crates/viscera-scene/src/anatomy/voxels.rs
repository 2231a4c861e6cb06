//! The voxels that an organ fills.

use nalgebra::Point3;
use viscera_core::{Grid, GridError, Volume};
pub(crate) use viscera_mesh::internal::rasterize;
use viscera_mesh::{Bounds, SurfaceIndex, TriMesh};

/// Whole cubes of this many voxels a side are found to be inside or outside at once.
const BLOCK: usize = 4;
/// Interpolation at a point reads voxels as far as this from it, in voxels.
const REACH: f64 = 1.75;

/// Cubes of side `spacing` whose centres span `bounds`.
pub(crate) fn cubic_grid(bounds: &Bounds, spacing: f64) -> Result<Grid, GridError> {
    let size = bounds.extent().map(|side| (side / spacing - 1e-9).ceil() as usize + 1);
    Grid::cubic(size.into(), bounds.min, spacing)
}

/// The centres of the outermost voxels of `grid`. Each bit of their place stands for an axis.
pub(crate) fn corners(grid: &Grid) -> [Point3<f64>; 8] {
    std::array::from_fn(|bits| {
        grid.centre([0, 1, 2].map(|axis| (bits >> axis & 1) * (grid.size()[axis] - 1)))
    })
}

/// The voxel of `grid` that holds `point`, if any does.
pub(crate) fn nearest_voxel(grid: &Grid, point: &Point3<f64>) -> Option<[usize; 3]> {
    let index = grid.to_index(point).map(f64::round);
    let is_on_grid = (0..3).all(|axis| (0.0..grid.size()[axis] as f64).contains(&index[axis]));
    is_on_grid.then(|| index.map(|i| i as usize))
}

/// The voxels of the cubic `grid` whose centres lie within `bounds`.
pub(crate) fn voxels_in(grid: &Grid, bounds: &Bounds) -> impl Iterator<Item = [usize; 3]> + use<> {
    let ([low, high], size) = ([bounds.min, bounds.max].map(|it| grid.to_index(&it)), grid.size());
    let span =
        move |axis: usize| low[axis].ceil() as usize..((high[axis] + 1.0) as usize).min(size[axis]);
    span(2).flat_map(move |z| span(1).flat_map(move |y| span(0).map(move |x| [x, y, z])))
}

/// For each voxel of the cubic `grid`, whether a point within `mesh` is interpolated from it.
pub(crate) fn in_or_near(mesh: &TriMesh, grid: &Grid) -> Result<Volume<bool>, GridError> {
    let (voxel, index) = (grid.spacing()[0], SurfaceIndex::new(mesh));
    let half = (BLOCK - 1) as f64 / 2.0;
    let size = grid.size().map(|side| side.div_ceil(BLOCK));
    let blocks = Grid::cubic(size, grid.to_space([half; 3]), BLOCK as f64 * voxel)?;
    let heights = Volume::par_from_fn(blocks, |block| index.signed_distance(&blocks.centre(block)));
    Ok(Volume::par_from_fn(*grid, |at| {
        let (block, point) = (at.map(|i| i / BLOCK), grid.centre(at));
        let (height, slack) = (heights[block], (point - blocks.centre(block)).norm());
        let is_near = || index.closest_point_within(&point, REACH * voxel).is_some();
        if (height - REACH * voxel).abs() > slack {
            height < REACH * voxel
        } else {
            is_near() || height < slack && index.contains(&point)
        }
    }))
}

#[cfg(test)]
mod tests {
    use viscera_mesh::shapes;

    use super::*;

    #[test]
    fn a_box_whose_faces_pass_between_the_centres_fills_just_its_voxels() {
        let grid = Grid::cubic([11; 3], [-5.0; 3].into(), 1.0).unwrap();
        let found = rasterize(&shapes::cuboid([30.0, 5.0, 5.0]), &grid);
        let expected = Volume::from_fn(grid, |[_, y, z]| y.abs_diff(5) <= 2 && z.abs_diff(5) <= 2);
        assert_eq!(found, expected);
    }

    #[test]
    fn the_voxels_in_or_near_a_ball_are_those_within_reach_of_it() {
        let ball = shapes::sphere(10.0, 4);
        let grid = cubic_grid(&ball.bounds().padded(4.0), 1.0).unwrap();
        let found = in_or_near(&ball, &grid).unwrap();
        for (offset, &is_found) in found.values().iter().enumerate() {
            let beyond = grid.centre(grid.voxel(offset)).coords.norm() - 10.0 - REACH;
            assert!(beyond.abs() < 0.05 || is_found == (beyond < 0.0), "{beyond}");
        }
    }
}
