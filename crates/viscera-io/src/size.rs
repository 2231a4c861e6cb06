//! Sizes that suggest another unit than the one that a file was taken to have.

use viscera_core::Grid;
use viscera_mesh::{TriMesh, check_organ_size, shapes};

/// What to say of a `mesh` in millimetres that is too small or too large for an organ, when it was
/// converted at `mm_per_unit`. A vertex that no triangle uses does not count. Nor does the size of
/// a label in a `grid` that is itself of a plausible size, since a nodule may be as small as it likes.
pub fn size_warning(mesh: &TriMesh, grid: Option<&Grid>, mm_per_unit: f64) -> Option<String> {
    let is_plausible = |grid: &Grid| {
        let sides = [0, 1, 2].map(|axis| grid.size()[axis] as f64 * grid.spacing()[axis]);
        check_organ_size(&shapes::cuboid(sides), mm_per_unit).is_none()
    };
    if grid.is_some_and(is_plausible) {
        return None;
    }
    let used = mesh.submesh(&Vec::from_iter(0..mesh.triangles().len()));
    check_organ_size(&used, mm_per_unit).map(|size| size.to_string())
}
