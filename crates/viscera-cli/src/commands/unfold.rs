//! `viscera unfold`.

use std::convert::Infallible;
use std::path::{Path, PathBuf};

use clap::Args;
use viscera::io::{read_mesh, read_table, write_file};
use viscera::render::plot::{Plot, to_svg};
use viscera::texture::aggregate::{
    Binning, Kernel, KernelOptions, Shape, Solver, UnfoldOptions, Unfolding, unfold,
};

use super::{Context, Outcome};
use crate::stereology::{OrientationArgs, one_of};

/// Infer the sizes of particles from the areas of their sections
#[derive(Debug, Args)]
pub(crate) struct Unfold {
    /// A table with a row for each section, as ImageJ or a spreadsheet saves it
    table: PathBuf,

    /// The column that holds the areas
    #[arg(long, default_value = "Area")]
    column: String,

    /// The number of size classes
    #[arg(long, default_value_t = UnfoldOptions::default().bins)]
    bins: usize,

    /// A closed mesh of the particles; repeat it for a mixture, with each type's share [default: spheres]
    #[arg(long, value_name = "MESH[=SHARE]", value_parser = parse_type)]
    shape: Vec<(PathBuf, f64)>,

    #[command(flatten)]
    orientation: OrientationArgs,

    /// How the densities are found
    #[arg(long, default_value = "non-negative", value_parser = one_of::<Solver>(&["non-negative", "back-substitution"]))]
    solver: Solver,

    /// Where in its class a particle is taken to lie
    #[arg(long, default_value = "averaged", value_parser = one_of::<Binning>(&["averaged", "upper-edge"]))]
    binning: Binning,

    /// The area in which the sections were counted, to give particles per unit of volume
    #[arg(long, value_name = "AREA")]
    field_area: Option<f64>,

    /// Bootstrap resamples for the 95 % intervals; 0 for none
    #[arg(long, value_name = "N", default_value_t = UnfoldOptions::default().resamples)]
    resamples: usize,

    /// Also draw the distribution
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
}

impl Unfold {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let table = read_table(&self.table)?;
        let areas = table.numbers(&self.column)?;
        if !table.summaries().is_empty() {
            let rows = table.summaries().join(", ");
            context
                .console
                .warn(format_args!("the last rows ({rows}) are a summary, and are left out"));
        }

        let options = UnfoldOptions::default()
            .bins(self.bins)
            .solver(self.solver)
            .binning(self.binning)
            .field_area(self.field_area)
            .resamples(self.resamples)
            .seed(context.seed())
            .progress(context.console.progress())
            .kernel(self.kernel(context)?);
        let unfolding = unfold(&areas, &options)?;
        if !unfolding.clamped_bins.is_empty() {
            let count = unfolding.clamped_bins.len();
            context.console.warn(format_args!(
                "the density was negative in {count} of the bins, and was set to zero"
            ));
        }
        if let Some(path) = &self.plot {
            write_file(path, to_svg(&plots(&unfolding))?.as_bytes())?;
        }
        Ok(context.console.print_json(&unfolding)?)
    }

    fn kernel(&self, context: &Context) -> Outcome<Kernel> {
        if self.shape.is_empty() {
            return Ok(Kernel::sphere());
        }
        let types = self.shape.iter().map(|(path, share)| Ok((read_shape(path)?, *share)));
        let options = KernelOptions::default()
            .orientation(self.orientation.orientation())
            .seed(context.seed());
        Ok(Kernel::of_shapes(&types.collect::<Outcome<Vec<_>>>()?, &options)?)
    }
}

fn read_shape(path: &Path) -> Outcome<Shape> {
    Ok(Shape::from_mesh(&read_mesh(path)?.mesh)
        .map_err(|error| format!("{}: {error}", path.display()))?)
}

fn parse_type(text: &str) -> Result<(PathBuf, f64), Infallible> {
    let with_share =
        text.rsplit_once('=').and_then(|(path, share)| Some((path, share.parse().ok()?)));
    let (path, share) = with_share.unwrap_or((text, 1.0));
    Ok((path.into(), share))
}

fn plots(unfolding: &Unfolding) -> [Plot; 2] {
    let width = unfolding.bin_upper[0];
    let plot = |title: &str, shares: &[f64], intervals: Option<&Vec<[f64; 2]>>| {
        let bars = unfolding
            .bin_upper
            .iter()
            .zip(shares)
            .map(|(&upper, &share)| (upper - width..upper, share));
        let plot = Plot::new(title, "diameter", "share").bars("unfolded", bars);
        let Some(intervals) = intervals else { return plot };
        let end = |end: usize| {
            unfolding
                .bin_upper
                .iter()
                .zip(intervals)
                .map(move |(upper, ends)| (upper - 0.5 * width, ends[end]))
        };
        plot.line("97.5 %", end(1)).line("2.5 %", end(0))
    };
    let intervals = unfolding.intervals.as_ref();
    [
        plot("By number", &unfolding.number_fraction, intervals.map(|ends| &ends.number_fraction)),
        plot("By volume", &unfolding.volume_fraction, intervals.map(|ends| &ends.volume_fraction)),
    ]
}
