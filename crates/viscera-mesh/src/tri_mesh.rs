//! Indexed triangle meshes and their measures.

use std::ops::{Add, Mul};

use nalgebra::{Point3, Vector3};

use crate::{Bounds, Topology, triangle, weld};

/// Why points and indices do not make a mesh.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// A coordinate is NaN or infinite.
    #[error("point {point} has a coordinate that is not a finite number")]
    #[non_exhaustive]
    NotFinite {
        /// The point's index.
        point: usize,
    },
    /// An element names a point that does not exist.
    #[error("element {element} names point {index}, but there are only {count} points")]
    #[non_exhaustive]
    IndexOutOfRange {
        /// The triangle or tetrahedron.
        element: usize,
        /// The index that it holds.
        index: usize,
        /// The number of points.
        count: usize,
    },
    /// An array does not have one entry for each point or element.
    #[error("the mesh needs {expected} {attribute} but was given {found}")]
    #[non_exhaustive]
    AttributeLength {
        /// What the array holds.
        attribute: &'static str,
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
}

pub(crate) fn check_elements<const N: usize>(
    points: &[Point3<f64>],
    elements: &[[usize; N]],
) -> Result<(), MeshError> {
    if let Some(point) = points.iter().position(|p| !p.iter().all(|x| x.is_finite())) {
        return Err(MeshError::NotFinite { point });
    }
    let count = points.len();
    for (element, corners) in elements.iter().enumerate() {
        if let Some(&index) = corners.iter().find(|&&index| index >= count) {
            return Err(MeshError::IndexOutOfRange { element, index, count });
        }
    }
    Ok(())
}

pub(crate) fn check_length(
    attribute: &'static str,
    expected: usize,
    found: usize,
) -> Result<(), MeshError> {
    if expected == found {
        Ok(())
    } else {
        Err(MeshError::AttributeLength { attribute, expected, found })
    }
}

/// Vertices in millimetres, and triangles wound counter-clockwise as seen from outside.
///
/// Every coordinate is finite and every index is in range. Nothing more is promised: the mesh may
/// be open, unwelded or not manifold. Methods that take a triangle panic if there is no such one.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct TriMesh {
    vertices: Vec<Point3<f64>>,
    triangles: Vec<[usize; 3]>,
}

impl TriMesh {
    /// Makes a mesh.
    ///
    /// # Errors
    /// If a coordinate is not finite or an index is out of range.
    pub fn new(vertices: Vec<Point3<f64>>, triangles: Vec<[usize; 3]>) -> Result<Self, MeshError> {
        check_elements(&vertices, &triangles)?;
        Ok(Self { vertices, triangles })
    }

    /// For algorithms whose output is valid by construction.
    pub(crate) fn from_valid(vertices: Vec<Point3<f64>>, triangles: Vec<[usize; 3]>) -> Self {
        debug_assert_eq!(check_elements(&vertices, &triangles), Ok(()));
        Self { vertices, triangles }
    }

    /// Moves each vertex to the finite point that `place` gives for its number.
    pub(crate) fn move_vertices(&mut self, mut place: impl FnMut(usize) -> Point3<f64>) {
        self.vertices.iter_mut().enumerate().for_each(|(number, vertex)| *vertex = place(number));
    }

    /// The positions of the vertices.
    #[inline]
    pub fn vertices(&self) -> &[Point3<f64>] {
        &self.vertices
    }

    /// The three vertices of each triangle.
    #[inline]
    pub fn triangles(&self) -> &[[usize; 3]] {
        &self.triangles
    }

    /// Gives up the vertices and the triangles.
    pub fn into_parts(self) -> (Vec<Point3<f64>>, Vec<[usize; 3]>) {
        (self.vertices, self.triangles)
    }

    /// The same triangles on other `vertices`.
    ///
    /// # Errors
    /// If their number differs or a coordinate is not finite.
    pub fn with_vertices(&self, vertices: Vec<Point3<f64>>) -> Result<Self, MeshError> {
        check_length("vertices", self.vertices.len(), vertices.len())?;
        Self::new(vertices, self.triangles.clone())
    }

    /// The same triangles with each vertex moved by `transform`.
    ///
    /// # Errors
    /// If a new coordinate is not finite.
    pub fn map_vertices(
        &self,
        transform: impl FnMut(&Point3<f64>) -> Point3<f64>,
    ) -> Result<Self, MeshError> {
        self.with_vertices(self.vertices.iter().map(transform).collect())
    }

    /// The mesh turned inside out.
    #[must_use]
    pub fn flipped(mut self) -> Self {
        self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        self
    }

    /// Adds the vertices and triangles of `other` after this mesh's own.
    pub fn append(&mut self, other: &Self) {
        let offset = self.vertices.len();
        self.vertices.extend(&other.vertices);
        self.triangles.extend(other.triangles.iter().map(|triangle| triangle.map(|v| v + offset)));
    }

    /// The mesh of the given `triangles`, with only the vertices that they use, in their old order.
    ///
    /// # Panics
    /// If there is no such triangle.
    #[must_use]
    pub fn submesh(&self, triangles: &[usize]) -> Self {
        weld::compact(&self.vertices, triangles.iter().map(|&t| self.triangles[t]).collect()).0
    }

    /// The [piece](Topology::components) of a welded mesh that has the most area, unless none has
    /// any.
    pub fn largest_piece(&self) -> Option<Self> {
        let area = |piece: &[usize]| piece.iter().map(|&t| self.triangle_area(t)).sum::<f64>();
        let pieces = Topology::new(self).components().into_iter().map(|p| (area(&p), p));
        let largest =
            pieces.filter(|(area, _)| area.is_normal()).max_by(|a, b| a.0.total_cmp(&b.0));
        largest.map(|(_, piece)| self.submesh(&piece))
    }

