//! The lanes of a processor with AVX2.

use std::arch::x86_64::{__m128, __m256};
use std::ops::{Add, Div, Mul, Sub};

use pulp::cast;
use pulp::x86::V3;

use super::{Lanes, Pack, Places, Processor, Table, Triple, WIDTH, read, write};

/// A register, with the proof that the processor has such.
#[derive(Clone, Copy)]
pub(crate) struct Register(V3, __m256);

macro_rules! by_instruction {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl $operator for Register {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.avx.$instruction(self.1, other.1))
            }
        }
    )*};
}

by_instruction!(
    Add add _mm256_add_ps, Sub sub _mm256_sub_ps, Mul mul _mm256_mul_ps, Div div _mm256_div_ps
);

impl Lanes for Register {
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0, self.0.fma._mm256_fmadd_ps(self.1, factor.1, term.1))
    }

    #[inline(always)]
    fn mul_sub(self, factor: Self, term: Self) -> Self {
        Self(self.0, self.0.fma._mm256_fmsub_ps(self.1, factor.1, term.1))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0, self.0.avx._mm256_sqrt_ps(self.1))
    }

    #[inline(always)]
    fn pack(self) -> Pack {
        Pack(cast(self.1))
    }
}

impl Processor for V3 {
    type Lanes = Register;

    #[inline(always)]
    fn load(self, pack: Pack) -> Register {
        Register(self, cast(pack.0))
    }

    // Whole records are loaded and transposed, which is faster than the instruction that gathers.
    #[inline(always)]
    fn gather(self, table: &Table, places: &Places) -> Triple<Register> {
        let mut pairs = [self.avx._mm256_setzero_ps(); 4];
        for lane in 0..4 {
            let (low, high) = (read(table, places[lane]), read(table, places[lane + 4]));
            pairs[lane] = self.avx._mm256_set_m128(cast(high), cast(low));
        }
        let [x, y, z, _] = transpose(self, pairs);
        Triple([Register(self, x), Register(self, y), Register(self, z)])
    }

    #[inline(always)]
    fn scatter(self, table: &mut Table, places: &Places, [x, y, z, w]: [Register; 4]) {
        let halves: [[__m128; 2]; 4] = cast(transpose(self, [x.1, y.1, z.1, w.1]));
        for lane in 0..WIDTH {
            let sum =
                self.sse._mm_add_ps(cast(read(table, places[lane])), halves[lane % 4][lane / 4]);
            write(table, places[lane], cast(sum));
        }
    }
}

/// Transposes the 4×4 matrix in the low halves, and that in the high halves.
#[inline(always)]
fn transpose(processor: V3, [a, b, c, d]: [__m256; 4]) -> [__m256; 4] {
    const FIRST_PAIRS: i32 = 0b01_00_01_00;
    const SECOND_PAIRS: i32 = 0b11_10_11_10;
    let avx = processor.avx;
    let (low_ab, low_cd) = (avx._mm256_unpacklo_ps(a, b), avx._mm256_unpacklo_ps(c, d));
    let (high_ab, high_cd) = (avx._mm256_unpackhi_ps(a, b), avx._mm256_unpackhi_ps(c, d));
    [
        avx._mm256_shuffle_ps::<FIRST_PAIRS>(low_ab, low_cd),
        avx._mm256_shuffle_ps::<SECOND_PAIRS>(low_ab, low_cd),
        avx._mm256_shuffle_ps::<FIRST_PAIRS>(high_ab, high_cd),
        avx._mm256_shuffle_ps::<SECOND_PAIRS>(high_ab, high_cd),
    ]
}
