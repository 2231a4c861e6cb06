//! Splitting the edges of a first mesh.

use nalgebra::Point3;
use viscera_core::internal::parallel::*;

use super::Draft;
use super::shape::edges_of;

/// A cut keeps this share of its edge from either end.
pub(super) const MARGIN: f64 = 0.04;
const BISECTIONS: usize = 8;

/// Where between 0 and 1 `is_beyond` comes to hold.
pub(super) fn bisect(is_beyond: impl Fn(f64) -> bool) -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let middle = low.midpoint(high);
        if is_beyond(middle) { (low, middle) } else { (middle, high) }
    };
    (0..BISECTIONS).fold((0.0, 1.0), halve).0
}

/// Splits the `chosen` edges for which `place` finds a point. Returns the edge of each new node.
pub(super) fn split_edges(
    draft: &mut Draft,
    chosen: impl Fn([usize; 2]) -> bool,
    place: impl Fn([usize; 2], [Point3<f64>; 2]) -> Option<Point3<f64>> + Sync,
) -> Vec<[usize; 2]> {
    let cut = |edge: [usize; 2]| Some((edge, place(edge, edge.map(|node| draft.nodes[node]))?));
    let cuts: Vec<_> = chosen_edges(draft, chosen).into_par_iter().filter_map(cut).collect();
    split_at(draft, &cuts);
    cuts.into_iter().map(|(edge, _)| edge).collect()
}

/// Each `chosen` edge once, with its lower node first.
pub(super) fn chosen_edges(draft: &Draft, chosen: impl Fn([usize; 2]) -> bool) -> Vec<[usize; 2]> {
    let mut far_ends = vec![Vec::new(); draft.nodes.len()];
    for [a, b] in draft.tets.iter().flat_map(|&tet| edges_of(tet).map(ascending)) {
        if chosen([a, b]) && !far_ends[a].contains(&b) {
            far_ends[a].push(b);
        }
    }
    let edges_from = |(a, ends): (usize, Vec<usize>)| ends.into_iter().map(move |b| [a, b]);
    far_ends.into_iter().enumerate().flat_map(edges_from).collect()
}

/// Adds a node for each cut of an edge, in order. Each tetrahedron splits its edges in that order
/// too, so neighbours divide their common face alike.
pub(super) fn split_at(draft: &mut Draft, cuts: &[([usize; 2], Point3<f64>)]) {
    let mut cuts_from = vec![Vec::new(); draft.nodes.len()];
    for &([a, b], point) in cuts {
        cuts_from[a].push((b, draft.nodes.len()));
        draft.nodes.push(point);
    }
    let mut pending = Vec::new();
    for tet in std::mem::take(&mut draft.tets) {
        pending.push(tet);
        while let Some(tet) = pending.pop() {
            let cut_on = |ends: [usize; 2]| {
                let [a, b] = ascending(ends.map(|end| tet[end]));
                Some((cuts_from.get(a)?.iter().find(|cut| cut.0 == b)?.1, ends))
            };
            match edges_of([0, 1, 2, 3]).into_iter().filter_map(cut_on).min() {
                Some((node, ends)) => pending.extend(ends.map(|end| {
                    let mut half = tet;
                    half[end] = node;
                    half
                })),
                None => draft.tets.push(tet),
            }
        }
    }
}

fn ascending([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}
