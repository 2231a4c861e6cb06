//! Telling a heap of surfaces from the boundary of a solid.

use nalgebra::Vector3;
use viscera_core::internal::parallel::*;

use crate::{SurfaceIndex, Topology, TriMesh, triangle};

const SAMPLES: usize = 1000;
/// A piece with less than this share of the area is a speck, which decides nothing.
const SPECK_SHARE: f64 = 0.002;
/// The share of the area that may lie within the solid: of several pieces, and of a single one, such
/// as a bowel whose loops press into one another.
const MAX_BURIED: [f64; 2] = [0.005, 0.15];
/// A piece is nested if this share of it has other pieces on all sides.
const NESTED_SHARE: f64 = 0.9;

/// Whether a repaired `mesh` is parts that overlap, lie in one another or are open, so that only its
/// [`envelope`](super::envelope()) is a solid. Separate solids, their cavities and one open sheet are not.
pub fn is_assembly(mesh: &TriMesh) -> bool {
    let least = SPECK_SHARE * mesh.area();
    let mut pieces = Topology::new(mesh).components();
    pieces.retain(|piece| piece.iter().map(|&t| mesh.triangle_area(t)).sum::<f64>() > least);
    let (index, lift) = (SurfaceIndex::new(mesh), 1e-5 * mesh.bounds().diagonal());
    let is_buried = |t: usize| {
        index
            .winding_number(
                &(triangle::centroid(&mesh.corners(t)) + mesh.triangle_normal(t) * lift),
            )
            .abs()
            > 0.75
    };
    if share_of(mesh, is_buried) > MAX_BURIED[usize::from(pieces.len() == 1)] {
        return true;
    }
    let is_nested = |piece: &Vec<usize>| {
        let own = mesh.submesh(piece);
        let is_surrounded = |t: usize| {
            let origin = triangle::centroid(&own.corners(t));
            (0..6).all(|k| {
                let (axis, mut is_barred) = (Vector3::ith(k / 2, [1.0, -1.0][k % 2]), false);
                index.for_each_crossing(&origin, &axis, f64::INFINITY, |other, _| {
                    is_barred |= piece.binary_search(&other).is_err();
                });
                is_barred
            })
        };
        own.volume() > 0.0 && share_of(&own, is_surrounded) > NESTED_SHARE
    };
    pieces.iter_mut().for_each(|piece| piece.sort_unstable());
    let open = pieces.iter().filter(|piece| !Topology::new(&mesh.submesh(piece)).is_closed());
    pieces.len() > 1 && (open.count() > 1 || pieces.iter().any(is_nested))
}

/// The share of the area of `mesh` whose triangles have a property.
fn share_of(mesh: &TriMesh, has_it: impl Fn(usize) -> bool + Sync) -> f64 {
    triangles_by_area(mesh).into_par_iter().filter(|&t| has_it(t)).count() as f64 / SAMPLES as f64
}

/// Triangles that each stand for an equal share of the area.
pub(super) fn triangles_by_area(mesh: &TriMesh) -> Vec<usize> {
    let (share, mut covered, mut samples) = (mesh.area() / SAMPLES as f64, 0.0, Vec::new());
    for t in 0..mesh.triangles().len() {
        covered += mesh.triangle_area(t);
        samples.resize(((covered / share).round() as usize).min(SAMPLES), t);
    }
    samples
}
