//! What can go wrong with a file.

use std::io;
use std::path::{Path, PathBuf};

/// A file that could not be read, and why.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {}: {fault}", on_one_line(path))]
#[non_exhaustive]
pub struct ReadError {
    /// The file that was asked for.
    pub path: PathBuf,
    /// What is wrong with it.
    #[source]
    pub fault: Fault,
}

/// A file or folder that could not be written, and why.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {fault}", on_one_line(path))]
#[non_exhaustive]
pub struct WriteError {
    /// The file or folder that was to be written.
    pub path: PathBuf,
    /// What stood in the way.
    #[source]
    pub fault: Fault,
}

/// The cause of a [`ReadError`] or a [`WriteError`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The operating system refused.
    #[error("{}", describe(.0))]
    Io(#[from] io::Error),
    /// The file's extension names no format that suits the call.
    #[error("its extension is not that of {expected}; use one of {extensions}")]
    #[non_exhaustive]
    UnknownFormat {
        /// The kind of data that the call handles.
        expected: &'static str,
        /// The extensions that it takes.
        extensions: String,
    },
    /// The file ends before the part that is named.
    #[error("the file is cut short in {0}; copy or export it again")]
    Truncated(String),
    /// The data breaks the rules of its format.
    #[error("{0}")]
    Malformed(String),
    /// The data is valid, but of a kind or in a variant that the call does not handle.
    #[error("{0}")]
    Unsupported(String),
    /// The data can be understood in more than one way.
    #[error("{0}")]
    Ambiguous(String),
    /// The data is larger than one of the [`limits`](crate::limits).
    #[error("{count} {what} are over the limit of {limit}; reduce or split the data")]
    #[non_exhaustive]
    OverLimit {
        /// What was counted.
        what: &'static str,
        /// How many there are, or are promised.
        count: u64,
        /// How many are allowed.
        limit: u64,
    },
}

impl Fault {
    pub(crate) fn malformed(message: impl Into<String>) -> Self {
        Self::Malformed(message.into())
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::Unsupported(message.into())
    }

    pub(crate) fn truncated(part: impl Into<String>) -> Self {
        Self::Truncated(part.into())
    }

    pub(crate) fn reading(self, path: &Path) -> ReadError {
        ReadError { path: path.to_owned(), fault: self }
    }

    pub(crate) fn writing(self, path: &Path) -> WriteError {
        WriteError { path: crate::folder::destination(path), fault: self }
    }
}

/// The error of a `fault` in what was to be written to `path`.
pub fn write_error(fault: Fault, path: &Path) -> WriteError {
    fault.writing(path)
}

/// Passes on the reason why another crate would not take a file's data.
pub(crate) fn refused(error: impl std::error::Error) -> Fault {
    Fault::Malformed(without_controls(&error.to_string()))
}

/// Quotes a piece of a file for a message, which must stay one short line whatever the file holds.
pub(crate) fn quote(text: impl AsRef<[u8]>) -> String {
    const SHOWN_BYTES: usize = 60;
    let text = text.as_ref();
    let shown = String::from_utf8_lossy(&text[..text.len().min(SHOWN_BYTES)]);
    let ellipsis = if text.len() > SHOWN_BYTES { "..." } else { "" };
    format!("\"{}{ellipsis}\"", without_controls(&shown))
}

pub(crate) fn without_controls(text: &str) -> String {
    text.replace(char::is_control, "?")
}

fn on_one_line(path: &Path) -> String {
    without_controls(&path.to_string_lossy())
}

fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder; check the path".to_owned(),
        io::ErrorKind::StorageFull => "the disk is full; free some space".to_owned(),
        io::ErrorKind::OutOfMemory => "there is not enough memory; reduce the data".to_owned(),
        io::ErrorKind::QuotaExceeded => "the disk quota is used up; free some space".to_owned(),
        _ => error.to_string().to_lowercase(),
    }
}
