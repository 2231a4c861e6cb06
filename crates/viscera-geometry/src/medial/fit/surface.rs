//! From a mesh as it comes to one outer surface with a function that runs from end to end.

use viscera_core::internal::DisjointSets;
use viscera_core::internal::parallel::*;
use viscera_mesh::{RepairError, RepairOptions, Subdivision, Topology, TriMesh, repair, subdivide};

use super::FitError;
use crate::cavity::Sight;
use crate::geodesic::EdgeGraph;
use crate::medial::Figure;
use crate::medial::laplacian::{harmonic_through, highest, slowest_mode};

/// A coarser mesh is subdivided, so that a smooth function on it has smooth contours.
const MIN_TRIANGLES: usize = 1500;
/// A hole opens an end if it is within this share of the range of the lengthwise function.
const END_ZONE: f64 = 0.1;
/// An organ is hollow if this share of its area lines a cavity.
const HOLLOW_SHARE: f64 = 0.2;

/// The largest piece of `mesh`, without the lining if it is the wall of a hollow organ.
pub(super) fn outer_surface(mesh: &TriMesh) -> Result<TriMesh, FitError> {
    let piece = facing_out(main_piece(mesh)?);
    let sight = Sight::new(&piece);
    if sight.lining_share() < HOLLOW_SHARE {
        return Ok(piece);
    }
    let is_outer = |&t: &usize| {
        !sight.is_lining(&piece.point_at(t, [1.0 / 3.0; 3]), &piece.triangle_normal(t))
    };
    let outer: Vec<usize> = (0..piece.triangles().len()).into_par_iter().filter(is_outer).collect();
    main_piece(&piece.submesh(&outer))
}

/// The largest piece once repaired, subdivided if it is coarse.
fn main_piece(mesh: &TriMesh) -> Result<TriMesh, FitError> {
    let (mesh, _) = repair(mesh, &RepairOptions::default())?;
    let mut piece = mesh.largest_piece().ok_or(RepairError::NoSurface)?;
    while piece.triangles().len() < MIN_TRIANGLES {
        piece = subdivide(&piece, Subdivision::Midpoint);
    }
    Ok(piece)
}

/// The surface facing outwards, a function on it from 0 at one end to 1 at the other, and whether
/// those ends are open. Other holes are filled.
pub(super) fn lengthwise(
    mut mesh: TriMesh,
    figure: Option<Figure>,
) -> Result<(TriMesh, Vec<f64>, bool), FitError> {
    let topology = Topology::new(&mesh);
    let rim = |edges: &Vec<usize>| edges.iter().map(|&edge| topology.origin(edge)).collect();
    let holes: Vec<Vec<usize>> = topology.boundary_loops().iter().map(rim).collect();
    if let ([a, b], None | Some(Figure::OpenTube)) = (&holes[..], figure) {
        let mode = slowest_mode(&mesh)?;
        let level = |hole: &[usize]| hole.iter().map(|&v| mode[v]).sum::<f64>() / hole.len() as f64;
        if figure.is_some() || (level(a) - level(b)).abs() > 1.0 - 2.0 * END_ZONE {
            let mut given = vec![None; mode.len()];
            a.iter().for_each(|&v| given[v] = Some(0.0));
            b.iter().for_each(|&v| given[v] = Some(1.0));
            let values = harmonic_through(&mesh, &given)?;
            return Ok((facing_out(mesh), values, true));
        }
    }
    if figure == Some(Figure::OpenTube) {
        return Err(FitError::NotOpen);
    }
    if !holes.is_empty() {
        let mut filling = RepairOptions::default();
        filling.fill_holes = true;
        mesh = main_piece(&repair(&mesh, &filling)?.0)?;
    }
    // The eigenfunction is about a cosine of the length.
    let straighten =
        |value: &f64| (1.0 - 2.0 * value).clamp(-1.0, 1.0).acos() / std::f64::consts::PI;
    let values = slowest_mode(&mesh)?.iter().map(straighten).collect();
    Ok((facing_out(mesh), values, false))
}

/// The share of the area in the largest branch. One that leaves at a right angle lies within a
/// single contour of `lengthwise`, but shows in the distance from either end.
pub(super) fn largest_branch(mesh: &TriMesh, lengthwise: &[f64]) -> f64 {
    let (graph, topology) = (EdgeGraph::new(mesh), Topology::new(mesh));
    let from_end = |sign: f64| {
        let end = highest(&lengthwise.iter().map(|value| sign * value).collect::<Vec<_>>());
        let distances = graph.distances([end], f64::INFINITY);
        let longest = distances[highest(&distances)];
        second_piece(
            mesh,
            &topology,
            &distances.iter().map(|distance| distance / longest).collect::<Vec<_>>(),
        )
    };
    second_piece(mesh, &topology, lengthwise).max(from_end(-1.0).min(from_end(1.0)))
}

/// The share of the area in the second largest piece on one side of a contour, at its greatest.
fn second_piece(mesh: &TriMesh, topology: &Topology, values: &[f64]) -> f64 {
    const CONTOURS: usize = 24;
    let count = mesh.triangles().len();
    let mut largest = 0.0_f64;
    for start in [0.0, 1.0] {
        // The pieces grow and join as the contour moves away from one end.
        let mut bands = vec![Vec::new(); CONTOURS];
        for (triangle, corners) in mesh.triangles().iter().enumerate() {
            let nearest = corners.iter().map(|&v| (values[v] - start).abs()).fold(1.0, f64::min);
            bands[((nearest * CONTOURS as f64) as usize).min(CONTOURS - 1)].push(triangle);
        }
        let (mut pieces, mut areas) = (DisjointSets::new(count), vec![None; count]);
        let mut names = Vec::new();
        for band in &bands[..CONTOURS - 1] {
            for &triangle in band {
                let mut area = mesh.triangle_area(triangle);
                for twin in (0..3).filter_map(|k| topology.twin(3 * triangle + k)) {
                    if let Some(joined) = areas[pieces.find(twin / 3)].take() {
                        area += joined;
                        pieces.merge(twin / 3, triangle);
                    }
                }
                areas[pieces.find(triangle)] = Some(area);
            }
            names.extend(band);
            names.retain(|&name: &usize| areas[name].is_some());
            let mut greatest = 0.0_f64;
            for area in names.iter().filter_map(|&name| areas[name]) {
                (largest, greatest) = (largest.max(area.min(greatest)), greatest.max(area));
            }
        }
    }
    largest / mesh.area()
}

/// Turns the mesh over if it faces inwards. It may have holes.
pub(in crate::medial) fn facing_out(mesh: TriMesh) -> TriMesh {
    let centre = mesh.bounds().centre();
    let cone = |t: usize| mesh.area_vector(t).dot(&(mesh.corners(t)[0] - centre));
    if (0..mesh.triangles().len()).map(cone).sum::<f64>() < 0.0 { mesh.flipped() } else { mesh }
}
