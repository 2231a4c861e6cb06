//! The arrays of VTK XML: text, base64 or raw; inline or appended; compressed or not.

use std::cell::Cell;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::Fault;
use crate::error::quote;
use crate::file::allocate;
use crate::inflate::inflate;
use crate::scalar::{Endian, Scalar};
use crate::scanner::{Scanner, parse_number};
use crate::xml_tree::Element;

/// Arrays of several time steps may share their appended data, but not a thousand arrays.
const MOST_READINGS: usize = 16;

/// LZ4 lengthens a match by at most 255 bytes for each byte.
const LZ4_RATIO: usize = 255;

/// What a file says once about all its arrays.
pub(super) struct Layout<'a> {
    endian: Endian,
    /// The type of the lengths that precede binary data.
    length: Scalar,
    compressor: &'a str,
    appended: &'a [u8],
    is_appended_raw: bool,
    /// How many more bytes may be taken from the appended data.
    allowance: Cell<usize>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(root: &'a Element, appended: &'a [u8]) -> Result<Self, Fault> {
        let unknown = |name| {
            let value = quote(root.attribute(name));
            Err(Fault::malformed(format!("{value} is no {name} of VTK; export it again")))
        };
        let endian = match root.attribute("byte_order") {
            "BigEndian" => Endian::Big,
            "LittleEndian" | "" => Endian::Little,
            _ => return unknown("byte_order"),
        };
        let length = match root.attribute("header_type") {
            "UInt64" | "Int64" => Scalar::U64,
            "UInt32" | "Int32" | "" => Scalar::U32,
            _ => return unknown("header_type"),
        };
        let is_raw = |data: &Element| data.attribute("encoding") == "raw";
        Ok(Self {
            endian,
            length,
            compressor: root.attribute("compressor"),
            appended,
            is_appended_raw: root.children_named("AppendedData").any(is_raw),
            allowance: Cell::new(appended.len().saturating_mul(MOST_READINGS)),
        })
    }

    /// The `count` numbers of `array`.
    pub(super) fn numbers(&self, array: &Element, count: usize) -> Result<Vec<f64>, Fault> {
        let what = &format!("the array {}", quote(array.attribute("Name")));
        let kind = array.attribute("type");
        let scalar = Scalar::named(kind)
            .ok_or_else(|| Fault::malformed(format!("{} is not a type of number", quote(kind))))?;
        let numbers: Vec<f64> = match self.source(array)? {
            None => parse_text(array, what)?,
            Some(mut source) => {
                let before = source.rest.len();
                let bytes = self.unpack(&mut source, count.saturating_mul(scalar.size()), what)?;
                if array.attribute("format") == "appended" {
                    self.spend(before - source.rest.len())?;
                }
                let mut numbers = allocate(bytes.len() / scalar.size())?;
                numbers.extend(scalar.decode_all(&bytes, self.endian));
                numbers
            }
        };
        if numbers.len() != count {
            return Err(misfit(what));
        }
        Ok(numbers)
    }

    fn spend(&self, bytes: usize) -> Result<(), Fault> {
        let overlap = || Fault::malformed("its arrays overlap one another; export it again");
        self.allowance.set(self.allowance.get().checked_sub(bytes).ok_or_else(overlap)?);
        Ok(())
    }

    /// The bytes of an array of short strings.
    pub(super) fn text(&self, array: &Element) -> Result<Vec<u8>, Fault> {
        const MAX_BYTES: usize = 1024;
        let what = "an array of strings";
        match self.source(array)? {
            None => Ok(parse_text(array, what)?.into_iter().map(|code| code as u8).collect()),
            Some(mut source) => self.unpack(&mut source, MAX_BYTES, what),
        }
    }

    /// Where the bytes of `array` are, unless it is text.
    fn source<'s>(&'s self, array: &'s Element) -> Result<Option<Source<'s>>, Fault> {
        let (rest, is_raw) = match array.attribute("format") {
            "binary" => (array.text.as_bytes(), false),
            "appended" => {
                let rest = self.appended.get(array.count("offset", 0)?..);
                (rest.unwrap_or_default(), self.is_appended_raw)
            }
            _ => return Ok(None),
        };
        Ok(Some(Source { rest, is_raw, decoded: Vec::new() }))
    }

    /// Reads at most `limit` bytes, which come after their length or in compressed blocks.
    fn unpack(&self, source: &mut Source, limit: usize, what: &str) -> Result<Vec<u8>, Fault> {
        let mut length = || {
            let bytes = source.take(self.length.size(), what)?;
            Ok::<_, Fault>(self.length.decode(&bytes, self.endian) as usize)
        };
        match self.compressor {
            "" => match length()? {
                total if total > limit => Err(misfit(what)),
                total => source.take(total, what),
            },
            "vtkZLibDataCompressor" | "vtkLZ4DataCompressor" => {
                let expand = if self.compressor.contains("LZ4") { expand_lz4 } else { inflate };
                let (blocks, full, last) = (length()?, length()?, length()?);
                let size =
                    |block: usize| if block + 1 == blocks && last != 0 { last } else { full };
                let packed = (0..blocks).map(|_| length()).collect::<Result<Vec<_>, _>>()?;
                if (0..blocks).map(size).fold(0, usize::saturating_add) > limit {
                    return Err(misfit(what));
                }
                let mut bytes = Vec::new();
                for (block, packed) in packed.into_iter().enumerate() {
                    bytes.extend(&expand(&source.take(packed, what)?, size(block))?);
                }
                Ok(bytes)
            }
            other => Err(Fault::unsupported(format!(
                "the compressor {} is not read; save it with ZLib, LZ4 or none",
                quote(other)
            ))),
        }
    }
}

