//! The liver: what lies under the diaphragm and above the visceral surface. The two meet in its thin edge.

mod annotations;
mod lobes;
mod veins;

use nalgebra::{Point3, Vector2, Vector3};
use viscera_core::internal::parallel::join;
use viscera_core::{GradientNoise, Seed};
use viscera_mesh::Bounds;

use super::ViscusShape;
use super::falciform::Falciform;
use super::gallbladder::Gallbladder;
use super::height_map::HeightMap;
use super::pedicle::Pedicle;
use super::plan::{AbdomenPlan, LiverState, Viscus};
use super::solid::{Detail, GAP, rough, triangulate};
use super::trunk::Trunk;
use crate::anatomy::AnatomyError;
use crate::anatomy::field::{bump, carve, distance_to_path, ellipsoid, mix, ramp, unite};
use lobes::{HILUM, Lobes};

const DETAIL: Detail = Detail { voxel: 2.2, edges: [1.5, 5.0] };
/// The course of the inferior vena cava in the usual trunk, and its radius.
const VENA_CAVA: [[f64; 3]; 2] = [[27.0, -8.0, -60.0], [20.0, -2.0, 110.0]];
const CAVAL_RADIUS: f64 = 11.0;
/// The width and the height in mm of the larger nodules of cirrhosis.
const NODULES: [f64; 2] = [13.0, 2.6];
/// Measurements are met to within this share, in at most so many rounds.
const TOLERANCE: f64 = 0.005;
const FITTING_ROUNDS: usize = 10;

/// One patient's liver in their trunk, before its neighbours have left their marks.
#[derive(Debug, Clone)]
pub(super) struct Liver {
    pub(super) trunk: Trunk,
    lobes: Lobes,
    state: LiverState,
    /// The height of the visceral surface over x and y.
    underside: HeightMap,
    seed: Seed,
    noise: GradientNoise,
}

impl Liver {
    /// The liver of `plan`, with the measurements that it asks for.
    pub(super) fn new(plan: &AbdomenPlan) -> Result<Self, AnatomyError> {
        let mut liver = Self::of(plan, Trunk::new(plan), Lobes::new(plan))?;
        let is_measured = plan.measurements.keys().any(|key| key.0 == Viscus::Liver);
        for _ in 0..if is_measured { FITTING_ROUNDS } else { 0 } {
            let mesh = rough(&|point| liver.field(point), &liver.bounds(), DETAIL.voxel)?;
            let found = annotations::measured(&liver, mesh).measurements;
            let excess = |name: &str| Some(plan.asked(Viscus::Liver, name)? / found[name] - 1.0);
            let [width, height, depth, left] =
                ["width", "right_lobe_height", "right_lobe_depth", "left_lobe_height"]
                    .map(|name| excess(name).unwrap_or(0.0));
            if [width, height, depth, left].iter().all(|excess| excess.abs() < TOLERANCE) {
                break;
            }
            // The trunk and the lobes each make up a part.
            let Self { mut trunk, mut lobes, .. } = liver;
            trunk.scale.component_mul_assign(
                &Vector3::new(0.6 * width, depth, 0.5 * height).add_scalar(1.0),
            );
            lobes.lengthen(width, height, left);
            liver = Self::of(plan, trunk, lobes)?;
        }
        Ok(liver)
    }

    fn of(plan: &AbdomenPlan, trunk: Trunk, lobes: Lobes) -> Result<Self, AnatomyError> {
        let seed = plan.seed.split("liver");
        let underside = lobes.underside(&trunk, seed.split("underside"))?;
        Ok(Self {
            trunk,
            lobes,
            state: plan.liver,
            underside,
            seed,
            noise: GradientNoise::new(seed),
        })
    }

    fn bounds(&self) -> Bounds {
        let [min, max] = [[-145.0, -88.0, -175.0], [140.0, 120.0, 128.0]];
        Bounds { min: self.trunk.place(min), max: self.trunk.place(max) }
    }

    /// The point of the visceral surface, or of its continuation, over or under `point`.
    pub(super) fn on_underside(&self, point: &Point3<f64>) -> Point3<f64> {
        Point3::new(point.x, point.y, self.underside.at(point.xy()))
    }

    /// The middle of the porta hepatis.
    pub(super) fn hilum(&self) -> Point3<f64> {
        self.on_underside(&self.trunk.place(HILUM))
    }

    /// The sagittal plane of the falciform ligament.
    pub(super) fn falciform_plane(&self) -> f64 {
        self.lobes.falciform * self.trunk.scale.x
    }

