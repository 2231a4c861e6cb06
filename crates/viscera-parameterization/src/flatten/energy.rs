//! The elastic energy of a flat chart, and its gradient.

use nalgebra::Matrix2;

use crate::chart::Chart;
use crate::shape::{Uv, basis, cofactor, determinant, singular_values};

/// The energy per unit of surface area, as a function of the Jacobian. Both are zero for an
/// isometry, and agree near one.
#[derive(Clone, Copy, Debug)]
pub(super) enum Law {
    /// The squares of the singular values and of their inverses; infinite for a flip.
    SymmetricDirichlet,
    /// Finite for a flip, and the lower the greater `softness`.
    Untangling { softness: f64 },
}

impl Law {
    /// The density and its derivative; `None` where it is infinite.
    fn density(self, jacobian: &Matrix2<f64>) -> Option<(f64, Matrix2<f64>)> {
        let (squares, growth) = (jacobian.norm_squared(), determinant(jacobian));
        let (density, by_squares, by_growth) = match self {
            Self::SymmetricDirichlet if growth > 0.0 => {
                let inverse = 1.0 / growth;
                let factor = 1.0 + inverse * inverse;
                (squares * factor, factor, -2.0 * squares * inverse.powi(3))
            }
            Self::SymmetricDirichlet => return None,
            Self::Untangling { softness } => {
                let (positive, root) = softened(growth, softness);
                let density = (squares + growth * growth + 1.0) / positive;
                (density, 1.0 / positive, 2.0 * growth / positive - density / root)
            }
        };
        Some((density - 4.0, 2.0 * by_squares * jacobian + by_growth * cofactor(jacobian)))
    }

    /// A scalar stand-in for the density's second derivative.
    fn stiffness(self, jacobian: &Matrix2<f64>) -> f64 {
        match self {
            Self::SymmetricDirichlet => {
                // The secant stiffness of the more compressed direction (Rabinovich et al. 2017).
                let inverse = 1.0 / singular_values(jacobian).1.max(1e-3);
                1.25 * (1.0 + inverse) * (1.0 + inverse * inverse)
            }
            Self::Untangling { softness } => {
                let (squares, growth) = (jacobian.norm_squared(), determinant(jacobian));
                let (positive, root) = softened(growth, softness);
                let density = (squares + growth * growth + 1.0) / positive;
                (1.0 / positive + density * squares / (2.0 * root * root)).min(1e10)
            }
        }
    }
}

/// A smooth and positive form of `max(growth, 0)`, and the root that it is made from.
fn softened(growth: f64, softness: f64) -> (f64, f64) {
    let root = (growth * growth + softness * softness).sqrt();
    let twice = if growth > 0.0 { growth + root } else { softness * softness / (root - growth) };
    (twice / 2.0, root)
}

/// A spring that keeps a vertex of the outline clear of one of its edges.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contact {
    /// The vertex, and the ends of the edge.
    pub(super) vertices: [usize; 3],
    /// Where on the edge the spring bears, from 0 to 1.
    pub(super) along: f64,
    /// The edge's outward normal.
    pub(super) normal: Uv,
    pub(super) clearance: f64,
    /// How far the vertex was behind the edge when the contact was found.
    pub(super) depth: f64,
}

impl Contact {
    /// The same spring, aiming beyond its goal by as much as earlier ones fell short.
    pub(super) fn overshooting(self) -> Self {
        Self { clearance: self.clearance + self.depth.max(0.0), ..self }
    }
}

pub(super) struct Energy {
    law: Law,
    /// Each triangle's inverse basis and area.
    elements: Vec<(Matrix2<f64>, f64)>,
    pub(super) contacts: Vec<Contact>,
    /// The stiffness of each contact.
    pub(super) stiffness: f64,
}

impl Energy {
    pub(super) fn new(chart: &Chart, law: Law) -> Self {
        let elements =
            chart.shapes.iter().map(|shape| (shape.inverse_basis(), shape.area())).collect();
        Self { law, elements, contacts: Vec::new(), stiffness: 2.0 }
    }

    /// The energy of `chart` laid out as `uv`, and its gradient.
    pub(super) fn evaluate(&self, chart: &Chart, uv: &[Uv]) -> Option<(f64, Vec<Uv>)> {
        let mut gradient = vec![Uv::zeros(); uv.len()];
        let mut total = 0.0;
        for (&[a, b, c], (inverse, area)) in chart.triangles.iter().zip(&self.elements) {
            let (density, stress) = self.law.density(&(basis([uv[a], uv[b], uv[c]]) * inverse))?;
            let forces = *area * stress * inverse.transpose();
            let (on_b, on_c) = (Uv::new(forces.m11, forces.m21), Uv::new(forces.m12, forces.m22));
            total += area * density;
            gradient[a] -= on_b + on_c;
            gradient[b] += on_b;
            gradient[c] += on_c;
        }
        for contact in &self.contacts {
            let shares = [1.0, contact.along - 1.0, -contact.along];
            let offset: Uv = (0..3).map(|k| shares[k] * uv[contact.vertices[k]]).sum();
            let lack = (contact.clearance - contact.normal.dot(&offset)).max(0.0);
            total += self.stiffness * lack * lack / 2.0;
            for (vertex, share) in contact.vertices.into_iter().zip(shares) {
                gradient[vertex] -= self.stiffness * lack * share * contact.normal;
            }
        }
        total.is_finite().then_some((total, gradient))
    }

    /// The weight of a triangle in the Laplacian that preconditions this energy.
    pub(super) fn stiffness_of(&self, chart: &Chart, triangle: usize) -> f64 {
        self.law.stiffness(&(basis(chart.image(triangle)) * self.elements[triangle].0))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use viscera_mesh::shapes;

    use super::*;

    #[test]
    fn the_gradient_matches_finite_differences() {
        let chart = Chart::of(&shapes::sheet([3.0, 2.0], [3, 2]));
        let contact = Contact {
            vertices: [0, 4, 7],
            along: 0.3,
            normal: Uv::new(0.6, 0.8),
            clearance: 2.0,
            depth: 0.0,
        };
        for (law, mirror) in
            [(Law::SymmetricDirichlet, 1.0), (Law::Untangling { softness: 0.5 }, -1.0)]
        {
            let energy = Energy { contacts: vec![contact], ..Energy::new(&chart, law) };
            let bend = |x: f64, y: f64| Uv::new(mirror * (1.3 * x + y * y), 0.8 * y + 0.2 * x * x);
            let uv: Vec<_> = chart.points.iter().map(|point| bend(point.x, point.y)).collect();
            let (_, gradient) = energy.evaluate(&chart, &uv).unwrap();
            for (vertex, axis) in (0..2 * uv.len()).map(|i| (i / 2, i % 2)) {
                let [below, above] = [-1e-6, 1e-6].map(|nudge| {
                    let mut moved = uv.clone();
                    moved[vertex][axis] += nudge;
                    energy.evaluate(&chart, &moved).unwrap().0
                });
                assert_relative_eq!(
                    gradient[vertex][axis],
                    (above - below) / 2e-6,
                    epsilon = 1e-6,
                    max_relative = 1e-6
                );
            }
        }
    }
}
