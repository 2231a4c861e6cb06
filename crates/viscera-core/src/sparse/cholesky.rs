//! The factorization, and solves with it.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::{Conj, MatMut, Par, Side};

use super::{SolveError, SymmetricMatrix};

/// A sound solve leaves a relative residual near the rounding error times the condition number.
/// One above this comes from a matrix that is singular in all but rounding.
const MAX_RESIDUAL: f64 = 1e-4;

/// A factored matrix: factor once, solve many times, and [`refactor`](Self::refactor) cheaply
/// when only the values change.
#[derive(Debug, Clone)]
pub struct Cholesky {
    symbolic: Arc<SymbolicCholesky<usize>>,
    matrix: SymmetricMatrix,
    factor: Vec<f64>,
    is_factored: bool,
}

impl Cholesky {
    /// Orders and factors `matrix`.
    ///
    /// # Errors
    /// [`SolveError::NotPositiveDefinite`], or [`SolveError::TooLarge`].
    pub fn new(matrix: &SymmetricMatrix) -> Result<Self, SolveError> {
        let pattern = matrix.pattern.as_faer();
        let symbolic = factorize_symbolic_cholesky(
            pattern,
            Side::Upper,
            SymmetricOrdering::Amd,
            <_>::default(),
        )
        .map_err(|_| SolveError::TooLarge)?;
        let mut factor = Vec::new();
        factor.try_reserve_exact(symbolic.len_val()).map_err(|_| SolveError::TooLarge)?;
        factor.resize(symbolic.len_val(), 0.0);
        let mut cholesky = Self {
            symbolic: Arc::new(symbolic),
            matrix: matrix.clone(),
            factor,
            is_factored: false,
        };
        cholesky.factorize()?;
        Ok(cholesky)
    }

    /// Factors `matrix` in place of the last one, keeping the ordering if the pattern is the same.
    ///
    /// # Errors
    /// As [`Cholesky::new`]. After an error, solves fail until a factorization succeeds.
    pub fn refactor(&mut self, matrix: &SymmetricMatrix) -> Result<(), SolveError> {
        self.is_factored = false;
        if matrix.pattern != self.matrix.pattern {
            *self = Self::new(matrix)?;
            return Ok(());
        }
        self.matrix.values_mut().copy_from_slice(matrix.values());
        self.factorize()
    }

    /// Solves for the right-hand sides that lie one after another in `sides`, and checks each
    /// residual. Several sides at once are faster than one at a time.
    ///
    /// # Errors
    /// [`SolveError::Inaccurate`] if a solution does not satisfy the system, or as
    /// [`Cholesky::solve_in_place`].
    pub fn solve(&self, sides: &[f64]) -> Result<Vec<f64>, SolveError> {
        let mut solutions = sides.to_vec();
        self.solve_in_place(&mut solutions)?;
        let size = self.matrix.size().max(1);
        for (solution, side) in solutions.chunks(size).zip(sides.chunks(size)) {
            let product = self.matrix.multiply(solution);
            let error: f64 = product.iter().zip(side).map(|(a, b)| (a - b).powi(2)).sum();
            let scale: f64 = side.iter().map(|b| b * b).sum();
            if !error.is_finite() || error > MAX_RESIDUAL.powi(2) * scale {
                return Err(SolveError::Inaccurate { residual: (error / scale).sqrt() });
            }
        }
        Ok(solutions)
    }

    /// As [`Cholesky::solve`] without the check, for iterations that judge their own progress.
    ///
    /// # Errors
    /// [`SolveError::Shape`] if `sides` is not a whole number of columns.
    pub fn solve_in_place(&self, sides: &mut [f64]) -> Result<(), SolveError> {
        let size = self.matrix.size();
        if !self.is_factored {
            return Err(SolveError::NotPositiveDefinite);
        }
        if sides.is_empty() {
            return Ok(());
        }
        if !sides.len().is_multiple_of(size) {
            return Err(SolveError::Shape { size });
        }
        let count = sides.len() / size;
        let mut scratch = scratch(self.symbolic.solve_in_place_scratch::<f64>(count, Par::Seq))?;
        LltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(sides, size, count),
            Par::Seq,
            MemStack::new(&mut scratch),
        );
        Ok(())
    }

    fn factorize(&mut self) -> Result<(), SolveError> {
        if !self.matrix.values().iter().all(|value| value.is_finite()) {
            return Err(SolveError::NotPositiveDefinite);
        }
        let need = self.symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, <_>::default());
        self.symbolic
            .factorize_numeric_llt(
                &mut self.factor,
                SparseColMatRef::new(self.matrix.pattern.as_faer(), self.matrix.values()),
                Side::Upper,
                <_>::default(),
                Par::Seq,
                MemStack::new(&mut scratch(need)?),
                <_>::default(),
            )
            .map_err(|_| SolveError::NotPositiveDefinite)?;
        self.is_factored = true;
        Ok(())
    }
}

fn scratch(need: StackReq) -> Result<MemBuffer, SolveError> {
    MemBuffer::try_new(need).map_err(|_| SolveError::TooLarge)
}
