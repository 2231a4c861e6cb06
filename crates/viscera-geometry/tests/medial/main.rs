//! Medial models, on shapes whose answers are known.

// The helpers of tests may panic as tests do.
#![allow(clippy::unwrap_used)]

mod coordinates;
mod files;
mod fits;
mod guidance;
mod hollow;
mod organs;
