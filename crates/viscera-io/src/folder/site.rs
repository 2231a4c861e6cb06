//! Moving a result into its folder file by file, under a journal that lets it be undone.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::STAGE;
use crate::{Fault, WriteError, write_file};

pub(super) const INCOMING: &str = "new";

/// What a commit moves. It is on the disk, as the journal, while the commit is under way.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Plan {
    pub(super) written: Vec<PathBuf>,
    pub(super) superseded: BTreeSet<PathBuf>,
}

/// A folder and its stage.
#[derive(Debug)]
pub(super) struct Site {
    pub(super) folder: PathBuf,
    /// Holds the incoming and outgoing files, the journal and the lock. It lies in the folder, or
    /// beside a folder that does not exist yet, so that no rename crosses file systems.
    pub(super) stage: PathBuf,
}

impl Site {
    pub(super) fn incoming(&self) -> PathBuf {
        self.stage.join(INCOMING)
    }

    pub(super) fn outgoing(&self) -> PathBuf {
        self.stage.join("old")
    }

    fn journal(&self) -> PathBuf {
        self.stage.join("journal.json")
    }

    /// Refuses a plan with a file that was never written, or whose place a folder has.
    pub(super) fn check(&self, plan: &Plan) -> Result<(), WriteError> {
        for name in &plan.written {
            let target = self.folder.join(name);
            fs::metadata(self.incoming().join(name)).map_err(|e| Fault::Io(e).writing(&target))?;
            if target.is_dir() {
                let taken = Fault::unsupported("a folder has that name; move it away");
                return Err(taken.writing(&target));
            }
        }
        Ok(())
    }

    /// Carries out `plan`. After an error, [`roll_back`](Self::roll_back) undoes it.
    pub(super) fn commit(&self, plan: &Plan) -> Result<(), Fault> {
        self.move_files(plan)?;
        fs::remove_file(self.journal())?;
        plan.superseded.iter().for_each(|name| self.remove_empty_parents(name));
        Ok(())
    }

    pub(super) fn move_files(&self, plan: &Plan) -> Result<(), Fault> {
        let journal = serde_json::to_vec(plan).map_err(io::Error::from)?;
        write_file(self.journal(), journal).map_err(|error| error.fault)?;
        for name in plan.written.iter().rev().chain(&plan.superseded) {
            move_if_present(name, &self.folder, &self.outgoing())?;
        }
        for name in &plan.written {
            move_if_present(name, &self.incoming(), &self.folder)?;
        }
        Ok(())
    }

    /// Undoes a commit that did not finish, in steps that are safe to repeat.
    pub(super) fn roll_back(&self) -> Result<(), Fault> {
        let Ok(journal) = fs::read(self.journal()) else { return Ok(()) };
        let plan: Plan = serde_json::from_slice(&journal).map_err(io::Error::from)?;
        let earlier = || plan.superseded.iter().chain(&plan.written);
        earlier().try_for_each(|name| self.require_inside(name))?;
        let (new, old) = (self.incoming(), self.outgoing());
        for name in plan.written.iter().rev().filter(|name| !new.join(name).exists()) {
            move_if_present(name, &self.folder, &new)?;
            self.remove_empty_parents(name);
        }
        earlier().try_for_each(|name| move_if_present(name, &old, &self.folder))?;
        Ok(fs::remove_file(self.journal())?)
    }

    pub(super) fn require_inside(&self, name: &Path) -> Result<(), Fault> {
        let is_plain = |part| matches!(part, Component::Normal(part) if part != STAGE);
        let through_link = subfolders(name).any(|parent| self.folder.join(parent).is_symlink());
        if name.as_os_str().is_empty() || !name.components().all(is_plain) || through_link {
            return Err(Fault::unsupported(
                "the name leads out of the output folder; avoid links and \"..\"",
            ));
        }
        Ok(())
    }

    pub(super) fn remove_empty_parents(&self, name: &Path) {
        // Removal fails, as it should, at the first folder that still holds something.
        subfolders(name).try_for_each(|parent| fs::remove_dir(self.folder.join(parent))).ok();
    }
}

/// The folders on the way to `name`, innermost first.
fn subfolders(name: &Path) -> impl Iterator<Item = &Path> {
    name.ancestors().skip(1).filter(|parent| !parent.as_os_str().is_empty())
}

pub(super) fn create_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

pub(super) fn move_if_present(name: &Path, from: &Path, to: &Path) -> io::Result<()> {
    let (from, to) = (from.join(name), to.join(name));
    if from.symlink_metadata().is_err() {
        return Ok(());
    }
    create_parent(&to)?;
    fs::rename(from, to)
}
