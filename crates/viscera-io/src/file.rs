//! Whole files, in and out.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use crate::ending::Writing;
use crate::{Fault, ReadError, WriteError, limits};

/// Reads all the bytes of a file.
///
/// # Errors
/// If it is missing, not a regular file, or over [`limits::FILE_BYTES`].
pub fn read_file(path: impl AsRef<Path>) -> Result<Vec<u8>, ReadError> {
    let path = path.as_ref();
    read_at_most(path, limits::FILE_BYTES).map_err(|fault| fault.reading(path))
}

/// Writes a file whole or not at all, and creates the folders that lead to it.
///
/// The bytes go to a temporary file beside it, which takes its name once they are on the disk. A
/// symbolic link is followed, and a file that is replaced hands on its permissions.
///
/// # Errors
/// If the file system refuses. An earlier file of that name is then as it was.
pub fn write_file(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<(), WriteError> {
    write_together(&[(path.as_ref(), bytes.as_ref())])
}

/// Writes the files of a format that has several. None is replaced until all are on the disk.
pub(crate) fn write_together(files: &[(&Path, &[u8])]) -> Result<(), WriteError> {
    let mut drafts = Vec::new();
    for &(path, bytes) in files {
        drafts.push((path, Draft::write(path, bytes).map_err(|fault| fault.writing(path))?));
    }
    for (path, draft) in drafts {
        fs::rename(&draft.temporary, &draft.target).map_err(|e| Fault::Io(e).writing(path))?;
    }
    Ok(())
}

/// A file's next contents under a temporary name, removed on drop unless they were renamed.
struct Draft {
    temporary: PathBuf,
    target: PathBuf,
    _writing: Writing,
}

impl Draft {
    fn write(path: &Path, bytes: &[u8]) -> Result<Self, Fault> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let earlier = fs::metadata(&target).ok();
        if let Some(earlier) = &earlier {
            require_regular(earlier)?;
        }
        let folder = target.parent().unwrap_or(Path::new(""));
        let _writing = Writing::begin()?;
        fs::create_dir_all(folder)?;
        let (temporary, mut file) = create_temporary(folder)?;
        let draft = Self { temporary, target, _writing };
        file.write_all(bytes)?;
        if let Some(earlier) = earlier {
            // Some file systems have no permissions to set.
            file.set_permissions(earlier.permissions()).ok();
        }
        file.sync_all()?;
        Ok(draft)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        fs::remove_file(&self.temporary).ok();
    }
}

fn create_temporary(folder: &Path) -> io::Result<(PathBuf, File)> {
    static SERIAL: AtomicU64 = AtomicU64::new(0);
    loop {
        let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
        let path = folder.join(format!(".viscera-{}-{serial}.tmp", std::process::id()));
        match File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            result => return result.map(|file| (path, file)),
        }
    }
}

fn require_regular(metadata: &fs::Metadata) -> Result<(), Fault> {
    if metadata.is_file() {
        return Ok(());
    }
    let kind = if metadata.is_dir() { "a folder" } else { "a device or a pipe" };
    Err(Fault::unsupported(format!("it is {kind}; name a file")))
}

pub(crate) fn read_at_most(path: &Path, limit: u64) -> Result<Vec<u8>, Fault> {
    let metadata = fs::metadata(path)?;
    require_regular(&metadata)?;
    if metadata.len() > limit {
        return Err(Fault::OverLimit { what: "bytes", count: metadata.len(), limit });
    }
    let mut bytes = allocate(metadata.len() as usize)?;
    File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Reads a file that is to hold data, and names the two commonest ways of holding none.
pub(crate) fn read_data(path: &Path) -> Result<Vec<u8>, Fault> {
    let bytes = read_at_most(path, limits::FILE_BYTES)?;
    if bytes.is_empty() {
        return Err(Fault::malformed("the file is empty; copy or export it again"));
    }
    if bytes.starts_with(b"version https://git-lfs") {
        return Err(Fault::malformed("it is a Git LFS pointer; fetch the data with git lfs pull"));
    }
    Ok(bytes)
}

/// An empty vector with room for `count` items, or an error where the machine has no such room.
pub(crate) fn allocate<T>(count: usize) -> Result<Vec<T>, Fault> {
    let mut items = Vec::new();
    items.try_reserve_exact(count).map_err(io::Error::from)?;
    Ok(items)
}

/// Makes room for `count` more `items`, or gives an error where the machine has no such room.
pub(crate) fn reserve<T>(items: &mut Vec<T>, count: usize) -> Result<(), Fault> {
    Ok(items.try_reserve(count).map_err(io::Error::from)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_replaced_and_nothing_is_left_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new folder/foie é.txt");
        write_file(&path, "first").unwrap();
        write_file(&path, "second").unwrap();
        assert_eq!(read_file(&path).unwrap(), b"second");
        assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
    }

    #[test]
    fn no_file_of_a_pair_changes_if_the_other_cannot_be_written() {
        let folder = tempfile::tempdir().unwrap();
        let (first, second) = (folder.path().join("a"), folder.path().join("b"));
        write_file(&first, "earlier").unwrap();
        fs::create_dir(&second).unwrap();
        let error = write_together(&[(&first, b"1"), (&second, b"2")]).unwrap_err();
        assert!(error.to_string().ends_with("it is a folder; name a file"));
        assert_eq!(read_file(&first).unwrap(), b"earlier");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[cfg(unix)]
    #[test]
    fn a_symbolic_link_is_written_through() {
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("file"), folder.path().join("link"));
        write_file(&file, "earlier").unwrap();
        std::os::unix::fs::symlink(&file, &link).unwrap();
        write_file(&link, "later").unwrap();
        assert_eq!(read_file(&file).unwrap(), b"later");
    }
}
