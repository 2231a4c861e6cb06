//! The one traversal behind every query.

use std::hint::select_unpredictable;

use super::lanes::{Baseline, Lanes};
use super::probe::Probe;
use super::{Bvh, WIDTH, min};

/// The waiting nodes of a search fit in so many places, unless the tree is huge or lopsided.
const USUAL_STACK: usize = 48;

/// Depth-first search of the boxes whose key is at most `bound`, the smaller keys first if `SORTS`.
/// `visit` may return a lower bound, and a negative one ends the search.
#[inline(always)]
pub(super) fn search<const SORTS: bool>(
    bvh: &Bvh,
    probe: impl Probe,
    bound: f32,
    visit: impl FnMut(usize) -> Option<f32>,
) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = pulp::x86::V3::try_new() {
        return avx2.vectorize(
            #[inline(always)]
            move || descend::<SORTS>(avx2, bvh, probe, bound, visit),
        );
    }
    descend::<SORTS>(Baseline, bvh, probe, bound, visit);
}

#[inline(always)]
fn descend<const SORTS: bool>(
    lanes: impl Lanes,
    bvh: &Bvh,
    probe: impl Probe,
    bound: f32,
    mut visit: impl FnMut(usize) -> Option<f32>,
) {
    let mut bound = min(bound, f32::MAX);
    let (mut usual, mut large) = ([(0.0, 0); USUAL_STACK], Vec::new());
    let stack = if bvh.stack_size <= USUAL_STACK {
        &mut usual[..]
    } else {
        large.resize(bvh.stack_size, (0.0, 0));
        &mut large[..]
    };
    let (mut next, mut height) = (bvh.nodes.len() - 1, 0);
    loop {
        let node = &bvh.nodes[next];
        let (vector, hits) = probe.test(lanes, &node.planes, lanes.splat(bound));
        let keys = lanes.to_array(vector);
        let (mut items, mut inner) = (hits & node.item_lanes, hits & !node.item_lanes);
        while items != 0 {
            let lane = take_lane(&mut items);
            if let Some(lower) = visit(node.children[lane] as usize) {
                if lower < 0.0 {
                    return;
                }
                bound = min(lower, bound);
                items &= lanes.at_most(vector, lanes.splat(bound));
            }
        }
        if inner == 0 {
            loop {
                let Some(top) = usize::checked_sub(height, 1) else { return };
                height = top;
                if !SORTS || stack[top].0 <= bound {
                    break;
                }
            }
            next = stack[height].1 as usize;
            continue;
        }
        let (floor, lane) = (height, take_lane(&mut inner));
        let mut first = (keys[lane], node.children[lane]);
        while inner != 0 {
            let lane = take_lane(&mut inner);
            let (mut later, mut place) = ((keys[lane], node.children[lane]), height);
            if SORTS {
                (first, later) =
                    select_unpredictable(later.0 < first.0, (later, first), (first, later));
                while place > floor && stack[place - 1].0 < later.0 {
                    stack[place] = stack[place - 1];
                    place -= 1;
                }
            }
            stack[place] = later;
            height += 1;
        }
        next = first.1 as usize;
    }
}

/// Clears the lowest bit of `lanes`, and returns its place.
#[inline(always)]
fn take_lane(lanes: &mut u32) -> usize {
    let lane = lanes.trailing_zeros() as usize % WIDTH;
    *lanes &= *lanes - 1;
    lane
}

#[cfg(test)]
mod tests {
    use nalgebra::Point3;
    use viscera_core::Seed;

    use super::super::probe::{Distance, Slabs};
    use super::*;
    use crate::shapes;

    /// The slots that this processor's search visits, once they are seen to be the baseline's.
    fn visits(bvh: &Bvh, probe: impl Probe + Copy, bound: f32) -> Vec<usize> {
        let [mut found, mut twin] = [Vec::new(), Vec::new()];
        let note = |slots: &mut Vec<usize>, slot| {
            slots.push(slot);
            None
        };
        search::<true>(bvh, probe, bound, |slot| note(&mut found, slot));
        descend::<true>(Baseline, bvh, probe, bound, |slot| note(&mut twin, slot));
        assert_eq!(found, twin);
        found
    }

    #[test]
    fn every_processor_visits_the_same_slots_in_the_same_order() {
        let torus = shapes::torus(3.0, 1.0, 40, 20);
        let (bvh, mut rng) = (Bvh::new(torus.vertices(), torus.triangles()), Seed::new(1).rng());
        let mut count = 0;
        for _ in 0..500 {
            let [start, step] = [0.7, 1.0].map(|length| (rng.direction() * length).cast().into());
            count += visits(&bvh, Slabs::new(start, step).unwrap(), 2.0).len();
            count += visits(&bvh, Distance::new(start, start), 0.02).len();
        }
        assert!(count > 1000);
    }

    #[test]
    fn coincident_lopsided_and_numerous_items_are_all_reached() {
        let spreads: [fn(usize) -> f64; 3] = [|_| 1.0, |i| 0.9_f64.powi(i as i32), |i| i as f64];
        for (spread, count) in spreads.into_iter().zip([1000, 1000, 600_000]) {
            let points = Vec::from_iter((0..count).map(|i| Point3::new(spread(i), 0.0, 0.0)));
            let bvh = Bvh::new(&points, &Vec::from_iter((0..count).map(|i| [i])));
            let mut slots = visits(&bvh, Distance::new([0.0; 3], [0.0; 3]), f32::INFINITY);
            slots.sort_unstable();
            assert!(slots.into_iter().eq(0..count));
        }
    }
}
