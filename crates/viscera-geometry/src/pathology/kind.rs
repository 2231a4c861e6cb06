//! The kinds of lesion. To add one, add its variant and its record here, and nothing else.

use std::fmt;

use serde::{Deserialize, Serialize};
use viscera_core::OutOfRange;
use viscera_core::internal::setters;

use super::{Attachment, Form};

/// A lesion that keeps at least this share of its volume is firm.
const FIRM: f64 = 0.85;

/// What grows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// A firm, round tumour of the muscle.
    Myoma,
    /// A soft, elongated overgrowth of the lining.
    Polyp,
    /// A band of scar that joins two walls of a cavity.
    Adhesion,
}

/// All that sets one kind of lesion apart. Start from a [`Kind::lesion`] to describe another.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Lesion {
    /// The name that a case file gives it.
    pub name: String,
    /// The name of the tissue that it consists of.
    pub tissue: String,
    /// The range of its usual diameters, in mm.
    pub diameter: [f64; 2],
    /// Its usual type.
    #[serde(rename = "type")]
    pub attachment: Attachment,
    /// Its proportions.
    pub morphology: Morphology,
    /// The forms that a case draws from for one that is designed by its skeleton. With none, it has its proportions.
    pub forms: Vec<Form>,
}

setters!(Lesion {
    name: impl Into<String>,
    tissue: impl Into<String>,
    diameter: [f64; 2],
    attachment: Attachment,
    morphology: Morphology,
    forms: Vec<Form>,
});

/// The proportions of a kind of lesion. A pair is a range that each lesion draws from.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Morphology {
    /// The ratio of the shorter to the longer of its length and its width, from 0.4 to 1.
    pub roundness: [f64; 2],
    /// The ratio of its two diameters across its axis, from 1 to 3.
    pub width_to_depth: [f64; 2],
    /// The length of its stalk in diameters, from 0.1 to 3.
    pub stalk_length: [f64; 2],
    /// The diameter of its stalk in diameters, from 0.1 to 0.6.
    pub stalk_diameter: [f64; 2],
    /// How far its stalk leans if nothing is in the way, in radians up to 1.4.
    pub lean: [f64; 2],
    /// Whether it grows at its tip, and so is longest along its stalk, rather than throughout.
    pub grows_at_tip: bool,
    /// Whether a taut capsule evens out a form that particles have grown.
    pub has_capsule: bool,
    /// By what share its stalk widens at the foot, up to 1.
    pub flare: f64,
    /// The width over which its stalk blends into it, in diameters from 0.05 to 0.4.
    pub neck: f64,
    /// How much fuller it is at its free end, up to 0.4.
    pub taper: f64,
    /// The height of its broad bumps as a share of its radius, up to 0.15.
    pub unevenness: f64,
    /// The depth of the grooves between its lobes, likewise.
    pub lobulation: f64,
    /// The height of its small lumps, likewise. Each lesion has from half to one and a half times as much.
    pub roughness: f64,
    /// The most knobs or lobes that it has, up to 16. It has at least half as many.
    pub lobes: usize,
    /// The depth of the clefts between those, as a share of its radius up to 0.45.
    pub cleft: f64,
    /// The share of its volume that it keeps when pressed as flat as it can be, from 0.2 to 0.9. From 0.85 it is firm:
    /// an organ that [gives way](super::PathologyOptions::gives_way) does not dent it at all.
    pub firmness: f64,
}

setters!(Morphology {
    roundness: [f64; 2],
    width_to_depth: [f64; 2],
    stalk_length: [f64; 2],
    stalk_diameter: [f64; 2],
    lean: [f64; 2],
    grows_at_tip: bool,
    has_capsule: bool,
    flare: f64,
    neck: f64,
    taper: f64,
    unevenness: f64,
    lobulation: f64,
    roughness: f64,
    lobes: usize,
    cleft: f64,
    firmness: f64,
});

impl Kind {
    /// Every built-in kind.
    pub const ALL: &[Self] = &[Self::Myoma, Self::Polyp, Self::Adhesion];

