//! The co-occurrence model (Harders 2008, equations 3.19 to 3.23).

use multiversion::multiversion;

use super::descent::Residual;
use super::pairing::{Pairing, Role};
use super::target::Target;

/// Rows are padded to a multiple of this, and summed this many colours at a time.
const LANES: usize = 32;

pub(super) struct Cooccurrences {
    levels: usize,
    stride: usize,
    /// The pairs that there are too many of, by role, the partner's colour and the site's own. Each
    /// class is thus held twice, once transposed, so that a site always reads rows.
    excess: Vec<f32>,
    /// What a squared excess of each class adds to the error.
    costs: Vec<f32>,
    scores: Vec<f32>,
}

impl Cooccurrences {
    fn cell(&self, role: Role, partner: usize, own: usize) -> usize {
        (role * self.levels + partner) * self.stride + own
    }

    /// Adds `count` pairs, and returns the change of their squared excess.
    #[inline]
    fn add(&mut self, role: Role, partner: usize, own: usize, count: f32) -> f32 {
        let (cell, mirrored) = (self.cell(role, partner, own), self.cell(role ^ 1, own, partner));
        let before = self.excess[cell];
        (self.excess[cell], self.excess[mirrored]) = (before + count, before + count);
        count * (2.0 * before + count)
    }

    /// Recolours a site, and returns the change of the error. Going pair by pair makes that exact
    /// when several fall in the same cell.
    fn recolour(&mut self, from: usize, to: usize, partners: &[(Role, usize)]) -> f32 {
        let change = |&(role, partner): &(Role, usize)| {
            (self.add(role, partner, from, -1.0) + self.add(role, partner, to, 1.0))
                * self.costs[role / 2]
        };
        partners.iter().map(change).sum()
    }
}

impl Residual for Cooccurrences {
    fn new(target: &Target, pairing: &Pairing, colours: &[u8]) -> Self {
        let levels = target.palette.len();
        let stride = levels.next_multiple_of(LANES);
        let excess = vec![0.0; 2 * target.classes.len() * levels * stride];
        let mut residual =
            Self { levels, stride, excess, costs: Vec::new(), scores: vec![0.0; stride] };
        let mut found = vec![0u64; target.classes.len() * levels * levels];
        let index =
            |class: usize, first: usize, second: usize| (class * levels + first) * levels + second;
        let counts = pairing.tally(target, colours, |class, a, b| found[index(class, a, b)] += 1);
        for (number, (class, count)) in target.classes.iter().zip(counts).enumerate() {
            residual.costs.push((class.weight / count.max(1.0)) as f32);
            for ((first, second), share) in class.matrix.probabilities().indexed_iter() {
                let excess = found[index(number, first, second)] as f64 - count * share;
                residual.add(2 * number, second, first, excess as f32);
            }
        }
        residual
    }

    fn error(&self) -> f64 {
        let matrices = self.excess.chunks(self.levels * self.stride).step_by(2);
        let squares = matrices.map(|cells| cells.iter().map(|&e| f64::from(e * e)).sum::<f64>());
        squares.zip(&self.costs).map(|(squares, &cost)| squares * f64::from(cost)).sum()
    }

    fn improve(&mut self, current: usize, partners: &[(Role, usize)]) -> usize {
        let margin = sum_rows(self, partners);
        let scores = &self.scores[..self.levels];
        let best =
            (0..scores.len()).min_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(current);
        if scores[best] + margin >= scores[current] {
            return current;
        }
        if self.recolour(current, best, partners) < 0.0 {
            return best;
        }
        self.recolour(best, current, partners);
        current
    }
}

/// Scores each colour by the excess of the pairs that it would form. Returns the margin by which a
/// score must be lower to outweigh the change, when all the pairs fall in different cells.
#[multiversion(targets("x86_64+avx2"))]
fn sum_rows(residual: &mut Cooccurrences, partners: &[(Role, usize)]) -> f32 {
    let mut margin = 0.0;
    for first in (0..residual.stride).step_by(LANES) {
        let mut sums = [0.0; LANES];
        margin = 0.0;
        for &(role, partner) in partners {
            let cost = residual.costs[role / 2];
            let row = &residual.excess[residual.cell(role, partner, first)..][..LANES];
            for lane in 0..LANES {
                sums[lane] += cost * row[lane];
            }
            margin += cost;
        }
        residual.scores[first..][..LANES].copy_from_slice(&sums);
    }
    margin
}
