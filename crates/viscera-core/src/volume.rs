//! Voxel grids placed in space.

use std::ops::{Index, IndexMut};

use nalgebra::{Matrix3, Point3, Vector3};
use ndarray::{Array3, ArrayView3};

use crate::image::{Sample, SizeMismatch, Span, bilinear};
use crate::internal::parallel::*;

/// Why a [`Grid`] cannot be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GridError {
    /// An axis has no voxel, or there are more voxels than can be counted.
    #[error("a grid cannot have {} x {} x {} voxels", .0[0], .0[1], .0[2])]
    Size([usize; 3]),
    /// The axes do not span space, or a number is not finite.
    #[error("the voxels have no volume or no finite position; check spacing and directions")]
    Degenerate,
}

/// Where voxels lie: their counts, and the affine map from an index to the voxel's centre in
/// millimetres. The axes may be tilted, sheared or left-handed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grid {
    size: [usize; 3],
    origin: Point3<f64>,
    axes: Matrix3<f64>,
    inverse: Matrix3<f64>,
}

impl Grid {
    /// Voxel `[0, 0, 0]` is centred on `origin`, and column `i` of `axes` is the step to the next
    /// voxel along axis `i`.
    ///
    /// # Errors
    /// If there is no voxel, or the voxels have no volume.
    pub fn new(
        size: [usize; 3],
        origin: Point3<f64>,
        axes: Matrix3<f64>,
    ) -> Result<Self, GridError> {
        let count = size.iter().try_fold(1usize, |count, &side| count.checked_mul(side));
        if count.is_none_or(|count| count == 0) {
            return Err(GridError::Size(size));
        }
        let inverse = axes.try_inverse().ok_or(GridError::Degenerate)?;
        if !origin.iter().chain(&axes).chain(&inverse).all(|x| x.is_finite()) {
            return Err(GridError::Degenerate);
        }
        Ok(Self { size, origin, axes, inverse })
    }

    /// Cubes of side `spacing` along the coordinate axes, the first centred on `origin`.
    ///
    /// # Errors
    /// As [`Grid::new`].
    pub fn cubic(size: [usize; 3], origin: Point3<f64>, spacing: f64) -> Result<Self, GridError> {
        Self::new(size, origin, Matrix3::from_diagonal_element(spacing))
    }

    /// The number of voxels along each axis.
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// The number of voxels.
    pub fn voxel_count(&self) -> usize {
        self.size.iter().product()
    }

    /// The centre of the first voxel.
    pub fn origin(&self) -> Point3<f64> {
        self.origin
    }

    /// The steps between neighbouring voxels, as columns.
    pub fn axes(&self) -> Matrix3<f64> {
        self.axes
    }

    /// The distance between neighbouring voxels along each axis.
    pub fn spacing(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.axes.column(axis).norm())
    }

    /// The volume of one voxel.
    pub fn voxel_volume(&self) -> f64 {
        self.axes.determinant().abs()
    }

    /// The centre of `voxel`.
    #[inline]
    pub fn centre(&self, voxel: [usize; 3]) -> Point3<f64> {
        self.to_space(voxel.map(|i| i as f64))
    }

    /// The point at a fractional `index`.
    #[inline]
    pub fn to_space(&self, index: [f64; 3]) -> Point3<f64> {
        self.origin + self.axes * Vector3::from(index)
    }

    /// The fractional index of `point`.
    #[inline]
    pub fn to_index(&self, point: &Point3<f64>) -> [f64; 3] {
        (self.inverse * (point - self.origin)).into()
    }

    /// The place of `voxel` in a volume's values.
    #[inline]
    pub fn offset(&self, [x, y, z]: [usize; 3]) -> usize {
        debug_assert!(x < self.size[0] && y < self.size[1]);
        (z * self.size[1] + y) * self.size[0] + x
    }

    /// The voxel at `offset` in a volume's values.
    #[inline]
    pub fn voxel(&self, offset: usize) -> [usize; 3] {
        let row = offset / self.size[0];
        [offset % self.size[0], row % self.size[1], row / self.size[1]]
    }
}

/// A value for each voxel of a [`Grid`], x running fastest, indexed as `volume[[x, y, z]]`.
#[derive(Debug, Clone, PartialEq)]
pub struct Volume<T> {
    grid: Grid,
    values: Vec<T>,
}

impl<T> Volume<T> {
    /// Wraps `values`, given with x running fastest.
    ///
    /// # Errors
    /// If there is not one for each voxel.
    pub fn new(grid: Grid, values: Vec<T>) -> Result<Self, SizeMismatch> {
        SizeMismatch::check(grid.voxel_count(), values.len())?;
        Ok(Self { grid, values })
    }

    /// Places an `array` indexed by z, y, then x, in any memory order, as [`Grid::new`] places voxels.
    ///
    /// # Errors
    /// As [`Grid::new`].
    pub fn from_array(
        array: Array3<T>,
        origin: Point3<f64>,
        axes: Matrix3<f64>,
    ) -> Result<Self, GridError> {
        let (z, y, x) = array.dim();
        Ok(Self { grid: Grid::new([x, y, z], origin, axes)?, values: array.into_iter().collect() })
    }

    /// A volume of one `value`.
    pub fn filled(grid: Grid, value: T) -> Self
    where
        T: Clone,
    {
        Self { grid, values: vec![value; grid.voxel_count()] }
    }

    /// The volume of `value(voxel)`, called with x running fastest.
    pub fn from_fn(grid: Grid, mut value: impl FnMut([usize; 3]) -> T) -> Self {
        Self { grid, values: (0..grid.voxel_count()).map(|i| value(grid.voxel(i))).collect() }
    }

