//! Why a case gives no scene.

use std::path::PathBuf;

use viscera_biomechanics::{BodyError, MaterialError, SkinError};
use viscera_core::{Cancelled, GridError, OutOfRange};
use viscera_geometry::anatomy::AnatomyError;
use viscera_geometry::pathology::PathologyError;
use viscera_geometry::shape::SampleError;
use viscera_geometry::vessels::VesselError;
use viscera_io::ReadError;
use viscera_mesh::{ImplausibleSize, MeshError, TetrahedralizeError};
use viscera_parameterization::UnwrapError;
use viscera_render::RenderError;
use viscera_texture::exemplar::PrepareError;
use viscera_texture::markov::SynthesizeError;

use viscera_texture::metamorphosis::MorphError;

use crate::{CaseError, SurfaceError};

/// Why [`generate`](crate::generate()) failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// The case contradicts itself.
    #[error(transparent)]
    Case(#[from] CaseError),
    /// One organ cannot be made.
    #[error("organ {name:?}: {cause}")]
    #[non_exhaustive]
    Organ {
        /// The organ's name.
        name: String,
        /// What stood in the way.
        cause: Box<OrganError>,
    },
    /// The view is from a cavity, and there is none.
    #[error("no organ has a cavity to look from; choose another side under [view]")]
    NoCavity,
    /// The preview cannot be taken.
    #[error(transparent)]
    Render(#[from] RenderError),
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// The stage at which an organ failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OrganError {
    /// Its source gives no surface.
    #[error(transparent)]
    Surface(#[from] SurfaceError),
    /// Its photograph or shape model cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// Its model is neither built in nor a file.
    #[error("{} is no file, and no built-in model; those are uterus and liver", .0.display())]
    UnknownModel(PathBuf),
    /// The file of its model holds something else.
    #[error("{}: {}", .0.display(), .1)]
    ModelFile(PathBuf, viscera_core::FormatError),
    /// Its built-in model cannot be made.
    #[error(transparent)]
    Anatomy(#[from] AnatomyError),
    /// No shape of its model meets the request.
    #[error(transparent)]
    Sample(#[from] SampleError),
    /// A tumour cannot be grown.
    #[error(transparent)]
    Pathology(#[from] PathologyError),
    /// A tumour cannot be grown, most likely because the mesh has another unit.
    #[error("{1} ({0})")]
    Unit(PathologyError, ImplausibleSize),
    /// Its vessels cannot be grown.
    #[error(transparent)]
    Vessels(#[from] VesselError),
    /// It cannot be unwrapped.
    #[error(transparent)]
    Unwrap(#[from] UnwrapError),
    /// Its photograph shows no usable tissue.
    #[error("{}: {}", .0.display(), .1)]
    Photograph(PathBuf, PrepareError),
    /// No texture can be made from its photograph.
    #[error(transparent)]
    Synthesize(#[from] SynthesizeError),
    /// Its tissues cannot be blended.
    #[error(transparent)]
    Morph(#[from] MorphError),
    /// The aggregate of its inside cannot be made, for the reason given.
    #[error("{}: {}", .0.display(), .1)]
    Aggregate(PathBuf, String),
    /// It cannot be filled with tetrahedra.
    #[error("{0} (`tets = 0` leaves the body out)")]
    Tetrahedralize(#[from] TetrahedralizeError),
    /// Its material is impossible.
    #[error(transparent)]
    Material(#[from] MaterialError),
    /// Its springs cannot be calibrated.
    #[error(transparent)]
    Body(#[from] BodyError),
    /// Its surface cannot be bound to its body.
    #[error(transparent)]
    Skin(#[from] SkinError),
    /// Its coordinates are too large to compute with.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// It is too large or too small for a grid of voxels.
    #[error(transparent)]
    Grid(#[from] GridError),
    /// A number of its case makes no sense.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}
