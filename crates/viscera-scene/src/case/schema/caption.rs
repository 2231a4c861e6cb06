//! What the schema says of a key beyond its type, so that a form can be made from it. None of it validates.

use serde::Serialize;
use serde_json::{Value, json};

/// The annotations of one key.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Caption {
    #[serde(skip)]
    key: &'static str,
    title: &'static str,
    #[serde(rename = "x-unit")]
    unit: Option<&'static str>,
    /// The values that patients or instruments commonly have.
    #[serde(rename = "x-plausible")]
    plausible: Option<[f64; 2]>,
    /// The finest difference that matters.
    #[serde(rename = "x-step")]
    step: Option<f64>,
    /// What holds if it is left out.
    #[serde(rename = "default")]
    usual: Option<f64>,
    /// What its value names or is: `organs`, `tissues`, `kinds`, `sites`, `photograph`, `file` or `crop`.
    #[serde(rename = "x-holds")]
    holds: Option<&'static str>,
    /// It has a use only if one of these is so in its table: `key`, `!key`, `key=value` or `!key=value`.
    #[serde(rename = "x-needs")]
    needs: Option<&'static [&'static str]>,
    /// What its values, or the places of its list, are called.
    #[serde(rename = "x-labels")]
    labels: Option<&'static [&'static str]>,
}

/// A heading, and the keys under it.
pub(super) type Section = (&'static str, &'static [Caption]);

pub(super) const fn key(key: &'static str, title: &'static str) -> Caption {
    Caption {
        key,
        title,
        unit: None,
        plausible: None,
        step: None,
        usual: None,
        holds: None,
        needs: None,
        labels: None,
    }
}

impl Caption {
    pub(super) const fn unit(self, unit: &'static str) -> Self {
        Self { unit: Some(unit), ..self }
    }

    pub(super) const fn plausible(self, least: f64, most: f64) -> Self {
        Self { plausible: Some([least, most]), ..self }
    }

    pub(super) const fn mm(self, least: f64, most: f64) -> Self {
        self.unit("mm").plausible(least, most)
    }

    pub(super) const fn fraction(self) -> Self {
        self.plausible(0.0, 1.0)
    }

    pub(super) const fn whole(self) -> Self {
        Self { step: Some(1.0), ..self }
    }

    pub(super) const fn usual(self, value: f64) -> Self {
        Self { usual: Some(value), ..self }
    }

    pub(super) const fn holds(self, what: &'static str) -> Self {
        Self { holds: Some(what), ..self }
    }

    pub(super) const fn needs(self, any: &'static [&'static str]) -> Self {
        Self { needs: Some(any), ..self }
    }

    pub(super) const fn labels(self, labels: &'static [&'static str]) -> Self {
        Self { labels: Some(labels), ..self }
    }
}

/// Gives the keys of a `table` their captions, and the table its `x-sections`. What a key already says stays.
pub(super) fn annotate(table: &mut Value, sections: &[Section]) {
    for caption in sections.iter().flat_map(|(_, captions)| *captions) {
        let key = table["properties"].get_mut(caption.key).and_then(Value::as_object_mut);
        let (Some(key), Value::Object(annotations)) = (key, json!(caption)) else { continue };
        for (name, value) in annotations.into_iter().filter(|(_, value)| !value.is_null()) {
            key.entry(name).or_insert(value);
        }
    }
    let listed = |(title, captions): &Section| {
        let keys = Vec::from_iter(captions.iter().map(|caption| caption.key));
        json!({ "title": title, "keys": keys })
    };
    table["x-sections"] = sections.iter().map(listed).collect();
}
