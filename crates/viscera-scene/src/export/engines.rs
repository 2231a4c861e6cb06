//! A whole scene in the format of an engine.

use std::path::{Path, PathBuf};

use viscera_core::internal::has_extension;
use viscera_io::{WriteError, safe_file_name, write_file, write_image};

use super::{mujoco, usd};
use crate::Scene;

/// Why a scene was not exported.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The file system refused.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// The file's extension tells no format that a scene can have.
    #[error("{} tells no format of a scene; end it in .usdz or .usda for USD, or in .xml for MuJoCo", path.display())]
    #[non_exhaustive]
    Format {
        /// The file.
        path: PathBuf,
    },
}

impl Scene {
    /// Writes the bodies, attachments and textured surfaces as one model, in the format that the
    /// extension of `path` tells. `.usdz` is one package of USD, with the images in it. `.usda` is
    /// USD's text and `.xml` is MuJoCo's, each with the images beside it.
    ///
    /// # Errors
    /// If the extension is another, or the file system refuses.
    pub fn export(&self, path: impl AsRef<Path>) -> Result<(), ExportError> {
        let path = path.as_ref();
        if has_extension(path, "usdz") {
            Ok(usd::write_package(self, path)?)
        } else if has_extension(path, "usda") {
            Ok(usd::write_layer(self, path)?)
        } else if has_extension(path, "xml") {
            Ok(self.write_mujoco(path)?)
        } else {
            Err(ExportError::Format { path: path.to_owned() })
        }
    }

    fn write_mujoco(&self, path: &Path) -> Result<(), WriteError> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut textures = Vec::new();
        for organ in &self.organs {
            let file = format!("{stem}.{}.png", safe_file_name(organ.name()));
            write_image(path.with_file_name(&file), &organ.maps.colour)?;
            textures.push(file);
        }
        write_file(path, mujoco::of_scene(self, &textures))
    }
}
