//! How one patient's lobes differ from the usual ones, and the visceral surface that they have.

use nalgebra::{Point2, Point3, Vector1};
use viscera_core::{GradientNoise, Seed};

use crate::anatomy::AnatomyError;
use crate::anatomy::abdomen::height_map::HeightMap;
use crate::anatomy::abdomen::plan::{AbdomenPlan, LiverState, deviation};
use crate::anatomy::abdomen::trunk::Trunk;
use crate::anatomy::field::{bump, distance_to_path, ramp};
use crate::medial::ThinPlate;

/// The middle of the porta hepatis in the usual trunk.
pub(super) const HILUM: [f64; 3] = [30.0, 36.0, 0.0];
/// The courses of the porta hepatis and of Rouvière's sulcus, as seen from below.
const PORTA: [[f64; 3]; 2] = [[10.0, 38.0, 0.0], [44.0, 32.0, 0.0]];
const ROUVIERE: [[f64; 3]; 2] = [[50.0, 26.0, 0.0], [80.0, 22.0, 0.0]];
/// The middles of the quadrate lobe and of the right lobe beside the gallbladder, each with its radius.
const BULGES: [([f64; 3], f64); 2] = [([30.0, 70.0, 0.0], 27.0), ([100.0, 44.0, 0.0], 32.0)];
/// The share of patients who have that sulcus, which is assumed.
const WITH_SULCUS: f64 = 0.75;
/// The least height of the left lobe at its middle, in mm.
const LEAST_LEFT_LOBE: f64 = 24.0;
/// The length in mm that is a unit to the interpolation.
const UNIT: f64 = 150.0;

/// Lengths are in mm in the usual trunk.
#[derive(Debug, Clone)]
pub(super) struct Lobes {
    /// A factor on the width of the left lobe, which in some reaches the spleen.
    left_reach: f64,
    /// How much lower than usual these lie: the edge of the left lobe, its gastric surface, the
    /// right lobe's tip (Riedel's lobe, if far), the front edge, and the back.
    left_drop: f64,
    left_bulk: f64,
    right_drop: f64,
    front_drop: f64,
    back_drop: f64,
    /// The plane of the falciform ligament.
    pub(super) falciform: f64,
    /// How far the front has sunk back, the right tip has left the flank, and the right lobe has shrunk.
    pub(super) sag: f64,
    pub(super) waist: f64,
    pub(super) shrinkage: f64,
    /// How far the edge is drawn out, and over what width it is rounded.
    pub(super) blade: f64,
    pub(super) bluntness: f64,
    /// The radii of the caudate lobe.
    pub(super) caudate: [f64; 3],
    /// The depths of the umbilical fissure and of Rouvière's sulcus.
    fissure: f64,
    sulcus: f64,
    /// How far the visceral surface bulges on either side of the gallbladder.
    bulges: [f64; 2],
    /// Further notches in the edge, each with its sagittal plane and its depth.
    notches: Vec<[f64; 2]>,
}

impl Lobes {
    pub(super) fn new(plan: &AbdomenPlan) -> Self {
        let rng = &mut plan.seed.split("lobes").rng();
        let [fatty, cirrhotic] =
            [LiverState::Fatty, LiverState::Cirrhotic].map(|state| f64::from(plan.liver == state));
        let left_reach = rng.range(0.42..1.5) + 0.1 * cirrhotic;
        Self {
            left_reach,
            left_drop: rng.range(-30.0..28.0) + 6.0 * fatty + 12.0 * cirrhotic,
            left_bulk: deviation(rng, 12.0) + 6.0 * fatty + 9.0 * cirrhotic,
            right_drop: rng.range(-32.0..46.0) + 8.0 * fatty - 10.0 * cirrhotic,
            front_drop: deviation(rng, 7.0) + 7.0 * fatty,
            back_drop: rng.range(-34.0..40.0) + 8.0 * fatty - 8.0 * cirrhotic,
            falciform: 6.0 + deviation(rng, 4.0),
            sag: rng.range(16.0..28.0),
            waist: rng.range(6.0..22.0),
            shrinkage: 6.0 * cirrhotic,
            blade: rng.range(2.0..5.0) * (1.0 - 0.8 * (fatty + cirrhotic)),
            bluntness: rng.range(7.0..10.0) + 9.0 * fatty + 7.0 * cirrhotic,
            caudate: [17.0, 13.0, 28.0].map(|it| it * (rng.range(0.85..1.1) + 0.2 * cirrhotic)),
            fissure: rng.range(7.0..14.0) + 3.0 * cirrhotic,
            sulcus: rng.range(4.0..8.0) * f64::from(rng.chance(WITH_SULCUS)),
            notches: (0..rng.below(3))
                .map(|_| {
                    let plane = if rng.chance(0.7) { 92.0..118.0 } else { -45.0..-18.0 };
                    [rng.range(plane), rng.range(2.0..4.5)]
                })
                .collect(),
            bulges: [rng.range(7.0..14.0), rng.range(3.0..9.0)],
        }
    }

