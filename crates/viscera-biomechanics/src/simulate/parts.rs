//! The splitting of a step while a body is deformed so far that it has stiffened.

/// A step is split once a node is this many times as stiff as the step was chosen for. The whole
/// network may grow 2.3 times as stiff, but one node tells that only roughly.
const STIFFENING: f64 = 1.5;
/// Parts are joined again only if there is this much to spare. A step whose length changed with
/// every vibration could feed it.
const SPARE: f64 = 1.25;
/// Enough for an edge that is pulled to some ten times its length.
const MOST_PARTS: u32 = 16;
/// While there is stiffness to spare, it is measured once in this many steps.
const REVIEW_INTERVAL: u32 = 8;

/// The equal parts of a step.
#[derive(Debug, Clone)]
pub(super) struct Parts {
    step: f64,
    damping: f64,
    /// What h² + 2 h damping may be at rest, for a part of length h.
    budget: f64,
    count: u32,
    steps_to_review: u32,
}

impl Parts {
    pub(super) fn new(step: f64, damping: f64, budget: f64) -> Self {
        Self { step, damping, budget, count: 1, steps_to_review: 0 }
    }

    pub(super) fn count(&self) -> u32 {
        self.count
    }

    pub(super) fn length(&self) -> f64 {
        self.step / f64::from(self.count)
    }

    /// To be asked once in each step.
    pub(super) fn is_due_for_review(&mut self) -> bool {
        self.steps_to_review = self.steps_to_review.saturating_sub(1);
        self.steps_to_review == 0
    }

    /// Makes the next step due.
    pub(super) fn hasten_review(&mut self) {
        self.steps_to_review = 0;
    }

    /// Chooses the count for a stiffness that is this multiple of that at rest.
    pub(super) fn review(&mut self, stiffening: f64) {
        let ample = self.needed(SPARE * stiffening);
        self.count = self.count.clamp(self.needed(stiffening), ample);
        self.steps_to_review = if ample == 1 { REVIEW_INTERVAL } else { 1 };
    }

    fn needed(&self, stiffening: f64) -> u32 {
        let is_stable = |&count: &u32| {
            let part = self.step / f64::from(count);
            stiffening * part * (part + 2.0 * self.damping) <= STIFFENING * self.budget
        };
        (1..MOST_PARTS).find(is_stable).unwrap_or(MOST_PARTS)
    }
}
