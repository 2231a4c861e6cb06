//! The native part of the Python package. It takes and gives arrays, and `viscera/__init__.py` names them.

mod arrays;
mod scene;
mod stages;
mod work;

use std::ffi::OsString;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(viscera, Error, PyException, "What Viscera could not do, and why.");

/// Runs the `viscera` command, and gives its exit code.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| viscera_cli::internal::run(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        Error, command,
        scene::{Scene, generate, load},
        stages::{body, texture, unwrap},
    };
}
