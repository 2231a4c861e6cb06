//! Weighted square neighbourhoods.

use super::kernel::weighted_squares;

/// What a pixel is matched by: its three principal components, and a feature such as its local
/// contrast.
pub(crate) type Texel = [u8; 4];

/// The pixels that a window reaches to each side of its centre.
pub(crate) const RADIUS: usize = 3;
/// The pixels along the side of a window.
pub(crate) const SIDE: usize = 2 * RADIUS + 1;
/// A row is padded with a texel of no weight, so that it fills a vector.
pub(crate) const ROW: usize = SIDE + 1;

/// The weight of each pixel of a window, along one axis.
const FALLOFF: [f32; SIDE] = [6.0, 9.0, 11.0, 11.0, 11.0, 9.0, 6.0];

/// The weight of each pixel of a window, of which the padding has none.
pub(crate) const WEIGHTS: [[i16; ROW]; SIDE] = {
    let mut weights = [[0; ROW]; SIDE];
    let mut at = 0;
    while at < SIDE * SIDE {
        weights[at / SIDE][at % SIDE] = (FALLOFF[at / SIDE] * FALLOFF[at % SIDE]) as i16;
        at += 1;
    }
    weights
};

/// What [`Window::of_present`] takes for no pixel.
pub(crate) const ABSENT: Texel = [0; 4];

/// A neighbourhood to be looked for in an exemplar.
pub(crate) struct Window {
    pub(super) texels: [[Texel; ROW]; SIDE],
    /// A weight for each pair of channels, as the kernel's instructions take them.
    pub(super) weights: [[[i16; 2]; ROW]; SIDE],
    normalization: f32,
}

impl Window {
    /// Gathers `pixel(column, row)`: a texel, and the confidence in it from 0 to 1.
    #[inline]
    pub(crate) fn from_fn(pixel: impl Fn(usize, usize) -> (Texel, f32)) -> Self {
        let mut texels = [[[0; 4]; ROW]; SIDE];
        let mut weights = [[[0; 2]; ROW]; SIDE];
        let mut total = 0;
        for row in 0..SIDE {
            for column in 0..SIDE {
                let (texel, confidence) = pixel(column, row);
                let weight = (FALLOFF[row] * FALLOFF[column] * confidence) as i16;
                (texels[row][column], weights[row][column]) = (texel, [weight; 2]);
                total += weight;
            }
        }
        Self { texels, weights, normalization: 1.0 / f32::from(total.max(1)) }
    }

    /// The window of those `texels` that are not [`ABSENT`].
    #[inline]
    pub(crate) fn of_present(texels: [[Texel; ROW]; SIDE]) -> Self {
        let mut weights = [[[0; 2]; ROW]; SIDE];
        let mut total = 0;
        let places = texels.as_flattened().iter().zip(WEIGHTS.as_flattened());
        for (pair, (&texel, &weight)) in weights.as_flattened_mut().iter_mut().zip(places) {
            *pair = [if texel == ABSENT { 0 } else { weight }; 2];
            total += pair[0];
        }
        Self { texels, weights, normalization: 1.0 / f32::from(total.max(1)) }
    }

    /// The weighted root mean square of the differences from the window whose top left corner is
    /// `texels[0]`, in an image with rows `stride` apart.
    #[inline]
    pub(super) fn distance(&self, texels: &[Texel], stride: usize) -> f32 {
        self.root_mean(weighted_squares(self, texels, stride))
    }

    #[inline]
    pub(super) fn root_mean(&self, weighted_squares: i32) -> f32 {
        (weighted_squares as f32 * self.normalization).sqrt()
    }
}
