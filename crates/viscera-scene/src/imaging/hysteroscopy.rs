//! The examination of a uterus: the canal, a panorama, each ostium, and each lesion from close by.

use std::ops::Range;

use nalgebra::{Point3, Rotation3, Unit, Vector3};
use viscera_core::Seed;
use viscera_core::internal::parallel::*;
use viscera_mesh::SurfaceIndex;
use viscera_render::{Camera, Lens};

use super::lumen::{Lumen, Place};
use super::viewpoint::{CLEARANCE, Optics};
use crate::Organ;

/// The shaft turns about a point this many millimetres down the canal from the internal os.
const PIVOT_DEPTH: f64 = 10.0;
/// The uterus yields so that the line of sight may stray this many degrees from where the shaft puts it.
const PLAY: f64 = 22.0;
/// In the canal the scope looks at the point of the centre line that lies this many millimetres ahead.
const LOOK_AHEAD: f64 = 12.0;
/// A subject is told by so many points of its surface, and is tried from so many places.
const SUBJECT_POINTS: usize = 32;
const VIEWPOINTS: usize = 700;
/// An ostium is the wall within this many millimetres of its landmark.
const OSTIUM_RADIUS: f64 = 4.0;
/// The share of the field's width that each kind of subject fills, drawn from these ranges.
const PANORAMA_SIZE: Range<f64> = 0.6..0.9;
const OSTIUM_SIZE: Range<f64> = 0.16..0.36;
const LESION_SIZE: Range<f64> = 0.38..0.75;
/// The hand holds the camera askew, and aims beside a subject, by up to these many degrees.
const ROLL: f64 = 25.0;
const AIM: f64 = 15.0;

/// A uterus, and the scope that is to examine it.
#[derive(Debug)]
pub(super) struct Examination<'a> {
    organ: &'a Organ,
    wall: &'a SurfaceIndex,
    lumen: Lumen<'a>,
    optics: Optics,
    internal_os: Point3<f64>,
    /// The unit vector from there to the fundus.
    axis: Vector3<f64>,
}

/// Where the scope pauses: a place of the lumen, and the vector to what it looks at.
#[derive(Debug, Clone, Copy)]
struct Station {
    place: usize,
    gaze: Vector3<f64>,
}

impl<'a> Examination<'a> {
    /// The examination of `organ`, whose surface is `wall`, if it has an internal os and room in its cavity.
    pub(super) fn of(organ: &'a Organ, wall: &'a SurfaceIndex, optics: Optics) -> Option<Self> {
        let (line, internal_os) =
            (&organ.report.centre_line, *organ.report.landmarks.get("internal_os")?);
        let axis = (line.last()? - internal_os).try_normalize(0.0)?;
        let is_lined =
            |triangle: usize| organ.may_be_in_cavity(wall.mesh().triangles()[triangle][0]);
        let lumen = Lumen::around(wall, line, is_lined)?;
        Some(Self { organ, wall, lumen, optics, internal_os, axis })
    }

    /// The view of the largest lesion that can be seen, or else the panorama.
    pub(super) fn main_finding(&self) -> Camera {
        let station = self.lesions().next().or_else(|| self.panorama());
        let Station { place, gaze } = station.unwrap_or_else(|| self.in_canal(0.0));
        self.camera(self.lumen.places[place].position, gaze)
    }

