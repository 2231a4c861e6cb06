//! Anchoring an organ's vessels in its body.

use nalgebra::{Matrix3, Point3};
use viscera_biomechanics::{Anchor, Body};
use viscera_core::PointIndex;
use viscera_core::internal::parallel::*;
use viscera_geometry::vessels::{Node, Vessels};
use viscera_mesh::{TetIndex, TriMesh};

/// A node within this share of the organ's diagonal from its surface moves with the skin over it.
const SHALLOW: f64 = 0.015;
/// Weights are rounded to the inverse of this, which keeps their file small.
const PRECISION: f64 = 1e6;

/// An anchor for each node of `vessels` in a `body` whose skin is `surface`. Where two walls are
/// nearer than the body resolves, a node just under one of them stays with that one.
pub(crate) fn bind_vessels(vessels: &Vessels, body: &Body, surface: &TriMesh) -> Vec<Anchor> {
    let mesh = body.mesh();
    let (tets, skin) = (TetIndex::new(&mesh), PointIndex::new(surface.vertices()));
    let shallow = SHALLOW * surface.bounds().diagonal();
    let anchor = |node: &Node| {
        let nearest = tets.locate(&node.position).map_or(0, |it| it.tet);
        let above = (node.depth < shallow).then(|| skin.nearest(&node.surface)).flatten();
        let is_apart =
            |&tet: &usize| !body.tets()[tet].iter().any(|it| body.tets()[nearest].contains(it));
        let tet = above.map(|it| body.skin()[it.index].tet).filter(is_apart).unwrap_or(nearest);
        let rounded = |weight: f64| (weight * PRECISION).round() / PRECISION;
        let [_, b, c, d] = weights(&mesh.corners(tet), &node.position).map(rounded);
        Anchor { tet, weights: [rounded(1.0 - b - c - d), b, c, d] }
    };
    vessels.nodes().par_iter().map(anchor).collect()
}

/// The barycentric weights of `point`, within the tetrahedron of these `corners` or beyond it.
pub(crate) fn weights(corners: &[Point3<f64>; 4], point: &Point3<f64>) -> [f64; 4] {
    let edges = Matrix3::from_columns(&[1, 2, 3].map(|corner| corners[corner] - corners[0]));
    let shares = edges.try_inverse().unwrap_or_default() * (point - corners[0]);
    [1.0 - shares.sum(), shares.x, shares.y, shares.z]
}
