//! From a case to a scene.
//!
//! ```text
//! case -> draw -> anatomy of the whole patient -+-> per organ: surface -------------+-> scene -> preview
//!                                               +-> per organ: inside --------------+
//!                                               +-> per organ: body -> attachments -+
//! ```
//!
//! Each box consists of [stages](Stage). A [`Job`] runs them for one organ, and skips those whose
//! results a [`Cache`] holds.

mod cache;
mod error;
mod inputs;
mod job;
mod schedule;
mod sketch;

use viscera_core::Progress;
use viscera_core::internal::parallel::join;
use viscera_core::internal::setters;

use crate::anatomy::{self, OrganAnatomy, OrganKind};
use crate::appearance::{self, Interior};
use crate::imaging::viewpoint;
use crate::mechanics::{self, Neighbour};
use crate::{Case, Organ, OrganReport, Scene};

pub(crate) use cache::Kept;
pub use cache::{Cache, fork_cache};
pub use error::{GenerateError, OrganError};
pub(crate) use inputs::{Input, Inputs, Value};
pub(crate) use job::{Job, Jobs, Log};
use schedule::Schedule;
pub(crate) use schedule::Stage;
pub use sketch::{OrganSketch, OrganSurface, RegionSketch, sketches_and_surfaces};

/// How a scene is generated.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct GenerateOptions {
    /// Whether to render the preview, as is the default.
    pub preview: bool,
    /// Keeps the results of the stages, for a next call that changes little.
    pub cache: Option<Cache>,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(GenerateOptions { preview: bool, cache: Option<Cache>, progress: Progress });

impl Default for GenerateOptions {
    fn default() -> Self {
        Self { preview: true, cache: None, progress: Progress::default() }
    }
}

/// Makes the scene that `case` describes. It reads the case's files and writes none.
///
/// # Errors
/// If the case contradicts itself, names a file that cannot be used, or asks for what cannot be,
/// such as a tumour that does not fit.
pub fn generate(case: &Case, options: &GenerateOptions) -> Result<Scene, GenerateError> {
    generate_from(case, &Inputs::of(case), options)
}

/// As [`generate`], with the files of the case already found.
pub(crate) fn generate_from(
    asked: &Case,
    inputs: &Inputs,
    options: &GenerateOptions,
) -> Result<Scene, GenerateError> {
    let case = asked.resolved()?;
    let schedule = Schedule::new(case.organs.len(), &options.progress);
    let jobs = Jobs::new(asked, &case, inputs, &schedule, options.cache.as_ref());

    let anatomy = anatomy::patient(&jobs)?;
    let neighbours = Neighbour::all(&jobs, &anatomy);
    let carried = mechanics::carried_organs(&jobs, &anatomy);
    let mut organs =
        jobs.each(|job| organ(job, &anatomy[job.index], &neighbours, carried[job.index]))?;
    let attachments = mechanics::attach(&jobs, &anatomy, &mut organs)?;

    let warnings = jobs.finish();
    let camera = viewpoint::camera(&organs, &case)?;
    let inputs = inputs.fingerprints(&case);
    let (exposure, preview) = (None, None);
    let mut scene =
        Scene { case, inputs, organs, attachments, exposure, camera, warnings, preview };
    scene.prepare_laparoscopy(&schedule.exposure())?;
    if options.preview {
        let mut picture = scene.preview_options();
        picture.render.progress = schedule.preview();
        let preview = scene.picture(&picture);
        options.progress.check()?;
        scene.preview = Some(preview?);
    }
    Ok(scene)
}

/// Gives an organ, whose anatomy is settled, its surface, its inside and its body.
fn organ(
    job: &Job<'_>,
    anatomy: &OrganAnatomy,
    neighbours: &[Neighbour],
    is_carried: bool,
) -> Result<Organ, OrganError> {
    let looks = appearance::looks(job, anatomy)?;
    let materials = mechanics::materials(anatomy)?;

    let is_backdrop = anatomy.shape.kind == OrganKind::Backdrop;
    let seen = || {
        let vessels = anatomy::vessels::grow(job, anatomy)?;
        let inside = || match is_backdrop {
            true => Interior::plain(anatomy, &looks),
            false => appearance::inside(job, anatomy, &looks, &vessels.deep),
        };
        let (surface, inside) =
            join(|| appearance::surface(job, anatomy, &looks, &vessels.on_surface), inside);
        Ok::<_, OrganError>((vessels.all(), surface?, inside?))
    };
    let body = || match is_backdrop {
        true => Ok(None),
        false => mechanics::body(job, anatomy, neighbours, &materials, is_carried),
    };
    let (seen, body) = join(seen, body);
    let (vessels, surface, inside) = seen?;
    let (mut body, summary) = body?.map(Kept::into_owned).unzip();
    let mut vessel_anchors = Vec::new();
    if let Some(body) = &mut body {
        mechanics::add_cavity(body, &anatomy.shape, job.organ)?;
        mechanics::bind_skin(body, surface.atlas.mesh().mesh())?;
        vessel_anchors = mechanics::bind_vessels(&vessels, body, surface.atlas.mesh().mesh());
    }
    job.finish();

    Ok(Organ {
        report: OrganReport::new(job, anatomy, surface.atlas.report(), summary),
        kind: anatomy.shape.kind,
        surface_regions: anatomy.regions.at_vertices(surface.atlas.source_vertices()),
        surface: surface.atlas.into_owned().into_mesh(),
        maps: surface.maps.into_owned(),
        strata: surface.strata.into_owned(),
        vessels,
        vessel_anchors,
        solid: inside.solid,
        section: inside.section,
        medial_model: anatomy.regions.coordinates().and_then(|it| it.model()).cloned(),
        body,
        posed: None,
        guides: Default::default(),
    })
}
