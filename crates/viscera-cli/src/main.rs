//! The `viscera` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    viscera_cli::internal::run(std::env::args_os().collect()).into()
}
