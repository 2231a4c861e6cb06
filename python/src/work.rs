//! Long calls, during which other Python threads run and Ctrl-C is answered.

use std::fmt::Display;
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Duration;

use pyo3::prelude::*;
use viscera::core::Progress;

use crate::Error;

const POLL: Duration = Duration::from_millis(30);
/// How long cancelled work is waited for. A factorization cannot look up, and is left to end by itself.
const GRACE: Duration = Duration::from_millis(400);

pub(crate) type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// The exception that tells this `cause`.
pub(crate) fn raised(cause: impl Display) -> PyErr {
    Error::new_err(cause.to_string())
}

/// The result of `work`, which is cancelled when a signal's handler raises.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(Progress) -> Outcome<T> + Send + 'static,
) -> PyResult<T> {
    let (sender, receiver) = mpsc::channel();
    let (progress, receiver) = (Progress::default(), Mutex::new(receiver));
    let handle = progress.clone();
    // A process that was forked, as a data loader's is, has lost the threads of any lasting pool.
    let pool = rayon::ThreadPoolBuilder::new().build().map_err(raised)?;
    let worker =
        move || sender.send(pool.install(|| work(handle).map_err(|it| it.to_string()))).is_ok();
    std::thread::Builder::new().spawn(worker)?;
    let wait = |time| {
        py.detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(time))
    };
    loop {
        match wait(POLL) {
            Ok(outcome) => return outcome.map_err(raised),
            Err(mpsc::RecvTimeoutError::Disconnected) => {
                return Err(raised("a fault in Viscera itself; please report it"));
            }
            Err(mpsc::RecvTimeoutError::Timeout) => {}
        }
        if let Err(interruption) = py.check_signals() {
            progress.cancel();
            drop(wait(GRACE));
            return Err(interruption);
        }
    }
}
