//! A body in the formats that simulators read.

use std::collections::BTreeMap;
use std::fmt;

use viscera_biomechanics::{Body, Material};
use viscera_io::{Fault, TetArrays, encode_tets};
use viscera_mesh::{Bounds, TetMesh};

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
        ("body.xml", Mjcf(body).to_string().into_bytes()),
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

fn fixed_flags(body: &Body) -> Vec<bool> {
    let mut is_fixed = vec![false; body.nodes().len()];
    body.fixed().iter().for_each(|&node| is_fixed[node] = true);
    is_fixed
}

/// A body as a MuJoCo model.
///
/// A `flexcomp` would spread the mass evenly and has one material. So each node is written as a
/// body with its own mass, and the tetrahedra of one tissue and about one effective modulus as a flex.
struct Mjcf<'a>(&'a Body);

/// In s. The `discrete` integrator is implicit in the elasticity, so stiffness does not limit it.
const TIME_STEP: f64 = 0.005;
/// The damping over the stiffness, in s.
const DAMPING: f64 = 0.01;
/// The thickness of the surface in contacts, as a share of the body's size.
const CONTACT_RADIUS: f64 = 0.002;
/// The effective moduli in one flex are within this ratio of one another.
const MODULUS_RATIO: f64 = 1.1;

impl fmt::Display for Mjcf<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, r#"<mujoco model="body">"#)?;
        writeln!(f, "  <!-- Anatomy is imaged with its weight on it, so gravity is off. -->")?;
        writeln!(f, r#"  <option gravity="0 0 0" integrator="discrete" timestep="{TIME_STEP}""#)?;
        // On an organ, the default solver is some forty times slower, and the default of a hundred
        // iterations is too few.
        writeln!(f, r#"          solver="CG" iterations="10000"/>"#)?;
        writeln!(f, "  <worldbody>")?;
        self.write_nodes(f)?;
        writeln!(f, "  </worldbody>\n  <deformable>")?;
        self.write_flexes(f)?;
        writeln!(f, "  </deformable>\n</mujoco>")
    }
}

impl Mjcf<'_> {
    fn write_nodes(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nodes = self.0.nodes().iter().zip(self.0.masses()).zip(fixed_flags(self.0));
        for (index, ((node, mass), is_fixed)) in nodes.enumerate() {
            write!(f, r#"    <body name="node{index}" pos="{} {} {}">"#, node.x, node.y, node.z)?;
            // A node cannot turn, but MuJoCo asks for an inertia.
            write!(f, r#"<inertial pos="0 0 0" mass="{mass:e}" diaginertia="1e-9 1e-9 1e-9"/>"#)?;
            if !is_fixed {
                for axis in ["1 0 0", "0 1 0", "0 0 1"] {
                    write!(f, r#"<joint type="slide" axis="{axis}"/>"#)?;
                }
            }
            writeln!(f, "</body>")?;
        }
        Ok(())
    }

    fn write_flexes(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (materials, moduli) = (self.0.materials(), self.0.effective_young());
        let mut flexes = BTreeMap::<_, Vec<usize>>::new();
        for (tet, (material, modulus)) in materials.iter().zip(moduli).enumerate() {
            let level = (modulus / material.young()).log(MODULUS_RATIO).round() as i32;
            let tissue = [material.young(), material.poisson()].map(f64::to_bits);
            flexes.entry((tissue, level)).or_default().push(tet);
        }
        let radius = CONTACT_RADIUS * Bounds::of(self.0.nodes()).diagonal();
        for (index, tets) in flexes.into_values().enumerate() {
            let young = tets.iter().map(|&tet| moduli[tet]).sum::<f64>() / tets.len() as f64;
            let poisson = materials[tets[0]].poisson();
            let corners: Vec<_> = tets.iter().flat_map(|&tet| self.0.tets()[tet]).collect();
            let mut nodes = corners.clone();
            nodes.sort_unstable();
            nodes.dedup();
            let bodies = spaced(nodes.iter().map(|node| format!("node{node}")));
            let elements = spaced(
                corners
                    .iter()
                    .map(|corner| nodes.partition_point(|node| node < corner).to_string()),
            );
            writeln!(
                f,
                r#"    <flex name="tissue{index}" dim="3" radius="{radius:e}" rgba="0.7 0.3 0.25 1""#
            )?;
            writeln!(f, r#"          body="{bodies}""#)?;
            writeln!(f, r#"          element="{elements}">"#)?;
            // Flexes that share nodes must not collide with each other, only with tools.
            writeln!(f, r#"      <contact contype="0" conaffinity="1" selfcollide="none"/>"#)?;
            writeln!(
                f,
                r#"      <elasticity young="{young}" poisson="{poisson}" damping="{DAMPING}"/>"#
            )?;
            writeln!(f, "    </flex>")?;
        }
        Ok(())
    }
}

fn spaced(words: impl Iterator<Item = String>) -> String {
    words.collect::<Vec<_>>().join(" ")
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
        let xml = Mjcf(&body).to_string();
        assert_eq!(xml.matches("<joint").count(), 3 * (12 - body.fixed().len()));
        let (soft, stiff) = xml.split_once("tissue1").unwrap();
        assert!(soft.contains(r#"young="1000""#) && stiff.contains(r#"young="10000""#));
        assert!(stiff.contains(r#"body="node4 node5 node6 node7 node8 node9 node10 node11""#));
    }
}
