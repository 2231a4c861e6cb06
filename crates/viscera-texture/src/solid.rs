//! Solid textures by optimization, steered by fields of direction, material and scale (Kabul 2012,
//! chapter 6).
//!
//! A [`Material`] holds what a tissue looks like when it is cut in each direction.
//! [`synthesize_block`] makes a block of it that tiles, and [`synthesize`] fills an organ with
//! several, as its [`Guidance`] says.
//!
//! ```
//! use nalgebra::{Point3, Vector3};
//! use viscera_core::{Grid, Image, Volume};
//! use viscera_texture::exemplar::Exemplar;
//! use viscera_texture::solid::{Guidance, Material, SynthesizeOptions, synthesize};
//!
//! let red = |is_fibre: bool| if is_fibre { [0.7, 0.2, 0.2] } else { [0.9, 0.7, 0.6] };
//! let along = Exemplar::new(&Image::from_fn(32, 32, |_, y| red(y % 6 > 1)))?;
//! let across = Exemplar::new(&Image::from_fn(32, 32, |x, y| red(x % 6 > 0 && y % 6 > 0)))?;
//!
//! // A sphincter: a ring whose fibres run round it.
//! let grid = Grid::cubic([32, 32, 8], Point3::new(-15.5, -15.5, 0.0), 1.0)?;
//! let point = |voxel| grid.centre(voxel).coords.cast::<f32>();
//! let ring = Volume::from_fn(grid, |voxel| (8.0..15.0).contains(&point(voxel).xy().norm()));
//! let guidance = Guidance::new(ring)
//!     .along(Volume::from_fn(grid, |voxel| Vector3::z().cross(&point(voxel))));
//!
//! let muscle = Material::fibrous(along, across);
//! let solid = synthesize(&[muscle], &guidance, &SynthesizeOptions::default())?;
//! assert_eq!(solid.size(), [32, 32, 8]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod guidance;
mod voxels;

use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress, Rgb, Sample, Seed, Volume};

pub use crate::optimize::Material;
use crate::optimize::{Hint, Sections, Task, check_effort, check_materials, earlier_share};
use crate::size::check_block;
pub use guidance::Guidance;
use guidance::voxel_width;

/// So many voxels of one material take about 4 GB.
const MOST_VOXELS: usize = 1 << 25;
/// The layers of voxels around the inside that take its colours, for the sake of interpolation.
const PADDING: usize = 2;

/// How [`synthesize`] makes a solid texture.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SynthesizeOptions {
    /// A factor on the rounds of optimization, and so on the time, from 0.1 to 10.
    pub effort: f64,
    /// Decides which texture is made.
    pub seed: Seed,
    /// Receives reports, and may cancel.
    pub progress: Progress,
}

setters!(SynthesizeOptions { effort: f64, seed: Seed, progress: Progress });

impl Default for SynthesizeOptions {
    fn default() -> Self {
        Self { effort: 1.0, seed: Seed::default(), progress: Progress::default() }
    }
}

/// How [`synthesize_block`] makes a solid texture.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BlockOptions {
    /// The voxels along each axis: up to 512, and as many in all as in a cube of 322.
    pub size: [usize; 3],
    /// A factor on the rounds of optimization, and so on the time, from 0.1 to 10.
    pub effort: f64,
    /// Decides which texture is made.
    pub seed: Seed,
    /// Receives reports, and may cancel.
    pub progress: Progress,
}

setters!(BlockOptions { size: [usize; 3], effort: f64, seed: Seed, progress: Progress });

impl Default for BlockOptions {
    fn default() -> Self {
        Self { size: [64; 3], effort: 1.0, seed: Seed::default(), progress: Progress::default() }
    }
}

/// Why no solid texture was made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SynthesizeError {
    /// A field of the guidance does not cover the voxels.
    #[error(
        "the {field} field has {}x{}x{} voxels but the inside has {}x{}x{}; give all fields one grid",
        .size[0], .size[1], .size[2], .inside[0], .inside[1], .inside[2]
    )]
    #[non_exhaustive]
    FieldSize {
        /// The name of the field.
        field: &'static str,
        /// Its size.
        size: [usize; 3],
        /// The size of [`Guidance::inside`].
        inside: [usize; 3],
    },
    /// An option, or a value of the guidance, is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Fills the inside of `guidance` with `materials`, in a time that grows with the voxels inside.
