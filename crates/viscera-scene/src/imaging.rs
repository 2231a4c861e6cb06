//! Pictures of a scene, and the ground truth that goes with them.

pub(crate) mod cutaway;
mod endoscopy;
mod hysteroscopy;
mod lumen;
mod picture;
mod record;
pub(crate) mod viewpoint;

pub use picture::{PictureError, PictureOptions};
pub use record::{Frame, RecordError};
