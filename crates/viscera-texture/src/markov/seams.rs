//! Levelling of the steps in colour where two patches of the exemplar meet.
//!
//! Across a seam the output should change as it does on average in the two patches. The smooth
//! correction that comes closest to this, and fades away from the seams, solves a screened Poisson
//! equation.

use viscera_core::internal::parallel::*;
use viscera_core::{Image, Rgb, Sample};

use crate::exemplar::Exemplar;

/// The distance in pixels over which a correction fades by a factor of e.
const REACH: f32 = 10.0;
/// Enough to leave about a tenth of the slowest error.
const ITERATIONS: usize = 50;

/// Which sites change, and what lies beyond the edge.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    /// All of a texture that tiles.
    Tile,
    /// The masked pixels of the exemplar itself.
    Holes,
}

impl Extent {
    /// The coordinate one `step` from `index`, along an axis of `count` pixels.
    fn beside(self, index: usize, step: isize, count: usize) -> usize {
        match index.wrapping_add_signed(step) {
            inside if inside < count => inside,
            _ if self == Self::Tile => count - 1 - index,
            _ => index,
        }
    }
}

/// The colours that `sources` point to in `exemplar`, with their seams levelled.
pub(super) fn level(
    exemplar: &Exemplar,
    sources: &Image<(usize, usize)>,
    extent: Extent,
) -> Image<Rgb> {
    let [width, height] = sources.size();
    let steps =
        Image::par_from_fn(width, height, |x, y| excess(exemplar.image(), sources, extent, x, y));
    let correction = solve(&steps, exemplar, extent);
    let gamut = exemplar.gamut();
    Image::par_from_fn(width, height, |x, y| {
        let colour = exemplar.image()[sources[(x, y)]].add_scaled(correction[(x, y)], 1.0);
        std::array::from_fn(|c| colour[c].clamp(*gamut[c].start(), *gamut[c].end()))
    })
}

/// By how much the steps from a pixel to its four neighbours exceed what they should be.
fn excess(
    image: &Image<Rgb>,
    sources: &Image<(usize, usize)>,
    extent: Extent,
    x: usize,
    y: usize,
) -> Rgb {
    let colour = |(x, y): (usize, usize), right: isize, down: isize| {
        *image.clamped(x as isize + right, y as isize + down)
    };
    let here = sources[(x, y)];
    [(1, 0), (-1, 0), (0, 1), (0, -1)].into_iter().fold([0.0; 3], |sum, (right, down)| {
        let beside =
            (extent.beside(x, right, sources.width()), extent.beside(y, down, sources.height()));
        let there = sources[beside];
        if beside == (x, y)
            || there == (here.0.wrapping_add_signed(right), here.1.wrapping_add_signed(down))
        {
            return sum;
        }
        let ahead = colour(there, 0, 0).add_scaled(colour(here, right, down), -1.0);
        let behind = colour(there, -right, -down).add_scaled(colour(here, 0, 0), -1.0);
        sum.add_scaled(ahead.mix(behind, 0.5), 1.0)
    })
}

/// Solves `(1 / REACH² - ∇²) correction = excess` by Polyak's heavy ball, whose best constants
/// follow from the known spectrum of the operator.
fn solve(excess: &Image<Rgb>, exemplar: &Exemplar, extent: Extent) -> Image<Rgb> {
    let [width, height] = excess.size();
    let screening = 1.0 / (REACH * REACH);
    let (low, high) = (screening.sqrt(), (8.0 + screening).sqrt());
    let (rate, momentum) = (4.0 / (high + low).powi(2), ((high - low) / (high + low)).powi(2));
    let mut current = excess.map(|_| [0.0; 3]);
    let mut previous = current.clone();
    for _ in 0..ITERATIONS {
        let row = |y: usize| &current.pixels()[y * width..][..width];
        previous.pixels_mut().par_chunks_mut(width).enumerate().for_each_init(
            Vec::new,
            |padded, (y, next)| {
                let end = |x, step| [row(y)[extent.beside(x, step, width)]];
                padded.clear();
                for part in [&end(0, -1), row(y), &end(width - 1, 1)] {
                    padded.extend_from_slice(part);
                }
                let rows = [-1, 1].map(|step| row(extent.beside(y, step, height)));
                let inputs = [
                    &padded[..],
                    &padded[1..],
                    &padded[2..],
                    rows[0],
                    rows[1],
                    &excess.pixels()[y * width..],
                ];
                let [left, centre, right, above, below, excess] =
                    inputs.map(|row| row[..width].as_flattened());
                for (i, next) in next[..width].as_flattened_mut().iter_mut().enumerate() {
                    let around = left[i] + right[i] + above[i] + below[i];
                    let residual = excess[i] + around - (4.0 + screening) * centre[i];
                    *next = centre[i] + rate * residual + momentum * (centre[i] - *next);
                }
                if extent == Extent::Holes {
                    (0..width)
                        .filter(|&x| exemplar.mask()[(x, y)])
                        .for_each(|x| next[x] = [0.0; 3]);
                }
            },
        );
        std::mem::swap(&mut current, &mut previous);
    }
    current
}
