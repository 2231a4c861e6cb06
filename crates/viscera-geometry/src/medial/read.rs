//! Telling the formats of medial models apart, and reading those of other tools.

mod m3d;
mod srep_json;
mod srep_xml;

use nalgebra::Vector3;

pub use srep_xml::SrepHeader;

use super::atoms::MAX_ATOMS;

/// A format in which medial models are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MedialFormat {
    /// Viscera's own, for [`MedialModel::from_json`](super::MedialModel::from_json).
    Json,
    /// For [`MedialModel::from_m3d`](super::MedialModel::from_m3d).
    M3d,
    /// For [`MedialModel::from_srep_json`](super::MedialModel::from_srep_json).
    SrepJson,
    /// The `header.xml` of an s-rep, for [`SrepHeader::parse`].
    SrepXml,
}

impl MedialFormat {
    /// The format that `text` is in, whatever its file is called, unless it is no medial model.
    pub fn detect(text: &str) -> Option<Self> {
        match text.trim_start_matches('\u{feff}').trim_start().chars().next()? {
            '<' => {
                ["<s-rep", "<upSpoke"].iter().any(|tag| text.contains(tag)).then_some(Self::SrepXml)
            }
            '{' if text.contains("\"EllipticalSRep\"") => Some(Self::SrepJson),
            '{' => text.contains("\"medial_model\"").then_some(Self::Json),
            _ => text.contains("figure[").then_some(Self::M3d),
        }
    }
}

/// A finite number, or a message about `what`.
fn number(text: &str, what: &str) -> Result<f64, String> {
    let value = text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| {
        format!("{what} is `{:.24}`, which is not a number", text.trim().escape_debug().to_string())
    })
}

/// The rows and columns of a grid of atoms.
fn grid_size(rows: f64, columns: f64) -> Result<[usize; 2], String> {
    let is_count = |count: f64| count >= 2.0 && count.fract() == 0.0;
    if is_count(rows) && is_count(columns) && rows * columns <= MAX_ATOMS as f64 {
        Ok([rows as usize, columns as usize])
    } else {
        Err(format!(
            "its grid is {rows} by {columns}, but must have from 2 by 2 to {MAX_ATOMS} atoms"
        ))
    }
}

fn spoke(direction: Vector3<f64>, length: f64, what: &str) -> Result<Vector3<f64>, String> {
    let direction = direction.try_normalize(0.0).filter(|_| length > 0.0);
    direction
        .map(|unit| unit * length)
        .ok_or_else(|| format!("{what} has a spoke without a direction or a positive length"))
}
