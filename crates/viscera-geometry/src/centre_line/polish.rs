//! From a path through a lattice to a smooth line along the middle of a solid.

use std::f64::consts::TAU;

use nalgebra::Vector3;
use viscera_core::internal::parallel::*;

use super::interior::inscribed;
use super::{Ball, Interior};
use crate::curve::perpendicular;

/// A path has left the cap at a tube's end once its radius grows more slowly than this. From the
/// rim of a flat cap it grows at 0.7, and along a tapering vessel at far less.
const CAP_SLOPE: f64 = 0.45;
/// The points of a line are this share of their radius apart, or else one spacing.
const STRIDE: f64 = 0.5;
/// A point is centred by trying this many directions at each of these steps, in spacings.
const DIRECTIONS: usize = 5;
const CENTRING_STEPS: [f64; 5] = [0.5, 0.35, 0.25, 0.15, 0.08];
const SMOOTHING_PASSES: usize = 2;
/// Smoothing moves a point by no more than this share of its radius, and so never out of the solid.
const MAX_SHIFT: f64 = 0.3;

impl Interior<'_> {
    /// How many balls of `way`, which starts on the surface, only lead from there to the middle.
    pub(super) fn cap_length(&self, way: &[usize]) -> usize {
        let balls = self.balls_of(way);
        let is_in_cap = |first: usize| {
            let (ball, mut travelled) = (&balls[first], 0.0);
            balls[first..].windows(2).any(|pair| {
                travelled += pair[0].distance(&pair[1]);
                // The radii on a lattice fall short of the true ones by about a quarter of a spacing.
                let growth = pair[1].radius - ball.radius - 0.25 * self.spacing.min(ball.radius);
                travelled < 2.0 * pair[1].radius && growth > CAP_SLOPE * ball.distance(&pair[1])
            })
        };
        (0..balls.len()).take_while(|&ball| is_in_cap(ball)).count()
    }

    /// `way` with evenly spaced points, centred and smoothed.
    pub(super) fn polished(&self, way: &[usize]) -> Vec<Ball> {
        let rough = self.thinned(&self.balls_of(way));
        let centred = |i: usize| {
            // The ends, where a path may turn aside into a cap, take the direction from farther in.
            let middle = if rough.len() > 6 { i.clamp(3, rough.len() - 4) } else { i };
            let [before, after] = [middle.saturating_sub(2), (middle + 2).min(rough.len() - 1)];
            self.centred(rough[i], &(rough[after].centre - rough[before].centre))
        };
        let centred: Vec<Ball> = (0..rough.len()).into_par_iter().map(centred).collect();
        let mut points: Vec<_> = centred.iter().map(|ball| ball.centre).collect();
        for _ in 0..SMOOTHING_PASSES {
            let last = points.clone();
            for (i, three) in last.windows(3).enumerate() {
                let Ball { centre, radius } = centred[i + 1];
                let mean = nalgebra::center(&nalgebra::center(&three[0], &three[2]), &three[1]);
                points[i + 1] = centre + (mean - centre).cap_magnitude(MAX_SHIFT * radius);
            }
        }
        // A smoothed point keeps the radius of the middle that it left.
        points.into_iter().zip(centred).map(|(centre, ball)| Ball { centre, ..ball }).collect()
    }

    /// The ends of `balls`, and between them one at every stride.
    fn thinned(&self, balls: &[Ball]) -> Vec<Ball> {
        let [first, between @ .., last] = balls else { return balls.to_vec() };
        let mut kept = vec![*first];
        for ball in between {
            let stride = (STRIDE * ball.radius).max(self.spacing);
            if ball.distance(&kept[kept.len() - 1]) >= stride && ball.distance(last) >= 0.5 * stride
            {
                kept.push(*ball);
            }
        }
        kept.push(*last);
        kept
    }

    /// The largest ball near `ball` whose centre lies in the same plane across `tangent`.
    fn centred(&self, mut ball: Ball, tangent: &Vector3<f64>) -> Ball {
        let across = perpendicular(tangent, &Vector3::x());
        let third = tangent.cross(&across).try_normalize(0.0).unwrap_or_default();
        for (round, step) in CENTRING_STEPS.into_iter().enumerate() {
            // A step within the ball cannot leave the solid.
            let step = (step * self.spacing).min(ball.radius);
            let tries = (0..DIRECTIONS).map(|k| {
                let (sin, cos) =
                    libm::sincos(TAU * (k as f64 + 0.5 * round as f64) / DIRECTIONS as f64);
                inscribed(self.surface, ball.centre + (across * cos + third * sin) * step)
            });
            ball =
                tries.fold(ball, |best, next| if next.radius > best.radius { next } else { best });
        }
        ball
    }
}
