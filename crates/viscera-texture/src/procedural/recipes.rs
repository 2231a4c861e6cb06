//! What each built-in tissue is made of. Colours and sizes are synthetic: chosen to resemble
//! endoscopic photographs, not measured.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::pattern::Pattern::{self, Capillaries, Clouds, Grain, Patches, Septa, Specks, Whorls};

/// A built-in, synthetic look.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Tissue {
    /// The lining of the uterus: pink, dotted with the openings of glands.
    Endometrium,
    /// The muscle of the uterus: interlacing bundles.
    Myometrium,
    /// A fibroid: pale, firm and whorled.
    Myoma,
    /// An endometrial polyp: soft, red and glandular.
    Polyp,
    /// The smooth peritoneal coat of an organ.
    Serosa,
    /// Red-brown, with faint lobules and specks.
    Liver,
    /// Dark purple under a grey capsule.
    Spleen,
    /// Brown-red and finely grained.
    Kidney,
    /// Pale blue-grey.
    Gallbladder,
    /// Yellow lobules.
    Fat,
    /// Pink gut wall, faintly striped.
    Bowel,
    /// Red fascicles.
    Muscle,
    /// Silvery white fibres.
    Tendon,
    /// Ivory and porous.
    Bone,
    /// Red marrow between trabeculae.
    Marrow,
    /// The lining of the gut: velvety, with a close pattern of pits.
    Mucosa,
    /// Loose, pale tissue with a net of vessels.
    Submucosa,
    /// The pale bundles of a hollow organ's wall.
    SmoothMuscle,
    /// The abdominal wall from within: muscle and fat under a glossy, bluish membrane.
    Peritoneum,
}

/// A base colour, and the markings laid over it in order.
pub(super) struct Recipe {
    name: &'static str,
    roughness: f32,
    pub(super) base: [u8; 3],
    pub(super) layers: &'static [Layer],
}

pub(super) struct Layer {
    pub(super) pattern: Pattern,
    /// The spacing of the features in millimetres.
    pub(super) size: f64,
    /// How many times longer they are along x.
    pub(super) stretch: f64,
    pub(super) colour: [u8; 3],
    pub(super) opacity: f32,
    /// How far the marking stands out of the surface, in millimetres.
    pub(super) relief: f32,
}

const fn layer(pattern: Pattern, size: f64, colour: [u8; 3], opacity: f32) -> Layer {
    Layer { pattern, size, stretch: 1.0, colour, opacity, relief: 0.0 }
}

impl Layer {
    const fn raised(self, relief: f32) -> Self {
        Self { relief, ..self }
    }

    const fn stretched(self, stretch: f64) -> Self {
        Self { stretch, ..self }
    }
}

impl Tissue {
    /// Every built-in tissue.
    pub const ALL: &[Self] = &[
        Self::Endometrium,
        Self::Myometrium,
        Self::Myoma,
        Self::Polyp,
        Self::Serosa,
        Self::Liver,
        Self::Spleen,
        Self::Kidney,
        Self::Gallbladder,
        Self::Fat,
        Self::Bowel,
        Self::Muscle,
        Self::Tendon,
        Self::Bone,
        Self::Marrow,
        Self::Mucosa,
        Self::Submucosa,
        Self::SmoothMuscle,
        Self::Peritoneum,
    ];

