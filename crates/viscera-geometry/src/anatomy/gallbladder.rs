//! The synthetic gallbladder. Its template stands on its fundus, with the liver's side towards y.

use nalgebra::{Isometry3, Point3, Vector2, Vector3};

use super::AnatomyError;
use super::elongated::{Elongated, Variation, rounded};
use super::field::{Profile, bump, mix, ramp};
use super::lathe::{Ends, heading, turn};
use super::liver::CYSTIC_NOTCH;
use super::naming::{annotate, near, select};
use super::population::{Member, model_of};
use crate::shape::{Annotations, ShapeModel};

const LENGTH: f64 = 90.0;
/// The heights at which the rounded fundus becomes the body, and the body the neck.
const BODY: [f64; 2] = [19.0, 62.0];
/// Its depth over its width, as it lies flattened under the liver.
const FLATNESS: f64 = 0.72;
/// The height at which the liver's border crosses it.
const BORDER: f64 = 4.5;
/// The direction of the liver's fossa, from the border to the porta.
const FOSSA: Vector3<f64> = Vector3::new(-0.11, -0.9, 0.42);
/// The direction from the gallbladder to that bed, which slants with the border.
const TO_BED: Vector3<f64> = Vector3::new(0.32, 0.36, 0.87);

const fn from_fundus(values: &'static [f64]) -> Profile {
    Profile { start: 0.0, step: 9.0, values }
}

const HALF_WIDTH: Profile =
    from_fundus(&[19.5, 19.5, 19.3, 18.2, 16.4, 14.0, 11.6, 9.8, 5.2, 3.4, 3.2]);
/// The body follows the fossa, and the neck swings medially in an S.
const MEDIAL: Profile = from_fundus(&[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 6.0, 13.0, 15.0]);
const TO_LIVER: Profile =
    from_fundus(&[0.0, 0.0, 0.0, 1.0, 1.5, 1.0, -1.0, -4.0, -6.5, -10.0, -16.0]);

const VARIATION: Variation = Variation {
    length: 0.07,
    girth: 0.07,
    taper: 0.04,
    belly: 0.05,
    bow: 1.0,
    swell: 0.025,
    swell_size: 28.0,
};

pub(super) fn model() -> Result<ShapeModel, AnatomyError> {
    let height = |along: f64| LENGTH * (1.0 - heading(along / 2.0).x) / 2.0;
    let surface = |along: f64, around: Vector2<f64>| {
        let z = height(along);
        let hartmanns_pouch = 3.0 * bump(60.0, 16.0, z) * ramp(0.6, -1.0, around.y);
        let radius = HALF_WIDTH.at(z) * rounded(z, BODY[0]) * rounded(LENGTH - z, 3.0);
        let section =
            Vector2::new(around.x, mix(FLATNESS, 1.0, ramp(BODY[0], LENGTH, z)) * around.y);
        Point3::from((section * (radius + hartmanns_pouch)).push(z))
    };
    let spacing = |along: f64| [mix(1.6, 1.0, ramp(50.0, 76.0, height(along))); 2];
    let mesh = turn(Ends::Poles, surface, spacing)?.mesh;

    let half_width = HALF_WIDTH.at(BODY[0]);
    let under_border = Point3::new(0.0, FLATNESS * half_width * rounded(BORDER, BODY[0]), BORDER);
    let names = annotate(
        [
            ("fundus", near(0.0, 0.0, 0.0)),
            ("neck", near(0.0, 5.0, 72.0)),
            ("cystic_duct", near(0.0, 0.0, LENGTH)),
            ("body_left", near(-half_width, 0.0, BODY[0])),
            ("body_right", near(half_width, 0.0, BODY[0])),
            ("cystic_notch", near(0.0, under_border.y, BORDER)),
        ],
        [("length", ["fundus", "neck"]), ("width", ["body_left", "body_right"])],
        [
            ("fundus", select(&mesh, |_, p| p.z < BODY[0] / 2.0)),
            ("body", select(&mesh, |_, p| (BODY[0]..BODY[1]).contains(&p.z) && p.y < 0.0)),
            ("neck", select(&mesh, |_, p| (BODY[1]..76.0).contains(&p.z))),
        ],
    );
    let supports = select(&mesh, |_, p| p.z > BODY[0] && p.y > p.x.abs());
    let course = |z: f64| Vector2::new(-MEDIAL.at(z), TO_LIVER.at(z));
    let bent = Elongated::new(&mesh, course, VARIATION);
    let pose = Isometry3::face_towards(&CYSTIC_NOTCH, &(CYSTIC_NOTCH + FOSSA), &TO_BED);
    model_of(&mesh, Annotations { supports, ..names }, |traits| {
        let upright = bent.member(traits).shape;
        Member::of(upright.iter().map(|p| pose * (p - under_border.coords)).collect())
    })
}
