//! A pathology in clinical terms, and the proportions drawn for it.

use std::ops::RangeInclusive;

use nalgebra::Point3;
use serde::{Deserialize, Serialize};
use viscera_core::OutOfRange;
use viscera_core::internal::setters;

use super::{Kind, Morphology};

/// A tumour has at least this share of its organ's diagonal.
const SMALLEST: f64 = 1e-3;

/// How a tumour sits in the wall: the clinical type, which is also how it is serialized.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u8", into = "u8")]
#[non_exhaustive]
pub enum Attachment {
    /// Type 0: clear of the wall, on a stalk.
    Pedunculated = 0,
    /// Type 1: less than half of it lies in the wall.
    Sessile = 1,
    /// Type 2: half or more lies in the wall.
    Embedded = 2,
}

impl Attachment {
    /// The shares of a tumour's volume outside the wall that count as this type.
    pub(super) fn protrusion(self) -> RangeInclusive<f64> {
        match self {
            Self::Pedunculated => 0.99..=1.01,
            Self::Sessile => 0.53..=0.9,
            Self::Embedded => 0.15..=0.47,
        }
    }
}

impl From<Attachment> for u8 {
    fn from(attachment: Attachment) -> Self {
        attachment as Self
    }
}

impl TryFrom<u8> for Attachment {
    type Error = OutOfRange;

    fn try_from(number: u8) -> Result<Self, OutOfRange> {
        OutOfRange::check("type", number, ..=2)?;
        Ok([Self::Pedunculated, Self::Sessile, Self::Embedded][usize::from(number)])
    }
}

/// How a tumour gets its form.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Growth {
    /// A profile about an axis, distorted at random.
    #[default]
    Skeleton,
    /// A cellular automaton.
    Automaton,
    /// Dividing particles under a membrane.
    Particles,
}

/// Where a tumour grows. Points are moved to the nearest point of the surface.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub enum Place {
    /// Wherever it fits.
    #[default]
    Anywhere,
    /// Here; or beside an earlier tumour that has taken the spot.
    At(Point3<f64>),
    /// At one of these, such as the vertices of a site, chosen by the seed among those where it fits.
    Among(Vec<Point3<f64>>),
}

impl Place {
    pub(super) fn is_valid(&self) -> bool {
        let finite = |point: &Point3<f64>| point.coords.norm_squared().is_finite();
        match self {
            Self::Anywhere => true,
            Self::At(point) => finite(point),
            Self::Among(points) => !points.is_empty() && points.iter().all(finite),
        }
    }
}

/// A tumour to be grown. What is `None` is drawn from the seed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Pathology {
    /// What it is.
    pub kind: Kind,
    /// Its largest diameter in mm, with the part in the wall and without the stalk.
    pub diameter: f64,
    /// Its type.
    pub attachment: Attachment,
    /// The length of the stalk in mm, from 0.1 to 3 diameters. For type 0 only.
    pub stalk_length: Option<f64>,
    /// The diameter of the stalk in mm, from 0.1 to 0.6 diameters. For type 0 only.
    pub stalk_diameter: Option<f64>,
    /// The ratio of the two diameters across its axis, from 1 to 2.
    pub width_to_depth: Option<f64>,
    /// The method.
    pub growth: Growth,
    /// Where.
    pub place: Place,
    /// The form that it takes, in place of that of its kind.
    pub morphology: Option<Morphology>,
}

setters!(Pathology {
    kind: Kind,
    diameter: f64,
    attachment: Attachment,
    stalk_length: Option<f64>,
    stalk_diameter: Option<f64>,
    width_to_depth: Option<f64>,
    growth: Growth,
    place: Place,
    morphology: Option<Morphology>,
});

impl Pathology {
    /// A tumour of the type that is usual for its kind, designed by its skeleton, wherever it fits.
    pub fn new(kind: Kind, diameter: f64) -> Self {
        Self {
            kind,
            diameter,
            attachment: kind.lesion().attachment,
            stalk_length: None,
            stalk_diameter: None,
            width_to_depth: None,
            growth: Growth::default(),
            place: Place::default(),
            morphology: None,
        }
    }

    /// Checks the sizes against one another, and against the `organ`'s.
    pub(super) fn check_sizes(&self, organ: f64) -> Result<(), OutOfRange> {
        let diameter = self.diameter;
        OutOfRange::check_positive("diameter", diameter)?;
        OutOfRange::check("diameter", diameter, SMALLEST * organ..=f64::INFINITY)?;
        let optional = [
            ("stalk_length", self.stalk_length, diameter / 10.0..=3.0 * diameter),
            ("stalk_diameter", self.stalk_diameter, diameter / 10.0..=6.0 * diameter / 10.0),
            ("width_to_depth", self.width_to_depth, 1.0..=2.0),
        ];
        for (name, value, range) in optional {
            value.map(|value| OutOfRange::check(name, value, range)).transpose()?;
        }
        self.morphology.as_ref().map_or(Ok(()), Morphology::check)
    }
}
