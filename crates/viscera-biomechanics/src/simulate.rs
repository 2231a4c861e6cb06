//! Explicit time stepping of a mass-spring model, fast enough for interaction.

pub(crate) mod assembly;
mod batches;
mod cavity;
mod cells;
mod forces;
mod inertia;
mod motion;
mod parts;
mod tether;
mod time_step;

use nalgebra::{Point3, Vector3};
use thiserror::Error;
use viscera_core::OutOfRange;
use viscera_core::internal::setters;

use self::cavity::Cavity;
use self::motion::Motion;
use self::parts::{LONGEST_SHARE, Parts, damped_step};
use self::tether::Tether;
pub(crate) use self::time_step::stable_time_step;
use self::time_step::{SAFETY, Stiffness};
use crate::Body;
use crate::springs::Network;
use crate::statics::{Field, zeros};

/// The default retardation time, as a share of the stable step.
const DAMPING_PER_STEP: f64 = 0.1;

/// Settings of a [`Simulation`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SimulationOptions {
    /// In m/s². None by default, since anatomy is imaged with its weight already on it.
    pub gravity: Vector3<f64>,
    /// The damping constant of each term over its stiffness, in s (Harders 4.5). It damps fast
    /// vibration and leaves rigid motion alone. The default is a tenth of
    /// [`Body::stable_time_step`]; more shortens the step.
    pub damping: Option<f64>,
    /// The rate at which the surroundings slow every node, in 1/s. It damps slow swaying.
    pub drag: f64,
    /// In s. The default is the longest that is stable. To go beyond [`Body::stable_time_step`],
    /// the stiffest nodes are given inertia against their neighbours, which adds up to 0.2 % to the
    /// body's moment of inertia, and nothing to its mass.
    pub time_step: Option<f64>,
}

setters!(SimulationOptions {
    gravity: Vector3<f64>,
    damping: Option<f64>,
    drag: f64,
    time_step: Option<f64>,
});

impl Default for SimulationOptions {
    fn default() -> Self {
        Self { gravity: Vector3::zeros(), damping: None, drag: 5.0, time_step: None }
    }
}

impl SimulationOptions {
    fn check(&self) -> Result<(), OutOfRange> {
        OutOfRange::check("gravity", self.gravity.norm(), 0.0..f64::INFINITY)?;
        OutOfRange::check("drag", self.drag, 0.0..f64::INFINITY).map(drop)
    }
}

/// Why a [`Simulation`] could not start or go on.
#[derive(Debug, Clone, PartialEq, Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// An option, a mass, a node or a duration is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The masses do not match the nodes.
    #[error("there are {masses} masses for {nodes} nodes; give one for each")]
    #[non_exhaustive]
    MassCount {
        /// How many masses were given.
        masses: usize,
        /// How many nodes there are.
        nodes: usize,
    },
    /// The motion grew without bound.
    #[error(
        "the simulation blew up after {time:.3e} s; apply smaller forces or shorten the time step"
    )]
    #[non_exhaustive]
    Unstable {
        /// The simulated time, in s.
        time: f64,
    },
    /// A pressure was given for a body that is not hollow.
    #[error("the body has no cavity for a pressure to act in")]
    NoCavity,
}

/// A mass-spring model in motion, stepped by symplectic Euler on one thread.
#[derive(Debug, Clone)]
pub struct Simulation {
    motion: Motion,
    parts: Parts,
    applied: Field,
    /// These three are copies of what `motion` holds, made at the end of each call that steps
    /// and does not blow up.
    positions: Vec<Point3<f64>>,
    velocities: Field,
    forces: Field,
    damping: f64,
    time_step: f64,
    time: f64,
    /// Time that [`Self::advance`] was asked for and that did not fill a step.
    leftover_time: f64,
}

