//! From a template's field to its triangles.

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::{Grid, Volume};
use viscera_mesh::{
    Bounds, IsosurfaceOptions, RemeshOptions, Subdivision, TriMesh, isosurface, remesh_graded,
    subdivide,
};

use super::AnatomyError;

/// Newton steps that take a vertex from a coarse triangle onto the surface.
const PROJECTION_STEPS: usize = 3;
/// A block's corner is 1.7 voxels from its middle, and no field is twice as steep as a distance.
const FAR: f64 = 3.5;
/// The step of the finite differences, in mm.
const NUDGE: f64 = 1e-3;

/// An organ as a field in mm that is negative inside it.
pub(super) trait Template: Sync {
    /// A box around the organ.
    const BOUNDS: Bounds;
    /// The voxel size that resolves its thinnest part.
    const VOXEL: f64;
    /// Subdivision evens the triangles out further, so few rounds do.
    const REMESHING_ROUNDS: usize;

    fn field(&self, point: &Point3<f64>) -> f64;

    /// The length that edges should have around a point of the surface.
    fn edge_length(&self, point: &Point3<f64>) -> f64;

    /// Remeshes at twice the edge length and subdivides, which costs a quarter of doing it at once.
    fn triangulate(&self) -> Result<TriMesh, AnatomyError> {
        let rough = isosurface(&self.sample()?, &IsosurfaceOptions::default())
            .map_err(AnatomyError::template)?;
        let rough = self.project(&rough)?;
        let lengths: Vec<f64> =
            rough.vertices().par_iter().map(|p| 2.0 * self.edge_length(p)).collect();
        let mut options = RemeshOptions::default();
        options.iterations = Self::REMESHING_ROUNDS;
        let coarse = remesh_graded(&rough, |at| at.interpolate(&rough, &lengths), &options);
        self.project(&subdivide(&coarse.map_err(AnatomyError::template)?.mesh, Subdivision::Loop))
    }

    /// The field on a grid. Far from the surface, a block of voxels shares the value at its middle.
    fn sample(&self) -> Result<Volume<f32>, AnatomyError> {
        let grid = |size: Vector3<usize>, origin, spacing| {
            Grid::cubic(size.into(), origin, spacing).map_err(AnatomyError::template)
        };
        let size = Self::BOUNDS.extent().map(|side| (side / Self::VOXEL) as usize + 2);
        let fine = grid(size, Self::BOUNDS.min, Self::VOXEL)?;
        let coarse = grid(size.map(|n| n.div_ceil(3)), fine.centre([1; 3]), 3.0 * Self::VOXEL)?;
        let blocks = Volume::par_from_fn(coarse, |block| self.field(&coarse.centre(block)));
        Ok(Volume::par_from_fn(fine, |voxel| {
            let shared = blocks[voxel.map(|i| i / 3)];
            let is_far = shared.abs() > FAR * Self::VOXEL;
            (if is_far { shared } else { self.field(&fine.centre(voxel)) }) as f32
        }))
    }

    fn project(&self, mesh: &TriMesh) -> Result<TriMesh, AnatomyError> {
        let settle = |mut point: Point3<f64>| {
            for _ in 0..PROJECTION_STEPS {
                let value = self.field(&point);
                if value.abs() < NUDGE {
                    break;
                }
                let slope = Vector3::from_fn(|axis, _| {
                    (self.field(&(point + Vector3::ith(axis, NUDGE))) - value) / NUDGE
                });
                point -= (slope * value / slope.norm_squared()).cap_magnitude(Self::VOXEL / 2.0);
            }
            point
        };
        mesh.with_vertices(mesh.vertices().par_iter().copied().map(settle).collect())
            .map_err(AnatomyError::template)
    }
}
