//! Generalized winding numbers.
//!
//! A cone from its boundary to a point at infinity closes any surface. The winding number of the
//! closed surface is the signed count of crossings along a ray, and a ray that points away from the
//! cone's apex never crosses the cone. Taking the cone's solid angle away again leaves the exact
//! number, for one ray and one term for each boundary edge.

use std::f64::consts::PI;

use nalgebra::{Point3, Vector3};

use super::SurfaceIndex;
use crate::edge_table::{EdgeTable, ascends};
use crate::triangle::{self, Corners};
use crate::weld;

/// Beyond this many boundary edges, summing dipoles is quicker than summing the cone.
const MAX_RIM_EDGES: usize = 1024;
/// A cluster of triangles is a dipole from this many of its radii away.
const FAR_FIELD: f64 = 3.0;
const CLUSTER_SIZE: usize = 8;
/// Directions with no simple ratio, which a modelled edge is unlikely to lie along.
const DIRECTIONS: [Vector3<f64>; 3] = [
    Vector3::new(0.213_761_3, 0.137_159_7, 0.967_209_1),
    Vector3::new(0.911_273_9, -0.357_143_1, 0.205_037_3),
    Vector3::new(-0.319_427_7, 0.873_119_3, -0.368_271_1),
];

#[derive(Debug, Clone)]
pub(super) struct Winding {
    /// -1 if the mesh is inside out, otherwise 1.
    pub(super) sense: f64,
    method: Method,
}

#[derive(Debug, Clone)]
enum Method {
    Cone { rim: Vec<[Point3<f64>; 2]> },
    Dipoles(Cluster),
}

impl Winding {
    pub(super) fn new(index: &SurfaceIndex) -> Self {
        let mut rim = rim(index.mesh.vertices(), index.mesh.triangles());
        if !rim.is_empty() {
            rim = self::rim(index.mesh.vertices(), &weld::welded_triangles(&index.mesh));
        }
        let method = if rim.len() <= MAX_RIM_EDGES {
            Method::Cone { rim }
        } else {
            Method::Dipoles(Cluster::new(&index.corners))
        };
        Self { sense: if index.mesh.volume() < 0.0 { -1.0 } else { 1.0 }, method }
    }

    /// Whether the mesh has no rim, so that nothing here depends on where its vertices are.
    pub(super) fn is_of_closed_mesh(&self) -> bool {
        matches!(&self.method, Method::Cone { rim } if rim.is_empty())
    }

    pub(super) fn number(&self, index: &SurfaceIndex, point: &Point3<f64>) -> f64 {
        let rim = match &self.method {
            Method::Cone { rim } => rim,
            Method::Dipoles(root) => return root.solid_angle(&index.corners, point) / (4.0 * PI),
        };
        let (mut closed, mut apex) = (0, Vector3::zeros());
        for direction in &DIRECTIONS {
            // A ray through an edge counts both of its triangles, so another is tried.
            let mut grazes = false;
            (closed, apex) = (0, -direction);
            index.for_each_crossing(point, direction, f64::INFINITY, |_, crossing| {
                closed -= crossing.step;
                grazes |= crossing.weights.contains(&0.0);
            });
            if !grazes {
                break;
            }
        }
        let cone =
            rim.iter().map(|[a, b]| triangle::solid_angle(&(b - point), &(a - point), &apex));
        f64::from(closed) - cone.sum::<f64>() / (4.0 * PI)
    }
}

/// The directed edges that no opposite side cancels.
fn rim(points: &[Point3<f64>], triangles: &[[usize; 3]]) -> Vec<[Point3<f64>; 2]> {
    let mut rim = Vec::new();
    for edge in EdgeTable::new(points.len(), triangles).edges() {
        let [low, high] = edge.ends().map(|vertex| points[vertex]);
        let up = edge.sides().filter(|&side| ascends(triangles, side)).count();
        let down = edge.sides().len() - up;
        if low != high {
            let directed = if up > down { [low, high] } else { [high, low] };
            rim.extend(std::iter::repeat_n(directed, up.abs_diff(down)));
        }
    }
    rim
}

/// A run of triangles that are close in space, and its two halves.
#[derive(Debug, Clone)]
struct Cluster {
    centre: Point3<f64>,
    radius: f64,
    dipole: Vector3<f64>,
    halves: Option<Box<[Cluster; 2]>>,
}

impl Cluster {
    fn new(triangles: &[Corners]) -> Self {
        let (mut dipole, mut moment, mut area) = (Vector3::zeros(), Vector3::zeros(), 0.0);
        for corners in triangles {
            let normal = triangle::area_vector(corners);
            dipole += normal;
            moment += triangle::centroid(corners).coords * normal.norm();
            area += normal.norm();
        }
        let centre = Point3::from(moment / area.max(f64::MIN_POSITIVE));
        let radii = triangles.iter().flatten().map(|corner| (corner - centre).norm_squared());
        let (first, second) = triangles.split_at(triangles.len() / 2);
        let halves =
            (triangles.len() > CLUSTER_SIZE).then(|| Box::new([first, second].map(Self::new)));
        Self { centre, radius: radii.fold(0.0, f64::max).sqrt(), dipole, halves }
    }

    fn solid_angle(&self, triangles: &[Corners], point: &Point3<f64>) -> f64 {
        let offset = self.centre - point;
        let distance = offset.norm();
        if distance > FAR_FIELD * self.radius {
            return self.dipole.dot(&offset) / distance.powi(3);
        }
        if let Some(halves) = &self.halves {
            let (first, second) = triangles.split_at(triangles.len() / 2);
            return halves[0].solid_angle(first, point) + halves[1].solid_angle(second, point);
        }
        let exact =
            |[a, b, c]: &Corners| triangle::solid_angle(&(a - point), &(b - point), &(c - point));
        triangles.iter().map(exact).sum()
    }
}