    /// The name that a case file gives it.
    pub fn name(self) -> &'static str {
        self.recipe().name
    }

    /// The perceptual roughness of its wet surface, from a mirror at 0 to matt at 1.
    pub fn roughness(self) -> f32 {
        self.recipe().roughness
    }

    pub(super) fn recipe(self) -> &'static Recipe {
        match self {
            Self::Endometrium => &ENDOMETRIUM,
            Self::Myometrium => &MYOMETRIUM,
            Self::Myoma => &MYOMA,
            Self::Polyp => &POLYP,
            Self::Serosa => &SEROSA,
            Self::Liver => &LIVER,
            Self::Spleen => &SPLEEN,
            Self::Kidney => &KIDNEY,
            Self::Gallbladder => &GALLBLADDER,
            Self::Fat => &FAT,
            Self::Bowel => &BOWEL,
            Self::Muscle => &MUSCLE,
            Self::Tendon => &TENDON,
            Self::Bone => &BONE,
            Self::Marrow => &MARROW,
            Self::Mucosa => &MUCOSA,
            Self::Submucosa => &SUBMUCOSA,
            Self::SmoothMuscle => &SMOOTH_MUSCLE,
            Self::Peritoneum => &PERITONEUM,
        }
    }
}

impl fmt::Display for Tissue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[rustfmt::skip]
const ENDOMETRIUM: Recipe = Recipe { name: "endometrium", roughness: 0.14, base: [208, 158, 142], layers: &[
    layer(Clouds, 4.5, [186, 110, 106], 0.65).raised(0.5),
    layer(Grain, 1.1, [222, 178, 164], 0.3).stretched(2.5).raised(0.13),
    layer(Septa(0.25), 0.34, [174, 84, 90], 0.4).raised(-0.012),
    layer(Capillaries(0.12), 5.0, [164, 84, 104], 0.3),
    layer(Capillaries(0.045), 1.4, [178, 62, 70], 0.45),
    layer(Specks(0.3), 0.62, [230, 198, 184], 0.35).raised(0.035),
    layer(Specks(0.12), 1.7, [168, 44, 52], 0.6),
] };

#[rustfmt::skip]
const MYOMETRIUM: Recipe = Recipe { name: "myometrium", roughness: 0.25, base: [196, 122, 116], layers: &[
    layer(Clouds, 8.0, [172, 88, 90], 0.6),
    layer(Whorls, 3.5, [224, 176, 164], 0.3).stretched(1.5).raised(0.04),
    layer(Grain, 0.4, [160, 80, 82], 0.45).stretched(3.0).raised(0.02),
    layer(Specks(0.16), 2.6, [120, 28, 38], 0.8).raised(-0.04),
] };

#[rustfmt::skip]
const MYOMA: Recipe = Recipe { name: "myoma", roughness: 0.11, base: [200, 168, 152], layers: &[
    layer(Clouds, 3.5, [192, 116, 114], 0.8).raised(0.25),
    layer(Whorls, 6.0, [224, 202, 188], 0.16).raised(0.006),
    layer(Grain, 0.45, [188, 122, 118], 0.35).raised(0.024),
    layer(Capillaries(0.1), 3.0, [172, 92, 108], 0.3),
    layer(Capillaries(0.05), 1.0, [176, 62, 70], 0.55),
    layer(Specks(0.2), 0.8, [184, 84, 86], 0.3).raised(0.015),
] };

#[rustfmt::skip]
const POLYP: Recipe = Recipe { name: "polyp", roughness: 0.13, base: [200, 124, 116], layers: &[
    layer(Clouds, 3.5, [176, 72, 80], 0.75).raised(0.35),
    layer(Grain, 0.7, [172, 74, 80], 0.35).raised(0.05),
    layer(Septa(0.25), 0.32, [218, 166, 152], 0.36).stretched(1.6).raised(0.01),
    layer(Specks(0.15), 1.1, [160, 38, 48], 0.55).raised(0.015),
] };

#[rustfmt::skip]
const SEROSA: Recipe = Recipe { name: "serosa", roughness: 0.12, base: [208, 150, 144], layers: &[
    layer(Clouds, 14.0, [184, 100, 106], 0.7).raised(0.3),
    layer(Clouds, 2.5, [222, 184, 172], 0.3).stretched(2.0).raised(0.06),
    layer(Capillaries(0.04), 4.0, [170, 62, 72], 0.4),
    layer(Grain, 0.7, [190, 116, 116], 0.2).raised(0.012),
] };

