//! The course of an endoscope along the centre line of a cavity, around the tumours in its way.

use std::f64::consts::TAU;

use nalgebra::{Point3, Vector3};
use viscera_mesh::SurfaceIndex;
use viscera_render::{Camera, Lens};

use super::viewpoint::{CLEARANCE, ENDOSCOPE_FIELD};
use crate::Organ;
use crate::anatomy::traced_line;

/// A course has a point about every this many millimetres, and between so few and so many.
const STRIDE: f64 = 2.0;
const STEPS: [usize; 2] = [24, 4000];
/// Near a tumour the scope may leave the line for any of so many places on each of so many rings.
const RINGS: usize = 5;
const PLACES: usize = 12;
/// The room that the scope likes to have in millimetres, and how many straight steps it is worth.
const ROOM: f64 = 3.0 * CLEARANCE;
const ROOM_WEIGHT: f64 = 10.0;
/// The scope looks toward the point of its course that lies this many steps ahead.
const LOOK_AHEAD: usize = 10;
/// A tumour is best seen from this many of its diameters, and is then this far toward the middle of the picture.
const VIEWING_DISTANCE: f64 = 2.2;
const CENTRING: f64 = 0.7;

/// The cameras of an endoscope at even steps through a cavity.
#[derive(Debug)]
pub(super) struct Course<'a> {
    organ: &'a Organ,
    wall: SurfaceIndex,
    cameras: Vec<Camera>,
}

/// A place that the scope can reach, with the cost of the best way there and the place before it.
#[derive(Debug, Clone, Copy)]
struct Reached {
    position: Point3<f64>,
    cost: f64,
    before: usize,
}

impl<'a> Course<'a> {
    /// The course through `organ`, if a centre line was traced in it. It ends early at a tumour that fills the cavity.
    pub(super) fn through(organ: &'a Organ) -> Option<Self> {
        let line = evenly_spaced(traced_line(&organ.report.landmarks, &organ.report.centre_line)?);
        let mut course =
            Self { organ, wall: SurfaceIndex::new(organ.surface.mesh()), cameras: Vec::new() };
        // A tumour may lie on the start of the line too.
        let start = line.iter().position(|point| !course.wall.contains(point))?;
        let eyes = course.clear_way(&line[start..]);
        let mut up = Vector3::y();
        for (step, &eye) in eyes.iter().enumerate() {
            let ahead = (step + LOOK_AHEAD).min(eyes.len() - 1);
            let gaze = (eyes[ahead] - eyes[ahead.saturating_sub(LOOK_AHEAD)]).try_normalize(0.0)?;
            // The scope does not roll.
            up = (up - gaze * gaze.dot(&up))
                .try_normalize(1e-3)
                .unwrap_or_else(|| gaze.cross(&Vector3::x()));
            let mut camera = Camera::new(eye, eye + gaze * (STRIDE * LOOK_AHEAD as f64));
            (camera.up, camera.field_of_view, camera.lens) = (up, ENDOSCOPE_FIELD, Lens::Endoscope);
            course.cameras.push(camera);
        }
        Some(course)
    }

    /// The camera at a `share` of the way, from 0 to below 1.
    pub(super) fn at(&self, share: f64) -> Camera {
        let place = share * (self.cameras.len() - 1) as f64;
        let (mut camera, next) = (self.cameras[place as usize], self.cameras[place as usize + 1]);
        camera.eye = camera.eye.lerp(&next.eye, place.fract());
        camera.target = camera.target.lerp(&next.target, place.fract());
        camera
    }

