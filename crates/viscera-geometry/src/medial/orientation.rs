//! A smooth field of directions on a surface from a few given ones (Harders, equation 3.36).

use nalgebra::{Rotation2, Vector2, Vector3};
use viscera_core::sparse::{Cholesky, SolveError, SymmetricMatrix};
use viscera_mesh::TriMesh;

use crate::curve::perpendicular;
use crate::geodesic::EdgeGraph;

const MAX_SWEEPS: usize = 500;
/// The descent stops when no direction turns by more than this many radians in a sweep.
const SETTLED: f64 = 1e-4;
/// How much more a given direction weighs than its neighbours, in the linear first guess.
const PIN: f64 = 1e4;

/// Why there is no orientation field.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum OrientationError {
    /// A direction is given at a vertex that the mesh lacks.
    #[error("a direction is given at vertex {0}, which the mesh does not have")]
    NoSuchVertex(usize),
    /// The direction at this vertex has no part along the surface.
    #[error("the direction at vertex {0} is zero or normal to the surface; give one along it")]
    NotTangent(usize),
    /// No direction is given on the piece that has this vertex.
    #[error("the piece of the mesh with vertex {0} has no direction; give one on each piece")]
    Unreached(usize),
    /// The mesh is too degenerate to solve on.
    #[error(transparent)]
    Solve(#[from] SolveError),
}

/// A neighbour, the edge's weight, and the turn that carries the neighbour's directions here.
type Link = (usize, f64, Rotation2<f64>);

/// A unit tangent at each vertex, which follows the `given` directions at their vertices and turns
/// as little as it can between them: it minimizes the sum over edges of (1 - cos turn) / length.
///
/// # Errors
/// If a direction is not along the surface, or a piece of the mesh has none.
pub fn orientation_field(
    mesh: &TriMesh,
    given: &[(usize, Vector3<f64>)],
) -> Result<Vec<Vector3<f64>>, OrientationError> {
    let (normals, graph) = (mesh.vertex_normals(), EdgeGraph::new(mesh));
    let basis = |normal: &Vector3<f64>| {
        let x = perpendicular(normal, &Vector3::x());
        [x, normal.cross(&x)]
    };
    let bases: Vec<_> = normals.iter().map(basis).collect();
    let flat = |at: usize, v: &Vector3<f64>| Vector2::new(bases[at][0].dot(v), bases[at][1].dot(v));
    let mut pinned = vec![None; normals.len()];
    for (vertex, direction) in given {
        let pin = pinned.get_mut(*vertex).ok_or(OrientationError::NoSuchVertex(*vertex))?;
        let tangent = flat(*vertex, direction).try_normalize(1e-6 * direction.norm());
        *pin =
            Some(tangent.filter(|t| t.x.is_finite()).ok_or(OrientationError::NotTangent(*vertex))?);
    }
    let reach = graph.distances(given.iter().map(|pin| pin.0), f64::INFINITY);
    if let Some(&vertex) = mesh.triangles().iter().flatten().find(|&&v| reach[v].is_infinite()) {
        return Err(OrientationError::Unreached(vertex));
    }

    let unit = mesh.mean_edge_length();
    let link = |here: usize, there: usize| -> Link {
        // A direction is carried over by keeping its angle to the edge.
        let edge = mesh.vertices()[there] - mesh.vertices()[here];
        let [to, from] = [here, there].map(|end| flat(end, &edge)).map(|v| v.y.atan2(v.x));
        (there, unit / edge.norm().max(1e-3 * unit), Rotation2::new(to - from))
    };
    let links =
        (0..normals.len()).map(|v| graph.neighbours(v).map(|other| link(v, other)).collect());
    let links: Vec<Vec<Link>> = links.collect();
    let mut field = relaxed(&links, &pinned)?;
    descend(&mut field, &links, &pinned);
    Ok(field.iter().zip(&bases).map(|(v, [x, y])| v.x * x + v.y * y).collect())
}

/// The minimum when vectors may have any length, which is a linear problem, normalized.
fn relaxed(
    links: &[Vec<Link>],
    pinned: &[Option<Vector2<f64>>],
) -> Result<Vec<Vector2<f64>>, SolveError> {
    let (mut entries, mut side) = (Vec::new(), Vec::new());
    for (here, (links, pin)) in links.iter().zip(pinned).enumerate() {
        let total = links.iter().map(|link| link.1).sum::<f64>().max(1e-9);
        let hold = total * if pin.is_some() { PIN } else { 0.0 };
        for row in 0..2 {
            entries.push((2 * here + row, 2 * here + row, total + hold));
            side.push(hold * pin.unwrap_or_default()[row]);
            for &(there, weight, turn) in links.iter().filter(|link| link.0 < here) {
                entries.extend(
                    [0, 1].map(|k| (2 * here + row, 2 * there + k, -weight * turn[(row, k)])),
                );
            }
        }
    }
    Cholesky::new(&SymmetricMatrix::from_triplets(side.len(), &entries)?)?
        .solve_in_place(&mut side)?;
    let free =
        side.chunks(2).map(|v| Vector2::new(v[0], v[1]).try_normalize(0.0).unwrap_or(Vector2::x()));
    Ok(free.zip(pinned).map(|(free, pin)| pin.unwrap_or(free)).collect())
}

/// Gives each free vertex in turn the unit vector of least energy.
fn descend(field: &mut [Vector2<f64>], links: &[Vec<Link>], pinned: &[Option<Vector2<f64>>]) {
    for _ in 0..MAX_SWEEPS {
        let mut change = 0.0_f64;
        for here in (0..field.len()).filter(|&v| pinned[v].is_none()) {
            let pull: Vector2<f64> =
                links[here].iter().map(|&(there, w, turn)| w * (turn * field[there])).sum();
            let best = pull.try_normalize(0.0).unwrap_or(field[here]);
            change = change.max((best - field[here]).norm());
            field[here] = best;
        }
        if change < SETTLED {
            break;
        }
    }
}