#[rustfmt::skip]
const LIVER: Recipe = Recipe { name: "liver", roughness: 0.16, base: [140, 72, 70], layers: &[
    layer(Clouds, 22.0, [116, 52, 62], 0.7).raised(0.8),
    layer(Clouds, 4.0, [148, 80, 70], 0.3).raised(0.16),
    layer(Septa(0.22), 1.3, [160, 98, 84], 0.22).raised(-0.012),
    layer(Grain, 0.8, [98, 38, 40], 0.22).raised(0.016),
    layer(Specks(0.14), 5.0, [178, 132, 116], 0.4),
] };

#[rustfmt::skip]
const SPLEEN: Recipe = Recipe { name: "spleen", roughness: 0.16, base: [108, 60, 68], layers: &[
    layer(Clouds, 18.0, [84, 42, 54], 0.7).raised(0.7),
    layer(Clouds, 4.0, [134, 92, 106], 0.3).raised(0.2),
    layer(Grain, 0.8, [80, 30, 46], 0.3).raised(0.02),
    layer(Specks(0.25), 1.5, [160, 128, 142], 0.3),
] };

#[rustfmt::skip]
const KIDNEY: Recipe = Recipe { name: "kidney", roughness: 0.12, base: [156, 84, 78], layers: &[
    layer(Clouds, 15.0, [128, 60, 68], 0.65).raised(0.3),
    layer(Clouds, 3.5, [178, 124, 116], 0.3).raised(0.06),
    layer(Grain, 0.6, [120, 50, 52], 0.3).raised(0.012),
    layer(Capillaries(0.04), 5.0, [108, 34, 48], 0.35),
] };

#[rustfmt::skip]
const GALLBLADDER: Recipe = Recipe { name: "gallbladder", roughness: 0.1, base: [186, 184, 190], layers: &[
    layer(Clouds, 16.0, [124, 144, 150], 0.7).raised(0.2),
    layer(Clouds, 5.0, [208, 178, 170], 0.5).raised(0.07),
    layer(Capillaries(0.04), 3.5, [172, 92, 108], 0.4),
    layer(Grain, 0.8, [208, 200, 200], 0.2).raised(0.01),
] };

#[rustfmt::skip]
const FAT: Recipe = Recipe { name: "fat", roughness: 0.13, base: [234, 176, 104], layers: &[
    layer(Clouds, 14.0, [224, 142, 88], 0.7).raised(0.5),
    layer(Septa(0.25), 7.0, [204, 118, 60], 0.45).raised(-0.3),
    layer(Septa(0.3), 1.7, [216, 140, 68], 0.3).raised(-0.05),
    layer(Grain, 0.6, [246, 210, 130], 0.3).raised(0.012),
    layer(Capillaries(0.035), 6.0, [194, 72, 48], 0.45),
] };

#[rustfmt::skip]
const BOWEL: Recipe = Recipe { name: "bowel", roughness: 0.12, base: [216, 158, 138], layers: &[
    layer(Clouds, 12.0, [196, 112, 110], 0.65).raised(0.3),
    layer(Grain, 1.5, [228, 186, 164], 0.3).stretched(5.0).raised(0.05),
    layer(Capillaries(0.045), 3.0, [178, 66, 72], 0.45),
    layer(Grain, 0.5, [200, 126, 116], 0.2).raised(0.01),
] };

#[rustfmt::skip]
const MUSCLE: Recipe = Recipe { name: "muscle", roughness: 0.2, base: [140, 44, 46], layers: &[
    layer(Clouds, 6.0, [120, 32, 40], 0.7).stretched(4.0).raised(0.2),
    layer(Grain, 0.5, [184, 88, 80], 0.55).stretched(14.0).raised(0.04),
    layer(Septa(0.16), 2.2, [212, 150, 138], 0.5).stretched(12.0).raised(-0.08),
] };

