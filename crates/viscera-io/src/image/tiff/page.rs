//! The samples of one page of a TIFF file, gathered from its strips or tiles.

use super::codec::{Block, Codec};
use super::directory::{Directory, Tag, invalid};
use super::unsupported;
use crate::file::allocate;
use crate::image::completeness::check_pixels;
use crate::scalar::Endian;
use crate::{Fault, limits};

/// One sample of every pixel, row by row.
pub(super) type Plane = Vec<f32>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum SampleFormat {
    Unsigned,
    Signed,
    Float,
}

/// How each row was changed so that it compresses better.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Predictor {
    None,
    /// A sample is stored as its difference from that of the pixel before.
    Horizontal,
    /// The bytes of floats are sorted by significance, and then stored as differences.
    FloatingPoint,
}

#[derive(Debug, Clone)]
pub(super) struct Page<'a> {
    pub(super) directory: Directory<'a>,
    pub(super) size: [usize; 2],
    pub(super) samples: usize,
    pub(super) bits: usize,
    pub(super) format: SampleFormat,
    pub(super) codec: Codec,
    /// Whether each sample has blocks of its own.
    pub(super) is_planar: bool,
    predictor: Predictor,
    /// The width and height of a strip or a tile.
    block_size: [usize; 2],
    offsets: Vec<usize>,
    byte_counts: Vec<usize>,
}

impl<'a> Page<'a> {
    pub(super) fn new(directory: &Directory<'a>) -> Result<Self, Fault> {
        let positive = |tag, default| match directory.number_or(tag, default)? {
            0 => Err(invalid(tag)),
            number => Ok(number),
        };
        let size = [positive(Tag::ImageWidth, 0)?, positive(Tag::ImageLength, 0)?];
        limits::check("pixels", size[0].saturating_mul(size[1]), limits::PIXELS)?;
        let samples =
            limits::check("channels", positive(Tag::SamplesPerPixel, 1)?, limits::CHANNELS)?;
        let block_size = match directory.number_or(Tag::TileWidth, 0)? {
            0 => [
                size[0],
                directory.number_or(Tag::RowsPerStrip, 0).map(|rows| match rows {
                    0 => size[1],
                    rows => rows.min(size[1]),
                })?,
            ],
            width => [width, positive(Tag::TileLength, 0)?],
        };
        limits::check(
            "pixels of a tile",
            block_size[0].saturating_mul(block_size[1]),
            limits::PIXELS,
        )?;
        // Some writers put the places of tiles in the fields for strips.
        let [offsets, byte_counts] = match directory.bytes(Tag::TileOffsets)? {
            [] => [Tag::StripOffsets, Tag::StripByteCounts],
            _ => [Tag::TileOffsets, Tag::TileByteCounts],
        };
        let (bits, format) = sample_type(directory)?;
        let codec = Codec::of(directory)?;
        let predictor = match directory.number_or(Tag::Predictor, 1)? {
            _ if !matches!(codec, Codec::Lzw | Codec::Deflate | Codec::PackBits) => Predictor::None,
            0 | 1 => Predictor::None,
            2 => Predictor::Horizontal,
            3 if format == SampleFormat::Float => Predictor::FloatingPoint,
            other => return Err(unsupported(format_args!("with the predictor {other}"))),
        };
        Ok(Self {
            directory: *directory,
            size,
            samples,
            bits,
            format,
            codec,
            is_planar: samples > 1 && directory.number_or(Tag::PlanarConfiguration, 1)? == 2,
            predictor,
            block_size,
            offsets: directory.numbers(offsets)?,
            byte_counts: directory.numbers(byte_counts)?,
        })
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        let kind = |page: &Self| (page.size, page.samples, page.bits, page.format);
        kind(self) == kind(other)
    }

    /// The page whose pixels lie so many `pages` further, as in an ImageJ stack with one directory.
    pub(super) fn further(&self, pages: usize) -> Result<Self, Fault> {
        if self.codec != Codec::None {
            return Err(Fault::truncated("its channels"));
        }
        let shift = pages.saturating_mul(self.size[1] * (self.size[0] * self.bits).div_ceil(8));
        let offsets = self.offsets.iter().map(|offset| offset.saturating_add(shift)).collect();
        Ok(Self { offsets, ..self.clone() })
    }

    /// Refuses so many `planes` of this size if the file is too small for them. The size of each
    /// block does not settle that, since blocks can be left out or share their bytes.
    pub(super) fn require_room(&self, planes: usize) -> Result<(), Fault> {
        let padded_width = self.size[0].next_multiple_of(self.block_size[0]);
        let values = (padded_width * self.size[1]).saturating_mul(planes);
        limits::check("samples", values, 4 * limits::PIXELS)?;
        check_pixels(values, self.directory.file.len())
    }

    /// A plane for each sample.
    pub(super) fn read(&self) -> Result<Vec<Plane>, Fault> {
        let blocks = self.blocks()?;
        self.require_room(self.samples)?;
        let mut planes =
            (0..self.samples).map(|_| self.blank_plane()).collect::<Result<Vec<_>, _>>()?;
        let mut values = Vec::new();
        for ([left, top, first_plane], block) in blocks {
            let mut bytes = self.codec.expand(&block, &self.directory)?;
            let width = block.width.min(self.size[0] - left);
            for (y, row) in (top..).zip(bytes.chunks_exact_mut(block.row_bytes)) {
                self.unpack(row, &block, &mut values);
                for (sample, plane) in planes[first_plane..][..block.samples].iter_mut().enumerate()
                {
                    let stored = values[sample..].iter().step_by(block.samples);
                    for (pixel, &value) in
                        plane[y * self.size[0] + left..][..width].iter_mut().zip(stored)
                    {
                        *pixel = self.number(value);
                    }
                }
            }
        }
        Ok(planes)
    }

