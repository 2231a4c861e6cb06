//! The losses of video compression: faint texture is smeared, and blocks show.

use std::f32::consts::PI;

use viscera_core::internal::parallel::*;
use viscera_core::{Image, Rgb, colour};

/// A picture is so many blocks high, as standard video is, and a block has between so many pixels a side.
const BLOCKS: usize = 45;
const BLOCK_SIDE: [usize; 2] = [4, 8];
/// The coarsest step in which the amplitude of a block's slowest wave is stored. Faster waves and
/// colour are stored more coarsely.
const COARSEST_STEP: f32 = 0.012;
const CHROMA_STEP: f32 = 1.6;

/// Quantizes the cosine transform of each block of `frame`, as coarsely as an `amount` from 0 to 1 says.
pub(super) fn compress(frame: &mut Image<Rgb>, amount: f64) {
    if amount == 0.0 {
        return;
    }
    let [width, height] = frame.size();
    let side = (width.min(height) / BLOCKS).clamp(BLOCK_SIDE[0], BLOCK_SIDE[1]);
    let (transform, step) = (Cosines::new(side), COARSEST_STEP * amount as f32 * side as f32);
    frame.pixels_mut().par_chunks_mut(width * side).for_each(|band| {
        let rows = band.len() / width;
        for left in (0..width).step_by(side) {
            let at = |i: usize| (i / side).min(rows - 1) * width + (left + i % side).min(width - 1);
            let [luma, red, blue] = [None, Some(0), Some(2)].map(|channel: Option<usize>| {
                let value = |pixel: Rgb| {
                    channel
                        .map_or(colour::luminance(pixel), |c| pixel[c] - colour::luminance(pixel))
                };
                let block = (0..side * side).map(|i| value(band[at(i)])).collect();
                transform.quantized(block, channel.map_or(step, |_| CHROMA_STEP * step))
            });
            for i in (0..side * rows).filter(|i| left + i % side < width) {
                let green =
                    -colour::luminance([red[i], 0.0, blue[i]]) / colour::luminance([0.0, 1.0, 0.0]);
                band[at(i)] = [red[i], green, blue[i]].map(|difference| luma[i] + difference);
            }
        }
    });
}

/// The orthonormal cosine transform of square blocks (Ahmed, Natarajan and Rao 1974).
#[derive(Debug)]
struct Cosines {
    side: usize,
    /// A row for each wave.
    waves: Vec<f32>,
}

impl Cosines {
    fn new(side: usize) -> Self {
        let value = |i: usize| {
            let (wave, place) = ((i / side) as f32, (i % side) as f32 + 0.5);
            let norm = if wave == 0.0 { 1.0 } else { 2.0 } / side as f32;
            norm.sqrt() * libm::cosf(PI * wave * place / side as f32)
        };
        Self { side, waves: (0..side * side).map(value).collect() }
    }

    /// `block` with all its waves but the mean rounded toward zero.
    fn quantized(&self, block: Vec<f32>, step: f32) -> Vec<f32> {
        let side = self.side;
        let forward = |block: Vec<f32>| self.transposed_product(&block, [side, 1]);
        let backward = |block: Vec<f32>| self.transposed_product(&block, [1, side]);
        let mut amplitudes = forward(forward(block));
        for (i, amplitude) in amplitudes.iter_mut().enumerate().skip(1) {
            let step = step * (0.75 + 0.25 * (i / side + i % side) as f32);
            *amplitude = (*amplitude / step + 0.35f32.copysign(*amplitude)).trunc() * step;
        }
        backward(backward(amplitudes))
    }

    /// Each row of `block` times the waves, read with these `strides`, as a column.
    fn transposed_product(&self, block: &[f32], strides: [usize; 2]) -> Vec<f32> {
        let side = self.side;
        let entry = |i: usize| {
            let row = &block[i % side * side..][..side];
            let wave = self.waves[i / side * strides[0]..].iter().step_by(strides[1]);
            row.iter().zip(wave).map(|(value, wave)| value * wave).sum()
        };
        (0..side * side).map(entry).collect()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use viscera_core::Seed;

    use super::*;

    #[test]
    fn slight_compression_loses_nothing_and_strong_compression_loses_faint_texture() {
        let mut rng = Seed::new(1).rng();
        let faint =
            Image::from_fn(21, 14, |_, _| [0.7, 0.4, 0.3].map(|c| c + 0.004 * rng.normal() as f32));
        let compressed = |amount| {
            let mut frame = faint.clone();
            compress(&mut frame, amount);
            frame
        };
        let (slight, strong) = (compressed(1e-5), compressed(1.0));
        assert_abs_diff_eq!(
            slight.pixels().as_flattened(),
            faint.pixels().as_flattened(),
            epsilon = 1e-5
        );
        assert_abs_diff_eq!(strong[(4, 4)][..], strong[(7, 6)][..], epsilon = 1e-5);
        assert_abs_diff_eq!(strong[(4, 4)][..], [0.7, 0.4, 0.3][..], epsilon = 0.004);
    }
}
