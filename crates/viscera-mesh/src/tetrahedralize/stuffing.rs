//! Cutting a lattice along the surface and keeping what is inside.
//!
//! No node is snapped to the surface, as isosurface stuffing would do, because that can pinch a
//! thin wall. The boundary is therefore always a manifold, and the optimizer collapses the slivers.

use nalgebra::Point3;
use viscera_core::internal::DisjointSets;
use viscera_core::internal::parallel::*;

use super::detail::Detail;
use super::pieces::Pieces;
use super::solid::{NUDGE, Solid};
use super::splitting::{MARGIN, bisect, split_edges};
use super::{Draft, handles};

/// An edge that goes in and out through sides less opposed than this only grazes the surface.
const LAYER_COSINE: f64 = -0.3;
/// How often edges are searched for walls and slits.
const LAYER_ROUNDS: usize = 4;

/// The part of the lattice that is inside, and the number of its handles. Cavities with less volume
/// than `speck` are filled.
pub(super) fn cut(mut draft: Draft, solid: &Solid, detail: Detail, speck: f64) -> (Draft, usize) {
    let mut is_inside: Vec<_> = draft.nodes.par_iter().map(|node| solid.contains(node)).collect();

    // An edge that passes right through a wall or a slit gets a node in it, or that would be missed.
    // The edges to that node may pass through others.
    let mut first_new = 0;
    for _ in 0..if solid.had_holes { 1 } else { LAYER_ROUNDS } {
        let parents = split_edges(
            &mut draft,
            |[a, b]| {
                b >= first_new && is_inside[a] == is_inside[b] && detail.includes(is_inside[a])
            },
            |[a, _], ends| middle_of_layer(solid, ends, is_inside[a]),
        );
        if parents.is_empty() {
            break;
        }
        first_new = is_inside.len();
        let in_layers: Vec<_> = parents.iter().map(|&[a, _]| !is_inside[a]).collect();
        is_inside.extend(in_layers);
    }
    let voids = Pieces::new(&draft, |node| !is_inside[node]);
    for (node, is_inside) in is_inside.iter_mut().enumerate() {
        *is_inside |= voids.volume_at(node) < speck;
    }

    let (clipped, count) = clip(&draft, &is_inside, solid);
    let surplus =
        if count > 0 && !solid.had_holes { count.saturating_sub(solid.handles()) } else { 0 };
    if surplus == 0 {
        return (clipped, count);
    }
    handles::remove(&draft, &mut is_inside, solid, surplus);
    clip(&draft, &is_inside, solid)
}

/// The parts of the tetrahedra that are around the inner nodes, and the number of their handles.
fn clip(lattice: &Draft, is_inside: &[bool], solid: &Solid) -> (Draft, usize) {
    let tets = lattice.tets.iter().filter(|tet| tet.iter().any(|&node| is_inside[node]));
    let mut draft = Draft { nodes: lattice.nodes.clone(), tets: tets.copied().collect() };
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

/// The middle of the first wall or slit that lies between two points on one side of the surface.
fn middle_of_layer(
    solid: &Solid,
    [from, to]: [Point3<f64>; 2],
    are_inside: bool,
) -> Option<Point3<f64>> {
    let skin = solid.skin();
    let mut crossings = Vec::new();
    skin.for_each_crossing(&from, &(to - from), 1.0, |triangle, crossing| {
        crossings.push((crossing.distance, skin.mesh().triangle_normal(triangle), crossing.step))
    });
    crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
    crossings.array_windows().find_map(|[(first, near, step), (second, far, next_step)]| {
        let middle = first.midpoint(*second);
        // A slit may have no width at all, but a wall must.
        let is_between = if (second - first) * (to - from).norm() < NUDGE {
            are_inside
        } else {
            solid.contains(&from.lerp(&to, middle)) != are_inside
        };
        (near.dot(far) < LAYER_COSINE && step != next_step && is_between)
            .then(|| from.lerp(&to, middle.clamp(MARGIN, 1.0 - MARGIN)))
    })
}

/// Where the segment leaves the solid.
fn exit(solid: &Solid, inside: Point3<f64>, outside: Point3<f64>) -> Point3<f64> {
    let is_out = |t: f64| !solid.contains(&inside.lerp(&outside, t));
    let first_hit =
        solid.skin().cast_ray(&inside, &(outside - inside), 1.0).map(|hit| hit.distance);
    // The first triangle may be buried here in another part.
    let t = first_hit
        .filter(|&t| !solid.has_overlaps() || is_out(t + 1e-5))
        .unwrap_or_else(|| bisect(is_out));
    inside.lerp(&outside, t.clamp(MARGIN, 1.0 - MARGIN))
}
