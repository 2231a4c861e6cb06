//! Where a hysteroscope pauses, to show each thing as a surgeon would.

use std::ops::Range;

use nalgebra::{Point3, Rotation3, Unit, Vector3};
use viscera_core::Seed;
use viscera_core::internal::parallel::*;

use super::{Examination, LOOK_AHEAD, PROBES, mean_clarity};
use crate::imaging::lumen::Place;
use crate::imaging::viewpoint::CLEARANCE;

/// The examination starts this many millimetres before the internal os. The shaft turns about a point that
/// lies so many before it.
const START_DEPTH: f64 = 16.0;
const PIVOT_DEPTH: f64 = 20.0;
/// The uterus yields so that the line of sight may stray this many degrees from where the shaft puts it.
const PLAY: f64 = 30.0;
/// The hand aims beside a subject by up to this many degrees.
const AIM: f64 = 14.0;
/// A subject is told by so many points of its surface, and is tried from so many places.
const SUBJECT_POINTS: usize = 24;
const VIEWPOINTS: usize = 600;
/// An ostium is the wall within this many millimetres of its landmark.
const OSTIUM_RADIUS: f64 = 4.0;
/// A landmark is seen if a ray comes this near to it, from within that distance. From twice as far it
/// counts as hidden.
const LANDMARK_RADIUS: f64 = 1.0;
const LANDMARK_DISTANCE: f64 = 13.0;
/// The share of the middle of the view that each kind of subject fills, drawn from these ranges.
const PANORAMA_SHARE: Range<f64> = 0.45..0.9;
const OSTIUM_SHARE: Range<f64> = 0.04..0.2;
const LESION_SHARE: Range<f64> = 0.3..0.7;
/// The flaws of a view, in units of seeing e times less of its subject: missing the share by a factor of e,
/// being all blur, not seeing its landmark, and pointing a radian beside the subject.
const FRAMING: f64 = 1.2;
const BLUR: f64 = 4.0;
const HIDING: f64 = 9.0;
const AVERSION: f64 = 3.0;

/// A place of the lumen, and the vector to what the scope looks at there.
#[derive(Debug, Clone, Copy)]
pub(super) struct Station {
    pub(super) place: usize,
    pub(super) gaze: Vector3<f64>,
}

/// What a station is to show.
#[derive(Debug)]
struct Subject {
    /// For each triangle of the wall, whether it belongs to it.
    triangles: Vec<bool>,
    /// Points just above those, spread evenly over their area.
    points: Vec<Point3<f64>>,
    /// A point that must be seen if it can be.
    landmark: Option<Point3<f64>>,
    share: f64,
    aim: Rotation3<f64>,
}

