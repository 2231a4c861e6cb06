//! Cuts a hole under each foot of a band, and stitches the band's outermost rings to the rims.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::Vector2;
use viscera_mesh::Topology;

use super::band::Band;
use crate::pathology::patch::Graft;
use crate::pathology::wall::Wall;

/// A hole takes in the vertices within this many of their edge lengths of the foot.
const SEAM: f64 = 0.35;

/// The organ with `band` joined to it.
pub(super) fn into_walls(wall: &Wall, band: &Band) -> Option<Graft> {
    let (topology, first) = (Topology::new(wall.mesh), wall.mesh.vertices().len());
    let vertices = [wall.mesh.vertices(), &band.vertices].concat();
    let mut new: Vec<[usize; 3]> = band.triangles().map(|it| it.map(|own| first + own)).collect();
    let mut removed = BTreeSet::new();
    for end in 0..2 {
        let hole = hole(wall, &topology, band, end)?;
        // Seen from the cavity, the rings run clockwise on the second wall.
        let (ring, mirror): (Vec<usize>, f64) = match end {
            0 => ((first..first + band.around()).collect(), 1.0),
            _ => ((vertices.len() - band.around()..vertices.len()).rev().collect(), -1.0),
        };
        let seen = |vertex: usize| {
            band.across(&vertices[vertex]).component_mul(&Vector2::new(1.0, mirror))
        };
        new.extend(seam(&rim(&topology, &hole)?, &ring, seen)?);
        removed.extend(hole);
    }
    let base = wall.vertex(&wall.foot(&band.feet()[0]));
    let weights =
        (0..vertices.len()).map(|it| it.checked_sub(first).map_or(0.0, |own| band.weight(own)));
    let origins = (0..first).chain(band.vertices.iter().map(|_| base));
    let (weights, origins): (Vec<f64>, Vec<usize>) = (weights.collect(), origins.collect());
    Graft::new(wall, vertices, |triangle| removed.contains(&triangle), new, &weights, &origins)
}

/// The triangles under one `end` of the band, unless a tumour has any of them.
fn hole(wall: &Wall, topology: &Topology, band: &Band, end: usize) -> Option<BTreeSet<usize>> {
    let (section, foot) = &band.ends[end];
    let towards_band = band.span.middle - foot.position;
    let is_covered = |&vertex: &usize| {
        let distance = section.distance(&band.across(&wall.mesh.vertices()[vertex]));
        distance < SEAM * wall.edge_lengths[vertex] && wall.normals[vertex].dot(&towards_band) > 0.0
    };
    let mut front = vec![wall.vertex(&wall.foot(&foot.position))];
    let mut covered = BTreeSet::from([front[0]]);
    while let Some(vertex) = front.pop() {
        front.extend(
            wall.graph.neighbours(vertex).filter(is_covered).filter(|&it| covered.insert(it)),
        );
    }
    let triangles =
        covered.iter().flat_map(|&vertex| topology.outgoing(vertex)).map(|edge| edge / 3);
    covered.iter().all(|&vertex| wall.tumour_distances[vertex] > 0.0).then(|| triangles.collect())
}

/// The vertices around `hole`, anticlockwise, if they form one simple loop.
fn rim(topology: &Topology, hole: &BTreeSet<usize>) -> Option<Vec<usize>> {
    let mut next = BTreeMap::new();
    for edge in hole.iter().flat_map(|triangle| 3 * triangle..3 * triangle + 3) {
        if !hole.contains(&(topology.twin(edge)? / 3))
            && next.insert(topology.origin(edge), topology.target(edge)).is_some()
        {
            return None;
        }
    }
    let start = *next.keys().next()?;
    let rim: Vec<usize> =
        std::iter::successors(next.remove(&start), |at| next.remove(at)).collect();
    next.is_empty().then_some(rim)
}

/// The triangles between two anticlockwise loops, whose vertices are `seen` in a plane. Each takes the shorter of the
/// two diagonals that it can without turning over.
fn seam(
    outer: &[usize],
    inner: &[usize],
    seen: impl Fn(usize) -> Vector2<f64>,
) -> Option<Vec<[usize; 3]>> {
    let length = |a: usize, b: usize| (seen(a) - seen(b)).norm();
    let start = (0..inner.len())
        .min_by(|&a, &b| length(outer[0], inner[a]).total_cmp(&length(outer[0], inner[b])))?;
    let (on_outer, on_inner) =
        (|i| outer[i % outer.len()], |j: usize| inner[(start + j) % inner.len()]);
    let is_upright = |[a, b, c]: [usize; 3]| (seen(b) - seen(a)).perp(&(seen(c) - seen(a))) > 0.0;
    let (mut i, mut j, mut triangles) = (0, 0, Vec::new());
    while i < outer.len() || j < inner.len() {
        let along_outer = [on_outer(i), on_outer(i + 1), on_inner(j)];
        let along_inner = [on_outer(i), on_inner(j + 1), on_inner(j)];
        let is_outer = match (
            i < outer.len() && is_upright(along_outer),
            j < inner.len() && is_upright(along_inner),
        ) {
            (false, false) => return None,
            (true, true) => {
                length(on_outer(i + 1), on_inner(j)) < length(on_outer(i), on_inner(j + 1))
            }
            (is_outer, _) => is_outer,
        };
        triangles.push(if is_outer { along_outer } else { along_inner });
        *(if is_outer { &mut i } else { &mut j }) += 1;
    }
    Some(triangles)
}
