//! Why a case gives no scene.

use std::path::PathBuf;

use viscera_biomechanics::{BodyError, MaterialError, SkinError};
use viscera_core::{Cancelled, FormatError, GridError, OutOfRange};
use viscera_geometry::anatomy::{AnatomyError, BuiltIn, HollowError, PressError};
use viscera_geometry::internal::Viscus;
use viscera_geometry::medial::{FitError, HarmonicError, MaterialsError};
use viscera_geometry::pathology::PathologyError;
use viscera_geometry::shape::SampleError;
use viscera_geometry::vessels::VesselError;
use viscera_io::ReadError;
use viscera_mesh::{LabelSurfaceError, MeshError, TetrahedralizeError};
use viscera_parameterization::UnwrapError;
use viscera_texture::exemplar::PrepareError;
use viscera_texture::metamorphosis::MorphError;
use viscera_texture::{markov, solid, surface};

use crate::{CaseError, MedialFileError, PictureError, SurfaceError};

/// Why [`generate`](crate::generate()) failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// The case contradicts itself.
    #[error(transparent)]
    Case(#[from] CaseError),
    /// One organ cannot be made.
    #[error("organ {name:?}: {cause}{}", warnings.iter().map(|it| format!(" (note that {it})")).collect::<String>())]
    #[non_exhaustive]
    Organ {
        /// The organ's name.
        name: String,
        /// What stood in the way.
        #[source]
        cause: Box<OrganError>,
        /// What looked wrong with its shape before that, such as a size that suggests another unit.
        warnings: Vec<String>,
    },
    /// The preview cannot be taken.
    #[error(transparent)]
    Picture(#[from] PictureError),
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

fn built_in_names() -> String {
    let alone = Vec::from_iter(BuiltIn::ALL.iter().map(|model| model.name()));
    let others = Vec::from_iter(Viscus::NAMES.iter().copied().filter(|it| !alone.contains(it)));
    format!("{}, and in a case with an [abdomen] also {}", alone.join(", "), others.join(", "))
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
    #[error("{} is no file, and no built-in model; those are {}", path.display(), built_in_names())]
    #[non_exhaustive]
    UnknownModel {
        /// What the case gave.
        path: PathBuf,
    },
    /// The file of its model holds something else.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    ModelFile {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        #[source]
        cause: FormatError,
    },
    /// It cannot be made to lie beside the others.
    #[error(transparent)]
    Press(#[from] PressError),
    /// Its built-in model cannot be made.
    #[error(transparent)]
    Anatomy(#[from] AnatomyError),
    /// No shape of its model meets the request.
    #[error(transparent)]
    Sample(#[from] SampleError),
    /// A tumour cannot be grown.
    #[error(transparent)]
    Pathology(#[from] PathologyError),
    /// It has no coordinates for layers or fibres.
    #[error(transparent)]
    Coordinates(#[from] HarmonicError),
    /// Its layers or ends contradict one another.
    #[error(transparent)]
    Parts(#[from] MaterialsError),
    /// Its vessels cannot be grown.
    #[error(transparent)]
    Vessels(#[from] VesselError),
    /// It cannot be unwrapped.
    #[error(transparent)]
    Unwrap(#[from] UnwrapError),
    /// Its photograph shows no usable tissue.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Photograph {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        #[source]
        cause: PrepareError,
    },
    /// No texture can be made from its photograph.
    #[error(transparent)]
    Tile(#[from] markov::SynthesizeError),
    /// Its tissues cannot be blended.
    #[error(transparent)]
    Morph(#[from] MorphError),
    /// The aggregate of its inside cannot be made.
    #[error("{}: {problem}", path.display())]
    #[non_exhaustive]
    Aggregate {
        /// What the case gave.
        path: PathBuf,
        /// What stands in the way.
        problem: String,
    },
    /// No solid texture can be made for it.
    #[error(transparent)]
    SolidTexture(#[from] solid::SynthesizeError),
    /// No texture can be made to follow its fibres.
    #[error(transparent)]
    SurfaceTexture(#[from] surface::SynthesizeError),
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
    /// No medial model can be fitted to it.
    #[error(transparent)]
    Medial(#[from] FitError),
    /// The medial model that its case names cannot be read.
    #[error(transparent)]
    MedialFile(#[from] MedialFileError),
    /// It and its parts give no outline.
    #[error(transparent)]
    Outline(#[from] LabelSurfaceError),
    /// It cannot be given its wall.
    #[error(transparent)]
    Hollow(#[from] HollowError),
    /// The value that was given for a photograph is something else.
    #[error("{} is {found}; give an image", path.display())]
    #[non_exhaustive]
    NoImage {
        /// The value's name.
        path: PathBuf,
        /// What it is.
        found: &'static str,
    },
}
