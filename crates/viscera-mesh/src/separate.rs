//! Moving closed surfaces out of one another, so that neighbours touch and keep their volumes.

mod contacts;

use nalgebra::Vector3;
use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Progress};

use crate::{SurfaceIndex, Topology, TriMesh};
use contacts::{Contact, Frontier};

/// Volumes are restored in each of the first rounds. The others only undo what overlap is left.
const BALANCING_ROUNDS: usize = 8;
const MAX_ROUNDS: usize = 60;
/// Surfaces are parted by this share of their mean edge, which rounding cannot undo.
const CLEARANCE: f64 = 0.005;
/// A vertex moves by no more than this share of the mean edge in a round, and this share of the
/// way to the far side of its solid.
const MAX_STEP: f64 = 0.25;
const MAX_THINNING: f64 = 0.3;
/// Solids that share more than this much of the smaller one are no neighbours, and are left alone.
const MAX_SHARED: f64 = 1.0 / 3.0;
/// A solid lies within another if this share of so many of its vertices does.
const ENCLOSED_SHARE: f64 = 0.95;
const ENCLOSURE_PROBES: usize = 200;

/// Options of [`separate`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SeparateOptions {
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(SeparateOptions { progress: Progress });

/// Surfaces that have made room for one another.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Separated {
    /// In the order given, each with the triangles that it had.
    pub surfaces: Vec<TriMesh>,
    /// The numbers of a surface and of one whose outside encloses it, whether in a void or in the solid.
    pub enclosed: Vec<[usize; 2]>,
    /// The pairs that still overlap, the smaller solid first, with the depth of the overlap.
    pub overlapping: Vec<([usize; 2], f64)>,
}

/// Moves `surfaces` that overlap a little, as the smoothed labels of one segmentation do, until they
/// only touch. Each gives way by half, and makes up its volume evenly over its whole area.
///
/// A surface that is open or overlaps no other is unchanged. Two that share over a third of the
/// smaller one's volume are left to overlap.
///
/// ```
/// use nalgebra::Vector3;
/// use viscera_mesh::{SeparateOptions, SurfaceIndex, separate, shapes};
///
/// let left = shapes::sphere(20.0, 3);
/// let right = left.map_vertices(|point| point + Vector3::x() * 37.0)?;
/// let parted = separate(&[left, right], &SeparateOptions::default())?.surfaces;
/// let left = SurfaceIndex::new(&parted[0]);
/// assert!(parted[1].vertices().iter().all(|point| !left.contains(point)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the call is cancelled.
pub fn separate(surfaces: &[TriMesh], options: &SeparateOptions) -> Result<Separated, Cancelled> {
    options.progress.report("parting neighbours", 0.0)?;
    let mut solids: Vec<Solid> = surfaces.par_iter().map(Solid::new).collect();
    let pairs = pairs_nearby(&solids);
    let enclosed =
        pairs.iter().copied().filter(|&[a, b]| solids[a].lies_within(&solids[b])).collect();
    let frontiers: Vec<_> = pairs.par_iter().map(|&pair| Frontier::new(pair, &solids)).collect();
    let (neighbours, merged): (Vec<_>, Vec<_>) = frontiers.into_iter().partition(|frontier| {
        frontier.shared_volume(&solids) <= MAX_SHARED * solids[frontier.pair[0]].volume
    });

    for round in 0..MAX_ROUNDS {
        options.progress.report("parting neighbours", 1.0 - 0.8_f64.powi(round as i32 + 1))?;
        let moved = neighbours.par_iter().filter(|it| it.pair.iter().any(|&k| solids[k].has_moved));
        let contacts: Vec<Contact> = moved.flat_map_iter(|it| it.contacts(&solids)).collect();
        if contacts.is_empty() {
            break;
        }
        let pushes = pushes(&contacts, &solids);
        solids.par_iter_mut().zip(pushes).for_each(|(solid, pushes)| {
            solid.give_way(&pushes, round < BALANCING_ROUNDS);
        });
    }

    let depths = merged.par_iter().chain(&neighbours).map(|it| (it.pair, it.depth(&solids)));
    Ok(Separated {
        overlapping: depths.filter(|&(_, depth)| depth > 0.0).collect(),
        surfaces: solids.iter().map(|solid| solid.index.mesh().clone()).collect(),
        enclosed,
    })
}

