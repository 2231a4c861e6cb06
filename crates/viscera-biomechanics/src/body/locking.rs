//! Corrections for locking: elements with nodes at their corners alone are stiffer than tissue.
//!
//! How much stiffer varies from place to place. Under the same loads, a part that strains less than
//! it does in the reference is too stiff, and is softened by the ratio of the two strains. That is
//! a step of alternating minimization on the energy of the difference of the displacements.

use std::iter::repeat;
use std::ops::RangeInclusive;

use nalgebra::Point3;

use crate::fem::{Element, Model};
use crate::rig::{Rig, Trials};
use crate::springs::{Constraint, Network, Term};
use crate::statics::{Field, dot};

/// The limits of the change of a term's constant in one round, and of a modulus in its only round.
/// A part that the loads hardly strain may ask for any change.
const OF_TERM: RangeInclusive<f64> = 0.5..=2.0;
const OF_MODULUS: RangeInclusive<f64> = 0.2..=1.5;
/// In shear moduli. There are five tetrahedra to a node, too many for each to keep its own volume,
/// so volume terms that are much stiffer than this resist bending as well.
const STIFFEST_VOLUME: f64 = 8.0;

/// Puts [`STIFFEST_VOLUME`] in series with the volume term of each of the tetrahedra of `model`.
fn soften_volume_terms(network: &mut Network, model: &Model) {
    for (term, element) in network.volumes.iter_mut().zip(&model.elements) {
        let limit = STIFFEST_VOLUME * element.material.shear_modulus() * term.rest;
        term.stiffness *= limit / (limit + term.stiffness);
    }
}

/// The best common factor on the constants of `network`, and the network with each one corrected.
/// That takes two rounds, as a third gains little.
pub(super) fn correct_springs(
    rig: &Rig,
    mut network: Network,
    trials: &Trials,
) -> Option<(f64, Network)> {
    let round = |network: &Network, responses| {
        let comparison = Comparison::new(responses, trials);
        let springs = network.springs.iter().map(|term| comparison.of_term(term, &network.nodes));
        let volumes = network.volumes.iter().map(|term| comparison.of_term(term, &network.nodes));
        network.scaled(springs.chain(volumes).map(|squares| change(squares, OF_TERM)))
    };
    soften_volume_terms(&mut network, rig.reference);
    let mut responses = rig.responses(&network, trials)?;
    let (common, _) = rig.factor_for(&responses, trials)?;
    responses.iter_mut().flatten().for_each(|moved| *moved /= common);
    let network = round(&network.scaled(repeat(common)), responses);
    let network = round(&network, rig.responses(&network, trials)?);
    let (last, _) = rig.best_factor(&network, trials)?;
    Some((common, network.scaled(repeat(last))))
}

/// The modulus with which each linear tetrahedron of the rig yields as its reference does.
///
/// The strains are those of shear, and are summed about each node, so that the moduli vary smoothly.
pub(super) fn effective_young(rig: &Rig, trials: &Trials) -> Option<Vec<f64>> {
    let elements = &rig.reference.elements;
    let comparison = Comparison::new(rig.system.linear_factor().solve_all(&trials.loads)?, trials);
    let mut about_nodes = vec![Squares::zeros(); rig.masses.len()];
    for element in elements {
        let squares = comparison.of(|moves| element.shear_energy(moves));
        element.nodes().iter().for_each(|&node| about_nodes[node] += squares);
    }
    let squares = |element: &Element| element.nodes().iter().map(|&node| about_nodes[node]).sum();
    let factors: Vec<_> = elements.iter().map(|tet| change(squares(tet), OF_MODULUS)).collect();
    let (common, _) = rig.best_factor(&rig.reference.scaled(&factors), trials)?;
    let young = |(element, own): (&Element, f64)| element.material.young() * own * common;
    Some(elements.iter().zip(factors).map(young).collect())
}

/// The squared strain of a part over all trials: ours, and that in the reference.
type Squares = nalgebra::Vector2<f64>;

fn change(squares: Squares, limits: RangeInclusive<f64>) -> f64 {
    let ratio = (squares.x / squares.y).sqrt();
    // A part whose nodes are all held tells nothing.
    if ratio.is_nan() { 1.0 } else { ratio.clamp(*limits.start(), *limits.end()) }
}

/// Our responses beside the reference's.
struct Comparison<'a> {
    ours: Vec<Field>,
    wanted: &'a [Field],
    /// With these, each trial has the same energy.
    weights: Vec<f64>,
}

impl<'a> Comparison<'a> {
    fn new(ours: Vec<Field>, trials: &'a Trials) -> Self {
        let work = trials.loads.iter().zip(&trials.responses).map(|(load, moves)| dot(load, moves));
        Self { ours, wanted: &trials.responses, weights: work.map(f64::recip).collect() }
    }

    fn of(&self, square: impl Fn(&Field) -> f64) -> Squares {
        let trials = self.ours.iter().zip(self.wanted).zip(&self.weights);
        trials.map(|((ours, wanted), &by)| Squares::new(square(ours), square(wanted)) * by).sum()
    }

    fn of_term<const N: usize>(&self, term: &Term<N>, rest: &[Point3<f64>]) -> Squares
    where
        Term<N>: Constraint<N>,
    {
        let (_, gradient) = term.evaluate(&term.corners(rest));
        self.of(|moves| term.change(&gradient, moves).powi(2))
    }
}