    /// `count` cameras that pass through all stations, slowly near each.
    pub(super) fn tour(&self, count: usize) -> Vec<Camera> {
        let mut stations = vec![self.in_canal(0.15), self.in_canal(0.85)];
        stations.extend(self.panorama());
        stations
            .extend(["right_ostium", "left_ostium"].into_iter().filter_map(|it| self.ostium(it)));
        stations.extend(self.lesions());
        let legs = stations.len() - 1;
        let ways: Vec<_> =
            stations.windows(2).map(|leg| self.lumen.way(leg[0].place, leg[1].place)).collect();
        // Each station has a frame of its own, if there are frames enough.
        let frame_of = |station: usize| (station * count.saturating_sub(1) + legs / 2) / legs;
        let camera = |frame: usize| {
            let leg = (0..legs).rfind(|&leg| frame_of(leg) <= frame).unwrap_or(0);
            let time = match frame_of(leg + 1) - frame_of(leg) {
                0 => 1.0,
                frames => (frame - frame_of(leg)) as f64 / frames as f64,
            };
            let eased = time * time * (3.0 - 2.0 * time);
            let gaze =
                stations[leg].gaze.normalize().lerp(&stations[leg + 1].gaze.normalize(), eased);
            self.camera(along(&ways[leg], eased), gaze * LOOK_AHEAD)
        };
        (0..count).map(camera).collect()
    }

    fn camera(&self, eye: Point3<f64>, gaze: Vector3<f64>) -> Camera {
        let roll = ROLL.to_radians() * (2.0 * self.optics.seed.split("roll").uniform() - 1.0);
        let front = self.axis.cross(&Vector3::x());
        let up = Rotation3::from_axis_angle(&Unit::new_normalize(self.axis), roll) * front;
        Camera::new(eye, eye + gaze)
            .up(up)
            .field_of_view(self.optics.across_picture())
            .lens(Lens::Endoscope)
    }

    /// The station at a `share` of the way from the external to the internal os.
    fn in_canal(&self, share: f64) -> Station {
        let line = &self.organ.report.centre_line;
        let distance = |point: &usize| (line[*point] - self.internal_os).norm();
        let end = (0..line.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        let place = self.lumen.nearest(&along(&line[..=end], share));
        let eye = self.lumen.places[place].position;
        let passed = (share * end as f64) as usize;
        let ahead = line[passed..].iter().find(|point| (*point - eye).dot(&self.axis) > LOOK_AHEAD);
        Station { place, gaze: ahead.map_or(self.axis * LOOK_AHEAD, |ahead| ahead - eye) }
    }

    /// The view of the upper half of the cavity.
    fn panorama(&self) -> Option<Station> {
        let height = |point: &Point3<f64>| (point - self.internal_os).dot(&self.axis);
        let half = 0.5 * height(self.organ.report.centre_line.last()?);
        let is_upper =
            |vertex, point: &_| self.organ.may_be_in_cavity(vertex) && height(point) > half;
        self.station(is_upper, PANORAMA_SIZE, self.optics.seed.split("panorama"))
    }

    fn ostium(&self, name: &str) -> Option<Station> {
        let ostium = self.organ.report.landmarks.get(name)?;
        let is_near = |vertex, point: &Point3<f64>| {
            self.organ.may_be_in_cavity(vertex) && (point - ostium).norm() < OSTIUM_RADIUS
        };
        self.station(is_near, OSTIUM_SIZE, self.optics.seed.split(name))
    }

    /// The view of each lesion that shows in the cavity, from the largest down.
    fn lesions(&self) -> impl Iterator<Item = Station> {
        let report = &self.organ.report;
        let mut lesions = Vec::from_iter(report.pathologies.iter().enumerate());
        lesions.sort_by(|a, b| b.1.diameter_mm.total_cmp(&a.1.diameter_mm));
        lesions.into_iter().filter_map(move |(lesion, _)| {
            let is_on_it = |vertex: usize, _: &_| {
                report.regions[self.organ.surface_regions[vertex]].pathology == Some(lesion)
            };
            self.station(is_on_it, LESION_SIZE, self.optics.seed.split("lesion").index(lesion))
        })
    }

    /// The best view of the vertices that are the `subject`, if any place sees them.
    fn station(
        &self,
        subject: impl Fn(usize, &Point3<f64>) -> bool,
        size: Range<f64>,
        seed: Seed,
    ) -> Option<Station> {
        let mut rng = seed.rng();
        let wanted = rng.range(size) * self.optics.field_of_view.to_radians() / 2.0;
        let aside = rng.direction() * AIM.to_radians();
        let points = self.points_of(subject, seed);
        let places = &self.lumen.places;
        let tried = Vec::from_iter((0..places.len()).step_by(places.len().div_ceil(VIEWPOINTS)));
        let views: Vec<_> = tried.par_iter().map(|&it| self.rate(it, &points, wanted)).collect();
        let (_, best) = views.into_iter().flatten().min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Station { gaze: Rotation3::new(aside) * best.gaze, ..best })
    }

