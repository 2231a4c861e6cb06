//! The portal and the hepatic veins within the liver.
//!
//! Each branch runs halfway to the middle of the tissue that it serves, and there divides it in two.

use nalgebra::{Matrix3, Point3, Vector3};
use viscera_core::internal::centroid;
use viscera_core::internal::parallel::join;
use viscera_mesh::{Bounds, TriMesh};

use super::{CAVAL_RADIUS, Liver, VENA_CAVA};
use crate::anatomy::AnatomyError;
use crate::anatomy::abdomen::plan::ViscusPart;
use crate::anatomy::abdomen::solid::rough;
use crate::anatomy::abdomen::tube::{Section, Tube};
use crate::anatomy::field::unite;
use crate::anatomy::surface::Field;
use crate::vessels::{ARTERIAL_PRESSURE, Node, Vessels, perfused};

/// The tissue is sampled at points this many mm apart, and this deep under the capsule.
const SPACING: f64 = 12.0;
const DEPTH: f64 = 6.0;
/// A branch that serves fewer samples than this ends.
const FEWEST_SERVED: usize = 36;
/// The radius in mm of a vein that served the whole liver. By Murray's law its cube is shared out.
const TRUNK_RADIUS: f64 = 6.2;
const THINNEST: f64 = 1.9;
/// So many places near the best one are tried for a fork.
const CANDIDATES: usize = 16;
const VOXEL: f64 = 2.0;

/// A tree as it grows.
struct Tree<'a> {
    /// All the tissue, and the field of what a branch should keep out of.
    tissue: &'a [Point3<f64>],
    obstacle: &'a Field<'a>,
    branches: Vec<Tube>,
    /// Its root, and then the places along its branches, each with the one before it.
    joints: Vec<(Section, Option<usize>)>,
}

/// The surfaces of both trees within a `liver` that has this `field`, and their centre lines.
pub(super) fn portal_and_hepatic(
    liver: &Liver,
    field: &Field<'_>,
) -> Result<(Vec<(ViscusPart, TriMesh)>, Vessels), AnatomyError> {
    let tissue = samples(liver, field);
    let within_capsule = |point: &Point3<f64>| -field(point);
    let porta = Section::new(liver.hilum() + Vector3::new(-2.0, -13.0, 13.0), TRUNK_RADIUS);
    let mut portal = Tree::new(porta, &tissue, &within_capsule);
    let (right, left): (Vec<_>, Vec<_>) = tissue.iter().partition(|it| it.x > porta.centre.x + 8.0);
    for lobe in [right, left] {
        portal.grow(0, lobe);
    }

    let clear = |point: &Point3<f64>| within_capsule(point).min(portal.field(point));
    let [x, y, _] = VENA_CAVA[1];
    let outlet =
        liver.trunk.place([x + 4.0, y + CAVAL_RADIUS + 4.0, liver.trunk.tendon_height() - 12.0]);
    let mut hepatic = Tree::new(Section::new(outlet, TRUNK_RADIUS), &tissue, &clear);
    // The right, the middle and the left vein each drain a sector.
    let sector = |point: &Point3<f64>| match point - outlet {
        offset if offset.x > 0.9 * offset.y.max(0.0) => 0,
        _ if point.x > liver.falciform_plane() => 1,
        _ => 2,
    };
    for vein in 0..3 {
        let drained = tissue.iter().copied().filter(|point| sector(point) == vein);
        hepatic.grow(0, drained.collect());
    }
    let mut lines = portal.centre_lines();
    lines.append(&hepatic.centre_lines());
    let (portal, hepatic) = join(|| portal.surface(field), || hepatic.surface(field));
    Ok((vec![(ViscusPart::PortalVein, portal?), (ViscusPart::HepaticVein, hepatic?)], lines))
}

/// Points spread evenly through the liver.
fn samples(liver: &Liver, field: &Field<'_>) -> Vec<Point3<f64>> {
    let (bounds, mut rng) = (liver.bounds(), liver.seed.split("veins").rng());
    let cells = bounds.extent().map(|side| (side / SPACING) as usize);
    let in_cell = |i: usize| {
        let cell = Vector3::new(i % cells.x, i / cells.x % cells.y, i / cells.x / cells.y);
        bounds.min + cell.map(|index| (index as f64 + rng.uniform()) * SPACING)
    };
    (0..cells.product()).map(in_cell).filter(|point| field(point) < -DEPTH).collect()
}

