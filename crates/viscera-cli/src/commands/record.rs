//! `viscera record`.

use std::path::PathBuf;

use clap::Args;
use viscera::render::{Calibration, Distortion};
use viscera::scene::{RecordOptions, Scene};

use super::{Context, Outcome};
use crate::numbers::list;
use crate::photo::parse_size;

/// Record frames along a scope's way through a saved scene, with depth, normals, labels, flow and tracks
#[derive(Debug, Args)]
pub(crate) struct Record {
    /// The scene's folder
    #[arg(value_name = "DIR")]
    scene: PathBuf,

    /// The folder of the frames
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    #[command(flatten)]
    recording: Recording,
}

/// What is recorded of a scene.
#[derive(Debug, Args)]
#[command(next_help_heading = "Recording")]
pub(super) struct Recording {
    /// The number of frames
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,

    /// The frames in a second
    #[arg(long, value_name = "HZ", default_value_t = RecordOptions::default().frame_rate)]
    frame_rate: f64,

    /// The side of the pictures in pixels, or their width and height
    #[arg(long, value_name = "N|WxH", default_value = "512", value_parser = parse_size::<2>)]
    size: [usize; 2],

    /// Leave out all by which the case's scope spoils a picture
    #[arg(long)]
    clean: bool,

    /// Keep the scope where the preview is taken
    #[arg(long)]
    still: bool,

    /// Let the patient breathe, with the diaphragm moving this far [default: 10]
    #[arg(long, value_name = "MM", num_args = 0..=1, default_missing_value = "10")]
    breathing: Option<f64>,

    /// Let each heartbeat swell the tissue by this much of its volume [default: 2]
    #[arg(long, value_name = "PERCENT", num_args = 0..=1, default_missing_value = "2")]
    pulse: Option<f64>,

    /// Let a probe press this deep into what the scope looks at [default: 4]
    #[arg(long, value_name = "MM", num_args = 0..=1, default_missing_value = "4")]
    press: Option<f64>,

    /// Also write the optical flow to the next frame, and its occlusions
    #[arg(long)]
    flow: bool,

    /// Follow this many points of the tissue through all frames [default: 1000]
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "1000")]
    tracks: Option<usize>,

    /// Add a second eye this far to the right, and the disparity [default: 4]
    #[arg(long, value_name = "MM", num_args = 0..=1, default_missing_value = "4")]
    stereo: Option<f64>,

    /// A calibrated lens in place of the scope's: OpenCV's camera matrix for pictures of --size
    #[arg(long, value_name = "FX,FY,CX,CY", value_parser = parse_numbers)]
    intrinsics: Option<Numbers>,

    /// Its coefficients in OpenCV's order: 4, 5, 8 or 12 of them, or 4 with --fisheye
    #[arg(long, value_name = "K1,K2,...", value_parser = parse_numbers, allow_hyphen_values = true, requires = "intrinsics")]
    distortion: Option<Numbers>,

    /// It follows OpenCV's fisheye model
    #[arg(long, requires = "intrinsics")]
    fisheye: bool,
}

type Numbers = Vec<f64>;

fn parse_numbers(text: &str) -> Result<Numbers, &'static str> {
    list(text, &[',']).ok_or("expected numbers joined by commas")
}

impl Record {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let options = self.recording.options()?.progress(context.console.progress());
        Ok(Scene::load(&self.scene)?.record_with(&self.output, &options)?)
    }
}

impl Recording {
    pub(super) fn options(&self) -> Outcome<RecordOptions> {
        Ok(RecordOptions::default()
            .frames(self.frames as usize)
            .frame_rate(self.frame_rate)
            .size(self.size)
            .clean(self.clean)
            .still(self.still)
            .breathing(self.breathing.unwrap_or_default())
            .pulse(self.pulse.unwrap_or_default())
            .press(self.press.unwrap_or_default())
            .flow(self.flow)
            .tracks(self.tracks.unwrap_or_default())
            .stereo(self.stereo)
            .calibration(self.intrinsics.as_deref().map(|it| self.calibration(it)).transpose()?))
    }

    fn calibration(&self, intrinsics: &[f64]) -> Outcome<Calibration> {
        let &[fx, fy, cx, cy] = intrinsics else {
            return Err("--intrinsics takes four numbers: FX,FY,CX,CY".into());
        };
        let given = self.distortion.as_deref().unwrap_or_default();
        let coefficient = |place: usize| given.get(place).copied().unwrap_or_default();
        let distortion = match (self.fisheye, given.len()) {
            (true, 0 | 4) => Distortion::Fisheye(std::array::from_fn(coefficient)),
            (false, 0 | 4 | 5 | 8 | 12) => Distortion::Standard(std::array::from_fn(coefficient)),
            (false, 14) if given[12..] == [0.0; 2] => {
                Distortion::Standard(std::array::from_fn(coefficient))
            }
            (false, 14) => return Err("--distortion: a tilted sensor is not modelled".into()),
            (true, count) => {
                return Err(
                    format!("--distortion takes 4 numbers with --fisheye, not {count}").into()
                );
            }
            (false, count) => {
                return Err(format!("--distortion takes 4, 5, 8 or 12 numbers, not {count}").into());
            }
        };
        Ok(Calibration::new(self.size, fx)
            .focal_lengths([fx, fy])
            .principal_point([cx, cy])
            .distortion(distortion))
    }
}
