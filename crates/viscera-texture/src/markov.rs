//! Synthesis by a nonparametric, multiscale Markov random field (Harders 2008, 3.6.4; Paget
//! 2005).
//!
//! Each pixel of the output copies the pixel of the exemplar whose neighbourhood matches its own
//! best, from a coarse scale to the finest. [`synthesize`] makes a texture that tiles,
//! [`synthesize_block`] a solid one, and [`fill_holes`] completes the exemplar itself.

mod align;
mod canvas;
mod lattice;
mod lines;
mod mosaic;
mod multiscale;
mod parzen;
mod relax;
mod seams;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Image, OutOfRange, Progress, Rgb, Seed, Volume};

use crate::exemplar::Exemplar;
use crate::size::{check_block, check_image};
use lattice::Lattice;
pub use parzen::{ParzenOptions, synthesize_parzen};
use seams::Extent;

/// How [`synthesize`] makes a texture.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SynthesizeOptions {
    /// Width and height in pixels, up to 8192 each.
    pub size: [usize; 2],
    /// Whether to smooth away the steps in colour where patches meet. Without it, every pixel has a
    /// colour of the exemplar.
    pub level_seams: bool,
    /// Decides which texture is made.
    pub seed: Seed,
    /// Receives reports, and may cancel.
    pub progress: Progress,
}

setters!(SynthesizeOptions { size: [usize; 2], level_seams: bool, seed: Seed, progress: Progress });

impl Default for SynthesizeOptions {
    fn default() -> Self {
        Self {
            size: [512; 2],
            level_seams: true,
            seed: Seed::default(),
            progress: Progress::default(),
        }
    }
}

/// How [`synthesize_block`] makes a solid texture.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BlockOptions {
    /// The voxels along each axis, up to 512.
    pub size: [usize; 3],
    /// Decides which texture is made.
    pub seed: Seed,
    /// Receives reports, and may cancel.
    pub progress: Progress,
}

setters!(BlockOptions { size: [usize; 3], seed: Seed, progress: Progress });

impl Default for BlockOptions {
    fn default() -> Self {
        Self { size: [64; 3], seed: Seed::default(), progress: Progress::default() }
    }
}

/// How [`fill_holes`] completes an exemplar.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FillOptions {
    /// Decides what the holes are filled with.
    pub seed: Seed,
    /// Receives reports, and may cancel.
    pub progress: Progress,
}

setters!(FillOptions { seed: Seed, progress: Progress });

/// Why no texture was made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SynthesizeError {
    /// An option is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// A new texture that looks like `exemplar`, uses all its parts alike, and tiles.
///
/// # Errors
/// If the size is out of range, or the work is cancelled.
pub fn synthesize(
    exemplar: &Exemplar,
    options: &SynthesizeOptions,
) -> Result<Image<Rgb>, SynthesizeError> {
    check_image(options.size)?;
    let sources =
        copy_pixels(exemplar, options.size, Extent::Tile, options.seed, &options.progress)?;
    Ok(if options.level_seams {
        seams::level(exemplar, &sources, Extent::Tile)
    } else {
        sources.map(|&source| exemplar.image()[source])
    })
}

/// The image of `exemplar` with its masked pixels synthesized from the others, which stay.
///
/// # Errors
/// If the work is cancelled.
pub fn fill_holes(exemplar: &Exemplar, options: &FillOptions) -> Result<Image<Rgb>, Cancelled> {
    let size = exemplar.image().size();
    let sources = copy_pixels(exemplar, size, Extent::Holes, options.seed, &options.progress)?;
    Ok(seams::level(exemplar, &sources, Extent::Holes))
}

/// A solid texture that tiles, and whose slices across all three axes look like `exemplar`, which
/// should have no direction. A voxel stands for a pixel, and is 1 mm wide.
///
/// # Errors
/// If the size is out of range, or the work is cancelled.
pub fn synthesize_block(
    exemplar: &Exemplar,
    options: &BlockOptions,
) -> Result<Volume<Rgb>, SynthesizeError> {
    let grid = check_block(options.size)?;
    let lattice = Lattice { size: options.size, periodic: true };
    let sources = multiscale::block(exemplar, lattice, options.seed, &options.progress)?;
    Ok(Volume::from_fn(grid, |voxel| exemplar.image()[sources[lattice.index(voxel)]]))
}

fn copy_pixels(
    exemplar: &Exemplar,
    [width, height]: [usize; 2],
    extent: Extent,
    seed: Seed,
    progress: &Progress,
) -> Result<Image<(usize, usize)>, Cancelled> {
    let lattice = Lattice { size: [width, height, 1], periodic: extent == Extent::Tile };
    let sources = multiscale::image(exemplar, lattice, seed, progress)?;
    Ok(Image::new(width, height, sources).expect("every site has a source"))
}
