//! Quadratic tetrahedra, which bend and keep their volume where linear ones lock.
//!
//! The basis is hierarchical. With barycentric coordinates λ, a corner has the function λᵢ of the
//! linear element, and an edge adds 4 λᵢ λⱼ. So the corners' unknowns are their displacements, and
//! their block of the stiffness matrix is that of the linear elements, which is already factored.

mod large_strain;
mod products;
mod small_strain;

use nalgebra::{Matrix3, Vector3};

use super::Model;
use super::law::Moduli;
use crate::Loading;
use crate::statics::{Field, zeros};

/// The corners at the ends of each edge of a tetrahedron.
const EDGES: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];

/// The tetrahedra of a linear model, with an unknown more for each edge.
pub(crate) struct Quadratic {
    tets: Vec<Tet>,
    edges: Vec<[usize; 2]>,
    masses: Vec<f64>,
}

struct Tet {
    corners: [usize; 4],
    edges: [usize; 6],
    /// Of each barycentric coordinate.
    gradients: [Vector3<f64>; 4],
    volume: f64,
    mass: f64,
    moduli: Moduli,
}

/// A force that is spread through the elements, as their corners and edges receive it.
#[derive(Clone)]
pub(crate) struct Load {
    /// This is also what linear elements, or springs, receive.
    pub(crate) corners: Field,
    pub(crate) edges: Field,
}

impl Quadratic {
    /// `model` must be made of tetrahedra.
    pub(crate) fn new(model: &Model) -> Self {
        let mut edges = Vec::new();
        let mut edges_from = vec![Vec::<usize>::new(); model.nodes.len()];
        let mut edge_between = |a: usize, b: usize| {
            let (ends, known) = ([a.min(b), a.max(b)], &mut edges_from[a.min(b)]);
            known.iter().copied().find(|&edge| edges[edge] == ends).unwrap_or_else(|| {
                known.push(edges.len());
                edges.push(ends);
                edges.len() - 1
            })
        };
        let tets = model.elements.iter().map(|element| {
            let corners: [usize; 4] = std::array::from_fn(|corner| element.nodes()[corner]);
            Tet {
                corners,
                edges: EDGES.map(|[i, j]| edge_between(corners[i], corners[j])),
                gradients: element.gradients(),
                volume: element.volume(),
                mass: element.volume() * element.material.density(),
                moduli: Moduli::of(&element.material),
            }
        });
        Self { tets: tets.collect(), edges, masses: model.masses() }
    }

    /// Gives each tetrahedron the mean of the accelerations that `forces` give its corners. A force
    /// on a point would move it ever farther as the elements get better.
    pub(crate) fn spread(&self, forces: &[Vector3<f64>]) -> Load {
        let accelerations: Field =
            forces.iter().zip(&self.masses).map(|(force, &mass)| force / mass).collect();
        let mut load = Load { corners: zeros(forces.len()), edges: zeros(self.edges.len()) };
        for tet in &self.tets {
            let sum: Vector3<f64> = tet.corners.iter().map(|&node| accelerations[node]).sum();
            let force = sum * (tet.mass / 4.0);
            // The means of the basis functions.
            let (on_corner, on_edge) = (force * 0.25, force * 0.2);
            tet.corners.iter().for_each(|&node| load.corners[node] += on_corner);
            tet.edges.iter().for_each(|&edge| load.edges[edge] += on_edge);
        }
        load
    }

    /// The inverse of each edge's own block of the stiffness matrix, given each tetrahedron's
    /// `gradients`. It is zero for an edge that stays straight, as `loading` holds its ends alike.
    fn compliances(
        &self,
        loading: &Loading,
        gradients: impl Fn(&Tet) -> [Vector3<f64>; 4],
    ) -> Vec<Matrix3<f64>> {
        let mut blocks = vec![Matrix3::zeros(); self.edges.len()];
        for tet in &self.tets {
            let (gradients, shear) = (gradients(tet), tet.moduli.shear);
            for (&edge, [i, j]) in tet.edges.iter().zip(EDGES) {
                let square = |vector: Vector3<f64>| vector * vector.transpose();
                let (a, b) = (gradients[i], gradients[j]);
                // The integral of the square of the gradient 4 (λᵢ b + λⱼ a).
                let moment = (square(a) + square(b) + square(a + b)) * (0.8 * tet.volume);
                blocks[edge] += moment * (tet.moduli.lambda() + shear)
                    + Matrix3::from_diagonal_element(shear * moment.trace());
            }
        }
        let mut held = vec![[None; 3]; self.masses.len()];
        for support in &loading.supports {
            held[support.node][support.axis] = Some(support.displacement);
        }
        let compliance = |(block, &[a, b]): (&Matrix3<f64>, &[usize; 2])| {
            let is_held = held[a] == held[b] && !held[a].contains(&None);
            block.try_inverse().filter(|_| !is_held).unwrap_or_default()
        };
        blocks.iter().zip(&self.edges).map(compliance).collect()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use viscera_core::Progress;
    use viscera_mesh::shapes;

    use super::*;
    use crate::Material;
    use crate::fem::Law;
    use crate::statics::{Problem, System, add_scaled, peak};

    /// The displacements of a column 60 mm high under `gravity`, by both solvers.
    fn column(material: Material, gravity: Vector3<f64>) -> (Model, [Field; 2]) {
        let mesh = shapes::tet_block([20.0, 20.0, 60.0], [1, 1, 3]);
        let model = Model::tetrahedra(&mesh, &[material], Law::Linear).unwrap();
        let quadratic = Quadratic::new(&model);
        let load = quadratic.spread(&Vec::from_iter(model.masses().iter().map(|&m| gravity * m)));
        let loading = Loading::new().fix(0..4).push(load.corners.iter().copied().enumerate());
        let system = &System::new(&model, &loading).unwrap();
        let loads = std::slice::from_ref(&load);
        let small = quadratic.responses(system, &loading, loads, &Progress::default()).unwrap();

        let problem =
            Problem { model: &model.with_law(Law::NeoHookean), system, loading: &loading };
        let large = quadratic.equilibrium(&problem, &load.edges).unwrap().displacements;
        (model, [small[0].clone(), large])
    }

    #[test]
    fn a_column_settles_under_its_weight_along_the_exact_parabola() {
        let material = Material::new(1e6, 0.0).unwrap();
        let (model, solutions) = column(material, -Vector3::z());
        for solution in solutions {
            for (node, moved) in model.nodes().iter().zip(&solution) {
                let height = node.z + 0.03;
                let sag = material.density() / 1e6 * height * (0.06 - height / 2.0);
                assert_relative_eq!(*moved, Vector3::z() * -sag, epsilon = 5e-3 * peak(&solution));
            }
        }
    }

    #[test]
    fn both_solvers_bend_a_nearly_incompressible_column_alike() {
        let (_, [small, large]) = column(Material::new(1e6, 0.49).unwrap(), Vector3::x());
        assert!(peak(&add_scaled(&small, -1.0, &large)) < 5e-3 * peak(&small));
    }
}
