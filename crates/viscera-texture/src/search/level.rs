//! An exemplar at one scale, laid out for matching.

use viscera_core::colour::luminance;
use viscera_core::internal::parallel::*;
use viscera_core::{Border, Image, Mask, Rgb};

use super::kernel::each_weighted_squares;
use super::window::{RADIUS, ROW, SIDE, Texel, Window};
use crate::exemplar::{ColourSpace, Exemplar};
use crate::raster::{area, halve, masked, zip};

/// The margin around a level, which lets a window be read at any of its pixels.
const MARGIN: usize = ROW - 1 - RADIUS;
/// The standard deviation of the first component in a texel. A byte holds 4.5 of them to each side.
pub(crate) const SPREAD: f32 = 28.0;
/// How much a difference in local contrast counts, against one in colour.
const CONTRAST_WEIGHT: f32 = 3.0;
/// What a window that is wholly masked adds to a mismatch.
const UNKNOWN_COST: f32 = 0.3;
/// The least standard deviation of colour that is stretched to `SPREAD`: a quarter of a grey level.
pub(crate) const FAINTEST: f32 = 1e-3;
/// Local contrast is what a blur of this many pixels takes away.
const DETAIL_SIGMA: f64 = 3.0;
/// The typical distance is measured at about this many pixels.
const PROBES: usize = 512;

/// A usable pixel of a [`Level`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Source(u32);

impl Source {
    /// The pixel at `index` in a table, which must be usable.
    #[inline]
    pub(crate) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    /// The place of this pixel in a table of [`Level::table_size`] entries.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An exemplar at one scale.
pub(crate) struct Level {
    size: [usize; 2],
    /// These three have a margin.
    texels: Image<Texel>,
    usable: Mask,
    /// The share of each pixel's window that is masked or outside.
    unknown: Image<f32>,
    sources: Vec<Source>,
    /// The mean distance between two windows one pixel apart.
    typical_distance: f32,
}

/// The exemplar and up to `halvings` reductions of it, finest first. It ends before a level would
/// have no more room than a square of `least_side`.
pub(crate) fn pyramid(exemplar: &Exemplar, halvings: usize, least_side: usize) -> Vec<Level> {
    let mut colours = exemplar.image().clone();
    let mut contrast = local_contrast(&colours);
    let mut masks = vec![exemplar.mask().clone()];
    let mut images = Vec::new();
    loop {
        let mask = halve_mask(&masks[images.len()]);
        let has_room = mask.width().min(mask.height()) >= least_side / 2
            && area(&mask) >= least_side * least_side;
        let next =
            (has_room && images.len() < halvings).then(|| (halve(&colours), halve(&contrast)));
        images.push((colours, contrast));
        let Some(next) = next else { break };
        (colours, contrast) = next;
        masks.push(mask);
    }
    let levels = images.par_iter().zip(&masks);
    levels
        .map(|((colours, contrast), mask)| Level::new(&encode(colours, contrast, mask), mask))
        .collect()
}

/// Thin vessels and fine grain fade from the colours of a coarse level, but not from this.
fn local_contrast(colours: &Image<Rgb>) -> Image<f32> {
    let grey = colours.map(|&colour| luminance(colour)).blurred(1.0, Border::Clamp);
    let smooth = grey.blurred(DETAIL_SIGMA, Border::Clamp);
    zip(&grey, &smooth, |grey, smooth| (grey - smooth).abs()).blurred(1.0, Border::Clamp)
}

/// A pixel is usable if at least two of its four children are.
pub(crate) fn halve_mask(mask: &Mask) -> Mask {
    let [width, height] = mask.size().map(|side| side.div_ceil(2));
    Image::from_fn(width, height, |x, y| {
        let child = |i: usize| *mask.clamped((2 * x + i % 2) as isize, (2 * y + i / 2) as isize);
        (0..4).filter(|&i| child(i)).count() >= 2
    })
}

impl Level {
    /// The level of `encoded` pixels, of which `mask` lets through at least one.
    pub(crate) fn new(encoded: &Image<Texel>, mask: &Mask) -> Self {
        let [width, height] = mask.size().map(|side| side + 2 * MARGIN);
        let inner = |i: usize| i as isize - MARGIN as isize;
        let texels = Image::from_fn(width, height, |x, y| *encoded.clamped(inner(x), inner(y)));
        let usable = Image::from_fn(width, height, |x, y| {
            let (x, y) = (inner(x) as usize, inner(y) as usize);
            x < mask.width() && y < mask.height() && mask[(x, y)]
        });
        let unknown = usable.map(|&usable| f32::from(!usable)).blurred(1.5, Border::Clamp);
        let sources = (0..).zip(usable.pixels()).filter(|(_, is)| **is).map(|(i, _)| Source(i));
        let sources = sources.collect();
        let mut level =
            Self { size: mask.size(), texels, usable, unknown, sources, typical_distance: 1.0 };
        level.typical_distance = level.measure_typical_distance();
        level
    }

    fn measure_typical_distance(&self) -> f32 {
        let probes = self.sources.iter().step_by((self.sources.len() / PROBES) | 1);
        let distances: Vec<f32> = probes
            .filter_map(|&source| {
                Some(self.distance(&self.window(source), self.shift(source, 1, 1)?))
            })
            .collect();
        (distances.iter().sum::<f32>() / distances.len().max(1) as f32).max(1.0)
    }

    /// Width and height.
    pub(crate) fn size(&self) -> [usize; 2] {
        self.size
    }

    /// Every usable pixel, row by row. There is at least one.
    pub(crate) fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// The length of a table that is indexed by [`Source::index`].
    pub(crate) fn table_size(&self) -> usize {
        self.usable.pixels().len()
    }

