//! Selective mass scaling, after Olovsson, Simonsson and Unosson (2005): a few stiff, light nodes
//! need not set the time step for all.
//!
//! Such a node is coupled to its neighbours by an inertia that resists only their relative
//! acceleration. That slows its own fast vibration, and changes no mass, weight, momentum or
//! equilibrium. Unlike theirs, the couplings are sized for each node and are solved for directly.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::{Point3, RealField, SVector, Vector3, convert};

use super::time_step::Stiffness;

/// The couplings may add this share to the moment of inertia about the centre of mass.
const ADDED_INERTIA: f64 = 2e-3;
/// A node is coupled to this many of its neighbours: those to which it is tied most stiffly.
const NEIGHBOURS: usize = 4;
/// What an entry of the factored matrix costs in a step, over what a term costs.
const ENTRY_COST: f64 = 0.6;
/// Each candidate for the highest stiffness over mass is this share of the one before.
const LOWERING: f64 = 0.8;

/// An inertia in kg between two nodes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Coupling {
    nodes: [usize; 2],
    inertia: f64,
}

/// The couplings with which simulated time is expected to cost least.
pub(super) fn couplings(
    stiffness: &Stiffness,
    rest: &[Point3<f64>],
    masses: &[f64],
) -> Vec<Coupling> {
    let (own, ties) = (stiffness.of_nodes(), stiffness.ties(NEIGHBOURS));
    let couplings_for = |limit: f64| -> Vec<Coupling> {
        let of_node = |node: usize| {
            let (lacking, ties) = (own[node] / limit - masses[node], &ties[node]);
            let coupling = move |&other| Coupling {
                nodes: [node, other],
                inertia: lacking / ties.len() as f64,
            };
            ties.iter().filter(move |_| lacking > 0.0).map(coupling)
        };
        (0..masses.len()).flat_map(of_node).collect()
    };
    let moment = |&Coupling { nodes: [a, b], inertia }: &Coupling| {
        inertia * (rest[a] - rest[b]).norm_squared()
    };
    let allowed = ADDED_INERTIA * moment_of_inertia(rest, masses);

    let terms = stiffness.term_count() as f64;
    let mut limit = own.iter().zip(masses).map(|(own, mass)| own / mass).fold(0.0, f64::max);
    let mut best = (terms * limit.sqrt(), Vec::new());
    while limit.is_normal() {
        limit *= LOWERING;
        let couplings = couplings_for(limit);
        if couplings.iter().map(moment).sum::<f64>() > allowed {
            break;
        }
        let solving =
            ENTRY_COST * Inertia::<f32>::new(masses, &couplings, |_| false).entries.len() as f64;
        let cost = (terms + solving) * limit.sqrt();
        if cost < best.0 {
            best = (cost, couplings);
        } else if solving > terms / 2.0 {
            break;
        }
    }
    best.1
}

fn moment_of_inertia(rest: &[Point3<f64>], masses: &[f64]) -> f64 {
    let nodes = || rest.iter().zip(masses);
    let centre = nodes().map(|(node, &mass)| node.coords * mass).sum::<Vector3<f64>>()
        / masses.iter().sum::<f64>();
    nodes().map(|(node, mass)| mass * (node.coords - centre).norm_squared()).sum()
}

/// The matrix of the masses and their couplings, factored as L D Lᵀ.
#[derive(Debug, Clone)]
pub(super) struct Inertia<T> {
    /// The inverse of each entry of D, or zero for a node that is held.
    mobilities: Vec<T>,
    /// Each node that has couplings, in the order of elimination, with the count of its `entries`.
    columns: Vec<(usize, usize)>,
    /// Of −L: a later node, and the share that it takes of the column's force.
    entries: Vec<(u32, T)>,
}

impl<T: RealField + Copy> Inertia<T> {
    /// Eliminates the node with the fewest couplings, again and again.
    pub(super) fn new(
        masses: &[f64],
        couplings: &[Coupling],
        is_held: impl Fn(usize) -> bool,
    ) -> Self {
        let mut own = masses.to_vec();
        let mut graph = vec![BTreeMap::<usize, f64>::new(); masses.len()];
        for &Coupling { nodes: [a, b], inertia } in couplings {
            for (node, other) in [(a, b), (b, a)].into_iter().filter(|&(node, _)| !is_held(node)) {
                *if is_held(other) {
                    &mut own[node]
                } else {
                    graph[node].entry(other).or_default()
                } += inertia;
            }
        }
        let degrees = graph.iter().map(BTreeMap::len).zip(0..);
        let mut queue: BTreeSet<_> = degrees.filter(|&(degree, _)| degree > 0).collect();
        let (mut columns, mut entries) = (Vec::new(), Vec::new());
        while let Some((degree, node)) = queue.pop_first() {
            let star = std::mem::take(&mut graph[node]);
            let pivot = own[node] + star.values().sum::<f64>();
            for (&other, inertia) in &star {
                let share = inertia / pivot;
                queue.remove(&(graph[other].len(), other));
                graph[other].remove(&node);
                for (&third, inertia) in star.iter().filter(|&(&third, _)| third != other) {
                    *graph[other].entry(third).or_default() += share * inertia;
                }
                queue.insert((graph[other].len(), other));
                own[other] += share * own[node];
                entries.push((other as u32, convert(share)));
            }
            own[node] = pivot;
            columns.push((node, degree));
        }
        let mobility = |node: usize| convert(if is_held(node) { 0.0 } else { own[node].recip() });
        Self { mobilities: (0..masses.len()).map(mobility).collect(), columns, entries }
    }

    /// Turns the force on each node into its acceleration.
    pub(super) fn accelerate<const D: usize>(&self, field: &mut [SVector<T, D>]) {
        let mut rest = &self.entries[..];
        for &(node, count) in &self.columns {
            let (force, (column, later)) = (field[node], rest.split_at(count));
            column.iter().for_each(|&(other, share)| field[other as usize] += force * share);
            rest = later;
        }
        field.iter_mut().zip(&self.mobilities).for_each(|(vector, &mobility)| *vector *= mobility);
        let mut rest = &self.entries[..];
        for &(node, count) in self.columns.iter().rev() {
            let (earlier, column) = rest.split_at(rest.len() - count);
            field[node] = column
                .iter()
                .fold(field[node], |sum, &(other, share)| sum + field[other as usize] * share);
            rest = earlier;
        }
    }
}

/// The mass of each node with the inertia of its couplings: the diagonal of the matrix.
pub(super) fn diagonal(masses: &[f64], couplings: &[Coupling]) -> Vec<f64> {
    let mut sums = masses.to_vec();
    couplings.iter().for_each(|coupling| {
        coupling.nodes.iter().for_each(|&node| sums[node] += coupling.inertia)
    });
    sums
}
