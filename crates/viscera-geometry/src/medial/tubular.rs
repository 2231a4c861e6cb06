//! Coordinates in the wall of a hollow organ, which follow the centre line of its cavity.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use nalgebra::{Point3, Vector3};
use viscera_core::PointIndex;
use viscera_core::internal::parallel::*;
use viscera_mesh::{SurfaceIndex, Topology, TriMesh};

use super::{Coordinates, Guide, MedialPoint};
use crate::cavity::{self, enclosed_by};
use crate::curve::{along_segment, perpendicular};
use crate::geodesic::EdgeGraph;

/// A vertex looks for a view of the centre line among this many of its nearest points.
const CANDIDATES: usize = 12;
/// On the inside of a bend the nearest point of the line jumps. Where it moves this many times
/// faster than the vertex, the jump is spread, in up to so many passes.
const MAX_RATE: f64 = 2.0;
const SPREADING_PASSES: usize = 30;

/// u is the share of the centre line's length, v turns about the line without twisting, and tau is
/// 1 on the lining. However the organ winds, a point belongs to the loop whose lining is nearest.
#[derive(Debug)]
pub struct TubularCoordinates {
    lining: SurfaceIndex,
    /// Per vertex, the length of the line up to the point that it lies over.
    distances: Vec<f64>,
    normals: Vec<Vector3<f64>>,
    stations: Vec<Station>,
}

/// A connected piece of a lining, and the centre line of its cavity.
type Piece = (TriMesh, Vec<Point3<f64>>);

/// A point of a centre line.
#[derive(Debug, Clone, Copy)]
struct Station {
    position: Point3<f64>,
    /// The length of the line up to here.
    distance: f64,
    tangent: Vector3<f64>,
    /// The direction in which v is 0.
    reference: Vector3<f64>,
}

impl TubularCoordinates {
    /// The coordinates about `centre_line` within `lining`, which faces the cavity, unless either is
    /// empty. Other pieces of the lining get lines of their own, which continue its nearer end.
    pub fn new(lining: &TriMesh, centre_line: &[Point3<f64>]) -> Option<Self> {
        let mut pieces = Topology::new(lining).components();
        let middle = centre_line.get(centre_line.len() / 2).filter(|_| centre_line.len() > 1)?;
        let nearest = SurfaceIndex::new(lining).closest_point(middle)?.triangle;
        let main = pieces.remove(pieces.iter().position(|piece| piece.contains(&nearest))?);
        let mut chain = VecDeque::from([(lining.submesh(&main), centre_line.to_vec())]);
        let mut others = Vec::new();
        for piece in pieces.iter().map(|piece| lining.submesh(piece)) {
            match enclosed_by(&piece).and_then(|cavity| cavity::centre_line(&cavity)) {
                Some(line) => others.push((piece, line)),
                None => chain[0].0.append(&piece),
            }
        }
        attach(&mut chain, others);

        let (mut mesh, mut distances, mut stations) =
            (TriMesh::default(), Vec::new(), Vec::<Station>::new());
        for (piece, line) in &chain {
            let own = stations_of(line, stations.last().map_or(0.0, |last| last.distance));
            distances.extend(distances_along(piece, &own));
            mesh.append(piece);
            stations.extend(own);
        }
        Some(Self {
            normals: mesh.vertex_normals(),
            lining: SurfaceIndex::new(&mesh),
            distances,
            stations,
        })
    }

    /// The length of the centre lines in millimetres.
    pub fn length(&self) -> f64 {
        self.stations[self.stations.len() - 1].distance
    }

    /// The v at which the organ's middle faces `side`.
    pub fn facing(&self, side: &Vector3<f64>) -> f64 {
        self.station(self.length() / 2.0).turn_to(side)
    }

    fn station(&self, distance: f64) -> Station {
        let next = self.stations.partition_point(|station| station.distance < distance);
        let [a, b] = [0, 1].map(|k| self.stations[next.clamp(1, self.stations.len() - 1) - 1 + k]);
        let share = ((distance - a.distance) / (b.distance - a.distance).max(f64::MIN_POSITIVE))
            .clamp(0.0, 1.0);
        let tangent = a.tangent.lerp(&b.tangent, share).try_normalize(0.0).unwrap_or(a.tangent);
        let reference = perpendicular(&tangent, &a.reference.lerp(&b.reference, share));
        Station { position: a.position.lerp(&b.position, share), distance, tangent, reference }
    }
}

impl Station {
    fn turn_to(&self, direction: &Vector3<f64>) -> f64 {
        let sine = direction.dot(&self.tangent.cross(&self.reference));
        (libm::atan2(sine, direction.dot(&self.reference)) / TAU).rem_euclid(1.0)
    }
}

