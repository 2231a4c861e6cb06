//! Which format a file's extension names.

use std::path::{Path, PathBuf};

use viscera_core::internal::has_extension;

use crate::Fault;

/// The formats that suit one call, each under its extension.
pub(crate) struct Formats<F: 'static> {
    /// The kind of data, with its article, for messages.
    pub(crate) kind: &'static str,
    pub(crate) by_extension: &'static [(&'static str, F)],
}

impl<F: Copy> Formats<F> {
    pub(crate) fn of(&self, path: &Path) -> Result<F, Fault> {
        let known = self.by_extension.iter().find(|(extension, _)| has_extension(path, extension));
        let unknown =
            || Fault::UnknownFormat { expected: self.kind, extensions: self.extensions() };
        known.map(|&(_, format)| format).ok_or_else(unknown)
    }

    pub(crate) fn extensions(&self) -> String {
        let dotted = self.by_extension.iter().map(|(extension, _)| format!(".{extension}"));
        dotted.collect::<Vec<_>>().join(" ")
    }
}

/// The name of the file that goes with `path` under another extension, in the same case.
pub(crate) fn sibling(path: &Path, extension: &str) -> PathBuf {
    let is_upper = path.extension().is_some_and(|own| own.to_ascii_uppercase() == own);
    let extension = if is_upper { extension.to_ascii_uppercase() } else { extension.to_owned() };
    Path::new(path.file_name().unwrap_or_default()).with_extension(extension)
}
