//! Many scenes of one case, in shards that can stop and go on.

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::json;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress};
use viscera_io::{WriteError, read_text, write_file};

use super::manifest::{MANIFEST, Manifest};
use crate::generate::{Inputs, generate_from};
use crate::{Cache, Case, CaseError, FORMAT, GenerateOptions};

/// Scenes are numbered with six digits.
const MAX_COUNT: usize = 1_000_000;
const INDEX: &str = "index.json";

/// Which scenes [`batch`] makes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BatchOptions {
    /// The number of scenes in all shards together.
    pub count: usize,
    /// This call makes the scenes whose number, divided by `shards`, leaves this remainder.
    pub shard: usize,
    /// The number of shards.
    pub shards: usize,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(BatchOptions { count: usize, shard: usize, shards: usize, progress: Progress });

impl Default for BatchOptions {
    fn default() -> Self {
        Self { count: 1, shard: 0, shards: 1, progress: Progress::default() }
    }
}

/// What became of one shard's scenes.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct BatchReport {
    /// How many were made by this call.
    pub made: usize,
    /// How many were there already.
    pub kept: usize,
    /// Those that could not be made.
    pub failed: Vec<Failure>,
}

/// A scene that could not be made.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// Its number.
    pub scene: usize,
    /// Why.
    pub error: String,
}

/// Why a batch stopped. The scenes that were finished stay.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BatchError {
    /// The case contradicts itself, whatever the seed.
    #[error(transparent)]
    Case(#[from] CaseError),
    /// The count or the shard makes no sense.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The index or a note of failure cannot be written.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Makes scene `i` with the case's seed plus `i`, in the subfolder of that number, unless it is
/// there already, made of this case and of its files as they are now. A scene that fails is noted and
/// passed over. In the end `index.json` lists what all shards have done so far.
///
/// # Errors
/// If the case or the options make no sense, or `folder` cannot be written to.
pub fn batch(
    case: &Case,
    folder: impl AsRef<Path>,
    options: &BatchOptions,
) -> Result<BatchReport, BatchError> {
    let count = OutOfRange::check("the count", options.count, 1..=MAX_COUNT)?;
    OutOfRange::check("the shard", options.shard, 0..options.shards)?;
    case.resolved()?;
    let (inputs, cache) = (&Inputs::of(case), Cache::for_batch());
    let slot = |number| Slot { case, inputs, batch: folder.as_ref(), number };

    let mut done = vec![false; count];
    let mut report = BatchReport::default();
    let share = |number: usize| number as f64 / count as f64;
    for slot in (options.shard..count).step_by(options.shards).map(slot) {
        if slot.is_done() {
            report.kept += 1;
            done[slot.number] = true;
            continue;
        }
        let progress = options
            .progress
            .part(share(slot.number)..share(slot.number.saturating_add(options.shards)));
        let outcome =
            slot.make(&GenerateOptions { preview: true, cache: Some(cache.clone()), progress });
        done[slot.number] = outcome.is_ok();
        options.progress.check()?;
        match outcome {
            Ok(()) => report.made += 1,
            Err(error) => {
                write_file(slot.note(), format!("{error}\n"))?;
                report.failed.push(Failure { scene: slot.number, error });
            }
        }
    }
    let scenes: Vec<_> =
        (0..count).map(slot).map(|slot| slot.entry(done[slot.number] || slot.is_done())).collect();
    write_file(
        folder.as_ref().join(INDEX),
        format!("{:#}\n", json!({ "format": FORMAT, "scenes": scenes })),
    )?;
    Ok(report)
}

/// The place of one scene in a batch.
struct Slot<'a> {
    case: &'a Case,
    inputs: &'a Inputs,
    batch: &'a Path,
    number: usize,
}

impl Slot<'_> {
    fn name(&self) -> String {
        format!("{:06}", self.number)
    }

    /// The file that says why the scene failed.
    fn note(&self) -> PathBuf {
        self.batch.join(self.name() + ".error.txt")
    }

    fn case(&self) -> Case {
        Case { seed: self.case.seed.wrapping_add(self.number as u64), ..self.case.clone() }
    }

    fn is_done(&self) -> bool {
        let folder = self.batch.join(self.name());
        Manifest::read(&folder.join(MANIFEST)).is_ok_and(|saved| {
            // A stored case lacks the values that a program gave, but has their fingerprints. Its
            // paths are relative, unless it is older than that rule.
            let stored = Case { values: self.case.values.clone(), ..saved.case };
            let is_stored = |case: Case| case.stored_in(&folder) == stored || case == stored;
            saved.inputs == self.inputs.fingerprints()
                && self.case().resolved().is_ok_and(is_stored)
        })
    }

    fn make(&self, options: &GenerateOptions) -> Result<(), String> {
        let scene =
            generate_from(&self.case(), self.inputs, options).map_err(|error| error.to_string())?;
        scene.save(self.batch.join(self.name())).map_err(|error| error.to_string())?;
        // Most scenes have no note of an earlier failure, and one that stays is not read again.
        let _ = std::fs::remove_file(self.note());
        Ok(())
    }

    fn entry(&self, is_done: bool) -> serde_json::Value {
        let mut entry =
            json!({ "folder": self.name(), "seed": self.case().seed, "status": "pending" });
        if is_done {
            entry["status"] = "done".into();
        } else if let Ok(error) = read_text(self.note()) {
            entry["status"] = "failed".into();
            entry["error"] = error.trim_end().into();
        }
        entry
    }
}
