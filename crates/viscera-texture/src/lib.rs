//! Tissue textures, procedural or synthesized from a photograph.
//!
//! [`exemplar::prepare`] turns a photograph into a clean sample of tissue, and
//! [`markov::synthesize`] grows a texture of any size from it that tiles. [`statistical`] does so
//! from the statistics of pairs of pixels instead, [`procedural`] needs no photograph, and
//! [`metamorphosis`] changes one texture into another. [`solid`] and [`surface`] lay tissues in and
//! on an organ along its fibres, and [`aggregate`] infers a solid of particles from one section.
//! Every result is the same at any number of threads.
//!
//! ```
//! use viscera_core::{Image, Seed};
//! use viscera_texture::exemplar::{PrepareOptions, prepare};
//! use viscera_texture::markov::{SynthesizeOptions, synthesize};
//!
//! let mut rng = Seed::new(1).rng();
//! let photograph = Image::from_fn(64, 64, |_, _| [rng.range(0.5..0.7) as f32, 0.25, 0.2]);
//! let exemplar = prepare(&photograph, &PrepareOptions::default())?;
//!
//! let options = SynthesizeOptions::default().size([96, 48]);
//! assert_eq!(synthesize(&exemplar, &options)?.size(), [96, 48]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod aggregate;
pub mod exemplar;
pub mod markov;
pub mod metamorphosis;
mod optimize;
pub mod procedural;
mod raster;
mod search;
mod size;
pub mod solid;
pub mod statistical;
pub mod surface;
#[cfg(test)]
mod test_images;
