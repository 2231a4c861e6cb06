//! Damped steps for nonlinear least squares (Levenberg 1944, Marquardt 1963).

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, Dim, OMatrix, OVector};

/// Beyond this damping a step is too short to matter.
const MAX_DAMPING: f64 = 1e3;

/// The state of a Levenberg-Marquardt descent. The caller keeps the point, and decides when to stop.
#[derive(Debug)]
pub struct Marquardt {
    damping: f64,
    trials_left: usize,
}

impl Marquardt {
    /// Starts with `damping`, and will try at most `trials` steps in all.
    pub fn new(damping: f64, trials: usize) -> Self {
        Self { damping, trials_left: trials }
    }

    /// Solves `(normal + ridge(damping)) step = descent`, where `normal` is JᵀJ and `descent` is −Jᵀr,
    /// with ever more damping until `try_step` finds a better point at the end of the step.
    pub fn step<D: Dim, Better>(
        &mut self,
        normal: &OMatrix<f64, D, D>,
        descent: &OVector<f64, D>,
        ridge: impl Fn(f64) -> OMatrix<f64, D, D>,
        mut try_step: impl FnMut(OVector<f64, D>) -> Option<Better>,
    ) -> Option<Better>
    where
        DefaultAllocator: Allocator<D, D> + Allocator<D>,
    {
        while self.damping <= MAX_DAMPING {
            self.trials_left = self.trials_left.checked_sub(1)?;
            let inverse = (normal + ridge(self.damping)).try_inverse()?;
            if let Some(better) = try_step(inverse * descent) {
                self.damping *= 0.1;
                return Some(better);
            }
            self.damping *= 10.0;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use nalgebra::{Matrix2, Vector2};

    use super::*;

    #[test]
    fn follows_rosenbrocks_valley_to_its_minimum() {
        let residuals = |p: Vector2<f64>| Vector2::new(10.0 * (p.y - p.x * p.x), 1.0 - p.x);
        let mut marquardt = Marquardt::new(1e-3, 100);
        let points = std::iter::successors(Some(Vector2::new(-1.2, 1.0)), |&point| {
            let jacobian = Matrix2::new(-20.0 * point.x, 10.0, -1.0, 0.0);
            let (normal, descent) =
                (jacobian.tr_mul(&jacobian), -jacobian.tr_mul(&residuals(point)));
            marquardt.step(&normal, &descent, Matrix2::from_diagonal_element, |step| {
                Some(point + step).filter(|&next| residuals(next).norm() < residuals(point).norm())
            })
        });
        assert_relative_eq!(points.last().unwrap(), Vector2::new(1.0, 1.0), epsilon = 1e-9);
    }
}
