//! Textures computed from noise, and the built-in tissues made of them (Harders 2008, 3.5 and 3.7).
//!
//! The noises are functions of space with features about one unit wide; for 2D, hold one
//! coordinate fixed. A [`TissueTexture`] layers them, in millimetres, into a synthetic tissue that
//! can be sampled as a solid or drawn as a tile.
//!
//! ```
//! use viscera_core::Seed;
//! use viscera_texture::procedural::{Tissue, TissueTexture};
//!
//! let tile = TissueTexture::new(Tissue::Fat, Seed::new(7)).tile(64, 0.2)?;
//! assert_eq!(tile.size(), [64, 64]);
//! # Ok::<(), viscera_core::OutOfRange>(())
//! ```

mod built_in;
mod bump;
mod cellular;
mod impulses;
mod overlay;
mod pattern;
mod sparse;
mod specks;
mod tissue;
mod turbulence;

pub use built_in::Tissue;
pub use bump::{encode_slope, normal_map};
pub use cellular::{Cell, CellularNoise};
pub use overlay::{OverlayOptions, overlay};
pub use sparse::SparseNoise;
pub use specks::Specks;
pub use tissue::{TissuePoint, TissueTexture};
pub use turbulence::{marble, steepen, turbulence};
pub use viscera_core::GradientNoise;
