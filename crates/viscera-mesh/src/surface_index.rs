//! Spatial queries on a surface: closest points, rays, and inside or outside.

mod ray;
mod winding;

use std::ops::{Add, Mul};
use std::sync::OnceLock;

use nalgebra::{Point3, Vector3};

use crate::TriMesh;
use crate::bvh::Bvh;
use crate::triangle::{self, Corners};
use ray::{Crossing, Ray};
use winding::Winding;

/// A point on a mesh.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// Where it is in space.
    pub position: Point3<f64>,
    /// The triangle that holds it.
    pub triangle: usize,
    /// The barycentric weights of that triangle's corners.
    pub weights: [f64; 3],
}

impl SurfacePoint {
    /// The point of `mesh` with the given barycentric `weights` in `triangle`.
    ///
    /// # Panics
    /// If there is no such triangle.
    pub fn new(mesh: &TriMesh, triangle: usize, weights: [f64; 3]) -> Self {
        Self { position: mesh.point_at(triangle, weights), triangle, weights }
    }

    /// The value here of a quantity given at each vertex of `mesh`.
    ///
    /// # Panics
    /// If the point is not on `mesh`, or `values` has fewer entries than `mesh` has vertices.
    pub fn interpolate<T>(&self, mesh: &TriMesh, values: &[T]) -> T
    where
        T: Copy + Add<Output = T> + Mul<f64, Output = T>,
    {
        mesh.interpolate(self.triangle, self.weights, values)
    }
}

/// Where a ray first meets a mesh.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RayHit {
    /// How far along the ray, in lengths of its direction.
    pub distance: f64,
    /// The triangle that was hit.
    pub triangle: usize,
    /// The barycentric weights of that triangle's corners.
    pub weights: [f64; 3],
}

/// A copy of a mesh with a bounding volume hierarchy over it. Build it once and query it from any
/// number of threads. The mesh need be neither welded, closed nor manifold.
///
/// ```
/// use nalgebra::{Point3, Vector3};
/// use viscera_mesh::{SurfaceIndex, shapes};
///
/// let index = SurfaceIndex::new(&shapes::sphere(10.0, 3));
/// assert!(index.contains(&Point3::origin()));
/// let hit = index.cast_ray(&Point3::origin(), &Vector3::x(), f64::INFINITY).unwrap();
/// assert!((hit.distance - 10.0).abs() < 0.1);
/// ```
#[derive(Debug, Clone)]
pub struct SurfaceIndex {
    mesh: TriMesh,
    bvh: Bvh,
    /// The triangles in the order of the hierarchy's slots.
    corners: Vec<Corners>,
    winding: OnceLock<Winding>,
}

impl SurfaceIndex {
    /// Indexes `mesh`.
    pub fn new(mesh: &TriMesh) -> Self {
        let bvh = Bvh::new(mesh.vertices(), mesh.triangles());
        let corners =
            (0..mesh.triangles().len()).map(|slot| mesh.corners(bvh.item(slot))).collect();
        Self { mesh: mesh.clone(), bvh, corners, winding: OnceLock::new() }
    }

    /// The mesh that was indexed.
    pub fn mesh(&self) -> &TriMesh {
        &self.mesh
    }

    /// The point of the surface that is closest to `point`, unless there is no triangle or
    /// `point` is not finite.
    pub fn closest_point(&self, point: &Point3<f64>) -> Option<SurfacePoint> {
        self.closest_point_within(point, f64::INFINITY)
    }

    /// The closest point if it is nearer than `radius`. A small radius makes the search quicker.
    pub fn closest_point_within(&self, point: &Point3<f64>, radius: f64) -> Option<SurfacePoint> {
        self.closest_where(point, radius, |_| true)
    }

    /// The closest point within `radius` on a triangle that faces the way of `normal`, which on a
    /// thin wall is a point of the right side.
    pub(crate) fn closest_facing(
        &self,
        point: &Point3<f64>,
        normal: &Vector3<f64>,
        radius: f64,
    ) -> Option<SurfacePoint> {
        self.closest_where(point, radius, |corners| {
            triangle::area_vector(corners).dot(normal) > 0.0
        })
    }

    /// The triangles that come within `radius` of `point`, in ascending order.
    pub fn triangles_near(&self, point: &Point3<f64>, radius: f64) -> Vec<usize> {
        let mut near = Vec::new();
        self.bvh.near(point, radius, |slot| {
            let corners = &self.corners[slot];
            let closest = triangle::point_at(corners, triangle::closest_weights(corners, point));
            if (closest - point).norm() <= radius {
                near.push(self.bvh.item(slot));
            }
            None
        });
        near.sort_unstable();
        near
    }

