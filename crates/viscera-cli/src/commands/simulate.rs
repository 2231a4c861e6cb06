//! `viscera simulate`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use serde::Serialize;
use viscera::biomechanics::Body;
use viscera::core::OutOfRange;
use viscera::scene::{Scene, SceneSimulation};

use super::{Context, Outcome};
use crate::numbers::parse_triple;

/// Displacements are measured this many times in a simulated second.
const FRAME_RATE: f64 = 60.0;
/// In s: an hour.
const LONGEST: f64 = 3600.0;
const PASCALS_PER_MMHG: f64 = 133.322;

/// Step a saved scene with its attachments, and print how fast that went and how far it moved
#[derive(Debug, Args)]
pub(crate) struct Simulate {
    /// The scene's folder
    #[arg(value_name = "DIR")]
    scene: PathBuf,

    /// The time to simulate
    #[arg(long, value_name = "S", default_value_t = 1.0, allow_negative_numbers = true)]
    seconds: f64,

    /// In m/s², to the patient's right, front and head [default: 0,-9.81,0, lying on the back]
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_triple, allow_hyphen_values = true)]
    gravity: Option<[f64; 3]>,

    /// The pressure in every cavity [default: that under which each was made]
    #[arg(long, value_name = "MMHG", allow_negative_numbers = true)]
    pressure: Option<f64>,
}

#[derive(Debug, Serialize)]
struct Report<'a> {
    seconds: f64,
    /// Simulated time over the time that stepping took.
    real_time_factor: f64,
    /// The farthest that any node was from its place at rest, at any time.
    max_displacement_mm: f64,
    organs: BTreeMap<&'a str, OrganReport>,
    /// For each attachment, how many of its links tore.
    torn_links: BTreeMap<&'a str, usize>,
}

#[derive(Debug, Default, Serialize)]
struct OrganReport {
    max_displacement_mm: f64,
    /// The same at the end.
    final_displacement_mm: f64,
}

impl Simulate {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        OutOfRange::check_positive("--seconds", self.seconds)?;
        OutOfRange::check("--seconds", self.seconds, ..=LONGEST)?;
        let scene = Scene::load(&self.scene)?;
        let bodies: Vec<_> =
            scene.organs().iter().filter_map(|it| Some((it.name(), it.body()?))).collect();
        let mut simulation = self.start(&scene, &bodies)?;

        let (progress, frames) = (context.console.progress(), (self.seconds * FRAME_RATE).ceil());
        let (mut organs, began) = (BTreeMap::<_, OrganReport>::new(), Instant::now());
        for frame in 0..frames as u32 {
            progress.report("simulating", f64::from(frame) / frames)?;
            simulation.advance(self.seconds / frames)?;
            for &(name, body) in &bodies {
                let report = organs.entry(name).or_default();
                report.final_displacement_mm = displacement(&simulation, name, body);
                report.max_displacement_mm =
                    report.max_displacement_mm.max(report.final_displacement_mm);
            }
        }
        let torn = scene.attachments().iter().enumerate().map(|(place, attachment)| {
            let links = 0..attachment.links.len();
            (&*attachment.name, links.filter(|&link| simulation.is_torn(place, link)).count())
        });
        Ok(context.console.print_json(&Report {
            seconds: simulation.time(),
            real_time_factor: simulation.time() / began.elapsed().as_secs_f64(),
            max_displacement_mm: organs
                .values()
                .map(|it| it.max_displacement_mm)
                .fold(0.0, f64::max),
            organs,
            torn_links: torn.collect(),
        })?)
    }

    /// The simulation of `scene`, which has these `bodies`, under the gravity and pressure asked for.
    fn start(&self, scene: &Scene, bodies: &[(&str, &Body)]) -> Outcome<SceneSimulation> {
        if bodies.is_empty() {
            return Err("no organ of the scene has a body; its case asks for `tets = 0`".into());
        }
        let mut simulation = scene.simulation()?;
        simulation.set_gravity(self.gravity.map_or(Scene::GRAVITY, Into::into))?;
        let Some(pressure) = self.pressure else { return Ok(simulation) };
        OutOfRange::check("--pressure", pressure, 0.0..f64::INFINITY)?;
        let mut hollow = bodies.iter().filter(|(_, body)| !body.cavity().is_empty()).peekable();
        hollow.peek().ok_or("no body of the scene has a cavity for --pressure to act in")?;
        for (name, _) in hollow {
            if let Some(organ) = simulation.organ_mut(name) {
                organ.set_pressure(PASCALS_PER_MMHG * pressure)?;
            }
        }
        Ok(simulation)
    }
}

/// How far the farthest node of the organ with this `name` and `body` now is from rest, in mm.
fn displacement(simulation: &SceneSimulation, name: &str, body: &Body) -> f64 {
    let positions = simulation.organ(name).into_iter().flat_map(|organ| organ.positions());
    1e3 * positions.zip(body.nodes()).map(|(now, rest)| (now - rest).norm()).fold(0.0, f64::max)
}
