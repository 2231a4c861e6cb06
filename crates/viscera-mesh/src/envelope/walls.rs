//! Which neighbouring voxels a mesh parts, and the distance to it from one side.

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::{Border, Grid, Volume};

use crate::SurfaceIndex;

/// Rays pass this far from the centres of voxels, in voxels, so that they meet no modelled edge.
const OFF_CENTRE: Vector3<f64> = Vector3::new(1.372_9e-5, 2.713_1e-5, 0.791_7e-5);
/// A space reaches the walls around it within this many steps from the voxels that are clear of them.
/// More would let it into the gaps between nested surfaces.
const STEPS_TO_WALLS: usize = 2;
/// Where a space ends at no wall, its border is smoothed over this many voxels.
const MOUTH_SMOOTHING: f64 = 1.2;
/// No value is nearer to zero than this many voxels, so that it has a side.
const LEAST_VALUE: f64 = 0.02;

pub(super) struct Walls<'a> {
    pub(super) index: &'a SurfaceIndex,
    /// Bit `k` is set if the mesh crosses the way to neighbour `k` of [`Walls::neighbours`].
    pub(super) barred: Volume<u8>,
}

impl<'a> Walls<'a> {
    pub(super) fn new(index: &'a SurfaceIndex, grid: Grid) -> Self {
        let mut barred = Volume::filled(grid, 0_u8);
        for axis in 0..3 {
            let starts = (0..grid.voxel_count()).into_par_iter().map(|offset| grid.voxel(offset));
            let crossed = starts.filter(|voxel| voxel[axis] == 0).flat_map_iter(|first| {
                crossings(index, &grid, first, axis).into_iter().map(move |before| (first, before))
            });
            for (mut voxel, before) in crossed.collect::<Vec<_>>() {
                for side in 0..2 {
                    voxel[axis] = before + side;
                    barred[voxel] |= 1 << (2 * axis + side);
                }
            }
        }
        Self { index, barred }
    }

    /// The offsets of the next and the previous voxel along each axis, unless `offset` is on the border.
    pub(super) fn neighbours(&self, offset: usize) -> Option<[usize; 6]> {
        let (voxel, size) = (self.barred.grid().voxel(offset), self.barred.size());
        let (row, slice) = (size[0], size[0] * size[1]);
        (0..3).all(|axis| voxel[axis] > 0 && voxel[axis] + 1 < size[axis]).then(|| {
            [offset + 1, offset - 1, offset + row, offset - row, offset + slice, offset - slice]
        })
    }

    /// The neighbours of a voxel that the mesh parts from it, or else those that it does not.
    fn beside(&self, offset: usize, parted: bool) -> impl Iterator<Item = usize> {
        let barred = self.barred.values()[offset];
        let neighbours = self.neighbours(offset).into_iter().flatten().enumerate();
        neighbours.filter(move |(k, _)| (barred >> k & 1 == 1) == parted).map(|(_, other)| other)
    }

    /// `space`, which is clear of the walls, with the voxels between it and them.
    pub(super) fn up_to_walls(&self, mut space: Volume<bool>) -> Volume<bool> {
        let at_walls =
            (0..space.values().len()).filter(|&offset| self.barred.values()[offset] != 0);
        let at_walls: Vec<_> = at_walls.collect();
        for _ in 0..STEPS_TO_WALLS {
            let is_next =
                |&&offset: &&usize| self.beside(offset, false).any(|other| space.values()[other]);
            let next: Vec<_> = at_walls.par_iter().filter(is_next).collect();
            next.into_iter().for_each(|&offset| space.values_mut()[offset] = true);
        }
        space
    }

    /// A field that is positive in `space`, and at its walls is the signed distance to them.
    pub(super) fn field_around(&self, space: &Volume<bool>) -> Volume<f32> {
        let (grid, spacing) = (*space.grid(), space.grid().spacing()[0]);
        let steps =
            space.map(|&is_in| if is_in { 1.5 * spacing as f32 } else { -1.5 * spacing as f32 });
        let smooth = steps.blurred([MOUTH_SMOOTHING; 3], Border::Clamp);
        // How far `point` lies in front of the wall that is nearest to a voxel of the space.
        let height = |point, voxel| {
            let centre = grid.centre(grid.voxel(voxel));
            let foot = self.index.closest_point(&centre)?.position;
            Some((centre - foot).try_normalize(0.0)?.dot(&(point - foot)))
        };
        Volume::par_from_fn(grid, |voxel| {
            let (offset, point): (_, Point3<f64>) = (grid.offset(voxel), grid.centre(voxel));
            if self.barred[voxel] == 0 {
                return smooth[voxel];
            }
            if space[voxel] {
                return height(point, offset).unwrap_or(0.0).max(LEAST_VALUE * spacing) as f32;
            }
            // The wall nearest to a voxel behind it may be another, which the space does not see.
            let in_front = self.beside(offset, true).filter(|&other| space.values()[other]);
            let heights = in_front.filter_map(|other| height(point, other));
            heights.reduce(f64::max).unwrap_or(smooth[voxel].into()).min(-LEAST_VALUE * spacing)
                as f32
        })
    }
}

/// The number of the voxel before each crossing of `surface` by the row from `first` along `axis`.
fn crossings(surface: &SurfaceIndex, grid: &Grid, first: [usize; 3], axis: usize) -> Vec<usize> {
    let origin = grid.centre(first) + grid.axes() * OFF_CENTRE;
    let (step, reach) = (grid.axes().column(axis).into(), (grid.size()[axis] - 1) as f64);
    let mut found = Vec::new();
    surface.for_each_crossing(&origin, &step, reach, |_, it| found.push(it.distance as usize));
    found
}
