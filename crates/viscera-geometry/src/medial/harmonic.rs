//! Coordinates for shapes that no single figure describes, from harmonic and distance fields.

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;
use viscera_core::sparse::SolveError;
use viscera_core::{Cancelled, Progress};
use viscera_mesh::{RepairError, RepairOptions, SurfaceIndex, TriMesh, repair};

use super::fit::facing_out;
use super::laplacian::{harmonic_through, highest};
use super::{Coordinates, Guide, MedialPoint};
use crate::curve::perpendicular;
use crate::geodesic::EdgeGraph;

/// The end of a branch is the farthest point within this many radii: its own, or the median one.
const END_REACH: f64 = 3.0;
/// A ball may cut the surface by this share of its radius, or every bump would stop it.
const BALL_SLACK: f64 = 0.3;
const BALL_BISECTIONS: usize = 12;
const RADIUS_SMOOTHING: usize = 3;
/// An end is as thick as the mean radius within this share of the longest way through the shape.
const STEM: f64 = 0.2;

/// Options of [`harmonic`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct HarmonicOptions {
    /// A point at the root, where u is 0. By default the root is the thickest end.
    pub start: Option<Point3<f64>>,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(HarmonicOptions { start: Option<Point3<f64>>, progress: Progress });

/// Why there are no harmonic coordinates.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum HarmonicError {
    /// The mesh has no surface.
    #[error(transparent)]
    Repair(#[from] RepairError),
    /// The mesh is too degenerate to solve on.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// u, tau and a frame in a shape of any form. No angle goes round a fork, so v is always 0.
#[derive(Debug)]
pub struct HarmonicCoordinates {
    surface: SurfaceIndex,
    u: Vec<f64>,
    radii: Vec<f64>,
    along: Vec<Vector3<f64>>,
    normals: Vec<Vector3<f64>>,
}

/// Coordinates in which u is harmonic on the surface, from a root to the end of every branch, and
/// tau is the depth as a share of the largest ball that fits there. Each piece has its own root.
///
/// # Errors
/// If the mesh has no surface.
pub fn harmonic(
    mesh: &TriMesh,
    options: &HarmonicOptions,
) -> Result<HarmonicCoordinates, HarmonicError> {
    options.progress.report("harmonic coordinates", 0.0)?;
    let mesh = facing_out(repair(mesh, &RepairOptions::default())?.0);
    let (surface, normals) = (SurfaceIndex::new(&mesh), mesh.vertex_normals());
    let size = mesh.bounds().diagonal();
    let ball = |(point, normal)| ball_radius(&surface, point, normal, size);
    let mut radii: Vec<f64> = mesh.vertices().par_iter().zip(&normals).map(ball).collect();
    let graph = EdgeGraph::new(&mesh);
    for _ in 0..RADIUS_SMOOTHING {
        radii = (0..radii.len())
            .map(|v| 0.5 * (radii[v] + graph.mean_around(v, |other| radii[other])))
            .collect();
    }
    options.progress.report("harmonic coordinates", 0.5)?;
    let u = harmonic_through(&mesh, &end_values(&mesh, &radii, options.start))?;
    let mut along = vec![Vector3::zeros(); u.len()];
    for (triangle, vertices) in mesh.triangles().iter().enumerate() {
        let corners = mesh.corners(triangle);
        let edges = (0..3).map(|k| u[vertices[k]] * (corners[(k + 2) % 3] - corners[(k + 1) % 3]));
        let gradient = mesh.triangle_normal(triangle).cross(&edges.sum::<Vector3<f64>>());
        vertices.iter().for_each(|&vertex| along[vertex] += gradient);
    }
    along
        .iter_mut()
        .zip(&normals)
        .for_each(|(along, normal)| *along = perpendicular(normal, along));
    options.progress.report("harmonic coordinates", 1.0)?;
    Ok(HarmonicCoordinates { surface, u, radii, along, normals })
}

/// The radius of the largest ball inside the surface that touches it at `point`.
fn ball_radius(
    surface: &SurfaceIndex,
    point: &Point3<f64>,
    normal: &Vector3<f64>,
    size: f64,
) -> f64 {
    let (mut fits, mut fails) = (1e-5 * size, 0.5 * size);
    for _ in 0..BALL_BISECTIONS {
        let radius = (fits * fails).sqrt();
        let centre = point - radius * normal;
        let is_clear = surface.closest_point_within(&centre, (1.0 - BALL_SLACK) * radius).is_none();
        // Where a twig is crumpled, a normal can lead outside.
        if is_clear && surface.contains(&centre) {
            fits = radius;
        } else {
            fails = radius;
        }
    }
    // Between opposite walls, the slack lets the ball grow by half as much.
    fits * (1.0 - 0.5 * BALL_SLACK)
}

/// At the root and at the end of each branch, the distance from the root over the greatest.
fn end_values(mesh: &TriMesh, radii: &[f64], start: Option<Point3<f64>>) -> Vec<Option<f64>> {
    let (graph, count) = (EdgeGraph::new(mesh), radii.len());
    let mut sorted = radii.to_vec();
    sorted.sort_by(f64::total_cmp);
    let reach = END_REACH * sorted[count / 2];
    let near = |vertex: usize, reach: f64| {
        let distances = graph.distances([vertex], reach);
        (0..count).filter(move |&v| distances[v].is_finite())
    };
    let ends = |distances: &[f64]| -> Vec<usize> {
        let tops = |v: usize, other: usize| distances[v] >= distances[other];
        let peaks = (0..count)
            .filter(|&v| distances[v].is_finite() && graph.neighbours(v).all(|n| tops(v, n)));
        peaks
            .filter(|&v| near(v, reach.max(END_REACH * radii[v])).all(|other| tops(v, other)))
            .collect()
    };
    let nearness = |point: Point3<f64>| {
        mesh.vertices().iter().map(|v| -(v - point).norm()).collect::<Vec<_>>()
    };
    let mut chosen = start.map(|point| highest(&nearness(point)));
    let (mut values, mut is_done) = (vec![None; count], vec![false; count]);
    while let Some(first) = is_done.iter().position(|done| !done) {
        let root = chosen.take().unwrap_or_else(|| {
            let far = highest(&graph.distances([first], f64::INFINITY));
            let distances = graph.distances([far], f64::INFINITY);
            let (mut ends, stem) = (ends(&distances), STEM * distances[highest(&distances)]);
            ends.push(far);
            let thickness = |&end: &usize| {
                let radii: Vec<f64> = near(end, stem).map(|v| radii[v]).collect();
                radii.iter().sum::<f64>() / radii.len() as f64
            };
            ends[highest(&ends.iter().map(thickness).collect::<Vec<_>>())]
        });
        let distances = graph.distances([root], f64::INFINITY);
        let longest = distances[highest(&distances)].max(f64::MIN_POSITIVE);
        // A patch is held at each end, since a harmonic function falls steeply about a lone point.
        for end in ends(&distances).into_iter().chain([root]) {
            near(end, reach.min(0.1 * longest))
                .for_each(|v| values[v] = Some(distances[v] / longest));
        }
        is_done
            .iter_mut()
            .zip(&distances)
            .for_each(|(done, distance)| *done |= distance.is_finite());
    }
    values
}

impl Coordinates for HarmonicCoordinates {
    /// A point takes u and its frame from the nearest point of the surface.
    fn guide(&self, point: &Point3<f64>) -> Guide {
        let Some(near) = self.surface.closest_point(point) else { return Guide::default() };
        let mesh = self.surface.mesh();
        let (radius, normal) =
            (near.interpolate(mesh, &self.radii), near.interpolate(mesh, &self.normals));
        let offset = point - near.position;
        let tau = (1.0 + offset.norm().copysign(offset.dot(&normal)) / radius).max(0.0);
        let at = MedialPoint { u: near.interpolate(mesh, &self.u).clamp(0.0, 1.0), v: 0.0, tau };
        Guide::new(at, radius, perpendicular(&normal, &near.interpolate(mesh, &self.along)), normal)
    }
}
