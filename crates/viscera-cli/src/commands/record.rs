//! `viscera record`.

use std::path::PathBuf;

use clap::Args;
use viscera::scene::Scene;

use super::{Context, Outcome};

/// Record colour, depth, normals and tissue labels along a camera path through a saved scene
#[derive(Debug, Args)]
pub(crate) struct Record {
    /// The scene's folder
    #[arg(value_name = "DIR")]
    scene: PathBuf,

    /// The folder of the frames
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// The number of frames
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,

    /// The side of the pictures in pixels
    #[arg(long, value_name = "N", default_value_t = 512)]
    size: usize,

    /// Leave out all by which the case's scope spoils a picture
    #[arg(long)]
    clean: bool,
}

impl Record {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let scene = Scene::load(&self.scene)?;
        let mut options = scene.preview_options().render;
        options.size = [self.size; 2];
        options.scope = options.scope.map(|scope| if self.clean { scope.cleaned() } else { scope });
        options.progress = context.console.progress();
        Ok(scene.record(&self.output, &scene.camera_path(self.frames as usize), &options)?)
    }
}
