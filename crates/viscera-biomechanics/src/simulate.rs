//! Explicit time stepping of a mass-spring model, fast enough for interaction.

mod time_step;

use nalgebra::{Point3, Vector3};
use thiserror::Error;
use viscera_core::OutOfRange;
use viscera_core::internal::setters;

pub(crate) use self::time_step::stable_time_step;
use crate::Body;
use crate::springs::{Constraint, Network, Term};
use crate::statics::{Field, dot, zeros};

/// The default retardation time, as a share of the stable step.
const DAMPING_PER_STEP: f64 = 0.1;

/// Settings of a [`Simulation`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SimulationOptions {
    /// In m/s². None by default, since anatomy is imaged with its weight already on it.
    pub gravity: Vector3<f64>,
    /// The damping constant of each term over its stiffness, in s (Harders 4.5). It damps fast
    /// vibration and leaves rigid motion alone. The default is a tenth of the stable time step;
    /// more shortens that step.
    pub damping: Option<f64>,
    /// The rate at which the surroundings slow every node, in 1/s. It damps slow swaying.
    pub drag: f64,
    /// In s. The default is the longest that is stable.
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
    network: Network,
    masses: Vec<f64>,
    /// The inverse of each mass, or zero for a node that is held.
    mobilities: Vec<f64>,
    positions: Vec<Point3<f64>>,
    velocities: Field,
    applied: Field,
    forces: Field,
    /// The value C of each spring, area and volume term at the last step.
    values: [Vec<f64>; 3],
    gravity: Vector3<f64>,
    damping: f64,
    drag: f64,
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
        body.fixed().iter().for_each(|&node| simulation.mobilities[node] = 0.0);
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

        let stable = stable_time_step(&network, masses);
        let damping = options.damping.unwrap_or(DAMPING_PER_STEP * stable);
        OutOfRange::check("damping", damping, 0.0..=1e6)?;
        // The step h is stable while h² + 2 h damping stays what it is at the defaults.
        let budget = stable * stable * (1.0 + 2.0 * DAMPING_PER_STEP);
        let longest = match options.damping {
            Some(damping) => stable.min(budget / ((damping * damping + budget).sqrt() + damping)),
            None => stable,
        };
        let time_step =
            OutOfRange::check_positive("time_step", options.time_step.unwrap_or(longest))?;
        OutOfRange::check("time_step", time_step, ..=longest)?;

        Ok(Self {
            masses: masses.to_vec(),
            mobilities: masses.iter().map(|mass| mass.recip()).collect(),
            positions: network.nodes.clone(),
            velocities: zeros(nodes),
            applied: zeros(nodes),
            forces: zeros(nodes),
            values: [
                rest_values(&network.springs, &network.nodes),
                rest_values(&network.areas, &network.nodes),
                rest_values(&network.volumes, &network.nodes),
            ],
            network,
            gravity: options.gravity,
            damping,
            drag: options.drag,
            time_step,
            time: 0.0,
            leftover_time: 0.0,
        })
    }

    /// Takes one step.
    ///
    /// # Errors
    /// [`SimulationError::Unstable`] once the velocities are no longer finite.
    pub fn step(&mut self) -> Result<(), SimulationError> {
        let Self { network, positions, forces, values: [springs, areas, volumes], .. } = self;
        let lead = self.damping / self.time_step;
        forces.copy_from_slice(&self.applied);
        add_damped_forces(&network.springs, springs, lead, positions, forces);
        add_damped_forces(&network.areas, areas, lead, positions, forces);
        add_damped_forces(&network.volumes, volumes, lead, positions, forces);

        let kept = (1.0 + self.drag * self.time_step).recip();
        let kept = Vector3::new(kept, kept, if network.is_plane { 0.0 } else { kept });
        let nodes =
            positions.iter_mut().zip(&mut self.velocities).zip(forces.iter().zip(&self.mobilities));
        for ((position, velocity), (force, &mobility)) in nodes {
            if mobility > 0.0 {
                let acceleration = force * mobility + self.gravity;
                *velocity = (*velocity + acceleration * self.time_step).component_mul(&kept);
                *position += *velocity * self.time_step;
            }
        }
        self.time += self.time_step;
        let is_finite = dot(&self.velocities, &self.velocities).is_finite();
        is_finite.then_some(()).ok_or(SimulationError::Unstable { time: self.time })
    }

    /// Takes as many steps as fit in `duration` seconds, and carries the rest over to the next call.
    ///
    /// # Errors
    /// As [`Self::step`], and if `duration` is negative or holds over a billion steps.
    pub fn advance(&mut self, duration: f64) -> Result<(), SimulationError> {
        OutOfRange::check("duration", duration, 0.0..=1e9 * self.time_step)?;
        self.leftover_time += duration;
        while self.leftover_time >= self.time_step {
            self.leftover_time -= self.time_step;
            self.step()?;
        }
        Ok(())
    }

    /// Puts `node` at `position` and keeps it there, as a grasper does.
    ///
    /// # Errors
    /// If there is no such node.
    pub fn hold(&mut self, node: usize, position: Point3<f64>) -> Result<(), SimulationError> {
        OutOfRange::check("node", node, ..self.masses.len())?;
        (self.positions[node], self.velocities[node]) = (position, Vector3::zeros());
        self.mobilities[node] = 0.0;
        Ok(())
    }

    /// Lets go of a node that is held or fixed.
    ///
    /// # Errors
    /// If there is no such node.
    pub fn release(&mut self, node: usize) -> Result<(), SimulationError> {
        OutOfRange::check("node", node, ..self.masses.len())?;
        self.mobilities[node] = self.masses[node].recip();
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

fn rest_values<const N: usize>(terms: &[Term<N>], rest: &[Point3<f64>]) -> Vec<f64>
where
    Term<N>: Constraint<N>,
{
    terms.iter().map(|term| term.evaluate(&term.corners(rest)).0).collect()
}

/// Harders 4.5, with the rate of C taken from its `values` at the last step. That spares gathering
/// velocities, and sees the motion of nodes that are held.
fn add_damped_forces<const N: usize>(
    terms: &[Term<N>],
    values: &mut [f64],
    lead: f64,
    positions: &[Point3<f64>],
    forces: &mut [Vector3<f64>],
) where
    Term<N>: Constraint<N>,
{
    for (term, previous) in terms.iter().zip(values) {
        let (value, gradient) = term.evaluate(&term.corners(positions));
        term.pull(&gradient, value + lead * (value - *previous), forces);
        *previous = value;
    }
}
