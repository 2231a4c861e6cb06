//! From a clinical [`Case`] to a [`Scene`] that a surgical simulator loads.
//!
//! ```no_run
//! use viscera_scene::{Case, GenerateOptions, generate};
//!
//! let case: Case = r#"
//!     [[organ]]
//!     name = "uterus"
//!     model = "uterus"
//!     pathology = [{ kind = "myoma", site = "fundus", diameter = 18 }]
//! "#
//! .parse()?;
//! let scene = generate(&case, &GenerateOptions::default())?;
//! scene.save("scene")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod anatomy;
mod bake;
mod batch;
mod body_files;
pub mod case;
mod error;
mod generate;
mod inside;
mod look;
mod manifest;
mod mechanics;
mod pieces;
mod probe;
mod quality;
mod record;
mod regions;
mod report;
mod scene;
mod skin;
mod source;
mod store;
mod vasculature;
mod viewpoint;

pub use batch::{BatchError, BatchOptions, BatchReport, Failure, batch};
pub use body_files::body_files;
pub use case::{Case, CaseError, Preset};
pub use error::{GenerateError, OrganError};
pub use generate::{GenerateOptions, generate};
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
