//! The organs that a case draws from its abdomen.

use viscera_geometry::internal::{Abdomen, AbdomenError, AbdomenPlan, Viscus, ViscusShape};

use super::parts::{Origin, Part};
use super::viscera::likeness_of;
use super::{OrganKind, Shape};
use crate::generate::{Job, Jobs, Kept, Log, Stage};
use crate::tissue::record;
use crate::{GenerateError, OrganError};

/// A measurement that is off by more than this share is reported.
const NOTABLY_OFF: f64 = 0.04;

/// The abdomen of the case, if it has one. The first of its organs draws it for all.
pub(super) fn draw(jobs: &Jobs<'_>) -> Result<Option<Kept<Abdomen>>, GenerateError> {
    let first = jobs.all().iter().position(|job| job.viscus.is_some());
    let drawn = jobs.each(|job| {
        let plan = job.case.abdomen_plan().filter(|_| first == Some(job.index));
        plan.map(|plan| job.run(Stage::Abdomen, &plan, build)).transpose()
    })?;
    Ok(drawn.into_iter().flatten().next())
}

fn build(plan: &AbdomenPlan, log: &mut Log) -> Result<Abdomen, OrganError> {
    Abdomen::new(plan, &log.progress).map_err(|error| match error {
        AbdomenError::Anatomy(error) => error.into(),
        AbdomenError::Cancelled(cancelled) => cancelled.into(),
    })
}

/// The organ of `job`, which is this `viscus` of the `abdomen`.
pub(super) fn shape(
    job: &Job<'_>,
    abdomen: &Kept<Abdomen>,
    viscus: Viscus,
) -> Result<Kept<Shape>, OrganError> {
    let shape = job.run(Stage::Shape, (abdomen, viscus, OrganKind::of(job.organ)), take)?;
    let misses = job.organ.measurements.iter().filter_map(|(name, asked)| {
        let (asked, found) = (asked.value(), *shape.measurements.get(name)?);
        ((found / asked - 1.0).abs() > NOTABLY_OFF).then(|| {
            format!(
                "this patient has no room for a {name} of {asked:.0} mm, so it is {found:.0} mm"
            )
        })
    });
    job.warn(Stage::Shape, misses);
    Ok(shape)
}

fn take(
    (abdomen, viscus, kind): (&Kept<Abdomen>, Viscus, OrganKind),
    _: &mut Log,
) -> Result<Shape, OrganError> {
    let ViscusShape {
        mesh,
        lining,
        fat,
        fibrous,
        parts,
        veins,
        measurements,
        landmarks,
        sites,
        centre_line,
    } = abdomen.shape(viscus).clone();
    let part = |(part, mesh)| Part {
        origin: Origin::Model(part),
        mesh,
        role: record(likeness_of(part).0).role,
    };
    Ok(Shape {
        kind: kind.with_cavity(!lining.is_empty()),
        viscus: Some(viscus),
        parts: parts.into_iter().map(part).collect(),
        supports: sites.get("bare_area").cloned().unwrap_or_default(),
        mesh,
        lining,
        fat,
        fibrous,
        veins,
        measurements,
        landmarks,
        sites,
        centre_line,
        ..Shape::default()
    })
}
