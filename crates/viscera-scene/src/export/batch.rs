//! Many scenes of one case, in shards that can stop and go on.

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::json;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress};
use viscera_io::{WriteError, read_text, write_file};

use super::manifest::{MANIFEST, Manifest};
use crate::case::Patient;
use crate::generate::{Inputs, generate_from};
use crate::{Cache, Case, CaseError, FORMAT, Finding, GenerateOptions, findings};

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
/// passed over. In the end `index.json` lists what all shards have done so far, with each
/// patient's findings.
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

    let mut summaries = vec![None; count];
    let mut report = BatchReport::default();
    let share = |number: usize| number as f64 / count as f64;
    for slot in (options.shard..count).step_by(options.shards).map(slot) {
        summaries[slot.number] = slot.saved();
        if summaries[slot.number].is_some() {
            report.kept += 1;
            continue;
        }
        let progress = options
            .progress
            .part(share(slot.number)..share(slot.number.saturating_add(options.shards)));
        let outcome =
            slot.make(&GenerateOptions { preview: true, cache: Some(cache.clone()), progress });
        options.progress.check()?;
        match outcome {
            Ok(summary) => {
                summaries[slot.number] = Some(summary);
                report.made += 1;
            }
            Err(error) => {
                write_file(slot.note(), format!("{error}\n"))?;
                report.failed.push(Failure { scene: slot.number, error });
            }
        }
    }
    let entry =
        |(slot, summary): (Slot<'_>, Option<Summary>)| slot.entry(summary.or_else(|| slot.saved()));
    let scenes: Vec<_> = (0..count).map(slot).zip(summaries).map(entry).collect();
    write_file(
        folder.as_ref().join(INDEX),
        format!("{:#}\n", json!({ "format": FORMAT, "scenes": scenes })),
    )?;
    Ok(report)
}

/// What the index says of a scene that is done.
#[derive(Debug, Clone)]
struct Summary {
    patient: Patient,
    findings: Vec<Finding>,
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

    /// The summary of the scene that is saved here, if that is the one asked for.
    fn saved(&self) -> Option<Summary> {
        let folder = self.batch.join(self.name());
        let saved = Manifest::read(&folder.join(MANIFEST)).ok()?;
        // A stored case lacks the values that a program gave, but has their fingerprints. Its
        // paths are relative, unless it is older than that rule.
        let stored = Case { values: self.case.values.clone(), ..saved.case };
        let asked = self.case().resolved().ok()?;
        let is_current = saved.inputs == self.inputs.fingerprints(&asked)
            && (asked.stored_in(&folder) == stored || asked == stored);
        let findings = findings::of_patient(&stored, saved.organs.iter().map(|it| &it.report));
        is_current.then_some(Summary { patient: stored.patient, findings })
    }

    fn make(&self, options: &GenerateOptions) -> Result<Summary, String> {
        let scene =
            generate_from(&self.case(), self.inputs, options).map_err(|error| error.to_string())?;
        scene.save(self.batch.join(self.name())).map_err(|error| error.to_string())?;
        // Most scenes have no note of an earlier failure, and one that stays is not read again.
        let _ = std::fs::remove_file(self.note());
        Ok(Summary { patient: scene.case.patient.clone(), findings: scene.findings() })
    }

    fn entry(&self, summary: Option<Summary>) -> serde_json::Value {
        let mut entry =
            json!({ "folder": self.name(), "seed": self.case().seed, "status": "pending" });
        if let Some(Summary { patient, findings }) = summary {
            entry["status"] = "done".into();
            (entry["patient"], entry["findings"]) = (json!(patient), json!(findings));
        } else if let Ok(error) = read_text(self.note()) {
            entry["status"] = "failed".into();
            entry["error"] = error.trim_end().into();
        }
        entry
    }
}
