//! A body in the formats that simulators read.

use viscera_biomechanics::{Body, Material};
use viscera_io::{Fault, TetArrays, encode_tets};
use viscera_mesh::TetMesh;

use super::mujoco;

/// The names and bytes of `body.json`, `body.vtu`, `body.vtk`, `body.msh` and MuJoCo's `body.xml`.
///
/// Each stands alone, is in SI units, and has the body's nodes in the same order.
///
/// # Errors
/// If a format cannot hold the body.
pub fn body_files(body: &Body) -> Result<Vec<(&'static str, Vec<u8>)>, Fault> {
    let in_metres = TetMesh::new(body.nodes().to_vec(), body.tets().to_vec())
        .and_then(|mesh| mesh.with_regions(body.regions().to_vec()))
        .expect("a body's tetrahedra are valid");
    let arrays = arrays(body);
    Ok(vec![
        ("body.json", body.to_json().into_bytes()),
        ("body.vtu", encode_tets("vtu", &in_metres, &arrays)?),
        ("body.vtk", encode_tets("vtk", &in_metres, &arrays)?),
        ("body.msh", encode_tets("msh", &in_metres, &arrays)?),
        ("body.xml", mujoco::of_body(body).into_bytes()),
    ])
}

fn arrays(body: &Body) -> TetArrays {
    let per_tet = |property: fn(&Material) -> f64| body.materials().iter().map(property).collect();
    let mut arrays = TetArrays::default();
    arrays.per_node.insert("mass".into(), body.masses().to_vec());
    arrays.per_node.insert("fixed".into(), fixed_flags(body).into_iter().map(f64::from).collect());
    arrays.per_tet.insert("young".into(), per_tet(Material::young));
    arrays.per_tet.insert("effective_young".into(), body.effective_young().to_vec());
    arrays.per_tet.insert("poisson".into(), per_tet(Material::poisson));
    arrays.per_tet.insert("density".into(), per_tet(Material::density));
    arrays
}

pub(super) fn fixed_flags(body: &Body) -> Vec<bool> {
    let mut is_fixed = vec![false; body.nodes().len()];
    body.fixed().iter().for_each(|&node| is_fixed[node] = true);
    is_fixed
}

#[cfg(test)]
mod tests {
    use viscera_biomechanics::fem::Order;
    use viscera_biomechanics::{BodyOptions, build_body};
    use viscera_mesh::shapes;

    use super::*;

    /// Two cells along z, the upper ten times as stiff.
    fn layered_body(order: Order) -> Body {
        let regions = (0..12).map(|tet| tet / 6).collect();
        let mesh = shapes::tet_block([10.0, 10.0, 40.0], [1, 1, 2]).with_regions(regions).unwrap();
        let materials = [1e3, 1e4].map(|young| Material::new(young, 0.45).unwrap());
        build_body(&mesh, &materials, &BodyOptions::default().order(order)).unwrap().0
    }

    #[test]
    fn the_mesh_formats_hold_the_same_tetrahedra_in_metres() {
        let (body, folder) = (layered_body(Order::Quadratic), tempfile::tempdir().unwrap());
        for (name, bytes) in &body_files(&body).unwrap()[1..4] {
            viscera_io::write_file(folder.path().join(name), bytes).unwrap();
            let file = viscera_io::read_tets(folder.path().join(name)).unwrap();
            assert_eq!(
                (file.mesh.nodes(), file.mesh.tets()),
                (body.nodes(), body.tets()),
                "{name}"
            );
            if *name != "body.msh" {
                assert_eq!(file.arrays.per_node["mass"], body.masses());
                assert_eq!(file.arrays.per_tet["young"][5..7], [1e3, 1e4]);
                assert_eq!(file.arrays.per_tet["effective_young"], body.effective_young());
            }
        }
    }

    #[test]
    fn mujoco_gets_a_flex_for_each_material_and_joints_for_the_free_nodes() {
        let body = layered_body(Order::Linear);
        let xml = mujoco::of_body(&body);
        assert_eq!(xml.matches("<joint").count(), 3 * (12 - body.fixed().len()));
        let (soft, stiff) = xml.split_once("tissue1").unwrap();
        assert!(soft.contains(r#"young="1000""#) && stiff.contains(r#"young="10000""#));
        assert!(stiff.contains(r#"body="node4 node5 node6 node7 node8 node9 node10 node11""#));
    }
}
