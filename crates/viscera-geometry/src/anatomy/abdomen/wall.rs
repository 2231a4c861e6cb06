//! The inflated wall, the diaphragm and the back of the cavity, as one surface that is seen from within.

use nalgebra::{Point3, Vector3};
use viscera_core::GradientNoise;

use super::ViscusShape;
use super::gallbladder::Gallbladder;
use super::liver::Liver;
use super::plan::AbdomenPlan;
use super::solid::{Detail, Obstacles, triangulate};
use super::trunk::NAVEL;
use crate::anatomy::AnatomyError;
use crate::anatomy::field::{bump, mix, ramp, unite};
use crate::anatomy::lathe::heading;

const DETAIL: Detail = Detail { voxel: 5.0, edges: [4.0, 10.0] };
/// The room in mm that it leaves the organs which lie on it, and the width over which it rises to them.
const ROOM: f64 = 1.6;
const FILLET: f64 = 9.0;
/// The distance between ribs, and how far they stand out.
const RIB_SPACING: f64 = 32.0;
const RIB_HEIGHT: f64 = 2.4;
/// The ports in the usual trunk: x and z. The working port lies under the round ligament and to its left.
const PORTS: [(&str, [f64; 2]); 4] = [
    ("umbilical_port", [4.0, NAVEL]),
    ("working_port", [-32.0, -105.0]),
    ("midclavicular_port", [84.0, -112.0]),
    ("lateral_port", [122.0, -150.0]),
];
/// The lens lies this far within the wall.
const INSERTION: f64 = 35.0;

/// The wall around these `organs`.
pub(super) fn shape(
    plan: &AbdomenPlan,
    liver: &Liver,
    gallbladder: &Gallbladder,
    organs: &Obstacles,
) -> Result<ViscusShape, AnatomyError> {
    let (trunk, seed) = (&liver.trunk, plan.seed.split("wall"));
    let noise = GradientNoise::new(seed);
    // The ribs fall toward the front, where they leave the costal arch open.
    let over_ribs = |usual: &Point3<f64>| ramp(-25.0, 15.0, usual.z - 15.0 + 0.85 * usual.x.abs());
    let rib = |usual: &Point3<f64>| 0.5 + 0.5 * heading((usual.z + 0.5 * usual.y) / RIB_SPACING).x;
    let field = |point: &Point3<f64>| {
        let usual = trunk.usual(point);
        let ribs = rib(&usual)
            * over_ribs(&usual)
            * ramp(75.0, 35.0, usual.z)
            * ramp(30.0, 70.0, usual.x.abs());
        let swell = 4.0 * f64::from(noise.at(point / 55.0));
        let own =
            trunk.inflated(point) + swell + RIB_HEIGHT * (1.0 - 0.6 * plan.adiposity()) * ribs;
        if own < -2.0 * FILLET {
            return own;
        }
        let reach = ROOM + FILLET + own.clamp(0.0, FILLET);
        unite(own, organs.distance(point, reach) - ROOM, FILLET)
    };
    let mesh = triangulate(&field, &trunk.bounds(), DETAIL)?;
    let mut shape = ViscusShape::of(mesh.largest_piece().unwrap_or(mesh).flipped());

    let fat = plan.adiposity();
    shape.fat = shape.weights(|point| {
        let usual = trunk.usual(point);
        let behind =
            ramp(22.0, 4.0, point.y - trunk.floor(point.x, point.z)) * ramp(25.0, -15.0, usual.z);
        let midline = bump(0.0, mix(25.0, 70.0, fat), usual.x) * ramp(90.0, 30.0, usual.z);
        let elsewhere = mix(0.08, 0.5, fat) * (1.0 - 0.75 * over_ribs(&usual));
        (0.9 * behind).max(mix(0.5, 0.9, fat) * midline).max(elsewhere)
    });
    shape.fibrous = shape.weights(|point| {
        let usual = trunk.usual(point);
        let tendon = ramp(62.0, 30.0, (usual.xy() - Point3::new(25.0, 40.0, 0.0).xy()).norm())
            * ramp(30.0, 60.0, usual.z);
        let aponeurosis = 0.75 * (1.0 - over_ribs(&usual)) * ramp(135.0, 70.0, usual.x.abs());
        tendon
            .max(aponeurosis)
            .max(0.42 * rib(&usual) * over_ribs(&usual) * ramp(75.0, 35.0, usual.z))
    });
    annotate(&mut shape, liver, gallbladder, plan);
    Ok(shape)
}

fn annotate(shape: &mut ViscusShape, liver: &Liver, gallbladder: &Gallbladder, plan: &AbdomenPlan) {
    let (trunk, inside) = (&liver.trunk, Obstacles::new([&*shape]));
    let mut rng = plan.seed.split("ports").rng();
    for (name, [x, z]) in PORTS {
        let within = trunk.place([x, 85.0, z])
            + Vector3::new(rng.range(-6.0..6.0), 0.0, rng.range(-10.0..10.0));
        shape.mark(name, inside.hit(&within, &Vector3::y()).unwrap_or(within));
    }
    let (navel, target) = (shape.landmarks["umbilical_port"], gallbladder.notch);
    let lens = navel + (target - navel).normalize() * INSERTION;
    shape.landmarks.extend([("port".to_owned(), lens), ("target".to_owned(), target)]);
    shape.landmarks.insert("cystic_notch".to_owned(), gallbladder.notch);
    let sides = [("width", ["left_flank", "right_flank"], 0), ("depth", ["back", "front"], 1)];
    for (name, ends, axis) in sides {
        shape.mark_best(ends[0], |point| -point[axis]);
        shape.mark_best(ends[1], |point| point[axis]);
        shape.measurements.insert(name.to_owned(), shape.mesh.bounds().extent()[axis]);
    }
    shape.name_site("diaphragm", |_, point| trunk.usual(point).z > 50.0);
}
