//! Myomas and polyps, asked for in clinical terms and grown on any closed surface (Harders 2008, 2.5).
//!
//! A tumour grows along the surface's outward normal, which in a hollow organ leads into the cavity. It leans and
//! flattens where it meets another wall or an earlier tumour, and the organ stays one manifold surface.
//!
//! ```
//! use viscera_geometry::pathology::{self, Kind, Pathology, PathologyOptions};
//!
//! let organ = viscera_mesh::shapes::ellipsoid([40.0, 30.0, 20.0], 3);
//! let grown = pathology::grow(&organ, &[Pathology::new(Kind::Myoma, 18.0)], &PathologyOptions::default())?;
//!
//! let myoma = &grown.tumours[0];
//! assert!((myoma.diameter - 18.0).abs() < 1.0 && myoma.protrusion > 0.5);
//! assert!(myoma.contains(&myoma.base) && grown.mesh.volume() > organ.volume());
//! # Ok::<(), pathology::PathologyError>(())
//! ```

mod automaton;
mod bed;
mod body;
mod grow;
mod head;
mod kind;
mod membrane;
mod particles;
mod patch;
mod pose;
mod proportions;
mod refine;
mod request;
mod skeleton;
mod tumour;
mod wall;

use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress, Seed};
use viscera_mesh::{Topology, TriMesh};

use grow::Grower;
pub use kind::{Kind, Lesion, Morphology};
pub use request::{Attachment, Growth, Pathology, Place};
pub use tumour::Tumour;
use wall::Wall;

/// What holds for all the tumours of a call.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PathologyOptions {
    /// How many earlier stages of each tumour to keep, up to 100. The default is none.
    pub stages: usize,
    /// The number of particles in a head that is grown from them, from 200 to 20,000. The default is 1,000.
    pub particles: usize,
    /// The source of randomness. It is split by each pathology's position in the list.
    pub seed: Seed,
    /// Reports progress, and can cancel.
    pub progress: Progress,
}

setters!(PathologyOptions { stages: usize, particles: usize, seed: Seed, progress: Progress });

impl Default for PathologyOptions {
    fn default() -> Self {
        Self { stages: 0, particles: 1000, seed: Seed::default(), progress: Progress::default() }
    }
}

/// An organ with its tumours.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Diseased {
    /// The one closed surface. Away from the tumours its triangles are the healthy organ's.
    pub mesh: TriMesh,
    /// Per vertex, the healthy organ's vertex that it is or lies nearest to; on a tumour, the one at its base.
    /// This carries per-vertex values over to `mesh`.
    pub origins: Vec<usize>,
    /// The tumours, in the order asked for.
    pub tumours: Vec<Tumour>,
}

/// Why tumours could not be grown.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PathologyError {
    /// The organ has no inside.
    #[error(
        "a tumour needs a closed manifold surface that faces outward; repair the mesh and fill its holes"
    )]
    NotClosed,
    /// The same request with the diameter `largest` succeeds.
    #[error("a {kind} of {} mm does not fit there; the largest that does is {largest} mm", grow::rounded(*diameter))]
    #[non_exhaustive]
    TooLarge {
        /// Its place in the list, from 0.
        index: usize,
        /// What it is.
        kind: Kind,
        /// The diameter asked for, in mm.
        diameter: f64,
        /// The largest diameter that was grown there, in mm.
        largest: f64,
    },
    /// Not even a small one fits.
    #[error("no {kind} of this type and stalk fits there at any size; choose another place")]
    #[non_exhaustive]
    NoRoom {
        /// Its place in the list, from 0.
        index: usize,
        /// What it is.
        kind: Kind,
    },
    /// The place has no point, or one that is not finite.
    #[error(
        "the place of a {kind} has no point, or one that is not finite; give a point near the surface"
    )]
    #[non_exhaustive]
    NoPlace {
        /// Its place in the list, from 0.
        index: usize,
        /// What it is.
        kind: Kind,
    },
    /// A stalk was described for a tumour that has none.
    #[error("a {kind} of type 1 or 2 has no stalk; leave the stalk out, or ask for type 0")]
    #[non_exhaustive]
    NoStalk {
        /// Its place in the list, from 0.
        index: usize,
        /// What it is.
        kind: Kind,
    },
    /// A size or an option is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Grows `pathologies` on `organ`, one after another. A later one yields to the earlier ones and does not change them.
///
/// # Errors
/// [`PathologyError::TooLarge`] if one cannot fit, and others if the organ is not closed or a request makes no sense.
pub fn grow(
    organ: &TriMesh,
    pathologies: &[Pathology],
    options: &PathologyOptions,
) -> Result<Diseased, PathologyError> {
    check(organ, pathologies, options)?;
    let mut diseased = Diseased {
        mesh: organ.clone(),
        origins: (0..organ.vertices().len()).collect(),
        tumours: Vec::new(),
    };
    for (index, request) in pathologies.iter().enumerate() {
        let share = |done: usize| done as f64 / pathologies.len() as f64;
        let grower = Grower {
            wall: &Wall::new(
                &diseased.mesh,
                (0..diseased.mesh.vertices().len()).collect(),
                &diseased.tumours,
            ),
            options,
            seed: options.seed.split("pathology").index(index),
            progress: options.progress.part(share(index)..share(index + 1)),
        };
        let Some((tumour, graft)) = grower.grow(request)? else {
            let Pathology { kind, diameter, .. } = *request;
            let too_large = |largest| PathologyError::TooLarge { index, kind, diameter, largest };
            return Err(grower
                .largest(request)?
                .map_or(PathologyError::NoRoom { index, kind }, too_large));
        };
        for earlier in &mut diseased.tumours {
            let carried = graft.origins.iter().zip(&graft.weights);
            earlier.weights = carried
                .map(|(&origin, weight)| earlier.weights[origin].min(1.0 - weight))
                .collect();
        }
        diseased.origins = graft.origins.iter().map(|&origin| diseased.origins[origin]).collect();
        diseased.mesh = graft.mesh;
        diseased.tumours.push(tumour);
    }
    Ok(diseased)
}

fn check(
    organ: &TriMesh,
    pathologies: &[Pathology],
    options: &PathologyOptions,
) -> Result<(), PathologyError> {
    OutOfRange::check("stages", options.stages, ..=100)?;
    OutOfRange::check("particles", options.particles, 200..=20_000)?;
    if pathologies.is_empty() {
        return Ok(());
    }
    let topology = Topology::new(organ);
    if !(topology.is_closed() && topology.is_manifold() && organ.volume() > 0.0) {
        return Err(PathologyError::NotClosed);
    }
    for (index, request) in pathologies.iter().enumerate() {
        let kind = request.kind;
        if request.attachment != Attachment::Pedunculated
            && request.stalk_length.or(request.stalk_diameter).is_some()
        {
            return Err(PathologyError::NoStalk { index, kind });
        }
        if !request.place.is_valid() {
            return Err(PathologyError::NoPlace { index, kind });
        }
        request.check_sizes(organ.bounds().diagonal())?;
    }
    Ok(())
}
