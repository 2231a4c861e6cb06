//! Points on a surface, at random or evenly spread.

use nalgebra::{Point3, Vector3};
use viscera_core::Rng;
use viscera_mesh::{SurfacePoint, TriMesh};

/// Draws points on a mesh, each triangle in proportion to its area and its weight.
#[derive(Debug, Clone, Default)]
pub(crate) struct Scatter {
    cumulative: Vec<f64>,
}

impl Scatter {
    pub(crate) fn new(mesh: &TriMesh, weight: impl Fn(&[usize; 3]) -> f64) -> Self {
        let mut sum = 0.0;
        let running = mesh.triangles().iter().enumerate().map(|(triangle, corners)| {
            sum += mesh.triangle_area(triangle) * weight(corners);
            sum
        });
        Self { cumulative: running.collect() }
    }

    /// The sum of the weighted areas.
    pub(crate) fn total(&self) -> f64 {
        self.cumulative.last().copied().unwrap_or(0.0)
    }

    pub(crate) fn draw(&self, mesh: &TriMesh, rng: &mut Rng) -> SurfacePoint {
        let drawn = rng.uniform() * self.total();
        let triangle = self.cumulative.partition_point(|&sum| sum <= drawn);
        let (reach, side) = (rng.uniform().sqrt(), rng.uniform());
        let weights = [1.0 - reach, reach * (1.0 - side), reach * side];
        SurfacePoint::new(mesh, triangle.min(self.cumulative.len() - 1), weights)
    }
}

/// About `count` points with their normals, spread evenly over the area.
pub(crate) fn even_samples(mesh: &TriMesh, count: usize) -> Vec<(Point3<f64>, Vector3<f64>)> {
    // The inverse powers of the plastic number step most evenly through a square.
    const STEPS: [f64; 2] = [0.754_877_666_246_693, 0.569_840_290_998_053];
    let share = mesh.area() / count as f64;
    let (mut points, mut covered) = (Vec::with_capacity(count), 0.0);
    for triangle in 0..mesh.triangles().len() {
        covered += mesh.triangle_area(triangle);
        while points.len() < count && (points.len() as f64 + 0.5) * share < covered {
            let [u, v] = STEPS.map(|step| (0.5 + step * points.len() as f64).fract());
            let weights = [u.min(v), (u - v).abs(), 1.0 - u.max(v)];
            points.push((mesh.point_at(triangle, weights), mesh.triangle_normal(triangle)));
        }
    }
    points
}
