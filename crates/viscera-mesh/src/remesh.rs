//! Isotropic remeshing (Botsch and Kobbelt 2004).

use std::collections::VecDeque;

use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress};

use crate::dynamic_mesh::{DynamicMesh, LONG, SHORT};
use crate::tri_mesh::check_length;
use crate::{MeshError, SurfaceIndex, SurfacePoint, TriMesh, triangle};

/// More triangles than this are taken for a mistake of units.
const MAX_TRIANGLES: f64 = 5e7;
/// Enough halvings or doublings of an edge for any change of resolution within that limit.
const MAX_PASSES: usize = 24;

/// How fast the edge length may change with the distance from a frozen edge.
const GRADATION: f64 = 0.5;

/// Options of [`remesh`] and [`remesh_graded`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RemeshOptions {
    /// The edge length that [`remesh`] aims at; by default the mesh's mean.
    pub edge_length: Option<f64>,
    /// For each vertex, whether it must stay; or empty. Triangles whose corners all stay are kept.
    pub frozen: Vec<bool>,
    /// Edges at which the normal turns by more than this many degrees stay sharp. By default only
    /// boundaries do.
    pub feature_angle: Option<f64>,
    /// Rounds of splitting, collapsing, flipping and relaxing; 6 by default.
    pub iterations: usize,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(RemeshOptions {
    edge_length: Option<f64>,
    frozen: Vec<bool>,
    feature_angle: Option<f64>,
    iterations: usize,
    progress: Progress,
});

impl Default for RemeshOptions {
    fn default() -> Self {
        Self {
            edge_length: None,
            frozen: Vec::new(),
            feature_angle: None,
            iterations: 6,
            progress: Progress::default(),
        }
    }
}

/// A new mesh, and how it relates to the old one.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Remeshed {
    /// The new mesh.
    pub mesh: TriMesh,
    /// Where each new vertex lies on the old mesh, for carrying values over.
    pub sources: Vec<SurfacePoint>,
    /// For each old vertex that is still where it was, its new index.
    pub kept: Vec<Option<usize>>,
}

/// Why a mesh could not be remeshed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RemeshError {
    /// No triangle has an area.
    #[error("the mesh has no triangle with an area; there is nothing to remesh")]
    NoSurface,
    /// The edge length is far too small for the mesh.
    #[error(
        "that edge length would make over 50 million triangles; check the units, or choose a longer one"
    )]
    TooFine,
    /// `frozen` does not have an entry for each vertex.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// An edge length or the feature angle makes no sense.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Covers the surface of `mesh` with nearly equilateral triangles of one size. The topology and the
/// boundaries are kept, so [`repair`](crate::repair()) a mesh from a file first.
///
/// # Errors
/// If the mesh has no area, or an option does not suit it.
pub fn remesh(mesh: &TriMesh, options: &RemeshOptions) -> Result<Remeshed, RemeshError> {
    let length = options.edge_length.unwrap_or_else(|| mesh.mean_edge_length());
    remesh_graded(mesh, |_| length, options)
}

/// As [`remesh`], with the edge length that `length_at` wants at each point of `mesh`. It can look
/// at the position, or [`interpolate`](SurfacePoint::interpolate) lengths given at the vertices.
///
/// # Errors
/// As [`remesh`], and if a length is not a positive number.
pub fn remesh_graded(
    mesh: &TriMesh,
    length_at: impl Fn(&SurfacePoint) -> f64 + Sync,
    options: &RemeshOptions,
) -> Result<Remeshed, RemeshError> {
    if mesh.area() <= 0.0 {
        return Err(RemeshError::NoSurface);
    }
    if !options.frozen.is_empty() {
        check_length("frozen flags", mesh.vertices().len(), options.frozen.len())?;
    }
    let angle =
        OutOfRange::check("feature_angle", options.feature_angle.unwrap_or(180.0), 0.0..=180.0)?;
    let mut dynamic = DynamicMesh::with_creases(mesh, angle.to_radians());
    for vertex in (0..options.frozen.len()).filter(|&vertex| options.frozen[vertex]) {
        dynamic.freeze(vertex);
    }
    let original = Original::new(mesh);
    for iteration in 0..options.iterations {
        options.progress.report("remeshing", iteration as f64 / options.iterations as f64)?;
        for (vertex, source) in original.sources(&dynamic) {
            let length = OutOfRange::check_positive("edge_length", length_at(&source))?;
            dynamic.set_edge_length(vertex, length);
        }
        grade_from_frozen_edges(&mut dynamic);
        if expected_triangles(&dynamic) > MAX_TRIANGLES {
            return Err(RemeshError::TooFine);
        }
        resize_edges(&mut dynamic);
        dynamic.equalize_valences();
        original.relax(&mut dynamic);
    }
    if options.iterations > 0 {
        dynamic.flip_for_shape();
        original.relax(&mut dynamic);
    }
    Ok(original.finish(dynamic))
}

