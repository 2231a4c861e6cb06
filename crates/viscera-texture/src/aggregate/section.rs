//! Plane sections of a shape, and the two measures that compare them (Jagnow 2004, 3.6.1).

use nalgebra::{Point2, Point3, Vector3};
use serde::Serialize;
use viscera_core::Seed;
use viscera_core::internal::parallel::*;
use viscera_mesh::Topology;

use super::outline::{encloses, signed_area};
use super::{Orientation, Outline, Shape};

/// The number of directions from which [`Shape::profile_metrics`] cuts.
const METRIC_DIRECTIONS: usize = 2000;

/// Where the planes lie that a shape is judged by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Slicing {
    /// Through the centroid.
    Central,
    /// Anywhere, as in a section of an aggregate.
    Random,
}

/// Means and standard deviations over the profiles of a shape.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProfileMetrics {
    /// The mean of [`Outline::circularity`].
    pub circularity: f64,
    /// Its standard deviation.
    pub circularity_deviation: f64,
    /// The mean of [`Outline::total_curvature`].
    pub total_curvature: f64,
    /// Its standard deviation.
    pub total_curvature_deviation: f64,
}

/// One connected piece of a section.
pub(super) struct Piece {
    pub(super) rim: Vec<Point2<f64>>,
    /// The area within the rim, less that of any holes.
    pub(super) area: f64,
}

/// `count` parallel planes, `step` apart from the height `first` upward.
pub(super) struct Planes {
    pub(super) normal: Vector3<f64>,
    pub(super) first: f64,
    pub(super) step: f64,
    pub(super) count: usize,
}

impl Shape {
    /// How complex this shape's profiles look, over planes in all directions.
    pub fn profile_metrics(&self, slicing: Slicing, seed: Seed) -> ProfileMetrics {
        let normals = Orientation::Random.normals(METRIC_DIRECTIONS, &mut seed.rng());
        let measure = |(index, &normal): (usize, &Vector3<f64>)| {
            // A fixed step meets the shape as often as its caliper diameter makes likely.
            let step = 0.2;
            let first = step * seed.index(index).uniform() - self.radius();
            let planes = match slicing {
                Slicing::Central => Planes { normal, first: 0.0, step, count: 1 },
                Slicing::Random => {
                    Planes { normal, first, step, count: (2.0 * self.radius() / step) as usize + 1 }
                }
            };
            let outlines =
                self.cut(&planes).into_iter().filter_map(|piece| Outline::new(piece.rim).ok());
            outlines.map(|outline| [outline.circularity(), outline.total_curvature()])
        };
        let measures: Vec<_> = normals.par_iter().enumerate().flat_map_iter(measure).collect();
        let [(circularity, circularity_deviation), (total_curvature, total_curvature_deviation)] =
            [0, 1].map(|metric| {
                let values = || measures.iter().map(|measure| measure[metric]);
                let count = measures.len().max(1) as f64;
                let mean = values().sum::<f64>() / count;
                (mean, (values().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt())
            });
        ProfileMetrics {
            circularity,
            circularity_deviation,
            total_curvature,
            total_curvature_deviation,
        }
    }

    /// The least and the greatest height of the shape along `normal`.
    pub(super) fn extent_along(&self, normal: &Vector3<f64>) -> [f64; 2] {
        let heights = self.mesh().vertices().iter().map(|vertex| vertex.coords.dot(normal));
        heights
            .fold([f64::MAX, f64::MIN], |[low, high], height| [low.min(height), high.max(height)])
    }

    /// The pieces of all the sections by `planes`.
    pub(super) fn cut(&self, planes: &Planes) -> Vec<Piece> {
        let (vertices, topology) = (self.mesh().vertices(), self.topology());
        let u = planes.normal.cross(&Vector3::ith(planes.normal.iamin(), 1.0)).normalize();
        let v = planes.normal.cross(&u);
        // Plane k lies at height k. A vertex on a plane counts as below it.
        let height =
            |vertex: &Point3<f64>| (vertex.coords.dot(&planes.normal) - planes.first) / planes.step;
        let heights: Vec<_> = vertices.iter().map(height).collect();
        let below: Vec<_> = heights.iter().map(|h| (h.ceil() as usize).min(planes.count)).collect();

        let mut rising = vec![Vec::new(); planes.count];
        for edge in 0..topology.half_edge_count() {
            let (from, to) = (below[topology.origin(edge)], below[topology.target(edge)]);
            rising.iter_mut().take(to).skip(from).for_each(|edges| edges.push(edge));
        }

        let mut last_plane = vec![usize::MAX; topology.half_edge_count()];
        let mut pieces = Vec::new();
        for (plane, starts) in rising.iter().enumerate() {
            let mut rings = Vec::new();
            for &start in starts {
                let (mut edge, mut ring) = (start, Vec::new());
                while std::mem::replace(&mut last_plane[edge], plane) != plane {
                    let (low, high) = (topology.origin(edge), topology.target(edge));
                    let along = (plane as f64 - heights[low]) / (heights[high] - heights[low]);
                    let point = vertices[low].coords.lerp(&vertices[high].coords, along);
                    ring.push(Point2::new(point.dot(&u), point.dot(&v)));
                    let next = Topology::next(edge);
                    let next_falls = below[topology.target(next)] <= plane;
                    let falling = if next_falls { next } else { Topology::previous(edge) };
                    edge = topology.twin(falling).expect("a shape is closed");
                }
                if !ring.is_empty() {
                    ring.reverse();
                    rings.push(Piece { area: signed_area(&ring), rim: ring });
                }
            }
            pieces.extend(subtract_holes(rings));
        }
        pieces
    }
}

/// Takes each clockwise ring out of the smallest ring round it.
fn subtract_holes(rings: Vec<Piece>) -> Vec<Piece> {
    let (mut pieces, holes): (Vec<_>, Vec<_>) = rings.into_iter().partition(|ring| ring.area > 0.0);
    pieces.sort_by(|a, b| a.area.total_cmp(&b.area));
    for hole in holes {
        let surrounds =
            |piece: &&mut Piece| piece.area > -hole.area && encloses(&piece.rim, hole.rim[0]);
        if let Some(piece) = pieces.iter_mut().find(surrounds) {
            piece.area += hole.area;
        }
    }
    pieces
}
