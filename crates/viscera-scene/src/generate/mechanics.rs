//! An organ's mechanical model.

use viscera_biomechanics::{Body, BodyOptions, Material, Supports, build_body};
use viscera_core::{OutOfRange, PointIndex};
use viscera_mesh::{TetMesh, TetrahedralizeOptions, tetrahedralize_regions};

use super::Job;
use super::anatomy::Anatomy;
use super::regions::Regions;
use crate::case::Amount;
use crate::{BodySummary, OrganError, Region};

/// A body, if there is one, and what there is to say about it.
#[derive(Debug, Default)]
pub(super) struct Mechanics {
    pub(super) body: Option<Body>,
    pub(super) summary: Option<BodySummary>,
    pub(super) warnings: Vec<String>,
}

/// The material of each region. The organ's Poisson ratio holds throughout.
pub(super) fn materials(regions: &Regions<'_>, job: &Job<'_>) -> Result<Vec<Material>, OrganError> {
    let material = |(number, region): (usize, &Region)| {
        let usual = Material::of_tissue(region.tissue.name())?;
        let young = regions.fabric(number).young.map_or(usual.young(), Amount::value);
        let poisson = job.organ.poisson.map_or(usual.poisson(), Amount::value);
        usual.with_young(young)?.with_poisson(poisson)
    };
    Ok(regions.list.iter().enumerate().map(material).collect::<Result<_, _>>()?)
}

/// The calibrated body, without its skin, unless the case asks for none.
pub(super) fn body(
    anatomy: &Anatomy,
    regions: &Regions<'_>,
    materials: &[Material],
    job: &Job<'_>,
) -> Result<Mechanics, OrganError> {
    let count = OutOfRange::check(
        "tets",
        job.organ.tets.map_or(job.budget.tets as f64, Amount::value),
        0.0..,
    )?;
    if count == 0.0 || job.organ.is_backdrop() {
        return Ok(Mechanics::default());
    }
    let mut meshing = TetrahedralizeOptions::default();
    meshing.tets = count as usize;
    meshing.seed = job.seed.split("tets");
    meshing.progress = job.progress.part(0.15..0.5);
    let (tets, filling) = tetrahedralize_regions(
        &anatomy.mesh,
        |point| regions.of(&regions.content(point)),
        &meshing,
    )?;

    let mut options = BodyOptions::default();
    options.supports = supports(anatomy, &tets);
    options.method = job.organ.springs;
    options.seed = job.seed.split("springs");
    options.progress = job.progress.part(0.5..0.7);
    let (body, report) = build_body(&tets, materials, &options)?;

    let summary = BodySummary {
        tets: body.tets().len(),
        dihedral_angles: [filling.quality.min_dihedral, filling.quality.max_dihedral],
        spring_error: report.error.mean,
        assumed_supports: report.assumed_supports,
    };
    Ok(Mechanics { body: Some(body), summary: Some(summary), warnings: filling.warnings() })
}

/// The nodes nearest to where ligaments hold the organ.
fn supports(anatomy: &Anatomy, tets: &TetMesh) -> Supports {
    let nodes = PointIndex::new(tets.nodes());
    let held: Vec<usize> =
        anatomy.supports.iter().filter_map(|point| Some(nodes.nearest(point)?.index)).collect();
    if held.is_empty() { Supports::Assumed } else { Supports::Nodes(held) }
}
