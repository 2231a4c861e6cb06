//! Several bodies in motion, tied by links.
//!
//! Each body keeps its own time step. They take turns: one moves for a short while with the far ends
//! of its links standing still, and then its neighbours follow. Since each turn conserves the energy
//! of the links, the whole is stable however stiff they are.

use nalgebra::{Point3, Vector3};
use viscera_core::OutOfRange;
use viscera_core::internal::parallel::*;

use super::tether::Tether;
use super::{Simulation, SimulationError, SimulationOptions, take_whole};
use crate::body::carried;
use crate::{Body, Link, LinkEnd};

/// The longest and the shortest turn in s. In the first a fast hand moves a third of a millimetre.
const TURNS: [f64; 2] = [1e-3, 5e-5];
/// Waiting for its turn makes two tied bodies seem heavier as they move together, by the stiffness of their
/// links times the square of half a turn. That may be this share of the heavier one's mass.
const ADDED_MASS: f64 = 0.05;

/// While bodies settle, their energy is looked at after this many seconds.
const SETTLING_STRIDE: f64 = 0.01;

/// In Pa. A body that is mostly stiffer, as a bone is, would take millions of steps a second to show
/// no deformation. It stands still.
const RIGID: f64 = 1e8;

/// A link, with the places of its bodies in an [`Assembly`].
#[derive(Debug, Clone, Copy)]
pub struct Joint {
    /// Its anchors fit those bodies.
    pub link: Link,
    /// The body of its end `a`, and that of `b`, which is ignored on the wall.
    pub bodies: [usize; 2],
}

/// Bodies that are at rest as they were made, under the gravity that they were made in.
#[derive(Debug, Clone)]
pub struct Assembly {
    members: Vec<Member>,
    ties: Vec<Tie>,
    /// For each group of members, the ties that have an end in it.
    groups: Vec<Vec<usize>>,
    made_under: Vector3<f64>,
    gravity: Vector3<f64>,
    /// In s.
    turn: f64,
    turns_taken: u64,
    leftover_time: f64,
}

#[derive(Debug, Clone)]
struct Member {
    simulation: Simulation,
    /// Bodies of one group share no link, and so move at the same time. One that is rigid is in
    /// no group.
    group: Option<usize>,
    /// How many links lie between it and what does not move, at the least.
    depth: usize,
}

/// A joint as the tethers that stand for it.
#[derive(Debug, Clone)]
struct Tie {
    link: Link,
    /// Each is a body, and a place among its tethers. There is no `b` on the wall.
    a: [usize; 2],
    b: Option<[usize; 2]>,
    /// From `a` to `b`, as it was after the last two turns of its bodies.
    spans: [Vector3<f64>; 2],
    is_torn: bool,
}

impl Assembly {
    /// `bodies` at rest under `gravity`.
    ///
    /// # Errors
    /// If `gravity` is not finite, or a body is too stiff for any step.
    pub fn new(
        bodies: &[&Body],
        joints: &[Joint],
        gravity: Vector3<f64>,
    ) -> Result<Self, SimulationError> {
        let mut tethers = vec![Vec::new(); bodies.len()];
        let ties: Vec<_> = joints.iter().map(|it| Tie::new(it, bodies, &mut tethers)).collect();
        let (groups, depths) = (groups(bodies.len(), &ties), depths(bodies, &ties));
        let member = |(body, tethers)| {
            let simulation = Simulation::tethered(bodies[body], tethers, &Default::default())?;
            Ok(Member {
                simulation,
                group: (!is_rigid(bodies[body])).then_some(groups[body]),
                depth: depths[body],
            })
        };
        let members: Vec<Result<_, SimulationError>> =
            tethers.into_par_iter().enumerate().map(member).collect();
        let members = members.into_iter().collect::<Result<_, _>>()?;
        let mut ties_of_groups = vec![Vec::new(); groups.iter().max().map_or(0, |last| last + 1)];
        for (place, tie) in ties.iter().enumerate() {
            let ends = tie.b.into_iter().chain([tie.a]);
            ends.for_each(|[body, _]| ties_of_groups[groups[body]].push(place));
        }
        let mut assembly = Self {
            groups: ties_of_groups,
            members,
            turn: turn(bodies, &ties),
            ties,
            made_under: gravity,
            gravity,
            turns_taken: 0,
            leftover_time: 0.0,
        };
        assembly.set_gravity(gravity)?;
        Ok(assembly)
    }

    /// # Errors
    /// If it is not finite.
    pub fn set_gravity(&mut self, gravity: Vector3<f64>) -> Result<(), SimulationError> {
        SimulationOptions::default().gravity(gravity).check()?;
        self.gravity = gravity;
        self.weigh();
        Ok(())
    }

