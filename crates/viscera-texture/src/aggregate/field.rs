//! The signed distance to a shape, tabulated.

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_mesh::{SurfaceIndex, TriMesh};

/// The grid's spacing in diameters. It costs a sphere under 1 % of its volume.
const SPACING: f64 = 0.05;
/// Thin shapes get a finer grid, with at least this many cells across them,
const CELLS_ACROSS: f64 = 8.0;
/// but no more than this many along them.
const CELLS_ALONG: f64 = 128.0;
const MARGIN_CELLS: f64 = 2.0;

/// Distances on a grid round a shape, negative inside it.
pub(super) struct Field {
    origin: Point3<f64>,
    spacing: f64,
    /// Just short of the last index along each axis.
    limits: [f64; 3],
    size: [usize; 3],
    values: Vec<f32>,
}

impl Field {
    pub(super) fn new(mesh: &TriMesh) -> Self {
        let extent = mesh.bounds().extent();
        let spacing = SPACING.min(extent.min() / CELLS_ACROSS).max(extent.max() / CELLS_ALONG);
        let bounds = mesh.bounds().padded(MARGIN_CELLS * spacing);
        let size: [usize; 3] =
            bounds.extent().map(|side| (side / spacing).ceil() as usize + 1).into();
        let index = SurfaceIndex::new(mesh);
        let row = |row: usize| {
            let start = bounds.min + Vector3::new(0, row % size[1], row / size[1]).cast() * spacing;
            let (index, mut last) = (&index, 0.0_f64);
            (0..size[0]).map(move |x| {
                let point = start + Vector3::x() * (x as f64 * spacing);
                let nearest = index.closest_point(&point);
                let distance = nearest.map_or(0.0, |on| (on.position - point).norm());
                // The side can only have changed if the surface is within a step.
                let may_have_crossed = last.abs() + distance <= 1.001 * spacing;
                let is_inside = if may_have_crossed { index.contains(&point) } else { last < 0.0 };
                last = if is_inside { -distance.max(f64::MIN_POSITIVE) } else { distance };
                last as f32
            })
        };
        let values = (0..size[1] * size[2]).into_par_iter().flat_map_iter(row).collect();
        let limits = size.map(|side| side as f64 - 1.000_001);
        Self { origin: bounds.min, spacing, limits, size, values }
    }

    /// The distance at `point`. Beyond the grid it is an estimate that errs on the far side.
    #[inline]
    pub(super) fn distance(&self, point: &Point3<f64>) -> f64 {
        let index = (point - self.origin) * self.spacing.recip();
        let (mut cell, mut within, mut beyond) = ([0; 3], [0.0; 3], 0.0);
        for axis in 0..3 {
            let inside = index[axis].max(0.0).min(self.limits[axis]);
            beyond += (index[axis] - inside).powi(2);
            let whole = inside as u32;
            cell[axis] = whole as usize;
            within[axis] = (inside - f64::from(whole)) as f32;
        }
        let (row, slice) = (self.size[0], self.size[0] * self.size[1]);
        let corner = &self.values[cell[0] + cell[1] * row + cell[2] * slice..][..slice + row + 2];
        let mix = |a: f32, b: f32, axis: usize| a + (b - a) * within[axis];
        let along_x = |at: usize| mix(corner[at], corner[at + 1], 0);
        let along_y = |at: usize| mix(along_x(at), along_x(at + row), 1);
        let on_grid = f64::from(mix(along_y(0), along_y(slice), 2));
        if beyond > 0.0 { on_grid + beyond.sqrt() * self.spacing } else { on_grid }
    }

    /// The direction in which the distance grows, or zero on a ridge.
    pub(super) fn normal(&self, point: &Point3<f64>) -> Vector3<f64> {
        let slope = Vector3::from_fn(|axis, _| {
            let step = Vector3::ith(axis, 0.5 * self.spacing);
            self.distance(&(point + step)) - self.distance(&(point - step))
        });
        slope.try_normalize(1e-9).unwrap_or_default()
    }
}