impl Simulation {
    /// `body` at rest, held at its fixed nodes.
    ///
    /// # Errors
    /// If an option is negative or not finite, or the time step is too long to be stable.
    pub fn new(body: &Body, options: &SimulationOptions) -> Result<Self, SimulationError> {
        Self::tethered(body, Vec::new(), options)
    }

    fn tethered(
        body: &Body,
        tethers: Vec<Tether>,
        options: &SimulationOptions,
    ) -> Result<Self, SimulationError> {
        let stiffness = Stiffness::new(body.network(), &tethers);
        let mut simulation = Self::of(body.network(), tethers, &stiffness, body.masses(), options)?;
        body.fixed().iter().for_each(|&node| simulation.motion.hold(node, body.nodes()[node]));
        simulation.motion.cavity = Cavity::of(body, &stiffness.of_nodes());
        Ok(simulation)
    }

    /// `network` at rest, with a mass in kg for each node and none held.
    ///
    /// # Errors
    /// As [`Self::new`], and unless each node has a positive mass.
    pub fn of_network(
        network: Network,
        masses: &[f64],
        options: &SimulationOptions,
    ) -> Result<Self, SimulationError> {
        Self::of(&network, Vec::new(), &Stiffness::new(&network, &[]), masses, options)
    }

    fn of(
        network: &Network,
        tethers: Vec<Tether>,
        stiffness: &Stiffness,
        masses: &[f64],
        options: &SimulationOptions,
    ) -> Result<Self, SimulationError> {
        let nodes = network.nodes.len();
        if masses.len() != nodes {
            return Err(SimulationError::MassCount { masses: masses.len(), nodes });
        }
        for &mass in masses {
            OutOfRange::check_positive("a mass", mass)?;
        }
        options.check()?;

        let mut critical = stiffness.critical_step(masses, &[]);
        let damping = options.damping.unwrap_or(DAMPING_PER_STEP * SAFETY * critical);
        OutOfRange::check("damping", damping, 0.0..=1e6)?;
        let longest = |critical: f64| damped_step((LONGEST_SHARE * critical).powi(2), damping);
        let mut couplings = Vec::new();
        if options.time_step.is_none_or(|step| step > longest(critical).min(SAFETY * critical)) {
            couplings = inertia::couplings(stiffness, &network.nodes, masses);
            if !couplings.is_empty() {
                critical = critical.max(stiffness.critical_step(masses, &couplings));
            }
        }
        let time_step = options.time_step.unwrap_or(longest(critical));
        OutOfRange::check_positive("time_step", time_step)?;
        OutOfRange::check("time_step", time_step, ..=longest(critical))?;

        Ok(Self {
            positions: network.nodes.clone(),
            motion: Motion::new(network, tethers, stiffness, masses, couplings, options),
            parts: Parts::new(time_step, damping, critical),
            applied: zeros(nodes),
            velocities: zeros(nodes),
            forces: zeros(nodes),
            damping,
            time_step,
            time: 0.0,
            leftover_time: 0.0,
        })
    }

    /// Takes one step, in shorter parts while the body is so deformed that it needs them.
    ///
    /// # Errors
    /// [`SimulationError::Unstable`] once the motion is no longer finite. The positions, velocities
    /// and forces then stay as they were before the call.
    pub fn step(&mut self) -> Result<(), SimulationError> {
        self.begin();
        self.take_step()?;
        self.publish();
        Ok(())
    }

    /// Takes as many steps as fit in `duration` seconds, and carries the rest over to the next call.
    ///
    /// # Errors
    /// As [`Self::step`], and if `duration` is negative or holds over a billion steps.
    pub fn advance(&mut self, duration: f64) -> Result<(), SimulationError> {
        let before = self.time;
        self.begin();
        self.run_for(duration)?;
        if self.time > before {
            self.publish();
        }
        Ok(())
    }

    fn begin(&mut self) {
        self.motion.apply(&self.applied);
    }

    fn run_for(&mut self, duration: f64) -> Result<(), SimulationError> {
        let steps = take_whole(&mut self.leftover_time, duration, self.time_step)?;
        (0..steps).try_for_each(|_| self.take_step())
    }

