//! The surface on which a sampled field takes a given value.

mod march;

use nalgebra::{Point3, Vector3};
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Grid, OutOfRange, Progress, Volume};

use crate::TriMesh;
use crate::dynamic_mesh::DynamicMesh;

/// Edges are kept between these multiples of the voxel's mean side.
const EDGE_RANGE: [f64; 2] = [0.55, 1.9];
const CLEANING_ROUNDS: usize = 2;
/// The mean cosine between a vertex's normal and its triangles' is under this on a part that is
/// about a voxel thin, which cleaning would wear away.
const THIN_FLATNESS: f64 = 0.8;

/// Which values of a field are inside the surface.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Inside {
    /// Those below the level, as in a signed distance.
    #[default]
    Below,
    /// Those above the level, as in a density or a mask.
    Above,
}

/// Options of [`isosurface`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct IsosurfaceOptions {
    /// The value of the field on the surface.
    pub level: f32,
    /// Which side of it is inside.
    pub inside: Inside,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(IsosurfaceOptions { level: f32, inside: Inside, progress: Progress });

/// Why a field has no isosurface.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum IsosurfaceError {
    /// No voxel is inside.
    #[error("no voxel is inside the level {0}; check the level, and which side of it is inside")]
    Empty(f32),
    /// A value is NaN.
    #[error("the value of voxel {0:?} is not a number")]
    NotANumber([usize; 3]),
    /// The level is not finite.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// The closed, manifold, outward surface at a level of the trilinear interpolation of `field`.
///
/// Marching cubes finds it. Its slivers are then collapsed and flipped away, and the vertices are
/// spread evenly over the level set, with edges about a voxel long. Where the inside reaches the
/// end of the grid it is capped, at the outer faces of the last voxels.
///
/// # Errors
/// If no voxel is inside, or a value is NaN.
pub fn isosurface(
    field: &Volume<f32>,
    options: &IsosurfaceOptions,
) -> Result<TriMesh, IsosurfaceError> {
    let level = OutOfRange::check("level", options.level, f32::MIN..=f32::MAX)?;
    if let Some(offset) = field.values().iter().position(|value| value.is_nan()) {
        return Err(IsosurfaceError::NotANumber(field.grid().voxel(offset)));
    }
    let sense = if options.inside == Inside::Below { 1.0 } else { -1.0 };
    let field = LevelSet { field, level, sense };
    let marched = march::march(&field, &options.progress.part(0.0..0.3))?;
    if marched.triangles().is_empty() {
        return Err(IsosurfaceError::Empty(level));
    }
    let side = field.grid().voxel_volume().cbrt();
    let mut mesh = DynamicMesh::new(&marched);
    (0..mesh.id_count()).for_each(|vertex| mesh.set_edge_length(vertex, side));
    mesh.collapse_shorter_than(EDGE_RANGE[0] / 2.0, EDGE_RANGE[1]);
    mesh.pin_sharp_vertices(THIN_FLATNESS);
    for round in 0..CLEANING_ROUNDS {
        options
            .progress
            .part(0.3..1.0)
            .report("isosurface", round as f64 / CLEANING_ROUNDS as f64)?;
        mesh.split_longer_than(EDGE_RANGE[1]);
        mesh.collapse_shorter_than(EDGE_RANGE[0], EDGE_RANGE[1]);
        mesh.flip_for_shape();
        mesh.relax(|point, normal, reach| field.project(point, normal, reach.min(side) / 2.0));
    }
    Ok(mesh.to_mesh().0)
}

/// A field that is negative inside and zero on the surface, with a layer of outside around it.
struct LevelSet<'a> {
    field: &'a Volume<f32>,
    level: f32,
    sense: f32,
}

impl LevelSet<'_> {
    fn grid(&self) -> &Grid {
        self.field.grid()
    }

    /// Beyond the grid the nearest value is made positive, which puts a cap half a voxel out.
    #[inline]
    fn at(&self, voxel: [isize; 3]) -> f32 {
        let size = self.field.size();
        let nearest = [0, 1, 2].map(|axis| (voxel[axis].max(0) as usize).min(size[axis] - 1));
        let value = (self.sense * (self.field[nearest] - self.level)).clamp(f32::MIN, f32::MAX);
        if nearest.map(|i| i as isize) == voxel { value } else { value.abs() }
    }

    fn interpolate(&self, point: &Point3<f64>) -> f64 {
        let index = self.grid().to_index(point);
        let base = index.map(|x| (x + 2.0) as isize - 2);
        let [u, v, w] = [0, 1, 2].map(|axis| index[axis] - base[axis] as f64);
        let at = |x, y, z| f64::from(self.at([base[0] + x, base[1] + y, base[2] + z]));
        let row = |y, z| at(0, y, z) * (1.0 - u) + at(1, y, z) * u;
        let slice = |z| row(0, z) * (1.0 - v) + row(1, z) * v;
        slice(0) * (1.0 - w) + slice(1) * w
    }

    /// The point of the surface within `reach` of `point` along `normal`, by false position.
    fn project(
        &self,
        point: &Point3<f64>,
        normal: &Vector3<f64>,
        reach: f64,
    ) -> Option<Point3<f64>> {
        let sample = |t: f64| (t, self.interpolate(&(point + normal * t)));
        let mut near = sample(0.0);
        let mut far = sample(if near.1 < 0.0 { reach } else { -reach });
        if (near.1 < 0.0) == (far.1 < 0.0) {
            return None;
        }
        let root = |a: (f64, f64), b: (f64, f64)| a.0 + (b.0 - a.0) * a.1 / (a.1 - b.1);
        for _ in 0..2 {
            let next = sample(root(near, far));
            *(if (next.1 < 0.0) == (near.1 < 0.0) { &mut near } else { &mut far }) = next;
        }
        Some(point + normal * root(near, far))
    }
}
