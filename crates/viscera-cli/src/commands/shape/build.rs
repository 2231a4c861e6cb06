//! `viscera shape build`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use viscera::geometry::shape::{
    Alignment, BuildError, BuildOptions, EvaluateOptions, Evaluation, FitOptions, FitReport,
    Misnumbered, build, evaluate, fit_template,
};
use viscera::io::write_file;
use viscera::mesh::{Subdivision, TriMesh, subdivide};
use viscera::render::plot::{Plot, PlotError, to_svg};

use super::ModelSummary;
use super::population::{read_annotations, read_covariates, read_members};
use crate::commands::{Context, Outcome};
use crate::input::Reading;

/// Stray pieces with more than this share of a member's area are more than noise.
const NOTABLE_STRAY_SHARE: f64 = 0.05;
/// A fit is poor at this many times the population's median distance.
const POOR_FIT: f64 = 3.0;

/// Build a shape model from a population of meshes or label volumes
#[derive(Debug, Args)]
pub(super) struct Build {
    /// The members of the population
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// The model to write, as JSON
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,

    /// Find the correspondence, by deforming one template onto every member
    #[arg(long)]
    fit: bool,

    /// Remove size, so that only form varies
    #[arg(long)]
    scale: bool,

    /// Landmarks, measurements and sites
    #[arg(long, value_name = "FILE.toml")]
    annotations: Option<PathBuf>,

    /// A table with a column `file`, and a column of numbers for each covariate
    #[arg(long, value_name = "TABLE")]
    covariates: Option<PathBuf>,

    /// Align by three landmarks and not by generalized Procrustes
    #[arg(long, value_name = "A,B,C", value_parser = three_names, requires = "annotations")]
    align: Option<[String; 3]>,

    /// Leave out the members whose points are numbered differently from the rest
    #[arg(long, conflicts_with = "fit")]
    drop_misnumbered: bool,

    /// Plot compactness, generalization and specificity
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten, next_help_heading = "With --fit")]
    fitting: Fitting,
}

#[derive(Debug, Args)]
struct Fitting {
    /// The mesh to deform [default: the population's average]
    #[arg(long, value_name = "MESH", requires = "fit")]
    template: Option<PathBuf>,

    /// Subdivide the template this many times; its vertices keep their numbers
    #[arg(long, value_name = "N", requires = "template", value_parser = clap::value_parser!(u8).range(..=4))]
    subdivide: Option<u8>,

    /// About how many vertices the average has [default: 2000]
    #[arg(long, value_name = "N", requires = "fit", conflicts_with = "template")]
    vertices: Option<usize>,

    /// Never mirror a member, as is otherwise done to the left ones among right ones
    #[arg(long, requires = "fit")]
    no_mirror: bool,
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    model: ModelSummary,
    modes_for_95_percent: usize,
    #[serde(flatten)]
    evaluation: Evaluation,
    misnumbered: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fits: Vec<MemberFit<'a>>,
}

#[derive(Serialize)]
struct MemberFit<'a> {
    file: String,
    #[serde(flatten)]
    fit: &'a FitReport,
}

impl Build {
    pub(super) fn run(self, context: &Context) -> Outcome {
        if self.files.len() < 2 {
            return Err(BuildError::TooFewShapes(self.files.len()).into());
        }
        if self.files.contains(&self.output) {
            return Err(format!(
                "{} is one of the shapes; write the model elsewhere",
                self.output.display()
            )
            .into());
        }
        let options = self.options(context)?;
        let members = read_members(&self.files, self.reading, !self.fit, context)?;
        let (members, fits) =
            if self.fit { self.fit(&members, context)? } else { (members, Vec::new()) };
        let (model, noticed) = build(&members, &options).map_err(|error| match error {
            BuildError::UnequalTopology(i) | BuildError::NoExtent(i) => {
                format!("{}: {error}", self.name(i))
            }
            _ => error.to_string(),
        })?;
        let misnumbered: Vec<String> =
            noticed.misnumbered.iter().map(|&member| self.name(member)).collect();
        if !misnumbered.is_empty() {
            let outcome = if self.drop_misnumbered {
                "are left out"
            } else {
                "distort the model; use --drop-misnumbered or --fit"
            };
            let names = misnumbered.join(", ");
            context.console.warn(format_args!(
                "shapes numbered differently from the rest ({names}) {outcome}"
            ));
        }

        let evaluating = EvaluateOptions::default()
            .seed(context.seed())
            .progress(context.console.progress().part(0.9..1.0));
        let evaluation = evaluate(&model, &evaluating)?;
        write_file(&self.output, model.to_json())?;
        if let Some(path) = &self.plot {
            write_file(path, plot(&evaluation)?)?;
        }
        Ok(context.console.print_json(&Report {
            model: ModelSummary::of(&model)?,
            modes_for_95_percent: evaluation.modes_for(0.95),
            evaluation,
            misnumbered,
            fits: fits
                .iter()
                .enumerate()
                .map(|(member, fit)| MemberFit { file: self.name(member), fit })
                .collect(),
        })?)
    }

