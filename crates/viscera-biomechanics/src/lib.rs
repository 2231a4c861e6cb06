//! Finite elements, and mass-spring models calibrated against them.
//!
//! [`build_body`] turns tetrahedra and a [`Material`] for each region into a [`Body`], and reports
//! how closely its springs follow finite elements. [`simulate`] steps it in time. The other modules
//! hold the parts, after chapter 4 of Harders (2008), *Surgical Scene Generation for Virtual
//! Reality-Based Training in Medicine*. Meshes come in millimetres; all else is in SI units.
//!
//! ```
//! use viscera_biomechanics::simulate::{Simulation, SimulationOptions};
//! use viscera_biomechanics::{BodyOptions, Material, Method, Supports, build_body};
//! use viscera_mesh::shapes;
//!
//! let block = shapes::tet_block([40.0, 40.0, 20.0], [4, 4, 2]);
//! let options = BodyOptions::default()
//!     .supports(Supports::matching(&block, |node| node.z < -9.0))
//!     .method(Method::Fit);
//! let (body, report) = build_body(&block, &[Material::of_tissue("liver")?], &options)?;
//! println!("off by {:.1} % under unseen loads", 100.0 * report.error.mean);
//!
//! let mut simulation = Simulation::new(&body, &SimulationOptions::default())?;
//! let top = body.nodes().len() - 1;
//! simulation.applied_forces_mut()[top].z = -0.01;
//! simulation.advance(0.5)?;
//! assert!(simulation.positions()[top].z < body.nodes()[top].z);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod analytical;
pub mod aspiration;
mod body;
pub mod fem;
mod fit;
pub mod genetic;
mod lanes;
mod link;
mod loading;
mod material;
mod rig;
pub mod simulate;
pub mod springs;
mod statics;

/// What Viscera's crates share among themselves. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::body::{carried, release_nodes, weighted};
    pub use crate::simulate::assembly::{Assembly, Joint, is_rigid};
}

pub use body::{
    Anchor, Body, BodyError, BodyOptions, BodyReport, Method, SkinError, Supports, build_body,
    regions_by_material,
};
pub use link::{Link, LinkEnd};
pub use loading::{Axis, Loading};
pub use material::{Material, MaterialError, TISSUES, Tissue};
pub use rig::Deviation;
pub use statics::SolveError;

const METRES_PER_MM: f64 = 1e-3;
