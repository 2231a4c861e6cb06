//! Scenes as files: one folder, or a batch of them.

mod batch;
mod body_files;
pub(crate) mod manifest;
mod paths;
mod store;

pub use batch::{BatchError, BatchOptions, BatchReport, Failure, batch};
pub use body_files::body_files;
pub use store::{LoadError, SaveError};
