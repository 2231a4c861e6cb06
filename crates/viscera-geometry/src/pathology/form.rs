//! The forms that lesions take, by their clinical names.

use serde::{Deserialize, Serialize};

use super::{Attachment, Morphology};

/// The overall shape of a lesion.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Form {
    /// Nearly a ball.
    Round,
    /// An egg.
    Ovoid,
    /// A ball with low, rounded knobs.
    Bosselated,
    /// Fuller at its free end, and leaning a little.
    Pear,
    /// Long and flat, and lying along the wall.
    Tongue,
    /// Broad and flat, and lying on the wall.
    Slab,
    /// A cluster of lobes with clefts between them.
    Lobed,
    /// An adhesion that is a thin sheet.
    Filmy,
    /// An adhesion that is a strap.
    Band,
    /// An adhesion that is dense and nearly round.
    Column,
}

impl Form {
    /// Every form.
    pub const ALL: &[Self] = &[
        Self::Round,
        Self::Ovoid,
        Self::Bosselated,
        Self::Pear,
        Self::Tongue,
        Self::Slab,
        Self::Lobed,
        Self::Filmy,
        Self::Band,
        Self::Column,
    ];

    /// Whether adhesions take this form. Other lesions take the rest.
    pub fn is_of_adhesion(self) -> bool {
        matches!(self, Self::Filmy | Self::Band | Self::Column)
    }

    /// The proportions of this form, for a lesion that otherwise has those of its `kind`.
    pub(super) fn morphology(self, kind: Morphology, attachment: Attachment) -> Morphology {
        let compact = kind.lobes(0).taper(0.0);
        let lying = compact.grows_at_tip(true).stalk_length([0.16, 0.26]).lean([1.15, 1.4]);
        let lying = lying.flare(0.35).neck(0.3).unevenness(0.075).lobulation(0.06).roughness(0.027);
        match (self, attachment.is_stalked()) {
            (Self::Round, _) => compact
                .roundness([0.97, 1.0])
                .width_to_depth([1.0, 1.03])
                .unevenness(0.012)
                .lobulation(0.008)
                .roughness(0.003),
            (Self::Ovoid, _) => compact
                .roundness([0.76, 0.88])
                .width_to_depth([1.1, 1.3])
                .taper(0.1)
                .unevenness(0.035)
                .roughness(0.007),
            (Self::Bosselated, _) => kind
                .roundness([0.88, 1.0])
                .width_to_depth([1.0, 1.12])
                .lobes(10)
                .cleft(0.2)
                .roughness(0.01),
            (Self::Pear, _) => compact
                .roundness([0.58, 0.8])
                .width_to_depth([1.05, 1.35])
                .stalk_length([0.22, 0.45])
                .lean([0.6, 1.2])
                .unevenness(0.06)
                .roughness(0.014)
                .grows_at_tip(true)
                .taper(0.2),
            (Self::Tongue, true) => lying
                .roundness([0.46, 0.62])
                .width_to_depth([1.4, 1.9])
                .stalk_diameter([0.26, 0.32]),
            (Self::Slab, true) => lying
                .roundness([0.75, 0.95])
                .width_to_depth([2.1, 2.7])
                .stalk_diameter([0.3, 0.38])
                .unevenness(0.09),
            // Without a stalk its axis stands on the wall, and it is flat along that.
            (Self::Tongue, false) => lying.roundness([0.45, 0.55]).width_to_depth([1.6, 2.0]),
            (Self::Slab, false) => lying.roundness([0.45, 0.55]).width_to_depth([1.05, 1.3]),
            (Self::Lobed, _) => lying
                .roundness([0.8, 1.0])
                .width_to_depth([1.15, 1.5])
                .stalk_diameter([0.28, 0.36])
                .lean([0.5, 1.2])
                .unevenness(0.04)
                .lobulation(0.03)
                .lobes(8)
                .cleft(0.42),
            (Self::Filmy, _) => kind.width_to_depth([5.0, 7.0]),
            (Self::Band, _) => kind.width_to_depth([2.0, 3.5]),
            (Self::Column, _) => kind.width_to_depth([1.05, 1.5]),
        }
    }
}
