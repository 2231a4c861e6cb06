//! The way that a scene's scope takes.

use std::f64::consts::TAU;

use nalgebra::{Point3, Rotation3, Unit, Vector3};
use viscera_mesh::SurfaceIndex;
use viscera_render::{Camera, Lens};

use super::endoscopy::Course;
use super::hysteroscopy::Examination;
use super::laparoscopy::Laparoscopy;
use super::viewpoint::{CLEARANCE, ENDOSCOPE_FIELD, Optics, scoped};
use crate::{Organ, Scene};

/// An endoscope goes up to this share of the way to what it first looks at, in this many steps.
const REACH: f64 = 0.5;
const STEPS: usize = 200;
/// A camera turns or orbits by this many radians to either side.
const SWEEP: f64 = 0.45;

impl Scene {
    /// `count` cameras along the way that the scene's scope takes.
    ///
    /// In a uterus it moves as a surgeon does: through the canal to a panorama, to each ostium, and close to
    /// each lesion. In the cavity of an organ from a `source` it follows the centre line from end to end.
    /// In an abdomen it pivots in its port: a look around, each lesion, the gallbladder, and the hepatocystic triangle.
    /// Elsewhere it starts as the preview's camera: an endoscope advances, clear of walls and tumours, and looks
    /// to either side, and any other camera swings round its subject.
    pub fn camera_path(&self, count: usize) -> Vec<Camera> {
        let start = self.camera;
        let tour =
            || Some(Laparoscopy::of(self).filter(|_| self.case.view.is_from_port())?.tour(count));
        if let Some(cameras) = tour().or_else(|| self.path_through_cavity(count)) {
            return cameras.into_iter().map(|it| it.field_of_view(start.field_of_view)).collect();
        }
        let course = (start.lens == Lens::Endoscope).then(|| self.course(start.eye, start.target));
        let camera = |i: usize| {
            let time = i as f64 / count as f64;
            let up = Unit::new_normalize(-start.axes().column(1));
            let gaze = Rotation3::from_axis_angle(&up, SWEEP * (TAU * time).sin())
                * (start.target - start.eye);
            let mut camera = start;
            camera.eye = course.as_ref().map_or(start.target - gaze, |course| {
                let (step, fraction) =
                    ((time * STEPS as f64) as usize, (time * STEPS as f64).fract());
                course[step].lerp(&course[step + 1], fraction)
            });
            camera.target = camera.eye + gaze;
            camera
        };
        (0..count).map(camera).collect()
    }

    /// The path through the cavity that the preview is taken in, if it is a uterus's or has a traced centre line.
    fn path_through_cavity(&self, count: usize) -> Option<Vec<Camera>> {
        let is_port = |organ: &Organ| organ.report.landmarks.get("port") == Some(&self.camera.eye);
        let is_inside = self.camera.lens == Lens::Endoscope && !self.organs.iter().any(is_port);
        let organ = scoped(&self.organs).filter(|_| is_inside && self.case.view.eye.is_none())?;
        if let Some(course) = Course::through(organ) {
            return Some((0..count).map(|i| course.at(i as f64 / count as f64)).collect());
        }
        let wall = SurfaceIndex::new(organ.surface.mesh());
        Some(Examination::of(organ, &wall, Optics::of(&self.case, ENDOSCOPE_FIELD))?.tour(count))
    }

    /// Points from `start` toward `goal`, sliding along whatever is in the way.
    fn course(&self, start: Point3<f64>, goal: Point3<f64>) -> Vec<Point3<f64>> {
        let walls: Vec<_> =
            self.organs.iter().map(|organ| SurfaceIndex::new(organ.surface.mesh())).collect();
        let from_wall = |point: &Point3<f64>| {
            let offsets =
                walls.iter().filter_map(|wall| Some(point - wall.closest_point(point)?.position));
            offsets
                .min_by(|a, b| a.norm().total_cmp(&b.norm()))
                .unwrap_or(Vector3::repeat(CLEARANCE))
        };
        let stride = (goal - start) * (REACH / STEPS as f64);
        let step = |here: &Point3<f64>| {
            let (room, ahead) = (from_wall(here).norm(), from_wall(&(here + stride)));
            let next =
                here + stride + ahead * ((2.0 * CLEARANCE / ahead.norm() - 1.0).max(0.0) * 0.1);
            // A step shorter than the room around it cannot pass through a wall.
            let is_clear =
                (next - here).norm() < room && from_wall(&next).norm() >= room.min(CLEARANCE);
            Some(if is_clear { next } else { *here })
        };
        std::iter::successors(Some(start), step).take(STEPS + 1).collect()
    }
}
