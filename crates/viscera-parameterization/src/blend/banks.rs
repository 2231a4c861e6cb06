//! The sides of the seams, divided into stretches that can each be continued across.

use std::collections::BTreeMap;

use viscera_core::internal::DisjointSets;

use crate::Atlas;
use crate::chart::{NONE, next};

/// The vertices of the uncut surface, each named by one of its corners.
pub(super) struct Fans {
    /// The vertex of each corner.
    pub(super) vertices: Vec<usize>,
    /// Another corner of the same vertex, or `NONE` after the last.
    links: Vec<usize>,
}

impl Fans {
    pub(super) fn new(atlas: &Atlas) -> Self {
        let count = atlas.twins.len();
        let mut sets = DisjointSets::new(count);
        for (edge, &twin) in atlas.twins.iter().enumerate().filter(|&(_, &twin)| twin != NONE) {
            sets.merge(edge, next(twin));
        }
        let vertices: Vec<_> = (0..count).map(|corner| sets.find(corner)).collect();
        let mut links = vec![NONE; count];
        for (corner, &vertex) in
            vertices.iter().enumerate().filter(|&(corner, &vertex)| corner != vertex)
        {
            links[corner] = std::mem::replace(&mut links[vertex], corner);
        }
        Self { vertices, links }
    }

    pub(super) fn corners(&self, vertex: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(vertex), |&corner| {
            Some(self.links[corner]).filter(|&c| c != NONE)
        })
    }
}

/// One side of the seams, as runs of a chart's outline that visit no vertex twice.
///
/// A run ends freely on the boundary of the surface. Anywhere else, as at the tip of a slit, its
/// continuation must narrow to a point, and the chart's own weight must vanish there too: the
/// wedge is *pinched*.
pub(super) struct Banks<'a> {
    atlas: &'a Atlas,
    fans: &'a Fans,
    /// The half-edges of each bank, in order.
    pub(super) runs: Vec<Vec<usize>>,
    /// The pinched wedges of each vertex that has any.
    pinches: BTreeMap<usize, Vec<usize>>,
}

impl<'a> Banks<'a> {
    pub(super) fn new(atlas: &'a Atlas, fans: &'a Fans) -> Self {
        let count = atlas.twins.len();
        let mut banks = Self { atlas, fans, runs: Vec::new(), pinches: BTreeMap::new() };
        let seams: Vec<_> = (0..count).filter(|&edge| atlas.is_seam(edge)).collect();
        let mut successors = vec![NONE; count];
        let mut is_first = vec![true; count];
        for &edge in &seams {
            let mut after = next(edge);
            while atlas.twins[after] != NONE && !atlas.is_seam(after) {
                after = next(atlas.twins[after]);
            }
            if after == atlas.twins[edge] {
                banks.pinch(after);
            } else if atlas.twins[after] != NONE {
                (successors[edge], is_first[after]) = (after, false);
            }
        }
        // Open runs are followed from their first edge; what is left are closed loops.
        let mut seen = vec![false; count];
        for &start in seams.iter().filter(|&&edge| is_first[edge]).chain(&seams) {
            let onward =
                std::iter::successors(Some(start), |&e| Some(successors[e]).filter(|&e| e != NONE));
            let run: Vec<_> =
                onward.take_while(|&edge| !std::mem::replace(&mut seen[edge], true)).collect();
            if !run.is_empty() {
                banks.divide(run, !is_first[start]);
            }
        }
        banks
    }

    pub(super) fn is_pinched(&self, corner: usize) -> bool {
        let wedges = self.pinches.get(&self.fans.vertices[corner]);
        wedges.is_some_and(|wedges| wedges.contains(&self.atlas.wedges[corner]))
    }

    fn pinch(&mut self, corner: usize) {
        self.pinches.entry(self.fans.vertices[corner]).or_default().push(self.atlas.wedges[corner]);
    }

    /// Keeps `run`, broken between any two of its visits to one vertex.
    fn divide(&mut self, run: Vec<usize>, is_loop: bool) {
        let mut pending = vec![(run, is_loop)];
        while let Some((mut run, is_loop)) = pending.pop() {
            let Some((first, second)) = self.first_return(&run) else {
                self.runs.push(run);
                continue;
            };
            // The opposite bank carries the texture over a break, so it must not break there too.
            let crowding = |place: usize| {
                let is_taken =
                    |corner: usize| self.pinches.contains_key(&self.fans.vertices[corner]);
                (is_taken(run[place]), is_taken(run[place - 1]) || is_taken(next(run[place])))
            };
            let middle = (first + second) / 2;
            let best =
                (first + 1..second).min_by_key(|&place| (crowding(place), place.abs_diff(middle)));
            let place = best.unwrap_or(middle);
            self.pinch(run[place]);
            if is_loop {
                run.rotate_left(place);
            } else {
                pending.push((run.split_off(place), false));
            }
            pending.push((run, false));
        }
    }

    /// The first two places at which `run` passes one vertex in different wedges.
    fn first_return(&self, run: &[usize]) -> Option<(usize, usize)> {
        let mut visits = BTreeMap::new();
        corners(run).enumerate().find_map(|(place, corner)| {
            let wedge = self.atlas.wedges[corner];
            let (earlier, its_wedge) = visits.insert(self.fans.vertices[corner], (place, wedge))?;
            (its_wedge != wedge).then_some((earlier, place))
        })
    }
}

/// A corner at each vertex of a run, from its start to its end.
pub(super) fn corners(run: &[usize]) -> impl Iterator<Item = usize> {
    run.iter().copied().chain(run.last().map(|&edge| next(edge)))
}
