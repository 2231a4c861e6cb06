//! Seamster's measure of distortion (Harders 2008, equations 3.53 to 3.56), and its terminals.

use std::f64::consts::TAU;

use nalgebra::Point3;

use crate::chart::{Chart, NONE};

/// The radii at which distortion is measured, in units of the root of the chart's area. The book
/// ties them to the edges' lengths, which on a fine mesh measures its noise.
const RADII: [f64; 3] = [0.06, 0.12, 0.2];

/// A terminal gathers at least this share of a full turn of curvature. A sphere reaches 0.07.
const THRESHOLD: f64 = 0.35;

/// The vertices that a seam should reach, the most distorted first, and the best vertex of all,
/// whether or not it is among them.
pub(super) fn terminals(
    chart: &Chart,
    curvature: &[f64],
    visibility: &[f64],
) -> (Vec<usize>, usize) {
    let size = chart.area().sqrt();
    let mut by_curvature: Vec<_> =
        (0..chart.points.len()).filter(|&vertex| !chart.is_on_boundary(vertex)).collect();
    by_curvature.sort_by(|&a, &b| curvature[b].total_cmp(&curvature[a]));

    let mut ball = Ball { chart, stamps: vec![0; chart.triangles.len()], stamp: 0 };
    let mut candidates: Vec<_> = (spaced(chart, by_curvature, RADII[0] * size).into_iter())
        .map(|vertex| {
            let distortion = ball.distortion(vertex, RADII.map(|radius| radius * size));
            let seen = chart.spokes(vertex).map(|edge| visibility[chart.faces[edge / 3]]);
            (vertex, distortion, distortion / (1.0 + seen.fold(0.0, f64::max)))
        })
        .collect();
    candidates.sort_by(|a, b| b.2.total_cmp(&a.2));

    let distorted = candidates.iter().filter(|candidate| candidate.1 >= THRESHOLD).map(|c| c.0);
    (spaced(chart, distorted, RADII[2] * size), candidates.first().map_or(0, |best| best.0))
}

/// Those of `vertices` that are no nearer than `spacing` to an earlier choice.
fn spaced(chart: &Chart, vertices: impl IntoIterator<Item = usize>, spacing: f64) -> Vec<usize> {
    let (mut chosen, mut places) = (Vec::new(), Vec::<Point3<f64>>::new());
    for vertex in vertices {
        let point = chart.points[vertex];
        if places.iter().all(|place| (point - place).norm_squared() >= spacing * spacing) {
            chosen.push(vertex);
            places.push(point);
        }
    }
    chosen
}

/// The triangles round a vertex that lie within a sphere.
struct Ball<'a> {
    chart: &'a Chart,
    /// Equal to `stamp` for the triangles of the present ball.
    stamps: Vec<usize>,
    stamp: usize,
}

impl Ball<'_> {
    /// The greatest share of a turn missing from the cone that joins `vertex` to a ball's rim.
    /// A ball that reaches the boundary can open there, and does not count.
    fn distortion(&mut self, vertex: usize, radii: [f64; 3]) -> f64 {
        let chart = self.chart;
        let offset = |other: usize| chart.points[other] - chart.points[vertex];
        self.stamp += 1;
        let mut rim = Vec::new();
        for triangle in chart.spokes(vertex).map(|edge| edge / 3) {
            self.stamps[triangle] = self.stamp;
            rim.extend(3 * triangle..3 * triangle + 3);
        }
        let mut greatest = 0.0;
        for radius in radii {
            let mut open = std::mem::take(&mut rim);
            while let Some(edge) = open.pop() {
                if chart.twins[edge] == NONE {
                    return greatest;
                }
                let beyond = chart.twins[edge] / 3;
                if self.stamps[beyond] == self.stamp {
                    continue;
                }
                if chart.triangles[beyond]
                    .iter()
                    .all(|&v| offset(v).norm_squared() < radius * radius)
                {
                    self.stamps[beyond] = self.stamp;
                    open.extend((3 * beyond..3 * beyond + 3).filter(|&e| e != chart.twins[edge]));
                } else {
                    rim.push(edge);
                }
            }
            rim.retain(|&edge| self.stamps[chart.twins[edge] / 3] != self.stamp);
            let angle = |&edge: &usize| offset(chart.tail(edge)).angle(&offset(chart.head(edge)));
            greatest = f64::max(greatest, 1.0 - rim.iter().map(angle).sum::<f64>() / TAU);
        }
        greatest
    }
}
