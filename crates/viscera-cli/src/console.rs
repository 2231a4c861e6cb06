//! What the user sees: results on standard output; progress, warnings and errors on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use viscera::core::Progress;

const BAR_STEPS: f64 = 1000.0;

/// The terminal, or the pipes that stand in for it.
#[derive(Debug, Clone)]
pub(crate) struct Console {
    is_quiet: bool,
    is_cancelled: Arc<AtomicBool>,
    bar: ProgressBar,
}

impl Console {
    pub(crate) fn new(is_quiet: bool, is_cancelled: Arc<AtomicBool>) -> Self {
        let bar = if is_quiet { ProgressBar::hidden() } else { ProgressBar::new(BAR_STEPS as u64) };
        let style = ProgressStyle::with_template("{bar:30} {percent:>3} % {wide_msg}");
        Self { is_quiet, is_cancelled, bar: bar.with_style(style.expect("the template is valid")) }
    }

    /// A handle for one long call, which Ctrl-C cancels. It moves the bar from its start, and the
    /// bar is drawn only on a terminal.
    pub(crate) fn progress(&self) -> Progress {
        let (bar, furthest) = (self.bar.clone(), AtomicU64::new(0));
        let progress = Progress::new(move |stage, done| {
            // Stages that run side by side report out of order.
            let steps = (done * BAR_STEPS) as u64;
            bar.set_position(furthest.fetch_max(steps, Ordering::Relaxed).max(steps));
            bar.set_message(stage.to_owned());
        });
        progress.cancelled_by(self.is_cancelled.clone())
    }

    /// Prints a result. A reader that has left, as `head` does, is no error.
    pub(crate) fn print(&self, result: impl Display) -> io::Result<()> {
        self.finish();
        match writeln!(io::stdout(), "{}", escaped(result, &['\n', '\t'])) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            Err(error) => Err(io::Error::other(format!("cannot print the result: {error}"))),
            Ok(()) => Ok(()),
        }
    }

    /// Prints a result as JSON.
    pub(crate) fn print_json(&self, result: &impl Serialize) -> io::Result<()> {
        self.print(serde_json::to_string_pretty(result)?)
    }

    pub(crate) fn warn(&self, warning: impl Display) {
        if !self.is_quiet {
            self.tell("warning", warning);
        }
    }

    /// Prints the `warnings` of the file at `path`.
    pub(crate) fn warn_about(&self, path: &Path, warnings: &[String]) {
        warnings
            .iter()
            .for_each(|warning| self.warn(format_args!("{}: {warning}", path.display())));
    }

    pub(crate) fn error(&self, error: impl Display) {
        self.tell("error", error);
    }

    /// Takes the bar off the screen.
    pub(crate) fn finish(&self) {
        self.bar.finish_and_clear();
    }

    fn tell(&self, kind: &str, message: impl Display) {
        // If standard error is closed, there is nowhere left to say so.
        let _ = self.bar.suspend(|| writeln!(io::stderr(), "{kind}: {}", escaped(message, &[])));
    }
}

/// `text` with an escape for each character that could command a terminal or reorder its line, but
/// for those that are `kept`. The escapes are those of JSON and TOML, whose strings keep their meaning.
pub(crate) fn escaped(text: impl Display, kept: &[char]) -> String {
    let mut safe = String::new();
    for c in text.to_string().chars() {
        let rearranges = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if (c.is_control() || rearranges) && !kept.contains(&c) {
            safe.push_str(&format!("\\u{:04x}", u32::from(c)));
        } else {
            safe.push(c);
        }
    }
    safe
}
