//! Files whose kind of data is not known beforehand.

use std::path::Path;

use viscera_core::internal::has_extension;
use viscera_core::{Image, Rgb, Volume};
use viscera_mesh::{TetMesh, TriMesh};

use crate::{
    Fault, ImageFile, MeshFile, ReadError, Segmentation, TetArrays, TetFile, image, mesh, volume,
};

/// What a file turned out to hold.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Contents {
    /// Triangles.
    Surface(MeshFile),
    /// Tetrahedra, whatever lines and faces the file has beside them.
    Tetrahedra(TetFile),
    /// A volume of whole numbers from 0 up that does not look like a scan.
    Labels(Segmentation),
    /// Any other volume of one channel.
    Scalars(Volume<f32>),
    /// A volume of colours.
    Colours(Volume<Rgb>),
    /// A picture.
    Image(ImageFile),
}

impl Contents {
    /// The kind of data in a few words for a message, such as "a surface".
    pub fn description(&self) -> &'static str {
        match self {
            Self::Surface(_) => "a surface",
            Self::Tetrahedra(_) => "a tetrahedral mesh",
            Self::Labels(_) => "a label volume",
            Self::Scalars(_) => "a volume of intensities",
            Self::Colours(_) => "a volume of colours",
            Self::Image(_) => "an image",
        }
    }
}

impl From<TriMesh> for Contents {
    fn from(mesh: TriMesh) -> Self {
        Self::Surface(MeshFile {
            mesh,
            declared_unit: None,
            has_attributes: false,
            nodes: Vec::new(),
        })
    }
}

impl From<TetMesh> for Contents {
    fn from(mesh: TetMesh) -> Self {
        Self::Tetrahedra(TetFile { mesh, arrays: TetArrays::default(), reoriented: 0 })
    }
}

impl From<Volume<u32>> for Contents {
    fn from(labels: Volume<u32>) -> Self {
        Self::Labels(Segmentation::unnamed(labels))
    }
}

impl From<Image<Rgb>> for Contents {
    fn from(colour: Image<Rgb>) -> Self {
        Self::Image(ImageFile { colour, mask: None, stretched_from: None })
    }
}

/// A kind of data that has writers of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DataKind {
    /// What [`write_mesh`](crate::write_mesh) writes.
    Surface,
    /// What [`write_tets`](crate::write_tets) writes.
    Tetrahedra,
    /// What [`write_volume`](crate::write_volume) writes.
    Volume,
    /// What [`write_image`](crate::write_image) writes.
    Image,
}

impl DataKind {
    /// The extensions under which it can be written, as in `.vtk .vtu`.
    pub fn extensions(self) -> String {
        match self {
            Self::Surface => mesh::SURFACE_FORMATS.extensions(),
            Self::Tetrahedra => mesh::TET_FORMATS.extensions(),
            Self::Volume => volume::WRITTEN_FORMATS.extensions(),
            Self::Image => image::FORMATS.extensions(),
        }
    }

    /// Whether `path` has one of them, which is worth knowing before a long computation.
    pub fn is_written_to(self, path: impl AsRef<Path>) -> bool {
        self.extensions().split(' ').any(|dotted| has_extension(path.as_ref(), &dotted[1..]))
    }
}

/// Reads a mesh, a volume or an image, whichever the file holds.
///
/// # Errors
/// [`Fault::UnknownFormat`] if the extension is none of theirs, and otherwise as their own readers.
pub fn read_any(path: impl AsRef<Path>) -> Result<Contents, ReadError> {
    let path = path.as_ref();
    read(path).map_err(|fault| fault.reading(path))
}

fn read(path: &Path) -> Result<Contents, Fault> {
    if mesh::FORMATS.of(path).is_ok() {
        let elements = mesh::read_elements(path)?;
        match elements.has_tets() {
            true => elements.into_tets().map(Contents::Tetrahedra),
            false => elements.into_surface().map(Contents::Surface),
        }
    } else if volume::FORMATS.of(path).is_ok() {
        volume::read_contents(path)
    } else if image::FORMATS.of(path).is_ok() {
        image::read(path).map(Contents::Image)
    } else {
        if std::fs::metadata(path)?.is_dir() {
            return Err(Fault::unsupported("it is a folder; name a file"));
        }
        let lists =
            [mesh::FORMATS.extensions(), volume::FORMATS.extensions(), image::FORMATS.extensions()];
        Err(Fault::UnknownFormat {
            expected: "a mesh, a volume or an image",
            extensions: lists.join(" "),
        })
    }
}
