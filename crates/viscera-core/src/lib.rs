//! What every Viscera crate stands on: seeds, progress, images, volumes, sparse solves and point
//! search.
//!
//! Randomness comes from a [`Seed`] that is split by name and index, so that one more draw in one
//! place changes nothing in another.
//!
//! ```
//! use viscera_core::{GradientNoise, Image, Seed};
//!
//! let noise = GradientNoise::new(Seed::new(7).split("mottle"));
//! let mottle = Image::from_fn(64, 64, |x, y| noise.at([x as f64 / 8.0, y as f64 / 8.0, 0.0]));
//! assert!(mottle.pixels().iter().all(|value| value.abs() <= 1.0));
//! ```

mod blur;
pub mod colour;
mod distance;
mod format;
mod image;
#[doc(hidden)]
pub mod internal;
mod maps;
mod noise;
mod points;
mod progress;
mod range;
mod seed;
pub mod sparse;
mod volume;

pub use {nalgebra, ndarray};

pub use blur::Border;
pub use colour::Rgb;
pub use format::FormatError;
pub use image::{Image, Mask, Sample, SizeMismatch};
pub use maps::SurfaceMaps;
pub use noise::GradientNoise;
pub use points::{Neighbour, PointIndex};
pub use progress::{Cancelled, Progress};
pub use range::OutOfRange;
pub use seed::{Rng, Seed};
pub use volume::{Grid, GridError, Volume};
