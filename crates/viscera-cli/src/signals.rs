//! Ctrl-C, and the other signals that would end the process with its files half written.

use std::io;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// A request to stop. The first cancels the work, and a second ends the process at once.
#[derive(Debug, Default)]
pub(crate) struct Interruption {
    pub(crate) is_asked: Arc<AtomicBool>,
    exit_code: Arc<AtomicUsize>,
}

impl Interruption {
    pub(crate) fn listen(&self) -> io::Result<()> {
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
        Ok(())
    }

    /// How to exit, if a signal has come.
    pub(crate) fn exit_code(&self) -> Option<ExitCode> {
        let code = self.exit_code.load(Ordering::SeqCst) as u8;
        (code != 0).then(|| code.into())
    }
}
