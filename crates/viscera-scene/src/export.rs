//! Scenes as files: one folder, or a batch of them.

mod batch;
mod body_files;
mod engines;
pub(crate) mod manifest;
mod mujoco;
mod paths;
mod store;
mod usd;

pub use batch::{BatchError, BatchOptions, BatchReport, Failure, batch};
pub use body_files::body_files;
pub use engines::ExportError;
pub use store::{LoadError, SaveError};