    /// Lets each body stand still with its first nodes at these `positions`. Links that are then
    /// overloaded tear before they can pull.
    ///
    /// # Errors
    /// If a position is not finite, or a body has fewer nodes.
    pub fn start_from(&mut self, positions: &[&[Point3<f64>]]) -> Result<(), SimulationError> {
        for (Member { simulation, .. }, positions) in self.members.iter_mut().zip(positions) {
            for (node, &position) in positions.iter().enumerate() {
                let was_held = simulation.motion.is_held(node);
                simulation.hold(node, position)?;
                if !was_held {
                    simulation.release(node)?;
                }
            }
        }
        // A tie remembers two spans.
        for _ in 0..2 {
            (0..self.groups.len()).for_each(|group| self.hand_over(group));
        }
        self.tear_overloaded()
    }

    /// Puts each end that is on the body wall at the `place` of its point at rest.
    pub fn move_wall(&mut self, place: impl Fn(&Point3<f64>) -> Point3<f64>) {
        for Tie { link, a: [body, tether], .. } in &self.ties {
            if let LinkEnd::Wall { point } = &link.b {
                self.members[*body].simulation.motion.tethers[*tether].target = place(point);
            }
        }
    }

    /// Takes as many turns as fit in `duration` seconds, and carries the rest over.
    ///
    /// # Errors
    /// As [`Simulation::advance`].
    pub fn advance(&mut self, duration: f64) -> Result<(), SimulationError> {
        let turns = take_whole(&mut self.leftover_time, duration, self.turn)?;
        self.members.iter_mut().for_each(|member| member.simulation.begin());
        // From within the pool, the many short forks do not each wait for a thread to wake.
        rayon::scope(|_| (0..turns).try_for_each(|_| self.take_turn()))?;
        self.members.iter_mut().for_each(|member| member.simulation.publish());
        Ok(())
    }

    /// Lets `duration` seconds pass on the way to rest, by kinetic damping: all is stopped whenever its
    /// kinetic energy has passed a peak, which is near the balance of forces.
    ///
    /// # Errors
    /// As [`Self::advance`].
    pub fn settle(&mut self, duration: f64) -> Result<(), SimulationError> {
        let mut highest = 0.0;
        for _ in 0..(duration / SETTLING_STRIDE).ceil() as usize {
            self.advance(SETTLING_STRIDE)?;
            let energy = self.members.iter().map(|it| it.simulation.motion.kinetic_energy()).sum();
            if energy < highest {
                self.members.iter_mut().for_each(|it| it.simulation.motion.stop());
            }
            highest = if energy < highest { 0.0 } else { energy };
        }
        Ok(())
    }

    fn take_turn(&mut self) -> Result<(), SimulationError> {
        let turn = self.turn;
        for group in 0..self.groups.len() {
            let movers = self.members.par_iter_mut().with_max_len(1);
            let movers = movers.filter(|member| member.group == Some(group));
            movers.try_for_each(|member| member.simulation.run_for(turn))?;
            self.hand_over(group);
        }
        self.turns_taken += 1;
        self.tear_overloaded()
    }

    fn hand_over(&mut self, group: usize) {
        for &tie in &self.groups[group] {
            self.ties[tie].hand_over(&mut self.members, group);
        }
    }

    fn tear_overloaded(&mut self) -> Result<(), SimulationError> {
        for link in 0..self.ties.len() {
            if self.ties[link].is_overloaded() {
                self.tear(link)?;
            }
        }
        Ok(())
    }

    /// Whether the `link` at this place among the joints has torn.
    pub fn is_torn(&self, link: usize) -> bool {
        self.ties.get(link).is_some_and(|tie| tie.is_torn)
    }

    /// # Errors
    /// If there is no such link.
    pub fn tear(&mut self, link: usize) -> Result<(), SimulationError> {
        let tie = OutOfRange::check("link", link, ..self.ties.len())?;
        let tie = &mut self.ties[tie];
        tie.is_torn = true;
        for [body, tether] in tie.b.into_iter().chain([tie.a]) {
            self.members[body].simulation.motion.tethers[tether].stiffness = 0.0;
        }
        self.weigh();
        Ok(())
    }

    /// Gives each body the part of its weight that is not borne as it was at rest. That weight is
    /// shared by the links that lead toward the wall, and what a torn one bore is set free.
    fn weigh(&mut self) {
        let mut order = Vec::from_iter(0..self.members.len());
        order.sort_by_key(|&body| self.members[body].depth);
        let mut borne = vec![1.0; order.len()];
        for body in order {
            let (mut at_rest, mut now) = (0.0, 0.0);
            for tie in &self.ties {
                let bearer = match tie.other_end(body) {
                    Some(None) if self.members[body].depth > 0 => 1.0,
                    Some(Some(other)) if self.members[other].depth < self.members[body].depth => {
                        borne[other]
                    }
                    _ => continue,
                };
                at_rest += tie.link.stiffness;
                now += if tie.is_torn { 0.0 } else { tie.link.stiffness * bearer };
            }
            borne[body] = if at_rest > 0.0 { now / at_rest } else { 1.0 };
            let simulation = &mut self.members[body].simulation;
            simulation.motion.gravity = self.gravity - self.made_under * borne[body];
            simulation.begin();
        }
    }

