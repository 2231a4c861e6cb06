//! The cavity that holds the organs: as it moulds them, and as gas has opened it.

use nalgebra::{Point3, Vector2, Vector3};
use viscera_core::GradientNoise;
use viscera_mesh::Bounds;

use super::plan::{AbdomenPlan, deviation};
use crate::anatomy::field::{carve, ellipsoid, mix, ramp, unite};

/// The height in mm of the patient whose trunk has the lengths below.
const USUAL_HEIGHT: f64 = 1700.0;
/// A box around that trunk when it is inflated.
const BOX: Bounds =
    Bounds { min: Point3::new(-175.0, -98.0, -305.0), max: Point3::new(175.0, 225.0, 168.0) };
/// The level of the navel, and that at which the cavity is closed off.
pub(super) const NAVEL: f64 = -175.0;
const PELVIS: f64 = -295.0;

#[derive(Debug, Clone)]
pub(super) struct Trunk {
    /// Its width, depth and height over the usual ones.
    pub(super) scale: Vector3<f64>,
    /// The heights of the right dome, the central tendon and the left dome.
    domes: [f64; 3],
    /// How far the gutter to the right of the spine reaches back, and how wide the dome over it is.
    gutter: f64,
    breadth: f64,
    /// How far the domes lean to the right and to the front for each mm of height.
    lean: Vector2<f64>,
    /// How far to the right the spine and the crura stand out.
    spine: f64,
    /// How far gas lifts the front wall at the navel.
    lift: f64,
    /// How far the mesentery and the fat behind the peritoneum raise the organs.
    padding: f64,
    noise: GradientNoise,
}

impl Trunk {
    pub(super) fn new(plan: &AbdomenPlan) -> Self {
        let (seed, fat) = (plan.seed.split("trunk"), plan.adiposity());
        let mut rng = seed.rng();
        let size = (plan.height / USUAL_HEIGHT).sqrt();
        // A stout trunk is deep and short, and a slender one flat and long.
        let stoutness = (fat - 0.45) + deviation(&mut rng, 0.22);
        let scale = Vector3::new(0.08, 0.22, -0.08)
            .map(|share| size * (1.01 + share * stoutness + deviation(&mut rng, 0.07)));
        let right = 88.0 + deviation(&mut rng, 15.0);
        let tendon = 56.0 + deviation(&mut rng, 12.0);
        Self {
            scale,
            domes: [right, tendon, tendon + rng.range(0.0..16.0)],
            gutter: rng.range(38.0..86.0),
            breadth: rng.range(58.0..86.0),
            lean: Vector2::new(rng.range(-0.25..0.12), rng.range(-0.28..0.15)),
            spine: rng.range(16.0..50.0),
            lift: rng.range(58.0..78.0),
            padding: 8.0 * fat,
            noise: GradientNoise::new(seed),
        }
    }

    /// Where a point of the usual trunk lies in this one.
    pub(super) fn place(&self, [x, y, z]: [f64; 3]) -> Point3<f64> {
        Vector3::new(x, y, z).component_mul(&self.scale).into()
    }

    /// The point of the usual trunk that lies at `point` in this one.
    pub(super) fn usual(&self, point: &Point3<f64>) -> Point3<f64> {
        point.coords.component_div(&self.scale).into()
    }

    pub(super) fn bounds(&self) -> Bounds {
        Bounds { min: self.place(BOX.min.into()), max: self.place(BOX.max.into()) }
    }

    pub(super) fn tendon_height(&self) -> f64 {
        self.domes[1]
    }

    /// The field of the cavity without gas, at a `usual` point. It is open below.
    pub(super) fn mould(&self, usual: &Point3<f64>) -> f64 {
        let vault = |centre: [f64; 3], [width, depth]: [f64; 2], top: f64| {
            let rise = (usual.z - centre[2]).max(0.0);
            let above = Point3::from(
                (usual.xy().coords - self.lean * (rise * rise / (rise + 30.0)))
                    .push(centre[2] + rise),
            );
            ellipsoid(&above, centre, [width, depth, top - centre[2]])
        };
        let depth = self.gutter.midpoint(104.0);
        let right =
            vault([132.0 - self.breadth, 104.0 - depth, 0.0], [self.breadth, depth], self.domes[0]);
        let middle = vault([2.0, 48.0, -18.0], [100.0, 62.0], self.domes[1]);
        let left = vault([-54.0, 24.0, -12.0], [78.0, 78.0], self.domes[2]);
        let spine = (usual.xy() - Point3::new(self.spine - 44.0, -38.0, 0.0).xy()).norm() - 44.0;
        carve(unite(unite(right, middle, 36.0), left, 30.0), spine, 45.0)
    }

    /// The field of the inflated cavity, in front of its [floor](Self::floor).
    pub(super) fn inflated(&self, point: &Point3<f64>) -> f64 {
        let usual = self.usual(point);
        // The ribs hold the wall back, and gas gathers in front, where the organs have fallen away.
        let lift = self.lift * mix(0.55, 1.0, ramp(50.0, -130.0, usual.z)) / self.scale.y;
        let in_gas = ramp(-10.0, 110.0, usual.y);
        let deflated = Point3::new(
            usual.x / (1.0 + 0.17 * in_gas),
            usual.y - lift * ramp(-10.0, 140.0 + lift, usual.y),
            usual.z - 34.0 * in_gas,
        );
        let closed = carve(self.mould(&deflated), usual.z - PELVIS, 150.0);
        carve(closed, 0.8 * (point.y - self.floor(point.x, point.z)), 24.0)
    }

    /// How far forward the back of the cavity lies: the kidneys and the pancreas, and below them the small bowel.
    pub(super) fn floor(&self, x: f64, z: f64) -> f64 {
        let usual = self.usual(&Point3::new(x, 0.0, z));
        let rise = 28.0 * ramp(-40.0, -95.0, usual.z) + 24.0 * ramp(-110.0, -180.0, usual.z);
        let in_middle = 1.0 - 0.45 * ramp(60.0, 150.0, usual.x.abs());
        let stomach_bed = 14.0 * ramp(0.0, -50.0, usual.x) * ramp(-110.0, -50.0, usual.z);
        let swell = 7.0 * f64::from(self.noise.at([x / 45.0, z / 38.0, 0.5]));
        self.scale.y * (11.0 + rise * in_middle + stomach_bed)
            + swell
            + self.padding * ramp(-50.0, -120.0, usual.z)
    }
}
