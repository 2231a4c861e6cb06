//! Deforming the template onto the surface: iterated closest points, under a stiffness that relaxes.

use nalgebra::{Point3, Vector3};
use viscera_core::Progress;
use viscera_core::internal::parallel::*;
use viscera_core::sparse::{Cholesky, SymmetricMatrix};
use viscera_mesh::{SurfaceIndex, TriMesh};

use super::FitError;
use crate::geodesic::EdgeGraph;
use crate::scatter::even_samples;

const ROUNDS: usize = 16;
/// The weight of bending in the first round and in the last, where a vertex's pull has 1.
const STIFFNESS: [f64; 2] = [100.0, 0.3];
/// Holds a vertex that nothing pulls.
const INERTIA: f64 = 1e-3;

/// A linear combination of vertices.
type Stencil = Vec<(usize, f64)>;

/// The vertices of `template`, moved smoothly onto `surface`.
pub(super) fn wrap(
    template: &TriMesh,
    surface: &SurfaceIndex,
    progress: &Progress,
) -> Result<Vec<Point3<f64>>, FitError> {
    let rest = template.vertices();
    let graph = EdgeGraph::new(template);
    let umbrella = |vertex: usize| -> Stencil {
        let share = -1.0 / graph.neighbours(vertex).len() as f64;
        graph.neighbours(vertex).map(|other| (other, share)).chain([(vertex, 1.0)]).collect()
    };
    let umbrellas: Vec<Stencil> = (0..rest.len()).map(umbrella).collect();
    let samples = even_samples(surface.mesh(), 2 * rest.len());
    let pairs = umbrellas
        .iter()
        .flat_map(|s| s.iter().flat_map(move |a| s.iter().map(move |b| (a.0, b.0))));
    let mut bending = System {
        matrix: SymmetricMatrix::with_pattern(rest.len(), pairs)?,
        sides: vec![0.0; 3 * rest.len()],
    };
    umbrellas.iter().for_each(|umbrella| bending.ask(umbrella, Vector3::zeros(), 1.0));

    let (mut current, mut factor) = (template.clone(), None::<Cholesky>);
    for round in 0..ROUNDS {
        progress.report("medial model", 0.1 + 0.8 * round as f64 / ROUNDS as f64)?;
        let stiffness =
            STIFFNESS[0] * (STIFFNESS[1] / STIFFNESS[0]).powf(round as f64 / (ROUNDS - 1) as f64);
        let mut system = bending.clone();
        system.matrix.values_mut().iter_mut().for_each(|value| *value *= stiffness);
        for (vertex, (now, before)) in current.vertices().iter().zip(rest).enumerate() {
            system.ask(&[(vertex, 1.0)], now - before, INERTIA);
        }
        for (stencil, target) in pulls(&current, surface, &samples) {
            let at_rest: Vector3<f64> = stencil.iter().map(|&(v, w)| w * rest[v].coords).sum();
            system.ask(&stencil, target.coords - at_rest, 1.0);
        }
        let factor = match &mut factor {
            Some(factor) => factor.refactor(&system.matrix).map(|()| factor)?,
            none => none.insert(Cholesky::new(&system.matrix)?),
        };
        let moves = factor.solve(&system.sides)?;
        let moved = |v: usize| rest[v] + Vector3::from_fn(|axis, _| moves[axis * rest.len() + v]);
        current = template
            .with_vertices((0..rest.len()).map(moved).collect())
            .map_err(|error| FitError::NeitherSlabNorTube(error.to_string()))?;
    }
    Ok(current.into_parts().0)
}

/// Points of the template with their partners on the surface, sought from both sides. Partners must
/// face the same way, or one face of a thin slab would be drawn onto the other.
fn pulls(
    template: &TriMesh,
    surface: &SurfaceIndex,
    samples: &[(Point3<f64>, Vector3<f64>)],
) -> Vec<(Stencil, Point3<f64>)> {
    let (index, normals) = (SurfaceIndex::new(template), template.vertex_normals());
    let outwards = template.vertices().par_iter().enumerate().filter_map(|(vertex, point)| {
        let near = surface.closest_point(point)?;
        let agrees = surface.mesh().area_vector(near.triangle).dot(&normals[vertex]) > 0.0;
        agrees.then(|| (vec![(vertex, 1.0)], near.position))
    });
    let inwards = samples.par_iter().filter_map(|(point, normal)| {
        let near = index.closest_point(point)?;
        let stencil = template.triangles()[near.triangle].into_iter().zip(near.weights);
        (template.area_vector(near.triangle).dot(normal) > 0.0).then(|| (stencil.collect(), *point))
    });
    outwards.chain(inwards).collect()
}

/// The normal equations for the vertices' moves, with a side for each axis.
#[derive(Clone)]
struct System {
    matrix: SymmetricMatrix,
    sides: Vec<f64>,
}

impl System {
    fn ask(&mut self, stencil: &[(usize, f64)], wanted: Vector3<f64>, weight: f64) {
        let size = self.matrix.size();
        for (k, &(a, share)) in stencil.iter().enumerate() {
            stencil[k..]
                .iter()
                .for_each(|&(b, other)| self.matrix.add(a, b, weight * share * other));
            (0..3).for_each(|axis| self.sides[axis * size + a] += weight * share * wanted[axis]);
        }
    }
}
