//! Pushes overlapping particles apart (Jagnow 2004, 6.1).
//!
//! Each overlap is a spring, and the particles roll down the springs' energy with momentum. They
//! start small and grow, so that none begins deep inside another.

use nalgebra::{Point3, UnitQuaternion, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::{Cancelled, Progress, Rng};

use super::Particle;
use super::cells::{Cells, Replica};
use super::collision::Approach;
use super::pack::Domain;

const STARTING_SCALE: f64 = 0.6;
const GROWTH_STEPS: usize = 25;
/// Progress is judged after this many steps:
const ROUND: usize = 25;
/// the particles are jammed if they have kept this share of their energy.
const JAMMED: f64 = 0.75;
/// Overlaps of this many diameters for each particle are a jam that needs no second round.
const CRUSHED: f64 = 0.05;
/// Springs push this many diameters farther than they need to, so that the end comes in finite time.
const OVERSHOOT: f64 = 0.004;
const STIFFNESS: f64 = 0.6;
const MOMENTUM: f64 = 0.9;
/// The longest step, in diameters, and the widest turn, in radians.
const LONGEST_STEP: f64 = 0.1;
/// Pairs are listed while their bounding balls are within this many diameters each of touching.
const SKIN: f64 = 0.12;
/// A jam of so few pairs for each particle is a tangle, which is undone by moving one of each.
const TANGLE: f64 = 0.005;
const MOST_UNTANGLINGS: usize = 20;

/// How hard to look for the closest points of a pair.
#[derive(Clone, Copy, PartialEq)]
enum Effort {
    /// Take them to be where they were.
    Reuse,
    /// Follow them from there.
    Follow,
    /// Search anew, with nothing from earlier steps.
    Thorough,
}

impl Effort {
    /// Closest points move slowly, so while precision is not needed most steps reuse them.
    fn approximate(step: usize) -> Self {
        if step.is_multiple_of(3) { Self::Follow } else { Self::Reuse }
    }
}

/// Two particles that are on each other's neighbour list.
struct Pair {
    first: usize,
    second: Replica,
    /// For each of the two, its probe that was last closest to the other.
    probes: Option<[u32; 2]>,
    /// They cannot touch until they have travelled this far between them.
    safe_until: f64,
    springs: [Option<Spring>; 2],
}

#[derive(Clone, Copy)]
struct Spring {
    /// From each particle's centre to the contact.
    levers: [Vector3<f64>; 2],
    /// On the first particle.
    force: Vector3<f64>,
    /// In diameters of the smaller particle; over `OVERSHOOT`, they overlap.
    compression: f64,
}

#[derive(Clone, Default)]
struct Motion {
    velocity: Vector3<f64>,
    spin: Vector3<f64>,
    /// The length of the path of the point that has moved most, at most.
    travelled: f64,
    listed_at: Point3<f64>,
}

/// A relaxation under way.
pub(super) struct Annealing<'a> {
    domain: &'a Domain<'a>,
    particles: &'a mut [Particle],
    motions: Vec<Motion>,
    pairs: Vec<Pair>,
    /// The particles' size relative to what was asked.
    scale: f64,
    untanglings: usize,
}

impl<'a> Annealing<'a> {
    /// Grows `particles`, which are in order of size, to their full size.
    pub(super) fn start(
        domain: &'a Domain<'a>,
        particles: &'a mut [Particle],
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let motions = vec![Motion::default(); particles.len()];
        let mut annealing =
            Self { domain, particles, motions, pairs: Vec::new(), scale: 1.0, untanglings: 0 };
        annealing.list_pairs();
        for step in 0..=GROWTH_STEPS {
            let done = step as f64 / GROWTH_STEPS as f64;
            progress.report("packing the particles", 0.5 * done)?;
            annealing.resize(1.0 - (1.0 - STARTING_SCALE) * (1.0 - done).powi(2));
            annealing.measure(Effort::approximate(step));
            annealing.advance();
        }
        Ok(annealing)
    }

    /// Relaxes until no particles overlap, which gives true, or until they jam. Particles that
    /// `may_press` lose little by a jam, so less is done to avoid one.
    pub(super) fn relax(
        &mut self,
        may_press: bool,
        rng: &mut Rng,
        progress: &Progress,
    ) -> Result<bool, Cancelled> {
        let mut energy_before = f64::INFINITY;
        loop {
            for step in 0..ROUND {
                progress.check()?;
                self.measure(if may_press { Effort::approximate(step) } else { Effort::Follow });
                if self.overlaps().next().is_none() {
                    self.list_pairs();
                    self.measure(Effort::Thorough);
                    if self.overlaps().next().is_none() {
                        return Ok(true);
                    }
                }
                self.advance();
            }
            let energy: f64 = self.springs().map(|spring| spring.compression.powi(2)).sum();
            if may_press && energy > CRUSHED.powi(2) * self.particles.len() as f64 {
                return Ok(false);
            } else if energy < JAMMED * energy_before {
                energy_before = energy;
            } else if self.untangle(rng) {
                energy_before = f64::INFINITY;
            } else {
                return Ok(false);
            }
        }
    }

