//! Removal of shading by a fit in HSV (Harders 2008, 3.3.2).
//!
//! Light multiplies a colour, so value and saturation are fitted as logarithms. Tissue is red, where
//! hue wraps, so hue is fitted as the turn from its circular mean.

use std::f32::consts::TAU;

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};
use viscera_core::{Image, Mask, Rgb, Sample};

use super::field::value;
use super::polynomial::Polynomial;
use crate::raster::{area, local_mean, masked, zip};

/// Added before a logarithm, so that black and grey pixels do not rule the fit.
pub(super) const LOG_OFFSET: f32 = 0.03;
/// Below this chroma the hue is mostly noise, and counts for less.
const FAINT_CHROMA: f32 = 0.1;
/// The standard deviation of the local mean, as a share of the side of the usable area.
const LOCAL_SCALE: f64 = 0.08;
/// The least such deviation in pixels. Anything finer is texture, however small the exemplar.
const FINEST_SHADING: f64 = 8.0;

/// The slow change of colour that is taken to be shading, and removed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Drift {
    /// None.
    Keep,
    /// A quadratic polynomial.
    Quadratic,
    /// A cubic polynomial.
    Cubic,
    /// A cubic polynomial and the local mean of what it leaves, which also flattens folds.
    #[default]
    Local,
}

pub(super) fn remove(image: Image<Rgb>, mask: &Mask, drift: Drift) -> Image<Rgb> {
    let degree = match drift {
        Drift::Keep => return image,
        Drift::Quadratic => 2,
        Drift::Cubic | Drift::Local => 3,
    };
    let hsv = image.map(to_hsv);
    let centre = mean_hue(&hsv, mask);
    let linearized = hsv.map(|&[hue, saturation, value]| {
        let turn = (hue - centre + 0.5).rem_euclid(1.0) - 0.5;
        let certainty = (saturation * value / FAINT_CHROMA).min(1.0);
        [turn * certainty, (saturation + LOG_OFFSET).ln(), (value + LOG_OFFSET).ln()]
    });

    let polynomial = Polynomial::fit(&linearized, mask, degree);
    let mut trend = Image::par_from_fn(image.width(), image.height(), |x, y| polynomial.at(x, y));
    if drift == Drift::Local {
        let rest = zip(&linearized, &trend, |colour, &trend| colour.add_scaled(trend, -1.0));
        let sigma = (LOCAL_SCALE * (area(mask) as f64).sqrt()).max(FINEST_SHADING);
        trend = zip(&trend, &local_mean(&rest, mask, sigma), |a, &b| a.add_scaled(b, 1.0));
    }

    let gains =
        masked(&trend, mask).map(|[turn, s, v]| Vector3::new(turn, s.exp(), v.exp()).cast());
    let mean = (gains.sum::<Vector3<f64>>() / area(mask) as f64).cast::<f32>();
    let mean = [mean.x, mean.y.ln(), mean.z.ln()];
    zip(&hsv, &trend, |&[hue, saturation, value], &trend| {
        let [turn, more_saturated, brighter] = mean.add_scaled(trend, -1.0);
        let scale =
            |x: f32, gain: f32| ((x + LOG_OFFSET) * gain.exp() - LOG_OFFSET).clamp(0.0, 1.0);
        from_hsv([hue + turn, (saturation * more_saturated.exp()).min(1.0), scale(value, brighter)])
    })
}

/// The circular mean of the hues, weighted by chroma.
fn mean_hue(hsv: &Image<[f32; 3]>, mask: &Mask) -> f32 {
    let [sin, cos] = masked(hsv, mask).fold([0.0; 2], |sum, [hue, saturation, value]| {
        sum.add_scaled((TAU * hue).sin_cos().into(), saturation * value)
    });
    sin.atan2(cos) / TAU
}

/// Hue in turns from red, saturation and value.
fn to_hsv(colour: &Rgb) -> [f32; 3] {
    let &[red, green, blue] = colour;
    let value = value(colour);
    let chroma = value - red.min(green).min(blue);
    if chroma == 0.0 {
        return [0.0, 0.0, value];
    }
    let sector = if value == red {
        (green - blue) / chroma
    } else if value == green {
        2.0 + (blue - red) / chroma
    } else {
        4.0 + (red - green) / chroma
    };
    [sector / 6.0, chroma / value, value]
}

fn from_hsv([hue, saturation, value]: [f32; 3]) -> Rgb {
    [0.0, 2.0, 4.0].map(|primary| {
        let sectors_away = ((6.0 * hue - primary + 3.0).rem_euclid(6.0) - 3.0).abs();
        value * (1.0 - saturation * (sectors_away - 1.0).clamp(0.0, 1.0))
    })
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn hsv_has_the_textbook_values_and_an_inverse() {
        assert_eq!(to_hsv(&[0.0, 0.5, 0.5]), [0.5, 1.0, 0.5]);
        for i in 0..125 {
            let colour = [i % 5, i / 5 % 5, i / 25].map(|c| c as f32 / 4.0);
            assert_abs_diff_eq!(from_hsv(to_hsv(&colour))[..], colour[..], epsilon = 1e-5);
        }
    }
}
