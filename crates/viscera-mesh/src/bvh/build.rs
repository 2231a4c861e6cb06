//! Building the hierarchy.
//!
//! Items are split in two again and again, large sets by the binned surface area heuristic (Wald
//! 2007) and small ones in the middle. On the way back up, boxes gather until they fill a node.

use nalgebra::Point3;
use wide::f32x8;

use super::{Bvh, Node, PADDING, WIDTH, max, min};

const BINS: usize = 16;
/// The heuristic looks at this many items at most, and is not worth its time for fewer.
const SAMPLE: usize = 128;
/// Below this depth items are split at their median, which bounds the recursion.
const MAX_UNEVEN_DEPTH: usize = 48;

impl Bvh {
    /// Builds the tree over simplices.
    pub(crate) fn new<const N: usize>(points: &[Point3<f64>], simplices: &[[usize; N]]) -> Self {
        let (centre, scale) = unit_frame(points, simplices);
        let nodes = Vec::with_capacity(simplices.len() / 4);
        let mut bvh = Self { nodes, items: Vec::new(), stack_size: 0, centre, scale };
        let boxes = Vec::from_iter(simplices.iter().map(|simplex| bvh.around(points, simplex)));
        let entry = |(aabb, item): (&Aabb, u32)| Entry { centre: aabb.centre(), item };
        let mut entries = Vec::from_iter(boxes.iter().zip(0..).map(entry));

        let mut builder = Builder { boxes: &boxes, nodes: &mut bvh.nodes, open: Vec::new() };
        builder.gather(&mut entries, 0, 0);
        builder.close(0..builder.open.len());
        bvh.stack_size = builder.open[0].waiting;
        bvh.items = entries.iter().map(|entry| entry.item).collect();
        bvh
    }

    /// Fits the boxes to the same `simplices`, whose `points` have moved. It allocates nothing.
    pub(crate) fn refit<const N: usize>(
        &mut self,
        points: &[Point3<f64>],
        simplices: &[[usize; N]],
    ) {
        (self.centre, self.scale) = unit_frame(points, simplices);
        // A node comes after its children.
        for index in 0..self.nodes.len() {
            let Node { planes, children, item_lanes } = self.nodes[index];
            for lane in (0..WIDTH).filter(|&lane| planes[0][0].as_array()[lane] < f32::INFINITY) {
                let child = children[lane] as usize;
                let aabb = match item_lanes >> lane & 1 {
                    1 => self.around(points, &simplices[self.item(child)]),
                    _ => self.nodes[child].aabb(),
                };
                self.nodes[index].set(lane, aabb);
            }
        }
    }

    #[inline(always)]
    fn around(&self, points: &[Point3<f64>], simplex: &[usize]) -> Aabb {
        let corners = simplex.iter().map(|&corner| Aabb::at(self.local(&points[corner])));
        corners.fold(Aabb::EMPTY, Aabb::union)
    }
}

/// The centre and the factor that take the `simplices` into the cube from -1 to 1.
fn unit_frame<const N: usize>(
    points: &[Point3<f64>],
    simplices: &[[usize; N]],
) -> (Point3<f64>, f64) {
    let first = simplices.first().map_or_else(Point3::origin, |simplex| points[simplex[0]]);
    let (mut low, mut high) = (first, first);
    for &corner in simplices.as_flattened() {
        for axis in 0..3 {
            let x = points[corner][axis];
            low[axis] = if x < low[axis] { x } else { low[axis] };
            high[axis] = if x > high[axis] { x } else { high[axis] };
        }
    }
    let scale = 2.0 / (high - low).max();
    (nalgebra::center(&low, &high), if scale.is_normal() { scale } else { 1.0 })
}

impl Node {
    #[inline(always)]
    fn set(&mut self, lane: usize, aabb: Aabb) {
        for axis in 0..3 {
            self.planes[0][axis].as_mut_array()[lane] = aabb.low[axis] - PADDING;
            self.planes[1][axis].as_mut_array()[lane] = aabb.high[axis] + PADDING;
        }
    }

    /// The box around all of its lanes.
    fn aabb(&self) -> Aabb {
        let [x, y, z] = self.planes[0].map(|low| low.to_array().into_iter().fold(f32::MAX, min));
        let [u, v, w] = self.planes[1].map(|high| high.to_array().into_iter().fold(f32::MIN, max));
        Aabb { low: [x, y, z, z], high: [u, v, w, w] }
    }
}

#[derive(Clone, Copy)]
struct Entry {
    centre: [f32; 3],
    item: u32,
}

/// An item or a node that is in no node yet.
#[derive(Clone, Copy)]
struct Child {
    aabb: Aabb,
    index: u32,
    is_item: bool,
    /// The most nodes that can wait during a search of it.
    waiting: usize,
}

struct Builder<'a> {
    boxes: &'a [Aabb],
    nodes: &'a mut Vec<Node>,
    open: Vec<Child>,
}

