//! The `viscera` command, run as a user runs it.

#![cfg(test)]

mod aggregates;
mod aspiration;
mod body;
mod formats;
mod generate;
#[cfg(target_os = "linux")]
mod mishaps;
mod shape;
mod studio;
mod textures;
mod unwrapping;
mod warnings;
