//! The geometry of one triangle, given by its corners.

use nalgebra::{Point3, Vector3};

use crate::TriMesh;

pub(crate) type Corners = [Point3<f64>; 3];

/// The normal, with the triangle's area as its length.
#[inline]
pub(crate) fn area_vector([a, b, c]: &Corners) -> Vector3<f64> {
    (b - a).cross(&(c - a)) * 0.5
}

#[inline]
pub(crate) fn point_at([a, b, c]: &Corners, weights: [f64; 3]) -> Point3<f64> {
    (a.coords * weights[0] + b.coords * weights[1] + c.coords * weights[2]).into()
}

pub(crate) fn centroid(corners: &Corners) -> Point3<f64> {
    point_at(corners, [1.0 / 3.0; 3])
}

/// The area over that of the equilateral triangle with the same mean squared edge: 1 at best.
pub(crate) fn quality(corners: &Corners) -> f64 {
    let [a, b, c] = corners;
    let edges = (b - a).norm_squared() + (c - b).norm_squared() + (a - c).norm_squared();
    4.0 * 3.0_f64.sqrt() * area_vector(corners).norm() / edges.max(f64::MIN_POSITIVE)
}

/// The unit vector along `vector`, or zero if it has no direction.
pub(crate) fn unit(vector: Vector3<f64>) -> Vector3<f64> {
    vector.try_normalize(0.0).unwrap_or_default()
}

/// The barycentric weights of the point of the triangle that is closest to `point`.
#[inline]
pub(crate) fn closest_weights([a, b, c]: &Corners, point: &Point3<f64>) -> [f64; 3] {
    let (ab, ac, ap) = (b - a, c - a, point - a);
    let normal = ab.cross(&ac);
    let (area, moment) = (normal.norm_squared(), normal.cross(&ap));
    let (v, w) = (moment.dot(&ac), -moment.dot(&ab));
    let projected = [area - v - w, v, w];
    let is_flat = area <= 1e-24 * ab.norm_squared() * ac.norm_squared();
    if !is_flat && projected.iter().all(|&weight| weight >= 0.0) {
        return projected.map(|weight| weight / area);
    }
    let mut best = (f64::INFINITY, [1.0, 0.0, 0.0]);
    for (opposite, from, to) in [(0, b, c), (1, c, a), (2, a, b)] {
        if is_flat || projected[opposite] < 0.0 {
            let (edge, offset) = (to - from, point - from);
            let t =
                (offset.dot(&edge) / edge.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            let distance = (offset - edge * t).norm_squared();
            if distance < best.0 {
                best = (distance, [0.0; 3]);
                best.1[(opposite + 1) % 3] = 1.0 - t;
                best.1[(opposite + 2) % 3] = t;
            }
        }
    }
    best.1
}

/// The signed solid angle of the triangle with corners in the directions `a`, `b` and `c`
/// (Van Oosterom and Strackee 1983).
pub(crate) fn solid_angle(a: &Vector3<f64>, b: &Vector3<f64>, c: &Vector3<f64>) -> f64 {
    let (la, lb, lc) = (a.norm(), b.norm(), c.norm());
    let denominator = la * lb * lc + a.dot(b) * lc + b.dot(c) * la + c.dot(a) * lb;
    2.0 * a.dot(&b.cross(c)).atan2(denominator)
}

/// The directed edges of a triangle of vertex indices, the one from corner `k` at index `k`.
pub(crate) fn sides([a, b, c]: [usize; 3]) -> [[usize; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// The smallest corner of any triangle of `mesh`, in degrees.
#[inline]
pub fn least_angle(mesh: &TriMesh) -> f64 {
    let angles = (0..mesh.triangles().len()).flat_map(|triangle| {
        let [a, b, c] = mesh.corners(triangle);
        [(a, b, c), (b, c, a), (c, a, b)].map(|(a, b, c)| (b - a).angle(&(c - a)))
    });
    angles.fold(f64::INFINITY, f64::min).to_degrees()
}
