//! Pictures and plots, through the public interface.
#![cfg(test)]

mod plot;
mod properties;
mod renderer;
mod scope;
