//! Explicit time stepping of a mass-spring model, fast enough for interaction.

mod batches;
mod cells;
mod forces;
mod inertia;
mod motion;
mod parts;
mod time_step;

use nalgebra::{Point3, Vector3};
use thiserror::Error;
use viscera_core::OutOfRange;
use viscera_core::internal::setters;

use self::motion::Motion;
use self::parts::Parts;
use self::time_step::Stiffness;
pub(crate) use self::time_step::stable_time_step;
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
}

/// A mass-spring model in motion, stepped by symplectic Euler on one thread.
#[derive(Debug, Clone)]
pub struct Simulation {
    motion: Motion,
    parts: Parts,
    applied: Field,
    /// These three are copies of what `motion` holds, made at the end of each call that steps.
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
        let mut simulation = Self::of_network(body.network().clone(), body.masses(), options)?;
        body.fixed().iter().for_each(|&node| simulation.motion.hold(node, body.nodes()[node]));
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
        let nodes = network.nodes.len();
        if masses.len() != nodes {
            return Err(SimulationError::MassCount { masses: masses.len(), nodes });
        }
        for &mass in masses {
            OutOfRange::check_positive("a mass", mass)?;
        }
        OutOfRange::check("gravity", options.gravity.norm(), 0.0..f64::INFINITY)?;
        OutOfRange::check("drag", options.drag, 0.0..f64::INFINITY)?;

        let stiffness = Stiffness::new(&network);
        let mut stable = stiffness.stable_step(masses, &[]);
        let damping = options.damping.unwrap_or(DAMPING_PER_STEP * stable);
        OutOfRange::check("damping", damping, 0.0..=1e6)?;
        let longest = |stable: f64| {
            let budget = stability_budget(stable);
            let damped = budget / ((damping * damping + budget).sqrt() + damping);
            if damping > DAMPING_PER_STEP * stable { damped } else { stable }
        };
        let mut links = Vec::new();
        if options.time_step.is_none_or(|wanted| wanted > longest(stable)) {
            links = inertia::links(&stiffness, &network.nodes, masses);
            if !links.is_empty() {
                stable = stable.max(stiffness.stable_step(masses, &links));
            }
        }
        let time_step = options.time_step.unwrap_or(longest(stable));
        OutOfRange::check_positive("time_step", time_step)?;
        OutOfRange::check("time_step", time_step, ..=longest(stable))?;

        Ok(Self {
            positions: network.nodes.clone(),
            motion: Motion::new(&network, &stiffness, masses, links, options),
            parts: Parts::new(time_step, damping, stability_budget(stable)),
            applied: zeros(nodes),
            velocities: zeros(nodes),
            forces: zeros(nodes),
            damping,
            time_step,
            time: 0.0,
            leftover_time: 0.0,
        })
    }

    /// Takes one step, in several parts while the body is so deformed that it needs them.
    ///
    /// # Errors
    /// [`SimulationError::Unstable`] once the velocities are no longer finite.
    pub fn step(&mut self) -> Result<(), SimulationError> {
        self.take_steps(1)
    }

    /// Takes as many steps as fit in `duration` seconds, and carries the rest over to the next call.
    ///
    /// # Errors
    /// As [`Self::step`], and if `duration` is negative or holds over a billion steps.
    pub fn advance(&mut self, duration: f64) -> Result<(), SimulationError> {
        OutOfRange::check("duration", duration, 0.0..=1e9 * self.time_step)?;
        self.leftover_time += duration;
        let mut steps = 0;
        while self.leftover_time >= self.time_step {
            self.leftover_time -= self.time_step;
            steps += 1;
        }
        self.take_steps(steps)
    }

    fn take_steps(&mut self, steps: usize) -> Result<(), SimulationError> {
        if steps == 0 {
            return Ok(());
        }
        self.motion.apply(&self.applied);
        let is_finite = (0..steps).all(|_| self.take_step());
        self.motion.copy_to(&mut self.positions, &mut self.velocities, &mut self.forces);
        self.forces.iter_mut().zip(&self.applied).for_each(|(sum, applied)| *sum += applied);
        is_finite.then_some(()).ok_or(SimulationError::Unstable { time: self.time })
    }

    /// Tells whether the velocities are still finite.
    fn take_step(&mut self) -> bool {
        let Self { motion, parts, damping, .. } = self;
        let before = parts.length();
        if parts.is_due_for_review() {
            parts.review(motion.find_forces_and_stiffening(*damping / before));
        } else {
            motion.find_forces(*damping / before);
        }
        let length = parts.length();
        let mut is_finite = motion.advance((before + length) / 2.0, length);
        for _ in 1..parts.count() {
            motion.find_forces(*damping / length);
            is_finite = motion.advance(length, length);
        }
        self.time += self.time_step;
        is_finite
    }

    /// Puts `node` at `position` and keeps it there, as a grasper does.
    ///
    /// # Errors
    /// If there is no such node.
    pub fn hold(&mut self, node: usize, position: Point3<f64>) -> Result<(), SimulationError> {
        OutOfRange::check("node", node, ..self.positions.len())?;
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

/// A step h is stable while h² + 2 h damping stays what it is for a `stable` step with its default
/// damping.
fn stability_budget(stable: f64) -> f64 {
    stable * stable * (1.0 + 2.0 * DAMPING_PER_STEP)
}
