//! `viscera init`.

use std::path::PathBuf;

use clap::Args;
use viscera::scene::{Case, Preset};

use super::{Context, Outcome};

/// Print a commented case file to start from
#[derive(Debug, Args)]
pub(crate) struct Init {
    /// The preset to print: hysteroscopy, laparoscopy or illustration
    #[arg(long, value_name = "NAME", default_value_t)]
    preset: Preset,

    /// Print a case for a label volume, a folder of masks or meshes, or a glTF file of named nodes
    #[arg(long, value_name = "PATH", conflicts_with_all = ["preset", "schema"])]
    from: Option<PathBuf>,

    /// Print the JSON Schema of case files instead, for an editor's completion
    #[arg(long, conflicts_with = "preset")]
    schema: bool,
}

impl Init {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let text = match self.from {
            Some(path) => Case::template(path, &context.console.progress())?,
            None if self.schema => Case::json_schema(),
            None => self.preset.text().to_owned(),
        };
        Ok(context.console.print(text.trim_end())?)
    }
}
