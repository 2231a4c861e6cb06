//! The cavity of an organ from a source: the one that its `wall` leaves, or the one that it has.

use std::collections::BTreeMap;

use nalgebra::Point3;
use viscera_geometry::anatomy::{Hollow, HollowError, HollowOptions, WallSide, hollow};
use viscera_geometry::internal::find_cavity;
use viscera_mesh::{Topology, TriMesh};
use viscera_texture::procedural::Tissue;

use super::assembly::{Cavities, within_envelope};
use super::{OrganKind, Shape};
use crate::OrganError;
use crate::case::Side;
use crate::generate::{Job, Kept, Log, Stage};

/// The landmark at the start of a centre line that was traced. Coordinates and a scope follow such a line.
const ENTRANCE: &str = "cavity_entrance";
/// A void is a cavity if it has this share of the organ's volume: the first where the case leads one
/// to expect a cavity, and the second elsewhere, since a mask may have its vessels or a tumour cut out.
const EXPECTED_CAVITY: f64 = 0.05;
pub(crate) const OBVIOUS_CAVITY: f64 = 0.25;
/// A wall that is not as asked is reported if it is so on this share of its area.
const NOTABLE_SHARE: f64 = 0.005;

/// The `centre_line` of an organ with these `landmarks`, if it was traced through a source's cavity.
pub(crate) fn traced_line<'a>(
    landmarks: &BTreeMap<String, Point3<f64>>,
    centre_line: &'a [Point3<f64>],
) -> Option<&'a [Point3<f64>]> {
    (landmarks.contains_key(ENTRANCE) && centre_line.len() > 1).then_some(centre_line)
}

/// `shape` with its cavity, if it has one. A void that `holds_organ` is none.
pub(super) fn open(
    job: &Job<'_>,
    shape: &Kept<Shape>,
    holds_organ: bool,
) -> Result<Kept<Shape>, OrganError> {
    let (case, organ) = (job.case, job.organ);
    if let Some(wall) = organ.wall {
        let side = if organ.lumen { WallSide::Outside } else { WallSide::Inside };
        return job.run(Stage::Cavity, (shape, wall.value(), side), with_wall);
    }
    if organ.source.is_none() || holds_organ {
        return Ok(shape.clone());
    }
    let is_expected = case.coverings_of(organ).wall.is_some()
        || case.tissue_of(organ).like == Tissue::Myometrium
        || (case.view.from == Some(Side::Cavity) && case.organs.len() == 1);
    let share = if is_expected { EXPECTED_CAVITY } else { OBVIOUS_CAVITY };
    job.run(Stage::Cavity, (shape, share), |(shape, share), _| {
        Ok(match find_cavity(&shape.mesh, share) {
            Some(cavity) => lined(shape, shape.mesh.clone(), cavity.lining, cavity.centre_line),
            None => Shape::clone(shape),
        })
    })
}

fn with_wall(
    (shape, thickness, side): (&Kept<Shape>, f64, WallSide),
    log: &mut Log,
) -> Result<Shape, OrganError> {
    let mesh = &shape.mesh;
    let has_void =
        || Topology::new(mesh).components().iter().any(|piece| mesh.submesh(piece).volume() < 0.0);
    let has_cavity = find_cavity(mesh, OBVIOUS_CAVITY).is_some();
    log.warnings
        .extend(has_cavity.then(|| "it has a cavity of its own, which `wall` replaces".into()));
    // Hollowing ignores a closed void, but would follow the inner side of a wall with a mouth.
    let filled =
        (has_cavity && !has_void()).then(|| within_envelope(mesh, Cavities::AreFilled, log));
    let filled = filled.transpose()?.flatten();

    let mut options = HollowOptions::default();
    options.side = side;
    options.progress = log.progress.clone();
    match hollow(filled.as_ref().unwrap_or(mesh), thickness, &options) {
        Ok(organ) => {
            log.warnings.extend(shortfalls(&organ, thickness));
            Ok(lined(shape, organ.mesh, organ.lining, organ.centre_line))
        }
        Err(HollowError::NoRoom) => {
            log.warnings.push("it is nowhere wide enough for a cavity, and stays solid".into());
            Ok(Shape::clone(shape))
        }
        Err(error) => Err(error.into()),
    }
}

/// Where the wall of `organ` is not as it was asked for.
fn shortfalls(organ: &Hollow, thickness: f64) -> impl Iterator<Item = String> {
    let percent = |share: f64| (share > NOTABLE_SHARE).then(|| format!("{:.0} %", 100.0 * share));
    let thinned = percent(organ.thinned_share)
        .map(|share| format!("around {share} of the cavity there is no room for a wall of {thickness} mm, and it is thinner"));
    let solid = percent(organ.solid_share).map(|share| {
        format!("under {share} of its surface it is too narrow for a cavity, and is solid")
    });
    let pieces = (organ.cavities > 1).then(|| {
        format!(
            "its cavity is in {} pieces; the centre line runs through the largest",
            organ.cavities
        )
    });
    [thinned, solid, pieces].into_iter().flatten()
}

fn lined(solid: &Shape, mesh: TriMesh, lining: Vec<f64>, centre_line: Vec<Point3<f64>>) -> Shape {
    let mut shape = Shape { kind: OrganKind::Hollow, mesh, lining, centre_line, ..solid.clone() };
    shape.landmarks.insert(ENTRANCE.to_owned(), shape.centre_line[0]);
    shape
}
