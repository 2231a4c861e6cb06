//! `viscera studio`.

use std::io;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use clap::Args;
use viscera_studio::StudioOptions;

use super::{Context, Outcome};

/// What opens an address in the user's browser.
const OPENER: &str = cfg_select! {
    target_os = "macos" => "open",
    windows => "explorer",
    _ => "xdg-open",
};

/// Design a case in the browser, by looking at it
#[derive(Debug, Args)]
pub(crate) struct Studio {
    /// The case file to open, or to start [default: a new case in this folder]
    #[arg(value_name = "CASE.toml")]
    case: Option<PathBuf>,

    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,

    /// Only print the address, and open no browser
    #[arg(long)]
    no_open: bool,
}

impl Studio {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let mut options = StudioOptions::default().port(self.port.unwrap_or_default());
        (options.case, options.seed) = (self.case, context.given_seed.map(|seed| seed.value()));
        let studio = viscera_studio::Studio::open(&options)?;
        context.console.print(studio.address())?;
        if let Some(case) = options.case.filter(|case| !case.exists()) {
            context
                .console
                .warn(format_args!("there is no {} yet; saving makes it", case.display()));
        }
        if !self.no_open
            && let Err(error) = open(&studio.address())
        {
            context.console.warn(format_args!("{OPENER}: {error}; open the address in a browser"));
        }
        Ok(studio.serve(&context.console.progress())?)
    }
}

fn open(address: &str) -> io::Result<()> {
    let mut opener = Command::new(OPENER);
    let mut opener = opener.arg(address).stdin(Stdio::null()).stdout(Stdio::null()).spawn()?;
    // It may last as long as the browser does.
    std::thread::Builder::new().spawn(move || opener.wait()).map(drop)
}
