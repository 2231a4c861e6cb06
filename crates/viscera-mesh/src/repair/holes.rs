//! Closing holes: a triangulation of least weight, refined to the size of the rim's edges and
//! relaxed to a membrane. This follows Liepa (2003), without his dihedral weight and his fairing.

use nalgebra::{Point3, Vector3};

use super::RepairReport;
use crate::dynamic_mesh::DynamicMesh;
use crate::dynamic_mesh::{LONG, SHORT};
use crate::{Topology, TriMesh, triangle};

/// The search for the best triangulation is cubic, so a longer rim is first cut in two.
const MAX_SEARCHED_RIM: usize = 100;
/// A patch has at most about this many triangles inside, however fine its rim is.
const MAX_PATCH_TRIANGLES: f64 = 4000.0;
const REFINEMENT_ROUNDS: usize = 12;
const RELAXATIONS_PER_ROUND: usize = 4;

/// Appends a patch for each boundary loop of a manifold mesh.
pub(super) fn fill(mesh: TriMesh, report: &mut RepairReport) -> TriMesh {
    let topology = Topology::new(&mesh);
    let (mut points, mut triangles) = mesh.into_parts();
    for boundary in topology.boundary_loops() {
        let rim: Vec<_> = boundary.iter().rev().map(|&side| topology.origin(side)).collect();
        let hole = Hole {
            rim: &rim,
            points: rim.iter().map(|&v| points[v]).collect(),
            topology: &topology,
        };
        let is_lone_triangle = boundary.iter().all(|side| side / 3 == boundary[0] / 3);
        let patch = if is_lone_triangle { hole.fan() } else { hole.refine(&hole.span()) };
        let offset = points.len() - rim.len();
        points.extend(&patch.vertices()[rim.len()..]);
        let global = |vertex: usize| rim.get(vertex).copied().unwrap_or(offset + vertex);
        triangles.extend(patch.triangles().iter().map(|triangle| triangle.map(global)));
        report.filled_holes += 1;
    }
    TriMesh::from_valid(points, triangles)
}

/// A patch is a mesh of its own, whose first vertices are those of the rim.
struct Hole<'a> {
    rim: &'a [usize],
    points: Vec<Point3<f64>>,
    topology: &'a Topology,
}

