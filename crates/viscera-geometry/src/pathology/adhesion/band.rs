//! The shape of an adhesion: rings about its axis, which widen from a waist until they lie on the two walls.

use std::f64::consts::{PI, TAU};

use nalgebra::{Point3, Rotation2, Rotation3, Vector2, Vector3};
use viscera_core::Rng;
use viscera_mesh::{SurfacePoint, TriMesh};

use crate::curve::smoothstep;
use crate::pathology::bed::frame_along;
use crate::pathology::head::largest_diameter;
use crate::pathology::wall::Wall;

/// The rings from wall to wall. The number is odd, so that one is the waist.
const RINGS: usize = 29;
/// The vertices of a ring on each of its round edges. Those on its flat faces are this many widths apart.
const EDGE_VERTICES: usize = 12;
const FACE_SPACING: f64 = 0.1;
/// A foot is wider than the waist, on each side, by a share of the length from this range, but by no less and no
/// more than so many widths.
const SPREAD: std::ops::Range<f64> = 0.2..0.4;
const SPREAD_LIMITS: [f64; 2] = [0.25, 1.0];
/// It is thicker by this share of that, over the root of the band's flatness.
const THICKENING: f64 = 0.9;
/// The most that each foot is turned against the waist, in radians.
const TWIST: f64 = 0.35;
/// Strands run along it: so many waves around it, each up to this share of its thickness high.
const STRANDS: [f64; 3] = [3.0, 5.0, 8.0];
const STRAND_HEIGHT: f64 = 0.06;
/// A wall must face along the axis within this cosine (76 degrees).
const FACING: f64 = 0.25;
/// Between these flares the tissue turns from the wall's into the band's.
const JUNCTION: [f64; 2] = [1.0, 0.2];

/// A straight way from wall to wall.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    pub middle: Point3<f64>,
    pub axis: Vector3<f64>,
    pub length: f64,
}

/// A cross-section: all points within `radius` of a line that is turned by `turn`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Section {
    half_line: f64,
    radius: f64,
    turn: Rotation2<f64>,
}

impl Section {
    /// The signed distance to its outline.
    pub(super) fn distance(&self, point: &Vector2<f64>) -> f64 {
        let own = self.turn.inverse_transform_vector(point);
        (own.x.abs() - self.half_line).max(0.0).hypot(own.y) - self.radius
    }
}

pub(super) struct Band {
    pub span: Span,
    frame: Rotation3<f64>,
    /// The first and the last section, and where the axis meets the wall there.
    pub ends: [(Section, SurfacePoint); 2],
    /// Ring after ring, each anticlockwise about the axis.
    pub vertices: Vec<Point3<f64>>,
}

/// The place of a `ring` from -1 on one wall to 1 on the other, and its flare from 0 at the waist to 1 on a wall.
/// The profile is half an ellipse, and so meets the walls at a tangent.
fn profile(ring: usize) -> (f64, f64) {
    let (along, narrowing) = (PI * (ring as f64 / (RINGS - 1) as f64 - 0.5)).sin_cos();
    (along, 1.0 - narrowing)
}

/// The vertices of a ring: the share of the half-line at which each starts, and the direction in which it stands off.
fn outline(face_vertices: usize) -> Vec<(f64, Vector2<f64>)> {
    let edge = (0..EDGE_VERTICES).map(|i| {
        let (sin, cos) = (PI * ((i as f64 + 0.5) / EDGE_VERTICES as f64 - 0.5)).sin_cos();
        (1.0, Vector2::new(cos, sin))
    });
    let face =
        (0..face_vertices).map(|i| (1.0 - (2 * i + 1) as f64 / face_vertices as f64, Vector2::y()));
    let half = edge.chain(face);
    half.clone().chain(half.map(|(share, outward)| (-share, -outward))).collect()
}

