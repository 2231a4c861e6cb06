//! Trees that are put together vessel by vessel, before they have radii.

use nalgebra::Point3;
use viscera_core::PointIndex;
use viscera_mesh::SurfaceIndex;

use crate::vessels::{Node, Segment, VesselKind, Vessels};

/// The numbers of nearest nodes among which one in sight is sought, in turn.
const CANDIDATES: [usize; 3] = [1, 16, 256];
/// The depths at which a vessel tries to pass under a crease, over its own.
const BEND_DEPTHS: [f64; 3] = [1.0, 2.0, 4.0];

/// Trees within an organ. Parents come before their children, and a kind belongs to the segment that ends in a node.
pub(crate) struct Tree<'a> {
    pub(super) organ: &'a SurfaceIndex,
    pub(super) nodes: Vec<Node>,
    pub(super) parents: Vec<Option<usize>>,
    pub(super) kinds: Vec<VesselKind>,
    /// The cube of the radius in which the vessel ends at each node. By Murray's law that is in
    /// proportion to the flow through the capillaries there.
    pub(super) endings: Vec<f64>,
}

/// Some nodes of a tree, from which other vessels may start.
pub(crate) struct Sources<'a> {
    organ: &'a SurfaceIndex,
    numbers: Vec<usize>,
    positions: Vec<Point3<f64>>,
    index: PointIndex,
}

impl<'a> Tree<'a> {
    pub(crate) fn new(organ: &'a SurfaceIndex) -> Self {
        Self {
            organ,
            nodes: Vec::new(),
            parents: Vec::new(),
            kinds: Vec::new(),
            endings: Vec::new(),
        }
    }

    /// The node at a `position` within an `organ`.
    pub(crate) fn node_at(organ: &SurfaceIndex, position: Point3<f64>) -> Node {
        let surface = organ.closest_point(&position).map_or(position, |foot| foot.position);
        Node { position, surface, depth: (position - surface).norm() }
    }

    pub(crate) fn position(&self, node: usize) -> Point3<f64> {
        self.nodes[node].position
    }

    /// Starts a tree, and returns its root.
    pub(crate) fn plant(&mut self, position: Point3<f64>, kind: VesselKind) -> usize {
        self.push(None, Self::node_at(self.organ, position), kind)
    }

    /// Lays a vessel from the node `start` along a `way`, and returns its last node.
    pub(crate) fn lay(&mut self, start: usize, way: &[Point3<f64>], kind: VesselKind) -> usize {
        way.iter().fold(start, |tip, &at| self.push(Some(tip), Self::node_at(self.organ, at), kind))
    }

    /// Lets a vessel of this `radius` end in capillaries at `node`.
    pub(crate) fn end_with(&mut self, node: usize, radius: f64) {
        self.endings[node] += radius.powi(3);
    }

    pub(super) fn push(&mut self, parent: Option<usize>, node: Node, kind: VesselKind) -> usize {
        self.nodes.push(node);
        self.parents.push(parent);
        self.kinds.push(kind);
        self.endings.push(0.0);
        self.nodes.len() - 1
    }

