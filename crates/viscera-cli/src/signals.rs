//! Ctrl-C, and the other signals that would end the process with its files half written.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::sleep;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use viscera::core::Cancelled;
use viscera::io::internal::stop_writing;

use crate::console::Console;

/// How long cancelled work has to stop by itself.
const GRACE: Duration = Duration::from_millis(400);
const POLL: Duration = Duration::from_millis(50);

/// Held by the thread that has the last word.
static ENDING: Mutex<()> = Mutex::new(());

/// A request to stop. The first cancels the work, and a second ends the process at once.
#[derive(Debug, Clone, Default)]
pub(crate) struct Interruption {
    pub(crate) is_asked: Arc<AtomicBool>,
    exit_code: Arc<AtomicUsize>,
}

impl Interruption {
    pub(crate) fn listen(&self, console: &Console) -> io::Result<()> {
        for signal in [SIGINT, SIGTERM] {
            // What a shell reports for a process that the signal has ended.
            let code = 128 + signal;
            // These run in order, so the first sees only what an earlier signal has set.
            flag::register_conditional_shutdown(signal, code, self.is_asked.clone())?;
            flag::register_usize(signal, self.exit_code.clone(), code as usize)?;
            flag::register(signal, self.is_asked.clone())?;
        }
        // Once this is caught, a write beyond `ulimit -f` fails as one to a full disk does.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        let (interruption, console) = (self.clone(), console.clone());
        std::thread::Builder::new().spawn(move || interruption.enforce(&console)).map(drop)
    }

    /// Ends the process if cancelled work goes on, as a reader or a factorization does, which cannot
    /// look up from it. Only the writing of one file, or the commit of a folder, is waited for.
    fn enforce(&self, console: &Console) {
        while !self.is_asked.load(Ordering::SeqCst) {
            sleep(POLL);
        }
        sleep(GRACE);
        let _ending = claim_ending();
        while !stop_writing() {
            sleep(POLL / 10);
        }
        console.finish();
        console.error(Cancelled);
        std::process::exit(self.exit_code.load(Ordering::SeqCst) as i32);
    }

    /// How to exit, if a signal has come.
    pub(crate) fn exit_code(&self) -> Option<u8> {
        let code = self.exit_code.load(Ordering::SeqCst) as u8;
        (code != 0).then_some(code)
    }
}

/// Keeps any other thread from printing a last message and ending the process.
pub(crate) fn claim_ending() -> MutexGuard<'static, ()> {
    ENDING.lock().unwrap_or_else(PoisonError::into_inner)
}
