//! A user's mesh or label volume as a sound surface in millimetres.

use std::path::{Path, PathBuf};

use viscera_core::Progress;
use viscera_io::{Contents, MeshFile, ReadError, Segmentation, Unit, read_any};
use viscera_mesh::{
    LabelSurfaceOptions, RepairOptions, TriMesh, check_organ_size, label_surface, repair,
};

/// How [`read_surface`] takes a file.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SurfaceOptions {
    /// The unit of a mesh's coordinates. By default the file's own, or else millimetres.
    pub unit: Option<Unit>,
    /// The label to take from a volume. One with a single label needs none.
    pub label: Option<u32>,
    /// What to mend in a mesh.
    pub repairs: Repairs,
    /// Reports and cancellation.
    pub progress: Progress,
}

/// What [`read_surface`] mends in a mesh.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repairs {
    /// Nothing: vertices and triangles stay as they are in the file.
    Skip,
    /// All that keeps it from being a manifold that is wound outward. Holes stay open.
    #[default]
    Defects,
    /// That, and its holes.
    DefectsAndHoles,
}

/// What [`read_surface`] made of a file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Surface {
    /// In millimetres; welded, manifold and wound outward unless repair was skipped.
    pub mesh: TriMesh,
    /// The label that it bounds, if it came from a volume.
    pub label: Option<u32>,
    /// What was repaired, and what looks wrong.
    pub warnings: Vec<String>,
}

/// Why a file gives no surface.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SurfaceError {
    /// It cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// It holds something else, or does not suit the options.
    #[error("{}: {problem}", path.display())]
    #[non_exhaustive]
    Unsuitable {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        problem: String,
    },
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] viscera_core::Cancelled),
}

/// Reads a surface, the boundary of tetrahedra, or a label of a volume, and repairs it.
///
/// # Errors
/// If the file cannot be read, holds none of those, or lacks the label.
pub fn read_surface(
    path: impl AsRef<Path>,
    options: &SurfaceOptions,
) -> Result<Surface, SurfaceError> {
    let path = path.as_ref();
    let surface = match read_any(path)? {
        Contents::Labels(segmentation) => from_labels(&segmentation, options),
        other if options.label.is_some() => {
            Err(format!("it holds {}, which has no labels", other.description()))
        }
        Contents::Surface(file) => from_mesh_file(file, options),
        Contents::Tetrahedra(file) => {
            let scale = options.unit.unwrap_or_default().millimetres();
            let boundary = file.mesh.boundary().map_vertices(|point| point * scale);
            boundary.map_err(|error| error.to_string()).and_then(|mesh| mend(&mesh, scale, options))
        }
        other => Err(format!("it holds {}; give a mesh or a label volume", other.description())),
    };
    options.progress.check()?;
    surface.map_err(|problem| SurfaceError::Unsuitable { path: path.to_owned(), problem })
}

fn from_mesh_file(file: MeshFile, options: &SurfaceOptions) -> Result<Surface, String> {
    let scale = options.unit.or(file.declared_unit).unwrap_or_default().millimetres();
    mend(&file.into_millimetres(options.unit), scale, options)
}

/// Repairs `mesh`, whose file's coordinates were multiplied by `scale`.
fn mend(mesh: &TriMesh, scale: f64, options: &SurfaceOptions) -> Result<Surface, String> {
    if options.repairs == Repairs::Skip {
        let size = check_organ_size(mesh, scale).map(|size| size.to_string());
        return Ok(Surface { mesh: mesh.clone(), label: None, warnings: Vec::from_iter(size) });
    }
    let mut repairs = RepairOptions::default();
    repairs.fill_holes = options.repairs == Repairs::DefectsAndHoles;
    let (mesh, report) = repair(mesh, &repairs).map_err(|error| error.to_string())?;
    let repaired = (!report.is_clean()).then(|| format!("the mesh was repaired: {report}"));
    let size = check_organ_size(&mesh, scale).map(|size| size.to_string());
    Ok(Surface { mesh, label: None, warnings: repaired.into_iter().chain(size).collect() })
}

fn from_labels(segmentation: &Segmentation, options: &SurfaceOptions) -> Result<Surface, String> {
    if options.unit.is_some_and(|unit| unit != Unit::Mm) {
        return Err("a volume states its own spacing; leave the unit out".to_owned());
    }
    let (label, volume) = segmentation.select(options.label).map_err(|fault| fault.to_string())?;
    let mut smoothing = LabelSurfaceOptions::default();
    smoothing.progress = options.progress.clone();
    let mesh = label_surface(volume, label, &smoothing).map_err(|error| error.to_string())?;
    Ok(Surface { mesh, label: Some(label), warnings: Vec::new() })
}