impl Examination<'_> {
    /// The view up the canal.
    pub(super) fn in_canal(&self) -> Station {
        let line = &self.organ.report.centre_line;
        let is_deep = |point: &&Point3<f64>| (*point - self.internal_os).norm() < START_DEPTH;
        let place = self.lumen.nearest(line.iter().find(is_deep).unwrap_or(&self.internal_os));
        let eye = self.lumen.places[place].position;
        let is_ahead = |point: &&Point3<f64>| (*point - eye).dot(&self.axis) > 0.75 * LOOK_AHEAD;
        let gaze = line.iter().find(is_ahead).map_or(self.axis * LOOK_AHEAD, |ahead| ahead - eye);
        Station { place, gaze }
    }

    /// The view of the upper half of the cavity.
    pub(super) fn panorama(&self) -> Option<Station> {
        let height = |point: &Point3<f64>| (point - self.internal_os).dot(&self.axis);
        let half = 0.5 * height(self.organ.report.centre_line.last()?);
        let is_upper =
            |vertex, point: &_| self.organ.may_be_in_cavity(vertex) && height(point) > half;
        self.station(&self.subject(is_upper, PANORAMA_SHARE, self.optics.seed.split("panorama")))
    }

    pub(super) fn ostium(&self, name: &str) -> Option<Station> {
        let ostium = self.organ.report.landmarks.get(name)?;
        let is_near = |vertex, point: &Point3<f64>| {
            self.organ.may_be_in_cavity(vertex) && (point - ostium).norm() < OSTIUM_RADIUS
        };
        let around = self.subject(is_near, OSTIUM_SHARE, self.optics.seed.split(name));
        self.station(&Subject { landmark: Some(*ostium), ..around })
    }

    /// The view of each lesion that shows in the cavity, from the largest down.
    pub(super) fn lesions(&self) -> impl Iterator<Item = Station> {
        let report = &self.organ.report;
        let mut lesions = Vec::from_iter(report.pathologies.iter().enumerate());
        lesions.retain(|(_, lesion)| lesion.is_in_cavity());
        lesions.sort_by(|a, b| b.1.diameter_mm.total_cmp(&a.1.diameter_mm));
        lesions.into_iter().filter_map(move |(lesion, _)| {
            let is_on_it = |vertex: usize, _: &_| {
                report.regions[self.organ.surface_regions[vertex]].pathology == Some(lesion)
            };
            let seed = self.optics.seed.split("lesion").index(lesion);
            self.station(&self.subject(is_on_it, LESION_SHARE, seed))
        })
    }

    /// The triangles whose first corner `belongs`, which are to fill a `share` of the view.
    fn subject(
        &self,
        belongs: impl Fn(usize, &Point3<f64>) -> bool,
        share: Range<f64>,
        seed: Seed,
    ) -> Subject {
        let (mesh, mut rng) = (self.wall.mesh(), seed.rng());
        let first_corners = mesh.triangles().iter().map(|corners| corners[0]);
        let triangles: Vec<bool> =
            first_corners.map(|it| belongs(it, &mesh.vertices()[it])).collect();
        let mut area = 0.0;
        let areas_so_far =
            Vec::from_iter(triangles.iter().enumerate().map(|(triangle, &belongs)| {
                area += if belongs { mesh.triangle_area(triangle) } else { 0.0 };
                area
            }));
        let point = |i: usize| {
            let place = area * (i as f64 + seed.index(i).uniform()) / SUBJECT_POINTS as f64;
            let triangle = Some(areas_so_far.partition_point(|&it| it <= place))
                .filter(|&it| it < triangles.len())?;
            Some(mesh.point_at(triangle, [1.0 / 3.0; 3]) + mesh.triangle_normal(triangle) * 0.05)
        };
        Subject {
            points: (0..SUBJECT_POINTS).filter_map(point).collect(),
            landmark: None,
            share: rng.range(share),
            aim: Rotation3::new(rng.direction() * AIM.to_radians()),
            triangles,
        }
    }

    /// The best view of a `subject`, if any place sees it.
    fn station(&self, subject: &Subject) -> Option<Station> {
        let places = self.lumen.places.len();
        let tried = Vec::from_iter((0..places).step_by(places.div_ceil(VIEWPOINTS)));
        let views: Vec<_> = tried.par_iter().map(|&place| self.rate(place, subject)).collect();
        views.into_iter().flatten().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, best)| best)
    }

    /// How poorly a `place` shows a `subject`, and its view of it.
    fn rate(&self, place: usize, subject: &Subject) -> Option<(f64, Station)> {
        let Place { position: eye, room, .. } = self.lumen.places[place];
        let rays = subject.points.iter().map(|point| point - eye);
        let seen: Vec<_> = rays.filter(|ray| !self.wall.is_occluded(&eye, ray, 1.0)).collect();
        let middle: Vector3<f64> = seen.iter().map(Vector3::normalize).sum();
        let gaze = self.line_of_sight(&eye, &(subject.aim * middle))?;
        let probes = self.probes(&eye, &gaze);
        let hits = probes.iter().filter_map(|it| it.triangle).filter(|&it| subject.triangles[it]);
        let share = (hits.count() as f64 + 0.25) / PROBES as f64;
        let count = seen.len() as f64;
        let obscurity = subject.landmark.map_or(0.0, |landmark| {
            let ray = landmark - eye;
            let is_hidden = self.wall.is_occluded(&eye, &ray, 1.0 - LANDMARK_RADIUS / ray.norm());
            f64::from(is_hidden) + (ray.norm() / LANDMARK_DISTANCE - 1.0).max(0.0)
        });
        let flaw = FRAMING * libm::log(share / subject.share).abs() - libm::log(count)
            + BLUR * (1.0 - mean_clarity(&probes))
            + HIDING * obscurity
            + AVERSION * gaze.angle(&middle)
            + (1.3 * CLEARANCE / room - 1.0).max(0.0);
        let distance = seen.iter().map(Vector3::norm).sum::<f64>() / count;
        Some((flaw, Station { place, gaze: gaze * distance }))
    }

    /// The unit direction nearest to the `wanted` one that a rigid scope at `eye` can be turned to, once it
    /// is well within the canal. Its line of sight sweeps a cone about its shaft.
    pub(super) fn line_of_sight(
        &self,
        eye: &Point3<f64>,
        wanted: &Vector3<f64>,
    ) -> Option<Vector3<f64>> {
        let pivot = self.internal_os - self.axis * PIVOT_DEPTH;
        let shaft = Some(eye - pivot).filter(|shaft| shaft.dot(&self.axis) > 0.25 * PIVOT_DEPTH)?;
        let [least, most] =
            [-PLAY, PLAY].map(|play| (self.optics.direction_of_view + play).to_radians());
        let hinge = Unit::try_new(shaft.cross(wanted), 0.0)?;
        let turn = Rotation3::from_axis_angle(&hinge, shaft.angle(wanted).clamp(least, most));
        Some(turn * shaft.normalize())
    }
}
