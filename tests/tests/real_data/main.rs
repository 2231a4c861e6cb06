//! Tests on real data, which `VISCERA_DATA` locates. Run them with `--ignored`.

// The helpers of tests may panic and print as tests do.
#![allow(clippy::unwrap_used, clippy::print_stdout)]

mod aggregates;
mod formats;
mod mechanics;
mod medial;
mod meshes;
mod pathology;
mod patients;
mod scenes;
mod shape;
mod templates;
mod textures;
mod unwrapping;
