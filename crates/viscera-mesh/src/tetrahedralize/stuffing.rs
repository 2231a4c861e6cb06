//! Cutting a lattice along the surface and keeping what is inside.
//!
//! No node is snapped to the surface, as isosurface stuffing would do, because that can pinch a
//! thin wall. The boundary is therefore always a manifold, and the optimizer collapses the slivers.

use nalgebra::Point3;
use viscera_core::internal::DisjointSets;
use viscera_core::internal::parallel::*;

use super::Draft;
use super::detail::Detail;
use super::pieces::Pieces;
use super::shape::edges_of;
use super::solid::Solid;

/// A cut keeps this share of its edge from either end.
const MARGIN: f64 = 0.04;
/// An edge that goes in and out through sides less opposed than this only grazes the surface.
const LAYER_COSINE: f64 = -0.3;
const BISECTIONS: usize = 8;

/// The part of the lattice that is inside, and the number of its handles. Cavities with less volume
/// than `speck` are filled.
pub(super) fn cut(mut draft: Draft, solid: &Solid, detail: Detail, speck: f64) -> (Draft, usize) {
    let mut is_inside: Vec<_> = draft.nodes.par_iter().map(|node| solid.contains(node)).collect();

    // An edge that passes right through a wall or a slit gets a node in it, or that would be missed.
    let parents = split_edges(
        &mut draft,
        |[a, b]| is_inside[a] == is_inside[b] && detail.includes(is_inside[a]),
        |[a, _], ends| middle_of_layer(solid, ends, is_inside[a]),
    );
    let in_layers: Vec<_> = parents.iter().map(|&[a, _]| !is_inside[a]).collect();
    is_inside.extend(in_layers);
    let voids = Pieces::new(&draft, |node| !is_inside[node]);
    for (node, is_inside) in is_inside.iter_mut().enumerate() {
        *is_inside |= voids.volume_at(node) < speck;
    }
    draft.tets.retain(|tet| tet.iter().any(|&node| is_inside[node]));

    split_edges(
        &mut draft,
        |[a, b]| is_inside[a] != is_inside[b],
        |[a, _], [p, q]| Some(if is_inside[a] { exit(solid, p, q) } else { exit(solid, q, p) }),
    );
    let is_on_surface = |node: usize| node >= is_inside.len();
    draft.tets.retain(|tet| tet.iter().all(|&node| is_on_surface(node) || is_inside[node]));
    let handles = count_handles(&draft, is_inside.len());
    (draft, handles)
}

/// The summed genus of the boundary, whose nodes are those from `first` on.
fn count_handles(draft: &Draft, first: usize) -> usize {
    let vertices = draft.nodes.len() - first;
    let (mut shells, mut faces) = (DisjointSets::new(vertices), 0);
    for mut tet in draft.tets.iter().copied() {
        tet.sort_unstable();
        if tet[1] >= first {
            tet[2..].iter().for_each(|node| shells.join(tet[1] - first, node - first));
            faces += 1;
        }
    }
    (2 * shells.into_labels().1 + faces / 2).saturating_sub(vertices) / 2
}

/// The middle of the wall or the slit that lies between two points on one side of the surface.
fn middle_of_layer(
    solid: &Solid,
    [from, to]: [Point3<f64>; 2],
    are_inside: bool,
) -> Option<Point3<f64>> {
    let skin = solid.skin();
    let (first, last) =
        (skin.cast_ray(&from, &(to - from), 1.0)?, skin.cast_ray(&to, &(from - to), 1.0)?);
    let [near, far] = [first, last].map(|hit| skin.mesh().triangle_normal(hit.triangle));
    let middle = first.distance.midpoint(1.0 - last.distance);
    let is_layer = near.dot(&far) < LAYER_COSINE && middle - first.distance > 1e-4;
    (is_layer && solid.contains(&from.lerp(&to, middle)) != are_inside)
        .then(|| from.lerp(&to, middle.clamp(MARGIN, 1.0 - MARGIN)))
}

/// Where the segment leaves the solid.
fn exit(solid: &Solid, inside: Point3<f64>, outside: Point3<f64>) -> Point3<f64> {
    let is_out = |t: f64| !solid.contains(&inside.lerp(&outside, t));
    let first_hit =
        solid.skin().cast_ray(&inside, &(outside - inside), 1.0).map(|hit| hit.distance);
    let bisected = || {
        let halve = |(low, high): (f64, f64), _| {
            if is_out(low.midpoint(high)) {
                (low, low.midpoint(high))
            } else {
                (low.midpoint(high), high)
            }
        };
        (0..BISECTIONS).fold((0.0, 1.0), halve).0
    };
    // The first triangle may be buried here in another part.
    let t =
        first_hit.filter(|&t| !solid.has_overlaps() || is_out(t + 1e-5)).unwrap_or_else(bisected);
    inside.lerp(&outside, t.clamp(MARGIN, 1.0 - MARGIN))
}

/// Splits the `chosen` edges for which `place` finds a point. Each tetrahedron splits its edges in
/// the order of their ends' numbers, so neighbours divide their common face alike. Returns the
/// edge of each new node.
pub(super) fn split_edges(
    draft: &mut Draft,
    chosen: impl Fn([usize; 2]) -> bool,
    place: impl Fn([usize; 2], [Point3<f64>; 2]) -> Option<Point3<f64>> + Sync,
) -> Vec<[usize; 2]> {
    let edge_of = |tet: &[usize; 4], [i, j]: [usize; 2]| [tet[i].min(tet[j]), tet[i].max(tet[j])];
    let mut edges = vec![Vec::new(); draft.nodes.len()];
    for [a, b] in
        draft.tets.iter().flat_map(|tet| edges_of([0, 1, 2, 3]).map(|ends| edge_of(tet, ends)))
    {
        if chosen([a, b]) && !edges[a].contains(&b) {
            edges[a].push(b);
        }
    }
    let nodes = &mut draft.nodes;
    let place_all = |(a, ends): (usize, Vec<usize>)| -> Vec<_> {
        ends.into_iter().filter_map(|b| Some((b, place([a, b], [nodes[a], nodes[b]])?))).collect()
    };
    let points: Vec<_> = edges.into_par_iter().enumerate().map(place_all).collect();
    let mut number = |(end, point)| {
        nodes.push(point);
        (end, nodes.len() - 1)
    };
    let cuts: Vec<Vec<_>> =
        points.into_iter().map(|points| points.into_iter().map(&mut number).collect()).collect();

    let mut pending = Vec::new();
    for tet in std::mem::take(&mut draft.tets) {
        pending.push(tet);
        while let Some(tet) = pending.pop() {
            let cut_on = |ends: [usize; 2]| {
                let [a, b] = edge_of(&tet, ends);
                Some((cuts.get(a)?.iter().find(|cut| cut.0 == b)?.1, ends))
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
    cuts.iter().enumerate().flat_map(|(a, cuts)| cuts.iter().map(move |&(b, _)| [a, b])).collect()
}
