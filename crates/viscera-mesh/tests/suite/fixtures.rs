//! Meshes, fields and measures that several tests share.

use nalgebra::{Point3, Vector3};
use viscera_core::{Grid, Volume};
use viscera_mesh::{IsosurfaceOptions, Topology, TriMesh, isosurface};

pub(crate) fn mesh_of(points: &[[f64; 3]], triangles: &[[usize; 3]]) -> TriMesh {
    TriMesh::new(points.iter().map(|&point| point.into()).collect(), triangles.to_vec()).unwrap()
}

pub(crate) fn moved(mesh: &TriMesh, offset: [f64; 3]) -> TriMesh {
    mesh.map_vertices(|point| point + Vector3::from(offset)).unwrap()
}

pub(crate) fn joined(first: &TriMesh, second: &TriMesh) -> TriMesh {
    let mut both = first.clone();
    both.append(second);
    both
}

/// The triangles with three vertices of their own each, as in an STL file.
pub(crate) fn soup(mesh: &TriMesh) -> TriMesh {
    let count = mesh.triangles().len();
    let points = (0..count).flat_map(|t| mesh.corners(t)).collect();
    TriMesh::new(points, (0..count).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect()).unwrap()
}

pub(crate) fn edited(mesh: &TriMesh, edit: impl FnOnce(&mut Vec<[usize; 3]>)) -> TriMesh {
    let (points, mut triangles) = mesh.clone().into_parts();
    edit(&mut triangles);
    TriMesh::new(points, triangles).unwrap()
}

/// The triangles whose first corner is lower than `height`.
pub(crate) fn below(mesh: &TriMesh, height: f64) -> TriMesh {
    edited(mesh, |triangles| triangles.retain(|triangle| mesh.vertices()[triangle[0]].z < height))
}

/// The surface of a signed distance, sampled every `spacing` within `reach` of the origin.
pub(crate) fn implicit(
    reach: [f64; 3],
    spacing: f64,
    distance: impl Fn(Point3<f64>) -> f64,
) -> TriMesh {
    let size = reach.map(|reach| (2.0 * reach / spacing) as usize + 1);
    let grid = Grid::cubic(size, -Point3::from(reach), spacing).unwrap();
    let field = Volume::from_fn(grid, |voxel| distance(grid.centre(voxel)) as f32);
    isosurface(&field, &IsosurfaceOptions::default()).unwrap()
}

/// The Euler characteristic of a mesh that must be closed and manifold.
#[track_caller]
pub(crate) fn closed_euler(mesh: &TriMesh) -> isize {
    let topology = Topology::new(mesh);
    assert!(topology.is_closed(), "the mesh is open");
    assert!(topology.is_manifold(), "the mesh is not manifold");
    topology.euler_characteristic()
}

/// The greatest distance of a vertex from the sphere of `radius` about the origin.
pub(crate) fn distance_from_sphere(mesh: &TriMesh, radius: f64) -> f64 {
    mesh.vertices().iter().map(|point| (point.coords.norm() - radius).abs()).fold(0.0, f64::max)
}

pub(crate) fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
