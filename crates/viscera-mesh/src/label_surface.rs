//! The smooth surface of one label of a segmentation.

mod balance;
mod blocks;
mod fairing;

use std::array;

use nalgebra::{Matrix3, Point3, Vector3};
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Grid, GridError, OutOfRange, Progress, Volume};

use crate::{IsosurfaceError, IsosurfaceOptions, TriMesh, isosurface};
use blocks::Blocks;

/// Thick slices are resampled to about this many times the finest spacing.
const RESAMPLED_SPACING: f64 = 1.5;
/// Slices thicker than this many pixels are treated as if they were not.
const MAX_ANISOTROPY: f64 = 16.0;

/// Options of [`label_surface`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LabelSurfaceOptions {
    /// The reach of the smoothing, from 0.1 to 4. The default of 1 removes terraces.
    pub smoothing: f64,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(LabelSurfaceOptions { smoothing: f64, progress: Progress });

impl Default for LabelSurfaceOptions {
    fn default() -> Self {
        Self { smoothing: 1.0, progress: Progress::default() }
    }
}

/// Why a label has no surface.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LabelSurfaceError {
    /// No voxel has the label.
    #[error("no voxel has that label; choose one that the volume holds")]
    Absent,
    /// The grid is too extreme to compute on.
    #[error(transparent)]
    Grid(#[from] GridError),
    /// `smoothing` is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// The smooth, closed, manifold surface of the voxels that have `label`, with their volume and
/// centroid.
///
/// The label's signed distance is made as smooth as it can be while voxels stay on their own side
/// of it, which removes terraces and keeps thin parts. Where the grid cuts the label the surface
/// has a flat cap. Every piece and every cavity of the label gets a shell.
///
/// # Errors
/// If no voxel has the label.
pub fn label_surface<T: PartialEq>(
    volume: &Volume<T>,
    label: T,
    options: &LabelSurfaceOptions,
) -> Result<TriMesh, LabelSurfaceError> {
    let smoothing = OutOfRange::check("smoothing", options.smoothing, 0.1..=4.0)?;
    let grid = volume.grid();
    let occupied = Occupancy::of(volume, &label).ok_or(LabelSurfaceError::Absent)?;
    let window = occupied.window.grown([2; 3]).within(grid);
    let blocks = blocks::find(volume, &window);
    let scales =
        fairing::Scales::new(array::from_fn(|k| grid.spacing()[k] * blocks[k].size), smoothing);

    // The mask may reach beyond the grid, where the voxels are mirrored: the smoothing then
    // does not round off the rim of a cap.
    let coarse = occupied.window.grid_of_blocks(grid, blocks, scales.margins())?;
    let mask = Volume::from_fn(coarse, |block| {
        let index = grid.to_index(&coarse.centre(block));
        volume[array::from_fn(|k| mirrored(index[k], grid.size()[k]))] == label
    });
    let field = fairing::smooth_distance(&mask, &scales, &options.progress.part(0.0..0.6))?;

    let finest = grid.spacing().into_iter().fold(f64::INFINITY, f64::min);
    // An odd factor keeps the slices themselves among the samples, and with them any thin part.
    let factor =
        |spacing: f64| ((spacing / finest).min(MAX_ANISOTROPY) / RESAMPLED_SPACING) as usize | 1;
    let fine = resample(&field, window.grid(grid, grid.spacing().map(factor))?);
    let surface =
        IsosurfaceOptions { progress: options.progress.part(0.6..1.0), ..Default::default() };
    let mesh = isosurface(&fine, &surface).map_err(|error| match error {
        IsosurfaceError::Cancelled(cancelled) => cancelled.into(),
        IsosurfaceError::Empty(_) => LabelSurfaceError::Absent,
        _ => GridError::Degenerate.into(),
    })?;

    Ok(balance::match_moments(
        mesh,
        occupied.count as f64 * grid.voxel_volume(),
        &occupied.centroid,
    ))
}

/// The voxel nearest to `index` along an axis of `len` voxels that is reflected at both ends.
fn mirrored(index: f64, len: usize) -> usize {
    let within_period = (index.round() as isize).rem_euclid(2 * len as isize) as usize;
    within_period.min(2 * len - 1 - within_period)
}

/// The voxels that have a label.
struct Occupancy {
    window: Window,
    count: usize,
    centroid: Point3<f64>,
}

impl Occupancy {
    fn of<T: PartialEq>(volume: &Volume<T>, label: &T) -> Option<Self> {
        let mut window = Window { first: Vector3::repeat(isize::MAX), last: Vector3::zeros() };
        let (mut sum, mut count) = (Vector3::zeros(), 0);
        for (offset, _) in volume.values().iter().enumerate().filter(|&(_, value)| value == label) {
            let voxel = Vector3::from(volume.grid().voxel(offset).map(|i| i as isize));
            window = Window { first: window.first.inf(&voxel), last: window.last.sup(&voxel) };
            (sum, count) = (sum + voxel, count + 1);
        }
        let centroid = volume.grid().to_space(sum.map(|sum| sum as f64 / count as f64).into());
        (count > 0).then_some(Self { window, count, centroid })
    }
}

/// A box of voxels, ends included.
#[derive(Clone, Copy)]
struct Window {
    first: Vector3<isize>,
    last: Vector3<isize>,
}

impl Window {
    fn grown(&self, margins: [usize; 3]) -> Self {
        let margins = Vector3::from(margins.map(|margin| margin as isize));
        Self { first: self.first - margins, last: self.last + margins }
    }

    fn within(&self, grid: &Grid) -> Self {
        let last = Vector3::from(grid.size().map(|side| side as isize - 1));
        Self { first: self.first.sup(&Vector3::zeros()), last: self.last.inf(&last) }
    }

    /// The grid with a voxel for each block in this box of `parent`, and `margins` more around them.
    fn grid_of_blocks(
        &self,
        parent: &Grid,
        blocks: [Blocks; 3],
        margins: [usize; 3],
    ) -> Result<Grid, GridError> {
        let block_at =
            |k: usize, voxel: isize| ((voxel as f64 - blocks[k].centre) / blocks[k].size).round();
        let size = array::from_fn(|k| {
            (block_at(k, self.last[k]) - block_at(k, self.first[k])) as usize + 1 + 2 * margins[k]
        });
        let first = array::from_fn(|k| {
            blocks[k].centre + (block_at(k, self.first[k]) - margins[k] as f64) * blocks[k].size
        });
        let steps = Vector3::from(blocks.map(|blocks| blocks.size));
        Grid::new(size, parent.to_space(first), parent.axes() * Matrix3::from_diagonal(&steps))
    }

    /// The grid that fills this box of `parent`, with each voxel cut into `factors`.
    fn grid(&self, parent: &Grid, factors: [usize; 3]) -> Result<Grid, GridError> {
        let size = [0, 1, 2].map(|k| (self.last[k] - self.first[k] + 1) as usize * factors[k]);
        let steps = Vector3::from(factors.map(|factor| (factor as f64).recip()));
        let origin =
            parent.to_space([0, 1, 2].map(|k| self.first[k] as f64 + (steps[k] - 1.0) / 2.0));
        Grid::new(size, origin, parent.axes() * Matrix3::from_diagonal(&steps))
    }
}

/// Catmull-Rom interpolation onto a grid with parallel axes, two voxels or more from the border.
/// A linear one would leave a crease at every slice.
fn resample(field: &Volume<f32>, grid: Grid) -> Volume<f32> {
    let taps = [0, 1, 2].map(|axis| {
        let at = |i: usize| {
            let x = field
                .grid()
                .to_index(&grid.centre([0, 1, 2].map(|k| if k == axis { i } else { 0 })))[axis];
            let kernel = |d: f64| {
                if d < 1.0 {
                    1.0 + d * d * (1.5 * d - 2.5)
                } else {
                    -0.5 * (d - 1.0) * (d - 2.0).powi(2)
                }
            };
            let near =
                (x as usize - 1..=x as usize + 2).map(|j| (j, kernel((j as f64 - x).abs()) as f32));
            near.filter(|(_, weight)| weight.abs() > 1e-4).collect::<Vec<_>>()
        };
        (0..grid.size()[axis]).map(at).collect::<Vec<_>>()
    });
    Volume::par_from_fn(grid, |[x, y, z]| {
        let row =
            |j, k| taps[0][x].iter().map(|&(i, weight)| weight * field[[i, j, k]]).sum::<f32>();
        let slice = |k| taps[1][y].iter().map(|&(j, weight)| weight * row(j, k)).sum::<f32>();
        taps[2][z].iter().map(|&(k, weight)| weight * slice(k)).sum()
    })
}
