//! Material parameters from an aspiration test, by inverse finite elements (Harders 4.1.2).
//!
//! A tube is set on the organ, suction draws the tissue into its opening, and the height of the
//! dome is recorded against the suction.

mod curve_fit;
mod experiment;

use nalgebra::DVector;
use serde::{Deserialize, Serialize};
use thiserror::Error;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress};

use crate::fem::Law;
use crate::{Material, MaterialError, SolveError};

/// One point of a measured curve.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    /// How far the pressure in the tube is below that outside, in Pa.
    pub suction: f64,
    /// How far the middle of the tissue has risen into the tube, in m.
    pub height: f64,
}

/// The device, and the model of the test.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AspirationOptions {
    /// The radius of the tube's opening, in m.
    pub radius: f64,
    /// The width of the tube's lip, to which the tissue sticks, in m.
    pub wall: f64,
    /// The law of the tissue. Only [`Law::VerondaWestmann`] has a stiffening to identify.
    pub law: Law,
    /// The Poisson ratio that [`identify`] assumes, since one curve cannot tell it.
    pub poisson: f64,
    /// The fineness of the mesh, which has five times this many cells across the opening's radius.
    pub refinement: usize,
    /// Reports and cancels.
    pub progress: Progress,
}

setters!(AspirationOptions {
    radius: f64,
    wall: f64,
    law: Law,
    poisson: f64,
    refinement: usize,
    progress: Progress,
});

impl Default for AspirationOptions {
    fn default() -> Self {
        Self {
            radius: 5e-3,
            wall: 2e-3,
            law: Law::VerondaWestmann,
            poisson: Material::default().poisson(),
            refinement: 2,
            progress: Progress::default(),
        }
    }
}

impl AspirationOptions {
    fn check(&self, suctions: &[f64]) -> Result<(), OutOfRange> {
        OutOfRange::check("the tube's radius in m", self.radius, 1e-7..=1.0)?;
        OutOfRange::check(
            "the tube's wall in m",
            self.wall,
            0.01 * self.radius..=10.0 * self.radius,
        )?;
        OutOfRange::check("refinement", self.refinement, 1..=16)?;
        let check =
            |&suction| OutOfRange::check("a suction in Pa", suction, 0.0..f64::INFINITY).map(drop);
        suctions.iter().try_for_each(check)
    }
}

/// How well a material explains a curve.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AspirationReport {
    /// The root mean square difference of the heights, in m.
    pub residual: f64,
    /// The relative standard error of Young's modulus that the scatter of the readings leaves.
    pub young_uncertainty: f64,
    /// The same for the stiffening, if the law has one.
    pub stiffening_uncertainty: Option<f64>,
    /// How many iterations the fit took.
    pub iterations: usize,
}

/// Why an aspiration test could not be simulated or explained.
#[derive(Debug, Clone, PartialEq, Error)]
#[non_exhaustive]
pub enum AspirationError {
    /// The curve is too short, or does not rise.
    #[error(
        "the curve needs three different suctions that raise the tissue; give suction in Pa and height in m, both positive"
    )]
    TooFewReadings,
    /// The fit did not settle.
    #[error(
        "no material of this law explains the curve; try the neo-Hookean law if the tissue does not stiffen"
    )]
    NoFit,
    /// An option or a reading is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The Poisson ratio, or a modulus that the curve implies, is impossible.
    #[error(transparent)]
    Material(#[from] MaterialError),
    /// The tissue cannot bear the suction.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// The curve that the test would give on `material`, at each of `suctions` in Pa.
///
/// # Errors
/// If an option or a suction is out of range, or the tissue cannot bear the suction.
pub fn simulate(
    material: Material,
    suctions: &[f64],
    options: &AspirationOptions,
) -> Result<Vec<Reading>, AspirationError> {
    options.check(suctions)?;
    options.progress.check()?;
    let heights = experiment::heights(material, suctions, options)?;
    Ok(suctions.iter().zip(heights).map(|(&suction, height)| Reading { suction, height }).collect())
}

/// The material whose simulated curve is nearest to `readings`, by Levenberg-Marquardt on the
/// logarithms of Young's modulus and the stiffening.
///
/// # Errors
/// If an option or a reading is out of range, there are too few, or no material explains them.
pub fn identify(
    readings: &[Reading],
    options: &AspirationOptions,
) -> Result<(Material, AspirationReport), AspirationError> {
    let suctions: Vec<_> = readings.iter().map(|reading| reading.suction).collect();
    options.check(&suctions)?;
    for reading in readings {
        OutOfRange::check("a height in m", reading.height, -options.radius..=2.0 * options.radius)?;
    }
    let guess = Material::new(secant_modulus(readings, options.radius)?, options.poisson)?;
    let material = |logarithms: &DVector<f64>| {
        let stiffening = logarithms.get(1).map_or(guess.stiffening(), |logarithm| logarithm.exp());
        guess.with_young(guess.young() * logarithms[0].exp())?.with_stiffening(stiffening)
    };

    let measured =
        DVector::from_iterator(readings.len(), readings.iter().map(|reading| reading.height));
    let residuals = |logarithms: &DVector<f64>| {
        Ok(DVector::from_vec(experiment::heights(material(logarithms)?, &suctions, options)?)
            - &measured)
    };
    let start = DVector::zeros(if options.law == Law::VerondaWestmann { 2 } else { 1 });
    let solution = curve_fit::minimize(start, residuals, &options.progress)?;
    let report = AspirationReport {
        residual: solution.residuals.norm() / (readings.len() as f64).sqrt(),
        young_uncertainty: solution.standard_errors[0],
        stiffening_uncertainty: solution.standard_errors.get(1).copied(),
        iterations: solution.iterations,
    };
    Ok((material(&solution.parameters)?, report))
}

/// A first guess at Young's modulus: the dome of a linear solid rises by about radius × suction / E.
fn secant_modulus(readings: &[Reading], radius: f64) -> Result<f64, AspirationError> {
    let mut rising: Vec<_> =
        readings.iter().filter(|reading| reading.suction > 0.0 && reading.height > 0.0).collect();
    rising.sort_by(|a, b| a.suction.total_cmp(&b.suction));
    rising.dedup_by_key(|reading| reading.suction);
    if rising.len() < 3 {
        return Err(AspirationError::TooFewReadings);
    }
    let sum = |part: fn(&Reading) -> f64| rising.iter().copied().map(part).sum::<f64>();
    Ok(radius * sum(|reading| reading.suction) / sum(|reading| reading.height))
}
