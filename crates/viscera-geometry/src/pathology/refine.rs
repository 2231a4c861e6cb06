//! Splits triangles that dwarf a tumour, without changing the surface's shape.

use std::collections::BTreeMap;

use nalgebra::Point3;
use viscera_mesh::TriMesh;

use crate::curve::along_segment;

/// `mesh` with every edge shorter than `length` or than its distance to the ball of this `reach` about `centre`,
/// and the vertex of `mesh` that each vertex stems from.
/// `None` if the triangles `near` the centre have no longer edge to begin with.
pub(super) fn refine_around(
    mesh: &TriMesh,
    near: &[usize],
    centre: &Point3<f64>,
    reach: f64,
    length: f64,
) -> Option<(TriMesh, Vec<usize>)> {
    let is_long = |[a, b, _]: [Point3<f64>; 3]| (a - b).norm() > length;
    near.iter()
        .any(|&triangle| rotations(mesh.corners(triangle)).into_iter().any(is_long))
        .then_some(())?;

    let (mut vertices, mut pending) = mesh.clone().into_parts();
    let mut parents: Vec<usize> = (0..vertices.len()).collect();
    let (mut middles, mut done) = (BTreeMap::new(), Vec::new());
    pending.reverse();
    while let Some(triangle) = pending.pop() {
        // Whether an edge is split depends on its ends alone, so both of its triangles agree.
        let excessive = |[a, b, c]: [usize; 3]| {
            let (start, end) = (vertices[a.min(b)], vertices[a.max(b)]);
            let distance = (centre - start.lerp(&end, along_segment(&start, &end, centre))).norm();
            let own = (end - start).norm();
            (own > length.max(distance - reach)).then_some((own, [a, b, c]))
        };
        let Some((_, [a, b, c])) = rotations(triangle)
            .into_iter()
            .filter_map(excessive)
            .max_by(|x, y| x.0.total_cmp(&y.0))
        else {
            done.push(triangle);
            continue;
        };
        let middle = *middles.entry([a.min(b), a.max(b)]).or_insert_with(|| {
            vertices.push(nalgebra::center(&vertices[a], &vertices[b]));
            parents.push(parents[a]);
            vertices.len() - 1
        });
        pending.extend([[a, middle, c], [middle, b, c]]);
    }
    Some((TriMesh::new(vertices, done).ok()?, parents))
}

fn rotations<T: Copy>([a, b, c]: [T; 3]) -> [[T; 3]; 3] {
    [[a, b, c], [b, c, a], [c, a, b]]
}
