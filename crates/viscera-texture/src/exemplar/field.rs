//! The endoscope's field of view, and the shadows within it.

use viscera_core::internal::quantile;
use viscera_core::{Border, Image, Mask, Rgb};

use super::Crop;
use crate::raster::{dilate, fill, flood, halve, masked, zip};

/// The photograph is halved to at most this side, which also averages the border's noise away.
const OVERVIEW_SIDE: usize = 320;
/// The side of the corners that are examined, as a share of the shorter side.
const CORNER: f32 = 0.04;
/// No border is brighter than this, nor than `BORDER_CONTRAST` of the well-lit tissue.
const BRIGHTEST_BORDER: f32 = 0.2;
const BORDER_CONTRAST: f32 = 0.4;
/// How far a border's brightness strays from its median.
const BORDER_NOISE: f32 = 0.05;
/// The width of the dim, fringed rim of the field, as a share of the shorter side.
const RIM: f32 = 0.025;
/// Below this share of the upper quartile of brightness lies a lumen or a shadow, with more noise than colour.
const SHADOW: f32 = 0.4;
/// The least radius of a shadow in pixels. Thinner dark marks are vessels or pits.
const SHADOW_RADIUS: f32 = 5.0;

/// The brightest channel: the V of HSV.
pub(super) fn value(&[red, green, blue]: &Rgb) -> f32 {
    red.max(green).max(blue)
}

/// A reduced photograph, and where it shows the scene.
pub(super) struct Field {
    pub(super) overview: Image<Rgb>,
    /// True in the overview where the pixels are allowed and not of the border.
    pub(super) usable: Mask,
    /// The pixels of the photograph along one pixel of the overview.
    pub(super) scale: usize,
    /// The size of the photograph.
    pub(super) size: [usize; 2],
    border: Option<Mask>,
}

impl Field {
    pub(super) fn find(photograph: &Image<Rgb>, allowed: &Mask) -> Self {
        let mut overview = fill(photograph, allowed);
        let mut coverage = allowed.map(|&allowed| f32::from(allowed));
        let mut scale = 1;
        while overview.width().max(overview.height()) > OVERVIEW_SIDE {
            (overview, coverage, scale) = (halve(&overview), halve(&coverage), 2 * scale);
        }
        let border = find_border(&overview.map(value).blurred(1.0, Border::Clamp));
        let mut usable = coverage.map(|&share| share > 0.0);
        if let Some(border) = &border {
            usable = zip(&usable, border, |&allowed, &border| allowed && !border);
        }
        Self { overview, usable, scale, size: photograph.size(), border }
    }

    pub(super) fn has_border(&self) -> bool {
        self.border.is_some()
    }

    /// Takes the border and the shadows out of the `mask` of a cropped `image`. In a picture with no
    /// border, dark patches are taken to belong to the texture.
    pub(super) fn exclude_dark(&self, image: &Image<Rgb>, mask: &Mask, crop: Crop) -> Mask {
        let Some(border) = &self.border else { return mask.clone() };
        let inside = Image::from_fn(crop.width, crop.height, |x, y| {
            mask[(x, y)] && !border[((crop.left + x) / self.scale, (crop.top + y) / self.scale)]
        });
        let brightness = fill(&image.map(value), &inside).blurred(2.0, Border::Clamp);
        let darkest = SHADOW * quantile(masked(&brightness, &inside), 0.75).unwrap_or(0.0);
        let near_light = dilate(&brightness.map(|&value| value >= darkest), SHADOW_RADIUS);
        let shadow = dilate(&near_light.map(|near| !near), 3.0 * SHADOW_RADIUS);
        zip(&inside, &shadow, |&inside, &shadow| inside && !shadow)
    }
}

/// A border is flat and dark in at least two corners, and spreads from there.
fn find_border(brightness: &Image<f32>) -> Option<Mask> {
    let [width, height] = brightness.size();
    let shorter = width.min(height) as f32;
    let side = (CORNER * shorter).ceil() as usize;
    let lit = quantile(brightness.pixels().iter().copied(), 0.9).unwrap_or(0.0);
    let (right, bottom) = (width - side, height - side);
    let levels: Vec<f32> = [(0, 0), (right, 0), (0, bottom), (right, bottom)]
        .into_iter()
        .filter_map(|(left, top)| {
            let corner = Crop { left, top, width: side, height: side }.cut(brightness);
            let [low, median, high] = [0.1, 0.5, 0.7]
                .map(|share| quantile(corner.pixels().iter().copied(), share).unwrap_or(0.0));
            let is_dark = median < BRIGHTEST_BORDER.min(BORDER_CONTRAST * lit);
            (is_dark && high - low < BORDER_NOISE).then_some(median)
        })
        .collect();
    if levels.len() < 2 {
        return None;
    }
    let threshold = quantile(levels, 1.0).unwrap_or(0.0) + BORDER_NOISE;
    let edge =
        Image::from_fn(width, height, |x, y| x == 0 || y == 0 || x + 1 == width || y + 1 == height);
    let border = flood(&edge, &brightness.map(|&value| value < threshold));

    // Captions and thumbnails are islands in the border, apart from the widest area.
    let depth = border.distance_transform();
    let deepest = quantile(depth.pixels().iter().copied(), 1.0).unwrap_or(0.0);
    let inner = depth.map(|&depth| depth > RIM * shorter);
    Some(flood(&depth.map(|&depth| depth == deepest), &inner).map(|field| !field))
}
