//! Decompression that never yields, or makes room for, more than a header promised.

use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::bufread::{MultiGzDecoder, ZlibDecoder};
use flate2::write::GzEncoder;

use crate::Fault;
use crate::file::allocate;

/// Deflate codes at most 258 bytes in two bits.
pub(crate) const MAX_RATIO: usize = 1032;

/// Bytes that may follow the promised ones, since some writers pad to a block.
const PADDING: usize = 1 << 16;

/// Up to this length, inflating into memory is the cheapest way to learn whether a stream is whole.
const SMALL: usize = 1 << 24;

pub(crate) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x1f\x8b")
}

fn decoder(stream: &[u8]) -> Box<dyn Read + '_> {
    match is_gzip(stream) {
        true => Box::new(MultiGzDecoder::new(stream)),
        false => Box::new(ZlibDecoder::new(stream)),
    }
}

/// The first `length` bytes of a gzip or zlib stream, or all of a shorter one.
pub(crate) fn inflate_start(stream: &[u8], length: usize) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    decoder(stream).take(length as u64).read_to_end(&mut bytes).map_err(describe)?;
    Ok(bytes)
}

/// Inflates a gzip or zlib stream that is to hold `length` bytes, and verifies its checksum.
pub(crate) fn inflate(stream: &[u8], length: usize) -> Result<Vec<u8>, Fault> {
    inflate_padded(stream, length).map(|(bytes, _)| bytes)
}

/// As [`inflate`], and tells how many bytes follow those.
pub(crate) fn inflate_padded(stream: &[u8], length: usize) -> Result<(Vec<u8>, usize), Fault> {
    if length > stream.len().saturating_mul(MAX_RATIO) {
        return Err(cut_short());
    }
    if length > SMALL {
        verify_length(stream, length)?;
    }
    let mut bytes = allocate(length)?;
    let surplus = inflate_into(stream, length, &mut bytes)?;
    Ok((bytes, surplus))
}

/// How many bytes a stream holds, counted no further than `limit`.
pub(crate) fn inflated_length(stream: &[u8], limit: usize) -> Result<usize, Fault> {
    let length = io::copy(&mut decoder(stream).take(limit as u64), &mut io::sink());
    Ok(length.map_err(describe)? as usize)
}

/// Learns without memory whether a stream holds `length` bytes.
///
/// Gzip ends with its length, which settles it at once. Zlib does not, and a gzip file of several
/// members gives only that of the last, so those have a dry run.
fn verify_length(stream: &[u8], length: usize) -> Result<(), Fault> {
    if let Some(&trailer) = stream.last_chunk().filter(|_| is_gzip(stream)) {
        if u32::from_le_bytes(trailer).wrapping_sub(length as u32) as usize <= PADDING {
            return Ok(());
        }
        let opens_member = |bytes: &[u8; 4]| matches!(bytes, [0x1f, 0x8b, 8, ..0x20]);
        if !stream[1..].array_windows().any(opens_member) {
            return Err(Fault::malformed(format!(
                "its compressed data is cut short, or longer than the {length} bytes that the \
                 header declares; copy or export it again"
            )));
        }
    }
    inflate_into(stream, length, &mut io::sink()).map(drop)
}

/// Returns how many bytes follow the first `length`.
fn inflate_into(stream: &[u8], length: usize, out: &mut impl Write) -> Result<usize, Fault> {
    let mut decoder = decoder(stream);
    if io::copy(&mut decoder.by_ref().take(length as u64), out).map_err(describe)? < length as u64 {
        return Err(cut_short());
    }
    let surplus = io::copy(&mut decoder.take(PADDING as u64 + 1), &mut io::sink());
    let surplus = surplus.map_err(describe)? as usize;
    if surplus > PADDING {
        return Err(Fault::malformed(format!(
            "its compressed data inflates past the {length} bytes that the header declares; \
             export it again"
        )));
    }
    Ok(surplus)
}

fn cut_short() -> Fault {
    Fault::truncated("its compressed data")
}

fn describe(error: io::Error) -> Fault {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => cut_short(),
        _ => Fault::malformed("its compressed data is damaged; copy or export it again"),
    }
}

/// Compresses `bytes`, with no time or name in the header, so that equal data gives equal files.
pub(crate) fn gzip(bytes: &[u8]) -> Result<Vec<u8>, Fault> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_must_hold_what_was_promised() {
        let stream = gzip(&[7; 100_000]).unwrap();
        assert_eq!(inflate(&stream, 100_000).unwrap(), [7; 100_000]);
        assert!(matches!(inflate(&stream, 100_001), Err(Fault::Truncated(_))));
        assert!(matches!(inflate(&stream, usize::MAX), Err(Fault::Truncated(_))));
        assert!(matches!(inflate(&stream[..stream.len() - 3], 100_000), Err(Fault::Truncated(_))));
        assert!(inflate(&stream, 10).unwrap_err().to_string().contains("inflates past"));
    }

    #[test]
    fn a_length_is_verified_in_one_member_or_several() {
        let member = gzip(&[7; 100_000]).unwrap();
        for (stream, length) in [(member.repeat(3), 300_000), (member, 100_000)] {
            assert!(verify_length(&stream, length).is_ok());
            assert!(verify_length(&stream, length + 1).is_err());
            assert!(verify_length(&stream, 10).is_err());
            assert!(verify_length(&stream[..stream.len() - 20], length).is_err());
        }
    }

    #[test]
    fn a_wrong_checksum_is_noticed() {
        let mut stream = gzip(b"voxels").unwrap();
        let checksum = stream.len() - 8;
        stream[checksum] ^= 1;
        assert!(inflate(&stream, 6).unwrap_err().to_string().contains("damaged"));
    }

    #[test]
    fn the_members_of_a_gzip_file_are_joined() {
        let stream = [gzip(b"vox").unwrap(), gzip(b"els").unwrap()].concat();
        assert_eq!(inflate(&stream, 6).unwrap(), b"voxels");
    }
}
