//! The closed lines along which a cut meets the hull.

use std::collections::BTreeMap;

use viscera::biomechanics::Anchor;
use viscera::mesh::{Bounds, Plane};
use viscera::nalgebra::{Point2, Point3, Vector3};

use super::{Hull, polygon};
use crate::cells::Cells;
use crate::crack::Crack;

/// The points at the ends of an edge of the hull: the one below a cut, and the one above.
pub(super) type Edge = [usize; 2];

/// A corner of a new face.
#[derive(Debug, Clone, Copy)]
pub(super) struct Corner {
    pub(super) anchor: Anchor,
    pub(super) position: Point3<f64>,
    /// For one on the rim, the edge of the hull that it lies on, and how far along.
    pub(super) on_edge: Option<(Edge, f64)>,
    /// Whether the two sides part there.
    pub(super) is_open: bool,
}

/// Seen from above it runs anticlockwise around tissue, and clockwise around a cavity.
pub(super) struct Outline {
    pub(super) corners: Vec<Corner>,
}

/// The lines along which the `heights` of the hull's points pass through 0, which none is.
pub(super) fn trace(hull: &Hull, heights: &[f64], cells: &Cells) -> Vec<Outline> {
    // Where the lips of an incision meet, four triangles share an edge.
    let mut successors = BTreeMap::<Edge, Vec<Edge>>::new();
    for [a, b, c] in hull.triangles() {
        let rising = |edges: [Edge; 3]| {
            edges.into_iter().find(|&[from, to]| heights[from] < 0.0 && heights[to] > 0.0)
        };
        if let Some((to, from)) =
            rising([[a, b], [b, c], [c, a]]).zip(rising([[b, a], [c, b], [a, c]]))
        {
            successors.entry(from).or_default().push(to);
        }
    }
    let corner = |edge: Edge| {
        let share = heights[edge[0]] / (heights[edge[0]] - heights[edge[1]]);
        let [below, above] = edge.map(|point| hull.points[point]);
        let at_rest = cells.rest_position(below).lerp(&cells.rest_position(above), share);
        Corner {
            anchor: cells.locate(below.tet, &at_rest, &cells.rest),
            position: cells.position(below).lerp(&cells.position(above), share),
            on_edge: Some((edge, share)),
            is_open: true,
        }
    };
    let mut outlines = Vec::new();
    while let Some(&start) = successors.keys().next() {
        let (mut edges, mut edge) = (Vec::new(), start);
        while let Some(waiting) = successors.get_mut(&edge) {
            edges.push(edge);
            let next = waiting.swap_remove(0);
            if waiting.is_empty() {
                successors.remove(&edge);
            }
            edge = next;
            if edge == start {
                break;
            }
        }
        outlines.push(Outline { corners: edges.into_iter().map(corner).collect() });
    }
    outlines
}

/// Gathers `outlines` that lie in a plane with this `normal`: one around tissue, and then its holes.
pub(super) fn nest(
    outlines: Vec<Outline>,
    normal: Vector3<f64>,
    cells: &Cells,
) -> Vec<Vec<Outline>> {
    let area = |outline: &Outline| outline.area_vector().dot(&normal);
    let piece = |outline: &Outline| cells.piece_of(outline.corners[0].anchor.tet);
    let (mut borders, holes): (Vec<_>, Vec<_>) =
        outlines.into_iter().partition(|it| area(it) >= 0.0);
    borders.sort_by(|a, b| area(a).total_cmp(&area(b)));
    let mut groups: Vec<_> = borders.into_iter().map(|border| vec![border]).collect();
    for hole in holes {
        let within = flatten(&hole.corners[..1], normal)[0];
        let surrounds = |border: &Outline| {
            piece(border) == piece(&hole)
                && polygon::contains(&flatten(&border.corners, normal), within)
        };
        match groups.iter_mut().find(|group| surrounds(&group[0])) {
            Some(group) => group.push(hole),
            None => groups.push(vec![hole]),
        }
    }
    groups
}

/// The `corners` as they are seen from where `normal` points.
pub(super) fn flatten(corners: &[Corner], normal: Vector3<f64>) -> Vec<Point2<f64>> {
    let [u, v] = Plane { point: Point3::origin(), normal }.axes();
    corners
        .iter()
        .map(|it| Point2::new(it.position.coords.dot(&u), it.position.coords.dot(&v)))
        .collect()
}

impl Outline {
    pub(super) fn area_vector(&self) -> Vector3<f64> {
        let spoke = |corner: &Corner| corner.position - self.corners[0].position;
        self.corners.windows(2).map(|side| spoke(&side[0]).cross(&spoke(&side[1])) / 2.0).sum()
    }

    /// Whether the `crack` may reach what it encloses.
    pub(super) fn is_near(&self, crack: &Crack<'_>) -> bool {
        let own = Bounds::of(self.corners.iter().map(|corner| &corner.position));
        (0..3).all(|axis| {
            own.min[axis] <= crack.bounds.max[axis] && crack.bounds.min[axis] <= own.max[axis]
        })
    }
}
