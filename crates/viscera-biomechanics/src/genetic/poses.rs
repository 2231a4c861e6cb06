//! The observations, ready for judging any choice of springs.

use nalgebra::Vector3;

use super::{GeneticError, Observation};
use crate::springs::{Constraint, Network};
use crate::statics::{Field, Problem, System, check_loading, displaced, dot};
use crate::{Loading, SolveError};

/// This share of the mean stiffness holds every node, so that one which has lost its springs is
/// displaced far, but not infinitely far.
const REGULARIZATION: f64 = 1e-6;

/// Observations of a network whose springs are those of `candidates`, each multiplied by a gene.
pub(super) struct Poses<'a> {
    pub(super) candidates: &'a Network,
    pub(super) groups: Vec<Group>,
    /// The sums of squares that make each cost relative.
    pub(super) force_scale: f64,
    position_scale: f64,
}

/// Observations with the same supports, which share a factorization.
pub(super) struct Group {
    supports: Vec<(usize, usize)>,
    pub(super) system: System,
    pub(super) poses: Vec<Pose>,
}

/// The forces at the positions of one observation.
pub(super) struct Pose {
    /// On each node, from all but the springs.
    pub(super) unopposed: Field,
    /// On the first node of each candidate spring.
    pub(super) pulls: Vec<Vector3<f64>>,
}

impl<'a> Poses<'a> {
    pub(super) fn new(
        candidates: &'a Network,
        observations: &[Observation],
    ) -> Result<Self, GeneticError> {
        let springless = Network { springs: Vec::new(), ..candidates.clone() };
        let mut poses =
            Self { candidates, groups: Vec::new(), force_scale: 0.0, position_scale: 0.0 };
        for (index, Observation { loading, displacements }) in observations.iter().enumerate() {
            let squared_norm = dot(displacements, displacements);
            if displacements.len() != candidates.nodes.len() || !squared_norm.is_finite() {
                return Err(GeneticError::Observation { index, nodes: candidates.nodes.len() });
            }
            let positions = displaced(&candidates.nodes, displacements);
            let pulls = candidates.springs.iter().map(|spring| {
                let (stretch, gradient) = spring.evaluate(&spring.corners(&positions));
                gradient[1] * (spring.stiffness * stretch)
            });
            let group = poses.group_for(loading)?;
            let problem = Problem { model: &springless, system: &group.system, loading };
            let unopposed = problem.imbalance(displacements, 1.0).ok_or(SolveError::NotFinite)?;
            let pose = Pose { unopposed, pulls: pulls.collect() };
            let force_scale = dot(&pose.pulls, &pose.pulls);
            group.poses.push(pose);
            poses.force_scale += force_scale;
            poses.position_scale += squared_norm;
        }
        if poses.force_scale > 0.0 { Ok(poses) } else { Err(GeneticError::NothingObserved) }
    }

    fn group_for(&mut self, loading: &Loading) -> Result<&mut Group, SolveError> {
        check_loading(self.candidates, loading)?;
        let supports: Vec<_> =
            loading.supports.iter().map(|support| (support.node, support.axis)).collect();
        let index = self
            .groups
            .iter()
            .position(|group| group.supports == supports)
            .unwrap_or(self.groups.len());
        if index == self.groups.len() {
            self.groups.push(Group {
                supports,
                system: System::new(self.candidates, loading)?,
                poses: Vec::new(),
            });
        }
        Ok(&mut self.groups[index])
    }

    /// The squared distances of the equilibria from the observed positions (Harders 4.7), each taken
    /// as the response, at rest, to the forces that are left over there.
    pub(super) fn position_cost(&self, genome: &[f64]) -> f64 {
        let network = self.candidates.scaled(genome.iter().copied());
        let of_group = |group: &Group| -> Option<f64> {
            let imbalances: Vec<_> =
                group.poses.iter().map(|pose| self.imbalance(pose, genome)).collect();
            let distances =
                group.system.factor_at_rest(&network, REGULARIZATION)?.solve_all(&imbalances)?;
            Some(distances.iter().map(|distance| dot(distance, distance)).sum())
        };
        self.groups
            .iter()
            .map(of_group)
            .sum::<Option<f64>>()
            .map_or(f64::INFINITY, |sum| sum / self.position_scale)
    }

    fn imbalance(&self, pose: &Pose, genome: &[f64]) -> Field {
        let mut forces = pose.unopposed.clone();
        for ((spring, pull), &gene) in self.candidates.springs.iter().zip(&pose.pulls).zip(genome) {
            forces[spring.nodes[0]] += pull * gene;
            forces[spring.nodes[1]] -= pull * gene;
        }
        forces
    }
}
