//! The continuation of a chart across one of its banks.
//!
//! A strip gives one position and one weight to each vertex that it reaches, and holds every
//! triangle round a vertex whose weight is not zero. That makes its contribution continuous,
//! whatever other seams it crosses.

use std::collections::BTreeMap;

use nalgebra::Point3;

use super::banks::{Banks, Fans, corners};
use crate::Atlas;
use crate::chart::next;
use crate::queue::Queue;
use crate::shape::{Shape, Uv, closest_along, singular_values, turned};

/// The weight of both sides on a seam.
pub(super) const ON_SEAM: f64 = 0.5;

/// The sweeps that even out the cracks of unfolding.
const SWEEPS: usize = 12;

/// Where a strip has to stretch or shrink more than this, as where it meets itself, it fades out.
const MAX_DISTORTION: f64 = 2.5;

/// A triangle of a strip, with coordinates in millimetres.
#[derive(Debug, Clone, Copy)]
pub(super) struct Layer {
    pub(super) triangle: usize,
    pub(super) coordinates: [Uv; 3],
    pub(super) weights: [f64; 3],
}

#[derive(Clone, Copy)]
struct Node {
    place: Uv,
    weight: f64,
    /// The bank's nearest edge.
    anchor: usize,
}

/// What all strips of an atlas are grown on.
pub(super) struct StripDomain<'a> {
    pub(super) atlas: &'a Atlas,
    pub(super) fans: &'a Fans,
    pub(super) banks: &'a Banks<'a>,
    /// The width of the blend across a seam within one region, and between two.
    pub(super) widths: [f64; 2],
}

impl StripDomain<'_> {
    /// The triangles of the strip beyond the bank `run`.
    pub(super) fn strip(&self, run: &[usize]) -> Vec<Layer> {
        let mut strip = Strip::new(self, run);
        strip.unfold();
        strip.relax();
        strip.fade_distorted();
        let layers = strip.triangles.iter().map(|(&triangle, &(nodes, _))| Layer {
            triangle,
            coordinates: nodes.map(|node| strip.nodes[node].place),
            weights: nodes.map(|node| strip.nodes[node].weight),
        });
        layers.filter(|layer| layer.weights != [0.0; 3]).collect()
    }
}

/// A vertex of the surface, and whether it is met from within the bank's own wedge, as it is by
/// a strip that has gone all the way round a thin tube.
type Key = (usize, bool);

struct Strip<'a> {
    domain: &'a StripDomain<'a>,
    /// The bank's vertices in the plane and in space, and the width beyond each of its edges.
    line: Vec<Uv>,
    points: Vec<Point3<f64>>,
    widths: Vec<f64>,
    /// The pinched ends of the bank.
    pinches: Vec<Uv>,
    /// The bank's own wedge at each of its other vertices.
    wedges: BTreeMap<usize, usize>,
    numbers: BTreeMap<Key, usize>,
    /// The first `fixed` lie on the bank.
    nodes: Vec<Node>,
    fixed: usize,
    /// The nodes of each triangle, and its shape turned as it was unfolded.
    triangles: BTreeMap<usize, ([usize; 3], Shape)>,
}

impl<'a> Strip<'a> {
    fn new(domain: &'a StripDomain<'a>, run: &[usize]) -> Self {
        let StripDomain { atlas, fans, banks, widths } = domain;
        let scale = atlas.chart_scales()[atlas.triangle_charts()[run[0] / 3]];
        let region = |edge: usize| atlas.chart_regions()[atlas.triangle_charts()[edge / 3]];
        let mut strip = Self {
            domain,
            line: corners(run).map(|corner| atlas.image(corner / 3)[corner % 3] * scale).collect(),
            widths: run
                .iter()
                .map(|&e| widths[usize::from(region(e) != region(atlas.twins[e]))])
                .collect(),
            points: corners(run)
                .map(|corner| atlas.mesh().mesh().corners(corner / 3)[corner % 3])
                .collect(),
            pinches: Vec::new(),
            wedges: BTreeMap::new(),
            numbers: BTreeMap::new(),
            nodes: Vec::new(),
            fixed: 0,
            triangles: BTreeMap::new(),
        };
        for (index, corner) in corners(run).enumerate() {
            let (vertex, place) = (fans.vertices[corner], strip.line[index]);
            let is_pinched = banks.is_pinched(corner);
            if is_pinched {
                strip.pinches.push(place);
            } else {
                strip.wedges.insert(vertex, atlas.wedges[corner]);
            }
            let weight = if is_pinched { 0.0 } else { ON_SEAM };
            strip.numbers.insert((vertex, false), strip.nodes.len());
            strip.nodes.push(Node { place, weight, anchor: index.min(run.len() - 1) });
        }
        strip.fixed = strip.nodes.len();
        strip
    }

    fn key(&self, corner: usize) -> Key {
        let vertex = self.domain.fans.vertices[corner];
        (vertex, self.wedges.get(&vertex) == Some(&self.domain.atlas.wedges[corner]))
    }

    /// Lays down the triangles round each vertex with a weight, the nearest to the bank first.
    fn unfold(&mut self) {
        let mut queue = Queue::new();
        self.wedges.keys().for_each(|&vertex| queue.push(0.0, vertex));
        while let Some((_, vertex)) = queue.pop() {
            let mut waiting: Vec<_> = (self.domain.fans.corners(vertex))
                .filter(|&corner| {
                    !self.key(corner).1 && !self.triangles.contains_key(&(corner / 3))
                })
                .collect();
            let mut count = usize::MAX;
            while waiting.len() < count {
                count = waiting.len();
                waiting.retain(|&corner| self.lay(corner / 3, &mut queue).is_none());
                waiting.reverse();
            }
        }
    }