    /// The first hit, on either face of a triangle, strictly between `origin` and `origin +
    /// max_distance * direction`. No ray slips between triangles that share an edge or a vertex.
    /// A ray that leaves the surface should start a little off it.
    pub fn cast_ray(
        &self,
        origin: &Point3<f64>,
        direction: &Vector3<f64>,
        max_distance: f64,
    ) -> Option<RayHit> {
        let ray = Ray::new(origin, direction);
        let (mut first, mut reach) = (None, max_distance);
        self.bvh.along::<true>(origin, direction, max_distance, |slot| {
            let crossing = ray.cross(&self.corners[slot], reach)?;
            (first, reach) = (Some((slot, crossing.weights)), crossing.distance);
            Some(reach)
        });
        first.map(|(slot, weights)| RayHit {
            distance: reach,
            triangle: self.bvh.item(slot),
            weights,
        })
    }

    /// Whether [`cast_ray`](Self::cast_ray) would hit, which is quicker to tell than where.
    pub fn is_occluded(
        &self,
        origin: &Point3<f64>,
        direction: &Vector3<f64>,
        max_distance: f64,
    ) -> bool {
        let ray = Ray::new(origin, direction);
        let mut occluded = false;
        self.bvh.along::<false>(origin, direction, max_distance, |slot| {
            occluded = ray.cross(&self.corners[slot], max_distance).is_some();
            occluded.then_some(f64::NEG_INFINITY)
        });
        occluded
    }

    /// The generalized winding number (Jacobson, Kavan and Sorkine-Hornung 2013): 1 inside a closed
    /// surface wound outward, 0 outside, 2 where two parts overlap, and in between near a hole.
    ///
    /// It is exact, at the cost of one ray, unless the mesh has over a thousand boundary edges.
    /// Then distant triangles are summed as dipoles (Barill et al. 2018), to within about 0.02.
    pub fn winding_number(&self, point: &Point3<f64>) -> f64 {
        self.winding().number(self, point)
    }

    /// Whether the winding number exceeds a half. A mesh that is wholly inside out, so that its
    /// volume is negative, has the same inside as its reverse.
    pub fn contains(&self, point: &Point3<f64>) -> bool {
        self.winding_number(point) * self.winding().sense > 0.5
    }

    /// The distance to the surface, negative where it [`contains`](Self::contains) the point.
    pub fn signed_distance(&self, point: &Point3<f64>) -> f64 {
        let distance = self
            .closest_point(point)
            .map_or(f64::INFINITY, |closest| (closest.position - point).norm());
        if self.contains(point) { -distance } else { distance }
    }

    /// Visits every triangle that the ray passes through, in no particular order.
    pub(crate) fn for_each_crossing(
        &self,
        origin: &Point3<f64>,
        direction: &Vector3<f64>,
        reach: f64,
        mut visit: impl FnMut(usize, Crossing),
    ) {
        let ray = Ray::new(origin, direction);
        self.bvh.along::<false>(origin, direction, reach, |slot| {
            visit(self.bvh.item(slot), ray.cross(&self.corners[slot], reach)?);
            None
        });
    }

    fn winding(&self) -> &Winding {
        self.winding.get_or_init(|| Winding::new(self))
    }

    #[inline]
    fn closest_where(
        &self,
        point: &Point3<f64>,
        radius: f64,
        accept: impl Fn(&Corners) -> bool,
    ) -> Option<SurfacePoint> {
        let (mut best, mut least) = (None, radius * radius);
        self.bvh.near(point, radius, |slot| {
            let corners = &self.corners[slot];
            let weights = triangle::closest_weights(corners, point);
            let squared = (triangle::point_at(corners, weights) - point).norm_squared();
            (squared < least && accept(corners)).then(|| {
                (best, least) = (Some((slot, weights)), squared);
                squared.sqrt()
            })
        });
        let (slot, weights) = best?;
        let position = triangle::point_at(&self.corners[slot], weights);
        Some(SurfacePoint { position, triangle: self.bvh.item(slot), weights })
    }
}

/// The closest point of `index` within `radius` on a triangle that faces the way of `normal`.
pub fn closest_facing(
    index: &SurfaceIndex,
    point: &Point3<f64>,
    normal: &Vector3<f64>,
    radius: f64,
) -> Option<SurfacePoint> {
    index.closest_facing(point, normal, radius)
}

/// Moves each vertex of `index` to the finite point that `place` gives for its number. This allocates
/// nothing, and queries stay quick as long as neighbours stay together.
pub fn move_vertices(index: &mut SurfaceIndex, place: impl FnMut(usize) -> Point3<f64>) {
    let SurfaceIndex { mesh, bvh, corners, winding } = index;
    mesh.move_vertices(place);
    bvh.refit(mesh.vertices(), mesh.triangles());
    for (slot, corners) in corners.iter_mut().enumerate() {
        *corners = mesh.corners(bvh.item(slot));
    }
    if winding.get().is_some_and(|winding| !winding.is_of_closed_mesh()) {
        winding.take();
    }
}