    /// Shrinks jammed particles by about as much as they overlap.
    pub(super) fn make_room(&mut self) {
        let total: f64 = self.springs().map(|spring| spring.compression).sum();
        let mean = total / self.springs().count().max(1) as f64;
        self.resize(self.scale * (1.0 - (0.7 * mean).clamp(OVERSHOOT, 0.1)));
    }

    fn springs(&self) -> impl Iterator<Item = &Spring> {
        self.pairs.iter().flat_map(|pair| pair.springs.iter().flatten())
    }

    fn overlaps(&self) -> impl Iterator<Item = &Pair> {
        let overlaps = |spring: &Spring| spring.compression > OVERSHOOT;
        self.pairs.iter().filter(move |pair| pair.springs.iter().flatten().any(overlaps))
    }

    fn untangle(&mut self, rng: &mut Rng) -> bool {
        let stuck: Vec<_> = self.overlaps().map(|pair| pair.second.index as usize).collect();
        let is_tangle = stuck.len() as f64 <= 1.0 + TANGLE * self.particles.len() as f64;
        if !is_tangle || self.untanglings == MOST_UNTANGLINGS {
            return false;
        }
        self.untanglings += 1;
        for index in stuck {
            let particle = &mut self.particles[index];
            particle.centre += rng.direction() * particle.diameter;
            self.motions[index].travelled += particle.diameter;
        }
        self.list_pairs();
        true
    }

    fn resize(&mut self, scale: f64) {
        let gain = scale / std::mem::replace(&mut self.scale, scale);
        for (particle, motion) in self.particles.iter_mut().zip(&mut self.motions) {
            motion.travelled += (gain - 1.0).max(0.0) * self.domain.radius(particle);
            particle.diameter *= gain;
        }
    }

    fn skin(&self, particle: &Particle) -> f64 {
        // Small particles are pushed as far as median ones.
        SKIN * particle.diameter.max(self.particles[self.particles.len() / 2].diameter) / self.scale
    }

    /// Lists the pairs anew, keeping what is known of those that were listed before.
    fn list_pairs(&mut self) {
        let Domain { side, spacing, .. } = *self.domain;
        let reach = |particle: &Particle| {
            self.domain.radius(particle) / self.scale + self.skin(particle) + 0.5 * spacing
        };
        let reaches: Vec<_> = self.particles.iter().map(reach).collect();
        let mut cells = Cells::new(side, self.particles.len() / 4);
        for (index, particle) in self.particles.iter().enumerate() {
            cells.insert(index, &particle.centre, reaches[index]);
            self.motions[index].listed_at = particle.centre;
        }
        let particles = &*self.particles;
        let pairs_of = |first: usize| {
            let centre = particles[first].centre;
            let is_near = |other: &Replica| {
                let second = other.index as usize;
                let between = || particles[second].centre + other.shift(side) - centre;
                second > first
                    && between().norm_squared() < (reaches[first] + reaches[second]).powi(2)
            };
            cells
                .near(&centre, reaches[first], is_near)
                .into_iter()
                .map(move |second| (first, second))
        };
        let listed: Vec<_> = (0..particles.len()).into_par_iter().flat_map_iter(pairs_of).collect();

        let mut known = std::mem::take(&mut self.pairs).into_iter().peekable();
        self.pairs.extend(listed.into_iter().map(|(first, second)| {
            while known.next_if(|pair| (pair.first, pair.second) < (first, second)).is_some() {}
            let fresh = Pair { first, second, probes: None, safe_until: 0.0, springs: [None; 2] };
            known.next_if(|pair| (pair.first, pair.second) == (first, second)).unwrap_or(fresh)
        }));
    }