    /// The view of the first tumour that the scope comes to see, or else one from near the entrance.
    pub(super) fn best_view(&self) -> Camera {
        let mut views = self.organ.report.pathologies.iter().filter_map(|tumour| {
            let (centre, size) = (tumour.centre, tumour.diameter_mm);
            let sees = |camera: &&Camera| {
                let ray = centre - camera.eye;
                !self.wall.is_occluded(&camera.eye, &ray, 1.0 - 0.7 * size / ray.norm())
            };
            let flaw = |camera: &Camera| {
                let ray = centre - camera.eye;
                (ray.norm() / (VIEWING_DISTANCE * size)).ln().abs()
                    + 0.5 * ray.angle(&(camera.target - camera.eye))
            };
            let mut camera =
                *self.cameras.iter().filter(sees).min_by(|a, b| flaw(a).total_cmp(&flaw(b)))?;
            camera.target = camera.target.lerp(&centre, CENTRING);
            Some(camera)
        });
        views.next().unwrap_or(self.cameras[self.cameras.len() / 8])
    }

    /// The cheapest way along `line` that crosses no wall, by dynamic programming.
    fn clear_way(&self, line: &[Point3<f64>]) -> Vec<Point3<f64>> {
        let mut stages = vec![vec![Reached { position: line[0], cost: 0.0, before: 0 }]];
        for pair in line.windows(2) {
            let (last, stride) = (&stages[stages.len() - 1], pair[1] - pair[0]);
            let reach = |position: Point3<f64>| {
                let ways = last.iter().enumerate().map(|(before, from)| {
                    let cost = from.cost
                        + (position - from.position).norm_squared() / stride.norm_squared();
                    Reached { position, cost, before }
                });
                let is_clear = |way: &Reached| {
                    !self.wall.is_occluded(&position, &(last[way.before].position - position), 1.0)
                };
                let best = ways.filter(is_clear).min_by(|a, b| a.cost.total_cmp(&b.cost))?;
                let foot = self.wall.closest_point_within(&position, ROOM);
                let crowding =
                    foot.map_or(0.0, |foot| ROOM / (foot.position - position).norm() - 1.0);
                Some(Reached { cost: best.cost + ROOM_WEIGHT * crowding, ..best })
            };
            let next: Vec<_> =
                self.places_around(&pair[1], &stride).into_iter().filter_map(reach).collect();
            if next.is_empty() {
                break;
            }
            stages.push(next);
        }
        let last = stages[stages.len() - 1].iter().enumerate();
        let mut place =
            last.min_by(|a, b| a.1.cost.total_cmp(&b.1.cost)).map_or(0, |(place, _)| place);
        let mut way = Vec::new();
        for stage in stages.iter().rev() {
            way.push(stage[place].position);
            place = stage[place].before;
        }
        way.reverse();
        way
    }

    /// A `point` of the line, and near a tumour or a wall also rings of places across its `heading`.
    fn places_around(&self, point: &Point3<f64>, heading: &Vector3<f64>) -> Vec<Point3<f64>> {
        let tumours = self.organ.report.pathologies.iter();
        let near = tumours.filter(|it| (it.centre - point).norm() < it.diameter_mm + 2.0 * ROOM);
        let cramped = self.wall.closest_point_within(point, CLEARANCE).map(|_| CLEARANCE);
        let reach = near.map(|it| 0.5 * it.diameter_mm + ROOM).chain(cramped).reduce(f64::max);
        let across = heading.cross(&Vector3::ith(heading.iamin(), 1.0)).normalize();
        let third = heading.normalize().cross(&across);
        let rings = reach.into_iter().flat_map(|reach| {
            (0..RINGS * PLACES).map(move |k| {
                let (sin, cos) = libm::sincos(TAU * k as f64 / PLACES as f64);
                point
                    + (across * cos + third * sin)
                        * (reach * (1 + k / PLACES) as f64 / RINGS as f64)
            })
        });
        [*point].into_iter().chain(rings).collect()
    }
}

fn evenly_spaced(line: &[Point3<f64>]) -> Vec<Point3<f64>> {
    let length: f64 = line.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    let stride = length / ((length / STRIDE) as usize).clamp(STEPS[0], STEPS[1]) as f64;
    let (mut points, mut passed) = (Vec::new(), 0.0);
    for pair in line.windows(2) {
        let span = (pair[1] - pair[0]).norm();
        while let ahead = points.len() as f64 * stride - passed
            && ahead < span
        {
            points.push(pair[0].lerp(&pair[1], ahead / span));
        }
        passed += span;
    }
    points
}
