//! Reduction to a few colours.

use nalgebra::Vector3;
use viscera_core::internal::parallel::*;
use viscera_core::{Image, OutOfRange, Rgb};

use super::{ColourSpace, Exemplar};

/// The palette is fitted to about this many pixels.
const SAMPLE: usize = 1 << 15;
/// Rounds of Lloyd's algorithm. The splits leave it little to do.
const REFINEMENTS: usize = 4;

/// An image of indices into a palette.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Quantized {
    /// The colours, in order along the exemplar's principal axis.
    pub palette: Vec<Rgb>,
    /// The nearest colour of the palette, for each pixel.
    pub indices: Image<u8>,
}

/// Reduces `exemplar` to at most `colours` colours, fitted to its usable pixels.
///
/// The cluster with the largest error is split across its principal axis until there are enough
/// (Orchard and Bouman 1991), and Lloyd's algorithm refines them.
///
/// # Errors
/// If `colours` is not from 1 to 256.
pub fn quantize(exemplar: &Exemplar, colours: usize) -> Result<Quantized, OutOfRange> {
    OutOfRange::check("colours", colours, 1..=256)?;
    // An odd stride does not fall in step with the rows of an image of even width.
    let stride = (exemplar.colours().count() / SAMPLE) | 1;
    let sample: Vec<Rgb> = exemplar.colours().step_by(stride).collect();
    let mut palette = split(&sample, colours);
    for _ in 0..REFINEMENTS {
        palette = refine(&palette, &sample);
    }
    let space = ColourSpace::of(sample.iter().copied());
    palette.sort_by(|&a, &b| space.to_components(a)[0].total_cmp(&space.to_components(b)[0]));
    let image = exemplar.image();
    let index = |x, y| nearest(&palette, image[(x, y)]) as u8;
    Ok(Quantized { indices: Image::par_from_fn(image.width(), image.height(), index), palette })
}

fn split(sample: &[Rgb], count: usize) -> Vec<Rgb> {
    struct Cluster {
        colours: Vec<Rgb>,
        space: ColourSpace,
        error: f32,
    }
    let cluster = |colours: Vec<Rgb>| {
        let space = ColourSpace::of(colours.iter().copied());
        Cluster { error: colours.len() as f32 * space.variances()[0], space, colours }
    };
    let mut clusters = vec![cluster(sample.to_vec())];
    for _ in 1..count {
        let Some(worst) = clusters.iter_mut().max_by(|a, b| a.error.total_cmp(&b.error)) else {
            break;
        };
        let (dark, light): (Vec<Rgb>, Vec<Rgb>) =
            worst.colours.iter().partition(|&&colour| worst.space.to_components(colour)[0] < 0.0);
        if dark.is_empty() || light.is_empty() {
            break;
        }
        *worst = cluster(dark);
        clusters.push(cluster(light));
    }
    clusters.iter().map(|cluster| cluster.space.to_colour([0.0; 3])).collect()
}

/// Moves each colour to the mean of the pixels nearest to it, and drops those that have none.
fn refine(palette: &[Rgb], sample: &[Rgb]) -> Vec<Rgb> {
    let owners: Vec<usize> = sample.par_iter().map(|&colour| nearest(palette, colour)).collect();
    let mut sums = vec![(Vector3::<f64>::zeros(), 0.0); palette.len()];
    for (&colour, owner) in sample.iter().zip(owners) {
        sums[owner].0 += Vector3::from(colour).cast();
        sums[owner].1 += 1.0;
    }
    sums.iter().filter(|(_, count)| *count > 0.0).map(|(sum, n)| (sum / *n).cast().into()).collect()
}

fn nearest(palette: &[Rgb], colour: Rgb) -> usize {
    let distance = |&entry: &Rgb| (Vector3::from(entry) - Vector3::from(colour)).norm_squared();
    let ranked = palette.iter().map(distance).enumerate();
    ranked.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}
