//! Putting an organ in its place among the others.

use nalgebra::Vector3;
use viscera_geometry::anatomy::{BuiltIn, PressOptions, press};

use super::{OrganAnatomy, OrganKind, Shape};
use crate::OrganError;
use crate::generate::{Job, Kept, Log, Stage};

/// The shapes that the organ lies beside, once all of them are among the `settled`.
pub(super) fn neighbours<'a>(
    job: &Job<'_>,
    settled: &'a [Option<OrganAnatomy>],
) -> Option<Vec<&'a Kept<Shape>>> {
    let places = job
        .organ
        .beside
        .iter()
        .filter_map(|name| job.case.organs.iter().position(|it| it.name == *name));
    places.map(|place| Some(&settled[place].as_ref()?.shape)).collect()
}

/// Moves the organ to its anchor and by its offset, and presses it out of its `neighbours`.
pub(super) fn place(
    job: &Job<'_>,
    shape: &Kept<Shape>,
    neighbours: &[&Kept<Shape>],
) -> Result<Kept<Shape>, OrganError> {
    let to_anchor = job.organ.built_in().and_then(BuiltIn::anchor).and_then(|anchor| {
        Some(neighbours.first()?.landmarks.get(anchor)? - shape.landmarks.get(anchor)?)
    });
    let shift = to_anchor.unwrap_or_default() + Vector3::from(job.organ.offset.unwrap_or_default());
    let obstacles = match shape.kind {
        OrganKind::Solid | OrganKind::Hollow => neighbours,
        OrganKind::Backdrop => &[],
    };
    job.run(Stage::Placement, (shape, shift, obstacles), shift_and_press)
}

fn shift_and_press(
    (shape, shift, obstacles): (&Kept<Shape>, Vector3<f64>, &[&Kept<Shape>]),
    _: &mut Log,
) -> Result<Shape, OrganError> {
    let mut shape = Shape::clone(shape);
    shape.mesh = shape.mesh.map_vertices(|point| point + shift)?;
    shape.carry(|point| point + shift)?;
    if !obstacles.is_empty() {
        let solids: Vec<_> = obstacles.iter().map(|obstacle| &obstacle.mesh).collect();
        let pressed = press(&shape.mesh, &solids, &PressOptions::default())?;
        shape.carry(|point| pressed.carry(point))?;
        shape.mesh = pressed.mesh;
    }
    Ok(shape)
}
