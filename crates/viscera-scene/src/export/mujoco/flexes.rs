//! The nodes and tetrahedra of a body.
//!
//! A `flexcomp` would spread the mass evenly and has one material. So each node is written as a
//! body with its own mass, and the tetrahedra of one tissue and about one effective modulus as a flex.

use std::collections::BTreeMap;
use std::fmt;

use viscera_biomechanics::Body;
use viscera_mesh::Bounds;

use super::spaced;
use crate::export::body_files::fixed_flags;

/// The joints of a node are named by these, and its number.
pub(super) const AXES: [char; 3] = ['x', 'y', 'z'];
/// The damping over the stiffness, in s.
const DAMPING: f64 = 0.01;
/// The thickness of the surface in contacts, as a share of the body's size.
const CONTACT_RADIUS: f64 = 0.002;
/// The effective moduli in one flex are within this ratio of one another.
const MODULUS_RATIO: f64 = 1.1;

pub(super) struct NamedBody<'a> {
    pub(super) body: &'a Body,
    /// What its names begin with.
    pub(super) prefix: String,
    /// Whether its flexes are drawn, for want of a skin.
    pub(super) is_visible: bool,
}

impl NamedBody<'_> {
    pub(super) fn write_nodes(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = &self.prefix;
        let nodes = self.body.nodes().iter().zip(self.body.masses()).zip(fixed_flags(self.body));
        for (index, ((node, mass), is_fixed)) in nodes.enumerate() {
            write!(
                f,
                r#"    <body name="{prefix}node{index}" pos="{} {} {}">"#,
                node.x, node.y, node.z
            )?;
            // A node cannot turn, but MuJoCo asks for an inertia.
            write!(f, r#"<inertial pos="0 0 0" mass="{mass:e}" diaginertia="1e-9 1e-9 1e-9"/>"#)?;
            if !is_fixed {
                for (name, axis) in AXES.into_iter().zip(["1 0 0", "0 1 0", "0 0 1"]) {
                    write!(
                        f,
                        r#"<joint name="{prefix}{name}{index}" type="slide" axis="{axis}"/>"#
                    )?;
                }
            }
            writeln!(f, "</body>")?;
        }
        Ok(())
    }

    pub(super) fn write_flexes(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (materials, moduli) = (self.body.materials(), self.body.effective_young());
        let (prefix, opacity) = (&self.prefix, u8::from(self.is_visible));
        let mut flexes = BTreeMap::<_, Vec<usize>>::new();
        for (tet, (material, modulus)) in materials.iter().zip(moduli).enumerate() {
            let level = (modulus / material.young()).log(MODULUS_RATIO).round() as i32;
            let tissue = [material.young(), material.poisson()].map(f64::to_bits);
            flexes.entry((tissue, level)).or_default().push(tet);
        }
        let radius = CONTACT_RADIUS * Bounds::of(self.body.nodes()).diagonal();
        for (index, tets) in flexes.into_values().enumerate() {
            let young = tets.iter().map(|&tet| moduli[tet]).sum::<f64>() / tets.len() as f64;
            let poisson = materials[tets[0]].poisson();
            let corners: Vec<_> = tets.iter().flat_map(|&tet| self.body.tets()[tet]).collect();
            let mut nodes = corners.clone();
            nodes.sort_unstable();
            nodes.dedup();
            let bodies = spaced(nodes.iter().map(|node| format!("{prefix}node{node}")));
            let elements = spaced(
                corners
                    .iter()
                    .map(|corner| nodes.partition_point(|node| node < corner).to_string()),
            );
            writeln!(
                f,
                r#"    <flex name="{prefix}tissue{index}" dim="3" radius="{radius:e}" rgba="0.7 0.3 0.25 {opacity}""#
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
