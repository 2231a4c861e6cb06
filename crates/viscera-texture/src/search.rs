//! The search for the place in an exemplar that best matches a neighbourhood, which the
//! synthesizers share.
//!
//! An exemplar becomes a [`pyramid`] of [`Level`]s. A synthesizer gathers a [`Window`] from its
//! output, proposes [`Source`]s by continuing those of nearby pixels and by their
//! [`SimilaritySets`], and takes the one with the least [`Level::mismatch`] plus [`Usage::penalty`].

mod kernel;
mod level;
mod similarity;
mod usage;
mod window;

pub(crate) use level::{FAINTEST, Level, SPREAD, Source, halve_mask, pyramid};
pub(crate) use similarity::SimilaritySets;
pub(crate) use usage::Usage;
pub(crate) use window::{ABSENT, RADIUS, ROW, SIDE, Texel, WEIGHTS, Window};
