//! The synthetic omentum: a pad of fat that is draped over the bowel and tucked under the liver.
//!
//! A linear model averages away creases that lie elsewhere in each member. So the lobes belong to
//! the template, and patients differ in where they are drawn to and in how far each stands out.

use nalgebra::{Point3, Vector2, Vector3};
use viscera_core::{GradientNoise, Seed};

use super::AnatomyError;
use super::field::{mix, ramp, unite};
use super::lathe::{Ends, Turned, heading, turn};
use super::liver::COLIC_IMPRESSION;
use super::naming::{annotate, select};
use super::population::{Member, Traits, model_of};
use crate::shape::{Annotations, Landmark, ShapeModel};

/// The middle of the pad, and half its size along the liver's border, across that, and in depth.
const CENTRE: Point3<f64> = Point3::new(2.0, 49.0, -74.0);
const HALF_WIDTH: f64 = 124.0;
const HALF_HEIGHT: f64 = 58.0;
const HALF_THICKNESS: f64 = 19.0;
/// The direction of the liver's border in x and z.
const BORDER: Vector2<f64> = Vector2::new(0.906, -0.423);
/// The radius with which the pad falls away to the flanks.
const ARCH: f64 = 210.0;
/// The width and height in mm of the lobes, and of the lobules on them.
const LOBES: [(f64, f64); 2] = [(26.0, 7.0), (11.5, 1.9)];

pub(super) fn model() -> Result<ShapeModel, AnatomyError> {
    // The back is never seen, and the middle of the front is nearest to the lens.
    let spacing =
        |along: f64| [mix(9.0, 3.4, ramp(0.2, 0.62, along)) - 1.2 * ramp(0.62, 0.85, along); 2];
    let Turned { mesh, along } = turn(Ends::Poles, pad, spacing)?;
    let normals = mesh.vertex_normals();
    let spots: Vec<TemplateVertex> = (mesh.vertices().iter().zip(&normals).zip(&along))
        .map(|((p, normal), &along)| TemplateVertex::new(*p, normal * ramp(0.45, 0.7, along)))
        .collect();

    let on_pad = |along: f64, turns: f64| Landmark::Near { near: pad(along, heading(turns)) };
    let names = annotate(
        [
            ("posterior", on_pad(0.0, 0.0)),
            ("anterior", on_pad(1.0, 0.0)),
            ("upper_border", on_pad(0.5, 0.0)),
            ("right_border", on_pad(0.5, 0.25)),
            ("lower_border", on_pad(0.5, 0.5)),
            ("left_border", on_pad(0.5, 0.75)),
            ("colic_impression", Landmark::Near { near: COLIC_IMPRESSION }),
        ],
        [
            ("width", ["left_border", "right_border"]),
            ("height", ["upper_border", "lower_border"]),
            ("thickness", ["anterior", "posterior"]),
        ],
        [("front", select(&mesh, |v, _| along[v] > 0.8))],
    );
    let supports = select(&mesh, |v, _| along[v] < 0.35);
    model_of(&mesh, Annotations { supports, ..names }, |traits| member(&spots, traits))
}

/// The smooth pad, from the middle of its back to that of its front.
fn pad(along: f64, around: Vector2<f64>) -> Point3<f64> {
    let polar = heading(along / 2.0);
    let squareness = 1.0 / around.map(|c| c * c).norm().sqrt();
    let plan = around * polar.y * mix(1.0, squareness, polar.y * polar.y);
    let upward = Vector2::new(-BORDER.y, BORDER.x);
    let offset = upward * plan.x * HALF_HEIGHT + BORDER * plan.y * HALF_WIDTH;
    // Fuller than an ellipse, so that the pad is thick up to its rim.
    let depth = -polar.x * (1.25 / (0.25 + polar.x * polar.x)).sqrt();
    let drop = offset.x * offset.x / (2.0 * ARCH);
    CENTRE + Vector3::new(offset.x, HALF_THICKNESS * depth - drop, offset.y)
}

/// A vertex of the smooth pad, with what is the same for every patient.
struct TemplateVertex {
    position: Point3<f64>,
    /// The normal, which fades to nothing on the back.
    outward: Vector3<f64>,
    /// The height of each size of lobe.
    relief: [f64; 2],
}

impl TemplateVertex {
    fn new(position: Point3<f64>, outward: Vector3<f64>) -> Self {
        let noise = GradientNoise::new(Seed::new(0).split("lobes"));
        let relief = LOBES.map(|(width, height)| {
            let place = position.coords.xz() / width;
            let bend = |layer: f64| f64::from(noise.at((0.7 * place).push(layer)));
            height * cushions(place + 0.55 * Vector2::new(bend(0.5), bend(7.5)), &noise)
        });
        Self { position, outward, relief }
    }
}

/// Domes about a unit apart that meet in soft creases, with a mean height near 0.
pub(super) fn cushions(place: Vector2<f64>, noise: &GradientNoise) -> f64 {
    let mut depth = f64::MAX;
    for neighbour in 0..9 {
        let step = Vector2::new(neighbour % 3 - 1, neighbour / 3 - 1).cast::<f64>();
        let cell = place.map(f64::round) + step;
        let draw = |layer: f64| f64::from(noise.at((3.0 * cell).add_scalar(0.4).push(layer)));
        let centre = cell + Vector2::new(draw(20.5), draw(30.5));
        depth = unite(depth, 2.0 * (place - centre).norm_squared() + 0.4 * draw(40.5), 0.3);
    }
    0.35 - depth / (1.0 + 0.3 * depth)
}

fn member(spots: &[TemplateVertex], mut traits: Traits) -> Member {
    let scale = Vector3::new(0.025, 0.05, 0.03).map(|spread| traits.draw(1.0, spread));
    let fullness = LOBES.map(|_| traits.draw(1.0, 0.15));
    let noise = GradientNoise::new(traits.seed);
    let place = |spot: &TemplateVertex| {
        let plan = spot.position.coords.xz();
        let vary = |size: f64, layer: f64| f64::from(noise.at((plan * size.recip()).push(layer)));
        let (lobes, swell) = (vary(45.0, 0.5), vary(38.0, 5.5));
        let height =
            spot.relief[0] * (fullness[0] + lobes) + spot.relief[1] * (fullness[1] + 1.5 * swell);
        let drift = Vector3::new(15.0 * vary(85.0, 15.5), 7.0 * swell, 12.0 * vary(85.0, 20.5));
        let moved = spot.position + spot.outward * height + drift;
        CENTRE + (moved - CENTRE).component_mul(&scale)
    };
    Member::of(spots.iter().map(place).collect())
}
