//! The piece of wall that a tumour grows from. All the rest of the organ is an obstacle to it.

use std::f64::consts::TAU;

use nalgebra::{Point3, Rotation3, Vector3};
use viscera_mesh::SurfacePoint;

use super::head::Head;
use super::margin::FarSide;
use super::proportions::Proportions;
use super::tumour::Tumour;
use super::wall::Wall;
use crate::curve::smoothstep;

/// Wall that is turned further from the tumour's axis than this cosine (73 degrees) is another wall.
const FACING: f64 = 0.3;

/// A passage is narrow if it is less than this many diameters wide.
const NARROW: f64 = 0.35;
/// The wall's normal is averaged on a ring of this many footprints about the base.
const NORMAL_RING: f64 = 0.5;
/// The bed reaches this many footprints from the base, and fades out over this many fillets.
pub(super) const BED_REACH: f64 = 1.15;
const BED_FADE: f64 = 0.7;
/// A stalk joins the wall ever more from the first to the second of these, in footprints from the base.
const STALK_JOIN: [f64; 2] = [1.5, 0.9];
/// A spoke that meets the wall at a grazing angle is shortened as if at this cosine.
const GRAZING: f64 = 0.35;
/// For a margin or a passage it is this one. They are so wide that the wall curves away within them.
const STEEP: f64 = 0.8;
/// Within this many footprints of the base a head leaves room for the junction: this share of the
/// fillet if it has a stalk, and this share if it has none.
const JUNCTION_REACH: f64 = 2.2;
const STALKED_JUNCTION: f64 = 0.6;
const SESSILE_JUNCTION: f64 = 0.2;
/// A spoke advances toward an earlier tumour by this share of the distance, which is no exact one,
/// until this share of the gap is left.
const SAFE_STEP: f64 = 0.7;
const ARRIVED: f64 = 0.1;
/// A passage is kept ever more between these cosines of a spoke to the wall's normal.
const OPPOSITE: [f64; 2] = [0.5, 0.85];
/// An intramural head keeps this share of its cover from any point of the surface that it lies under.
const LEAST_COVER: f64 = 0.75;

pub(super) struct Bed<'a> {
    pub wall: &'a Wall<'a>,
    pub proportions: &'a Proportions,
    pub base: SurfacePoint,
    /// The wall's normal, averaged about the base.
    pub normal: Vector3<f64>,
    /// Per vertex, 1 where the tumour may join the wall, fading to 0 where it may not.
    pub join_weights: Vec<f64>,
    /// Points at the edge of the bed where a narrow passage begins, such as an ostium. A tumour must not cover them.
    pub passages: Vec<Point3<f64>>,
    pub far_side: FarSide,
}

/// What lies along one spoke of a head.
#[derive(Debug, Clone, Copy)]
pub(super) struct SpokeCast {
    /// How long the spoke may be.
    pub room: f64,
    /// Where it first and next passes through the bed.
    crossings: [f64; 2],
    starts_buried: bool,
}

impl SpokeCast {
    /// Whether a spoke of this `length` ends inside the wall.
    pub(super) fn ends_buried(&self, length: f64) -> bool {
        self.starts_buried != (self.crossings[0]..self.crossings[1]).contains(&length)
    }

    /// The difference of cubes of the part of a spoke that lies outside the wall.
    fn exposed(&self, length: f64) -> f64 {
        let [first, second] = self.crossings.map(|crossing| crossing.min(length).powi(3));
        if self.starts_buried { second - first } else { length.powi(3) - (second - first) }
    }
}

/// The share of a head's volume that lies outside the wall.
pub(super) fn protrusion(head: &Head, casts: &[SpokeCast]) -> f64 {
    head.integrate(|spoke| casts[spoke].exposed(head.lengths[spoke]))
        / head.volume().max(f64::MIN_POSITIVE)
}