    /// The nodes of the kinds that are `wanted`.
    pub(crate) fn sources(&self, wanted: impl Fn(VesselKind) -> bool) -> Sources<'a> {
        let numbers: Vec<usize> =
            (0..self.nodes.len()).filter(|&it| wanted(self.kinds[it])).collect();
        let positions: Vec<_> = numbers.iter().map(|&node| self.position(node)).collect();
        Sources { organ: self.organ, index: PointIndex::new(&positions), numbers, positions }
    }

    /// The centre lines as [`VesselOptions::trunks`](crate::vessels::VesselOptions::trunks), all 1 mm in radius.
    pub(crate) fn to_trunks(&self) -> Vessels {
        let segment = |nodes| Segment {
            nodes,
            radius: 1.0,
            flow: 0.0,
            pressure: 0.0,
            kind: VesselKind::Artery,
        };
        Vessels::new(self.nodes.clone(), self.ends().map(segment).collect())
    }

    /// The two nodes of each segment.
    fn ends(&self) -> impl Iterator<Item = [usize; 2]> {
        self.parents.iter().enumerate().filter_map(|(end, parent)| Some([(*parent)?, end]))
    }

    /// Adds what has `grown` on from [`Self::to_trunks`], as far as its nodes are `wanted`. Each
    /// vessel ends in this `radius`.
    pub(crate) fn take_on(&mut self, grown: &Vessels, radius: f64, wanted: impl Fn(&Node) -> bool) {
        let (mut numbers, first) = (vec![None; grown.nodes().len()], self.nodes.len());
        let (trunks, fine) = grown.segments().split_at(self.ends().count());
        for (trunk, own) in trunks.iter().zip(self.ends()) {
            trunk.nodes.into_iter().zip(own).for_each(|(node, own)| numbers[node] = Some(own));
        }
        let place = |node: &Node| wanted(node).then_some(*node);
        self.copy(grown, fine, &mut numbers, [VesselKind::Artery; 2], place);
        let mut is_tip = vec![true; self.nodes.len()];
        self.ends().for_each(|[start, _]| is_tip[start] = false);
        (first..is_tip.len())
            .filter(|&node| is_tip[node])
            .for_each(|tip| self.end_with(tip, radius));
    }

    /// Joins each of some `trees` to the nearest node in sight of its root. The `kinds` are that of
    /// the link and that of the tree. A node that gets no `place` is cut off with all beyond it.
    pub(crate) fn graft(
        &mut self,
        trees: &Vessels,
        kinds: [VesselKind; 2],
        place: impl Fn(&Node) -> Option<Node>,
    ) {
        let mut numbers = vec![None; trees.nodes().len()];
        self.copy(trees, trees.segments(), &mut numbers, kinds, place);
        let mut is_tip = vec![true; trees.nodes().len()];
        trees.segments().iter().for_each(|segment| is_tip[segment.nodes[0]] = false);
        for segment in trees.segments().iter().filter(|segment| is_tip[segment.nodes[1]]) {
            numbers[segment.nodes[1]]
                .into_iter()
                .for_each(|tip| self.end_with(tip, segment.radius));
        }
    }

    /// Adds these `segments` of `trees`, and notes the `numbers` that their nodes get here.
    fn copy(
        &mut self,
        trees: &Vessels,
        segments: &[Segment],
        numbers: &mut [Option<usize>],
        [link, kind]: [VesselKind; 2],
        place: impl Fn(&Node) -> Option<Node>,
    ) {
        let sources = self.sources(|_| true);
        let mut is_known: Vec<bool> = numbers.iter().map(Option::is_some).collect();
        for &Segment { nodes: [start, end], .. } in segments {
            if !is_known[start]
                && let Some(root) = place(&trees.nodes()[start])
                && let Some(source) = sources.in_sight_of(&root.position)
            {
                numbers[start] = Some(self.push(Some(source), root, link));
            }
            (is_known[start], is_known[end]) = (true, true);
            if let Some(parent) = numbers[start]
                && let Some(node) = place(&trees.nodes()[end])
            {
                numbers[end] = self.reach(parent, node, kind);
            }
        }
    }

    /// Adds a segment from `parent` to `node`. Where that would leave the organ, a superficial vessel
    /// bends under the crease that is in its way if it can, and any other ends.
    fn reach(&mut self, mut parent: usize, node: Node, kind: VesselKind) -> Option<usize> {
        let (organ, start) = (self.organ, self.nodes[parent]);
        let is_clear =
            |from: &Point3<f64>, to: &Point3<f64>| !organ.is_occluded(from, &(to - from), 1.0);
        if !is_clear(&start.position, &node.position) {
            let middle = start.position.lerp(&node.position, 0.5);
            let foot = organ.closest_point(&middle).filter(|_| kind == VesselKind::Superficial)?;
            let inward = -organ.mesh().triangle_normal(foot.triangle);
            let depths = BEND_DEPTHS.map(|factor| factor * start.depth.midpoint(node.depth));
            let mut bends = depths.into_iter().map(|depth| (foot.position + inward * depth, depth));
            let (position, depth) = bends.find(|(bend, _)| {
                is_clear(&start.position, bend) && is_clear(bend, &node.position)
            })?;
            parent =
                self.push(Some(parent), Node { position, surface: foot.position, depth }, kind);
        }
        Some(self.push(Some(parent), node, kind))
    }

    /// For each node, the sum of the endings at it and beyond it.
    pub(super) fn shares(&self) -> Vec<f64> {
        let mut shares = self.endings.clone();
        for (node, parent) in self.parents.iter().enumerate().rev() {
            if let Some(parent) = *parent {
                shares[parent] += shares[node];
            }
        }
        shares
    }
}

impl Sources<'_> {
    pub(crate) fn nearest(&self, point: &Point3<f64>) -> Option<usize> {
        Some(self.numbers[self.index.nearest(point)?.index])
    }

    /// The nearest from which a straight vessel reaches `point` without leaving the organ.
    pub(crate) fn in_sight_of(&self, point: &Point3<f64>) -> Option<usize> {
        let is_clear =
            |&i: &usize| !self.organ.is_occluded(point, &(self.positions[i] - point), 1.0);
        let candidates =
            CANDIDATES.into_iter().flat_map(|count| self.index.nearest_n(point, count));
        Some(self.numbers[candidates.map(|it| it.index).find(is_clear)?])
    }
}
