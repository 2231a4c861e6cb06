//! The uterus, straightened: x runs to the right, y to the front, and z from the external
//! os to the fundus. Lengths are in mm, and the profiles have a value every 6 mm of z.

use nalgebra::{Point3, Vector2, Vector3};
use viscera_mesh::Bounds;

use super::Malformation;
use super::cavity::Cavity;
use crate::anatomy::field::{Profile, bump, carve, distance_to_path, mix, ramp, unite};
use crate::anatomy::surface::Template;

pub(super) const INTERNAL_OS: f64 = 30.0;
/// The height of the serosa's top.
pub(super) const FUNDUS: f64 = 81.0;
/// The height at which the body is widest and its dome begins.
pub(super) const SHOULDER: f64 = 60.0;
/// The length of the cervix's rounded end.
const PORTIO: f64 = 9.0;

/// The middle of the right tube's stump, from within the wall to its end.
pub(super) const STUMP: [[f64; 3]; 5] =
    [[18.1, 0.0, 71.0], [19.8, 0.0, 73.0], [22.2, 0.0, 74.2], [25.5, 0.0, 74.3], [29.5, 0.0, 73.4]];
const STUMP_RADIUS: f64 = 3.2;
/// The lumen of the tube runs on to this point, which opens the stump.
const BEYOND_STUMP: [f64; 3] = [35.0, 0.0, 72.0];
/// The narrowest lumen that the voxels keep open.
const LUMEN_RADIUS: f64 = 0.95;

const fn along_axis(values: &'static [f64]) -> Profile {
    Profile { start: 0.0, step: 6.0, values }
}

const HALF_WIDTH: Profile =
    along_axis(&[13.8, 13.8, 14.2, 14.2, 13.8, 14.6, 18.3, 22.0, 24.6, 26.1, 26.8, 26.8]);
const HALF_DEPTH: Profile =
    along_axis(&[12.6, 12.6, 12.8, 12.6, 12.2, 12.6, 14.6, 16.6, 17.8, 18.2, 17.9, 17.0]);
/// What full distension adds to [`HALF_DEPTH`].
const SWELLING: Profile = along_axis(&[0.0, 0.0, 0.0, 0.0, 0.0, 0.3, 2.2, 4.0, 5.0, 5.0, 4.4, 3.6]);

pub(super) struct UterusTemplate {
    pub(super) cavity: Cavity,
}

impl UterusTemplate {
    /// The field of the outer surface, with the stumps of the tubes.
    pub(super) fn serosa(&self, p: &Point3<f64>) -> f64 {
        let half_depth = self.half_depth(p.z);
        let cap = ((p.z - SHOULDER) / (FUNDUS - SHOULDER)).max(1.0 - p.z / PORTIO).max(0.0);
        let across = Vector2::new(p.x / HALF_WIDTH.at(p.z), p.y / half_depth).norm_squared();
        let body = ((across + cap * cap * cap.sqrt()).sqrt() - 1.0) * half_depth;
        unite(body, distance_to_tube(p, &STUMP) - STUMP_RADIUS, 6.0)
    }

    pub(super) fn half_depth(&self, z: f64) -> f64 {
        HALF_DEPTH.at(z) + self.cavity.distension * SWELLING.at(z)
    }

    /// 1 on the lining and 0 on the serosa, by the depth below the serosa.
    pub(super) fn lining(&self, p: &Point3<f64>) -> f64 {
        ramp(0.2, 3.5, -self.serosa(p))
    }

    /// The ostium on the side of `x`, and the direction from there into its tube.
    pub(super) fn ostium(&self, x: f64) -> (Point3<f64>, Vector3<f64>) {
        let cornu = self.cavity.form.cornu(x);
        let placed = |flat: Vector2<f64>| Vector3::new(x.signum() * flat.x, 0.0, flat.y);
        (placed(cornu.ostium.coords).into(), placed(cornu.axis()))
    }

    /// The distance from the middle of a tube, which is taken to begin `lead` mm before its ostium.
    fn distance_to_lumen(&self, p: &Point3<f64>, lead: f64) -> f64 {
        let cornu = self.cavity.form.cornu(p.x);
        let start = cornu.ostium - cornu.axis() * lead;
        distance_to_tube(p, &[[start.x, 0.0, start.y], STUMP[3], STUMP[4], BEYOND_STUMP])
    }

    /// 0 in the tubes and on the edge of a septum, where the surface bends tightly, and 1 from `reach`
    /// mm away.
    pub(super) fn away_from_bends(&self, p: &Point3<f64>, reach: f64) -> f64 {
        let from_septum = match self.cavity.form.malformation {
            Malformation::Septate => Vector2::new(p.x, p.z - self.cavity.fundus).norm() / 2.0,
            _ => f64::MAX,
        };
        ramp(1.0, reach, self.distance_to_lumen(p, 0.0).min(from_septum))
    }

    /// A point of the surface, drawn toward the middle of an ostium that it rims. The voxels could
    /// not keep so small an opening.
    pub(super) fn narrow_ostium(&self, p: &Point3<f64>) -> Point3<f64> {
        let (ostium, axis) = self.ostium(p.x);
        let along = (p - ostium).dot(&axis);
        let outward = p - ostium - axis * along;
        let share = bump(0.8, 3.0, along) * ramp(3.5, 1.2, outward.norm());
        let [upright, level] = self.cavity.form.cornu(p.x).narrowing;
        p - outward.component_mul(&Vector3::new(upright, level, upright)) * share
    }
}

/// The distance to the nearer of the two tubes, or more where it is too far to matter.
fn distance_to_tube(p: &Point3<f64>, course: &[[f64; 3]]) -> f64 {
    if p.z < 52.0 || p.y.abs() > 16.0 {
        return f64::MAX;
    }
    distance_to_path(&Point3::new(p.x.abs(), p.y, p.z), course)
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
        let tube = self.distance_to_lumen(p, 3.0) - LUMEN_RADIUS;
        carve(serosa, unite(self.cavity.field(p), tube, 1.0), 2.5)
    }

    fn edge_length(&self, p: &Point3<f64>) -> f64 {
        let near_os = ramp(10.0, 4.0, p.coords.norm());
        let open = mix(1.25, 0.6, self.lining(p).max(near_os));
        mix(0.45, open, self.away_from_bends(p, 9.0))
    }
}
