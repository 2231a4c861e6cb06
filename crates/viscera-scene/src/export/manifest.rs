//! `scene.json`: the index of a scene's folder.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use viscera_core::internal::JsonFormat;
use viscera_io::read_text;
use viscera_render::Camera;

use crate::{Case, FORMAT, Finding, LoadError, OrganReport};

pub(crate) const MANIFEST: &str = "scene.json";
pub(crate) const MODEL: &str = "scene.glb";
pub(crate) const PREVIEW: &str = "preview.png";
pub(crate) const ATTACHMENTS: &str = "attachments.json";
pub(crate) const EXPOSURE: &str = "exposure.json";
/// The files beside the organs' folders.
pub(crate) const SCENE_FILES: [&str; 5] = [MANIFEST, MODEL, PREVIEW, ATTACHMENTS, EXPOSURE];

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub(crate) format: u64,
    /// For people and other programs. They follow from the rest, and so are not read.
    #[serde(skip_deserializing)]
    pub(crate) findings: Vec<Finding>,
    pub(crate) case: Case,
    /// The fingerprints of the files that the case names.
    pub(crate) inputs: Vec<Option<String>>,
    pub(crate) organs: Vec<OrganEntry>,
    pub(crate) camera: Camera,
    pub(crate) warnings: Vec<String>,
    /// Every other file of the scene, relative to its folder, with `/` between the parts.
    pub(crate) files: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct OrganEntry {
    #[serde(flatten)]
    pub(crate) report: OrganReport,
    pub(crate) folder: String,
}

impl Manifest {
    pub(crate) fn read(path: &Path) -> Result<Self, LoadError> {
        read_versioned(path)
    }
}

/// Reads one of a scene's JSON files, refusing a format that is not this version's.
pub(crate) fn read_versioned<T: DeserializeOwned>(path: &Path) -> Result<T, LoadError> {
    let format = JsonFormat { name: "a scene's file", kind: None, version: FORMAT };
    format
        .read(&read_text(path)?)
        .map_err(|cause| LoadError::Format { path: path.to_owned(), cause })
}
