//! A test rig, which loads springs and finite elements alike and compares them.

use nalgebra::{Point3, Vector3};
use serde::Serialize;
use viscera_core::{Progress, Rng, Seed};
use viscera_mesh::Bounds;

use crate::fem::{Load, Model, Order, Quadratic};
use crate::springs::Network;
use crate::statics::{Elastic, Equilibrium, Field, Problem, System, add_scaled, zeros};
use crate::{BodyError, Loading, SolveError};

/// The radius of a tool's press, as a share of the body's extent.
const PRESS_RADII: std::ops::Range<f64> = 0.03..0.08;

/// How far springs are from finite elements over several loads. The error under one load is the
/// mass-weighted norm of the difference of the displacements, over that of the finite elements'.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Deviation {
    /// The mean error, where 0.01 is 1 %.
    pub mean: f64,
    /// The largest error.
    pub max: f64,
}

impl Deviation {
    pub(crate) fn of(errors: &[f64]) -> Self {
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        Self { mean, max: errors.iter().copied().fold(0.0, f64::max) }
    }
}

/// A finite element model on its supports.
pub(crate) struct Rig<'a> {
    pub(crate) reference: &'a Model,
    /// The same tetrahedra, if it is as quadratic ones that they give the responses.
    pub(crate) quadratic: Option<Quadratic>,
    pub(crate) masses: Vec<f64>,
    pub(crate) supports: Loading,
    pub(crate) system: System,
    /// The nodes that a tool can press and move. There is at least one.
    surface: Vec<usize>,
    /// Only cancels.
    progress: Progress,
}

/// Loads with the reference's linear responses, scaled so that each response has a norm of 1.
pub(crate) struct Trials {
    pub(crate) loads: Vec<Field>,
    /// The part of each load that the edges of quadratic tetrahedra bear. It is empty without them.
    pub(crate) edge_loads: Vec<Field>,
    pub(crate) responses: Vec<Field>,
}

impl<'a> Rig<'a> {
    pub(crate) fn new(
        reference: &'a Model,
        order: Order,
        fixed: &[usize],
        surface: Vec<usize>,
        progress: Progress,
    ) -> Result<Self, SolveError> {
        let supports = Loading::new().fix(fixed.iter().copied());
        let system = System::new(reference, &supports)?;
        let quadratic = (order == Order::Quadratic).then(|| Quadratic::new(reference));
        let masses = reference.masses();
        Ok(Self { reference, quadratic, masses, supports, system, surface, progress })
    }

    /// Gravity in `falls` random directions, then single `presses`.
    pub(crate) fn plain_trials(
        &self,
        falls: usize,
        presses: usize,
        seed: Seed,
    ) -> Result<Trials, BodyError> {
        let mut rng = seed.rng();
        let mut loads: Vec<_> = (0..falls).map(|_| self.weight(rng.direction())).collect();
        loads.extend((0..presses).map(|_| self.press(&mut rng)));
        self.trials(loads)
    }

    /// Gravity along each axis, then `mixtures` of `count` presses each.
    ///
    /// The presses of a mixture move the body equally far and in independent directions, so that its
    /// expected squared error is the mean of theirs. A few solves thus cover the whole surface.
    pub(crate) fn mixed_trials(
        &self,
        mixtures: usize,
        count: usize,
        seed: Seed,
    ) -> Result<Trials, BodyError> {
        let mut rng = seed.rng();
        let presses = (0..mixtures * count).map(|_| self.press(&mut rng)).collect();
        let presses = self.linear_trials(presses)?.loads;
        let sum = |loads: &[Field]| {
            loads.iter().fold(zeros(self.masses.len()), |sum, load| add_scaled(&sum, 1.0, load))
        };
        let falls = (0..3).map(|axis| self.weight(Vector3::ith(axis, 1.0)));
        self.trials(falls.chain(presses.chunks(count).map(sum)).collect())
    }

    fn trials(&self, loads: Vec<Field>) -> Result<Trials, BodyError> {
        let Some(quadratic) = &self.quadratic else { return Ok(self.linear_trials(loads)?) };
        let loads: Vec<_> = loads.iter().map(|load| quadratic.spread(load)).collect();
        let responses =
            quadratic.responses(&self.system, &self.supports, &loads, &self.progress)?;
        let (loads, edge_loads) =
            loads.into_iter().map(|Load { corners, edges }| (corners, edges)).unzip();
        Ok(self.normalized(Trials { loads, edge_loads, responses }))
    }

    fn linear_trials(&self, loads: Vec<Field>) -> Result<Trials, SolveError> {
        let responses =
            self.system.linear_factor().solve_all(&loads).ok_or(SolveError::Singular)?;
        Ok(self.normalized(Trials { edge_loads: vec![Vec::new(); loads.len()], loads, responses }))
    }

