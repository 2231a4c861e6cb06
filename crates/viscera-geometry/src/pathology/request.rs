//! A pathology in clinical terms, and the proportions drawn for it.

use std::ops::RangeInclusive;

use nalgebra::Point3;
use serde::{Deserialize, Serialize};
use viscera_core::OutOfRange;
use viscera_core::internal::setters;

use super::{Form, Kind, Morphology};

/// A tumour has at least this share of its organ's diagonal.
pub(super) const SMALLEST: f64 = 1e-3;

/// How a tumour sits in the wall: its FIGO type (Munro et al. 2011), which is also how it is serialized.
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
    /// Type 3: wholly in the wall, and in contact with the lining.
    Abutting = 3,
    /// Type 4: wholly in the wall, with muscle all around it.
    Intramural = 4,
    /// Type 5: under the serosa, with half or more in the wall.
    SubserosalEmbedded = 5,
    /// Type 6: under the serosa, with less than half in the wall.
    SubserosalSessile = 6,
    /// Type 7: outside the organ, on a stalk.
    SubserosalPedunculated = 7,
}

impl Attachment {
    const ALL: [Self; 8] = [
        Self::Pedunculated,
        Self::Sessile,
        Self::Embedded,
        Self::Abutting,
        Self::Intramural,
        Self::SubserosalEmbedded,
        Self::SubserosalSessile,
        Self::SubserosalPedunculated,
    ];

    /// Whether it has a stalk: types 0 and 7.
    pub fn is_stalked(self) -> bool {
        matches!(self, Self::Pedunculated | Self::SubserosalPedunculated)
    }

    /// Whether it lies wholly in the wall: types 3 and 4.
    pub(super) fn is_intramural(self) -> bool {
        matches!(self, Self::Abutting | Self::Intramural)
    }

    /// Whether it grows from the outside of a hollow organ: types 5 to 7.
    pub(super) fn is_subserosal(self) -> bool {
        self as u8 >= Self::SubserosalEmbedded as u8
    }

    /// The shares of a tumour's volume outside the wall that count as this type.
    pub(super) fn protrusion(self) -> RangeInclusive<f64> {
        match self {
            Self::Pedunculated | Self::SubserosalPedunculated => 0.99..=1.01,
            Self::Sessile | Self::SubserosalSessile => 0.53..=0.9,
            Self::Embedded | Self::SubserosalEmbedded => 0.15..=0.47,
            Self::Abutting | Self::Intramural => 0.0..=0.0,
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
        OutOfRange::check("type", number, ..=7)?;
        Ok(Self::ALL[usize::from(number)])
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
    /// The same place once its points have moved.
    fn carried(&self, motion: impl Fn(&Point3<f64>) -> Point3<f64>) -> Self {
        match self {
            Self::Anywhere => Self::Anywhere,
            Self::At(point) => Self::At(motion(point)),
            Self::Among(points) => Self::Among(points.iter().map(motion).collect()),
        }
    }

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
    /// Its largest diameter in mm, with the part in the wall and without the stalk. For an adhesion, the width
    /// of its waist.
    pub diameter: f64,
    /// Its type. Only a myoma takes types 3 to 7, and an adhesion has none.
    pub attachment: Attachment,
    /// The length of the stalk in mm, from 0.1 to 3 diameters. For types 0 and 7 only.
    pub stalk_length: Option<f64>,
    /// The diameter of the stalk in mm, from 0.1 to 0.6 diameters. For types 0 and 7 only.
    pub stalk_diameter: Option<f64>,
    /// The ratio of the two diameters across its axis, from 1 to 2.
    pub width_to_depth: Option<f64>,
    /// The method.
    pub growth: Growth,
    /// Where.
    pub place: Place,
    /// Its proportions, in place of those of its kind.
    pub morphology: Option<Morphology>,
    /// Its overall shape, which overrides those proportions that make it.
    pub form: Option<Form>,
    /// The least thickness of wall, in mm, that is to remain beyond it.
    pub margin: Option<f64>,
    /// Whether it is made smaller if it does not fit, rather than refused.
    pub may_shrink: bool,
    /// Where it grows if it does not fit in its `place`.
    pub other_place: Option<Place>,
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
    form: Option<Form>,
    margin: Option<f64>,
    may_shrink: bool,
    other_place: Option<Place>,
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
            form: None,
            margin: None,
            may_shrink: false,
            other_place: None,
        }
    }

    /// The ranges that its proportions are drawn from.
    pub(super) fn proportions(&self) -> Morphology {
        let of_kind = self.morphology.unwrap_or(self.kind.lesion().morphology);
        self.form.map_or(of_kind, |form| form.morphology(of_kind, self.attachment))
    }

    /// Whether nothing is said of its shape, so that a simulation of its growth may decide.
    pub(super) fn leaves_shape_open(&self) -> bool {
        self.growth != Growth::Skeleton
            && self.form.is_none()
            && self.width_to_depth.is_none()
            && self.proportions() == self.kind.lesion().morphology
    }

    /// The same with its head and stalk scaled by `factor`.
    pub(super) fn scaled(&self, factor: f64) -> Self {
        Self {
            diameter: factor * self.diameter,
            stalk_length: self.stalk_length.map(|length| factor * length),
            stalk_diameter: self.stalk_diameter.map(|diameter| factor * diameter),
            ..self.clone()
        }
    }

    /// The same in an organ whose points have moved.
    pub(super) fn carried(&self, motion: impl Fn(&Point3<f64>) -> Point3<f64>) -> Self {
        let other_place = self.other_place.as_ref().map(|place| place.carried(&motion));
        Self { place: self.place.carried(&motion), other_place, ..self.clone() }
    }

    /// Checks that its type and its form are those of its kind.
    pub(super) fn check_kind(&self) -> Result<(), OutOfRange> {
        if self.kind == Kind::Polyp {
            OutOfRange::check("the type of a polyp", u8::from(self.attachment), ..=2)?;
        }
        let is_adhesion = self.kind == Kind::Adhesion;
        let name = |form: &Form| format!("{form:?}").to_lowercase();
        let Some(form) = self.form.filter(|form| form.is_of_adhesion() != is_adhesion) else {
            return Ok(());
        };
        let own = Form::ALL.iter().filter(|form| form.is_of_adhesion() == is_adhesion);
        let allowed = format!("one of {}", own.map(name).collect::<Vec<_>>().join(", "));
        Err(OutOfRange::new("form", name(&form), &allowed))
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
            ("margin", self.margin, 0.0..=organ),
        ];
        for (name, value, range) in optional {
            value.map(|value| OutOfRange::check(name, value, range)).transpose()?;
        }
        self.morphology.as_ref().map_or(Ok(()), Morphology::check)
    }
}
