//! The longest step that an explicit integrator can take.

use nalgebra::{DMatrix, Vector3};
use viscera_core::Seed;

use crate::springs::{Constraint, Network, Term};
use crate::statics::{Field, dot};

/// The share of the critical step at rest that counts as stable. Terms stiffen as they deform, and
/// this leaves room for more than twice the stiffness.
const SAFETY: f64 = 0.6;
/// Enough to bring ω within 1 % on a million nodes, however close the next frequencies are.
const ITERATIONS: usize = 32;
/// The step, in s, of a network with no stiffness at all.
const LONGEST: f64 = 1.0;

/// A step at which symplectic Euler is stable, whichever nodes are held: a share of 2/ω, with the
/// highest frequency ω found by the method of Lanczos (1950).
pub(crate) fn stable_time_step(network: &Network, masses: &[f64]) -> f64 {
    let springs = linearized(&network.springs, network, masses);
    let areas = linearized(&network.areas, network, masses);
    let volumes = linearized(&network.volumes, network, masses);

    let mut rng = Seed::new(0).rng();
    let mut next: Field = masses.iter().map(|_| Vector3::from_fn(|_, _| rng.normal())).collect();
    let mut mode = vec![Vector3::zeros(); masses.len()];
    let mut projection = DMatrix::zeros(ITERATIONS, ITERATIONS);
    for step in 0..ITERATIONS {
        let length = dot(&next, &next).sqrt();
        if !length.is_normal() {
            break;
        }
        if step > 0 {
            projection[(step, step - 1)] = length;
        }
        for (mode, next) in mode.iter_mut().zip(&mut next) {
            (*mode, *next) = (*next / length, *mode * -length);
        }
        add_response(&springs, &mode, &mut next);
        add_response(&areas, &mode, &mut next);
        add_response(&volumes, &mode, &mut next);
        let along = dot(&mode, &next);
        projection[(step, step)] = along;
        next.iter_mut().zip(&mode).for_each(|(next, mode)| *next -= mode * along);
    }
    // The iteration limit only guards against numbers that have overflowed.
    let eigen = projection.try_symmetric_eigen(f64::EPSILON, 100 * ITERATIONS);
    let squared_frequency = eigen.map_or(f64::INFINITY, |eigen| eigen.eigenvalues.max());
    (SAFETY * 2.0 / squared_frequency.sqrt()).min(LONGEST)
}

/// A term's nodes, each with its part of the vector g for which the term adds g gᵀ to the
/// stiffness over the mass.
type Row<const N: usize> = [(usize, Vector3<f64>); N];

fn linearized<const N: usize>(terms: &[Term<N>], network: &Network, masses: &[f64]) -> Vec<Row<N>>
where
    Term<N>: Constraint<N>,
{
    let row = |term: &Term<N>| {
        let (_, gradient) = term.evaluate(&term.corners(&network.nodes));
        std::array::from_fn(|corner| {
            let node = term.nodes[corner];
            (node, gradient[corner] * (term.stiffness / masses[node]).sqrt())
        })
    };
    terms.iter().map(row).collect()
}

fn add_response<const N: usize>(rows: &[Row<N>], mode: &Field, response: &mut Field) {
    for row in rows {
        let change: f64 = row.iter().map(|(node, by)| by.dot(&mode[*node])).sum();
        row.iter().for_each(|(node, by)| response[*node] += by * change);
    }
}
