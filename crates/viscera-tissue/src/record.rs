//! All that is known of one tissue.

use crate::built_in::RECORDS;
use crate::look::Look;
use crate::names::Name;

/// A built-in tissue.
#[derive(Debug, Clone, Copy)]
pub struct Record {
    /// The name that a case file gives it.
    pub name: &'static str,
    /// What segmentations call the structures that consist of it, with commas between.
    pub clinical_names: &'static str,
    /// Words by which a vessel's or a lesion's name says that it belongs to an organ of this tissue.
    pub adjectives: &'static [&'static str],
    /// What it is to an organ.
    pub role: Role,
    /// How it yields.
    pub elasticity: Elasticity,
    /// The perceptual roughness of its wet surface, from a mirror at 0 to matt at 1.
    pub roughness: f32,
    /// How much of the vessels under it shows, from 0 to 1. They run in plain sight under a thin,
    /// pale membrane, and hardly show on an organ that is itself full of blood.
    pub translucency: f32,
    /// How its surface looks.
    pub surface: Look,
    /// How a cut through it looks, if that differs.
    pub section: Option<Look>,
    /// Whether its grain runs outward from the middle of its organ in a cut.
    pub radiates: bool,
    /// What a vessel of it holds.
    pub lumen: Option<Lumen>,
    /// The tissue that covers an organ of it, if any does.
    pub coat: Option<&'static str>,
    /// The tissue that lines a cavity in it.
    pub lining: &'static str,
    /// If its organs are hollow, the usual thickness of their wall in millimetres.
    pub wall: Option<f64>,
}

/// What a tissue is to an organ. A name that mentions several tissues means the one with the first
/// role: a "kidney cyst" is a cyst, and the "ligament of the liver" a ligament.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It grows in one.
    Lesion,
    /// It runs through one, as a wall around a lumen.
    Vessel,
    /// It holds, wraps or accompanies one.
    Accessory,
    /// It makes one up.
    Organ,
}

/// The inside of a vessel.
#[derive(Debug, Clone, Copy)]
pub struct Lumen {
    /// The colour of its contents in sRGB.
    pub colour: [u8; 3],
    /// The thickness of the wall around it, in millimetres.
    pub wall: f64,
}

/// An isotropic material, in SI units. Every Poisson ratio and density is assumed.
#[derive(Debug, Clone, Copy)]
pub struct Elasticity {
    /// Young's modulus in pascals.
    pub young: f64,
    /// The Poisson ratio.
    pub poisson: f64,
    /// The density in kg/m³.
    pub density: f64,
    /// Where Young's modulus was published, or `None` if it is assumed.
    pub source: Option<&'static str>,
}

impl Record {
    /// The place in [`RECORDS`] of the tissue that a structure of this `name` consists of.
    pub fn mentioned_in(name: &str) -> Option<usize> {
        let candidates = RECORDS.iter().map(|record| (record.role, record.terms()));
        Name::new(name).choose(candidates)
    }

    /// Its name, and its clinical names.
    pub fn terms(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.clinical_names.split(',').map(str::trim).filter(|it| !it.is_empty()).chain([self.name])
    }

    pub(crate) const fn new(name: &'static str, role: Role, surface: Look) -> Self {
        Self {
            name,
            clinical_names: "",
            adjectives: &[],
            role,
            elasticity: assumed(f64::NAN),
            roughness: f32::NAN,
            translucency: f32::NAN,
            surface,
            section: None,
            radiates: false,
            lumen: None,
            coat: None,
            lining: "mucosa",
            wall: None,
        }
    }

    pub(crate) const fn called(self, clinical_names: &'static str) -> Self {
        Self { clinical_names, ..self }
    }

    pub(crate) const fn adjectives(self, adjectives: &'static [&'static str]) -> Self {
        Self { adjectives, ..self }
    }

    pub(crate) const fn material(self, elasticity: Elasticity) -> Self {
        Self { elasticity, ..self }
    }

    pub(crate) const fn roughness(self, roughness: f32) -> Self {
        Self { roughness, ..self }
    }

    pub(crate) const fn translucency(self, translucency: f32) -> Self {
        Self { translucency, ..self }
    }

    pub(crate) const fn cut(self, section: Look) -> Self {
        Self { section: Some(section), ..self }
    }

    pub(crate) const fn radiating(self) -> Self {
        Self { radiates: true, ..self }
    }

    pub(crate) const fn holding(self, colour: [u8; 3], wall: f64) -> Self {
        Self { lumen: Some(Lumen { colour, wall }), ..self }
    }

    pub(crate) const fn coated(self, coat: &'static str) -> Self {
        Self { coat: Some(coat), ..self }
    }

    pub(crate) const fn lined(self, lining: &'static str) -> Self {
        Self { lining, ..self }
    }

    pub(crate) const fn hollow(self, wall: f64) -> Self {
        Self { wall: Some(wall), ..self }
    }
}

/// Soft tissue of this modulus.
pub(crate) const fn assumed(young: f64) -> Elasticity {
    Elasticity { young, poisson: 0.45, density: 1060.0, source: None }
}

pub(crate) const fn published(young: f64, source: &'static str) -> Elasticity {
    Elasticity { source: Some(source), ..assumed(young) }
}

impl Elasticity {
    pub(crate) const fn poisson(self, poisson: f64) -> Self {
        Self { poisson, ..self }
    }

    pub(crate) const fn density(self, density: f64) -> Self {
        Self { density, ..self }
    }
}

/// Declares [`RECORDS`], and a macro that declares the public enum with a variant for each. The enum
/// belongs to `viscera-texture`.
macro_rules! tissues {
    ($($(#[$documentation:meta])+ $variant:ident = $record:expr;)+) => {
        /// The built-in tissues, in the order of their variants.
        pub const RECORDS: &[Record] = &[$($record),+];

        #[doc(hidden)]
        #[macro_export]
        macro_rules! declare_tissue_enum {
            () => {
                /// A built-in, synthetic tissue.
                #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
                #[derive(serde::Serialize, serde::Deserialize)]
                #[serde(rename_all = "snake_case")]
                #[non_exhaustive]
                pub enum Tissue {
                    $($(#[$documentation])+ $variant,)+
                }

                impl Tissue {
                    /// Every built-in tissue.
                    pub const ALL: &[Self] = &[$(Self::$variant),+];
                }
            };
        }
    };
}
pub(crate) use tissues;
