//! Tests of the crate through its public interface.

#![allow(clippy::unwrap_used, reason = "helpers of tests fail as tests do")]

mod cutting;
mod fixtures;
mod isosurfaces;
mod queries;
mod regions;
mod remeshing;
mod repair;
mod solids;
mod tetrahedra;
