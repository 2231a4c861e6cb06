//! A tetrahedral mesh that can be edited.
//!
//! Each boundary face is closed by a ghost tetrahedron whose fourth node is [`OUTSIDE`]. Every edge
//! then has a full ring of tetrahedra, and an edit at the boundary is an edit like any other.

use nalgebra::Point3;

use super::zones::BULK;
use super::{Draft, shape};
use crate::tet_mesh::FACES;
use crate::weld::drop_unused;

pub(super) const OUTSIDE: usize = u32::MAX as usize;
/// Edges with more tetrahedra around them are left alone.
pub(super) const MAX_RING: usize = 16;
const REMOVED: [u32; 4] = [u32::MAX; 4];

pub(super) struct TetEditor {
    pub(super) points: Vec<Point3<f64>>,
    tets: Vec<[u32; 4]>,
    /// The zone of each of `tets`. That of a ghost means nothing.
    zones: Vec<u32>,
    /// The places in `tets` that can be used again.
    vacant: Vec<u32>,
    /// The tetrahedra at each node, in no order.
    stars: Vec<Vec<Facing>>,
    solid_count: usize,
}

/// A tetrahedron as seen from one of its nodes: the opposite face, wound away from the node.
#[derive(Clone, Copy)]
struct Facing {
    tet: u32,
    face: [u32; 3],
}

impl Facing {
    #[inline(always)]
    fn has(&self, node: usize) -> bool {
        let ([a, b, c], node) = (self.face, node as u32);
        (a == node) | (b == node) | (c == node)
    }

    #[inline(always)]
    fn face(&self) -> [usize; 3] {
        [self.face[0] as usize, self.face[1] as usize, self.face[2] as usize]
    }
}

/// The nodes around an edge from `a` to `b`, anticlockwise as seen from `b`, and the tetrahedra
/// between them. If the edge is on the boundary, the last node is [`OUTSIDE`].
pub(super) struct Ring {
    nodes: [usize; MAX_RING],
    tets: [usize; MAX_RING],
    len: usize,
}

impl Ring {
    pub(super) fn nodes(&self) -> &[usize] {
        &self.nodes[..self.len]
    }

    pub(super) fn tets(&self) -> &[usize] {
        &self.tets[..self.len]
    }
}

/// A face between two zones, wound out of the later one.
#[derive(Clone, Copy)]
pub(super) struct BorderFace {
    pub(super) nodes: [usize; 3],
    pub(super) inner: usize,
    pub(super) outer: usize,
}

impl TetEditor {
    /// `zones` has the zone of each tetrahedron.
    pub(super) fn new(mut draft: Draft, zones: &[usize]) -> Self {
        let used = drop_unused(draft.nodes.len(), &mut draft.tets);
        let points: Vec<_> = used.into_iter().map(|node| draft.nodes[node]).collect();
        let stars = points.iter().map(|_| Vec::with_capacity(28)).collect();
        let mut editor = Self {
            points,
            tets: Vec::new(),
            zones: Vec::new(),
            vacant: Vec::new(),
            stars,
            solid_count: 0,
        };
        draft.tets.iter().zip(zones).for_each(|(&tet, &zone)| editor.add(tet, zone));
        let mut unmatched = Vec::new();
        for a in 0..editor.points.len() {
            for [b, c] in
                editor.solid_link(a).flat_map(crate::triangle::sides).filter(|&[b, c]| a < b.min(c))
            {
                match unmatched.iter().position(|&side| side == [c, b]) {
                    Some(place) => drop(unmatched.swap_remove(place)),
                    None => unmatched.push([b, c]),
                }
            }
            unmatched.drain(..).for_each(|[b, c]| editor.add([a, c, b, OUTSIDE], BULK));
        }
        editor
    }

    /// The mesh, and the zone of each tetrahedron.
    pub(super) fn into_draft(self) -> (Draft, Vec<usize>) {
        let (mut tets, zones): (Vec<_>, Vec<_>) = self.zoned_tets().unzip();
        let used = drop_unused(self.points.len(), &mut tets);
        let mut zoned: Vec<_> = tets.into_iter().zip(zones).collect();
        zoned.sort_unstable_by_key(|&(tet, _)| (tet.into_iter().min(), tet));
        let (tets, zones) = zoned.into_iter().unzip();
        (Draft { nodes: used.into_iter().map(|node| self.points[node]).collect(), tets }, zones)
    }

    pub(super) fn solid_count(&self) -> usize {
        self.solid_count
    }

    pub(super) fn solid_tets(&self) -> impl Iterator<Item = [usize; 4]> {
        self.zoned_tets().map(|(tet, _)| tet)
    }

    /// The solid tetrahedra, each with its zone.
    pub(super) fn zoned_tets(&self) -> impl Iterator<Item = ([usize; 4], usize)> {
        let zoned = self.tets.iter().zip(&self.zones);
        zoned
            .map(|(tet, &zone)| (tet.map(|node| node as usize), zone as usize))
            .filter(|(tet, _)| !tet.contains(&OUTSIDE))
    }

