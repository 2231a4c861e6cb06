//! Medial models: coordinates that run along, around and through an organ (Kabul 2012, 2.4.3 and 4).
//!
//! A [`MedialModel`] is a sheet or a curve of hubs, with spokes out to the boundary. [`fit()`] finds
//! one for a mesh, and [`harmonic()`] stands in for it where a shape branches. Either gives every
//! point a [`Guide`], from which come the fields that steer texture synthesis.
//!
//! ```
//! use viscera_geometry::medial::{Coordinates, Figure, FitOptions, fit};
//! use viscera_mesh::shapes::ellipsoid;
//!
//! let (model, _report) = fit(&ellipsoid([40.0, 16.0, 8.0], 3), &FitOptions::default())?;
//! assert_eq!(model.figure(), Figure::Slab);
//! let guide = model.guide(&[0.0, 0.0, 4.0].into());
//! assert!((guide.tau - 0.5).abs() < 0.02 && guide.along[0].abs() > 0.99);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atoms;
mod file;
mod fit;
mod guide;
mod harmonic;
mod laplacian;
mod locate;
mod materials;
mod model;
mod orientation;
mod read;
mod spline;
mod thin_plate;
pub(crate) mod tubular;

pub use atoms::Atom;
pub use fit::{FitError, FitOptions, FitReport, fit};
pub use guide::{Coordinates, Guide};
pub use harmonic::{HarmonicCoordinates, HarmonicError, HarmonicOptions, harmonic};
pub use materials::{Axis, Materials, MaterialsError, Transition};
pub use model::{Figure, MedialModel, MedialPoint, ModelError, Spoke};
pub use orientation::{OrientationError, orientation_field};
pub use read::{MedialFormat, SrepHeader};
pub(crate) use thin_plate::{GOLDEN_TURN, ThinPlate};
