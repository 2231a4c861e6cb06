//! Skeleton-based design (Harders 2008, 2.5.2): a profile turned about the axis, and distorted at random.

use nalgebra::Vector3;
use viscera_core::Rng;

use super::Morphology;
use super::head::{FINE, Head};
use super::pose::Pose;
use super::proportions::Proportions;
use crate::curve::smooth_min;

/// The widths of the broad bumps, of the lobes and of the small lumps, in radians.
const BUMP_WIDTH: f64 = 0.4;
const LOBE_WIDTH: f64 = 0.3;
const LUMP_WIDTH: f64 = 0.11;
/// A groove's floor is round where the distortion is within this many deviations of zero.
const GROOVE_ROUNDING: f64 = 0.4;
/// About the mean height of the lobes, which is taken off so that they add no volume.
const MEAN_LOBE: f64 = 0.7;
/// A branch ends in a ball whose radius is from this range, in those of the core.
const BRANCH_RADIUS: std::ops::Range<f64> = 0.6..0.82;
/// It falls short of the head's outline by up to this share of the clefts' depth.
const BRANCH_SHORTFALL: f64 = 0.35;
/// Each branch takes, of so many random directions, the farthest from the others.
const BRANCH_CHOICES: usize = 6;
/// The width over which a cleft's floor is rounded, in radii of the head.
const CLEFT_ROUNDING: f64 = 0.09;

pub(super) fn design(proportions: &Proportions, pose: &Pose, rng: &mut Rng) -> Head {
    let Morphology { taper, unevenness, lobulation, roughness, .. } = proportions.morphology;
    let (broad, narrow) = (Distortion::new(BUMP_WIDTH, rng), Distortion::new(LOBE_WIDTH, rng));
    let branches = Branches::new(&proportions.morphology, rng);
    let (lumps, roughness) = (Distortion::new(LUMP_WIDTH, rng), roughness * rng.range(0.5..1.5));
    Head::new(pose.centre, pose.frame, FINE, |direction| {
        let scaled = direction.component_div(&pose.semi_axes);
        let unit = scaled.normalize();
        // Where the narrow distortion changes sign there is a groove, and between the grooves a lobe.
        let lobe = narrow.at(&unit).hypot(GROOVE_ROUNDING).tanh() - MEAN_LOBE;
        let distortion =
            unevenness * broad.at(&unit) + lobulation * lobe * 2.0 + roughness * lumps.at(&unit);
        // It is scaled by the profile's radius, so that it dies out towards the peduncle.
        let fade = if unit.z < 0.0 { 1.0 - unit.z * unit.z } else { 1.0 };
        profile(unit.z, taper) * branches.reach(&unit) * (1.0 + distortion * fade) / scaled.norm()
    })
}

/// The skeleton's branches, each of which ends in a lobe. Lengths are in radii of the head.
struct Branches {
    /// The centre and the radius of each lobe.
    lobes: Vec<(Vector3<f64>, f64)>,
    /// The radius of the core that they stand on.
    core: f64,
}

impl Branches {
    fn new(morphology: &Morphology, rng: &mut Rng) -> Self {
        let &Morphology { lobes: most, cleft, .. } = morphology;
        if most == 0 {
            return Self { lobes: Vec::new(), core: 1.0 };
        }
        // The peduncle has taken the first direction.
        let (mut taken, mut lobes) = (vec![-Vector3::z()], Vec::new());
        for _ in 0..most - rng.below(most / 2 + 1) {
            let crowding =
                |it: &Vector3<f64>| taken.iter().map(|other| other.dot(it)).fold(-1.0, f64::max);
            let choices = (0..BRANCH_CHOICES).map(|_| rng.direction());
            let direction =
                choices.min_by(|a, b| crowding(a).total_cmp(&crowding(b))).unwrap_or_default();
            let radius = rng.range(BRANCH_RADIUS) * (1.0 - cleft);
            let length = 1.0 - radius - BRANCH_SHORTFALL * cleft * rng.uniform();
            taken.push(direction);
            lobes.push((direction * length, radius));
        }
        Self { lobes, core: 1.0 - cleft }
    }

    /// The length of the spoke in the unit `direction`.
    fn reach(&self, direction: &Vector3<f64>) -> f64 {
        self.lobes.iter().fold(self.core, |reach, (centre, radius)| {
            let along = centre.dot(direction);
            let half_chord =
                (radius * radius - centre.norm_squared() + along * along).max(0.0).sqrt();
            -smooth_min(-reach, -(along + half_chord), CLEFT_ROUNDING)
        })
    }
}

/// Random displacements over the sphere under a Gaussian filter, scaled to a variance of about 1.
struct Distortion {
    displacements: Vec<(Vector3<f64>, f64)>,
    /// The filter's width in radians.
    width: f64,
}

impl Distortion {
    fn new(width: f64, rng: &mut Rng) -> Self {
        let count = (4.0 / (width * width)) as usize;
        Self { displacements: (0..count).map(|_| (rng.direction(), rng.normal())).collect(), width }
    }

    fn at(&self, direction: &Vector3<f64>) -> f64 {
        let filter =
            |at: &Vector3<f64>| ((at.dot(direction) - 1.0) / (self.width * self.width)).exp();
        self.displacements.iter().map(|(at, size)| size * filter(at)).sum()
    }
}

/// The length of the spoke at the cosine `z` to the axis, in the egg whose half-width at height h is
/// `(1 + taper h) sqrt(1 - h²)`.
fn profile(z: f64, taper: f64) -> f64 {
    (0..6).fold(1.0, |length: f64, _| {
        (z * z + (1.0 - z * z) / (1.0 + taper * z * length).powi(2)).sqrt().recip()
    })
}
