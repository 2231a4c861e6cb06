//! The centre line of a tube or a sac, from end to end.

use nalgebra::Point3;

use super::interior::{Paths, inscribed};
use super::{Ball, Interior};

/// Two loops are fused where the way along the line is this many times longer than that across.
const DETOUR: f64 = 4.0;
/// A line is carried on by these shares of the distance from its last ball to the wall ahead.
const EXTENSIONS: [f64; 2] = [0.35, 0.7];

/// The way through one piece of a solid.
pub(crate) struct Passage<'a> {
    interior: &'a Interior<'a>,
    /// The balls of the lattice along it, without those in the caps.
    way: Vec<usize>,
    /// Where it meets the surface.
    poles: [Point3<f64>; 2],
}

impl Interior<'_> {
    /// The passage through each piece, the largest piece first.
    pub(crate) fn passages(&self) -> Vec<Passage<'_>> {
        let mut passages: Vec<_> =
            self.cores().into_iter().map(|core| self.passage(core)).collect();
        passages.sort_by_key(|(size, _)| std::cmp::Reverse(*size));
        passages.into_iter().map(|(_, passage)| passage).collect()
    }

    /// The number of balls in the piece of `core`, and the way between its farthest two.
    fn passage(&self, core: usize) -> (usize, Passage<'_>) {
        let start = self.farthest(&self.centred_paths(core, core), core);
        let paths = self.centred_paths(start, core);
        let end = self.farthest(&paths, core);
        let mut way: Vec<_> = paths.back_from(end).collect();
        for _ in 0..2 {
            way.drain(..self.cap_length(&way));
            way.reverse();
        }
        let poles = [end, start].map(|pole| self.balls[pole].centre);
        (paths.reached.len(), Passage { interior: self, way, poles })
    }

    /// The ball that is farthest from the source of `centred` by the shortest way that crosses no
    /// contact. The longest of the centred ways themselves may end on the side of a wide bend.
    fn farthest(&self, centred: &Paths, core: usize) -> usize {
        let (source, detour) = (centred.reached[0], DETOUR * 2.0 * self.balls[core].radius);
        let is_contact =
            |a: usize, b: usize| (centred.lengths[a] - centred.lengths[b]).abs() > detour;
        let shortest =
            self.paths(&[source], |a, b| if is_contact(a, b) { f64::INFINITY } else { 1.0 });
        shortest.reached[shortest.reached.len() - 1]
    }
}

impl Passage<'_> {
    /// The balls along the middle, which stop about their radius short of the ends.
    pub(crate) fn balls(&self) -> Vec<Ball> {
        self.interior.polished(&self.way)
    }

    /// The centre line, carried on towards the wall at both ends.
    pub(crate) fn line(&self) -> Vec<Point3<f64>> {
        let mut balls = self.balls();
        let (first, last) = (balls[0], balls[balls.len() - 1]);
        let length: f64 = balls.windows(2).map(|pair| pair[0].distance(&pair[1])).sum();
        // The middle of a round sac is a point, which has no direction of its own.
        let is_round = length < 0.5 * first.radius.max(last.radius);
        if is_round {
            balls = vec![inscribed(
                self.interior.surface,
                nalgebra::center(&first.centre, &last.centre),
            )];
        }
        let mut line: Vec<_> = balls.iter().map(|ball| ball.centre).collect();
        for pole in [self.poles[1], self.poles[0]] {
            let end = balls[balls.len() - 1];
            let behind =
                balls.iter().rfind(|ball| ball.distance(&end) > end.radius).unwrap_or(&balls[0]);
            let heading = if is_round { pole - end.centre } else { end.centre - behind.centre };
            if let Some(hit) = self.interior.surface.cast_ray(&end.centre, &heading, f64::INFINITY)
            {
                line.extend(EXTENSIONS.map(|share| end.centre + heading * (share * hit.distance)));
            }
            balls.reverse();
            line.reverse();
        }
        line
    }

    /// Points throughout the contacts at which loops of the passage have run together.
    pub(crate) fn contacts(&self) -> Vec<Point3<f64>> {
        let Interior { balls, links, .. } = self.interior;
        // For each ball, the length of the line up to the nearest ball on it, and that one's radius.
        let mut stations = vec![(0.0, balls[self.way[0]].radius); balls.len()];
        for pair in self.way.windows(2) {
            let (from, to) = (&balls[pair[0]], &balls[pair[1]]);
            stations[pair[1]] = (stations[pair[0]].0 + from.distance(to), to.radius);
        }
        let paths = self.interior.paths(&self.way, |_, _| 1.0);
        for &ball in &paths.reached {
            stations[ball] = stations[paths.back_from(ball).nth(1).unwrap_or(ball)];
        }
        let mut contacts = Vec::new();
        for &a in &paths.reached {
            for b in links[a].iter().map(|&b| b as usize) {
                let across = paths.lengths[a] + balls[a].distance(&balls[b]) + paths.lengths[b];
                if stations[b].0 - stations[a].0
                    > DETOUR * across.max(stations[a].1 + stations[b].1)
                {
                    contacts.push(nalgebra::center(&balls[a].centre, &balls[b].centre));
                }
            }
        }
        contacts
    }
}