impl<'a> Tree<'a> {
    fn new(root: Section, tissue: &'a [Point3<f64>], obstacle: &'a Field<'a>) -> Self {
        Self { tissue, obstacle, branches: Vec::new(), joints: vec![(root, None)] }
    }

    /// Adds a branch from a `joint`, with all that it needs to reach the `served` samples.
    fn grow(&mut self, mut joint: usize, mut served: Vec<Point3<f64>>) {
        if served.is_empty() {
            return;
        }
        let from = self.joints[joint].0;
        let share = served.len() as f64 / self.tissue.len() as f64;
        let radius = (TRUNK_RADIUS * libm::cbrt(share)).max(THINNEST);
        let (middle, is_last) = (centroid(&served), served.len() < FEWEST_SERVED);
        let aim = from.centre.lerp(&middle, if is_last { 1.1 } else { 0.5 });
        let end = self.clear_end(&from.centre, &aim, radius);
        let fork = Section::new(end, if is_last { THINNEST } else { radius });
        let start = Section::new(from.centre, radius.midpoint(from.radius).min(1.2 * radius));
        let branch = Tube::new(vec![start, fork]);
        let steps = (branch.length() / SPACING * 2.0).ceil();
        for step in 1..=steps as usize {
            self.joints.push((branch.at(branch.length() * step as f64 / steps), Some(joint)));
            joint = self.joints.len() - 1;
        }
        self.branches.push(branch);
        if !is_last {
            let across = widest_direction(&served, &middle);
            served.sort_by(|a, b| a.coords.dot(&across).total_cmp(&b.coords.dot(&across)));
            let half = served.split_off(served.len() / 2);
            self.grow(joint, served);
            self.grow(joint, half);
        }
    }

    /// The sample near `aim` to which a branch of this `radius` has the clearest way `from` its start.
    fn clear_end(&self, from: &Point3<f64>, aim: &Point3<f64>, radius: f64) -> Point3<f64> {
        let mut near: Vec<_> = self.tissue.iter().map(|it| ((it - aim).norm(), *it)).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let cost = |&(detour, end): &(f64, Point3<f64>)| {
            let way = (1..=6).map(|step| (self.obstacle)(&from.lerp(&end, f64::from(step) / 6.0)));
            let lack = way.map(|room| (radius + 1.0 - room).max(0.0)).fold(0.0, f64::max);
            (detour + 6.0 * lack, end)
        };
        let best = near.iter().take(CANDIDATES).map(cost).min_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(*aim, |it| it.1)
    }

    fn field(&self, point: &Point3<f64>) -> f64 {
        const FILLET: f64 = 3.0;
        let join = |field: f64, branch: &Tube| {
            unite(field, branch.distance_within(point, field + FILLET), FILLET)
        };
        self.branches.iter().fold(5.0 * VOXEL, join)
    }

    /// As [`trace`](crate::vessels::trace) would find them in its surface.
    fn centre_lines(&self) -> Vessels {
        let (sections, parents): (Vec<Section>, Vec<_>) = self.joints.iter().copied().unzip();
        let node = |&Section { centre, radius }: &Section| Node {
            position: centre,
            surface: centre + Vector3::y() * radius,
            depth: radius,
        };
        let radii = Vec::from_iter(sections.iter().map(|it| it.radius));
        perfused(sections.iter().map(node).collect(), &parents, &radii, ARTERIAL_PRESSURE)
    }

    /// Its surface, which keeps under the capsule of the `liver`.
    fn surface(&self, liver: &Field<'_>) -> Result<TriMesh, AnatomyError> {
        let bounds = self.branches.iter().fold(Bounds::EMPTY, |all, it| all.union(&it.bounds()));
        let field = |point: &Point3<f64>| match self.field(point) {
            own if own > VOXEL => own,
            own => own.max(liver(point) + 2.0),
        };
        rough(&field, &bounds, VOXEL)
    }
}

/// The direction in which `points` spread most about their `middle`, by power iteration.
fn widest_direction(points: &[Point3<f64>], middle: &Point3<f64>) -> Vector3<f64> {
    let scatter: Matrix3<f64> =
        points.iter().map(|it| (it - middle) * (it - middle).transpose()).sum();
    (0..12).fold(Vector3::new(0.6, 0.5, 0.4), |direction, _| (scatter * direction).normalize())
}
