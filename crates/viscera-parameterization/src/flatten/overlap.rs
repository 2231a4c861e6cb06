//! Where a flip-free chart lies on top of itself.
//!
//! A disc without flips overlaps exactly if its outline crosses itself (Lipman 2014), so the
//! search starts from the crossings.

use super::energy::Contact;
use crate::chart::{Chart, NONE};
use crate::shape::{Uv, bounds, closest_along};

/// An overlap up to this deep, in units of the root of the chart's area, may be pushed apart.
const SHALLOW: f64 = 0.03;

/// The gap that a contact aims for, as a share of its edge.
const CLEARANCE: f64 = 0.15;

/// Two parts of a chart that cover the same area.
pub(crate) struct Overlap {
    /// The places along the outline of two edges that cross, in rising order.
    pub(crate) crossing: [usize; 2],
    /// The triangles of each part, connected, starting with that of its crossing edge.
    pub(crate) layers: [Vec<usize>; 2],
    /// The springs that would part them; empty if the overlap is too deep for that.
    pub(super) contacts: Vec<Contact>,
}

impl Overlap {
    pub(crate) fn is_deep(&self) -> bool {
        self.contacts.is_empty()
    }
}

/// The overlaps of a flip-free disc, the largest first. An outline that touches itself counts.
pub(crate) fn find(chart: &Chart) -> Vec<Overlap> {
    let outline = chart.outline();
    let crossings =
        crossings(&outline.iter().map(|&edge| chart.uv[chart.tail(edge)]).collect::<Vec<_>>());
    if crossings.is_empty() {
        return Vec::new();
    }
    let shallow = SHALLOW * chart.area().sqrt();
    let mut partners = vec![Vec::new(); chart.triangles.len()];
    let mut owners = vec![NONE; chart.triangles.len()];
    let mut overlaps = Vec::new();
    for crossing in crossings {
        let seeds = crossing.map(|place| outline[place] / 3);
        if !partners[seeds[0]].contains(&seeds[1]) {
            let layers = flood(chart, seeds, &mut partners, &mut owners, 2 * overlaps.len());
            let contacts = contacts(chart, &layers, shallow).unwrap_or_default();
            overlaps.push(Overlap { crossing, layers, contacts });
        }
    }
    overlaps.sort_by_key(|overlap| {
        std::cmp::Reverse(overlap.layers[0].len() + overlap.layers[1].len())
    });
    overlaps
}

/// The pairs of sides of a closed polygon that meet without being neighbours.
fn crossings(polygon: &[Uv]) -> Vec<[usize; 2]> {
    let count = polygon.len();
    let (low, high) = bounds(polygon.iter().copied());
    let along = (high - low).imax();
    let side = |i: usize| [polygon[i], polygon[(i + 1) % count]];
    let mut boxes: Vec<_> = (0..count).map(|i| (bounds(side(i)), i)).collect();
    boxes.sort_by(|a, b| a.0.0[along].total_cmp(&b.0.0[along]));

    let mut crossings = Vec::new();
    for (rank, &((low, high), i)) in boxes.iter().enumerate() {
        let beside = boxes[rank + 1..].iter().take_while(|other| other.0.0[along] <= high[along]);
        for &((other_low, other_high), j) in beside {
            if other_low[1 - along] <= high[1 - along]
                && low[1 - along] <= other_high[1 - along]
                && ![1, count - 1].contains(&i.abs_diff(j))
                && straddles(side(i), side(j))
                && straddles(side(j), side(i))
            {
                crossings.push([i.min(j), i.max(j)]);
            }
        }
    }
    crossings
}

/// Whether the second segment reaches the line through the first, by exact arithmetic.
fn straddles([a, b]: [Uv; 2], ends: [Uv; 2]) -> bool {
    let exact = |point: Uv| robust::Coord { x: point.x, y: point.y };
    let [first, second] = ends.map(|end| robust::orient2d(exact(a), exact(b), exact(end)));
    first.min(second) <= 0.0 && first.max(second) >= 0.0
}

/// Follows two layers from a pair of triangles for as long as they overlap. The pairs met are
/// kept in `partners`, and the layers are marked `label` and `label + 1` in `owners`.
fn flood(
    chart: &Chart,
    seeds: [usize; 2],
    partners: &mut [Vec<usize>],
    owners: &mut [usize],
    label: usize,
) -> [Vec<usize>; 2] {
    let mut layers = seeds.map(|seed| vec![seed]);
    (owners[seeds[0]], owners[seeds[1]]) = (label, label + 1);
    let mut queue = std::collections::VecDeque::from([seeds]);
    while let Some(pair) = queue.pop_front() {
        for side in 0..2 {
            let other = pair[1 - side];
            for triangle in chart.neighbours(pair[side]) {
                if owners[triangle] == label + 1 - side
                    || partners[other].contains(&triangle)
                    || !share_ground(chart.image(triangle), chart.image(other))
                {
                    continue;
                }
                partners[other].push(triangle);
                partners[triangle].push(other);
                if std::mem::replace(&mut owners[triangle], label + side) != label + side {
                    layers[side].push(triangle);
                }
                queue.push_back(if side == 0 { [triangle, other] } else { [other, triangle] });
            }
        }
    }
    layers
}

/// Whether the interiors of two counter-clockwise triangles meet.
fn share_ground(first: [Uv; 3], second: [Uv; 3]) -> bool {
    let excludes = |own: [Uv; 3], other: [Uv; 3]| {
        (0..3).any(|k| {
            other.iter().all(|point| (own[(k + 1) % 3] - own[k]).perp(&(point - own[k])) <= 0.0)
        })
    };
    !excludes(first, second) && !excludes(second, first)
}

/// A contact from each outline vertex of either layer to the nearest outline edge of the other;
/// `None` if one of them would have to move by more than `shallow`.
fn contacts(chart: &Chart, layers: &[Vec<usize>; 2], shallow: f64) -> Option<Vec<Contact>> {
    let rims = layers.each_ref().map(|layer| {
        let edges = layer.iter().flat_map(|triangle| 3 * triangle..3 * triangle + 3);
        edges.filter(|&edge| chart.twins[edge] == NONE).collect::<Vec<_>>()
    });
    let mut contacts = Vec::new();
    for side in 0..2 {
        let mut vertices: Vec<_> =
            rims[side].iter().flat_map(|&e| [chart.tail(e), chart.head(e)]).collect();
        vertices.sort_unstable();
        vertices.dedup();
        for vertex in vertices {
            let point = chart.uv[vertex];
            let nearest = rims[1 - side].iter().map(|&edge| {
                let (a, b) = (chart.tail(edge), chart.head(edge));
                let along = closest_along(chart.uv[a], chart.uv[b], point);
                (point - chart.uv[a].lerp(&chart.uv[b], along), a, b, along)
            });
            let (offset, a, b, along) =
                nearest.min_by(|p, q| p.0.norm_squared().total_cmp(&q.0.norm_squared()))?;
            let edge = chart.uv[b] - chart.uv[a];
            let normal = Uv::new(edge.y, -edge.x).normalize();
            let (depth, clearance) =
                (-normal.dot(&offset), (CLEARANCE * edge.norm()).min(0.1 * shallow));
            if depth > 0.0 && offset.norm() > shallow {
                return None;
            }
            if vertex != a && vertex != b && depth > -clearance {
                contacts.push(Contact {
                    vertices: [vertex, a, b],
                    along,
                    normal,
                    clearance,
                    depth,
                });
            }
        }
    }
    Some(contacts)
}
