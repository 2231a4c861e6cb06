//! The visible surface, following the body.

use nalgebra::{Point3, Vector3};
use viscera_biomechanics::{Body, SkinError};
use viscera_mesh::{MeshError, TexturedMesh};

use crate::Organ;

const MILLIMETRES_PER_METRE: f64 = 1000.0;

/// An organ's surface, made ready to be deformed every frame.
#[derive(Debug, Clone)]
pub struct Skin<'a> {
    surface: &'a TexturedMesh,
    body: &'a Body,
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
}

impl Organ {
    /// The surface as it is bound to the body, if there is a body.
    pub fn skin(&self) -> Option<Skin<'_>> {
        Some(Skin {
            surface: &self.surface,
            body: self.body.as_ref()?,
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
}
