//! The descent of the energy at one scale, by L-BFGS.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::DVector;
use rustfft::num_complex::Complex32;
use viscera_core::internal::{Lbfgs, LbfgsOptions};
use viscera_core::{Cancelled, Progress};

use super::Descent;
use super::energy::Energy;
use super::smoothing::Controls;

/// The longest step. The energy starts at about 2, and the controls cost their square.
const LONGEST_STEP: f64 = 0.1;
const OPTIONS: LbfgsOptions = LbfgsOptions { memory: 6, trials: 12, backtracking: 0.5 };
/// The descent has converged when the steps that it remembers take less than this share off the
/// energy.
const TOLERANCE: f64 = 2e-3;

/// Moves `controls` towards a minimum of `energy`.
pub(super) fn minimize(
    energy: &Energy,
    controls: &mut [Controls; 2],
    steps: usize,
    progress: &Progress,
) -> Result<Descent, Cancelled> {
    let evaluate = |point: &DVector<f64>| {
        let (value, gradient) = energy.evaluate(&split(point));
        (value, join(&gradient))
    };
    let start = join(controls);
    let mut lbfgs = Lbfgs::new(start.clone(), evaluate(&start), OPTIONS);
    let (mut energies, mut converged) = (vec![lbfgs.value()], false);
    while !converged && energies.len() <= steps {
        progress.report("morph", energies.len() as f64 / steps as f64)?;
        let before = lbfgs.value();
        let if_lower = |point: &_| Some(evaluate(point)).filter(|(value, _)| *value < before);
        converged = !lbfgs.step(|step| step.norm() / LONGEST_STEP, if_lower);
        if !converged {
            let (earlier, value) = (energies.iter().nth_back(OPTIONS.memory - 1), lbfgs.value());
            converged = earlier.is_some_and(|earlier| earlier - value < TOLERANCE * value);
            energies.push(value);
        }
    }
    *controls = split(lbfgs.point());
    Ok(Descent { size: energy.ends[0].size(), energies, converged })
}

/// The sum and the difference of two values, at the same length. It is its own inverse.
fn butterfly(a: f64, b: f64) -> [f64; 2] {
    [(a + b) * FRAC_1_SQRT_2, (a - b) * FRAC_1_SQRT_2]
}

/// Both halves of the time as one vector of their sums and differences. Swapping the halves changes
/// only signs in it, and so no bit of an inner product.
fn join([early, late]: &[Controls; 2]) -> DVector<f64> {
    let pairs = early.iter().zip(late).flat_map(|(a, b)| [(a.re, b.re), (a.im, b.im)]);
    DVector::from_iterator(4 * early.len(), pairs.flat_map(|(a, b)| butterfly(a.into(), b.into())))
}

fn split(point: &DVector<f64>) -> [Controls; 2] {
    [0, 1].map(|side| {
        let part = |sum, difference| butterfly(sum, difference)[side] as f32;
        let cells = point.as_slice().as_chunks().0.iter();
        cells.map(|&[a, b, c, d]| Complex32::new(part(a, b), part(c, d))).collect()
    })
}
