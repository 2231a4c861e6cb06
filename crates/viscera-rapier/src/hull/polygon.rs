//! Triangles for a polygon with holes.
//!
//! The lips of an earlier incision coincide, or have even passed through each other, so a constrained
//! Delaunay triangulation would join or refuse them. Clipping ears never merges corners, and gives a
//! closed sheet for any outline.

use std::collections::BTreeMap;
use std::ops::Range;

use viscera::nalgebra::Point2;

/// Lengths below this share of a triangle's size are rounding errors.
const TOLERANCE: f64 = 1e-4;
/// Flipping ends by itself unless triangles overlap.
const MOST_PASSES: usize = 100;

type Point = Point2<f64>;

/// Twice the area of a triangle, which is positive if it runs anticlockwise.
pub(super) fn double_area([a, b, c]: [Point; 3]) -> f64 {
    (b - a).perp(&(c - a))
}

pub(super) fn contains(polygon: &[Point], point: Point) -> bool {
    let is_to_the_right = |&(&a, &b): &(&Point, &Point)| {
        (a.y > point.y) != (b.y > point.y) && (double_area([a, b, point]) > 0.0) == (b.y > a.y)
    };
    polygon.iter().zip(polygon.iter().cycle().skip(1)).filter(is_to_the_right).count() % 2 == 1
}

/// Fills the first of the `rings` of `points`, and leaves out the others.
pub(super) fn triangulate(points: &[Point], rings: &[Range<usize>]) -> Vec<[usize; 3]> {
    let mut rings: Vec<Vec<usize>> = rings.iter().map(|ring| ring.clone().collect()).collect();
    for hole in &mut rings[1..] {
        let rightmost =
            (0..hole.len()).max_by(|&a, &b| points[hole[a]].x.total_cmp(&points[hole[b]].x));
        hole.rotate_left(rightmost.unwrap_or_default());
    }
    // From right to left, no hole that is still waiting hides all of the outline from the next one.
    rings[1..].sort_by(|a, b| points[a[0]].x.total_cmp(&points[b[0]].x));
    while let [_, .., hole] = &rings[..] {
        let at = bridgehead(points, &rings, points[hole[0]]);
        let detour = [&hole[..], &[hole[0], rings[0][at]]].concat();
        rings.pop();
        rings[0].splice(at + 1..at + 1, detour);
    }
    let mut triangles = clip_ears(points, rings.swap_remove(0));
    make_delaunay(points, &mut triangles);
    triangles
}

/// The place in the first of the `rings` of the nearest corner that can be seen from `eye`.
fn bridgehead(points: &[Point], rings: &[Vec<usize>], eye: Point) -> usize {
    let outline = &rings[0];
    let is_seen = |&at: &usize| {
        let [before, corner, after] = about(outline, at).map(|it| points[it]);
        let sides = [[before, corner, eye], [corner, after, eye]].map(|it| double_area(it) > 0.0);
        let is_convex = double_area([before, corner, after]) > 0.0;
        let hides = |ring: &Vec<usize>| {
            (0..ring.len()).any(|at| {
                let [_, a, b] = about(ring, at).map(|it| points[it]);
                double_area([a, b, eye]) * double_area([a, b, corner]) < 0.0
                    && double_area([eye, corner, a]) * double_area([eye, corner, b]) < 0.0
            })
        };
        (if is_convex { sides == [true; 2] } else { sides != [false; 2] })
            && !rings.iter().any(hides)
    };
    let distance = |at: usize| (points[outline[at]] - eye).norm_squared();
    let mut places: Vec<_> = (0..outline.len()).collect();
    places.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
    places.iter().copied().find(is_seen).unwrap_or(places[0])
}

/// The corner `at` a place of `ring`, between its neighbours.
fn about(ring: &[usize], at: usize) -> [usize; 3] {
    [ring.len() - 1, 0, 1].map(|step| ring[(at + step) % ring.len()])
}

/// How fit a corner is to be clipped. The best come first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Ear {
    Free,
    Occupied,
    Reflex,
}

fn clip_ears(points: &[Point], mut ring: Vec<usize>) -> Vec<[usize; 3]> {
    let judge = |ring: &[usize], at: usize| {
        let [a, b, c] = about(ring, at).map(|corner| points[corner]);
        let margin = TOLERANCE * (c - a).norm();
        let depth =
            |from: Point, to: Point, point| double_area([from, to, point]) / (to - from).norm();
        let is_within = |&corner: &usize| {
            let point = points[corner];
            depth(c, a, point) > -margin
                && depth(a, b, point) > margin
                && depth(b, c, point) > margin
        };
        let ear = match depth(c, a, b) > margin {
            true if ring.iter().any(is_within) => Ear::Occupied,
            true => Ear::Free,
            false => Ear::Reflex,
        };
        (ear, margin)
    };
    let mut ears: Vec<_> = (0..ring.len()).map(|at| judge(&ring, at)).collect();
    let mut triangles = Vec::new();
    while ring.len() >= 3 {
        let best =
            (1..ring.len()).fold(0, |best, at| if ears[at] < ears[best] { at } else { best });
        triangles.push(about(&ring, best));
        ring.remove(best);
        ears.remove(best);
        for at in [best + ring.len() - 1, best].map(|at| at % ring.len()) {
            ears[at] = judge(&ring, at);
        }
    }
    triangles.retain(|&[a, b, c]| a != b && b != c && c != a);
    triangles
}

/// Flips inner edges until no triangle has a neighbour's corner within its circumcircle.
pub(super) fn make_delaunay(points: &[Point], triangles: &mut [[usize; 3]]) {
    let edges = |[a, b, c]: [usize; 3]| [([a, b], c), ([b, c], a), ([c, a], b)];
    // For each directed edge, its triangle and the corner that faces it.
    let mut owners = BTreeMap::new();
    for (number, &triangle) in triangles.iter().enumerate() {
        owners.extend(edges(triangle).map(|(edge, apex)| (edge, (number, apex))));
    }
    let mut waiting: Vec<_> = owners.keys().copied().filter(|[a, b]| a < b).collect();
    for _ in 0..MOST_PASSES * triangles.len() {
        let Some([a, b]) = waiting.pop() else { break };
        let (Some(&(left, c)), Some(&(right, d))) = (owners.get(&[a, b]), owners.get(&[b, a]))
        else {
            continue;
        };
        let is_taken = c == d || owners.contains_key(&[c, d]) || owners.contains_key(&[d, c]);
        if is_taken || !is_better_flipped([a, b, c, d].map(|corner| points[corner])) {
            continue;
        }
        owners.remove(&[a, b]);
        owners.remove(&[b, a]);
        for (number, triangle) in [(left, [c, a, d]), (right, [d, b, c])] {
            triangles[number] = triangle;
            owners.extend(edges(triangle).map(|(edge, apex)| (edge, (number, apex))));
        }
        waiting.extend([[c, a], [a, d], [d, b], [b, c]]);
    }
}

/// Whether the edge from `a` to `b`, with `c` to its left and `d` to its right, should join those instead.
fn is_better_flipped([a, b, c, d]: [Point; 4]) -> bool {
    let angles = (a - c).angle(&(b - c)) + (a - d).angle(&(b - d));
    angles > std::f64::consts::PI + TOLERANCE
        && double_area([c, a, d]) > 0.0
        && double_area([d, b, c]) > 0.0
}
