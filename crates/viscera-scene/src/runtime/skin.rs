//! The visible surface and the vessels, following the body.

use nalgebra::{Point3, Vector3};
use viscera_biomechanics::internal::weighted;
use viscera_biomechanics::{Anchor, Body, SkinError};
use viscera_geometry::internal::moved_vessels;
use viscera_geometry::vessels::Vessels;
use viscera_mesh::{MeshError, TexturedMesh, TriMesh};

use crate::mechanics::weights;
use crate::{MILLIMETRES_PER_METRE, Organ};

/// No node is farther out, in metres, unless its simulation has blown up. Within it, the products
/// that give a normal stay finite in single precision.
const FARTHEST: f64 = 1e6;

/// An organ's surface and vessels, bound to its body. For every frame, a
/// [`SkinWriter`](crate::SkinWriter) is quicker.
#[derive(Debug, Clone)]
pub struct Skin<'a> {
    surface: &'a TexturedMesh,
    body: &'a Body,
    vessels: &'a Vessels,
    vessel_anchors: &'a [Anchor],
    /// The vertex that gathers each vertex's normal, so that the sides of a seam agree.
    first_copies: Vec<usize>,
}

/// Why node positions give no surface.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DeformError {
    /// They are not the body's.
    #[error(transparent)]
    Skin(#[from] SkinError),
    /// One is not finite, as happens when a simulation blows up.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// A node is nowhere, or absurdly far away.
    #[error("node {node} is not at a finite position; the simulation has blown up")]
    #[non_exhaustive]
    BlownUp {
        /// Its number.
        node: usize,
    },
    /// A slice has the wrong length.
    #[error("there are {given} {what}, where {needed} are needed")]
    #[non_exhaustive]
    Length {
        /// What it holds.
        what: &'static str,
        /// Its length.
        given: usize,
        /// The right one.
        needed: usize,
    },
}

pub(super) fn check_length(
    what: &'static str,
    given: usize,
    needed: usize,
) -> Result<(), DeformError> {
    if given == needed { Ok(()) } else { Err(DeformError::Length { what, given, needed }) }
}

/// Refuses `positions` unless they are those of `count` nodes that have not blown up.
pub(super) fn check_nodes(positions: &[Point3<f64>], count: usize) -> Result<(), DeformError> {
    check_length("positions of nodes", positions.len(), count)?;
    let is_lost = |position: &Point3<f64>| !position.iter().all(|x| x.abs() < FARTHEST);
    positions.iter().position(is_lost).map_or(Ok(()), |node| Err(DeformError::BlownUp { node }))
}

impl Organ {
    /// The surface as it is bound to the body, if there is a body.
    pub fn skin(&self) -> Option<Skin<'_>> {
        Some(Skin {
            surface: &self.surface,
            body: self.body.as_ref()?,
            vessels: &self.vessels,
            vessel_anchors: &self.vessel_anchors,
            first_copies: self.first_copies(),
        })
    }
}

impl Skin<'_> {
    /// The surface in millimetres, with new normals and tangents, when the body's nodes are at
    /// `positions`, in metres.
    ///
    /// # Errors
    /// Unless there is a finite position for each node.
    pub fn deform(&self, positions: &[Point3<f64>]) -> Result<TexturedMesh, DeformError> {
        let vertices = self
            .body
            .skin_positions(positions)?
            .iter()
            .map(|point| point * MILLIMETRES_PER_METRE)
            .collect();
        let mesh = self.surface.mesh().with_vertices(vertices)?;
        let mut sums = vec![Vector3::zeros(); mesh.vertices().len()];
        for (t, triangle) in mesh.triangles().iter().enumerate() {
            let area = mesh.area_vector(t);
            triangle.iter().for_each(|&vertex| sums[self.first_copies[vertex]] += area);
        }
        let normals = self.first_copies.iter().map(|&first| sums[first]).collect();
        Ok(TexturedMesh::new(mesh, self.surface.uvs().to_vec(), normals)?)
    }

    /// The organ's vessels in millimetres when the body's nodes are at `positions`, in metres. Their
    /// radii, flows and pressures are those at rest.
    ///
    /// # Errors
    /// Unless there is a finite position for each node.
    pub fn deform_vessels(&self, positions: &[Point3<f64>]) -> Result<Vessels, DeformError> {
        // The same positions are refused as for the surface.
        TriMesh::new([&self.body.skin_positions(positions)?, positions].concat(), Vec::new())?;
        Ok(moved_vessels(self.vessels, |number, node| {
            let anchor = self.vessel_anchors[number];
            let corners = |nodes: &[Point3<f64>]| {
                self.body.tets()[anchor.tet].map(|corner| nodes[corner] * MILLIMETRES_PER_METRE)
            };
            let (at_rest, moved) = (corners(self.body.nodes()), corners(positions));
            [anchor.weights, weights(&at_rest, &node.surface)]
                .map(|weights| weighted(moved, weights))
        }))
    }
}
