//! What each level of quality spends.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use viscera_parameterization::Flattening;

use super::{Case, OrganCase};
use crate::anatomy::ViscusRecord;

/// How much time is spent on detail. The patient is the same at every level.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Quality {
    /// For a first look: maps of 512 texels a side, and 2,000 tetrahedra.
    Draft,
    /// Maps of 2,048 texels a side, and 8,000 tetrahedra.
    #[default]
    Standard,
    /// For close-ups: maps of 4,096 texels a side, and 24,000 tetrahedra.
    High,
}

/// The sizes that a [`Quality`] stands for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budget {
    /// The side of the baked maps, in texels.
    pub(crate) map: usize,
    pub(crate) flattening: Flattening,
    /// The side of the tiles that they are baked from.
    pub(crate) tile: usize,
    /// The side at which the flow from a wall's tile to a tumour's is solved.
    pub(crate) junction: usize,
    pub(crate) tets: usize,
    /// The longest side of the solid texture, in voxels.
    pub(crate) solid: usize,
    /// About the voxels within an organ that has layers or fibres.
    pub(crate) synthesized: usize,
    /// How hard synthesis tries.
    pub(crate) effort: f64,
    /// The side of the preview in pixels, and the rays for each.
    pub(crate) preview: (usize, usize),
}

impl Case {
    /// What is spent on `organ`. The small organs of an abdomen get less than its quality allows.
    pub(crate) fn budget_of(&self, organ: &OrganCase) -> Budget {
        let usual = self.quality.budget();
        self.viscus_of(organ).map_or(usual, |viscus| ViscusRecord::of(viscus).budget(usual))
    }
}

impl Quality {
    pub(crate) fn budget(self) -> Budget {
        match self {
            Self::Draft => DRAFT,
            Self::Standard => STANDARD,
            Self::High => HIGH,
        }
    }
}

const DRAFT: Budget = Budget {
    map: 512,
    flattening: Flattening::Lscm,
    tile: 128,
    junction: 16,
    tets: 2000,
    solid: 48,
    synthesized: 20_000,
    effort: 0.5,
    preview: (360, 2),
};
const STANDARD: Budget = Budget {
    map: 2048,
    flattening: Flattening::Abf,
    tile: 512,
    junction: 40,
    tets: 8000,
    solid: 128,
    synthesized: 250_000,
    effort: 1.0,
    preview: (800, 3),
};
const HIGH: Budget = Budget {
    map: 4096,
    flattening: Flattening::Abf,
    tile: 1024,
    junction: 64,
    tets: 24_000,
    solid: 256,
    synthesized: 1_200_000,
    effort: 1.0,
    preview: (1400, 8),
};
