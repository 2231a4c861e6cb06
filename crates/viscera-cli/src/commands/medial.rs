//! `viscera medial`.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand, ValueEnum};
use viscera::core::internal::has_extension;
use viscera::geometry::medial::{
    Coordinates, Figure, FitOptions, HarmonicOptions, MedialModel, fit, harmonic,
};
use viscera::io::{write_file, write_mesh};
use viscera::mesh::TriMesh;
use viscera::nalgebra::Point3;
use viscera::scene::read_medial_model;

use super::{Context, Outcome};
use crate::input::MeshArgs;
use crate::numbers::parse_triple;

/// Under this contrast, which end is the bulkier may differ between patients.
const CLEAR_END_CONTRAST: f64 = 0.05;

/// Give an organ coordinates that run along, around and through it
#[derive(Debug, Args)]
pub(crate) struct Medial {
    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, Subcommand)]
enum Action {
    Fit(Fit),
    Convert(Convert),
    Harmonic(Harmonic),
}

impl Medial {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        match self.action {
            Action::Fit(command) => command.run(context),
            Action::Convert(command) => command.output.write(&read_medial_model(&command.model)?),
            Action::Harmonic(command) => command.run(context),
        }
    }
}

#[derive(Debug, Args)]
struct ModelOutput {
    /// Where to write the model
    #[arg(long, short, value_name = "MODEL.json")]
    output: PathBuf,

    /// Also write the boundary that the model implies
    #[arg(long, value_name = "MESH")]
    surface: Option<PathBuf>,
}

impl ModelOutput {
    fn write(&self, model: &MedialModel) -> Outcome {
        require_extension(&self.output, "json")?;
        if let Some(path) = &self.surface {
            write_mesh(path, &model.boundary())?;
        }
        Ok(write_file(&self.output, model.to_json())?)
    }
}

/// Fit a slab or a tube to a mesh, and print how well it fits as JSON
#[derive(Debug, Args)]
struct Fit {
    #[command(flatten)]
    mesh: MeshArgs,

    #[command(flatten)]
    written: ModelOutput,

    /// The kind of model [default: by the shape]
    #[arg(long)]
    figure: Option<FigureName>,

    /// A point in mm near the end that is to be u = 0 [default: the bulkier end]
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_triple, allow_hyphen_values = true)]
    start: Option<[f64; 3]>,

    /// Also write the coordinates and the frame at each vertex
    #[arg(long, value_name = "CSV")]
    coordinates: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum FigureName {
    Slab,
    Tube,
    OpenTube,
}

impl Fit {
    fn run(self, context: &Context) -> Outcome {
        require_extension(&self.written.output, "json")?;
        self.coordinates.iter().try_for_each(|path| require_extension(path, "csv"))?;
        let mesh = self.mesh.read_unrepaired(context)?;
        let figure = self.figure.map(|name| match name {
            FigureName::Slab => Figure::Slab,
            FigureName::Tube => Figure::Tube,
            FigureName::OpenTube => Figure::OpenTube,
        });
        let options = FitOptions::default()
            .figure(figure)
            .start(self.start.map(Point3::from))
            .progress(context.console.progress());
        let (model, report) = fit(&mesh, &options)?;
        report.warnings().iter().for_each(|warning| context.console.warn(warning));
        if self.start.is_none() && report.end_contrast < CLEAR_END_CONTRAST {
            context.console.warn("the two ends are alike; choose the one at u = 0 with --start");
        }
        self.written.write(&model)?;
        if let Some(path) = &self.coordinates {
            write_coordinates(path, &mesh, &model)?;
        }
        Ok(context.console.print_json(&report)?)
    }
}

/// Save another tool's medial model in Viscera's format
#[derive(Debug, Args)]
struct Convert {
    /// An .m3d, an .srep.json, an s-rep's header.xml, or a model of Viscera's
    #[arg(value_name = "MODEL")]
    model: PathBuf,

    #[command(flatten)]
    output: ModelOutput,
}

/// Write coordinates for a shape that is neither slab nor tube, such as a branching vessel
#[derive(Debug, Args)]
struct Harmonic {
    #[command(flatten)]
    mesh: MeshArgs,

    /// Where to write the coordinates and the frame at each vertex
    #[arg(long, short, value_name = "CSV")]
    output: PathBuf,

    /// A point in mm at the root, where u = 0 [default: the thickest end]
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_triple, allow_hyphen_values = true)]
    start: Option<[f64; 3]>,
}

impl Harmonic {
    fn run(self, context: &Context) -> Outcome {
        require_extension(&self.output, "csv")?;
        let mesh = self.mesh.read_unrepaired(context)?;
        let options = HarmonicOptions::default()
            .start(self.start.map(Point3::from))
            .progress(context.console.progress());
        write_coordinates(&self.output, &mesh, &harmonic(&mesh, &options)?)
    }
}

fn write_coordinates(path: &Path, mesh: &TriMesh, coordinates: &impl Coordinates) -> Outcome {
    let mut table = String::from(
        "x,y,z,u,v,tau,spoke_length,along_x,along_y,along_z,around_x,around_y,around_z,through_x,through_y,through_z\n",
    );
    for (point, guide) in mesh.vertices().iter().zip(coordinates.guide_points(mesh.vertices())) {
        write!(table, "{},{},{},{}", point.x, point.y, point.z, guide.u)?;
        let rest =
            [[guide.v, guide.tau, guide.spoke_length], guide.along, guide.around, guide.through];
        rest.as_flattened().iter().try_for_each(|value| write!(table, ",{value}"))?;
        table.push('\n');
    }
    Ok(write_file(path, table)?)
}

/// Keeps a slip of the hand from replacing a mesh with text of another kind.
fn require_extension(path: &Path, extension: &str) -> Outcome {
    if has_extension(path, extension) {
        Ok(())
    } else {
        Err(format!("{}: give this output the extension .{extension}", path.display()).into())
    }
}
