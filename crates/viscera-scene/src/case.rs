//! What a scene is to hold, in clinical terms. The types mirror the keys of a case file.

mod amount;
mod choice;
mod organ;
mod parse;
mod part;
mod pathology;
mod preset;
mod quality;
mod resolve;
mod rules;
mod schema;
mod view;

pub use amount::Amount;
pub use choice::Choice;
pub use organ::{OrganCase, VesselChoice};
pub use parse::CaseError;
pub use part::{Fibres, Inside, PartCase};
pub use pathology::PathologyCase;
pub use preset::Preset;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub use view::{Cutaway, Side, View};

pub(crate) use part::{bared_levels, floors};
pub(crate) use quality::Budget;
pub use quality::Quality;

/// A patient and their organs. Lengths are in millimetres.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Case {
    /// Chooses the patient. The same case and seed give the same bytes.
    #[serde(default)]
    pub seed: u64,
    /// Trades time for detail.
    #[serde(default)]
    pub quality: Quality,
    /// What is known of the patient.
    #[serde(default)]
    pub patient: Patient,
    /// How the preview is taken.
    #[serde(default)]
    pub view: View,
    /// The organs: at least one.
    #[serde(default, rename = "organ")]
    pub organs: Vec<OrganCase>,
}

/// Facts that shape models are conditioned on, where they have them as covariates.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Patient {
    /// In years.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub age: Option<Amount>,
    /// The number of births.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parity: Option<Amount>,
}
