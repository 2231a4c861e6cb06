//! What a case says of an organ's medial coordinates.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;

use super::rules::first_broken;
use super::{Amount, Side};

/// The coordinates in which an organ's layers, ends and fibres are laid out.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MedialCase {
    /// A medial model in the scene's frame, in place of a fitted one: an .m3d, an .srep.json, the
    /// header.xml of an s-rep, or Viscera's JSON.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<PathBuf>,
    /// The end at which u starts, and so the first `end` lies. By default the bulkier one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Start>,
    /// How far fibres and photographed sections grow with the organ's thickness: from 0, not at all,
    /// to 1, in proportion.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scale: Option<Amount>,
}

setters!(MedialCase {
    model: Option<impl Into<PathBuf>>,
    start: Option<Start>,
    scale: Option<impl Into<Amount>>,
});

/// One end of an organ.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "expected a side such as \"superior\", or a point such as [0, 0, 90]"
)]
#[non_exhaustive]
pub enum Start {
    /// The end toward this side of the patient.
    Side(Side),
    /// The end nearer to this point, in the scene's frame.
    Near([f64; 3]),
}

impl MedialCase {
    /// What is wrong with it, for an organ that `is_synthesized` somewhere or not.
    pub(super) fn problem(&self, is_synthesized: bool) -> Option<&'static str> {
        let is_sound = |start: Start| match start {
            Start::Side(side) => side.direction().is_some(),
            Start::Near(point) => point.iter().all(|it| (it * it).is_finite()),
        };
        first_broken([
            (self.model.is_some() && self.start.is_some(), "a medial `model` has its own start"),
            (
                !self.start.is_none_or(is_sound),
                "a medial `start` is a point, or anterior, posterior, left, right, superior or inferior",
            ),
            (
                self.scale
                    .is_some_and(|scale| !scale.ends().iter().all(|it| (0.0..=1.0).contains(it))),
                "a medial `scale` is from 0 to 1",
            ),
            (
                self.scale.is_some() && !is_synthesized,
                "a medial `scale` needs `fibres`, or an inside with a `photo`",
            ),
        ])
    }
}
