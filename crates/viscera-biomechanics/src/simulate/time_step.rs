//! The longest step that an explicit integrator can take.

use nalgebra::{DMatrix, Point3, Vector3};
use viscera_core::Seed;

use super::inertia::{Coupling, Inertia};
use super::tether::Tether;
use crate::springs::{Constraint, Network, Term};
use crate::statics::{Field, dot, zeros};

/// The share of the critical step at rest that counts as stable. Terms stiffen as they deform, and
/// this leaves room for more than twice the stiffness.
pub(super) const SAFETY: f64 = 0.6;
/// Enough to bring ω within 1 % on a million nodes, however close the next frequencies are.
const ITERATIONS: usize = 32;
/// The step, in s, of a network with no stiffness at all.
const LONGEST: f64 = 1.0;

/// A step at which symplectic Euler is stable with these masses alone, whichever nodes are held.
pub(crate) fn stable_time_step(network: &Network, masses: &[f64]) -> f64 {
    SAFETY * Stiffness::new(network, &[]).critical_step(masses, &[])
}

/// The stiffness matrix of a network at rest.
pub(super) struct Stiffness {
    nodes: usize,
    springs: Vec<Row<2>>,
    areas: Vec<Row<3>>,
    volumes: Vec<Row<4>>,
    /// Three for each, as if it held its end in every direction.
    tethers: Vec<Row<4>>,
}

/// A term's nodes, each with its part of the vector g for which the term adds g gᵀ to the matrix.
type Row<const N: usize> = [(usize, Vector3<f64>); N];

impl Stiffness {
    pub(super) fn new(network: &Network, tethers: &[Tether]) -> Self {
        let Network { nodes, springs, areas, volumes, .. } = network;
        let along = |tether: &Tether, axis| {
            let by = Vector3::ith(axis, tether.stiffness.sqrt());
            [0, 1, 2, 3].map(|corner| (tether.nodes[corner], by * tether.weights[corner]))
        };
        Self {
            nodes: nodes.len(),
            springs: linearized(springs, nodes),
            areas: linearized(areas, nodes),
            volumes: linearized(volumes, nodes),
            tethers: tethers.iter().flat_map(|it| [0, 1, 2].map(|axis| along(it, axis))).collect(),
        }
    }

    /// 2/ω, with the highest frequency ω found by the method of Lanczos (1950).
    pub(super) fn critical_step(&self, masses: &[f64], couplings: &[Coupling]) -> f64 {
        let inertia = Inertia::<f64>::new(masses, couplings, |_| false);
        let mut rng = Seed::new(0).rng();
        let random = |mass: &f64| Vector3::from_fn(|_, _| rng.normal()) * mass.sqrt();
        // Each mode is kept beside its momentum, which is its product with the matrix of the masses.
        let (mut next, mut momentum): (Field, _) =
            (masses.iter().map(random).collect(), zeros(self.nodes));
        let mut projection = DMatrix::zeros(ITERATIONS, ITERATIONS);
        for step in 0..ITERATIONS {
            let mut mode = next.clone();
            inertia.accelerate(&mut mode);
            let length = dot(&mode, &next).sqrt();
            if !length.is_normal() {
                break;
            }
            if step > 0 {
                projection[(step, step - 1)] = length;
            }
            for ((mode, momentum), next) in mode.iter_mut().zip(&mut momentum).zip(&mut next) {
                (*mode, *momentum, *next) = (*mode / length, *next / length, *momentum * -length);
            }
            add_response(&self.springs, &mode, &mut next);
            add_response(&self.areas, &mode, &mut next);
            add_response(&self.volumes, &mode, &mut next);
            add_response(&self.tethers, &mode, &mut next);
            let along = dot(&mode, &next);
            projection[(step, step)] = along;
            next.iter_mut().zip(&momentum).for_each(|(next, momentum)| *next -= momentum * along);
        }
        // The iteration limit only guards against numbers that have overflowed.
        let eigen = projection.try_symmetric_eigen(f64::EPSILON, 100 * ITERATIONS);
        let squared_frequency = eigen.map_or(f64::INFINITY, |eigen| eigen.eigenvalues.max());
        (2.0 / squared_frequency.sqrt()).min(LONGEST / SAFETY)
    }

    fn rows(&self) -> impl Iterator<Item = &[(usize, Vector3<f64>)]> {
        let (springs, areas) = (self.springs.iter(), self.areas.iter());
        let others = springs.map(|row| &row[..]).chain(areas.map(|row| &row[..]));
        self.volumes.iter().chain(&self.tethers).map(|row| &row[..]).chain(others)
    }

    pub(super) fn term_count(&self) -> usize {
        self.rows().count()
    }

    /// The trace of each node's own block.
    pub(super) fn of_nodes(&self) -> Vec<f64> {
        self.traces(self.rows().flatten())
    }

    /// The part of [`Self::of_nodes`] that is not from volume terms.
    pub(super) fn of_nodes_without_volumes(&self) -> Vec<f64> {
        self.traces(self.rows().skip(self.volumes.len()).flatten())
    }

    fn traces<'a>(&self, parts: impl Iterator<Item = &'a (usize, Vector3<f64>)>) -> Vec<f64> {
        let mut sums = vec![0.0; self.nodes];
        parts.for_each(|(node, by)| sums[*node] += by.norm_squared());
        sums
    }

    /// For each node, up to `count` others: those to which it is tied most stiffly.
    pub(super) fn ties(&self, count: usize) -> Vec<Vec<usize>> {
        let mut all = vec![Vec::<(usize, f64)>::new(); self.nodes];
        for row in self.rows() {
            for (node, own) in row {
                for (other, by) in row.iter().filter(|(other, _)| other != node) {
                    match all[*node].iter_mut().find(|(known, _)| known == other) {
                        Some((_, sum)) => *sum -= own.dot(by),
                        None => all[*node].push((*other, -own.dot(by))),
                    }
                }
            }
        }
        let stiffest = |mut ties: Vec<(usize, f64)>| {
            ties.sort_by(|a, b| b.1.total_cmp(&a.1));
            ties.into_iter().take(count).map(|(other, _)| other).collect()
        };
        all.into_iter().map(stiffest).collect()
    }
}

fn linearized<const N: usize>(terms: &[Term<N>], rest: &[Point3<f64>]) -> Vec<Row<N>>
where
    Term<N>: Constraint<N>,
{
    let row = |term: &Term<N>| {
        let (_, gradient) = term.evaluate(&term.corners(rest));
        std::array::from_fn(|corner| (term.nodes[corner], gradient[corner] * term.stiffness.sqrt()))
    };
    terms.iter().map(row).collect()
}

fn add_response<const N: usize>(rows: &[Row<N>], mode: &Field, response: &mut Field) {
    for row in rows {
        let change: f64 = row.iter().map(|(node, by)| by.dot(&mode[*node])).sum();
        row.iter().for_each(|(node, by)| response[*node] += by * change);
    }
}
