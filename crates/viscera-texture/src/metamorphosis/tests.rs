use approx::assert_relative_eq;
use rustfft::num_complex::Complex32;
use viscera_core::Seed;

use super::*;
use crate::test_images::*;

#[test]
fn gradient_agrees_with_finite_differences() {
    let options = MorphOptions { smoothness: 0.1, ..MorphOptions::default() };
    let [first, last] = [1, 2].map(|seed| {
        let image = mottle(24, 20, seed);
        pyramid(&image, Some(&image.map(|c| c[0] > 0.65)), Edge::Mirror, &options).remove(0)
    });
    let smoothing = Smoothing::new([24, 20], &options);
    let energy = Energy {
        ends: [&first, &last],
        edge: Edge::Mirror,
        smoothing: &smoothing,
        incompressibility: 0.5,
    };
    let mut rng = Seed::new(1).rng();
    let mut controls = smoothing.rest();
    let mut draw = || 0.02 * rng.normal() as f32;
    controls.iter_mut().flatten().for_each(|control| *control = Complex32::new(draw(), draw()));

    let (_, gradient) = energy.evaluate(&controls);
    for (side, part) in [(0, Complex32::ONE), (1, Complex32::I)] {
        // Along the signs of the gradient, no error in it can hide behind a cancellation.
        let mut direction = smoothing.rest();
        direction[side] = gradient[side].iter().map(|g| part * (g / part).re.signum()).collect();
        let at = |step: f32| {
            let mut moved = controls.clone();
            moved[side].iter_mut().zip(&direction[side]).for_each(|(c, d)| *c += step * d);
            energy.evaluate(&moved).0
        };
        assert_relative_eq!(
            (at(2e-5) - at(-2e-5)) / 4e-5,
            energy::inner(&gradient, &direction),
            max_relative = 0.01
        );
    }
}
