//! A smooth surface that is a height over a plane.

use nalgebra::{Point2, Vector2};
use viscera_core::{Border, Image};

use crate::anatomy::field::spline_weights;

/// Heights on a grid, joined by a cubic B-spline, and level beyond it.
#[derive(Debug, Clone)]
pub(super) struct HeightMap {
    origin: Point2<f64>,
    /// The distance between samples, in mm.
    step: f64,
    heights: Image<f32>,
    /// The cosine of the slope.
    levelness: Image<f32>,
}

impl HeightMap {
    /// The map of `height` between two corners, with samples a `step` apart.
    pub(super) fn new(
        [from, to]: [Point2<f64>; 2],
        step: f64,
        height: impl Fn(Point2<f64>) -> f64 + Sync,
    ) -> Self {
        let size = (to - from).map(|side| (side / step) as usize + 2);
        let at = |column, row| height(from + Vector2::new(column, row).cast() * step) as f32;
        Self::of(from, step, Image::par_from_fn(size.x, size.y, at))
    }

    fn of(origin: Point2<f64>, step: f64, heights: Image<f32>) -> Self {
        let levelness = Image::from_fn(heights.width(), heights.height(), |column, row| {
            let at = |right, up| heights.clamped(column as isize + right, row as isize + up);
            let rise = Vector2::new(at(1, 0) - at(-1, 0), at(0, 1) - at(0, -1));
            (1.0 + (rise / (2.0 * step as f32)).norm_squared()).sqrt().recip()
        });
        Self { origin, step, heights, levelness: levelness.blurred(1.0, Border::Clamp) }
    }

    /// A cloth that lies on it, and bridges hollows of about this `width`.
    pub(super) fn draped(&self, width: f64) -> Self {
        const ROUNDS: usize = 6;
        let sigma = width / self.step / (ROUNDS as f64).sqrt();
        let mut cloth = self.heights.clone();
        for _ in 0..ROUNDS {
            let resting = |x, y| cloth[(x, y)].max(self.heights[(x, y)]);
            cloth = Image::from_fn(cloth.width(), cloth.height(), resting)
                .blurred(sigma, Border::Clamp);
        }
        Self::of(self.origin, self.step, cloth)
    }

    pub(super) fn at(&self, place: Point2<f64>) -> f64 {
        let index = (place - self.origin) / self.step;
        let knot = index.map(f64::floor);
        let [across, along] = [0, 1].map(|axis| spline_weights(index[axis] - knot[axis]));
        let mut sum = 0.0;
        for (row, of_row) in (knot.y as isize - 1..).zip(along) {
            for (column, of_column) in (knot.x as isize - 1..).zip(across) {
                sum += of_row * of_column * f64::from(*self.heights.clamped(column, row));
            }
        }
        sum / 36.0
    }

    /// About the distance of a point at this `height` over `place`, negative if it lies under the map.
    pub(super) fn clearance(&self, place: Point2<f64>, height: f64) -> f64 {
        let index = (place - self.origin) / self.step;
        (height - self.at(place)) * f64::from(self.levelness.sample_clamped(index.x, index.y))
    }
}
