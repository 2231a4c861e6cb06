//! What a search asks of the eight boxes of a node.

use super::lanes::Lanes;
use super::{Planes, max, min};

pub(super) trait Probe {
    /// For each box a key that is not negative, and a bit that is set if the box is of interest
    /// and its key at most `bound`.
    fn test<L: Lanes>(&self, lanes: L, planes: &Planes, bound: L::Vector) -> (L::Vector, u32);
}

/// The key is the squared distance from a box, which may be a point.
#[derive(Clone, Copy)]
pub(super) struct Distance {
    low: [f32; 3],
    high: [f32; 3],
}

impl Distance {
    #[inline(always)]
    pub(super) fn new(mut low: [f32; 3], mut high: [f32; 3]) -> Self {
        // From further away, single precision would overflow. A nearer box gives lower bounds too.
        for x in low.iter_mut().chain(&mut high) {
            *x = max(min(*x, 1e15), -1e15);
        }
        Self { low, high }
    }

    #[inline(always)]
    fn along<L: Lanes>(&self, l: L, [low, high]: &Planes, axis: usize) -> L::Vector {
        let above = l.sub(l.load(low[axis]), l.splat(self.high[axis]));
        let below = l.sub(l.splat(self.low[axis]), l.load(high[axis]));
        let gap = l.max(l.max(above, below), l.splat(0.0));
        l.mul(gap, gap)
    }
}

impl Probe for Distance {
    #[inline(always)]
    fn test<L: Lanes>(&self, l: L, planes: &Planes, bound: L::Vector) -> (L::Vector, u32) {
        let squares = l.add(self.along(l, planes, 0), self.along(l, planes, 1));
        let squares = l.add(squares, self.along(l, planes, 2));
        (squares, l.at_most(squares, bound))
    }
}

/// The key is how far along a ray a box is entered.
#[derive(Clone, Copy)]
pub(super) struct Slabs {
    start: [f32; 3],
    inverse: [f32; 3],
    /// Whether the ray meets the upper plane first.
    descends: [bool; 3],
}

impl Slabs {
    /// The ray from `start` by `step`, unless a number is not finite.
    #[inline(always)]
    pub(super) fn new(start: [f32; 3], step: [f32; 3]) -> Option<Self> {
        let invert = |axis: usize| max(min(step[axis].recip(), 1e20), -1e20);
        let inverse = [invert(0), invert(1), invert(2)];
        let descends = [inverse[0] < 0.0, inverse[1] < 0.0, inverse[2] < 0.0];
        let sum = start[0] + start[1] + start[2] + step[0] + step[1] + step[2];
        sum.is_finite().then_some(Self { start, inverse, descends })
    }

    /// Where the ray enters and leaves the space between each box's two planes across `axis`.
    #[inline(always)]
    fn span<L: Lanes>(&self, l: L, planes: &Planes, axis: usize) -> (L::Vector, L::Vector) {
        let (start, inverse) = (l.splat(self.start[axis]), l.splat(self.inverse[axis]));
        let near = l.load(planes[usize::from(self.descends[axis])][axis]);
        let far = l.load(planes[usize::from(!self.descends[axis])][axis]);
        (l.mul(l.sub(near, start), inverse), l.mul(l.sub(far, start), inverse))
    }
}

impl Probe for Slabs {
    #[inline(always)]
    fn test<L: Lanes>(&self, l: L, planes: &Planes, bound: L::Vector) -> (L::Vector, u32) {
        let (x, y, z) = (self.span(l, planes, 0), self.span(l, planes, 1), self.span(l, planes, 2));
        let entry = l.max(l.max(x.0, y.0), l.max(z.0, l.splat(0.0)));
        let exit = l.min(l.min(x.1, y.1), l.min(z.1, bound));
        (entry, l.at_most(entry, exit))
    }
}
