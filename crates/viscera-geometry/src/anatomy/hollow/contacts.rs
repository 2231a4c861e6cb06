//! Where the walls around two loops of a lumen would run into one another.

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_mesh::SurfaceIndex;

use crate::geodesic::EdgeGraph;
use crate::scatter::even_samples;

/// Two points belong to different loops if the way between them over the surface is longer than
/// this many walls. Nearer ones flank a fold, which the wall fills.
const LOOP_DISTANCE: f64 = 8.0;
/// A ball on a faceted surface is taken to be clear of it if this share of its radius is.
const CLEAR: f64 = 0.95;
const BISECTIONS: usize = 7;
const SAMPLES_PER_SQUARE: f64 = 3.0;

/// Points less than `spacing` apart that lie midway between loops of `lumen`, within `reach` of both.
pub(super) fn between_loops(lumen: &SurfaceIndex, reach: f64, spacing: f64) -> Vec<Point3<f64>> {
    let (mesh, graph) = (lumen.mesh(), EdgeGraph::new(lumen.mesh()));
    let midway = |(point, normal): &(Point3<f64>, Vector3<f64>)| {
        // The largest ball that rests on the surface at the point also touches what lies opposite.
        let obstacle =
            |radius: f64| lumen.closest_point_within(&(point + normal * radius), CLEAR * radius);
        let (mut fits, mut fails, mut opposite) = (0.0, reach, obstacle(reach)?);
        for _ in 0..BISECTIONS {
            let radius = f64::midpoint(fits, fails);
            match obstacle(radius) {
                Some(foot) => (fails, opposite) = (radius, foot),
                None => fits = radius,
            }
        }
        let own = mesh.triangles()[lumen.closest_point(point)?.triangle];
        let distances = graph.distances(own, LOOP_DISTANCE * reach);
        let is_fold = mesh.triangles()[opposite.triangle].iter().any(|&v| distances[v].is_finite());
        (!is_fold).then(|| point + normal * fits)
    };
    let count = SAMPLES_PER_SQUARE * mesh.area() / spacing.powi(2);
    even_samples(mesh, count as usize).par_iter().filter_map(midway).collect()
}
