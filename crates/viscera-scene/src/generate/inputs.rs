//! The files that a case names, and the values that a program gives in their place.

use std::collections::{BTreeMap, VecDeque};
use std::fmt::{self, Write as _};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use viscera_io::{AnyFile, Contents, ImageFile, ReadError, read_any_file, read_image};

use super::Log;
use crate::{Case, OrganError};

/// This many of the files that were read last stay in memory, so that the labels of one volume need
/// one reading, and the masks of a folder never are in memory together.
const RECENT_FILES: usize = 2;

/// What a program gave in place of a file.
#[derive(Clone, PartialEq)]
pub(crate) struct Value {
    file: Arc<AnyFile>,
    fingerprint: String,
}

/// All that a case names, each with a fingerprint that is taken once.
#[derive(Debug)]
pub(crate) struct Inputs {
    /// `None` for a file that cannot be read.
    fingerprints: BTreeMap<PathBuf, Option<String>>,
    values: BTreeMap<PathBuf, Value>,
    recent: Mutex<VecDeque<(PathBuf, Arc<AnyFile>)>>,
}

/// One file or value. As the input of a stage it is known by its path and its fingerprint.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) path: &'a Path,
    inputs: &'a Inputs,
}

impl Value {
    pub(crate) fn new(contents: Contents) -> Self {
        let mut hash = Fnv::default();
        write!(hash, "{contents:?}").expect("hashing cannot fail");
        Self { file: Arc::new(contents.into()), fingerprint: hash.to_string() }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.file.contents.description(), self.fingerprint)
    }
}

impl Inputs {
    pub(crate) fn of(case: &Case) -> Self {
        let mut fingerprints = BTreeMap::new();
        for path in case.clone().files_mut().map(|path| &*path) {
            fingerprints.entry(path.clone()).or_insert_with(|| match case.values.get(path) {
                Some(value) => Some(value.fingerprint.clone()),
                None => fingerprint(path),
            });
        }
        Self { fingerprints, values: case.values.clone(), recent: Mutex::default() }
    }

    /// The fingerprints in the order of the case once it is `resolved`, as `scene.json` keeps them.
    pub(crate) fn fingerprints(&self, resolved: &Case) -> Vec<Option<String>> {
        resolved.clone().files_mut().map(|path| self.fingerprints[path].clone()).collect()
    }

    pub(crate) fn get<'a>(&'a self, path: &'a Path) -> Input<'a> {
        Input { path, inputs: self }
    }

    /// Frees the files that were read last.
    pub(crate) fn close(&self) {
        self.recent.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }
}

impl Input<'_> {
    pub(crate) fn exists(&self) -> bool {
        self.value().is_some() || self.path.exists()
    }

    pub(crate) fn file(&self) -> Result<Arc<AnyFile>, ReadError> {
        let recent = || self.inputs.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let remembered = recent().iter().find(|(path, _)| path == self.path).map(|it| it.1.clone());
        if let Some(file) = self.value().cloned().or(remembered) {
            return Ok(file);
        }
        // No lock is held here, since a reader may hand its thread to another organ's stage.
        let file = Arc::new(read_any_file(self.path)?);
        let mut recent = recent();
        recent.push_front((self.path.to_owned(), file.clone()));
        recent.truncate(RECENT_FILES);
        Ok(file)
    }

    pub(crate) fn image(&self, log: &mut Log) -> Result<ImageFile, OrganError> {
        let image = match self.value().map(|file| &file.contents) {
            Some(Contents::Image(image)) => image.clone(),
            Some(other) => {
                let (path, found) = (self.path.to_owned(), other.description());
                return Err(OrganError::NoImage { path, found });
            }
            None => read_image(self.path)?,
        };
        self.warn(&image.warnings, log);
        Ok(image)
    }

    /// Logs the `warnings` of its reader under its name. A scene records no folder.
    pub(crate) fn warn(&self, warnings: &[String], log: &mut Log) {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        log.warnings.extend(warnings.iter().map(|it| format!("{}: {it}", name.escape_debug())));
    }

    fn value(&self) -> Option<&Arc<AnyFile>> {
        self.inputs.values.get(self.path).map(|value| &value.file)
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {:?}", self.path, self.inputs.fingerprints.get(self.path))
    }
}

fn fingerprint(path: &Path) -> Option<String> {
    let mut file = path.is_file().then(|| std::fs::File::open(path).ok())??;
    let mut hash = Fnv::default();
    io::copy(&mut file, &mut hash).ok()?;
    Some(hash.to_string())
}

/// The 64-bit FNV-1a hash. It tells that an input has changed, and is no signature.
struct Fnv(u64);

impl Fnv {
    fn absorb(&mut self, bytes: &[u8]) {
        const PRIME: u64 = 0x0100_0000_01b3;
        self.0 =
            bytes.iter().fold(self.0, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(PRIME));
    }
}

impl Default for Fnv {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl io::Write for Fnv {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.absorb(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl fmt::Write for Fnv {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.absorb(text.as_bytes());
        Ok(())
    }
}

impl fmt::Display for Fnv {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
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