    fn publish(&mut self) {
        self.motion.copy_to(&mut self.positions, &mut self.velocities, &mut self.forces);
        self.forces.iter_mut().zip(&self.applied).for_each(|(sum, applied)| *sum += applied);
    }

    fn take_step(&mut self) -> Result<(), SimulationError> {
        let Self { motion, parts, damping, .. } = self;
        self.time += self.time_step;
        parts.add_step();
        while parts.is_one_owed() {
            let before = parts.length();
            if parts.is_due_for_review() {
                parts.review(motion.find_forces_and_stiffening(*damping / before));
            } else {
                motion.find_forces(*damping / before);
            }
            parts.count_one_taken();
            if !motion.advance((before + parts.length()) / 2.0, parts.length()) {
                return Err(SimulationError::Unstable { time: self.time });
            }
        }
        Ok(())
    }

    /// Lets the pressure in the body's cavity rise or fall to `pressure` Pa, within about a second.
    /// Below [`Body::cavity_pressure`] the cavity shrinks, until its walls rest on each other.
    /// Before the first call, a closed cavity holds its fluid.
    ///
    /// # Errors
    /// If the body has no cavity, or `pressure` is negative or not finite.
    pub fn set_pressure(&mut self, pressure: f64) -> Result<(), SimulationError> {
        let cavity = self.motion.cavity.as_mut().ok_or(SimulationError::NoCavity)?;
        cavity.connect(OutOfRange::check("pressure", pressure, 0.0..f64::INFINITY)?);
        Ok(())
    }

    /// Puts `node` at `position` and keeps it there, as a grasper does.
    ///
    /// # Errors
    /// If there is no such node, or `position` is not finite.
    pub fn hold(&mut self, node: usize, position: Point3<f64>) -> Result<(), SimulationError> {
        OutOfRange::check("node", node, ..self.positions.len())?;
        OutOfRange::check("position", position.coords.norm(), 0.0..f64::INFINITY)?;
        (self.positions[node], self.velocities[node]) = (position, Vector3::zeros());
        self.motion.hold(node, position);
        self.parts.hasten_review();
        Ok(())
    }

    /// Lets go of a node that is held or fixed.
    ///
    /// # Errors
    /// If there is no such node.
    pub fn release(&mut self, node: usize) -> Result<(), SimulationError> {
        OutOfRange::check("node", node, ..self.positions.len())?;
        self.motion.release(node);
        Ok(())
    }

    /// The force applied to each node, in N. It acts until it is changed.
    pub fn applied_forces_mut(&mut self) -> &mut [Vector3<f64>] {
        &mut self.applied
    }

    /// The sum of the applied and internal forces on each node at the last step, in N. At a node
    /// that is held, this is what the hand feels.
    pub fn forces(&self) -> &[Vector3<f64>] {
        &self.forces
    }

    /// Where the nodes are, in m.
    pub fn positions(&self) -> &[Point3<f64>] {
        &self.positions
    }

    /// How fast the nodes move, in m/s.
    pub fn velocities(&self) -> &[Vector3<f64>] {
        &self.velocities
    }

    /// The length of a step, in s.
    pub fn time_step(&self) -> f64 {
        self.time_step
    }

    /// The time simulated so far, in s.
    pub fn time(&self) -> f64 {
        self.time
    }
}

/// Adds `duration` to the `leftover` time, and takes from that as many whole `step`s as it holds.
fn take_whole(leftover: &mut f64, duration: f64, step: f64) -> Result<u64, OutOfRange> {
    /// Keeps rounding from putting off the last step of a duration that is a multiple of them.
    const SLACK: f64 = 1e-9;
    *leftover += OutOfRange::check("duration", duration, 0.0..=1e9 * step)?;
    let steps = (*leftover / step + SLACK).floor();
    *leftover -= steps * step;
    Ok(steps as u64)
}
