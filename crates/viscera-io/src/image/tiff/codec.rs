//! The compressions of TIFF's strips and tiles.

use std::borrow::Cow;

use weezl::decode::Configuration;
use weezl::{BitOrder, LzwStatus};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::colour::YCBCR;
use super::directory::{Directory, Tag};
use super::{damaged, unsupported};
use crate::Fault;
use crate::file::allocate;
use crate::image::completeness::{check_pixels, jpeg_end};
use crate::image::contained;
use crate::inflate::{MAX_RATIO, inflate_start};

/// The `FillOrder` of files whose bytes begin with their lowest bit.
const LOWEST_BIT_FIRST: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Codec {
    None,
    Fax,
    Lzw,
    Jpeg,
    Deflate,
    PackBits,
}

/// A strip or a tile.
#[derive(Debug)]
pub(super) struct Block<'a> {
    pub(super) stored: &'a [u8],
    pub(super) width: usize,
    pub(super) height: usize,
    /// How many of its rows lie within the image.
    pub(super) rows: usize,
    pub(super) samples: usize,
    pub(super) row_bytes: usize,
}

impl Codec {
    pub(super) fn of(directory: &Directory) -> Result<Self, Fault> {
        let bits = directory.number_or(Tag::BitsPerSample, 1)?;
        let name = match directory.number_or(Tag::Compression, 1)? {
            1 => return Ok(Self::None),
            4 if bits == 1 => return Ok(Self::Fax),
            5 => return Ok(Self::Lzw),
            7 if bits == 8 => return Ok(Self::Jpeg),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            2 | 3 => "CCITT Group 3".to_owned(),
            6 => "JPEG of the old style".to_owned(),
            7 => format!("JPEG of {bits} bits"),
            33003..=33005 | 34712 => "JPEG 2000".to_owned(),
            34925 => "LZMA".to_owned(),
            50000 => "Zstandard".to_owned(),
            50001 => "WebP".to_owned(),
            other => format!("the method {other}"),
        };
        Err(unsupported(format_args!("that is compressed with {name}")))
    }

    /// The most bytes that one stored byte can stand for.
    pub(super) fn greatest_ratio(self) -> usize {
        match self {
            Self::None => 1,
            // A bit for a row of 65,535 pixels.
            Self::Fax => 1 << 16,
            // Twelve bits for a string of 4,096 bytes.
            Self::Lzw => 2731,
            // A bit for a block of 8 by 8, which may be a sixteenth of the samples.
            Self::Jpeg => 8 * 64 * 16,
            Self::Deflate => MAX_RATIO,
            Self::PackBits => 64,
        }
    }

