//! The stages of a scene, and the share of the progress that each has.

use std::sync::{Arc, Mutex, PoisonError};

use viscera_core::Progress;
use viscera_core::internal::relay;

/// The share of the work that is left for the preview, with any exposure that it shows.
const PREVIEW_SHARE: f64 = 0.15;

/// A step in making an organ. Its result depends on nothing but the inputs that it is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Model,
    Abdomen,
    Source,
    Shape,
    Parts,
    Neighbours,
    Cavity,
    Placement,
    Coordinates,
    Lesions,
    Regions,
    Photograph,
    Atlas,
    SurfaceVessels,
    Maps,
    Strata,
    DeepVessels,
    Tetrahedra,
    Springs,
    Solid,
}

impl Stage {
    /// What progress reports call it, and about its percentage of an organ's time at standard quality.
    fn budget(self) -> (&'static str, f64) {
        match self {
            Self::Model | Self::Source | Self::Shape | Self::Parts | Self::Placement => {
                ("anatomy", 1.0)
            }
            Self::Abdomen => ("anatomy", 20.0),
            Self::Neighbours | Self::Cavity => ("anatomy", 0.5),
            Self::Coordinates => ("anatomy", 3.0),
            Self::Lesions => ("anatomy", 6.0),
            Self::Regions => ("anatomy", 1.0),
            Self::Photograph => ("photographs", 1.0),
            Self::Atlas => ("unwrapping", 18.0),
            Self::SurfaceVessels | Self::DeepVessels => ("vessels", 3.0),
            Self::Maps => ("textures", 28.0),
            Self::Strata => ("textures", 2.0),
            Self::Tetrahedra => ("meshing", 14.0),
            Self::Springs => ("springs", 8.0),
            Self::Solid => ("solid texture", 8.0),
        }
    }

    pub(super) fn name(self) -> &'static str {
        self.budget().0
    }

    /// Whether its result is, as a rule, the same for every seed.
    pub(super) fn is_seedless(self) -> bool {
        matches!(self, Self::Model | Self::Source | Self::Photograph)
    }
}

/// Adds up the progress of stages that run side by side. The sum never falls.
#[derive(Debug)]
pub(crate) struct Schedule {
    whole: Progress,
    /// For each organ, the percentage that is done.
    done: Arc<Mutex<Vec<f64>>>,
}

impl Schedule {
    pub(super) fn new(organs: usize, whole: &Progress) -> Self {
        Self { whole: whole.clone(), done: Arc::new(Mutex::new(vec![0.0; organs])) }
    }

    /// Counts all of an `organ` as done, with the stages that it did not need.
    pub(super) fn finish(&self, organ: usize) {
        self.done.lock().unwrap_or_else(PoisonError::into_inner)[organ] = 100.0;
    }

    pub(super) fn exposure(&self) -> Progress {
        self.whole.part(1.0 - PREVIEW_SHARE..1.0 - 0.8 * PREVIEW_SHARE)
    }

    pub(super) fn preview(&self) -> Progress {
        self.whole.part(1.0 - 0.8 * PREVIEW_SHARE..1.0)
    }

    pub(super) fn whole(&self) -> &Progress {
        &self.whole
    }

    /// The handle through which a `stage` of an `organ` reports.
    pub(super) fn part(&self, organ: usize, stage: Stage) -> Progress {
        let (_, percentage) = stage.budget();
        let (organs, done) = (self.whole.part(0.0..1.0 - PREVIEW_SHARE), self.done.clone());
        let furthest = Mutex::new(0.0);
        relay(&self.whole, move |name, fraction| {
            let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
            let mut furthest = furthest.lock().unwrap_or_else(PoisonError::into_inner);
            let gain = (fraction - *furthest).max(0.0);
            *furthest += gain;
            done[organ] = (done[organ] + percentage * gain).min(100.0);
            let _ = organs.report(name, done.iter().sum::<f64>() / (100.0 * done.len() as f64));
        })
    }
}
