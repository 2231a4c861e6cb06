//! An eight-wide bounding volume hierarchy, which only ever rules items out.
//!
//! Boxes are single precision, so that the eight of a node are tested in one vector operation, and
//! each item has a box of its own. They live in a frame in which everything fits the cube from -1
//! to 1, and are padded by more than any rounding there, so a query never misses an item that the
//! caller's exact test would accept.

mod build;
mod lanes;
mod probe;
mod search;

use nalgebra::{Point3, Vector3};
use wide::f32x8;

use probe::{Distance, Slabs};
use search::search;

const WIDTH: usize = 8;
/// Some thirty times the rounding error of a coordinate in the unit frame.
const PADDING: f32 = 4e-6;
/// A ray may start this far out in the unit frame, and still round by less than the padding.
const NEAR_ENOUGH: f32 = 3.0;

/// The lower and the upper planes of eight boxes, by axis.
type Planes = [[f32x8; 3]; 2];

#[derive(Debug, Clone)]
struct Node {
    /// An unused lane is an empty box at infinity.
    planes: Planes,
    /// The slot of an item, or the index of a node.
    children: [u32; WIDTH],
    /// A bit for each lane that holds an item.
    item_lanes: u32,
}

#[derive(Debug, Clone)]
pub(crate) struct Bvh {
    /// The root comes last.
    nodes: Vec<Node>,
    items: Vec<u32>,
    /// The most nodes that can wait during a search.
    stack_size: usize,
    centre: Point3<f64>,
    /// The factor that takes lengths into the unit frame.
    scale: f64,
}

impl Bvh {
    /// The item in `slot`. Neighbouring slots hold items that are close in space.
    #[inline]
    pub(crate) fn item(&self, slot: usize) -> usize {
        self.items[slot] as usize
    }

    /// Visits the slots that may lie within `radius` of `point`, the nearer ones mostly first.
    /// `visit` may return a smaller radius.
    #[inline]
    pub(crate) fn near(
        &self,
        point: &Point3<f64>,
        radius: f64,
        mut visit: impl FnMut(usize) -> Option<f64>,
    ) {
        let bound = |radius: f64| (radius * self.scale * (1.0 + 1e-6)).powi(2) as f32;
        let probe = Distance::new(self.local(point), self.local(point));
        search::<true>(self, probe, bound(radius), |slot| visit(slot).map(bound));
    }

    /// Visits the slots that the ray may meet within `reach` lengths of `direction`: the nearer
    /// ones mostly first if `SORTS`. `visit` may return a shorter reach, or minus infinity to stop.
    #[inline]
    pub(crate) fn along<const SORTS: bool>(
        &self,
        origin: &Point3<f64>,
        direction: &Vector3<f64>,
        reach: f64,
        mut visit: impl FnMut(usize) -> Option<f64>,
    ) {
        let length = direction.x.abs().max(direction.y.abs()).max(direction.z.abs());
        let step = direction * length.recip();
        let (mut start, mut skipped) = (self.local(origin), 0.0);
        if start.iter().any(|x| x.abs() > NEAR_ENOUGH) {
            let closest = (self.centre - origin).dot(&step) / step.norm_squared();
            skipped = (closest - 2.0 / (self.scale * step.norm())).max(0.0);
            start = self.local(&(origin + step * skipped));
        }
        let Some(probe) = Slabs::new(start, [step.x as f32, step.y as f32, step.z as f32]) else {
            return;
        };
        let bound = |reach: f64| ((reach * length - skipped) * self.scale) as f32 + PADDING;
        search::<SORTS>(self, probe, bound(reach), |slot| visit(slot).map(bound));
    }

    /// Visits the slots whose boxes may touch the box from `low` to `high`.
    pub(crate) fn overlapping(
        &self,
        low: &Point3<f64>,
        high: &Point3<f64>,
        mut visit: impl FnMut(usize),
    ) {
        let probe = Distance::new(self.local(low), self.local(high));
        search::<false>(self, probe, 0.0, |slot| {
            visit(slot);
            None
        });
    }

    #[inline(always)]
    fn local(&self, point: &Point3<f64>) -> [f32; 3] {
        let along = |axis: usize| ((point[axis] - self.centre[axis]) * self.scale) as f32;
        [along(0), along(1), along(2)]
    }
}

// Unlike `f32::min` and `f32::max`, which mind NaN, these are one vector instruction each.
#[inline(always)]
fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
