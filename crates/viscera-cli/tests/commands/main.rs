//! The `viscera` command, run as a user runs it.

#![cfg(test)]

mod aggregates;
mod body;
mod formats;
mod generate;
mod shape;
mod textures;
mod unwrapping;