    pub(super) fn zone(&self, tet: usize) -> usize {
        self.zones[tet] as usize
    }

    /// The zone of the tetrahedron behind a face of the boundary.
    pub(super) fn zone_behind(&self, face: [usize; 3]) -> usize {
        self.across(face).find(|&(_, apex)| apex != OUTSIDE).map_or(BULK, |(tet, _)| self.zone(tet))
    }

    /// The faces between zones at `node`, each with that node first.
    pub(super) fn border_fan(&self, node: usize) -> Vec<BorderFace> {
        let solid = || self.stars[node].iter().filter(|facing| !facing.has(OUTSIDE));
        let zone = |facing: &Facing| self.zone(facing.tet as usize);
        let first = solid().map(zone).min().unwrap_or(BULK);
        let mut fan = Vec::new();
        for facing in solid().filter(|facing| zone(facing) > first) {
            for [b, c] in crate::triangle::sides(facing.face()) {
                let beyond =
                    |other: &&Facing| zone(other) < zone(facing) && other.has(b) & other.has(c);
                fan.extend(solid().find(beyond).map(|other| BorderFace {
                    nodes: [node, c, b],
                    inner: zone(facing),
                    outer: zone(other),
                }));
            }
        }
        fan
    }

    /// Every face between zones once.
    pub(super) fn border_faces(&self) -> impl Iterator<Item = BorderFace> {
        let faces = self.nodes().flat_map(|node| self.border_fan(node));
        faces.filter(|&BorderFace { nodes: [a, b, c], .. }| a < b.min(c))
    }

    /// The nodes that are part of the mesh.
    pub(super) fn nodes(&self) -> impl Iterator<Item = usize> {
        (0..self.points.len()).filter(|&node| self.is_used(node))
    }

    pub(super) fn is_used(&self, node: usize) -> bool {
        !self.stars[node].is_empty()
    }

    /// The face opposite `node` in each of its tetrahedra, ghosts included, wound away from it.
    #[inline]
    pub(super) fn link(&self, node: usize) -> impl Iterator<Item = [usize; 3]> + Clone {
        self.stars[node].iter().map(|facing| facing.face())
    }

    /// The link without ghosts.
    #[inline]
    pub(super) fn solid_link(&self, node: usize) -> impl Iterator<Item = [usize; 3]> + Clone {
        self.link(node).filter(|face| face[2] != OUTSIDE)
    }

    /// The other two corners of each boundary face at `node`, in outward winding.
    #[inline]
    pub(super) fn boundary_fan(&self, node: usize) -> impl Iterator<Item = [usize; 2]> + Clone {
        self.link(node).filter(|face| face[2] == OUTSIDE).map(|[b, c, _]| [b, c])
    }

    /// Every edge once, with its lower node first.
    pub(super) fn edges(&self) -> Vec<[usize; 2]> {
        let (mut edges, mut last_seen_from) = (Vec::new(), vec![OUTSIDE; self.points.len()]);
        for a in self.nodes() {
            for face in self.solid_link(a) {
                for b in face {
                    if std::mem::replace(&mut last_seen_from[b], a) != a && a < b {
                        edges.push([a, b]);
                    }
                }
            }
        }
        edges
    }

    /// Every face of the boundary once, wound outward.
    pub(super) fn boundary_faces(&self) -> impl Iterator<Item = [usize; 3]> {
        let faces = self.nodes().flat_map(|a| self.boundary_fan(a).map(move |[b, c]| [a, b, c]));
        faces.filter(|&[a, b, c]| a < b.min(c))
    }

    pub(super) fn are_neighbours(&self, a: usize, b: usize) -> bool {
        self.stars[a].iter().any(|facing| facing.has(b))
    }

    #[inline(always)]
    pub(super) fn corners<const N: usize>(&self, nodes: [usize; N]) -> [Point3<f64>; N] {
        let mut corners = [Point3::origin(); N];
        for (corner, node) in corners.iter_mut().zip(nodes) {
            *corner = self.points[node];
        }
        corners
    }

    #[inline]
    pub(super) fn distortion(&self, tet: [usize; 4]) -> f64 {
        shape::distortion(&self.corners(tet))
    }

    /// The tetrahedra on the face `a b c`, each with its fourth node.
    pub(super) fn across(&self, [a, b, c]: [usize; 3]) -> impl Iterator<Item = (usize, usize)> {
        let on_face = self.stars[a].iter().filter(move |facing| facing.has(b) & facing.has(c));
        on_face
            .map(move |facing| (facing.tet as usize, facing.face().iter().sum::<usize>() - b - c))
    }

