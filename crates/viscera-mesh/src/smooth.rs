//! Smoothing that keeps volume.

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Progress};

use crate::tri_mesh::check_length;
use crate::triangle::{self, unit};
use crate::{MeshError, Topology, TriMesh};

/// The step towards the neighbours' mean, and then away from it. Under 0.7 no frequency grows.
const STEP: f64 = 0.6;
/// Cotangents are kept in this range, so that slivers and obtuse angles leave the weights sane.
const COTANGENT_RANGE: [f64; 2] = [0.02, 20.0];

/// Enough to restore a volume to rounding error.
pub(crate) const NEWTON_STEPS: usize = 6;

/// Options of [`smooth`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SmoothOptions {
    /// Pairs of steps; 10 by default, which removes ripples up to about five edges long.
    pub iterations: usize,
    /// For each vertex, whether it must stay; or empty. Boundaries always stay.
    pub frozen: Vec<bool>,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(SmoothOptions { iterations: usize, frozen: Vec<bool>, progress: Progress });

impl Default for SmoothOptions {
    fn default() -> Self {
        Self { iterations: 10, frozen: Vec::new(), progress: Progress::default() }
    }
}

/// Why a mesh could not be smoothed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SmoothError {
    /// `frozen` does not have an entry for each vertex.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Removes ripples from a welded mesh, and keeps its triangles and the volume of each piece.
///
/// This is the filter of Taubin (1995) with equal steps in and out and cotangent weights. After
/// each pair of steps, each piece is offset along its normals to the volume that it had.
///
/// # Errors
/// If `frozen` has the wrong length.
pub fn smooth(mesh: &TriMesh, options: &SmoothOptions) -> Result<TriMesh, SmoothError> {
    let count = mesh.vertices().len();
    if !options.frozen.is_empty() {
        check_length("frozen flags", count, options.frozen.len())?;
    }
    let topology = Topology::new(mesh);
    let is_free = |v: usize| options.frozen.get(v) != Some(&true) && !topology.is_on_boundary(v);
    let weights = cotangent_weights(mesh, &topology);
    let pieces = Pieces::new(mesh, topology.components());
    let mut points = mesh.vertices().to_vec();
    for iteration in 0..options.iterations {
        options.progress.report("smoothing", iteration as f64 / options.iterations as f64)?;
        for step in [STEP, -STEP] {
            let moved = |vertex: usize| {
                let pull = |&side: &usize| {
                    (points[topology.target(side)] - points[vertex]) * weights[side]
                };
                let pull: Vector3<f64> = topology.outgoing(vertex).iter().map(pull).sum();
                if is_free(vertex) { points[vertex] + pull * step } else { points[vertex] }
            };
            points = (0..count).into_par_iter().map(moved).collect();
        }
        pieces.restore_volumes(&mut points, is_free);
    }
    for _ in 0..options.iterations.min(NEWTON_STEPS) {
        pieces.restore_volumes(&mut points, is_free);
    }
    Ok(mesh.with_vertices(points)?)
}

/// A weight for each half-edge, such that those which leave a vertex sum to one.
fn cotangent_weights(mesh: &TriMesh, topology: &Topology) -> Vec<f64> {
    let cotangent = |side: usize| {
        let corners = mesh.corners(side / 3);
        let [a, b] = [0, 1].map(|k| corners[(side + k) % 3] - corners[(side + 2) % 3]);
        a.dot(&b) / a.cross(&b).norm().max(f64::MIN_POSITIVE.sqrt())
    };
    let weight = |side: usize| {
        let mean = cotangent(side).midpoint(topology.twin(side).map_or(0.0, cotangent));
        mean.clamp(COTANGENT_RANGE[0], COTANGENT_RANGE[1])
    };
    let mut weights: Vec<_> = (0..topology.half_edge_count()).map(weight).collect();
    for vertex in 0..topology.vertex_count() {
        let total: f64 = topology.outgoing(vertex).iter().map(|&side| weights[side]).sum();
        topology.outgoing(vertex).iter().for_each(|&side| weights[side] /= total);
    }
    weights
}

/// Sets of triangles that should each keep their volume.
struct Pieces<'a> {
    mesh: &'a TriMesh,
    pieces: Vec<Vec<usize>>,
    volumes: Vec<f64>,
}

impl<'a> Pieces<'a> {
    fn new(mesh: &'a TriMesh, pieces: Vec<Vec<usize>>) -> Self {
        let volumes =
            pieces.iter().map(|piece| cone_volume(mesh, mesh.vertices(), piece)).collect();
        Self { mesh, pieces, volumes }
    }

    /// Moves the free vertices of each piece equally far along their normals: one step of Newton's
    /// method towards its volume.
    fn restore_volumes(&self, points: &mut [Point3<f64>], is_free: impl Fn(usize) -> bool) {
        let mut gradients = vec![Vector3::zeros(); points.len()];
        for (piece, volume) in self.pieces.iter().zip(&self.volumes) {
            let mut free = Vec::new();
            for triangle in piece.iter().map(|&t| self.mesh.triangles()[t]) {
                let third = triangle::area_vector(&triangle.map(|vertex| points[vertex])) / 3.0;
                for vertex in triangle {
                    if gradients[vertex] == Vector3::zeros() && is_free(vertex) {
                        free.push(vertex);
                    }
                    gradients[vertex] += third;
                }
            }
            let area: f64 = free.iter().map(|&vertex| gradients[vertex].norm()).sum();
            let offset = (volume - cone_volume(self.mesh, points, piece)) / area;
            for vertex in free.into_iter().filter(|_| offset.is_finite()) {
                points[vertex] += unit(std::mem::take(&mut gradients[vertex])) * offset;
            }
        }
    }
}

/// The volume between a piece of `mesh`, with its vertices at `points`, and a fixed point near it.
fn cone_volume(mesh: &TriMesh, points: &[Point3<f64>], piece: &[usize]) -> f64 {
    let apex = mesh.corners(piece[0])[0];
    let cone = |&t: &usize| {
        let corners = mesh.triangles()[t].map(|vertex| points[vertex]);
        triangle::area_vector(&corners).dot(&(corners[0] - apex)) / 3.0
    };
    piece.iter().map(cone).sum()
}
