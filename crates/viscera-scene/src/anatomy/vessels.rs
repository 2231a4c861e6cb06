//! An organ's vessels: those seen on its surface, and those within that bleed when it is cut.

use viscera_core::Seed;
use viscera_geometry::pathology::Tumour;
use viscera_geometry::vessels::{
    self, TraceError, TraceOptions, VesselError, VesselGrowth, VesselOptions, Vessels,
};
use viscera_mesh::SurfaceIndex;
use viscera_tissue::internal::Role;

use super::{Origin, Shape};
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
    let trunks = segmented(shape, log)?;
    let grow = |mut options: VesselOptions| {
        options.trunks = trunks.clone();
        vessels::in_volume(&shape.mesh, &options)
    };
    let trees = match options(request, log).map(grow) {
        None | Some(Err(VesselError::NoTissue)) => trunks.clone(),
        Some(grown) => grown?,
    };
    Ok(DeepVessels { grown: trees.segments().len() - trunks.segments().len(), trees })
}

/// The trees of those parts of the case that are vessels and reach into the organ.
fn segmented(shape: &Shape, log: &mut Log) -> Result<Vessels, OrganError> {
    let (mut trees, mut options) = (Vessels::default(), TraceOptions::default());
    options.progress = log.progress.part(0.0..0.0);
    let organ = std::cell::LazyCell::new(|| SurfaceIndex::new(&shape.mesh));
    for part in shape.parts.iter().filter(|part| part.role == Role::Vessel) {
        let Origin::Case(number) = part.origin else { continue };
        if !part.mesh.vertices().iter().any(|vertex| organ.contains(vertex)) {
            continue;
        }
        match vessels::trace(&part.mesh, &options) {
            Ok(tree) => trees.append(&tree),
            Err(TraceError::Cancelled(cancelled)) => return Err(cancelled.into()),
            Err(_) => log.warnings.push(format!(
                "part {}: it is no tube, so it has no centre line among the vessels",
                number + 1
            )),
        }
    }
    Ok(trees)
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
