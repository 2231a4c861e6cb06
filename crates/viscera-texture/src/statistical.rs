//! Synthesis from the statistics of pairs of pixels (Gagalowicz and Ma 1985, as told by Harders
//! 2008, 3.6.3).
//!
//! The output starts as noise with the exemplar's histogram. Its pixels are visited in random order,
//! and each takes the colour that brings the statistics closest to the exemplar's. This suits fine,
//! even grain. For vessels and other structures, use [`markov`](crate::markov).

mod autocorrelation;
mod cooccurrence;
mod descent;
mod matrix;
mod pairing;
mod target;
#[cfg(test)]
mod tests;

pub use matrix::CooccurrenceMatrix;
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Image, OutOfRange, Progress, Rgb, Seed, Volume};

use crate::exemplar::Exemplar;
use crate::size::{check_block, check_image};
use descent::descend;
use pairing::Pairing;
use target::Target;

/// What is measured of the pairs of pixels at each offset.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Statistic {
    /// How often each two colours occur together.
    #[default]
    Cooccurrence,
    /// The correlation along the principal axis of the colours, and the histogram.
    Autocorrelation,
}

/// The statistics that a texture shares with its exemplar.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Model {
    /// What is measured.
    pub statistic: Statistic,
    /// The exemplar is reduced to this many colours, up to 128.
    pub colours: usize,
    /// The length of the longest offset in pixels, up to 24.
    pub radius: usize,
    /// An offset counts as its length to the power of minus this.
    pub falloff: f64,
    /// Offsets with less than this share of the greatest transinformation are left out.
    pub least_transinformation: f64,
}

setters!(Model {
    statistic: Statistic,
    colours: usize,
    radius: usize,
    falloff: f64,
    least_transinformation: f64,
});

impl Default for Model {
    fn default() -> Self {
        Self {
            statistic: Statistic::default(),
            colours: 32,
            radius: 8,
            falloff: 2.0,
            least_transinformation: 0.01,
        }
    }
}

/// How [`synthesize`] makes a texture.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SynthesizeOptions {
    /// Width and height in pixels, up to 8192 each.
    pub size: [usize; 2],
    /// The statistics to match.
    pub model: Model,
    /// For each pixel of the output, the angle in radians by which the exemplar is turned there,
    /// anticlockwise as the image is seen.
    pub orientation: Option<Image<f32>>,
    /// The most visits to each pixel. The descent ends sooner once few pixels change.
    pub sweeps: usize,
    /// Decides which texture is made.
    pub seed: Seed,
    /// Receives reports, and may cancel.
    pub progress: Progress,
}

setters!(SynthesizeOptions {
    size: [usize; 2],
    model: Model,
    orientation: Option<Image<f32>>,
    sweeps: usize,
    seed: Seed,
    progress: Progress,
});

impl Default for SynthesizeOptions {
    fn default() -> Self {
        let BlockOptions { sweeps, seed, progress, .. } = BlockOptions::default();
        Self { size: [512; 2], model: Model::default(), orientation: None, sweeps, seed, progress }
    }
}

/// How [`synthesize_block`] makes a solid texture.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BlockOptions {
    /// The voxels along each axis, up to 512.
    pub size: [usize; 3],
    /// The statistics to match. The time grows with the cube of the radius, which is 4 by default.
    pub model: Model,
    /// The most visits to each voxel. The descent ends sooner once few voxels change.
    pub sweeps: usize,
    /// Decides which texture is made.
    pub seed: Seed,
    /// Receives reports, and may cancel.
    pub progress: Progress,
}

setters!(BlockOptions {
    size: [usize; 3],
    model: Model,
    sweeps: usize,
    seed: Seed,
    progress: Progress,
});

impl Default for BlockOptions {
    fn default() -> Self {
        let model = Model { radius: 4, ..Model::default() };
        Self {
            size: [64; 3],
            model,
            sweeps: 8,
            seed: Seed::default(),
            progress: Progress::default(),
        }
    }
}

/// A texture, and how close its statistics came.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Synthesis<T> {
    /// The image or the block.
    pub texture: T,
    /// The weighted squared error of the statistics: that of the noise, then after each sweep.
    pub errors: Vec<f64>,
}

/// Why no texture was made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SynthesizeError {
    /// The orientation field does not fit the output.
    #[error("the orientation field must have the texture's size, and finite angles")]
    Orientation,
    /// An option is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// A texture that tiles and has the pair statistics of `exemplar`.
///
/// # Errors
/// If an option is out of range, the orientation field does not fit, or the work is cancelled.
pub fn synthesize(
    exemplar: &Exemplar,
    options: &SynthesizeOptions,
) -> Result<Synthesis<Image<Rgb>>, SynthesizeError> {
    let SynthesizeOptions { size, model, orientation, sweeps, seed, progress } = options;
    check_image(*size)?;
    let fits =
        |field: &Image<f32>| field.size() == *size && field.pixels().iter().all(|a| a.is_finite());
    if !orientation.as_ref().is_none_or(fits) {
        return Err(SynthesizeError::Orientation);
    }
    let target = Target::measure(exemplar, model)?.informative(model);
    let pairing = Pairing::planar(&target, *size, orientation.as_ref());
    let (colours, errors) = descend(&target, &pairing, *sweeps, *seed, progress)?;
    Ok(Synthesis {
        texture: Image::from_fn(size[0], size[1], |x, y| colours[y * size[0] + x]),
        errors,
    })
}

/// A solid texture that tiles and has no direction: two voxels are related as two pixels of
/// `exemplar` at the same distance are. A voxel stands for a pixel, and is 1 mm wide.
///
/// # Errors
/// If an option is out of range, or the work is cancelled.
pub fn synthesize_block(
    exemplar: &Exemplar,
    options: &BlockOptions,
) -> Result<Synthesis<Volume<Rgb>>, SynthesizeError> {
    let BlockOptions { size, model, sweeps, seed, progress } = options;
    let grid = check_block(*size)?;
    let target = Target::measure(exemplar, model)?.isotropic().informative(model);
    let pairing = Pairing::solid(&target, *size);
    let (colours, errors) = descend(&target, &pairing, *sweeps, *seed, progress)?;
    Ok(Synthesis { texture: Volume::from_fn(grid, |voxel| colours[grid.offset(voxel)]), errors })
}
