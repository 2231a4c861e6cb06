//! An organ's vessels: those seen on its surface, and those within that bleed when it is cut.

use nalgebra::Point3;
use viscera_core::Seed;
use viscera_core::internal::parallel::join;
use viscera_geometry::anatomy::Phase;
use viscera_geometry::internal::{Uterus, Viscus, at_venous_pressure};
use viscera_geometry::pathology::Tumour;
use viscera_geometry::vessels::{
    self, TraceError, TraceOptions, VesselError, VesselGrowth, VesselOptions, Vessels,
};
use viscera_mesh::SurfaceIndex;
use viscera_texture::procedural::Tissue;
use viscera_tissue::internal::Role;

use super::{OrganAnatomy, OrganKind, Origin, Regions, Shape, ViscusRecord};
use crate::OrganError;
use crate::case::VesselChoice;
use crate::generate::{Job, Kept, Log, Stage};

/// Beside a cavity's lining, the outside of a hollow organ has vessels this densely.
const OUTSIDE_DENSITY: f64 = 0.4;
/// A tumour has them this many times as densely as the wall that it grows from.
const TUMOUR_DENSITY: f64 = 1.4;
/// The radius of the finest surface vessels over the root of the area supplied.
const TIP_RADIUS: f64 = 1.0 / 2600.0;

/// How much the vessels under the serosa of an abdomen wind.
const SEROSAL_TORTUOSITY: f64 = 1.4;

/// An organ's vessels.
#[derive(Debug)]
pub(crate) struct OrganVessels {
    pub(crate) on_surface: Kept<Vessels>,
    pub(crate) deep: Kept<DeepVessels>,
}

/// The vessels within an organ.
#[derive(Debug, Default)]
pub(crate) struct DeepVessels {
    /// Those that were segmented, and then those that were grown.
    pub(crate) trees: Vessels,
    /// The number of segments that were grown.
    pub(crate) grown: usize,
    /// Whether they are the organ's whole supply, with those on its surface among them.
    is_whole: bool,
}

type Request<'a> = (&'a Kept<Shape>, VesselChoice, Seed);

/// The vessels of an organ whose `anatomy` is settled.
pub(crate) fn grow(job: &Job<'_>, anatomy: &OrganAnatomy) -> Result<OrganVessels, OrganError> {
    let (OrganAnatomy { shape, regions, .. }, organ) = (anatomy, job.organ);
    let [shallow, deep] = ["surface vessels", "deep vessels"]
        .map(|name| (shape, organ.vessels, job.seed.split(name)));
    if let Some(phase) = organ.drawn_phase().filter(|_| organ.is_built_in_uterus()) {
        let on_surface = job.run(Stage::SurfaceVessels, (shallow, phase), grow_on_uterus)?;
        let deep = job.run(Stage::DeepVessels, (deep, regions, &on_surface), supply_uterus)?;
        return Ok(OrganVessels { on_surface, deep });
    }
    let is_vein =
        |part| job.case.known_tissue_of_part(part).is_some_and(|it| it.like == Tissue::Vein);
    let are_veins: Vec<bool> = organ.parts.iter().map(is_vein).collect();
    let within = || match shape.kind {
        OrganKind::Backdrop => Ok(Kept::new(DeepVessels::default())),
        // The other organs of an abdomen are walls and sheets, whose vessels are those on their surface.
        _ if shape.viscus.is_some_and(|it| it != Viscus::Liver) => {
            Ok(Kept::new(DeepVessels::default()))
        }
        _ => job.run(Stage::DeepVessels, (deep, &are_veins[..]), grow_within),
    };
    let (on_surface, deep) =
        join(|| job.run(Stage::SurfaceVessels, shallow, grow_on_surface), within);
    Ok(OrganVessels { on_surface: on_surface?, deep: deep? })
}

impl OrganVessels {
    pub(crate) fn all(&self) -> Vessels {
        let mut all =
            if self.deep.is_whole { Vessels::default() } else { Vessels::clone(&self.on_surface) };
        all.append(&self.deep.trees);
        all
    }
}

