//! An organ's mechanical model.

use viscera_biomechanics::{Body, BodyOptions, Material, Method, Supports, build_body};
use viscera_core::{OutOfRange, PointIndex, Seed};
use viscera_mesh::{TetMesh, TetQuality, TetrahedralizeOptions, tetrahedralize_regions};
use viscera_tissue::internal::Elasticity;

use crate::anatomy::{OrganAnatomy, Regions, Shape};
use crate::case::Amount;
use crate::generate::{Job, Kept, Log, Stage};
use crate::tissue::TissueRecord;
use crate::{BodySummary, OrganError};

/// An organ's tetrahedra, each with its region.
#[derive(Debug)]
struct Tetrahedra {
    mesh: TetMesh,
    quality: TetQuality,
}

/// The material of each region.
pub(crate) fn materials(anatomy: &OrganAnatomy) -> Result<Vec<Material>, OrganError> {
    let material = |tissue: &TissueRecord| {
        let Elasticity { young, poisson, density, .. } = tissue.elasticity;
        Material::new(young, poisson)?.with_density(density)
    };
    Ok(anatomy.tissues.iter().map(material).collect::<Result<_, _>>()?)
}

/// The calibrated body, without its skin, unless the case asks for none.
pub(crate) fn body(
    job: &Job<'_>,
    anatomy: &OrganAnatomy,
    materials: &[Material],
) -> Result<Option<Kept<(Body, BodySummary)>>, OrganError> {
    let count = job.organ.tets.map_or(job.budget.tets as f64, Amount::value);
    if OutOfRange::check("tets", count, 0.0..)? == 0.0 {
        return Ok(None);
    }
    let (shape, seed) = (&anatomy.shape, job.seed);
    let meshing = (shape, &anatomy.regions, count as usize, seed.split("tets"));
    let tets = job.run(Stage::Tetrahedra, meshing, fill)?;
    let calibration = (shape, &tets, materials, job.organ.springs, seed.split("springs"));
    job.run(Stage::Springs, calibration, calibrate).map(Some)
}

fn fill(
    (shape, regions, count, seed): (&Kept<Shape>, &Kept<Regions>, usize, Seed),
    log: &mut Log,
) -> Result<Tetrahedra, OrganError> {
    let mut options = TetrahedralizeOptions::default();
    options.tets = count;
    options.seed = seed;
    options.progress = log.progress.clone();
    let (mesh, report) = tetrahedralize_regions(&shape.mesh, |point| regions.at(point), &options)?;
    log.warnings.extend(report.warnings());
    Ok(Tetrahedra { mesh, quality: report.quality })
}

fn calibrate(
    (shape, tets, materials, method, seed): (
        &Kept<Shape>,
        &Kept<Tetrahedra>,
        &[Material],
        Method,
        Seed,
    ),
    log: &mut Log,
) -> Result<(Body, BodySummary), OrganError> {
    let mut options = BodyOptions::default();
    options.supports = supports(shape, &tets.mesh);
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