    /// The motion of one `body`.
    pub fn body(&self, body: usize) -> &Simulation {
        &self.members[body].simulation
    }

    /// The motion of one `body`, to act on.
    pub fn body_mut(&mut self, body: usize) -> &mut Simulation {
        &mut self.members[body].simulation
    }

    /// The time simulated so far, in s.
    pub fn time(&self) -> f64 {
        self.turns_taken as f64 * self.turn
    }
}

impl Tie {
    /// Adds the ends of `joint` to the `tethers` of its bodies.
    fn new(joint: &Joint, bodies: &[&Body], tethers: &mut [Vec<Tether>]) -> Self {
        let Joint { link, bodies: [first, second] } = *joint;
        let at_rest = |body: usize, anchor| carried(bodies[body], bodies[body].nodes(), anchor);
        let mut add = |body: usize, anchor, target| {
            tethers[body].push(Tether::new(&link, bodies[body], anchor, target));
            [body, tethers[body].len() - 1]
        };
        let (a, b) = match link.b {
            LinkEnd::Wall { point } => (add(first, link.a, point), None),
            LinkEnd::Body(b) => (
                add(first, link.a, at_rest(second, b)),
                Some(add(second, b, at_rest(first, link.a))),
            ),
        };
        Self { link, a, b, spans: Default::default(), is_torn: false }
    }

    /// Tells the other body where the end now is that lies in a body of this `group`.
    fn hand_over(&mut self, members: &mut [Member], group: usize) {
        let end = |[body, tether]: [usize; 2]| {
            let Member { simulation: Simulation { motion, .. }, group: own, .. } = &members[body];
            (*own == Some(group)).then(|| (motion.end_of(tether), motion.tethers[tether].target))
        };
        let (moved, other, span) = match (end(self.a), self.b.and_then(end)) {
            (Some((a, b)), _) => (a, self.b, b - a),
            (None, Some((b, a))) => (b, Some(self.a), b - a),
            (None, None) => return,
        };
        self.spans = [self.spans[1], span];
        if let Some([body, tether]) = other {
            members[body].simulation.motion.tethers[tether].target = moved;
        }
    }

    /// Of two bodies that move together, each in turn is ahead. The mean of the spans is free of that.
    fn is_overloaded(&self) -> bool {
        let length = (self.spans[0] + self.spans[1]).norm() / 2.0;
        !self.is_torn && self.link.tension(length) > self.link.breaking_force
    }

    /// If it has an end in `body`, the body of its other end, which is none on the wall.
    fn other_end(&self, body: usize) -> Option<Option<usize>> {
        let second = self.b.map(|[second, _]| second);
        if self.a[0] == body {
            Some(second)
        } else {
            (second == Some(body)).then_some(Some(self.a[0]))
        }
    }
}

/// Whether `body` is too stiff to be worth stepping.
pub fn is_rigid(body: &Body) -> bool {
    let stiff = body.materials().iter().filter(|material| material.young() >= RIGID);
    2 * stiff.count() > body.tets().len()
}

/// The length of a turn, of which a whole number make up the longest.
fn turn(bodies: &[&Body], ties: &[Tie]) -> f64 {
    let masses = Vec::from_iter(bodies.iter().map(|body| body.masses().iter().sum::<f64>()));
    let allowed = |body: usize| {
        let over_mass =
            |tie: &Tie| Some(tie.link.stiffness / masses[body].max(masses[tie.other_end(body)??]));
        2.0 * (ADDED_MASS / ties.iter().filter_map(over_mass).sum::<f64>().abs()).sqrt()
    };
    let [longest, shortest] = TURNS;
    let allowed = (0..bodies.len()).map(allowed).fold(longest, f64::min);
    longest / (longest / allowed.max(shortest)).ceil()
}

/// For each of `count` bodies, the first group that holds none of the earlier ones that it is tied to.
fn groups(count: usize, ties: &[Tie]) -> Vec<usize> {
    let mut groups: Vec<usize> = Vec::new();
    for body in 0..count {
        let others = ties.iter().filter_map(|tie| groups.get(tie.other_end(body)??).copied());
        let taken: Vec<_> = others.collect();
        groups.extend((0..count).find(|group| !taken.contains(group)));
    }
    groups
}

/// For each body, the fewest links between it and the wall or a fixed node.
fn depths(bodies: &[&Body], ties: &[Tie]) -> Vec<usize> {
    let unheld = bodies.len() + 1;
    let own = |body: &&Body| if body.fixed().is_empty() && !is_rigid(body) { unheld } else { 0 };
    let mut depths: Vec<_> = bodies.iter().map(own).collect();
    for tie in bodies.iter().flat_map(|_| ties) {
        let (a, b) = (tie.a[0], tie.b.map(|[b, _]| b));
        depths[a] = depths[a].min(b.map_or(0, |b| depths[b]) + 1);
        b.into_iter().for_each(|b| depths[b] = depths[b].min(depths[a] + 1));
    }
    depths
}