    /// Points just above the triangles of a `subject`, spread evenly over their area.
    fn points_of(
        &self,
        subject: impl Fn(usize, &Point3<f64>) -> bool,
        seed: Seed,
    ) -> Vec<Point3<f64>> {
        let mesh = self.wall.mesh();
        let corners = mesh.triangles().iter().map(|corners| corners[0]).enumerate();
        let mut area = 0.0;
        let triangles: Vec<(usize, f64)> = (corners
            .filter(|&(_, it)| subject(it, &mesh.vertices()[it])))
        .map(|(triangle, _)| {
            area += mesh.triangle_area(triangle);
            (triangle, area)
        })
        .collect();
        let point = |i: usize| {
            let place = area * (i as f64 + seed.index(i).uniform()) / SUBJECT_POINTS as f64;
            let &(triangle, _) = triangles.get(triangles.partition_point(|it| it.1 < place))?;
            Some(mesh.point_at(triangle, [1.0 / 3.0; 3]) + mesh.triangle_normal(triangle) * 0.05)
        };
        (0..SUBJECT_POINTS).filter_map(point).collect()
    }

    /// How poorly a `place` shows `points`, which should spread by the `wanted` angle, and its view of them.
    fn rate(&self, place: usize, points: &[Point3<f64>], wanted: f64) -> Option<(f64, Station)> {
        let Place { position: eye, room, .. } = self.lumen.places[place];
        let rays = points.iter().map(|point| point - eye);
        let seen: Vec<_> = rays.filter(|ray| !self.wall.is_occluded(&eye, ray, 1.0)).collect();
        let middle =
            seen.iter().map(Vector3::normalize).sum::<Vector3<f64>>().try_normalize(1e-6)?;
        let count = seen.len() as f64;
        // Over a disc, the mean square of the radius is half the square of the rim's.
        let spread =
            (2.0 * seen.iter().map(|it| it.angle(&middle).powi(2)).sum::<f64>() / count).sqrt();
        let gaze = self.line_of_sight(&eye, &middle)?;
        let flaw = 1.5 * libm::log(spread.max(0.01) / wanted).abs() - libm::log(count)
            + 3.0 * gaze.angle(&middle)
            + (1.6 * CLEARANCE / room - 1.0).max(0.0);
        let distance = seen.iter().map(Vector3::norm).sum::<f64>() / count;
        Some((flaw, Station { place, gaze: gaze * distance }))
    }

    /// The direction nearest to the `wanted` one that a rigid scope at `eye` can be turned to. Its line of
    /// sight sweeps a cone about its shaft.
    fn line_of_sight(&self, eye: &Point3<f64>, wanted: &Vector3<f64>) -> Option<Vector3<f64>> {
        let pivot = self.internal_os - self.axis * PIVOT_DEPTH;
        let shaft = Some(eye - pivot).filter(|shaft| shaft.dot(&self.axis) > 0.5 * PIVOT_DEPTH)?;
        let [least, most] =
            [-PLAY, PLAY].map(|play| (self.optics.direction_of_view + play).to_radians());
        let hinge = Unit::try_new(shaft.cross(wanted), 0.0)?;
        Some(
            Rotation3::from_axis_angle(&hinge, shaft.angle(wanted).clamp(least, most))
                * shaft.normalize(),
        )
    }
}

/// The point at a `share` of the steps of a `line`, which has at least one point.
fn along(line: &[Point3<f64>], share: f64) -> Point3<f64> {
    let place = share * (line.len() - 1) as f64;
    let below = place as usize;
    line[below].lerp(line.get(below + 1).unwrap_or(&line[below]), place.fract())
}