    /// Adds a triangle rigidly against a side that is in place; `None` if it has no such side.
    fn lay(&mut self, triangle: usize, queue: &mut Queue<usize>) -> Option<()> {
        let keys = [0, 1, 2].map(|k| self.key(3 * triangle + k));
        let known = keys.map(|key| self.numbers.get(&key).copied());
        let (side, a, b) = (0..3).find_map(|k| Some((k, known[k]?, known[next(k)]?)))?;
        let (apex, points) = (next(next(side)), self.domain.atlas.mesh().mesh().corners(triangle));
        let (from, to) = (self.nodes[a].place, self.nodes[b].place);
        // Directions are handed on from triangle to triangle. Taken from the nodes' places, their
        // errors would feed on themselves.
        let twin = self.domain.atlas.twins[3 * triangle + side];
        let before = self.triangles.get(&(twin / 3)).filter(|_| a.max(b) >= self.fixed);
        let along = before.map_or(to - from, |(_, shape)| -shape.side(twin % 3));
        let shape = Shape::new(points);
        let turn = best_turn([(shape.side(side), along)]);
        let shape = Shape(shape.0.map(|corner| turned(corner, turn)));
        let c = known[apex].unwrap_or_else(|| {
            let place = (from + to + shape.side(side)) / 2.0 + shape.side(next(side));
            let (distance, anchor) =
                self.distance_to_bank(place, points[apex], self.nodes[a].anchor);
            let room = self.pinches.iter().map(|pinch| (place - pinch).norm());
            // Beyond a pinched end, the end is the nearest point of the bank and nothing is left.
            let left = 1.0 - distance / room.fold(self.widths[anchor], f64::min);
            let weight = if left > 0.02 && !keys[apex].1 { ON_SEAM * left } else { 0.0 };
            if weight > 0.0 {
                queue.push(distance, keys[apex].0);
            }
            self.numbers.insert(keys[apex], self.nodes.len());
            self.nodes.push(Node { place, weight, anchor });
            self.nodes.len() - 1
        });
        let mut nodes = [a, b, c];
        nodes.rotate_right(side);
        self.triangles.insert(triangle, (nodes, shape));
        Some(())
    }

    /// The distance to the nearest edge of the bank in the neighbourhood of `anchor`, and that edge.
    /// It is the greater of those in the plane and in space, since either can take a short cut.
    fn distance_to_bank(&self, place: Uv, point: Point3<f64>, anchor: usize) -> (f64, usize) {
        const REACH: usize = 8;
        let edges = anchor.saturating_sub(REACH)..(anchor + REACH + 1).min(self.widths.len());
        let squares = edges.map(|edge| {
            let (a, b) = (self.line[edge], self.line[edge + 1]);
            let along = closest_along(a, b, place);
            let in_space = point - self.points[edge].lerp(&self.points[edge + 1], along);
            ((place - a.lerp(&b, along)).norm_squared().max(in_space.norm_squared()), edge)
        });
        let (square, edge) = squares.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, anchor));
        (square.sqrt(), edge)
    }

    /// Moves each free vertex to where its triangles, turned rigidly, would have it on average.
    fn relax(&mut self) {
        let springs = |&(nodes, shape): &([usize; 3], Shape)| {
            (nodes, [0, 1, 2].map(|k| shape.side(k)), [0, 1, 2].map(|k| 1.0 / shape.side(k).norm()))
        };
        let triangles: Vec<_> = self.triangles.values().map(springs).collect();
        for _ in 0..SWEEPS {
            let mut sums = vec![(Uv::zeros(), 0.0); self.nodes.len()];
            for (nodes, sides, stiffnesses) in &triangles {
                let places = nodes.map(|node| self.nodes[node].place);
                let turn = best_turn([0, 1, 2].map(|k| (sides[k], places[next(k)] - places[k])));
                for k in 0..3 {
                    let side = turned(sides[k], turn);
                    let (from, to) = (nodes[k], nodes[next(k)]);
                    let stiffness = stiffnesses[k];
                    sums[to] =
                        (sums[to].0 + stiffness * (places[k] + side), sums[to].1 + stiffness);
                    sums[from] = (
                        sums[from].0 + stiffness * (places[next(k)] - side),
                        sums[from].1 + stiffness,
                    );
                }
            }
            for (node, (sum, weight)) in self.nodes.iter_mut().zip(sums).skip(self.fixed) {
                node.place = node.place.lerp(&(sum / weight), 0.8);
            }
        }
    }

    fn fade_distorted(&mut self) {
        for (nodes, shape) in self.triangles.values() {
            let (most, least) =
                singular_values(&shape.jacobian(nodes.map(|node| self.nodes[node].place)));
            // A sliver is easily distorted, and too thin for that to show.
            let is_sliver = shape.cotangents().iter().any(|&cotangent| cotangent > 10.0);
            if !is_sliver && (most > MAX_DISTORTION || least < 1.0 / MAX_DISTORTION) {
                for &node in nodes.iter().filter(|&&node| node >= self.fixed) {
                    self.nodes[node].weight = 0.0;
                }
            }
        }
    }
}

/// The rotation that takes the first vector of each pair nearest to the second.
fn best_turn<const N: usize>(pairs: [(Uv, Uv); N]) -> Uv {
    let sum: Uv = pairs.iter().map(|(from, to)| Uv::new(from.dot(to), from.perp(to))).sum();
    sum.try_normalize(0.0).unwrap_or(Uv::x())
}
