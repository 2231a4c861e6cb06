//! From a clinical [`Case`] to a [`Scene`] that a surgical simulator loads.
//!
//! ```
//! use viscera_scene::{Case, GenerateOptions, generate};
//!
//! let case: Case = r#"
//!     quality = "draft"
//!
//!     [[organ]]
//!     name = "uterus"
//!     model = "uterus"
//!     pathology = [{ kind = "myoma", site = "fundus", diameter = 18 }]
//! "#
//! .parse()?;
//! let scene = generate(&case, &GenerateOptions::default())?;
//! let myoma = &scene.organs()[0].report().pathologies[0];
//! assert!((myoma.diameter_mm - 18.0).abs() < 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Scene::save`] writes it for other programs, and [`Scene::load`] reads it back. A simulator then
//! asks each [`Organ`] for its [`Skin`], a [`Probe`], or the [`Piece`]s of a cut. [`Scene::simulation`]
//! steps all bodies with their [`Attachment`]s.

mod anatomy;
mod appearance;
pub mod case;
mod export;
mod findings;
mod generate;
mod imaging;
mod mechanics;
mod report;
mod runtime;
mod scene;
mod tissue;

/// What Viscera's crates share among themselves. It is no part of the public interface: any release
/// may change or remove it.
#[doc(hidden)]
pub mod internal {
    pub use crate::case::parse::locate_files;
    pub use crate::case::resolve::lesion_entries;
    pub use crate::generate::{
        OrganSketch, OrganSurface, RegionSketch, fork_cache, sketches_and_surfaces,
    };
    pub use crate::scene::colour_within;
}

pub use anatomy::{
    MedialFileError, Repairs, Surface, SurfaceError, SurfaceOptions, read_medial_model,
    read_surface,
};
pub use case::{Case, CaseError, Preset};
pub use export::{
    BatchError, BatchOptions, BatchReport, ExportError, Failure, LoadError, SaveError, batch,
    body_files,
};
pub use findings::Finding;
pub use generate::{Cache, GenerateError, GenerateOptions, OrganError, generate};
pub use imaging::{Frame, PictureError, PictureOptions, RecordError, RecordOptions};
pub use mechanics::Attachment;
pub use report::{BodySummary, OrganReport, PathologyReport, Region, UnwrapSummary};
pub use runtime::{
    DeformError, Piece, Probe, SceneSimulation, Skin, SkinWriter, Space, SurfaceSample,
};
pub use scene::{Organ, Scene};

/// The version of the formats of case files and scene folders.
const FORMAT: u64 = 1;
/// Geometry is in millimetres, and mechanics in metres.
const MILLIMETRES_PER_METRE: f64 = 1000.0;
