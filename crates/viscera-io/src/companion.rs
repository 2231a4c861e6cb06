//! Files that other files name, such as the voxels of a header or the buffers of a glTF document.

use std::cell::RefCell;
use std::path::Path;

use crate::error::quote;
use crate::file::read_at_most;
use crate::{Fault, ReadError, limits};

/// Whether a header, which is the first path, may have the second read.
type Permission = Box<dyn Fn(&Path, &Path) -> bool>;

thread_local! {
    static PERMISSION: RefCell<Option<Permission>> = const { RefCell::new(None) };
}

/// From now on, this thread reads a file that a header names only if `permits(header, file)`. It is
/// for a program that opens files which it must not trust.
pub fn restrict_companions(permits: impl Fn(&Path, &Path) -> bool + 'static) {
    PERMISSION.set(Some(Box::new(permits)));
}

/// Lets `header` name `file`, unless this thread is restricted.
///
/// # Errors
/// If [`restrict_companions`] does not permit it.
pub fn check_companion(header: &Path, file: &Path) -> Result<(), ReadError> {
    require_permission(header, file).map_err(|fault| fault.reading(file))
}

/// Reads the file that `header` refers to as `name`.
pub(crate) fn read_companion(header: &Path, name: impl AsRef<Path>) -> Result<Vec<u8>, Fault> {
    let (name, file) = (name.as_ref(), header.with_file_name(name.as_ref()));
    let bytes =
        require_permission(header, &file).and_then(|()| read_at_most(&file, limits::FILE_BYTES));
    bytes.map_err(|fault| {
        let name = quote(name.as_os_str().as_encoded_bytes());
        Fault::malformed(format!("it needs the file {name}, but {fault}"))
    })
}

fn require_permission(header: &Path, file: &Path) -> Result<(), Fault> {
    match PERMISSION.with_borrow(|it| it.as_ref().is_none_or(|permits| permits(header, file))) {
        true => Ok(()),
        false => Err(Fault::unsupported("it lies outside the folder that may be read")),
    }
}
