//! The far side of the wall that a tumour lies in, and the margin of tissue before it.

use nalgebra::{Point3, Vector3};
use viscera_mesh::{SurfaceIndex, TriMesh};

/// Where no lining is known, a surface is the far side if it faces away within this cosine (73 degrees).
const FACING_AWAY: f64 = -0.3;

/// The serosa for a tumour that grows from the lining, and the lining for one that grows from the serosa.
#[derive(Debug, Clone, Copy)]
pub(super) struct FarSide {
    /// The tumour's base, the wall's normal there, and whether that is lined, if the organ has a lining.
    pub base: Point3<f64>,
    pub normal: Vector3<f64>,
    pub base_is_lined: Option<bool>,
}

impl FarSide {
    /// Whether it has a `point` of the surface with this `normal`, which `is_lined` or not.
    pub(super) fn has(
        &self,
        point: &Point3<f64>,
        normal: &Vector3<f64>,
        is_lined: Option<bool>,
    ) -> bool {
        match self.base_is_lined {
            Some(_) => is_lined != self.base_is_lined,
            None => {
                normal.dot(&self.normal) < FACING_AWAY
                    && (point - self.base).dot(&self.normal) < 0.0
            }
        }
    }

    /// The least distance from the points of an `outline` to the far side of `mesh`, if it has one.
    pub(super) fn distance(
        &self,
        mesh: &TriMesh,
        is_lined: impl Fn(usize) -> Option<bool>,
        outline: impl IntoIterator<Item = Point3<f64>>,
    ) -> Option<f64> {
        let is_far = |&triangle: &usize| {
            let normal = mesh.triangle_normal(triangle);
            let has =
                |&corner: &usize| self.has(&mesh.vertices()[corner], &normal, is_lined(corner));
            mesh.triangles()[triangle].iter().any(has)
        };
        let far: Vec<usize> = (0..mesh.triangles().len()).filter(is_far).collect();
        let index = SurfaceIndex::new(&mesh.submesh(&far));
        let least = outline.into_iter().fold(f64::INFINITY, |least, point| {
            let foot = index.closest_point_within(&point, least);
            foot.map_or(least, |foot| (foot.position - point).norm())
        });
        least.is_finite().then_some(least)
    }
}