impl Coordinates for TubularCoordinates {
    /// A point takes u, v and its frame from the nearest point of the lining.
    fn guide(&self, point: &Point3<f64>) -> Guide {
        let Some(foot) = self.lining.closest_point(point) else { return Guide::default() };
        let station = self.station(foot.interpolate(self.lining.mesh(), &self.distances));
        let outward = -foot.interpolate(self.lining.mesh(), &self.normals);
        let (spoke, beyond) = (foot.position - station.position, point - foot.position);
        let length = spoke.norm().max(f64::MIN_POSITIVE);
        let at = MedialPoint {
            u: (station.distance / self.length()).clamp(0.0, 1.0),
            v: station.turn_to(&spoke),
            tau: (1.0 + beyond.norm().copysign(beyond.dot(&outward)) / length).max(0.0),
        };
        Guide::new(at, length, perpendicular(&outward, &station.tangent), outward)
    }
}

/// Adds `others` to the ends of `chain`, always across the shortest gap between the ends of two lines.
fn attach(chain: &mut VecDeque<Piece>, mut others: Vec<Piece>) {
    let end = |(_, line): &Piece, is_last: bool| line[if is_last { line.len() - 1 } else { 0 }];
    loop {
        let tips = [end(&chain[0], false), end(&chain[chain.len() - 1], true)];
        let joints = (0..4 * others.len()).map(|k| (k / 4, k % 2 == 1, k % 4 > 1));
        let gap = |&(other, by_last, is_after): &(usize, bool, bool)| {
            (end(&others[other], by_last) - tips[usize::from(is_after)]).norm()
        };
        let Some((other, by_last, is_after)) = joints.min_by(|a, b| gap(a).total_cmp(&gap(b)))
        else {
            return;
        };
        let mut piece = others.remove(other);
        if by_last == is_after {
            piece.1.reverse();
        }
        chain.insert(if is_after { chain.len() } else { 0 }, piece);
    }
}

/// The points of `line`, which begins at the distance `start`. v is first 0 towards the patient's front.
fn stations_of(line: &[Point3<f64>], start: f64) -> Vec<Station> {
    let mut last = Station {
        position: line[0],
        distance: start,
        tangent: Vector3::z(),
        reference: Vector3::y(),
    };
    let station = |(i, &position): (usize, &Point3<f64>)| {
        let chord = line[(i + 1).min(line.len() - 1)] - line[i.saturating_sub(1)];
        let tangent = chord.try_normalize(0.0).unwrap_or(last.tangent);
        let distance = last.distance + (position - last.position).norm();
        last = Station {
            position,
            distance,
            tangent,
            reference: perpendicular(&tangent, &last.reference),
        };
        last
    };
    line.iter().enumerate().map(station).collect()
}

/// For each vertex of `lining`, the distance along the line of the nearest point that it sees. One
/// that sees none, as behind a fold, takes the value of the nearest vertex that does.
fn distances_along(lining: &TriMesh, stations: &[Station]) -> Vec<f64> {
    let positions: Vec<_> = stations.iter().map(|station| station.position).collect();
    let (line, wall, graph) =
        (PointIndex::new(&positions), SurfaceIndex::new(lining), EdgeGraph::new(lining));
    let seen_from = |vertex: &Point3<f64>| {
        let is_seen = |&k: &usize| !wall.is_occluded(&positions[k], &(vertex - positions[k]), 0.99);
        let k = line.nearest_n(vertex, CANDIDATES).iter().map(|near| near.index).find(is_seen)?;
        let segments = stations[k.saturating_sub(1)..(k + 2).min(stations.len())].windows(2);
        let feet = segments.map(|pair| {
            let (a, b) = (pair[0], pair[1]);
            let share = along_segment(&a.position, &b.position, vertex);
            let away = (a.position.lerp(&b.position, share) - vertex).norm();
            (away, a.distance + share * (b.distance - a.distance))
        });
        feet.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, distance)| distance)
    };
    let mut found: Vec<_> = lining.vertices().par_iter().map(seen_from).collect();
    let mut front: VecDeque<_> =
        (0..found.len()).filter(|&vertex| found[vertex].is_some()).collect();
    while let Some(vertex) = front.pop_front() {
        for next in graph.neighbours(vertex) {
            if found[next].is_none() {
                found[next] = found[vertex];
                front.push_back(next);
            }
        }
    }

    let mut distances: Vec<f64> =
        found.iter().map(|found| found.unwrap_or(stations[0].distance)).collect();
    for _ in 0..SPREADING_PASSES {
        let spread = |v: usize| {
            let jumps = |other: usize| {
                (distances[other] - distances[v]).abs() > MAX_RATE * graph.length(v, other)
            };
            let mean = || distances[v].midpoint(graph.mean_around(v, |other| distances[other]));
            if graph.neighbours(v).any(jumps) { mean() } else { distances[v] }
        };
        distances = (0..distances.len()).map(spread).collect();
    }
    distances
}