    /// The volume of `value(voxel)`, computed in parallel.
    pub fn par_from_fn(grid: Grid, value: impl Fn([usize; 3]) -> T + Sync) -> Self
    where
        T: Send,
    {
        let values = (0..grid.voxel_count()).into_par_iter().map(|i| value(grid.voxel(i)));
        Self { grid, values: values.collect() }
    }

    /// Where the voxels lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The number of voxels along each axis.
    pub fn size(&self) -> [usize; 3] {
        self.grid.size
    }

    /// The values, x running fastest.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// The values, x running fastest, to change.
    pub fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }

    /// Gives up the values, x running fastest.
    pub fn into_values(self) -> Vec<T> {
        self.values
    }

    /// The values as an array indexed by z, y, then x.
    pub fn as_array(&self) -> ArrayView3<'_, T> {
        let [x, y, z] = self.size();
        ArrayView3::from_shape((z, y, x), &self.values).expect("a volume holds a value per voxel")
    }

    /// The volume of `convert` applied to each value.
    pub fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Volume<U> {
        Volume { grid: self.grid, values: self.values.iter().map(convert).collect() }
    }
}

impl<T: Sample> Volume<T> {
    /// Trilinear interpolation at `point`, with the border continued outward.
    pub fn sample_clamped(&self, point: &Point3<f64>) -> T {
        self.trilinear(point, Span::clamped)
    }

    /// Trilinear interpolation at `point` in the endless tiling of this volume.
    pub fn sample_wrapped(&self, point: &Point3<f64>) -> T {
        self.trilinear(point, Span::wrapped)
    }

    #[inline]
    fn trilinear(&self, point: &Point3<f64>, span: impl Fn(f64, usize) -> Span) -> T {
        let (index, size) = (self.grid.to_index(point), self.size());
        let (x, y, z) = (span(index[0], size[0]), span(index[1], size[1]), span(index[2], size[2]));
        let slice = |z| bilinear(x, y, |x, y| self[[x, y, z]]);
        slice(z.low).mix(slice(z.high), z.fraction)
    }
}

/// To an array indexed by z, y, then x. [`Volume::from_array`] is the way back.
impl<T> From<Volume<T>> for Array3<T> {
    fn from(volume: Volume<T>) -> Self {
        let [x, y, z] = volume.size();
        Self::from_shape_vec((z, y, x), volume.values).expect("a volume holds a value per voxel")
    }
}

impl<T> Index<[usize; 3]> for Volume<T> {
    type Output = T;

    #[inline]
    fn index(&self, voxel: [usize; 3]) -> &T {
        &self.values[self.grid.offset(voxel)]
    }
}

impl<T> IndexMut<[usize; 3]> for Volume<T> {
    #[inline]
    fn index_mut(&mut self, voxel: [usize; 3]) -> &mut T {
        &mut self.values[self.grid.offset(voxel)]
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn a_linear_field_is_reproduced_on_a_sheared_left_handed_grid() {
        let axes = Matrix3::new(-1.0, 0.2, 0.0, 0.0, 2.0, 0.5, 0.1, 0.0, 3.0);
        let grid = Grid::new([4, 5, 6], Point3::new(1.0, 2.0, 3.0), axes).unwrap();
        let field = |p: Point3<f64>| (p.x - 2.0 * p.y + 0.5 * p.z) as f32;
        let volume = Volume::par_from_fn(grid, |voxel| field(grid.centre(voxel)));
        let point = grid.to_space([1.3, 2.6, 4.1]);
        assert_abs_diff_eq!(volume.sample_clamped(&point), field(point), epsilon = 1e-4);
        let repeat = grid.to_space([1.3 - 4.0, 2.6 + 5.0, 4.1]);
        assert_abs_diff_eq!(volume.sample_wrapped(&repeat), field(point), epsilon = 1e-4);
    }

    #[test]
    fn arrays_convert_by_z_y_and_x_whatever_their_memory_order() {
        let by_x_y_z = Array3::from_shape_fn((2, 3, 4), |(x, y, z)| [x, y, z]);
        let (origin, axes) = (Point3::new(1.0, 2.0, 3.0), Matrix3::identity());
        let volume = Volume::from_array(by_x_y_z.reversed_axes(), origin, axes).unwrap();
        assert_eq!(volume, Volume::from_fn(Grid::cubic([2, 3, 4], origin, 1.0).unwrap(), |at| at));
        assert_eq!(Array3::from(volume)[[3, 2, 1]], [1, 2, 3]);
        let empty = Volume::from_array(Array3::<u8>::zeros((0, 1, 2)), origin, axes);
        assert_eq!(empty, Err(GridError::Size([2, 1, 0])));
    }

    #[cfg(feature = "mint")]
    #[test]
    fn points_and_vectors_convert_to_and_from_mint() {
        let grid = Grid::cubic([2; 3], mint::Point3::from([1.0, 2.0, 3.0]).into(), 0.5).unwrap();
        let centre: mint::Point3<f64> = grid.centre([1, 0, 0]).into();
        let step: mint::Vector3<f64> = (grid.centre([0, 1, 0]) - grid.origin()).into();
        assert_eq!((centre, step), ([1.5, 2.0, 3.0].into(), [0.0, 0.5, 0.0].into()));
    }

    #[test]
    fn empty_and_flat_grids_are_refused() {
        let origin = Point3::origin();
        assert_eq!(Grid::cubic([1, 0, 1], origin, 1.0), Err(GridError::Size([1, 0, 1])));
        assert_eq!(Grid::cubic([1; 3], origin, 0.0), Err(GridError::Degenerate));
        assert_eq!(Grid::cubic([1; 3], origin, f64::NAN), Err(GridError::Degenerate));
    }
}
