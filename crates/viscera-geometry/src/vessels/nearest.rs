//! Which vessel is nearest to a point.

use nalgebra::Point3;
use viscera_core::PointIndex;

use super::network::{Segment, Vessels};
use crate::curve::along_segment;

/// Finds the vessel nearest to a point, such as the tip of a cutting loop.
#[derive(Debug)]
pub struct VesselIndex {
    /// The ends and the radius of each segment.
    tubes: Vec<([Point3<f64>; 2], f64)>,
    middles: PointIndex,
    /// No part of a segment's wall is farther than this from its middle.
    reach: f64,
}

/// The answer of [`VesselIndex::nearest`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct NearestVessel {
    /// Its index in [`Vessels::segments`].
    pub segment: usize,
    /// The nearest point of its centre line.
    pub position: Point3<f64>,
    /// The distance to its wall in mm; negative inside it.
    pub distance: f64,
}

impl VesselIndex {
    /// Indexes `vessels`.
    pub fn new(vessels: &Vessels) -> Self {
        let tube = |segment: &Segment| {
            (segment.nodes.map(|node| vessels.nodes()[node].position), segment.radius)
        };
        let tubes: Vec<_> = vessels.segments().iter().map(tube).collect();
        let middles: Vec<_> = tubes.iter().map(|([a, b], _)| nalgebra::center(a, b)).collect();
        let reaches = tubes.iter().map(|([a, b], radius)| 0.5 * (b - a).norm() + radius);
        Self { middles: PointIndex::new(&middles), reach: reaches.fold(0.0, f64::max), tubes }
    }

    /// The vessel whose wall is nearest to `point`, or `None` if there are no vessels.
    pub fn nearest(&self, point: &Point3<f64>) -> Option<NearestVessel> {
        let guess = self.measure(self.middles.nearest(point)?.index, point);
        self.within(point, guess.distance).first().copied().or(Some(guess))
    }

    /// Every segment whose wall comes within `distance` of `point`, nearest first: what a cut there would open.
    pub fn within(&self, point: &Point3<f64>, distance: f64) -> Vec<NearestVessel> {
        let candidates = self.middles.within(point, distance + self.reach);
        let mut found: Vec<_> =
            candidates.into_iter().map(|middle| self.measure(middle.index, point)).collect();
        found.retain(|vessel| vessel.distance <= distance);
        found.sort_by(|a, b| a.distance.total_cmp(&b.distance).then(a.segment.cmp(&b.segment)));
        found
    }

    fn measure(&self, segment: usize, point: &Point3<f64>) -> NearestVessel {
        let ([start, end], radius) = self.tubes[segment];
        let position = start.lerp(&end, along_segment(&start, &end, point));
        NearestVessel { segment, position, distance: (point - position).norm() - radius }
    }
}
