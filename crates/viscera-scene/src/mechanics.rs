//! An organ's mechanical model.

mod attachments;
mod binding;
mod cavity;
mod neighbours;
mod tetrahedra;

use viscera_biomechanics::{Anchor, Body, BodyOptions, Material, Method, Supports, build_body};
use viscera_core::{OutOfRange, PointIndex, Seed};
use viscera_mesh::{TetIndex, TetMesh, TetPoint, TriMesh};
use viscera_tissue::internal::Elasticity;

use crate::anatomy::{OrganAnatomy, OrganKind, Shape};
use crate::case::Amount;
use crate::generate::{Job, Kept, Log, Stage};
use crate::tissue::TissueRecord;
use crate::{BodySummary, OrganError};

pub use attachments::Attachment;
pub(crate) use attachments::{attach, carried_organs};
pub(crate) use binding::{bind_vessels, weights};
pub(crate) use cavity::add_cavity;
pub(crate) use neighbours::Neighbour;
use tetrahedra::Tetrahedra;

/// The material of each region.
pub(crate) fn materials(anatomy: &OrganAnatomy) -> Result<Vec<Material>, OrganError> {
    let material = |tissue: &TissueRecord| {
        let Elasticity { young, poisson, density, .. } = tissue.elasticity;
        Material::new(young, poisson)?.with_density(density)
    };
    Ok(anatomy.tissues.iter().map(material).collect::<Result<_, _>>()?)
}

/// The calibrated body, without its skin, unless the case asks for none. It keeps out of the other
/// `organs`, and is calibrated on its model's supports unless attachments carry it.
pub(crate) fn body(
    job: &Job<'_>,
    anatomy: &OrganAnatomy,
    organs: &[Neighbour],
    materials: &[Material],
    is_carried: bool,
) -> Result<Option<Kept<(Body, BodySummary)>>, OrganError> {
    let count = OutOfRange::check("tets", count(job), 0.0..)?;
    if count == 0.0 {
        return Ok(None);
    }
    let (OrganAnatomy { shape, regions, .. }, seed) = (anatomy, job.seed);
    let neighbours = Neighbour::of(job.index, organs);
    let meshing = (shape, regions, neighbours, count as usize, seed.split("tets"));
    let tets = job.run(Stage::Tetrahedra, meshing, tetrahedra::fill)?;
    job.warn(Stage::Tetrahedra, tets.warnings(job.organ, regions));
    let supports = if is_carried { Supports::Assumed } else { supports(shape, &tets.mesh) };
    let calibration = (&tets, supports, materials, job.organ.springs, seed.split("springs"));
    job.run(Stage::Springs, calibration, calibrate).map(Some)
}

/// Anchors each vertex of the visible `surface` in `body`, on its own side where two limbs touch.
pub(crate) fn bind_skin(body: &mut Body, surface: &TriMesh) -> Result<(), OrganError> {
    let located = TetIndex::new(&body.mesh()).locate_surface(surface).into_iter().flatten();
    let anchors = located.map(|TetPoint { tet, weights, .. }| Anchor { tet, weights });
    Ok(body.set_skin(anchors.collect())?)
}

fn has_body(job: &Job<'_>, shape: &Shape) -> bool {
    shape.kind != OrganKind::Backdrop && count(job) > 0.0
}

/// The number of tetrahedra that the case asks for.
fn count(job: &Job<'_>) -> f64 {
    job.organ.tets.map_or(job.budget.tets as f64, Amount::value)
}

fn calibrate(
    (tets, supports, materials, method, seed): (
        &Kept<Tetrahedra>,
        Supports,
        &[Material],
        Method,
        Seed,
    ),
    log: &mut Log,
) -> Result<(Body, BodySummary), OrganError> {
    let mut options = BodyOptions::default();
    options.supports = supports;
    options.method = method;
    options.seed = seed;
    options.progress = log.progress.clone();
    let (body, report) = build_body(&tets.mesh, materials, &options)?;
    let summary = BodySummary {
        tets: body.tets().len(),
        dihedral_angles: [tets.quality.min_dihedral, tets.quality.max_dihedral],
        spring_error: report.error.mean,
        assumed_supports: report.assumed_supports,
    };
    Ok((body, summary))
}

/// The nodes nearest to where ligaments hold the organ.
fn supports(shape: &Shape, tets: &TetMesh) -> Supports {
    let nodes = PointIndex::new(tets.nodes());
    let held: Vec<usize> =
        shape.supports.iter().filter_map(|point| Some(nodes.nearest(point)?.index)).collect();
    if held.is_empty() { Supports::Assumed } else { Supports::Nodes(held) }
}
