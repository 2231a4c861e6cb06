//! Newton's method, with the load applied in as many increments as it needs.

use nalgebra::{Matrix3, Point3, Vector3};
use viscera_mesh::Bounds;

use super::{
    BlockMatrix, Elastic, Equilibrium, Factor, Field, SolveError, System, add_scaled, displaced,
    dot, peak, zeros,
};
use crate::Loading;
use crate::loading::Facet;

/// A step this small, relative to the displacement, ends the iteration.
const TOLERANCE: f64 = 1e-9;
/// A step this small, relative to the model, is lost in the rounding of positions.
const ROUNDING: f64 = 1e-13;
/// A factorization is kept for as long as each step is at most this share of the one before.
const CONTRACTION: f64 = 0.2;
/// No step moves a node of a nonlinear model by more than this share of the model's size.
const REACH: f64 = 0.5;
const ITERATIONS: usize = 40;
const HALVINGS: i32 = 12;
const INCREMENTS: usize = 60;
const SMALLEST_INCREMENT: f64 = 1.0 / 512.0;

/// A model under a loading, with a system made for both.
pub(crate) struct Problem<'a, M> {
    pub(crate) model: &'a M,
    pub(crate) system: &'a System,
    pub(crate) loading: &'a Loading,
}

impl<'a, M: Elastic> Problem<'a, M> {
    /// The equilibrium that is reached from rest.
    pub(crate) fn solve(&self) -> Result<Field, SolveError> {
        let rest = zeros(self.model.rest().len());
        if self.model.is_linear() {
            self.converge(&rest, 1.0).ok_or(SolveError::Singular)
        } else {
            self.follow(rest, 0.0, 1.0)
        }
    }

    /// The `displacements` of an equilibrium, with its reactions.
    pub(crate) fn with_reactions(&self, displacements: Field) -> Option<Equilibrium> {
        let reactions = self.imbalance(&displacements, 1.0)?.iter().map(|force| -force).collect();
        Some(Equilibrium { displacements, reactions })
    }

    /// Follows the equilibrium from `displacements`, under the share `from` of the load, to `to`.
    pub(crate) fn follow(
        &self,
        mut displacements: Field,
        from: f64,
        to: f64,
    ) -> Result<Field, SolveError> {
        let (mut reached, mut increment) = (from, to - from);
        for _ in 0..INCREMENTS {
            let share = (reached + increment).min(to);
            match self.converge(&displacements, share) {
                Some(found) if share == to => return Ok(found),
                Some(found) => {
                    (displacements, reached, increment) = (found, share, 1.5 * increment)
                }
                None if increment <= SMALLEST_INCREMENT * (to - from) => break,
                None => increment = (share - reached) / 2.0,
            }
        }
        Err(SolveError::NotConverged { reached })
    }

    /// The equilibrium near `start` under a `share` of the load.
    pub(crate) fn converge(&self, start: &[Vector3<f64>], share: f64) -> Option<Field> {
        let size = Bounds::of(self.model.rest()).diagonal();
        let reach = if self.model.is_linear() { f64::INFINITY } else { REACH * size };
        let mut displacements = self.move_supports(start, share)?;
        let mut imbalance = self.imbalance(&displacements, share)?;
        let mut factor = self.factor(&self.tangent(&displacements, share))?;
        let mut previous = f64::INFINITY;
        for _ in 0..ITERATIONS {
            let mut step = factor.solve(&imbalance)?;
            if peak(&step) <= TOLERANCE * peak(&displacements) + ROUNDING * size {
                return Some(add_scaled(&displacements, 1.0, &step));
            }
            if peak(&step) > CONTRACTION * previous {
                if self.model.is_linear() {
                    // Refinement has stalled at the rounding error of an ill-conditioned matrix.
                    let accurate = peak(&step) <= TOLERANCE.sqrt() * peak(&displacements);
                    return accurate.then_some(displacements);
                }
                factor = self.factor(&self.tangent(&displacements, share))?;
                step = factor.solve(&imbalance)?;
            }
            previous = peak(&step);
            step.iter_mut().for_each(|moved| *moved /= (previous / reach).max(1.0));
            (displacements, imbalance) =
                self.search_line(&displacements, &imbalance, &step, share)?;
        }
        None
    }

