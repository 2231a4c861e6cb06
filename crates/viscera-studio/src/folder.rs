//! The files that the studio may touch: those in the case's folder, and those that the case named at the start.

use std::collections::BTreeSet;
use std::fs;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use serde_json::json;
use viscera::core::Progress;
use viscera::core::internal::has_extension;
use viscera::io::{read_file, read_text, safe_file_name, write_file};
use viscera::scene::internal::locate_files;
use viscera::scene::{Case, CaseError};

use crate::{Outcome, StudioError};

const NEW_CASE: &str = "case.toml";
/// Where uploads go, within the folder.
const UPLOADS: &str = "inputs";

/// The folder of a case.
#[derive(Debug, Clone)]
pub(crate) struct Folder {
    /// It is absolute, and has no symbolic link.
    pub(crate) path: PathBuf,
    /// The name of the case file that was asked for.
    pub(crate) case: Option<String>,
    /// Where that file, and those that it named, really lie.
    named: BTreeSet<PathBuf>,
}

impl Folder {
    /// The folder of `case`, or else the current one.
    pub(crate) fn open(case: Option<&Path>) -> Result<Self, StudioError> {
        let file = case.unwrap_or(Path::new(NEW_CASE));
        let refusal = |problem: String| StudioError::Path { path: file.to_owned(), problem };
        let name = file.file_name().and_then(|name| name.to_str()).filter(|it| is_case_name(it));
        let name =
            name.ok_or_else(|| refusal("name a case file, which ends in .toml".to_owned()))?;
        let path = std::path::absolute(file).and_then(|it| it.with_file_name("").canonicalize());
        let path =
            path.map_err(|error| refusal(format!("its folder cannot be opened: {error}")))?;

        let mut named = Vec::new();
        if case.is_some_and(Path::exists) {
            named = locate_files(&mut Case::read(file)?, &path);
            named.push(path.join(name));
        }
        let named = named.iter().filter_map(|file| real_path(file)).collect();
        Ok(Self { path, case: case.map(|_| name.to_owned()), named })
    }

    /// Whether `file` may be read because `header` names it.
    pub(crate) fn permits_companion(&self, header: &Path, file: &Path) -> bool {
        self.was_named(header) || self.holds(file)
    }

    /// The case that `text` is in this folder, unless it names a file that may not be read.
    pub(crate) fn case(&self, text: &str) -> Outcome<Case> {
        let mut case = text.parse()?;
        locate_files(&mut case, &self.path).iter().try_for_each(|it| self.file(it).map(drop))?;
        Ok(case)
    }

    /// The path of a file that may be touched.
    pub(crate) fn file(&self, name: impl AsRef<Path>) -> Outcome<PathBuf> {
        let path = self.path.join(name);
        if self.holds(&path) || self.was_named(&path) { Ok(path) } else { Err(outside(&path)) }
    }

    /// The path of a file or a folder within this one, from which no link leads out.
    fn tree(&self, name: impl AsRef<Path>) -> Outcome<PathBuf> {
        let path = self.path.join(name);
        if !self.holds(&path) {
            return Err(outside(&path));
        }
        for entry in fs::read_dir(&path).into_iter().flatten() {
            let entry = entry?;
            if entry.file_type()?.is_dir() {
                self.tree(entry.path())?;
            } else if !self.holds(&entry.path()) {
                return Err(outside(&entry.path()));
            }
        }
        Ok(path)
    }

    /// The text of the case file of this `name`, if there is one.
    pub(crate) fn read_case(&self, name: &str) -> Outcome<Option<String>> {
        let path = self.case_file(name)?;
        Ok(path.exists().then(|| read_text(path).map_err(CaseError::Read)).transpose()?)
    }

    pub(crate) fn write_case(&self, name: &str, text: &str) -> Outcome {
        Ok(write_file(self.case_file(name)?, text)?)
    }

    /// Where the scene of the case file of this `name` goes.
    pub(crate) fn scene_folder(&self, name: &str) -> Outcome<PathBuf> {
        let mut folder = self.case_file(name)?.with_extension("").into_os_string();
        folder.push("-scene");
        self.tree(folder)
    }

    /// A name for a new case, which no file has.
    pub(crate) fn free_case_name(&self) -> Option<String> {
        numbered(NEW_CASE).find(|name| self.path.join(name).symlink_metadata().is_err())
    }

    /// Keeps an upload, in a `group` if it is one of several, and returns its path from this folder. It
    /// replaces no file.
    pub(crate) fn keep(&self, group: Option<&str>, name: &str, bytes: &[u8]) -> Outcome<String> {
        let group = group.map(|group| safe_file_name(group) + "/").unwrap_or_default();
        for name in numbered(&safe_file_name(name)).map(|name| format!("{UPLOADS}/{group}{name}")) {
            let path = self.tree(&name)?;
            if !path.exists() {
                write_file(&path, bytes)?;
                return Ok(name);
            }
            if read_file(&path).is_ok_and(|earlier| earlier == bytes) {
                return Ok(name);
            }
        }
        Err("every name is taken".into())
    }

    /// A case for the segmentation at `path`, with paths that start from this folder.
    pub(crate) fn template(&self, path: &str, progress: &Progress) -> Outcome<String> {
        let text = Case::template(self.tree(path)?, progress)?;
        let quoted = json!(format!("{}{MAIN_SEPARATOR}", self.path.display())).to_string();
        Ok(text.replace(quoted.strip_suffix('"').unwrap_or(&quoted), "\""))
    }

    fn case_file(&self, name: &str) -> Outcome<PathBuf> {
        match is_case_name(name) {
            true => self.file(name),
            false => {
                Err(format!("{name:?} is no name for a case; give one such as {NEW_CASE}").into())
            }
        }
    }

    fn holds(&self, path: &Path) -> bool {
        real_path(path).is_some_and(|path| path.starts_with(&self.path))
    }

    fn was_named(&self, path: &Path) -> bool {
        real_path(path).is_some_and(|path| self.named.contains(&path))
    }
}

fn is_case_name(name: &str) -> bool {
    let path = Path::new(name);
    path.file_name() == Some(name.as_ref()) && has_extension(path, "toml")
}

fn outside(path: &Path) -> Box<dyn std::error::Error + Send + Sync> {
    let advice = "drop the file on the page, or name it in the case before the studio starts";
    format!("{} leads out of the case's folder; {advice}", path.display()).into()
}

/// Where `path` leads or would lead, with every link followed. A link to nothing leads nowhere.
fn real_path(path: &Path) -> Option<PathBuf> {
    let existing = path.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok())?;
    let rest = path.strip_prefix(existing).ok()?;
    let goes_up = rest.components().any(|it| it == std::path::Component::ParentDir);
    existing.canonicalize().ok().filter(|_| !goes_up).map(|it| it.join(rest))
}

/// `name`, and then the same with a number before its extensions.
fn numbered(name: &str) -> impl Iterator<Item = String> {
    let (stem, extensions) = name.split_at(name.find('.').unwrap_or(name.len()));
    let others = (2..u32::MAX).map(move |number| format!("{stem}-{number}{extensions}"));
    [name.to_owned()].into_iter().chain(others)
}
