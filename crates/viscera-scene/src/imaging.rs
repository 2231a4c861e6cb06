//! Pictures of a scene, and the ground truth that goes with them.

pub(crate) mod cutaway;
mod endoscopy;
mod exposure;
mod frame;
mod hysteroscopy;
mod instrument;
mod laparoscopy;
mod lumen;
mod motion;
mod path;
mod picture;
mod pose;
pub(crate) mod record;
pub(crate) mod viewpoint;

pub(crate) use exposure::Exposure;
pub use frame::Frame;
pub use picture::{PictureError, PictureOptions};
pub use record::{RecordError, RecordOptions};
