//! How an organ looks: on its surface, and where it is cut.

mod atlas;
mod bake;
mod complexion;
mod cut_vessels;
mod look;
mod mucosa;
mod section;
mod signs;
mod solid;
mod subserosa;
mod synthesis;
mod tiles;

use std::sync::Arc;

use viscera_core::internal::parallel::join;
use viscera_core::{Image, Rgb, Seed, SurfaceMaps, Volume};
use viscera_geometry::vessels::Vessels;
use viscera_parameterization::Atlas;

use crate::OrganError;
use crate::anatomy::vessels::DeepVessels;
use crate::anatomy::{OrganAnatomy, Regions, Shape};
use crate::case::{Budget, Medium, bared_levels};
use crate::generate::{Job, Kept, Stage};

use look::Look;
pub(crate) use look::looks;
pub(crate) use section::{Section, SectionFile};

/// What is seen of an organ from outside and from its cavity.
#[derive(Debug)]
pub(crate) struct Exterior {
    pub(crate) atlas: Kept<Atlas>,
    pub(crate) maps: Kept<SurfaceMaps>,
    /// The colours under each layer.
    pub(crate) strata: Kept<Vec<Image<[u8; 3]>>>,
}

/// What a cut through an organ shows.
#[derive(Debug)]
pub(crate) struct Interior {
    pub(crate) solid: Volume<Rgb>,
    pub(crate) section: Arc<Section>,
}

/// All that the stages of this module know of an organ.
#[derive(Debug, Clone, Copy)]
struct Subject<'a> {
    shape: &'a Kept<Shape>,
    regions: &'a Kept<Regions>,
    /// One for each region.
    looks: &'a [Look<'a>],
    /// How far synthesized textures grow with the thickness, if they do.
    scale: Option<f64>,
    /// Whether it lies in a fluid, or has one in its cavity.
    is_immersed: bool,
    budget: Budget,
    seed: Seed,
}

impl<'a> Subject<'a> {
    fn new(job: &Job<'_>, anatomy: &'a OrganAnatomy, looks: &'a [Look<'a>]) -> Self {
        let OrganAnatomy { shape, regions, .. } = anatomy;
        Self {
            shape,
            regions,
            looks,
            budget: atlas::budget(job.budget, shape),
            seed: job.seed,
            is_immersed: job.case.medium_of(job.organ) == Medium::Saline,
            scale: job.organ.texture_scale(),
        }
    }
}

/// Unwraps the organ, and bakes its tissues and the `vessels` of its surface into maps.
pub(crate) fn surface(
    job: &Job<'_>,
    anatomy: &OrganAnatomy,
    looks: &[Look<'_>],
    vessels: &Kept<Vessels>,
) -> Result<Exterior, OrganError> {
    let subject = Subject::new(job, anatomy, looks);
    let atlas = job.run(Stage::Atlas, (subject.shape, subject.budget), atlas::unwrap)?;
    let (maps, strata) = join(
        || job.run(Stage::Maps, (subject, &atlas, vessels), bake::maps),
        || {
            job.run(
                Stage::Strata,
                (subject, &atlas, bared_levels(&job.organ.layers)),
                synthesis::strata,
            )
        },
    );
    Ok(Exterior { maps: maps?, strata: strata?, atlas })
}

/// Fills the organ with its tissues and its deep `vessels`.
pub(crate) fn inside(
    job: &Job<'_>,
    anatomy: &OrganAnatomy,
    looks: &[Look<'_>],
    vessels: &Kept<DeepVessels>,
) -> Result<Interior, OrganError> {
    let subject = Subject::new(job, anatomy, looks);
    let (solid, section) = job.run(Stage::Solid, (subject, vessels), solid::fill)?.into_owned();
    Ok(Interior { solid, section })
}

impl Interior {
    /// That of a backdrop: no vessel, and one colour.
    pub(crate) fn plain(anatomy: &OrganAnatomy, looks: &[Look<'_>]) -> Result<Self, OrganError> {
        let solid = solid::plain(&anatomy.shape.mesh, &looks[0])?;
        Ok(Self { solid, section: Arc::default() })
    }
}
