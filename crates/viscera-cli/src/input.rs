//! The arguments of every command that reads a mesh.

use std::path::PathBuf;

use clap::Args;
use viscera::io::Unit;
use viscera::mesh::TriMesh;
use viscera::scene::{Repairs, SurfaceOptions, read_surface};

use crate::commands::{Context, Outcome};

/// A mesh or a label volume, and how to take it.
#[derive(Debug, Args)]
pub(crate) struct MeshArgs {
    /// A mesh or a label volume
    #[arg(value_name = "MESH")]
    pub(crate) path: PathBuf,

    #[command(flatten)]
    pub(crate) reading: Reading,
}

/// How to take a mesh or a label volume.
#[derive(Debug, Clone, Copy, Args)]
pub(crate) struct Reading {
    /// The unit of a mesh, or of a volume that states none [default: the file's own, or else mm]
    #[arg(long, value_name = "mm|cm|m")]
    pub(crate) unit: Option<Unit>,

    /// The label to take from a volume that has several
    #[arg(long, value_name = "N")]
    pub(crate) label: Option<u32>,
}

impl MeshArgs {
    /// The repaired surface in millimetres. What was repaired is printed as a warning.
    pub(crate) fn read(&self, context: &Context) -> Outcome<TriMesh> {
        self.read_with(Repairs::Defects, context)
    }

    /// The surface in millimetres, with a mesh's vertices and triangles as its file has them.
    pub(crate) fn read_unrepaired(&self, context: &Context) -> Outcome<TriMesh> {
        self.read_with(Repairs::Skip, context)
    }

    fn read_with(&self, repairs: Repairs, context: &Context) -> Outcome<TriMesh> {
        let options = SurfaceOptions::default()
            .repairs(repairs)
            .progress(context.console.progress())
            .unit(self.reading.unit)
            .label(self.reading.label);
        let surface = read_surface(&self.path, &options)?;
        context.console.warn_about(&self.path, &surface.warnings);
        Ok(surface.mesh)
    }
}
