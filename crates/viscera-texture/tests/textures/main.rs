//! Textures, through the public interface.
#![cfg(test)]

mod aggregate;
mod exemplar;
mod fixtures;
mod markov;
mod metamorphosis;
mod parzen;
mod solid;
mod statistical;
mod surface;
