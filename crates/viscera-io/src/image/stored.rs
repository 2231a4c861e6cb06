//! Pictures with the channels and the depth of their file, to be saved in another format.

use std::path::Path;

use image::{DynamicImage, ImageFormat};

use super::write::encode_picture;
use super::{FORMATS, decode, opaque_pixels, range};
use crate::file::read_data;
use crate::notes::Notes;
use crate::{Fault, ReadError, WriteError, write_file};

/// A picture that is upright, and otherwise as stored.
#[derive(Debug)]
pub struct StoredImage {
    pub(super) picture: DynamicImage,
    pub(super) warnings: Vec<String>,
}

impl StoredImage {
    /// Reads what [`read_image`](crate::read_image) reads.
    ///
    /// # Errors
    /// As that function.
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        Self::open(path).map_err(|fault| fault.reading(path))
    }

    pub(super) fn open(path: &Path) -> Result<Self, Fault> {
        let mut notes = Notes::default();
        let picture = decode(&read_data(path)?, &mut notes)?;
        Ok(Self { picture, warnings: notes.warnings })
    }

    /// Writes the picture, and returns a warning for each thing that the format has no room for.
    ///
    /// # Errors
    /// As [`write_image`](crate::write_image).
    pub fn write(self, path: &Path) -> Result<Vec<String>, WriteError> {
        let mut losses = Vec::new();
        let encode = |format| encode_picture(&self.fitted(format, &mut losses)?, format);
        write_file(path, FORMATS.of(path).and_then(encode).map_err(|fault| fault.writing(path))?)?;
        Ok(losses)
    }

    pub(super) fn bits(&self) -> u16 {
        self.picture.color().bits_per_pixel() / u16::from(self.picture.color().channel_count())
    }

    fn fitted(self, format: ImageFormat, losses: &mut Vec<String>) -> Result<DynamicImage, Fault> {
        let (stored, stored_bits) = (self.picture.color(), self.bits());
        let bits = stored_bits.min(match format {
            ImageFormat::Tiff => 32,
            ImageFormat::Png => 16,
            _ => 8,
        });
        let has_alpha = stored.has_alpha() && format != ImageFormat::Jpeg;
        if stored.has_alpha()
            && !has_alpha
            && self.picture.to_rgba8().pixels().any(|p| p[3] < u8::MAX)
        {
            losses.push("transparency was left out; PNG keeps it".to_owned());
        }
        let mut picture = self.picture;
        if bits < stored_bits {
            let stretch;
            (picture, stretch) = normalized(&picture)?;
            let levels = stretch.map_or_else(String::new, |[black, white]| {
                format!(", with {black} as black and {white} as white")
            });
            losses.push(format!("{stored_bits} bits became {bits}{levels}; TIFF keeps them"));
        }
        // Only PNG has grey with alpha.
        let has_colour = stored.has_color() || has_alpha && format != ImageFormat::Png;
        Ok(converted(picture, bits, has_colour, has_alpha))
    }
}

/// The picture from black at 0 to white at 1, and the values taken as those if they are unusual.
fn normalized(picture: &DynamicImage) -> Result<(DynamicImage, Option<[f32; 2]>), Fault> {
    let (colours, stretch) = range::normalize(picture, opaque_pixels(picture)?.as_ref())?;
    let mut result = picture.to_rgba32f();
    result.pixels_mut().zip(colours).for_each(|(pixel, rgb)| pixel.0[..3].copy_from_slice(&rgb));
    Ok((result.into(), stretch))
}

fn converted(picture: DynamicImage, bits: u16, has_colour: bool, has_alpha: bool) -> DynamicImage {
    match (bits, has_colour, has_alpha) {
        (8, false, false) => picture.into_luma8().into(),
        (8, false, true) => picture.into_luma_alpha8().into(),
        (8, true, false) => picture.into_rgb8().into(),
        (8, true, true) => picture.into_rgba8().into(),
        (16, false, false) => picture.into_luma16().into(),
        (16, false, true) => picture.into_luma_alpha16().into(),
        (16, true, false) => picture.into_rgb16().into(),
        (16, true, true) => picture.into_rgba16().into(),
        _ => picture,
    }
}
