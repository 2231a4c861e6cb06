//! Texture atlases with few and hidden seams, low stretch and no overlap, for any triangle mesh.
//!
//! [`unwrap`] cuts a surface by Seamster, flattens it by ABF++, refines its lengths, and packs
//! the charts into the unit square. [`blend`] then bakes tiling textures into the [`Atlas`] so
//! that its seams do not show.
//!
//! ```
//! use viscera_mesh::shapes;
//! use viscera_parameterization::{UnwrapOptions, unwrap};
//!
//! let organ = shapes::ellipsoid([40.0, 25.0, 15.0], 3);
//! let atlas = unwrap(&organ, &UnwrapOptions::default())?;
//! assert_eq!(atlas.report().charts, 1);
//! assert!(atlas.report().l2_stretch < 1.05);
//! assert_eq!(atlas.mesh().mesh().triangles().len(), organ.triangles().len());
//! # Ok::<(), viscera_parameterization::UnwrapError>(())
//! ```

mod atlas;
pub mod blend;
mod chart;
mod charting;
mod flatten;
mod laplacian;
mod options;
mod pack;
mod picture;
mod queue;
mod report;
mod scan;
mod seams;
mod shape;
mod solver;
mod surface;
mod unwrap;

/// What Viscera's crates share among themselves. It is no part of the public interface: any release
/// may change or remove it.
#[doc(hidden)]
pub mod internal {
    pub use crate::blend::tile::Tile;
}

pub use atlas::Atlas;
pub use options::{Flattening, Refinement, UnwrapOptions, Viewpoint};
pub use report::UnwrapReport;
pub use unwrap::{UnwrapError, unwrap};
