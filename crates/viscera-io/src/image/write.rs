//! Encoding pictures.

use std::io::Cursor;
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ImageBuffer, ImageFormat, Luma, Rgba};
use viscera_core::colour::to_bytes;
use viscera_core::{Image, Rgb};

use super::FORMATS;
use crate::error::refused;
use crate::{Fault, WriteError, limits, write_file};

const JPEG_QUALITY: u8 = 95;

/// A pixel that can be written.
///
/// | type | stored as |
/// | --- | --- |
/// | [`Rgb`], `[u8; 3]` | colour, 8 bits |
/// | `[f32; 4]` | colour and opacity from 0 to 1, 8 bits |
/// | `f32` from 0 to 1, `u8`, `bool` | grey, 8 bits |
/// | `u16` | grey, 16 bits in PNG and TIFF |
/// | `[u16; 3]` | colour, 16 bits in PNG and TIFF |
#[expect(private_bounds, reason = "the set of pixel types is closed")]
pub trait Pixel: Encode {}

trait Encode: Copy {
    fn to_picture(image: &Image<Self>) -> DynamicImage;
}

macro_rules! pixel_types {
    ($($pixel:ty => $encode:expr,)*) => {$(
        impl Pixel for $pixel {}

        impl Encode for $pixel {
            fn to_picture(image: &Image<Self>) -> DynamicImage {
                let [width, height] = image.size().map(|side| side as u32);
                let pixel = |x, y| $encode(image[(x as usize, y as usize)]);
                ImageBuffer::from_fn(width, height, pixel).into()
            }
        }
    )*};
}

pixel_types! {
    Rgb => |colour| image::Rgb(to_bytes(colour)),
    [u8; 3] => image::Rgb,
    [u16; 3] => image::Rgb,
    [f32; 4] => |channels: [f32; 4]| Rgba(channels.map(to_byte)),
    f32 => |grey| Luma([to_byte(grey)]),
    u8 => |grey| Luma([grey]),
    u16 => |grey| Luma([grey]),
    bool => |is_set| Luma([u8::from(is_set) * u8::MAX]),
}

fn to_byte(level: f32) -> u8 {
    to_bytes([level; 3])[0]
}

/// Writes a picture as PNG, JPEG, TIFF, BMP or lossless WebP, as the extension says.
///
/// # Errors
/// If the extension is none of these, the image is empty or too large for the format, or the file
/// system refuses.
pub fn write_image<P: Pixel>(path: impl AsRef<Path>, image: &Image<P>) -> Result<(), WriteError> {
    let path = path.as_ref();
    let bytes = FORMATS.of(path).and_then(|format| encode(image, format));
    write_file(path, bytes.map_err(|fault| fault.writing(path))?)
}

/// The bytes of a PNG file.
///
/// # Errors
/// If the image is empty or over [`limits::PIXELS`].
pub fn encode_png<P: Pixel>(image: &Image<P>) -> Result<Vec<u8>, Fault> {
    encode(image, ImageFormat::Png)
}

fn encode<P: Pixel>(image: &Image<P>, format: ImageFormat) -> Result<Vec<u8>, Fault> {
    if limits::check("pixels", image.pixels().len(), limits::PIXELS)? == 0 {
        return Err(Fault::malformed("the image is empty; there is nothing to write"));
    }
    encode_picture(&P::to_picture(image), format)
}

pub(super) fn encode_picture(
    picture: &DynamicImage,
    format: ImageFormat,
) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    let written = match format {
        ImageFormat::Jpeg => {
            picture.write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY))
        }
        _ => picture.write_to(Cursor::new(&mut bytes), format),
    };
    written.map_err(refused).and(Ok(bytes))
}
