//! The points of a grid that lie in a triangle.

use nalgebra::Point2;

/// A triangle in the plane.
pub(super) type Corners = [Point2<f64>; 3];

/// The barycentric weights of `point`, which are not finite if the triangle has no area.
#[inline]
pub(super) fn weights(corners: &Corners, point: Point2<f64>) -> [f64; 3] {
    let [a, b, c] = corners.map(|corner| corner - point);
    let parts = [b.perp(&c), c.perp(&a), a.perp(&b)];
    parts.map(|part| part / (parts[0] + parts[1] + parts[2]))
}

/// Twice the area, which is positive if the corners run from the x axis towards the y axis.
pub(super) fn double_area([a, b, c]: &Corners) -> f64 {
    (b - a).perp(&(c - a))
}

/// The least and the greatest coordinates of `points`.
pub(super) fn bounds(points: impl IntoIterator<Item = Point2<f64>>) -> [Point2<f64>; 2] {
    let none = [f64::INFINITY, f64::NEG_INFINITY].map(|x| Point2::new(x, x));
    points.into_iter().fold(none, |[low, high], point| [low.inf(&point), high.sup(&point)])
}

/// Visits the whole points of a grid of `size` that lie at most `reach` beyond any side of the
/// triangle, with how far beyond they lie: less than 0 inside.
pub(super) fn scan(
    corners: &Corners,
    size: [usize; 2],
    reach: f64,
    mut visit: impl FnMut(usize, usize, f64),
) {
    let area = double_area(corners);
    if !area.is_normal() {
        return;
    }
    // How far beyond each side a point lies is `normal . point - offset`.
    let sides = [0, 1, 2].map(|i| {
        let side = (corners[(i + 1) % 3] - corners[i]).normalize() * area.signum();
        let normal = nalgebra::Vector2::new(side.y, -side.x);
        (normal, normal.dot(&corners[i].coords))
    });
    let whole = |low: f64, high: f64, count: usize| {
        low.ceil() as usize..((high.floor() + 1.0) as usize).min(count)
    };
    let [low, high] = bounds(*corners);
    for y in whole(low.y - reach, high.y + reach, size[1]) {
        let (mut left, mut right) = (low.x - reach, high.x + reach);
        for (normal, offset) in sides {
            let limit = (reach + offset - normal.y * y as f64) / normal.x;
            if normal.x > 1e-9 {
                right = right.min(limit);
            } else if normal.x < -1e-9 {
                left = left.max(limit);
            }
        }
        for x in whole(left, right, size[0]) {
            let beyond =
                sides.map(|(normal, offset)| normal.x * x as f64 + normal.y * y as f64 - offset);
            visit(x, y, beyond[0].max(beyond[1]).max(beyond[2]));
        }
    }
}
