//! Brings the head that a method has formed to the size and the depth asked for.

use super::bed::{Bed, protrusion};
use super::head::{Head, largest_diameter};
use super::pose::PROTRUSION_TOLERANCE;

/// No spoke of a fitted head is longer than this many diameters.
const LONGEST_SPOKE: f64 = 0.75;
/// A head is scaled until its diameter is off by less than this share, but at most this often, and
/// moved at most this often.
const FITTED: f64 = 0.005;
const SCALINGS: usize = 5;
const SHIFTS: usize = 2;
/// Near its middle, a ball's protrusion changes by this much for each radius that it moves.
const PROTRUSION_PER_RADIUS: f64 = 0.75;

/// Scales `head` until, pressed against what is in its way, it has the diameter asked for, and moves one without a
/// stalk along its axis until it lies as deep as asked. Returns it with the share of its free volume that it keeps.
pub(super) fn fit(bed: &Bed, mut head: Head) -> (Head, f64) {
    let proportions = bed.proportions;
    let limit = LONGEST_SPOKE * proportions.diameter;
    let shortfall_of = |head: &Head| {
        let diameter = largest_diameter(&head.rim().collect::<Vec<_>>());
        proportions.diameter / diameter.max(0.5 * proportions.diameter)
    };
    if proportions.attachment.is_intramural() {
        head = head.scaled(&head.centre, shortfall_of(&head));
        let heights = head.rim().map(|point| (point - bed.base.position).dot(&bed.normal));
        let top = heights.fold(f64::NEG_INFINITY, f64::max);
        head.centre -= bed.normal * (top + proportions.cover);
    }
    let (mut casts, mut shifts, mut scalings) = (bed.cast_spokes(&head, limit), 0, 0);
    loop {
        let mut pressed = head.clone();
        pressed.yield_to(casts.iter().map(|cast| cast.room));
        let shortfall = shortfall_of(&pressed);
        let excess = if proportions.crosses_surface() {
            protrusion(&pressed, &casts) - proportions.protrusion
        } else {
            0.0
        };
        if (shortfall - 1.0).abs() > FITTED && scalings < SCALINGS {
            head = head.scaled(&head.centre, shortfall);
            scalings += 1;
        } else if excess.abs() > PROTRUSION_TOLERANCE && shifts < SHIFTS {
            head.centre -= head.axis() * (excess / PROTRUSION_PER_RADIUS * proportions.semi_axes.z);
            casts = bed.cast_spokes(&head, limit);
            shifts += 1;
        } else {
            let kept = pressed.volume() / head.volume();
            return (pressed, kept);
        }
    }
}
