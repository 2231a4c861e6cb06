//! `viscera batch`.

use std::path::PathBuf;

use clap::Args;
use viscera::scene::{BatchOptions, batch};

use super::generate::CaseArgs;
use super::record::Recording;
use super::{Context, Outcome};
use crate::numbers;

/// Generate many scenes of one case; run it again to go on where it stopped
#[derive(Debug, Args)]
#[command(mut_group("Recording", |group| group.requires("record")))]
pub(crate) struct Batch {
    #[command(flatten)]
    case: CaseArgs,

    /// The number of scenes in all shards together; scene i has the case's seed plus i
    #[arg(long, value_name = "N")]
    count: usize,

    /// Make only every N-th scene, starting with scene I, which counts from 0
    #[arg(long, value_name = "I/N", default_value = "0/1", value_parser = parse_shard)]
    shard: (usize, usize),

    /// The folder of the scenes' folders
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// Also record each scene into its subfolder frames/, with the options of `viscera record`
    #[arg(long)]
    record: bool,

    #[command(flatten)]
    recording: Recording,
}

fn parse_shard(text: &str) -> Result<(usize, usize), &'static str> {
    match numbers::list(text, &['/']).as_deref() {
        Some(&[i, n]) if i < n => Ok((i, n)),
        _ => Err("a shard is I/N with I from 0 to N - 1, as in 0/4"),
    }
}

impl Batch {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let mut options = BatchOptions::default();
        options.count = self.count;
        (options.shard, options.shards) = self.shard;
        options.record = self.record.then(|| self.recording.options()).transpose()?;
        options.progress = context.console.progress();
        let report = batch(&self.case.read(context)?, &self.output, &options)?;
        context.console.print_json(&report)?;
        match report.failed.as_slice() {
            [] => Ok(()),
            all @ [first, ..] => Err(format!(
                "failed scenes: {}; the first is {:06}: {}",
                all.len(),
                first.scene,
                first.error
            )
            .into()),
        }
    }
}
