//! The synthetic bowel: a curved, sacculated segment with circular folds on its lining.

use std::f64::consts::PI;

use nalgebra::{Point3, Vector2};
use viscera_core::{GradientNoise, Seed};

use super::AnatomyError;
use super::elongated::{Elongated, Variation};
use super::field::{bump, mix, ramp};
use super::lathe::{Ends, Turned, heading, turn};
use super::naming::{annotate, near, select};
use super::population::model_of;
use crate::shape::{Annotations, Landmark, ShapeModel};

const RADIUS: f64 = 17.0;
const WALL: f64 = 6.0;
/// Half the length between the rounded rims.
const HALF_LENGTH: f64 = 52.0;
/// A meridian runs up the outside, over a rim, down the lining and over the other rim.
const SIDE: f64 = 2.0 * HALF_LENGTH;
const RIM: f64 = PI * WALL / 2.0;
const MERIDIAN: f64 = 2.0 * (SIDE + RIM);

/// The heights of the furrows between the sacs, and their depth.
const FURROWS: [f64; 4] = [-36.0, -12.0, 11.0, 35.0];
const FURROW_DEPTH: f64 = 1.8;
/// The heights at which folds ring the lining, how far they stand out, and half their base.
const FOLDS: [f64; 9] = [-45.5, -36.0, -24.5, -12.0, -1.0, 11.0, 23.5, 35.0, 45.0];
const FOLD_HEIGHT: f64 = 2.8;
const FOLD_REACH: f64 = 3.8;

const VARIATION: Variation = Variation {
    length: 0.035,
    girth: 0.04,
    taper: 0.03,
    belly: 0.03,
    bow: 1.5,
    swell: 0.025,
    swell_size: 26.0,
};

pub(super) fn model() -> Result<ShapeModel, AnatomyError> {
    let noise = GradientNoise::new(Seed::new(0).split("folds"));
    let spacing = |along: f64| {
        let (z, depth) = section(along);
        let fineness = depth.max(ramp(HALF_LENGTH - 5.0, HALF_LENGTH, z.abs()));
        [mix(2.0, 1.2, fineness), mix(2.7, 2.2, depth)]
    };
    let Turned { mesh, along } =
        turn(Ends::Joined, |along, around| surface(along, around, &noise), spacing)?;

    let lining: Vec<f64> = along.iter().map(|&along| section(along).1).collect();
    let ring =
        |z: f64| Landmark::Centroid(select(&mesh, |v, _| (section(along[v]).0 - z).abs() < 2.0));
    let end = HALF_LENGTH + WALL / 2.0;
    let names = annotate(
        [
            ("proximal_opening", ring(end)),
            ("distal_opening", ring(-end)),
            ("anterior", near(0.0, RADIUS, 0.0)),
            ("posterior", near(0.0, -RADIUS, 0.0)),
        ],
        [
            ("length", ["proximal_opening", "distal_opening"]),
            ("diameter", ["anterior", "posterior"]),
        ],
        [
            ("lining", select(&mesh, |v, _| lining[v] == 1.0)),
            ("serosa", select(&mesh, |v, _| lining[v] == 0.0)),
        ],
    );
    let centre_line = (-10..=10).map(|station| ring(-end * f64::from(station) / 10.0)).collect();
    // The mesentery holds the inside of the curve.
    let supports = select(&mesh, |v, p| lining[v] == 0.0 && p.x > 0.0 && p.y.abs() < 4.0);
    let course = |z: f64| {
        let t = z / HALF_LENGTH;
        Vector2::new(14.0 * (t * t - 0.35), 2.5 * t * (t * t - 0.6))
    };
    let bent = Elongated::new(&mesh, course, VARIATION);
    let annotations = Annotations { centre_line, supports, lining, ..names };
    model_of(&mesh, annotations, |traits| bent.member(traits))
}

/// The height of a point of the meridian, and its depth in the wall: 0 outside and 1 on the lining.
fn section(along: f64) -> (f64, f64) {
    let is_inward = along >= 0.5;
    let run = (along - if is_inward { 0.5 } else { 0.0 }) * MERIDIAN;
    let rim = heading((run - SIDE).max(0.0) / RIM / 2.0);
    let (z, depth) = (run.min(SIDE) - HALF_LENGTH + rim.y * WALL / 2.0, (1.0 - rim.x) / 2.0);
    if is_inward { (-z, 1.0 - depth) } else { (z, depth) }
}

fn surface(along: f64, around: Vector2<f64>, noise: &GradientNoise) -> Point3<f64> {
    let (z, depth) = section(along);
    // No furrow or fold is a true circle: each wanders, and fades on some side.
    let vary = |size: f64, layer: f64| {
        f64::from(noise.at([0.7 * around.x + layer, 0.7 * around.y + 0.4, z / size + 0.3]))
    };
    let nearest = |heights: &[f64]| heights.iter().map(|h| (z - h).abs()).fold(f64::MAX, f64::min);
    let crease = (1.0 - (Vector2::new(nearest(&FURROWS), 1.5).norm() - 1.5) / 11.0).max(0.0);
    let furrow = FURROW_DEPTH * crease * crease * (1.0 + 1.3 * vary(24.0, 0.5));
    let fold = FOLD_HEIGHT * bump(0.0, FOLD_REACH, nearest(&FOLDS)) * (1.0 + vary(11.0, 7.5));
    let radius = RADIUS + 0.5 - furrow - depth * (WALL + fold);
    let wander = 5.0 * vary(30.0, 15.5) * ramp(HALF_LENGTH, HALF_LENGTH - 20.0, z.abs());
    (around * radius).push(z + wander).into()
}
