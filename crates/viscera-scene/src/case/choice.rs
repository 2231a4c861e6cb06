//! Names that may be left to the seed.

use schemars::{JsonSchema, Schema, json_schema};
use serde::{Deserialize, Serialize};
use viscera_core::Seed;

/// A name, or a list of them to draw one from.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a name in quotes, or a list of them")]
#[non_exhaustive]
pub enum Choice {
    /// Just this.
    One(String),
    /// Any of these, each as likely.
    Among(Vec<String>),
}

impl Choice {
    /// The names. A scene's resolved case has one for each choice.
    pub fn names(&self) -> &[String] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Among(names) => names,
        }
    }

    /// The name, once it has been drawn.
    pub(crate) fn first(&self) -> Option<&str> {
        self.names().first().map(String::as_str)
    }

    /// What to say if it is empty, or has a name that is not `known` under its `key`.
    pub(super) fn problem(&self, key: &str, known: &[&str]) -> Option<String> {
        let all = known.join(", ");
        if self.names().is_empty() {
            return Some(format!("the list under `{key}` is empty; name any of {all}"));
        }
        let stranger = self.names().iter().find(|name| !known.contains(&name.as_str()))?;
        Some(format!("no {key} is called {stranger:?}; it must be one of {all}"))
    }

    /// One of the names, unless there is none.
    pub(super) fn draw(&self, seed: Seed) -> Option<Self> {
        self.names().get(seed.rng().below(self.names().len())).cloned().map(Self::One)
    }
}

/// The schema of a choice among these `names`.
pub(super) fn one_or_several(names: &[&str]) -> Schema {
    json_schema!({ "anyOf": [{ "enum": names }, { "type": "array", "items": { "enum": names } }] })
}

impl From<&str> for Choice {
    fn from(name: &str) -> Self {
        Self::One(name.to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_is_drawn_about_equally_often() {
        let choice = Choice::Among(vec!["anterior".into(), "posterior".into()]);
        let first = (0..1000).filter(|&i| choice.draw(Seed::new(i)) == Some("anterior".into()));
        assert!((450..550).contains(&first.count()));
    }
}
