//! What a scene is to hold, in clinical terms. The types mirror the keys of a case file.

mod abdomen;
mod amount;
mod attachment;
mod choice;
mod definitions;
mod inclusion;
mod limits;
mod medial;
mod organ;
mod own_names;
pub(crate) mod parse;
mod part;
mod pathology;
mod preset;
mod quality;
pub(crate) mod resolve;
mod rules;
mod schema;
mod scope;
mod template;
mod tissue;
mod uterus;
mod view;

use std::collections::BTreeMap;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;
use viscera_geometry::pathology::Lesion;
use viscera_io::Contents;

use crate::generate::Value;

pub use abdomen::AbdomenCase;
pub use amount::Amount;
pub use attachment::{AttachmentCase, Waypoint};
pub use choice::Choice;
pub use inclusion::InclusionCase;
pub use medial::{MedialCase, Start};
pub use organ::{OrganCase, VesselChoice};
pub use parse::CaseError;
pub use part::{Fibres, Inside, PartCase};
pub use pathology::PathologyCase;
pub use preset::Preset;
pub use scope::{Medium, ScopeCase};
pub use tissue::{Colour, TissueCase};
pub use view::{Cutaway, Side, View};

pub(crate) use abdomen::Retraction;
pub(crate) use limits::check_distance;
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
    /// The upper abdomen at laparoscopy, from which the built-in models of its organs are then drawn together.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub abdomen: Option<AbdomenCase>,
    /// How the preview is taken.
    #[serde(default)]
    pub view: View,
    /// The endoscope, and what it adds to the preview and to recorded frames.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope: Option<ScopeCase>,
    /// Tissues beside the built-in ones.
    #[serde(default, rename = "tissue", skip_serializing_if = "Vec::is_empty")]
    pub tissues: Vec<TissueCase>,
    /// Kinds of lesion beside the built-in ones.
    #[serde(default, rename = "lesion", skip_serializing_if = "Vec::is_empty")]
    #[schemars(schema_with = "schema::lesions")]
    pub lesions: Vec<Lesion>,
    /// The organs: at least one.
    #[serde(default, rename = "organ")]
    pub organs: Vec<OrganCase>,
    /// What holds the organs together.
    #[serde(default, rename = "attachment", skip_serializing_if = "Vec::is_empty")]
    pub attachments: Vec<AttachmentCase>,
    /// What a program has given in place of files.
    #[serde(skip)]
    pub(crate) values: BTreeMap<PathBuf, Value>,
}

setters!(Case {
    seed: u64,
    quality: Quality,
    patient: Patient,
    abdomen: Option<AbdomenCase>,
    view: View,
    scope: Option<ScopeCase>,
    tissues: Vec<TissueCase>,
    lesions: Vec<Lesion>,
    organs: Vec<OrganCase>,
    attachments: Vec<AttachmentCase>,
} except values);

impl Case {
    /// The same case, in which a `source` or `photo` of this `name` means `value` and no file. The
    /// value may be a `TriMesh` or `TetMesh` in millimetres, a `Volume<u32>` of labels, an
    /// `Image<Rgb>`, or whatever [`read_any`](viscera_io::read_any) gave.
    ///
    /// A saved scene is whole without the value, but its case keeps only the name.
    #[must_use]
    pub fn with_input(mut self, name: impl Into<PathBuf>, value: impl Into<Contents>) -> Self {
        self.values.insert(name.into(), Value::new(value.into()));
        self
    }

    /// The paths of the files that it names.
    pub(crate) fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let photos = self.tissues.iter_mut().filter_map(|tissue| tissue.photo.as_mut());
        let has_abdomen = self.abdomen.is_some();
        self.organs.iter_mut().flat_map(move |organ| organ.files_mut(has_abdomen)).chain(photos)
    }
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
    /// The body's height in millimetres. An abdomen draws one if there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(title = "Height", extend("x-unit" = "mm", "x-plausible" = [1450, 2000]))]
    pub height: Option<Amount>,
    /// The body mass index, which decides how much fat an abdomen holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(title = "Body mass index", extend("x-unit" = "kg/m²", "x-plausible" = [16, 50]))]
    pub bmi: Option<Amount>,
}

setters!(Patient {
    age: Option<impl Into<Amount>>,
    parity: Option<impl Into<Amount>>,
    height: Option<impl Into<Amount>>,
    bmi: Option<impl Into<Amount>>,
});
