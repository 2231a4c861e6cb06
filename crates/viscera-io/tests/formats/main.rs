//! Every format through the public API: files as other tools write them, round trips, and damage.

// The helpers of tests may panic as tests do.
#![expect(clippy::unwrap_used)]

mod fuzzer;
mod gltf_scenes;
mod headers;
mod images;
mod mesh_notes;
mod mesh_samples;
mod meshes;
mod mutations;
mod refusals;
mod round_trips;
mod tiff_writer;
mod tiffs;
mod volume_samples;
mod volumes;

use std::io::Write;
use std::path::PathBuf;

use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};
use viscera_io::{Contents, ReadError, read_any};

/// A file's name and bytes.
type Sample = (&'static str, Vec<u8>);

/// A temporary folder with a space and an accent in its name.
struct Folder(tempfile::TempDir);

impl Folder {
    /// The folder holds the companion files that samples refer to.
    fn new() -> Self {
        let folder = Self(tempfile::Builder::new().prefix("données de test").tempdir().unwrap());
        for (name, bytes) in
            mesh_samples::companions().into_iter().chain(volume_samples::companions())
        {
            folder.put(name, bytes);
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn put(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        // Writing over a file makes some file systems flush it, which is slow.
        std::fs::remove_file(self.path(name)).ok();
        std::fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    fn read(&self, name: &str, bytes: impl AsRef<[u8]>) -> Result<Contents, ReadError> {
        read_any(self.put(name, bytes))
    }
}

/// Joins pieces of text and bytes.
macro_rules! bytes {
    ($($piece:expr),* $(,)?) => { [$(AsRef::<[u8]>::as_ref(&$piece)),*].concat() };
}
use bytes;

fn packed<T, const N: usize>(
    values: impl IntoIterator<Item = T>,
    encode: fn(T) -> [u8; N],
) -> Vec<u8> {
    values.into_iter().flat_map(encode).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
