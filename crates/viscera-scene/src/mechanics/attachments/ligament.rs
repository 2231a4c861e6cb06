//! An attachment along a line: a row of strands, which go slack when they are shortened.

use nalgebra::Point3;

use super::Strand;
use super::side::{Side, on_wall};
use crate::case::{AttachmentCase, Waypoint};

/// In millimetres, of a double fold of peritoneum.
const THICKNESS: f64 = 1.0;
/// In millimetres. A ligament counts as at least this wide and this long.
const LEAST_SIDE: f64 = 10.0;
const MOST_STRANDS: f64 = 1000.0;

/// The strands from the `first` organ to the `other`, or else to a body wall that the scene lacks.
pub(super) fn strands(
    asked: &AttachmentCase,
    first: &Side,
    other: Option<&Side>,
) -> Result<Vec<Strand>, String> {
    let own = first.outside().ok_or("its first organ has no body")?;
    let (near, far) = (Edge::new(&asked.along, Some(first))?, Edge::new(&asked.to, other)?);
    if far.points.is_empty() && other.is_none() {
        return Err("the scene has no body wall; say where the ligament leads `to`".into());
    }
    let spacing = own.boundary.mesh().mean_edge_length();
    let count = (near.length() / spacing).ceil().clamp(1.0, MOST_STRANDS);
    let area = THICKNESS * near.length().max(LEAST_SIDE) / count;
    let strand = |place: usize| {
        let share = (place as f64 + 0.5) / count;
        let (a, start) = own.nearest(&near.at(share)?)?;
        let (b, end) = match (far.at(share), other) {
            (Some(point), other) if !other.is_some_and(Side::has_body) => (on_wall(point), point),
            (point, other) => other?.nearest_end(&point.unwrap_or(start))?,
        };
        let rest_length = (end - start).norm();
        Some(Strand { a, b, rest_length, area, length: rest_length.max(LEAST_SIDE) })
    };
    Ok((0..count as usize).filter_map(strand).collect())
}

/// The line through some places.
struct Edge {
    points: Vec<Point3<f64>>,
}

impl Edge {
    /// Landmarks are those of `organ`.
    fn new(places: &[Waypoint], organ: Option<&Side>) -> Result<Self, String> {
        let point = |place: &Waypoint| match (place, organ) {
            (Waypoint::Point(point), _) => Ok(Point3::from(*point)),
            (Waypoint::Landmark(name), None) => {
                Err(format!("the scene has no body wall with a landmark {name:?}; give a point"))
            }
            (Waypoint::Landmark(name), Some(Side { name: organ, shape, .. })) => {
                shape.landmarks.get(name).copied().ok_or_else(|| {
                    let known = Vec::from_iter(shape.landmarks.keys().cloned()).join(", ");
                    let advice = if known.is_empty() {
                        "give a point".into()
                    } else {
                        format!("it has {known}")
                    };
                    format!("{organ:?} has no landmark {name:?}; {advice}")
                })
            }
        };
        Ok(Self { points: places.iter().map(point).collect::<Result<_, _>>()? })
    }

    fn length(&self) -> f64 {
        self.points.windows(2).map(|ends| (ends[1] - ends[0]).norm()).sum()
    }

    /// The point at this `share` of its length, if it has any point.
    fn at(&self, share: f64) -> Option<Point3<f64>> {
        let mut left = share * self.length();
        for ends in self.points.windows(2) {
            let length = (ends[1] - ends[0]).norm();
            if left < length {
                return Some(ends[0].lerp(&ends[1], left / length));
            }
            left -= length;
        }
        self.points.last().copied()
    }
}
