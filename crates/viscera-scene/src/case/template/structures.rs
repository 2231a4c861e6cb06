//! The structures that a file or a folder holds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use nalgebra::Point3;
use viscera_core::{Grid, Progress, Volume};
use viscera_geometry::internal::find_cavity;
use viscera_io::{Contents, Fault, ReadError, Segmentation, read_any};
use viscera_mesh::{Bounds, RepairOptions, SurfaceIndex, TriMesh, repair};
use viscera_texture::procedural::Tissue;
use viscera_tissue::internal::Record;

use super::nodes;
use crate::SurfaceError;
use crate::anatomy::voxels::{corners, nearest_voxel};
use crate::anatomy::{OBVIOUS_CAVITY, is_soft_mask};
use crate::tissue::record;

/// A label of fewer voxels than a cube of three a side has no shape.
const FEWEST_VOXELS: usize = 27;
/// About this many points stand for a structure when its host is sought.
const SAMPLES: usize = 400;

/// What was found at a path.
#[derive(Debug, Default)]
pub(super) struct Survey {
    pub(super) structures: Vec<Structure>,
    /// What is no structure, and why.
    pub(super) left_out: Vec<String>,
}

/// An organ or a part.
#[derive(Debug)]
pub(super) struct Structure {
    pub(super) name: String,
    pub(super) source: String,
    pub(super) choice: Choice,
    pub(super) tissue: Option<Tissue>,
    /// In mm³, if it is voxels.
    pub(super) volume: Option<f64>,
    /// The thickness of the wall that it is to be given, unless it is solid or has a wall already.
    pub(super) wall: Option<f64>,
    /// The place among the structures of the organ that it is a part of.
    pub(super) host: Option<usize>,
    pub(super) samples: Vec<Point3<f64>>,
    pub(super) bounds: Bounds,
    solid: Solid,
}

/// Which of a source's contents a structure is.
#[derive(Debug)]
pub(super) enum Choice {
    All,
    Label(u32),
    Nodes(Vec<String>),
}

#[derive(Debug)]
enum Solid {
    Voxels(Volume<bool>),
    Surface(SurfaceIndex),
}

impl Survey {
    pub(super) fn of(path: &Path, progress: &Progress) -> Result<Self, SurfaceError> {
        let mut survey = Self::default();
        let unsuitable =
            |problem: String| SurfaceError::Unsuitable { path: path.to_owned(), problem };
        if path.is_dir() {
            let files = files_in(path).map_err(|error| unsuitable(error.to_string()))?;
            for (done, file) in files.iter().enumerate() {
                progress.report("reading", done as f64 / files.len() as f64)?;
                match survey.add_file(file) {
                    Err(ReadError { fault: Fault::UnknownFormat { .. }, .. }) => {}
                    Err(error) => survey.left_out.push(error.to_string()),
                    Ok(()) => {}
                }
            }
        } else {
            survey.add_file(path)?;
        }
        progress.check()?;
        if survey.structures.is_empty() {
            let first =
                survey.left_out.first().map(|note| format!(" ({note})")).unwrap_or_default();
            let advice =
                if path.is_dir() { "the folder of the masks itself" } else { "a segmentation" };
            return Err(unsuitable(format!("it holds no mesh and no label{first}; give {advice}")));
        }
        Ok(survey)
    }

    fn add_file(&mut self, path: &Path) -> Result<(), ReadError> {
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let Some(source) = path.to_str() else {
            self.left_out.push(format!("{file}, whose path is not Unicode"));
            return Ok(());
        };
        let stem = stem(&file);
        match read_any(path)? {
            Contents::Labels(labels) => self.add_labels(&labels, source, stem),
            Contents::Scalars(mask) if is_soft_mask(&mask) => {
                if let Contents::Labels(labels) = mask.map(|&share| u32::from(share >= 0.5)).into()
                {
                    self.add_labels(&labels, source, stem);
                }
            }
            Contents::Surface(file) if file.nodes.len() > 1 => {
                let first = self.structures.len();
                for nodes::Group { name, tissue, nodes, mesh, host } in nodes::groups(&file, stem) {
                    let choice = nodes.map_or(Choice::All, Choice::Nodes);
                    let structure = Structure::of_mesh(&name, source, &mesh);
                    self.structures.push(Structure {
                        choice,
                        tissue,
                        host: host.map(|it| first + it),
                        ..structure
                    });
                }
            }
            Contents::Surface(file) => self.add(Structure::of_mesh(stem, source, &file.mesh)),
            Contents::Tetrahedra(file) => {
                self.add(Structure::of_mesh(stem, source, &file.mesh.boundary()))
            }
            other => self.left_out.push(format!("{file}, which holds {}", other.description())),
        }
        Ok(())
    }

    fn add_labels(&mut self, segmentation: &Segmentation, source: &str, stem: &str) {
        let counts = segmentation.voxel_counts();
        if counts.is_empty() {
            self.left_out.push(format!("{stem}, which is empty"));
        }
        let mut boxes = BTreeMap::new();
        for (&label, &count) in &counts {
            let name = label_name(segmentation, &counts, label, stem);
            let Some(layer) = segmentation.layer_with(label).filter(|_| count >= FEWEST_VOXELS)
            else {
                self.left_out.push(format!("{name}, which has only {count} voxels"));
                continue;
            };
            if !boxes.contains_key(&label) {
                boxes.extend(bounding_boxes(layer));
            }
            let choice = if counts.len() == 1 { Choice::All } else { Choice::Label(label) };
            let mask = cropped(layer, label, boxes[&label]);
            self.add(Structure { choice, ..Structure::of_mask(&name, source, mask, count) });
        }
    }

