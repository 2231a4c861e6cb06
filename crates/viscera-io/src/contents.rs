//! Files whose kind of data is not known beforehand.

use std::path::Path;

use viscera_core::internal::has_extension;
use viscera_core::{Image, Rgb, Volume};
use viscera_mesh::{TetMesh, TriMesh};

use crate::notes::Notes;
use crate::{
    Fault, ImageFile, MeshFile, ReadError, Segmentation, TetArrays, TetFile, Unit, image, mesh,
    volume,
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
            noted_unit: 1.0,
        })
    }
}

impl From<TetMesh> for Contents {
    fn from(mesh: TetMesh) -> Self {
        Self::Tetrahedra(TetFile {
            mesh,
            arrays: TetArrays::default(),
            reoriented: 0,
            noted_unit: 1.0,
        })
    }
}

impl From<Volume<u32>> for Contents {
    fn from(labels: Volume<u32>) -> Self {
        Self::Labels(Segmentation::unnamed(labels))
    }
}

impl From<Image<Rgb>> for Contents {
    fn from(colour: Image<Rgb>) -> Self {
        Self::Image(ImageFile {
            colour,
            mask: None,
            stretched_from: None,
            bits: 32,
            warnings: Vec::new(),
        })
    }
}

/// What a file holds, and how sure its reading is.
#[derive(Debug, Clone, PartialEq)]
pub struct AnyFile {
    /// What [`read_any`] returns.
    pub contents: Contents,
    notes: Notes,
}

impl AnyFile {
    /// What was guessed or passed over: a frame that the file does not state, a header that
    /// contradicts itself, further pages. Doubts about its unit are left out if one is given.
    pub fn warnings(&self, unit: Option<Unit>) -> Vec<String> {
        let about_unit = self.notes.unit_warning.iter().filter(|_| unit.is_none());
        self.notes.warnings.iter().chain(about_unit).cloned().collect()
    }

    /// The millimetres in the unit that the file states, which is applied to the contents. Without
    /// one they have the file's own numbers.
    pub fn stated_unit(&self) -> Option<f64> {
        self.notes.stated_unit
    }

    /// The contents in millimetres, given the `unit` that the file's numbers are in.
    ///
    /// # Errors
    /// If a unit other than millimetres is given for an image, or for a volume that states another.
    pub fn into_millimetres(self, unit: Option<Unit>) -> Result<Contents, Fault> {
        let scale = || volume::volume_scale(self.notes.stated_unit, unit);
        Ok(match self.contents {
            Contents::Surface(file) => Contents::Surface(file.with_unit(unit)),
            Contents::Tetrahedra(file) => Contents::Tetrahedra(file.with_unit(unit)),
            Contents::Labels(labels) => Contents::Labels(labels.scaled(scale()?)?),
            Contents::Scalars(values) => Contents::Scalars(volume::scaled(values, scale()?)?),
            Contents::Colours(values) => Contents::Colours(volume::scaled(values, scale()?)?),
            Contents::Image(_) if unit.is_some_and(|unit| unit != Unit::Mm) => {
                return Err(Fault::unsupported("an image has no lengths; leave the unit out"));
            }
            image @ Contents::Image(_) => image,
        })
    }
}

impl From<Contents> for AnyFile {
    fn from(contents: Contents) -> Self {
        let mut notes = Notes::default();
        match &contents {
            Contents::Surface(file) => {
                notes.stated_unit = file.declared_unit.map(Unit::millimetres)
            }
            Contents::Image(file) => notes.warnings.clone_from(&file.warnings),
            _ => {}
        }
        Self { contents, notes }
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
    read_any_file(path).map(|file| file.contents)
}

/// As [`read_any`], for a caller who tells the user what was guessed.
///
/// # Errors
/// As [`read_any`].
pub fn read_any_file(path: impl AsRef<Path>) -> Result<AnyFile, ReadError> {
    let path = path.as_ref();
    read(path).map_err(|fault| fault.reading(path))
}

fn read(path: &Path) -> Result<AnyFile, Fault> {
    if mesh::FORMATS.of(path).is_ok() {
        let elements = mesh::read_elements(path)?;
        let notes = elements.notes.clone();
        let contents = match elements.has_tets() {
            true => Contents::Tetrahedra(elements.into_tets()?),
            false => Contents::Surface(elements.into_surface()?),
        };
        Ok(AnyFile { contents, notes })
    } else if volume::FORMATS.of(path).is_ok() {
        volume::read_contents(path).map(|(contents, notes)| AnyFile { contents, notes })
    } else if image::FORMATS.of(path).is_ok() {
        Ok(Contents::Image(image::read(path)?).into())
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
