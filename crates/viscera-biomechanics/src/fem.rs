//! Finite elements: the reference that springs are calibrated against.

mod element;
mod law;
mod quadratic;

use nalgebra::{Point2, Point3, Vector3};
use serde::{Deserialize, Serialize};
use thiserror::Error;
use viscera_mesh::TetMesh;

pub(crate) use element::{Element, Shape};
pub use law::Law;
pub(crate) use quadratic::{Load, Quadratic};

use crate::statics::{self, BlockMatrix, Elastic};
use crate::{Loading, METRES_PER_MM, Material, SolveError};

/// A solid of linear tetrahedra, or a sheet of linear triangles or bilinear quadrilaterals.
#[derive(Debug, Clone)]
pub struct Model {
    nodes: Vec<Point3<f64>>,
    pub(crate) elements: Vec<Element>,
    law: Law,
}

/// The order of the tetrahedra that stand for the tissue when a body is calibrated.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Order {
    /// With four nodes, as in a [`Model`]. They are too stiff in thin walls and in tissue that is
    /// nearly incompressible.
    Linear,
    /// With a node on each edge as well.
    #[default]
    Quadratic,
}

/// Why a [`Model`] could not be made.
#[derive(Debug, Clone, PartialEq, Error)]
#[non_exhaustive]
pub enum ModelError {
    /// There is no element.
    #[error("the mesh has no elements; give one that encloses a volume or an area")]
    Empty,
    /// An element names a node that does not exist.
    #[error("element {element} names a node beyond the last; count nodes from 0")]
    #[non_exhaustive]
    NoSuchNode {
        /// The element's index.
        element: usize,
    },
    /// An element has no positive volume or area.
    #[error("element {element} is flat, concave or inside out; mend the mesh or make it anew")]
    #[non_exhaustive]
    Degenerate {
        /// The element's index.
        element: usize,
    },
    /// A region's index is beyond the list of materials.
    #[error("region {region} has no material, as {given} were given; give one for each region")]
    #[non_exhaustive]
    NoMaterial {
        /// The region.
        region: usize,
        /// How many materials there are.
        given: usize,
    },
    /// The thickness of a sheet is not a positive number.
    #[error("the thickness is {0}; give a positive length in metres")]
    Thickness(f64),
}

impl Model {
    /// A solid from a mesh in millimetres, whose regions index `materials`.
    ///
    /// # Errors
    /// If a region has no material, or a tetrahedron no positive volume.
    pub fn tetrahedra(
        mesh: &TetMesh,
        materials: &[Material],
        law: Law,
    ) -> Result<Self, ModelError> {
        let nodes = mesh.nodes().iter().map(|node| node * METRES_PER_MM).collect();
        Self::solid(nodes, mesh.tets(), &materials_by_tet(mesh, materials)?, law)
    }

    /// A linear sheet of anticlockwise triangles in plane stress. Lengths are in metres.
    ///
    /// # Errors
    /// If the thickness or the area of a triangle is not positive.
    pub fn triangles(
        nodes: &[Point2<f64>],
        triangles: &[[usize; 3]],
        material: Material,
        thickness: f64,
    ) -> Result<Self, ModelError> {
        let thickness = positive_thickness(thickness)?;
        Self::new(in_plane(nodes), triangles, Law::Linear, |_, cell, rest| {
            Element::triangle(cell, rest, material, thickness)
        })
    }

    /// A linear sheet of anticlockwise quadrilaterals in plane stress. Lengths are in metres.
    ///
    /// # Errors
    /// If the thickness is not positive, or a quadrilateral is not convex.
    pub fn quadrilaterals(
        nodes: &[Point2<f64>],
        quadrilaterals: &[[usize; 4]],
        material: Material,
        thickness: f64,
    ) -> Result<Self, ModelError> {
        let thickness = positive_thickness(thickness)?;
        Self::new(in_plane(nodes), quadrilaterals, Law::Linear, |_, cell, rest| {
            Element::quadrilateral(cell, rest, material, thickness)
        })
    }

    /// A solid in metres, with a material for each tetrahedron.
    pub(crate) fn solid(
        nodes: Vec<Point3<f64>>,
        tets: &[[usize; 4]],
        materials: &[Material],
        law: Law,
    ) -> Result<Self, ModelError> {
        Self::new(nodes, tets, law, |index, tet, rest| {
            Element::tetrahedron(tet, rest, materials[index])
        })
    }

    /// The solid that quadrilaterals sweep about the y axis.
    pub(crate) fn axisymmetric(
        nodes: &[Point2<f64>],
        cells: &[[usize; 4]],
        material: Material,
        law: Law,
    ) -> Result<Self, ModelError> {
        Self::new(in_plane(nodes), cells, law, |_, cell, rest| Element::ring(cell, rest, material))
    }

