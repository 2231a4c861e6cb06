//! The nodes of a network in motion, and one update of them by symplectic Euler.

use std::array;

use nalgebra::{Point3, Vector3, Vector4};

use super::SimulationOptions;
use super::cavity::Cavity;
use super::forces::{Forces, Padded, Terms, padded, unpadded};
use super::inertia::{Coupling, Inertia, diagonal};
use super::tether::Tether;
use super::time_step::Stiffness;
use crate::lanes::{Kernel, Processor};
use crate::springs::Network;

/// Positions and velocities are in double precision, since they add up small changes.
#[derive(Debug, Clone)]
pub(super) struct Motion {
    terms: Terms,
    pub(super) tethers: Vec<Tether>,
    pub(super) cavity: Option<Cavity>,
    masses: Vec<f64>,
    couplings: Vec<Coupling>,
    is_held: Vec<bool>,
    /// Of the nodes that are free. It is made anew at the first step after those have changed.
    inertia: Option<Inertia<f32>>,
    /// For each node, the stiffness that does not change as it moves, and the factor that turns all
    /// of its stiffness into a multiple of the highest stiffness over inertia at rest.
    gauges: Vec<[f32; 2]>,
    positions: Vec<Padded>,
    velocities: Vec<Padded>,
    internal: Vec<Vector4<f32>>,
    external: Vec<Vector4<f32>>,
    accelerations: Vec<Vector4<f32>>,
    /// The length of the last update.
    drift: f64,
    pub(super) gravity: Vector3<f64>,
    drag: f64,
    is_plane: bool,
}

impl Motion {
    pub(super) fn new(
        network: &Network,
        tethers: Vec<Tether>,
        stiffness: &Stiffness,
        masses: &[f64],
        couplings: Vec<Coupling>,
        options: &SimulationOptions,
    ) -> Self {
        let (inertias, count) = (diagonal(masses, &couplings), masses.len());
        let ratios = stiffness.of_nodes().into_iter().zip(&inertias).map(|(own, mass)| own / mass);
        let highest = ratios.fold(f64::MIN_POSITIVE, f64::max);
        let gauge =
            |(constant, mass): (f64, f64)| [constant as f32, (mass * highest).recip() as f32];
        Self {
            terms: Terms::new(network),
            tethers,
            cavity: None,
            masses: masses.to_vec(),
            couplings,
            is_held: vec![false; count],
            inertia: None,
            gauges: stiffness
                .of_nodes_without_volumes()
                .into_iter()
                .zip(inertias)
                .map(gauge)
                .collect(),
            positions: network.nodes.iter().copied().map(padded).collect(),
            velocities: vec![Padded::default(); count],
            internal: vec![Vector4::zeros(); count],
            external: vec![Vector4::zeros(); count],
            accelerations: vec![Vector4::zeros(); count],
            drift: 0.0,
            gravity: options.gravity,
            drag: options.drag,
            is_plane: network.is_plane,
        }
    }

    pub(super) fn hold(&mut self, node: usize, position: Point3<f64>) {
        (self.positions[node], self.velocities[node]) = (padded(position), Padded::default());
        self.set_held(node, true);
    }

    pub(super) fn release(&mut self, node: usize) {
        self.set_held(node, false);
    }

    pub(super) fn is_held(&self, node: usize) -> bool {
        self.is_held.get(node) == Some(&true)
    }

    fn set_held(&mut self, node: usize, is_held: bool) {
        if std::mem::replace(&mut self.is_held[node], is_held) != is_held {
            self.inertia = None;
        }
    }

    pub(super) fn kinetic_energy(&self) -> f64 {
        let twice =
            |(&velocity, mass): (&Padded, &f64)| mass * unpadded(velocity).coords.norm_squared();
        self.velocities.iter().zip(&self.masses).map(twice).sum::<f64>() / 2.0
    }

    pub(super) fn stop(&mut self) {
        self.velocities.fill(Padded::default());
    }

    /// Lets these forces act from now on, beside gravity.
    pub(super) fn apply(&mut self, forces: &[Vector3<f64>]) {
        for ((external, force), &mass) in self.external.iter_mut().zip(forces).zip(&self.masses) {
            let sum = force + self.gravity * mass;
            *external = Vector4::new(sum.x as f32, sum.y as f32, sum.z as f32, 0.0);
        }
    }

