//! A pathology in clinical terms, and the proportions drawn for it.

use std::fmt;
use std::ops::RangeInclusive;

use nalgebra::{Point3, Vector3};
use serde::{Deserialize, Serialize};
use viscera_core::{OutOfRange, Seed};

/// What grows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// A firm, round tumour of the muscle.
    Myoma,
    /// A soft, elongated overgrowth of the lining.
    Polyp,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Myoma => "myoma",
            Self::Polyp => "polyp",
        })
    }
}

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
}

impl Pathology {
    /// A myoma of type 1 or a polyp of type 0, designed by its skeleton, wherever it fits.
    pub fn new(kind: Kind, diameter: f64) -> Self {
        Self {
            kind,
            diameter,
            attachment: if kind == Kind::Polyp {
                Attachment::Pedunculated
            } else {
                Attachment::Sessile
            },
            stalk_length: None,
            stalk_diameter: None,
            width_to_depth: None,
            growth: Growth::default(),
            place: Place::default(),
        }
    }

    /// Checks the sizes against one another, and against the `organ`'s.
    pub(super) fn check_sizes(&self, organ: f64) -> Result<(), OutOfRange> {
        let diameter = self.diameter;
        OutOfRange::check_positive("diameter", diameter)?;
        OutOfRange::check("diameter", diameter, 1e-3 * organ..=f64::INFINITY)?;
        let optional = [
            ("stalk_length", self.stalk_length, diameter / 10.0..=3.0 * diameter),
            ("stalk_diameter", self.stalk_diameter, diameter / 10.0..=6.0 * diameter / 10.0),
            ("width_to_depth", self.width_to_depth, 1.0..=2.0),
        ];
        for (name, value, range) in optional {
            value.map(|value| OutOfRange::check(name, value, range)).transpose()?;
        }
        Ok(())
    }
}

/// A request with every proportion settled. Lengths are in mm.
#[derive(Debug, Clone)]
pub(super) struct Build {
    pub kind: Kind,
    pub attachment: Attachment,
    pub diameter: f64,
    /// Half the head's width, depth and length along its axis.
    pub semi_axes: Vector3<f64>,
    pub stalk_length: f64,
    pub stalk_radius: f64,
    /// The share of the volume that is to lie outside the wall.
    pub protrusion: f64,
    /// How far a stalk leans if nothing is in its way, and to which side, in radians.
    pub lean: f64,
    pub azimuth: f64,
}

impl Build {
    pub(super) fn draw(request: &Pathology, seed: Seed) -> Self {
        let mut rng = seed.split("build").rng();
        let Pathology { kind, attachment, diameter, .. } = *request;
        let mut by_kind = |myoma: [f64; 2], polyp: [f64; 2]| {
            let [low, high] = if kind == Kind::Myoma { myoma } else { polyp };
            rng.range(low..high)
        };
        let slenderness = by_kind([0.9, 1.0], [0.7, 0.86]);
        let flatness = request.width_to_depth.unwrap_or(by_kind([1.0, 1.1], [1.03, 1.22]));
        let upright = kind == Kind::Polyp && attachment == Attachment::Pedunculated;
        let (width, length) = if upright { (slenderness, 1.0) } else { (1.0, slenderness) };
        Self {
            kind,
            attachment,
            diameter,
            semi_axes: Vector3::new(width, width / flatness, length) * (0.5 * diameter),
            stalk_length: request
                .stalk_length
                .unwrap_or(diameter * by_kind([0.2, 0.3], [0.38, 0.56])),
            stalk_radius: 0.5
                * request.stalk_diameter.unwrap_or(diameter * by_kind([0.32, 0.42], [0.3, 0.4])),
            lean: by_kind([0.0, 0.35], [0.45, 1.0]),
            azimuth: rng.range(0.0..std::f64::consts::TAU),
            protrusion: if attachment == Attachment::Embedded {
                rng.range(0.26..0.38)
            } else {
                rng.range(0.6..0.72)
            },
        }
    }

    pub(super) fn is_stalked(&self) -> bool {
        self.attachment == Attachment::Pedunculated
    }

    /// The clearance between a tumour and a wall that it leans on.
    pub(super) fn gap(&self) -> f64 {
        0.035 * self.diameter
    }

    /// The width over which the tumour blends into the wall.
    pub(super) fn fillet(&self) -> f64 {
        if self.is_stalked() {
            (0.2 * self.diameter).min(0.6 * self.stalk_length)
        } else {
            0.17 * self.diameter
        }
    }

    /// How much a stalk's radius grows at its foot. A polyp draws the soft lining up with it.
    pub(super) fn flare(&self) -> f64 {
        if self.kind == Kind::Polyp { 0.4 * self.stalk_radius } else { 0.0 }
    }

    /// The radius of the wall that the tumour takes up.
    pub(super) fn footprint(&self) -> f64 {
        self.fillet()
            + if self.is_stalked() { self.stalk_radius + self.flare() } else { 0.5 * self.diameter }
    }

    /// The share of its volume that a tumour keeps when pressed as flat as its tissue allows.
    pub(super) fn flattest(&self) -> f64 {
        if self.kind == Kind::Myoma { 0.42 } else { 0.33 }
    }
}
