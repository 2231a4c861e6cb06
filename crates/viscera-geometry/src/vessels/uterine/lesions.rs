//! The arteries of lesions: a feeder into whatever stands out of the wall, and a plexus around a myoma.

use nalgebra::{Point3, Vector3};
use viscera_mesh::shapes;

use super::superficial::trees_if_any;
use super::wall::{Clearance, Wall};
use crate::pathology::{Kind, Tumour};
use crate::vessels::circuit::Tree;
use crate::vessels::{VesselError, VesselKind, VesselOptions};

const THROUGH: Clearance = Clearance { margin: 0.3, avoids_lesions: false };
/// The radius in mm at the end of a feeder, and at the tips of a plexus.
const FEEDER_RADIUS: f64 = 0.15;
const PLEXUS_RADIUS: f64 = 0.08;
/// The spacing of a plexus in mm, over the root of its myoma's diameter in mm.
const PLEXUS_SPACING: f64 = 0.5;
/// The pseudocapsule lies this many mm outside the myoma.
const CAPSULE: f64 = 0.3;
/// Halvings in the search for a myoma's border.
const BISECTIONS: usize = 8;
/// A plexus starts at up to this many places, which is as many arteries as feed it.
const PLEXUS_ROOTS: usize = 5;

pub(super) fn supply(
    tree: &mut Tree<'_>,
    wall: &Wall<'_>,
    tumour: &Tumour,
    options: &VesselOptions,
) -> Result<(), VesselError> {
    let mut line = tumour.feeder();
    if line.is_empty() && tumour.kind == Kind::Myoma {
        return lay_plexus(tree, wall, tumour, options);
    }
    match &mut line[..] {
        // It stops short of the free end.
        [.., centre, end] => *end = centre.lerp(end, 0.6),
        _ => line = vec![tumour.base, tumour.centre],
    }
    let foot = line[0] - (line[1] - line[0]).try_normalize(0.0).unwrap_or_default();
    let sources = tree.sources(|kind| matches!(kind, VesselKind::Arcuate | VesselKind::Radial));
    if let Some(source) = sources.in_sight_of(&foot) {
        let way = wall.way(tree.position(source), [foot].into_iter().chain(line), THROUGH);
        let tip = tree.lay(source, &way, VesselKind::Feeder);
        tree.end_with(tip, FEEDER_RADIUS);
    }
    Ok(())
}

/// Trees over the part of a myoma that lies in the wall, each with a feeder from the nearest artery.
fn lay_plexus(
    tree: &mut Tree<'_>,
    wall: &Wall<'_>,
    myoma: &Tumour,
    options: &VesselOptions,
) -> Result<(), VesselError> {
    let around =
        |way: &Point3<f64>| myoma.centre + way.coords * (radius(myoma, &way.coords) + CAPSULE);
    let Ok(capsule) = shapes::sphere(1.0, 3).map_vertices(around) else { return Ok(()) };
    let is_buried = |point: &Point3<f64>| {
        wall.index.closest_point_within(point, THROUGH.margin).is_none()
            && wall.index.contains(point)
    };
    let density: Vec<f64> = capsule.vertices().iter().map(|it| f64::from(is_buried(it))).collect();
    let buried = capsule.vertices().iter().zip(&density).filter(|it| *it.1 > 0.0);
    let mut roots: Vec<Point3<f64>> = buried.map(|it| *it.0).collect();
    options.seed.split("roots").rng().shuffle(&mut roots);
    roots.truncate(PLEXUS_ROOTS);
    let options = (options.clone().density(density).roots(roots))
        .spacing((PLEXUS_SPACING * myoma.diameter.sqrt()).min(myoma.diameter))
        .tip_radius(PLEXUS_RADIUS);
    let plexus = trees_if_any(&capsule, &options)?;
    tree.graft(&plexus, [VesselKind::Feeder, VesselKind::Plexus], |node| {
        is_buried(&node.surface).then(|| Tree::node_at(&wall.index, node.surface))
    });
    Ok(())
}

/// How far `myoma` reaches from its centre along the unit vector `way`.
fn radius(myoma: &Tumour, way: &Vector3<f64>) -> f64 {
    let (mut inside, mut outside) = (0.0, myoma.diameter);
    for _ in 0..BISECTIONS {
        let middle = f64::midpoint(inside, outside);
        if myoma.contains(&(myoma.centre + way * middle)) {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    outside
}
