//! Finished vessel trees.

use nalgebra::Point3;

use super::{ARTERIAL_PRESSURE, VENOUS_PRESSURE};

/// The pressure changes by no more than this many Pa along a tree of veins.
const VENOUS_FALL: f64 = 500.0;

/// A point on a vessel's centre line.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Where it is, in mm.
    pub position: Point3<f64>,
    /// The point of the organ's surface under which it lies.
    pub surface: Point3<f64>,
    /// How far below that point it lies, in mm.
    pub depth: f64,
}

/// A straight piece of a vessel.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Segment {
    /// The nodes that blood flows from and to.
    pub nodes: [usize; 2],
    /// The radius in mm.
    pub radius: f64,
    /// The flow in mm³/s.
    pub flow: f64,
    /// The pressure at its middle in Pa.
    pub pressure: f64,
    /// The vessel that it is a piece of.
    pub kind: VesselKind,
}

/// What a vessel is. Only the built-in uterus has named arteries and capillaries.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VesselKind {
    /// An artery without a name.
    #[default]
    Artery,
    /// A vein.
    Vein,
    /// The bed between the end of an artery and a vein, as one tube of the same resistance.
    Capillaries,
    /// A uterine artery, along a border of the uterus.
    Uterine,
    /// An arcuate artery, around its front or back.
    Arcuate,
    /// A radial artery, from there to the lining.
    Radial,
    /// A basal artery, along the base of the lining.
    Basal,
    /// A spiral artery, up through the lining.
    Spiral,
    /// An artery that feeds a lesion.
    Feeder,
    /// One of the arteries around a myoma.
    Plexus,
    /// One that shows on the serosa, the lining or a lesion.
    Superficial,
}

impl VesselKind {
    /// Every kind, in the order of the numbers that stand for them in `vessels.json`.
    pub const ALL: &[Self] = &[
        Self::Artery,
        Self::Vein,
        Self::Capillaries,
        Self::Uterine,
        Self::Arcuate,
        Self::Radial,
        Self::Basal,
        Self::Spiral,
        Self::Feeder,
        Self::Plexus,
        Self::Superficial,
    ];
}

/// Trees of vessels. A node at which no segment ends is a root. Only capillaries and veins run together again.
///
/// Values have single precision, so that the file is compact and still gives back exactly what was written.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Vessels {
    pub(super) nodes: Vec<Node>,
    pub(super) segments: Vec<Segment>,
}

impl Vessels {
    /// The points of the centre lines.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The pieces between the nodes. Each comes after the one that feeds it.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// Adds the trees of `other`, such as those of a volume to those of its surface.
    pub fn append(&mut self, other: &Self) {
        let shift = self.nodes.len();
        self.nodes.extend(&other.nodes);
        let shifted = |segment: &Segment| Segment {
            nodes: segment.nodes.map(|node| node + shift),
            ..*segment
        };
        self.segments.extend(other.segments.iter().map(shifted));
    }
}

/// The same `vessels`, with each node and the point of the surface over it where `place` puts them.
pub fn moved_vessels(
    vessels: &Vessels,
    place: impl Fn(usize, &Node) -> [Point3<f64>; 2],
) -> Vessels {
    let moved = |(number, node)| {
        let [position, surface]: [Point3<f64>; 2] = place(number, node);
        Node { position, surface, depth: (position - surface).norm() }
    };
    Vessels::new(vessels.nodes.iter().enumerate().map(moved).collect(), vessels.segments.clone())
}

/// The same arterial `trees`, of which those that start where one of the `veins` does are veins, with
/// a low pressure and a flow to match.
pub fn at_venous_pressure(trees: &Vessels, veins: &Vessels) -> Vessels {
    let mut is_root = vec![true; veins.nodes.len()];
    veins.segments.iter().for_each(|segment| is_root[segment.nodes[1]] = false);
    let roots: Vec<_> =
        veins.nodes.iter().zip(is_root).filter(|it| it.1).map(|it| it.0.position).collect();
    let mut is_venous: Vec<bool> =
        trees.nodes.iter().map(|it| roots.contains(&it.position)).collect();
    let mut greatest_fall = VENOUS_FALL;
    for &Segment { nodes: [start, end], pressure, .. } in &trees.segments {
        is_venous[end] = is_venous[start];
        if is_venous[end] {
            greatest_fall = greatest_fall.max(ARTERIAL_PRESSURE - pressure);
        }
    }
    let share = VENOUS_FALL / greatest_fall;
    let vein = |it: Segment| Segment {
        flow: share * it.flow,
        pressure: VENOUS_PRESSURE - share * (ARTERIAL_PRESSURE - it.pressure),
        kind: VesselKind::Vein,
        ..it
    };
    let segments =
        trees.segments.iter().map(|&it| if is_venous[it.nodes[1]] { vein(it) } else { it });
    Vessels::new(trees.nodes.clone(), segments.collect())
}
