//! The output at one scale.

use viscera_core::internal::parallel::*;

use super::lattice::{Lattice, Steps};
use crate::search::{Level, RADIUS, Source, Texel, Window};

/// The axes along which the exemplar's columns and rows run in one plane of the output.
pub(super) type Plane = [usize; 2];
/// A step to the right and down, within a window.
pub(super) type Offset = (isize, isize);

/// The eight neighbours of a pixel.
pub(super) const RING: [Offset; 8] =
    [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)];

/// The state of a site.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) source: Source,
    pub(super) texel: Texel,
    /// From 0, full confidence in the value, to 1, none.
    pub(super) temperature: f32,
    /// Whether the value is given, as it is around a hole.
    pub(super) pinned: bool,
}

impl Cell {
    #[inline]
    pub(super) fn new(level: &Level, source: Source, temperature: f32) -> Self {
        Self { source, texel: level.texel(source), temperature, pinned: false }
    }

    pub(super) fn pinned(level: &Level, source: Source) -> Self {
        Self { pinned: true, ..Self::new(level, source, 0.0) }
    }
}

/// A lattice whose sites each copy a pixel of one level of the exemplar, matched in `N` planes.
pub(super) struct Canvas<'a, const N: usize> {
    pub(super) level: &'a Level,
    pub(super) lattice: Lattice,
    pub(super) cells: Vec<Cell>,
    planes: [Plane; N],
    steps: [Vec<Steps>; 3],
}

impl<'a, const N: usize> Canvas<'a, N> {
    pub(super) fn new(
        level: &'a Level,
        lattice: Lattice,
        planes: [Plane; N],
        cell: impl Fn([usize; 3]) -> Cell + Sync,
    ) -> Self {
        let cells = (0..lattice.count()).into_par_iter().map(|i| cell(lattice.site(i))).collect();
        Self { level, lattice, cells, planes, steps: [0, 1, 2].map(|axis| lattice.steps(axis)) }
    }

    /// What the sites of the next finer canvas inherit. One is trusted if it lies within a patch or
    /// stands in its parent's place. The rest of a seam is hot, and grows anew.
    pub(super) fn inheritance(&self, finer: &'a Level) -> impl Fn([usize; 3]) -> Cell + Sync {
        let sites = (0..self.lattice.count()).into_par_iter().map(|i| self.lattice.site(i));
        let within_patch: Vec<bool> = sites.map(|site| self.is_within_patch(site)).collect();
        move |site| {
            let parent = self.lattice.index(site.map(|i| i / 2));
            let side = self.planes[0].map(|axis| site[axis] % 2);
            let trusted = within_patch[parent] || site.iter().all(|i| i % 2 == 0);
            let source = self.level.child(self.cells[parent].source, finer, side);
            Cell::new(finer, source, f32::from(!trusted))
        }
    }

    #[inline]
    pub(super) fn surroundings(&self, site: [usize; 3]) -> [Surroundings<'_>; N] {
        std::array::from_fn(|plane| {
            let [across, down] = self.planes[plane].map(|axis| &self.steps[axis][site[axis]]);
            Surroundings { cells: &self.cells, centre: self.lattice.index(site), across, down }
        })
    }

    /// Whether all neighbours of `site` are also its neighbours in the exemplar.
    #[inline]
    pub(super) fn is_within_patch(&self, site: [usize; 3]) -> bool {
        let source = self.cells[self.lattice.index(site)].source;
        self.surroundings(site).iter().all(|around| {
            RING.iter().all(|&offset| around.continuation(self.level, offset) == Some(source))
        })
    }
}

/// The sites around one site in one plane.
pub(super) struct Surroundings<'a> {
    cells: &'a [Cell],
    centre: usize,
    across: &'a Steps,
    down: &'a Steps,
}

impl Surroundings<'_> {
    /// The index of the site at an offset, unless that leaves the lattice.
    #[inline]
    pub(super) fn index(&self, (x, y): Offset) -> Option<usize> {
        let step = |steps: &Steps, by: isize| steps[RADIUS.wrapping_add_signed(by)];
        Some(self.centre.wrapping_add_signed(step(self.across, x)? + step(self.down, y)?))
    }

    /// The pixel that would continue the patch of the neighbour at `offset` into the centre.
    #[inline]
    pub(super) fn continuation(&self, level: &Level, offset: Offset) -> Option<Source> {
        level.shift(self.cells[self.index(offset)?].source, -offset.0, -offset.1)
    }

    /// The sum of the temperatures of the eight neighbours.
    #[inline]
    pub(super) fn heat(&self) -> f32 {
        RING.iter()
            .filter_map(|&offset| self.index(offset))
            .map(|i| self.cells[i].temperature)
            .sum()
    }

    /// What the centre is conditioned on: the other sites, as far as they are trusted.
    #[inline]
    pub(super) fn window(&self) -> Window {
        self.window_of(|index| index != self.centre)
    }

    /// The window of the sites that `include` accepts by their index.
    #[inline]
    pub(super) fn window_of(&self, include: impl Fn(usize) -> bool) -> Window {
        let centred = |i: usize| i as isize - RADIUS as isize;
        Window::from_fn(|column, row| match self.index((centred(column), centred(row))) {
            Some(i) if include(i) => (self.cells[i].texel, 1.0 - self.cells[i].temperature),
            _ => ([0; 4], 0.0),
        })
    }
}