    fn new<const N: usize>(
        nodes: Vec<Point3<f64>>,
        cells: &[[usize; N]],
        law: Law,
        make: impl Fn(usize, [usize; N], &[Point3<f64>]) -> Option<Element>,
    ) -> Result<Self, ModelError> {
        if cells.is_empty() {
            return Err(ModelError::Empty);
        }
        let element = |(element, &cell): (usize, &[usize; N])| {
            if cell.iter().any(|&node| node >= nodes.len()) {
                return Err(ModelError::NoSuchNode { element });
            }
            make(element, cell, &nodes).ok_or(ModelError::Degenerate { element })
        };
        let elements = cells.iter().enumerate().map(element).collect::<Result<_, _>>()?;
        Ok(Self { nodes, elements, law })
    }

    pub(crate) fn with_law(&self, law: Law) -> Self {
        Self { law, ..self.clone() }
    }

    /// A copy with the stiffness of each element multiplied by a factor.
    pub(crate) fn scaled(&self, factors: &[f64]) -> Self {
        let mut model = self.clone();
        model.elements.iter_mut().zip(factors).for_each(|(element, &factor)| element.scale(factor));
        model
    }

    /// The largest Frobenius norm of the small strain in any element.
    pub(crate) fn peak_strain(&self, displacements: &[Vector3<f64>]) -> f64 {
        self.elements.iter().map(|element| element.strain(displacements)).fold(0.0, f64::max)
    }

    /// The nodes at rest, in metres. A sheet lies in z = 0.
    pub fn nodes(&self) -> &[Point3<f64>] {
        &self.nodes
    }

    /// The mass of each node in kg: an equal share of every element that it belongs to.
    pub fn masses(&self) -> Vec<f64> {
        let mut masses = vec![0.0; self.nodes.len()];
        for element in &self.elements {
            let share =
                element.material.density() * element.volume() / element.nodes().len() as f64;
            element.nodes().iter().for_each(|&node| masses[node] += share);
        }
        masses
    }

    /// The displacement of each node, in metres, at which the model balances `loading`.
    ///
    /// # Errors
    /// [`SolveError::Unsupported`] if it is free to move as a whole, and
    /// [`SolveError::NotConverged`] if a large-strain model cannot bear the load.
    pub fn solve(&self, loading: &Loading) -> Result<Vec<Vector3<f64>>, SolveError> {
        statics::solve(self, loading)
    }
}

impl Elastic for Model {
    fn rest(&self) -> &[Point3<f64>] {
        &self.nodes
    }

    fn members(&self) -> impl Iterator<Item = &[usize]> {
        self.elements.iter().map(Element::nodes)
    }

    fn is_plane(&self) -> bool {
        !matches!(self.elements[0].shape, Shape::Tetrahedron)
    }

    fn is_linear(&self) -> bool {
        self.law == Law::Linear
    }

    fn add_forces(
        &self,
        displacements: &[Vector3<f64>],
        forces: &mut [Vector3<f64>],
    ) -> Option<()> {
        self.elements
            .iter()
            .try_for_each(|element| element.add_forces(self.law, displacements, forces))
    }

    fn add_stiffness(&self, displacements: &[Vector3<f64>], matrix: &mut BlockMatrix) {
        for element in &self.elements {
            let blocks = element.stiffness(self.law, |node| displacements[node]);
            matrix.add_element(element.nodes(), |i, j| blocks[i][j]);
        }
    }
}

pub(crate) fn materials_by_tet(
    mesh: &TetMesh,
    materials: &[Material],
) -> Result<Vec<Material>, ModelError> {
    let given = materials.len();
    let material = |&region: &usize| {
        materials.get(region).copied().ok_or(ModelError::NoMaterial { region, given })
    };
    mesh.regions().iter().map(material).collect()
}

pub(crate) fn in_plane(nodes: &[Point2<f64>]) -> Vec<Point3<f64>> {
    nodes.iter().map(|node| Point3::new(node.x, node.y, 0.0)).collect()
}

fn positive_thickness(thickness: f64) -> Result<f64, ModelError> {
    (thickness > 0.0 && thickness.is_finite())
        .then_some(thickness)
        .ok_or(ModelError::Thickness(thickness))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::Axis;
    use crate::loading::Facet;

    #[test]
    fn a_pressed_cylinder_of_uneven_rings_obeys_hooke() {
        let nodes = [0.0, 1.0].map(|y| [0.0, 0.3, 1.0].map(|r| Point2::new(r, y))).concat();
        let material = Material::new(100.0, 0.45).unwrap();
        let model =
            Model::axisymmetric(&nodes, &[[0, 1, 4, 3], [1, 2, 5, 4]], material, Law::Linear)
                .unwrap();
        let mut loading = Loading::new().fix_along(Axis::Y, 0..3).fix_along(Axis::X, [0, 3]);
        loading.pressures = vec![(Facet::Ring([5, 4]), 1.0), (Facet::Ring([4, 3]), 1.0)];
        for (node, moved) in nodes.iter().zip(model.solve(&loading).unwrap()) {
            assert_relative_eq!(
                moved,
                Vector3::new(0.0045 * node.x, -0.01 * node.y, 0.0),
                epsilon = 1e-12
            );
        }
    }
}
