//! `viscera convert`.

use std::path::PathBuf;

use clap::Args;
use viscera::core::colour::{from_bytes, to_bytes};
use viscera::core::internal::has_extension;
use viscera::core::{Rgb, Volume};
use viscera::io::internal::StoredImage;
use viscera::io::{self, Contents, DataKind, Segmentation, TetArrays, TetFile};
use viscera::mesh::{RepairOptions, TriMesh, repair, weld};

use super::{Context, Outcome};
use crate::input::Reading;

/// What a format had no room for, as a warning.
type Loss = Option<&'static str>;

/// Save a mesh, a volume or an image in another format, or a label as a surface
#[derive(Debug, Args)]
pub(crate) struct Convert {
    /// The file to read
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// The file to write, in the format that its extension names
    #[arg(value_name = "OUT")]
    output: PathBuf,

    #[command(flatten)]
    reading: Reading,

    /// Make a surface manifold and wind it outward
    #[arg(long)]
    repair: bool,

    /// Repair a surface and close its holes
    #[arg(long)]
    fill_holes: bool,
}

impl Convert {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let contents = self.reading.contents(&self.input, context)?;
        let kinds: &[DataKind] = match contents {
            Contents::Surface(_) => &[DataKind::Surface],
            Contents::Tetrahedra(_) => &[DataKind::Tetrahedra, DataKind::Surface],
            Contents::Labels(_) => &[DataKind::Volume, DataKind::Surface],
            Contents::Image(_) => &[DataKind::Image],
            _ => &[DataKind::Volume],
        };
        let out = &self.output;
        let Some(&kind) = kinds.iter().find(|kind| kind.is_written_to(out)) else {
            let extensions =
                Vec::from_iter(kinds.iter().map(|kind| kind.extensions())).join(", or ");
            let (what, name) = (contents.description(), out.display());
            return Err(format!("{what} cannot be saved as {name}; use one of {extensions}").into());
        };
        if kind != DataKind::Surface && (self.repair || self.fill_holes) {
            context.console.warn("only a surface is repaired");
        }
        let losses = self.write(contents, kind, context)?;
        losses.iter().for_each(|loss| context.console.warn(loss));
        Ok(())
    }

    /// Saves `contents`, and returns a warning for each thing that was left behind.
    fn write(&self, contents: Contents, kind: DataKind, context: &Context) -> Outcome<Vec<String>> {
        let loss = match (contents, kind) {
            (Contents::Surface(file), _) => {
                self.write_surface(file.mesh, context)?;
                let loss = "texture coordinates, colours and values on the surface were left out";
                file.has_attributes.then_some(loss)
            }
            (Contents::Tetrahedra(file), DataKind::Surface) => {
                self.write_surface(weld(&file.mesh.boundary()), context)?;
                None
            }
            (Contents::Tetrahedra(file), _) => self.write_tets(&file)?,
            (Contents::Labels(labels), DataKind::Surface) => {
                self.write_surface(self.reading.label_surface(&labels, context)?, context)?;
                None
            }
            (Contents::Labels(labels), _) => self.write_labels(labels)?,
            (Contents::Scalars(volume), _) => {
                io::write_volume(&self.output, &volume)?;
                None
            }
            (Contents::Colours(volume), _) => self.write_colours(&volume)?,
            (Contents::Image(_), _) => {
                return Ok(StoredImage::read(&self.input)?.write(&self.output)?);
            }
            (other, _) => return Err(format!("{} cannot be converted", other.description()).into()),
        };
        Ok(Vec::from_iter(loss.map(str::to_owned)))
    }

    fn write_tets(&self, TetFile { mesh, arrays, .. }: &TetFile) -> Outcome<Loss> {
        io::write_tets(&self.output, mesh, arrays)?;
        let has_room = ["vtk", "vtu"].iter().any(|format| has_extension(&self.output, format));
        let loss = "the arrays of values were left out; .vtk and .vtu keep them";
        Ok((!has_room && *arrays != TetArrays::default()).then_some(loss))
    }

    fn write_labels(&self, labels: Segmentation) -> Outcome<Loss> {
        let mut names = labels.names().clone();
        let volume = if self.reading.label.is_some() {
            let (label, layer) = labels.select(self.reading.label)?;
            names.retain(|&named, _| named == label);
            layer.map(|&value| if value == label { label } else { 0 })
        } else {
            labels.into_volume()?
        };
        let has_room = io::write_labels(&self.output, &volume, &names)?;
        let loss = "the names of the labels were left out; .nrrd keeps them";
        Ok((!has_room && !names.is_empty()).then_some(loss))
    }

    fn write_colours(&self, volume: &Volume<Rgb>) -> Outcome<Loss> {
        io::write_volume(&self.output, volume)?;
        let is_finer = |&colour: &Rgb| {
            from_bytes(to_bytes(colour)).iter().zip(colour).any(|(a, b)| (a - b).abs() > 1e-6)
        };
        Ok(volume.values().iter().any(is_finer).then_some("the colours were rounded to 8 bits"))
    }

    fn write_surface(&self, mut mesh: TriMesh, context: &Context) -> Outcome {
        if self.repair || self.fill_holes {
            let options = RepairOptions::default().fill_holes(self.fill_holes);
            let report;
            (mesh, report) = repair(&mesh, &options)?;
            if !report.is_clean() {
                context.console.warn(report);
            }
        } else if mesh.triangles().as_flattened().iter().copied().eq(0..mesh.vertices().len()) {
            // Loose triangles, as STL stores them. Any other numbering may mean something, such as
            // the correspondence between shapes, and is kept.
            mesh = weld(&mesh);
        }
        Ok(io::write_mesh(&self.output, &mesh)?)
    }
}
