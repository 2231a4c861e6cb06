//! Rectangular grids of pixels.

#[cfg(feature = "image")]
mod buffers;

use std::ops::{Index, IndexMut};

use ndarray::{Array2, ArrayView2};

use crate::internal::parallel::*;

/// A value that can be averaged: a grey level, or an array of channels.
pub trait Sample: Copy + Send + Sync {
    /// The value that adds nothing.
    const ZERO: Self;

    /// `self + weight * other`.
    #[must_use]
    fn add_scaled(self, other: Self, weight: f32) -> Self;

    /// `self` at a `fraction` of 0, `other` at 1, and a straight line between.
    #[must_use]
    #[inline]
    fn mix(self, other: Self, fraction: f32) -> Self {
        Self::ZERO.add_scaled(self, 1.0 - fraction).add_scaled(other, fraction)
    }
}

impl Sample for f32 {
    const ZERO: Self = 0.0;

    #[inline]
    fn add_scaled(self, other: Self, weight: f32) -> Self {
        self + weight * other
    }
}

impl<const N: usize> Sample for [f32; N] {
    const ZERO: Self = [0.0; N];

    #[inline]
    fn add_scaled(mut self, other: Self, weight: f32) -> Self {
        for channel in 0..N {
            self[channel] += weight * other[channel];
        }
        self
    }
}

/// A buffer does not hold one value for each cell of its grid.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("a grid of {expected} cells was given {found} values")]
#[non_exhaustive]
pub struct SizeMismatch {
    /// The number of cells.
    pub expected: usize,
    /// The number of values.
    pub found: usize,
}

impl SizeMismatch {
    pub(crate) fn check(expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self { expected, found }) }
    }
}

/// Pixels row by row from the top left, indexed as `image[(x, y)]`.
#[derive(Debug, Clone, PartialEq)]
pub struct Image<P> {
    width: usize,
    height: usize,
    pixels: Vec<P>,
}

/// True where the pixels of another image are usable.
pub type Mask = Image<bool>;

impl<P> Image<P> {
    /// Wraps `pixels`, given row by row.
    ///
    /// # Errors
    /// If there are not `width * height` of them.
    pub fn new(width: usize, height: usize, pixels: Vec<P>) -> Result<Self, SizeMismatch> {
        SizeMismatch::check(width.saturating_mul(height), pixels.len())?;
        Ok(Self { width, height, pixels })
    }

    /// An image of one `value`.
    pub fn filled(width: usize, height: usize, value: P) -> Self
    where
        P: Clone,
    {
        Self { width, height, pixels: vec![value; width * height] }
    }

    /// The image of `pixel(x, y)`, called row by row.
    pub fn from_fn(width: usize, height: usize, mut pixel: impl FnMut(usize, usize) -> P) -> Self {
        let mut pixels = Vec::with_capacity(width * height);
        for y in 0..height {
            pixels.extend((0..width).map(|x| pixel(x, y)));
        }
        Self { width, height, pixels }
    }

    /// The image of `pixel(x, y)`, computed in parallel.
    pub fn par_from_fn(
        width: usize,
        height: usize,
        pixel: impl Fn(usize, usize) -> P + Sync,
    ) -> Self
    where
        P: Send,
    {
        let pixels = (0..width * height).into_par_iter().map(|i| pixel(i % width, i / width));
        Self { width, height, pixels: pixels.collect() }
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Width and height.
    pub fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    /// The pixels, row by row.
    pub fn pixels(&self) -> &[P] {
        &self.pixels
    }

    /// The pixels, row by row, to change.
    pub fn pixels_mut(&mut self) -> &mut [P] {
        &mut self.pixels
    }

    /// Gives up the pixels, row by row.
    pub fn into_pixels(self) -> Vec<P> {
        self.pixels
    }

    /// The pixels as an array indexed by row, then column.
    pub fn as_array(&self) -> ArrayView2<'_, P> {
        ArrayView2::from_shape((self.height, self.width), &self.pixels)
            .expect("an image holds width times height pixels")
    }

    /// The pixel at `(x, y)` in the endless tiling of this image, which must not be empty.
    #[inline]
    pub fn wrapped(&self, x: isize, y: isize) -> &P {
        &self[(wrap(x, self.width), wrap(y, self.height))]
    }

    /// The pixel nearest to `(x, y)` in this image, which must not be empty.
    #[inline]
    pub fn clamped(&self, x: isize, y: isize) -> &P {
        &self[(clamp(x, self.width), clamp(y, self.height))]
    }

    /// Bilinear interpolation of what `decode` makes of the pixels, with the border continued
    /// outward. Pixel centres lie at whole coordinates.
    #[inline]
    pub fn sample_decoded<S: Sample>(&self, x: f64, y: f64, decode: impl Fn(&P) -> S) -> S {
        bilinear(Span::clamped(x, self.width), Span::clamped(y, self.height), |x, y| {
            decode(&self[(x, y)])
        })
    }

    /// As [`Image::sample_decoded`], at texture coordinates that run from `[0, 0]` at the bottom
    /// left corner to `[1, 1]`. An empty image gives zero.
    #[inline]
    pub fn sample_uv<S: Sample>(&self, [u, v]: [f64; 2], decode: impl Fn(&P) -> S) -> S {
        let (x, y) = (u * self.width as f64 - 0.5, (1.0 - v) * self.height as f64 - 0.5);
        if self.pixels.is_empty() { S::ZERO } else { self.sample_decoded(x, y, decode) }
    }

