//! The cells under a window that is turned and stretched by a frame (Kabul 2012, 6.4).

use multiversion::multiversion;
use viscera_core::Seed;

use super::PLANES;
use super::layout::{Anchor, Frame, Tile, UNIT};
use crate::search::{RADIUS, ROW, SIDE};

pub(super) const TAPS: usize = SIDE * ROW;
/// The number of ways in which taps stray.
const PATTERNS: usize = 64;

/// For each pixel of a window, what it adds to the index of the centre's cell.
pub(super) type Taps = [i32; TAPS];
/// How far each tap strays to the right and down, from `-UNIT` to `UNIT`.
type Pattern = [[i32; TAPS]; 2];

static STRAYS: [Pattern; PATTERNS] = {
    let mut strays = [[[0; TAPS]; 2]; PATTERNS];
    let mut at = 0;
    while at < PATTERNS * 2 * TAPS {
        let stray = (2.0 * Seed::new(0).index(at).uniform() - 1.0) * UNIT as f64;
        strays[at / (2 * TAPS)][at / TAPS % 2][at % TAPS] = stray as i32;
        at += 1;
    }
    strays
};

/// The column and the row of each tap, from the centre. The padding lies in the middle column.
const PLACES: [[i32; TAPS]; 2] = {
    let mut places = [[0; TAPS]; 2];
    let mut at = 0;
    while at < TAPS {
        places[0][at] = if at % ROW < SIDE { (at % ROW) as i32 - RADIUS as i32 } else { 0 };
        places[1][at] = (at / ROW) as i32 - RADIUS as i32;
        at += 1;
    }
    places
};

/// Works out the taps of one plane in one tile, and keeps them while the frame stays the same.
pub(super) struct Stencil {
    axes: [usize; 2],
    strides: [i32; 3],
    round: usize,
    frame: Option<Frame>,
    taps: Taps,
}

impl Stencil {
    pub(super) fn new(tile: &Tile, plane: usize, round: usize) -> Self {
        Self { axes: PLANES[plane], strides: tile.strides(), round, frame: None, taps: [0; TAPS] }
    }

    #[inline]
    pub(super) fn at(&mut self, anchor: &Anchor) -> &Taps {
        if self.frame != Some(anchor.frame) {
            let steps = self.axes.map(|axis| anchor.frame.0[axis].map(i32::from));
            let scatter = self.axes.map(|axis| anchor.frame.scatter(axis));
            let pattern = (anchor.cell.wrapping_mul(0x9e37_79b9) >> 16) as usize + self.round;
            turn(&mut self.taps, steps, scatter, &STRAYS[pattern % PATTERNS], self.strides);
            self.frame = (scatter == [0; 2]).then_some(anchor.frame);
        }
        &self.taps
    }

    /// What a step out of the plane adds to the index of a cell.
    #[inline]
    pub(super) fn normal(&self, anchor: &Anchor) -> i32 {
        let step = anchor.frame.0[3 - self.axes[0] - self.axes[1]];
        (0..3).map(|x| (i32::from(step[x]) + UNIT / 2).div_euclid(UNIT) * self.strides[x]).sum()
    }
}

/// Finds the cell nearest to each tap.
#[multiversion(targets("x86_64+avx2"))]
fn turn(
    taps: &mut Taps,
    steps: [[i32; 3]; 2],
    scatter: [i32; 2],
    strays: &Pattern,
    strides: [i32; 3],
) {
    const SHIFT: u32 = UNIT.ilog2();
    for (at, tap) in taps.iter_mut().enumerate() {
        let right = PLACES[0][at] * UNIT + ((strays[0][at] * scatter[0]) >> SHIFT);
        let down = PLACES[1][at] * UNIT + ((strays[1][at] * scatter[1]) >> SHIFT);
        let cells =
            |x: usize| (right * steps[0][x] + down * steps[1][x] + UNIT * UNIT / 2) >> (2 * SHIFT);
        *tap = cells(0) + cells(1) * strides[1] + cells(2) * strides[2];
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 256, ..Config::default() })]

        #[test]
        fn vector_taps_equal_their_scalar_twin_and_stay_within_reach(
            steps in prop::array::uniform3(prop::array::uniform3(-600i16..600)),
            pattern in 0..PATTERNS,
        ) {
            let frame = Frame(steps);
            let (strays, scatter) = (&STRAYS[pattern], [0, 1].map(|axis| frame.scatter(axis)));
            let mut taps = [0; TAPS];
            turn(&mut taps, [0, 1].map(|axis| steps[axis].map(i32::from)), scatter, strays, [1, 100, 10_000]);
            for (at, &tap) in taps.iter().enumerate() {
                let pixels = |axis: usize| {
                    let stray = (f64::from(strays[axis][at] * scatter[axis]) / 256.0).floor();
                    f64::from(PLACES[axis][at]) + stray / 256.0
                };
                let point = frame.step(0).cast::<f64>() * pixels(0) + frame.step(1).cast::<f64>() * pixels(1);
                let cell = point.map(|x| (x + 0.5).floor() as i32);
                prop_assert_eq!(tap, cell.x + 100 * cell.y + 10_000 * cell.z);
                prop_assert!((0..3).all(|x| cell[x].unsigned_abs() as usize <= frame.reach()[x]));
            }
        }
    }
}
