//! Units of length.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Fault;
use crate::error::quote;

/// The units that files state, by their symbols and their names in the singular, in millimetres.
const LENGTHS: [(&[&str], f64); 13] = [
    (&["pm", "picometer"], 1e-9),
    (&["å", "angstrom", "ångström", "angstroem"], 1e-7),
    (&["nm", "nanometer"], 1e-6),
    (&["um", "micrometer", "micron"], 1e-3),
    (&["mil", "thou"], 0.0254),
    (&["mm", "millimeter"], 1.0),
    (&["cm", "centimeter"], 10.0),
    (&["in", "inch", "inche"], 25.4),
    (&["dm", "decimeter"], 100.0),
    (&["ft", "foot", "feet"], 304.8),
    (&["yd", "yard"], 914.4),
    (&["m", "meter"], 1e3),
    (&["km", "kilometer"], 1e6),
];

/// What files say where they have no unit of length.
const NO_LENGTHS: [&str; 11] =
    ["", "none", "unknown", "unitles", "arbitrary", "au", "px", "pix", "pixel", "vox", "voxel"];

/// The millimetres in the unit that a file calls `name`, or none if that stands for no length.
pub(crate) fn stated(name: &str) -> Result<Option<f64>, Fault> {
    // ImageJ writes the micro sign as its escape in Java.
    let plain = name.to_lowercase().replace(r"\u00b5", "u").replace(['µ', 'μ'], "u");
    let plain = plain.replace(|c: char| !c.is_alphanumeric(), "").replace("metre", "meter");
    // Only a name has a plural: "ms" is a time.
    let plain = plain.strip_suffix('s').filter(|stem| stem.len() > 2).unwrap_or(&plain);
    match LENGTHS.iter().find(|(names, _)| names.contains(&plain)) {
        Some(&(_, millimetres)) => Ok(Some(millimetres)),
        None if NO_LENGTHS.contains(&plain) => Ok(None),
        None => Err(Fault::unsupported(format!(
            "its unit {} is not a known length; make it one such as um, mm, cm or m",
            quote(name)
        ))),
    }
}

/// The unit of the coordinates in a file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", try_from = "String")]
#[non_exhaustive]
pub enum Unit {
    /// Millimetres, the unit of all geometry in memory.
    #[default]
    Mm,
    /// Centimetres.
    Cm,
    /// Metres.
    M,
}

/// A name that is not that of a [`Unit`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a unit of length; use mm, cm or m")]
pub struct UnknownUnit(String);

impl Unit {
    /// The length of the unit in millimetres.
    pub fn millimetres(self) -> f64 {
        match self {
            Self::Mm => 1.0,
            Self::Cm => 10.0,
            Self::M => 1000.0,
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Mm => "mm",
            Self::Cm => "cm",
            Self::M => "m",
        })
    }
}

impl FromStr for Unit {
    type Err = UnknownUnit;

    /// Takes the symbol or the name, in either spelling and any case.
    fn from_str(name: &str) -> Result<Self, UnknownUnit> {
        match name.trim().to_ascii_lowercase().as_str() {
            "mm" | "millimetre" | "millimetres" | "millimeter" | "millimeters" => Ok(Self::Mm),
            "cm" | "centimetre" | "centimetres" | "centimeter" | "centimeters" => Ok(Self::Cm),
            "m" | "metre" | "metres" | "meter" | "meters" => Ok(Self::M),
            _ => Err(UnknownUnit(name.to_owned())),
        }
    }
}

impl TryFrom<String> for Unit {
    type Error = UnknownUnit;

    fn try_from(name: String) -> Result<Self, UnknownUnit> {
        name.parse()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_read_as_it_is_printed_and_serialized() {
        for unit in [Unit::Mm, Unit::Cm, Unit::M] {
            assert_eq!(unit.to_string().parse(), Ok(unit));
            let json = serde_json::to_string(&unit).unwrap();
            assert_eq!(json, format!("\"{unit}\""));
            assert_eq!(serde_json::from_str::<Unit>(&json).unwrap(), unit);
        }
        assert_eq!(" Meters".parse(), Ok(Unit::M));
        assert!("inch".parse::<Unit>().unwrap_err().to_string().contains("mm, cm or m"));
    }
}
