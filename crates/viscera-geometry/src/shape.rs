//! Statistical shape models (Harders 2008, 2.4): from a population to a new organ with the
//! measurements asked for.
//!
//! [`build`] makes a [`ShapeModel`] of meshes that correspond vertex by vertex, and
//! [`evaluate`] says how good it is. [`sample`] draws an [`Organ`]; a [`Posterior`] gives the single
//! steps, and fixes landmarks one after another.
//!
//! [`fit_template`] gives correspondence to meshes that have none. To do that by hand as the book
//! does, there are [`register_volumes`], [`Lattice`] and [`viscera_mesh::subdivide`].

mod align;
mod annotations;
mod build;
mod evaluate;
mod file;
mod fit;
mod lagrange;
mod lattice;
mod model;
mod numbering;
mod pca;
mod pose;
mod posterior;
mod predict;
mod register;
mod sample;

pub use align::Alignment;
pub use annotations::{AnnotationError, Annotations, Landmark, UnknownName};
pub use build::{BuildError, BuildOptions, BuildReport, Misnumbered, build, build_from_points};
pub use evaluate::{EvaluateOptions, Evaluation, evaluate};
pub use fit::{FitError, FitOptions, FitReport, fit_template};
pub use lattice::Lattice;
pub use model::{ProjectError, ShapeModel};
pub use posterior::{ConditionError, Posterior};
pub use predict::Implausible;
pub use register::{RegisterError, RegisterOptions, Registration, register_volumes};
pub use sample::{Organ, SampleError, SampleOptions, sample};
