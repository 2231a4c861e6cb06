//! A segmented part of an organ.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;

use super::{Amount, schema};

/// A region of an organ whose outline is given, such as a segmented tumour or vessel tree. A case
/// file calls it a `part`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct InclusionCase {
    /// What it is called.
    #[serde(default)]
    pub name: String,
    /// A mesh or a label volume, in the frame of the organ's source. By default that source.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<PathBuf>,
    /// Its label in a volume, or its region among tetrahedra.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<u32>,
    /// In place of `label`, several that make it up together.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<u32>,
    /// The names of its nodes in a glTF file, in which * stands for any text.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<String>,
    /// A built-in tissue or one of the case's. By default one that the name mentions.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(transform = schema::tissues)]
    pub tissue: Option<String>,
    /// Young's modulus in pascals, in place of the tissue's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub young: Option<Amount>,
}

setters!(InclusionCase {
    name: impl Into<String>,
    source: Option<impl Into<PathBuf>>,
    label: Option<u32>,
    labels: Vec<u32>,
    nodes: Vec<String>,
    tissue: Option<impl Into<String>>,
    young: Option<impl Into<Amount>>,
});

impl InclusionCase {
    /// A part of this `name`, to which a source, a label or nodes are still to be given.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}
