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

/// About the distance in mm to a surface, and negative within it.
pub(super) type Field<'a> = dyn Fn(&Point3<f64>) -> f64 + Sync + 'a;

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
        let field = |point: &Point3<f64>| self.field(point);
        let voxels = sample(&field, &Self::BOUNDS, Self::VOXEL)?;
        let rough =
            isosurface(&voxels, &IsosurfaceOptions::default()).map_err(AnatomyError::template)?;
        let rough = project(&field, &rough, Self::VOXEL)?;
        let lengths: Vec<f64> =
            rough.vertices().par_iter().map(|p| 2.0 * self.edge_length(p)).collect();
        let mut options = RemeshOptions::default();
        options.iterations = Self::REMESHING_ROUNDS;
        let coarse = remesh_graded(&rough, |at| at.interpolate(&rough, &lengths), &options);
        let fine = subdivide(&coarse.map_err(AnatomyError::template)?.mesh, Subdivision::Loop);
        project(&field, &fine, Self::VOXEL)
    }
}

/// `field` on a grid. Far from the surface, a block of voxels shares the value at its middle.
pub(super) fn sample(
    field: &Field<'_>,
    bounds: &Bounds,
    voxel: f64,
) -> Result<Volume<f32>, AnatomyError> {
    let grid = |size: Vector3<usize>, origin, spacing| {
        Grid::cubic(size.into(), origin, spacing).map_err(AnatomyError::template)
    };
    let size = bounds.extent().map(|side| (side / voxel) as usize + 2);
    let fine = grid(size, bounds.min, voxel)?;
    let coarse = grid(size.map(|n| n.div_ceil(3)), fine.centre([1; 3]), 3.0 * voxel)?;
    let blocks = Volume::par_from_fn(coarse, |block| field(&coarse.centre(block)));
    Ok(Volume::par_from_fn(fine, |at| {
        let shared = blocks[at.map(|i| i / 3)];
        let is_far = shared.abs() > FAR * voxel;
        (if is_far { shared } else { field(&fine.centre(at)) }) as f32
    }))
}

/// `mesh` with its vertices moved onto the surface of `field`, by half a `voxel` a step at most.
pub(super) fn project(
    field: &Field<'_>,
    mesh: &TriMesh,
    voxel: f64,
) -> Result<TriMesh, AnatomyError> {
    let settle = |mut point: Point3<f64>| {
        for _ in 0..PROJECTION_STEPS {
            let value = field(&point);
            if value.abs() < NUDGE {
                break;
            }
            let slope = slope(field, &point, value);
            let steepness = slope.norm_squared().max(f64::MIN_POSITIVE);
            point -= (slope * value / steepness).cap_magnitude(voxel / 2.0);
        }
        point
    };
    mesh.with_vertices(mesh.vertices().par_iter().copied().map(settle).collect())
        .map_err(AnatomyError::template)
}

/// The gradient of `field` at a `point` where it has this `value`.
pub(super) fn slope(field: &Field<'_>, point: &Point3<f64>, value: f64) -> Vector3<f64> {
    Vector3::from_fn(|axis, _| (field(&(point + Vector3::ith(axis, NUDGE))) - value) / NUDGE)
}
