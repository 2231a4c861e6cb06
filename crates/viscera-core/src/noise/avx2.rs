//! Gradient noise with a cell's eight corners in the lanes of one vector.

use std::arch::x86_64::{__m128, __m256, __m256i};

use pulp::x86::V3;
use pulp::{NullaryFnOnce, cast};

use super::{AXIS_MULTIPLIERS, GRADIENTS, GradientNoise, MIXERS};

/// For each axis, the end of the cell at which each corner lies.
const ENDS: [[i32; 8]; 3] =
    [[0, 0, 0, 0, 1, 1, 1, 1], [0, 0, 1, 1, 0, 0, 1, 1], [0, 1, 0, 1, 0, 1, 0, 1]];

/// For each axis, that coordinate of all the gradients, in two bits each from the top.
const PACKED_GRADIENTS: [i32; 3] = {
    let (mut packed, mut at) = ([0; 3], 0);
    while at < 3 * GRADIENTS.len() {
        let (index, axis) = (at / 3, at % 3);
        packed[axis] |= (GRADIENTS[index][axis] as i32 & 3) << (30 - 2 * index);
        at += 1;
    }
    packed
};

/// A call of [`GradientNoise::sum_layers`]. Unlike a closure, it is sure to be compiled for AVX2.
pub(super) struct Layers<'a> {
    pub(super) simd: V3,
    pub(super) noise: &'a GradientNoise,
    pub(super) point: [f64; 3],
    pub(super) octaves: usize,
}

impl NullaryFnOnce for Layers<'_> {
    type Output = f32;

    #[inline(always)]
    fn call(self) -> f32 {
        self.noise.sum_layers(
            self.point,
            self.octaves,
            #[inline(always)]
            |noise, point| layer(self.simd, noise, point),
        )
    }
}

/// The same operations as [`GradientNoise::layer`], and so the same bits.
#[inline(always)]
fn layer(simd: V3, noise: &GradientNoise, point: [f64; 3]) -> f32 {
    let V3 { sse, avx, avx2, .. } = simd;
    let (position, hashes) = cell(simd, noise, point);
    let mut hash = avx._mm256_set1_epi32(noise.key as i32);
    // Hashes lie in the lanes 0 to 2 for the lower ends, and 4 to 6 for the upper.
    for (axis, ends) in ENDS.into_iter().enumerate() {
        let lanes = avx2._mm256_slli_epi32::<2>(cast(ends));
        let lanes = avx2._mm256_add_epi32(lanes, cast([axis as i32; 8]));
        hash = avx2._mm256_xor_si256(hash, avx2._mm256_permutevar8x32_epi32(hashes, lanes));
    }
    for (shift, factor) in MIXERS {
        let shifted = avx2._mm256_srlv_epi32(hash, cast([shift; 8]));
        hash = avx2._mm256_mullo_epi32(avx2._mm256_xor_si256(hash, shifted), cast([factor; 8]));
    }
    let place = avx2._mm256_slli_epi32::<1>(avx2._mm256_srli_epi32::<28>(hash));
    let [x, y, z, _]: [f32; 4] = cast(position);
    let ramps = avx._mm256_add_ps(ramp(simd, place, 0, x), ramp(simd, place, 1, y));
    let [lower, upper]: [__m128; 2] = cast(avx._mm256_add_ps(ramps, ramp(simd, place, 2, z)));

    let [u, v, w, _]: [f32; 4] = cast(fade(simd, position));
    let edges = lerp(simd, lower, upper, u);
    let faces = lerp(simd, edges, sse._mm_movehl_ps(edges, edges), v);
    let [front, back, ..]: [f32; 4] = cast(faces);
    front + w * (back - front)
}

/// The position within its cell along each axis, and the hashes of the cell's ends.
#[inline(always)]
fn cell(simd: V3, noise: &GradientNoise, [x, y, z]: [f64; 3]) -> (__m128, __m256i) {
    let V3 { sse2, avx, avx2, .. } = simd;
    let point = avx._mm256_setr_pd(x, y, z, 0.0);
    let mut low = avx._mm256_floor_pd(point);
    let position = avx._mm256_cvtpd_ps(avx._mm256_sub_pd(point, low));
    let mut wraps_at = sse2._mm_setzero_si128();
    if let Some([x, y, z]) = noise.period {
        wraps_at = sse2._mm_setr_epi32(x, y, z, 1);
        let period = avx._mm256_cvtepi32_pd(wraps_at);
        let tiles = avx._mm256_floor_pd(avx._mm256_div_pd(low, period));
        low = avx._mm256_sub_pd(low, avx._mm256_mul_pd(tiles, period));
    }
    let low = avx._mm256_cvttpd_epi32(low);
    let high = sse2._mm_add_epi32(low, cast([1; 4]));
    let high = sse2._mm_andnot_si128(sse2._mm_cmpeq_epi32(high, wraps_at), high);
    let [i, j, k] = AXIS_MULTIPLIERS;
    (position, avx2._mm256_mullo_epi32(cast([low, high]), cast([i, j, k, 0, i, j, k, 0])))
}

/// One coordinate of the gradients at `place`, times the point's offset from each corner.
#[inline(always)]
fn ramp(V3 { avx, avx2, .. }: V3, place: __m256i, axis: usize, position: f32) -> __m256 {
    let packed = avx2._mm256_sllv_epi32(avx._mm256_set1_epi32(PACKED_GRADIENTS[axis]), place);
    let slope = avx._mm256_cvtepi32_ps(avx2._mm256_srai_epi32::<30>(packed));
    let ends = avx._mm256_cvtepi32_ps(cast(ENDS[axis]));
    avx._mm256_mul_ps(slope, avx._mm256_sub_ps(avx._mm256_set1_ps(position), ends))
}

#[inline(always)]
fn fade(V3 { sse, .. }: V3, t: __m128) -> __m128 {
    let inner = sse._mm_sub_ps(sse._mm_mul_ps(sse._mm_set1_ps(6.0), t), sse._mm_set1_ps(15.0));
    let outer = sse._mm_add_ps(sse._mm_mul_ps(t, inner), sse._mm_set1_ps(10.0));
    sse._mm_mul_ps(sse._mm_mul_ps(sse._mm_mul_ps(t, t), t), outer)
}

#[inline(always)]
fn lerp(V3 { sse, .. }: V3, from: __m128, to: __m128, fraction: f32) -> __m128 {
    sse._mm_add_ps(from, sse._mm_mul_ps(sse._mm_set1_ps(fraction), sse._mm_sub_ps(to, from)))
}
