//! Gradient noise (Perlin 1985, with the quintic fade and edge gradients of Perlin 2002).

#[cfg(target_arch = "x86_64")]
mod avx2;

use crate::image::{Span, split};
use crate::seed::Seed;

/// The midpoints of a cube's twelve edges, with a tetrahedron of them repeated to make sixteen.
#[rustfmt::skip]
const GRADIENTS: [[f32; 3]; 16] = [
    [1., 1., 0.], [-1., 1., 0.], [1., -1., 0.], [-1., -1., 0.],
    [1., 0., 1.], [-1., 0., 1.], [1., 0., -1.], [-1., 0., -1.],
    [0., 1., 1.], [0., -1., 1.], [0., 1., -1.], [0., -1., -1.],
    [1., 1., 0.], [-1., 1., 0.], [0., -1., 1.], [0., -1., -1.],
];

/// Odd multipliers that spread each lattice coordinate over a word.
const AXIS_MULTIPLIERS: [u32; 3] = [0x8da6_b343, 0xd816_3841, 0xcb1a_b31f];

/// The multipliers that mix a corner's hash, each after a shift to the right by so many bits.
const MIXERS: [(u32, u32); 2] = [(15, 0x2c1b_3c6d), (13, 0x297a_2d39)];

/// Smooth random bumps about one unit wide, between -1 and 1, with a mean of 0 and a standard
/// deviation near 0.26. For 2D, hold one coordinate fixed. Coordinates, doubled for each further
/// octave, should stay within two thousand million.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct GradientNoise {
    key: u32,
    period: Option<[i32; 3]>,
}

impl GradientNoise {
    /// Noise that never repeats.
    pub fn new(seed: Seed) -> Self {
        Self { key: seed.index(0).value() as u32, period: None }
    }

    /// Noise that repeats every `period` units along each axis.
    pub fn tiling(seed: Seed, period: [usize; 3]) -> Self {
        Self {
            period: Some(period.map(|units| units.clamp(1, i32::MAX as usize) as i32)),
            ..Self::new(seed)
        }
    }

    /// The noise at `point`.
    #[inline]
    pub fn at(&self, point: impl Into<[f64; 3]>) -> f32 {
        self.fractal(point, 1)
    }

    /// The sum of `octaves` layers, each twice as fine and half as strong as the one before. It
    /// has the period and about the spread of one layer.
    #[inline]
    pub fn fractal(&self, point: impl Into<[f64; 3]>, octaves: usize) -> f32 {
        self.dispatch(point.into(), octaves)
    }

    fn dispatch(&self, point: [f64; 3], octaves: usize) -> f32 {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = pulp::x86::V3::try_new() {
            return simd.vectorize(avx2::Layers { simd, noise: self, point, octaves });
        }
        self.sum_layers(point, octaves, Self::layer)
    }

    #[inline(always)]
    fn sum_layers(
        mut self,
        mut point: [f64; 3],
        octaves: usize,
        layer: impl Fn(&Self, [f64; 3]) -> f32,
    ) -> f32 {
        let (mut amplitude, mut sum, mut energy) = (1.0f32, 0.0, 0.0);
        for octave in 1.. {
            sum += amplitude * layer(&self, point).clamp(-1.0, 1.0);
            energy += amplitude * amplitude;
            if octave >= octaves {
                break;
            }
            amplitude *= 0.5;
            // The shift keeps the layers' zeros, at their lattice points, apart.
            point.iter_mut().for_each(|x| *x = 2.0 * *x + 0.37);
            self.key = self.key.wrapping_add(0x9e37_79b9);
            if let Some(period) = &mut self.period {
                period.iter_mut().for_each(|units| *units = units.saturating_add(*units));
            }
        }
        if octaves > 1 { sum / energy.sqrt() } else { sum }
    }

    /// The ramps of a cell's eight corners, faded into one another.
    #[inline]
    fn layer(&self, point: [f64; 3]) -> f32 {
        let ((x, hx), (y, hy), (z, hz)) =
            (self.cell(0, point[0]), self.cell(1, point[1]), self.cell(2, point[2]));
        let corner = |i: usize, j: usize, k: usize| {
            let mix = |hash: u32, (shift, factor): (u32, u32)| {
                (hash ^ (hash >> shift)).wrapping_mul(factor)
            };
            let hash = mix(mix(self.key ^ hx[i] ^ hy[j] ^ hz[k], MIXERS[0]), MIXERS[1]);
            let [gx, gy, gz] = GRADIENTS[(hash >> 28) as usize];
            gx * (x - i as f32) + gy * (y - j as f32) + gz * (z - k as f32)
        };
        let (u, v, w) = (fade(x), fade(y), fade(z));
        let lerp = |a: f32, b: f32, t: f32| a + t * (b - a);
        let edge = |j, k| lerp(corner(0, j, k), corner(1, j, k), u);
        let face = |k| lerp(edge(0, k), edge(1, k), v);
        lerp(face(0), face(1), w)
    }

    /// The position within its cell along `axis`, and the hashes of the cell's two ends.
    #[inline(always)]
    fn cell(&self, axis: usize, coordinate: f64) -> (f32, [u32; 2]) {
        let hash = |end: u32| end.wrapping_mul(AXIS_MULTIPLIERS[axis]);
        if let Some(period) = &self.period {
            let Span { low, high, fraction } = Span::wrapped(coordinate, period[axis] as usize);
            (fraction, [hash(low as u32), hash(high as u32)])
        } else {
            let (low, fraction) = split(coordinate);
            (fraction, [hash(low as u32), hash((low + 1) as u32)])
        }
    }
}

#[inline]
fn fade(t: f32) -> f32 {
    t * t * t * (t * (6.0 * t - 15.0) + 10.0)
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    fn points() -> impl Iterator<Item = [f64; 3]> {
        let mut rng = Seed::new(9).rng();
        (0..20_000).map(move |_| [(); 3].map(|()| rng.range(-50.0..50.0)))
    }

    #[test]
    fn noise_has_the_stated_mean_and_spread() {
        let noise = GradientNoise::new(Seed::new(1));
        for octaves in [1, 4] {
            let values: Vec<f32> = points().map(|p| noise.fractal(p, octaves)).collect();
            let moment = |n| values.iter().map(|v| v.powi(n)).sum::<f32>() / values.len() as f32;
            assert_abs_diff_eq!(moment(1), 0.0, epsilon = 0.01);
            assert_abs_diff_eq!(moment(2).sqrt(), 0.26, epsilon = 0.02);
        }
    }

    #[test]
    fn the_vector_kernel_equals_its_scalar_twin() {
        for noise in [GradientNoise::new(Seed::new(2)), GradientNoise::tiling(Seed::new(2), [3; 3])]
        {
            for (point, octaves) in points().zip((0..4).cycle()) {
                assert_eq!(
                    noise.fractal(point, octaves),
                    noise.sum_layers(point, octaves, GradientNoise::layer)
                );
            }
        }
    }

    #[test]
    fn tiling_noise_repeats_and_is_continuous() {
        let noise = GradientNoise::tiling(Seed::new(1), [3, 4, 5]);
        for [x, y, z] in points().take(2000) {
            let here = noise.fractal([x, y, z], 3);
            assert_abs_diff_eq!(
                here,
                noise.fractal([x + 3.0, y - 4.0, z + 10.0], 3),
                epsilon = 1e-4
            );
            let wall = x.round();
            let (left, right) = (noise.at([wall - 1e-4, y, z]), noise.at([wall + 1e-4, y, z]));
            assert_abs_diff_eq!(left, right, epsilon = 1e-3);
        }
    }
}
