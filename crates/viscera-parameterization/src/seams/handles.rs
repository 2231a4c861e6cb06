//! Short loops that open the handles of a surface.

use viscera_core::internal::DisjointSets;

use super::fronts::Fronts;
use super::open_vertices;
use crate::chart::{Chart, NONE};

/// Adds loops to the connected `seams` until they open `chart` into a disc. Where there is
/// neither seam nor boundary yet, the first loop is sought from `start`.
///
/// The loops are the greedy system of Erickson and Whittlesey (2005). Only the shortest few are
/// cut before the search is repeated, so that later ones may end on them.
pub(super) fn open(chart: &Chart, start: usize, seams: &mut [bool]) {
    let mut remaining = 2 * chart.genus();
    if remaining == 0 {
        return;
    }
    let mut seeds: Vec<_> = open_vertices(chart, seams).collect();
    if seeds.is_empty() {
        seeds.push(start);
    }
    let mut fronts = Fronts::new(chart, seeds);
    while remaining > 0 {
        fronts.spread();
        let batch = remaining.div_ceil(3);
        for edge in closing_edges(chart, &fronts, seams).into_iter().rev().take(batch) {
            fronts.cut_through(edge, seams);
        }
        remaining -= batch;
    }
}

/// The edges that close a loop round a handle, the costliest loop first: those that are neither in
/// the tree of shortest paths nor crossed by the costliest spanning tree of the triangles.
fn closing_edges(chart: &Chart, fronts: &Fronts, seams: &[bool]) -> Vec<usize> {
    let in_tree = |edge: usize| fronts.arrivals[chart.head(edge)] == edge;
    let mut edges: Vec<_> = (chart.twins.iter().copied().enumerate())
        .filter(|&(edge, twin)| twin != NONE && edge < twin)
        .filter(|&(edge, twin)| !seams[edge] && !in_tree(edge) && !in_tree(twin))
        .map(|(edge, _)| (fronts.cost_through(edge).to_bits(), edge))
        .collect();
    edges.sort_unstable();
    let mut joined = DisjointSets::new(chart.triangles.len());
    let dearest_first = edges.into_iter().rev().map(|(_, edge)| edge);
    dearest_first.filter(|&edge| !joined.merge(edge / 3, chart.twins[edge] / 3)).collect()
}

/// Takes back the seam that leads from `start` to the first fork, if it is a dead end there.
pub(super) fn trim_stem(chart: &Chart, mut start: usize, seams: &mut [bool]) {
    while !chart.is_on_boundary(start) {
        let cut: Vec<_> = chart.spokes(start).filter(|&edge| seams[edge]).collect();
        let [edge] = cut[..] else { return };
        (seams[edge], seams[chart.twins[edge]]) = (false, false);
        start = chart.head(edge);
    }
}