    /// The pixel at `(x, y)`, if it is usable.
    #[inline]
    pub(crate) fn source(&self, x: usize, y: usize) -> Option<Source> {
        let index = (y + MARGIN) * self.usable.width() + x + MARGIN;
        (x < self.size[0] && y < self.size[1] && self.usable.pixels()[index])
            .then_some(Source(index as u32))
    }

    /// The column and row of `source`.
    #[inline]
    pub(crate) fn position(&self, source: Source) -> (usize, usize) {
        let stride = self.usable.width() as u32;
        ((source.0 % stride) as usize - MARGIN, (source.0 / stride) as usize - MARGIN)
    }

    /// The pixel at most `RADIUS` to the `right` of `source` and `down` from it, if it is usable.
    #[inline]
    pub(crate) fn shift(&self, source: Source, right: isize, down: isize) -> Option<Source> {
        let index = source.index().wrapping_add_signed(down * self.usable.width() as isize + right);
        self.usable.pixels()[index].then_some(Source(index as u32))
    }

    /// The child of `source` in the `finer` level that lies on the given side (0 or 1 along each
    /// axis), or a sibling if that one is masked.
    #[inline]
    pub(crate) fn child(&self, source: Source, finer: &Self, [right, down]: [usize; 2]) -> Source {
        let (x, y) = self.position(source);
        (0..4)
            .find_map(|flip| {
                finer.source(2 * x + (right ^ (flip % 2)), 2 * y + (down ^ (flip / 2)))
            })
            .expect("a usable pixel has a usable child")
    }

    #[inline]
    pub(crate) fn texel(&self, source: Source) -> Texel {
        self.texels.pixels()[source.index()]
    }

    /// The texel in the given column and row of the window around `source`.
    #[inline]
    pub(super) fn texel_near(&self, source: Source, column: usize, row: usize) -> Texel {
        self.texels_from_corner(source)[row * self.texels.width() + column]
    }

    /// Where in a table each row of the window around `source` starts.
    #[inline]
    pub(crate) fn row_starts(&self, source: Source) -> [usize; SIDE] {
        let stride = self.texels.width();
        std::array::from_fn(|row| source.index() + row * stride - RADIUS * (stride + 1))
    }

    /// Whether next to none of the window around `source` is masked or outside.
    pub(crate) fn is_whole(&self, source: Source) -> bool {
        self.unknown.pixels()[source.index()] < 0.03
    }

    /// The table of texels.
    #[inline]
    pub(crate) fn texels(&self) -> &[Texel] {
        self.texels.pixels()
    }

    /// A table with `value(x, y)` for each usable pixel, and `otherwise` for the rest.
    pub(crate) fn table<T: Clone>(
        &self,
        otherwise: T,
        value: impl Fn(usize, usize) -> T,
    ) -> Vec<T> {
        let mut table = vec![otherwise; self.table_size()];
        for &source in &self.sources {
            let (x, y) = self.position(source);
            table[source.index()] = value(x, y);
        }
        table
    }

    /// The neighbourhood of `source`.
    pub(crate) fn window(&self, source: Source) -> Window {
        Window::from_fn(|column, row| (self.texel_near(source, column, row), 1.0))
    }

    /// How far the neighbourhood of `source` is from `window`, where 1 is about the mismatch of a
    /// shift by one pixel. Masked pixels in the neighbourhood add to it.
    #[inline]
    pub(crate) fn mismatch(&self, window: &Window, source: Source) -> f32 {
        self.distance(window, source) / self.typical_distance
            + UNKNOWN_COST * self.unknown.pixels()[source.index()]
    }

    /// Hands each of `sources` to `rate` with its [`Level::mismatch`], faster than one by one.
    #[inline]
    pub(crate) fn mismatches(
        &self,
        window: &Window,
        sources: &[Source],
        mut rate: impl FnMut(Source, f32),
    ) {
        const CHUNK: usize = 16;
        let (stride, unit) = (self.texels.width(), 1.0 / self.typical_distance);
        for sources in sources.chunks(CHUNK) {
            let corners = sources.iter().map(|source| source.index() - RADIUS * (stride + 1));
            let mut sums = [0; CHUNK];
            each_weighted_squares(window, self.texels.pixels(), stride, corners, &mut sums);
            for (&source, distance) in
                sources.iter().zip(sums.map(|sum| window.root_mean(sum) * unit))
            {
                rate(source, distance + UNKNOWN_COST * self.unknown.pixels()[source.index()]);
            }
        }
    }

    #[inline]
    fn distance(&self, window: &Window, source: Source) -> f32 {
        window.distance(self.texels_from_corner(source), self.texels.width())
    }

    #[inline]
    fn texels_from_corner(&self, source: Source) -> &[Texel] {
        &self.texels.pixels()[source.index() - RADIUS * (self.texels.width() + 1)..]
    }
}

/// Stretches the colours and the contrast over a byte each, however faint they are at this scale.
fn encode(colours: &Image<Rgb>, contrast: &Image<f32>, mask: &Mask) -> Image<Texel> {
    let space = ColourSpace::of(masked(colours, mask));
    let gain = SPREAD / space.variances()[0].sqrt().max(FAINTEST);
    let mean = masked(contrast, mask).map(f64::from).sum::<f64>() / area(mask) as f64;
    zip(colours, contrast, |&colour, &contrast| {
        let [first, second, third] = space.to_components(colour);
        [first, second, third, CONTRAST_WEIGHT * (contrast - mean as f32)]
            .map(|c| (128.5 + gain * c) as u8)
    })
}
