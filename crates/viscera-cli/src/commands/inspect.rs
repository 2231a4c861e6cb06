//! `viscera inspect`.

mod documents;

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use viscera::core::Grid;
use viscera::io::{Contents, Fault, ImageFile, ReadError, Segmentation, TetFile};
use viscera::mesh::{MeshSummary, summarize};

use super::{Context, Outcome};
use crate::input::Reading;

/// Describe a mesh, a volume, an image, a table, a case, a model or a scene as JSON
#[derive(Debug, Args)]
pub(crate) struct Inspect {
    /// The file to describe, or the folder of a scene, a batch or a recording
    file: PathBuf,

    #[command(flatten)]
    reading: Reading,
}

#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Description {
    Surface(MeshSummary),
    Tetrahedra {
        nodes: usize,
        tets: usize,
        volume_mm3: f64,
        bounds_mm: [[f64; 3]; 2],
        /// How many tetrahedra each region has.
        regions: BTreeMap<usize, usize>,
        node_arrays: Vec<String>,
        tet_arrays: Vec<String>,
    },
    Labels {
        #[serde(flatten)]
        grid: GridDescription,
        /// The volume of each label in cubic millimetres.
        labels: BTreeMap<u32, f64>,
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        names: BTreeMap<u32, String>,
    },
    Intensities {
        #[serde(flatten)]
        grid: GridDescription,
        range: [Option<f32>; 2],
    },
    Colours(GridDescription),
    Image {
        size: [usize; 2],
        transparent_pixels: usize,
        /// The stored values that are taken as black and white, if they are unusual.
        #[serde(skip_serializing_if = "Option::is_none")]
        stretched_from: Option<[f32; 2]>,
    },
}

#[derive(Debug, Serialize)]
struct GridDescription {
    size: [usize; 3],
    spacing_mm: [f64; 3],
    origin_mm: [f64; 3],
    axes_mm: [[f64; 3]; 3],
}

impl Inspect {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let contents = self.reading.contents(&self.file, context);
        let fault = contents.as_ref().err().and_then(|error| error.downcast_ref::<ReadError>());
        let is_unknown =
            fault.is_some_and(|error| matches!(error.fault, Fault::UnknownFormat { .. }));
        if (is_unknown || self.file.is_dir())
            && let Some(description) = documents::describe(&self.file)?
        {
            return Ok(context.console.print_json(&description)?);
        }
        let description = match contents? {
            Contents::Surface(file) => Description::Surface(summarize(&file.mesh)),
            Contents::Labels(labels) if self.reading.label.is_some() => {
                Description::Surface(summarize(&self.reading.label_surface(&labels, context)?))
            }
            Contents::Labels(labels) => describe_labels(&labels),
            Contents::Tetrahedra(file) => describe_tets(file),
            Contents::Scalars(volume) => Description::Intensities {
                grid: describe_grid(volume.grid()),
                range: [f32::min, f32::max]
                    .map(|pick| volume.values().iter().copied().reduce(pick)),
            },
            Contents::Colours(volume) => Description::Colours(describe_grid(volume.grid())),
            Contents::Image(ImageFile { colour, mask, stretched_from, .. }) => Description::Image {
                stretched_from,
                size: colour.size(),
                transparent_pixels: mask
                    .iter()
                    .flat_map(|mask| mask.pixels())
                    .filter(|&&is_opaque| !is_opaque)
                    .count(),
            },
            other => return Err(format!("{} cannot be described", other.description()).into()),
        };
        Ok(context.console.print_json(&description)?)
    }
}

fn describe_grid(grid: &Grid) -> GridDescription {
    GridDescription {
        size: grid.size(),
        spacing_mm: grid.spacing(),
        origin_mm: grid.origin().into(),
        axes_mm: grid.axes().into(),
    }
}

fn describe_labels(labels: &Segmentation) -> Description {
    let volume = |(label, voxels)| (label, voxels as f64 * labels.grid().voxel_volume());
    Description::Labels {
        grid: describe_grid(labels.grid()),
        labels: labels.voxel_counts().into_iter().map(volume).collect(),
        names: labels.names().clone(),
    }
}

fn describe_tets(TetFile { mesh, arrays, .. }: TetFile) -> Description {
    let mut regions = BTreeMap::new();
    mesh.regions().iter().for_each(|&region| *regions.entry(region).or_default() += 1);
    let bounds = mesh.bounds();
    Description::Tetrahedra {
        nodes: mesh.nodes().len(),
        tets: mesh.tets().len(),
        volume_mm3: mesh.volume(),
        bounds_mm: [bounds.min.into(), bounds.max.into()],
        regions,
        node_arrays: arrays.per_node.into_keys().collect(),
        tet_arrays: arrays.per_tet.into_keys().collect(),
    }
}
