//! Resampling, regions, and filters that honour a mask.

use viscera_core::{Border, Image, Mask, Sample};

/// The image of `combine` applied to the pixels of two images of one size.
pub(crate) fn zip<A, B, C>(
    first: &Image<A>,
    second: &Image<B>,
    mut combine: impl FnMut(&A, &B) -> C,
) -> Image<C> {
    Image::from_fn(first.width(), first.height(), |x, y| combine(&first[(x, y)], &second[(x, y)]))
}

/// The pixels of `image` that `mask` lets through.
pub(crate) fn masked<'a, P: Copy>(
    image: &'a Image<P>,
    mask: &'a Mask,
) -> impl Iterator<Item = P> + Clone + 'a {
    image.pixels().iter().zip(mask.pixels()).filter_map(|(&pixel, &keep)| keep.then_some(pixel))
}

/// The number of true pixels.
pub(crate) fn area(mask: &Mask) -> usize {
    mask.pixels().iter().filter(|&&inside| inside).count()
}

/// The next level of a Gaussian pyramid. Pixel `x` lies midway between `2x` and `2x + 1`.
pub(crate) fn halve<P: Sample>(image: &Image<P>) -> Image<P> {
    fn binomial<P: Sample>(centre: usize, at: impl Fn(isize) -> P) -> P {
        let first = 2 * centre as isize - 1;
        (first..)
            .zip([0.125, 0.375, 0.375, 0.125])
            .fold(P::ZERO, |sum, (i, weight)| sum.add_scaled(at(i), weight))
    }
    let [width, height] = image.size().map(|side| side.div_ceil(2));
    Image::par_from_fn(width, height, |x, y| binomial(y, |y| binomial(x, |x| *image.clamped(x, y))))
}

/// Where the centre of pixel `index` lies in an image that is `ratio` times as large.
pub(crate) fn rescale(index: usize, ratio: f64) -> f64 {
    (index as f64 + 0.5) * ratio - 0.5
}

/// Interpolates an image that was halved `halvings` times back to `size`.
fn enlarge<P: Sample>(image: &Image<P>, size: [usize; 2], halvings: u32) -> Image<P> {
    let ratio = 1.0 / f64::from(1 << halvings);
    Image::par_from_fn(size[0], size[1], |x, y| {
        image.sample_clamped(rescale(x, ratio), rescale(y, ratio))
    })
}

/// Applies the linear `filter` to the known pixels alone. Also tells where it found any.
fn normalized<P: Sample>(
    image: &Image<P>,
    known: &Mask,
    filter: impl Fn(Image<P>, Image<f32>) -> (Image<P>, Image<f32>),
) -> (Image<P>, Mask) {
    /// Less weight than this is the rounding error of none.
    const TRACE: f32 = 1e-4;
    let values = zip(image, known, |&pixel, &known| if known { pixel } else { P::ZERO });
    let (sums, weights) = filter(values, known.map(|&known| f32::from(known)));
    let means = zip(&sums, &weights, |&sum, w| P::ZERO.add_scaled(sum, 1.0 / w.max(TRACE)));
    (means, weights.map(|&weight| weight > TRACE))
}

/// Replaces the pixels that are not `known` by a smooth continuation of those that are.
pub(crate) fn fill<P: Sample>(image: &Image<P>, known: &Mask) -> Image<P> {
    if [0, known.pixels().len()].contains(&area(known)) {
        return image.clone();
    }
    let (coarse, reached) = normalized(image, known, |sums, w| (halve(&sums), halve(&w)));
    let smooth = enlarge(&fill(&coarse, &reached), image.size(), 1);
    Image::from_fn(image.width(), image.height(), |x, y| {
        if known[(x, y)] { image[(x, y)] } else { smooth[(x, y)] }
    })
}

/// The Gaussian-weighted mean of the known pixels around each pixel, in a time that does not grow
/// with `sigma`.
pub(crate) fn local_mean<P: Sample>(image: &Image<P>, known: &Mask, sigma: f64) -> Image<P> {
    let halvings = (sigma as usize / 2).max(1).ilog2();
    let sigma = sigma / f64::from(1 << halvings);
    let (means, reached) = normalized(image, known, |mut sums, mut weights| {
        for _ in 0..halvings {
            (sums, weights) = (halve(&sums), halve(&weights));
        }
        (sums.blurred(sigma, Border::Clamp), weights.blurred(sigma, Border::Clamp))
    });
    enlarge(&fill(&means, &reached), image.size(), halvings)
}

/// The pixels within `radius` of a true one.
pub(crate) fn dilate(mask: &Mask, radius: f32) -> Mask {
    mask.distance_transform().map(|&distance| distance <= radius)
}

/// The pixels of `allowed` that are connected, within it, to one of `seeds`.
pub(crate) fn flood(seeds: &Mask, allowed: &Mask) -> Mask {
    let [width, height] = allowed.size();
    let mut reached = allowed.map(|_| false);
    let all = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let mut front: Vec<_> = all.filter(|&pixel| seeds[pixel]).collect();
    while let Some((x, y)) = front.pop() {
        if x < width && y < height && allowed[(x, y)] && !reached[(x, y)] {
            reached[(x, y)] = true;
            front.extend([(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)]);
        }
    }
    reached
}

/// The places in an image of `size` that share a side with place `at`.
pub(crate) fn beside(at: usize, [width, height]: [usize; 2]) -> impl Iterator<Item = usize> {
    let x = at % width;
    let left = (x > 0).then(|| at - 1);
    let right = (x + 1 < width).then_some(at + 1);
    let below = (at + width < width * height).then_some(at + width);
    [left, right, at.checked_sub(width), below].into_iter().flatten()
}

/// The places of each connected region of one value, for the values that are `wanted`.
pub(crate) fn regions<P: PartialEq>(
    image: &Image<P>,
    wanted: impl Fn(&P) -> bool,
) -> Vec<Vec<usize>> {
    let pixels = image.pixels();
    let mut is_taken: Vec<_> = pixels.iter().map(|pixel| !wanted(pixel)).collect();
    let mut regions = Vec::new();
    for start in 0..pixels.len() {
        if std::mem::replace(&mut is_taken[start], true) {
            continue;
        }
        let (mut region, mut done) = (vec![start], 0);
        while let Some(&at) = region.get(done) {
            for next in beside(at, image.size()) {
                if pixels[next] == pixels[start] && !std::mem::replace(&mut is_taken[next], true) {
                    region.push(next);
                }
            }
            done += 1;
        }
        regions.push(region);
    }
    regions
}

/// Otsu's division of `sorted` values in two: how many are in the lower part, and the share of the
/// variance that the division explains.
pub(crate) fn otsu(sorted: &[f64]) -> (usize, f64) {
    let count = sorted.len() as f64;
    let mean = sorted.iter().sum::<f64>() / count;
    let (mut sum, mut best) = (0.0, (0, 0.0));
    for below in 1..sorted.len() {
        sum += sorted[below - 1] - mean;
        let explained = sum * sum * count / (below as f64 * (count - below as f64));
        if explained > best.1 {
            best = (below, explained);
        }
    }
    let total: f64 = sorted.iter().map(|value| (value - mean).powi(2)).sum();
    (best.0, best.1 / total.max(f64::MIN_POSITIVE))
}
