//! Changes to the text of a case, which leave its comments and its layout as they are.

mod insertion;
mod removal;

use serde::Deserialize;
use serde_json::Value;

use crate::Outcome;

const NO_SUCH_KEY: &str = "the case has no such table or list";

/// Gives a key its value, or adds a table at the end of a list. `null` removes either.
#[derive(Debug, Deserialize)]
pub(crate) struct Edit {
    pub(crate) path: Vec<Step>,
    pub(crate) value: Value,
}

/// One step from a table or a list to what it holds.
#[derive(Debug, Deserialize)]
#[serde(untagged)]
pub(crate) enum Step {
    Key(String),
    Place(usize),
}

/// `text` after the `edits`.
pub(crate) fn edited(text: &str, edits: &[Edit]) -> Outcome<String> {
    let apply = |text: String, Edit { path, value }: &Edit| match value {
        Value::Null => removal::remove(&text, path),
        value => insertion::set(&text, path, value),
    };
    let edited = edits.iter().try_fold(text.replace("\r\n", "\n"), apply)?;
    Ok(if text.contains("\r\n") { edited.replace('\n', "\r\n") } else { edited })
}
