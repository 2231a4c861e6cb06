//! Whether an image file can hold what its header promises.

use image::ImageFormat;

use crate::text::find;
use crate::{Fault, limits};

/// Refuses more `pixels` than a file of so many `bytes` holds.
pub(super) fn check_pixels(pixels: usize, bytes: usize) -> Result<(), Fault> {
    if pixels > bytes.saturating_mul(limits::PIXELS_PER_BYTE).max(limits::PIXELS_OF_ANY_FILE) {
        return Err(Fault::malformed(format!(
            "it promises {pixels} pixels in {bytes} bytes, so it is cut short or all but blank; \
             copy it again, or save it as PNG"
        )));
    }
    Ok(())
}

/// Refuses a file that is evidently cut short, before its pixels have memory. The JPEG decoder
/// would not even notice, and would paint what is missing grey.
pub(super) fn check(bytes: &[u8], format: ImageFormat, pixels: usize) -> Result<(), Fault> {
    check_pixels(pixels, bytes.len())?;
    let bits = bytes.len().saturating_mul(8);
    let is_whole = match format {
        // A block of 8 by 8 takes a bit at least.
        ImageFormat::Jpeg => pixels / 64 <= bits && jpeg_end(bytes).is_some(),
        ImageFormat::WebP => bytes
            .get(4..)
            .and_then(<[u8]>::first_chunk)
            .is_some_and(|&length| u32::from_le_bytes(length) as usize <= bytes.len()),
        _ => true,
    };
    if is_whole { Ok(()) } else { Err(Fault::truncated("the image")) }
}

/// Looks for the end marker after the first scan. Segments before that are stepped over, since an
/// EXIF thumbnail has an end marker of its own.
pub(super) fn jpeg_end(bytes: &[u8]) -> Option<usize> {
    const START_OF_SCAN: u8 = 0xda;
    let mut rest = bytes.get(2..)?;
    loop {
        rest = match *rest {
            [0xff, START_OF_SCAN, ..] => return find(rest, b"\xff\xd9"),
            [0xff, 0xc0..=0xfe, high, low, ..] => {
                rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..)?
            }
            _ => rest.get(1..)?,
        };
    }
}
