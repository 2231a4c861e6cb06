//! Many scenes of one case, in shards that can stop and go on.

use std::error::Error;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::json;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress};
use viscera_io::{WriteError, read_text, write_file};

use super::manifest::{MANIFEST, Manifest};
use crate::case::Patient;
use crate::generate::{Inputs, generate_from};
use crate::imaging::record;
use crate::{
    Cache, Case, CaseError, FORMAT, Finding, GenerateOptions, RecordOptions, Scene, findings,
};

/// Scenes are numbered with six digits.
const MAX_COUNT: usize = 1_000_000;
const INDEX: &str = "index.json";
const FRAMES: &str = "frames";
/// The share of the time for a scene that is thought to go into making it, if it is recorded too.
const MAKING: f64 = 0.4;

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
    /// How each scene is recorded into its subfolder `frames`, if it is. Its own `progress` is not used.
    pub record: Option<RecordOptions>,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(BatchOptions { count: usize, shard: usize, shards: usize, record: Option<RecordOptions>, progress: Progress });

impl Default for BatchOptions {
    fn default() -> Self {
        Self { count: 1, shard: 0, shards: 1, record: None, progress: Progress::default() }
    }
}

/// What became of one shard's scenes.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct BatchReport {
    /// How many were made or recorded by this call.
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
/// patient's findings. A scene that is there is still recorded, if it lacks the recording that is asked for.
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
    options.record.as_ref().map(RecordOptions::check).transpose()?;
    case.resolved()?;
    let (inputs, cache) = (&Inputs::of(case), Cache::for_batch());
    let slot = |number| Slot {
        case,
        inputs,
        batch: folder.as_ref(),
        record: options.record.as_ref(),
        number,
    };

    let mut summaries = vec![None; count];
    let mut report = BatchReport::default();
    let share = |number: usize| number as f64 / count as f64;
    for slot in (options.shard..count).step_by(options.shards).map(slot) {
        summaries[slot.number] = slot.done();
        if summaries[slot.number].is_some() {
            report.kept += 1;
            continue;
        }
        let progress = options
            .progress
            .part(share(slot.number)..share(slot.number.saturating_add(options.shards)));
        let outcome = slot.finish(&cache, &progress);
        options.progress.check()?;
        match outcome {
            Ok(summary) => {
                summaries[slot.number] = Some(summary);
                report.made += 1;
            }
            Err(error) => {
                write_file(slot.note(), format!("{error}\n"))?;
                report.failed.push(Failure { scene: slot.number, error: error.to_string() });
            }
        }
    }
    let entry =
        |(slot, summary): (Slot<'_>, Option<Summary>)| slot.entry(summary.or_else(|| slot.done()));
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
    record: Option<&'a RecordOptions>,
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

    fn folder(&self) -> PathBuf {
        self.batch.join(self.name())
    }

    /// The summary of its scene, if that is saved and has any recording that is asked for.
    fn done(&self) -> Option<Summary> {
        let is_recorded = |it: &RecordOptions| record::is_in(&self.folder().join(FRAMES), it);
        self.saved().filter(|_| self.record.is_none_or(is_recorded))
    }

    /// The summary of the scene that is saved here, if that is the one asked for.
    fn saved(&self) -> Option<Summary> {
        let folder = self.folder();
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

    /// Makes the scene unless it is saved, and records it.
    fn finish(&self, cache: &Cache, progress: &Progress) -> Result<Summary, Box<dyn Error>> {
        let making = if self.record.is_some() { MAKING } else { 1.0 };
        let options = GenerateOptions::default().cache(cache.clone());
        let make = || self.make(&options.progress(progress.part(0.0..making)));
        let summary = self.saved().map_or_else(make, Ok)?;
        if let Some(options) = self.record {
            // A scene that is read has less precision. Always reading it gives the same bytes after a stop.
            let options = options.clone().progress(progress.part(making..1.0));
            Scene::load(self.folder())?.record_with(self.folder().join(FRAMES), &options)?;
        }
        // Most scenes have no note of an earlier failure, and one that stays is not read again.
        let _ = std::fs::remove_file(self.note());
        Ok(summary)
    }

    fn make(&self, options: &GenerateOptions) -> Result<Summary, Box<dyn Error>> {
        let scene = generate_from(&self.case(), self.inputs, options)?;
        record::discard(&self.folder().join(FRAMES))?;
        scene.save(self.folder())?;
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
