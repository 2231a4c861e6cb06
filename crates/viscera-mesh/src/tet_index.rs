//! Locating points in a tetrahedral mesh.

use nalgebra::{Matrix3, Point3, Vector3};
use viscera_core::internal::parallel::*;

use crate::bvh::Bvh;
use crate::tet_mesh::FACES;
use crate::{Bounds, SurfaceIndex, TetMesh, TriMesh, triangle};

/// A vertex looks for its own side of the boundary this far, in sizes of the nearest tetrahedron.
const SIDE_REACH: f64 = 0.5;

/// A point as a combination of the nodes of a tetrahedron.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TetPoint {
    /// The tetrahedron that holds the point, or else is nearest to it.
    pub tet: usize,
    /// The barycentric weights of its nodes. They sum to one, and some are negative outside it.
    pub weights: [f64; 4],
    /// The distance from the point to the tetrahedron; zero inside it.
    pub distance: f64,
}

/// A bounding volume hierarchy over a [`TetMesh`], with which to bind a surface to it.
#[derive(Debug, Clone)]
pub struct TetIndex {
    mesh: TetMesh,
    bvh: Bvh,
}

impl TetIndex {
    /// Indexes a copy of `mesh`.
    pub fn new(mesh: &TetMesh) -> Self {
        Self { mesh: mesh.clone(), bvh: Bvh::new(mesh.nodes(), mesh.tets()) }
    }

    /// The mesh that was indexed.
    pub fn mesh(&self) -> &TetMesh {
        &self.mesh
    }

    /// The tetrahedron nearest to `point`, and the weights that give `point` exactly, inside or
    /// out. `None` if no tetrahedron has a volume, or `point` is not finite.
    pub fn locate(&self, point: &Point3<f64>) -> Option<TetPoint> {
        let mut best: Option<TetPoint> = None;
        self.bvh.near(point, f64::INFINITY, |slot| {
            let limit = best.map_or(f64::INFINITY, |best| best.distance);
            Some(best.insert(self.nearer_than(limit, self.bvh.item(slot), point)?).distance)
        });
        best
    }

    /// Locates each vertex of the outward-wound `surface` that the mesh was made from. Where two
    /// sheets of it touch, as loops of bowel do, a vertex gets a tetrahedron on its own side, though
    /// one on the other side be nearer. `None` if no tetrahedron has a volume.
    pub fn locate_surface(&self, surface: &TriMesh) -> Option<Vec<TetPoint>> {
        let boundary = SurfaceIndex::new(&self.mesh.boundary());
        let mut stars = vec![Vec::new(); self.mesh.nodes().len()];
        for (tet, nodes) in self.mesh.tets().iter().enumerate() {
            nodes.iter().for_each(|&node| stars[node].push(tet));
        }
        let locate = |(vertex, normal): (&Point3<f64>, Vector3<f64>)| {
            let nearest = self.locate(vertex)?;
            let size = Bounds::of(&self.mesh.corners(nearest.tet)).diagonal();
            let on_own_side = || {
                let own = boundary.closest_facing(vertex, &normal, SIDE_REACH * size)?;
                let tets = boundary.mesh().triangles()[own.triangle].map(|node| &stars[node]);
                let tets = tets.into_iter().flatten();
                if tets.clone().any(|&tet| tet == nearest.tet) {
                    return None;
                }
                let found = tets.filter_map(|&tet| self.nearer_than(f64::INFINITY, tet, vertex));
                found.min_by(|a, b| a.distance.total_cmp(&b.distance))
            };
            Some(on_own_side().unwrap_or(nearest))
        };
        surface.vertices().par_iter().zip(surface.vertex_normals()).map(locate).collect()
    }

    fn nearer_than(&self, limit: f64, tet: usize, point: &Point3<f64>) -> Option<TetPoint> {
        if limit == 0.0 {
            return None;
        }
        let corners = self.mesh.corners(tet);
        let [a, b, c, d] = corners;
        let inverse = Matrix3::from_columns(&[b - a, c - a, d - a]).try_inverse()?;
        let local = inverse * (point - a);
        let weights = [1.0 - local.sum(), local.x, local.y, local.z];
        // A weight over the length of its gradient is the height above the opposite face's plane.
        let slope = |k: usize| if k == 0 { inverse.row_sum() } else { inverse.row(k - 1).into() };
        let facing = (0..4).filter(|&k| weights[k] < 0.0);
        if facing.clone().any(|k| weights[k].powi(2) > limit * limit * slope(k).norm_squared()) {
            return None;
        }
        let to_face = |k: usize| {
            let face = FACES[k].map(|corner| corners[corner]);
            (triangle::point_at(&face, triangle::closest_weights(&face, point)) - point).norm()
        };
        let distance = facing.map(to_face).min_by(f64::total_cmp).unwrap_or(0.0);
        let is_found = distance < limit && weights.iter().all(|weight| weight.is_finite());
        is_found.then_some(TetPoint { tet, weights, distance })
    }
}

/// Moves each node of `index` to the finite point that `place` gives for its number, and allocates nothing.
pub fn move_nodes(index: &mut TetIndex, place: impl FnMut(usize) -> Point3<f64>) {
    index.mesh.move_nodes(place);
    index.bvh.refit(index.mesh.nodes(), index.mesh.tets());
}