fn grow_on_uterus(
    (request @ (shape, ..), phase): (Request<'_>, Phase),
    log: &mut Log,
) -> Result<Vessels, OrganError> {
    let Some(options) = options(request, log) else { return Ok(Vessels::default()) };
    Ok(uterus(shape).superficial_vessels(phase, &options)?)
}

fn supply_uterus(
    (request @ (shape, ..), regions, superficial): (Request<'_>, &Kept<Regions>, &Kept<Vessels>),
    log: &mut Log,
) -> Result<DeepVessels, OrganError> {
    let Some(options) = options(request, log) else { return Ok(DeepVessels::default()) };
    let lining_beyond = |point: &_| Some(regions.lining.as_ref()?.depth(point, 0.0)?.1);
    let trees = uterus(shape).supply(superficial, &lining_beyond, &options)?;
    Ok(DeepVessels { grown: trees.segments().len(), trees, is_whole: true })
}

fn uterus(shape: &Shape) -> Uterus<'_> {
    let Shape { mesh, lining, landmarks, tumours, .. } = shape;
    Uterus { mesh, lining, landmarks, tumours }
}

fn grow_on_surface(
    request @ (shape, ..): Request<'_>,
    log: &mut Log,
) -> Result<Vessels, OrganError> {
    let Some(mut options) = options(request, log) else { return Ok(Vessels::default()) };
    let mesh = &shape.mesh;
    options.feeders = feeders(shape);
    options.density = (0..mesh.vertices().len()).map(|vertex| density(shape, vertex)).collect();
    if let Some(viscus) = shape.viscus {
        let [spacing, tip_radius] = ViscusRecord::of(viscus).vessels;
        let neck = shape.landmarks.get("neck").filter(|_| viscus == Viscus::Gallbladder);
        options = options.spacing(spacing).tip_radius(tip_radius).tortuosity(SEROSAL_TORTUOSITY);
        return Ok(vessels::on_surface(mesh, &options.roots(Vec::from_iter(neck.copied())))?);
    }
    let supplied =
        |t: usize| mesh.triangle_area(t) * options.density[mesh.triangles()[t][0]].powi(2);
    options.tip_radius =
        Some(TIP_RADIUS * (0..mesh.triangles().len()).map(supplied).sum::<f64>().sqrt());
    Ok(vessels::on_surface(mesh, &options)?)
}

fn grow_within(
    (request @ (shape, ..), are_veins): (Request<'_>, &[bool]),
    log: &mut Log,
) -> Result<DeepVessels, OrganError> {
    let [trunks, veins] = segmented(shape, are_veins, log)?;
    let grow = |options: VesselOptions| {
        vessels::in_volume(&shape.mesh, &options.feeders(feeders(shape)).trunks(trunks.clone()))
    };
    let trees = match options(request, log).map(grow) {
        None | Some(Err(VesselError::NoTissue)) => trunks.clone(),
        Some(grown) => grown?,
    };
    Ok(DeepVessels {
        grown: trees.segments().len() - trunks.segments().len(),
        trees: at_venous_pressure(&trees, &veins),
        is_whole: false,
    })
}

/// The trees of those parts that are vessels and reach into the organ, and the veins among them.
fn segmented(shape: &Shape, are_veins: &[bool], log: &mut Log) -> Result<[Vessels; 2], OrganError> {
    let (mut trees, mut veins) = (shape.veins.clone(), shape.veins.clone());
    let options = TraceOptions::default().progress(log.progress.part(0.0..0.0));
    let organ = std::cell::LazyCell::new(|| SurfaceIndex::new(&shape.mesh));
    for part in shape.parts.iter().filter(|part| part.role == Role::Vessel) {
        let Origin::Case(number) = part.origin else { continue };
        if !part.mesh.vertices().iter().any(|vertex| organ.contains(vertex)) {
            continue;
        }
        match vessels::trace(&part.mesh, &options) {
            Ok(tree) => {
                trees.append(&tree);
                if are_veins[number] {
                    veins.append(&tree);
                }
            }
            Err(TraceError::Cancelled(cancelled)) => return Err(cancelled.into()),
            Err(_) => log.warnings.push(format!(
                "part {}: it is no tube, so it has no centre line among the vessels",
                number + 1
            )),
        }
    }
    Ok([trees, veins])
}

fn feeders(shape: &Shape) -> Vec<Vec<Point3<f64>>> {
    shape.tumours.iter().map(Tumour::feeder).filter(|line| !line.is_empty()).collect()
}

/// What all trees have in common, unless the case asks for none.
fn options((_, choice, seed): Request<'_>, log: &Log) -> Option<VesselOptions> {
    let mut options = VesselOptions::default();
    options.growth = match choice {
        VesselChoice::Demand => VesselGrowth::Demand,
        VesselChoice::LSystem => VesselGrowth::LSystem,
        VesselChoice::None => return None,
    };
    options.seed = seed;
    options.progress = log.progress.clone();
    Some(options)
}

fn density(shape: &Shape, vertex: usize) -> f64 {
    if shape.viscus.is_some() {
        return 1.0 - shape.lining_at(vertex);
    }
    let lining = shape.lining.get(vertex).copied().unwrap_or(1.0);
    let tumour = shape.tumours.iter().map(|tumour| tumour.weights[vertex]).fold(0.0, f64::max);
    (OUTSIDE_DENSITY + (1.0 - OUTSIDE_DENSITY) * lining) * (1.0 + (TUMOUR_DENSITY - 1.0) * tumour)
}
