//! Separable Gaussian blur.

use crate::image::{Image, Sample, clamp, wrap};
use crate::internal::parallel::*;
use crate::volume::Volume;

/// The kernel ends at this many standard deviations, where 0.3 % of its weight is left.
const REACH: f64 = 3.0;

/// What lies beyond the edge of an image or a volume.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Border {
    /// The nearest value inside.
    Clamp,
    /// The opposite edge, as in a tiling.
    Wrap,
}

impl<P: Sample> Image<P> {
    /// Gaussian blur with a standard deviation of `sigma` pixels.
    #[must_use]
    pub fn blurred(&self, sigma: f64, border: Border) -> Self {
        let mut result = self.clone();
        blur_axis(result.pixels_mut(), 1, self.width(), sigma, border);
        blur_axis(result.pixels_mut(), self.width(), self.height(), sigma, border);
        result
    }
}

impl<T: Sample> Volume<T> {
    /// Gaussian blur with a standard deviation of `sigma[axis]` voxels along each axis.
    #[must_use]
    pub fn blurred(&self, sigma: [f64; 3], border: Border) -> Self {
        let mut result = self.clone();
        let mut stride = 1;
        for (count, sigma) in self.size().into_iter().zip(sigma) {
            blur_axis(result.values_mut(), stride, count, sigma, border);
            stride *= count;
        }
        result
    }
}

/// Blurs along the axis that has `count` values, `stride` apart.
fn blur_axis<T: Sample>(values: &mut [T], stride: usize, count: usize, sigma: f64, border: Border) {
    if values.is_empty() || sigma.is_nan() || sigma <= 0.0 {
        return;
    }
    let kernel = gaussian_kernel(sigma.min(count as f64));
    let radius = (kernel.len() / 2) as isize;
    let fold = |index: isize| match border {
        Border::Clamp => clamp(index, count),
        Border::Wrap => wrap(index, count),
    };
    if stride == 1 {
        values.par_chunks_mut(count).for_each(|line| {
            let padded: Vec<T> =
                (-radius..count as isize + radius).map(|i| line[fold(i)]).collect();
            convolve(line, &kernel, |tap| &padded[tap..]);
        });
    } else {
        let source = values.to_vec();
        values.par_chunks_mut(stride).enumerate().for_each(|(run, output)| {
            let (first, place) = (run - run % count, (run % count) as isize);
            convolve(output, &kernel, |tap| {
                &source[(first + fold(place + tap as isize - radius)) * stride..]
            });
        });
    }
}

/// Sets `output` to the weighted sum of the runs that `input` gives for each tap.
fn convolve<'a, T: Sample + 'a>(
    output: &mut [T],
    kernel: &[f32],
    input: impl Fn(usize) -> &'a [T],
) {
    output.fill(T::ZERO);
    for (tap, &weight) in kernel.iter().enumerate() {
        for (sum, &value) in output.iter_mut().zip(input(tap)) {
            *sum = sum.add_scaled(value, weight);
        }
    }
}

fn gaussian_kernel(sigma: f64) -> Vec<f32> {
    let radius = (REACH * sigma).ceil() as isize;
    let bell: Vec<f64> =
        (-radius..=radius).map(|i| libm::exp(-0.5 * (i as f64 / sigma).powi(2))).collect();
    let total: f64 = bell.iter().sum();
    bell.iter().map(|weight| (weight / total) as f32).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use approx::assert_abs_diff_eq;
    use nalgebra::Point3;

    use super::*;
    use crate::Grid;

    #[test]
    fn a_wave_is_damped_by_the_fourier_transform_of_the_gaussian() {
        let grid = Grid::cubic([16, 24, 32], Point3::origin(), 1.0).unwrap();
        let sigma = [1.0, 2.0, 3.0];
        for (axis, period) in grid.size().map(|side| side as f64).into_iter().enumerate() {
            let wave = Volume::from_fn(grid, |v| (TAU * v[axis] as f64 / period).cos() as f32);
            let damping = (-2.0 * (PI * sigma[axis] / period).powi(2)).exp() as f32;
            assert_abs_diff_eq!(wave.blurred(sigma, Border::Wrap)[[0; 3]], damping, epsilon = 3e-3);
        }
    }

    #[test]
    fn a_clamped_border_keeps_the_opposite_edge_out() {
        let step = Image::from_fn(20, 5, |x, _| if x < 10 { 0.0 } else { 1.0 });
        assert_eq!(step.blurred(2.0, Border::Clamp)[(0, 2)], 0.0);
        assert!(step.blurred(2.0, Border::Wrap)[(0, 2)] > 0.3);
    }
}
