//! Ground truth for machine learning: pictures along a path, with what each pixel shows.

use std::f64::consts::TAU;
use std::path::Path;

use nalgebra::{Point3, Rotation3, Unit, Vector3};
use serde_json::{Value, json};
use viscera_core::{Image, Rgb};
use viscera_io::{StagedFolder, WriteError, write_image};
use viscera_mesh::SurfaceIndex;
use viscera_render::{Camera, Lens, RenderError, RenderOptions, Renderer, Sighting};

use super::endoscopy::Course;
use super::hysteroscopy::Examination;
use super::laparoscopy::Laparoscopy;
use super::viewpoint::{CLEARANCE, ENDOSCOPE_FIELD, Optics, scoped};
use crate::{FORMAT, Organ, Scene};

/// An endoscope goes up to this share of the way to what it first looks at, in this many steps.
const REACH: f64 = 0.5;
const STEPS: usize = 200;
/// A camera turns or orbits by this many radians to either side.
const SWEEP: f64 = 0.45;
/// The millimetres that one level of a depth image stands for. Sixteen bits then reach 1.6 m.
const DEPTH_STEP: f64 = 0.025;
const INDEX: &str = "frames.json";

/// A rendered frame with its depth, normals and labels. Where nothing is seen, all are zero.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// What the camera shows.
    pub colour: Image<Rgb>,
    /// The distance along the camera's axis, in millimetres.
    pub depth: Image<f32>,
    /// The unit normal of the smooth surface, along the picture's right, down and forward.
    pub normals: Image<[f32; 3]>,
    /// The region, counted from 1 through the regions of each organ in turn, and then through any instruments.
    pub labels: Image<u16>,
}

/// Why frames were not recorded. Their folder then holds what it held before.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RecordError {
    /// A picture cannot be taken.
    #[error(transparent)]
    Render(#[from] RenderError),
    /// The file system refused.
    #[error(transparent)]
    Write(#[from] WriteError),
}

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

    /// The frame that each of `cameras` takes, made when it is asked for.
    pub fn frames<'a>(
        &'a self,
        cameras: &'a [Camera],
        options: &'a RenderOptions,
    ) -> impl Iterator<Item = Result<Frame, RenderError>> + 'a {
        let renderer = self.renderer();
        cameras.iter().enumerate().map(move |(i, camera)| {
            let mut options = options.clone();
            options.progress = options
                .progress
                .part(i as f64 / cameras.len() as f64..(i + 1) as f64 / cameras.len() as f64);
            self.frame(&renderer, camera, &options)
        })
    }

    fn frame(
        &self,
        renderer: &Renderer<'_>,
        camera: &Camera,
        options: &RenderOptions,
    ) -> Result<Frame, RenderError> {
        let (seen, to_camera) = (renderer.survey(camera, options)?, camera.axes().transpose());
        let label = |seen: Sighting| {
            // An instrument comes after the organs, and has one label.
            let regions =
                |object| self.organs.get(object).map_or(1, |it: &Organ| it.report.regions.len());
            let earlier: usize = (0..seen.object).map(regions).sum();
            let on_organ = self.organs.get(seen.object).zip(seen.triangle);
            let region = on_organ
                .map_or(0, |(organ, (triangle, weights))| organ.region_on(triangle, weights));
            (1 + earlier + region) as u16
        };
        Ok(Frame {
            colour: renderer.render(camera, options)?,
            depth: seen.map(|seen| {
                seen.map_or(0.0, |seen| (to_camera * (seen.position - camera.eye)).z as f32)
            }),
            normals: seen
                .map(|seen| seen.map_or([0.0; 3], |seen| (to_camera * seen.normal).cast().into())),
            labels: seen.map(|seen| seen.map_or(0, label)),
        })
    }

    /// Writes the frames of `cameras` into `folder` as PNG images, with their poses, intrinsics and
    /// labels in `frames.json`; whole or not at all.
    ///
    /// # Errors
    /// If a camera or an option makes no sense, or the file system refuses.
    pub fn record(
        &self,
        folder: impl AsRef<Path>,
        cameras: &[Camera],
        options: &RenderOptions,
    ) -> Result<(), RecordError> {
        let mut staged = StagedFolder::new(folder)?;
        for (i, frame) in self.frames(cameras, options).enumerate() {
            let Frame { colour, depth, normals, labels } = frame?;
            let mut path = |kind: &str| staged.path(format!("{kind}/{i:06}.png"));
            write_image(path("colour")?, &colour)?;
            write_image(
                path("depth")?,
                &depth.map(|depth| (f64::from(*depth) / DEPTH_STEP).round() as u16),
            )?;
            write_image(path("normals")?, &normals.map(|normal| normal.map(|c| 0.5 + 0.5 * c)))?;
            write_image(path("labels")?, &labels)?;
        }
        staged.write(INDEX, format!("{:#}\n", self.frame_index(cameras, options)))?;
        Ok(staged.commit()?)
    }

    fn frame_index(&self, cameras: &[Camera], options: &RenderOptions) -> Value {
        let size = options.size;
        let regions = self
            .organs
            .iter()
            .flat_map(|organ| organ.report.regions.iter().map(|region| (organ.name(), region)));
        let labels = (1..).zip(regions).map(|(label, (organ, region))| {
            json!({ "label": label, "organ": organ, "tissue": region.tissue_name(), "pathology": region.pathology, "layer": region.layer, "end": region.end, "part": region.part })
        });
        let mut labels: Vec<_> = labels.collect();
        for instrument in self.exposure.iter().flat_map(|it| &it.instruments) {
            labels.push(json!({ "label": labels.len() + 1, "instrument": instrument.tool, "port": instrument.port, "tip": instrument.tip }));
        }
        let frames = cameras.iter().map(|camera| {
            let axes = camera.axes();
            json!({
                "lens": camera.lens,
                "focal_length": camera.focal_length(size),
                "principal_point": size.map(|side| side as f64 / 2.0),
                "camera_to_scene": ([0, 1, 2].map(|row| [axes[(row, 0)], axes[(row, 1)], axes[(row, 2)], camera.eye[row]])),
            })
        });
        json!({
            "format": FORMAT,
            "size": size,
            "scope": options.scope,
            "depth_step_mm": DEPTH_STEP,
            "labels": labels,
            "frames": frames.collect::<Vec<_>>(),
        })
    }
}
