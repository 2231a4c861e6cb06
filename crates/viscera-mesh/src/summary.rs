//! The figures that describe a surface as it came.

use serde::Serialize;
use viscera_core::internal::DisjointSets;

use crate::{RepairOptions, RepairReport, TriMesh, repair, weld};

/// Counts and measures of a surface after welding.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MeshSummary {
    /// Distinct vertices that some triangle uses.
    pub vertices: usize,
    /// All triangles, also degenerate and repeated ones.
    pub triangles: usize,
    /// Pieces that share no vertex.
    pub components: usize,
    /// Whether there is no boundary edge.
    pub closed: bool,
    /// The area of all triangles.
    pub area_mm2: f64,
    /// The volume that a closed surface encloses once it is repaired.
    pub volume_mm3: Option<f64>,
    /// The least and the greatest corner of the box around the vertices.
    pub bounds_mm: [[f64; 3]; 2],
    /// Connected sets of the edges that have one triangle.
    pub boundary_loops: usize,
    /// Edges that have more than two triangles.
    pub non_manifold_edges: usize,
    /// What [`repair`] would change, unless no triangle has an area.
    pub repair: Option<RepairReport>,
}

/// Describes `mesh`, which may have any defect.
pub fn summarize(mesh: &TriMesh) -> MeshSummary {
    let repaired = repair(mesh, &RepairOptions::default()).ok();
    let mesh = weld(mesh);
    let sides =
        |&[a, b, c]: &[usize; 3]| [[a, b], [b, c], [c, a]].map(|[a, b]| [a.min(b), a.max(b)]);
    let is_proper = |&&[a, b, c]: &&[usize; 3]| a != b && b != c && c != a;
    let mut edges: Vec<_> = mesh.triangles().iter().filter(is_proper).flat_map(sides).collect();
    edges.sort_unstable();
    let shared = || edges.chunk_by(|a, b| a == b);
    let boundary = shared().filter(|uses| uses.len() == 1).map(|uses| uses[0]);
    let (vertices, bounds) = (mesh.vertices().len(), mesh.bounds());
    let boundary_loops = connected_sets(vertices, boundary);
    let closed = boundary_loops == 0;
    MeshSummary {
        vertices,
        triangles: mesh.triangles().len(),
        components: connected_sets(vertices, mesh.triangles().iter().flat_map(sides)),
        closed,
        area_mm2: mesh.area(),
        volume_mm3: repaired.as_ref().filter(|_| closed).map(|(mesh, _)| mesh.volume()),
        bounds_mm: [bounds.min.into(), bounds.max.into()],
        boundary_loops,
        non_manifold_edges: shared().filter(|uses| uses.len() > 2).count(),
        repair: repaired.map(|(_, report)| report),
    }
}

fn connected_sets(vertices: usize, edges: impl Iterator<Item = [usize; 2]>) -> usize {
    let (mut sets, mut is_used) = (DisjointSets::new(vertices), vec![false; vertices]);
    for [a, b] in edges {
        sets.join(a, b);
        (is_used[a], is_used[b]) = (true, true);
    }
    (0..vertices).filter(|&vertex| is_used[vertex] && sets.find(vertex) == vertex).count()
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use nalgebra::Vector3;

    use super::*;
    use crate::shapes;

    #[test]
    fn cubes_that_share_an_edge_are_one_closed_piece_whatever_their_winding() {
        let mut mesh = shapes::cuboid([2.0; 3]);
        mesh.append(&mesh.map_vertices(|p| p + Vector3::new(2.0, 2.0, 0.0)).unwrap());
        let summary = summarize(&mesh.flipped());
        assert_eq!((summary.vertices, summary.triangles, summary.components), (14, 24, 1));
        assert_eq!((summary.closed, summary.non_manifold_edges), (true, 1));
        assert_relative_eq!(summary.area_mm2, 48.0);
        assert_relative_eq!(summary.volume_mm3.unwrap(), 16.0, epsilon = 1e-9);
    }

    #[test]
    fn a_tube_has_two_loops_and_no_volume() {
        let summary = summarize(&shapes::tube(1.0, 3.0, 8, 2));
        assert_eq!((summary.closed, summary.boundary_loops, summary.volume_mm3), (false, 2, None));
    }
}
