//! The synthetic bone: a short, stout right humerus, with its head above and its condyles below.

use nalgebra::{Point3, Vector2, Vector3};

use super::AnatomyError;
use super::elongated::{Elongated, Variation};
use super::field::{Profile, bump, carve, ellipsoid, mix, ramp, unite};
use super::lathe::{Ends, heading, turn};
use super::naming::{annotate, near, select};
use super::population::model_of;
use crate::shape::{Annotations, ShapeModel};

/// All of the surface is in sight of the axis within this distance of the origin.
const AXIS: f64 = 50.0;
/// The shaft ends at this distance from the origin.
const SHAFT: f64 = 28.0;

const fn from_below(values: &'static [f64]) -> Profile {
    Profile { start: -50.0, step: 10.0, values }
}

const HALF_WIDTH: Profile =
    from_below(&[19.0, 17.8, 13.8, 11.5, 10.7, 10.6, 10.9, 11.5, 12.8, 15.6, 15.0]);
const HALF_DEPTH: Profile =
    from_below(&[10.5, 10.6, 10.6, 10.5, 10.5, 10.6, 10.7, 11.0, 11.9, 13.4, 12.5]);

const VARIATION: Variation = Variation {
    length: 0.03,
    girth: 0.032,
    taper: 0.035,
    belly: 0.015,
    bow: 1.0,
    swell: 0.014,
    swell_size: 22.0,
};

pub(super) fn model() -> Result<ShapeModel, AnatomyError> {
    let spacing = |along: f64| [mix(1.9, 1.35, ramp(0.08, 0.22, (along - 0.5).abs())); 2];
    let mesh = turn(Ends::Poles, surface, spacing)?.mesh;
    let names = annotate(
        [
            ("head", near(-7.0, -1.5, 63.0)),
            ("trochlea", near(-9.0, 2.0, -63.0)),
            ("medial_epicondyle", near(-26.0, 0.0, -45.0)),
            ("lateral_epicondyle", near(22.0, 0.0, -45.0)),
            ("shaft_medial", near(-10.6, 0.0, -6.0)),
            ("shaft_lateral", near(10.6, 0.0, -6.0)),
        ],
        [
            ("length", ["head", "trochlea"]),
            ("shaft_width", ["shaft_medial", "shaft_lateral"]),
            ("epicondylar_width", ["medial_epicondyle", "lateral_epicondyle"]),
        ],
        [
            ("shaft", select(&mesh, |_, p| p.z.abs() <= SHAFT)),
            ("proximal_end", select(&mesh, |_, p| p.z > SHAFT)),
            ("distal_end", select(&mesh, |_, p| p.z < -SHAFT)),
        ],
    );
    let supports = select(&mesh, |_, p| p.z > 54.0);
    let course = |z: f64| Vector2::new(-1.5, 2.5) * ((z / AXIS).powi(2) - 0.5);
    let bent = Elongated::new(&mesh, course, VARIATION);
    model_of(&mesh, Annotations { supports, ..names }, |traits| bent.member(traits))
}

/// Where a ray from the axis leaves the bone. The rays fan out towards the ends.
fn surface(along: f64, around: Vector2<f64>) -> Point3<f64> {
    /// The field is nearly a distance, so steps of its value close in on the surface.
    const STEPS: usize = 14;
    let polar = heading(along / 2.0);
    let start = Point3::new(0.0, 0.0, -AXIS * polar.x);
    let direction: Vector3<f64> = (around * polar.y).push(-0.6 * polar.x.powi(9)).normalize();
    let mut point = start + direction * 11.0;
    for _ in 0..STEPS {
        let distance = field(&point);
        point -= direction * distance;
        if distance.abs() < 0.005 {
            break;
        }
    }
    point
}

fn field(p: &Point3<f64>) -> f64 {
    let half_depth = HALF_DEPTH.at(p.z);
    let across = Vector2::new(p.x / HALF_WIDTH.at(p.z), p.y / half_depth);
    let cap = ((p.z.abs() - 44.0) / 11.0).max(0.0);
    let deltoid_tuberosity = bump(8.0, 20.0, p.z) * bump(2.0, 8.0, p.y) * ramp(0.0, 8.0, p.x);
    let shaft = (across.push(cap).norm() - 1.0) * half_depth - 1.2 * deltoid_tuberosity;
    if p.z > 0.0 {
        let head = ellipsoid(p, [-7.0, -1.5, 47.5], [15.0, 15.0, 15.0]);
        let greater_tubercle = ellipsoid(p, [9.5, -0.5, 45.0], [9.0, 11.5, 12.5]);
        let lesser_tubercle = ellipsoid(p, [1.0, 10.5, 42.0], [5.5, 6.0, 10.0]);
        let tubercles = unite(greater_tubercle, lesser_tubercle, 3.0);
        unite(unite(shaft, tubercles, 7.0), head, 5.0)
    } else {
        // The trochlea is a spool, whose medial lip reaches lowest.
        let spool = 10.2 + 2.4 * bump(-12.0, 11.0, p.x);
        let barrel = Vector2::new(p.y - 2.0, p.z + 50.5).norm() - spool;
        let trochlea = carve(barrel, 10.5 - (p.x + 4.5).abs(), 12.0);
        let capitulum = ellipsoid(p, [9.5, 3.0, -50.5], [9.5, 11.0, 10.2]);
        let medial = ellipsoid(p, [-16.0, -1.0, -45.5], [8.0, 6.5, 7.0]);
        let lateral = ellipsoid(p, [15.0, -1.0, -46.0], [6.0, 6.0, 8.0]);
        let flare = unite(shaft, medial.min(lateral), 10.0);
        let end = unite(flare, unite(trochlea, capitulum, 4.0), 6.0);
        let fossae = ellipsoid(&Point3::new(p.x, p.y.abs(), p.z), [0.0, 15.5, -38.0], [7.0; 3]);
        carve(end, fossae, 7.0)
    }
}
