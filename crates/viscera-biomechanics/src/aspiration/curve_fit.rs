//! Fitting a few parameters of order one to a curve, with derivatives by finite differences.

use nalgebra::{DMatrix, DVector};
use viscera_core::Progress;
use viscera_core::internal::Marquardt;
use viscera_core::internal::parallel::*;

use super::AspirationError;

const ITERATIONS: usize = 30;
/// Steps tried in all iterations together.
const TRIALS: usize = 8 * ITERATIONS;
const FIRST_DAMPING: f64 = 1e-3;
/// The step of the forward differences, well above the tolerance of the solves within.
const DIFFERENCE: f64 = 1e-4;
/// A change of the parameters that is too small to matter.
const TOLERANCE: f64 = 1e-3;
/// No parameter changes by more than this in one step.
const LONGEST_STEP: f64 = 1.0;
/// A parameter beyond this is running away: the residuals hardly depend on it any more.
const FARTHEST: f64 = 4.0;

/// A least-squares solution.
pub(super) struct Solution {
    pub(super) parameters: DVector<f64>,
    pub(super) residuals: DVector<f64>,
    /// Of each parameter, if the residuals are independent noise.
    pub(super) standard_errors: DVector<f64>,
    pub(super) iterations: usize,
}

pub(super) fn minimize(
    mut parameters: DVector<f64>,
    residuals_at: impl Fn(&DVector<f64>) -> Result<DVector<f64>, AspirationError> + Sync,
    progress: &Progress,
) -> Result<Solution, AspirationError> {
    let mut residuals = residuals_at(&parameters)?;
    let mut marquardt = Marquardt::new(FIRST_DAMPING, TRIALS);
    for iterations in 1..=ITERATIONS {
        progress.report("fitting the curve", 1.0 - 0.7_f64.powi(iterations as i32 - 1))?;
        let column = |index: usize| {
            let mut nudged = parameters.clone();
            nudged[index] += DIFFERENCE;
            Ok((residuals_at(&nudged)? - &residuals) / DIFFERENCE)
        };
        let columns: Vec<Result<_, AspirationError>> =
            (0..parameters.len()).into_par_iter().map(column).collect();
        let jacobian = DMatrix::from_columns(&columns.into_iter().collect::<Result<Vec<_>, _>>()?);
        let (normal, descent) = (jacobian.tr_mul(&jacobian), -jacobian.tr_mul(&residuals));
        let covariance = normal.clone().cholesky().ok_or(AspirationError::NoFit)?.inverse();
        if (&covariance * &descent).amax() <= TOLERANCE {
            let variance = residuals.norm_squared() / (residuals.len() - parameters.len()) as f64;
            let standard_errors = covariance.diagonal().map(|spread| (spread * variance).sqrt());
            return Ok(Solution { parameters, residuals, standard_errors, iterations });
        }

        let ridge = |damping| DMatrix::from_diagonal(&(normal.diagonal() * damping));
        let better = marquardt.step(&normal, &descent, ridge, |step| {
            let trial = &parameters + &step / (step.amax() / LONGEST_STEP).max(1.0);
            let left = residuals_at(&trial).ok()?;
            (left.norm_squared() < residuals.norm_squared()).then_some((trial, left))
        });
        (parameters, residuals) = better.ok_or(AspirationError::NoFit)?;
        if parameters.amax() > FARTHEST {
            break;
        }
    }
    Err(AspirationError::NoFit)
}