    /// Where the visceral surface ends, on the way `from` a point above or below it in a level `direction`.
    pub(super) fn edge(&self, from: &Point3<f64>, direction: Vector2<f64>) -> Point3<f64> {
        let stride = 0.5 * direction.normalize().push(0.0);
        let way = (0..400).map(|step| self.on_underside(&(from + stride * f64::from(step))));
        way.take_while(|point| self.dome(point) < 0.0).last().unwrap_or(*from)
    }

    /// About how far `point` lies under the visceral surface.
    pub(super) fn depth_under(&self, point: &Point3<f64>) -> f64 {
        -self.underside.clearance(point.xy(), point.z)
    }

    /// The field of the diaphragmatic surface, whose lower part has sunk back from the inflated wall.
    pub(super) fn dome(&self, point: &Point3<f64>) -> f64 {
        let usual = self.trunk.usual(point);
        let low = ramp(30.0, -90.0, usual.z);
        let sunk = Vector3::new(
            self.lobes.waist * ramp(0.0, -140.0, usual.z) * ramp(40.0, 130.0, usual.x),
            self.lobes.sag * low * ramp(0.0, 100.0, usual.y),
            0.0,
        );
        self.trunk.mould(&(usual + sunk)) + self.lobes.shrinkage * ramp(20.0, 90.0, usual.x)
    }

    /// Its field without the beds of the gallbladder and the pedicle.
    pub(super) fn field(&self, point: &Point3<f64>) -> f64 {
        let (dome, under) = (self.dome(point), self.depth_under(point));
        if dome > 9.0 || under > 32.0 {
            return dome.max(under - 22.0);
        }
        let usual = self.trunk.usual(point);
        let in_front = ramp(-15.0, 45.0, usual.y);
        // Near the dome the visceral surface turns down with it, which thins the front to a blade.
        let blade = self.lobes.blade * in_front * (1.0 + dome / 28.0).max(0.0).powi(2);
        let clefts = self.lobes.clefts(&usual, under);
        let swell = 2.4 * f64::from(self.noise.at(point / 48.0));
        let rounding = mix(34.0, self.lobes.bluntness, in_front);
        let wedge = carve(dome + swell + 0.6 * clefts * in_front, blade - under - clefts, rounding);

        let [x, y, z] = HILUM;
        let caudate = ellipsoid(
            &usual,
            [x - 20.0, y - 22.0, z + 0.4 * self.trunk.tendon_height()],
            self.lobes.caudate,
        );
        let vena_cava = distance_to_path(&usual, &VENA_CAVA) - CAVAL_RADIUS;
        let smooth = carve(unite(wedge, caudate, 16.0), vena_cava, 14.0);
        if self.state != LiverState::Cirrhotic {
            return smooth;
        }
        let nodule = f64::from(self.noise.at(point / NODULES[0]));
        smooth + NODULES[1] * (0.22 - (nodule * nodule + 0.004).sqrt())
    }

    /// The liver with the beds of its neighbours, its veins and its names.
    pub(super) fn shape(
        &self,
        gallbladder: &Gallbladder,
        pedicle: &Pedicle,
        falciform: &Falciform,
    ) -> Result<ViscusShape, AnatomyError> {
        let field = |point: &Point3<f64>| match self.field(point) {
            own if own > 8.0 => own,
            own => {
                let own = carve(own, pedicle.room(point, 12.0) - GAP, 7.0);
                let own = carve(own, falciform.cord(point, 10.0) - GAP, 5.0);
                // A wide rounding leaves no sliver of the thin edge over the fundus.
                let rounding = mix(3.5, 13.0, ramp(-14.0, -4.0, self.dome(point)));
                carve(own, gallbladder.field_within(point, 22.0) - GAP, rounding)
            }
        };
        let (mesh, veins) = join(
            || triangulate(&field, &self.bounds(), DETAIL),
            || veins::portal_and_hepatic(self, &field),
        );
        let mut shape = annotations::annotated(self, mesh?, gallbladder);
        (shape.parts, shape.veins) = veins?;
        // The serosa passes from the gallbladder and the ligaments onto the liver.
        shape.fibrous = shape.weights(|point| {
            let by_ligament =
                bump(self.falciform_plane(), 6.0, point.x) * ramp(-6.0, -2.0, self.dome(point));
            let by_gallbladder = ramp(7.0, 0.0, gallbladder.field_within(point, 8.0));
            by_gallbladder.max(by_ligament).max(ramp(7.0, 0.0, pedicle.room(point, 8.0)))
        });
        Ok(shape)
    }
}
