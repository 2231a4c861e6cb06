//! `viscera generate`.

use std::path::PathBuf;

use clap::Args;
use viscera::scene::{Case, GenerateOptions, Preset, generate};

use super::{Context, Outcome};

/// Generate a scene from a case file or a preset
#[derive(Debug, Args)]
pub(crate) struct Generate {
    #[command(flatten)]
    case: CaseArgs,

    /// The scene's folder
    #[arg(short, long, value_name = "DIR", default_value = "scene")]
    output: PathBuf,
}

/// Where a case comes from.
#[derive(Debug, Args)]
pub(super) struct CaseArgs {
    /// A case file, or the scene.json of a scene to make again
    #[arg(value_name = "CASE.toml", conflicts_with = "preset")]
    case: Option<PathBuf>,

    /// A ready case: hysteroscopy, laparoscopy or illustration
    #[arg(long, value_name = "NAME", default_value_t)]
    preset: Preset,
}

impl CaseArgs {
    /// The case, with `--seed` in place of its own.
    pub(super) fn read(&self, context: &Context) -> Outcome<Case> {
        let mut case = self.case.as_ref().map_or_else(|| Ok(self.preset.case()), Case::read)?;
        case.seed = context.given_seed.map_or(case.seed, |seed| seed.value());
        Ok(case)
    }
}

impl Generate {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let options = GenerateOptions::default().progress(context.console.progress());
        let scene = generate(&self.case.read(context)?, &options)?;
        scene.save(&self.output)?;
        scene.warnings().iter().for_each(|warning| context.console.warn(warning));
        Ok(context.console.print(self.output.display())?)
    }
}
