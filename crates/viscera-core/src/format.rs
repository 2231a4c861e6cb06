//! What can be wrong with a file in one of Viscera's own formats.

/// Why a text is not a file of the format that it was read as.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// It is something else.
    #[error("this is not {expected}: {cause}")]
    #[non_exhaustive]
    Foreign {
        /// What it was read as, such as "a shape model".
        expected: &'static str,
        /// How that shows.
        cause: String,
    },
    /// A later version of Viscera wrote it.
    #[error(
        "this is {expected} of format {found}, and this version reads format {known}; use a newer Viscera"
    )]
    #[non_exhaustive]
    Newer {
        /// What it was read as.
        expected: &'static str,
        /// The file's `"format"`.
        found: u64,
        /// The newest format that this version reads.
        known: u64,
    },
    /// It is cut short, lacks something, or contradicts itself.
    #[error("this is {expected} that is damaged: {cause}; copy or write it again")]
    #[non_exhaustive]
    Damaged {
        /// What it was read as.
        expected: &'static str,
        /// What is wrong.
        cause: String,
    },
}
