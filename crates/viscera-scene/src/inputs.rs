//! Fingerprints of the files that a scene was made from.

use std::io::{BufReader, Read};
use std::path::Path;

use crate::Case;

impl Case {
    /// A checksum of each file that the case names, in order; `None` for one that cannot be read.
    pub(crate) fn fingerprints(&self) -> Vec<Option<String>> {
        let mut organs = self.organs.clone();
        organs
            .iter_mut()
            .flat_map(|organ| organ.files_mut())
            .map(|file| fingerprint(file))
            .collect()
    }
}

/// The 64-bit FNV-1a hash of a file. It tells that a file has changed, and is no signature.
fn fingerprint(path: &Path) -> Option<String> {
    const BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x0100_0000_01b3;
    let file = path.is_file().then(|| std::fs::File::open(path).ok())??;
    let absorb = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(PRIME);
    let hash = BufReader::new(file)
        .bytes()
        .try_fold(BASIS, |hash, byte| Some(absorb(hash, byte.ok()?)))?;
    Some(format!("{hash:016x}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fingerprint_is_the_published_hash() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, "a").unwrap();
        assert_eq!(fingerprint(file.path()).unwrap(), "af63dc4c8601ec8c");
    }
}
