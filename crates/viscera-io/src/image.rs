//! Photographs and other pictures.

mod completeness;
mod range;
mod stored;
mod tiff;
mod write;

use std::cell::Cell;
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};
use viscera_core::colour::from_bytes;
use viscera_core::{Image, Mask, Rgb};

use crate::error::{refused, without_controls};
use crate::file::allocate;
use crate::format::Formats;
use crate::notes::Notes;
use crate::text::find;
use crate::{Fault, ReadError, limits};
pub use stored::StoredImage;
pub use write::{Pixel, encode_png, write_image};

pub(crate) const FORMATS: Formats<ImageFormat> = Formats {
    kind: "an image",
    by_extension: &[
        ("png", ImageFormat::Png),
        ("jpg", ImageFormat::Jpeg),
        ("jpeg", ImageFormat::Jpeg),
        ("tif", ImageFormat::Tiff),
        ("tiff", ImageFormat::Tiff),
        ("bmp", ImageFormat::Bmp),
        ("webp", ImageFormat::WebP),
    ],
};

/// A picture, upright.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ImageFile {
    /// The colours from 0 to 1. A grey picture has three equal channels.
    pub colour: Image<Rgb>,
    /// True where a pixel is at least half opaque, if any is not.
    pub mask: Option<Mask>,
    /// The stored values that became black and white, if they are not the ends of their type's
    /// range: `[0, 4095]` for the 12 bits of a camera in a file of 16.
    pub stretched_from: Option<[f32; 2]>,
    /// The depth of each channel in the file, rounded up to 8, 16 or 32.
    pub bits: u16,
    /// What was guessed or passed over, such as further pages.
    pub warnings: Vec<String>,
}

/// Reads a PNG, JPEG, TIFF, BMP or WebP picture, whichever its first bytes say that it is, and
/// turns it as its EXIF orientation asks.
///
/// # Errors
/// If the file cannot be read, is none of these, is damaged, or is over [`limits::PIXELS`].
pub fn read_image(path: impl AsRef<Path>) -> Result<ImageFile, ReadError> {
    let path = path.as_ref();
    read(path).map_err(|fault| fault.reading(path))
}

pub(crate) fn read(path: &Path) -> Result<ImageFile, Fault> {
    let stored = StoredImage::open(path)?;
    let (picture, bits) = (&stored.picture, stored.bits());
    // The colours, and on the way to them a copy with four channels.
    let count = picture.width() as usize * picture.height() as usize;
    require_memory(count * (size_of::<Rgb>() + usize::from(bits) / 2))?;
    let mask = opaque_pixels(picture)?;
    let (pixels, stretched_from) = match bits {
        8 => (picture.to_rgb8().pixels().map(|pixel| from_bytes(pixel.0)).collect(), None),
        _ => range::normalize(picture, mask.as_ref())?,
    };
    let colour = sized(picture, pixels)?;
    Ok(ImageFile { colour, mask, stretched_from, bits, warnings: stored.warnings })
}

/// Finds out by an error what the image crate, whose allocations cannot fail, would by an abort.
fn require_memory(bytes: usize) -> Result<(), Fault> {
    allocate::<u8>(bytes).map(|room| drop(std::hint::black_box(room)))
}

/// The pixels that are at least half opaque, if any is not.
fn opaque_pixels(picture: &DynamicImage) -> Result<Option<Mask>, Fault> {
    if !picture.color().has_alpha() {
        return Ok(None);
    }
    let mask = sized(picture, picture.to_rgba8().pixels().map(|pixel| pixel[3] >= 128))?;
    Ok(mask.pixels().contains(&false).then_some(mask))
}

/// Decodes a picture whose bytes are data, such as a normal map.
pub(crate) fn decode_map(bytes: &[u8]) -> Result<Image<[u8; 3]>, Fault> {
    let picture = decode(bytes, &mut Notes::default())?;
    sized(&picture, picture.to_rgb8().pixels().map(|pixel| pixel.0))
}

fn sized<P>(
    picture: &DynamicImage,
    pixels: impl IntoIterator<Item = P>,
) -> Result<Image<P>, Fault> {
    Image::new(picture.width() as usize, picture.height() as usize, Vec::from_iter(pixels))
        .map_err(refused)
}

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread would be that of an image's decoder, which becomes an error. A
/// program's panic hook need not report it.
pub fn is_decoding() -> bool {
    IS_DECODING.get()
}

/// Runs another crate's decoder, and takes a panic of it as its word that the image is damaged.
fn contained<T>(decoder: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    IS_DECODING.set(true);
    let outcome = catch_unwind(AssertUnwindSafe(decoder));
    IS_DECODING.set(false);
    outcome.unwrap_or_else(|_| Err(damaged("its decoder failed")))
}

fn decode(bytes: &[u8], notes: &mut Notes) -> Result<DynamicImage, Fault> {
    if tiff::is_tiff(bytes) {
        return tiff::decode(bytes, notes);
    }
    let is_known =
        |format: &ImageFormat| FORMATS.by_extension.iter().any(|known| known.1 == *format);
    let format = image::guess_format(bytes).ok().filter(is_known).ok_or_else(|| {
        Fault::unsupported("it is not a PNG, JPEG, TIFF, BMP or WebP image; save it as one of them")
    })?;
    if is_animated(bytes, format) {
        notes.warn("only the first frame of its animation is read");
    }
    contained(|| decode_as(bytes, format))
}

fn is_animated(bytes: &[u8], format: ImageFormat) -> bool {
    match format {
        ImageFormat::Png => find(&bytes[..find(bytes, b"IDAT").unwrap_or(0)], b"acTL").is_some(),
        ImageFormat::WebP => {
            matches!(bytes.get(12..21), Some([b'V', b'P', b'8', b'X', .., flags]) if flags & 2 != 0)
        }
        _ => false,
    }
}

fn decode_as(bytes: &[u8], format: ImageFormat) -> Result<DynamicImage, Fault> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut room = image::Limits::default();
    // Four channels of two bytes, and as much again for the decoder's own use.
    let most_pixels = bytes.len().saturating_mul(limits::PIXELS_PER_BYTE);
    room.max_alloc =
        Some(16 * most_pixels.clamp(limits::PIXELS_OF_ANY_FILE, limits::PIXELS) as u64);
    reader.limits(room);
    let mut decoder = reader.into_decoder().map_err(describe)?;
    let (width, height) = decoder.dimensions();
    let pixels =
        limits::check("pixels", (width as usize).saturating_mul(height as usize), limits::PIXELS)?;
    if pixels == 0 {
        return Err(Fault::malformed("the image has no pixel; export it again"));
    }
    completeness::check(bytes, format, pixels)?;
    require_memory(2 * decoder.total_bytes() as usize)?;
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut picture = DynamicImage::from_decoder(decoder).map_err(describe)?;
    picture.apply_orientation(orientation);
    Ok(picture)
}

fn describe(error: ImageError) -> Fault {
    let cause = without_controls(error.to_string().trim_end());
    match error {
        ImageError::IoError(_) => Fault::truncated("the image"),
        ImageError::Unsupported(_) | ImageError::Limits(_) => {
            Fault::unsupported(format!("this kind of image is not read ({cause}); save it as PNG"))
        }
        _ => damaged(&cause),
    }
}

fn damaged(cause: &str) -> Fault {
    Fault::malformed(format!("the image is damaged ({cause}); copy or export it again"))
}
