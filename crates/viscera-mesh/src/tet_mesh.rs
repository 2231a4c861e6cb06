//! Tetrahedral meshes.

use nalgebra::Point3;

use crate::tri_mesh::{check_elements, check_length};
use crate::{Bounds, MeshError, TriMesh};

/// The face opposite each corner of a positive tetrahedron, wound outward.
pub(crate) const FACES: [[usize; 3]; 4] = [[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]];

/// Nodes in millimetres, and tetrahedra that each belong to a numbered region.
///
/// Every coordinate is finite and every index is in range. A tetrahedron `[a, b, c, d]` has a
/// positive volume if `a`, `b`, `c` run counter-clockwise as seen from `d`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct TetMesh {
    nodes: Vec<Point3<f64>>,
    tets: Vec<[usize; 4]>,
    regions: Vec<usize>,
}

impl TetMesh {
    /// Makes a mesh that is all region 0.
    ///
    /// # Errors
    /// If a coordinate is not finite or an index is out of range.
    pub fn new(nodes: Vec<Point3<f64>>, tets: Vec<[usize; 4]>) -> Result<Self, MeshError> {
        check_elements(&nodes, &tets)?;
        Ok(Self { regions: vec![0; tets.len()], nodes, tets })
    }

    /// Assigns a region to each tetrahedron.
    ///
    /// # Errors
    /// If there is not one for each.
    pub fn with_regions(self, regions: Vec<usize>) -> Result<Self, MeshError> {
        check_length("regions", self.tets.len(), regions.len())?;
        Ok(Self { regions, ..self })
    }

    /// The positions of the nodes.
    #[inline]
    pub fn nodes(&self) -> &[Point3<f64>] {
        &self.nodes
    }

    /// The four nodes of each tetrahedron.
    #[inline]
    pub fn tets(&self) -> &[[usize; 4]] {
        &self.tets
    }

    /// The region of each tetrahedron.
    pub fn regions(&self) -> &[usize] {
        &self.regions
    }

    /// The positions of the corners of `tet`.
    #[inline]
    pub fn corners(&self, tet: usize) -> [Point3<f64>; 4] {
        self.tets[tet].map(|node| self.nodes[node])
    }

    /// The signed volume of `tet`.
    #[inline]
    pub fn tet_volume(&self, tet: usize) -> f64 {
        let [a, b, c, d] = self.corners(tet);
        (b - a).cross(&(c - a)).dot(&(d - a)) / 6.0
    }

    /// The sum of the signed volumes.
    pub fn volume(&self) -> f64 {
        (0..self.tets.len()).map(|tet| self.tet_volume(tet)).sum()
    }

    /// The box around the nodes.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(&self.nodes)
    }

    /// Each edge once, lower node first, in ascending order.
    pub fn edges(&self) -> Vec<[usize; 2]> {
        let pairs = |&[a, b, c, d]: &[usize; 4]| [[a, b], [a, c], [a, d], [b, c], [b, d], [c, d]];
        let mut edges: Vec<_> =
            self.tets.iter().flat_map(pairs).map(|[a, b]| [a.min(b), a.max(b)]).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    /// Moves each node to the finite point that `place` gives for its number.
    pub(crate) fn move_nodes(&mut self, mut place: impl FnMut(usize) -> Point3<f64>) {
        self.nodes.iter_mut().enumerate().for_each(|(number, node)| *node = place(number));
    }

    /// The faces that belong to one tetrahedron only, wound outward. The surface keeps all the
    /// nodes as its vertices, so that the indices agree.
    pub fn boundary(&self) -> TriMesh {
        let keyed = |face: [usize; 3]| {
            let mut key = face;
            key.sort_unstable();
            (key, face)
        };
        let mut faces: Vec<_> = self
            .tets
            .iter()
            .flat_map(|tet| FACES.map(|face| keyed(face.map(|i| tet[i]))))
            .collect();
        faces.sort_unstable();
        let lone = faces.chunk_by(|a, b| a.0 == b.0).filter(|shared| shared.len() == 1);
        TriMesh::from_valid(self.nodes.clone(), lone.map(|face| face[0].1).collect())
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use crate::shapes;

    #[test]
    fn a_block_and_its_boundary_enclose_the_same_volume() {
        let block = shapes::tet_block([2.0, 3.0, 4.0], [2, 3, 2]);
        assert!((0..block.tets().len()).all(|tet| block.tet_volume(tet) > 0.0));
        assert_relative_eq!(block.volume(), 24.0, max_relative = 1e-12);
        assert_relative_eq!(block.boundary().volume(), 24.0, max_relative = 1e-12);
        assert_relative_eq!(block.boundary().area(), 52.0, max_relative = 1e-12);
    }

    #[test]
    fn one_cell_has_twelve_sides_six_face_diagonals_and_one_through() {
        assert_eq!(shapes::tet_block([1.0; 3], [1; 3]).edges().len(), 19);
    }
}
