//! Surfaces and tetrahedra.

mod comments;
mod elements;
pub(crate) mod gltf;
mod gmsh;
mod numbering;
pub(crate) mod obj;
mod off;
mod ply;
mod polygon;
mod rows;
mod stl;
mod tetgen;
mod vtk;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use viscera_mesh::{TetMesh, TriMesh};

use crate::error::quote;
use crate::file::{read_data, write_together};
use crate::format::Formats;
use crate::text::to_narrow;
use crate::{Fault, ReadError, Unit, WriteError, write_file};
use elements::Elements;
use vtk::write::Dataset;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Format {
    Obj,
    Stl,
    Ply,
    Off,
    Glb,
    Gltf,
    Vtp,
    Vtk,
    Vtu,
    Gmsh,
    TetGen,
}

/// Ordered so that the formats of surfaces, and those of tetrahedra, are each a run.
const EXTENSIONS: [(&str, Format); 12] = [
    ("obj", Format::Obj),
    ("stl", Format::Stl),
    ("ply", Format::Ply),
    ("off", Format::Off),
    ("glb", Format::Glb),
    ("gltf", Format::Gltf),
    ("vtp", Format::Vtp),
    ("vtk", Format::Vtk),
    ("vtu", Format::Vtu),
    ("msh", Format::Gmsh),
    ("node", Format::TetGen),
    ("ele", Format::TetGen),
];

pub(crate) const FORMATS: Formats<Format> = Formats { kind: "a mesh", by_extension: &EXTENSIONS };
pub(crate) const SURFACE_FORMATS: Formats<Format> =
    Formats { kind: "a surface", by_extension: EXTENSIONS.split_at(10).0 };
pub(crate) const TET_FORMATS: Formats<Format> =
    Formats { kind: "a tetrahedral mesh", by_extension: EXTENSIONS.split_at(7).1 };

/// A surface as a file stores it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MeshFile {
    /// The surface in RAS, neither welded nor repaired. It is in millimetres if the format declares
    /// a unit or the file notes one, and otherwise has the file's own numbers.
    pub mesh: TriMesh,
    /// The unit that the format prescribes. Only glTF has one: metres.
    pub declared_unit: Option<Unit>,
    /// Whether the file also has texture coordinates, colours or values on the surface, which are
    /// not in `mesh`.
    pub has_attributes: bool,
    /// The nodes of a glTF file that show triangles, in order. Other formats have none.
    pub nodes: Vec<MeshNode>,
    /// The factor that a note in the file has put on its numbers.
    pub(crate) noted_unit: f64,
}

/// A named piece of a [`MeshFile`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct MeshNode {
    /// Its own name, or else its mesh's.
    pub name: String,
    /// The names of the nearest nodes that it belongs to, from its parent up.
    pub groups: Vec<String>,
    /// Its triangles among the file's.
    pub triangles: Range<usize>,
}

impl MeshFile {
    /// The surface in millimetres, given the `unit` that the file's numbers are really in. Without
    /// one, that is the declared or noted unit, or else millimetres.
    ///
    /// # Panics
    /// If scaling overflows a coordinate, which none that a reader accepts can.
    pub fn into_millimetres(self, unit: Option<Unit>) -> TriMesh {
        self.with_unit(unit).mesh
    }

    pub(crate) fn with_unit(mut self, unit: Option<Unit>) -> Self {
        let applied = self.declared_unit.unwrap_or_default().millimetres() * self.noted_unit;
        if let Some(given) = unit.map(Unit::millimetres).filter(|&given| given != applied) {
            let scaled = self.mesh.map_vertices(|p| p * given / applied);
            self.mesh = scaled.expect("readers bound the coordinates");
            self.noted_unit *= given / applied;
        }
        self
    }
}