    /// `None` if there is no such edge, or its ring is too long or not a single one.
    pub(super) fn ring(&self, a: usize, b: usize) -> Option<Ring> {
        let (mut steps, mut len) = ([[0; 3]; MAX_RING], 0);
        for &Facing { tet, face: [p, q, r] } in self.stars[a].iter().filter(|facing| facing.has(b))
        {
            *steps.get_mut(len)? = if p as usize == b {
                [q, r, tet]
            } else if q as usize == b {
                [r, p, tet]
            } else {
                [p, q, tet]
            };
            len += 1;
        }
        let steps = &steps[..len];
        let start = steps.iter().find(|step| step[0] as usize == OUTSIDE).or(steps.first())?;
        let mut ring = Ring { nodes: [0; MAX_RING], tets: [0; MAX_RING], len };
        let mut node = start[1];
        for k in 0..len {
            let step = steps.iter().find(|step| step[0] == node && (k == 0 || node != start[1]))?;
            (ring.nodes[k], ring.tets[k], node) = (node as usize, step[2] as usize, step[1]);
        }
        Some(ring)
    }

    /// Whether collapsing the edge keeps the topology: the link condition of Dey et al. (1999).
    pub(super) fn can_collapse(&self, a: usize, b: usize, ring: &Ring) -> bool {
        let len = ring.len;
        let place = |node: usize| ring.nodes().iter().position(|&n| n == node);
        // For each end, the chords of the ring that lie in its link, and whether the ring is a face.
        let mut chords = [[0_u16; MAX_RING]; 2];
        let mut is_capped = [false; 2];
        let mut beyond_a = Vec::with_capacity(64);
        for (end, (node, other)) in [(a, b), (b, a)].into_iter().enumerate() {
            for face in
                self.stars[node].iter().filter(|facing| !facing.has(other)).map(Facing::face)
            {
                let places = face.map(place);
                is_capped[end] |= places.iter().all(Option::is_some);
                for k in 0..3 {
                    match (places[k], places[(k + 1) % 3]) {
                        (None, _) if end == 0 => beyond_a.push(face[k] as u32),
                        (None, _) if beyond_a.contains(&(face[k] as u32)) => return false,
                        (Some(i), Some(j)) if (i + 1) % len != j && (j + 1) % len != i => {
                            chords[end][i] |= 1 << j
                        }
                        _ => {}
                    }
                }
            }
        }
        is_capped != [true; 2] && (0..len).all(|i| chords[0][i] & chords[1][i] == 0)
    }

    /// Merges `removed` into `kept`, and moves that to `position`. Check `can_collapse` first.
    pub(super) fn collapse(&mut self, removed: usize, kept: usize, position: Point3<f64>) {
        while let Some(&Facing { tet, face }) = self.stars[removed].last() {
            let [b, c, d] = face.map(|node| node as usize);
            self.remove(tet as usize);
            if ![b, c, d].contains(&kept) {
                self.add([kept, b, c, d], self.zone(tet as usize));
            }
        }
        self.stars[removed] = Vec::new();
        self.points[kept] = position;
    }

    /// Puts a node at `position` on the edge, and returns it.
    pub(super) fn split(
        &mut self,
        [a, b]: [usize; 2],
        ring: &Ring,
        position: Point3<f64>,
    ) -> usize {
        let middle = self.points.len();
        self.points.push(position);
        self.stars.push(Vec::new());
        for k in 0..ring.len {
            let (c, d) = (ring.nodes[k], ring.nodes[(k + 1) % ring.len]);
            let zone = self.zone(ring.tets[k]);
            self.remove(ring.tets[k]);
            self.add([a, middle, c, d], zone);
            self.add([middle, b, c, d], zone);
        }
        middle
    }

    pub(super) fn add(&mut self, tet: [usize; 4], zone: usize) {
        let nodes = tet.map(|node| node as u32);
        let place = self.vacant.pop().unwrap_or(self.tets.len() as u32);
        if place as usize == self.tets.len() {
            self.tets.push(nodes);
            self.zones.push(zone as u32);
        } else {
            (self.tets[place as usize], self.zones[place as usize]) = (nodes, zone as u32);
        }
        self.solid_count += usize::from(!tet.contains(&OUTSIDE));
        for (node, corners) in tet.into_iter().zip(FACES).filter(|&(node, _)| node != OUTSIDE) {
            // The outside is turned to come last, where `solid_link` looks for it.
            let face = match corners.map(|k| nodes[k]) {
                [u32::MAX, b, c] => [b, c, u32::MAX],
                [a, u32::MAX, c] => [c, a, u32::MAX],
                face => face,
            };
            self.stars[node].push(Facing { tet: place, face });
        }
    }

    pub(super) fn remove(&mut self, tet: usize) {
        let nodes = std::mem::replace(&mut self.tets[tet], REMOVED).map(|node| node as usize);
        self.vacant.push(tet as u32);
        self.solid_count -= usize::from(!nodes.contains(&OUTSIDE));
        for node in nodes.into_iter().filter(|&node| node != OUTSIDE) {
            let star = &mut self.stars[node];
            if let Some(place) = star.iter().rposition(|facing| facing.tet as usize == tet) {
                star.swap_remove(place);
            }
        }
    }
}
