//! One picture, with what each of its pixels shows.

use viscera_core::{Image, Rgb};
use viscera_render::{Camera, RenderError, RenderOptions, Sighting};

use crate::{Organ, Scene};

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

impl Scene {
    /// The frame that each of `cameras` takes, made when it is asked for.
    pub fn frames<'a>(
        &'a self,
        cameras: &'a [Camera],
        options: &'a RenderOptions,
    ) -> impl Iterator<Item = Result<Frame, RenderError>> + 'a {
        let renderer = self.renderer();
        cameras.iter().enumerate().map(move |(number, camera)| {
            let options = for_frame(options, number, cameras.len());
            let seen = renderer.survey(camera, &options)?;
            Ok(self.frame(renderer.render(camera, &options)?, &seen, camera))
        })
    }

    /// The frame of a picture in which `camera` has `seen` these points.
    pub(super) fn frame(
        &self,
        colour: Image<Rgb>,
        seen: &Image<Option<Sighting>>,
        camera: &Camera,
    ) -> Frame {
        let to_camera = camera.axes().transpose();
        let depth = |seen: Sighting| (to_camera * (seen.position - camera.eye)).z as f32;
        let normal = |seen: Sighting| (to_camera * seen.normal).cast().into();
        Frame {
            colour,
            depth: seen.map(|seen| seen.map_or(0.0, depth)),
            normals: seen.map(|seen| seen.map_or([0.0; 3], normal)),
            labels: seen.map(|seen| seen.map_or(0, |seen| self.label(&seen))),
        }
    }

    /// The label of what is `seen`. An instrument comes after the organs, and has one.
    pub(super) fn label(&self, seen: &Sighting) -> u16 {
        let regions =
            |object| self.organs.get(object).map_or(1, |it: &Organ| it.report.regions.len());
        let earlier: usize = (0..seen.object).map(regions).sum();
        let on_organ = self.organs.get(seen.object).zip(seen.triangle);
        let region =
            on_organ.map_or(0, |(organ, (triangle, weights))| organ.region_on(triangle, weights));
        (1 + earlier + region) as u16
    }
}

/// The `options` of the frame that has this `number` among `count`, with its share of their progress.
pub(super) fn for_frame(options: &RenderOptions, number: usize, count: usize) -> RenderOptions {
    let share = number as f64 / count as f64..(number + 1) as f64 / count as f64;
    options.clone().progress(options.progress.part(share))
}
