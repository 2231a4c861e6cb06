//! Quadratic tetrahedra under large loads, by L-BFGS on the potential energy.
//!
//! The descent starts from the equilibrium of the linear elements, whose tangent preconditions it.
//! A factorization with the edges' unknowns would cost some fifty times as much as that one.

use nalgebra::{DVector, Matrix3, Vector3};
use viscera_core::internal::{Lbfgs, LbfgsOptions};

use super::{EDGES, Quadratic, Tet};
use crate::fem::law::Hyperelastic;
use crate::fem::{Law, Model};
use crate::statics::{Equilibrium, Field, Problem, add_scaled, dot, zeros};

/// A step that promises less than this share of the strain energy ends the descent.
const TOLERANCE: f64 = 1e-8;
const ITERATIONS: usize = 2000;
const DESCENT: LbfgsOptions = LbfgsOptions { memory: 10, trials: 30, backtracking: 0.5 };
/// A point of the four-point Gauss rule has this barycentric coordinate, (5 − √5) / 20, thrice.
const GAUSS: f64 = 0.138_196_601_125_010_5;

impl Quadratic {
    /// The equilibrium of the corners under the law and loading of `linear`, which has no pressure,
    /// and with `on_edges` as the edges' part of its forces, if they have one.
    pub(crate) fn equilibrium(
        &self,
        linear: &Problem<Model>,
        on_edges: &[Vector3<f64>],
    ) -> Option<Equilibrium> {
        let (corners, law) = (self.masses.len(), linear.model.law);
        let mut start = linear.solve().ok()?;
        let tangent = linear.factor(&linear.tangent(&start, 1.0))?;
        let compliances = self.compliances(linear.loading, |tet| {
            let deformation = Matrix3::identity() + tet.linear_gradient(&start);
            let inverse = deformation.try_inverse().unwrap_or_else(Matrix3::identity);
            tet.gradients.map(|gradient| inverse.tr_mul(&gradient))
        });
        let precondition = |forces: DVector<f64>| {
            let forces = as_field(&forces);
            let mut moves = tangent.solve(&forces[..corners])?;
            moves.extend(compliances.iter().zip(&forces[corners..]).map(|(block, by)| block * by));
            Some(as_vector(&moves))
        };

        let mut load = linear.loading.nodal_forces(linear.model.nodes(), 1.0);
        load.extend(on_edges);
        for field in [&mut load, &mut start] {
            field.resize(corners + self.edges.len(), Vector3::zeros());
        }
        let potential = |unknowns: &DVector<f64>| {
            let unknowns = as_field(unknowns);
            let (energy, gradient) = self.strain_energy(law, &unknowns)?;
            Some((energy - dot(&load, &unknowns), as_vector(&add_scaled(&gradient, -1.0, &load))))
        };
        let negligible = TOLERANCE * self.strain_energy(law, &start)?.0;
        let start = as_vector(&start);
        let mut descent = Lbfgs::new(start.clone(), potential(&start)?, DESCENT);
        for _ in 0..ITERATIONS {
            if descent.search(descent.direction(precondition)?, negligible, potential).is_none() {
                let mut displacements = as_field(descent.point());
                let mut reactions = as_field(&potential(descent.point())?.1);
                displacements.truncate(corners);
                reactions.truncate(corners);
                return Some(Equilibrium { displacements, reactions });
            }
        }
        None
    }

    /// With its gradient by the `unknowns`, which are those of the corners and then of the edges.
    fn strain_energy(&self, law: Law, unknowns: &[Vector3<f64>]) -> Option<(f64, Field)> {
        let (mut energy, mut gradient) = (0.0, zeros(unknowns.len()));
        let (by_corners, by_edges) = gradient.split_at_mut(self.masses.len());
        let bends = &unknowns[by_corners.len()..];
        for tet in &self.tets {
            let mut at_corners = [tet.linear_gradient(unknowns); 4];
            for (&edge, [i, j]) in tet.edges.iter().zip(EDGES) {
                at_corners[i] += bends[edge] * (4.0 * tet.gradients[j]).transpose();
                at_corners[j] += bends[edge] * (4.0 * tet.gradients[i]).transpose();
            }
            let mut stresses = at_gauss_points(at_corners);
            for entry in &mut stresses {
                let state = Hyperelastic::at(law, &tet.moduli, entry)?;
                energy += state.energy(law, &tet.moduli) * tet.volume / 4.0;
                *entry = state.stress() * (tet.volume / 4.0);
            }
            // The integrals of the stress times each barycentric coordinate.
            let moments = at_gauss_points(stresses);
            let whole: Matrix3<f64> = moments.iter().sum();
            for (&node, by) in tet.corners.iter().zip(&tet.gradients) {
                by_corners[node] += whole * by;
            }
            for (&edge, [i, j]) in tet.edges.iter().zip(EDGES) {
                by_edges[edge] +=
                    (moments[i] * tet.gradients[j] + moments[j] * tet.gradients[i]) * 4.0;
            }
        }
        energy.is_finite().then_some((energy, gradient))
    }
}

impl Tet {
    /// The displacement gradient that the corners alone give.
    fn linear_gradient(&self, moves: &[Vector3<f64>]) -> Matrix3<f64> {
        self.corners
            .iter()
            .zip(&self.gradients)
            .map(|(&node, by)| moves[node] * by.transpose())
            .sum()
    }
}

/// Interpolates values at the corners. The weights are symmetric, so this is its own transpose.
fn at_gauss_points(values: [Matrix3<f64>; 4]) -> [Matrix3<f64>; 4] {
    let common = values.iter().sum::<Matrix3<f64>>() * GAUSS;
    values.map(|value| common + value * (1.0 - 4.0 * GAUSS))
}

fn as_field(vector: &DVector<f64>) -> Field {
    vector.as_slice().as_chunks().0.iter().map(|&entries| Vector3::from(entries)).collect()
}

fn as_vector(field: &[Vector3<f64>]) -> DVector<f64> {
    DVector::from_vec(
        field.iter().map(|&vector| vector.into()).collect::<Vec<[f64; 3]>>().into_flattened(),
    )
}
