//! Putting an organ in its place among the others.

use nalgebra::{Point3, Rotation3, Vector3};
use viscera_geometry::anatomy::{BuiltIn, PressOptions, press};

use super::{OrganAnatomy, OrganKind, Shape};
use crate::OrganError;
use crate::generate::{Job, Kept, Log, Stage};

/// The `shape` of a source with its parts, scaled and rotated about the origin of their frame.
pub(super) fn scale_and_rotate(
    job: &Job<'_>,
    shape: Kept<Shape>,
) -> Result<Kept<Shape>, OrganError> {
    let (scale, degrees) = (job.organ.scale, job.organ.rotation);
    if scale.is_none() && degrees.is_none() {
        return Ok(shape);
    }
    let [x, y, z] = degrees.unwrap_or_default().map(f64::to_radians);
    let inputs = (&shape, scale.unwrap_or(1.0), Rotation3::from_euler_angles(x, y, z));
    job.run(Stage::Placement, inputs, |(shape, scale, rotation), _| {
        let motion = |point: &Point3<f64>| rotation * point * scale;
        let mut shape = Shape { mesh: shape.mesh.map_vertices(motion)?, ..Shape::clone(shape) };
        shape.carry(motion)?;
        Ok(shape)
    })
}

/// The shapes that the organ lies beside, once all of them are among the `settled`. The organs of one
/// abdomen fit each other already.
pub(super) fn neighbours<'a>(
    job: &Job<'_>,
    settled: &'a [Option<OrganAnatomy>],
) -> Option<Vec<&'a Kept<Shape>>> {
    let places = job
        .organ
        .beside
        .iter()
        .filter_map(|name| job.case.organs.iter().position(|it| it.name == *name));
    let is_foreign =
        |&place: &usize| job.viscus.and(job.case.viscus_of(&job.case.organs[place])).is_none();
    places.filter(is_foreign).map(|place| Some(&settled[place].as_ref()?.shape)).collect()
}

/// Moves the organ to its anchor and by its offset, and presses it out of its `neighbours`.
pub(super) fn place(
    job: &Job<'_>,
    shape: &Kept<Shape>,
    neighbours: &[&Kept<Shape>],
) -> Result<Kept<Shape>, OrganError> {
    let to_anchor =
        job.organ.built_in().filter(|_| job.viscus.is_none()).and_then(BuiltIn::anchor).and_then(
            |anchor| {
                Some(neighbours.first()?.landmarks.get(anchor)? - shape.landmarks.get(anchor)?)
            },
        );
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
