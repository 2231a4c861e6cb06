//! Stress as a function of deformation.

use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::Material;

/// How stress depends on strain. All three agree at small strain.
///
/// Below, μ and κ are the shear and bulk moduli, J is the ratio of volumes, I₁ and I₂ are the
/// invariants of the volume-free right Cauchy-Green tensor, and U = κ/4 (J² − 1 − 2 ln J).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Law {
    /// Hooke's law, for small strains and rotations.
    #[default]
    Linear,
    /// The energy μ/2 (I₁ − 3) + U.
    NeoHookean,
    /// The energy μ/γ (exp(γ (I₁ − 3)) − 1) − μ/2 (I₂ − 3) + U, with γ the material's
    /// [`stiffening`](Material::stiffening).
    VerondaWestmann,
}

/// The constants that a law needs.
#[derive(Debug, Clone, Copy)]
pub(super) struct Moduli {
    pub(super) shear: f64,
    pub(super) bulk: f64,
    pub(super) stiffening: f64,
}

impl Moduli {
    pub(super) fn of(material: &Material) -> Self {
        let (shear, bulk) = (material.shear_modulus(), material.bulk_modulus());
        Self { shear, bulk, stiffening: material.stiffening() }
    }

    /// The moduli with which a linear solid in plane strain acts as `material` in plane stress.
    pub(super) fn in_plane_stress(material: &Material) -> Self {
        let (lambda, mu) = (material.lambda(), material.shear_modulus());
        Self {
            bulk: 2.0 * lambda * mu / (lambda + 2.0 * mu) + 2.0 * mu / 3.0,
            ..Self::of(material)
        }
    }

    /// Lamé's λ.
    pub(super) fn lambda(&self) -> f64 {
        self.bulk - 2.0 * self.shear / 3.0
    }

    /// Hooke's stress for a displacement gradient.
    pub(super) fn linear_stress(&self, gradient: &Matrix3<f64>) -> Matrix3<f64> {
        (gradient + gradient.transpose()) * self.shear
            + Matrix3::from_diagonal_element(self.lambda() * gradient.trace())
    }
}

/// A large-strain law evaluated at one deformation gradient F.
pub(super) struct Hyperelastic {
    f: Matrix3<f64>,
    inverse_transpose: Matrix3<f64>,
    /// J to the power −2/3, which takes the change of volume out of FᵀF.
    isochoric: f64,
    invariants: [f64; 2],
    /// The derivatives of I₁ and I₂ by F.
    directions: [Matrix3<f64>; 2],
    /// The derivatives of the energy by I₁, I₂ and ln J.
    slopes: [f64; 3],
    /// Its second derivatives by I₁ and by ln J. It is linear in I₂.
    curvatures: [f64; 2],
}

impl Hyperelastic {
    /// `None` where the material is turned inside out.
    pub(super) fn at(law: Law, moduli: &Moduli, gradient: &Matrix3<f64>) -> Option<Self> {
        let f = Matrix3::identity() + gradient;
        let j = Some(f.determinant()).filter(|&j| j > 0.0)?;
        let inverse_transpose = f.try_inverse()?.transpose();
        let isochoric = (j * j).cbrt().recip();
        let c = f.tr_mul(&f) * isochoric;
        let first = c.trace();
        let second = (first * first - c.norm_squared()) / 2.0;
        let directions = [
            f * (2.0 * isochoric) - inverse_transpose * (2.0 / 3.0 * first),
            (f * first - f * c) * (2.0 * isochoric) - inverse_transpose * (4.0 / 3.0 * second),
        ];
        let Moduli { shear, bulk, stiffening } = *moduli;
        let (by_first, by_second, curvature) = if law == Law::VerondaWestmann {
            let grown = shear * (stiffening * (first - 3.0)).exp();
            (grown, -shear / 2.0, stiffening * grown)
        } else {
            (shear / 2.0, 0.0, 0.0)
        };
        Some(Self {
            f,
            inverse_transpose,
            isochoric,
            invariants: [first, second],
            directions,
            slopes: [by_first, by_second, bulk / 2.0 * (j * j - 1.0)],
            curvatures: [curvature, bulk * j * j],
        })
    }

    /// The energy in a unit of volume at rest, by the `law` and `moduli` that this was made with.
    pub(super) fn energy(&self, law: Law, moduli: &Moduli) -> f64 {
        let Moduli { shear, bulk, stiffening } = *moduli;
        let ([first, second], j) = (self.invariants.map(|value| value - 3.0), self.f.determinant());
        let of_shape = if law == Law::VerondaWestmann {
            (stiffening * first).exp_m1() / stiffening - second / 2.0
        } else {
            first / 2.0
        };
        shear * of_shape + bulk / 4.0 * (j * j - 1.0 - 2.0 * j.ln())
    }

