//! The two images, as the flow sees them.

use viscera_core::{Border, Image, Mask, Rgb, Sample};

use super::MorphOptions;
use crate::raster::{rescale, zip};

/// Three channels of colour, and the signed distance to the features.
pub(super) type Appearance = Image<[f32; 4]>;

/// No scale has a longer side below this, so that its particles sample the flow densely.
const COARSEST_SIDE: usize = 24;
/// The further scales of that size have these blurs, as shares of the side. The widest lets two
/// structures find each other across a third of the image.
const WIDE_BLURS: [f64; 2] = [0.05, 0.1];
/// The blur before a reduction, in pixels of the result. It also smooths the energy.
const BLUR: f64 = 0.7;
/// A standard deviation below this is noise, and is not stretched to 1.
const FAINTEST: f32 = 0.004;

/// What lies beyond the edge of an image.
#[derive(Debug, Clone, Copy)]
pub(super) enum Edge {
    Wrap,
    Mirror,
}

impl Edge {
    #[inline]
    pub(super) fn fold(self, index: isize, count: usize) -> usize {
        if (index as usize) < count { index as usize } else { self.fold_outside(index, count) }
    }

    #[cold]
    fn fold_outside(self, index: isize, count: usize) -> usize {
        let twice = index.rem_euclid(2 * count as isize) as usize;
        match self {
            Self::Wrap => twice % count,
            Self::Mirror => twice.min(2 * count - 1 - twice),
        }
    }

    /// The two pixels that `place` lies between, and how far it is from the first to the second.
    #[inline]
    pub(super) fn span(self, place: f32, count: usize) -> ([usize; 2], f32) {
        let truncated = place as i32 as isize;
        let whole = truncated - isize::from(place < truncated as f32);
        ([self.fold(whole, count), self.fold(whole + 1, count)], place - whole as f32)
    }

    pub(super) fn linear<P: Sample>(self, image: &Image<P>, x: f64, y: f64) -> P {
        match self {
            Self::Wrap => image.sample_wrapped(x, y),
            Self::Mirror => image.sample_clamped(x, y),
        }
    }

    /// Catmull-Rom interpolation, which keeps the grain that a linear one would blur.
    pub(super) fn cubic(self, image: &Image<Rgb>, x: f64, y: f64) -> Rgb {
        let taps = |place: f64, count: usize| {
            let whole = place.floor();
            let (t, s) = ((place - whole) as f32, (1.0 - (place - whole)) as f32);
            let near = |t: f32| 1.0 + t * t * (1.5 * t - 2.5);
            let weights = [-0.5 * t * s * s, near(t), near(s), -0.5 * s * t * t];
            [0, 1, 2, 3].map(|i| (self.fold(whole as isize + i as isize - 1, count), weights[i]))
        };
        let (columns, mut sum) = (taps(x, image.width()), Rgb::ZERO);
        for (y, down) in taps(y, image.height()) {
            for (x, across) in columns {
                sum = sum.add_scaled(image[(x, y)], across * down);
            }
        }
        sum.map(|c| c.clamp(0.0, 1.0))
    }

    /// Enlarges `image` to `size`.
    pub(super) fn stretch(self, image: &Image<Rgb>, size: [usize; 2]) -> Image<Rgb> {
        if image.size() == size {
            return image.map(|colour| colour.map(|c| c.clamp(0.0, 1.0)));
        }
        let [across, down] = ratios(image.size(), size);
        Image::par_from_fn(size[0], size[1], |x, y| {
            self.cubic(image, rescale(x, across), rescale(y, down))
        })
    }

    fn border(self) -> Border {
        match self {
            Self::Wrap => Border::Wrap,
            Self::Mirror => Border::Clamp,
        }
    }

    fn reduce<P: Sample>(self, image: &Image<P>, size: [usize; 2]) -> Image<P> {
        let [across, down] = ratios(image.size(), size);
        let smooth = image.blurred(BLUR * across.max(down), self.border());
        Image::from_fn(size[0], size[1], |x, y| {
            self.linear(&smooth, rescale(x, across), rescale(y, down))
        })
    }
}

fn ratios(from: [usize; 2], to: [usize; 2]) -> [f64; 2] {
    [0, 1].map(|axis| from[axis] as f64 / to[axis] as f64)
}

/// The appearance of one end at each scale, finest first.
///
/// Mean and contrast are taken out, so that the flow follows structure and not the difference in
/// colour between two tissues.
pub(super) fn pyramid(
    image: &Image<Rgb>,
    features: Option<&Mask>,
    edge: Edge,
    options: &MorphOptions,
) -> Vec<Appearance> {
    let longer = image.width().max(image.height());
    let size = image.size().map(|side| (side * options.resolution.min(longer)).div_ceil(longer));
    let colours = standardized(&edge.reduce(image, size), 1.0);
    let distances = features.map_or_else(
        || colours.map(|_| [0.0]),
        |mask| standardized(&edge.reduce(&signed_distance(mask, edge), size), 1.0),
    );
    let weight = options.feature_weight.sqrt() as f32;
    let mut level = zip(&colours, &distances, |&[r, g, b], &[d]| [r, g, b, weight * d]);
    let mut levels = vec![level.clone()];
    while level.width().max(level.height()) >= 2 * COARSEST_SIDE {
        level = edge.reduce(&level, level.size().map(|side| side.div_ceil(2)));
        levels.push(lifted(&level));
    }
    let side = level.width().max(level.height()) as f64;
    levels.extend(WIDE_BLURS.map(|share| lifted(&level.blurred(share * side, edge.border()))));
    levels
}

/// Small structures fade at a coarse scale. Some of their contrast is given back, or they would not
/// pull on the flow from afar.
fn lifted(level: &Appearance) -> Appearance {
    let colours = standardized(&level.map(|&[r, g, b, _]| [r, g, b]), 0.5);
    zip(&colours, level, |&[r, g, b], &[.., distance]| [r, g, b, distance])
}

/// Takes out the mean, and divides by the standard deviation raised to `power`.
fn standardized<const N: usize>(image: &Image<[f32; N]>, power: f32) -> Image<[f32; N]> {
    let count = image.pixels().len() as f64;
    let average = |of: &dyn Fn(&[f32; N]) -> f32| {
        (image.pixels().iter().map(|pixel| f64::from(of(pixel))).sum::<f64>() / count) as f32
    };
    let mean: [f32; N] = std::array::from_fn(|channel| average(&|pixel| pixel[channel]));
    let variance = average(&|pixel| pixel.add_scaled(mean, -1.0).iter().map(|c| c * c).sum());
    let gain = variance.sqrt().max(FAINTEST).powf(-power);
    image.map(|pixel| pixel.add_scaled(mean, -1.0).map(|c| gain * c))
}

/// The signed distance, no further than an eighth of the side, where it no longer tells of a feature.
fn signed_distance(mask: &Mask, edge: Edge) -> Image<[f32; 1]> {
    let [width, height] = mask.size();
    let reach = width.max(height).div_ceil(8);
    let fold = |index: usize, count| edge.fold(index as isize - reach as isize, count);
    let padded = Image::from_fn(width + 2 * reach, height + 2 * reach, |x, y| {
        mask[(fold(x, width), fold(y, height))]
    });
    let (distance, limit) = (padded.signed_distance(), reach as f32);
    Image::from_fn(width, height, |x, y| [distance[(x + reach, y + reach)].clamp(-limit, limit)])
}
