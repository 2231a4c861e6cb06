//! Where the preview is taken from.

use std::cmp::Reverse;

use nalgebra::{Point3, Vector3};
use viscera_core::Seed;
use viscera_mesh::{Bounds, SurfaceIndex};
use viscera_render::{Camera, Lens};

use super::endoscopy::Course;
use super::hysteroscopy::Examination;
use crate::anatomy::traced_line;
use crate::case::{Amount, Side, View};
use crate::scene::subject_points;
use crate::{Case, Organ, PathologyReport, PictureError};

/// The usual fields of view of a scope in a cavity and of a laparoscope, in degrees.
pub(super) const ENDOSCOPE_FIELD: f64 = 100.0;
pub(super) const LAPAROSCOPE_FIELD: f64 = 75.0;
/// The room that an endoscope's tip needs around it, in millimetres.
pub(crate) const CLEARANCE: f64 = 1.5;
/// The places that are tried in a tube, best first, in shares of the stretch that is looked along: inward
/// from its start, and from there to the right and the front.
const ADVANCES: [f64; 6] = [0.12, 0.04, 0.22, 0.32, 0.45, 0.6];
const SWERVES: [[f64; 2]; 7] =
    [[0.0, 0.0], [0.0, 0.06], [0.0, -0.06], [0.07, 0.0], [-0.07, 0.0], [0.0, 0.14], [0.0, -0.14]];

/// What of a case's scope decides where it can look. Angles are in degrees.
#[derive(Debug, Clone, Copy)]
pub(super) struct Optics {
    /// Across the round field.
    pub(super) field_of_view: f64,
    pub(super) direction_of_view: f64,
    circle: f64,
    pub(super) seed: Seed,
}

impl Optics {
    /// Those of a resolved `case`, with the `usual_field` of view unless it has another.
    pub(super) fn of(case: &Case, usual_field: f64) -> Self {
        let scope = case.scope.clone().unwrap_or_default();
        Self {
            field_of_view: scope.field_of_view.map_or(usual_field, Amount::value),
            direction_of_view: scope.direction_of_view.map_or(0.0, Amount::value),
            circle: scope.circle.map_or(1.0, Amount::value),
            seed: case.seed_of_scope(),
        }
    }

    /// The angle across the shorter side of the picture, which may crop the field.
    pub(super) fn across_picture(&self) -> f64 {
        self.field_of_view / self.circle
    }

    fn fitted_to(&self, camera: Camera) -> Camera {
        camera.field_of_view(self.across_picture()).lens(Lens::Endoscope)
    }
}

/// The camera that the view of `case` asks for, among its `organs`.
pub(crate) fn camera(organs: &[Organ], case: &Case) -> Result<Camera, PictureError> {
    let points = subject_points(organs);
    let outside = |toward_camera: Vector3<f64>| Camera::framing(&points, -toward_camera);
    let View { from, eye, .. } = case.view;
    let inside = || {
        let mut subjects = organs.iter().filter(|organ| !is_plain_source(organ));
        laparoscope(organs, case).or_else(|| subjects.find_map(|organ| endoscope(organ, case)))
    };
    let camera = match (from, eye) {
        (Some(side), _) => {
            side.direction().map_or_else(|| within(organs, case, side), |it| Ok(outside(it)))?
        }
        (None, Some(eye)) => {
            let camera = Camera::new(eye.into(), Bounds::of(&points).centre());
            let optics = case.scope.as_ref().map(|_| Optics::of(case, ENDOSCOPE_FIELD));
            optics.map_or(camera, |optics| optics.fitted_to(camera))
        }
        (None, None) => inside().unwrap_or_else(|| outside(best_side(organs))),
    };
    Ok(case.view.applied_to(camera))
}

/// The scope of `case` at the port, or else in the first cavity.
pub(crate) fn within(organs: &[Organ], case: &Case, side: Side) -> Result<Camera, PictureError> {
    match side {
        Side::Port => laparoscope(organs, case).ok_or(PictureError::NoPort),
        _ => scoped(organs).and_then(|organ| endoscope(organ, case)).ok_or(PictureError::NoCavity),
    }
}

/// The first organ with a cavity, and of those from a source the first with a tumour.
pub(super) fn scoped(organs: &[Organ]) -> Option<&Organ> {
    let hollow = organs.iter().filter(|organ| !organ.report.centre_line.is_empty());
    hollow.min_by_key(|organ| is_plain_source(organ))
}

/// Whether its cavity comes from a source and has nothing to show, so that it is first seen from outside.
fn is_plain_source(organ: &Organ) -> bool {
    let report = &organ.report;
    traced_line(&report.landmarks, &report.centre_line).is_some() && report.pathologies.is_empty()
}

/// A laparoscope at the first port, with the patient's front up.
fn laparoscope(organs: &[Organ], case: &Case) -> Option<Camera> {
    let at_port = |organ: &Organ| {
        let landmarks = &organ.report.landmarks;
        Some(Camera::new(*landmarks.get("port")?, *landmarks.get("target")?).up(Vector3::y()))
    };
    organs.iter().find_map(at_port).map(|it| Optics::of(case, LAPAROSCOPE_FIELD).fitted_to(it))
}

/// The side that the first tumour faces, a little from the flank so that it stands out; or else
/// the front.
fn best_side(organs: &[Organ]) -> Vector3<f64> {
    let Some(tumour) = organs.iter().find_map(|organ| organ.report.pathologies.first()) else {
        return Vector3::y();
    };
    tumour.axis + 0.6 * tumour.axis.cross(&Vector3::ith(tumour.axis.iamin(), 1.0)).normalize()
}

/// The scope of `case` in the cavity of `organ`, where it shows the main finding.
fn endoscope(organ: &Organ, case: &Case) -> Option<Camera> {
    let optics = Optics::of(case, ENDOSCOPE_FIELD);
    if let Some(course) = Course::through(organ) {
        return Some(optics.fitted_to(course.best_view()));
    }
    organ.report.centre_line.first()?;
    let wall = SurfaceIndex::new(organ.surface.mesh());
    let examination = Examination::of(organ, &wall, optics);
    let along_tube = || Some(optics.fitted_to(in_tube(organ, &wall)?));
    examination.map(|it| it.main_finding()).or_else(along_tube)
}

/// A camera near the entrance of a tube, with the patient's front up, where it sees most of the tumours.
fn in_tube(organ: &Organ, wall: &SurfaceIndex) -> Option<Camera> {
    let line = &organ.report.centre_line;
    // A tube may wind, and is seen only part of the way.
    let (entrance, end) = (*line.get(line.len() / 8)?, line[line.len() / 2]);
    let forward = end - entrance;
    let up = forward.cross(&Vector3::x());
    let merit = |eye: &Point3<f64>| {
        let is_seen = |tumour: &&PathologyReport| {
            let ray = tumour.centre - eye;
            let is_framed = ray.angle(&(end - eye)).to_degrees() < 0.42 * ENDOSCOPE_FIELD;
            is_framed && !wall.is_occluded(eye, &ray, 1.0 - 0.7 * tumour.diameter_mm / ray.norm())
        };
        let seen = organ.report.pathologies.iter().filter(is_seen).count();
        (wall.signed_distance(eye) > CLEARANCE, seen)
    };
    let eyes = ADVANCES.iter().flat_map(|advance| {
        let sideways = SWERVES
            .iter()
            .map(|[right, front]| right * forward.norm() * Vector3::x() + *front * up);
        sideways.map(move |swerve| entrance + *advance * forward + swerve)
    });
    Some(Camera::new(eyes.min_by_key(|eye| Reverse(merit(eye)))?, end).up(up))
}
