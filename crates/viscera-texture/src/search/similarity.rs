//! For each pixel of an exemplar, a few others with a like neighbourhood (Tong et al. 2002).

use viscera_core::internal::parallel::*;

use super::level::{Level, Source};

const SET_SIZE: usize = 4;
/// The members of a set lie at least this far from its owner and from each other. Nearer ones would
/// offer the same continuation.
const SEPARATION: usize = 4;
/// A pixel is compared with this many to each side of it in a sorted order.
const REACH: usize = 8;

/// A coarse description of a neighbourhood.
type Sketch = [i16; 12];
type Set = [Source; SET_SIZE];

/// The sets of all pixels of a level. They are approximate: windows are sorted along a k-d tree,
/// compared with those beside them, and good matches are handed on to adjacent pixels.
pub(crate) struct SimilaritySets {
    sets: Vec<Set>,
}

impl SimilaritySets {
    pub(crate) fn new(level: &Level) -> Self {
        let (by_colour, by_shape) = join(|| Order::new(level, 1.0), || Order::new(level, 0.25));
        let first = Self::from_candidates(level, |source| {
            by_colour.around(source).chain(by_shape.around(source))
        });
        Self::from_candidates(level, |source| {
            let first = &first;
            [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)].into_iter().flat_map(move |(x, y)| {
                let set = level.shift(source, x, y).into_iter().flat_map(|beside| first.of(beside));
                set.filter_map(move |similar| level.shift(similar, -x, -y))
            })
        })
    }

    /// The pixels like `source`, best first. It stands in itself where there are too few.
    #[inline]
    pub(crate) fn of(&self, source: Source) -> Set {
        self.sets[source.index()]
    }

    fn from_candidates<I: Iterator<Item = Source>>(
        level: &Level,
        candidates: impl Fn(Source) -> I + Sync,
    ) -> Self {
        let found: Vec<Set> = level
            .sources()
            .par_iter()
            .map_init(<(Vec<_>, Vec<_>)>::default, |(others, scored), &source| {
                let window = level.window(source);
                scored.clear();
                others.clear();
                candidates(source).for_each(|other| others.push(other));
                level.mismatches(&window, others, |other, mismatch| {
                    scored.push((mismatch, other, level.position(other)));
                });
                best_apart(source, level.position(source), scored)
            })
            .collect();
        let mut sets = vec![found[0]; level.table_size()];
        for (source, set) in level.sources().iter().zip(found) {
            sets[source.index()] = set;
        }
        Self { sets }
    }
}

type Position = (usize, usize);

fn best_apart(
    owner: Source,
    mut taken: Position,
    scored: &mut Vec<(f32, Source, Position)>,
) -> Set {
    std::array::from_fn(|_| {
        scored.retain(|(_, _, (x, y))| x.abs_diff(taken.0).max(y.abs_diff(taken.1)) >= SEPARATION);
        scored.iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(owner, |&(_, source, position)| {
            taken = position;
            source
        })
    })
}

/// The pixels of a level in the order of the leaves of a k-d tree over their sketches.
struct Order {
    sources: Vec<Source>,
    ranks: Vec<u32>,
}

impl Order {
    fn new(level: &Level, colour_weight: f32) -> Self {
        let mut entries: Vec<(Sketch, Source)> = level
            .sources()
            .par_iter()
            .map(|&source| (sketch(level, source, colour_weight), source))
            .collect();
        sort_along_tree(&mut entries);
        let mut ranks = vec![0; level.table_size()];
        for (rank, (_, source)) in (0..).zip(&entries) {
            ranks[source.index()] = rank;
        }
        Self { sources: entries.into_iter().map(|(_, source)| source).collect(), ranks }
    }

    fn around(&self, source: Source) -> impl Iterator<Item = Source> {
        let rank = self.ranks[source.index()] as usize;
        self.sources[rank.saturating_sub(REACH)..].iter().take(2 * REACH + 1).copied()
    }
}

/// The mean texel of nine probes of the window, and the low cosine terms of their first channel.
fn sketch(level: &Level, source: Source, colour_weight: f32) -> Sketch {
    const BASIS: [[f32; 3]; 3] = [[0.577; 3], [0.707, 0.0, -0.707], [0.408, -0.816, 0.408]];
    let probes = [1, 3, 5].map(|row| [1, 3, 5].map(|column| level.texel_near(source, column, row)));
    let term = |channel: usize, across: usize, down: usize| -> f32 {
        let weight = |i: usize| BASIS[across][i % 3] * BASIS[down][i / 3];
        (0..9).map(|i| weight(i) * f32::from(probes[i / 3][i % 3][channel])).sum()
    };
    std::array::from_fn(|i| match i {
        0..4 => (colour_weight * term(i, 0, 0)) as i16,
        _ => term(0, i % 3, i / 3 - 1) as i16,
    })
}

fn sort_along_tree(entries: &mut [(Sketch, Source)]) {
    if entries.len() <= REACH {
        return;
    }
    let (mut count, mut sums, mut squares) = (0, [0; 12], [0; 12]);
    for (sketch, _) in entries.iter().step_by(entries.len().div_ceil(32)) {
        count += 1;
        for (axis, value) in sketch.map(i32::from).into_iter().enumerate() {
            sums[axis] += value;
            squares[axis] += value * value;
        }
    }
    let widest = (0..12).max_by_key(|&axis| count * squares[axis] - sums[axis] * sums[axis]);
    let (axis, middle) = (widest.unwrap_or(0), entries.len() / 2);
    entries.select_nth_unstable_by_key(middle, |(sketch, _)| sketch[axis]);
    let (low, high) = entries.split_at_mut(middle);
    sort_along_tree(low);
    sort_along_tree(high);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::pyramid;
    use crate::test_images::{mean, mottle, raw};

    #[test]
    fn best_member_is_nearly_as_close_as_brute_force_finds() {
        let level = &pyramid(&raw(&mottle(32, 32, 1)), 0, 1)[0];
        let sets = SimilaritySets::new(level);
        let ratios = level.sources().iter().step_by(13).map(|&source| {
            let (window, (x, y)) = (level.window(source), level.position(source));
            let apart = level.sources().iter().filter(|&&other| {
                let (u, v) = level.position(other);
                x.abs_diff(u).max(y.abs_diff(v)) >= SEPARATION
            });
            let least = apart.map(|&other| level.mismatch(&window, other)).fold(f32::MAX, f32::min);
            level.mismatch(&window, sets.of(source)[0]) / least
        });
        assert!((1.0..1.15).contains(&mean(ratios)));
    }
}
