//! Reading case files, with errors that point at the line.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::Deserialize;
use toml::de::{DeTable, Deserializer};

use viscera_core::OutOfRange;
use viscera_core::internal::has_extension;
use viscera_io::{ReadError, read_text_file};

use super::{Case, limits, own_names};
use crate::export::manifest::Manifest;
use crate::{FORMAT, LoadError};

/// Why a case cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CaseError {
    /// The file cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// The text is not a case.
    #[error("{}line {line}: {problem}", path.as_ref().map_or(String::new(), |path| format!("{}, ", path.display())))]
    #[non_exhaustive]
    Syntax {
        /// The file, if the text came from one.
        path: Option<PathBuf>,
        /// The line, counted from 1.
        line: usize,
        /// What is wrong there.
        problem: String,
    },
    /// The `scene.json` that was to give the case cannot be read.
    #[error(transparent)]
    Scene(#[from] LoadError),
    /// There is nothing to generate.
    #[error("the case has no organ; add an [[organ]] with a name and a source or a model")]
    NoOrgan,
    /// The view is given twice.
    #[error("give the view either `from` or `eye`")]
    View,
    /// A number of the scope is out of range.
    #[error(transparent)]
    Scope(OutOfRange),
    /// An organ's keys do not go together.
    #[error("organ {name:?}: {problem}")]
    #[non_exhaustive]
    Organ {
        /// The organ's name.
        name: String,
        /// What is wrong with it.
        problem: String,
    },
    /// One of the case's own tissues makes no sense.
    #[error("tissue {name:?}: {problem}")]
    #[non_exhaustive]
    Tissue {
        /// The tissue's name.
        name: String,
        /// What is wrong with it.
        problem: String,
    },
    /// One of the case's own kinds of lesion makes no sense.
    #[error("lesion {name:?}: {problem}")]
    #[non_exhaustive]
    Lesion {
        /// The kind's name.
        name: String,
        /// What is wrong with it.
        problem: String,
    },
    /// An attachment makes no sense, or does not fit its organs.
    #[error("attachment {name:?}: {problem}")]
    #[non_exhaustive]
    Attachment {
        /// The attachment's name.
        name: String,
        /// What is wrong with it.
        problem: String,
    },
    /// The abdomen makes no sense.
    #[error("abdomen: {problem}")]
    #[non_exhaustive]
    Abdomen {
        /// What is wrong with it.
        problem: String,
    },
    /// The case as a whole is over a limit, such as that on its organs.
    #[error(transparent)]
    TooLarge(#[from] OutOfRange),
}

impl Case {
    /// Reads a case file, or the resolved case in a `scene.json`. Paths in it are taken from its
    /// folder, and made absolute.
    ///
    /// # Errors
    /// If the file cannot be read or is no case. An unknown key is named with its line and the
    /// nearest known key.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, CaseError> {
        let path = path.as_ref();
        let mut case = if has_extension(path, "json") {
            Manifest::read(path)?.case
        } else {
            limits::check_file(path)?;
            let file = read_text_file(path)?;
            if file.is_guessed {
                check_code_page(path, &file.text)?;
            }
            parse(&file.text, Some(path))?
        };
        locate_files(&mut case, path.parent().unwrap_or(path));
        Ok(case)
    }
}

/// Parses the TOML of a case file. Paths in it stay as they are written.
impl FromStr for Case {
    type Err = CaseError;

    fn from_str(text: &str) -> Result<Self, CaseError> {
        parse(text, None)
    }
}

/// Refuses names and paths in a code page that is not Western, which would be read as other letters.
/// It shows by runs of letters beyond ASCII in a file that is not Unicode.
fn check_code_page(path: &Path, text: &str) -> Result<(), CaseError> {
    let is_foreign = |line: &str| {
        let is_high: Vec<bool> =
            line.chars().take_while(|&c| c != '#').map(|c| !c.is_ascii()).collect();
        is_high.windows(4).any(|run| run.iter().filter(|&&is_high| is_high).count() >= 3)
    };
    let Some(line) = text.lines().position(is_foreign) else { return Ok(()) };

    let problem = "its letters are in an unknown code page; save the file as UTF-8".to_owned();
    Err(CaseError::Syntax { path: Some(path.to_owned()), line: line + 1, problem })
}

/// Makes the paths of a `case` in this `folder` absolute, and returns them.
pub fn locate_files(case: &mut Case, folder: &Path) -> Vec<PathBuf> {
    let located = |file: &mut PathBuf| {
        *file = locate(folder, file);
        file.clone()
    };
    case.files_mut().map(located).collect()
}

/// The absolute path of `file`. A case written on Windows finds its files on any system.
fn locate(folder: &Path, file: &Path) -> PathBuf {
    let with_slashes = file.to_str().map(|text| folder.join(text.replace('\\', "/")));
    let path = with_slashes.filter(|path| path.exists()).unwrap_or_else(|| folder.join(file));
    std::path::absolute(&path).unwrap_or(path)
}

fn parse(text: &str, path: Option<&Path>) -> Result<Case, CaseError> {
    let at = |offset: usize, problem: String| CaseError::Syntax {
        path: path.map(Path::to_owned),
        line: 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count(),
        problem,
    };
    let located = |error: toml::de::Error| {
        at(error.span().map_or(0, |span| span.start), explain(error.message()))
    };
    limits::check_text(text.len())?;
    let mut table = DeTable::parse(text).map_err(located)?;
    // The format comes first, since a newer one may have keys that are unknown here.
    if let Some(format) = table.get_mut().remove("format") {
        let written = text.get(format.span()).unwrap_or_default();
        if written.parse() != Ok(FORMAT) {
            let problem = format!(
                "the case has format {written}, and this version of Viscera reads format {FORMAT}; upgrade it"
            );
            return Err(at(format.span().start, problem));
        }
    }
    own_names::move_aside(table.get_mut()).map_err(|(span, problem)| at(span.start, problem))?;
    let mut case = Case::deserialize(Deserializer::from(table)).map_err(located)?;
    case.check_limits()?;
    case.check_definitions()?;
    case.name_likenesses();
    Ok(case)
}

/// Puts a parser's message on one line, in the words of a case file.
fn explain(message: &str) -> String {
    let message = message.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut quoted = message.split('`').skip(1).step_by(2);
    let (written, known) = (quoted.next().unwrap_or_default(), quoted.collect::<Vec<_>>());
    let likeness = |name: &str| strsim::jaro_winkler(&written.to_lowercase(), name);
    let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest {
        Some(nearest) if message.starts_with("unknown field") => {
            format!("unknown key `{written}`; the nearest known key is `{nearest}`")
        }
        Some(_) if message.starts_with("unknown variant") => {
            format!("unknown value `{written}`; it must be one of {}", known.join(", "))
        }
        _ if message.contains("escape") => {
            format!("{message}; write a path with / or in 'single quotes'")
        }
        _ if message.contains("map, expected a sequence") => {
            "a list is needed here; write [[organ]] and [[organ.pathology]] in double brackets"
                .to_owned()
        }
        _ => message.replace("missing field", "missing key"),
    }
}
