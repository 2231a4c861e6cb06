//! `viscera aspiration`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::json;
use viscera::biomechanics::aspiration::{AspirationError, AspirationOptions, Reading, identify};
use viscera::biomechanics::fem::Law;
use viscera::io::read_table;

use super::{Context, Outcome};

const MM_PER_METRE: f64 = 1e3;
/// A residual above this share of the greatest height is worth a warning.
const NOTABLE_RESIDUAL: f64 = 0.05;

/// Find a tissue's Young's modulus and stiffening from an aspiration test
#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Aspiration {
    /// A table with a row for each reading
    table: PathBuf,

    /// The column that holds the suction, in Pa
    #[arg(long, value_name = "COLUMN", default_value = "suction")]
    suction: String,

    /// The column that holds how far the tissue has risen into the tube, in mm
    #[arg(long, value_name = "COLUMN", default_value = "height")]
    height: String,

    /// The radius of the tube's opening
    #[arg(long, value_name = "MM", default_value_t = MM_PER_METRE * AspirationOptions::default().radius)]
    radius: f64,

    /// The width of the tube's lip
    #[arg(long, value_name = "MM", default_value_t = MM_PER_METRE * AspirationOptions::default().wall)]
    wall: f64,

    /// The law of the tissue
    #[arg(long, value_enum, default_value = "veronda-westmann")]
    law: TissueLaw,

    /// The Poisson ratio to assume, since one curve cannot tell it
    #[arg(long, value_name = "NU", default_value_t = AspirationOptions::default().poisson)]
    poisson: f64,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum TissueLaw {
    Linear,
    NeoHookean,
    VerondaWestmann,
}

impl Aspiration {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let table = read_table(&self.table)?;
        let (suctions, heights) = (table.numbers(&self.suction)?, table.numbers(&self.height)?);
        let reading =
            |(suction, height): (f64, &f64)| Reading { suction, height: height / MM_PER_METRE };
        let readings: Vec<_> = suctions.into_iter().zip(&heights).map(reading).collect();
        let options = self.options(context);
        let (material, report) = identify(&readings, &options).map_err(|error| {
            let path = self.table.display();
            match error {
                // The library's own advice names metres.
                AspirationError::TooFewReadings => format!(
                    "{path}: the curve needs three different suctions that raise the tissue; \
                     give suction in Pa and height in mm, both positive"
                ),
                _ => format!("{path}: {error}"),
            }
        })?;

        let residual = MM_PER_METRE * report.residual;
        if residual > NOTABLE_RESIDUAL * heights.iter().copied().fold(0.0, f64::max) {
            context.console.warn(format_args!(
                "the fitted curve misses the readings by {residual:.2} mm; check --radius and --law"
            ));
        }
        Ok(context.console.print_json(&json!({
            "young": material.young(),
            "young_uncertainty": report.young_uncertainty,
            "stiffening": (options.law == Law::VerondaWestmann).then(|| material.stiffening()),
            "stiffening_uncertainty": report.stiffening_uncertainty,
            "poisson": material.poisson(),
            "residual_mm": residual,
        }))?)
    }

    fn options(&self, context: &Context) -> AspirationOptions {
        let law = match self.law {
            TissueLaw::Linear => Law::Linear,
            TissueLaw::NeoHookean => Law::NeoHookean,
            TissueLaw::VerondaWestmann => Law::VerondaWestmann,
        };
        AspirationOptions::default()
            .radius(self.radius / MM_PER_METRE)
            .wall(self.wall / MM_PER_METRE)
            .law(law)
            .poisson(self.poisson)
            .progress(context.console.progress())
    }
}