#[rustfmt::skip]
const TENDON: Recipe = Recipe { name: "tendon", roughness: 0.2, base: [228, 220, 208], layers: &[
    layer(Clouds, 5.0, [214, 188, 176], 0.6).stretched(5.0).raised(0.1),
    layer(Grain, 0.35, [188, 180, 178], 0.4).stretched(25.0).raised(0.03),
    layer(Septa(0.14), 1.6, [172, 150, 144], 0.6).stretched(20.0).raised(-0.04),
] };

#[rustfmt::skip]
const BONE: Recipe = Recipe { name: "bone", roughness: 0.35, base: [220, 198, 170], layers: &[
    layer(Clouds, 10.0, [200, 166, 140], 0.6).raised(0.15),
    layer(Grain, 0.6, [200, 178, 148], 0.3).stretched(4.0).raised(0.025),
    layer(Specks(0.15), 1.4, [158, 96, 80], 0.6).stretched(2.5).raised(-0.05),
] };

#[rustfmt::skip]
const MARROW: Recipe = Recipe { name: "marrow", roughness: 0.25, base: [140, 40, 42], layers: &[
    layer(Clouds, 7.0, [186, 104, 62], 0.35),
    layer(Grain, 0.5, [112, 28, 34], 0.4).raised(0.02),
    layer(Septa(0.17), 1.0, [226, 202, 168], 0.85).raised(0.1),
] };

#[rustfmt::skip]
const MUCOSA: Recipe = Recipe { name: "mucosa", roughness: 0.13, base: [216, 140, 126], layers: &[
    layer(Clouds, 6.0, [196, 98, 96], 0.6).raised(0.2),
    layer(Grain, 1.4, [230, 172, 152], 0.35).raised(0.08),
    layer(Septa(0.22), 0.9, [176, 72, 76], 0.55).raised(-0.03),
    layer(Specks(0.2), 0.9, [236, 196, 178], 0.35),
] };

#[rustfmt::skip]
const SUBMUCOSA: Recipe = Recipe { name: "submucosa", roughness: 0.2, base: [226, 194, 162], layers: &[
    layer(Clouds, 6.0, [224, 170, 146], 0.6).raised(0.15),
    layer(Septa(0.2), 1.6, [214, 166, 132], 0.35).raised(-0.03),
    layer(Capillaries(0.07), 11.0, [104, 84, 146], 0.9),
    layer(Capillaries(0.07), 7.0, [180, 44, 50], 1.0),
] };

#[rustfmt::skip]
const SMOOTH_MUSCLE: Recipe = Recipe { name: "smooth_muscle", roughness: 0.2, base: [186, 96, 90], layers: &[
    layer(Clouds, 5.0, [172, 76, 78], 0.5).stretched(4.0).raised(0.15),
    layer(Grain, 0.5, [222, 150, 134], 0.55).stretched(14.0).raised(0.04),
    layer(Septa(0.14), 1.6, [134, 50, 56], 0.6).stretched(16.0).raised(-0.06),
] };

#[rustfmt::skip]
const PERITONEUM: Recipe = Recipe { name: "peritoneum", roughness: 0.13, base: [192, 132, 136], layers: &[
    layer(Patches, 60.0, [184, 176, 198], 0.65).stretched(1.5).raised(1.0),
    layer(Patches, 42.0, [220, 168, 112], 0.55).raised(1.2),
    layer(Clouds, 14.0, [158, 98, 110], 0.5).stretched(2.0).raised(0.7),
    layer(Grain, 2.2, [196, 168, 176], 0.25).stretched(7.0).raised(0.1),
    layer(Capillaries(0.04), 14.0, [140, 48, 62], 0.5),
] };

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tissue_is_stored_under_its_name() {
        for tissue in Tissue::ALL {
            assert_eq!(serde_json::to_value(tissue).unwrap(), tissue.name());
        }
    }
}
