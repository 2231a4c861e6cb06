//! What can go wrong in a simulator.

use viscera::core::OutOfRange;
use viscera::nalgebra::Vector3;

/// Why a [`Simulator`](crate::Simulator) could not do what was asked.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SimulatorError {
    /// There is nothing to simulate.
    #[error("no organ of the scene has a body; generate it with `tets` above 0")]
    NoBody,
    /// An organ flew apart. Its surfaces stay as they last were, and it cannot be stepped again.
    #[error("the simulation of {organ:?} has blown up; start again, with a shorter time step")]
    #[non_exhaustive]
    BlownUp {
        /// Its name.
        organ: String,
    },
    /// One of an organ's soft bodies was removed, cut or torn through the world.
    #[error("{organ:?} was removed, cut or torn in the rapier world; cut it with `Simulator::cut`")]
    #[non_exhaustive]
    Altered {
        /// Its name.
        organ: String,
    },
    /// A number makes no sense.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
}

/// In millimetres. Farther out, the products of coordinates overflow in single precision.
pub(crate) const FARTHEST: f64 = 1e9;

/// Refuses a point or a direction that is not finite, or is absurdly far out.
pub(crate) fn check_coordinates(name: &str, vector: &Vector3<f64>) -> Result<(), OutOfRange> {
    let name = format!("a coordinate of {name}");
    vector.iter().try_for_each(|&x| OutOfRange::check(&name, x, -FARTHEST..=FARTHEST).map(drop))
}
