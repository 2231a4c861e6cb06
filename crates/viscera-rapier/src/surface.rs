//! What a renderer draws of an organ.

use viscera::biomechanics::Anchor;
use viscera::core::{OutOfRange, SurfaceMaps};
use viscera::mesh::TexturedMesh;
use viscera::nalgebra::{Matrix3, Point3, Vector3};
use viscera::scene::Space;

use crate::cells::Cells;
use crate::hull::Patch;
use crate::world::MM_PER_METRE;

/// An organ's own surface, or both sides of a face that a cut has laid open, as it is now.
#[derive(Debug, Clone, Copy)]
pub struct Surface<'a> {
    pub(crate) patch: &'a Patch,
    pub(crate) points: &'a [Anchor],
    pub(crate) cells: &'a Cells,
    /// Of each particle.
    pub(crate) gradients: &'a [Matrix3<f64>],
}

impl<'a> Surface<'a> {
    /// Its triangles and texture coordinates, which change only in a cut, with its vertices at rest.
    pub fn at_rest(&self) -> &'a TexturedMesh {
        &self.patch.at_rest
    }

    /// The maps that its texture coordinates refer to. They never change.
    pub fn maps(&self) -> &'a SurfaceMaps {
        &self.patch.maps
    }

    /// The mesh as it is now, in millimetres.
    pub fn mesh(&self) -> TexturedMesh {
        let (positions, normals) =
            self.frames().map(|(position, normal, _)| (position, normal)).unzip();
        let at_rest = self.at_rest();
        (at_rest.mesh().with_vertices(positions))
            .and_then(|mesh| TexturedMesh::new(mesh, at_rest.uvs().to_vec(), normals))
            .expect("positions that are not finite are never taken from the world")
    }

    /// Fills a renderer's buffers, and allocates nothing. Normals and tangents have unit length, and a
    /// tangent's fourth number is its handedness, as in glTF.
    ///
    /// # Errors
    /// Unless each buffer has a place for each vertex. They are then left as they were.
    pub fn write(
        &self,
        space: Space,
        positions: &mut [[f32; 3]],
        normals: &mut [[f32; 3]],
        tangents: &mut [[f32; 4]],
    ) -> Result<(), OutOfRange> {
        let count = self.patch.points.len();
        for length in [positions.len(), normals.len(), tangents.len()] {
            OutOfRange::check("the length of a buffer", length, count..=count)?;
        }
        let into_space = space.from_body() / MM_PER_METRE;
        let turn = into_space / into_space.column(0).norm();
        for (vertex, (position, normal, tangent)) in self.frames().enumerate() {
            positions[vertex] = (into_space * position.coords).cast().into();
            normals[vertex] = (turn * normal).cast().into();
            tangents[vertex] =
                (turn * tangent).push(self.at_rest().tangents()[vertex].w).cast().into();
        }
        Ok(())
    }

    /// The position, the normal and the tangent of each vertex.
    fn frames(&self) -> impl Iterator<Item = (Point3<f64>, Vector3<f64>, Vector3<f64>)> {
        let at_rest = self.at_rest().normals().iter().zip(self.at_rest().tangents());
        self.patch.points.iter().zip(at_rest).map(|(&point, (normal, tangent))| {
            let anchor = self.points[point];
            let particles = self.cells.tets[anchor.tet].into_iter().zip(anchor.weights);
            let gradient: Matrix3<f64> = particles
                .map(|(particle, weight)| self.gradients[particle] * weight.max(0.0))
                .sum();
            let [along, across] =
                [tangent.xyz(), normal.cross(&tangent.xyz())].map(|it| gradient * it);
            // Tissue that is crushed flat has no frame of its own.
            let frame = along.cross(&across).try_normalize(0.0).zip(along.try_normalize(0.0));
            let (normal, tangent) = frame.unwrap_or((*normal, tangent.xyz()));
            (self.cells.position(anchor), normal, tangent)
        })
    }
}
