//! A plate that squeezes a body against its supports.
//!
//! Tissue stiffens under compression and springs soften, so this is where they differ most. A force
//! that large would topple the body. The plate is moved instead, and the force on it is compared.

use nalgebra::Vector3;
use viscera_core::internal::Evaluation;

use super::adjoint::{large_strain_misfit, virtual_work};
use super::large_strain::HALVINGS;
use crate::Loading;
use crate::fem::Law;
use crate::rig::Rig;
use crate::springs::Network;
use crate::statics::{Field, Problem, System, add_scaled, dot, zeros};

/// The plate moves by this share of its distance from the supports,
const COMPRESSION: f64 = 0.3;
/// unless linear theory would strain an element more than this, as under a tip that it rests on.
const STRAIN: f64 = 0.75;
/// The plate holds the nodes within this share of that distance from the farthest.
const GRIP: f64 = 0.1;

/// The plate's final place, with the response of a hyperelastic reference.
pub(super) struct Squeeze {
    loading: Loading,
    system: System,
    /// The displacement of the nodes that the plate holds, and zero at the others.
    stroke: Field,
    wanted: Field,
    /// The reference's force on the plate, times the stroke.
    work: f64,
    /// The network's latest equilibrium, from which the next is sought.
    ours: Field,
}

impl Squeeze {
    /// `None` if the supports surround the body, or either model cannot bear even a short stroke.
    pub(super) fn new(rig: &Rig, law: Law, network: &Network) -> Option<Self> {
        let (held, full) = plate(rig)?;
        let loading = |by| rig.supports.clone().displace(held.iter().map(|&node| (node, by)));
        let system = System::new(rig.reference, &loading(full)).ok()?;
        let linear = Problem { model: rig.reference, system: &system, loading: &loading(full) };
        let share = (STRAIN / rig.reference.peak_strain(&linear.solve().ok()?)).min(1.0);

        let reference = rig.reference.with_law(law);
        let (by, wanted, ours) = (0..=HALVINGS).find_map(|halvings| {
            let by = full * share * 0.5_f64.powi(halvings);
            let (system, loading) = (&system, &loading(by));
            let ours = Problem { model: network, system, loading }.solve().ok()?;
            Some((by, rig.equilibrium(&Problem { model: &reference, system, loading }, &[])?, ours))
        })?;
        let mut stroke = zeros(ours.len());
        held.iter().for_each(|&node| stroke[node] = by);
        let work = dot(&wanted.reactions, &stroke);
        Some(Self {
            loading: loading(by),
            system,
            stroke,
            wanted: wanted.displacements,
            work,
            ours,
        })
    }

    /// The squared relative errors of the displacements and of the force, and the gradient of their
    /// sum by the logarithms of the constants.
    pub(super) fn misfit(&mut self, rig: &Rig, network: &Network) -> Option<Evaluation> {
        let problem = Problem { model: network, system: &self.system, loading: &self.loading };
        let ours = problem.with_reactions(problem.converge(&self.ours, 1.0)?)?;
        let tangent = problem.tangent(&ours.displacements, 1.0);
        let factor = problem.factor(&tangent)?;
        let (misfit, gradient) =
            large_strain_misfit(rig, network, &factor, &ours.displacements, &self.wanted)?;

        // A term's share in the force is the work against it as the plate goes on and the rest follows.
        let motion = add_scaled(&self.stroke, -1.0, &factor.solve(&tangent.times(&self.stroke))?);
        let shares = virtual_work(network, &ours.displacements, &motion) / self.work;
        let excess = dot(&ours.reactions, &self.stroke) / self.work - 1.0;
        self.ours = ours.displacements;
        Some((misfit + excess * excess, gradient + shares * (2.0 * excess)))
    }
}

/// The free nodes at the end of the body that is away from its supports, and their full stroke.
fn plate(rig: &Rig) -> Option<(Vec<usize>, Vector3<f64>)> {
    let nodes = rig.reference.nodes();
    let freedoms = rig.system.freedoms(nodes.len());
    let (free, fixed): (Vec<_>, Vec<_>) =
        (0..nodes.len()).partition(|&node| freedoms[node].x > 0.0);
    let centre = |some: &[usize]| {
        some.iter().map(|&node| nodes[node].coords).sum::<Vector3<f64>>() / some.len() as f64
    };
    let up = (centre(&free) - centre(&fixed)).try_normalize(0.0)?;
    let height = |node: usize| up.dot(&nodes[node].coords);
    let top = |some: &[usize]| some.iter().map(|&node| height(node)).fold(f64::MIN, f64::max);
    let (summit, distance) = (top(&free), top(&free) - top(&fixed));
    let held = free.into_iter().filter(|&node| height(node) >= summit - GRIP * distance);
    (distance > 0.0).then(|| (held.collect(), up * (-COMPRESSION * distance)))
}
