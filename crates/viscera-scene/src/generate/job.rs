//! Running the stages of the organs, side by side.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::{Mutex, PoisonError};

use viscera_core::internal::parallel::*;
use viscera_core::{Progress, Seed};
use viscera_geometry::internal::Viscus;

use super::{Cache, GenerateError, Inputs, Kept, OrganError, Schedule, Stage};
use crate::Case;
use crate::case::{Budget, OrganCase};

/// The making of one organ: what its case says, and the means to run its stages.
#[derive(Debug)]
pub(crate) struct Job<'a> {
    /// The organ's place in the case.
    pub(crate) index: usize,
    pub(crate) case: &'a Case,
    pub(crate) organ: &'a OrganCase,
    /// The organ before its ranges and lists were drawn from.
    pub(crate) asked: &'a OrganCase,
    /// Which organ of the case's abdomen it is, if any.
    pub(crate) viscus: Option<Viscus>,
    pub(crate) seed: Seed,
    pub(crate) budget: Budget,
    pub(crate) inputs: &'a Inputs,
    schedule: &'a Schedule,
    cache: Option<&'a Cache>,
    /// They are filed by stage, so that their order does not depend on the threads.
    warnings: Mutex<BTreeMap<Stage, Vec<String>>>,
}

/// Where a running stage reports.
#[derive(Debug)]
pub(crate) struct Log {
    pub(crate) progress: Progress,
    pub(crate) warnings: Vec<String>,
}

/// The jobs of a scene, in the order of its organs.
#[derive(Debug)]
pub(crate) struct Jobs<'a> {
    jobs: Vec<Job<'a>>,
    schedule: &'a Schedule,
    cache: Option<&'a Cache>,
}

impl Job<'_> {
    /// The result of `stage` on `inputs`: the one that the cache holds, or else what `work` makes.
    /// Since `work` can capture nothing, the inputs are all that it depends on. Pass what is large as
    /// the [`Kept`] that an earlier stage gave.
    pub(crate) fn run<I: Debug, T: Any + Send + Sync>(
        &self,
        stage: Stage,
        inputs: I,
        work: fn(I, &mut Log) -> Result<T, OrganError>,
    ) -> Result<Kept<T>, OrganError> {
        let cache = self.cache.filter(|cache| cache.keeps(stage));
        let slot = cache.map(|cache| (cache, (stage, format!("{inputs:?}"))));
        if let Some((result, warnings)) = slot.as_ref().and_then(|(cache, key)| cache.get(key)) {
            self.warn(stage, warnings);
            return Ok(result);
        }
        let progress = self.schedule.part(self.index, stage);
        progress.report(stage.name(), 0.0)?;
        let mut log = Log { progress, warnings: Vec::new() };
        let result = work(inputs, &mut log).map(Kept::new);
        self.warn(stage, log.warnings.clone());
        // A stage that was cancelled may have made do with less, and is not kept.
        log.progress.report(stage.name(), 1.0)?;
        Ok(match slot {
            Some((cache, key)) => cache.insert(key, result?, &log.warnings),
            None => result?,
        })
    }

    /// Adds `warnings` to those of a `stage`.
    pub(crate) fn warn(&self, stage: Stage, warnings: impl IntoIterator<Item = String>) {
        let mut all = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        all.entry(stage).or_default().extend(warnings);
    }

    pub(super) fn finish(&self) {
        self.schedule.finish(self.index);
    }

    fn warnings(&self) -> Vec<String> {
        let all = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        all.values().flatten().cloned().collect()
    }
}

impl<'a> Jobs<'a> {
    /// The jobs of `case`, which was drawn from the one `asked` for.
    pub(super) fn new(
        asked: &'a Case,
        case: &'a Case,
        inputs: &'a Inputs,
        schedule: &'a Schedule,
        cache: Option<&'a Cache>,
    ) -> Self {
        let job = |(index, organ): (usize, &'a OrganCase)| Job {
            index,
            case,
            organ,
            asked: &asked.organs[index],
            seed: case.seed_of(organ),
            viscus: case.viscus_of(organ),
            budget: case.budget_of(organ),
            inputs,
            schedule,
            cache,
            warnings: Mutex::default(),
        };
        Self { jobs: case.organs.iter().enumerate().map(job).collect(), schedule, cache }
    }

    pub(crate) fn all(&self) -> &[Job<'a>] {
        &self.jobs
    }

    pub(crate) fn check_cancelled(&self) -> Result<(), GenerateError> {
        Ok(self.schedule.whole().check()?)
    }

    /// Does `work` on all organs side by side. If several fail, the error is that of the first.
    pub(crate) fn each<T: Send>(
        &self,
        work: impl Fn(&Job<'a>) -> Result<T, OrganError> + Sync,
    ) -> Result<Vec<T>, GenerateError> {
        let results: Vec<_> = self.jobs.par_iter().with_max_len(1).map(&work).collect();
        let named = |(job, result): (&Job<'_>, Result<T, OrganError>)| {
            result.map_err(|cause| GenerateError::Organ {
                name: job.organ.name.clone(),
                cause: Box::new(cause),
                warnings: job.warnings(),
            })
        };
        let results = self
            .check_cancelled()
            .and_then(|()| self.jobs.iter().zip(results).map(named).collect());
        results.inspect_err(|_| self.cache.iter().for_each(|cache| cache.end_attempt(false)))
    }

    /// The warnings of all organs, once all are made.
    pub(super) fn finish(self) -> Vec<String> {
        self.cache.iter().for_each(|cache| cache.end_attempt(true));
        let named = |job: &Job<'_>| {
            let name = job.organ.name.clone();
            job.warnings().into_iter().map(move |warning| format!("organ {name:?}: {warning}"))
        };
        self.jobs.iter().flat_map(named).collect()
    }
}
