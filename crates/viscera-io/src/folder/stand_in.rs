//! Changing a folder that exists in one step.
//!
//! A stand-in, made of hard links, shows the folder as it is to become. The two change places
//! atomically, the files are moved in the folder while it is out of sight, and the two change back.
//! So its name always leads to a whole result, and it stays the folder that a shell may be in.

use std::collections::BTreeSet;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use rustix::fs::{CWD, RenameFlags, renameat_with};

use super::site::{Plan, Site, create_parent, move_if_present};
use super::{LOCK, STAGE, hidden_sibling};
use crate::Fault;

/// A folder with more entries beside the result is someone's working space, and too slow to mirror.
const MAX_OTHER_ENTRIES: usize = 10_000;

/// A stand-in that has taken a folder's place.
pub(super) struct StandIn {
    place: PathBuf,
    /// Where the stand-in is built, and where the folder is while they have changed places.
    pub(super) aside: Site,
    /// The files that the stand-in was made of.
    inodes: BTreeSet<u64>,
}

impl StandIn {
    /// Puts a stand-in in the place of the site's folder, or leaves all as it was.
    pub(super) fn enter(site: &Site, plan: &Plan) -> io::Result<Self> {
        let place = fs::canonicalize(&site.folder)?;
        let aside = hidden_sibling(&place, ".viscera-aside");
        let aside = aside.filter(|_| site.stage.parent() == Some(&site.folder));
        let aside = aside.ok_or(io::ErrorKind::Unsupported)?;
        if aside.exists() {
            // A killed run left it. Each of its files is superseded, or has a link in the folder.
            fs::remove_dir_all(&aside)?;
        }
        let aside = Site { stage: aside.join(STAGE), folder: aside };
        let mut stand_in = Self { place, aside, inodes: BTreeSet::new() };
        if let Err(error) = stand_in.build(site, plan).and_then(|()| stand_in.change_places()) {
            fs::remove_dir_all(&stand_in.aside.folder).ok();
            return Err(error);
        }
        Ok(stand_in)
    }

    /// Carries out `plan` in the folder, and brings that back.
    pub(super) fn commit(self, plan: &Plan) -> Result<(), Fault> {
        let outcome = self.aside.commit(plan);
        let is_whole = outcome.is_ok() || self.aside.roll_back().is_ok();
        if !is_whole || self.change_places().is_err() {
            // The stand-in stays, and it holds the new result.
            return Ok(());
        }
        if self.hand_over_newcomers().is_ok() {
            fs::remove_dir_all(&self.aside.folder).ok();
        }
        outcome
    }

    fn build(&mut self, site: &Site, plan: &Plan) -> io::Result<()> {
        let leaving = BTreeSet::from_iter(plan.written.iter().chain(&plan.superseded).cloned());
        let folder = fs::metadata(&self.place)?;
        fs::create_dir(&self.aside.folder)?;
        fs::set_permissions(&self.aside.folder, folder.permissions())?;
        for (name, entry) in entries(&self.place, leaving.len() + MAX_OTHER_ENTRIES)? {
            if entry.dev() != folder.dev() && entry.is_dir() {
                return Err(io::ErrorKind::CrossesDevices.into());
            } else if entry.is_dir() {
                fs::create_dir(self.aside.folder.join(&name))?;
                fs::set_permissions(self.aside.folder.join(&name), entry.permissions())?;
            } else if !leaving.contains(&name) {
                self.link(&self.place.join(&name), &name)?;
            }
        }
        for name in &plan.written {
            self.link(&site.incoming().join(name), name)?;
        }
        plan.superseded.iter().for_each(|name| self.aside.remove_empty_parents(name));
        // Another run that comes meanwhile must find the lock taken.
        self.link(&site.stage.join(LOCK), &Path::new(STAGE).join(LOCK))
    }

    fn link(&mut self, file: &Path, name: &Path) -> io::Result<()> {
        let link = self.aside.folder.join(name);
        create_parent(&link)?;
        fs::hard_link(file, &link)?;
        self.inodes.insert(link.symlink_metadata()?.ino());
        Ok(())
    }

    fn change_places(&self) -> io::Result<()> {
        Ok(renameat_with(CWD, &self.place, CWD, &self.aside.folder, RenameFlags::EXCHANGE)?)
    }

    /// Moves into the folder the files that others made in the stand-in while it had the name.
    fn hand_over_newcomers(&self) -> io::Result<()> {
        for (name, entry) in entries(&self.aside.folder, usize::MAX)? {
            if !entry.is_dir() && !self.inodes.contains(&entry.ino()) {
                move_if_present(&name, &self.aside.folder, &self.place)?;
            }
        }
        Ok(())
    }
}

/// All that is under `root` but its stage, by relative name, each folder before its contents.
fn entries(root: &Path, limit: usize) -> io::Result<Vec<(PathBuf, fs::Metadata)>> {
    let (mut found, mut pending) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(folder) = pending.pop() {
        for entry in fs::read_dir(root.join(&folder))? {
            let entry = entry?;
            let (name, metadata) = (folder.join(entry.file_name()), entry.metadata()?);
            if found.len() == limit {
                return Err(io::ErrorKind::TooManyLinks.into());
            }
            if name != Path::new(STAGE) {
                pending.extend(metadata.is_dir().then(|| name.clone()));
                found.push((name, metadata));
            }
        }
    }
    Ok(found)
}
