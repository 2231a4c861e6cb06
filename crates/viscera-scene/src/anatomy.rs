//! The anatomy of the whole patient, which is settled before any organ gets its look or its body.

mod abdomen;
mod assembly;
mod cavity;
pub(crate) mod coordinates;
mod inclusion;
mod kidney;
mod lesions;
mod lining;
mod medial;
mod medial_file;
mod model;
mod outline;
mod parts;
mod placement;
mod regions;
mod segmentation;
mod selection;
mod shape;
mod source;
mod structure;
mod surface;
pub(crate) mod vessels;
pub(crate) mod viscera;
pub(crate) mod voxels;

use viscera_geometry::internal::Abdomen;
use viscera_texture::procedural::Tissue;

use crate::case::check_distance;
use crate::generate::{Job, Jobs, Kept, Stage};
use crate::tissue::TissueRecord;
use crate::{GenerateError, OrganError};

pub(crate) use cavity::{OBVIOUS_CAVITY, traced_line};
pub(crate) use inclusion::Inclusion;
pub(crate) use lining::{Lining, LiningPlan};
pub use medial_file::{MedialFileError, read_medial_model};
pub(crate) use parts::Origin;
pub(crate) use regions::{Content, RegionKind, Regions};
pub(crate) use shape::{OrganKind, Shape};
pub(crate) use structure::{Blend, Structure};
pub(crate) use surface::is_soft_mask;
pub use surface::{Repairs, Surface, SurfaceError, SurfaceOptions, read_surface};
pub(crate) use viscera::ViscusRecord;

/// One organ of a patient whose anatomy is settled.
#[derive(Debug)]
pub(crate) struct OrganAnatomy {
    pub(crate) shape: Kept<Shape>,
    /// The one list of regions that its surface, its inside and its body share.
    pub(crate) regions: Kept<Regions>,
    /// The tissue of each region.
    pub(crate) tissues: Vec<TissueRecord>,
}

/// The anatomy of every organ, in the order of the case.
pub(crate) fn patient(jobs: &Jobs<'_>) -> Result<Vec<OrganAnatomy>, GenerateError> {
    let abdomen = abdomen::draw(jobs)?;
    let healthy = jobs.each(|job| healthy(job, abdomen.as_ref()))?;
    jobs.all().iter().for_each(|job| job.inputs.close());
    let parted = segmentation::part(jobs, &healthy)?;
    let healthy = jobs.each(|job| {
        let own = &parted[job.index];
        cavity::open(job, &own.shape, own.holds_organ)
    })?;

    // An organ is pressed out of those that it lies beside, and so waits for them and their lesions.
    let mut settled: Vec<Option<OrganAnatomy>> = healthy.iter().map(|_| None).collect();
    while settled.iter().any(Option::is_none) {
        let ready = jobs.each(|job| {
            let neighbours = placement::neighbours(job, &settled);
            let neighbours = neighbours.filter(|_| settled[job.index].is_none());
            neighbours.map(|beside| settle(job, &healthy[job.index], &beside)).transpose()
        })?;
        settled = settled.into_iter().zip(ready).map(|(earlier, now)| earlier.or(now)).collect();
    }
    Ok(settled.into_iter().flatten().collect())
}

/// The organ by itself, as its source, its model or the `abdomen` has it.
fn healthy(job: &Job<'_>, abdomen: Option<&Kept<Abdomen>>) -> Result<Kept<Shape>, OrganError> {
    if job.organ.tissue_is_unknown {
        let advice = format!(
            "no tissue is known by its name, so it is {}; give it a `tissue`",
            Tissue::Serosa
        );
        job.warn(Stage::Source, [advice]);
    }
    match (&job.organ.source, abdomen.zip(job.viscus)) {
        (Some(source), _) => {
            let shape = parts::add(job, source, source::shape(job, source)?)?;
            placement::scale_and_rotate(job, shape)
        }
        (None, Some((abdomen, viscus))) => abdomen::shape(job, abdomen, viscus),
        (None, None) => model::shape(job),
    }
}

/// Puts a `healthy` organ in its place among its `neighbours`, grows its lesions and lays out its regions.
fn settle(
    job: &Job<'_>,
    healthy: &Kept<Shape>,
    neighbours: &[&Kept<Shape>],
) -> Result<OrganAnatomy, OrganError> {
    let placed = placement::place(job, healthy, neighbours)?;
    check_distance(&placed.mesh.bounds())?;
    let lesions::Grown { shape, host } = lesions::grow(job, &placed)?;
    let coordinates = coordinates::of(job, &host)?;
    let regions = regions::lay_out(job, &shape, coordinates)?;
    let tissues =
        regions.list.iter().map(|&region| job.case.tissue_in(job.organ, region)).collect();
    Ok(OrganAnatomy { shape, regions, tissues })
}
