//! The misfit of a network, with its gradient by every constant at the cost of one more solve.
//!
//! If K u = f and the misfit is ‖u − ū‖² in the norm of the masses M, its derivative by the
//! constant of a term with value C and gradient g is −2 C (g · a), where K a = M (u − ū).

use nalgebra::{DVector, Point3, Vector3};
use viscera_core::internal::Evaluation;
use viscera_core::internal::parallel::*;

use crate::rig::{Rig, Trials};
use crate::springs::{Constraint, Network, Term};
use crate::statics::{Factor, Field, add_scaled, displaced};

/// The mean squared relative error of `network`, linearized at rest, and its gradient by the
/// logarithm of each constant.
pub(super) fn small_strain_misfit(
    rig: &Rig,
    network: &Network,
    trials: &Trials,
) -> Option<Evaluation> {
    let factor = rig.system.factor_at_rest(network, 0.0)?;
    let responses = factor.solve_all(&trials.loads)?;
    let weight = (trials.loads.len() as f64).recip();
    let (misfits, sources): (Vec<_>, Vec<_>) = responses
        .par_iter()
        .zip(&trials.responses)
        .map(|(ours, wanted)| compare(rig, ours, wanted, weight))
        .unzip();
    let adjoints = factor.solve_all(&sources)?;

    let (responses, adjoints) = (Interleaved::new(&responses), Interleaved::new(&adjoints));
    let mut gradient = small_strain_slopes(&network.springs, &network.nodes, &responses, &adjoints);
    gradient.extend(small_strain_slopes(&network.volumes, &network.nodes, &responses, &adjoints));
    Some((misfits.iter().sum(), DVector::from_vec(gradient)))
}

/// As [`small_strain_misfit`] for one equilibrium `ours` of any size, with the `tangent` there.
pub(super) fn large_strain_misfit(
    rig: &Rig,
    network: &Network,
    tangent: &Factor,
    ours: &[Vector3<f64>],
    wanted: &[Vector3<f64>],
) -> Option<Evaluation> {
    let (misfit, source) = compare(rig, ours, wanted, rig.norm_squared(wanted).recip());
    Some((misfit, virtual_work(network, ours, &tangent.solve(&source)?)))
}

/// The work that a small `motion` does against each term of a displaced `network`.
pub(super) fn virtual_work(
    network: &Network,
    displacements: &[Vector3<f64>],
    motion: &[Vector3<f64>],
) -> DVector<f64> {
    let positions = displaced(&network.nodes, displacements);
    let springs = large_strain_slopes(&network.springs, &positions, motion);
    let volumes = large_strain_slopes(&network.volumes, &positions, motion);
    DVector::from_vec(springs.chain(volumes).collect())
}

/// The weighted misfit, and the load whose response is −2 a.
fn compare(rig: &Rig, ours: &[Vector3<f64>], wanted: &[Vector3<f64>], weight: f64) -> (f64, Field) {
    let difference = add_scaled(ours, -1.0, wanted);
    let source = difference
        .iter()
        .zip(&rig.masses)
        .map(|(off, mass)| off * (-2.0 * weight * mass))
        .collect();
    (weight * rig.norm_squared(&difference), source)
}

fn large_strain_slopes<const N: usize>(
    terms: &[Term<N>],
    positions: &[Point3<f64>],
    adjoint: &[Vector3<f64>],
) -> impl Iterator<Item = f64>
where
    Term<N>: Constraint<N>,
{
    terms.iter().map(|term| {
        let (value, gradient) = term.evaluate(&term.corners(positions));
        term.stiffness * value * term.change(&gradient, adjoint)
    })
}

fn small_strain_slopes<const N: usize>(
    terms: &[Term<N>],
    rest: &[Point3<f64>],
    responses: &Interleaved,
    adjoints: &Interleaved,
) -> Vec<f64>
where
    Term<N>: Constraint<N>,
{
    let buffers = || [vec![0.0; responses.fields], vec![0.0; adjoints.fields]];
    let slope = |[values, changes]: &mut [Vec<f64>; 2], term: &Term<N>| {
        let (_, gradient) = term.evaluate(&term.corners(rest));
        responses.project(&term.nodes, &gradient, values);
        adjoints.project(&term.nodes, &gradient, changes);
        term.stiffness
            * values.iter().zip(changes).map(|(value, change)| value * *change).sum::<f64>()
    };
    terms.par_iter().map_init(buffers, slope).collect()
}

/// Many fields, with their values for one node and axis side by side, so that loops over the
/// fields run in vector registers.
struct Interleaved {
    fields: usize,
    values: Vec<f64>,
}

impl Interleaved {
    fn new(fields: &[Field]) -> Self {
        let nodes = fields.first().map_or(0, Vec::len);
        let mut values = Vec::with_capacity(3 * nodes * fields.len());
        for (node, axis) in (0..nodes).flat_map(|node| (0..3).map(move |axis| (node, axis))) {
            values.extend(fields.iter().map(|field| field[node][axis]));
        }
        Self { fields: fields.len(), values }
    }

    /// Sets `products` to the product of each field with a `gradient` on `nodes`.
    fn project(&self, nodes: &[usize], gradient: &[Vector3<f64>], products: &mut [f64]) {
        products.fill(0.0);
        for (node, by) in nodes.iter().zip(gradient) {
            let (xs, others) = self.values[3 * node * self.fields..].split_at(self.fields);
            let (ys, zs) = others.split_at(self.fields);
            for (product, ((x, y), z)) in products.iter_mut().zip(xs.iter().zip(ys).zip(zs)) {
                *product += by.x * x + by.y * y + by.z * z;
            }
        }
    }
}
