//! What Viscera's crates share among themselves.
//!
//! This module is no part of the public interface: any release may change or remove what is in it.
//! That is why the crates ask for one another's exact version.

mod disjoint_sets;
mod extension;
mod json;
mod lbfgs;
mod marquardt;
pub mod parallel;
mod segment;
mod setters;
mod statistics;

pub use crate::__setters as setters;
pub use crate::progress::relay;
pub use disjoint_sets::DisjointSets;
pub use extension::has_extension;
pub use json::JsonFormat;
pub use lbfgs::{Evaluation, Lbfgs, LbfgsOptions, Unknowns};
pub use marquardt::Marquardt;
pub use segment::along_segment;
pub use statistics::{centroid, quantile};
