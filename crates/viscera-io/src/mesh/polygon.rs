//! Cutting polygons into triangles.

use nalgebra::{Point3, Vector3};

use crate::{Fault, limits};

/// Re-cuts a polygon, given as the fan from its first corner, if that fan folds over.
///
/// Ears are clipped as seen along the polygon's mean normal. One that crosses itself runs out of
/// ears, and what is left of it stays a fan.
pub(super) fn triangulate(fan: &mut [[usize; 3]], points: &[Point3<f64>]) -> Result<(), Fault> {
    let area = |[a, b, c]: [usize; 3]| (points[b] - points[a]).cross(&(points[c] - points[a]));
    let normal: Vector3<f64> = fan.iter().map(|&triangle| area(triangle)).sum();
    let turn = |triangle| area(triangle).dot(&normal);
    if normal == Vector3::zeros() || fan.iter().all(|&triangle| turn(triangle) > 0.0) {
        return Ok(());
    }
    limits::check("corners of a concave polygon", fan.len() + 2, limits::CONCAVE_CORNERS)?;

    let mut ring = vec![fan[0][0], fan[0][1]];
    ring.extend(fan.iter().map(|triangle| triangle[2]));
    let corner = |ring: &[usize], at: usize| [0, 1, 2].map(|step| ring[(at + step) % ring.len()]);
    let is_ear = |ring: &[usize], [a, b, c]: [usize; 3]| {
        let is_corner = |p: usize| [a, b, c].iter().any(|&q| points[p] == points[q]);
        let covers = |p| [[a, b, p], [b, c, p], [c, a, p]].into_iter().all(|t| turn(t) >= 0.0);
        turn([a, b, c]) > 0.0 && !ring.iter().any(|&p| covers(p) && !is_corner(p))
    };
    // A corner that is no ear stays so until one beside it is clipped.
    let (mut at, mut has_ears, mut is_tried) = (0, true, vec![false; ring.len()]);
    for triangle in fan {
        if has_ears {
            let ear = (at..at + ring.len()).find(|&at| {
                !std::mem::replace(&mut is_tried[(at + 1) % ring.len()], true)
                    && is_ear(&ring, corner(&ring, at))
            });
            (at, has_ears) = (ear.unwrap_or(0) % ring.len(), ear.is_some());
        }
        *triangle = corner(&ring, at);
        [at, at + 2].into_iter().for_each(|beside| is_tried[beside % ring.len()] = false);
        is_tried.remove((at + 1) % ring.len());
        ring.remove((at + 1) % ring.len());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_concave_polygon_is_covered_once_from_whichever_corner_it_starts() {
        // A U of area 5, with a corner in the middle of its straight base.
        let outline = [[0, 0], [1, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2]];
        let points = outline.map(|[x, y]| Point3::new(f64::from(x), 7.0, f64::from(y)));
        for start in 0..9 {
            let mut fan: Vec<_> = (1..8).map(|i| [0, i, i + 1].map(|i| (start + i) % 9)).collect();
            triangulate(&mut fan, &points).unwrap();
            let area = |t: &[usize; 3]| {
                let [a, b, c] = t.map(|corner| points[corner]);
                (b - a).cross(&(c - a)).norm() / 2.0
            };
            assert_eq!(fan.iter().map(area).sum::<f64>(), 5.0);
            assert!(fan.iter().all(|triangle| area(triangle) > 0.0));
        }
    }
}
