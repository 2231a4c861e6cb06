//! Statistical shape models, synthetic anatomy, tumours and vessels.
//!
//! [`shape`] turns a population of meshes into a model, and draws new organs of it with the
//! measurements asked for. [`anatomy`] has such models of synthetic organs built in.
//! [`pathology`] grows tumours on any closed surface and [`vessels`] its blood supply, and [`medial`]
//! gives it coordinates that run along, around and through it. Lengths are in millimetres.
//!
//! ```
//! use viscera_geometry::shape::{BuildOptions, SampleOptions, build, sample};
//! use viscera_mesh::shapes::ellipsoid;
//!
//! let population = [28.0, 30.0, 35.0].map(|length| ellipsoid([length, 20.0, 10.0], 2));
//! let (model, _report) = build(&population, &BuildOptions::default())?;
//! assert_eq!(model.variance_ratios(), [1.0]);
//! let organ = sample(&model, &SampleOptions::default())?;
//! assert_eq!(organ.mesh.triangles(), population[0].triangles());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod anatomy;
mod buckets;
mod cavity;
mod centre_line;
mod curve;
mod geodesic;
pub mod medial;
pub mod pathology;
mod scatter;
pub mod shape;
pub mod vessels;

/// What Viscera's crates share among themselves. It is no part of the public interface: any release
/// may change or remove it.
#[doc(hidden)]
pub mod internal {
    pub use crate::anatomy::abdomen::{
        Abdomen, AbdomenError, AbdomenPlan, CysticArtery, CysticDuct, GallbladderState, LiverState,
        Viscus, ViscusPart, ViscusShape,
    };
    pub use crate::anatomy::uterus::ENDOMETRIUM;
    pub use crate::cavity::{Cavity, find_cavity};
    pub use crate::curve::smoothstep;
    pub use crate::medial::tubular::TubularCoordinates;
    pub use crate::pathology::detour::detour;
    pub use crate::vessels::network::{at_venous_pressure, moved_vessels};
    pub use crate::vessels::uterine::Uterus;
}
