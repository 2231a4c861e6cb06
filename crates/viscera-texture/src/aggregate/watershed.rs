//! The watershed that parts touching particles.

use viscera_core::{Border, Image, Mask};

use crate::raster::beside;

/// Two humps of the distance map are two particles if the neck between them is narrower than this
/// share of the smaller one,
const NECK: f32 = 0.88;
/// and by more pixels than a ragged outline explains.
const RAGGEDNESS: f32 = 0.5;

/// Labels `particles` from 1, cutting them at the necks of `cores`, which lie within them.
pub(super) fn split_touching(particles: &Mask, cores: &Mask) -> Image<u32> {
    let limit = (cores.width() + cores.height()) as f32;
    let depths = cores.signed_distance().map(|distance| (-distance).clamp(-limit, limit));
    let depths = depths.blurred(0.6, Border::Clamp).into_pixels();
    let mut order: Vec<_> = (0..depths.len()).filter(|&at| particles.pixels()[at]).collect();
    order.sort_by(|&a, &b| depths[b].total_cmp(&depths[a]));

    // Pixels are taken from the deepest down. Each basin is known by its deepest pixel.
    let mut parents = vec![usize::MAX; depths.len()];
    for &at in &order {
        let mut joined = None;
        let mut uphill = [None; 4];
        let taken = beside(at, particles.size()).filter(|&next| parents[next] != usize::MAX);
        uphill.iter_mut().zip(taken).for_each(|(slot, next)| *slot = Some(next));
        let depth_of = |slot: &Option<usize>| slot.map_or(f32::MIN, |next| depths[next]);
        uphill.sort_by(|a, b| depth_of(b).total_cmp(&depth_of(a)));
        for next in uphill.into_iter().flatten() {
            let other = root(&mut parents, next);
            let own = *joined.get_or_insert(other);
            let (lesser, greater) =
                if depths[own] < depths[other] { (own, other) } else { (other, own) };
            let (peak, neck) = (depths[lesser], depths[at]);
            if neck > NECK * peak || neck > peak - RAGGEDNESS || peak < 1.0 {
                parents[lesser] = greater;
                joined = Some(greater);
            }
        }
        parents[at] = joined.unwrap_or(at);
    }

    let mut labels = Image::filled(particles.width(), particles.height(), 0);
    for at in order {
        labels.pixels_mut()[at] = root(&mut parents, at) as u32 + 1;
    }
    labels
}

fn root(parents: &mut [usize], mut at: usize) -> usize {
    while parents[at] != at {
        parents[at] = parents[parents[at]];
        at = parents[at];
    }
    at
}
