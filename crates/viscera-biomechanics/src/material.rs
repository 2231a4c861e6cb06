//! Elastic materials, and a table of them by tissue.

use serde::Serialize;
use thiserror::Error;
use viscera_tissue::internal::{Elasticity, RECORDS, Record};

/// An isotropic elastic material, in SI units.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Material {
    young: f64,
    poisson: f64,
    density: f64,
    stiffening: f64,
}

/// Why a [`Material`] could not be made.
#[derive(Debug, Clone, PartialEq, Error)]
#[non_exhaustive]
pub enum MaterialError {
    /// Young's modulus, the density or the stiffening is zero, negative, not a number or absurd.
    #[error("{name} is {value:?}; give a value from {:e} to {:e}", PLAUSIBLE.start(), PLAUSIBLE.end())]
    #[non_exhaustive]
    Implausible {
        /// The quantity, with its unit.
        name: &'static str,
        /// The value given.
        value: f64,
    },
    /// The Poisson ratio is 0.5 or more.
    #[error(
        "a Poisson ratio of {0} leaves no finite stiffness against a change of volume; \
         give less than 0.5, such as 0.45 for soft tissue"
    )]
    Incompressible(f64),
    /// The Poisson ratio is negative or not a number.
    #[error("the Poisson ratio is {0}; give at least 0 and less than 0.5")]
    Poisson(f64),
    /// No entry of [`TISSUES`] has this name.
    #[error("no material is known for the tissue \"{0}\"; use one of {names}", names = tissue_names())]
    UnknownTissue(String),
}

/// Wide enough for any solid, and narrow enough that no product of constants overflows.
const PLAUSIBLE: std::ops::RangeInclusive<f64> = 1e-6..=1e15;

impl Material {
    /// A material with Young's modulus `young` in Pa, as dense as soft tissue.
    ///
    /// # Errors
    /// Unless `young` is positive and `poisson` is at least 0 and less than 0.5.
    pub fn new(young: f64, poisson: f64) -> Result<Self, MaterialError> {
        Self::soft(young).with_young(young)?.with_poisson(poisson)
    }

    /// The material of the entry of [`TISSUES`] that has this name.
    ///
    /// # Errors
    /// [`MaterialError::UnknownTissue`], which lists the names.
    pub fn of_tissue(name: &str) -> Result<Self, MaterialError> {
        let tissue = TISSUES.iter().find(|tissue| tissue.name == name);
        tissue
            .map(|tissue| tissue.material)
            .ok_or_else(|| MaterialError::UnknownTissue(name.into()))
    }

    const fn soft(young: f64) -> Self {
        Self { young, poisson: 0.45, density: 1060.0, stiffening: 1.0 }
    }

    /// The same material with another Young's modulus, in Pa.
    ///
    /// # Errors
    /// Unless it is positive.
    pub fn with_young(self, young: f64) -> Result<Self, MaterialError> {
        Ok(Self { young: plausible("Young's modulus in Pa", young)?, ..self })
    }

    /// The same material with another Poisson ratio.
    ///
    /// # Errors
    /// Unless it is at least 0 and less than 0.5.
    pub fn with_poisson(self, poisson: f64) -> Result<Self, MaterialError> {
        match poisson {
            0.0..0.5 => Ok(Self { poisson, ..self }),
            0.5.. => Err(MaterialError::Incompressible(poisson)),
            _ => Err(MaterialError::Poisson(poisson)),
        }
    }

    /// The same material with another density, in kg/m³.
    ///
    /// # Errors
    /// Unless it is positive.
    pub fn with_density(self, density: f64) -> Result<Self, MaterialError> {
        Ok(Self { density: plausible("the density in kg/m3", density)?, ..self })
    }

    /// The same material with another [`stiffening`](Self::stiffening).
    ///
    /// # Errors
    /// Unless it is positive.
    pub fn with_stiffening(self, stiffening: f64) -> Result<Self, MaterialError> {
        Ok(Self { stiffening: plausible("the stiffening", stiffening)?, ..self })
    }

    /// Young's modulus at small strain, in Pa.
    pub fn young(&self) -> f64 {
        self.young
    }

    /// The Poisson ratio at small strain.
    pub fn poisson(&self) -> f64 {
        self.poisson
    }

    /// The density, in kg/m³.
    pub fn density(&self) -> f64 {
        self.density
    }

    /// The exponent of [`Law::VerondaWestmann`](crate::fem::Law::VerondaWestmann), which the other
    /// laws ignore. It is 1 unless set.
    pub fn stiffening(&self) -> f64 {
        self.stiffening
    }

    /// The shear modulus μ, in Pa.
    pub fn shear_modulus(&self) -> f64 {
        self.young / (2.0 * (1.0 + self.poisson))
    }

    /// The bulk modulus κ, in Pa.
    pub fn bulk_modulus(&self) -> f64 {
        self.young / (3.0 * (1.0 - 2.0 * self.poisson))
    }

    /// Lamé's first constant λ, in Pa.
    pub(crate) fn lambda(&self) -> f64 {
        self.bulk_modulus() - 2.0 * self.shear_modulus() / 3.0
    }
}

/// Generic soft tissue: 10 kPa, a Poisson ratio of 0.45 and 1060 kg/m³.
impl Default for Material {
    fn default() -> Self {
        Self::soft(10e3)
    }
}

fn plausible(name: &'static str, value: f64) -> Result<f64, MaterialError> {
    PLAUSIBLE.contains(&value).then_some(value).ok_or(MaterialError::Implausible { name, value })
}

/// An entry of [`TISSUES`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tissue {
    /// The name that [`Material::of_tissue`] takes.
    pub name: &'static str,
    /// Its material.
    pub material: Material,
    /// Where Young's modulus was published, or `None` if it is assumed.
    pub source: Option<&'static str>,
}

impl Tissue {
    const fn of(record: &Record) -> Self {
        let Elasticity { young, poisson, density, source } = record.elasticity;
        let material = Material { poisson, density, ..Material::soft(young) };
        Self { name: record.name, material, source }
    }
}

/// The built-in tissues, by name.
///
/// Every Poisson ratio, density and stiffening is assumed. Published moduli of one tissue differ
/// severalfold with the method of measurement, so these are starting points.
pub const TISSUES: &[Tissue] = &{
    let mut tissues = [Tissue::of(&RECORDS[0]); RECORDS.len()];
    let mut sorted = 1;
    while sorted < RECORDS.len() {
        let (tissue, mut place) = (Tissue::of(&RECORDS[sorted]), sorted);
        while place > 0 && precedes(tissue.name.as_bytes(), tissues[place - 1].name.as_bytes()) {
            tissues[place] = tissues[place - 1];
            place -= 1;
        }
        tissues[place] = tissue;
        sorted += 1;
    }
    tissues
};

/// `<` for a constant.
const fn precedes(first: &[u8], second: &[u8]) -> bool {
    match (first, second) {
        ([a, first @ ..], [b, second @ ..]) if *a == *b => precedes(first, second),
        ([a, ..], [b, ..]) => *a < *b,
        _ => !second.is_empty(),
    }
}

fn tissue_names() -> String {
    TISSUES.iter().map(|tissue| tissue.name).collect::<Vec<_>>().join(", ")
}
