//! The fit of every constant of a body to finite elements, by adjoint gradients.

mod adjoint;
mod large_strain;
mod squeeze;

use nalgebra::DVector;
use viscera_core::internal::{Evaluation, Lbfgs, LbfgsOptions};
use viscera_core::{Progress, Seed};

use self::large_strain::LargeTrials;
use self::squeeze::Squeeze;
use crate::fem::{Law, Model};
use crate::rig::{Deviation, Rig, Trials};
use crate::springs::Network;
use crate::{BodyError, BodyOptions, SolveError};

/// With gravity along three axes, these make two whole batches of solves.
const MIXTURES: usize = 45;
const PRESSES_PER_MIXTURE: usize = 8;
const LARGE_TRIALS: usize = 12;
/// An iteration at large strain costs some twenty at small strain, so fewer are taken.
const SMALL_PER_LARGE_ITERATION: usize = 3;
/// The weight of the mean squared logarithm of the change of the constants. It keeps those that
/// the loads hardly feel near their analytical values, and so the time step long.
const RESTRAINT: f64 = 1e-5;
/// Against quadratic tetrahedra, no constant changes by more than the exponential of this. Springs
/// cannot match those exactly, and would gain the last tenths of a percent from a few constants so
/// high that the time step is tens of times shorter.
const LIMIT: f64 = 2.3;
/// The squeeze counts this many times as much as the mean of the other loads. It is a single load,
/// and the only one that compresses the whole body.
const SQUEEZE_WEIGHT: f64 = 2.5;
const DESCENT: LbfgsOptions = LbfgsOptions { memory: 20, trials: 8, backtracking: 0.5 };

/// Refines the constants of `start`, which has no area terms.
pub(crate) fn fit(
    rig: &Rig,
    start: &Network,
    options: &BodyOptions,
    seed: Seed,
    progress: &Progress,
) -> Result<Network, BodyError> {
    let trials = rig.mixed_trials(MIXTURES, PRESSES_PER_MIXTURE, seed.split("small"))?;
    let (law, mut iterations) = (options.reference, options.fit_iterations);
    let mut objective = Objective {
        rig,
        start: with_positive_volume_terms(start),
        trials,
        large: None,
        squeeze: None,
    };
    if law != Law::Linear {
        stiffen_volume_terms(&mut objective.start, rig.reference);
        let network = &objective.start;
        objective.large =
            Some(LargeTrials::new(rig, law, network, LARGE_TRIALS, seed.split("large"))?);
        objective.squeeze = Squeeze::new(rig, law, network);
        iterations = iterations.div_ceil(SMALL_PER_LARGE_ITERATION);
    }
    let unchanged = DVector::zeros(start.springs.len() + start.volumes.len());
    let logarithms = objective.minimize(unchanged, iterations, progress)?;
    Ok(objective.network(&logarithms))
}

/// The error of `network` against a hyperelastic `law`, under large loads drawn from `seed`.
pub(crate) fn large_strain_deviation(
    rig: &Rig,
    network: &Network,
    law: Law,
    seed: Seed,
) -> Result<Deviation, BodyError> {
    Ok(LargeTrials::new(rig, law, network, LARGE_TRIALS, seed)?.deviation(rig))
}

/// The misfit as a function of the logarithm of each constant over its value in `start`.
struct Objective<'a> {
    rig: &'a Rig<'a>,
    start: Network,
    trials: Trials,
    large: Option<LargeTrials>,
    squeeze: Option<Squeeze>,
}

