//! Arithmetic on eight numbers at once. Processors differ only in whether they round a product
//! that is added to something.
//!
//! All that a [`Kernel`] calls must be inlined into it, since it is what gets compiled for the
//! processor. That rules out closures and nalgebra's vectors.

#[cfg(target_arch = "x86_64")]
mod avx2;

use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub(crate) const WIDTH: usize = 8;

/// What a node holds: a vector, and one more number.
pub(crate) type Record = [f32; 4];

/// The records of a [`Table`].
pub(crate) const RECORDS: usize = 1 << 14;

/// Records one after another, each known by the place of its first number. Every `u16` is such a
/// place, so no access needs a check of bounds, which would cost as much as the access.
pub(crate) type Table = [f32; 4 * (RECORDS + 1)];

/// The place in a [`Table`] of a record for each lane.
pub(crate) type Places = [u16; WIDTH];

/// Eight numbers in memory. Its own arithmetic is that of [`Portable`].
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(align(32))]
pub(crate) struct Pack(pub(crate) [f32; WIDTH]);

/// Eight numbers in a processor's registers.
pub(crate) trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// `self * factor + term`.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `self * factor - term`.
    fn mul_sub(self, factor: Self, term: Self) -> Self;
    fn sqrt(self) -> Self;
    fn pack(self) -> Pack;
}

/// A processor's means of making [`Lanes`].
pub(crate) trait Processor: Copy {
    type Lanes: Lanes;

    fn load(self, pack: Pack) -> Self::Lanes;

    /// The vectors of the records at `places`.
    fn gather(self, table: &Table, places: &Places) -> Triple<Self::Lanes>;

    /// Adds to the records at `places`, from the first lane to the last.
    fn scatter(self, table: &mut Table, places: &Places, values: [Self::Lanes; 4]);

    #[inline(always)]
    fn splat(self, value: f32) -> Self::Lanes {
        self.load(Pack([value; WIDTH]))
    }

    #[inline(always)]
    fn load_triple(self, Triple([x, y, z]): Triple<Pack>) -> Triple<Self::Lanes> {
        Triple([self.load(x), self.load(y), self.load(z)])
    }

    #[inline(always)]
    fn splat_triple(self, [x, y, z]: [f32; 3]) -> Triple<Self::Lanes> {
        Triple([self.splat(x), self.splat(y), self.splat(z)])
    }
}

/// A loop that can be compiled for any [`Processor`].
pub(crate) trait Kernel: Sized {
    type Output;

    fn run_on(self, processor: impl Processor) -> Self::Output;

    /// Runs with the widest instructions that this machine has.
    fn run(self) -> Self::Output {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = pulp::x86::V3::try_new() {
            return avx2.vectorize(
                #[inline(always)]
                move || self.run_on(avx2),
            );
        }
        self.run_on(Portable)
    }
}

/// One number after another, which the compiler may vectorize as it can.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Processor for Portable {
    type Lanes = Pack;

    #[inline(always)]
    fn load(self, pack: Pack) -> Pack {
        pack
    }

    #[inline(always)]
    fn gather(self, table: &Table, places: &Places) -> Triple<Pack> {
        let mut vectors = Triple::default();
        for (lane, &place) in places.iter().enumerate() {
            let [x, y, z, _] = read(table, place);
            vectors.set_lane(lane, [x, y, z]);
        }
        vectors
    }

    #[inline(always)]
    fn scatter(self, table: &mut Table, places: &Places, [x, y, z, w]: [Pack; 4]) {
        for (lane, &place) in places.iter().enumerate() {
            let [a, b, c, d] = read(table, place);
            write(table, place, [a + x.0[lane], b + y.0[lane], c + z.0[lane], d + w.0[lane]]);
        }
    }
}

#[inline(always)]
fn read(table: &Table, place: u16) -> Record {
    let mut record = Record::default();
    record.copy_from_slice(&table[place.into()..][..4]);
    record
}

#[inline(always)]
fn write(table: &mut Table, place: u16, record: Record) {
    table[place.into()..][..4].copy_from_slice(&record);
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Pack {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..WIDTH {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul, Div div);

impl Lanes for Pack {
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn mul_sub(self, factor: Self, term: Self) -> Self {
        self * factor - term
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.map(f32::sqrt))
    }

    #[inline(always)]
    fn pack(self) -> Pack {
        self
    }
}

/// Eight vectors, as their x, y and z.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Triple<L>(pub(crate) [L; 3]);

impl Triple<Pack> {
    #[inline(always)]
    pub(crate) fn lane(&self, lane: usize) -> [f32; 3] {
        [self.0[0].0[lane], self.0[1].0[lane], self.0[2].0[lane]]
    }

    #[inline(always)]
    pub(crate) fn set_lane(&mut self, lane: usize, vector: [f32; 3]) {
        [self.0[0].0[lane], self.0[1].0[lane], self.0[2].0[lane]] = vector;
    }
}

impl<L: Lanes> Triple<L> {
    #[inline(always)]
    pub(crate) fn dot(self, Self([x, y, z]): Self) -> L {
        self.0[0].mul_add(x, self.0[1].mul_add(y, self.0[2] * z))
    }

    #[inline(always)]
    pub(crate) fn cross(self, Self([x, y, z]): Self) -> Self {
        let [a, b, c] = self.0;
        Self([b.mul_sub(z, c * y), c.mul_sub(x, a * z), a.mul_sub(y, b * x)])
    }

    /// `self * factor + term`.
    #[inline(always)]
    pub(crate) fn mul_add(self, factor: L, Self([x, y, z]): Self) -> Self {
        let [a, b, c] = self.0;
        Self([a.mul_add(factor, x), b.mul_add(factor, y), c.mul_add(factor, z)])
    }

    #[inline(always)]
    pub(crate) fn pack(self) -> Triple<Pack> {
        Triple([self.0[0].pack(), self.0[1].pack(), self.0[2].pack()])
    }
}

impl<L: Lanes> Add for Triple<L> {
    type Output = Self;

    #[inline(always)]
    fn add(self, Self([x, y, z]): Self) -> Self {
        Self([self.0[0] + x, self.0[1] + y, self.0[2] + z])
    }
}

impl<L: Lanes> AddAssign for Triple<L> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<L: Lanes> Sub for Triple<L> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, Self([x, y, z]): Self) -> Self {
        Self([self.0[0] - x, self.0[1] - y, self.0[2] - z])
    }
}

impl<L: Lanes> Mul<L> for Triple<L> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: L) -> Self {
        Self([self.0[0] * factor, self.0[1] * factor, self.0[2] * factor])
    }
}
