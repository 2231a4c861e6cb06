//! From the samples of a TIFF page to grey or colour, and opacity.

use image::{DynamicImage, ImageBuffer, Luma, LumaA, Rgb, Rgba};

use super::codec::Codec;
use super::directory::{Tag, invalid};
use super::page::{Page, Plane, SampleFormat};
use super::{damaged, unsupported};
use crate::Fault;
use crate::file::allocate;
use crate::notes::Notes;

/// The values of `PhotometricInterpretation`.
const WHITE_IS_ZERO: usize = 0;
const BLACK_IS_ZERO: usize = 1;
const RGB: usize = 2;
const PALETTE: usize = 3;
const CMYK: usize = 5;
pub(super) const YCBCR: usize = 6;

/// The values of `ExtraSamples`. Colours are stored multiplied by an associated alpha.
const ASSOCIATED_ALPHA: usize = 1;
const UNASSOCIATED_ALPHA: usize = 2;

/// ImageJ's colours for channels that have none: red, green, blue, grey, cyan, magenta, yellow.
const USUAL_COLOURS: [[u8; 3]; 7] =
    [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1], [0, 1, 1], [1, 0, 1], [1, 1, 0]];

/// One plane of grey or three of colour.
pub(super) struct Picture {
    planes: Vec<Plane>,
    /// From 0 to 1.
    alpha: Option<Plane>,
    /// The value of full light.
    white: f32,
}

impl Picture {
    pub(super) fn of_page(page: &Page, notes: &mut Notes) -> Result<Self, Fault> {
        let usual = if page.samples >= 3 { RGB } else { BLACK_IS_ZERO };
        let meaning = page.directory.number_or(Tag::PhotometricInterpretation, usual)?;
        let is_converted = page.codec == Codec::Jpeg && !page.is_planar && page.samples == 3;
        let count = match meaning {
            WHITE_IS_ZERO | BLACK_IS_ZERO | PALETTE => 1,
            YCBCR if !is_converted && page.directory.numbers(Tag::YCbCrSubSampling)? != [1, 1] => {
                return Err(unsupported("in subsampled YCbCr without JPEG"));
            }
            RGB | YCBCR => 3,
            CMYK => 4,
            8..=10 => return Err(unsupported("in Lab")),
            other => return Err(unsupported(format_args!("of the photometric kind {other}"))),
        };
        if page.samples < count {
            return Err(damaged("it has too few samples for its colours"));
        }
        let (mut planes, white) = (page.read()?, page.white());
        let alpha = take_alpha(page, &mut planes, count)?;
        if meaning == BLACK_IS_ZERO && planes.len() > 1 {
            notes.warn(format!(
                "its {} samples of grey are taken as channels of colour",
                planes.len()
            ));
            let picture = Self::of_channels(page, &planes, &vec![None; planes.len()], notes)?;
            return Ok(Self { alpha, ..picture });
        }
        if planes.len() > count {
            notes.warn("its extra samples, which are not marked as alpha, are left out");
            planes.truncate(count);
        }
        match meaning {
            WHITE_IS_ZERO => planes[0].iter_mut().for_each(|value| *value = white - *value),
            PALETTE => return Ok(Self { planes: look_up(page, &planes[0])?, alpha, white: 255.0 }),
            CMYK => from_inks(&mut planes, white),
            YCBCR if !is_converted => from_ycbcr(page, &mut planes)?,
            _ => {}
        }
        Ok(Self { planes, alpha, white })
    }