impl Objective<'_> {
    fn network(&self, logarithms: &DVector<f64>) -> Network {
        self.start.scaled(logarithms.iter().map(|&logarithm| self.limited(logarithm).0.exp()))
    }

    /// A logarithm that is kept within [`LIMIT`], and its derivative by the one given.
    fn limited(&self, logarithm: f64) -> (f64, f64) {
        if self.rig.quadratic.is_none() {
            return (logarithm, 1.0);
        }
        let share = (logarithm / LIMIT).tanh();
        (LIMIT * share, 1.0 - share * share)
    }

    fn evaluate(&mut self, logarithms: &DVector<f64>) -> Option<Evaluation> {
        let network = self.network(logarithms);
        let (mut value, mut gradient) =
            adjoint::small_strain_misfit(self.rig, &network, &self.trials)?;
        if let Some(large) = &mut self.large {
            let (misfit, slopes) = large.misfit(self.rig, &network)?;
            (value, gradient) = (value + misfit, gradient + slopes);
        }
        if let Some(squeeze) = &mut self.squeeze {
            let (misfit, slopes) = squeeze.misfit(self.rig, &network)?;
            (value, gradient) =
                (value + SQUEEZE_WEIGHT * misfit, gradient + slopes * SQUEEZE_WEIGHT);
        }
        gradient.zip_apply(logarithms, |slope, logarithm| *slope *= self.limited(logarithm).1);
        let restraint = RESTRAINT / logarithms.len() as f64;
        Some((
            value + restraint * logarithms.norm_squared(),
            gradient + logarithms * (2.0 * restraint),
        ))
    }

    fn minimize(
        &mut self,
        start: DVector<f64>,
        iterations: usize,
        progress: &Progress,
    ) -> Result<DVector<f64>, BodyError> {
        let first = self.evaluate(&start).ok_or(SolveError::Singular)?;
        let mut descent = Lbfgs::new(start, first, DESCENT);
        for iteration in 0..iterations {
            progress.report("fitting springs", iteration as f64 / iterations as f64)?;
            // No logarithm changes by more than 1 in a step.
            if !descent.step(DVector::amax, |logarithms| self.evaluate(logarithms)) {
                break;
            }
        }
        Ok(descent.point().clone())
    }
}

/// A constant of zero has no logarithm, and volume terms have one below a Poisson ratio of 3/13.
/// This gives them a small share of the energy that a spring has at unit strain.
fn with_positive_volume_terms(network: &Network) -> Network {
    const SHARE: f64 = 0.01;
    let mut weakest = vec![f64::INFINITY; network.nodes.len()];
    for spring in &network.springs {
        let energy = spring.stiffness * spring.rest * spring.rest;
        spring.nodes.iter().for_each(|&node| weakest[node] = weakest[node].min(energy));
    }
    let mut network = network.clone();
    for term in network.volumes.iter_mut().filter(|term| term.stiffness == 0.0) {
        term.stiffness =
            SHARE * term.nodes.iter().map(|&node| weakest[node]).fold(f64::INFINITY, f64::min);
    }
    network
}

/// Under small loads, soft volume terms make up for locking. Under large ones they let the body
/// lose volume, and its compressed springs buckle. So a fit to those starts from stiff ones.
fn stiffen_volume_terms(network: &mut Network, model: &Model) {
    /// Above 1, as springs resist a loss of volume ever less while the tissue resists it ever more.
    const OF_FORMULA: f64 = 1.5;
    for (term, element) in network.volumes.iter_mut().zip(&model.elements) {
        let excess = element.material.lambda() - element.material.shear_modulus();
        term.stiffness = term.stiffness.max(OF_FORMULA * excess * term.rest);
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use viscera_mesh::shapes;

    use super::*;
    use crate::Material;
    use crate::analytical::{Formula, derive};
    use crate::fem::Order;

    #[test]
    fn adjoint_gradients_match_finite_differences() {
        const STEP: f64 = 1e-4;
        let mesh = shapes::tet_block([20.0, 20.0, 30.0], [2, 2, 2]);
        let model = Model::tetrahedra(&mesh, &[Material::default()], Law::Linear).unwrap();
        let (fixed, top) = (Vec::from_iter(0..9), (18..27).collect());
        let rig = Rig::new(&model, Order::Quadratic, &fixed, top, Progress::default()).unwrap();
        let start = derive(&model, Formula::default());
        let mut rng = Seed::new(1).rng();
        let count = start.springs.len() + start.volumes.len();
        let [point, direction] =
            [0.2, 1.0].map(|spread| DVector::from_fn(count, |_, _| spread * rng.normal()));

        for law in [None, Some(Law::NeoHookean)] {
            let large =
                law.map(|law| LargeTrials::new(&rig, law, &start, 3, Seed::new(2)).unwrap());
            let squeeze = law.map(|law| Squeeze::new(&rig, law, &start).unwrap());
            let trials = rig.mixed_trials(2, 8, Seed::new(3)).unwrap();
            let mut objective =
                Objective { rig: &rig, start: start.clone(), trials, large, squeeze };
            let mut at = |step: f64| objective.evaluate(&(&point + &direction * step)).unwrap();
            let slope = (at(STEP).0 - at(-STEP).0) / (2.0 * STEP);
            assert_relative_eq!(at(0.0).1.dot(&direction), slope, max_relative = 1e-4);
        }
    }
}