    /// The positions of the corners of `triangle`.
    #[inline]
    pub fn corners(&self, triangle: usize) -> [Point3<f64>; 3] {
        self.triangles[triangle].map(|vertex| self.vertices[vertex])
    }

    /// The point of `triangle` with the given barycentric `weights`.
    #[inline]
    pub fn point_at(&self, triangle: usize, weights: [f64; 3]) -> Point3<f64> {
        triangle::point_at(&self.corners(triangle), weights)
    }

    /// The barycentric weights of the point of `triangle` that is closest to `point`.
    pub fn weights_at(&self, triangle: usize, point: &Point3<f64>) -> [f64; 3] {
        triangle::closest_weights(&self.corners(triangle), point)
    }

    /// The value, at barycentric `weights` in `triangle`, of a quantity given at each vertex.
    ///
    /// # Panics
    /// If `values` has no entry for a corner.
    #[inline]
    pub fn interpolate<T>(&self, triangle: usize, weights: [f64; 3], values: &[T]) -> T
    where
        T: Copy + Add<Output = T> + Mul<f64, Output = T>,
    {
        let [a, b, c] = self.triangles[triangle];
        values[a] * weights[0] + values[b] * weights[1] + values[c] * weights[2]
    }

    /// The outward normal of `triangle`, as long as the triangle's area.
    #[inline]
    pub fn area_vector(&self, triangle: usize) -> Vector3<f64> {
        triangle::area_vector(&self.corners(triangle))
    }

    /// The outward unit normal of `triangle`, or zero if it has no area.
    #[inline]
    pub fn triangle_normal(&self, triangle: usize) -> Vector3<f64> {
        self.area_vector(triangle).try_normalize(0.0).unwrap_or_default()
    }

    /// The area of `triangle`.
    #[inline]
    pub fn triangle_area(&self, triangle: usize) -> f64 {
        self.area_vector(triangle).norm()
    }

    /// The unit normal at each vertex: its triangles' normals weighted by their angles there. It
    /// is zero at a vertex that no triangle with an area uses.
    pub fn vertex_normals(&self) -> Vec<Vector3<f64>> {
        let mut sums = vec![Vector3::zeros(); self.vertices.len()];
        for (t, triangle) in self.triangles.iter().enumerate() {
            let (corners, normal) = (self.corners(t), self.triangle_normal(t));
            for (i, &vertex) in triangle.iter().enumerate() {
                let side = |step: usize| corners[(i + step) % 3] - corners[i];
                sums[vertex] += side(1).angle(&side(2)) * normal;
            }
        }
        sums.iter().map(|sum| sum.try_normalize(0.0).unwrap_or_default()).collect()
    }

    /// The area of all triangles.
    pub fn area(&self) -> f64 {
        (0..self.triangles.len()).map(|t| self.triangle_area(t)).sum()
    }

    /// The volume that a closed mesh encloses, negative if it is wound inward.
    pub fn volume(&self) -> f64 {
        // Cones from a point near the mesh lose no digits to a far origin.
        let apex = self.bounds().centre();
        let cone = |t: usize| self.area_vector(t).dot(&(self.corners(t)[0] - apex)) / 3.0;
        (0..self.triangles.len()).map(cone).sum()
    }

    /// The mean length of the triangles' sides, or zero if there is no triangle.
    pub fn mean_edge_length(&self) -> f64 {
        let perimeter = |t: usize| {
            let [a, b, c] = self.corners(t);
            (b - a).norm() + (c - b).norm() + (a - c).norm()
        };
        let total: f64 = (0..self.triangles.len()).map(perimeter).sum();
        total / (3 * self.triangles.len()).max(1) as f64
    }

    /// The box around the vertices.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(&self.vertices)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::shapes;

    #[test]
    fn a_box_far_from_the_origin_has_its_area_and_volume() {
        let far =
            shapes::cuboid([2.0, 3.0, 4.0]).map_vertices(|p| p + Vector3::repeat(1e7)).unwrap();
        assert_relative_eq!(far.area(), 52.0);
        assert_relative_eq!(far.volume(), 24.0, max_relative = 1e-12);
        assert_relative_eq!(far.flipped().volume(), -24.0, max_relative = 1e-12);
    }

    #[test]
    fn the_normals_of_a_cube_run_along_its_diagonals() {
        let cube = shapes::cuboid([2.0; 3]);
        for (vertex, normal) in cube.vertices().iter().zip(cube.vertex_normals()) {
            assert_relative_eq!(normal, vertex.coords.normalize(), epsilon = 1e-12);
        }
    }

    #[test]
    fn the_largest_piece_is_chosen_by_area_and_not_by_count() {
        let mut both = shapes::sphere(1.0, 2);
        both.append(&shapes::cuboid([5.0; 3]));
        assert_eq!(both.largest_piece(), Some(shapes::cuboid([5.0; 3])));
        assert_eq!(TriMesh::default().largest_piece(), None);
    }

    #[test]
    fn nan_and_stray_indices_are_refused() {
        let nan = TriMesh::new(vec![Point3::new(0.0, f64::NAN, 0.0)], vec![]);
        assert_eq!(nan, Err(MeshError::NotFinite { point: 0 }));
        let stray = TriMesh::new(vec![Point3::origin()], vec![[0, 0, 1]]);
        assert_eq!(stray, Err(MeshError::IndexOutOfRange { element: 0, index: 1, count: 1 }));
    }
}
