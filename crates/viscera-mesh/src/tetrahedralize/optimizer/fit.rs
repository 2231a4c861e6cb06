//! Where the surface wants the nodes of the boundary.
//!
//! Nodes on the surface would leave the faces between them inside it wherever it is convex. The
//! faces are fitted instead, by least squares, which keeps the volume and draws nodes to creases.

use viscera_core::internal::parallel::*;

use super::Optimizer;
use crate::quadric::Quadric;
use crate::tetrahedralize::shape;
use crate::triangle::{self, Corners};

pub(super) const VOLUME_TOLERANCE: f64 = 0.001;
/// The weight of each corner at the sample that is nearest to it.
const SAMPLE_WEIGHT: f64 = 2.0 / 3.0;
/// A facet of the surface is wide if it has the area of this many faces.
const FLAT_FACES: f64 = 8.0;
/// A face whose centre is off a flat facet by this share of its edges has cut a corner.
const NOTCH_DEPTH: f64 = 0.06;
/// A face aims no further outside the surface than this share of its edges.
const MAX_BIAS: f64 = 0.15;

impl Optimizer<'_> {
    /// Lets the boundary as it is pull on its nodes. While the mesh is fine, that is the surface.
    pub(super) fn pull_to_boundary(&mut self) {
        for face in self.mesh.boundary_faces() {
            let area = triangle::area_vector(&self.mesh.corners(face));
            let plane =
                Quadric::plane(&self.mesh.points[face[0]], &triangle::unit(area), area.norm());
            face.into_iter()
                .for_each(|node| *self.nodes[node].pull.get_or_insert_default() += plane);
        }
    }

    /// Renews the pull of the surface on each node of the boundary.
    pub(super) fn pull_to_surface(&mut self) {
        let pulls: Vec<_> =
            (0..self.nodes.len()).into_par_iter().map(|node| self.pull_on(node)).collect();
        self.nodes.iter_mut().zip(pulls).for_each(|(node, pull)| node.pull = pull);
    }

    pub(super) fn pull_on(&self, node: usize) -> Option<Quadric> {
        let faces = self.mesh.boundary_fan(node).map(|[b, c]| self.mesh.corners([node, b, c]));
        faces.map(|face| self.pull_of_face(&face)).reduce(|a, b| a + b)
    }

    /// The edges to split where a face cuts across the crease between two wide flat facets.
    pub(super) fn notches(&self) -> Vec<[usize; 2]> {
        let notch = |face: [usize; 3]| {
            let corners = self.mesh.corners(face);
            let (centre, area) = (triangle::centroid(&corners), triangle::area_vector(&corners));
            let closest = self.solid.skin().closest_point(&centre)?;
            let is_off = (closest.position - centre).norm() > NOTCH_DEPTH * mean_edge(&corners);
            let badness =
                |edge: [usize; 2]| self.distance_to_surface(edge) + NOTCH_DEPTH * self.length(edge);
            let worst = triangle::sides(face)
                .into_iter()
                .max_by(|&a, &b| badness(a).total_cmp(&badness(b)));
            worst.filter(|_| {
                is_off && self.solid.facet_area(closest.triangle) > FLAT_FACES * area.norm()
            })
        };
        self.mesh.boundary_faces().filter_map(notch).collect()
    }

    /// How far the middle of an edge is from the surface.
    pub(super) fn distance_to_surface(&self, [a, b]: [usize; 2]) -> f64 {
        let middle = nalgebra::center(&self.mesh.points[a], &self.mesh.points[b]);
        self.solid
            .skin()
            .closest_point(&middle)
            .map_or(0.0, |closest| (closest.position - middle).norm())
    }

    /// The plane that the first corner would be on, had it moved as far as the face near it must.
    fn pull_of_face(&self, face: &Corners) -> Quadric {
        let (area, reach) = (triangle::area_vector(face), mean_edge(face));
        let rest = (1.0 - SAMPLE_WEIGHT) / 2.0;
        let sample = triangle::point_at(face, [SAMPLE_WEIGHT, rest, rest]);
        let skin = self.solid.skin();
        let (normal, gap) = match skin.closest_facing(&sample, &area, reach) {
            Some(closest) => {
                let normal = skin.mesh().triangle_normal(closest.triangle);
                // A wide flat face draws the node itself, so that nodes settle on its edges and corners.
                let is_flat = self.solid.facet_area(closest.triangle) > FLAT_FACES * area.norm();
                (
                    normal,
                    normal.dot(&(closest.position - if is_flat { face[0] } else { sample }))
                        + self.bias * reach,
                )
            }
            None => (triangle::unit(area), 0.0),
        };
        Quadric::plane(&(face[0] + normal * gap), &normal, area.norm())
    }

    /// Changes the bias so as to make up the volume, and returns the share that is missing.
    pub(super) fn correct_bias(&mut self) -> f64 {
        let volume: f64 =
            self.mesh.solid_tets().map(|tet| shape::volume(&self.mesh.corners(tet))).sum();
        let swept = |face: Corners| triangle::area_vector(&face).norm() * mean_edge(&face);
        let rate: f64 = self.mesh.boundary_faces().map(|face| swept(self.mesh.corners(face))).sum();
        self.bias =
            (self.bias + 0.7 * (self.solid.volume - volume) / rate).clamp(-MAX_BIAS, MAX_BIAS);
        1.0 - volume / self.solid.volume
    }
}

fn mean_edge([a, b, c]: &Corners) -> f64 {
    (((b - a).norm_squared() + (c - b).norm_squared() + (a - c).norm_squared()) / 3.0).sqrt()
}
