//! Meshes with texture coordinates and tangent frames, ready to be drawn.

use nalgebra::{Matrix3, Point2, Vector3, Vector4};

use crate::tri_mesh::check_length;
use crate::{MeshError, TriMesh};

/// A mesh whose vertices each have texture coordinates, a normal and a tangent. A vertex on a
/// seam appears once for each side.
#[derive(Debug, Clone, PartialEq)]
pub struct TexturedMesh {
    mesh: TriMesh,
    uvs: Vec<Point2<f64>>,
    normals: Vec<Vector3<f64>>,
    tangents: Vec<Vector4<f64>>,
}

impl TexturedMesh {
    /// Joins `mesh` with its `uvs` (v up) and `normals`, and derives the tangents. Take the normals
    /// from the uncut surface, so that they agree across seams. They are normalized, and one
    /// without a direction is replaced by z.
    ///
    /// # Errors
    /// If there is not one of each for every vertex, or a texture coordinate is not finite.
    pub fn new(
        mesh: TriMesh,
        uvs: Vec<Point2<f64>>,
        normals: Vec<Vector3<f64>>,
    ) -> Result<Self, MeshError> {
        check_length("texture coordinates", mesh.vertices().len(), uvs.len())?;
        check_length("normals", mesh.vertices().len(), normals.len())?;
        if let Some(point) = uvs.iter().position(|uv| !uv.iter().all(|x| x.is_finite())) {
            return Err(MeshError::NotFinite { point });
        }
        let normals: Vec<_> =
            normals.iter().map(|n| direction(n).unwrap_or(Vector3::z())).collect();
        let tangents = tangents(&mesh, &uvs, &normals);
        Ok(Self { mesh, uvs, normals, tangents })
    }

    /// The positions and triangles.
    pub fn mesh(&self) -> &TriMesh {
        &self.mesh
    }

    /// The texture coordinates of each vertex, with `(0, 0)` at the bottom left of the image.
    pub fn uvs(&self) -> &[Point2<f64>] {
        &self.uvs
    }

    /// The unit normal of each vertex.
    pub fn normals(&self) -> &[Vector3<f64>] {
        &self.normals
    }

    /// The unit tangent of each vertex, along growing u. As in glTF, `w` is 1 or -1, and
    /// `w * normal x tangent` points along growing v.
    pub fn tangents(&self) -> &[Vector4<f64>] {
        &self.tangents
    }

    /// The texture coordinates at barycentric `weights` in `triangle`.
    #[inline]
    pub fn uv_at(&self, triangle: usize, weights: [f64; 3]) -> Point2<f64> {
        let [a, b, c] = self.mesh.triangles()[triangle].map(|vertex| self.uvs[vertex].coords);
        (a * weights[0] + b * weights[1] + c * weights[2]).into()
    }

    /// The unit normal of the smooth surface there.
    #[inline]
    pub fn normal_at(&self, triangle: usize, weights: [f64; 3]) -> Vector3<f64> {
        let blend = self.mesh.interpolate(triangle, weights, &self.normals);
        blend.try_normalize(0.0).unwrap_or_else(|| self.mesh.triangle_normal(triangle))
    }

    /// The frame of a normal map there. Its columns lie along growing u, along growing v, and along
    /// the normal, so that it takes a texel's normal into space.
    #[inline]
    pub fn frame_at(&self, triangle: usize, weights: [f64; 3]) -> Matrix3<f64> {
        let normal = self.normal_at(triangle, weights);
        let tangent = self.mesh.interpolate(triangle, weights, &self.tangents);
        let along_u = tangent.xyz().try_normalize(0.0).unwrap_or_default();
        Matrix3::from_columns(&[along_u, normal.cross(&along_u) * tangent.w.signum(), normal])
    }
}

fn direction(vector: &Vector3<f64>) -> Option<Vector3<f64>> {
    vector.try_normalize(0.0).filter(|unit| unit.iter().all(|x| x.is_finite()))
}

/// Averages the triangles' directions of growing u by area, and lays them in the tangent planes.
fn tangents(mesh: &TriMesh, uvs: &[Point2<f64>], normals: &[Vector3<f64>]) -> Vec<Vector4<f64>> {
    let mut sums = vec![(Vector3::zeros(), 0.0); uvs.len()];
    for (t, triangle) in mesh.triangles().iter().enumerate() {
        let ([a, b, c], [p, q, r]) = (mesh.corners(t), triangle.map(|vertex| uvs[vertex]));
        let handedness = (q - p).perp(&(r - p)).signum();
        let along_u = (b - a) * (r.y - p.y) - (c - a) * (q.y - p.y);
        let weight = handedness * mesh.triangle_area(t);
        for &vertex in triangle {
            sums[vertex].0 += weight * direction(&along_u).unwrap_or_default();
            sums[vertex].1 += weight;
        }
    }
    let frame = |(&(sum, handedness), normal): (&(Vector3<f64>, f64), &Vector3<f64>)| {
        let any = || normal.cross(&Vector3::ith(normal.iamin(), 1.0)).normalize();
        let tangent = direction(&normal.cross(&sum).cross(normal)).unwrap_or_else(any);
        tangent.push(if handedness < 0.0 { -1.0 } else { 1.0 })
    };
    sums.iter().zip(normals).map(frame).collect()
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::shapes;

    #[test]
    fn tangents_follow_u_and_mark_a_mirrored_chart() {
        let sheet = shapes::sheet([2.0, 2.0], [2, 2]);
        let tangent = |uv: fn(f64, f64) -> Point2<f64>| {
            let uvs = sheet.vertices().iter().map(|p| uv(p.x, p.y)).collect();
            TexturedMesh::new(sheet.clone(), uvs, sheet.vertex_normals()).unwrap().tangents()[4]
        };
        assert_relative_eq!(tangent(|x, y| Point2::new(y, -x)), Vector4::new(0.0, 1.0, 0.0, 1.0));
        assert_relative_eq!(tangent(|x, y| Point2::new(-x, y)), Vector4::new(-1.0, 0.0, 0.0, -1.0));
    }

    #[test]
    fn a_point_in_a_triangle_has_the_coordinates_and_frame_of_its_chart() {
        let sheet = shapes::sheet([2.0, 2.0], [2, 2]);
        let uvs = sheet.vertices().iter().map(|p| Point2::new(-p.x, p.y)).collect();
        let mirrored = TexturedMesh::new(sheet.clone(), uvs, sheet.vertex_normals()).unwrap();
        let point = sheet.point_at(3, [0.2, 0.3, 0.5]);
        let weights = sheet.weights_at(3, &(point + Vector3::z()));
        let uv = Point2::new(-point.x, point.y);
        assert_relative_eq!(mirrored.uv_at(3, weights), uv, epsilon = 1e-12);
        let frame = Matrix3::from_diagonal(&Vector3::new(-1.0, 1.0, 1.0));
        assert_relative_eq!(mirrored.frame_at(3, weights), frame, epsilon = 1e-12);
    }
}
