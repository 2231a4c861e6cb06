//! `viscera shape sample`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use viscera::geometry::anatomy::{AnatomyOptions, BuiltIn};
use viscera::geometry::shape::{SampleOptions, ShapeModel, sample};
use viscera::io::write_mesh;

use crate::commands::{Context, Outcome};

/// Draw an organ with the measurements asked for
#[derive(Debug, Args)]
pub(super) struct Sample {
    /// A model's file, or a built-in synthetic model: uterus, liver, gallbladder, omentum,
    /// abdominal_wall, muscle, bone or bowel
    model: PathBuf,

    /// The mesh to write
    #[arg(short, long, value_name = "MESH")]
    output: PathBuf,

    /// A measurement to meet; repeat for several
    #[arg(long, value_name = "NAME=MM", value_parser = assignment)]
    measure: Vec<(String, f64)>,

    /// A fact about the patient, such as age=40 or parity=2; repeat for several
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    covariate: Vec<(String, f64)>,

    /// The random variation, as a share of the population's; 0 gives the most probable shape
    #[arg(long, value_name = "SHARE", default_value_t = 1.0)]
    spread: f64,

    /// How far the cavity of the built-in uterus is opened, from 0 to 1 [default: 1]
    #[arg(long, value_name = "SHARE")]
    distension: Option<f64>,
}

impl Sample {
    pub(super) fn run(self, context: &Context) -> Outcome {
        let options = SampleOptions::default()
            .seed(context.seed())
            .measurements(each_once(&self.measure)?)
            .covariates(each_once(&self.covariate)?)
            .spread(self.spread);
        let organ = sample(&self.model()?, &options)?;
        if organ.self_intersects {
            context.console.warn("even the most probable such shape cuts through itself; check the model's correspondence");
        }
        if organ.discarded_draws > 0 {
            let count = organ.discarded_draws;
            context
                .console
                .warn(format_args!("draws that cut through themselves were discarded: {count}"));
        }
        write_mesh(&self.output, &organ.mesh)?;
        Ok(context.console.print_json(&json!({
            "measurements_mm": organ.measurements,
            "landmarks_mm": organ.landmarks,
            "mahalanobis_distance": organ.mahalanobis_distance,
            "discarded_draws": organ.discarded_draws,
        }))?)
    }

    fn model(&self) -> Outcome<ShapeModel> {
        let built_in = self.model.to_str().and_then(BuiltIn::from_name);
        if self.distension.is_some() && built_in != Some(BuiltIn::Uterus) {
            return Err("only the built-in uterus can be distended; leave --distension out".into());
        }
        match built_in {
            Some(organ) => {
                let mut options = AnatomyOptions::default();
                options.distension = self.distension.unwrap_or(options.distension);
                Ok(organ.model(&options)?)
            }
            None if self.model.exists() => super::read_model(&self.model),
            None => {
                let names: Vec<&str> = BuiltIn::ALL.iter().map(|organ| organ.name()).collect();
                let (path, names) = (self.model.display(), names.join(", "));
                Err(format!("{path}: no such file; give a model's file, or one of {names}").into())
            }
        }
    }
}

fn assignment(text: &str) -> Result<(String, f64), &'static str> {
    let parsed = text
        .rsplit_once('=')
        .and_then(|(name, value)| Some((name.trim().to_owned(), value.trim().parse().ok()?)));
    parsed.ok_or("write a name, `=` and a number without a unit")
}

fn each_once(assignments: &[(String, f64)]) -> Outcome<BTreeMap<String, f64>> {
    let mut values = BTreeMap::new();
    for (name, value) in assignments {
        if values.insert(name.clone(), *value).is_some() {
            return Err(format!("{name} is given twice; give it once").into());
        }
    }
    Ok(values)
}
