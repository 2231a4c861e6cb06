//! How a case's preview is taken.

use std::str::FromStr;

use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::de::value::{Error, StrDeserializer};
use serde::{Deserialize, Serialize};
use viscera_core::OutOfRange;
use viscera_core::internal::setters;
use viscera_render::Camera;

/// The camera of the preview.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct View {
    /// By default the port, or else the first cavity, the side that shows the tumours, or the front.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Side>,
    /// In place of `from`, the position of the lens.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub eye: Option<[f64; 3]>,
    /// The point in the middle of the picture.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<[f64; 3]>,
    /// The angle across the picture, in degrees.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field_of_view: Option<f64>,
}

setters!(View {
    from: Option<Side>,
    eye: Option<[f64; 3]>,
    target: Option<[f64; 3]>,
    field_of_view: Option<f64>,
});

impl View {
    /// Whether it is that from a port, if the scene has one.
    pub(crate) fn is_from_port(&self) -> bool {
        self.eye.is_none() && self.from.is_none_or(|side| side == Side::Port)
    }

    /// `camera` with the target and the field of view that it gives.
    pub(crate) fn applied_to(&self, mut camera: Camera) -> Camera {
        camera.target = self.target.map_or(camera.target, Into::into);
        camera.field_of_view = self.field_of_view.unwrap_or(camera.field_of_view);
        camera
    }
}

/// Where a camera stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Side {
    /// In a hollow organ, as an endoscope at the entrance of its cavity.
    Cavity,
    /// In the abdomen, as a laparoscope at the port of the abdominal wall.
    Port,
    /// In front of the patient.
    Anterior,
    /// Behind the patient.
    Posterior,
    /// On the patient's left.
    Left,
    /// On the patient's right.
    Right,
    /// Toward the head.
    Superior,
    /// Toward the feet.
    Inferior,
}

impl FromStr for Side {
    type Err = OutOfRange;

    fn from_str(name: &str) -> Result<Self, OutOfRange> {
        let allowed = "cavity, port, anterior, posterior, left, right, superior or inferior";
        Self::deserialize(StrDeserializer::<Error>::new(name))
            .map_err(|_| OutOfRange::new("the side", name, allowed))
    }
}

impl Side {
    /// The direction from the patient toward a camera that stands outside.
    pub(crate) fn direction(self) -> Option<Vector3<f64>> {
        match self {
            Self::Cavity | Self::Port => None,
            Self::Anterior => Some(Vector3::y()),
            Self::Posterior => Some(-Vector3::y()),
            Self::Left => Some(-Vector3::x()),
            Self::Right => Some(Vector3::x()),
            Self::Superior => Some(Vector3::z()),
            Self::Inferior => Some(-Vector3::z()),
        }
    }
}

/// The part of an organ that a picture leaves out, in its medial coordinates. What is not given
/// sets no limit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Cutaway {
    /// From where to where along the organ, between 0 and 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub u: Option<[f64; 2]>,
    /// From where to where around it, in turns. `[0.9, 0.1]` passes through 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub v: Option<[f64; 2]>,
    /// In place of `v`, the half that faces this side.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<Side>,
    /// Whether to peel the layers off one after another along u, rather than take all away.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub layers: bool,
}

setters!(Cutaway { u: Option<[f64; 2]>, v: Option<[f64; 2]>, side: Option<Side>, layers: bool });

impl Cutaway {
    /// What is wrong with it, for an organ that has this many `layers`.
    pub(crate) fn problem(&self, layers: usize) -> Option<&'static str> {
        let is_span = |[start, end]: [f64; 2]| 0.0 <= start && start < end && end <= 1.0;
        let is_arc =
            |arc: [f64; 2]| arc[0] != arc[1] && arc.iter().all(|v| (0.0..=1.0).contains(v));
        super::rules::first_broken([
            (*self == Self::default(), "a cutaway needs `u`, `v`, `side` or `layers`"),
            (
                *self == Self { u: Some([0.0, 1.0]), ..Self::default() },
                "a cutaway over all of u leaves nothing",
            ),
            (
                !self.u.is_none_or(is_span),
                "a cutaway's u is two numbers from 0 to 1, the lower first",
            ),
            (!self.v.is_none_or(is_arc), "a cutaway's v is two different numbers from 0 to 1"),
            (self.v.is_some() && self.side.is_some(), "give a cutaway either `v` or a `side`"),
            (
                self.side.is_some_and(|side| side.direction().is_none()),
                "a cutaway's side is anterior, posterior, left, right, superior or inferior",
            ),
            (self.layers && layers == 0, "it has no layers to peel; add an [[organ.layer]]"),
        ])
    }
}
