//! Sparse symmetric positive definite systems, solved by faer's Cholesky factorization.
//!
//! Everything here runs on the calling thread, whatever faer's global setting, so a result does
//! not depend on the thread count. Independent systems may be solved in parallel.
//!
//! ```
//! use viscera_core::sparse::{Cholesky, SymmetricMatrix};
//!
//! let matrix = SymmetricMatrix::from_triplets(2, &[(0, 0, 2.0), (1, 1, 2.0), (1, 0, 1.0)])?;
//! let solution = Cholesky::new(&matrix)?.solve(&[3.0, 3.0])?;
//! assert!((solution[0] - 1.0).abs() < 1e-12);
//! # Ok::<(), viscera_core::sparse::SolveError>(())
//! ```

mod cholesky;
mod matrix;

pub use cholesky::Cholesky;
pub use matrix::SymmetricMatrix;

/// Why a sparse system has no answer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// An entry or a right-hand side does not fit the matrix.
    #[error("an entry or a right-hand side does not fit a matrix of {size} rows")]
    #[non_exhaustive]
    Shape {
        /// The number of rows.
        size: usize,
    },
    /// The matrix is singular or indefinite, or holds a number that is not finite.
    #[error("the matrix is not positive definite")]
    NotPositiveDefinite,
    /// The computed solution does not satisfy the system.
    #[error("the system is too ill-conditioned to solve (relative residual {residual:.1e})")]
    #[non_exhaustive]
    Inaccurate {
        /// The norm of the residual over that of the right-hand side.
        residual: f64,
    },
    /// The factor does not fit in memory.
    #[error("the system is too large for this machine's memory; use a coarser mesh")]
    TooLarge,
}
