//! Sparse solves and point search, through the public interface.
#![cfg(test)]

mod cholesky;
mod points;