impl Band {
    /// A band along `span` that is `width` wide at its waist, and `flatness` times as wide as thick, with this share of
    /// the usual `spread` at its feet. `None` unless two healthy walls face each other over all of it.
    pub(super) fn new(
        wall: &Wall,
        span: Span,
        width: f64,
        flatness: f64,
        spread: f64,
        rng: &mut Rng,
    ) -> Option<Self> {
        let frame = frame_along(&span.axis, &rng.direction());
        let spreads = [(); 2].map(|()| {
            spread
                * (rng.range(SPREAD) * span.length)
                    .clamp(SPREAD_LIMITS[0] * width, SPREAD_LIMITS[1] * width)
        });
        let (twist, radius) = (rng.range(-TWIST..TWIST), 0.5 * width / flatness);
        let strands = STRANDS.map(|waves| (waves, rng.range(0.0..TAU), rng.range(-1.5..1.5)));
        // Together they do not make it thicker than it is wide.
        let strand_height =
            (2.0 * radius * STRAND_HEIGHT).min(0.5 * (0.5 * width - radius) / STRANDS.len() as f64);
        let section = |ring: usize| {
            let (along, flare) = profile(ring);
            let spread = flare * spreads[usize::from(along > 0.0)];
            let radius = radius + spread * THICKENING / flatness.sqrt();
            let half_line = 0.5 * width + spread - radius;
            Section { half_line, radius, turn: Rotation2::new(twist * along) }
        };
        let walls_at = |across: Vector2<f64>| {
            let from = span.middle + frame * across.push(0.0);
            let [first, second] = [-span.axis, span.axis].map(|to| facing_wall(wall, &from, &to));
            Some([first?, second?])
        };

        let line = section(0).half_line + section(RINGS / 2).half_line;
        let outline = outline((line / (FACE_SPACING * width)).ceil() as usize);
        let mut vertices = Vec::with_capacity(RINGS * outline.len());
        for ring in 0..RINGS {
            let (Section { half_line, radius: own, turn }, (along, flare)) =
                (section(ring), profile(ring));
            for (i, (share, outward)) in outline.iter().enumerate() {
                let around = TAU * i as f64 / outline.len() as f64;
                let wave = |&(waves, phase, drift): &(f64, f64, f64)| {
                    (waves * around + phase + drift * along).sin()
                };
                // They fade at the edges, which keeps the width, and at the feet.
                let height = strand_height * outward.y.powi(2) * (1.0 - flare);
                let standoff = own + height * strands.iter().map(wave).sum::<f64>();
                let [first, second] =
                    walls_at(turn * (Vector2::x() * (share * half_line) + outward * standoff))?;
                vertices.push(first.position.lerp(&second.position, 0.5 + 0.5 * along));
            }
        }
        let [first, second] = walls_at(Vector2::zeros())?;
        Some(Self {
            span,
            frame,
            ends: [(section(0), first), (section(RINGS - 1), second)],
            vertices,
        })
    }

    /// The number of vertices in a ring.
    pub(super) fn around(&self) -> usize {
        self.vertices.len() / RINGS
    }

    /// Where `point` lies as seen along the axis.
    pub(super) fn across(&self, point: &Point3<f64>) -> Vector2<f64> {
        self.frame.inverse_transform_vector(&(point - self.span.middle)).xy()
    }

    /// Where the axis meets the two walls.
    pub(super) fn feet(&self) -> [Point3<f64>; 2] {
        self.ends.map(|(_, foot)| foot.position)
    }

    /// The radius of a ball about its middle that holds it.
    pub(super) fn reach(&self) -> f64 {
        self.vertices.iter().map(|point| (point - self.span.middle).norm()).fold(0.0, f64::max)
    }

    /// The longest edge that a wall may have for a hole in it to follow a foot.
    pub(super) fn wall_edge(&self) -> f64 {
        self.ends[0].0.radius.min(self.ends[1].0.radius)
    }

    /// Its width halfway between the walls, at right angles to its axis.
    pub(super) fn waist(&self) -> f64 {
        let ring = self.vertices[RINGS / 2 * self.around()..][..self.around()].iter();
        largest_diameter(&Vec::from_iter(ring.map(|point| self.across(point).push(0.0).into())))
    }

    /// How much a `vertex` is the band's rather than the wall's.
    pub(super) fn weight(&self, vertex: usize) -> f64 {
        smoothstep(JUNCTION[0], JUNCTION[1], profile(vertex / self.around()).1)
    }

    /// The triangles between its rings.
    pub(super) fn triangles(&self) -> impl Iterator<Item = [usize; 3]> {
        let around = self.around();
        (0..self.vertices.len() - around).flat_map(move |vertex| {
            let next = vertex - vertex % around + (vertex + 1) % around;
            [[vertex, next, vertex + around], [next, next + around, vertex + around]]
        })
    }

    /// The closed surface of what is more band than wall. It ends in a low cone in each wall.
    pub(super) fn solid(&self) -> Option<TriMesh> {
        let (around, count) = (self.around(), self.vertices.len());
        let first = (0..count).find(|&vertex| self.weight(vertex) > 0.5)?;
        let last = count - around - first;
        let is_own =
            |corners: &[usize; 3]| corners.iter().all(|it| (first..last + around).contains(it));
        let caps = (0..around).flat_map(|i| {
            let next = (i + 1) % around;
            [[first + next, first + i, count], [last + i, last + next, count + 1]]
        });
        let triangles: Vec<_> = self.triangles().filter(is_own).chain(caps).collect();
        let ([start, end], depth) = (self.feet(), self.span.axis * self.wall_edge());
        let all = Vec::from_iter(0..triangles.len());
        let vertices = [&self.vertices[..], &[start - depth, end + depth]].concat();
        Some(TriMesh::new(vertices, triangles).ok()?.submesh(&all))
    }
}

/// The point that a ray from within the cavity meets, if that is healthy wall and faces it.
fn facing_wall(wall: &Wall, from: &Point3<f64>, direction: &Vector3<f64>) -> Option<SurfacePoint> {
    let hit = wall.index.cast_ray(from, direction, f64::INFINITY)?;
    let point = SurfacePoint::new(wall.mesh, hit.triangle, hit.weights);
    let is_healthy = wall.tumour_distances[wall.vertex(&point)] > 0.0;
    (is_healthy && -wall.mesh.triangle_normal(hit.triangle).dot(direction) > FACING)
        .then_some(point)
}