/// A frame whose z is `axis`, and whose y is as near to `up` as can be.
pub(super) fn frame_along(axis: &Vector3<f64>, up: &Vector3<f64>) -> Rotation3<f64> {
    let fallback = Vector3::ith(axis.iamin(), 1.0);
    Rotation3::face_towards(axis, if axis.cross(up).norm() > 1e-6 { up } else { &fallback })
}

impl<'a> Bed<'a> {
    pub(super) fn new(
        wall: &'a Wall<'a>,
        proportions: &'a Proportions,
        base: SurfacePoint,
    ) -> Self {
        let normal = mean_normal(wall, &base, NORMAL_RING * proportions.footprint());
        let fade = BED_FADE * proportions.fillet();
        let within = BED_REACH * proportions.footprint() + 2.0 * fade;

        let mut open = vec![false; wall.normals.len()];
        let (mut front, mut closed) = (wall.mesh.triangles()[base.triangle].to_vec(), Vec::new());
        front.iter().for_each(|&corner| open[corner] = true);
        while let Some(vertex) = front.pop() {
            let range = within + 2.0 * wall.edge_lengths[vertex];
            for next in wall.graph.neighbours(vertex) {
                let near = (wall.mesh.vertices()[next] - base.position).norm() < range;
                if open[next] {
                    continue;
                }
                if near
                    && wall.normals[next].dot(&normal) > FACING
                    && wall.tumour_distances[next] > 0.0
                {
                    open[next] = true;
                    front.push(next);
                } else {
                    closed.push(next);
                }
            }
        }
        closed.retain(|&vertex| !open[vertex]);
        closed.sort_unstable();
        closed.dedup();
        let is_narrow = |&&vertex: &&usize| {
            let across = wall.normals[vertex] * (NARROW * proportions.diameter);
            wall.tumour_distances[vertex] > 0.0
                && wall.index.is_occluded(
                    &(wall.mesh.vertices()[vertex] + across * 0.01),
                    &across,
                    1.0,
                )
        };
        let passages =
            closed.iter().filter(is_narrow).map(|&vertex| wall.mesh.vertices()[vertex]).collect();
        let inset = wall.graph.distances(closed, fade);
        let join_weights = open
            .iter()
            .zip(inset)
            .map(|(&open, inset)| if open { smoothstep(0.0, fade, inset) } else { 0.0 });
        let base_is_lined = wall.is_lined(wall.vertex(&base));
        let far_side = FarSide { base: base.position, normal, base_is_lined };
        Self {
            wall,
            proportions,
            base,
            normal,
            join_weights: join_weights.collect(),
            passages,
            far_side,
        }
    }

    /// How much the tumour may join the wall at `foot`, from 0 to 1.
    pub(super) fn join_weight(&self, foot: &SurfacePoint) -> f64 {
        let join_weights = foot.interpolate(self.wall.mesh, &self.join_weights);
        if !self.proportions.is_stalked() {
            return join_weights;
        }
        let footprint = self.proportions.footprint();
        join_weights
            * smoothstep(
                STALK_JOIN[0] * footprint,
                STALK_JOIN[1] * footprint,
                (foot.position - self.base.position).norm(),
            )
    }

    /// `head`, pressed against what is in its way.
    pub(super) fn yielded(&self, mut head: Head) -> Head {
        let casts = self.cast_spokes(&head, head.longest());
        head.yield_to(casts.iter().map(|spoke| spoke.room));
        head
    }

    /// Casts a ray along every spoke of `head`, as far as `limit`.
    pub(super) fn cast_spokes(&self, head: &Head, limit: f64) -> Vec<SpokeCast> {
        let starts_buried = self.wall.index.contains(&head.centre);
        let cast = |direction| {
            let mut spoke = self.cast_at_wall(&head.centre, direction, limit, starts_buried);
            spoke.room = self.room_before_tumours(&head.centre, direction, spoke.room);
            spoke
        };
        head.directions().iter().map(cast).collect()
    }

