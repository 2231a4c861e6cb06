//! A part of the hull that has one set of maps, and how a cut divides its triangles.

use std::collections::BTreeMap;

use viscera::core::SurfaceMaps;
use viscera::mesh::{TexturedMesh, TriMesh};

use super::outline::Edge;

pub(super) const VALID: &str = "what is interpolated in a valid mesh is valid";

#[derive(Debug, Clone)]
pub(crate) struct Patch {
    pub(crate) at_rest: TexturedMesh,
    /// For each vertex, its point of the hull.
    pub(crate) points: Vec<usize>,
    pub(crate) maps: SurfaceMaps,
}

/// Where a cut divides an edge of the hull.
pub(super) struct Split {
    /// How far along the edge.
    pub(super) share: f64,
    /// The new ends of its lower and its upper part. They are the same where the cut does not gape.
    pub(super) points: [usize; 2],
}

pub(super) type Splits = BTreeMap<Edge, Split>;

impl Patch {
    /// The points of each triangle.
    pub(super) fn triangles(&self) -> impl Iterator<Item = [usize; 3]> {
        self.at_rest.mesh().triangles().iter().map(|it| it.map(|vertex| self.points[vertex]))
    }

    /// Divides the triangles along the `splits`. The vertices keep their numbers, and new ones follow.
    pub(super) fn split(&mut self, splits: &Splits) {
        let old = &self.at_rest;
        let (mut vertices, mut uvs, mut normals) =
            (old.mesh().vertices().to_vec(), old.uvs().to_vec(), old.normals().to_vec());
        let mut added = BTreeMap::new();
        // The new vertices on the way from one to another.
        let mut between = |from: usize, to: usize| {
            let split =
                |ends: [usize; 2]| Some((ends, splits.get(&ends.map(|it| self.points[it]))?));
            let ([below, above], split) = split([from, to]).or_else(|| split([to, from]))?;
            let [lower, upper] = split.points.map(|point| {
                *added.entry([below, above, point]).or_insert_with(|| {
                    vertices.push(vertices[below].lerp(&vertices[above], split.share));
                    uvs.push(uvs[below].lerp(&uvs[above], split.share));
                    normals.push(normals[below].lerp(&normals[above], split.share));
                    self.points.push(point);
                    self.points.len() - 1
                })
            });
            Some(if from == below { [lower, upper] } else { [upper, lower] })
        };
        let mut triangles = Vec::new();
        for &[a, b, c] in old.mesh().triangles() {
            match [between(a, b), between(b, c), between(c, a)] {
                [None, None, None] => triangles.push([a, b, c]),
                [Some(first), None, last] => divide([a, b, c], first, last, &mut triangles),
                [last, Some(first), None] => divide([b, c, a], first, last, &mut triangles),
                [_, last, Some(first)] => divide([c, a, b], first, last, &mut triangles),
            }
        }
        if !added.is_empty() {
            let mesh = TriMesh::new(vertices, triangles).expect(VALID);
            self.at_rest = TexturedMesh::new(mesh, uvs, normals).expect(VALID);
        }
    }
}

/// The parts of a triangle with new vertices on its `first` edge, and perhaps on its `last`.
fn divide(
    [a, b, c]: [usize; 3],
    [near_a, near_b]: [usize; 2],
    last: Option<[usize; 2]>,
    parts: &mut Vec<[usize; 3]>,
) {
    parts.push([near_b, b, c]);
    match last {
        Some([near_c, before_a]) => parts.extend([[a, near_a, before_a], [near_b, c, near_c]]),
        None if near_a == near_b => parts.push([a, near_a, c]),
        None => parts.extend([[a, near_a, c], [near_a, near_b, c]]),
    }
}
