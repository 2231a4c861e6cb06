//! Finding where a surface passes through itself.

use nalgebra::Point3;
use viscera_core::internal::parallel::*;

use crate::bvh::Bvh;
use crate::predicates::{orientation, orientation_along};
use crate::triangle::Corners;
use crate::{Bounds, TriMesh};

/// The pairs of triangles that cross, overlap or touch anywhere but in the corners and the edge
/// that they share, in ascending order. Corners at the same position count as shared, so the mesh
/// need not be welded. Every decision is exact. Triangles with no area are passed over.
pub fn self_intersections(mesh: &TriMesh) -> Vec<[usize; 2]> {
    let bvh = Bvh::new(mesh.vertices(), mesh.triangles());
    let pairs_of = |first: usize| {
        let corners = mesh.corners(first);
        let Bounds { min: low, max: high } = Bounds::of(&corners);
        let mut pairs = Vec::new();
        bvh.overlapping(&low, &high, |slot| {
            let second = bvh.item(slot);
            if second > first {
                let other = mesh.corners(second);
                let Bounds { min: from, max: to } = Bounds::of(&other);
                if from <= high && low <= to && triangles_intersect(&corners, &other) {
                    pairs.push([first, second]);
                }
            }
        });
        pairs.sort_unstable();
        pairs
    };
    (0..mesh.triangles().len()).into_par_iter().flat_map_iter(pairs_of).collect()
}

fn triangles_intersect(first: &Corners, second: &Corners) -> bool {
    let (Some(first), Some(second)) = (Facet::new(first), Facet::new(second)) else {
        return false;
    };
    let shared = |facet: &Facet, other: &Facet| facet.corners.map(|p| other.corners.contains(&p));
    let (in_second, in_first) = (shared(&first, &second), shared(&second, &first));
    let place =
        |shared: [bool; 3], value: bool| shared.iter().position(|&s| s == value).unwrap_or(0);
    match in_second.iter().filter(|&&shared| shared).count() {
        0 => (0..3).any(|k| first.meets(second.opposite(k)) || second.meets(first.opposite(k))),
        // What they have in common is convex, so if it is more than the corner it reaches the far
        // edge of one of them.
        1 => {
            first.meets(second.opposite(place(in_first, true)))
                || second.meets(first.opposite(place(in_second, true)))
        }
        2 => {
            let own = place(in_second, false);
            let ([a, b], c) = (first.opposite(own), &first.corners[own]);
            let d = &second.corners[place(in_first, false)];
            first.turn(a, b, c) == first.turn(a, b, d) && orientation(a, b, c, d) == 0
        }
        _ => true,
    }
}

/// A triangle with an area, and an axis along which it keeps one.
struct Facet<'a> {
    corners: &'a Corners,
    axis: usize,
}

impl<'a> Facet<'a> {
    fn new(corners: &'a Corners) -> Option<Self> {
        let [a, b, c] = corners;
        let axis = (0..3).find(|&axis| orientation_along(axis, a, b, c) != 0)?;
        Some(Self { corners, axis })
    }

    fn opposite(&self, corner: usize) -> [&'a Point3<f64>; 2] {
        [&self.corners[(corner + 1) % 3], &self.corners[(corner + 2) % 3]]
    }

    fn turn(&self, a: &Point3<f64>, b: &Point3<f64>, c: &Point3<f64>) -> i8 {
        orientation_along(self.axis, a, b, c)
    }

    /// Whether the closed segment has a point in the closed triangle.
    fn meets(&self, [p, q]: [&Point3<f64>; 2]) -> bool {
        let [a, b, c] = self.corners;
        let (side_p, side_q) = (orientation(a, b, c, p), orientation(a, b, c, q));
        let edges = [[a, b], [b, c], [c, a]];
        if side_p != side_q {
            let turns = edges.map(|[from, to]| orientation(p, q, from, to));
            return !(turns.contains(&1) && turns.contains(&-1));
        }
        if side_p != 0 {
            return false;
        }
        // In one plane, two convex sets are apart only if an edge of one of them separates them.
        let outside = -self.turn(a, b, c);
        let separates = |&[from, to]: &[&Point3<f64>; 2]| {
            self.turn(from, to, p) == outside && self.turn(from, to, q) == outside
        };
        let turns: i8 = [a, b, c].map(|corner| self.turn(p, q, corner)).iter().sum();
        turns.abs() != 3 && !edges.iter().any(separates)
    }
}
