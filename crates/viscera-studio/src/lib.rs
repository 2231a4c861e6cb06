//! A page in the browser on which a Viscera case is designed by looking at it.
//!
//! ```no_run
//! use viscera::prelude::Progress;
//! use viscera_studio::{Studio, StudioOptions};
//!
//! let studio = Studio::open(&StudioOptions::default().case("case.toml"))?;
//! println!("{}", studio.address());
//! studio.serve(&Progress::default())?;
//! # Ok::<(), viscera_studio::StudioError>(())
//! ```
//!
//! The page holds the text of the case and its history. It sends that text with each call, and the
//! server edits it, makes its scene or saves it.

mod calls;
mod document;
mod folder;
mod guard;
mod page;
mod preview;
mod reply;
mod server;

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;

use viscera::core::Progress;
use viscera::core::internal::setters;
use viscera::scene::CaseError;

use calls::Session;
use folder::Folder;
use guard::Guard;

/// The result of a call from the page, which shows an error as its message.
type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// What a studio opens, and where it listens.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct StudioOptions {
    /// The case file, which need not exist yet. Without one, a new case is kept in the current folder.
    pub case: Option<PathBuf>,
    /// The seed to start with, in place of the case's own.
    pub seed: Option<u64>,
    /// The port on 127.0.0.1. The default, 0, is any that is free.
    pub port: u16,
}

setters!(StudioOptions { case: Option<impl Into<PathBuf>>, seed: Option<u64>, port: u16 });

/// Why a studio cannot run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StudioError {
    /// The file is no case.
    #[error(transparent)]
    Case(#[from] CaseError),
    /// No case can be kept at this path.
    #[error("{}: {problem}", path.display())]
    #[non_exhaustive]
    Path {
        /// The path.
        path: PathBuf,
        /// What stands in the way.
        problem: String,
    },
    /// The port is taken, or is not for this user.
    #[error("cannot listen on port {port}: {cause}; choose another")]
    #[non_exhaustive]
    Port {
        /// The port.
        port: u16,
        /// What the system says.
        #[source]
        cause: io::Error,
    },
    /// The system gives no random bytes, or no means to wait for connections.
    #[error("the studio cannot run: {0}")]
    System(#[from] io::Error),
}

/// A server for one user on this machine, which touches only the case's folder and the files that the
/// case named when it was opened.
#[derive(Debug)]
pub struct Studio {
    listener: TcpListener,
    guard: Guard,
    session: Session,
}

impl Studio {
    /// Reads the case, and starts to listen.
    ///
    /// # Errors
    /// If the file is no case, its folder is missing, or the port is taken.
    pub fn open(options: &StudioOptions) -> Result<Self, StudioError> {
        let folder = Folder::open(options.case.as_deref())?;
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, options.port))
            .map_err(|cause| StudioError::Port { port: options.port, cause })?;
        let guard = Guard::new(listener.local_addr()?.port())?;
        Ok(Self { listener, guard, session: Session::new(folder, options.seed) })
    }

    /// The address of the page. Whoever knows it can use the studio.
    pub fn address(&self) -> String {
        self.guard.address()
    }

    /// Answers the page until `progress` is cancelled.
    ///
    /// # Errors
    /// If the system gives no means to wait for connections.
    pub fn serve(self, progress: &Progress) -> Result<(), StudioError> {
        Ok(server::run(self, progress)?)
    }
}
