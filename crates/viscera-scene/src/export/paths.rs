//! The paths of a case's files as a scene's folder keeps them: relative to that folder, so that it
//! does not tell where a patient's files lie on the disk.

use std::path::{Component, Path, PathBuf};

use crate::Case;

impl Case {
    /// The case as it is stored in `folder`. The names of values, and paths that lead nowhere from the
    /// current folder, stay as they are.
    pub(crate) fn stored_in(&self, folder: &Path) -> Self {
        let (mut case, folder) = (self.clone(), real(folder));
        let is_file = |path: &&mut PathBuf| {
            !self.values.contains_key(*path) && (path.is_absolute() || path.exists())
        };
        case.files_mut()
            .filter(is_file)
            .for_each(|path| *path = relative(&real_file(path), &folder));
        case
    }

    /// The case that was stored in `folder`, with the absolute path of each file that is there.
    pub(crate) fn restored_from(mut self, folder: &Path) -> Self {
        for path in self.files_mut().filter(|path| path.is_relative() && folder.join(path).exists())
        {
            *path = real_file(&folder.join(&path));
        }
        self
    }
}

/// The absolute `path` without links and dots, as far as it exists.
fn real(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or(path.to_owned());
    let existing = path
        .ancestors()
        .find_map(|it| Some(it.canonicalize().ok()?.join(path.strip_prefix(it).ok()?)));
    existing.unwrap_or(path)
}

/// The same for a file, which keeps its own name even if it is a link: its extension tells its format.
fn real_file(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or(path.to_owned());
    path.parent()
        .zip(path.file_name())
        .map_or(path.clone(), |(folder, name)| real(folder).join(name))
}

/// The way from `folder` to `file`. Between two drives there is none, and the path stays.
fn relative(file: &Path, folder: &Path) -> PathBuf {
    let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    if shared == 0 { file.to_owned() } else { up.chain(file.components().skip(shared)).collect() }
}
