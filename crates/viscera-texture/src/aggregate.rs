//! Solid textures of particles in a matrix, from one photographed section (Jagnow 2004).
//!
//! [`segment`] finds the profiles of the particles. [`analyse`] infers a [`Material`] from them:
//! shapes, sizes (by [`unfold`]), colours and fine detail. [`pack`] places its particles in a box
//! that tiles space, and the resulting [`Aggregate`] has a colour at every point. [`synthesize`]
//! does all of this in one call, and a [`Preset`] needs no photograph.
//!
//! ```
//! use nalgebra::Point3;
//! use viscera_core::Seed;
//! use viscera_texture::aggregate::Preset;
//!
//! let thyroid = Preset::Follicles.aggregate(Seed::new(7)).with_mean_diameter(0.4)?;
//! let [red, _, blue] = thyroid.colour_at(&Point3::new(12.0, -3.5, 40.0));
//! assert!(red > blue);
//! # Ok::<(), viscera_core::OutOfRange>(())
//! ```

mod anneal;
mod cells;
mod collision;
mod colours;
mod construct;
mod export;
mod field;
mod harmonics;
mod kernel;
mod material;
mod model;
mod orientation;
mod outline;
mod pack;
mod palette;
mod presets;
mod profiles;
mod residual;
mod saved;
mod section;
mod segmentation;
mod shape;
mod sizes;
mod unfolding;
mod watershed;

use viscera_core::{Cancelled, Image, OutOfRange, Rgb};

pub use construct::ShapeMethod;
pub use kernel::{Binning, Kernel, KernelOptions};
pub use material::{AnalyseOptions, Contact, Material, analyse};
pub use model::{Aggregate, Particle};
pub use orientation::Orientation;
pub use outline::Outline;
pub use pack::{PackOptions, PackReport, Packing, pack};
pub use palette::Palette;
pub use presets::Preset;
pub use profiles::Profiles;
pub use residual::Residual;
pub use section::{ProfileMetrics, Slicing};
pub use segmentation::{Phase, SegmentOptions, segment};
pub use shape::{Shape, ShapeError};
pub use sizes::SizeDistribution;
pub use unfolding::{Intervals, Lognormal, Solver, UnfoldError, UnfoldOptions, Unfolding, unfold};

/// Why an aggregate cannot be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AggregateError {
    /// The image is plain, or only noise.
    #[error(
        "the image shows no particles; use a section in which they stand out, or give their labels"
    )]
    NoParticles,
    /// The bins cannot be filled.
    #[error(
        "the image shows too few particles: {found} clear of its border, where {bins} size bins need {needed}; use a wider view or fewer bins"
    )]
    #[non_exhaustive]
    TooFewProfiles {
        /// The number of profiles that count.
        found: usize,
        /// The number of bins.
        bins: usize,
        /// The least number of profiles for them.
        needed: usize,
    },
    /// Most of the particles' area is in profiles that the image's edge cuts off.
    #[error(
        "the image shows too few whole particles, as the large ones run off its edge; use a wider view"
    )]
    ViewTooNarrow,
    /// A mask or a label image does not fit the photograph.
    #[error("the photograph is {}x{} pixels and its mask or labels are {}x{}; give them at one size", photograph[0], photograph[1], mask[0], mask[1])]
    #[non_exhaustive]
    SizeMismatch {
        /// The photograph's width and height.
        photograph: [usize; 2],
        /// The other image's.
        mask: [usize; 2],
    },
    /// The box is too large for the size of the particles.
    #[error(
        "the box would hold {particles} particles, over the limit of a million; use a smaller box, which tiles"
    )]
    #[non_exhaustive]
    TooManyParticles {
        /// How many it would hold.
        particles: usize,
    },
    /// The profiles make no solid.
    #[error(transparent)]
    Shape(#[from] ShapeError),
    /// The profiles' sizes cannot be unfolded.
    #[error(transparent)]
    Unfold(#[from] UnfoldError),
    /// An option is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl AggregateError {
    /// Checks that `photograph` is finite, and as large as its `mask`.
    fn check_photograph(photograph: &Image<Rgb>, mask: [usize; 2]) -> Result<(), Self> {
        if photograph.size() != mask {
            return Err(Self::SizeMismatch { photograph: photograph.size(), mask });
        }
        match photograph.pixels().as_flattened().iter().find(|value| !(-1e3..1e3).contains(*value))
        {
            Some(value) => {
                Err(OutOfRange::new("a pixel of the photograph", value, "from 0 to 1").into())
            }
            None => Ok(()),
        }
    }
}

/// Makes a solid of the material in a `photograph` of a section, at one millimetre to a pixel.
/// [`Aggregate::with_mean_diameter`] sets another scale; [`analyse`] and [`pack`] give more control.
///
/// # Errors
/// If the photograph shows no particles, or too few.
pub fn synthesize(
    photograph: &Image<Rgb>,
    options: &PackOptions,
) -> Result<(Aggregate, PackReport), AggregateError> {
    let (seed, progress) = (options.seed, options.progress.part(0.0..0.4));
    let material =
        analyse(photograph, &AnalyseOptions { seed, progress, ..AnalyseOptions::default() })?;
    pack(&material, &PackOptions { progress: options.progress.part(0.4..1.0), ..options.clone() })
}
