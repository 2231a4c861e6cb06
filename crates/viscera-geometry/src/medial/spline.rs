//! Bicubic spline interpolation of a net of spokes.

use nalgebra::Vector6;

/// A hub and, below it, the vector from the hub to the tip.
pub(super) type Value = Vector6<f64>;

/// Each Gauss-Seidel sweep at least halves the error of the coefficients.
const SWEEPS: usize = 48;

/// Periodic in v. In u it has natural ends if it is open, and otherwise runs on over each pole and
/// down the opposite meridian.
#[derive(Debug, Clone)]
pub(super) struct Spline {
    rings: usize,
    spokes: usize,
    /// Ring by ring, with one more ring beyond each end.
    coefficients: Vec<Value>,
}

impl Spline {
    pub(super) fn through(values: &[Value], spokes: usize, is_open: bool) -> Self {
        let rings = values.len() / spokes;
        let mut around = values.to_vec();
        for (ring, wanted) in around.chunks_mut(spokes).zip(values.chunks(spokes)) {
            for j in (0..SWEEPS).flat_map(|_| 0..spokes) {
                let beside = ring[(j + 1) % spokes] + ring[(j + spokes - 1) % spokes];
                ring[j] = (6.0 * wanted[j] - beside) / 4.0;
            }
        }
        let margin = vec![Value::zeros(); spokes];
        let mut net = [&margin[..], &around, &margin].concat();
        let free = if is_open { spokes..values.len() - spokes } else { 0..values.len() };
        for _ in 0..SWEEPS {
            for node in free.clone() {
                net[node + spokes] =
                    (6.0 * around[node] - net[node] - net[node + 2 * spokes]) / 4.0;
            }
            for [beyond, end, within] in [[0, 1, 2], [rings + 1, rings, rings - 1]] {
                for j in 0..spokes {
                    net[beyond * spokes + j] = if is_open {
                        2.0 * net[end * spokes + j] - net[within * spokes + j]
                    } else {
                        net[within * spokes + (j + spokes / 2) % spokes]
                    };
                }
            }
        }
        Self { rings, spokes, coefficients: net }
    }

    /// The value, and its derivatives by u and by v.
    pub(super) fn at(&self, u: f64, v: f64) -> [Value; 3] {
        let (spans, spokes) = ((self.rings - 1) as f64, self.spokes as f64);
        let (x, y) = (u.clamp(0.0, 1.0) * spans, wrapped(v) * spokes);
        let (ring, spoke) = ((x as usize).min(self.rings - 2), y as usize);
        let [along, along_slope] = basis(x - ring as f64);
        let [around, around_slope] = basis(y - spoke as f64);
        let onward = |column: usize| if column + 1 == self.spokes { 0 } else { column + 1 };
        let first = if spoke == 0 { self.spokes } else { spoke } - 1;
        let columns = [first, onward(first), onward(onward(first)), onward(onward(onward(first)))];
        let [mut value, mut by_u, mut by_v] = [Value::zeros(); 3];
        for i in 0..4 {
            let row = &self.coefficients[(ring + i) * self.spokes..];
            let blend =
                |weights: [f64; 4]| -> Value { (0..4).map(|j| weights[j] * row[columns[j]]).sum() };
            let here = blend(around);
            value += along[i] * here;
            by_u += along_slope[i] * here;
            by_v += along[i] * blend(around_slope);
        }
        [value, by_u * spans, by_v * spokes]
    }
}

/// `v` brought into the range from 0 to 1.
pub(super) fn wrapped(v: f64) -> f64 {
    // A remainder is slow, and seldom needed.
    if (0.0..1.0).contains(&v) { v } else { v.rem_euclid(1.0) }
}

/// The four cubic B-splines that cover a span, and their slopes.
fn basis(t: f64) -> [[f64; 4]; 2] {
    let s = 1.0 - t;
    let inner = |t: f64| 2.0 / 3.0 - t * t * (1.0 - 0.5 * t);
    let inner_slope = |t: f64| t * (1.5 * t - 2.0);
    [
        [s * s * s / 6.0, inner(t), inner(s), t * t * t / 6.0],
        [-0.5 * s * s, inner_slope(t), -inner_slope(s), 0.5 * t * t],
    ]
}
