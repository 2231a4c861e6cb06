//! The average uterus, straightened: x runs to the right, y to the front, and z from the external
//! os to the fundus. Lengths are in mm, and the profiles have a value every 6 mm of z.

use nalgebra::{Point3, Vector2};
use viscera_mesh::Bounds;

use crate::anatomy::field::{Profile, carve, distance_to_path, mix, ramp, unite};
use crate::anatomy::surface::Template;

pub(super) const INTERNAL_OS: f64 = 30.0;
/// The height of the cavity's roof in the midline.
pub(super) const CAVITY_FUNDUS: f64 = 66.8;
/// The height of the serosa's top.
pub(super) const FUNDUS: f64 = 81.0;
/// The tip of the right cornu.
pub(super) const OSTIUM: [f64; 3] = [18.1, 0.0, 71.0];
/// The height at which the body is widest and its dome begins.
pub(super) const SHOULDER: f64 = 60.0;
/// The length of the cervix's rounded end.
const PORTIO: f64 = 9.0;

/// The right tube, from within the cornu, through the wall and out of its stump.
const TUBE: [[f64; 3]; 7] = [
    [15.5, 0.0, 67.0],
    OSTIUM,
    [19.8, 0.0, 73.0],
    [22.2, 0.0, 74.2],
    [25.5, 0.0, 74.3],
    [29.5, 0.0, 73.4],
    [35.0, 0.0, 72.0],
];
const LUMEN_RADIUS: f64 = 0.95;
const STUMP_RADIUS: f64 = 3.2;
/// Half the gap between the front and back walls at rest.
pub(super) const SLIT: f64 = 1.5;
/// The distended cavity's depth over its width, and the distance from its roof within which that
/// falls off.
const ROUNDNESS: f64 = 0.9;
const VAULT: f64 = 14.0;

const fn along_axis(values: &'static [f64]) -> Profile {
    Profile { start: 0.0, step: 6.0, values }
}

const HALF_WIDTH: Profile =
    along_axis(&[13.8, 13.8, 14.2, 14.2, 13.8, 14.6, 18.3, 22.0, 24.6, 26.1, 26.8, 26.8]);
const HALF_DEPTH: Profile =
    along_axis(&[12.6, 12.6, 12.8, 12.6, 12.2, 12.6, 14.6, 16.6, 17.8, 18.2, 17.9, 17.0]);
/// What full distension adds to [`HALF_DEPTH`].
const SWELLING: Profile = along_axis(&[0.0, 0.0, 0.0, 0.0, 0.0, 0.3, 2.2, 4.0, 5.0, 5.0, 4.4, 3.6]);
const CAVITY_AT_REST: Profile =
    along_axis(&[3.0, 2.6, 3.6, 3.6, 2.6, 2.2, 3.6, 5.6, 8.0, 10.8, 13.8, 16.6, 18.2, 19.4]);
const CAVITY_DISTENDED: Profile =
    along_axis(&[3.4, 3.2, 4.2, 4.3, 3.4, 3.0, 8.3, 12.2, 14.4, 15.7, 16.6, 17.4, 18.2, 19.0]);

pub(super) struct UterusTemplate {
    pub(super) distension: f64,
}

impl UterusTemplate {
    /// The field of the outer surface, with the stumps of the tubes.
    pub(super) fn serosa(&self, p: &Point3<f64>) -> f64 {
        let half_depth = self.half_depth(p.z);
        let cap = ((p.z - SHOULDER) / (FUNDUS - SHOULDER)).max(1.0 - p.z / PORTIO).max(0.0);
        let across = Vector2::new(p.x / HALF_WIDTH.at(p.z), p.y / half_depth).norm_squared();
        let body = ((across + cap * cap * cap.sqrt()).sqrt() - 1.0) * half_depth;
        unite(body, distance_to_tube(p, &TUBE[1..6]) - STUMP_RADIUS, 6.0)
    }

    pub(super) fn half_depth(&self, z: f64) -> f64 {
        HALF_DEPTH.at(z) + self.distension * SWELLING.at(z)
    }

    pub(super) fn cavity_half_width(&self, z: f64) -> f64 {
        mix(CAVITY_AT_REST.at(z), CAVITY_DISTENDED.at(z), self.distension)
    }

    /// 1 on the lining and 0 on the serosa, by the depth below the serosa.
    pub(super) fn lining(&self, p: &Point3<f64>) -> f64 {
        ramp(0.2, 3.5, -self.serosa(p))
    }

    /// The canal and the cavity: a triangle seen from the front, inflated like a cushion to
    /// `y² = fullness · roof · side`, the latter two being distances from its edges. Where two edges
    /// meet, that surface is a cone, which is the funnel of a cornu.
    fn cavity(&self, p: &Point3<f64>) -> f64 {
        let half_width = self.cavity_half_width(p.z);
        let roof = mix(CAVITY_FUNDUS, OSTIUM[2], (p.x / OSTIUM[0]).powi(2).min(2.0)) - p.z;
        let side = (half_width * half_width - p.x * p.x) / (2.0 * half_width);
        let at_least = |distance: f64, floor: f64| Vector2::new(distance, floor).norm();
        let inflated =
            (self.distension * ROUNDNESS).powi(2) * 2.0 * half_width / at_least(roof, VAULT);
        let slit = SLIT * SLIT / (at_least(roof, SLIT / 2.0) * at_least(side, SLIT / 2.0));
        (p.y * p.y / (inflated + slit) + (roof - side).powi(2) / 4.0).sqrt() - (roof + side) / 2.0
    }
}

/// The distance to the nearer of the two tubes, or more where it is too far to matter.
fn distance_to_tube(p: &Point3<f64>, course: &[[f64; 3]]) -> f64 {
    if p.z < 52.0 || p.y.abs() > 16.0 {
        return f64::MAX;
    }
    distance_to_path(&Point3::new(p.x.abs(), p.y, p.z), course)
}

/// 0 in the tubes and their stumps, and 1 well away from them.
pub(super) fn away_from_tubes(p: &Point3<f64>) -> f64 {
    ramp(1.0, 9.0, distance_to_tube(p, &TUBE[1..]))
}

impl Template for UterusTemplate {
    const BOUNDS: Bounds =
        Bounds { min: Point3::new(-34.0, -24.4, -1.0), max: Point3::new(34.0, 24.4, 82.0) };
    const VOXEL: f64 = 1.15;
    const REMESHING_ROUNDS: usize = 3;

    fn field(&self, p: &Point3<f64>) -> f64 {
        let serosa = self.serosa(p);
        if serosa > 2.0 {
            return serosa;
        }
        carve(serosa, unite(self.cavity(p), distance_to_tube(p, &TUBE) - LUMEN_RADIUS, 1.0), 2.5)
    }

    fn edge_length(&self, p: &Point3<f64>) -> f64 {
        let near_os = ramp(10.0, 4.0, p.coords.norm());
        let open = mix(1.25, 0.7, self.lining(p).max(near_os));
        mix(0.45, open, away_from_tubes(p))
    }
}
