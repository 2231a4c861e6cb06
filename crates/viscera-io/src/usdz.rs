//! A USDZ package: a ZIP archive without compression, whose files each start at a multiple of 64 bytes.

use std::path::Path;

use flate2::Crc;

use crate::{Fault, WriteError, write_file};

const ALIGNMENT: usize = 64;
/// The length of a file's header without its name, and of the extra field that pads it without its data.
const HEADER: usize = 30;
const EXTRA_FIELD: usize = 4;
/// The kind of extra field that USD itself pads with.
const PADDING: u16 = 0x1986;
/// Version 1.0 of the format suffices.
const VERSION: u16 = 10;
/// The first of January 1980, so that the same files give the same bytes.
const DATE: u16 = 0x21;

/// Writes `files`, which have names in ASCII, as a package. The first is its root layer.
///
/// # Errors
/// If they are over 4 GiB in all, or the file system refuses.
pub fn write_usdz(path: &Path, files: &[(String, Vec<u8>)]) -> Result<(), WriteError> {
    write_file(path, encode(files).map_err(|fault| fault.writing(path))?)
}

fn encode(files: &[(String, Vec<u8>)]) -> Result<Vec<u8>, Fault> {
    let (mut archive, mut directory) = (Vec::new(), Vec::new());
    for (name, bytes) in files {
        let (start, description) = (long(archive.len())?, describe(name, bytes)?);
        let unpadded = archive.len() + HEADER + name.len() + EXTRA_FIELD;
        let padding = unpadded.next_multiple_of(ALIGNMENT) - unpadded;
        archive.extend(b"PK\x03\x04".iter().chain(&description));
        archive.extend(shorts(&[(EXTRA_FIELD + padding) as u16]).chain(name.bytes()));
        archive.extend(shorts(&[PADDING, padding as u16]));
        archive.resize(archive.len() + padding, 0);
        archive.extend(bytes);

        directory.extend(b"PK\x01\x02".iter().copied().chain(shorts(&[VERSION])));
        // It has no extra field, comment, disk number or attributes.
        directory.extend(description.into_iter().chain(shorts(&[0; 6])));
        directory.extend(start.into_iter().chain(name.bytes()));
    }
    let (count, extent) = (files.len() as u16, [long(directory.len())?, long(archive.len())?]);
    archive.extend(directory.iter().chain(b"PK\x05\x06"));
    archive.extend(shorts(&[0, 0, count, count]).chain(extent.concat()).chain(shorts(&[0])));
    Ok(archive)
}

/// What both the header of a file and the directory say of it.
fn describe(name: &str, bytes: &[u8]) -> Result<Vec<u8>, Fault> {
    let mut checksum = Crc::new();
    checksum.update(bytes);
    let (size, [flags, method, time]) = (long(bytes.len())?, [0; 3]);
    let mut description = Vec::from_iter(shorts(&[VERSION, flags, method, time, DATE]));
    description.extend([checksum.sum().to_le_bytes(), size, size].concat());
    description.extend(shorts(&[name.len() as u16]));
    Ok(description)
}

fn shorts(numbers: &[u16]) -> impl Iterator<Item = u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes())
}

fn long(count: usize) -> Result<[u8; 4], Fault> {
    let too_many = Fault::OverLimit { what: "bytes", count: count as u64, limit: u32::MAX.into() };
    u32::try_from(count).map(u32::to_le_bytes).or(Err(too_many))
}
