//! Which points a cutaway takes, and from where that is best seen.

use std::f32::consts::TAU;

use nalgebra::Vector3;
use viscera_geometry::medial::Guide;

use crate::anatomy::coordinates::OrganCoordinates;
use crate::case::{Cutaway, PartCase, bared_levels};

/// A [`Cutaway`] in the numbers of one organ.
#[derive(Debug)]
pub(super) struct Knife {
    u: [f32; 2],
    /// The middle of the arc of v, and half its width.
    arc: Option<[f32; 2]>,
    /// The tau down to which each step of the peeling goes. Without steps all is taken.
    pub(super) levels: Vec<f32>,
    /// About the millimetres that u spans.
    length: f32,
}

impl Knife {
    /// The knife for an organ of this `length`, unless the cutaway needs a v and its `coordinates` have none.
    pub(super) fn new(
        cutaway: &Cutaway,
        layers: &[PartCase],
        coordinates: &OrganCoordinates,
        length: f64,
    ) -> Option<Self> {
        let arc = match (cutaway.v, cutaway.side.and_then(|side| side.direction())) {
            (Some([start, end]), _) => {
                let width = if end > start { end - start } else { end + 1.0 - start };
                Some(coordinates.has_v().then_some([start + width / 2.0, width / 2.0])?)
            }
            (None, Some(side)) => Some([coordinates.facing(&side)?, 0.25]),
            (None, None) => None,
        };
        let levels = if cutaway.layers { bared_levels(layers) } else { Vec::new() };
        let first_step = if cutaway.layers { 1.0 / (levels.len() + 1) as f64 } else { 0.0 };
        Some(Self {
            u: cutaway.u.unwrap_or([first_step, 1.0]).map(|u| u as f32),
            arc: arc.map(|arc| arc.map(|turns| turns as f32)),
            levels: levels.iter().map(|&level| level as f32).collect(),
            length: length as f32,
        })
    }

    /// About how far within the part that is taken a point lies, at `radius` from the skeleton.
    pub(super) fn depth(&self, guide: &Guide, radius: f32) -> f32 {
        let [start, end] = self.u;
        // The organ's own ends are no borders of the cut.
        let past =
            |start: f32| if start > 0.0 { (guide.u - start) * self.length } else { self.length };
        let before_end = if end < 1.0 { (end - guide.u) * self.length } else { self.length };
        let in_arc =
            self.arc.filter(|[_, half]| *half < 0.5).map_or(self.length, |[middle, half]| {
                let off_middle = ((guide.v - middle + 0.5).rem_euclid(1.0) - 0.5).abs();
                radius * libm::sinf(TAU * (half - off_middle).clamp(-0.25, 0.25))
            });
        let step = |(i, level): (usize, &f32)| {
            let edge = start + (end - start) * i as f32 / self.levels.len() as f32;
            past(edge).min((guide.tau - level) * guide.spoke_length)
        };
        let peeled = self.levels.iter().enumerate().map(step).reduce(f32::max);
        peeled.unwrap_or(past(start)).min(before_end).min(in_arc)
    }

    /// The side that the `taken` part faces, or else the front, and a little toward its open end.
    pub(super) fn outlook(&self, taken: impl Iterator<Item = Guide>) -> Vector3<f64> {
        let (mut outward, mut along) = (Vector3::zeros(), Vector3::zeros());
        for guide in taken {
            outward += Vector3::from(guide.through).cast::<f64>();
            along += Vector3::from(guide.along).cast::<f64>();
        }
        let along = along.try_normalize(0.0).unwrap_or(Vector3::z());
        let across = |direction: Vector3<f64>| {
            (direction - along * along.dot(&direction)).try_normalize(0.3 * direction.norm())
        };
        let side =
            self.arc.and_then(|_| across(outward)).or(across(Vector3::y())).unwrap_or(Vector3::x());
        let tilt = if self.arc.is_none() && self.levels.is_empty() { 1.0 } else { 0.35 };
        side + along * if self.u[0] > 0.0 { tilt } else { -tilt }
    }
}
