//! `frames.json`, and the files that it stands for.

use std::path::Path;

use nalgebra::UnitQuaternion;
use serde_json::{Value, json};
use viscera_io::{StagedFolder, WriteError};
use viscera_render::{Camera, Distortion, Lens, RenderOptions};

use super::RecordOptions;
use super::recorder::{DEPTH_STEP, right_of};
use crate::export::manifest::read_versioned;
use crate::imaging::instrument::Instrument;
use crate::{FORMAT, Scene};

pub(super) const FILE: &str = "frames.json";

/// A kind of file that each frame can have: its subfolder and its extension.
#[derive(Debug, Clone, Copy)]
pub(super) struct Kind(&'static str, &'static str);

impl Kind {
    pub(super) const COLOUR: Self = Self("colour", "png");
    pub(super) const DEPTH: Self = Self("depth", "png");
    pub(super) const FLOAT_DEPTH: Self = Self("float_depth", "pfm");
    pub(super) const NORMALS: Self = Self("normals", "png");
    pub(super) const LABELS: Self = Self("labels", "png");
    pub(super) const FLOW: Self = Self("flow", "flo");
    pub(super) const OCCLUSION: Self = Self("occlusion", "png");
    pub(super) const TRACKS: Self = Self("tracks", "npy");
    pub(super) const RIGHT: Self = Self("right", "png");
    pub(super) const DISPARITY: Self = Self("disparity", "pfm");
    pub(super) const VERTICAL_DISPARITY: Self = Self("vertical_disparity", "pfm");
    pub(super) const STEREO_OCCLUSION: Self = Self("stereo_occlusion", "png");
    const ALL: [Self; 12] = [
        Self::COLOUR,
        Self::DEPTH,
        Self::FLOAT_DEPTH,
        Self::NORMALS,
        Self::LABELS,
        Self::FLOW,
        Self::OCCLUSION,
        Self::TRACKS,
        Self::RIGHT,
        Self::DISPARITY,
        Self::VERTICAL_DISPARITY,
        Self::STEREO_OCCLUSION,
    ];

    /// That of the frame with this `number`.
    pub(super) fn file(self, number: usize) -> String {
        format!("{}/{number:06}.{}", self.0, self.1)
    }
}

fn read(folder: &Path) -> Option<Value> {
    read_versioned(&folder.join(FILE)).ok()
}

/// Whether `folder` holds a recording that was made with these `options`.
pub(crate) fn is_in(folder: &Path, options: &RecordOptions) -> bool {
    read(folder).is_some_and(|index| index["options"] == json!(options))
}

/// Lets the files of an earlier recording in `folder` go when `staged` is committed.
pub(super) fn supersede(staged: &mut StagedFolder, folder: &Path) {
    let Some(frames) = read(folder).and_then(|index| Some(index["frames"].as_array()?.len()))
    else {
        return;
    };
    for number in 0..frames {
        Kind::ALL.iter().for_each(|kind| staged.supersede(kind.file(number)));
    }
    staged.supersede(FILE);
}

/// Removes the recording in `folder`, if there is one.
pub(crate) fn discard(folder: &Path) -> Result<(), WriteError> {
    if !folder.join(FILE).is_file() {
        return Ok(());
    }
    let mut staged = StagedFolder::new(folder)?;
    supersede(&mut staged, folder);
    staged.commit()
}

/// What each label stands for.
pub(super) fn labels(scene: &Scene, instruments: &[Instrument]) -> Vec<Value> {
    let regions = scene.organs.iter().flat_map(|organ| {
        organ.report.regions.iter().map(|region| {
            json!({
                "organ": organ.name(), "tissue": region.tissue_name(), "pathology": region.pathology,
                "layer": region.layer, "end": region.end, "part": region.part,
            })
        })
    });
    let instruments = instruments
        .iter()
        .map(|it| json!({ "instrument": it.tool, "port": it.port, "tip": it.tip }));
    let numbered = |(mut entry, label): (Value, usize)| {
        entry["label"] = label.into();
        entry
    };
    regions.chain(instruments).zip(1..).map(numbered).collect()
}

pub(super) fn text(
    cameras: &[Camera],
    labels: Vec<Value>,
    render: &RenderOptions,
    options: &RecordOptions,
) -> String {
    let size = render.size;
    let frame = |(number, camera): (usize, &Camera)| {
        let (axes, lens) = (camera.axes(), camera.intrinsics(size));
        let is_fisheye = matches!(lens.distortion, Distortion::Fisheye(_));
        let ([fx, fy], [cx, cy]) = (lens.focal_lengths, lens.principal_point);
        let row = |row: usize| [axes[(row, 0)], axes[(row, 1)], axes[(row, 2)], camera.eye[row]];
        let mut entry = json!({
            "time": options.time_of(number),
            "lens": if is_fisheye { Lens::Endoscope } else { Lens::Pinhole },
            "focal_length": fx,
            "principal_point": [cx + 0.5, cy + 0.5],
            "camera_to_scene": ([0, 1, 2].map(row)),
            "opencv": {
                "model": if is_fisheye { "fisheye" } else { "standard" },
                "camera_matrix": [[fx, 0.0, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]],
                "distortion": lens.distortion.coefficients(),
                "rvec": UnitQuaternion::from_basis_unchecked(&[0, 1, 2].map(|it| axes.row(it).transpose())).scaled_axis(),
                "tvec": translation(camera),
            },
        });
        if let Some(baseline) = options.stereo {
            entry["opencv"]["right_tvec"] = json!(translation(&right_of(camera, baseline)));
        }
        entry
    };
    let index = json!({
        "format": FORMAT,
        "size": size,
        "scope": render.scope,
        "options": options,
        "depth_step_mm": DEPTH_STEP,
        "labels": labels,
        "frames": Vec::from_iter(cameras.iter().enumerate().map(frame)),
    });
    format!("{index:#}\n")
}

/// The origin of the scene, in the axes of `camera`.
fn translation(camera: &Camera) -> [f64; 3] {
    (-camera.axes().transpose() * camera.eye.coords).into()
}
