//! What a running simulator asks of a scene: to step it, and to deform, probe and cut its organs.

mod pieces;
mod probe;
mod simulation;
mod skin;
mod skin_writer;

pub use pieces::Piece;
pub use probe::{Probe, SurfaceSample};
pub use simulation::SceneSimulation;
pub use skin::{DeformError, Skin};
pub use skin_writer::{SkinWriter, Space};
