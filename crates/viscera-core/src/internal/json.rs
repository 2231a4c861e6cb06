//! Reading our own JSON files.

use std::fmt::Display;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::FormatError;

/// One of our JSON formats.
#[derive(Debug, Clone, Copy)]
pub struct JsonFormat {
    /// What a file holds, with its article, as in "a shape model".
    pub name: &'static str,
    /// The value of its `"kind"`, if it has that key.
    pub kind: Option<&'static str>,
    /// The newest value of its `"format"`.
    pub version: u64,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Header {
    kind: Option<String>,
    format: Option<u64>,
}

impl JsonFormat {
    /// Reads `"kind"` and `"format"` before the rest, which a newer version may have changed.
    ///
    /// # Errors
    /// If `text` is something else, newer, or damaged.
    pub fn read<T: DeserializeOwned>(&self, text: &str) -> Result<T, FormatError> {
        let (text, expected) = (text.trim_start_matches('\u{feff}'), self.name);
        let foreign = |cause| FormatError::Foreign { expected, cause };
        let header: Header = serde_json::from_str(text).map_err(|error| {
            let began_well = text.contains(self.kind.unwrap_or("\"format\""));
            match began_well {
                true if error.is_eof() => self.damaged("it ends too soon"),
                true => self.damaged(error),
                false => foreign(error.to_string()),
            }
        })?;
        match (header.kind, header.format) {
            (Some(kind), _) if Some(&*kind) != self.kind => {
                Err(foreign(format!("its kind is {kind:?}")))
            }
            (None, _) if self.kind.is_some() => Err(foreign("it has no \"kind\"".to_owned())),
            (_, None) => Err(foreign("it has no \"format\"".to_owned())),
            (_, Some(0)) => Err(self.damaged("there is no format 0")),
            (_, Some(found)) if found > self.version => {
                Err(FormatError::Newer { expected, found, known: self.version })
            }
            _ => serde_json::from_str(text).map_err(|error| self.damaged(error)),
        }
    }

    /// The error for a file of this format whose values make no sense.
    pub fn damaged(&self, cause: impl Display) -> FormatError {
        FormatError::Damaged { expected: self.name, cause: cause.to_string() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Deserialize)]
    struct Ball {
        radius: f64,
    }

    fn radius(text: &str) -> Result<f64, String> {
        let format = JsonFormat { name: "a ball", kind: Some("ball"), version: 1 };
        format.read(text).map(|Ball { radius }| radius).map_err(|error| error.to_string())
    }

    #[test]
    fn the_header_may_follow_the_values_and_a_byte_order_mark() {
        assert_eq!(radius("\u{feff}{\"radius\": 2, \"format\": 1, \"kind\": \"ball\"}"), Ok(2.0));
    }

    #[test]
    fn each_refusal_names_its_cause() {
        for (text, message) in [
            (r#"{"radius": [], "kind": "ball", "format": 2}"#, "format 2, and this version reads"),
            (r#"{"kind": "box", "format": 2}"#, "not a ball: its kind is \"box\""),
            (r#"{"format": 1, "radius": 2}"#, "not a ball: it has no \"kind\""),
            (r#"{"kind": "ball", "radius": 2}"#, "not a ball: it has no \"format\""),
            (r#"{"kind": "ball", "format": 1}"#, "damaged: missing field `radius`"),
            (r#"{"kind": "ball", "format": 1, "rad"#, "damaged: it ends too soon"),
            ("v 0 0 0", "not a ball: expected value"),
        ] {
            let error = radius(text).unwrap_err();
            assert!(error.contains(message), "{error}");
        }
    }
}
