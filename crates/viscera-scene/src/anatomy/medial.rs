//! The medial model of an organ: the one that its case names, or a fitted one.

use nalgebra::Point3;
use viscera_core::internal::centroid;
use viscera_geometry::medial::{
    self, Coordinates, FitError, FitOptions, HarmonicOptions, MedialModel,
};
use viscera_mesh::TriMesh;

use super::coordinates::System;
use super::read_medial_model;
use crate::OrganError;
use crate::case::Start;
use crate::generate::{Input, Job, Log};

/// A named model fits if the organ's surface lies, on average, within this much of a tau of 1.
const MISFIT: f32 = 0.2;
/// Two ends are alike if their shares of the bulk differ by less than this: 60 to 40.
const ALIKE: f64 = 0.2;
/// An organ has a second head if this share of the length of its meridians doubles back, away from
/// the eighth at each end where they turn toward the poles.
const SECOND_HEAD: f64 = 0.004;

const ENDS_ALIKE: &str = "its two ends are alike; say where the first `end` lies, as in medial = { start = \"inferior\" }";

/// What a case asks of an organ's coordinates.
#[derive(Debug, Default)]
pub(super) struct Request<'a> {
    model: Option<Input<'a>>,
    start: Option<Start>,
    /// Whether its ends are to be of different tissues, so that it matters which is which.
    has_unlike_ends: bool,
    /// Whether fibres are to follow each head, at the price of having no v.
    follows_heads: bool,
}

impl<'a> Request<'a> {
    pub(super) fn of(job: &Job<'a>) -> Self {
        let (organ, medial) = (job.organ, job.organ.medial.as_ref());
        let needs_v = organ.cutaway.is_some_and(|it| it.v.is_some() || it.side.is_some());
        Self {
            model: medial.and_then(|it| it.model.as_deref()).map(|path| job.inputs.get(path)),
            start: medial.and_then(|it| it.start),
            has_unlike_ends: match &organ.ends[..] {
                [first, second] => first.tissue_name() != second.tissue_name(),
                ends => !ends.is_empty(),
            },
            follows_heads: organ.fibres.is_some() && !needs_v,
        }
    }

    pub(super) fn names_model(&self) -> bool {
        self.model.is_some()
    }

    /// A point nearer to the end of `mesh` at which u is to start, if the case says.
    fn start(&self, mesh: &TriMesh) -> Option<Point3<f64>> {
        match self.start? {
            Start::Near(point) => Some(point.into()),
            Start::Side(side) => {
                let direction = side.direction()?;
                let height = |point: &&Point3<f64>| point.coords.dot(&direction);
                mesh.vertices().iter().max_by(|a, b| height(a).total_cmp(&height(b))).copied()
            }
        }
    }

    /// The coordinates of `mesh`: medial ones, or harmonic ones if it is neither a slab nor a tube.
    pub(super) fn system(
        &self,
        mesh: &TriMesh,
        is_hollow: bool,
        log: &mut Log,
    ) -> Result<System, OrganError> {
        if let Some(file) = self.model {
            let model = read_medial_model(file.path)?;
            log.warnings.extend(misfit(&model, mesh).filter(|_| !is_hollow));
            return Ok(System::Medial(model));
        }
        let start = self.start(mesh);
        let (cause, root) = match medial::fit(
            mesh,
            &FitOptions::default().start(start).progress(log.progress.clone()),
        ) {
            Ok((model, report)) => match common_end(&model).filter(|_| self.follows_heads) {
                Some(end) => ("it has a second head", start.or(Some(end))),
                None => {
                    // A lining is meant to be left out of the fit.
                    log.warnings.extend(report.warnings().into_iter().filter(|_| !is_hollow));
                    if self.has_unlike_ends && start.is_none() && report.end_contrast < ALIKE {
                        log.warnings.push(ENDS_ALIKE.to_owned());
                    }
                    return Ok(System::Medial(model));
                }
            },
            Err(FitError::NeitherSlabNorTube(_)) => ("it is neither a slab nor a tube", start),
            Err(other) => return Err(other.into()),
        };
        log.warnings.push(format!("{cause}, so its coordinates are harmonic"));
        let options = HarmonicOptions::default().start(root).progress(log.progress.clone());
        Ok(System::Harmonic(medial::harmonic(mesh, &options)?.into()))
    }
}

fn misfit(model: &MedialModel, mesh: &TriMesh) -> Option<String> {
    let samples = mesh.vertices().iter().step_by(mesh.vertices().len().div_ceil(200).max(1));
    let misses: Vec<f32> = samples.map(|point| (model.guide(point).tau - 1.0).abs()).collect();
    let mean = misses.iter().sum::<f32>() / misses.len() as f32;
    (mean.is_nan() || mean > MISFIT).then(|| {
        format!(
            "its medial model misses its surface by {mean:.1} spokes; give one in the scene's frame"
        )
    })
}

/// The end at which two heads join, if the meridians of `model` run out over a second head and back.
fn common_end(model: &MedialModel) -> Option<Point3<f64>> {
    let rings: Vec<Vec<Point3<f64>>> =
        model.rings().iter().map(|ring| ring.iter().map(|it| it.tip).collect()).collect();
    let centres: Vec<Point3<f64>> = rings.iter().map(|ring| centroid(ring)).collect();
    let margin = (rings.len() / 8).max(1);
    let (mut length, mut backward, mut outward) = (0.0, 0.0, 0.0);
    for ring in margin..rings.len().saturating_sub(margin + 1) {
        let axis = (centres[ring + margin] - centres[ring + 1 - margin]).try_normalize(0.0)?;
        for (from, to) in rings[ring].iter().zip(&rings[ring + 1]) {
            let step = to - from;
            length += step.norm();
            if step.dot(&axis) < 0.0 {
                backward += step.norm();
                outward += (to - centres[ring]).cross(&axis).norm()
                    - (from - centres[ring]).cross(&axis).norm();
            }
        }
    }
    // Coming from the common end, a meridian doubles back from the tip of the head in toward the fork.
    let end = if outward < 0.0 { centres.first() } else { centres.last() };
    end.copied().filter(|_| backward > SECOND_HEAD * length)
}
