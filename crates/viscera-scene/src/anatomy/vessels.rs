//! An organ's vessels: those seen on its surface, and those within that bleed when it is cut.

use viscera_core::Seed;
use viscera_geometry::pathology::Tumour;
use viscera_geometry::vessels::{self, VesselError, VesselGrowth, VesselOptions, Vessels};

use super::Shape;
use crate::OrganError;
use crate::case::VesselChoice;
use crate::generate::{Job, Kept, Log, Stage};

/// Beside a cavity's lining, the outside of a hollow organ has vessels this densely.
const OUTSIDE_DENSITY: f64 = 0.4;
/// A tumour has them this many times as densely as the wall that it grows from.
const TUMOUR_DENSITY: f64 = 1.4;
/// The radius of the finest surface vessels over the root of the area supplied: about 0.025 mm in a uterus.
const TIP_RADIUS: f64 = 1.0 / 2600.0;

/// The vessels within an organ.
#[derive(Debug, Default)]
pub(crate) struct DeepVessels {
    /// Those that were segmented, and then those that were grown.
    pub(crate) trees: Vessels,
    /// The number of segments that were grown.
    pub(crate) grown: usize,
}

type Request<'a> = (&'a Kept<Shape>, VesselChoice, Seed);

pub(crate) fn on_surface(job: &Job<'_>, shape: &Kept<Shape>) -> Result<Kept<Vessels>, OrganError> {
    let request = (shape, job.organ.vessels, job.seed.split("surface vessels"));
    job.run(Stage::SurfaceVessels, request, grow_on_surface)
}

pub(crate) fn within(job: &Job<'_>, shape: &Kept<Shape>) -> Result<Kept<DeepVessels>, OrganError> {
    let request = (shape, job.organ.vessels, job.seed.split("deep vessels"));
    job.run(Stage::DeepVessels, request, grow_within)
}

fn grow_on_surface(
    request @ (shape, ..): Request<'_>,
    log: &mut Log,
) -> Result<Vessels, OrganError> {
    let Some(mut options) = options(request, log) else { return Ok(Vessels::default()) };
    let mesh = &shape.mesh;
    options.density = (0..mesh.vertices().len()).map(|vertex| density(shape, vertex)).collect();
    let supplied =
        |t: usize| mesh.triangle_area(t) * options.density[mesh.triangles()[t][0]].powi(2);
    options.tip_radius =
        Some(TIP_RADIUS * (0..mesh.triangles().len()).map(supplied).sum::<f64>().sqrt());
    Ok(vessels::on_surface(mesh, &options)?)
}

fn grow_within(
    request @ (shape, ..): Request<'_>,
    log: &mut Log,
) -> Result<DeepVessels, OrganError> {
    let trees = match options(request, log).map(|options| vessels::in_volume(&shape.mesh, &options))
    {
        None | Some(Err(VesselError::NoTissue)) => Vessels::default(),
        Some(grown) => grown?,
    };
    Ok(DeepVessels { grown: trees.segments().len(), trees })
}

/// What both kinds of tree have in common, unless the case asks for none.
fn options((shape, choice, seed): Request<'_>, log: &Log) -> Option<VesselOptions> {
    let mut options = VesselOptions::default();
    options.growth = match choice {
        VesselChoice::Demand => VesselGrowth::Demand,
        VesselChoice::LSystem => VesselGrowth::LSystem,
        VesselChoice::None => return None,
    };
    options.feeders =
        shape.tumours.iter().map(Tumour::feeder).filter(|line| !line.is_empty()).collect();
    options.seed = seed;
    options.progress = log.progress.clone();
    Some(options)
}

fn density(shape: &Shape, vertex: usize) -> f64 {
    let lining = shape.lining.get(vertex).copied().unwrap_or(1.0);
    let tumour = shape.tumours.iter().map(|tumour| tumour.weights[vertex]).fold(0.0, f64::max);
    (OUTSIDE_DENSITY + (1.0 - OUTSIDE_DENSITY) * lining) * (1.0 + (TUMOUR_DENSITY - 1.0) * tumour)
}
