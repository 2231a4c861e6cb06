//! The synthetic muscle: a spindle of fascicles between a short tendon above and a long one below.

use std::f64::consts::TAU;

use nalgebra::{Point3, Vector2};
use viscera_core::{GradientNoise, Seed};

use super::AnatomyError;
use super::elongated::{Elongated, Variation, rounded};
use super::field::{Profile, mix, ramp};
use super::lathe::{Ends, heading, turn};
use super::naming::{annotate, near, select};
use super::population::model_of;
use crate::shape::{Annotations, ShapeModel};

const HALF_LENGTH: f64 = 62.0;
/// The heights between which it is flesh, and that at which it is stoutest.
const BELLY: [f64; 2] = [-38.0, 46.0];
const WIDEST: f64 = 8.0;

const fn from_below(values: &'static [f64]) -> Profile {
    Profile { start: -64.0, step: 8.0, values }
}

const HALF_WIDTH: Profile = from_below(&[
    7.2, 5.8, 5.2, 5.6, 8.6, 12.4, 15.6, 17.9, 19.3, 19.8, 19.2, 17.4, 14.2, 9.6, 5.8, 5.9, 7.4,
]);
const HALF_DEPTH: Profile = from_below(&[
    4.7, 4.6, 4.6, 4.8, 7.2, 10.4, 13.1, 15.0, 16.2, 16.6, 16.1, 14.6, 11.9, 8.0, 4.9, 4.7, 4.8,
]);
/// The bundles of fascicles around the belly, and the share of its radius by which they stand out.
const BUNDLES: f64 = 11.0;
const GROOVES: f64 = 0.045;

const VARIATION: Variation = Variation {
    length: 0.03,
    girth: 0.04,
    taper: 0.03,
    belly: 0.08,
    bow: 1.6,
    swell: 0.022,
    swell_size: 34.0,
};

pub(super) fn model() -> Result<ShapeModel, AnatomyError> {
    let noise = GradientNoise::new(Seed::new(0).split("fascicles"));
    let height = |along: f64| -HALF_LENGTH * heading(along / 2.0).x;
    let surface = |along: f64, around: Vector2<f64>| {
        let z = height(along);
        let radii = Vector2::new(HALF_WIDTH.at(z), HALF_DEPTH.at(z));
        let wander = f64::from(noise.at([1.2 * around.x, 1.2 * around.y, z / 120.0 + 0.5]));
        let turns = libm::atan2(around.y, around.x) / TAU;
        let bundle = heading((BUNDLES * turns + 1.2 * wander) / 2.0).x;
        let groove = GROOVES * ramp(5.0, 15.0, radii.y) * (0.7 - Vector2::new(bundle, 0.25).norm());
        let share = rounded(HALF_LENGTH - z.abs(), 4.0) * (1.0 - groove);
        Point3::from((around.component_mul(&radii) * share).push(z))
    };
    let spacing = |along: f64| {
        let flesh = ramp(5.0, 12.0, HALF_DEPTH.at(height(along)));
        [mix(1.1, 1.7, flesh), 1.15]
    };
    let mesh = turn(Ends::Poles, surface, spacing)?.mesh;

    let (width, depth) = (HALF_WIDTH.at(WIDEST), HALF_DEPTH.at(WIDEST));
    let is_flesh = |p: &Point3<f64>| (BELLY[0]..BELLY[1]).contains(&p.z);
    let names = annotate(
        [
            ("origin", near(0.0, 0.0, HALF_LENGTH)),
            ("insertion", near(0.0, 0.0, -HALF_LENGTH)),
            ("belly_left", near(-width, 0.0, WIDEST)),
            ("belly_right", near(width, 0.0, WIDEST)),
            ("belly_anterior", near(0.0, depth, WIDEST)),
            ("belly_posterior", near(0.0, -depth, WIDEST)),
        ],
        [
            ("length", ["origin", "insertion"]),
            ("belly_width", ["belly_left", "belly_right"]),
            ("belly_depth", ["belly_anterior", "belly_posterior"]),
        ],
        [
            ("belly", select(&mesh, |_, p| is_flesh(p))),
            ("tendons", select(&mesh, |_, p| !is_flesh(p))),
        ],
    );
    let supports = select(&mesh, |_, p| p.z.abs() > HALF_LENGTH - 6.0);
    let course = |z: f64| {
        let t = z / HALF_LENGTH;
        Vector2::new(11.0 * (t * t - 0.3) - 3.0 * t * t * t, 3.0 * (0.3 - t * t))
    };
    let bent = Elongated::new(&mesh, course, VARIATION);
    model_of(&mesh, Annotations { supports, ..names }, |traits| bent.member(traits))
}
