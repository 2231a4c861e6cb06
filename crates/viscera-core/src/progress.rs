//! Progress reports and cancellation of long calls.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

type Listener = dyn Fn(&str, f64) + Send + Sync;

/// A long call was stopped by [`Progress::cancel`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("cancelled")]
pub struct Cancelled;

/// A handle through which a long call reports, and by which it is cancelled.
///
/// Clones share one listener and one cancellation. The default reports to nobody.
#[derive(Clone)]
pub struct Progress {
    listener: Option<Arc<Listener>>,
    cancelled: Arc<AtomicBool>,
    share: Range<f64>,
}

impl Progress {
    /// Calls `listener`, from any thread, with the current stage and the fraction of the whole
    /// work that is done.
    pub fn new(listener: impl Fn(&str, f64) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..Self::default() }
    }

    /// This handle, cancelled once `flag` is set. A signal handler can do that much.
    #[must_use]
    pub fn cancelled_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancelled: flag, ..self }
    }

    /// Makes every call that holds this handle, or a clone of it, return [`Cancelled`] soon.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Lets the work go on unless it has been cancelled.
    ///
    /// # Errors
    /// [`Cancelled`] after [`Progress::cancel`].
    pub fn check(&self) -> Result<(), Cancelled> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    /// Tells the listener that `stage` is under way and `fraction` of the work is done.
    ///
    /// # Errors
    /// [`Cancelled`] after [`Progress::cancel`].
    pub fn report(&self, stage: &str, fraction: f64) -> Result<(), Cancelled> {
        if let Some(listener) = &self.listener {
            listener(stage, self.overall(fraction));
        }
        self.check()
    }

    /// The handle for a step that takes up `share` of this work, as in `0.2..0.5`.
    #[must_use]
    pub fn part(&self, share: Range<f64>) -> Self {
        Self { share: self.overall(share.start)..self.overall(share.end), ..self.clone() }
    }

    fn overall(&self, fraction: f64) -> f64 {
        self.share.start + (self.share.end - self.share.start) * fraction.clamp(0.0, 1.0)
    }
}

/// A handle that is cancelled with `progress`, and reports to `listener` instead. Steps that run side
/// by side add up their fractions through one.
pub fn relay(
    progress: &Progress,
    listener: impl Fn(&str, f64) + Send + Sync + 'static,
) -> Progress {
    Progress::new(listener).cancelled_by(progress.cancelled.clone())
}

impl Default for Progress {
    fn default() -> Self {
        Self { listener: None, cancelled: Arc::default(), share: 0.0..1.0 }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").field("cancelled", &self.cancelled).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;

    #[test]
    fn a_part_reports_its_place_in_the_whole() {
        let (sender, receiver) = channel();
        let whole =
            Progress::new(move |stage, done| sender.send((stage.to_owned(), done)).unwrap());
        whole.part(0.5..1.0).part(0.0..0.5).report("flatten", 0.5).unwrap();
        assert_eq!(receiver.recv().unwrap(), ("flatten".to_owned(), 0.625));
    }

    #[test]
    fn a_flag_of_the_caller_cancels() {
        let flag = Arc::new(AtomicBool::new(false));
        let progress = Progress::default().cancelled_by(flag.clone());
        assert_eq!(progress.check(), Ok(()));
        flag.store(true, Ordering::Relaxed);
        assert_eq!(progress.check(), Err(Cancelled));
    }

    #[test]
    fn cancelling_the_whole_cancels_its_parts() {
        let whole = Progress::default();
        let part = whole.part(0.0..0.5);
        assert_eq!(part.check(), Ok(()));
        whole.cancel();
        assert_eq!(part.report("flatten", 0.1), Err(Cancelled));
    }
}
