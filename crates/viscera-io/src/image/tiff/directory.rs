//! The chain of a TIFF file's directories, and their tagged fields.

use std::collections::BTreeSet;

use super::damaged;
use crate::Fault;
use crate::notes::Notes;
use crate::scalar::{Endian, Scalar, as_whole};

/// Real directories have a few dozen fields.
const MOST_FIELDS: usize = 1024;

/// The fields that are used, by their names in the standard.
#[derive(Debug, Clone, Copy)]
pub(super) enum Tag {
    NewSubfileType = 254,
    ImageWidth = 256,
    ImageLength = 257,
    BitsPerSample = 258,
    Compression = 259,
    PhotometricInterpretation = 262,
    FillOrder = 266,
    ImageDescription = 270,
    StripOffsets = 273,
    Orientation = 274,
    SamplesPerPixel = 277,
    RowsPerStrip = 278,
    StripByteCounts = 279,
    PlanarConfiguration = 284,
    Predictor = 317,
    ColorMap = 320,
    TileWidth = 322,
    TileLength = 323,
    TileOffsets = 324,
    TileByteCounts = 325,
    ExtraSamples = 338,
    SampleFormat = 339,
    JpegTables = 347,
    YCbCrCoefficients = 529,
    YCbCrSubSampling = 530,
    ReferenceBlackWhite = 532,
    ImageJByteCounts = 50838,
    ImageJMetadata = 50839,
}

/// The fields of one page.
#[derive(Debug, Clone, Copy)]
pub(super) struct Directory<'a> {
    pub(super) file: &'a [u8],
    pub(super) endian: Endian,
    /// The type of offsets and counts, which BigTIFF has twice as long.
    word: Scalar,
    entries: &'a [u8],
}

/// The byte order and the type of offsets that the first bytes announce.
fn dialect(bytes: &[u8]) -> Option<(Endian, Scalar)> {
    match bytes.first_chunk()? {
        b"II*\0" => Some((Endian::Little, Scalar::U32)),
        b"MM\0*" => Some((Endian::Big, Scalar::U32)),
        b"II+\0" => Some((Endian::Little, Scalar::U64)),
        b"MM\0+" => Some((Endian::Big, Scalar::U64)),
        _ => None,
    }
}

pub(in crate::image) fn is_tiff(bytes: &[u8]) -> bool {
    dialect(bytes).is_some()
}

/// All directories, of which there is at least one.
pub(super) fn read_all<'a>(file: &'a [u8], notes: &mut Notes) -> Result<Vec<Directory<'a>>, Fault> {
    let (endian, word) = dialect(file).ok_or_else(|| damaged("it is no TIFF"))?;
    let header = Directory { file, endian, word, entries: &[] };
    let mut offset =
        header.whole_at(word.size(), word).ok_or_else(|| Fault::truncated("the header"))?;
    let (mut directories, mut visited) = (Vec::new(), BTreeSet::new());
    while directories.is_empty() || offset != 0 && !visited.contains(&offset) {
        visited.insert(offset);
        match header.at(offset) {
            Ok((directory, next)) => {
                directories.push(directory);
                offset = next;
            }
            Err(fault) if directories.is_empty() => return Err(fault),
            Err(_) => notes.warn("its later pages are damaged or cut off"),
        }
    }
    Ok(directories)
}

impl<'a> Directory<'a> {
    fn slice(&self, start: usize, length: usize) -> Option<&'a [u8]> {
        self.file.get(start..)?.get(..length)
    }

    fn whole_at(&self, start: usize, scalar: Scalar) -> Option<usize> {
        Some(scalar.decode(self.slice(start, scalar.size())?, self.endian) as usize)
    }

    /// An entry is a tag and a type of two bytes each, a count, and the values or their offset.
    fn entry_bytes(&self) -> usize {
        4 + 2 * self.word.size()
    }

    /// The directory at `offset` in the same file, and the offset of the next one.
    fn at(&self, offset: usize) -> Result<(Self, usize), Fault> {
        let cut_short = || Fault::truncated("its directory");
        let counter = if self.word == Scalar::U64 { Scalar::U64 } else { Scalar::U16 };
        let count = self.whole_at(offset, counter).ok_or_else(cut_short)?;
        if offset == 0 || count > MOST_FIELDS {
            return Err(damaged("a directory is out of place"));
        }
        let (start, length) = (offset + counter.size(), count * self.entry_bytes());
        let entries = self.slice(start, length).ok_or_else(cut_short)?;
        Ok((Self { entries, ..*self }, self.whole_at(start + length, self.word).unwrap_or(0)))
    }

    /// The type of a field's numbers, how many of those make a value, and their bytes.
    fn field(&self, tag: Tag) -> Result<(Scalar, usize, &'a [u8]), Fault> {
        let short = |bytes: &[u8]| Scalar::U16.decode(bytes, self.endian) as usize;
        let mut entries = self.entries.chunks_exact(self.entry_bytes());
        let Some(entry) = entries.find(|entry| short(entry) == tag as usize) else {
            return Ok((Scalar::U8, 1, &[]));
        };
        let (scalar, parts) = match short(&entry[2..]) {
            1 | 2 | 7 => (Scalar::U8, 1),
            3 => (Scalar::U16, 1),
            4 | 13 => (Scalar::U32, 1),
            5 => (Scalar::U32, 2),
            6 => (Scalar::I8, 1),
            8 => (Scalar::I16, 1),
            9 => (Scalar::I32, 1),
            10 => (Scalar::I32, 2),
            11 => (Scalar::F32, 1),
            12 => (Scalar::F64, 1),
            16 | 18 => (Scalar::U64, 1),
            17 => (Scalar::I64, 1),
            _ => return Err(invalid(tag)),
        };
        let (count, value) = entry[4..].split_at(self.word.size());
        let [count, offset] =
            [count, value].map(|word| self.word.decode(word, self.endian) as usize);
        let length = count.saturating_mul(parts * scalar.size());
        let bytes = value.get(..length).or_else(|| self.slice(offset, length));
        Ok((scalar, parts, bytes.ok_or_else(|| Fault::truncated(format!("its field {tag:?}")))?))
    }

    /// The bytes of a field, of which a missing one has none.
    pub(super) fn bytes(&self, tag: Tag) -> Result<&'a [u8], Fault> {
        Ok(self.field(tag)?.2)
    }

    pub(super) fn reals(&self, tag: Tag) -> Result<impl Iterator<Item = f64> + use<'a>, Fault> {
        let ((scalar, parts, bytes), endian) = (self.field(tag)?, self.endian);
        let fraction =
            move |value| scalar.decode_all(value, endian).reduce(|above, below| above / below);
        Ok(bytes.chunks_exact(parts * scalar.size()).filter_map(fraction))
    }

    pub(super) fn numbers(&self, tag: Tag) -> Result<Vec<usize>, Fault> {
        self.reals(tag)?.map(|value| as_whole(value).ok_or_else(|| invalid(tag))).collect()
    }

    /// The first number of a field, or `default` without it.
    pub(super) fn number_or(&self, tag: Tag, default: usize) -> Result<usize, Fault> {
        self.reals(tag)?.next().map_or(Some(default), as_whole).ok_or_else(|| invalid(tag))
    }
}

pub(super) fn invalid(tag: Tag) -> Fault {
    damaged(&format!("its field {tag:?} is missing or unusable"))
}
