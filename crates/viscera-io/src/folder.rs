//! A set of files that appears whole or not at all.

mod site;
#[cfg(target_os = "linux")]
mod stand_in;

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use crate::ending::{Writing, set_disposable};
use crate::{Fault, WriteError, write_file};
use site::{Plan, Site, create_parent};

const STAGE: &str = ".viscera-staging";
const LOCK: &str = "lock";

/// Collects the files of one result out of sight, then moves them into their folder together.
///
/// Until [`commit`](Self::commit) succeeds the folder holds what it held before, and files in it
/// that are neither written nor [superseded](Self::supersede) stay.
///
/// A new folder appears by one rename. On Linux one that exists changes in one step too, if its
/// file system can exchange two folders, its parent can be written, and it holds at most 10,000
/// other entries. Otherwise the earlier files leave, last written first, and then the new ones enter
/// in the order written. Write an index such as `scene.json` last: it is then there only while all
/// that it lists is. Should the process be killed between those renames, the next `StagedFolder`
/// for that folder puts the earlier files back.
///
/// ```
/// # let parent = tempfile::tempdir()?;
/// # let folder = parent.path().join("scene");
/// let mut staged = viscera_io::StagedFolder::new(&folder)?;
/// staged.write("liver/body.json", "{}")?;
/// staged.write("scene.json", "{}")?;
/// assert!(!folder.exists());
/// staged.commit()?;
/// assert!(folder.join("liver/body.json").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct StagedFolder {
    site: Site,
    plan: Plan,
    /// Tells a stage in use from one that a killed process left.
    _lock: File,
}

impl StagedFolder {
    /// Prepares to write into `folder`, which need not exist.
    ///
    /// # Errors
    /// If `folder` is a file, cannot be written to, or is being written by another run.
    pub fn new(folder: impl AsRef<Path>) -> Result<Self, WriteError> {
        let folder = folder.as_ref();
        Self::open(folder).map_err(|fault| fault.writing(folder))
    }

    fn open(folder: &Path) -> Result<Self, Fault> {
        let stage = match hidden_sibling(folder, STAGE) {
            Some(sibling) if !folder.exists() => sibling,
            _ if folder.is_file() => return Err(Fault::unsupported("it is a file; name a folder")),
            _ => folder.join(STAGE),
        };
        let _writing = Writing::begin()?;
        fs::create_dir_all(&stage)?;
        let lock = File::create(stage.join(LOCK))?;
        // Any other error means a file system without locks, where the run goes ahead unguarded.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            let busy = "another run is writing to it; wait for that run or choose another folder";
            return Err(io::Error::new(io::ErrorKind::ResourceBusy, busy).into());
        }
        let site = Site { folder: folder.to_owned(), stage };
        let staged = Self { site, plan: Plan::default(), _lock: lock };
        staged.site.roll_back()?;
        for side in [staged.site.incoming(), staged.site.outgoing()] {
            if side.exists() {
                fs::remove_dir_all(&side)?;
            }
            fs::create_dir(side)?;
        }
        set_disposable(&staged.site.stage, true);
        Ok(staged)
    }

    /// Adds the file `name`, relative to the folder, and returns where to write it meanwhile.
    ///
    /// # Errors
    /// If `name` could lead out of the folder.
    pub fn path(&mut self, name: impl AsRef<Path>) -> Result<PathBuf, WriteError> {
        let name = name.as_ref();
        let path = self.site.incoming().join(name);
        let prepare = || {
            self.site.require_inside(name)?;
            let _writing = Writing::begin()?;
            Ok(create_parent(&path)?)
        };
        prepare().map_err(|fault: Fault| fault.writing(&self.site.folder.join(name)))?;
        self.plan.written.retain(|earlier| earlier != name);
        self.plan.written.push(name.to_owned());
        Ok(path)
    }

    /// Adds the file `name`, relative to the folder, with these contents.
    ///
    /// # Errors
    /// If `name` could lead out of the folder, or the file system refuses.
    pub fn write(
        &mut self,
        name: impl AsRef<Path>,
        bytes: impl AsRef<[u8]>,
    ) -> Result<(), WriteError> {
        write_file(self.path(name)?, bytes)
    }

    /// Marks `name` as a file of an earlier result, to go when this one is committed, along with
    /// any subfolder that this empties. A name that is not that of a file inside the folder is
    /// ignored, so the names may come from an index that anyone could have edited.
    pub fn supersede(&mut self, name: impl AsRef<Path>) {
        let name = name.as_ref();
        if self.site.require_inside(name).is_ok() && self.site.folder.join(name).is_file() {
            self.plan.superseded.insert(name.to_owned());
        }
    }

    /// Moves the files into the folder. Dropping without this discards them.
    ///
    /// # Errors
    /// If one cannot be moved. The folder then holds what it held before.
    pub fn commit(self) -> Result<(), WriteError> {
        let _writing =
            Writing::begin().map_err(|error| Fault::Io(error).writing(&self.site.folder))?;
        // From here on the stage may hold the earlier files. It is dropped before the writing ends.
        set_disposable(&self.site.stage, false);
        self.move_in()
    }

    fn move_in(self) -> Result<(), WriteError> {
        let Self { site, plan, .. } = &self;
        if !site.folder.exists() {
            let moved = fs::rename(site.incoming(), &site.folder);
            return moved.map_err(|error| Fault::Io(error).writing(&site.folder));
        }
        site.check(plan)?;
        #[cfg(target_os = "linux")]
        if let Ok(stand_in) = stand_in::StandIn::enter(site, plan) {
            return stand_in.commit(plan).map_err(|fault| fault.writing(&site.folder));
        }
        site.commit(plan).map_err(|fault| fault.writing(&site.folder))
    }
}

impl Drop for StagedFolder {
    fn drop(&mut self) {
        // If the earlier files cannot be put back, the stage keeps them for the next attempt.
        if self.site.roll_back().is_ok() {
            fs::remove_dir_all(&self.site.stage).ok();
        }
        set_disposable(&self.site.stage, false);
    }
}

/// `.NAME` with `suffix`, beside the folder `NAME`.
fn hidden_sibling(folder: &Path, suffix: &str) -> Option<PathBuf> {
    let name = OsString::from_iter([".".as_ref(), folder.file_name()?, suffix.as_ref()]);
    Some(folder.with_file_name(name))
}

/// Where a file in a stage is bound for, which is how its user knows it. Any other path is kept.
pub(crate) fn destination(path: &Path) -> PathBuf {
    let unstaged = path.ancestors().find_map(|stage| {
        let name = path.strip_prefix(stage.join(site::INCOMING)).ok()?;
        let folder = match stage.file_name()?.to_str()?.strip_suffix(STAGE)? {
            "" => stage.parent()?.to_owned(),
            hidden => stage.with_file_name(hidden.strip_prefix('.')?),
        };
        Some(folder.join(name))
    });
    unstaged.unwrap_or_else(|| path.to_owned())
}

#[cfg(test)]
mod tests;
