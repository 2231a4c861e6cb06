//! Minimization by limited-memory BFGS (Nocedal 1980), with steps that always lower the value.

use std::collections::VecDeque;

use nalgebra::DVector;

/// The share of the decrease promised by the slope that a step must reach (Armijo's rule).
const SUFFICIENT_DECREASE: f64 = 1e-4;

/// A function's value, which is never negative, and its gradient.
pub type Evaluation = (f64, DVector<f64>);

/// How an [`Lbfgs`] descends.
#[derive(Debug, Clone, Copy)]
pub struct LbfgsOptions {
    /// How many past steps shape the next.
    pub memory: usize,
    /// How many lengths of a step are tried, each half the last.
    pub halvings: usize,
    /// The length of a step over the longest that may be taken.
    pub relative_length: fn(&DVector<f64>) -> f64,
}

/// The state of a descent.
#[derive(Debug)]
pub struct Lbfgs {
    options: LbfgsOptions,
    point: DVector<f64>,
    value: f64,
    gradient: DVector<f64>,
    /// Newest first.
    history: VecDeque<Secant>,
}

/// A step, the change of the gradient over it, and their inner product.
#[derive(Debug)]
struct Secant {
    step: DVector<f64>,
    change: DVector<f64>,
    curvature: f64,
}

impl Lbfgs {
    /// Starts from `point`, where the function has been evaluated.
    pub fn new(point: DVector<f64>, (value, gradient): Evaluation, options: LbfgsOptions) -> Self {
        Self { options, point, value, gradient, history: VecDeque::new() }
    }

    /// The best point so far.
    pub fn point(&self) -> &DVector<f64> {
        &self.point
    }

    /// The function's value there.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Takes one step, and tells whether any lowered the value. `evaluate` gives `None` where the
    /// function is undefined.
    pub fn step(&mut self, mut evaluate: impl FnMut(&DVector<f64>) -> Option<Evaluation>) -> bool {
        let mut step = self.direction();
        step /= (self.options.relative_length)(&step).max(1.0);
        for _ in 0..self.options.halvings {
            let slope = step.dot(&self.gradient);
            if slope.is_nan() || slope >= 0.0 {
                break;
            }
            let point = &self.point + &step;
            if let Some((value, gradient)) = evaluate(&point)
                && value <= self.value + SUFFICIENT_DECREASE * slope
            {
                self.remember(step, &gradient - &self.gradient);
                (self.point, self.value, self.gradient) = (point, value, gradient);
                return true;
            }
            step /= 2.0;
        }
        false
    }

    fn remember(&mut self, step: DVector<f64>, change: DVector<f64>) {
        let curvature = step.dot(&change);
        if curvature > 0.0 {
            self.history.push_front(Secant { step, change, curvature });
            self.history.truncate(self.options.memory);
        }
    }

    /// Nocedal's two-loop recursion.
    fn direction(&self) -> DVector<f64> {
        let mut direction = -&self.gradient;
        let mut weights = Vec::with_capacity(self.history.len());
        for Secant { step, change, curvature } in &self.history {
            let weight = step.dot(&direction) / curvature;
            direction.axpy(-weight, change, 1.0);
            weights.push(weight);
        }
        direction *= match self.history.front() {
            Some(newest) => newest.curvature / newest.change.norm_squared(),
            // The step that would reach zero if the value fell linearly.
            None => self.value / self.gradient.norm_squared(),
        };
        for (Secant { step, change, curvature }, weight) in self.history.iter().zip(weights).rev() {
            direction.axpy(weight - change.dot(&direction) / curvature, step, 1.0);
        }
        direction
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use nalgebra::dvector;

    use super::*;

    #[test]
    fn finds_the_minimum_of_an_ill_conditioned_bowl() {
        let (curvatures, centre) = (dvector![1.0, 10.0, 300.0], dvector![2.0, -1.0, 0.5]);
        let bowl = |point: &DVector<f64>| {
            let gradient = (point - &centre).component_mul(&curvatures);
            (gradient.dot(&(point - &centre)) / 2.0, gradient)
        };
        let options = LbfgsOptions { memory: 20, halvings: 8, relative_length: DVector::amax };
        let start = DVector::zeros(3);
        let mut descent = Lbfgs::new(start.clone(), bowl(&start), options);
        (0..30).all(|_| descent.step(|point| Some(bowl(point))));
        assert_relative_eq!(descent.point(), &centre, epsilon = 1e-6);
    }
}
