//! `viscera shape`.

mod build;
mod population;
mod sample;

use std::collections::BTreeMap;
use std::path::Path;

use clap::{Args, Subcommand};
use serde::Serialize;
use viscera::core::FormatError;
use viscera::geometry::shape::ShapeModel;
use viscera::io::read_text;

use super::{Context, Outcome};

/// Build a statistical shape model, or draw an organ from one
#[derive(Debug, Args)]
pub(crate) struct Shape {
    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, Subcommand)]
enum Action {
    Build(Box<build::Build>),
    Sample(sample::Sample),
}

impl Shape {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        match self.action {
            Action::Build(command) => command.run(context),
            Action::Sample(command) => command.run(context),
        }
    }
}

pub(super) fn read_model(path: &Path) -> Outcome<ShapeModel> {
    let explained = |error: FormatError| match error {
        FormatError::Foreign { .. } => {
            format!("{}: {error}; make one with `viscera shape build`", path.display())
        }
        _ => format!("{}: {error}", path.display()),
    };
    Ok(ShapeModel::from_json(&read_text(path)?).map_err(explained)?)
}

/// What `shape build` and `inspect` say of a model.
#[derive(Debug, Serialize)]
pub(super) struct ModelSummary {
    kind: &'static str,
    members: usize,
    vertices: usize,
    triangles: usize,
    total_variance_mm2: f64,
    variance_ratios: Vec<f64>,
    /// The least and the greatest value that each measurement may be given.
    plausible_mm: BTreeMap<String, [f64; 2]>,
    covariates: Vec<String>,
}

impl ModelSummary {
    pub(super) fn of(model: &ShapeModel) -> Outcome<Self> {
        let mut plausible_mm = BTreeMap::new();
        for name in model.annotations().measurements.keys() {
            plausible_mm
                .insert(name.clone(), model.posterior().plausible_range(name)?.into_inner().into());
        }
        Ok(Self {
            kind: "shape_model",
            members: model.member_count(),
            vertices: model.mean().len(),
            triangles: model.triangles().len(),
            total_variance_mm2: model.variances().iter().sum(),
            variance_ratios: model.variance_ratios(),
            plausible_mm,
            covariates: model.covariates().keys().cloned().collect(),
        })
    }
}
