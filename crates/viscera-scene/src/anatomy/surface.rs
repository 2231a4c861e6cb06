//! A user's mesh or label volume as a sound surface in millimetres.

use std::path::{Path, PathBuf};

use viscera_core::internal::setters;
use viscera_core::{Progress, Volume};
use viscera_io::internal::{self, volume_scale};
use viscera_io::{AnyFile, Contents, MeshFile, ReadError, Segmentation, Unit, read_any_file};
use viscera_mesh::{LabelSurfaceOptions, RepairOptions, TriMesh, label_surface, repair};

use super::selection::Selection;

/// Cubic interpolation takes a mask this far beyond 0 and 1.
const OVERSHOOT: f32 = 0.3;
/// In a mask most values lie at least this far from one half.
const DECIDED: f32 = 0.4;

/// How [`read_surface`] takes a file.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SurfaceOptions {
    /// The unit of a mesh's coordinates, or of a volume that states none. By default the file's own,
    /// or else millimetres.
    pub unit: Option<Unit>,
    /// The label to take from a volume, or the region from tetrahedra. A single label needs none.
    pub label: Option<u32>,
    /// What to mend in a mesh.
    pub repairs: Repairs,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(SurfaceOptions {
    unit: Option<Unit>,
    label: Option<u32>,
    repairs: Repairs,
    progress: Progress,
});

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
    /// What was guessed or repaired, and what looks wrong.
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
    let file = read_any_file(path)?;
    let mut surface = extract(&file, path, &Selection::new(options.label, &[], &[]), options)?;
    surface.warnings.splice(..0, file.warnings(options.unit));
    surface.warnings.extend(size_warning(&file, &surface.mesh, options.unit));
    Ok(surface)
}

/// The `selection` from the `file` at `path`. The label of the `options` is not used.
pub(super) fn extract(
    file: &AnyFile,
    path: &Path,
    selection: &Selection<'_>,
    options: &SurfaceOptions,
) -> Result<Surface, SurfaceError> {
    let smoothing = LabelSurfaceOptions::default().progress(options.progress.clone());
    let scale = || volume_scale(file.stated_unit(), options.unit).map_err(|it| it.to_string());
    let surface = selection.check(&file.contents).and_then(|()| match &file.contents {
        Contents::Labels(segmentation) => {
            scaled(scale()?, from_labels(segmentation, selection.labels(), &smoothing)?)
        }
        Contents::Surface(file) => {
            let mut chosen = MeshFile::clone(file);
            chosen.mesh = selection.of_nodes(file)?;
            mend(chosen.into_millimetres(options.unit), options)
        }
        Contents::Tetrahedra(file) => {
            mend(selection.of_regions(&file.clone().into_millimetres(options.unit))?, options)
        }
        Contents::Scalars(volume) if is_soft_mask(volume) => {
            scaled(scale()?, from_soft_mask(volume, &smoothing)?)
        }
        other => Err(format!("it holds {}; give a mesh or a label volume", other.description())),
    });
    options.progress.check()?;
    surface.map_err(|problem| SurfaceError::Unsuitable { path: path.to_owned(), problem })
}

fn scaled(factor: f64, mut surface: Surface) -> Result<Surface, String> {
    surface.mesh = surface.mesh.map_vertices(|p| p * factor).map_err(|error| error.to_string())?;
    Ok(surface)
}

/// What to say of a `mesh`, made of this `file`, whose size suggests another unit.
pub(super) fn size_warning(file: &AnyFile, mesh: &TriMesh, unit: Option<Unit>) -> Option<String> {
    let grid = match &file.contents {
        Contents::Labels(segmentation) => Some(segmentation.grid()),
        Contents::Scalars(volume) => Some(volume.grid()),
        _ => None,
    };
    let mm_per_unit = unit.map(Unit::millimetres).or(file.stated_unit()).unwrap_or(1.0);
    // A unit that is given leaves the grid as it was read, so that its size tells nothing.
    internal::size_warning(mesh, grid.filter(|_| unit.is_none_or(|it| it == Unit::Mm)), mm_per_unit)
}

fn mend(mesh: TriMesh, options: &SurfaceOptions) -> Result<Surface, String> {
    if options.repairs == Repairs::Skip {
        return Ok(Surface { mesh, label: None, warnings: Vec::new() });
    }
    let mut repairs = RepairOptions::default();
    repairs.fill_holes = options.repairs == Repairs::DefectsAndHoles;
    let (mesh, report) = repair(&mesh, &repairs).map_err(|error| error.to_string())?;
    let repaired = (!report.is_clean()).then(|| format!("the mesh was repaired: {report}"));
    Ok(Surface { mesh, label: None, warnings: Vec::from_iter(repaired) })
}

fn from_labels(
    segmentation: &Segmentation,
    labels: &[u32],
    smoothing: &LabelSurfaceOptions,
) -> Result<Surface, String> {
    let select = |label| segmentation.select(label).map_err(|fault| fault.to_string());
    let (first, volume) = select(labels.first().copied())?;
    let mesh = if labels.len() > 1 {
        let mut union = Volume::filled(*volume.grid(), false);
        for &label in labels {
            let values = select(Some(label))?.1.values();
            union
                .values_mut()
                .iter_mut()
                .zip(values)
                .for_each(|(is_in, &it)| *is_in |= it == label);
        }
        label_surface(&union, true, smoothing)
    } else {
        label_surface(volume, first, smoothing)
    };
    Ok(Surface {
        mesh: mesh.map_err(|error| error.to_string())?,
        label: Some(first),
        warnings: Vec::new(),
    })
}

/// Whether `volume` is a mask that was interpolated or a map of probabilities, and no scan.
pub(crate) fn is_soft_mask(volume: &Volume<f32>) -> bool {
    let values = || volume.values().iter().map(|value| (value - 0.5).abs());
    values().all(|from_half| from_half <= 0.5 + OVERSHOOT)
        && 2 * values().filter(|&from_half| from_half >= DECIDED).count() > volume.values().len()
}

fn from_soft_mask(
    volume: &Volume<f32>,
    smoothing: &LabelSurfaceOptions,
) -> Result<Surface, String> {
    let mask = volume.map(|&value| value >= 0.5);
    if !mask.values().contains(&true) {
        return Err("no value of the mask reaches one half; give a segmentation".to_owned());
    }
    Ok(Surface {
        mesh: label_surface(&mask, true, smoothing).map_err(|error| error.to_string())?,
        label: Some(1),
        warnings: vec!["the mask has values between 0 and 1, and was cut at one half".to_owned()],
    })
}