    /// Its record.
    pub fn lesion(self) -> Lesion {
        match self {
            // A ball.
            Self::Myoma => Lesion {
                name: "myoma".into(),
                tissue: "myoma".into(),
                diameter: [10.0, 18.0],
                attachment: Attachment::Sessile,
                morphology: Morphology {
                    roundness: [0.9, 1.0],
                    width_to_depth: [1.0, 1.1],
                    stalk_length: [0.2, 0.3],
                    stalk_diameter: [0.32, 0.42],
                    lean: [0.0, 0.35],
                    grows_at_tip: false,
                    has_capsule: true,
                    flare: 0.0,
                    neck: 0.12,
                    taper: 0.0,
                    unevenness: 0.025,
                    lobulation: 0.012,
                    roughness: 0.0,
                    lobes: 0,
                    cleft: 0.2,
                    firmness: 0.9,
                },
                forms: vec![Form::Round],
            },
            // A softly lobed pear, which draws the lining up with it.
            Self::Polyp => Lesion {
                name: "polyp".into(),
                tissue: "polyp".into(),
                diameter: [7.0, 12.0],
                attachment: Attachment::Pedunculated,
                morphology: Morphology {
                    roundness: [0.7, 0.86],
                    width_to_depth: [1.03, 1.22],
                    stalk_length: [0.38, 0.56],
                    stalk_diameter: [0.3, 0.4],
                    lean: [0.45, 1.0],
                    grows_at_tip: true,
                    has_capsule: false,
                    flare: 0.4,
                    neck: 0.28,
                    taper: 0.16,
                    unevenness: 0.045,
                    lobulation: 0.055,
                    roughness: 0.0,
                    lobes: 0,
                    cleft: 0.3,
                    firmness: 0.33,
                },
                forms: vec![Form::Pear, Form::Tongue, Form::Slab, Form::Lobed],
            },
            // Of its proportions, only the ratio of its width to its thickness counts.
            Self::Adhesion => Lesion {
                name: "adhesion".into(),
                tissue: "scar".into(),
                diameter: [2.5, 7.0],
                attachment: Attachment::Sessile,
                morphology: Morphology::default().width_to_depth([1.5, 3.0]),
                forms: vec![Form::Filmy, Form::Band, Form::Column],
            },
        }
    }
}

/// A nameless solid tumour that grows as a myoma does.
impl Default for Lesion {
    fn default() -> Self {
        Self {
            name: String::new(),
            tissue: "tumour".into(),
            forms: Vec::new(),
            ..Kind::Myoma.lesion()
        }
    }
}

/// That of a myoma.
impl Default for Morphology {
    fn default() -> Self {
        Kind::Myoma.lesion().morphology
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.lesion().name)
    }
}

impl Morphology {
    pub(super) fn is_firm(&self) -> bool {
        self.firmness >= FIRM
    }

    /// Whether lesions can be grown in this form.
    ///
    /// # Errors
    /// If a number lies outside the range that its field states, or a pair has the higher first.
    pub fn check(&self) -> Result<(), OutOfRange> {
        let bounded = [
            ("roundness", self.roundness, [0.4, 1.0]),
            ("width_to_depth", self.width_to_depth, [1.0, 3.0]),
            ("stalk_length", self.stalk_length, [0.1, 3.0]),
            ("stalk_diameter", self.stalk_diameter, [0.1, 0.6]),
            ("lean", self.lean, [0.0, 1.4]),
            ("flare", [self.flare; 2], [0.0, 1.0]),
            ("neck", [self.neck; 2], [0.05, 0.4]),
            ("taper", [self.taper; 2], [0.0, 0.4]),
            ("unevenness", [self.unevenness; 2], [0.0, 0.15]),
            ("lobulation", [self.lobulation; 2], [0.0, 0.15]),
            ("roughness", [self.roughness; 2], [0.0, 0.15]),
            ("lobes", [self.lobes as f64; 2], [0.0, 16.0]),
            ("cleft", [self.cleft; 2], [0.0, 0.45]),
            ("firmness", [self.firmness; 2], [0.2, 0.9]),
        ];
        for (name, [low, high], [least, most]) in bounded {
            OutOfRange::check(name, low, least..=most)?;
            OutOfRange::check(name, high, low..=most)?;
        }
        Ok(())
    }
}
