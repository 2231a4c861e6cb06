//! Textures without visible seams (Paget 2005, section 3.5; Harders 2008, section 3.8.2).
//!
//! Each side of a seam continues its texture coordinates a little way across it, and fades out
//! there. A [`SeamBlend`] holds these continuations. They can be baked into the atlas texel by
//! texel with a [`Raster`], or drawn at run time as [`OverlayStrip`]s.
//!
//! ```
//! use viscera_core::Image;
//! use viscera_mesh::shapes;
//! use viscera_parameterization::blend::{BlendOptions, Raster, SeamBlend};
//! use viscera_parameterization::{UnwrapOptions, unwrap};
//!
//! let atlas = unwrap(&shapes::sphere(20.0, 2), &UnwrapOptions::default())?;
//! let blend = SeamBlend::new(&atlas, &BlendOptions::default())?;
//! let stripes: Image<f32> = Raster::new(&atlas, 64)?.bake(|texel| {
//!     let sides = blend.samples(texel.triangle, texel.weights);
//!     sides.map(|side| (side.weight * side.coordinates.x.sin()) as f32).sum()
//! });
//! assert_eq!(stripes.size(), [64, 64]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bake;
mod banks;
mod raster;
mod seam_blend;
mod strip;
pub(crate) mod tile;

pub use bake::{BakeError, BakeOptions, bake_tiling};
pub use raster::{Raster, Texel};
pub use seam_blend::{BlendOptions, OverlayStrip, OverlayTriangle, SeamBlend, TilingSample};
