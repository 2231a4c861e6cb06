//! Shape models and built-in anatomy, through the public interface.
#![cfg(test)]

mod anatomy;
mod conditions;
mod correspondence;
mod model;
mod neighbours;
mod populations;
mod uterus;