    /// The sum of `channels` that each shine in one of the `colours`, or else in the usual one.
    pub(super) fn of_channels(
        page: &Page,
        channels: &[Plane],
        colours: &[Option<[f32; 3]>],
        notes: &mut Notes,
    ) -> Result<Self, Fault> {
        if channels.len() != 3 && colours.contains(&None) {
            notes.warn(format!(
                "its {} channels name no colours, and are given ImageJ's: red, green, blue, grey and so on",
                channels.len()
            ));
        }
        let mut planes = (0..3).map(|_| page.blank_plane()).collect::<Result<Vec<_>, _>>()?;
        for ((channel, colour), usual) in
            channels.iter().zip(colours).zip(USUAL_COLOURS.iter().cycle())
        {
            let shares = planes.iter_mut().zip(colour.unwrap_or(usual.map(f32::from)));
            for (plane, share) in shares.filter(|(_, share)| *share > 0.0) {
                plane.iter_mut().zip(channel).for_each(|(sum, value)| *sum += share * value);
            }
        }
        Ok(Self { planes, alpha: None, white: page.white() })
    }

    /// With 8 or 16 bits if the values fit them, and otherwise as floats.
    pub(super) fn into_image(mut self, page: &Page) -> Result<DynamicImage, Fault> {
        let fits_16_bits = || self.planes.iter().flatten().all(|it| (0.0..=65535.0).contains(it));
        let [width, height] = page.size.map(|side| side as u32);
        macro_rules! image {
            ($pixel:ident, $samples:expr) => {
                ImageBuffer::<$pixel<_>, _>::from_raw(width, height, $samples)
                    .map(DynamicImage::from)
            };
        }
        macro_rules! of_integers {
            ($samples:expr) => {
                match (self.planes.len(), self.alpha.is_some()) {
                    (1, false) => image!(Luma, $samples),
                    (1, true) => image!(LumaA, $samples),
                    (_, false) => image!(Rgb, $samples),
                    (_, true) => image!(Rgba, $samples),
                }
            };
        }
        let is_unsigned = page.format == SampleFormat::Unsigned;
        let image = if is_unsigned && self.white <= 255.0 {
            let samples =
                self.interleave(255.0 / self.white, 255.0, |value| (value + 0.5) as u8)?;
            of_integers!(samples)
        } else if is_unsigned && page.bits <= 16
            || page.format != SampleFormat::Float && fits_16_bits()
        {
            let samples = self.interleave(1.0, 65535.0, |value| (value + 0.5) as u16)?;
            of_integers!(samples)
        } else {
            self.hide_missing_values(page)?;
            self.planes.resize(3, self.planes[0].clone());
            let samples = self.interleave(1.0, 1.0, |value| value)?;
            if self.alpha.is_some() { image!(Rgba, samples) } else { image!(Rgb, samples) }
        };
        image.ok_or_else(|| damaged("its samples do not fill it"))
    }

    /// ImageJ sets the background of a float image to NaN. Such a pixel becomes transparent.
    fn hide_missing_values(&mut self, page: &Page) -> Result<(), Fault> {
        for plane in self.planes.iter_mut().filter(|plane| plane.iter().any(|it| it.is_nan())) {
            let mut alpha = match self.alpha.take() {
                Some(alpha) => alpha,
                None => page.blank_plane()?.into_iter().map(|_| 1.0).collect(),
            };
            for (value, alpha) in plane.iter_mut().zip(&mut alpha).filter(|(it, _)| it.is_nan()) {
                (*value, *alpha) = (0.0, 0.0);
            }
            self.alpha = Some(alpha);
        }
        Ok(())
    }

    /// The samples of each pixel together, with colours times `gain` and alpha times `opaque`.
    fn interleave<T>(
        &self,
        gain: f32,
        opaque: f32,
        store: impl Fn(f32) -> T,
    ) -> Result<Vec<T>, Fault> {
        let colours = self.planes.iter().map(|plane| (plane, gain));
        let planes = Vec::from_iter(colours.chain(self.alpha.iter().map(|plane| (plane, opaque))));
        let mut samples = allocate(planes.len() * self.planes[0].len())?;
        for pixel in 0..self.planes[0].len() {
            samples.extend(planes.iter().map(|(plane, factor)| store(plane[pixel] * factor)));
        }
        Ok(samples)
    }
}

