//! The average liver, in mm: x runs to the right, y to the front and z upward.
//!
//! It is a dome under the diaphragm, cut off below by the slanting, hollow visceral surface. The two
//! meet in the sharp lower border.

use nalgebra::{Point3, Vector2, Vector3};
use viscera_mesh::Bounds;

use crate::anatomy::field::{Profile, bump, carve, distance_to_path, ellipsoid, mix, ramp, unite};
use crate::anatomy::surface::Template;

/// The sagittal plane of the falciform ligament, between the right and left lobes.
pub(super) const FALCIFORM: f64 = -22.0;
/// The courses of two valleys of the visceral surface, seen from below.
pub(super) const GALLBLADDER: [[f64; 3]; 2] = [[24.0, 30.0, 0.0], [40.0, 68.0, 0.0]];
pub(super) const PORTA: [[f64; 3]; 2] = [[-14.0, 10.0, 0.0], [18.0, 2.0, 0.0]];
const VENA_CAVA: [[f64; 3]; 2] = [[14.0, -50.0, -40.0], [6.0, -40.0, 90.0]];

const fn from_left(values: &'static [f64]) -> Profile {
    Profile { start: -130.0, step: 30.0, values }
}

/// The visceral surface's height at y = 0, and how steeply it falls toward the front.
const FLOOR: Profile = from_left(&[50.0, 56.0, 50.0, 26.0, 6.0, -10.0, -28.0, -56.0, -96.0]);
const FALL: Profile = from_left(&[0.4, 0.5, 0.6, 0.55, 0.42, 0.25, 0.1, 0.05, 0.05]);
/// Its hollowness from front to back, per mm.
const HOLLOW: f64 = 0.004;

pub(super) struct LiverTemplate;

/// The height of the visceral surface below or above `p`, with the marks of its neighbours.
pub(super) fn floor(p: &Point3<f64>) -> f64 {
    let plan = Point3::new(p.x, p.y, 0.0);
    let valley =
        |course: &[[f64; 3]], reach: f64| bump(0.0, reach, distance_to_path(&plan, course));
    let kidney = bump(0.0, 42.0, (plan - Point3::new(52.0, -28.0, 0.0)).norm());
    FLOOR.at(p.x) - (FALL.at(p.x) + HOLLOW * p.y) * p.y
        + 11.5 * valley(&GALLBLADDER, 30.0)
        + 9.0 * valley(&PORTA, 15.0)
        + 9.0 * kidney
        + mix(8.0, 20.0, ramp(-5.0, 50.0, p.y)) * cleft(p)
}

/// 1 between the two lobes, and falling off steeply at first, so that both have rounded shoulders.
fn cleft(p: &Point3<f64>) -> f64 {
    let aside = Vector2::new(p.x - FALCIFORM - 0.06 * p.z, 2.0).norm() - 2.0;
    1.0 / (1.0 + aside / 7.0).powi(2)
}

impl Template for LiverTemplate {
    const BOUNDS: Bounds =
        Bounds { min: Point3::new(-130.0, -80.0, -105.0), max: Point3::new(114.0, 88.0, 80.0) };
    const VOXEL: f64 = 2.7;
    const REMESHING_ROUNDS: usize = 5;

    fn field(&self, p: &Point3<f64>) -> f64 {
        let right = ellipsoid(p, [40.0, 2.0, -12.0], [66.0, 76.0, 82.0]);
        let left = ellipsoid(p, [-14.0, 12.0, -6.0], [112.0, 57.0, 66.0]);
        let dome = unite(right, left, 40.0);
        if dome > 6.0 {
            return dome;
        }
        let in_front = ramp(-25.0, 30.0, p.y);
        let spine = (p.xy() - Point3::new(-24.0, -72.0, 0.0).xy()).norm() - 40.0;
        let crease = in_front * mix(2.0, 9.0, ramp(25.0, -20.0, p.z)) * cleft(p);
        // Near the dome the visceral surface turns down with it, which thins the front to a blade.
        let blade = 15.0 * in_front * (1.0 + dome / 30.0).max(0.0).powi(2);
        let underside = mix(0.8, 0.55, in_front) * (p.z - floor(p) + blade);
        // The left lobe tapers to so acute a border that it needs more rounding.
        let rounding = mix(24.0, mix(7.0, 13.0, ramp(-40.0, -90.0, p.x)), in_front);
        let wedge = carve(carve(dome + crease, spine, 40.0), underside, rounding);
        let caudate = ellipsoid(p, [-5.0, -18.0, 20.0], [13.0, 13.0, 26.0]);
        carve(unite(wedge, caudate, 16.0), distance_to_path(p, &VENA_CAVA) - 11.0, 20.0)
    }

    /// Shorter edges where the surface bends, as the field's Laplacian tells over a few millimetres.
    fn edge_length(&self, p: &Point3<f64>) -> f64 {
        const REACH: f64 = 5.0;
        let bend = |axis: usize| {
            let step = Vector3::ith(axis, REACH);
            (self.field(&(p + step)) + self.field(&(p - step))).abs() / (REACH * REACH)
        };
        (0.2 / (0..3).map(bend).sum::<f64>()).clamp(1.1, 3.6)
    }
}
