//! What Viscera's crates share among themselves.
//!
//! This module is no part of the public interface: any release may change or remove what is in it.
//! That is why the crates ask for one another's exact version.

mod disjoint_sets;
mod extension;
mod json;
mod lbfgs;
mod segment;
mod statistics;

pub use crate::progress::relay;
pub use disjoint_sets::DisjointSets;
pub use extension::has_extension;
pub use json::JsonFormat;
pub use lbfgs::{Evaluation, Lbfgs, LbfgsOptions};
pub use segment::along_segment;
pub use statistics::{centroid, quantile};
