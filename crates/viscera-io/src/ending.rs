//! Ending the process at any moment without leaving anything temporary behind.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io};

/// How many steps are changing the disk, or [`STOPPED`].
static WRITINGS: AtomicUsize = AtomicUsize::new(0);
const STOPPED: usize = usize::MAX;

/// The folders that hold only results which are not yet committed.
static STAGES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Held during a short step that changes the disk, and must not be broken off.
#[derive(Debug)]
pub(crate) struct Writing(());

impl Writing {
    pub(crate) fn begin() -> io::Result<Self> {
        let begun = WRITINGS.try_update(Ordering::SeqCst, Ordering::SeqCst, |it| it.checked_add(1));
        begun.map(|_| Self(())).map_err(|_| io::Error::other("the program is ending"))
    }
}

impl Drop for Writing {
    fn drop(&mut self) {
        WRITINGS.fetch_sub(1, Ordering::SeqCst);
    }
}

/// Says whether `stage` is to be removed if the process ends now.
pub(crate) fn set_disposable(stage: &Path, is_disposable: bool) {
    let mut stages = stages();
    stages.retain(|other| other != stage);
    stages.extend(is_disposable.then(|| stage.to_owned()));
}

/// Refuses all further writing and discards what is staged, unless a step of writing is under way.
/// Returns whether it has, after which the process should end.
pub fn stop_writing() -> bool {
    let is_stopped =
        WRITINGS.compare_exchange(0, STOPPED, Ordering::SeqCst, Ordering::SeqCst).is_ok();
    if is_stopped {
        stages().iter().for_each(|stage| drop(fs::remove_dir_all(stage)));
    }
    is_stopped
}

fn stages() -> MutexGuard<'static, Vec<PathBuf>> {
    STAGES.lock().unwrap_or_else(PoisonError::into_inner)
}
