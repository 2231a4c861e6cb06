//! The records of Viscera's built-in tissues: for each its look, its material and its clinical names.
//!
//! Programs reach the looks through `viscera-texture`, the materials through `viscera-biomechanics`,
//! and both through `viscera-scene`. This crate has no public interface of its own.

mod built_in;
mod look;
mod names;
mod record;

/// What Viscera's crates share among themselves. It is no part of the public interface: any release
/// may change or remove it.
#[doc(hidden)]
pub mod internal {
    pub use crate::built_in::RECORDS;
    pub use crate::look::{Layer, Look, Pattern};
    pub use crate::names::Name;
    pub use crate::record::{Elasticity, Lumen, Record, Role};
}
