//! An organ drawn from a shape model.

use std::path::Path;

use viscera_geometry::anatomy::{AnatomyOptions, BuiltIn, Phase};
use viscera_geometry::internal::smoothstep;
use viscera_geometry::shape::{Organ, SampleOptions, ShapeModel, sample};
use viscera_io::read_text;

use super::{OrganKind, Shape};
use crate::OrganError;
use crate::case::Patient;
use crate::generate::{Input, Job, Kept, Log, Stage};

/// The endocervix gives way to the endometrium within this many millimetres of the internal os.
const ISTHMUS: f64 = 2.5;

/// This patient's organ, as its model has it.
pub(super) fn shape(job: &Job<'_>) -> Result<Kept<Shape>, OrganError> {
    let file = job.inputs.get(job.organ.model.as_deref().unwrap_or(Path::new("")));
    let anatomy = job.organ.anatomy_options(job.seed.split("cavity"));
    let model = job.run(Stage::Model, (job.organ.built_in(), &anatomy, file), build)?;

    let mut options = SampleOptions::default();
    options.seed = job.seed.split("shape");
    let measurements = job.organ.measurements.iter();
    options.measurements =
        measurements.map(|(name, amount)| (name.clone(), amount.value())).collect();
    let Patient { age, parity, height, bmi } = job.case.patient;
    for (name, amount) in [("age", age), ("parity", parity), ("height", height), ("bmi", bmi)] {
        if let Some(amount) = amount.filter(|_| model.covariates().contains_key(name)) {
            options.covariates.insert(name.to_owned(), amount.value());
        }
    }
    // Where the case gives measurements, it is they that decide the size.
    if job.organ.is_built_in_uterus() && options.measurements.is_empty() {
        options.covariates.insert("oestrogen".to_owned(), oestrogen(anatomy.phase));
    }
    let request = (&model, &options, OrganKind::of(job.organ), job.organ.is_built_in_uterus());
    job.run(Stage::Shape, request, draw)
}

/// How far hormones have built up a uterus in this `phase`, in standard deviations.
fn oestrogen(phase: Phase) -> f64 {
    match phase {
        Phase::Atrophic => -2.0,
        Phase::Menstrual => -0.3,
        Phase::Secretory => 0.8,
        _ => 0.2,
    }
}

fn build(
    (built_in, options, file): (Option<BuiltIn>, &AnatomyOptions, Input<'_>),
    _: &mut Log,
) -> Result<ShapeModel, OrganError> {
    if let Some(built_in) = built_in {
        return Ok(built_in.model(options)?);
    }
    let path = file.path.to_owned();
    if !path.exists() {
        return Err(OrganError::UnknownModel { path });
    }
    ShapeModel::from_json(&read_text(&path)?).map_err(|cause| OrganError::ModelFile { path, cause })
}

fn draw(
    (model, options, kind, is_uterus): (&Kept<ShapeModel>, &SampleOptions, OrganKind, bool),
    log: &mut Log,
) -> Result<Shape, OrganError> {
    let organ = sample(model, options)?;
    if organ.self_intersects {
        log.warnings.push("the model's surface cuts through itself".to_owned());
    }
    let points = |vertices: &[usize]| vertices.iter().map(|&v| organ.mesh.vertices()[v]).collect();
    let kind = kind.with_cavity(organ.lining.iter().any(|&weight| weight > 0.5));
    Ok(Shape {
        kind,
        canal: if is_uterus { canal(&organ) } else { Vec::new() },
        supports: points(&organ.supports),
        sites: organ.sites.iter().map(|(name, site)| (name.clone(), points(site))).collect(),
        lining: if kind == OrganKind::Hollow { organ.lining } else { Vec::new() },
        measurements: organ.measurements,
        landmarks: organ.landmarks,
        centre_line: organ.centre_line,
        mesh: organ.mesh,
        ..Shape::default()
    })
}

/// Per vertex of the built-in `uterus`, the share of its lining that lies short of the internal os.
fn canal(uterus: &Organ) -> Vec<f64> {
    let (os, line) = (uterus.landmarks["internal_os"], &uterus.centre_line);
    let distance = |i: usize| (line[i] - os).norm();
    let nearest = (1..line.len() - 1).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
    let inward = nearest.map(|i| (line[i + 1] - line[i - 1]).normalize()).unwrap_or_default();
    let beyond = uterus.mesh.vertices().iter().map(|vertex| (vertex - os).dot(&inward));
    let weights = beyond.zip(&uterus.lining);
    weights.map(|(beyond, lining)| lining * smoothstep(ISTHMUS, -ISTHMUS, beyond)).collect()
}