/// The pairs of closed solids whose boxes come within an edge of one another, the smaller first.
fn pairs_nearby(solids: &[Solid]) -> Vec<[usize; 2]> {
    let mut order: Vec<_> = (0..solids.len()).filter(|&k| solids[k].is_closed).collect();
    order.sort_by(|&a, &b| solids[a].volume.total_cmp(&solids[b].volume));
    let boxes: Vec<_> = solids.iter().map(|it| it.index.mesh().bounds().padded(it.edge)).collect();
    let pairs = (0..order.len()).flat_map(|i| (i + 1..order.len()).map(move |j| [i, j]));
    let meet = |&[a, b]: &[usize; 2]| boxes[a].min <= boxes[b].max && boxes[b].min <= boxes[a].max;
    pairs.map(|pair| pair.map(|k| order[k])).filter(meet).collect()
}

/// For each vertex of each solid, the greatest of the moves that `contacts` ask of it. A solid
/// without a contact has none.
fn pushes(contacts: &[Contact], solids: &[Solid]) -> Vec<Vec<Vector3<f64>>> {
    let mut pushes = vec![Vec::new(); solids.len()];
    for contact in contacts {
        for (side, sign) in contact.sides.iter().zip([0.5, -0.5]) {
            let pushes = &mut pushes[side.solid];
            pushes.resize(solids[side.solid].index.mesh().vertices().len(), Vector3::zeros());
            // The least moves of the corners that carry the point between them the whole way.
            let spread: f64 = side.weights.iter().map(|weight| weight * weight).sum();
            for (&vertex, weight) in side.vertices.iter().zip(side.weights) {
                let push: Vector3<f64> = contact.way_out * (sign * weight / spread);
                if push.norm_squared() > pushes[vertex].norm_squared() {
                    pushes[vertex] = push;
                }
            }
        }
    }
    pushes
}

struct Solid {
    index: SurfaceIndex,
    /// The volume that it keeps, and the mean length of its edges.
    volume: f64,
    edge: f64,
    is_closed: bool,
    has_moved: bool,
}

impl Solid {
    fn new(surface: &TriMesh) -> Self {
        let (volume, edge) = (surface.volume(), surface.mean_edge_length());
        let is_closed = volume > 0.0 && Topology::new(surface).is_closed();
        Self { index: SurfaceIndex::new(surface), volume, edge, is_closed, has_moved: true }
    }

    fn lies_within(&self, other: &Self) -> bool {
        let (own, around) = (self.index.mesh(), other.index.mesh());
        let probes: Vec<_> = own
            .vertices()
            .iter()
            .step_by(own.vertices().len().div_ceil(ENCLOSURE_PROBES))
            .collect();
        let is_enough = |count: usize| count as f64 >= ENCLOSED_SHARE * probes.len() as f64;
        let bounds = around.bounds();
        if !is_enough(probes.iter().filter(|probe| bounds.contains(probe)).count()) {
            return false;
        }
        let mut shells = Topology::new(around).components();
        shells.retain(|shell| around.submesh(shell).volume() > 0.0);
        let outside = SurfaceIndex::new(&around.submesh(&shells.concat()));
        is_enough(probes.iter().filter(|probe| outside.contains(probe)).count())
    }

    /// Moves the vertices by `pushes`, as far as is safe, and then to the old volume if `restores`.
    fn give_way(&mut self, pushes: &[Vector3<f64>], restores: bool) {
        self.has_moved = !pushes.is_empty();
        if !self.has_moved {
            return;
        }
        let (mut points, triangles) = self.index.mesh().clone().into_parts();
        for (point, push) in points.iter_mut().zip(pushes).filter(|(_, push)| push.norm() > 0.0) {
            let push = push.cap_magnitude(MAX_STEP * self.edge);
            let far_side =
                self.index.cast_ray(&(*point + 0.01 * push), &push, MAX_THINNING.recip());
            *point += push * far_side.map_or(1.0, |hit| MAX_THINNING * hit.distance);
        }
        let mut mesh = TriMesh::from_valid(points, triangles);
        if restores {
            let offset = (self.volume - mesh.volume()) / mesh.area();
            let moved = mesh.vertices().iter().zip(mesh.vertex_normals());
            let points = moved.map(|(point, normal)| point + normal * offset).collect();
            mesh = TriMesh::from_valid(points, mesh.into_parts().1);
        }
        self.index = SurfaceIndex::new(&mesh);
    }
}
