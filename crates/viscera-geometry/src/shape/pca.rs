//! Principal components from the inner products of the members.

use nalgebra::{DMatrix, DVector};

/// Variance, relative to the first mode's, below which a mode is rounding error.
const NEGLIGIBLE: f64 = 1e-10;
/// Products are taken this many rows at a time, which spares a second matrix as large as the members.
const BAND: usize = 512;

/// The principal components of a population of N members in K dimensions that have any variance.
pub(super) struct Components {
    /// Unit modes, one per column, by falling variance.
    pub(super) modes: DMatrix<f64>,
    /// The variance along each mode, with divisor N - 1.
    pub(super) variances: DVector<f64>,
    /// K by N: each member's coefficients, in standard deviations.
    pub(super) scores: DMatrix<f64>,
}

/// Subtracts the mean column from every column, and returns it.
pub(super) fn centre(members: &mut DMatrix<f64>) -> DVector<f64> {
    let mut mean = DVector::zeros(members.nrows());
    let share = (members.ncols() as f64).recip();
    members.column_iter().for_each(|member| mean.axpy(share, &member, 1.0));
    members.column_iter_mut().for_each(|mut member| member.axpy(-1.0, &mean, 1.0));
    mean
}

/// Decomposes the N by N Gram matrix of the centred members (one per column), whose eigenvalues
/// are those of the far larger covariance matrix.
pub(super) fn principal_components(mut deviations: DMatrix<f64>) -> Components {
    let (rows, count) = deviations.shape();
    let freedom = (count - 1) as f64;
    let mut gram = DMatrix::zeros(count, count);
    for first in (0..rows).step_by(BAND) {
        let band = deviations.rows(first, BAND.min(rows - first));
        gram.gemm(freedom.recip(), &band.transpose(), &band, 1.0);
    }
    let eigen = gram.symmetric_eigen();
    let least = NEGLIGIBLE * eigen.eigenvalues.max();
    let mut order: Vec<usize> =
        (0..deviations.ncols()).filter(|&k| eigen.eigenvalues[k] > least).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));

    let variances = eigen.eigenvalues.select_rows(&order);
    let mut weights = eigen.eigenvectors.select_columns(&order);
    for mut column in weights.column_iter_mut() {
        // The sign of a mode is free; the member farthest along it gets a positive score.
        column *= column[column.iamax()].signum();
    }
    let scores = weights.transpose() * freedom.sqrt();
    for (mut column, variance) in weights.column_iter_mut().zip(&variances) {
        column /= (variance * freedom).sqrt();
    }
    for first in (0..rows).step_by(BAND) {
        let mut band = deviations.rows_mut(first, BAND.min(rows - first));
        let modes = &band * &weights;
        band.columns_mut(0, order.len()).copy_from(&modes);
    }
    Components {
        modes: deviations.remove_columns(order.len(), count - order.len()),
        variances,
        scores,
    }
}
