//! The distance between two windows, where synthesis spends most of its time.

use super::window::{ROW, SIDE, Texel, Window};

/// Differences are capped here, so that the sum of two squares fits 16 bits.
const CAP: u8 = 127;

/// The weighted sum of squared differences between `window` and the one whose top left corner is
/// `texels[0]`, in an image with rows `stride` apart.
#[inline]
#[allow(unsafe_code)]
pub(super) fn weighted_squares(window: &Window, texels: &[Texel], stride: usize) -> i32 {
    #[cfg(target_arch = "x86_64")]
    if std::is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2.
        return unsafe { avx2(window, texels, stride) };
    }
    portable(window, texels, stride)
}

/// [`weighted_squares`] for the window at each of `corners` in `texels`. The vector kernel keeps
/// `window` in registers from one to the next.
#[inline]
#[allow(unsafe_code)]
pub(super) fn each_weighted_squares(
    window: &Window,
    texels: &[Texel],
    stride: usize,
    corners: impl Iterator<Item = usize>,
    sums: &mut [i32],
) {
    #[cfg(target_arch = "x86_64")]
    if std::is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2.
        return unsafe { each_avx2(window, texels, stride, corners, sums) };
    }
    for (sum, corner) in sums.iter_mut().zip(corners) {
        *sum = portable(window, &texels[corner..], stride);
    }
}

fn portable(window: &Window, texels: &[Texel], stride: usize) -> i32 {
    let row_sum = |row: usize| -> i32 {
        let (wanted, found) =
            (window.texels[row].as_flattened(), texels[row * stride..][..ROW].as_flattened());
        let square = |i: usize| i32::from(wanted[i].abs_diff(found[i]).min(CAP)).pow(2);
        let weights = window.weights[row].as_flattened().iter().enumerate();
        weights
            .map(|(pair, &weight)| i32::from(weight) * (square(2 * pair) + square(2 * pair + 1)))
            .sum()
    };
    (0..SIDE).map(row_sum).sum()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn each_avx2(
    window: &Window,
    texels: &[Texel],
    stride: usize,
    corners: impl Iterator<Item = usize>,
    sums: &mut [i32],
) {
    for (sum, corner) in sums.iter_mut().zip(corners) {
        *sum = avx2(window, &texels[corner..], stride);
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
#[inline]
#[allow(unsafe_code)]
fn avx2(window: &Window, texels: &[Texel], stride: usize) -> i32 {
    use std::arch::x86_64::*;

    let mut sums = _mm256_setzero_si256();
    for row in 0..SIDE {
        let found = &texels[row * stride..][..ROW];
        // SAFETY: each of the three is `ROW` elements of four bytes, which is the 32 bytes read.
        let (found, wanted, weights) = unsafe {
            (
                _mm256_loadu_si256(found.as_ptr().cast()),
                _mm256_loadu_si256(window.texels[row].as_ptr().cast()),
                _mm256_loadu_si256(window.weights[row].as_ptr().cast()),
            )
        };
        let apart = _mm256_sub_epi8(_mm256_max_epu8(found, wanted), _mm256_min_epu8(found, wanted));
        let capped = _mm256_min_epu8(apart, _mm256_set1_epi8(CAP as i8));
        let squares = _mm256_maddubs_epi16(capped, capped);
        sums = _mm256_add_epi32(sums, _mm256_madd_epi16(squares, weights));
    }
    let four = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
    let two = _mm_add_epi32(four, _mm_unpackhi_epi64(four, four));
    _mm_cvtsi128_si32(two) + _mm_extract_epi32::<1>(two)
}

const _: () = assert!(size_of::<[Texel; ROW]>() == 32);

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 64, ..Config::default() })]

        #[test]
        fn vector_kernel_equals_its_scalar_twin(
            wanted in prop::collection::vec((any::<Texel>(), 0.0f32..=1.0), SIDE * SIDE),
            found in prop::collection::vec(any::<Texel>(), 11 * SIDE + 3),
        ) {
            let window = Window::from_fn(|column, row| wanted[row * SIDE + column]);
            prop_assert_eq!(weighted_squares(&window, &found, 11), portable(&window, &found, 11));
            let mut sums = [0; 3];
            each_weighted_squares(&window, &found, 11, [5, 0, 2].into_iter(), &mut sums);
            prop_assert_eq!(sums, [5, 0, 2].map(|corner| portable(&window, &found[corner..], 11)));
        }
    }

    #[test]
    fn black_and_white_are_as_far_apart_as_the_cap_allows() {
        let window = Window::from_fn(|_, _| ([0; 4], 1.0));
        approx::assert_relative_eq!(window.distance(&[[255; 4]; ROW], 0), 2.0 * f32::from(CAP));
    }
}
