//! Regions for tetrahedra that each have a material of their own.

use viscera_mesh::{MeshError, TetMesh};

use crate::Material;

/// Turns a material for each tetrahedron into what [`build_body`](crate::build_body) takes: a mesh
/// whose regions index a list of materials.
///
/// The regions are numbered from 0 in their old order, and one that holds several materials is split.
///
/// # Errors
/// If there is not one material for each tetrahedron.
pub fn regions_by_material(
    mesh: TetMesh,
    per_tet: &[Material],
) -> Result<(TetMesh, Vec<Material>), MeshError> {
    // No constant is negative, so their bits are in the order of their values.
    let key = |(tet, material): (usize, &Material)| {
        let constants =
            [material.young(), material.poisson(), material.density(), material.stiffening()];
        (mesh.regions().get(tet).copied(), constants.map(f64::to_bits))
    };
    let keys: Vec<_> = per_tet.iter().enumerate().map(key).collect();
    let mut distinct = keys.clone();
    distinct.sort_unstable();
    distinct.dedup();

    let regions: Vec<_> = keys.iter().map(|key| distinct.partition_point(|k| k < key)).collect();
    let mut materials = vec![Material::default(); distinct.len()];
    regions.iter().zip(per_tet).for_each(|(&region, &material)| materials[region] = material);
    Ok((mesh.with_regions(regions)?, materials))
}
