//! Air bubbles that cling to the ceiling of a cavity.

use nalgebra::{Point3, Vector2, Vector3};
use viscera_core::{Rgb, Rng};

use super::Scope;
use crate::lighting::Lighting;
use crate::view::View;

/// At the highest amount there is a cluster for so many mm² of ceiling, as it is seen from below.
const CEILING_PER_CLUSTER: f64 = 110.0;
const MOST_IN_A_CLUSTER: usize = 4;
/// The radius of a cluster's first bubble, in millimetres.
const RADIUS: [f64; 2] = [0.45, 1.7];
/// A bubble lies flat against the wall with this share of its radius.
const FLATTENING: f64 = 0.25;
/// The scope sweeps away what comes within this many radii.
const SWEPT: f64 = 2.5;
/// No more are drawn than these nearest.
const MOST: usize = 32;
const REFRACTIVE_INDEX: f64 = 1.335;
/// The image of a light guide on a bubble is this wide in radii. Each lies so many widths to the right and
/// down, and is so bright beside a white surface.
const GLINT_WIDTH: f64 = 0.065;
const GUIDES: [[f64; 3]; 3] = [[-0.5, -1.1, 9.0], [0.4, 0.2, 12.0], [-0.3, 1.5, 3.0]];
/// A bubble scatters the lamp's light too, so that this share is left on what it mirrors and shows.
const MIRRORED: f32 = 0.62;
const REFRACTED: f32 = 0.8;

#[derive(Debug, Clone, Copy)]
struct Bubble {
    centre: Point3<f64>,
    radius: f64,
}

/// The bubbles before one camera.
#[derive(Debug)]
pub(super) struct Bubbles<'a> {
    view: &'a View<'a>,
    bubbles: Vec<Bubble>,
}

impl<'a> Bubbles<'a> {
    pub(super) fn new(scope: &Scope, view: &'a View<'a>) -> Self {
        let density = scope.bubbles.powi(3) / CEILING_PER_CLUSTER;
        let feet = view.scatter(scope.seed.split("bubbles"), |normal| density * -normal.y);
        let clusters =
            feet.iter().map(|(it, seed)| cluster(it.position, it.normal, &mut seed.rng()));
        let mut bubbles: Vec<Bubble> = clusters.flatten().collect();
        let distance = |bubble: &Bubble| (bubble.centre - view.eye).norm();
        let forward = view.projection.axes.column(2);
        bubbles.retain(|it| {
            distance(it) > SWEPT * it.radius && (it.centre - view.eye).dot(&forward) > -it.radius
        });
        bubbles.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        bubbles.truncate(MOST);
        Self { view, bubbles }
    }

    /// The light and the distance of the nearest bubble in a unit `direction`, if one is within `reach`.
    pub(super) fn before(
        &self,
        direction: &Vector3<f64>,
        reach: f64,
        lighting: &Lighting<'_>,
    ) -> Option<(Rgb, f64)> {
        let eye = self.view.eye;
        let hits = self.bubbles.iter().filter_map(|it| Some((it, it.entry(&eye, direction)?)));
        let (bubble, distance) =
            hits.filter(|hit| hit.1 < reach).min_by(|a, b| a.1.total_cmp(&b.1))?;
        let entry = eye + direction * distance;
        let normal = (entry - bubble.centre) / bubble.radius;
        let sine = normal.cross(direction).norm();
        let (onward, share) = deflected(direction, &normal, sine);
        let behind = self.view.trace(&entry, &onward);
        let behind = behind.map_or([0.0; 3], |hit| lighting.aside(&hit.patch));
        let aside = self.view.projection.axes.transpose() * (normal + direction) / GLINT_WIDTH;
        let image = |guide: &[f64; 3]| {
            let squared = (aside.xy() - Vector2::new(guide[0], guide[1])).norm_squared();
            guide[2] * libm::exp(-squared * squared)
        };
        let glint = GUIDES.iter().map(image).sum::<f64>() as f32 * lighting.strength_at(&entry);
        Some((behind.map(|light| share * light + glint), distance))
    }
}

impl Bubble {
    /// How far along a unit `direction` from outside it is entered.
    fn entry(&self, origin: &Point3<f64>, direction: &Vector3<f64>) -> Option<f64> {
        let offset = self.centre - origin;
        let along = offset.dot(direction);
        let half_chord_squared = self.radius.powi(2) - (offset.norm_squared() - along * along);
        (along > 0.0 && half_chord_squared > 0.0).then(|| along - half_chord_squared.sqrt())
    }
}

/// A bubble on the wall at `foot`, and smaller ones that touch it.
fn cluster(foot: Point3<f64>, normal: Vector3<f64>, rng: &mut Rng) -> Vec<Bubble> {
    let resting = |foot: Point3<f64>, radius: f64| Bubble {
        centre: foot + normal * radius * (1.0 - FLATTENING),
        radius,
    };
    let first = rng.range(RADIUS[0]..RADIUS[1]);
    let mut bubbles = vec![resting(foot, first)];
    for _ in 0..rng.below(MOST_IN_A_CLUSTER) {
        let radius = first * rng.range(0.3..1.0);
        let aside = normal.cross(&rng.direction()).try_normalize(0.0).unwrap_or_default();
        let next = resting(foot + aside * 2.0 * (first * radius).sqrt(), radius);
        let is_clear = |it: &Bubble| (it.centre - next.centre).norm() > 0.85 * (it.radius + radius);
        if bubbles.iter().all(is_clear) {
            bubbles.push(next);
        }
    }
    bubbles
}

/// Where a ray goes on that meets a bubble at an angle of this `sine`, and the share of the light that
/// comes back. The middle is a diverging lens, and the rim a mirror.
fn deflected(direction: &Vector3<f64>, normal: &Vector3<f64>, sine: f64) -> (Vector3<f64>, f32) {
    let refracted = REFRACTIVE_INDEX * sine;
    if refracted >= 1.0 {
        return (direction - normal * 2.0 * direction.dot(normal), MIRRORED);
    }
    let outward = (normal - direction * direction.dot(normal)).try_normalize(0.0);
    let (sin, cos) = libm::sincos(2.0 * (libm::asin(refracted) - libm::asin(sine)));
    // Less and less gets through toward the critical angle, which leaves a dark ring.
    let passed = 1.0 - 0.6 * refracted.powi(10);
    (direction * cos + outward.unwrap_or_default() * sin, REFRACTED * passed as f32)
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn a_ray_through_a_bubble_obeys_snells_law_at_both_faces() {
        let refract = |ray: Vector3<f64>, normal: Vector3<f64>, ratio: f64| {
            let across = (ray - normal * ray.dot(&normal)) * ratio;
            across - normal * (1.0 - across.norm_squared()).sqrt()
        };
        for sine in [0.1, 0.4, 0.7_f64] {
            let entry = Vector3::new(sine, 0.0, -(1.0 - sine * sine).sqrt());
            let within = refract(Vector3::z(), entry, REFRACTIVE_INDEX);
            let exit = entry - within * 2.0 * within.dot(&entry);
            let expected = refract(within, -exit, 1.0 / REFRACTIVE_INDEX);
            assert_abs_diff_eq!(deflected(&Vector3::z(), &entry, sine).0, expected, epsilon = 1e-9);
        }
    }
}
