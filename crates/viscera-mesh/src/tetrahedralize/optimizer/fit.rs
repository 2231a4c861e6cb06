//! Where the surface wants the nodes of the boundary.
//!
//! Nodes on the surface would leave the faces between them inside it wherever it is convex. The
//! faces are fitted instead, by least squares, which keeps the volume and draws nodes to creases.

use nalgebra::Point3;
use viscera_core::internal::parallel::*;

use super::Optimizer;
use crate::SurfaceIndex;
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
/// Where a border meets the surface, it pulls with this share of the surface's strength.
const BORDER_WEIGHT: f64 = 0.3;

impl Optimizer<'_> {
    /// Lets the boundary and the borders as they are pull on their nodes. While the mesh is fine,
    /// they are where they should be.
    pub(super) fn pull_to_boundary(&mut self) {
        let borders = (!self.borders.is_empty()).then(|| self.mesh.border_faces());
        let borders = borders.into_iter().flatten().map(|face| face.nodes);
        for face in self.mesh.boundary_faces().chain(borders) {
            let area = triangle::area_vector(&self.mesh.corners(face));
            let plane =
                Quadric::plane(&self.mesh.points[face[0]], &triangle::unit(area), area.norm());
            face.into_iter()
                .for_each(|node| *self.nodes[node].pull.get_or_insert_default() += plane);
        }
        self.limit_costs();
    }

    /// Renews the pull of the surface and the borders on each of their nodes.
    pub(super) fn pull_to_surface(&mut self) {
        let pulls: Vec<_> =
            (0..self.nodes.len()).into_par_iter().map(|node| self.pull_on(node)).collect();
        self.nodes.iter_mut().zip(pulls).for_each(|(node, pull)| node.pull = pull);
        self.limit_costs();
    }

    pub(super) fn pull_on(&self, node: usize) -> Option<Quadric> {
        let faces = self.mesh.boundary_fan(node).map(|[b, c]| self.pull_of_face([node, b, c]));
        match (faces.reduce(|a, b| a + b), self.pull_of_borders(node)) {
            (Some(surface), Some(borders)) => Some(surface + borders * BORDER_WEIGHT),
            (surface, borders) => surface.or(borders),
        }
    }

    /// The edges to split where a face cuts across the crease between two wide flat facets.
    pub(super) fn notches(&self) -> Vec<[usize; 2]> {
        let notch = |face: [usize; 3]| {
            let corners = self.mesh.corners(face);
            let (centre, area) = (triangle::centroid(&corners), triangle::area_vector(&corners));
            let closest = self.solid.skin().closest_point(&centre)?;
            let is_off = (closest.position - centre).norm() > NOTCH_DEPTH * mean_edge(&corners);
            let badness = |edge: [usize; 2]| {
                self.distance_to(self.solid.skin(), edge) + NOTCH_DEPTH * self.length(edge)
            };
            let worst = triangle::sides(face)
                .into_iter()
                .max_by(|&a, &b| badness(a).total_cmp(&badness(b)));
            worst.filter(|_| {
                is_off && self.solid.facet_area(closest.triangle) > FLAT_FACES * area.norm()
            })
        };
        self.mesh.boundary_faces().filter_map(notch).collect()
    }

    /// How far the middle of an edge is from `surface`.
    pub(super) fn distance_to(&self, surface: &SurfaceIndex, [a, b]: [usize; 2]) -> f64 {
        let middle = nalgebra::center(&self.mesh.points[a], &self.mesh.points[b]);
        surface.closest_point(&middle).map_or(0.0, |closest| (closest.position - middle).norm())
    }

    /// The plane that the first corner would be on, had it moved as far as the face near it must.
    fn pull_of_face(&self, nodes: [usize; 3]) -> Quadric {
        let face = &self.mesh.corners(nodes);
        let (area, reach, sample) = (triangle::area_vector(face), mean_edge(face), sample_of(face));
        let skin = self.solid.skin();
        let is_free = !self.nodes[nodes[0]].is_held;
        let (normal, gap) =
            match is_free.then(|| skin.closest_facing(&sample, &area, reach)).flatten() {
                Some(closest) => {
                    let normal = skin.mesh().triangle_normal(closest.triangle);
                    // A wide flat face draws the node itself, so that nodes settle on its edges and corners.
                    let is_flat =
                        self.solid.facet_area(closest.triangle) > FLAT_FACES * area.norm();
                    (
                        normal,
                        normal.dot(&(closest.position - if is_flat { face[0] } else { sample }))
                            + (self.bias + self.bias_behind(nodes)) * reach,
                    )
                }
                None => (triangle::unit(area), 0.0),
            };
        Quadric::plane(&(face[0] + normal * gap), &normal, area.norm())
    }

    pub(super) fn volume(&self) -> f64 {
        self.mesh.solid_tets().map(|tet| shape::volume(&self.mesh.corners(tet))).sum()
    }

    /// Changes the bias so as to make up the volume, and returns the share that is missing.
    pub(super) fn correct_bias(&mut self) -> f64 {
        let volume = self.volume();
        let rate: f64 =
            self.mesh.boundary_faces().map(|face| swept_volume(&self.mesh.corners(face))).sum();
        self.bias = corrected(self.bias, self.solid.volume - volume, rate);
        1.0 - volume / self.solid.volume
    }
}

/// The bias that makes up most of a `missing` volume, if a unit of it sweeps the volume `rate`.
pub(super) fn corrected(bias: f64, missing: f64, rate: f64) -> f64 {
    (bias + 0.7 * missing / rate).clamp(-MAX_BIAS, MAX_BIAS)
}

/// The volume that a face gains for each unit of bias.
pub(super) fn swept_volume(face: &Corners) -> f64 {
    triangle::area_vector(face).norm() * mean_edge(face)
}

/// The point of a face at which the first corner's share of it is fitted.
pub(super) fn sample_of(face: &Corners) -> Point3<f64> {
    let rest = (1.0 - SAMPLE_WEIGHT) / 2.0;
    triangle::point_at(face, [SAMPLE_WEIGHT, rest, rest])
}

pub(super) fn mean_edge([a, b, c]: &Corners) -> f64 {
    (((b - a).norm_squared() + (c - b).norm_squared() + (a - c).norm_squared()) / 3.0).sqrt()
}
