//! The crate through its public API, against closed forms and published results.
#![cfg(test)]

mod analytical;
mod aspiration;
mod assembly;
mod body;
mod body_json;
mod fem;
mod genetic;
mod quadratic;
mod scikit_fem;
mod springs;
mod stepping;

use nalgebra::{Point2, Point3, Vector3};
use viscera_biomechanics::fem::Order;
use viscera_biomechanics::{Body, BodyOptions, BodyReport, Material, Method, build_body};
use viscera_core::Seed;
use viscera_mesh::{Bounds, TetMesh, shapes};

/// The indices of the `nodes` at the lowest or highest coordinate along `axis`.
fn side(nodes: &[Point3<f64>], axis: usize, high: bool) -> Vec<usize> {
    let bounds = Bounds::of(nodes);
    let level = if high { bounds.max[axis] } else { bounds.min[axis] };
    (0..nodes.len())
        .filter(|&node| (nodes[node][axis] - level).abs() < 1e-9 * bounds.diagonal())
        .collect()
}

/// The boundary triangles of `mesh` whose corners are all among `nodes`.
fn triangles_on(mesh: &TetMesh, nodes: &[usize]) -> Vec<[usize; 3]> {
    let is_on = |triangle: &[usize; 3]| triangle.iter().all(|node| nodes.contains(node));
    mesh.boundary().triangles().iter().copied().filter(is_on).collect()
}

/// A block of 10 mm cells, with its inner nodes moved off the grid. Neighbouring cells mirror each
/// other, so that the diagonals favour no direction.
fn uneven_block(cells: [usize; 3]) -> TetMesh {
    let block = shapes::tet_block(cells.map(|count| 10.0 * count as f64), cells);
    let outside = block.boundary().triangles().concat();
    let mut rng = Seed::new(5).rng();
    let mut nodes = block.nodes().to_vec();
    for (_, node) in nodes.iter_mut().enumerate().filter(|(index, _)| !outside.contains(index)) {
        *node += rng.direction() * 2.0;
    }
    let mut tets = block.tets().to_vec();
    let strides = [1, cells[0] + 1, (cells[0] + 1) * (cells[1] + 1)];
    for (tet, axis) in (0..tets.len()).flat_map(|tet| (0..3).map(move |axis| (tet, axis))) {
        let layer = |node: usize| node / strides[axis] % (cells[axis] + 1);
        if layer(block.tets()[tet][0]) % 2 == 1 {
            let mirror = |node| {
                if layer(node) % 2 == 1 { node + strides[axis] } else { node - strides[axis] }
            };
            tets[tet] = tets[tet].map(mirror);
            tets[tet].swap(2, 3);
        }
    }
    TetMesh::new(nodes, tets).unwrap()
}

/// A plane grid of square cells with sides of `spacing`.
fn grid([nx, ny]: [usize; 2], spacing: f64) -> (Vec<Point2<f64>>, Vec<[usize; 4]>) {
    let width = nx + 1;
    let nodes = (0..width * (ny + 1))
        .map(|i| Point2::new((i % width) as f64, (i / width) as f64) * spacing);
    let corners = (0..width * ny).filter(|i| i % width < nx);
    (nodes.collect(), corners.map(|i| [i, i + 1, i + width + 1, i + width]).collect())
}

fn relative_distance(ours: &[Vector3<f64>], wanted: &[Vector3<f64>]) -> f64 {
    let distance: f64 = ours.iter().zip(wanted).map(|(a, b)| (a - b).norm_squared()).sum();
    (distance / wanted.iter().map(Vector3::norm_squared).sum::<f64>()).sqrt()
}

fn body_of(mesh: &TetMesh, materials: &[Material], method: Method) -> (Body, BodyReport) {
    let mut options = BodyOptions::default();
    options.method = method;
    options.fit_iterations = 25;
    build_body(mesh, materials, &options).unwrap()
}

/// As [`body_of`], but against linear tetrahedra.
fn linear_body_of(mesh: &TetMesh, materials: &[Material], method: Method) -> (Body, BodyReport) {
    let options =
        BodyOptions::default().method(method).order(Order::Linear).fit_iterations(25_usize);
    build_body(mesh, materials, &options).unwrap()
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
