//! The greater omentum: an apron of fat that hangs from the stomach, and is draped over the colon.

use std::collections::BTreeMap;

use nalgebra::{Point3, Vector2, Vector3};
use viscera_core::GradientNoise;
use viscera_mesh::Bounds;

use super::ViscusShape;
use super::gut::Gut;
use super::height_map::HeightMap;
use super::liver::Liver;
use super::plan::{AbdomenPlan, Viscus};
use super::solid::{Detail, GAP, Obstacles, triangulate};
use super::tube::Tube;
use crate::anatomy::AnatomyError;
use crate::anatomy::field::{carve, mix, ramp};
use crate::anatomy::omentum::cushions;

const DETAIL: Detail = Detail { voxel: 2.7, edges: [2.2, 6.0] };
/// Its thickness in mm in the leanest and in the most obese.
const THICKNESS: [f64; 2] = [8.5, 17.0];
/// The width and the height in mm of its folds, its lobes and their lobules.
const LOBES: [[f64; 2]; 3] = [[46.0, 9.0], [21.0, 7.0], [10.0, 2.8]];

/// The omentum on the `gut`, among the `organs` that have these `shapes`, and within the `wall`.
pub(super) fn shape(
    plan: &AbdomenPlan,
    liver: &Liver,
    gut: &Gut,
    shapes: &BTreeMap<Viscus, ViscusShape>,
    organs: &Obstacles,
    wall: &ViscusShape,
) -> Result<ViscusShape, AnatomyError> {
    let (trunk, seed, fat) = (&liver.trunk, plan.seed.split("omentum"), plan.adiposity());
    let (mut rng, noise) = (seed.rng(), GradientNoise::new(seed));
    let bounds =
        Bounds { min: trunk.place([-150.0, 5.0, -270.0]), max: trunk.place([150.0, 135.0, -10.0]) };
    let corners = [bounds.min.xz(), bounds.max.xz()];

    let bowel =
        Obstacles::new([Viscus::Stomach, Viscus::Duodenum, Viscus::Colon].map(|it| &shapes[&it]));
    let ground = HeightMap::new(corners, 3.0, |place| {
        let top = bowel.hit(&Point3::new(place.x, bounds.max.y, place.y), &-Vector3::y());
        top.map_or(f64::MIN, |top| top.y).max(trunk.floor(place.x, place.y))
    });
    let (underside, cloth) = (ground.draped(3.0), ground.draped(mix(9.0, 15.0, fat)));

    let thickness = mix(THICKNESS[0], THICKNESS[1], fat) * rng.range(0.9..1.15);
    let (size, relief) = (rng.range(0.8..1.3), mix(0.6, 1.0, fat) * rng.range(0.7..1.25));
    let grain = Vector2::new(rng.range(0.75..1.0), rng.range(1.0..1.3)) / size;
    let lobes = HeightMap::new(corners, 1.6, |place| {
        let height = |[width, height]: [f64; 2]| {
            let place = place.coords.component_mul(&grain) / width;
            let bend = |layer: f64| f64::from(noise.at((0.7 * place).push(layer + width)));
            height * cushions(place + 0.6 * Vector2::new(bend(0.5), bend(7.5)), &noise)
        };
        relief * LOBES.map(height).iter().sum::<f64>()
    });
    // On the right it creeps from the colon toward the gallbladder.
    let creep = mix(-4.0, 22.0, fat) + rng.range(-10.0..10.0);
    let hem = trunk.scale.z * (mix(-195.0, -245.0, fat) + rng.range(-12.0..12.0));
    let half_width = trunk.scale.x * mix(98.0, 135.0, fat);
    let outline = HeightMap::new(corners, 4.0, |place| {
        let on_stomach = lower_edge(&gut.stomach, place.x, 0.55) + 8.0 * fat;
        let on_colon = lower_edge(&gut.colon, place.x, 0.0).max(trunk.scale.z * -110.0) + creep;
        let top = mix(on_stomach, on_colon, ramp(-5.0, 45.0, place.x)).min(bounds.max.z - 20.0);
        let sides = carve(place.x.abs() - half_width, place.y - hem, 90.0);
        carve(sides, top - place.y, 30.0)
            + 13.0 * f64::from(noise.fractal((place.coords / 42.0).push(3.3), 2))
    });

    let around = Obstacles::new([wall]);
    let field = |point: &Point3<f64>| {
        let (place, below) = (point.xz(), -underside.clearance(point.xz(), point.y) - 4.0);
        let (rim, above) = (outline.at(place), cloth.clearance(place, point.y) - thickness);
        if rim.max(below).max(above - 10.0) > 10.0 {
            return rim.max(below).max(above - 10.0);
        }
        let lobes = lobes.at(place);
        let front = above - lobes.max(-0.35 * thickness + 0.2 * lobes)
            + 0.35 * thickness * ramp(-25.0, 0.0, rim);
        let apron = carve(carve(front, -below, 4.0), 0.5 * lobes - rim, 9.0);
        around.carved_from(organs.carved_from(apron, point, 3.0 * GAP, 7.0), point, GAP, 7.0)
    };
    let mesh = triangulate(&field, &bounds, DETAIL)?;
    let mut shape = ViscusShape::of(mesh.largest_piece().unwrap_or(mesh));
    let normals = shape.mesh.vertex_normals();
    shape.name_site("front", |vertex, point| {
        normals[vertex].y > 0.6 && outline.at(point.xz()) < -20.0
    });
    for (name, ends, axis) in [
        ("width", ["left_border", "right_border"], 0),
        ("height", ["lower_border", "upper_border"], 2),
    ] {
        shape.mark_best(ends[0], |point| -point[axis]);
        shape.mark_best(ends[1], |point| point[axis]);
        shape.measurements.insert(name.to_owned(), shape.mesh.bounds().extent()[axis]);
    }
    shape
        .measurements
        .insert("thickness".to_owned(), 2.0 * shape.mesh.volume() / shape.mesh.area());
    Ok(shape)
}

/// The level at which a `tube` crosses the sagittal plane `x`, lowered by a `share` of its radius. Where it
/// crosses twice, or not at all, its sections count by how near they are.
fn lower_edge(tube: &Tube, x: f64, share: f64) -> f64 {
    let weighted = tube.sections().iter().map(|section| {
        let weight = (100.0 + (section.centre.x - x).powi(2)).powi(-3);
        Vector2::new(weight * (section.centre.z - share * section.radius), weight)
    });
    let sum: Vector2<f64> = weighted.sum();
    sum.x / sum.y
}