    /// Finds the springs.
    fn measure(&mut self, effort: Effort) {
        let (domain, particles, motions) = (self.domain, &*self.particles, &self.motions);
        self.pairs.par_iter_mut().with_min_len(512).for_each(|pair| {
            let ends = [pair.first, pair.second.index as usize];
            let travelled = motions[ends[0]].travelled + motions[ends[1]].travelled;
            if effort == Effort::Thorough || travelled >= pair.safe_until {
                // Gaps err on the far side, so only part of one is relied on.
                pair.safe_until =
                    travelled + 0.7 * pair.measure(ends.map(|end| &particles[end]), domain, effort);
            }
        });
    }

    fn advance(&mut self) {
        let mut loads = vec![(Vector3::zeros(), Vector3::zeros(), 0.0_f64); self.particles.len()];
        for pair in &self.pairs {
            for spring in pair.springs.iter().flatten() {
                let ends =
                    [(pair.first, spring.force), (pair.second.index as usize, -spring.force)];
                for ((end, force), lever) in ends.into_iter().zip(spring.levers) {
                    let load = &mut loads[end];
                    *load = (load.0 + force, load.1 + lever.cross(&force), load.2 + 1.0);
                }
            }
        }
        let mut strayed = 0;
        for (index, (force, torque, springs)) in loads.into_iter().enumerate() {
            let skin = self.skin(&self.particles[index]);
            let (particle, motion) = (&mut self.particles[index], &mut self.motions[index]);
            let radius = self.domain.radius(particle);
            // A particle weighs as much as its springs are stiff, so all sizes settle alike.
            let response = STIFFNESS / springs.max(1.0);
            let kept = if springs > 0.0 { MOMENTUM } else { 0.5 * MOMENTUM };
            motion.velocity = (motion.velocity * kept + force * response)
                .cap_magnitude(LONGEST_STEP * particle.diameter);
            particle.centre += motion.velocity;
            if self.domain.may_turn {
                let inertia = (0.6 * radius).powi(2);
                motion.spin = (motion.spin * kept + torque * (response / inertia))
                    .cap_magnitude(LONGEST_STEP);
                particle.rotation = UnitQuaternion::new(motion.spin) * particle.rotation;
            }
            motion.travelled += motion.velocity.norm() + motion.spin.norm() * radius;
            strayed += usize::from((particle.centre - motion.listed_at).norm() > skin);
        }
        // A pair that is missed for a while is found by the thorough search at the end.
        if strayed > self.particles.len() / 20 {
            self.list_pairs();
        }
    }
}

impl Pair {
    /// Sets the springs, and returns the room that is left before there are any.
    fn measure(&mut self, ends: [&Particle; 2], domain: &Domain, effort: Effort) -> f64 {
        let shift = self.second.shift(domain.side);
        let smaller = ends[0].diameter.min(ends[1].diameter);
        let apart = ends[0].centre - (ends[1].centre + shift);
        self.springs = [None; 2];
        let between_balls =
            apart.norm() - domain.radius(ends[0]) - domain.radius(ends[1]) - domain.spacing;
        if between_balls > 2.0 * OVERSHOOT * smaller {
            self.probes = None;
            return between_balls;
        }

        let (mut probes, mut least) = ([0; 2], f64::INFINITY);
        for (end, sign) in [1.0, -1.0].into_iter().enumerate() {
            let approach = Approach::new(
                &domain.colliders,
                ends[end],
                ends[1 - end],
                shift * sign,
                domain.spacing,
            );
            let closest = match (self.probes, effort) {
                (None, Effort::Reuse | Effort::Follow) => approach.search(),
                (None, Effort::Thorough) => approach.search_thoroughly(approach.search()),
                (Some(last), Effort::Reuse) => (last[end], approach.gap(last[end])),
                (Some(last), Effort::Follow) => approach.descend(last[end]),
                (Some(last), Effort::Thorough) => {
                    approach.search_thoroughly(approach.descend(last[end]))
                }
            };
            let depth = OVERSHOOT * smaller - closest.1;
            (probes[end], least) = (closest.0, least.min(-depth));
            if depth > 0.0 {
                let (point, normal) = approach.way_out(closest.0);
                // Deep inside, the nearest way out is no guide; away from the centre is.
                let buried = (4.0 * (depth - domain.spacing) / smaller - 0.5).clamp(0.0, 1.0);
                let direction = (normal * sign)
                    .lerp(&apart.try_normalize(0.0).unwrap_or_else(Vector3::x), buried);
                let lever = point - ends[end].centre;
                let levers = if end == 0 { [lever, lever + apart] } else { [lever - apart, lever] };
                let levers = levers.map(|lever| lever * (1.0 - buried));
                self.springs[end] =
                    Some(Spring { levers, force: direction * depth, compression: depth / smaller });
            }
        }
        self.probes = Some(probes);
        least
    }
}