    fn cast_at_wall(
        &self,
        from: &Point3<f64>,
        direction: &Vector3<f64>,
        limit: f64,
        starts_buried: bool,
    ) -> SpokeCast {
        let (proportions, mut crossings, mut travelled) =
            (self.proportions, [f64::INFINITY; 2], 0.0);
        let widest =
            (proportions.gap() / GRAZING).max(proportions.margin.max(proportions.passage) / STEEP);
        for crossed in 0.. {
            let remaining = limit + widest + proportions.fillet() - travelled;
            let Some(hit) =
                self.wall.index.cast_ray(&(from + direction * travelled), direction, remaining)
            else {
                break;
            };
            travelled += hit.distance;
            let foot = SurfacePoint::new(self.wall.index.mesh(), hit.triangle, hit.weights);
            if !proportions.crosses_surface()
                || crossed == crossings.len()
                || self.join_weight(&foot) < 0.5
            {
                let facing = -self.wall.normal(&foot).dot(direction);
                let (narrow, wide) = if facing > 0.0 {
                    let opposite =
                        smoothstep(OPPOSITE[0], OPPOSITE[1], direction.dot(&self.normal));
                    (self.clearance(&foot.position), opposite * proportions.passage)
                } else {
                    (proportions.gap(), self.tissue_under(&foot))
                };
                let setback =
                    (narrow / facing.abs().max(GRAZING)).max(wide / facing.abs().max(STEEP));
                let room = (travelled - setback).clamp(0.0, limit);
                return SpokeCast { room, crossings, starts_buried };
            }
            crossings[crossed] = travelled;
            travelled += 1e-6 * proportions.diameter;
        }
        SpokeCast { room: limit, crossings, starts_buried }
    }

    /// The tissue that is to remain between a head and the surface at `foot`, if more than its gap.
    fn tissue_under(&self, foot: &SurfacePoint) -> f64 {
        let (wall, proportions) = (self.wall, self.proportions);
        if self.far_side.has(&foot.position, &wall.normal(foot), wall.is_lined(wall.vertex(foot))) {
            proportions.margin
        } else if proportions.attachment.is_intramural() {
            LEAST_COVER * proportions.cover
        } else {
            0.0
        }
    }

    /// How far a head stays from the wall at `point`. Near the bed it leaves room for the junction.
    fn clearance(&self, point: &Point3<f64>) -> f64 {
        let footprint = self.proportions.footprint();
        let near_root =
            smoothstep(JUNCTION_REACH * footprint, footprint, (point - self.base.position).norm());
        self.proportions.gap()
            + self.proportions.fillet()
                * near_root
                * if self.proportions.is_stalked() { STALKED_JUNCTION } else { SESSILE_JUNCTION }
    }

    /// Shortens `room` so that a spoke stays out of the earlier tumours inside the wall, where they have no triangles.
    fn room_before_tumours(&self, from: &Point3<f64>, direction: &Vector3<f64>, room: f64) -> f64 {
        let gap = self.proportions.gap();
        let bodies = self.wall.tumours.iter().filter_map(Tumour::mass);
        bodies.filter(|body| body.stalk.is_none()).fold(room, |room, body| {
            let mut travelled = 0.0;
            while travelled < room {
                let free = body.head.distance(&(from + direction * travelled)) - gap;
                if free < ARRIVED * gap {
                    return travelled;
                }
                travelled += SAFE_STEP * free;
            }
            room
        })
    }
}

/// The mean of the wall's normals at `base` and on a ring about it.
fn mean_normal(wall: &Wall, base: &SurfacePoint, radius: f64) -> Vector3<f64> {
    let own = wall.normal(base);
    let frame = frame_along(&own, &own);
    let ring = (0..8).map(|i| {
        let (sin, cos) = (f64::from(i) * TAU / 8.0).sin_cos();
        wall.normal(&wall.foot(&(base.position + frame * Vector3::new(cos, sin, 0.0) * radius)))
    });
    (own + ring.filter(|normal| normal.dot(&own) > 0.0).sum::<Vector3<f64>>()).normalize()
}
