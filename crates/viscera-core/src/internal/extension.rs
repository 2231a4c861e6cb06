//! The extensions of file names.

use std::path::Path;

/// Whether the name ends, in any case, in `extension`, which is given in lower case and may have
/// several parts.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    name.strip_suffix(extension).is_some_and(|stem| stem.ends_with('.'))
}
