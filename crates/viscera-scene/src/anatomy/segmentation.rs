//! The organs of one segmentation, which touch and do not overlap.

use std::path::Path;

use viscera_mesh::{SeparateOptions, Separated, separate};

use super::Shape;
use crate::generate::{Job, Jobs, Kept, Log, Stage};
use crate::{GenerateError, OrganError};

/// An organ that has made room for the others of its segmentation.
#[derive(Debug)]
pub(super) struct Parted {
    pub(super) shape: Kept<Shape>,
    /// Whether another lies within it.
    pub(super) holds_organ: bool,
}

/// The `shapes` of all organs, with those of each segmentation moved out of one another.
pub(super) fn part(jobs: &Jobs<'_>, shapes: &[Kept<Shape>]) -> Result<Vec<Parted>, GenerateError> {
    // The first organ of each segmentation does the work for all.
    let results = jobs.each(|job| {
        let members = members(job, shapes);
        let own: Vec<_> = members.iter().map(|&member| &shapes[member]).collect();
        let is_first = members.len() > 1 && members[0] == job.index;
        is_first.then(|| job.run(Stage::Neighbours, own, separated)).transpose()
    })?;
    jobs.each(|job| {
        let (members, shape) = (members(job, shapes), &shapes[job.index]);
        let (Some(result), Ok(place)) = (&results[members[0]], members.binary_search(&job.index))
        else {
            return Ok(Parted { shape: shape.clone(), holds_organ: false });
        };
        let name = |place: usize| job.case.organs[members[place]].name.as_str();
        job.warn(Stage::Neighbours, warnings(result, place, name));
        let shape =
            job.run(Stage::Neighbours, (shape, result, place), |(shape, result, place), _| {
                Ok(Shape { mesh: result.surfaces[place].clone(), ..Shape::clone(shape) })
            })?;
        Ok(Parted { shape, holds_organ: result.enclosed.iter().any(|&[_, outer]| outer == place) })
    })
}

/// The organ of `job`, and all others whose masks lie in the same folder and are placed alike.
fn members(job: &Job<'_>, shapes: &[Kept<Shape>]) -> Vec<usize> {
    let frame = |index: usize| {
        let organ = &job.case.organs[index];
        let folder = organ.source.as_deref().and_then(Path::parent);
        shapes[index].is_from_mask.then_some((folder, organ.scale, organ.rotation, organ.offset))
    };
    let own = frame(job.index);
    (0..shapes.len())
        .filter(|&other| other == job.index || (own.is_some() && frame(other) == own))
        .collect()
}

fn separated(shapes: Vec<&Kept<Shape>>, log: &mut Log) -> Result<Separated, OrganError> {
    let surfaces: Vec<_> = shapes.iter().map(|shape| shape.mesh.clone()).collect();
    let mut options = SeparateOptions::default();
    options.progress = log.progress.clone();
    Ok(separate(&surfaces, &options)?)
}

/// What to say of the organ at `place` in `result`.
fn warnings<'a>(result: &Separated, place: usize, name: impl Fn(usize) -> &'a str) -> Vec<String> {
    let enclosed = result.enclosed.iter().filter(|pair| pair[0] == place).map(|&[_, outer]| {
        format!(
            "it lies within {:?}, but is a body of its own; to make it a region of that organ, give it as an [[organ.part]]",
            name(outer)
        )
    });
    let overlapping = result
        .overlapping
        .iter()
        .filter(|(pair, _)| pair[0] == place && !result.enclosed.contains(pair));
    let overlapping = overlapping.map(|&([_, other], depth)| {
        format!(
            "it overlaps {:?} by {depth:.2} mm, which could not be undone; if it belongs to that organ, give it as an [[organ.part]]",
            name(other)
        )
    });
    enclosed.chain(overlapping).collect()
}
