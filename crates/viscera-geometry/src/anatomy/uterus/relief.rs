//! The folds of the lining, which follow the phase in the body and are palmate in the canal.

use nalgebra::{Point2, Point3, Vector2, Vector3};
use viscera_core::GradientNoise;
use viscera_core::internal::parallel::*;
use viscera_mesh::TriMesh;

use super::form::Draw;
use super::template::{INTERNAL_OS, UterusTemplate};
use super::{Malformation, Phase};
use crate::anatomy::AnatomyOptions;
use crate::anatomy::field::{bump, mix, ramp};

/// No fold takes more than this share of the way from its wall to the middle of the lumen.
const MOST_OF_ROOM: f64 = 0.45;
/// The distance along the canal from one palmate fold to the next, in mm.
const PALMATE_PERIOD: f64 = 4.6;

pub(super) struct Relief {
    phase: Phase,
    endometrium: f64,
    /// How marked and how broad this patient's folds are, over the usual ones.
    strength: f64,
    breadth: f64,
    /// The heights in mm of the ridges in the midline of the back wall and of the front wall.
    ridges: [f64; 2],
    /// That of the palmate folds.
    palmate: f64,
    noises: [GradientNoise; 3],
}

impl Relief {
    pub(super) fn new(options: &AnatomyOptions) -> Self {
        let (draw, seed) = (Draw(options.cavity), options.cavity.unwrap_or_default());
        let worn = if options.phase == Phase::Atrophic { 0.6 } else { 1.0 };
        // The narrow cavity of a T-shaped uterus has lower folds.
        let cramped = if options.malformation == Malformation::TShaped { 0.5 } else { 1.0 };
        Self {
            phase: options.phase,
            endometrium: options.endometrium,
            strength: cramped * draw.between("strength", 0.65, 1.35),
            breadth: draw.between("breadth", 0.8, 1.3),
            ridges: ["back", "front"].map(|wall| draw.between(wall, -1.5, 2.0).max(0.0)),
            palmate: worn * draw.between("palmate", 0.45, 0.9),
            noises: [0, 1, 2].map(|i| GradientNoise::new(seed.split("relief").index(i))),
        }
    }

    /// The vertices of the template's smooth `mesh`, lifted into the lumen.
    pub(super) fn raise(&self, template: &UterusTemplate, mesh: &TriMesh) -> Vec<Point3<f64>> {
        let raise = |(p, normal): (&Point3<f64>, &Vector3<f64>)| {
            let share = ramp(0.9, 1.0, template.lining(p)) * template.away_from_bends(p, 4.0);
            if share == 0.0 {
                return template.narrow_ostium(p);
            }
            let folds = self.in_canal(p) + self.in_body(template, p);
            let height = folds + self.in_openings(template, p) + crescent(template, p);
            let limit = MOST_OF_ROOM * template.cavity.section(p.x, p.z).room();
            let limited = height * limit / Vector2::new(height, limit).norm();
            template.narrow_ostium(p) + normal * (share * limited)
        };
        mesh.vertices().par_iter().zip(&mesh.vertex_normals()).map(raise).collect()
    }

    /// A ridge along the front and the back of the canal, from which folds run up and to the sides.
    fn in_canal(&self, p: &Point3<f64>) -> f64 {
        let share = ramp(2.0, 8.0, p.z) * ramp(INTERNAL_OS - 2.0, INTERNAL_OS - 8.0, p.z);
        if share == 0.0 {
            return 0.0;
        }
        // From 0 in the midline to 1 at the sides.
        let around = p.x.abs() / (p.x.abs() + p.y.abs());
        let place = (p.z - 7.0 * around) / PALMATE_PERIOD + 0.6 * self.noise(0, p, [6.0, 6.0, 9.0]);
        let folds = bump(0.5, 0.5, place - place.floor()) * ramp(1.0, 0.8, around);
        share * self.palmate * (mix(folds, 1.1, bump(0.0, 0.3, around)) - 0.4)
    }

    /// Lumps and notches in the isthmus, in each funnel and at the mouths of a septate uterus's horns,
    /// which leave no opening an ellipse.
    fn in_openings(&self, template: &UterusTemplate, p: &Point3<f64>) -> f64 {
        let isthmus = bump(INTERNAL_OS + 1.0, 13.0, p.z);
        let funnel = bump(4.0, 9.0, (p - template.ostium(p.x).0).norm());
        let horns = match template.cavity.form.malformation {
            Malformation::Septate => bump(template.cavity.fundus + 5.0, 14.0, p.z),
            _ => 0.0,
        };
        let lumps = self.noise(1, p, [4.5, 4.5, 8.0]) + 0.4 * self.noise(2, p, [2.4, 2.4, 5.0]);
        1.5 * self.strength * isthmus.max(funnel).max(horns) * lumps
    }

