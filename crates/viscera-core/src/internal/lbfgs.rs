//! Minimization by limited-memory BFGS (Nocedal 1980), with steps that always lower the value.

use std::collections::VecDeque;

use nalgebra::{DVector, Vector2};

/// The share of the decrease promised by the slope that a step must reach (Armijo's rule).
const SUFFICIENT_DECREASE: f64 = 1e-4;

/// A function's value and its gradient.
pub type Evaluation<V = DVector<f64>> = (f64, V);

/// The unknowns of a function, as a vector.
pub trait Unknowns: Clone {
    /// The inner product with `other`.
    fn inner(&self, other: &Self) -> f64;

    /// Adds `factor` times `other`.
    fn add_scaled(&mut self, factor: f64, other: &Self);

    /// `factor` times this vector.
    #[must_use]
    fn scaled(self, factor: f64) -> Self;
}

impl Unknowns for DVector<f64> {
    fn inner(&self, other: &Self) -> f64 {
        self.dot(other)
    }

    fn add_scaled(&mut self, factor: f64, other: &Self) {
        self.axpy(factor, other, 1.0);
    }

    fn scaled(self, factor: f64) -> Self {
        self * factor
    }
}

impl Unknowns for Vec<Vector2<f64>> {
    fn inner(&self, other: &Self) -> f64 {
        self.iter().zip(other).map(|(a, b)| a.dot(b)).sum()
    }

    fn add_scaled(&mut self, factor: f64, other: &Self) {
        self.iter_mut().zip(other).for_each(|(sum, term)| *sum += factor * term);
    }

    fn scaled(mut self, factor: f64) -> Self {
        self.iter_mut().for_each(|part| *part *= factor);
        self
    }
}

/// How an [`Lbfgs`] descends.
#[derive(Debug, Clone, Copy)]
pub struct LbfgsOptions {
    /// How many past steps shape the next.
    pub memory: usize,
    /// How many lengths of a step are tried.
    pub trials: usize,
    /// Each of those lengths over the one before.
    pub backtracking: f64,
}

/// The state of a descent.
#[derive(Debug)]
pub struct Lbfgs<V = DVector<f64>> {
    options: LbfgsOptions,
    point: V,
    value: f64,
    gradient: V,
    /// Newest first.
    history: VecDeque<Secant<V>>,
}

/// A step, the change of the gradient over it, and their inner product.
#[derive(Debug)]
struct Secant<V> {
    step: V,
    change: V,
    curvature: f64,
}

impl Lbfgs {
    /// Takes one step on a function that is never negative, and tells whether any lowered the value.
    /// `relative_length` is the length of a step over the longest that may be taken.
    pub fn step(
        &mut self,
        relative_length: fn(&DVector<f64>) -> f64,
        evaluate: impl FnMut(&DVector<f64>) -> Option<Evaluation>,
    ) -> bool {
        let scale = match self.history.front() {
            Some(newest) => newest.curvature / newest.change.norm_squared(),
            // The step that would reach zero if the value fell linearly.
            None => self.value / self.gradient.norm_squared(),
        };
        self.direction(|direction| Some(direction * scale)).is_some_and(|direction| {
            let excess = relative_length(&direction).max(1.0);
            self.search(direction / excess, 0.0, evaluate).is_some()
        })
    }
}

impl<V: Unknowns> Lbfgs<V> {
    /// Starts from `point`, where the function has been evaluated.
    pub fn new(point: V, (value, gradient): Evaluation<V>, options: LbfgsOptions) -> Self {
        Self { options, point, value, gradient, history: VecDeque::new() }
    }

    /// The best point so far.
    pub fn point(&self) -> &V {
        &self.point
    }

    /// The function's value there.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Nocedal's two-loop recursion. `precondition` applies a first guess at the inverse Hessian.
    pub fn direction(&self, precondition: impl FnOnce(V) -> Option<V>) -> Option<V> {
        let mut direction = self.gradient.clone().scaled(-1.0);
        let mut weights = Vec::with_capacity(self.history.len());
        for Secant { step, change, curvature } in &self.history {
            let weight = step.inner(&direction) / curvature;
            direction.add_scaled(-weight, change);
            weights.push(weight);
        }
        let mut direction = precondition(direction)?;
        for (Secant { step, change, curvature }, weight) in self.history.iter().zip(weights).rev() {
            direction.add_scaled(weight - change.inner(&direction) / curvature, step);
        }
        Some(direction)
    }

    /// Moves along `direction` if its slope promises more than a `negligible` decrease, and returns
    /// the share of it that was taken. `evaluate` gives `None` where the function is undefined.
    pub fn search(
        &mut self,
        direction: V,
        negligible: f64,
        mut evaluate: impl FnMut(&V) -> Option<Evaluation<V>>,
    ) -> Option<f64> {
        let slope = Some(direction.inner(&self.gradient)).filter(|&slope| slope < -negligible)?;
        let mut length = 1.0;
        for _ in 0..self.options.trials {
            let mut point = self.point.clone();
            point.add_scaled(length, &direction);
            if let Some((value, gradient)) = evaluate(&point)
                && value <= self.value + SUFFICIENT_DECREASE * length * slope
            {
                self.remember(direction.scaled(length), gradient.clone());
                (self.point, self.value, self.gradient) = (point, value, gradient);
                return Some(length);
            }
            length *= self.options.backtracking;
        }
        None
    }

    fn remember(&mut self, step: V, new_gradient: V) {
        let mut change = new_gradient;
        change.add_scaled(-1.0, &self.gradient);
        let curvature = step.inner(&change);
        if curvature > 0.0 {
            self.history.push_front(Secant { step, change, curvature });
            self.history.truncate(self.options.memory);
        }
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
        let options = LbfgsOptions { memory: 20, trials: 8, backtracking: 0.5 };
        let start = DVector::zeros(3);
        let mut descent = Lbfgs::new(start.clone(), bowl(&start), options);
        (0..30).all(|_| descent.step(DVector::amax, |point| Some(bowl(point))));
        assert_relative_eq!(descent.point(), &centre, epsilon = 1e-6);
    }
}