    /// Makes up a part of the shares by which the liver should be wider, and its right and left lobes taller.
    pub(super) fn lengthen(&mut self, width: f64, right: f64, left: f64) {
        self.left_reach = (self.left_reach + width).clamp(0.42, 1.6);
        self.right_drop = (self.right_drop + 90.0 * right).clamp(-46.0, 54.0);
        self.left_drop = (self.left_drop + 75.0 * left).clamp(-50.0, 45.0);
    }

    /// Points of the visceral surface: round the edge from the back of the right lobe, and then within.
    fn knots(&self, trunk: &Trunk) -> [[f64; 3]; 22] {
        let Self { left_reach: reach, left_drop: left, left_bulk: bulk, .. } = *self;
        let Self { right_drop: right, front_drop: front, back_drop: back, .. } = *self;
        let high = trunk.tendon_height() - 58.0;
        // Under a low diaphragm the middle of the left lobe would otherwise have a hole.
        let thick = |[x, y, z]: [f64; 3]| {
            let under_dome =
                (0..150).map(f64::from).take_while(|&z| trunk.mould(&Point3::new(x, y, z)) < 0.0);
            [x, y, z.min(under_dome.last().map_or(z, |top| top - LEAST_LEFT_LOBE))]
        };
        [
            [70.0, -58.0, -22.0 - back],
            [114.0, -30.0, -62.0 - 0.5 * right - 0.7 * back],
            [128.0, 16.0, -90.0 - right - 0.2 * back],
            [112.0, 58.0, -78.0 - 0.6 * right - 0.4 * front],
            [74.0, 84.0, -56.0 - front - 0.15 * right],
            [40.0, 94.0, -50.0 - front - 0.3 * left],
            [8.0, 98.0, -39.0 - 0.7 * front - 0.6 * left],
            [-28.0 * reach, 96.0, -30.0 - left - 0.4 * front],
            [-62.0 * reach, 82.0, 4.0 - 0.9 * left],
            [-95.0 * reach, 50.0, 46.0 - 0.5 * left + high],
            [-50.0 * reach, 4.0, 58.0 + high - bulk],
            [-150.0 * reach, 30.0, 120.0 + high],
            HILUM,
            [70.0, -15.0, -10.0 - 0.55 * back],
            [98.0, 20.0, -42.0 - 0.45 * right - 0.3 * back],
            [90.0, 54.0, -45.0 - 0.35 * right - 0.5 * front],
            [32.0, 68.0, -19.0 - 0.5 * front - 0.15 * left],
            [58.0, 58.0, -22.0 - 0.4 * front],
            thick([-20.0 * reach, 64.0, 8.0 - 0.5 * left - bulk]),
            thick([-52.0 * reach, 48.0, 37.0 - 0.3 * left - bulk + 0.5 * high]),
            [0.0, 14.0, 30.0],
            [22.0, -38.0, 28.0 - 0.4 * back],
        ]
    }

    /// The height of the visceral surface in a `trunk`.
    pub(super) fn underside(&self, trunk: &Trunk, seed: Seed) -> Result<HeightMap, AnatomyError> {
        let knots = self.knots(trunk);
        let knots = knots.map(|[x, y, z]| (Point3::new(x, y, 0.0) / UNIT, Vector1::new(z)));
        let smooth = ThinPlate::through(&knots)
            .ok_or_else(|| AnatomyError::template("two knots of the liver coincide"))?;
        let (noise, bounds) = (GradientNoise::new(seed), trunk.bounds());
        let height = |place: Point2<f64>| {
            let usual = trunk.usual(&Point3::new(place.x, place.y, 0.0));
            let valley = |course, reach| bump(0.0, reach, distance_to_path(&usual, course));
            let away = ramp(25.0, 60.0, (usual - Point3::from(HILUM)).norm());
            let bulge = |((middle, radius), height): (([f64; 3], f64), f64)| {
                height * bump(0.0, radius, (usual - Point3::from(middle)).norm())
            };
            let bulging: f64 = BULGES.into_iter().zip(self.bulges).map(bulge).sum();
            let marks = 5.0 * valley(&PORTA, 16.0)
                + self.sulcus * valley(&ROUVIERE, 7.0)
                + 9.0 * away * f64::from(noise.at(usual / 42.0));
            trunk.scale.z * (smooth.at(&(usual / UNIT)).x + marks - bulging)
        };
        Ok(HeightMap::new([bounds.min.xy(), bounds.max.xy()], 3.0, height))
    }

    /// How deep the fissure between the lobes and the notches are, at a `usual` point that lies so far
    /// `under` the visceral surface. Each falls off steeply at first, which leaves rounded shoulders.
    pub(super) fn clefts(&self, usual: &Point3<f64>, under: f64) -> f64 {
        let cleft = |plane: f64| {
            let aside = ((usual.x - plane).powi(2) + 3.0).sqrt() - 3f64.sqrt();
            (1.0 + aside / 6.0).powi(-2)
        };
        let notches: f64 = self.notches.iter().map(|&[plane, depth]| depth * cleft(plane)).sum();
        let fissure = self.fissure * cleft(self.falciform) * (0.2 + 0.8 * ramp(-45.0, -8.0, under));
        fissure * ramp(15.0, 45.0, usual.y)
            + notches * ramp(-20.0, -2.0, under) * ramp(35.0, 65.0, usual.y)
    }
}
