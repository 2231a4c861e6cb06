//! The model file: JSON, with a format number.

use serde::{Deserialize, Serialize};
use viscera_core::FormatError;
use viscera_core::internal::JsonFormat;

use super::{Figure, MedialModel, Spoke};

const KIND: &str = "medial_model";
const FORMAT: JsonFormat = JsonFormat { name: "a medial model", kind: Some(KIND), version: 1 };

#[derive(Serialize, Deserialize)]
struct ModelFile {
    kind: String,
    format: u64,
    figure: Figure,
    rings: Vec<Vec<Spoke>>,
}

impl MedialModel {
    /// The model as JSON, which [`MedialModel::from_json`] reads back exactly.
    pub fn to_json(&self) -> String {
        let (figure, rings) = (self.figure(), self.rings().to_vec());
        let file = ModelFile { kind: KIND.to_owned(), format: FORMAT.version, figure, rings };
        serde_json::to_string(&file).expect("every key is a string")
    }

    /// Reads a model that [`MedialModel::to_json`] wrote.
    ///
    /// # Errors
    /// If the text is something else, has a newer format, or is damaged.
    pub fn from_json(text: &str) -> Result<Self, FormatError> {
        let file: ModelFile = FORMAT.read(text)?;
        Self::new(file.figure, file.rings).map_err(|error| FORMAT.damaged(error))
    }
}
