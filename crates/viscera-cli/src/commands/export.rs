//! `viscera export`.

use std::path::PathBuf;

use clap::Args;
use viscera::scene::Scene;

use super::Outcome;

/// Write a saved scene, with its bodies, attachments and textures, as one model for an engine
#[derive(Debug, Args)]
pub(crate) struct Export {
    /// The scene's folder
    #[arg(value_name = "DIR")]
    scene: PathBuf,

    /// The model: a .usdz package, or .usda or MuJoCo's .xml with the images beside it
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

impl Export {
    pub(crate) fn run(self) -> Outcome {
        Ok(Scene::load(&self.scene)?.export(&self.output)?)
    }
}
