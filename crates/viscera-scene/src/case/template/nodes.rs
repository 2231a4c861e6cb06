//! The organs and parts among the named nodes of a glTF file.

use std::collections::BTreeMap;

use viscera_io::{MeshFile, MeshNode};
use viscera_mesh::{RepairOptions, TriMesh, repair};
use viscera_texture::procedural::Tissue;

use super::structures::mentioned_in;

/// A node is a solid if closing its holes adds less than this share to its area. A sheet's would double.
const PATCHED_SHARE: f64 = 0.4;

/// Nodes that make up one structure.
#[derive(Debug)]
pub(super) struct Group {
    pub(super) name: String,
    pub(super) tissue: Option<Tissue>,
    /// Their names, unless they are all that the file has.
    pub(super) nodes: Option<Vec<String>>,
    pub(super) mesh: TriMesh,
    /// The place among the groups of the organ that it is a part of.
    pub(super) host: Option<usize>,
}

/// An organ is the outermost node whose name tells a tissue, with all under it. Its solid nodes of
/// other tissues are its parts. If no name tells one, the file is one organ with the name of its `stem`.
pub(super) fn groups(file: &MeshFile, stem: &str) -> Vec<Group> {
    let mesh_of = |nodes: &[&MeshNode]| {
        file.mesh.submesh(&Vec::from_iter(nodes.iter().flat_map(|node| node.triangles.clone())))
    };
    let mut organs = BTreeMap::<&str, Vec<&MeshNode>>::new();
    for node in &file.nodes {
        let outermost = lineage(node).rev().find(|name| mentioned_in(name).is_some());
        organs.entry(outermost.unwrap_or(&node.name)).or_default().push(node);
    }
    if organs.keys().all(|name| mentioned_in(name).is_none()) {
        organs = [(stem, file.nodes.iter().collect())].into();
    }
    let (mut groups, is_alone) = (Vec::new(), organs.len() == 1);
    for (name, nodes) in organs {
        let (tissue, host) = (mentioned_in(name), groups.len());
        let chosen = (!is_alone).then(|| vec![name.to_owned()]);
        groups.push(Group {
            name: name.to_owned(),
            tissue,
            nodes: chosen,
            mesh: mesh_of(&nodes),
            host: None,
        });

        let mut parts = BTreeMap::<Tissue, Vec<&MeshNode>>::new();
        for node in nodes {
            let own = lineage(node).find_map(mentioned_in).filter(|&own| Some(own) != tissue);
            if let Some(own) = own.filter(|_| is_solid(&mesh_of(&[node]))) {
                parts.entry(own).or_default().push(node);
            }
        }
        groups.extend(parts.into_iter().map(|(tissue, nodes)| Group {
            name: tissue.to_string(),
            tissue: Some(tissue),
            nodes: Some(nodes.iter().map(|node| node.name.clone()).collect()),
            mesh: mesh_of(&nodes),
            host: Some(host),
        }));
    }
    groups
}

fn is_solid(mesh: &TriMesh) -> bool {
    let closed = repair(mesh, &RepairOptions::default().fill_holes(true));
    closed.is_ok_and(|(closed, _)| closed.area() < (1.0 + PATCHED_SHARE) * mesh.area())
}

/// The name of `node`, and those above it from its parent up.
fn lineage(node: &MeshNode) -> impl DoubleEndedIterator<Item = &str> {
    [&node.name].into_iter().chain(&node.groups).map(String::as_str)
}