    pub(super) fn blank_plane(&self) -> Result<Plane, Fault> {
        let mut plane = allocate(self.size[0] * self.size[1])?;
        plane.resize(self.size[0] * self.size[1], 0.0);
        Ok(plane)
    }

    /// The blocks that are stored, each with its left, its top and its first plane.
    fn blocks(&self) -> Result<Vec<([usize; 3], Block<'a>)>, Fault> {
        let [width, height] = self.block_size;
        let [across, down] = [0, 1].map(|axis| self.size[axis].div_ceil(self.block_size[axis]));
        let (planes, samples) = if self.is_planar { (self.samples, 1) } else { (1, self.samples) };
        let offsets =
            self.offsets.get(..across * down * planes).ok_or_else(|| invalid(Tag::StripOffsets))?;
        let row_bytes = (width * samples * self.bits).div_ceil(8);
        let mut blocks = Vec::new();
        for (index, &offset) in offsets.iter().enumerate() {
            let place =
                [index % across * width, index / across % down * height, index / (across * down)];
            let rest = self.directory.file.get(offset..).unwrap_or_default();
            let stored = match self.byte_counts.get(index) {
                // A sparse file leaves its blank blocks out.
                Some(0) if offset == 0 => continue,
                None | Some(0) => rest,
                Some(&count) => &rest[..count.min(rest.len())],
            };
            let rows = height.min(self.size[1] - place[1]);
            if rows * row_bytes > stored.len().saturating_mul(self.codec.greatest_ratio()) {
                return Err(Fault::truncated("the image"));
            }
            blocks.push((place, Block { stored, width, height, rows, samples, row_bytes }));
        }
        Ok(blocks)
    }

    /// Puts the bits of each sample of `row` into `values`.
    fn unpack(&self, row: &mut [u8], block: &Block, values: &mut Vec<u64>) {
        let (count, size) = (block.width * block.samples, self.bits / 8);
        let append = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
        values.clear();
        if self.predictor == Predictor::FloatingPoint {
            (block.samples..row.len())
                .for_each(|at| row[at] = row[at].wrapping_add(row[at - block.samples]));
            values.extend((0..count).map(|at| row[at..].iter().step_by(count).fold(0, append)));
        } else if !self.bits.is_multiple_of(8) {
            let bit = |at: usize| u64::from(row[at / 8] >> (7 - at % 8) & 1);
            let bits = |sample: usize| (sample * self.bits..).take(self.bits).map(bit);
            values.extend(
                (0..count).map(|sample| bits(sample).fold(0, |value, bit| value << 1 | bit)),
            );
        } else if self.directory.endian == Endian::Big {
            values.extend(row.chunks_exact(size).map(|bytes| bytes.iter().fold(0, append)));
        } else {
            values.extend(row.chunks_exact(size).map(|bytes| bytes.iter().rfold(0, append)));
        }
        if self.predictor == Predictor::Horizontal {
            let mask = u64::MAX >> (64 - self.bits);
            for at in block.samples..count {
                values[at] = values[at].wrapping_add(values[at - block.samples]) & mask;
            }
        }
    }

    fn number(&self, bits: u64) -> f32 {
        let unused = 64 - self.bits;
        match (self.format, self.bits) {
            (SampleFormat::Unsigned, _) => bits as f32,
            (SampleFormat::Signed, _) => ((bits << unused).cast_signed() >> unused) as f32,
            (SampleFormat::Float, 16) => half::f16::from_bits(bits as u16).to_f32(),
            (SampleFormat::Float, 32) => f32::from_bits(bits as u32),
            (SampleFormat::Float, _) => f64::from_bits(bits) as f32,
        }
    }

    /// The value of full light, or of full opacity.
    pub(super) fn white(&self) -> f32 {
        match self.format {
            SampleFormat::Unsigned => (u64::MAX >> (64 - self.bits)) as f32,
            SampleFormat::Signed => (u64::MAX >> (65 - self.bits)) as f32,
            SampleFormat::Float => 1.0,
        }
    }
}

/// The bits of a sample, and what they stand for.
fn sample_type(directory: &Directory) -> Result<(usize, SampleFormat), Fault> {
    let common = |tag| {
        let first = directory.number_or(tag, 1)?;
        match directory.reals(tag)?.all(|value| value == first as f64) {
            true => Ok(first),
            false => Err(unsupported("with samples of different types")),
        }
    };
    match (common(Tag::BitsPerSample)?, common(Tag::SampleFormat)?) {
        (bits @ (1..=32 | 64), 1 | 4) => Ok((bits, SampleFormat::Unsigned)),
        (bits @ (2..=32 | 64), 2) => Ok((bits, SampleFormat::Signed)),
        (bits @ (16 | 32 | 64), 3) => Ok((bits, SampleFormat::Float)),
        (bits, format) => {
            Err(unsupported(format_args!("with {bits} bits in the sample format {format}")))
        }
    }
}
