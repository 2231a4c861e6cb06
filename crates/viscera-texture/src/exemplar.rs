//! From a photograph to a sample of tissue that is fit for synthesis (Harders 2008, 3.3).

mod colour_space;
mod crop;
mod drift;
mod field;
mod highlights;
mod palette;
mod polynomial;
mod region;
use std::ops::RangeInclusive;

pub use colour_space::ColourSpace;
pub use crop::Crop;
pub use drift::Drift;
pub use palette::{Quantized, quantize};
use viscera_core::internal::setters;
use viscera_core::{Image, Mask, Rgb};

use crate::raster::{area, fill, masked, zip};
use field::Field;

/// A sample of a texture: an image, and which of its pixels may be used. At least one may.
#[derive(Debug, Clone, PartialEq)]
pub struct Exemplar {
    image: Image<Rgb>,
    mask: Mask,
    textons: Option<Mask>,
    crop: Crop,
}

impl Exemplar {
    /// All of `image`, as it is.
    ///
    /// # Errors
    /// [`PrepareError::Masked`] if it has no pixel.
    pub fn new(image: &Image<Rgb>) -> Result<Self, PrepareError> {
        prepare(image, &PrepareOptions::raw())
    }

    /// One exemplar that holds all of `parts`, side by side, so that synthesis draws on each in
    /// proportion to its usable area. `None` if there are no parts.
    pub fn combine(parts: &[Self]) -> Option<Self> {
        if let [only] = parts {
            return Some(only.clone());
        }
        let height = parts.iter().map(|part| part.image.height()).max()?;
        // No neighbourhood of the coarsest scale should reach from one part into the next.
        let gutter = height.div_ceil(4);
        let width = parts.iter().map(|part| part.image.width() + gutter).sum::<usize>() - gutter;
        let mut image = Image::filled(width, height, [0.0; 3]);
        let mut mask = Image::filled(width, height, false);
        let mut textons = parts.iter().all(|part| part.textons.is_some()).then(|| mask.clone());
        let mut left = 0;
        for part in parts {
            let place = Crop { left, ..Crop::whole(part.image.size()) };
            place.paste(&part.image, &mut image);
            place.paste(&part.mask, &mut mask);
            if let (Some(own), Some(all)) = (&part.textons, &mut textons) {
                place.paste(own, all);
            }
            left += place.width + gutter;
        }
        Some(Self { image: fill(&image, &mask), crop: Crop::whole(mask.size()), mask, textons })
    }

    /// This exemplar with its textons marked: the cells, glands or grains whose shapes
    /// [`solid`](crate::solid) and [`surface`](crate::surface) synthesis should keep. Unmarked, they
    /// are taken to be the lighter or the darker parts, whichever cover less.
    ///
    /// # Errors
    /// [`PrepareError::MaskSize`] unless `textons` has the size of [`Exemplar::image`].
    pub fn with_textons(self, textons: Mask) -> Result<Self, PrepareError> {
        if textons.size() != self.image.size() {
            return Err(PrepareError::MaskSize { mask: textons.size(), size: self.image.size() });
        }
        Ok(Self { textons: Some(textons), ..self })
    }

    /// True within the textons, if they were marked.
    pub fn textons(&self) -> Option<&Mask> {
        self.textons.as_ref()
    }

    /// The colours. Where the mask is false they are a smooth continuation of the usable ones.
    pub fn image(&self) -> &Image<Rgb> {
        &self.image
    }

    /// True where the image may be used.
    pub fn mask(&self) -> &Mask {
        &self.mask
    }

    /// The part of the photograph that this was taken from.
    pub fn crop(&self) -> Crop {
        self.crop
    }

    /// This exemplar with its colours moved onto their principal axis.
    pub(crate) fn primary_channel(&self) -> Self {
        let space = ColourSpace::new(self);
        let project = |&colour: &Rgb| {
            let [primary, ..] = space.to_components(colour);
            space.to_colour([primary, 0.0, 0.0]).map(|c| c.clamp(0.0, 1.0))
        };
        Self { image: self.image.map(project), ..self.clone() }
    }

    /// The colours of the usable pixels.
    pub(crate) fn colours(&self) -> impl Iterator<Item = Rgb> + Clone {
        masked(&self.image, &self.mask)
    }

    /// The values that each channel takes.
    pub(crate) fn gamut(&self) -> [RangeInclusive<f32>; 3] {
        [0, 1, 2].map(|channel| {
            let values = self.colours().map(|colour| colour[channel]);
            values.clone().fold(1.0, f32::min)..=values.fold(0.0, f32::max)
        })
    }
}

