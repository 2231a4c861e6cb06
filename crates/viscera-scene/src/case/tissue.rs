//! A tissue that a case adds to the built-in ones.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use viscera_core::OutOfRange;
use viscera_core::internal::setters;
use viscera_texture::exemplar::Crop;

use super::Amount;

/// A tissue of the case's own, which can be named wherever a built-in one can. One that has the name
/// of a built-in tissue takes its place.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TissueCase {
    /// What the case calls it, in up to 64 bytes.
    pub name: String,
    /// The built-in or earlier tissue that gives all that is left out here. By default one that the
    /// name mentions, or else serosa.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub like: Option<String>,
    /// Organs and parts whose names mention one of these, or its own name, consist of it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub clinical_names: Vec<String>,

    /// Its mean colour, such as "#8a5a44".
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<String>", regex(pattern = "^#[0-9a-fA-F]{6}$"))]
    pub colour: Option<Colour>,
    /// In place of `colour`, a photograph of its surface. A cut has that photograph's mean colour.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub photo: Option<PathBuf>,
    /// The part of the photograph to use: left, top, width and height in pixels.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<[usize; 4]>")]
    pub crop: Option<Crop>,
    /// Whether to take the photograph as it is, with its highlights and shading.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub raw: bool,
    /// The width of a pixel of the photograph on the organ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pixel_size: Option<Amount>,

    /// Young's modulus in pascals.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub young: Option<Amount>,
    /// The Poisson ratio.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub poisson: Option<Amount>,
    /// The density in kg/m³.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub density: Option<Amount>,
}

setters!(TissueCase {
    name: impl Into<String>,
    like: Option<impl Into<String>>,
    clinical_names: Vec<String>,
    colour: Option<impl Into<Colour>>,
    photo: Option<impl Into<PathBuf>>,
    crop: Option<impl Into<Crop>>,
    raw: bool,
    pixel_size: Option<impl Into<Amount>>,
    young: Option<impl Into<Amount>>,
    poisson: Option<impl Into<Amount>>,
    density: Option<impl Into<Amount>>,
});

/// Red, green and blue in sRGB, written as "#8a5a44".
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Colour(pub [u8; 3]);

impl TissueCase {
    /// A tissue of this `name`, of which all else is left out.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

impl FromStr for Colour {
    type Err = OutOfRange;

    fn from_str(text: &str) -> Result<Self, OutOfRange> {
        let is_hex =
            |digits: &&str| digits.len() == 6 && digits.bytes().all(|it| it.is_ascii_hexdigit());
        let digits = text.trim().strip_prefix('#').filter(is_hex);
        let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let allowed = "# and six hexadecimal digits, such as \"#8a5a44\"";
        let [_, red, green, blue] = number
            .ok_or_else(|| OutOfRange::new("the colour", format!("{text:?}"), allowed))?
            .to_be_bytes();
        Ok(Self([red, green, blue]))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

impl TryFrom<String> for Colour {
    type Error = OutOfRange;

    fn try_from(text: String) -> Result<Self, OutOfRange> {
        text.parse()
    }
}

impl From<Colour> for String {
    fn from(colour: Colour) -> Self {
        colour.to_string()
    }
}