    fn in_body(&self, template: &UterusTemplate, p: &Point3<f64>) -> f64 {
        let share = ramp(INTERNAL_OS + 1.0, INTERNAL_OS + 12.0, p.z);
        if share == 0.0 {
            return 0.0;
        }
        let folds = match self.phase {
            Phase::Menstrual => self.shreds(p),
            Phase::Proliferative => self.swells(p),
            Phase::Secretory => self.pillows(p),
            Phase::Atrophic => self.bundles(template, p),
        };
        let forward = p.y - template.cavity.section(p.x, p.z).middle;
        let ridge = self.ridges[usize::from(forward > 0.0)] * ramp(0.0, 5.0, forward.abs());
        // The lining thins toward an ostium, and the muscle's rings around that show through it.
        let from_ostium = (p - template.ostium(p.x).0).norm();
        let folds = mix(self.bundles(template, p), folds, ramp(3.0, 12.0, from_ostium));
        share * (self.strength * folds + ridge * bump(0.0, 7.0, p.x))
    }

    /// A smooth lining is still a little uneven, and more so the thicker it is.
    fn swells(&self, p: &Point3<f64>) -> f64 {
        let unevenness =
            self.noise(0, p, [7.0, 7.0, 10.0]) + 0.25 * self.noise(1, p, [3.0, 3.0, 4.0]);
        0.22 * self.endometrium.min(6.0) * unevenness
    }

    /// Rounded cushions between winding furrows, which run mostly along the cavity.
    fn pillows(&self, p: &Point3<f64>) -> f64 {
        let winding = Vector3::new(1.0, 1.0, 0.0) * (3.0 * self.noise(1, p, [10.0; 3]));
        let rise = |noise: f64| {
            let from_furrow = Vector2::new(noise, 0.11).norm();
            from_furrow / (from_furrow + 0.3) - 0.35
        };
        let broad = rise(self.noise(0, &(p + winding), [8.5, 8.5, 14.0]));
        let fine = rise(self.noise(2, p, [4.5, 4.5, 6.0]));
        (1.0 + 0.35 * self.endometrium.min(9.0)) * (broad + 0.2 * fine)
    }

    /// Islands that are not yet shed, with steep shores and tufts.
    fn shreds(&self, p: &Point3<f64>) -> f64 {
        let fine = self.noise(1, p, [2.2, 2.2, 2.8]);
        let island = ramp(-0.1, 0.2, self.noise(0, p, [7.0, 7.0, 9.0]) + 0.3 * fine);
        let tufts = ramp(0.0, 0.55, self.noise(2, p, [2.6, 2.6, 3.2]));
        island * (0.5 + 0.6 * tufts) + 0.25 * fine - 0.2
    }

    /// The bundles of muscle under a thin lining, which circle each cornu.
    fn bundles(&self, template: &UterusTemplate, p: &Point3<f64>) -> f64 {
        let around = |side: f64| {
            let offset = Point2::new(side * p.x, p.z) - template.cavity.form.cornu(side).ostium;
            let radius = Vector3::new(offset.x, offset.y, p.y).norm();
            self.noise(0, &Point3::new(radius, p.y, p.z + 40.0 * side), [2.6, 11.0, 14.0])
        };
        0.38 * mix(around(-1.0), around(1.0), ramp(-5.0, 5.0, p.x))
    }

    /// One of the noises, with features of about this `size` along each axis.
    fn noise(&self, which: usize, p: &Point3<f64>, size: [f64; 3]) -> f64 {
        let place = p.coords.component_div(&Vector3::from(size)) / self.breadth;
        f64::from(self.noises[which].at(place.add_scalar(0.37)))
    }
}

/// The ridge that half encircles a funnel, and hides its ostium from some sides.
fn crescent(template: &UterusTemplate, p: &Point3<f64>) -> f64 {
    let ((ostium, axis), [height, distance, side]) =
        (template.ostium(p.x), template.cavity.form.cornu(p.x).ridge);
    let offset = p - ostium;
    let around = (offset - axis * offset.dot(&axis)).try_normalize(0.0).unwrap_or_default();
    let upward = Vector3::new(-axis.z * axis.x.signum(), 0.0, axis.x.abs());
    let middle = Vector3::y() * side + upward * (1.0 - side * side).sqrt();
    height * bump(distance, 1.8, offset.norm()) * ramp(-0.4, 0.7, around.dot(&middle))
}
