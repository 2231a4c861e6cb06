//! How the flat cut that is seen relates to the jagged one that rapier made.
//!
//! Rapier gives each tetrahedron whole to the side of its centre. A point that thereby went to the
//! wrong side of the blade is anchored anew, in a tetrahedron nearby on its own side.

use std::collections::BTreeSet;

use viscera::biomechanics::Anchor;
use viscera::mesh::Bounds;

use crate::Blade;
use crate::cells::Cells;

/// A piece of fewer tetrahedra is a crumb. It is the least that rapier lets a tear split off.
pub(crate) const LEAST_PIECE: usize = 6;

/// What one cut did to an organ's cells.
pub(crate) struct Crack<'a> {
    pub(crate) before: &'a Cells,
    pub(crate) after: &'a Cells,
    pub(crate) blade: &'a Blade,
    /// The box around the tetrahedra that it reaches.
    pub(crate) bounds: Bounds,
    /// A point that is nearer than this to the blade's plane lies in it.
    tolerance: f64,
    /// For each tetrahedron, whether one of its particles was split.
    is_parted: Vec<bool>,
    sizes: Vec<usize>,
}

impl<'a> Crack<'a> {
    pub(crate) fn new(
        before: &'a Cells,
        after: &'a Cells,
        blade: &'a Blade,
        tolerance: f64,
    ) -> Self {
        let was_split = |(&earlier, &now): (&usize, &usize)| {
            after.tets_at(now).len() < before.tets_at(earlier).len()
        };
        let tets = before.tets.iter().zip(&after.tets);
        let is_parted: Vec<_> =
            tets.map(|(earlier, now)| earlier.iter().zip(now).any(was_split)).collect();
        let parted = before.tets.iter().zip(&is_parted).filter(|it| *it.1).flat_map(|it| it.0);
        let bounds = Bounds::of(parted.map(|&particle| &before.positions[particle]));
        Self { before, after, blade, bounds, tolerance, is_parted, sizes: after.sizes() }
    }

    /// Whether the tissue at `anchor` can gape.
    pub(crate) fn reaches(&self, anchor: Anchor) -> bool {
        self.is_parted[anchor.tet]
    }

    /// How far `anchor` lies above the blade, which is never 0. A point in the blade's plane, as on
    /// the face of an earlier stroke, is on the side of its tetrahedron.
    pub(crate) fn height_of(&self, anchor: Anchor) -> f64 {
        let height = self.blade.height_of(&self.before.position(anchor));
        match height.abs() > self.tolerance {
            true => height,
            false if self.is_above(anchor.tet) => self.tolerance,
            false => -self.tolerance,
        }
    }

    /// The same point of the tissue, carried by the side of the blade that it lies on.
    pub(crate) fn on_own_side(&self, anchor: Anchor) -> Anchor {
        match self.reaches(anchor) {
            true => self.on_side(anchor, self.height_of(anchor) > 0.0),
            false => anchor,
        }
    }

    /// The same point, carried by the side that `is_above` the blade or below it. A crumb carries it
    /// only if nothing else is near, and where that side has no tetrahedron it stays as it is.
    pub(crate) fn on_side(&self, anchor: Anchor, is_above: bool) -> Anchor {
        let is_on_side = |&tet: &usize| self.is_above(tet) == is_above;
        let is_sound =
            |tet: &usize| is_on_side(tet) && self.sizes[self.after.piece_of(*tet)] >= LEAST_PIECE;
        if is_sound(&anchor.tet) {
            return anchor;
        }
        let (cells, point) = (self.before, self.before.rest_position(anchor));
        let best = |tets: &BTreeSet<usize>, is_fit: &dyn Fn(&usize) -> bool| {
            cells.best_anchor(tets.iter().copied().filter(is_fit), &point, &cells.rest)
        };
        let near = cells.neighbours(anchor.tet).collect();
        let farther = || {
            let farther = near_all(cells, &near);
            best(&farther, &is_sound).or_else(|| best(&farther, &is_on_side))
        };
        best(&near, &is_sound).or_else(farther).unwrap_or(anchor)
    }

    /// Whether the two sides of the blade at `anchor` belong to different pieces.
    pub(crate) fn separates(&self, anchor: Anchor) -> bool {
        let piece = |is_above| self.after.piece_of(self.on_side(anchor, is_above).tet);
        self.reaches(anchor) && piece(false) != piece(true)
    }

    fn is_above(&self, tet: usize) -> bool {
        self.blade.height_of(&self.before.centre(tet)) > 0.0
    }
}

fn near_all(cells: &Cells, tets: &BTreeSet<usize>) -> BTreeSet<usize> {
    tets.iter().flat_map(|&tet| cells.neighbours(tet)).collect()
}