    /// Finds the internal forces, with damping that looks ahead by `lead` times the last interval.
    pub(super) fn find_forces(&mut self, lead: f64) {
        let Self { terms, positions, internal: sums, .. } = self;
        Forces::<false> { terms, positions, lead, sums }.run();
        self.add_other_forces();
    }

    fn add_other_forces(&mut self) {
        let Self { tethers, cavity, positions, velocities, drift, internal, .. } = self;
        tethers.iter().for_each(|tether| tether.add_force(positions, internal));
        cavity
            .iter_mut()
            .for_each(|cavity| cavity.add_forces([positions, velocities], *drift, internal));
    }

    /// Where the end of a `tether` was halfway through the last update. The work of a steady force is
    /// exact between such places.
    pub(super) fn end_of(&self, tether: usize) -> Point3<f64> {
        let tether = &self.tethers[tether];
        let velocity = tether.interpolate(&self.velocities).coords;
        tether.interpolate(&self.positions) - velocity * (self.drift / 2.0)
    }

    /// As [`Self::find_forces`]. Gives the highest stiffness over inertia of a free node, as a
    /// multiple of the highest at rest, and at least 1.
    pub(super) fn find_forces_and_stiffening(&mut self, lead: f64) -> f64 {
        let Self { terms, positions, internal: sums, .. } = self;
        Forces::<true> { terms, positions, lead, sums }.run();
        self.add_other_forces();
        let mut highest = 1.0;
        for ((sum, [constant, factor]), &is_held) in
            self.internal.iter().zip(&self.gauges).zip(&self.is_held)
        {
            let stiffening = (sum.w + constant) * factor;
            if stiffening > highest && !is_held {
                highest = stiffening;
            }
        }
        highest.into()
    }

    /// Lets the forces act for the time `kick`, and then moves the nodes for the time `drift`.
    /// Tells whether their velocities are finite.
    pub(super) fn advance(&mut self, kick: f64, drift: f64) -> bool {
        let Self { masses, couplings, is_held, accelerations, positions, velocities, .. } = self;
        for ((sum, internal), external) in
            accelerations.iter_mut().zip(&self.internal).zip(&self.external)
        {
            *sum = internal + external;
        }
        let factor = || Inertia::new(masses, couplings, |node| is_held[node]);
        self.inertia.get_or_insert_with(factor).accelerate(accelerations);
        let kept = (1.0 + self.drag * kick).recip();
        let kept = [kept, kept, if self.is_plane { 0.0 } else { kept }, 0.0];
        let is_finite = Update { positions, velocities, accelerations, kick, drift, kept }.run();
        if let Some(cavity) = self.cavity.as_mut().filter(|_| is_finite) {
            cavity.advance(drift, positions);
        }
        self.drift = drift;
        is_finite
    }

    pub(super) fn copy_to(
        &self,
        positions: &mut [Point3<f64>],
        velocities: &mut [Vector3<f64>],
        internal: &mut [Vector3<f64>],
    ) {
        positions.iter_mut().zip(&self.positions).for_each(|(to, &from)| *to = unpadded(from));
        velocities
            .iter_mut()
            .zip(&self.velocities)
            .for_each(|(to, &from)| *to = unpadded(from).coords);
        internal.iter_mut().zip(&self.internal).for_each(|(to, from)| *to = from.xyz().cast());
    }
}

struct Update<'a> {
    positions: &'a mut [Padded],
    velocities: &'a mut [Padded],
    accelerations: &'a [Vector4<f32>],
    kick: f64,
    drift: f64,
    /// The share of the velocity along each axis that drag leaves.
    kept: Padded,
}

impl Kernel for Update<'_> {
    type Output = bool;

    #[inline(always)]
    fn run_on(self, _: impl Processor) -> bool {
        let Self { positions, velocities, accelerations, kick, drift, kept } = self;
        let mut sums = Padded::default();
        for ((position, velocity), &by) in positions.iter_mut().zip(velocities).zip(accelerations) {
            let (at, old, by): (_, _, [f32; 4]) = (*position, *velocity, by.into());
            let new: Padded = array::from_fn(|i| (old[i] + f64::from(by[i]) * kick) * kept[i]);
            (*velocity, *position) = (new, array::from_fn(|i| at[i] + new[i] * drift));
            sums = array::from_fn(|i| sums[i] + new[i]);
        }
        sums.iter().all(|sum| sum.is_finite())
    }
}
