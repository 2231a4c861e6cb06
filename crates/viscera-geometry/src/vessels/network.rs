//! Finished vessel trees.

use nalgebra::Point3;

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
}

/// Trees of vessels. A node at which no segment ends is a root.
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