    fn add(&mut self, structure: Structure) {
        let is_twin = |other: &&Structure| {
            other.volume == structure.volume && other.samples == structure.samples
        };
        match self.structures.iter().find(is_twin) {
            Some(twin) => self
                .left_out
                .push(format!("{}, which is the same as {}", structure.name, twin.name)),
            None => self.structures.push(structure),
        }
    }
}

impl Structure {
    fn new(
        name: &str,
        source: &str,
        samples: Vec<Point3<f64>>,
        bounds: Bounds,
        solid: Solid,
    ) -> Self {
        let (tissue, source) = (mentioned_in(name), source.to_owned());
        let name = if name.trim().is_empty() { "organ" } else { name }.to_owned();
        Self {
            name,
            source,
            choice: Choice::All,
            tissue,
            volume: None,
            wall: tissue.and_then(|tissue| record(tissue).wall),
            host: None,
            samples,
            bounds,
            solid,
        }
    }

    fn of_mask(name: &str, source: &str, mask: Volume<bool>, count: usize) -> Self {
        let grid = *mask.grid();
        let inside = (0..grid.voxel_count()).filter(|&offset| mask.values()[offset]);
        let samples =
            inside.step_by(count.div_ceil(SAMPLES)).map(|it| grid.centre(grid.voxel(it))).collect();
        let bounds = Bounds::of(&corners(&grid));
        let volume = Some(count as f64 * grid.voxel_volume());
        Self { volume, ..Self::new(name, source, samples, bounds, Solid::Voxels(mask)) }
    }

    fn of_mesh(name: &str, source: &str, mesh: &TriMesh) -> Self {
        let closed = repair(mesh, &RepairOptions::default().fill_holes(true));
        let closed = closed.map_or_else(|_| mesh.clone(), |(mesh, _)| mesh);
        let stride = closed.vertices().len().div_ceil(SAMPLES).max(1);
        let samples = closed.vertices().iter().step_by(stride).copied().collect();
        let solid = Solid::Surface(SurfaceIndex::new(&closed));
        let structure = Self::new(name, source, samples, closed.bounds(), solid);
        Self {
            wall: structure.wall.filter(|_| find_cavity(&closed, OBVIOUS_CAVITY).is_none()),
            ..structure
        }
    }

    pub(super) fn contains(&self, point: &Point3<f64>) -> bool {
        match &self.solid {
            Solid::Voxels(mask) => nearest_voxel(mask.grid(), point).is_some_and(|at| mask[at]),
            Solid::Surface(surface) => self.bounds.contains(point) && surface.contains(point),
        }
    }
}

/// What to call a `label` among those with these `counts` of voxels, in a file with this `stem`.
fn label_name(
    segmentation: &Segmentation,
    counts: &BTreeMap<u32, usize>,
    label: u32,
    stem: &str,
) -> String {
    let given = segmentation.names().get(&label).filter(|name| !name.trim().is_empty());
    let is_largest =
        counts.iter().max_by_key(|(_, count)| **count).is_some_and(|it| *it.0 == label);
    match (given, mentioned_in(stem)) {
        (None, _) | (_, Some(_)) if counts.len() == 1 => stem.to_owned(),
        (Some(name), _) => name.clone(),
        // A file of nodules holds nothing else, but the file of a liver may hold its tumours too.
        (None, Some(tissue)) if super::hosts::lies_in_organs(tissue) => format!("{stem} {label}"),
        (None, Some(_)) if is_largest => stem.to_owned(),
        (None, _) => format!("label {label}"),
    }
}

pub(super) fn mentioned_in(name: &str) -> Option<Tissue> {
    Record::mentioned_in(name).map(|place| Tissue::ALL[place])
}

/// The files of a folder that are not hidden, by name.
fn files_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut files =
        folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    files.retain(|file| {
        file.is_file()
            && !file.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(b"."))
    });
    files.sort();
    Ok(files)
}

/// A file's name without its extensions, such as `.nii.gz` or `.seg.nrrd`.
fn stem(file: &str) -> &str {
    let file = file.strip_suffix(".gz").unwrap_or(file);
    let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
    stem.strip_suffix(".seg").unwrap_or(stem)
}

/// The lowest and the highest indices of each label's voxels.
fn bounding_boxes(labels: &Volume<u32>) -> BTreeMap<u32, [[usize; 3]; 2]> {
    let mut boxes = BTreeMap::new();
    for (offset, &label) in labels.values().iter().enumerate().filter(|(_, label)| **label != 0) {
        let at = labels.grid().voxel(offset);
        let [low, high] = boxes.entry(label).or_insert([at; 2]);
        (*low, *high) =
            ([0, 1, 2].map(|i| low[i].min(at[i])), [0, 1, 2].map(|i| high[i].max(at[i])));
    }
    boxes
}

fn cropped(labels: &Volume<u32>, label: u32, [low, high]: [[usize; 3]; 2]) -> Volume<bool> {
    let (whole, size) = (labels.grid(), [0, 1, 2].map(|i| high[i] - low[i] + 1));
    let grid =
        Grid::new(size, whole.centre(low), whole.axes()).expect("a part of a grid is a grid");
    Volume::from_fn(grid, |at| labels[[0, 1, 2].map(|i| low[i] + at[i])] == label)
}
