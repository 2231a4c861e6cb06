//! What a running simulator asks of an organ: to deform it, probe it and cut it.

mod pieces;
mod probe;
mod skin;

pub use pieces::Piece;
pub use probe::{Probe, SurfaceSample};
pub use skin::{DeformError, Skin};
