//! How one synthetic patient's uterus differs from the template.
//!
//! Nearly every trait warps space as a whole, so both faces of a wall move together and do not cross.

use nalgebra::{Point3, Vector2, Vector3};
use viscera_core::GradientNoise;
use viscera_mesh::TriMesh;

use super::Version;
use super::template::{FUNDUS, INTERNAL_OS, UterusTemplate};
use crate::anatomy::field::{bump, mix, ramp};
use crate::anatomy::population::{Member, Traits};

/// How far the axis leans forward from the vertical at the internal os, in degrees, or else backward.
const ANTEVERSION: f64 = 50.0;
const RETROVERSION: f64 = 35.0;
/// About how far to the side a cornu lies, and how high the cavity's roof.
const CORNU: f64 = 18.1;
const ROOF: f64 = 66.8;
/// The size of the broad swells of either face of the wall.
const SWELLS: [f64; 3] = [13.0, 13.0, 16.0];
/// The stretch of the axis that flexes, in mm from the internal os.
const ISTHMUS: [f64; 2] = [-25.0, 15.0];
/// The axis is tabulated every millimetre, this far to either side of the internal os.
const AXIS_REACH: usize = 90;

/// A vertex of the template, with what is the same for every patient.
pub(super) struct TemplateVertex {
    position: Point3<f64>,
    lining: f64,
    /// The displacement at a noise of 1, and where that noise is read.
    swell: Vector3<f64>,
    among_swells: [f64; 3],
    /// The displacement to the right with each birth, which leaves the external os a slit.
    slit: f64,
}

/// The vertices of the template's `smooth` mesh, at the places that they have in its `relief`.
pub(super) fn spots(
    template: &UterusTemplate,
    smooth: &TriMesh,
    relief: &[Point3<f64>],
) -> Vec<TemplateVertex> {
    let spot = |((p, normal), &position): ((&Point3<f64>, Vector3<f64>), &Point3<f64>)| {
        let lining = template.lining(p);
        let room = (template.cavity.section(p.x, p.z).room() / 7.0).min(1.1);
        // The lip of the os, too, bends too tightly to be moved along its normals.
        let normal = normal * template.away_from_bends(p, 9.0) * ramp(3.0, 10.0, p.coords.norm());
        TemplateVertex {
            position,
            lining,
            swell: normal * mix(0.7, room, lining),
            among_swells: p.coords.component_div(&Vector3::from(SWELLS)).add_scalar(0.37).into(),
            slit: 0.1 * p.x * ramp(13.0, 2.0, p.coords.norm()),
        }
    };
    smooth.vertices().iter().zip(smooth.vertex_normals()).zip(relief).map(spot).collect()
}

pub(super) struct Patient {
    age: f64,
    parity: f64,
    oestrogen: f64,
    /// Scales of width, depth and length.
    body: Vector3<f64>,
    cervix: Vector3<f64>,
    /// The share by which the lower body is wider: a globe rather than a pear.
    plumpness: f64,
    /// The shares by which the cavity is wider and deeper within its wall.
    cavity: Vector2<f64>,
    /// Millimetres by which the cavity lies forward, its roof sags, and the fundus is domed.
    eccentricity: f64,
    saddle: f64,
    dome: f64,
    /// Millimetres by which the right cornu is higher, and the fundus lies to the right.
    tilt: f64,
    deviation: f64,
    /// The turn of the fundus about the axis, in radians.
    torsion: f64,
    axis: Vec<AxisFrame>,
    noise: GradientNoise,
}

/// A point of the flexed axis and the direction to the front there, in the sagittal plane.
type AxisFrame = [Vector2<f64>; 2];

impl Patient {
    pub(super) fn new(mut traits: Traits, version: Version) -> Self {
        let age = traits.draw(45.0, 13.0);
        let parity = traits.draw(1.6, 1.3).round().max(0.0);
        // Births and hormones enlarge a uterus, and the years shrink it; its cervix changes less.
        let oestrogen = traits.draw(0.0, 1.0);
        let size = traits.draw(1.0, 0.03) + 0.04 * oestrogen + 0.04 * (parity - 1.6)
            - 0.003 * (age - 45.0);
        Self {
            age,
            parity,
            oestrogen,
            body: Vector3::new(0.066, 0.08, 0.071).map(|spread| traits.draw(size, spread)),
            cervix: Vector3::new(0.077, 0.073, 0.111)
                .map(|spread| traits.draw(size.sqrt(), spread)),
            plumpness: traits.draw(0.0, 0.05),
            cavity: Vector2::new(0.03, 0.06).map(|spread| traits.draw(0.0, spread)),
            eccentricity: traits.draw(0.0, 0.9),
            saddle: traits.draw(0.0, 0.5),
            dome: traits.draw(0.0, 1.6),
            tilt: traits.draw(0.0, 1.3),
            deviation: traits.draw(0.0, 3.0),
            torsion: traits.draw(0.0, 5.0).to_radians(),
            axis: flexed_axis(version, traits.draw(30.0, 15.0).to_radians()),
            noise: GradientNoise::new(traits.seed),
        }
    }

