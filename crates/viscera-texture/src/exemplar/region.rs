//! The choice of a region when no crop is given.

use viscera_core::internal::parallel::*;
use viscera_core::{Image, Mask, Rgb, Sample};

use super::drift::LOG_OFFSET;
use super::field::{Field, value};
use super::polynomial::Polynomial;
use super::{Crop, highlights};
use crate::raster::{area, local_mean, masked};

/// A picture with no border and no longer side than this is a sample already. No chosen region is
/// larger.
const SAMPLE_SIDE: usize = 512;
/// The sides that are tried, as shares of the side of the usable area.
const SIDES: [f32; 3] = [0.5, 0.38, 0.28];
/// A region is judged by this many points along each side.
const PROBES: usize = 16;
/// Structures finer than this share of the region's side count as its texture.
const TEXTURE_SCALE: f64 = 0.03;

/// Below this value, the darker a region is the more its grain is the sensor's noise.
const WELL_LIT: f32 = 0.55;

// What counts against a region, beside the unevenness of its log colour that no shading explains.
const SHADING_COST: f32 = 0.15;
const UNUSABLE_COST: f32 = 0.25;
const DARKNESS_COST: f32 = 0.2;
const SMALLNESS_COST: f32 = 0.06;

/// The square that shows most of one evenly lit tissue.
pub(super) fn choose(field: &Field) -> Crop {
    let whole = Crop::whole(field.size);
    if !field.has_border() && whole.width.max(whole.height) <= SAMPLE_SIDE {
        return whole;
    }
    let usable = highlights::exclude(&field.overview, &field.usable, field.scale);
    let [width, height] = usable.size();
    let extent = (area(&usable) as f32).sqrt().min((2 * SAMPLE_SIDE / field.scale) as f32);
    let mut scored = Vec::new();
    for share in SIDES {
        let side = ((share * extent) as usize).max(PROBES).min(width.min(height));
        let smooth = local_mean(&field.overview, &usable, TEXTURE_SCALE * side as f64);
        let starts = |length: usize| (0..=length - side).step_by(side.div_ceil(6));
        let squares: Vec<Crop> = starts(height)
            .flat_map(|top| starts(width).map(move |left| [left, top, side, side].into()))
            .collect();
        scored.par_extend(squares.into_par_iter().filter_map(|square| {
            Some((cost(&smooth, &usable, square)? - SMALLNESS_COST * share.ln(), square))
        }));
    }
    scored.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(whole, |(_, square)| {
        let [left, top, side, _] = <[usize; 4]>::from(square).map(|pixels| pixels * field.scale);
        Crop {
            left,
            top,
            width: side.min(whole.width - left),
            height: side.min(whole.height - top),
        }
    })
}

/// How ill `square` serves as a sample; `None` if little of it is usable.
fn cost(smooth: &Image<Rgb>, usable: &Mask, square: Crop) -> Option<f32> {
    let along = |probe: usize| (2 * probe + 1) * square.width / (2 * PROBES);
    let pixel = |x, y| (square.left + along(x), square.top + along(y));
    let mask = Image::from_fn(PROBES, PROBES, |x, y| usable[pixel(x, y)]);
    let count = area(&mask) as f32;
    let share = count / (PROBES * PROBES) as f32;
    if share < 0.5 {
        return None;
    }
    let colours =
        Image::from_fn(PROBES, PROBES, |x, y| smooth[pixel(x, y)].map(|c| (c + LOG_OFFSET).ln()));
    let unexplained = |degree| {
        let fit = Polynomial::fit(&colours, &mask, degree);
        let rest =
            Image::from_fn(PROBES, PROBES, |x, y| colours[(x, y)].add_scaled(fit.at(x, y), -1.0));
        (masked(&rest, &mask).flatten().map(|c| c * c).sum::<f32>() / (3.0 * count)).sqrt()
    };
    let brightness = masked(&colours, &mask).map(|colour| value(&colour)).sum::<f32>() / count;
    Some(
        unexplained(2)
            + SHADING_COST * unexplained(0)
            + UNUSABLE_COST * (1.0 - share)
            + DARKNESS_COST * (WELL_LIT.ln() - brightness).max(0.0),
    )
}
