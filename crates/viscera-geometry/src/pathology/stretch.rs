//! Takes a surface through the steps of a [`Room`], and remeshes it where it is stretched or compressed.

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_mesh::TriMesh;
use viscera_mesh::internal::{DynamicMesh, Split};

use super::room::Room;
use super::wall::{CREASE, Wall};

/// A vertex keeps its triangles unless one of its edges changes by more than this factor. Where they are stretched
/// further, they are kept at this many times the length that they had.
const STRAIN: f64 = 1.5;
/// The surface is remeshed after every so many steps, in which no edge grows by more than a third.
const STEPS_PER_REMESHING: usize = 4;
/// How far a remeshed vertex moves along the surface towards the middle of its neighbours.
const RELAXATION: f64 = 0.4;

/// The surface of `wall` with the `room` made, and for each vertex the parent of the one that it stems from.
pub(super) fn stretch(wall: &Wall, room: &Room) -> Option<(TriMesh, Vec<usize>)> {
    let moved: Vec<Point3<f64>> =
        wall.mesh.vertices().par_iter().with_min_len(256).map(|point| room.carry(point)).collect();
    let mut mesh = DynamicMesh::new(wall.mesh);
    for vertex in 0..moved.len() {
        let ratio =
            |other: usize| (moved[vertex] - moved[other]).norm() / wall.graph.length(vertex, other);
        let ratios = wall.graph.neighbours(vertex).map(ratio);
        let (least, most) = ratios.fold((1.0, 1.0), |(low, high), it| (it.min(low), it.max(high)));
        if (most < STRAIN && least * STRAIN > 1.0) || wall.tumour_distances[vertex] == 0.0 {
            mesh.freeze(vertex);
        }
        mesh.set_edge_length(vertex, wall.edge_lengths[vertex] * most.min(STRAIN));
    }
    let mut parents = wall.parents.clone();
    if (0..moved.len()).all(|vertex| mesh.is_frozen(vertex)) {
        return Some((wall.mesh.with_vertices(moved).ok()?, parents));
    }

    for step in 0..room.steps {
        move_each(&mut mesh, |mesh, vertex| room.advance(&mesh.position(vertex), step));
        if (room.steps - 1 - step).is_multiple_of(STEPS_PER_REMESHING) {
            for split in remesh(&mut mesh) {
                parents.push(parents[split.ends[0]]);
            }
        }
    }
    let (mesh, ids) = mesh.to_mesh();
    Some((mesh, ids.into_iter().map(|id| parents[id]).collect()))
}

fn move_each(mesh: &mut DynamicMesh, to: impl Fn(&DynamicMesh, usize) -> Point3<f64> + Sync) {
    let vertices: Vec<usize> = mesh.vertices().collect();
    let moved: Vec<_> = vertices.par_iter().with_min_len(256).map(|&it| to(mesh, it)).collect();
    vertices.into_iter().zip(moved).for_each(|(vertex, point)| mesh.set_position(vertex, point));
}

/// One round of remeshing. A new vertex is put on the arc that its edge stands for, so that no facet is magnified.
fn remesh(mesh: &mut DynamicMesh) -> Vec<Split> {
    let before: Vec<(Point3<f64>, Vector3<f64>)> =
        (0..mesh.id_count()).map(|id| (mesh.position(id), mesh.normal(id))).collect();
    let splits = mesh.adapt();
    for &Split { vertex, ends } in &splits {
        let [(a, normal_a), (b, normal_b)] = ends.map(|end| before[end]);
        if normal_a.dot(&normal_b) > CREASE[0] {
            let sagitta = (a - b).dot(&(normal_a - normal_b)) / 8.0;
            let arc = mesh.position(vertex) + (normal_a + normal_b).normalize() * sagitta;
            mesh.set_position(vertex, arc);
        }
    }
    move_each(mesh, |mesh, vertex| {
        let here = mesh.position(vertex);
        if mesh.is_frozen(vertex) {
            return here;
        }
        let (normal, around) = (mesh.normal(vertex), mesh.neighbours(vertex));
        let pull = around.clone().map(|other| mesh.position(other) - here).sum::<Vector3<f64>>()
            / around.count() as f64;
        here + (pull - normal * normal.dot(&pull)) * RELAXATION
    });
    splits
}
