//! The shortening of steps while a body is deformed so far that it has stiffened.

/// At rest a step is at most this share of the critical one.
pub(super) const LONGEST_SHARE: f64 = 0.9;
/// The whole network may be stiffer than its stiffest node tells. What is allowed for that grows with
/// the deformation, from the first factor to the second.
const MARGIN: [f64; 2] = [1.15, 1.85];
/// Parts grow again only if this many times the stiffening would allow it. A part whose length
/// changed with every vibration could feed it.
const SPARE: f64 = 1.5;
/// The lengths that a part can have are a step's times this, over a whole number.
const GRADES: f64 = 16.0;
/// The most parts of a step: enough for an edge that is pulled to some ten times its length.
const MOST_PARTS: f64 = 24.0;
/// The stiffness is measured once in this many parts, unless the parts are shortened.
const REVIEW_INTERVAL: u32 = 8;

/// The equal parts in which steps are taken. A step need not hold a whole number of them.
#[derive(Debug, Clone)]
pub(super) struct Parts {
    step: f64,
    damping: f64,
    /// What h² + 2 h damping is for the critical step h at rest.
    critical: f64,
    /// The parts in [`GRADES`] steps.
    count: f64,
    /// The steps that are not yet taken.
    owed: f64,
    parts_to_review: u32,
}

impl Parts {
    /// For a network whose `critical` step without damping is this.
    pub(super) fn new(step: f64, damping: f64, critical: f64) -> Self {
        let critical = critical * critical;
        Self { step, damping, critical, count: GRADES, owed: 0.0, parts_to_review: 0 }
    }

    pub(super) fn length(&self) -> f64 {
        self.step * GRADES / self.count
    }

    pub(super) fn add_step(&mut self) {
        self.owed += 1.0;
    }

    pub(super) fn is_one_owed(&self) -> bool {
        self.owed >= GRADES / self.count
    }

    pub(super) fn count_one_taken(&mut self) {
        self.owed -= GRADES / self.count;
    }

    /// To be asked once in each part.
    pub(super) fn is_due_for_review(&mut self) -> bool {
        self.parts_to_review = self.parts_to_review.saturating_sub(1);
        self.parts_to_review == 0
    }

    /// Makes the next part due.
    pub(super) fn hasten_review(&mut self) {
        self.parts_to_review = 0;
    }

    /// Chooses the length for a stiffness that is this multiple of that at rest.
    pub(super) fn review(&mut self, stiffening: f64) {
        let ample = self.needed(1.0 + SPARE * (stiffening - 1.0));
        self.count = self.count.max(self.needed(stiffening)).min(ample);
        self.parts_to_review = if self.count == GRADES { REVIEW_INTERVAL } else { 2 };
    }

    fn needed(&self, stiffening: f64) -> f64 {
        let margin = (MARGIN[0] * stiffening).min(MARGIN[1]);
        let longest = damped_step(self.critical / (margin * stiffening), self.damping);
        (GRADES * self.step / longest).ceil().clamp(GRADES, GRADES * MOST_PARTS)
    }
}

/// The step h that is as stable with `damping` as one of this `square` is without: h² + 2 h damping.
pub(super) fn damped_step(square: f64, damping: f64) -> f64 {
    square / ((damping * damping + square).sqrt() + damping)
}