impl Builder<'_> {
    /// Adds a node's worth of open children at most, which hold the `entries` from slot `first` on.
    fn gather(&mut self, entries: &mut [Entry], first: usize, depth: usize) {
        if entries.len() <= WIDTH {
            self.open.extend(entries.iter().zip(first as u32..).map(|(entry, index)| Child {
                aabb: self.boxes[entry.item as usize],
                index,
                is_item: true,
                waiting: 0,
            }));
            return;
        }
        let count = self.split(entries, depth);
        let start = self.open.len();
        self.gather(&mut entries[..count], first, depth + 1);
        let middle = self.open.len();
        self.gather(&mut entries[count..], first + count, depth + 1);
        if self.open.len() - start > WIDTH {
            // A node of one or two would cost a step and rule out little.
            for side in [middle..self.open.len(), start..middle] {
                if side.len() > 2 {
                    self.close(side);
                }
            }
        }
    }

    /// Replaces some open children by a node of them.
    fn close(&mut self, children: std::ops::Range<usize>) {
        let mut node = Node {
            planes: [[f32x8::splat(f32::INFINITY); 3], [f32x8::splat(f32::NEG_INFINITY); 3]],
            children: [0; WIDTH],
            item_lanes: 0,
        };
        let (mut aabb, mut deepest, mut inner) = (Aabb::EMPTY, 0, 0);
        for (lane, child) in self.open[children.clone()].iter().enumerate() {
            node.set(lane, child.aabb);
            node.children[lane] = child.index;
            node.item_lanes |= u32::from(child.is_item) << lane;
            aabb = aabb.union(child.aabb);
            deepest = child.waiting.max(deepest);
            inner += usize::from(!child.is_item);
        }
        let waiting = deepest + inner.saturating_sub(1);
        let parent = Child { aabb, index: self.nodes.len() as u32, is_item: false, waiting };
        self.nodes.push(node);
        self.open.splice(children, [parent]);
    }

    /// Partitions `entries`, and returns the length of the first part. Neither part is empty.
    fn split(&self, entries: &mut [Entry], depth: usize) -> usize {
        let sample = entries.iter().step_by((entries.len() / SAMPLE) | 1);
        let centres = sample.clone().fold(Aabb::EMPTY, |all, e| all.union(Aabb::at(e.centre)));
        let [x, y, z] = centres.extent();
        let axis = if x >= y && x >= z { 0 } else { 1 + usize::from(z > y) };
        let (low, high) = (centres.low[axis], centres.high[axis]);
        let plane = match entries.len() >= SAMPLE && high - low > PADDING {
            true => self.cheapest_plane(sample, axis, low, high),
            false => 0.5 * (low + high),
        };
        let mut count = 0;
        for next in 0..entries.len() {
            let goes_first = entries[next].centre[axis] < plane;
            entries.swap(count, next);
            count += usize::from(goes_first);
        }
        if depth >= MAX_UNEVEN_DEPTH || count == 0 || count == entries.len() {
            count = entries.len() / 2;
            entries.select_nth_unstable_by(count, |a, b| a.centre[axis].total_cmp(&b.centre[axis]));
        }
        count
    }

    /// The plane between `low` and `high` with the least sum of area times count on its two sides.
    fn cheapest_plane<'a>(
        &self,
        sample: impl Iterator<Item = &'a Entry>,
        axis: usize,
        low: f32,
        high: f32,
    ) -> f32 {
        let density = BINS as f32 / (high - low);
        let mut bins = [(Aabb::EMPTY, 0.0); BINS];
        for entry in sample {
            let bin = usize::from(((entry.centre[axis] - low) * density) as u8).min(BINS - 1);
            bins[bin] = (bins[bin].0.union(self.boxes[entry.item as usize]), bins[bin].1 + 1.0);
        }
        let (mut costs, mut sides) = ([0.0; BINS], [(Aabb::EMPTY, 0.0); 2]);
        for step in 1..BINS {
            for (side, (bin, plane)) in
                sides.iter_mut().zip([(step - 1, step), (BINS - step, BINS - step)])
            {
                *side = (side.0.union(bins[bin].0), side.1 + bins[bin].1);
                costs[plane] += side.0.half_area() * side.1;
            }
        }
        let cheapest = (1..BINS).min_by(|&a, &b| f32::total_cmp(&costs[a], &costs[b]));
        low + cheapest.unwrap_or(1) as f32 / density
    }
}

/// A box. Its fourth coordinates only fill a vector register.
#[derive(Clone, Copy)]
struct Aabb {
    low: [f32; 4],
    high: [f32; 4],
}

impl Aabb {
    const EMPTY: Self = Self { low: [f32::INFINITY; 4], high: [f32::NEG_INFINITY; 4] };

    #[inline(always)]
    fn at([x, y, z]: [f32; 3]) -> Self {
        Self { low: [x, y, z, z], high: [x, y, z, z] }
    }

    #[inline(always)]
    fn union(mut self, other: Self) -> Self {
        for axis in 0..4 {
            self.low[axis] = min(self.low[axis], other.low[axis]);
            self.high[axis] = max(self.high[axis], other.high[axis]);
        }
        self
    }

    #[inline(always)]
    fn centre(&self) -> [f32; 3] {
        let middle = |axis: usize| 0.5 * (self.low[axis] + self.high[axis]);
        [middle(0), middle(1), middle(2)]
    }

    #[inline(always)]
    fn extent(&self) -> [f32; 3] {
        let side = |axis: usize| self.high[axis] - self.low[axis];
        [side(0), side(1), side(2)]
    }

    fn half_area(&self) -> f32 {
        let [x, y, z] = self.extent();
        x * y + y * z + z * x
    }
}
