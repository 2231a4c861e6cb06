//! Sparse solves, point search and properties of the rest, through the public interface.
#![cfg(test)]

mod cholesky;
mod points;
mod properties;
