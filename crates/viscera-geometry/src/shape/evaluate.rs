//! How good a model is: compactness, generalization and specificity.

use nalgebra::{DMatrix, DVector};
use serde::Serialize;
use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Progress, Seed};

use super::ShapeModel;
use super::pca::{centre, principal_components};

/// Random shapes from which specificity is estimated; its standard error is then a few per cent.
const DRAWS: usize = 500;
/// Each member left out costs a decomposition, so a larger population is sampled evenly.
const MAX_LEFT_OUT: usize = 64;

/// Settings of [`evaluate`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct EvaluateOptions {
    /// Chooses the random shapes of specificity.
    pub seed: Seed,
    /// Reports and cancels.
    pub progress: Progress,
}

setters!(EvaluateOptions { seed: Seed, progress: Progress });

/// Three curves whose entry `k` holds for the model cut to its first `k + 1` modes. The distance
/// between two shapes is the root mean square over corresponding vertices.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// The share of the total variance that the modes hold.
    pub compactness: Vec<f64>,
    /// The mean distance of a member from its reconstruction by a model of all the others.
    pub generalization_mm: Vec<f64>,
    /// The mean distance of a random shape from the member nearest to it.
    pub specificity_mm: Vec<f64>,
}

impl Evaluation {
    /// The fewest modes that hold `share` of the variance.
    pub fn modes_for(&self, share: f64) -> usize {
        (self.compactness.partition_point(|&held| held < share) + 1).min(self.compactness.len())
    }
}

/// Measures a model against the population that it was built from, which its scores preserve. The
/// members keep their common alignment while one is left out.
///
/// # Errors
/// If the caller cancels.
pub fn evaluate(model: &ShapeModel, options: &EvaluateOptions) -> Result<Evaluation, Cancelled> {
    // In these coordinates, the Euclidean distance is the root mean square over the vertices.
    let deviations = model.variances.map(|variance| (variance / model.mean.len() as f64).sqrt());
    let members = DMatrix::from_diagonal(&deviations) * &model.scores;

    let count = MAX_LEFT_OUT.min(members.ncols());
    let left_out = (0..count).into_par_iter().map(|i| {
        options.progress.report("leaving one out", i as f64 / count as f64)?;
        Ok(errors_without(&members, i * members.ncols() / count))
    });
    let left_out = left_out.collect::<Result<Vec<_>, Cancelled>>()?;
    let draws = (0..DRAWS).into_par_iter().map(|i| {
        let mut rng = options.seed.split("specificity").index(i).rng();
        distances_to_nearest(&members, &deviations.map(|deviation| deviation * rng.normal()))
    });
    let mean = |curves: &[DVector<f64>]| DMatrix::from_columns(curves).column_mean().data.into();
    let held = model.variance_ratios().into_iter().scan(0.0, |sum, ratio| {
        *sum += ratio;
        Some(*sum)
    });
    Ok(Evaluation {
        compactness: held.collect(),
        generalization_mm: mean(&left_out),
        specificity_mm: mean(&draws.collect::<Vec<_>>()),
    })
}

/// The error of one member's reconstruction from more and more modes of the others.
fn errors_without(members: &DMatrix<f64>, member: usize) -> DVector<f64> {
    let mut others = members.clone().remove_column(member);
    let mut residual = members.column(member) - centre(&mut others);
    let modes = (others.ncols() > 1).then(|| principal_components(others).modes);
    DVector::from_fn(members.nrows(), |k, _| {
        if let Some(mode) =
            modes.as_ref().filter(|modes| k < modes.ncols()).map(|modes| modes.column(k))
        {
            residual.axpy(-mode.dot(&residual), &mode, 1.0);
        }
        residual.norm()
    })
}

/// The distance to the nearest member from `shape`, cut to more and more modes.
fn distances_to_nearest(members: &DMatrix<f64>, shape: &DVector<f64>) -> DVector<f64> {
    let mut squares: Vec<f64> = members.column_iter().map(|member| member.norm_squared()).collect();
    DVector::from_fn(shape.len(), |k, _| {
        for (square, along) in squares.iter_mut().zip(&members.row(k)) {
            *square += shape[k] * (shape[k] - 2.0 * along);
        }
        squares.iter().copied().fold(f64::INFINITY, f64::min).max(0.0).sqrt()
    })
}
