//! A tumour in a case.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;
use viscera_geometry::pathology::{Attachment, Growth, Kind};

use super::{Amount, Choice, schema};

/// One tumour.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PathologyCase {
    /// What it is.
    #[schemars(transform = schema::kinds, with = "String")]
    pub kind: Kind,
    /// In place of `kind`, the name of one of the case's own. A case file gives either as `kind`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(skip)]
    pub custom_kind: Option<String>,
    /// Its largest diameter, without the stalk. By default it is drawn from those usual for its kind.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diameter: Option<Amount>,
    /// 0 on a stalk, 1 with less than half in the wall, 2 with half or more. By default that of its kind.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    #[schemars(range(max = 2), with = "Option<u8>")]
    pub attachment: Option<Attachment>,
    /// One of the model's sites, or a list to draw one from. With neither this nor `point`, it
    /// grows wherever it fits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub site: Option<Choice>,
    /// A point on or near the surface, in the scene's frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub point: Option<[f64; 3]>,
    /// The length of the stalk of type 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stalk_length: Option<Amount>,
    /// The diameter of the stalk of type 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stalk_diameter: Option<Amount>,
    /// The ratio of its two diameters across its axis, from 1 to 2.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width_to_depth: Option<Amount>,
    /// How it gets its form.
    #[serde(default)]
    #[schemars(transform = schema::growths, with = "String")]
    pub growth: Growth,
    /// Young's modulus in pascals, in place of that of its kind.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub young: Option<Amount>,
}

setters!(PathologyCase {
    kind: Kind,
    custom_kind: Option<impl Into<String>>,
    diameter: Option<impl Into<Amount>>,
    attachment: Option<Attachment>,
    site: Option<impl Into<Choice>>,
    point: Option<[f64; 3]>,
    stalk_length: Option<impl Into<Amount>>,
    stalk_diameter: Option<impl Into<Amount>>,
    width_to_depth: Option<impl Into<Amount>>,
    growth: Growth,
    young: Option<impl Into<Amount>>,
});

impl PathologyCase {
    /// A tumour of which all else is left to the seed.
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            custom_kind: None,
            diameter: None,
            attachment: None,
            site: None,
            point: None,
            stalk_length: None,
            stalk_diameter: None,
            width_to_depth: None,
            growth: Growth::default(),
            young: None,
        }
    }

    /// The same, of the kind that has this `name` among the case's [`lesions`](super::Case::lesions).
    pub fn custom(name: impl Into<String>) -> Self {
        Self { custom_kind: Some(name.into()), ..Self::new(Kind::Myoma) }
    }
}
