//! The look of one patient's uterine cavity, drawn from the top down: the hormonal phase, the age and
//! the parity set ranges, and one tendency to bleed runs through the lining and all lesions.
//!
//! The ranges are synthetic. They were chosen beside frames of hysteroscopy, by a model's eye.

use viscera_core::{Rgb, Rng, Sample, Seed, colour};
use viscera_geometry::anatomy::Phase;
use viscera_texture::procedural::Tissue;

use super::signs::{Signs, absorbed};
use crate::case::{Amount, Patient};

type Span = [f64; 2];

/// The light that tissue without blood gives back, from ivory through white to lilac.
const IVORY: Rgb = [0.80, 0.66, 0.38];
const WHITE: Rgb = [0.80, 0.70, 0.58];
const LILAC: Rgb = [0.76, 0.66, 0.78];
/// The lining holds this share less blood for each year, and this share more for each birth, than at
/// the usual age and parity.
const PALING_WITH_AGE: f64 = 0.012;
const CONGESTION_WITH_BIRTHS: f64 = 0.06;
const USUAL_AGE: f64 = 45.0;
const USUAL_PARITY: f64 = 1.5;
/// A cut through the lining shows this much more blood than its surface.
const BLOOD_WITHIN: f32 = 0.6;

/// The ranges of one kind of surface.
#[derive(Debug, Clone, Copy)]
struct Ranges {
    signs: Signs<Span>,
    /// How much of the tissue's own fine pattern shows, and how much of the vessels under it. That is above 1
    /// where they are engorged.
    grain: Span,
    translucency: Span,
}

/// Thin and pale, so that the ridges of the muscle and fine vessels show, and it bleeds in points.
const ATROPHIC: Ranges = Ranges {
    signs: Signs {
        flush: [0.25, 1.0],
        mottling: [0.3, 1.0],
        petechiae: [0.25, 0.95],
        blotches: [0.0, 0.6],
        streaks: [0.0, 0.7],
        clots: [0.0, 0.6],
        glands: [0.0, 0.0],
        shreds: [0.0, 0.3],
        ridges: [0.2, 1.0],
    },
    grain: [0.05, 0.35],
    translucency: [0.3, 1.5],
};
/// Smooth and pink, with small glands.
const PROLIFERATIVE: Ranges = Ranges {
    signs: Signs {
        flush: [0.3, 1.3],
        mottling: [0.3, 1.0],
        petechiae: [0.1, 0.9],
        blotches: [0.1, 0.85],
        streaks: [0.0, 0.8],
        clots: [0.0, 0.6],
        glands: [0.0, 0.7],
        shreds: [0.0, 0.5],
        ridges: [0.0, 0.5],
    },
    grain: [0.1, 0.5],
    translucency: [0.0, 0.9],
};
/// Swollen and velvety, with wide glands, and so thick that it hides its vessels.
const SECRETORY: Ranges = Ranges {
    signs: Signs {
        flush: [0.25, 1.1],
        mottling: [0.2, 0.8],
        petechiae: [0.0, 0.6],
        blotches: [0.0, 0.7],
        streaks: [0.0, 0.6],
        clots: [0.0, 0.5],
        glands: [0.3, 1.0],
        shreds: [0.1, 0.9],
        ridges: [0.0, 0.6],
    },
    grain: [0.1, 0.5],
    translucency: [0.0, 0.15],
};
/// Torn and bloody.
const MENSTRUAL: Ranges = Ranges {
    signs: Signs {
        flush: [0.7, 1.7],
        mottling: [0.4, 0.9],
        petechiae: [0.1, 0.7],
        blotches: [0.3, 0.85],
        streaks: [0.3, 0.85],
        clots: [0.5, 1.0],
        glands: [0.0, 0.2],
        shreds: [0.5, 0.9],
        ridges: [0.2, 0.8],
    },
    grain: [0.1, 0.5],
    translucency: [0.0, 0.2],
};
/// Paler than the endometrium, and finely folded.
const ENDOCERVIX: Ranges = Ranges {
    signs: Signs {
        flush: [0.2, 0.9],
        mottling: [0.4, 1.0],
        petechiae: [0.0, 0.7],
        blotches: [0.0, 0.6],
        streaks: [0.2, 0.9],
        clots: [0.0, 0.5],
        glands: [0.0, 0.3],
        shreds: [0.2, 0.9],
        ridges: [0.4, 1.0],
    },
    grain: [0.1, 0.5],
    translucency: [0.2, 0.7],
};
/// White muscle under a lining that is stretched thin.
const MYOMA: Ranges = Ranges {
    signs: Signs {
        flush: [0.12, 1.0],
        mottling: [0.4, 1.0],
        petechiae: [0.0, 0.7],
        blotches: [0.0, 0.75],
        streaks: [0.0, 0.8],
        clots: [0.0, 0.6],
        glands: [0.0, 0.0],
        shreds: [0.0, 0.3],
        ridges: [0.0, 0.5],
    },
    grain: [0.1, 0.6],
    translucency: [0.8, 2.1],
};
/// From waxy to congested.
const POLYP: Ranges = Ranges {
    signs: Signs {
        flush: [0.15, 1.5],
        mottling: [0.2, 1.0],
        petechiae: [0.0, 0.8],
        blotches: [0.0, 0.8],
        streaks: [0.0, 0.5],
        clots: [0.0, 0.5],
        glands: [0.0, 0.8],
        shreds: [0.0, 0.3],
        ridges: [0.0, 0.3],
    },
    grain: [0.05, 0.5],
    translucency: [0.0, 1.3],
};