///
/// The two layers of voxels around the inside continue its colours, and the rest have the mean colour
/// of the first material.
///
/// # Errors
/// If there is no material, the fields differ in size, a value is out of range or not finite, or the
/// work is cancelled.
pub fn synthesize(
    materials: &[Material],
    guidance: &Guidance,
    options: &SynthesizeOptions,
) -> Result<Volume<Rgb>, SynthesizeError> {
    let mut solid = fill(materials, guidance, false, options)?;
    pad(&mut solid, &guidance.inside);
    Ok(solid)
}

/// A block of `material` that tiles. Its voxels are 1 mm wide.
///
/// # Errors
/// If an option is out of range, or the work is cancelled.
pub fn synthesize_block(
    material: &Material,
    options: &BlockOptions,
) -> Result<Volume<Rgb>, SynthesizeError> {
    let BlockOptions { size, effort, seed, progress } = options.clone();
    let grid = check_block(size)?;
    OutOfRange::check("the number of voxels", grid.voxel_count(), ..=MOST_VOXELS)?;
    let guidance = Guidance::new(Volume::filled(grid, true));
    fill(
        std::slice::from_ref(material),
        &guidance,
        true,
        &SynthesizeOptions { effort, seed, progress },
    )
}

/// Synthesizes one material after another, each in its own region, and blends them where they meet.
fn fill(
    materials: &[Material],
    guidance: &Guidance,
    periodic: bool,
    options: &SynthesizeOptions,
) -> Result<Volume<Rgb>, SynthesizeError> {
    check_materials(materials)?;
    let effort = check_effort(options.effort)?;
    let regions = guidance.regions(materials.len())?;
    let counts = || regions.iter().map(|region| region.offsets.len());
    OutOfRange::check(
        "the number of voxels of a material",
        counts().max().unwrap_or(0),
        ..=MOST_VOXELS,
    )?;

    let grid = *guidance.inside.grid();
    let mut solid = Volume::filled(grid, materials[0].mean_colour());
    let (total, mut done) = (counts().sum::<usize>() as f64, 0.0);
    let mut before: Option<Sections> = None;
    for (index, (material, region)) in materials.iter().zip(&regions).enumerate() {
        if region.offsets.is_empty() {
            continue;
        }
        let zoom =
            region.scale() * material.pixel_size.map_or(1.0, |size| size / voxel_width(&grid));
        let (sections, seed) = (Sections::new(material, zoom), options.seed.index(index));
        let layouts = voxels::layouts(
            guidance.voxels(region),
            periodic,
            sections.scale_count(),
            seed.split("lines"),
        );
        let earlier_share =
            |site: usize| earlier_share(index, guidance.material_at(region.offsets[site]));
        let hints = before.iter().flat_map(|before| {
            let colours = region.offsets.iter().map(|&offset| solid.values()[offset]);
            colours
                .enumerate()
                .map(|(site, colour)| Hint::new(before.lightness(colour), earlier_share(site)))
        });
        let start = done;
        done += region.offsets.len() as f64 / total;
        let progress = options.progress.part(start..done);
        let solution = Task {
            sections: &sections,
            layouts: &layouts,
            hints: hints.collect(),
            effort,
            seed,
            progress,
        }
        .run()?;
        for (site, &offset) in region.offsets.iter().enumerate() {
            let colour = &mut solid.values_mut()[offset];
            *colour = solution.colour(site).mix(*colour, earlier_share(site));
        }
        before = Some(sections);
    }
    Ok(solid)
}

/// Hands the colours at the border of the `inside` on to the voxels around it.
fn pad(solid: &mut Volume<Rgb>, inside: &Volume<bool>) {
    let (grid, mut is_set) = (*inside.grid(), inside.values().to_vec());
    let mut front: Vec<_> = (0..is_set.len()).filter(|&offset| is_set[offset]).collect();
    for _ in 0..PADDING {
        // One axis after another, which reaches the corners too.
        let mut stride = 1;
        for side in grid.size() {
            for member in 0..front.len() {
                let from = front[member];
                let place = from / stride % side;
                let beside = [
                    (place > 0).then(|| from - stride),
                    (place + 1 < side).then_some(from + stride),
                ];
                for to in beside.into_iter().flatten() {
                    if !std::mem::replace(&mut is_set[to], true) {
                        solid.values_mut()[to] = solid.values()[from];
                        front.push(to);
                    }
                }
            }
            stride *= side;
        }
    }
}
