//! What other meshers leave in their files: unused nodes, and tetrahedra in either order.

use viscera_core::internal::DisjointSets;
use viscera_mesh::TetMesh;

use super::BodyError;

/// A mesh whose nodes are all used and whose tetrahedra are all positive.
pub(super) struct Tidy {
    pub(super) mesh: TetMesh,
    /// The new index of each node that was given, if it is used.
    pub(super) renumbered: Vec<Option<usize>>,
    pub(super) reoriented: usize,
    /// The nodes of each set of tetrahedra that hang together by whole faces, in ascending order.
    pub(super) pieces: Vec<Vec<usize>>,
}

pub(super) fn tidy(mesh: &TetMesh) -> Result<Tidy, BodyError> {
    let mut is_used = vec![false; mesh.nodes().len()];
    mesh.tets().iter().flatten().for_each(|&node| is_used[node] = true);
    let mut nodes = Vec::new();
    let mut keep = |node| {
        nodes.push(node);
        nodes.len() - 1
    };
    let renumbered: Vec<_> =
        mesh.nodes().iter().zip(is_used).map(|(&node, used)| used.then(|| keep(node))).collect();

    let mut tets: Vec<_> =
        mesh.tets().iter().map(|tet| tet.map(|node| renumbered[node].unwrap_or(0))).collect();
    let negative: Vec<_> = (0..tets.len()).filter(|&tet| mesh.tet_volume(tet) < 0.0).collect();
    negative.iter().for_each(|&tet| tets[tet].swap(2, 3));

    let pieces = pieces(&tets)?;
    let mesh = TetMesh::new(nodes, tets)
        .and_then(|tidy| tidy.with_regions(mesh.regions().to_vec()))
        .expect("renumbering keeps a mesh valid");
    Ok(Tidy { mesh, renumbered, reoriented: negative.len(), pieces })
}

fn pieces(tets: &[[usize; 4]]) -> Result<Vec<Vec<usize>>, BodyError> {
    let mut faces = Vec::with_capacity(4 * tets.len());
    for (tet, &[a, b, c, d]) in tets.iter().enumerate() {
        for mut face in [[b, c, d], [a, d, c], [a, b, d], [a, c, b]] {
            let is_odd = (face[0] > face[1]) ^ (face[0] > face[2]) ^ (face[1] > face[2]);
            face.sort_unstable();
            faces.push((face, is_odd, tet));
        }
    }
    faces.sort_unstable();
    let mut pieces = DisjointSets::new(tets.len());
    for &[(face, is_odd, tet), (next_face, next_is_odd, next_tet)] in faces.array_windows() {
        if face == next_face {
            // Two positive tetrahedra that wind a shared face alike lie on the same side of it.
            if is_odd == next_is_odd {
                return Err(BodyError::Tangled([tet, next_tet]));
            }
            pieces.join(tet, next_tet);
        }
    }
    let nodes_of = |piece: Vec<usize>| {
        let mut nodes: Vec<_> = piece.iter().flat_map(|&tet| tets[tet]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    };
    Ok(pieces.into_lists().into_iter().map(nodes_of).collect())
}
