//! Other tools' files, to and from the types of `viscera-core` and `viscera-mesh`.
//!
//! | data | read | write |
//! | --- | --- | --- |
//! | surfaces | [`read_mesh`] | [`write_mesh`], [`write_obj`] |
//! | textured parts | [`read_glb`] | [`write_glb`] |
//! | tetrahedra | [`read_tets`] | [`write_tets`], [`encode_tets`] |
//! | volumes | [`read_volume`] | [`write_volume`], [`write_labels`] |
//! | images | [`read_image`] | [`write_image`], [`encode_png`] |
//! | whichever of these a file holds | [`read_any`], [`read_any_file`] | |
//! | tables | [`read_table`] | |
//! | text, bytes | [`read_text`], [`read_text_file`], [`read_file`] | [`write_file`], [`StagedFolder`] |
//!
//! The extension chooses the format, in any case. Geometry arrives in the patient's RAS frame. A
//! damaged file, or one over the [`limits`], gives an error that names the cause, and a file is
//! written whole or not at all. [`read_any_file`] also tells what had to be guessed.
//!
//! ```
//! use viscera_io::{Unit, read_mesh, write_mesh};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("cube.stl");
//! write_mesh(&path, &viscera_mesh::shapes::cuboid([2.0; 3]))?;
//! let cube = read_mesh(&path)?.into_millimetres(Some(Unit::Cm));
//! assert_eq!(cube.volume().round(), 8000.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arrays;
mod companion;
mod contents;
mod ending;
mod error;
mod file;
mod folder;
mod format;
mod frame;
mod image;
mod inflate;
pub mod limits;
mod mesh;
mod name;
mod notes;
mod scalar;
mod scanner;
mod size;
mod table;
mod text;
mod unit;
mod usdz;
mod volume;
mod xml_tree;

/// What Viscera's crates share among themselves. It is no part of the public interface: any release
/// may change or remove it.
#[doc(hidden)]
pub mod internal {
    pub use crate::arrays::{encode_flo, encode_npy, encode_pfm};
    pub use crate::companion::{check_companion, restrict_companions};
    pub use crate::ending::stop_writing;
    pub use crate::error::write_error;
    pub use crate::image::{StoredImage, is_decoding};
    pub use crate::mesh::gltf::{GlbPartRef, write_glb_refs};
    pub use crate::size::size_warning;
    pub use crate::usdz::write_usdz;
    pub use crate::volume::{read_intensities, volume_scale};
}

pub use contents::{AnyFile, Contents, DataKind, read_any, read_any_file};
pub use error::{Fault, ReadError, WriteError};
pub use file::{read_file, write_file};
pub use folder::StagedFolder;
pub use image::{ImageFile, Pixel, encode_png, read_image, write_image};
pub use mesh::gltf::{GlbPart, read_glb, write_glb};
pub use mesh::obj::write_obj;
pub use mesh::{
    MeshFile, MeshNode, TetArrays, TetFile, encode_tets, read_mesh, read_tets, write_mesh,
    write_tets,
};
pub use name::safe_file_name;
pub use table::{Table, read_table};
pub use text::{TextFile, read_text, read_text_file};
pub use unit::{Unit, UnknownUnit};
pub use volume::{Segmentation, Voxel, read_volume, write_labels, write_volume};
