//! Skeleton-based design (Harders 2008, 2.5.2): a profile turned about the axis, and distorted at random.

use nalgebra::Vector3;
use viscera_core::Rng;

use super::Morphology;
use super::head::{FINE, Head};
use super::pose::Pose;
use super::proportions::Proportions;

/// The widths of the broad bumps and of the lobes, in radians.
const BUMP_WIDTH: f64 = 0.4;
const LOBE_WIDTH: f64 = 0.3;
/// A groove's floor is round where the distortion is within this many deviations of zero.
const GROOVE_ROUNDING: f64 = 0.4;
/// About the mean height of the lobes, which is taken off so that they add no volume.
const MEAN_LOBE: f64 = 0.7;

pub(super) fn design(proportions: &Proportions, pose: &Pose, rng: &mut Rng) -> Head {
    let Morphology { taper, unevenness, lobulation, .. } = proportions.morphology;
    let (broad, narrow) = (Distortion::new(BUMP_WIDTH, rng), Distortion::new(LOBE_WIDTH, rng));
    Head::new(pose.centre, pose.frame, FINE, |direction| {
        let scaled = direction.component_div(&pose.semi_axes);
        let unit = scaled.normalize();
        // Where the narrow distortion changes sign there is a groove, and between the grooves a lobe.
        let lobe = narrow.at(&unit).hypot(GROOVE_ROUNDING).tanh() - MEAN_LOBE;
        let distortion = unevenness * broad.at(&unit) + lobulation * lobe * 2.0;
        // It is scaled by the profile's radius, so that it dies out towards the peduncle.
        let fade = if unit.z < 0.0 { 1.0 - unit.z * unit.z } else { 1.0 };
        profile(unit.z, taper) * (1.0 + distortion * fade) / scaled.norm()
    })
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
