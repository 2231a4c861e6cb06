//! The `viscera` command: arguments, progress bars and messages around the library.
//!
//! This crate has no public interface. It is a library only so that the Python package can hold the command too.

mod commands;
mod console;
mod contents;
mod input;
mod numbers;
mod photo;
mod signals;
mod stereology;

use std::ffi::OsString;
use std::io::{self, Write};
use std::num::NonZero;

use clap::Parser;
use viscera::core::Seed;
use viscera::io::internal::is_decoding;

use crate::commands::{Command, Context, Outcome};
use crate::console::{Console, escaped};
use crate::signals::{Interruption, claim_ending};

/// More threads than any machine has cores for would only take long to start.
const MAX_THREADS: u16 = 1024;
/// The exit code that clap gives for faulty arguments.
const USAGE_ERROR: u8 = 2;

/// Generates scenes for surgical simulators: anatomy, textures and mechanical models.
#[derive(Debug, Parser)]
#[command(name = "viscera", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// Where all randomness comes from; the same seed gives the same bytes
    #[arg(long, global = true, value_name = "N", display_order = 100)]
    seed: Option<u64>,

    /// Worker threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", display_order = 101)]
    threads: Option<NonZero<u16>>,

    /// Print neither progress nor warnings
    #[arg(long, short, global = true, display_order = 102)]
    quiet: bool,
}

/// What Viscera's crates share among themselves. It is no part of the public interface: any release
/// may change or remove it.
#[doc(hidden)]
pub mod internal {
    /// Runs the command with these `arguments`, the first of which is its name, and gives its exit code.
    /// It takes over the process: its signals, its panics and rayon's threads.
    pub fn run(arguments: Vec<std::ffi::OsString>) -> u8 {
        super::run(arguments)
    }
}

fn run(arguments: Vec<OsString>) -> u8 {
    let Arguments { command, seed, threads, quiet } = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(help) if !help.use_stderr() => help.exit(),
        Err(error) => {
            let _ = write!(io::stderr(), "{}", escaped(error.render(), &['\n']));
            return USAGE_ERROR;
        }
    };
    hush_decoders();
    let interruption = Interruption::default();
    let console = Console::new(quiet, interruption.is_asked.clone());
    let context = Context { given_seed: seed.map(Seed::new), console };
    let run = || {
        interruption.listen(&context.console)?;
        start_threads(threads)?;
        command.run(&context)
    };
    let outcome = run();
    // It is held until the process has ended.
    std::mem::forget(claim_ending());
    context.console.finish();
    if let Err(error) = &outcome {
        context.console.error(error);
    }
    interruption.exit_code().unwrap_or(outcome.is_err().into())
}

/// The panic of an image's decoder comes back as an error, and only that is printed.
fn hush_decoders() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !is_decoding() {
            report(panic);
        }
    }));
}

fn start_threads(count: Option<NonZero<u16>>) -> Outcome {
    // To rayon, zero means one for each core.
    let count = count.map_or(0, |count| count.get().min(MAX_THREADS).into());
    Ok(rayon::ThreadPoolBuilder::new().num_threads(count).build_global()?)
}