/// Tetrahedra as a file stores them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TetFile {
    /// The mesh in RAS, with no negative volume. It is in millimetres if the file notes a unit, and
    /// otherwise has the file's own numbers.
    pub mesh: TetMesh,
    /// The arrays of one component that a VTK file has beside the regions.
    pub arrays: TetArrays,
    /// How many tetrahedra had a negative volume until two of their nodes were swapped.
    pub reoriented: usize,
    /// The factor that a note in the file has put on its numbers.
    pub(crate) noted_unit: f64,
}

impl TetFile {
    /// The mesh in millimetres, given the `unit` that the file's numbers are in, if not that.
    ///
    /// # Panics
    /// If scaling overflows a coordinate, which none that a reader accepts can.
    pub fn into_millimetres(self, unit: Option<Unit>) -> TetMesh {
        self.with_unit(unit).mesh
    }

    pub(crate) fn with_unit(mut self, unit: Option<Unit>) -> Self {
        if let Some(given) = unit.map(Unit::millimetres).filter(|&given| given != self.noted_unit) {
            let nodes = self.mesh.nodes().iter().map(|p| p * given / self.noted_unit);
            self.mesh = TetMesh::new(nodes.collect(), self.mesh.tets().to_vec())
                .and_then(|mesh| mesh.with_regions(self.mesh.regions().to_vec()))
                .expect("readers bound the coordinates");
            self.noted_unit = given;
        }
        self
    }
}

/// Named values on a tetrahedral mesh.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct TetArrays {
    /// Arrays with a value for each node.
    pub per_node: BTreeMap<String, Vec<f64>>,
    /// Arrays with a value for each tetrahedron.
    pub per_tet: BTreeMap<String, Vec<f64>>,
}

/// Reads a surface from OBJ, STL, PLY, OFF, glTF, GLB, VTP, legacy VTK, VTU, Gmsh or TetGen.
///
/// Polygons and strips become triangles, and all parts one mesh. Of a file of tetrahedra, the
/// surface is their boundary.
///
/// # Errors
/// If the file cannot be read, is damaged or over a limit, or has no face.
pub fn read_mesh(path: impl AsRef<Path>) -> Result<MeshFile, ReadError> {
    let path = path.as_ref();
    read_elements(path).and_then(Elements::into_surface).map_err(|fault| fault.reading(path))
}

/// Reads tetrahedra from legacy VTK, VTU, Gmsh or TetGen.
///
/// Points, lines and faces are passed over. Hexahedra, prisms and pyramids are cut into tetrahedra
/// that conform, and cells of higher order keep their corners.
///
/// # Errors
/// If the file cannot be read, is damaged or over a limit, or has no solid cell.
pub fn read_tets(path: impl AsRef<Path>) -> Result<TetFile, ReadError> {
    let path = path.as_ref();
    let elements = TET_FORMATS.of(path).and_then(|_| read_elements(path));
    elements.and_then(Elements::into_tets).map_err(|fault| fault.reading(path))
}

pub(crate) fn read_elements(path: &Path) -> Result<Elements, Fault> {
    let format = FORMATS.of(path)?;
    let bytes = read_data(path)?;
    match format {
        Format::Obj => obj::decode(to_narrow(bytes)?),
        Format::Stl => stl::decode(bytes),
        Format::Ply => ply::decode(&to_narrow(bytes)?),
        Format::Off => off::decode(&to_narrow(bytes)?),
        Format::Glb | Format::Gltf => gltf::decode(path, bytes),
        Format::Vtk | Format::Vtp | Format::Vtu => vtk::decode(&to_narrow(bytes)?),
        Format::Gmsh => gmsh::decode(&to_narrow(bytes)?),
        Format::TetGen => tetgen::decode(path, to_narrow(bytes)?),
    }
}

/// Writes a surface, in millimetres and RAS, in the format that the extension names.
///
/// glTF gets metres with Y up. It and STL round to single precision; the others are exact.
///
/// # Errors
/// If the extension is not that of a surface, the mesh has no triangle, or the file system refuses.
pub fn write_mesh(path: impl AsRef<Path>, mesh: &TriMesh) -> Result<(), WriteError> {
    let path = path.as_ref();
    write_file(path, encode_surface(path, mesh).map_err(|fault| fault.writing(path))?)
}

