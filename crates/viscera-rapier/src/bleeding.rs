//! The vessels that cuts have opened, and the blood that still reaches them.

use viscera::biomechanics::Anchor;
use viscera::geometry::vessels::{Segment, VesselKind};
use viscera::nalgebra::Point3;
use viscera::scene::Organ;

use crate::cells::Cells;
use crate::crack::Crack;

/// A vessel that a blade has gone through.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct OpenedVessel {
    /// Its organ's place among [`Simulator::organs`](crate::Simulator::organs).
    pub organ: usize,
    /// Its place among the segments of that organ's [vessels](Organ::vessels).
    pub segment: usize,
    /// What it is.
    pub kind: VesselKind,
    /// In mm.
    pub radius: f64,
    /// Where the end that blood comes from is now.
    pub position: Point3<f64>,
    /// In mm³/s: what it carried before any cut, less what is now lost upstream of it.
    pub flow: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Circulation {
    segments: Vec<Segment>,
    nodes: Vec<Anchor>,
    pub(crate) opened: Vec<OpenedVessel>,
    /// The end of each of those.
    ends: Vec<Anchor>,
}

impl Circulation {
    pub(crate) fn new(organ: &Organ) -> Self {
        let (segments, nodes) =
            (organ.vessels().segments().to_vec(), organ.vessel_anchors().to_vec());
        Self { segments, nodes, opened: Vec::new(), ends: Vec::new() }
    }

    /// Opens the vessels that `crack` parts in this `organ`, at a point at rest that `is_on_face`. Their
    /// flows wait for [`Self::supply`].
    pub(crate) fn cut(
        &mut self,
        crack: &Crack<'_>,
        organ: usize,
        is_on_face: impl Fn(&Point3<f64>) -> bool,
    ) {
        let is_open = self.is_open();
        let heights: Vec<_> = self.nodes.iter().map(|&node| crack.height_of(node)).collect();
        let nodes: Vec<_> = self.nodes.iter().map(|&node| crack.on_own_side(node)).collect();
        self.ends.iter_mut().for_each(|end| *end = crack.on_own_side(*end));
        for (segment, &Segment { nodes: [from, to], radius, kind, .. }) in
            self.segments.iter().enumerate()
        {
            if is_open[segment] || (heights[from] > 0.0) == (heights[to] > 0.0) {
                continue;
            }
            let (cells, share) = (crack.before, heights[from] / (heights[from] - heights[to]));
            let [start, end] = [from, to].map(|node| cells.rest_position(self.nodes[node]));
            let crossing =
                cells.locate(self.nodes[from].tet, &start.lerp(&end, share), &cells.rest);
            if crack.reaches(crossing) && is_on_face(&start.lerp(&end, share)) {
                let end = crack.on_side(crossing, heights[from] > 0.0);
                let position = cells.position(end);
                self.opened.push(OpenedVessel {
                    organ,
                    segment,
                    kind,
                    radius,
                    position,
                    flow: 0.0,
                });
                self.ends.push(end);
            }
        }
        self.nodes = nodes;
    }

    /// Works out what flows from each opened vessel. A node passes on the share of its blood that still
    /// arrives, and none enters a loose piece.
    pub(crate) fn supply(&mut self, cells: &Cells) {
        if self.opened.is_empty() {
            return;
        }
        let is_open = self.is_open();
        let (mut due, mut arrived) = (vec![0.0; self.nodes.len()], vec![0.0; self.nodes.len()]);
        let mut flows = Vec::with_capacity(self.segments.len());
        for (&Segment { nodes: [from, to], flow, .. }, is_open) in self.segments.iter().zip(is_open)
        {
            let share = match due[from] > 0.0 {
                true => arrived[from] / due[from],
                false if cells.pieces[cells.piece_of(self.nodes[from].tet)].is_loose => 0.0,
                false => 1.0,
            };
            due[to] += flow;
            arrived[to] += if is_open { 0.0 } else { share * flow };
            flows.push(share * flow);
        }
        self.opened.iter_mut().for_each(|vessel| vessel.flow = flows[vessel.segment]);
    }

    pub(crate) fn follow(&mut self, cells: &Cells) {
        for (vessel, &end) in self.opened.iter_mut().zip(&self.ends) {
            vessel.position = cells.position(end);
        }
    }

    fn is_open(&self) -> Vec<bool> {
        let mut is_open = vec![false; self.segments.len()];
        self.opened.iter().for_each(|vessel| is_open[vessel.segment] = true);
        is_open
    }
}
