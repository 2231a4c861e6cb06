//! Where the borders between zones want their nodes.
//!
//! A border's faces are fitted to those that it had in the first mesh, and biased until its zone has
//! its volume. Unlike the boundary, a border may change its topology, so a shred of a zone that is
//! in the way of good tetrahedra can be collapsed.

use super::Optimizer;
use super::fit::{corrected, mean_edge, sample_of, swept_volume};
use crate::quadric::Quadric;
use crate::tetrahedralize::shape;
use crate::tetrahedralize::tet_editor::{BorderFace, TetEditor};
use crate::tetrahedralize::zones::{BULK, Zone};
use crate::{SurfaceIndex, TriMesh, triangle};

/// The costliest collapse on a zone's border, in radii of the zone. It leaves a ball some 80 faces.
const MAX_COST: f64 = 0.85;
/// Edges of this share of the smallest zone's radius are not too short.
const LEAST_EDGE: f64 = 0.25;
/// The share of its volume by which a zone may be off.
const VOLUME_TOLERANCE: f64 = 0.01;

pub(super) struct Border {
    zone: Zone,
    /// The faces of the first mesh between this zone and earlier ones.
    surface: SurfaceIndex,
    /// How far outside them the zone's faces aim, in lengths of their edges.
    bias: f64,
}

impl Border {
    pub(super) fn of_zones(mesh: &TetEditor, zones: &[Zone]) -> Vec<Self> {
        let mut corners = vec![Vec::new(); zones.len()];
        if !zones.is_empty() {
            mesh.border_faces()
                .for_each(|face| corners[face.inner].extend(mesh.corners(face.nodes)));
        }
        let border = |(&zone, corners): (&Zone, Vec<_>)| {
            let triangles = (0..corners.len()).step_by(3).map(|k| [k, k + 1, k + 2]).collect();
            let surface = SurfaceIndex::new(&TriMesh::from_valid(corners, triangles));
            Self { zone, surface, bias: 0.0 }
        };
        zones.iter().zip(corners).map(border).collect()
    }

    pub(super) fn surface(&self) -> &SurfaceIndex {
        &self.surface
    }

    pub(super) fn least_edge(&self) -> f64 {
        LEAST_EDGE * self.zone.radius()
    }
}

impl Optimizer<'_> {
    pub(super) fn pull_of_borders(&self, node: usize) -> Option<Quadric> {
        if self.borders.is_empty() {
            return None;
        }
        let faces = self.mesh.border_fan(node).into_iter();
        faces.map(|face| self.pull_of_border_face(face)).reduce(|a, b| a + b)
    }

    /// The plane is parallel to the face itself, since a border may have the steps of voxels.
    fn pull_of_border_face(&self, BorderFace { nodes, inner, outer }: BorderFace) -> Quadric {
        let face = self.mesh.corners(nodes);
        let (area, reach, sample) =
            (triangle::area_vector(&face), mean_edge(&face), sample_of(&face));
        let (normal, bias) =
            (triangle::unit(area), self.borders[inner].bias - self.borders[outer].bias);
        let closest = self.borders[inner].surface.closest_facing(&sample, &area, reach);
        let gap =
            closest.map_or(0.0, |closest| normal.dot(&(closest.position - sample)) + bias * reach);
        Quadric::plane(&(face[0] + normal * gap), &normal, area.norm())
    }

    /// The bias that a face of the boundary takes from its zone, without which a polyp would have
    /// only its stalk to make up its volume.
    pub(super) fn bias_behind(&self, face: [usize; 3]) -> f64 {
        if self.borders.is_empty() { 0.0 } else { self.borders[self.mesh.zone_behind(face)].bias }
    }

    /// Renews the limit that the smallest zone at each node sets to the cost of a collapse.
    pub(super) fn limit_costs(&mut self) {
        if self.borders.is_empty() {
            return;
        }
        self.nodes.iter_mut().for_each(|node| node.max_cost = f64::INFINITY);
        for (tet, zone) in self.mesh.zoned_tets().filter(|&(_, zone)| zone != BULK) {
            let limit = MAX_COST * self.borders[zone].zone.radius();
            for node in tet {
                self.nodes[node].max_cost = self.nodes[node].max_cost.min(limit);
            }
        }
    }

    /// Changes the biases so as to make up the zones' volumes. Returns whether those were right.
    pub(super) fn correct_borders(&mut self) -> bool {
        if self.borders.is_empty() {
            return true;
        }
        let [mut volumes, mut rates] = [(); 2].map(|()| vec![0.0; self.borders.len()]);
        for (tet, zone) in self.mesh.zoned_tets() {
            volumes[zone] += shape::volume(&self.mesh.corners(tet));
        }
        let on_borders =
            self.mesh.border_faces().flat_map(|f| [(f.nodes, f.inner), (f.nodes, f.outer)]);
        let on_boundary =
            self.mesh.boundary_faces().map(|face| (face, self.mesh.zone_behind(face)));
        for (face, zone) in on_borders.chain(on_boundary) {
            rates[zone] += swept_volume(&self.mesh.corners(face));
        }
        let mut are_right = true;
        for zone in (BULK + 1..self.borders.len()).filter(|&zone| rates[zone] > 0.0) {
            let border = &mut self.borders[zone];
            let missing = border.zone.volume - volumes[zone];
            border.bias = corrected(border.bias, missing, rates[zone]);
            are_right &= missing.abs() < VOLUME_TOLERANCE * border.zone.volume;
        }
        are_right
    }
}