fn encode_surface(path: &Path, mesh: &TriMesh) -> Result<Vec<u8>, Fault> {
    let format = SURFACE_FORMATS.of(path)?;
    elements::require_writable(mesh.vertices(), mesh.triangles().len())?;
    Ok(match format {
        Format::Obj => obj::encode(mesh),
        Format::Stl => stl::encode(mesh),
        Format::Ply => ply::encode(mesh),
        Format::Off => off::encode(mesh),
        Format::Glb => gltf::Builder::of_surface(mesh).into_glb()?,
        Format::Gltf => gltf::Builder::of_surface(mesh).into_gltf(),
        Format::Vtp => Dataset::surface(mesh).to_vtp(),
        Format::Vtk => Dataset::surface(mesh).to_legacy(),
        Format::Vtu => Dataset::surface(mesh).to_vtu(),
        Format::Gmsh | Format::TetGen => gmsh::encode_surface(mesh),
    })
}

/// Writes tetrahedra and their regions as legacy VTK 4.2, VTU, Gmsh 2.2 or a TetGen pair.
/// Only the two VTK formats have room for `arrays`.
///
/// # Errors
/// If the extension is none of these, the mesh is empty, an array does not fit it, or the file
/// system refuses.
pub fn write_tets(
    path: impl AsRef<Path>,
    mesh: &TetMesh,
    arrays: &TetArrays,
) -> Result<(), WriteError> {
    let path = path.as_ref();
    let files = encode_tet_files(path, mesh, arrays).map_err(|fault| fault.writing(path))?;
    write_together(&Vec::from_iter(
        files.iter().map(|(path, bytes)| (path.as_path(), bytes.as_slice())),
    ))
}

/// The bytes that [`write_tets`] puts in a file with the `extension` `vtk`, `vtu` or `msh`.
///
/// # Errors
/// If the extension is another, the mesh is empty, or an array does not fit it.
pub fn encode_tets(extension: &str, mesh: &TetMesh, arrays: &TetArrays) -> Result<Vec<u8>, Fault> {
    let files = encode_tet_files(Path::new(&format!("mesh.{extension}")), mesh, arrays)?;
    let pair = |_| Fault::unsupported("TetGen's format is a pair of files; write it to a path");
    <[_; 1]>::try_from(files).map(|[(_, bytes)]| bytes).map_err(pair)
}

fn encode_tet_files(
    path: &Path,
    mesh: &TetMesh,
    arrays: &TetArrays,
) -> Result<Vec<(PathBuf, Vec<u8>)>, Fault> {
    elements::require_writable(mesh.nodes(), mesh.tets().len())?;
    require_fit(&arrays.per_node, mesh.nodes().len())?;
    require_fit(&arrays.per_tet, mesh.tets().len())?;
    let bytes = match TET_FORMATS.of(path)? {
        Format::Vtk => Dataset::tets(mesh, arrays).to_legacy(),
        Format::Vtu => Dataset::tets(mesh, arrays).to_vtu(),
        Format::TetGen => return Ok(tetgen::encode(path, mesh)),
        _ => gmsh::encode_tets(mesh),
    };
    Ok(vec![(path.to_owned(), bytes)])
}

fn require_fit(arrays: &BTreeMap<String, Vec<f64>>, count: usize) -> Result<(), Fault> {
    for (name, values) in arrays {
        // XML has no way to hold most control characters.
        if name.is_empty() || name.contains(char::is_control) {
            return Err(Fault::malformed(format!(
                "{} cannot name an array; use printable text",
                quote(name)
            )));
        }
        if values.len() != count {
            let (name, found) = (quote(name), values.len());
            return Err(Fault::malformed(format!(
                "the array {name} has {found} values; give it {count}"
            )));
        }
    }
    Ok(())
}