    /// The image of `convert` applied to each pixel.
    pub fn map<Q>(&self, convert: impl FnMut(&P) -> Q) -> Image<Q> {
        let pixels = self.pixels.iter().map(convert).collect();
        Image { width: self.width, height: self.height, pixels }
    }
}

impl<P: Sample> Image<P> {
    /// Bilinear interpolation in the endless tiling. Pixel centres lie at whole coordinates.
    #[inline]
    pub fn sample_wrapped(&self, x: f64, y: f64) -> P {
        bilinear(Span::wrapped(x, self.width), Span::wrapped(y, self.height), |x, y| self[(x, y)])
    }

    /// Bilinear interpolation, with the border continued outward. Pixel centres lie at whole
    /// coordinates.
    #[inline]
    pub fn sample_clamped(&self, x: f64, y: f64) -> P {
        self.sample_decoded(x, y, |&pixel| pixel)
    }
}

/// From an array indexed by row, then column, in any memory order.
impl<P> From<Array2<P>> for Image<P> {
    fn from(array: Array2<P>) -> Self {
        let (height, width) = array.dim();
        Self { width, height, pixels: array.into_iter().collect() }
    }
}

/// To an array indexed by row, then column.
impl<P> From<Image<P>> for Array2<P> {
    fn from(image: Image<P>) -> Self {
        Self::from_shape_vec((image.height, image.width), image.pixels)
            .expect("an image holds width times height pixels")
    }
}

#[inline]
pub(crate) fn wrap(index: isize, count: usize) -> usize {
    if (index as usize) < count {
        index as usize
    } else {
        index.rem_euclid(count as isize) as usize
    }
}

#[inline]
pub(crate) fn clamp(index: isize, count: usize) -> usize {
    (index.max(0) as usize).min(count - 1)
}

/// The whole part of `x`, rounded down, and what is left. Unlike `floor`, it needs no library
/// call on the baseline x86-64.
#[inline]
pub(crate) fn split(x: f64) -> (isize, f32) {
    let truncated = x as i32 as isize;
    let whole = truncated - isize::from(x < truncated as f64);
    (whole, (x - whole as f64) as f32)
}

/// The two cells that a coordinate lies between, and how far it is from the first to the second.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span {
    pub(crate) low: usize,
    pub(crate) high: usize,
    pub(crate) fraction: f32,
}

impl Span {
    #[inline]
    pub(crate) fn wrapped(coordinate: f64, count: usize) -> Self {
        let (whole, fraction) = split(coordinate);
        let low = wrap(whole, count);
        Self { low, high: if low + 1 == count { 0 } else { low + 1 }, fraction }
    }

    #[inline]
    pub(crate) fn clamped(coordinate: f64, count: usize) -> Self {
        let (whole, fraction) = split(coordinate);
        Self { low: clamp(whole, count), high: clamp(whole + 1, count), fraction }
    }
}

#[inline(always)]
pub(crate) fn bilinear<P: Sample>(x: Span, y: Span, at: impl Fn(usize, usize) -> P) -> P {
    let upper = at(x.low, y.low).mix(at(x.high, y.low), x.fraction);
    let lower = at(x.low, y.high).mix(at(x.high, y.high), x.fraction);
    upper.mix(lower, y.fraction)
}

impl<P> Index<(usize, usize)> for Image<P> {
    type Output = P;

    #[inline]
    fn index(&self, (x, y): (usize, usize)) -> &P {
        debug_assert!(x < self.width);
        &self.pixels[y * self.width + x]
    }
}

impl<P> IndexMut<(usize, usize)> for Image<P> {
    #[inline]
    fn index_mut(&mut self, (x, y): (usize, usize)) -> &mut P {
        debug_assert!(x < self.width);
        &mut self.pixels[y * self.width + x]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ramp() -> Image<f32> {
        Image::par_from_fn(4, 3, |x, y| (x + 10 * y) as f32)
    }

    #[test]
    fn interpolation_reproduces_a_ramp() {
        assert_eq!(ramp().sample_clamped(1.25, 0.5), 6.25);
        assert_eq!(ramp().as_array()[[2, 1]], 21.0);
    }

    #[test]
    fn beyond_the_border_an_image_repeats_or_continues() {
        assert_eq!(ramp().sample_wrapped(-0.5, 3.0), 1.5);
        assert_eq!(ramp().sample_clamped(-0.5, 7.0), 20.0);
    }

    #[test]
    fn arrays_convert_by_row_and_column_whatever_their_memory_order() {
        let array = ndarray::array![[1, 2, 3], [4, 5, 6]];
        let image = Image::new(3, 2, vec![1, 2, 3, 4, 5, 6]).unwrap();
        assert_eq!(Array2::from(image), array);
        let transposed = Image::from(array.reversed_axes());
        assert_eq!(Ok(transposed), Image::new(2, 3, vec![1, 4, 2, 5, 3, 6]));
    }

    #[test]
    fn too_few_pixels_are_refused() {
        assert_eq!(Image::new(2, 2, vec![0; 3]), Err(SizeMismatch { expected: 4, found: 3 }));
    }
}
