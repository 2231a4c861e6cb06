//! The stages of a scene, in order.

mod anatomy;
mod bake;
mod inside;
mod look;
mod mechanics;
mod regions;
mod structure;
mod vasculature;
mod weave;

use viscera_core::{Progress, Seed, colour};
use viscera_mesh::Topology;
use viscera_parameterization::{Atlas, UnwrapOptions, Viewpoint, unwrap};

use crate::case::{Budget, OrganCase};
use anatomy::Anatomy;
use look::{Looks, Photograph};
use mechanics::Mechanics;

use crate::{
    Case, GenerateError, Organ, OrganError, OrganReport, PathologyReport, Scene, UnwrapSummary,
    viewpoint,
};
use regions::Regions;
use vasculature::Vasculature;

/// The share of the work that is left for the preview.
const PREVIEW_SHARE: f64 = 0.15;
/// A cavity is seen from close by, and so gets this many times more texels a millimetre.
const CAVITY_IMPORTANCE: f64 = 3.0;
/// The share of a map that is used at least: more texels are worth a few more seams, which are blended.
const COVERAGE: f64 = 0.6;
/// Texels between charts: room for filtering, and for the differences that give the normal map.
const PADDING: usize = 8;

/// How a scene is generated.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct GenerateOptions {
    /// Whether to render the preview, as is the default.
    pub preview: bool,
    /// Reports and cancellation.
    pub progress: Progress,
}

impl Default for GenerateOptions {
    fn default() -> Self {
        Self { preview: true, progress: Progress::default() }
    }
}

/// What every stage is told about the organ that it works on.
#[derive(Debug)]
struct Job<'a> {
    case: &'a Case,
    organ: &'a OrganCase,
    /// The organ before its ranges and lists were drawn from.
    asked: &'a OrganCase,
    /// The organs that are finished.
    earlier: &'a [Organ],
    seed: Seed,
    budget: Budget,
    progress: Progress,
}

/// Makes the scene that `case` describes. It reads the case's files and writes none.
///
/// # Errors
/// If the case contradicts itself, names a file that cannot be used, or asks for what cannot be,
/// such as a tumour that does not fit.
pub fn generate(case: &Case, options: &GenerateOptions) -> Result<Scene, GenerateError> {
    let (asked, case) = (case, case.resolved()?);
    let share = |done: usize| (1.0 - PREVIEW_SHARE) * done as f64 / case.organs.len() as f64;
    let (mut organs, mut warnings) = (Vec::new(), Vec::new());
    for (i, organ) in case.organs.iter().enumerate() {
        let job = Job {
            case: &case,
            organ,
            asked: &asked.organs[i],
            earlier: &organs,
            seed: case.seed_of(organ),
            budget: case.quality.budget().for_organ(organ),
            progress: options.progress.part(share(i)..share(i + 1)),
        };
        let mut remarks = Vec::new();
        let made = make_organ(&job, &mut remarks);
        options.progress.check()?;
        let name = &organ.name;
        warnings.extend(remarks.iter().map(|remark| format!("organ {name:?}: {remark}")));
        let failure = |cause| GenerateError::Organ {
            name: name.clone(),
            cause: Box::new(cause),
            warnings: remarks,
        };
        organs.push(made.map_err(failure)?);
    }
    let (camera, inputs) = (viewpoint::camera(&organs, &case)?, case.fingerprints());
    let mut scene = Scene { case, inputs, organs, camera, warnings, preview: None };
    if options.preview {
        let mut picture = scene.preview_options();
        picture.render.progress = options.progress.part(1.0 - PREVIEW_SHARE..1.0);
        let preview = scene.picture(&picture);
        options.progress.check()?;
        scene.preview = Some(preview?);
    }
    Ok(scene)
}

fn make_organ(job: &Job<'_>, warnings: &mut Vec<String>) -> Result<Organ, OrganError> {
    let photograph = Photograph::read(job)?;
    let anatomy = Anatomy::new(job, warnings)?;
    let regions = Regions::new(&anatomy, job)?;
    let materials = mechanics::materials(&regions, job)?;

    // The two sides of each join take about as long as each other, which keeps two cores busy.
    let outside = || -> Result<_, OrganError> {
        let atlas = unwrap_organ(&anatomy, job)?;
        Ok((Looks::new(&anatomy, &regions, &atlas, photograph.as_ref(), job)?, atlas))
    };
    let within = || {
        let mechanics = || mechanics::body(&anatomy, &regions, &materials, job);
        let grown = || (Vasculature::grow(&anatomy, job), inside::solid(&anatomy, &regions, job));
        rayon::join(mechanics, grown)
    };
    let (outside, (mechanics, (vessels, solid))) = rayon::join(outside, within);
    let ((looks, atlas), vessels, mut solid) = (outside?, vessels?, solid?);
    let Mechanics { mut body, summary, warnings: remarks } = mechanics?;
    warnings.extend(remarks.into_iter().chain(solid.warnings));

    let bake = || bake::maps(&anatomy, &atlas, &looks, &vessels.surface, job);
    let finish_inside = || -> Result<_, OrganError> {
        vessels.stain(&mut solid.colours);
        body.iter_mut().try_for_each(|body| body.bind_skin(atlas.mesh().mesh().vertices()))?;
        weave::strata(&regions, &atlas, job)
    };
    let (maps, strata) = rayon::join(bake, finish_inside);
    let (maps, strata) = (maps?, strata?);

    let mesh = &anatomy.mesh;
    let report = OrganReport {
        name: job.organ.name.clone(),
        area_mm2: mesh.area(),
        volume_mm3: (!job.organ.is_backdrop() && Topology::new(mesh).is_closed())
            .then(|| mesh.volume()),
        measurements_mm: anatomy.measurements.clone(),
        landmarks: anatomy.landmarks.clone(),
        centre_line: anatomy.centre_line.clone(),
        regions: regions.list.clone(),
        lining: regions.lining,
        pathologies: anatomy.tumours.iter().map(PathologyReport::of).collect(),
        unwrap: UnwrapSummary::of(atlas.report()),
        body: summary,
    };
    let surface_regions =
        atlas.source_vertices().iter().map(|&vertex| regions.at_vertex(vertex)).collect();
    Ok(Organ {
        report,
        surface: atlas.into_mesh(),
        surface_regions,
        maps,
        vessels: vessels.into_all(),
        solid: solid.colours,
        strata: strata.iter().map(|map| map.map(|&texel| colour::to_bytes(texel))).collect(),
        medial_model: anatomy.coordinates.as_ref().and_then(|it| it.model()).cloned(),
        body,
    })
}

fn unwrap_organ(anatomy: &Anatomy, job: &Job<'_>) -> Result<Atlas, OrganError> {
    let mut options = UnwrapOptions::default();
    options.resolution = job.budget.map;
    options.flattening = job.budget.flattening;
    options.padding = PADDING;
    options.min_coverage = COVERAGE;
    options.progress = job.progress.part(0.15..0.45);
    if anatomy.is_hollow() {
        let lined =
            || (0..anatomy.mesh.triangles().len()).map(|triangle| anatomy.is_lined(triangle));
        options.regions = Some(lined().map(usize::from).collect());
        options.importance =
            Some(lined().map(|is_lined| if is_lined { CAVITY_IMPORTANCE } else { 1.0 }).collect());
        options.viewpoint = Viewpoint::Inside;
    }
    if job.organ.is_backdrop() {
        options.viewpoint = Viewpoint::Inside;
    }
    Ok(unwrap(&anatomy.mesh, &options)?)
}