    /// The bytes of the rows of `block` that lie within the image.
    pub(super) fn expand(self, block: &Block, directory: &Directory) -> Result<Vec<u8>, Fault> {
        let length = block.rows * block.row_bytes;
        // No compression more than doubles its data, and a block of unknown size runs to the file's end.
        let most = (2 * block.height * block.row_bytes).saturating_add(1 << 16);
        let mut stored = Cow::Borrowed(&block.stored[..block.stored.len().min(most)]);
        if self != Self::Jpeg && directory.number_or(Tag::FillOrder, 1)? == LOWEST_BIT_FIRST {
            stored.to_mut().iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        let mut bytes = match self {
            Self::None => stored[..length].to_vec(),
            Self::Fax => contained(|| fax(&stored, block))?,
            Self::Lzw => contained(|| lzw(&stored, length))?,
            Self::Jpeg => contained(|| jpeg(block, directory))?,
            // Asking for a byte more has the checksum verified.
            Self::Deflate => inflate_start(&stored, length + 1)?,
            Self::PackBits => pack_bits(&stored, length),
        };
        if bytes.len() < length {
            return Err(Fault::truncated("the image"));
        }
        bytes.truncate(length);
        Ok(bytes)
    }
}

fn pack_bits(mut stored: &[u8], length: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while bytes.len() < length
        && let Some(&code) = stored.split_off_first()
    {
        match usize::from(code) {
            count @ ..128 => bytes
                .extend(stored.split_off(..=count).unwrap_or_else(|| std::mem::take(&mut stored))),
            128 => {}
            code => bytes.extend(stored.split_off_first().into_iter().cycle().take(257 - code)),
        }
    }
    bytes
}

fn lzw(mut stored: &[u8], length: usize) -> Result<Vec<u8>, Fault> {
    // Before TIFF 6.0 the codes were packed from the lowest bit, which shows in the first one.
    let configuration = match stored {
        [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
        _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    let (mut bytes, mut filled) = (allocate(length)?, 0);
    bytes.resize(length, 0);
    while filled < length {
        let step = decoder.decode_bytes(stored, &mut bytes[filled..]);
        (stored, filled) = (&stored[step.consumed_in..], filled + step.consumed_out);
        match step.status {
            Ok(LzwStatus::Ok) => {}
            Err(_) if filled < length => return Err(damaged("a code of its LZW is invalid")),
            _ => break,
        }
    }
    bytes.truncate(filled);
    Ok(bytes)
}

/// CCITT Group 4, in which black is a set bit.
fn fax(stored: &[u8], block: &Block) -> Result<Vec<u8>, Fault> {
    let (Ok(width), Ok(rows), 1) = (block.width.try_into(), block.rows.try_into(), block.samples)
    else {
        return Err(unsupported("with a fax of this size"));
    };
    let mut bytes = Vec::new();
    let decoded = fax::decoder::decode_g4(stored.iter().copied(), width, Some(rows), |changes| {
        let start = bytes.len();
        bytes.resize(start + block.row_bytes, 0);
        for (x, colour) in fax::decoder::pels(changes, width).enumerate() {
            bytes[start + x / 8] |= u8::from(colour == fax::Color::Black) << (7 - x % 8);
        }
    });
    decoded.map(|()| bytes).ok_or_else(|| damaged("a code of its fax compression is invalid"))
}

/// The samples as they are stored, except that YCbCr becomes RGB.
fn jpeg(block: &Block, directory: &Directory) -> Result<Vec<u8>, Fault> {
    // The tables that all blocks share are a stream of their own, with a start and an end marker.
    let stream = match (directory.bytes(Tag::JpegTables)?, block.stored) {
        ([tables @ .., 0xff, 0xd9], [0xff, 0xd8, rest @ ..]) => Cow::Owned([tables, rest].concat()),
        (_, stored) => Cow::Borrowed(stored),
    };
    jpeg_end(&stream).ok_or_else(|| Fault::truncated("the image"))?;
    let broken = |_| damaged("its JPEG data cannot be decoded");
    let most = |side: usize| side.next_multiple_of(16);
    let options = DecoderOptions::default()
        .set_max_width(most(block.width))
        .set_max_height(most(block.height));
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&*stream), options);
    decoder.decode_headers().map_err(broken)?;
    let ([width, height], components) = decoder
        .info()
        .map(|info| ([info.width, info.height].map(usize::from), usize::from(info.components)))
        .unwrap_or_default();
    if width < block.width || height < block.rows || components != block.samples {
        return Err(damaged("its JPEG data is not of the size that it declares"));
    }
    check_pixels(width * height, directory.file.len())?;
    // A JFIF marker says YCbCr, whatever the directory says.
    let is_ycbcr = directory.number_or(Tag::PhotometricInterpretation, 0)? == YCBCR
        || block.stored.get(6..10) == Some(b"JFIF");
    let stored_space = decoder.input_colorspace().unwrap_or(ColorSpace::Luma);
    let space = match components {
        3 if is_ycbcr || stored_space != ColorSpace::YCbCr => ColorSpace::RGB,
        _ => stored_space,
    };
    decoder.set_options(options.jpeg_set_out_colorspace(space));
    let pixels = decoder.decode().map_err(broken)?;
    let rows = pixels.chunks_exact(width * components);
    Ok(rows.flat_map(|row| &row[..block.row_bytes]).copied().collect())
}
