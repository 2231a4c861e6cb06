//! Pictures and plots, through the public interface.
#![cfg(test)]

mod plot;
mod renderer;
mod scope;
