//! Pictures of a scene, and the ground truth that goes with them.

pub(crate) mod cutaway;
mod endoscopy;
mod exposure;
mod hysteroscopy;
mod instrument;
mod laparoscopy;
mod lumen;
mod picture;
mod record;
pub(crate) mod viewpoint;

pub(crate) use exposure::Exposure;
pub use picture::{PictureError, PictureOptions};
pub use record::{Frame, RecordError};
