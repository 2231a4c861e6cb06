//! A tiling texture baked into an atlas in one call.

use viscera_core::internal::setters;
use viscera_core::{Cancelled, Image, OutOfRange, Progress, Rgb};

use super::tile::Tile;
use super::{BlendOptions, Raster, SeamBlend};
use crate::Atlas;

/// The options of [`bake_tiling`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BakeOptions {
    /// The side of the map in texels; 2048 by default.
    pub resolution: usize,
    /// The millimetres of surface that the tile's width covers. By default one of its pixels is
    /// as large as the smallest texel of the map.
    pub tile_width: Option<f64>,
    /// How wide the seams are blended.
    pub blend: BlendOptions,
    /// Where progress is reported, and how the call is cancelled.
    pub progress: Progress,
}

setters!(BakeOptions {
    resolution: usize,
    tile_width: Option<f64>,
    blend: BlendOptions,
    progress: Progress,
});

impl Default for BakeOptions {
    fn default() -> Self {
        Self {
            resolution: 2048,
            tile_width: None,
            blend: BlendOptions::default(),
            progress: Progress::default(),
        }
    }
}

/// Why a texture was not baked.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BakeError {
    /// The tile is empty, or an option is outside its range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Covers the surface with `tile`, blended across the seams and padded between the charts.
///
/// The blend preserves variance, so that the seams do not show as bands of low contrast.
///
/// # Errors
/// If `tile` is empty or an option is out of range.
pub fn bake_tiling(
    atlas: &Atlas,
    tile: &Image<Rgb>,
    options: &BakeOptions,
) -> Result<Image<Rgb>, BakeError> {
    OutOfRange::check("the tile's number of pixels", tile.pixels().len(), 1..)?;
    options.progress.report("baking", 0.0)?;
    let raster = Raster::new(atlas, options.resolution)?;
    let blend = SeamBlend::new(atlas, &options.blend)?;
    let texel = atlas.chart_scales().iter().copied().fold(f64::INFINITY, f64::min)
        / options.resolution as f64;
    let pixel = match options.tile_width {
        Some(width) => OutOfRange::check_positive("tile_width", width)? / tile.width() as f64,
        None => texel,
    };
    let tile = Tile::prefiltered(tile, pixel, texel);

    options.progress.report("baking", 0.3)?;
    let map = raster.bake(|texel| {
        let sides = blend.samples(texel.triangle, texel.weights);
        let colour = tile.blend(sides.map(|side| (side.coordinates, side.weight as f32)));
        colour.map(|channel| channel.clamp(0.0, 1.0))
    });
    options.progress.report("baking", 1.0)?;
    Ok(map)
}