/// White and fibrous, with few vessels.
const SCAR: Ranges = Ranges {
    signs: Signs {
        flush: [0.08, 0.5],
        mottling: [0.4, 1.0],
        petechiae: [0.0, 0.5],
        blotches: [0.0, 0.4],
        streaks: [0.0, 0.6],
        clots: [0.0, 0.3],
        glands: [0.0, 0.0],
        shreds: [0.3, 0.8],
        ridges: [0.4, 1.0],
    },
    grain: [0.3, 0.8],
    translucency: [0.0, 0.4],
};

/// What is the same throughout one patient's cavity.
#[derive(Debug, Clone, Copy)]
pub(super) struct Constitution {
    phase: Phase,
    /// From 0, ivory, to 1, lilac.
    hue: f64,
    /// Where in their ranges the signs of blood tend to lie, from 0 to 1.
    bleeding: f64,
    /// A factor on the blood within the lining.
    perfusion: f64,
}

/// The surface of one region of a cavity.
#[derive(Debug, Clone, Copy)]
pub(super) struct Mucosa {
    /// The light that it would give back without its blood.
    pub(super) bloodless: Rgb,
    pub(super) grain: f32,
    pub(super) translucency: f32,
    pub(super) signs: Signs<f32>,
}

impl Constitution {
    pub(super) fn draw(phase: Phase, patient: &Patient, seed: Seed) -> Self {
        let years = patient.age.map_or(USUAL_AGE, Amount::value) - USUAL_AGE;
        let births = patient.parity.map_or(USUAL_PARITY, Amount::value) - USUAL_PARITY;
        let perfusion = 1.0 - PALING_WITH_AGE * years + CONGESTION_WITH_BIRTHS * births;
        Self {
            phase,
            hue: seed.split("hue").uniform(),
            bleeding: seed.split("bleeding").uniform(),
            perfusion: perfusion.clamp(0.5, 1.5),
        }
    }

    /// The surface that `tissue` has in this patient, if it is one that is seen in a uterus.
    pub(super) fn mucosa(&self, tissue: Tissue, seed: Seed) -> Option<Mucosa> {
        let ranges = match (tissue, self.phase) {
            (Tissue::Endometrium, Phase::Atrophic) => ATROPHIC,

            (Tissue::Endometrium, Phase::Secretory) => SECRETORY,
            (Tissue::Endometrium, Phase::Menstrual) => MENSTRUAL,
            (Tissue::Endometrium, _) => PROLIFERATIVE,
            (Tissue::Endocervix, _) => ENDOCERVIX,
            (Tissue::Myoma, _) => MYOMA,
            (Tissue::Polyp, _) => POLYP,
            (Tissue::Scar, _) => SCAR,
            _ => return None,
        };
        let mut rng = seed.split("mucosa").rng();
        let within = |[low, high]: Span, share: f64| (low + (high - low) * share) as f32;
        let near = |own: f64, rng: &mut Rng| (own + 0.3 * rng.normal()).clamp(0.0, 1.0);
        let hue = 2.0 * (self.hue + 0.12 * rng.normal()).clamp(0.0, 1.0) as f32;
        let mut signs = ranges.signs.map(|span| within(span, near(self.bleeding, &mut rng)));
        signs.flush = within(ranges.signs.flush, rng.uniform()) * self.perfusion as f32;
        signs.glands = within(ranges.signs.glands, rng.uniform());
        signs.ridges = within(ranges.signs.ridges, rng.uniform());
        Some(Mucosa {
            bloodless: if hue < 1.0 { IVORY.mix(WHITE, hue) } else { WHITE.mix(LILAC, hue - 1.0) },
            grain: within(ranges.grain, rng.uniform()),
            translucency: within(ranges.translucency, rng.uniform()),
            signs,
        })
    }
}

impl Mucosa {
    /// The mean colour of a cut through it.
    pub(super) fn colour_within(&self) -> Rgb {
        colour::to_srgb(absorbed(self.bloodless, self.signs.flush + BLOOD_WITHIN, 0.0))
    }
}
