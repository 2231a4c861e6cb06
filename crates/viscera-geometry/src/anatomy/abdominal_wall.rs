//! The synthetic abdominal wall and diaphragm, inflated for laparoscopy and seen from within.

use nalgebra::{Point3, Vector2, Vector3};
use viscera_core::{GradientNoise, Seed};

use super::AnatomyError;
use super::field::{bump, mix, ramp};
use super::lathe::{Ends, heading, turn};
use super::liver::CYSTIC_NOTCH;
use super::naming::{annotate, near, select, within};
use super::population::{Member, Traits, model_of};
use crate::shape::ShapeModel;

/// The cavity has room for a large liver, wherever its notch lies.
const CENTRE: Point3<f64> = Point3::new(-10.0, 22.0, -38.0);
const RADII: Vector3<f64> = Vector3::new(186.0, 152.0, 212.0);
/// The lens, a few centimetres in from the navel, and what it looks at.
const PORT: Point3<f64> = Point3::new(32.0, 138.0, -102.0);
const TARGET: Point3<f64> = Point3::new(31.0, 61.0, -33.0);
/// The distance between ribs, and how far they and the diaphragm's bundles stand out.
const RIB_SPACING: f64 = 34.0;
const RIB_HEIGHT: f64 = 4.0;
const BUNDLE_HEIGHT: f64 = 9.0;

pub(super) fn model() -> Result<ShapeModel, AnatomyError> {
    let noise = GradientNoise::new(Seed::new(0).split("diaphragm"));
    let spacing = |along: f64| [mix(28.0, 10.5, ramp(0.3, 0.55, along)); 2];
    let surface = |along, around| surface(along, around, &noise);
    let mesh = turn(Ends::Poles, surface, spacing)?.mesh.flipped();
    let annotations = annotate(
        [
            ("port", within(&mesh, PORT)),
            ("target", within(&mesh, TARGET)),
            ("cystic_notch", within(&mesh, CYSTIC_NOTCH)),
            ("left_flank", near(CENTRE.x - RADII.x, CENTRE.y, CENTRE.z)),
            ("right_flank", near(CENTRE.x + RADII.x, CENTRE.y, CENTRE.z)),
            ("front", near(CENTRE.x, CENTRE.y + RADII.y, CENTRE.z)),
            ("back", near(CENTRE.x, CENTRE.y - RADII.y, CENTRE.z)),
        ],
        [("width", ["left_flank", "right_flank"]), ("depth", ["front", "back"])],
        [("diaphragm", select(&mesh, |_, p| p.z > 100.0))],
    );
    model_of(&mesh, annotations, |traits| member(mesh.vertices(), traits))
}

/// From the pelvis to the central tendon.
fn surface(along: f64, around: Vector2<f64>, noise: &GradientNoise) -> Point3<f64> {
    let polar = heading(along / 2.0);
    let direction = (around * polar.y).push(-polar.x);
    // Between an ellipsoid and a barrel.
    let fullness = 1.0 + 0.5 * (polar.x * polar.y).powi(2);
    let p = direction.component_mul(&RADII) * fullness;

    // The ribs fall towards the front, where they leave the costal arch open.
    let rib = 0.5 + 0.5 * heading((p.z + 0.45 * p.y) / RIB_SPACING).x;
    let over_ribs = bump(0.66, 0.22, along) * ramp(0.15, 0.55, around.x.abs());
    // The diaphragm's bundles run out from its central tendon.
    let bundle = f64::from(noise.at((3.2 * around).push(2.0 * along + 0.3)));
    let relief = RIB_HEIGHT * rib * over_ribs + BUNDLE_HEIGHT * bundle * bump(0.78, 0.22, along);
    CENTRE + p - direction * relief
}

fn member(template: &[Point3<f64>], mut traits: Traits) -> Member {
    let scale = Vector3::from_fn(|_, _| traits.draw(1.0, 0.015));
    let noise = GradientNoise::new(traits.seed);
    let place = |p: &Point3<f64>| {
        let swell = 0.04 * f64::from(noise.at(p.coords / 70.0)) * ramp(-60.0, 20.0, p.z);
        CYSTIC_NOTCH + (p - CYSTIC_NOTCH).component_mul(&scale) * (1.0 + swell)
    };
    Member::of(template.iter().map(place).collect())
}
