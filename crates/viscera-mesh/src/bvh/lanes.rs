//! Arithmetic on eight numbers at once. Both kinds of it give the same bits.

use wide::f32x8;

/// A processor's means of it.
pub(super) trait Lanes: Copy {
    type Vector: Copy;

    fn splat(self, value: f32) -> Self::Vector;
    fn load(self, values: f32x8) -> Self::Vector;
    fn to_array(self, values: Self::Vector) -> [f32; 8];
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// A bit for each lane in which `a` is at most `b`.
    fn at_most(self, a: Self::Vector, b: Self::Vector) -> u32;
}

/// Implements [`Lanes`] by an expression for each method. All must be inlined into the search,
/// which is what gets compiled for the processor.
macro_rules! lanes {
    ($unit:ty, $vector:ty, |$this:ident, $a:ident, $b:ident| {
        splat: $splat:expr, load: $load:expr, to_array: $to_array:expr, at_most: $at_most:expr,
        $($operation:ident: $result:expr,)*
    }) => {
        impl Lanes for $unit {
            type Vector = $vector;

            #[inline(always)]
            fn splat($this, $a: f32) -> $vector { $splat }
            #[inline(always)]
            fn load($this, $a: f32x8) -> $vector { $load }
            #[inline(always)]
            fn to_array($this, $a: $vector) -> [f32; 8] { $to_array }
            #[inline(always)]
            fn at_most($this, $a: $vector, $b: $vector) -> u32 { $at_most }
            $(
                #[inline(always)]
                fn $operation($this, $a: $vector, $b: $vector) -> $vector { $result }
            )*
        }
    };
}

/// What every processor of the target has, such as SSE2 or NEON.
#[derive(Clone, Copy)]
pub(super) struct Baseline;

lanes!(Baseline, f32x8, |self, a, b| {
    splat: f32x8::splat(a),
    load: a,
    to_array: a.to_array(),
    at_most: a.simd_le(b).to_bitmask(),
    add: a + b,
    sub: a - b,
    mul: a * b,
    min: a.fast_min(b),
    max: a.fast_max(b),
});

#[cfg(target_arch = "x86_64")]
lanes!(pulp::x86::V3, pulp::f32x8, |self, a, b| {
    splat: self.splat_f32x8(a),
    load: pulp::cast(a),
    to_array: pulp::cast(a),
    at_most: self.avx._mm256_movemask_ps(pulp::cast(self.cmp_le_f32x8(a, b))) as u32,
    add: self.add_f32x8(a, b),
    sub: self.sub_f32x8(a, b),
    mul: self.mul_f32x8(a, b),
    min: self.min_f32x8(a, b),
    max: self.max_f32x8(a, b),
});
