//! What a recording holds, whichever scene it is of.

use serde::Serialize;
use viscera_core::internal::setters;
use viscera_core::{OutOfRange, Progress};
use viscera_render::{Calibration, Camera, RenderOptions};

use crate::Scene;

/// Frames are numbered with six digits.
const MAX_FRAMES: usize = 1_000_000;
const MAX_SIDE: usize = 16_384;
const MAX_TRACKS: usize = 1_000_000;
/// A rectified pair sees no more than this many degrees across its shorter side.
const WIDEST_PAIR: f64 = 110.0;

/// What [`Scene::record_with`] records. By default the tissue is still.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RecordOptions {
    /// The number of frames along the scene's [path](Scene::camera_path).
    pub frames: usize,
    /// Whether the scope stays where the preview is taken, and takes no path.
    pub still: bool,
    /// A camera for each frame, in place of those two.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cameras: Vec<Camera>,
    /// The frames in a second, at least 0.1.
    pub frame_rate: f64,
    /// Width and height in pixels.
    pub size: [usize; 2],
    /// Whether to leave out all by which the case's scope spoils a picture.
    pub clean: bool,
    /// A measured lens, in place of the scope's.
    pub calibration: Option<Calibration>,
    /// How far a breath moves the diaphragm, up to 40 mm.
    pub breathing: f64,
    /// By how many percent a heartbeat swells the tissue, up to 10.
    pub pulse: f64,
    /// How deep a probe presses what the scope looks at, up to 30 mm.
    pub press: f64,
    /// Whether to write the optical flow from each frame to the next, with its occlusions.
    pub flow: bool,
    /// How many points of the tissue to follow through all frames.
    pub tracks: usize,
    /// The millimetres to a second eye on the right. Without a `calibration`, the pair is rectified.
    pub stereo: Option<f64>,
    /// Reports and cancellation.
    #[serde(skip)]
    pub progress: Progress,
}

setters!(RecordOptions {
    frames: usize,
    still: bool,
    cameras: Vec<Camera>,
    frame_rate: f64,
    size: [usize; 2],
    clean: bool,
    calibration: Option<Calibration>,
    breathing: f64,
    pulse: f64,
    press: f64,
    flow: bool,
    tracks: usize,
    stereo: Option<f64>,
    progress: Progress,
});

impl Default for RecordOptions {
    fn default() -> Self {
        Self {
            frames: 30,
            still: false,
            cameras: Vec::new(),
            frame_rate: 25.0,
            size: [512; 2],
            clean: false,
            calibration: None,
            breathing: 0.0,
            pulse: 0.0,
            press: 0.0,
            flow: false,
            tracks: 0,
            stereo: None,
            progress: Progress::default(),
        }
    }
}

impl RecordOptions {
    pub(crate) fn check(&self) -> Result<(), OutOfRange> {
        let frames = if self.cameras.is_empty() { self.frames } else { self.cameras.len() };
        OutOfRange::check("the number of frames", frames, 1..=MAX_FRAMES)?;
        OutOfRange::check("the frame rate", self.frame_rate, 0.1..=10_000.0)?;
        OutOfRange::check("the picture's width", self.size[0], 1..=MAX_SIDE)?;
        OutOfRange::check("the picture's height", self.size[1], 1..=MAX_SIDE)?;
        OutOfRange::check("breathing", self.breathing, 0.0..=40.0)?;
        OutOfRange::check("pulse", self.pulse, 0.0..=10.0)?;
        OutOfRange::check("press", self.press, 0.0..=30.0)?;
        OutOfRange::check("the number of tracks", self.tracks, ..=MAX_TRACKS)?;
        if let Some(baseline) = self.stereo {
            OutOfRange::check("the stereo baseline", baseline, 0.01..=1000.0)?;
        }
        self.calibration.as_ref().map_or(Ok(()), Calibration::check)
    }

    pub(super) fn has_motion(&self) -> bool {
        self.breathing > 0.0 || self.pulse > 0.0 || self.press > 0.0
    }

    /// The second at which the frame of this `number` is taken.
    pub(crate) fn time_of(&self, number: usize) -> f64 {
        number as f64 / self.frame_rate
    }

    /// The camera of each frame.
    pub(super) fn cameras_in(&self, scene: &Scene) -> Vec<Camera> {
        let cameras = match (self.cameras.is_empty(), self.still) {
            (false, _) => self.cameras.clone(),
            (true, true) => vec![scene.camera; self.frames],
            (true, false) => scene.camera_path(self.frames),
        };
        let with_lens = |camera: Camera| {
            let rectified = |_| {
                let pinhole = Camera::new(camera.eye, camera.target)
                    .field_of_view(camera.field_of_view.min(WIDEST_PAIR));
                pinhole.intrinsics(self.size)
            };
            let given = self.calibration.or(camera.calibration);
            camera.calibration(given.or_else(|| self.stereo.map(rectified)))
        };
        cameras.into_iter().map(with_lens).collect()
    }

    pub(super) fn rendering_of(&self, scene: &Scene) -> RenderOptions {
        let usual = scene.preview_options().render;
        let scope = usual.scope.map(|scope| if self.clean { scope.cleaned() } else { scope });
        usual.size(self.size).scope(scope).progress(self.progress.clone())
    }
}
