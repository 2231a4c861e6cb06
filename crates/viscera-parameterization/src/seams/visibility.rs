//! How much of the time each triangle is in view.

mod eyes;

use std::f64::consts::PI;

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_mesh::{SurfaceIndex, TriMesh};

use self::eyes::{eyes_in_cavity, from_eyes};
use crate::scan::scan_triangle;
use crate::shape::Uv;
use crate::surface::Surface;
use crate::{UnwrapError, UnwrapOptions, Viewpoint};

/// The axes along which the outside is rendered, each from both ends.
const AXES: usize = 16;

/// For each triangle, 0 if it is never seen, up to 1 if it is as exposed as any.
pub(crate) fn triangle_visibility(
    surface: &Surface,
    options: &UnwrapOptions,
) -> Result<Vec<f64>, UnwrapError> {
    let mut points = surface.points.clone();
    let mut triangles = surface.triangles.clone();
    for occluder in &options.occluders {
        let offset = points.len();
        triangles.extend(occluder.triangles().iter().map(|t| t.map(|vertex| vertex + offset)));
        points.extend(occluder.vertices().iter().map(|point| surface.local(point)));
    }
    let index =
        |points, triangles| TriMesh::new(points, triangles).map(|mesh| SurfaceIndex::new(&mesh));
    Ok(match &options.viewpoint {
        Viewpoint::Outside => from_outside(surface, &points, &triangles),
        Viewpoint::Inside => {
            let scene = index(points, triangles)?;
            let alone = (!options.occluders.is_empty())
                .then(|| index(surface.points.clone(), surface.triangles.clone()))
                .transpose()?;
            let eyes = eyes_in_cavity(surface, alone.as_ref().unwrap_or(&scene), &scene);
            from_eyes(surface, &scene, &eyes.ok_or(UnwrapError::NoCavity)?)
        }
        Viewpoint::Eyes(eyes) => {
            let eyes: Vec<_> = eyes.iter().map(|eye| surface.local(eye)).collect();
            from_eyes(surface, &index(points, triangles)?, &eyes)
        }
    })
}

/// The `index`-th of `count` directions spread evenly over the sphere, from the top down.
fn direction(index: usize, count: usize) -> Vector3<f64> {
    let z = 1.0 - (2 * index + 1) as f64 / count as f64;
    let (sin, cos) = (index as f64 * PI * (3.0 - 5f64.sqrt())).sin_cos();
    let radius = (1.0 - z * z).sqrt();
    Vector3::new(radius * cos, radius * sin, z)
}

/// Renders the scene orthographically from all round. A view counts by how squarely it faces a
/// triangle, so that all of a convex surface scores 1.
fn from_outside(surface: &Surface, points: &[Point3<f64>], triangles: &[[usize; 3]]) -> Vec<f64> {
    let count = surface.triangles.len();
    let size = count.isqrt().clamp(128, 512);
    let facets: Vec<_> = (0..count).map(|t| (surface.centroid(t), surface.normal(t))).collect();
    let views: Vec<Vec<bool>> = (0..AXES)
        .into_par_iter()
        .map(|axis| {
            let view = DepthMap::render(direction(axis, 2 * AXES), size, points, triangles);
            facets.iter().map(|(centre, normal)| view.shows(centre, normal)).collect()
        })
        .collect();
    let axes: Vec<_> = (0..AXES).map(|axis| direction(axis, 2 * AXES)).collect();
    let share = |(t, (_, normal)): (usize, &(_, Vector3<f64>))| {
        let facing = axes.iter().map(|axis| axis.dot(normal).abs().max(1e-3));
        let seen: f64 =
            facing.clone().zip(&views).filter(|(_, view)| view[t]).map(|(f, _)| f).sum();
        seen / facing.sum::<f64>()
    };
    facets.iter().enumerate().map(share).collect()
}

/// The first and the last surface along each of a grid of parallel lines.
struct DepthMap {
    /// The two directions of the grid and that of the lines, in samples per working unit.
    frame: [Vector3<f64>; 3],
    size: usize,
    spans: Vec<(f32, f32)>,
}

impl DepthMap {
    fn render(
        axis: Vector3<f64>,
        size: usize,
        points: &[Point3<f64>],
        triangles: &[[usize; 3]],
    ) -> Self {
        let right = axis.cross(&Vector3::z()).normalize();
        let frame = [right, axis.cross(&right), axis].map(|unit| unit * (size - 1) as f64);
        let mut map =
            Self { frame, size, spans: vec![(f32::INFINITY, f32::NEG_INFINITY); size * size] };
        let projected: Vec<_> = points.iter().map(|point| map.project(point)).collect();
        for triangle in triangles {
            let [a, b, c] = triangle.map(|vertex| projected[vertex]);
            scan_triangle([a.0, b.0, c.0], size, |column, row, weights| {
                let depth = (weights[0] * a.1 + weights[1] * b.1 + weights[2] * c.1) as f32;
                let span = &mut map.spans[row * size + column];
                *span = (span.0.min(depth), span.1.max(depth));
            });
        }
        map
    }

    fn project(&self, point: &Point3<f64>) -> (Uv, f64) {
        let [x, y, depth] = self.frame.map(|axis| axis.dot(&point.coords));
        (Uv::new(x, y).add_scalar((self.size - 1) as f64 / 2.0), depth)
    }

    /// Whether a point of the surface can be seen from either end of the lines.
    fn shows(&self, point: &Point3<f64>, normal: &Vector3<f64>) -> bool {
        let (place, depth) = self.project(point);
        let [column, row] = [place.x, place.y].map(|x| ((x + 0.5) as usize).min(self.size - 1));
        let (first, last) = self.spans[row * self.size + column];
        // The nearest line passes up to 0.7 samples away, where a slanted surface is deeper.
        let cosine = normal.dot(&self.frame[2]).abs() / (self.size - 1) as f64;
        let slack = 0.7 / cosine.max(0.2);
        depth <= f64::from(first) + slack || depth >= f64::from(last) - slack
    }
}
