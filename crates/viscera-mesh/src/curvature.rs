//! Principal curvatures at the vertices of a mesh.

use nalgebra::{Matrix3, Vector3};

use crate::TriMesh;
use crate::triangle::unit;

/// How a surface bends at a point. Curvatures are in 1/mm, and positive where it is convex.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Curvature {
    /// The greater principal curvature.
    pub max: f64,
    /// The lesser principal curvature.
    pub min: f64,
    /// The unit tangent along which the curvature is `max`.
    pub max_direction: Vector3<f64>,
    /// The unit tangent along which it is `min`: the normal crossed with `max_direction`.
    pub min_direction: Vector3<f64>,
}

impl Curvature {
    /// The mean of the principal curvatures.
    pub fn mean(&self) -> f64 {
        self.max.midpoint(self.min)
    }

    /// The product of the principal curvatures.
    pub fn gaussian(&self) -> f64 {
        self.max * self.min
    }
}

/// The curvature at each vertex of a welded mesh; all zero at a vertex that has no normal.
///
/// After Rusinkiewicz (2004), each triangle's shape operator comes from the change of the vertex
/// normals across it, and a vertex takes the mean of its triangles'. Here the operator is the
/// symmetric part of that gradient, and the mean is weighted by area.
pub fn curvature(mesh: &TriMesh) -> Vec<Curvature> {
    let normals = sphere_exact_normals(mesh);
    let mut sums = vec![(Matrix3::zeros(), 0.0); normals.len()];
    for (t, triangle) in mesh.triangles().iter().enumerate() {
        let (corners, normal) = (mesh.corners(t), mesh.triangle_normal(t));
        let term = |k: usize| {
            let far_edge = corners[(k + 2) % 3] - corners[(k + 1) % 3];
            normals[triangle[k]] * normal.cross(&far_edge).transpose() / 2.0
        };
        let tangential = Matrix3::identity() - normal * normal.transpose();
        let shape_times_area =
            (tangential * (0..3).map(term).sum::<Matrix3<f64>>()).symmetric_part();
        for &vertex in triangle {
            // The reflection that carries the triangle's plane into the vertex's.
            let halfway = unit(normal + normals[vertex]);
            let carry = Matrix3::identity() - 2.0 * halfway * halfway.transpose();
            sums[vertex].0 += carry * shape_times_area * carry;
            sums[vertex].1 += mesh.triangle_area(t);
        }
    }
    let at_vertex = |((sum, area), normal): ((Matrix3<f64>, f64), &Vector3<f64>)| {
        if area > 0.0 && *normal != Vector3::zeros() {
            principal(&(sum / area), normal)
        } else {
            Curvature::default()
        }
    };
    sums.into_iter().zip(&normals).map(at_vertex).collect()
}

/// The weights of Max (1999), which give the true normal if the vertices lie on a sphere.
fn sphere_exact_normals(mesh: &TriMesh) -> Vec<Vector3<f64>> {
    let mut sums = vec![Vector3::zeros(); mesh.vertices().len()];
    for (t, triangle) in mesh.triangles().iter().enumerate() {
        let corners = mesh.corners(t);
        for (k, &vertex) in triangle.iter().enumerate() {
            let [a, b] = [1, 2].map(|step| corners[(k + step) % 3] - corners[k]);
            sums[vertex] +=
                a.cross(&b) / (a.norm_squared() * b.norm_squared()).max(f64::MIN_POSITIVE);
        }
    }
    sums.into_iter().map(unit).collect()
}

fn principal(shape: &Matrix3<f64>, normal: &Vector3<f64>) -> Curvature {
    let u = unit(normal.cross(&Vector3::ith(normal.iamin(), 1.0)));
    let v = normal.cross(&u);
    let (uu, uv, vv) = (u.dot(&(shape * u)), u.dot(&(shape * v)), v.dot(&(shape * v)));
    let (mean, spread) = (uu.midpoint(vv), uv.hypot((uu - vv) / 2.0));
    let (sine, cosine) = ((2.0 * uv).atan2(uu - vv) / 2.0).sin_cos();
    let max_direction = u * cosine + v * sine;
    Curvature {
        max: mean + spread,
        min: mean - spread,
        max_direction,
        min_direction: normal.cross(&max_direction),
    }
}
