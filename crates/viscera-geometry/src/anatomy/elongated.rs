//! What long organs share: a straight template along z is bent onto a course, and patients differ
//! in its length, girth and bow.

use nalgebra::{Point3, Vector2, Vector3};
use viscera_core::GradientNoise;
use viscera_mesh::TriMesh;

use super::population::{Member, Traits};

/// The standard deviations of a long organ's traits.
pub(super) struct Variation {
    /// Shares of the length and of the girth.
    pub(super) length: f64,
    pub(super) girth: f64,
    /// The share by which one end is stouter and the other slimmer, and likewise the middle.
    pub(super) taper: f64,
    pub(super) belly: f64,
    /// Millimetres by which the ends are bent aside.
    pub(super) bow: f64,
    /// The share of the girth by which it swells here and there, over this many millimetres.
    pub(super) swell: f64,
    pub(super) swell_size: f64,
}

/// A template, bent and ready to be varied.
pub(super) struct Elongated {
    spots: Vec<TemplateVertex>,
    variation: Variation,
}

/// A vertex as a point of the course and an offset at a right angle to it.
struct TemplateVertex {
    centre: Point3<f64>,
    offset: Vector3<f64>,
    /// From -1 at one end to 1 at the other.
    station: f64,
}

impl Elongated {
    /// `course(z)` is how far the axis lies aside at a height.
    pub(super) fn new(
        straight: &TriMesh,
        course: impl Fn(f64) -> Vector2<f64>,
        variation: Variation,
    ) -> Self {
        let bounds = straight.bounds();
        let spot = |p: &Point3<f64>| {
            let tangent = (course(p.z + 0.5) - course(p.z - 0.5)).push(1.0).normalize();
            let right = Vector3::y().cross(&tangent).normalize();
            TemplateVertex {
                centre: course(p.z).push(p.z).into(),
                offset: right * p.x + tangent.cross(&right) * p.y,
                station: 2.0 * (p.z - bounds.centre().z) / bounds.extent().z,
            }
        };
        Self { spots: straight.vertices().iter().map(spot).collect(), variation }
    }

    pub(super) fn member(&self, mut traits: Traits) -> Member {
        /// The standard deviation of the noise.
        const NOISE: f64 = 0.26;
        let spread = &self.variation;
        let (length, girth) = (traits.draw(1.0, spread.length), traits.draw(1.0, spread.girth));
        let flatness = traits.draw(0.0, spread.girth / 3.0);
        let scale = Vector3::new(girth + flatness, girth - flatness, girth);
        let (taper, belly) = (traits.draw(0.0, spread.taper), traits.draw(0.0, spread.belly));
        let [bow, sway] = [(); 2].map(|()| Vector2::from_fn(|_, _| traits.draw(0.0, spread.bow)));
        let noise = GradientNoise::new(traits.seed);
        let place = |spot: &TemplateVertex| {
            let (t, mean) = (spot.station, spot.centre + spot.offset);
            let swell = f64::from(noise.at((mean.coords / spread.swell_size).add_scalar(0.37)));
            let stoutness =
                1.0 + taper * t + belly * (1.0 - t * t).powi(2) + spread.swell * swell / NOISE;
            let aside = bow * (1.5 * t * t - 0.5) + sway * t * (t * t - 0.6);
            spot.centre * length + spot.offset.component_mul(&scale) * stoutness + aside.push(0.0)
        };
        Member::of(self.spots.iter().map(place).collect())
    }
}

/// The share of its radius that a rounded end keeps at `distance` from its tip.
pub(super) fn rounded(distance: f64, cap: f64) -> f64 {
    let depth = (distance / cap).clamp(0.0, 1.0);
    (depth * (2.0 - depth)).sqrt()
}