    fn name(&self, member: usize) -> String {
        self.files[member].display().to_string()
    }

    fn options(&self, context: &Context) -> Outcome<BuildOptions> {
        let mut options = BuildOptions::default();
        options.alignment = self.align.clone().map_or(Alignment::Procrustes, Alignment::Landmarks);
        options.remove_size = self.scale;
        options.misnumbered = match (self.fit, self.drop_misnumbered) {
            (true, _) => Misnumbered::Ignore,
            (_, true) => Misnumbered::Drop,
            _ => Misnumbered::Flag,
        };
        if let Some(path) = &self.annotations {
            options.annotations = read_annotations(path)?;
        }
        if let Some(path) = &self.covariates {
            options.covariates = read_covariates(path, &self.files, context)?;
        }
        options.progress =
            context.console.progress().part(if self.fit { 0.85..0.9 } else { 0.0..0.9 });
        Ok(options)
    }

    fn fit(
        &self,
        members: &[TriMesh],
        context: &Context,
    ) -> Outcome<(Vec<TriMesh>, Vec<FitReport>)> {
        let mut options = FitOptions::default();
        options.vertices = self.fitting.vertices.unwrap_or(options.vertices);
        options.mirror = !self.fitting.no_mirror;
        options.progress = context.console.progress().part(0.0..0.85);
        let given = read_members(
            self.fitting.template.as_slice(),
            Reading { label: None, ..self.reading },
            true,
            context,
        )?;
        let refine = |mesh, _| subdivide(&mesh, Subdivision::Loop);
        options.template = given
            .into_iter()
            .next()
            .map(|mesh| (0..self.fitting.subdivide.unwrap_or(0)).fold(mesh, refine));
        let (meshes, fits) = fit_template(members, &options)?;

        let mut distances: Vec<f64> = fits.iter().map(|fit| fit.mean_distance_mm).collect();
        distances.sort_by(f64::total_cmp);
        for (member, fit) in fits.iter().enumerate() {
            let warn =
                |what: String| context.console.warn(format_args!("{}: {what}", self.name(member)));
            if fit.mirrored {
                warn("it fits better mirrored, and was mirrored".to_owned());
            }
            if fit.stray_share > NOTABLE_STRAY_SHARE {
                warn(format!(
                    "{:.0} % of its surface is apart from the main piece, and was ignored",
                    100.0 * fit.stray_share
                ));
            }
            if fit.folded_triangles > 0 {
                warn(format!("the fit has {} folded triangles", fit.folded_triangles));
            }
            if fit.mean_distance_mm > POOR_FIT * distances[distances.len() / 2] {
                warn(format!(
                    "the fit is {:.2} mm off on average, far more than the others",
                    fit.mean_distance_mm
                ));
            }
        }
        Ok((meshes, fits))
    }
}

fn three_names(text: &str) -> Result<[String; 3], &'static str> {
    let names: Vec<String> = text.split(',').map(|name| name.trim().to_owned()).collect();
    names.try_into().map_err(|_| "name three landmarks, with commas between")
}

fn plot(evaluation: &Evaluation) -> Result<String, PlotError> {
    let curve = |title, label, values: &[f64]| {
        Plot::new(title, "modes", label)
            .line("", values.iter().zip(1..).map(|(&value, modes)| (f64::from(modes), value)))
    };
    to_svg(&[
        curve("Compactness", "share of the variance", &evaluation.compactness),
        curve("Generalization", "error of a member left out (mm)", &evaluation.generalization_mm),
        curve("Specificity", "draw to nearest member (mm)", &evaluation.specificity_mm),
    ])
}
