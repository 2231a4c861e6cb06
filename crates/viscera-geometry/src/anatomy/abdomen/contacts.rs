//! Undoing the overlap that flat triangles leave between organs whose fields keep apart.

use nalgebra::Vector3;
use viscera_core::internal::parallel::*;
use viscera_mesh::{SurfaceIndex, TriMesh, self_intersections};

use crate::anatomy::AnatomyError;

/// No overlap is deeper than this, in mm.
const DEEPEST: f64 = 2.5;
/// A surface that gives way leaves this much room.
const ROOM: f64 = 0.1;
const ROUNDS: usize = 4;

/// Dents each of the `surfaces` where it overlaps one that comes before it. The last surrounds the others.
pub(super) fn part(surfaces: &mut [&mut TriMesh]) -> Result<(), AnatomyError> {
    let mut indices: Vec<_> = surfaces.par_iter().map(|mesh| SurfaceIndex::new(mesh)).collect();
    for later in 1..surfaces.len() {
        let is_around = later + 1 == surfaces.len();
        for _ in 0..ROUNDS {
            let own = &indices[later];
            let depths = indices[..later].par_iter().map(|other| depths(own, is_around, other));
            let depths: Vec<_> = depths.collect::<Vec<_>>().concat();
            if depths.is_empty() {
                break;
            }
            let mut shifts = vec![Vector3::zeros(); own.mesh().vertices().len()];
            for (vertex, shift) in depths {
                if shift.norm() > shifts[vertex].norm() {
                    shifts[vertex] = shift;
                }
            }
            let moved =
                own.mesh().vertices().iter().zip(shifts).map(|(point, shift)| point + shift);
            let dented =
                own.mesh().with_vertices(moved.collect()).map_err(AnatomyError::template)?;
            if !self_intersections(&dented).is_empty() {
                break;
            }
            indices[later] = SurfaceIndex::new(&dented);
            *surfaces[later] = dented;
        }
    }
    Ok(())
}

/// The vertices of `own` that must move to clear `other`, each with its move.
fn depths(own: &SurfaceIndex, is_around: bool, other: &SurfaceIndex) -> Vec<(usize, Vector3<f64>)> {
    let cleared = |shift: Vector3<f64>| shift + shift.try_normalize(0.0).unwrap_or_default() * ROOM;
    let buried = own.mesh().vertices().iter().enumerate().filter_map(|(vertex, point)| {
        let foot = other.closest_point_within(point, DEEPEST).filter(|_| other.contains(point))?;
        Some((vertex, cleared(foot.position - point)))
    });
    let piercing = other.mesh().vertices().iter().filter_map(|point| {
        let foot = own
            .closest_point_within(point, DEEPEST)
            .filter(|_| own.contains(point) != is_around)?;
        Some(
            own.mesh().triangles()[foot.triangle]
                .map(|vertex| (vertex, cleared(point - foot.position))),
        )
    });
    buried.chain(piercing.flatten()).collect()
}
