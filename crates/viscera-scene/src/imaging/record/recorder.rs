//! The files of each frame.

use std::path::Path;

use viscera_core::Image;
use viscera_io::internal::{encode_flo, encode_npy, encode_pfm};
use viscera_io::{Pixel, StagedFolder, WriteError, write_image};
use viscera_render::internal::Locator;
use viscera_render::{Camera, Distortion, RenderError, RenderOptions, Renderer};

use super::correspondence::{Matches, Survey, Tracks};
use super::index::{self, Kind};
use super::{RecordError, RecordOptions};
use crate::imaging::instrument::Instrument;
use crate::imaging::pose::Pose;
use crate::{Frame, Scene};

/// The millimetres that one level of a depth image stands for. Sixteen bits then reach 1.6 m.
pub(super) const DEPTH_STEP: f64 = 0.025;
/// The Middlebury format takes any flow above 1e9 for unknown.
const UNKNOWN_FLOW: [f32; 2] = [1e10; 2];

/// Writes the frames that it is given one after another.
pub(super) struct Recorder<'a> {
    staged: StagedFolder,
    options: &'a RecordOptions,
    tracks: Tracks,
    /// Those of the frames so far.
    cameras: Vec<Camera>,
    /// What the last frame showed, if its flow is still to be written.
    earlier: Option<Survey>,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(folder: &Path, options: &'a RecordOptions) -> Result<Self, WriteError> {
        let mut staged = StagedFolder::new(folder)?;
        index::supersede(&mut staged, folder);
        Ok(Self { staged, options, tracks: Tracks::default(), cameras: Vec::new(), earlier: None })
    }

    /// Chooses the points to follow, among those that `cameras` see of the still `scene`.
    pub(super) fn choose_tracks(
        &mut self,
        scene: &Scene,
        renderer: &Renderer<'_>,
        cameras: &[Camera],
        render: &RenderOptions,
    ) -> Result<(), RenderError> {
        self.tracks = Tracks::choose(self.options.tracks, (scene, renderer), cameras, render)?;
        Ok(())
    }

    /// Adds the frame that `camera` takes of a `pose`, which has this `renderer`.
    pub(super) fn add(
        &mut self,
        pose: &Pose<'_>,
        renderer: &Renderer<'_>,
        camera: &Camera,
        render: &RenderOptions,
    ) -> Result<(), RecordError> {
        let (number, seen) = (self.cameras.len(), renderer.survey(camera, render)?);
        let Frame { colour, depth, normals, labels } =
            pose.scene.frame(renderer.render(camera, render)?, &seen, camera);
        let level = |depth: &f32| (f64::from(*depth) / DEPTH_STEP).round() as u16;
        self.picture(Kind::COLOUR, number, &colour)?;
        self.picture(Kind::DEPTH, number, &depth.map(level))?;
        self.staged.write(Kind::FLOAT_DEPTH.file(number), encode_pfm(&depth))?;
        self.picture(Kind::NORMALS, number, &normals.map(|it| it.map(|c| 0.5 + 0.5 * c)))?;
        self.picture(Kind::LABELS, number, &labels)?;

        let locator = Locator::new(renderer, camera, render)?;
        if let Some(earlier) = self.earlier.take() {
            let matches = Matches::new(&earlier, pose, &locator);
            let flow = matches.offsets(|offset| offset.unwrap_or(UNKNOWN_FLOW));
            self.staged.write(Kind::FLOW.file(number - 1), encode_flo(&flow))?;
            self.picture(Kind::OCCLUSION, number - 1, &matches.occlusion())?;
        }
        if self.options.tracks > 0 {
            let rows = self.tracks.rows(pose, &locator);
            self.staged.write(Kind::TRACKS.file(number), encode_npy(&rows))?;
        }
        if let Some(baseline) = self.options.stereo {
            let right = right_of(camera, baseline);
            self.picture(Kind::RIGHT, number, &renderer.render(&right, render)?)?;
            let matches = Matches::new(&seen, pose, &Locator::new(renderer, &right, render)?);
            self.disparity(number, &matches, camera)?;
        }
        self.cameras.push(*camera);
        self.earlier = self.options.flow.then_some(seen);
        Ok(())
    }

    /// Writes the `matches` in the right eye's picture of the left one, which `camera` takes.
    fn disparity(
        &mut self,
        number: usize,
        matches: &Matches,
        camera: &Camera,
    ) -> Result<(), WriteError> {
        // Only a pinhole without distortion keeps each match in its row.
        let distortion = camera.intrinsics(self.options.size).distortion;
        let is_rectified = distortion == Distortion::Standard([0.0; 12]);
        let kinds = [Kind::DISPARITY, Kind::VERTICAL_DISPARITY];
        for (axis, kind) in kinds.into_iter().enumerate().take(if is_rectified { 1 } else { 2 }) {
            let disparity = matches.offsets(|it| it.map_or(f32::INFINITY, |offset| -offset[axis]));
            self.staged.write(kind.file(number), encode_pfm(&disparity))?;
        }
        self.picture(Kind::STEREO_OCCLUSION, number, &matches.occlusion())
    }

    fn picture<P: Pixel>(
        &mut self,
        kind: Kind,
        number: usize,
        image: &Image<P>,
    ) -> Result<(), WriteError> {
        write_image(self.staged.path(kind.file(number))?, image)
    }

    /// Writes the index, and lets all files appear.
    pub(super) fn finish(
        mut self,
        scene: &Scene,
        instruments: &[Instrument],
        render: &RenderOptions,
    ) -> Result<(), RecordError> {
        let labels = index::labels(scene, instruments);
        let text = index::text(&self.cameras, labels, render, self.options);
        self.staged.write(index::FILE, text)?;
        Ok(self.staged.commit()?)
    }
}

/// The second eye of a stereo scope whose first is `left`. They look the same way.
pub(super) fn right_of(left: &Camera, baseline: f64) -> Camera {
    let shift = left.axes().column(0) * baseline;
    left.eye(left.eye + shift).target(left.target + shift)
}
