//! Telling sheets of a surface that only touch from parts that overlap.
//!
//! Two loops of bowel that lie against each other pass a little through each other once they are
//! triangles. Uniting them there would tie them together for good.

use viscera_core::internal::DisjointSets;
use viscera_core::internal::parallel::*;

use super::solid::NUDGE;
use crate::{SurfaceIndex, TriMesh, triangle};

/// Sheets that only touch pass through each other by less than this share of the solid's diagonal.
pub(super) const MAX_DEPTH: f64 = 0.02;
/// A patch only touches if this share of its triangles do. Those at its rim may face any way.
const TOUCHING_SHARE: f64 = 0.8;
/// Two sheets lie against each other if the cosine between their normals is below this.
const OPPOSED_COSINE: f64 = -0.5;

/// Those of the `buried` triangles that are in a patch which only touches its own shell.
pub(super) fn touching(closed: &SurfaceIndex, buried: &[usize]) -> Vec<usize> {
    let mesh = closed.mesh();
    let (shells, _) = joined_by(mesh, 0..mesh.triangles().len());
    let shell = |t: usize| shells[mesh.triangles()[t][0]];
    let touches = |&t: &usize| {
        let (normal, mut touches) = (mesh.triangle_normal(t), false);
        let origin = triangle::centroid(&mesh.corners(t)) + normal * NUDGE;
        closed.for_each_crossing(&origin, &-normal, MAX_DEPTH, |other, _| {
            touches |= shell(other) == shell(t)
                && mesh.triangle_normal(other).dot(&normal) < OPPOSED_COSINE;
        });
        touches
    };
    let (patches, count) = joined_by(mesh, buried.iter().copied());
    let patch = |t: usize| patches[mesh.triangles()[t][0]];
    let mut surplus = vec![0.0; count];
    for (&t, touches) in buried.iter().zip(buried.par_iter().map(touches).collect::<Vec<_>>()) {
        surplus[patch(t)] += f64::from(touches) - TOUCHING_SHARE;
    }
    buried.iter().copied().filter(|&t| surplus[patch(t)] > 0.0).collect()
}

/// The set of each vertex, as `triangles` join them, and the number of sets.
fn joined_by(mesh: &TriMesh, triangles: impl Iterator<Item = usize>) -> (Vec<usize>, usize) {
    let mut sets = DisjointSets::new(mesh.vertices().len());
    for [a, b, c] in triangles.map(|t| mesh.triangles()[t]) {
        sets.join(a, b);
        sets.join(a, c);
    }
    sets.into_labels()
}
