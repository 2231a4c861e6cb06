//! Reconnecting the nodes around a poor tetrahedron: edge removal (Shewchuk 2002) and the 2-3 flip.

use super::Optimizer;
use crate::SurfaceIndex;
use crate::tet_mesh::FACES;
use crate::tetrahedralize::shape::edges_of;
use crate::tetrahedralize::tet_editor::{OUTSIDE, Ring};
use crate::triangle::{self, sides};

/// A longer ring hardly ever has a better triangulation.
const MAX_POLYGON: usize = 7;
/// A flip of an edge of the boundary or a border may take it this much further off, over its length.
const FLIP_ERROR: f64 = 0.04;

impl Optimizer<'_> {
    /// Tries to replace each tetrahedron more distorted than `poor` whose last stirred node is `node`.
    pub(super) fn flip_around(&mut self, node: usize, poor: f64) {
        let is_own = |face: &[usize; 3]| face.iter().all(|&n| !self.nodes[n].is_stirred);
        let tets = self.mesh.solid_link(node).filter(is_own).map(|[b, c, d]| [node, b, c, d]);
        let poor: Vec<_> = tets.filter(|&tet| self.mesh.distortion(tet) > poor).collect();
        for tet @ [a, b, c, d] in poor {
            if self.mesh.across([a, b, c]).any(|(_, apex)| apex == d) {
                let _ = edges_of(tet).into_iter().any(|edge| self.remove_edge(edge))
                    || (0..4).any(|k| self.remove_face(FACES[k].map(|i| tet[i]), tet[k]));
            }
        }
    }

    /// Replaces the tetrahedra around an edge by two cones over the best triangulation of its ring.
    fn remove_edge(&mut self, [a, b]: [usize; 2]) -> bool {
        let Some(ring) = self.mesh.ring(a, b) else { return false };
        let polygon = ring.nodes().strip_suffix(&[OUTSIDE]).unwrap_or(ring.nodes());
        let (len, is_on_boundary) = (polygon.len(), polygon.len() < ring.nodes().len());
        if len > MAX_POLYGON {
            return false;
        }
        let solid = 0..len - usize::from(is_on_boundary);
        let old = solid.clone().map(|k| [a, b, polygon[k], polygon[(k + 1) % len]]);
        let limit = 0.999 * old.map(|tet| self.mesh.distortion(tet)).fold(0.0, f64::max);
        let zone = self.mesh.zone(ring.tets()[0]);
        if ring.tets()[solid].iter().any(|&tet| self.mesh.zone(tet) != zone) {
            return !is_on_boundary && self.flip_border([a, b], &ring, limit);
        }
        let Some(mut triangles) = self.best_triangulation([a, b], polygon, limit) else {
            return false;
        };
        let (first, last) = (polygon[0], polygon[len - 1]);
        if is_on_boundary {
            let is_taken = if len == 2 {
                self.mesh.boundary_fan(first).any(|far| far.contains(&last))
            } else {
                self.mesh.are_neighbours(first, last)
            };
            if is_taken || !self.may_flip(self.solid.skin(), [a, b], [first, last]) {
                return false;
            }
            triangles.push([first, last, OUTSIDE]);
        }
        self.replace_ring([a, b], &ring, [first, last], &[(triangles, zone)])
    }

    /// Removes an inner edge between two zones, which then meet along the other diagonal.
    fn flip_border(&mut self, edge: [usize; 2], ring: &Ring, limit: f64) -> bool {
        let len = ring.nodes().len();
        let zone = |k: usize| self.mesh.zone(ring.tets()[k % len]);
        let changes: Vec<_> = (0..len).filter(|&k| zone(k + len - 1) != zone(k)).collect();
        let [from, to] = changes[..] else { return false };
        let side = |from: usize, to: usize| {
            let polygon: Vec<_> = (from..=to).map(|k| ring.nodes()[k % len]).collect();
            Some((self.best_triangulation(edge, &polygon, limit)?, zone(from)))
        };
        let (Some(first), Some(second)) = (side(from, to), side(to, from + len)) else {
            return false;
        };
        let diagonal @ [c, d] = [ring.nodes()[from], ring.nodes()[to]];
        let is_new = !first.0.is_empty() && !second.0.is_empty();
        !(is_new && self.mesh.are_neighbours(c, d))
            && self.may_flip(self.borders[first.1.max(second.1)].surface(), edge, diagonal)
            && self.replace_ring(edge, ring, diagonal, &[first, second])
    }

    /// Puts two cones over each triangle, in its zone, in place of the tetrahedra around an edge,
    /// unless an edge or a face would then exist twice. The caller answers for the edge `checked`.
    fn replace_ring(
        &mut self,
        [a, b]: [usize; 2],
        ring: &Ring,
        checked: [usize; 2],
        zoned: &[(Vec<[usize; 3]>, usize)],
    ) -> bool {
        // Where the mesh overlaps itself, the face that a ring of three would become may exist.
        if let [c, d, e] | [c, d, e, OUTSIDE] = *ring.nodes()
            && e != OUTSIDE
            && self.mesh.across([c, d, e]).next().is_some()
        {
            return false;
        }
        // A chord that is an edge already, as where the boundary touches itself, cannot be added.
        let mut triangles = zoned.iter().flat_map(|(triangles, _)| triangles);
        if triangles.any(|&[c, _, d]| {
            d != OUTSIDE && checked != [c, d] && checked != [d, c] && self.mesh.are_neighbours(c, d)
        }) {
            return false;
        }
        ring.tets().iter().for_each(|&tet| self.mesh.remove(tet));
        for (triangles, zone) in zoned {
            for &[c, d, e] in triangles {
                self.mesh.add([c, d, e, b], *zone);
                self.mesh.add([e, d, c, a], *zone);
            }
        }
        true
    }

    /// The triangulation whose worst tetrahedron is best (Klincsek 1980), if that is under `limit`.
    fn best_triangulation(
        &self,
        [a, b]: [usize; 2],
        polygon: &[usize],
        limit: f64,
    ) -> Option<Vec<[usize; 3]>> {
        let len = polygon.len();
        let mut best = [[(0.0_f64, 0); MAX_POLYGON]; MAX_POLYGON];
        for width in 2..len {
            for from in 0..len - width {
                let to = from + width;
                best[from][to].0 = limit;
                for k in from + 1..to {
                    let [c, d, e] = [from, k, to].map(|k| polygon[k]);
                    let mut worst = best[from][k].0.max(best[k][to].0);
                    for tet in [[c, d, e, b], [e, d, c, a]] {
                        if worst < best[from][to].0 {
                            worst = worst.max(self.mesh.distortion(tet));
                        }
                    }
                    if worst < best[from][to].0 {
                        best[from][to] = (worst, k);
                    }
                }
            }
        }
        if best[0][len - 1].0 >= limit {
            return None;
        }
        let (mut triangles, mut spans) = (Vec::new(), vec![[0, len - 1]]);
        while let Some([from, to]) = spans.pop() {
            if to > from + 1 {
                let k = best[from][to].1;
                triangles.push([from, k, to].map(|k| polygon[k]));
                spans.extend([[from, k], [k, to]]);
            }
        }
        Some(triangles)
    }

    /// Whether two faces stay unfolded, and near `surface`, with the edge `c d` for `a b`.
    fn may_flip(&self, surface: &SurfaceIndex, [a, b]: [usize; 2], [c, d]: [usize; 2]) -> bool {
        let normal = |face| triangle::area_vector(&self.mesh.corners(face));
        let (outward, new) =
            (normal([a, b, d]) + normal([b, a, c]), [normal([d, c, b]), normal([c, d, a])]);
        if new.iter().any(|new| new.dot(&outward) <= 0.0) {
            return false;
        }
        let stiffness =
            [a, b, c, d].map(|node| self.nodes[node].stiffness).into_iter().fold(1.0, f64::min);
        self.distance_to(surface, [c, d])
            <= self.distance_to(surface, [a, b]) + FLIP_ERROR * self.length([a, b]) / stiffness
    }

    /// Replaces the two tetrahedra on `face`, which is wound away from `apex`, by three.
    fn remove_face(&mut self, face @ [a, b, c]: [usize; 3], apex: usize) -> bool {
        let Some((_, beyond)) =
            self.mesh.across(face).find(|&(_, node)| node != apex && node != OUTSIDE)
        else {
            return false;
        };
        let before =
            self.mesh.distortion([apex, a, b, c]).max(self.mesh.distortion([a, b, c, beyond]));
        let new = sides(face).map(|[p, q]| [apex, beyond, p, q]);
        if new.iter().any(|&tet| self.mesh.distortion(tet) >= 0.999 * before)
            || self.mesh.are_neighbours(apex, beyond)
        {
            return false;
        }
        let old: Vec<_> = self.mesh.across(face).map(|(tet, _)| tet).collect();
        let zone = self.mesh.zone(old[0]);
        if old.iter().any(|&tet| self.mesh.zone(tet) != zone) {
            return false;
        }
        old.into_iter().for_each(|tet| self.mesh.remove(tet));
        new.into_iter().for_each(|tet| self.mesh.add(tet, zone));
        true
    }
}
