//! What a step or a cut tells its caller.

use crate::{OpenedVessel, ToolHandle};

/// Something that happened in a step or a cut. An `organ` is a place among
/// [`Simulator::organs`](crate::Simulator::organs).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// The blade parted an organ, whose [surfaces](crate::SoftOrgan::surfaces) have new triangles.
    #[non_exhaustive]
    Cut {
        /// The organ.
        organ: usize,
    },
    /// The blade opened a vessel.
    Opened(OpenedVessel),
    /// A link was cut, or pulled harder than its breaking force.
    #[non_exhaustive]
    Torn {
        /// Its attachment's place among [`Scene::attachments`](viscera::scene::Scene::attachments).
        attachment: usize,
        /// Its place among that attachment's links.
        link: usize,
    },
    /// Nothing holds a piece any more, so it falls.
    #[non_exhaustive]
    Loose {
        /// The organ.
        organ: usize,
        /// Its place among that organ's [pieces](crate::SoftOrgan::pieces).
        piece: usize,
    },
    /// A tool lost its hold.
    Slipped(ToolHandle),
}
