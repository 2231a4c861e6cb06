//! Random points, one in each cell of the unit lattice.

use viscera_core::Seed;

/// A random point as seen from a query.
#[derive(Debug, Clone, Copy)]
pub(super) struct Impulse {
    pub(super) squared_distance: f32,
    /// Uniform in `[0, 1)`, and the same from wherever the point is seen.
    pub(super) value: f32,
}

/// An endless or a tiling set of random points.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Impulses {
    seed: Seed,
    period: Option<[usize; 3]>,
}

impl Impulses {
    pub(super) fn new(seed: Seed, period: Option<[usize; 3]>) -> Self {
        Self {
            seed,
            period: period.map(|period| period.map(|cells| cells.clamp(1, i32::MAX as usize))),
        }
    }

    /// Visits the points of the 27 cells around `point`, which include all within one unit.
    #[inline]
    pub(super) fn around(&self, point: [f64; 3], mut visit: impl FnMut(Impulse)) {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| self.neighbours(axis, point[axis]));
        for z in zs {
            for y in ys {
                for x in xs {
                    visit(self.in_cell([x, y, z]));
                }
            }
        }
    }

    /// The same, without the cells that lie wholly beyond `reach`.
    #[inline]
    pub(super) fn within(&self, point: [f64; 3], reach: f32, mut visit: impl FnMut(Impulse)) {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| self.neighbours(axis, point[axis]));
        let is_near = |&(_, start): &(usize, f32)| start <= reach && start + 1.0 >= -reach;
        for z in zs.into_iter().filter(is_near) {
            for y in ys.into_iter().filter(is_near) {
                for x in xs.into_iter().filter(is_near) {
                    visit(self.in_cell([x, y, z]));
                }
            }
        }
    }

    #[inline]
    fn in_cell(&self, [(x_key, x), (y_key, y), (z_key, z)]: [(usize, f32); 3]) -> Impulse {
        let bits = self.seed.index(x_key ^ y_key ^ z_key).value();
        let draw = |at: u32| f32::from((bits >> at) as u16) / 65536.0;
        let squared_distance =
            (x + draw(0)).powi(2) + (y + draw(16)).powi(2) + (z + draw(32)).powi(2);
        Impulse { squared_distance, value: draw(48) }
    }

    /// For the three cells along `axis`: a key, and the offset of the cell's start.
    #[inline]
    fn neighbours(&self, axis: usize, coordinate: f64) -> [(usize, f32); 3] {
        /// Odd multipliers that spread each lattice coordinate over a word.
        const MULTIPLIERS: [u32; 3] = [0x9e37_79b1, 0x85eb_ca77, 0xc2b2_ae3d];
        let home = coordinate.floor();
        let period = self.period.map(|period| period[axis] as i32);
        let middle = period.map_or(home as i32, |period| (home as i32).rem_euclid(period));
        [-1, 0, 1].map(|step| {
            let cell = match (middle.wrapping_add(step), period) {
                (-1, Some(period)) => period - 1,
                (cell, Some(period)) if cell == period => 0,
                (cell, _) => cell,
            };
            let key = (cell as u32).wrapping_mul(MULTIPLIERS[axis]).rotate_left(11 * axis as u32);
            (key as usize, (home - coordinate) as f32 + step as f32)
        })
    }
}