fn expand_lz4(block: &[u8], length: usize) -> Result<Vec<u8>, Fault> {
    let is_possible = length <= block.len().saturating_mul(LZ4_RATIO);
    let bytes = is_possible.then(|| lz4_flex::block::decompress(block, length).ok()).flatten();
    bytes
        .filter(|bytes| bytes.len() == length)
        .ok_or_else(|| Fault::malformed("its compressed data is damaged; copy or export it again"))
}

fn parse_text(array: &Element, what: &str) -> Result<Vec<f64>, Fault> {
    let mut words = Scanner::new(array.text.as_bytes());
    let refuse = |word| Fault::malformed(format!("{} in {what} is not a number", quote(word)));
    let parse = |word| parse_number(word).ok_or_else(|| refuse(word));
    std::iter::from_fn(|| words.next_word()).map(parse).collect()
}

fn misfit(what: &str) -> Fault {
    Fault::malformed(format!("{what} is not as long as its piece declares; export it again"))
}

/// Bytes that are stored raw or in base64.
struct Source<'a> {
    rest: &'a [u8],
    is_raw: bool,
    /// Bytes of the last base64 group that were not yet asked for.
    decoded: Vec<u8>,
}

impl Source<'_> {
    /// Decodes no further than needed, because some writers pad the lengths apart from the data.
    fn take(&mut self, length: usize, what: &str) -> Result<Vec<u8>, Fault> {
        if length > self.rest.len() + self.decoded.len() {
            return Err(Fault::truncated(what));
        }
        if self.is_raw {
            return Ok(self.rest.split_off(..length).unwrap_or_default().to_vec());
        }
        let wanted = 4 * length.saturating_sub(self.decoded.len()).div_ceil(3);
        let mut rest = self.rest.iter();
        let text: Vec<u8> =
            rest.by_ref().copied().filter(|c| !c.is_ascii_whitespace()).take(wanted).collect();
        self.rest = rest.as_slice();
        if BASE64_STANDARD.decode_vec(text, &mut self.decoded).is_err()
            || self.decoded.len() < length
        {
            return Err(Fault::malformed(format!(
                "the base64 of {what} is damaged; export it again"
            )));
        }
        let surplus = self.decoded.split_off(length);
        Ok(std::mem::replace(&mut self.decoded, surplus))
    }
}
