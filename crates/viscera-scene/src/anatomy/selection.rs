//! Choosing labels, regions or named nodes from a file.

use std::collections::BTreeSet;

use viscera_io::{Contents, MeshFile, MeshNode};
use viscera_mesh::{TetMesh, TriMesh};

/// The most names or numbers that a message lists.
const LISTED: usize = 24;

/// What is wanted of a source. With nothing named, it is all.
#[derive(Debug, Clone, Default)]
pub(super) struct Selection<'a> {
    labels: Vec<u32>,
    nodes: &'a [String],
}

impl<'a> Selection<'a> {
    pub(super) fn new(label: Option<u32>, labels: &[u32], nodes: &'a [String]) -> Self {
        Self { labels: label.iter().chain(labels).copied().collect(), nodes }
    }

    pub(super) fn labels(&self) -> &[u32] {
        &self.labels
    }

    /// Refuses `contents` that have nothing of the kind to choose from.
    pub(super) fn check(&self, contents: &Contents) -> Result<(), String> {
        let has_labels = matches!(contents, Contents::Labels(_) | Contents::Tetrahedra(_));
        let has_nodes = matches!(contents, Contents::Surface(file) if !file.nodes.is_empty());
        if !has_labels && !self.labels.is_empty() {
            Err(format!("it holds {}, which has no labels", contents.description()))
        } else if !has_nodes && !self.nodes.is_empty() {
            Err("it has no named nodes; only a glTF file has".to_owned())
        } else {
            Ok(())
        }
    }

    /// The triangles of the chosen nodes, and of all nodes under them.
    pub(super) fn of_nodes(&self, file: &MeshFile) -> Result<TriMesh, String> {
        if self.nodes.is_empty() {
            return Ok(file.mesh.clone());
        }
        let is_chosen = |node: &MeshNode, pattern: &String| {
            node.groups.iter().chain([&node.name]).any(|name| matches(pattern, name))
        };
        if let Some(pattern) =
            self.nodes.iter().find(|it| !file.nodes.iter().any(|node| is_chosen(node, it)))
        {
            let names = listed(file.nodes.iter().map(|node| format!("{:?}", node.name)));
            return Err(format!("no node is called {pattern:?}; choose among {names}"));
        }
        let chosen =
            file.nodes.iter().filter(|node| self.nodes.iter().any(|it| is_chosen(node, it)));
        Ok(file.mesh.submesh(&Vec::from_iter(chosen.flat_map(|node| node.triangles.clone()))))
    }

    /// The boundary of the chosen regions.
    pub(super) fn of_regions(&self, mesh: &TetMesh) -> Result<TriMesh, String> {
        let present: BTreeSet<usize> = mesh.regions().iter().copied().collect();
        if let Some(label) = self.labels.iter().find(|&&label| !present.contains(&(label as usize)))
        {
            let known = listed(present.iter().map(usize::to_string));
            return Err(format!("no tetrahedron is of region {label}; choose among {known}"));
        }
        Ok(boundary(mesh, |region| self.has_region(region)))
    }

    pub(super) fn has_region(&self, region: usize) -> bool {
        self.labels.is_empty() || self.labels.iter().any(|&label| label as usize == region)
    }
}

/// The boundary of the tetrahedra whose region `is_chosen`.
pub(super) fn boundary(mesh: &TetMesh, is_chosen: impl Fn(usize) -> bool) -> TriMesh {
    let tets = mesh.tets().iter().zip(mesh.regions()).filter(|(_, region)| is_chosen(**region));
    let chosen = TetMesh::new(mesh.nodes().to_vec(), tets.map(|(tet, _)| *tet).collect());
    chosen.expect("some of a mesh's tetrahedra are a mesh").boundary()
}

fn listed(names: impl ExactSizeIterator<Item = String>) -> String {
    let more = if names.len() > LISTED { ", ..." } else { "" };
    Vec::from_iter(names.take(LISTED)).join(", ") + more
}

/// Whether `name` fits `pattern`, in which * stands for any text, and case does not count.
pub(crate) fn matches(pattern: &str, name: &str) -> bool {
    let (pattern, name) = (pattern.to_lowercase(), name.to_lowercase());
    let Some((first, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(first).and_then(|name| name.strip_suffix(last));
    let after = |name: &'_ str, piece: &str| name.find(piece).map(|at| at + piece.len());
    between.is_some_and(|between| {
        middle
            .split('*')
            .try_fold(0, |done, piece| Some(done + after(&between[done..], piece)?))
            .is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn a_star_stands_for_any_text_or_none() {
        for pattern in ["renal_pyramid_a", "*Pyramid*", "renal*", "*", "r*l*a", "renal_pyramid_a*"]
        {
            assert!(matches(pattern, "renal_pyramid_A"), "{pattern}");
        }
        for pattern in ["renal", "*pyramid", "", "*pyramid*renal*", "renal_pyramid_a*a"] {
            assert!(!matches(pattern, "renal_pyramid_A"), "{pattern}");
        }
    }
}
