//! Triangles for a surface that is given ring by ring, as on a lathe.

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::{Point3, Vector2};
use viscera_mesh::TriMesh;

use super::AnatomyError;

/// Lengths are measured on this many meridians of this many steps, and on rings of this many.
const MERIDIANS: usize = 8;
const MERIDIAN_STEPS: usize = 512;
const RING_STEPS: usize = 48;
const FEWEST_ON_RING: usize = 5;

/// How the rings end.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ends {
    /// The first and the last are points, as on a sphere.
    Poles,
    /// The last is the first again, as on a torus.
    Joined,
}

/// A surface, and for each vertex how far along the rings it lies.
pub(super) struct Turned {
    pub(super) mesh: TriMesh,
    pub(super) along: Vec<f64>,
}

/// The unit vector at a share of a full turn, rounded alike on every platform.
pub(super) fn heading(turns: f64) -> Vector2<f64> {
    let (sin, cos) = libm::sincos(TAU * turns);
    Vector2::new(cos, sin)
}

/// Triangulates `surface(along, around)`, where `along` runs from 0 to 1 and `around` is a unit
/// vector. It faces outward if it turns right-handedly about its advance.
///
/// `spacing(along)` is the distance in mm between rings, and that between a ring's vertices.
pub(super) fn turn(
    ends: Ends,
    surface: impl Fn(f64, Vector2<f64>) -> Point3<f64>,
    spacing: impl Fn(f64) -> [f64; 2],
) -> Result<Turned, AnatomyError> {
    let meridians = ArcLength::new(MERIDIAN_STEPS, MERIDIANS, &surface, |along| spacing(along)[0]);
    let bands = meridians.length().round() as usize;
    let (mut vertices, mut alongs, mut rings) = (Vec::new(), Vec::new(), Vec::new());
    for ring in 0..bands + usize::from(ends == Ends::Poles) {
        let (along, first) = (meridians.place(ring as f64 / bands as f64), vertices.len());
        let at = |turns: f64| surface(along, heading(turns));
        if ends == Ends::Poles && ring % bands == 0 {
            vertices.push(at(0.0));
        } else {
            let step = spacing(along)[1];
            let girth = ArcLength::new(RING_STEPS, 1, |turns, _| at(turns), |_| step);
            let count = FEWEST_ON_RING.max(girth.length().round() as usize);
            let stagger = (ring % 2) as f64 / 2.0;
            vertices
                .extend((0..count).map(|i| at(girth.place((i as f64 + stagger) / count as f64))));
        }
        alongs.resize(vertices.len(), along);
        rings.push(first..vertices.len());
    }
    let band = |ring: usize| stitch(&vertices, &rings[ring], &rings[(ring + 1) % rings.len()]);
    let triangles = (0..bands).flat_map(band).collect();
    let mesh = TriMesh::new(vertices, triangles).map_err(AnatomyError::template)?;
    Ok(Turned { mesh, along: alongs })
}

/// The mean length of some curves up to each of even steps of their parameter, counted in edges.
struct ArcLength(Vec<f64>);

impl ArcLength {
    fn new(
        steps: usize,
        curves: usize,
        point: impl Fn(f64, Vector2<f64>) -> Point3<f64>,
        edge: impl Fn(f64) -> f64,
    ) -> Self {
        let sides: Vec<_> = (0..curves).map(|i| heading(i as f64 / curves as f64)).collect();
        let mut last: Vec<_> = sides.iter().map(|&side| point(0.0, side)).collect();
        let mut lengths = vec![0.0];
        for step in 1..=steps {
            let place = step as f64 / steps as f64;
            let mut stride = 0.0;
            for (last, &side) in last.iter_mut().zip(&sides) {
                let next = point(place, side);
                stride += (next - std::mem::replace(last, next)).norm();
            }
            lengths.push(lengths[step - 1] + stride / (curves as f64 * edge(place)));
        }
        Self(lengths)
    }

    fn length(&self) -> f64 {
        self.0[self.0.len() - 1]
    }

    /// The parameter at a share of the length.
    fn place(&self, share: f64) -> f64 {
        let (length, steps) = (share * self.length(), self.0.len() - 1);
        let step = self.0[1..steps].partition_point(|&reached| reached <= length);
        (step as f64 + (length - self.0[step]) / (self.0[step + 1] - self.0[step])) / steps as f64
    }
}

/// The band between two rings, which always takes the shorter of the next two diagonals.
fn stitch(vertices: &[Point3<f64>], low: &Range<usize>, high: &Range<usize>) -> Vec<[usize; 3]> {
    let edges = |ring: &Range<usize>| if ring.len() > 1 { ring.len() } else { 0 };
    let pair = |ring: &Range<usize>, i: usize| [i, i + 1].map(|i| ring.start + i % ring.len());
    let span = |a: usize, b: usize| (vertices[a] - vertices[b]).norm_squared();
    let (mut i, mut j, mut band) = (0, 0, Vec::new());
    while i < edges(low) || j < edges(high) {
        let ([a, next_a], [b, next_b]) = (pair(low, i), pair(high, j));
        if j == edges(high) || (i < edges(low) && span(next_a, b) < span(a, next_b)) {
            band.push([a, next_a, b]);
            i += 1;
        } else {
            band.push([a, next_b, b]);
            j += 1;
        }
    }
    band
}
