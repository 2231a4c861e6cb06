//! Choosing how much fine detail the lattice can afford to follow.
//!
//! A ragged surface, or parts that nearly coincide, have hundreds of pinholes and bridges. Each
//! would cost dozens of tetrahedra that no collapse can remove.

use viscera_core::{Cancelled, Progress};

use super::pieces::{Pieces, speck_volume};
use super::solid::Solid;
use super::zones::Zones;
use super::{Draft, lattice, stuffing};

/// A mesh can afford a handle for each this many tetrahedra.
const TETS_PER_HANDLE: usize = 400;
/// It can always afford this many.
const FEW_HANDLES: usize = 4;
/// Less detail is no remedy if it loses more than this share of the volume.
const MAX_LOSS: f64 = 0.1;

/// What the lattice follows that is narrower than its cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// Walls, tubes, slits and canals.
    All,
    /// Walls and tubes.
    Solid,
    Nothing,
}

impl Detail {
    pub(super) fn includes(self, is_gap: bool) -> bool {
        self == Self::All || self == Self::Solid && !is_gap
    }
}

/// The lattice cut by the surface, in as much detail as leaves few enough handles.
pub(super) fn affordable_draft(
    solid: &Solid,
    zones: Option<&Zones<'_>>,
    target: usize,
    progress: &Progress,
) -> Result<(Draft, Detail), Cancelled> {
    let attempt = |detail: Detail| {
        let lattice = lattice::graded(solid, zones, target, detail, progress)?;
        let speck = speck_volume(solid.volume, target);
        let (draft, handles) = stuffing::cut(lattice, solid, detail, speck);
        let (_, volume) = Pieces::new(&draft, |_| true).larger_than(speck);
        Ok((draft, handles, volume))
    };
    let (mut draft, mut handles, volume) = attempt(Detail::All)?;
    let mut chosen = Detail::All;
    for detail in [Detail::Solid, Detail::Nothing] {
        if handles > FEW_HANDLES.max(target / TETS_PER_HANDLE) {
            let plainer = attempt(detail)?;
            if 2 * plainer.1 < handles && plainer.2 > (1.0 - MAX_LOSS) * volume {
                (draft, handles, chosen) = (plainer.0, plainer.1, detail);
            }
        }
    }
    Ok((draft, chosen))
}