    pub(super) fn member(&self, spots: &[TemplateVertex]) -> Member {
        Member {
            shape: spots.iter().map(|spot| self.flex(self.proportion(self.sculpt(spot)))).collect(),
            covariates: vec![
                ("age", self.age),
                ("parity", self.parity),
                ("oestrogen", self.oestrogen),
            ],
        }
    }

    /// The traits of one face of the wall: irregularity, and the cavity's place within the serosa.
    fn sculpt(&self, spot: &TemplateVertex) -> Point3<f64> {
        let p = spot.position;
        let slit = spot.slit * (self.parity - 1.6);
        let rough =
            p + Vector3::x() * slit + spot.swell * f64::from(self.noise.at(spot.among_swells));
        if spot.lining == 0.0 {
            return rough;
        }
        let in_body = ramp(INTERNAL_OS - 4.0, INTERNAL_OS + 14.0, p.z);
        let between_cornua = bump(0.0, CORNU, p.x);
        let short_of_stumps = ramp(28.0, CORNU, p.x.abs());
        let shift = Vector3::new(
            p.x * self.cavity.x * in_body * short_of_stumps,
            (p.y * self.cavity.y + self.eccentricity * between_cornua) * in_body,
            -self.saddle * between_cornua * ramp(ROOF - 25.0, ROOF, p.z),
        );
        rough + shift * spot.lining
    }

    /// The traits of the whole, with z measured from the internal os afterwards.
    fn proportion(&self, p: Point3<f64>) -> Point3<f64> {
        let height = p.z - INTERNAL_OS;
        let scale = self.cervix.lerp(&self.body, ramp(-12.0, 20.0, height));
        let stretch = mix(self.cervix.z, self.body.z, ramp(-6.0, 6.0, height));
        let up = (height * (FUNDUS - INTERNAL_OS).recip()).max(0.0).powi(2);
        let girth = 1.0 + self.plumpness * bump(12.0, 24.0, height);
        let plan = p.coords.xy().component_mul(&scale.xy()) * girth;
        // The turn is small enough for the first terms of its cosine and sine.
        let turn = self.torsion * up;
        let across = plan * (1.0 - turn * turn / 2.0) + Vector2::new(-plan.y, plan.x) * turn;
        let dome = self.dome * ramp(ROOF - 4.0, FUNDUS + 4.0, p.z) * bump(0.0, 27.0, p.x);
        Point3::new(
            across.x + self.deviation * up,
            across.y,
            height * stretch + dome + self.tilt * up * p.x * CORNU.recip(),
        )
    }

    fn flex(&self, p: Point3<f64>) -> Point3<f64> {
        let place = p.z + AXIS_REACH as f64;
        let below = (place as usize).min(self.axis.len() - 2);
        let beside = |[centre, front]: AxisFrame| centre + front * p.y;
        let (low, high) = (beside(self.axis[below]), beside(self.axis[below + 1]));
        let sagittal = low + (high - low) * (place - below as f64);
        Point3::new(p.x, sagittal.x, sagittal.y)
    }
}

/// The axis through the internal os, which is the origin, bent by `flexion` in all the way that it leans.
fn flexed_axis(version: Version, flexion: f64) -> Vec<AxisFrame> {
    let (degrees, flexion) = match version {
        Version::Anteverted => (ANTEVERSION, flexion),
        Version::Retroverted => (-RETROVERSION, -flexion),
    };
    let bent = |height: f64| flexion * ramp(ISTHMUS[0], ISTHMUS[1], height);
    let lean = |height: f64| (degrees.to_radians() + bent(height) - bent(0.0)).sin_cos();
    let mut centre = Vector2::zeros();
    let stations = (0..=2 * AXIS_REACH).map(|i| {
        let height = i as f64 - AXIS_REACH as f64;
        let ((forward, upward), (sin, cos)) = (lean(height - 0.5), lean(height));
        centre += Vector2::new(forward, upward);
        [centre, Vector2::new(cos, -sin)]
    });
    let stations: Vec<AxisFrame> = stations.collect();
    stations.iter().map(|[centre, front]| [centre - stations[AXIS_REACH][0], *front]).collect()
}