/// Takes the alpha from among the `planes` after the first `count`, and frees those of it.
fn take_alpha(page: &Page, planes: &mut Vec<Plane>, count: usize) -> Result<Option<Plane>, Fault> {
    let mut kinds = page.directory.numbers(Tag::ExtraSamples)?;
    // Many writers leave a single alpha undeclared.
    if kinds.is_empty() && planes.len() == count + 1 {
        kinds.push(UNASSOCIATED_ALPHA);
    }
    kinds.truncate(planes.len() - count);
    let is_alpha = |kind: &usize| [ASSOCIATED_ALPHA, UNASSOCIATED_ALPHA].contains(kind);
    let Some(place) = kinds.iter().position(is_alpha) else { return Ok(None) };
    let mut alpha = planes.remove(planes.len() - kinds.len() + place);
    let white = page.white();
    alpha
        .iter_mut()
        .for_each(|value| *value = if *value > 0.0 { (*value / white).min(1.0) } else { 0.0 });
    for plane in planes.iter_mut().take(count).filter(|_| kinds[place] == ASSOCIATED_ALPHA) {
        let seen = plane.iter_mut().zip(&alpha).filter(|(_, alpha)| **alpha > 0.0);
        seen.for_each(|(value, alpha)| *value /= alpha);
    }
    Ok(Some(alpha))
}

/// The colours from 0 to 255 of these `indices`.
fn look_up(page: &Page, indices: &Plane) -> Result<Vec<Plane>, Fault> {
    let map = page.directory.numbers(Tag::ColorMap)?;
    if page.format != SampleFormat::Unsigned || page.bits > 16 || map.len() / 3 < 1 << page.bits {
        return Err(invalid(Tag::ColorMap));
    }
    // Writers agree only on the high bytes, and some old ones have only the low.
    let shift = if map.iter().all(|&level| level < 256) { 0 } else { 8 };
    // All reds come first, then all greens and all blues.
    let plane = |levels: &[usize]| {
        let mut plane = allocate(indices.len())?;
        plane.extend(
            indices
                .iter()
                .map(|&index| (levels[(index as usize).min(levels.len() - 1)] >> shift) as f32),
        );
        Ok(plane)
    };
    map.chunks_exact(map.len() / 3).take(3).map(plane).collect()
}

/// Leaves the light that cyan, magenta, yellow and black let through.
fn from_inks(planes: &mut Vec<Plane>, white: f32) {
    let black = planes.pop().unwrap_or_default();
    for (ink, black) in planes.iter_mut().flat_map(|plane| plane.iter_mut().zip(&black)) {
        *ink = (white - *ink) * (1.0 - black / white);
    }
}

/// By the formulas of section 21 of TIFF 6.0.
fn from_ycbcr(page: &Page, planes: &mut [Plane]) -> Result<(), Fault> {
    fn given<const N: usize>(page: &Page, tag: Tag) -> Result<Option<[f32; N]>, Fault> {
        Ok(Vec::from_iter(page.directory.reals(tag)?.map(|it| it as f32)).try_into().ok())
    }
    let white = page.white();
    let middle = (white + 1.0) / 2.0;
    let [red, green, blue] = given(page, Tag::YCbCrCoefficients)?.unwrap_or([0.299, 0.587, 0.114]);
    let ends = given(page, Tag::ReferenceBlackWhite)?
        .unwrap_or([0.0, white, middle, white, middle, white]);
    for pixel in 0..planes[0].len() {
        let [y, cb, cr] =
            [(0, white), (1, middle - 1.0), (2, middle - 1.0)].map(|(plane, range)| {
                (planes[plane][pixel] - ends[2 * plane]) * range
                    / (ends[2 * plane + 1] - ends[2 * plane])
            });
        let (r, b) = (y + cr * (2.0 - 2.0 * red), y + cb * (2.0 - 2.0 * blue));
        let colour = [r, (y - blue * b - red * r) / green, b];
        planes.iter_mut().zip(colour).for_each(|(plane, value)| plane[pixel] = value);
    }
    Ok(())
}
