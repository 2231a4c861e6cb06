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
//! asks each [`Organ`] for its [`Skin`], a [`Probe`], or the [`Piece`]s of a cut.

mod batch;
mod body_files;
pub mod case;
mod coordinates;
mod cutaway;
mod error;
mod generate;
mod inputs;
mod manifest;
mod picture;
mod pieces;
mod probe;
mod record;
mod report;
mod scene;
mod skin;
mod source;
mod store;
mod viewpoint;
mod voxels;

pub use batch::{BatchError, BatchOptions, BatchReport, Failure, batch};
pub use body_files::body_files;
pub use case::{Case, CaseError, Preset};
pub use error::{GenerateError, OrganError};
pub use generate::{GenerateOptions, generate};
pub use picture::{PictureError, PictureOptions};
pub use pieces::Piece;
pub use probe::{Probe, SurfaceSample};
pub use record::{Frame, RecordError};
pub use report::{BodySummary, OrganReport, PathologyReport, Region, UnwrapSummary};
pub use scene::{Organ, Scene};
pub use skin::{DeformError, Skin};
pub use source::{Repairs, Surface, SurfaceError, SurfaceOptions, read_surface};
pub use store::{LoadError, SaveError};

/// The version of the formats of case files and scene folders.
const FORMAT: u64 = 1;
