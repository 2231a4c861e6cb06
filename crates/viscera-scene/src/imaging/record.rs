//! Ground truth for machine learning: a folder of frames, with what each pixel shows and where that goes.

mod correspondence;
mod index;
mod options;
mod recorder;

use std::path::Path;

use viscera_biomechanics::simulate::SimulationError;
use viscera_core::OutOfRange;
use viscera_io::WriteError;
use viscera_render::{Camera, RenderError, RenderOptions};

use super::frame::for_frame;
use super::motion::Motion;
use super::pose::Pose;
use crate::{DeformError, Scene};
pub(crate) use index::{discard, is_in};
pub use options::RecordOptions;
use recorder::Recorder;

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
    /// An option makes no sense.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The tissue is to move, and no organ has a body that can.
    #[error("no organ of the scene has a soft body, so nothing can move; give one `tets`")]
    NoBody,
    /// A tool is to press, and the scope sees nothing that it can reach.
    #[error("the scope sees no soft tissue that a tool could reach and press")]
    NothingToPress,
    /// A body did not bear the motion.
    #[error("the tissue does not bear this motion; ask for less ({0})")]
    Simulation(#[from] SimulationError),
    /// A surface cannot follow its body.
    #[error(transparent)]
    Deform(#[from] DeformError),
}

impl Scene {
    /// Writes the frames of `cameras` into `folder` as images, with their poses, intrinsics and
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
        let still = RecordOptions::default().size(options.size).frames(cameras.len());
        self.write_frames(folder.as_ref(), cameras, options, &still)
    }

    /// As [`record`](Self::record), through the scene's own scope, and with what `options` adds: tissue
    /// that moves, a calibrated lens, optical flow, tracks and a second eye.
    ///
    /// # Errors
    /// As [`record`](Self::record), and if the tissue cannot move as asked.
    pub fn record_with(
        &self,
        folder: impl AsRef<Path>,
        options: &RecordOptions,
    ) -> Result<(), RecordError> {
        options.check()?;
        let (cameras, render) = (options.cameras_in(self), options.rendering_of(self));
        self.write_frames(folder.as_ref(), &cameras, &render, options)
    }

    fn write_frames(
        &self,
        folder: &Path,
        cameras: &[Camera],
        render: &RenderOptions,
        options: &RecordOptions,
    ) -> Result<(), RecordError> {
        let shown = Pose::of(self);
        let renderer = shown.renderer();
        let mut recorder = Recorder::new(folder, options)?;
        recorder.choose_tracks(self, &renderer, cameras, render)?;
        let mut motion =
            options.has_motion().then(|| Motion::new(self, cameras, options)).transpose()?;
        for (number, camera) in cameras.iter().enumerate() {
            let render = for_frame(render, number, cameras.len());
            match &mut motion {
                None => recorder.add(&shown, &renderer, camera, &render)?,
                Some(motion) => {
                    let pose = motion.advance_to(options.time_of(number), &render.progress)?;
                    recorder.add(&pose, &pose.renderer(), &motion.carry(camera), &render)?;
                }
            }
        }
        let held = self.exposure.iter().flat_map(|it| it.instruments.clone());
        let instruments = motion.map_or_else(|| held.collect(), |it| it.instruments_at_start());
        recorder.finish(self, &instruments, render)
    }
}