    /// Takes the supports to where they belong, and the free nodes along to first order.
    fn move_supports(&self, start: &[Vector3<f64>], share: f64) -> Option<Field> {
        let mut lag = zeros(start.len());
        for support in &self.loading.supports {
            let (node, axis) = (support.node, support.axis);
            lag[node][axis] = share * support.displacement - start[node][axis];
        }
        if peak(&lag) <= f64::EPSILON * peak(start) {
            return Some(start.to_vec());
        }
        let tangent = self.tangent(start, share);
        let yielding = self.factor(&tangent)?.solve(&tangent.times(&lag))?;
        Some(add_scaled(&add_scaled(start, 1.0, &lag), -1.0, &yielding))
    }

    /// Halves `step` until it does not overshoot by much. The work of the imbalance along the step
    /// decides, since a pressure on an open patch has no potential energy.
    fn search_line(
        &self,
        start: &[Vector3<f64>],
        imbalance: &[Vector3<f64>],
        step: &[Vector3<f64>],
        share: f64,
    ) -> Option<(Field, Field)> {
        let work = dot(imbalance, step);
        (0..HALVINGS).find_map(|halvings| {
            let trial = add_scaled(start, 0.5_f64.powi(halvings), step);
            let imbalance = self.imbalance(&trial, share)?;
            (dot(&imbalance, step) >= -work).then_some((trial, imbalance))
        })
    }

    /// The sum of the external and internal forces on each node.
    pub(crate) fn imbalance(&self, displacements: &[Vector3<f64>], share: f64) -> Option<Field> {
        let rest = self.model.rest();
        let mut forces = if self.model.is_linear() {
            self.loading.nodal_forces(rest, share)
        } else {
            self.loading.nodal_forces(&displaced(rest, displacements), share)
        };
        self.model.add_forces(displacements, &mut forces)?;
        dot(&forces, &forces).is_finite().then_some(forces)
    }

    pub(crate) fn tangent(&self, displacements: &[Vector3<f64>], share: f64) -> BlockMatrix<'a> {
        let mut matrix = self.system.stiffness(self.model, displacements);
        if !self.model.is_linear() {
            let positions = displaced(self.model.rest(), displacements);
            for (facet, pressure) in &self.loading.pressures {
                let jacobian = force_jacobian(facet, facet.corners(&positions));
                // The symmetric part is all of it where the patch is closed or its rim is held.
                matrix.add_element(facet.nodes(), |i, j| {
                    (jacobian[i][j] + jacobian[j][i].transpose()) * (-pressure * share / 2.0)
                });
            }
        }
        matrix
    }

    /// Factors a tangent. Where a nonlinear model is slack or buckling, it is first stiffened.
    pub(crate) fn factor(&self, tangent: &BlockMatrix) -> Option<Factor<'a>> {
        const SHIFTS: [f64; 7] = [0.0, 1e-7, 1e-5, 1e-3, 1e-2, 0.1, 1.0];
        let shifts = if self.model.is_linear() { &SHIFTS[..1] } else { &SHIFTS };
        shifts.iter().find_map(|&shift| self.system.factor(tangent, shift))
    }
}

/// The derivative of the force of a unit pressure on corner i by corner j. Central differences are
/// exact, as the forces are quadratic.
fn force_jacobian(facet: &Facet, corners: [Point3<f64>; 3]) -> [[Matrix3<f64>; 3]; 3] {
    let step = Bounds::of(&corners).diagonal().max(f64::MIN_POSITIVE);
    let mut jacobian = [[Matrix3::zeros(); 3]; 3];
    for j in 0..facet.nodes().len() {
        for axis in 0..3 {
            let [ahead, behind] = [step, -step].map(|step| {
                let mut moved = corners;
                moved[j][axis] += step;
                facet.unit_forces(moved)
            });
            for (i, row) in jacobian.iter_mut().enumerate() {
                row[j].set_column(axis, &((ahead[i] - behind[i]) / (2.0 * step)));
            }
        }
    }
    jacobian
}
