//! Where the preview is taken from.

use std::cmp::Reverse;

use nalgebra::{Point3, Vector3};
use viscera_mesh::{Bounds, SurfaceIndex};
use viscera_render::{Camera, Lens};

use super::endoscopy::Course;
use crate::anatomy::traced_line;
use crate::case::{Side, View};
use crate::scene::subject_points;
use crate::{Case, Organ, PictureError};

/// The field of view of a hysteroscope, in degrees.
pub(super) const ENDOSCOPE_FIELD: f64 = 100.0;
/// The room that an endoscope's tip needs around it, in millimetres.
pub(crate) const CLEARANCE: f64 = 1.5;
/// The places that are tried, best first, in lengths of the cavity: inward from its entrance, and
/// from there to the right and the front.
const ADVANCES: [f64; 6] = [0.12, 0.04, 0.22, 0.32, 0.45, 0.6];
const SWERVES: [[f64; 2]; 7] =
    [[0.0, 0.0], [0.0, 0.06], [0.0, -0.06], [0.07, 0.0], [-0.07, 0.0], [0.0, 0.14], [0.0, -0.14]];

/// The field of view of a laparoscope, in degrees.
const LAPAROSCOPE_FIELD: f64 = 75.0;

/// The camera that the view of `case` asks for, among its `organs`.
pub(crate) fn camera(organs: &[Organ], case: &Case) -> Result<Camera, PictureError> {
    let points = subject_points(organs);
    let outside = |toward_camera: Vector3<f64>| Camera::framing(&points, -toward_camera);
    let View { from, eye, target, field_of_view } = case.view;
    let inside = || {
        let mut subjects = organs.iter().filter(|organ| !is_plain_source(organ));
        organs.iter().find_map(laparoscope).or_else(|| subjects.find_map(endoscope))
    };
    let mut camera = match (from, eye) {
        (Some(side), _) => {
            side.direction().map_or_else(|| within(organs, side), |it| Ok(outside(it)))?
        }
        (None, Some(eye)) => Camera::new(eye.into(), Bounds::of(&points).centre()),
        (None, None) => inside().unwrap_or_else(|| outside(best_side(organs))),
    };
    camera.target = target.map_or(camera.target, Point3::from);
    camera.field_of_view = field_of_view.unwrap_or(camera.field_of_view);
    Ok(camera)
}

/// The scope at the port, or else in the first cavity.
pub(crate) fn within(organs: &[Organ], side: Side) -> Result<Camera, PictureError> {
    match side {
        Side::Port => organs.iter().find_map(laparoscope).ok_or(PictureError::NoPort),
        _ => scoped(organs).and_then(endoscope).ok_or(PictureError::NoCavity),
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

/// A laparoscope at the organ's port, with the patient's front up.
fn laparoscope(organ: &Organ) -> Option<Camera> {
    let landmarks = &organ.report.landmarks;
    let mut camera = Camera::new(*landmarks.get("port")?, *landmarks.get("target")?);
    camera.up = Vector3::y();
    camera.field_of_view = LAPAROSCOPE_FIELD;
    camera.lens = Lens::Endoscope;
    Some(camera)
}

/// The side that the first tumour faces, a little from the flank so that it stands out; or else
/// the front.
fn best_side(organs: &[Organ]) -> Vector3<f64> {
    let Some(tumour) = organs.iter().find_map(|organ| organ.report.pathologies.first()) else {
        return Vector3::y();
    };
    tumour.axis + 0.6 * tumour.axis.cross(&Vector3::ith(tumour.axis.iamin(), 1.0)).normalize()
}

/// An endoscope near the entrance of the cavity, with the patient's front up, where it sees most
/// of the tumours and ostia.
fn endoscope(organ: &Organ) -> Option<Camera> {
    if let Some(course) = Course::through(organ) {
        return Some(course.best_view());
    }
    let report = &organ.report;
    let line = &report.centre_line;
    // A uterus is seen to its fundus. A tube may wind, and is seen only part of the way.
    let (entrance, end) = match report.landmarks.get("internal_os") {
        Some(&entrance) => (entrance, *line.last()?),
        None => (*line.get(line.len() / 8)?, line[line.len() / 2]),
    };
    let forward = end - entrance;
    let up = forward.cross(&Vector3::x());
    let wall = SurfaceIndex::new(organ.surface.mesh());

    let ostia = report.landmarks.iter().filter(|(name, _)| name.ends_with("ostium"));
    let sights: Vec<(Point3<f64>, f64)> = (ostia.map(|(_, &ostium)| (ostium, 1.0)))
        .chain(report.pathologies.iter().map(|tumour| (tumour.centre, 0.7 * tumour.diameter_mm)))
        .collect();
    let merit = |eye: &Point3<f64>| {
        let is_seen = |(point, radius): &&(Point3<f64>, f64)| {
            let ray = point - eye;
            let is_framed = ray.angle(&(end - eye)).to_degrees() < 0.42 * ENDOSCOPE_FIELD;
            is_framed && !wall.is_occluded(eye, &ray, 1.0 - radius / ray.norm())
        };
        (wall.signed_distance(eye) > CLEARANCE, sights.iter().filter(is_seen).count())
    };
    let eyes = ADVANCES.iter().flat_map(|advance| {
        let sideways = SWERVES
            .iter()
            .map(|[right, front]| right * forward.norm() * Vector3::x() + *front * up);
        sideways.map(move |swerve| entrance + *advance * forward + swerve)
    });
    let mut camera = Camera::new(eyes.min_by_key(|eye| Reverse(merit(eye)))?, end);
    camera.up = up;
    camera.field_of_view = ENDOSCOPE_FIELD;
    camera.lens = Lens::Endoscope;
    Some(camera)
}
