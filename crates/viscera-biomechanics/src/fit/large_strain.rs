//! Loads that deform a body far, and the equilibria of both models under them.

use nalgebra::DVector;
use viscera_core::Seed;
use viscera_core::internal::Evaluation;
use viscera_core::internal::parallel::*;
use viscera_mesh::Bounds;

use super::adjoint::large_strain_misfit;
use crate::fem::{Law, Model};
use crate::rig::{Deviation, Rig};
use crate::springs::Network;
use crate::statics::{Field, Problem, add_scaled, peak};
use crate::{BodyError, Loading, SolveError};

/// By linear theory, a load strains the most strained element this much,
const STRAIN: f64 = 0.5;
/// unless it would move a node by more than this share of the body's extent.
const REACH: f64 = 0.15;
/// A load that either model cannot bear is halved, at most this many times.
pub(super) const HALVINGS: i32 = 4;

/// Large loads, each with the response of a hyperelastic reference.
pub(super) struct LargeTrials(Vec<Trial>);

struct Trial {
    loading: Loading,
    wanted: Field,
    /// The network's latest equilibrium, from which the next is sought.
    ours: Field,
}

impl LargeTrials {
    /// Gravity for a third of `count` trials, and presses for the rest.
    pub(super) fn new(
        rig: &Rig,
        law: Law,
        network: &Network,
        count: usize,
        seed: Seed,
    ) -> Result<Self, BodyError> {
        let reference = rig.reference.with_law(law);
        let small = rig.plain_trials(count / 3, count - count / 3, seed)?;
        let trials = small.responses.par_iter().enumerate().map(|(index, response)| {
            let load = [&small.loads[index], &small.edge_loads[index]];
            let by_strain = STRAIN / reference.peak_strain(response);
            let scale =
                by_strain.min(REACH * Bounds::of(reference.nodes()).diagonal() / peak(response));
            let trial = |halvings| {
                Trial::new(rig, &reference, network, load, scale * 0.5_f64.powi(halvings))
            };
            (0..=HALVINGS).find_map(trial)
        });
        Ok(Self(trials.collect::<Option<_>>().ok_or(SolveError::NotConverged { reached: 0.0 })?))
    }

    /// The mean squared relative error of `network`, and its gradient by the logarithms.
    pub(super) fn misfit(&mut self, rig: &Rig, network: &Network) -> Option<Evaluation> {
        let misfits = self.0.par_iter().map(|trial| {
            let problem = Problem { model: network, system: &rig.system, loading: &trial.loading };
            let ours = problem.converge(&trial.ours, 1.0)?;
            let tangent = problem.factor(&problem.tangent(&ours, 1.0))?;
            Some((large_strain_misfit(rig, network, &tangent, &ours, &trial.wanted)?, ours))
        });
        let misfits: Vec<_> = misfits.collect::<Option<_>>()?;
        let count = self.0.len() as f64;
        let mut sum = (0.0, DVector::zeros(network.springs.len() + network.volumes.len()));
        for (trial, ((misfit, gradient), ours)) in self.0.iter_mut().zip(misfits) {
            trial.ours = ours;
            sum = (sum.0 + misfit / count, sum.1 + gradient / count);
        }
        Some(sum)
    }

    pub(super) fn deviation(&self, rig: &Rig) -> Deviation {
        let error = |Trial { ours, wanted, .. }: &Trial| {
            (rig.norm_squared(&add_scaled(ours, -1.0, wanted)) / rig.norm_squared(wanted)).sqrt()
        };
        Deviation::of(&self.0.iter().map(error).collect::<Vec<_>>())
    }
}

impl Trial {
    fn new(
        rig: &Rig,
        reference: &Model,
        network: &Network,
        [load, edge_load]: [&Field; 2],
        scale: f64,
    ) -> Option<Self> {
        let loading = rig.supports.clone().push(load.iter().map(|force| force * scale).enumerate());
        let edge_load: Field = edge_load.iter().map(|force| force * scale).collect();
        let problem = Problem { model: reference, system: &rig.system, loading: &loading };
        let wanted = rig.equilibrium(&problem, &edge_load)?.displacements;
        let ours =
            Problem { model: network, system: &rig.system, loading: &loading }.solve().ok()?;
        Some(Self { loading, wanted, ours })
    }
}