/// How [`prepare`] treats a photograph.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PrepareOptions {
    /// The part to use. Without it, an even and well-lit region is chosen if `clean` is set, and
    /// the whole photograph is used if not.
    pub crop: Option<Crop>,
    /// True where the photograph may be used. It has the size of the whole photograph.
    pub mask: Option<Mask>,
    /// True within the textons (see [`Exemplar::with_textons`]). It has the size of the whole
    /// photograph.
    pub textons: Option<Mask>,
    /// Whether to mask the endoscope's border, deep shadows, highlights and overexposed areas.
    pub clean: bool,
    /// How shading is removed.
    pub drift: Drift,
}

setters!(PrepareOptions {
    crop: Option<Crop>,
    mask: Option<Mask>,
    textons: Option<Mask>,
    clean: bool,
    drift: Drift,
});

impl PrepareOptions {
    /// Options that leave the colours as they are. A crop and a mask still hold.
    pub fn raw() -> Self {
        Self { clean: false, drift: Drift::Keep, ..Self::default() }
    }
}

impl Default for PrepareOptions {
    fn default() -> Self {
        Self { crop: None, mask: None, textons: None, clean: true, drift: Drift::default() }
    }
}

/// Why a photograph gives no exemplar.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PrepareError {
    /// The crop is empty or reaches beyond the photograph.
    #[error(
        "the crop {crop} is empty or reaches outside the image of {}x{} pixels; \
         give left, top, width and height within it",
        .size[0], .size[1]
    )]
    #[non_exhaustive]
    CropOutside {
        /// The crop that was asked for.
        crop: Crop,
        /// The photograph's width and height.
        size: [usize; 2],
    },
    /// The mask and the photograph differ in size.
    #[error(
        "the mask has {}x{} pixels but the image has {}x{}; give a mask of the image's size",
        .mask[0], .mask[1], .size[0], .size[1]
    )]
    #[non_exhaustive]
    MaskSize {
        /// The mask's width and height.
        mask: [usize; 2],
        /// The photograph's width and height.
        size: [usize; 2],
    },
    /// The mask leaves no pixel.
    #[error("no pixel is usable, as all are masked or transparent; white in a mask means usable")]
    Masked,
    /// Nothing is left once the border, shadows and highlights are masked.
    #[error(
        "no tissue is left without the border, shadows and highlights; \
         choose another crop, or use the image raw"
    )]
    NoTissue,
}

/// Crops `photograph`, masks what is not tissue and removes the shading.
///
/// Pixels that are not finite count as masked.
///
/// # Errors
/// If the crop or the mask does not fit the photograph, or no pixel is left.
pub fn prepare(
    photograph: &Image<Rgb>,
    options: &PrepareOptions,
) -> Result<Exemplar, PrepareError> {
    let allowed = allowed_pixels(photograph, options)?;
    let photograph = zip(photograph, &allowed, |colour, &allowed| {
        if allowed { colour.map(|c| c.clamp(0.0, 1.0)) } else { [0.0; 3] }
    });
    let field = options.clean.then(|| Field::find(&photograph, &allowed));
    let crop = match (options.crop, &field) {
        (Some(crop), _) => crop,
        (None, Some(field)) => region::choose(field),
        (None, None) => Crop::whole(photograph.size()),
    };
    let (image, mut mask) = (crop.cut(&photograph), crop.cut(&allowed));
    if area(&mask) == 0 {
        return Err(PrepareError::Masked);
    }
    if let Some(field) = field {
        mask = highlights::exclude(&image, &field.exclude_dark(&image, &mask, crop), 1);
        if area(&mask) == 0 {
            return Err(PrepareError::NoTissue);
        }
    }
    let image = drift::remove(image, &mask, options.drift);
    let textons = options.textons.as_ref().map(|textons| crop.cut(textons));
    Ok(Exemplar { image: fill(&image, &mask), mask, textons, crop })
}

/// Checks the options against the photograph, and gives the pixels that the caller lets us use.
fn allowed_pixels(photograph: &Image<Rgb>, options: &PrepareOptions) -> Result<Mask, PrepareError> {
    let size = photograph.size();
    if let Some(crop) = options.crop.filter(|crop| !crop.fits(size)) {
        return Err(PrepareError::CropOutside { crop, size });
    }
    let mut allowed = photograph.map(|colour| colour.iter().all(|c| c.is_finite()));
    if let Some(mask) = options.mask.iter().chain(&options.textons).find(|mask| mask.size() != size)
    {
        return Err(PrepareError::MaskSize { mask: mask.size(), size });
    }
    if let Some(mask) = &options.mask {
        allowed = zip(&allowed, mask, |&finite, &wanted| finite && wanted);
    }
    if area(&allowed) == 0 { Err(PrepareError::Masked) } else { Ok(allowed) }
}