    fn normalized(&self, mut trials: Trials) -> Trials {
        let loads = trials.loads.iter_mut().zip(&mut trials.edge_loads);
        for ((load, edge_load), response) in loads.zip(&mut trials.responses) {
            let norm = self.norm_squared(response).sqrt();
            load.iter_mut().chain(edge_load).chain(response).for_each(|vector| *vector /= norm);
        }
        trials
    }

    /// The equilibrium of a large-strain `problem`, with tetrahedra of this rig's order.
    pub(crate) fn equilibrium(
        &self,
        problem: &Problem<Model>,
        edge_load: &[Vector3<f64>],
    ) -> Option<Equilibrium> {
        match &self.quadratic {
            Some(quadratic) => quadratic.equilibrium(problem, edge_load),
            None => problem.with_reactions(problem.solve().ok()?),
        }
    }

    fn weight(&self, direction: Vector3<f64>) -> Field {
        self.masses.iter().map(|&mass| direction * mass).collect()
    }

    /// A force in a random direction, spread over a random patch of the surface.
    fn press(&self, rng: &mut Rng) -> Field {
        let nodes = self.reference.nodes();
        let centre = nodes[self.surface[rng.below(self.surface.len())]];
        let (radius, direction) =
            (Bounds::of(nodes).diagonal() * rng.range(PRESS_RADII), rng.direction());
        let share =
            |node: &Point3<f64>| (-(node - centre).norm_squared() / (2.0 * radius * radius)).exp();
        let mut load = zeros(nodes.len());
        self.surface.iter().for_each(|&node| load[node] = direction * share(&nodes[node]));
        load
    }

    /// The mass-weighted squared norm of a displacement.
    pub(crate) fn norm_squared(&self, field: &[Vector3<f64>]) -> f64 {
        field.iter().zip(&self.masses).map(|(moved, mass)| mass * moved.norm_squared()).sum()
    }

    /// How `model`, linearized at rest, yields in each trial.
    pub(crate) fn responses(&self, model: &impl Elastic, trials: &Trials) -> Option<Vec<Field>> {
        self.system.factor_at_rest(model, 0.0)?.solve_all(&trials.loads)
    }

    /// The relative error of each of `responses`, were the constants multiplied by `factor`.
    fn misses(&self, responses: &[Field], factor: f64, trials: &Trials) -> Vec<f64> {
        let miss = |(ours, wanted): (&Field, &Field)| {
            self.norm_squared(&add_scaled(wanted, -factor.recip(), ours)).sqrt()
        };
        responses.iter().zip(&trials.responses).map(miss).collect()
    }

    /// The relative error of `network`, linearized at rest, in each trial.
    pub(crate) fn errors(&self, network: &Network, trials: &Trials) -> Option<Vec<f64>> {
        Some(self.misses(&self.responses(network, trials)?, 1.0, trials))
    }

    /// The factor on all constants of `model` that gives the least squared error in `trials`,
    /// and the error that is left.
    pub(crate) fn best_factor(
        &self,
        model: &impl Elastic,
        trials: &Trials,
    ) -> Option<(f64, Deviation)> {
        self.factor_for(&self.responses(model, trials)?, trials)
    }

    /// [`Self::best_factor`] for a model with these `responses`.
    pub(crate) fn factor_for(
        &self,
        responses: &[Field],
        trials: &Trials,
    ) -> Option<(f64, Deviation)> {
        let (mut squares, mut products) = (0.0, 0.0);
        for (ours, wanted) in responses.iter().zip(&trials.responses) {
            squares += self.norm_squared(ours);
            let nodes = ours.iter().zip(wanted).zip(&self.masses);
            products += nodes.map(|((ours, wanted), mass)| mass * ours.dot(wanted)).sum::<f64>();
        }
        let factor =
            Some(squares / products).filter(|&factor| factor > 0.0 && factor.is_finite())?;
        Some((factor, Deviation::of(&self.misses(responses, factor, trials))))
    }

    /// Small loads drawn from `seed`: one third gravity, the rest presses.
    pub(crate) fn standard_trials(&self, seed: Seed) -> Result<Trials, BodyError> {
        // Quadratic tetrahedra are solved for eight loads at a time, and at a far higher cost.
        let count = if self.quadratic.is_some() { 16 } else { 24 };
        self.plain_trials(count / 3, count - count / 3, seed)
    }

    /// The error of `network` in the standard trials of `seed`.
    pub(crate) fn deviation(&self, network: &Network, seed: Seed) -> Result<Deviation, BodyError> {
        let errors = self.errors(network, &self.standard_trials(seed)?);
        Ok(Deviation::of(&errors.ok_or(SolveError::Singular)?))
    }
}