impl Hole<'_> {
    fn fan(&self) -> TriMesh {
        let len = self.rim.len();
        let centre =
            self.points.iter().map(|point| point.coords).sum::<Vector3<f64>>() / len as f64;
        let points = self.points.iter().copied().chain([centre.into()]).collect();
        TriMesh::from_valid(points, (0..len).map(|k| [k, (k + 1) % len, len]).collect())
    }

    fn span(&self) -> TriMesh {
        let (mut pending, mut triangles) =
            (vec![(0..self.rim.len()).collect::<Vec<_>>()], Vec::new());
        while let Some(polygon) = pending.pop() {
            if polygon.len() <= MAX_SEARCHED_RIM {
                self.triangulate(&polygon, &mut triangles);
            } else {
                let [from, to] = self.waist(&polygon);
                pending.push(polygon[from..=to].to_vec());
                pending.push([&polygon[to..], &polygon[..=from]].concat());
            }
        }
        TriMesh::from_valid(self.points.clone(), triangles)
    }

    /// The shortest of some chords that leave at least a quarter of the polygon on either side, and
    /// if possible one that stays inside it as seen along its normal.
    fn waist(&self, polygon: &[usize]) -> [usize; 2] {
        let (len, stride) = (polygon.len(), polygon.len() / 32);
        let point = |k: usize| self.points[polygon[k % len]];
        let mut chords: Vec<_> = (0..len)
            .step_by(stride)
            .flat_map(|from| {
                (from + len / 4..len.min(from + 3 * len / 4))
                    .step_by(stride)
                    .map(move |to| [from, to])
            })
            .collect();
        let length = |[from, to]: [usize; 2]| (point(from) - point(to)).norm();
        chords.sort_by(|&a, &b| length(a).total_cmp(&length(b)));

        let area = |corners: [usize; 3]| triangle::area_vector(&corners.map(point));
        let normal: Vector3<f64> = (1..len).map(|k| area([0, k, k + 1])).sum();
        let turn = |corners| area(corners).dot(&normal);
        let is_inside = |&[from, to]: &[usize; 2]| {
            let crosses = |k: usize| {
                turn([from, to, k]) * turn([from, to, k + 1]) < 0.0
                    && turn([k, k + 1, from]) * turn([k, k + 1, to]) < 0.0
            };
            let encloses = |from: usize, to: usize| {
                (from..to).map(|k| turn([from, k, k + 1])).sum::<f64>() > 0.0
            };
            !(0..len).any(crosses) && encloses(from, to) && encloses(to, from + len)
        };
        chords.iter().copied().find(is_inside).unwrap_or(chords[0])
    }

    /// Dynamic programming over the spans of the polygon (Barequet and Sharir 1995).
    fn triangulate(&self, polygon: &[usize], triangles: &mut Vec<[usize; 3]>) {
        let len = polygon.len();
        let weight = |corners: [usize; 3]| {
            let corners = corners.map(|k| self.points[polygon[k]]);
            // In a flat hole all areas sum alike; the edges then decide, against slivers.
            let [a, b, c] = corners;
            let edges = (b - a).norm_squared() + (c - b).norm_squared() + (a - c).norm_squared();
            triangle::area_vector(&corners).norm() + 1e-5 * edges
        };
        let mut best = vec![(0.0, 0); len * len];
        for width in 2..len {
            for from in 0..len - width {
                let to = from + width;
                let total = |k: usize| {
                    best[from * len + k].0 + best[k * len + to].0 + weight([from, k, to])
                };
                let options = (from + 1..to).map(|k| (total(k), k));
                best[from * len + to] =
                    options.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
            }
        }
        let mut pending = vec![[0, len - 1]];
        while let Some([from, to]) = pending.pop() {
            if to > from + 1 {
                let middle = best[from * len + to].1;
                triangles.push([from, middle, to].map(|k| polygon[k]));
                pending.extend([[from, middle], [middle, to]]);
            }
        }
    }

    fn refine(&self, spanned: &TriMesh) -> TriMesh {
        let len = self.rim.len();
        let perimeter: f64 =
            (0..len).map(|k| (self.points[k] - self.points[(k + 1) % len]).norm()).sum();
        let length =
            (perimeter / len as f64).max((2.0 * spanned.area() / MAX_PATCH_TRIANGLES).sqrt());
        let mut patch = DynamicMesh::new(spanned);
        (0..len).for_each(|vertex| patch.set_edge_length(vertex, length));
        self.split_chords(&mut patch, |a, b| {
            (self.points[a] - self.points[b]).norm() > LONG * length
        });
        for _ in 0..if patch.id_count() > len { REFINEMENT_ROUNDS } else { 0 } {
            patch.flip_for_shape();
            patch.split_longer_than(LONG);
            patch.collapse_shorter_than(SHORT, LONG);
            let inner: Vec<_> = patch.vertices().skip(len).collect();
            for &vertex in inner.iter().cycle().take(RELAXATIONS_PER_ROUND * inner.len()) {
                let around = patch.neighbours(vertex).map(|n| patch.position(n).coords);
                let centre = around.clone().sum::<Vector3<f64>>() / around.count() as f64;
                if patch.editor.collapse_keeps_normals([vertex; 2], &centre.into(), 0.0) {
                    patch.set_position(vertex, centre.into());
                }
            }
        }
        // A chord that is an edge of the mesh already would get four triangles.
        self.split_chords(&mut patch, |a, b| {
            self.topology.neighbours(self.rim[a]).any(|n| n == self.rim[b])
        });
        patch.to_mesh().0
    }

    fn split_chords(&self, patch: &mut DynamicMesh, chosen: impl Fn(usize, usize) -> bool) {
        let is_chord =
            |&[a, b]: &[usize; 2]| b < self.rim.len() && patch.editor.apexes(a, b).is_some();
        for [a, b] in patch.editor.edges().filter(is_chord).collect::<Vec<_>>() {
            if chosen(a, b) {
                patch.split(a, b);
            }
        }
    }
}
