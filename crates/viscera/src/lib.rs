//! Scene generation for surgical simulators.
//!
//! A case in clinical terms goes in. For every seed a different, plausible patient comes out:
//! anatomy, tumours, vessels, textures and a calibrated mechanical model.
//!
//! ```
//! # #[cfg(feature = "scene")] {
//! use viscera::prelude::*;
//!
//! let case = Preset::Hysteroscopy.case().seed(7).quality(Quality::Draft);
//! let scene = generate(&case, &GenerateOptions::default())?;
//! assert!(scene.organ("uterus").is_some_and(|uterus| uterus.body().is_some()));
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each module is a crate that also works alone, behind a cargo feature of its name. The default
//! feature, `scene`, brings in all of them. The feature `image`, which `io` includes, converts
//! images to and from the image crate's, and `mint` converts points and vectors to and from mint's.
//!
//! Geometry is in millimetres in the patient's RAS frame, and mechanics in SI units. The built-in
//! anatomy and tissues are synthetic. This is software for training and research, not for clinical
//! decisions.

pub use nalgebra;
#[cfg(feature = "biomechanics")]
pub use viscera_biomechanics as biomechanics;
pub use viscera_core as core;
#[cfg(feature = "geometry")]
pub use viscera_geometry as geometry;
#[cfg(feature = "io")]
pub use viscera_io as io;
#[cfg(feature = "mesh")]
pub use viscera_mesh as mesh;
#[cfg(feature = "parameterization")]
pub use viscera_parameterization as parameterization;
#[cfg(feature = "render")]
pub use viscera_render as render;
#[cfg(feature = "scene")]
pub use viscera_scene as scene;
#[cfg(feature = "texture")]
pub use viscera_texture as texture;

/// What most programs need, for `use viscera::prelude::*`.
pub mod prelude {
    pub use viscera_core::{Progress, Seed};
    #[cfg(feature = "mesh")]
    pub use viscera_mesh::{Plane, TetMesh, TexturedMesh, TriMesh};
    #[cfg(feature = "scene")]
    pub use viscera_scene::case::{OrganCase, PathologyCase, Quality};
    #[cfg(feature = "scene")]
    pub use viscera_scene::{
        Case, GenerateOptions, Organ, PictureOptions, Preset, Scene, generate,
    };
}