/// Frozen edges keep their length whatever is wanted, so the wanted length sets out from theirs.
fn grade_from_frozen_edges(dynamic: &mut DynamicMesh) {
    let mut is_set: Vec<_> =
        (0..dynamic.id_count()).map(|vertex| dynamic.is_frozen(vertex)).collect();
    let mut front = VecDeque::new();
    for vertex in (0..is_set.len()).filter(|&vertex| is_set[vertex]) {
        let frozen = dynamic.neighbours(vertex).filter(|&n| is_set[n]);
        let total: f64 = frozen.clone().map(|n| dynamic.editor.length(vertex, n)).sum();
        if total > 0.0 {
            dynamic.set_edge_length(vertex, total / frozen.count() as f64);
            front.push_back(vertex);
        }
    }
    while let Some(vertex) = front.pop_front() {
        for next in dynamic.neighbours(vertex).filter(|&n| !is_set[n]).collect::<Vec<_>>() {
            let (from, slack) =
                (dynamic.edge_length(vertex), GRADATION * dynamic.editor.length(vertex, next));
            let graded = dynamic.edge_length(next).clamp(from - slack, from + slack);
            if graded != dynamic.edge_length(next) {
                dynamic.set_edge_length(next, graded);
                is_set[next] = true;
                front.push_back(next);
            }
        }
    }
}

fn expected_triangles(dynamic: &DynamicMesh) -> f64 {
    let count = |corners: [usize; 3]| {
        let length = corners.iter().map(|&vertex| dynamic.edge_length(vertex)).sum::<f64>() / 3.0;
        let area = triangle::area_vector(&dynamic.editor.corners(corners)).norm();
        area / (0.75_f64.sqrt() / 2.0 * length * length)
    };
    let free = |corners: &[usize; 3]| !corners.iter().all(|&vertex| dynamic.is_frozen(vertex));
    dynamic.editor.triangles().filter(free).map(count).sum()
}

fn resize_edges(dynamic: &mut DynamicMesh) {
    for _ in 0..MAX_PASSES {
        if dynamic.split_longer_than(LONG).is_empty() {
            break;
        }
    }
    for _ in 0..MAX_PASSES {
        // A pass that removes under a tenth of the vertices leaves little for the next.
        if 10 * dynamic.collapse_shorter_than(SHORT, LONG) < dynamic.vertices().count() {
            break;
        }
    }
}

/// The surface to stay on.
struct Original {
    index: SurfaceIndex,
    /// Each vertex as a corner of one of its triangles.
    corners: Vec<Option<SurfacePoint>>,
}

impl Original {
    fn new(mesh: &TriMesh) -> Self {
        let mut corners = vec![None; mesh.vertices().len()];
        for (triangle, vertices) in mesh.triangles().iter().enumerate() {
            for (corner, &vertex) in vertices.iter().enumerate() {
                let weights = [0, 1, 2].map(|k| f64::from(k == corner));
                corners[vertex] =
                    Some(SurfacePoint { position: mesh.vertices()[vertex], triangle, weights });
            }
        }
        Self { index: SurfaceIndex::new(mesh), corners }
    }

    fn relax(&self, dynamic: &mut DynamicMesh) {
        dynamic.relax(|point, normal, reach| {
            Some(self.index.closest_facing(point, normal, reach)?.position)
        });
    }

    fn unmoved(&self, dynamic: &DynamicMesh, vertex: usize) -> Option<SurfacePoint> {
        self.corners.get(vertex)?.filter(|corner| corner.position == dynamic.position(vertex))
    }

    fn sources(&self, dynamic: &DynamicMesh) -> Vec<(usize, SurfacePoint)> {
        let source = |vertex: usize| {
            let closest = || self.index.closest_point(&dynamic.position(vertex));
            Some((vertex, self.unmoved(dynamic, vertex).or_else(closest)?))
        };
        dynamic.vertices().collect::<Vec<_>>().into_par_iter().filter_map(source).collect()
    }

    fn finish(&self, mut dynamic: DynamicMesh) -> Remeshed {
        let mut kept = vec![None; self.corners.len()];
        let mut sources = Vec::new();
        for (vertex, source) in self.sources(&dynamic) {
            if self.unmoved(&dynamic, vertex).is_some() {
                kept[vertex] = Some(sources.len());
            }
            dynamic.set_position(vertex, source.position);
            sources.push(source);
        }
        Remeshed { mesh: dynamic.to_mesh().0, sources, kept }
    }
}