    /// The first Piola-Kirchhoff stress.
    pub(super) fn stress(&self) -> Matrix3<f64> {
        self.directions[0] * self.slopes[0]
            + self.directions[1] * self.slopes[1]
            + self.inverse_transpose * self.slopes[2]
    }

    /// The change of [`stress`](Self::stress) for a small change `df` of F.
    pub(super) fn stress_change(&self, df: &Matrix3<f64>) -> Matrix3<f64> {
        let Self { f, inverse_transpose: g, isochoric: s, invariants, directions, slopes, .. } =
            *self;
        let dilation = g.dot(df);
        let dg = -g * df.transpose() * g;
        let d_invariants = directions.map(|direction| direction.dot(df));

        let d_first = (df - f * (2.0 / 3.0 * dilation)) * (2.0 * s)
            - (g * d_invariants[0] + dg * invariants[0]) * (2.0 / 3.0);
        let mut change = d_first * slopes[0]
            + dg * slopes[2]
            + directions[0] * (self.curvatures[0] * d_invariants[0])
            + g * (self.curvatures[1] * dilation);
        if slopes[1] != 0.0 {
            let (c, dc) = (f.tr_mul(&f), df.tr_mul(&f) + f.tr_mul(df));
            let core = f * c.trace() - f * c;
            let d_core = df * c.trace() + f * dc.trace() - df * c - f * dc;
            let d_second = (d_core - core * (4.0 / 3.0 * dilation)) * (2.0 * s * s)
                - (g * d_invariants[1] + dg * invariants[1]) * (4.0 / 3.0);
            change += d_second * slopes[1];
        }
        change
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    const MODULI: Moduli = Moduli { shear: 1.3, bulk: 7.0, stiffening: 1.7 };
    const STEP: f64 = 1e-6;

    fn gradient() -> Matrix3<f64> {
        Matrix3::new(0.2, -0.1, 0.3, 0.05, -0.25, 0.1, -0.2, 0.15, 0.1)
    }

    fn direction() -> Matrix3<f64> {
        Matrix3::new(0.7, 0.2, -0.4, -0.9, 0.3, 0.5, 0.1, 0.8, -0.6)
    }

    /// The energies as `Law` documents them, from the principal stretches.
    fn energy(law: Law, gradient: &Matrix3<f64>) -> f64 {
        let stretches = (Matrix3::identity() + gradient).singular_values();
        let j = stretches.product();
        let squares = stretches.map(|stretch| (stretch / j.cbrt()).powi(2));
        let (first, second) = (squares.sum(), squares.map(f64::recip).sum());
        let Moduli { shear, bulk, stiffening } = MODULI;
        bulk / 4.0 * (j * j - 1.0 - 2.0 * j.ln())
            + match law {
                Law::NeoHookean => shear / 2.0 * (first - 3.0),
                _ => {
                    shear / stiffening * (stiffening * (first - 3.0)).exp_m1()
                        - shear / 2.0 * (second - 3.0)
                }
            }
    }

    #[test]
    fn stress_and_its_change_are_derivatives_of_the_energy() {
        for law in [Law::NeoHookean, Law::VerondaWestmann] {
            let at =
                |t: f64| Hyperelastic::at(law, &MODULI, &(gradient() + direction() * t)).unwrap();
            let energy = |t: f64| energy(law, &(gradient() + direction() * t));
            assert_relative_eq!(at(0.0).energy(law, &MODULI), energy(0.0), max_relative = 1e-12);
            let slope = (energy(STEP) - energy(-STEP)) / (2.0 * STEP);
            assert_relative_eq!(at(0.0).stress().dot(&direction()), slope, max_relative = 1e-6);
            let change = (at(STEP).stress() - at(-STEP).stress()) / (2.0 * STEP);
            assert_relative_eq!(at(0.0).stress_change(&direction()), change, epsilon = 1e-6);
        }
    }

    #[test]
    fn large_strain_laws_start_as_hookes() {
        for law in [Law::NeoHookean, Law::VerondaWestmann] {
            let rest = Hyperelastic::at(law, &MODULI, &Matrix3::zeros()).unwrap();
            let hooke = MODULI.linear_stress(&direction());
            assert_relative_eq!(rest.stress_change(&direction()), hooke, epsilon = 1e-12);
        }
    }
}
