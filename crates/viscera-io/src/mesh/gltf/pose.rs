//! The pose in which a glTF file shows a mesh before any animation: its morph weights and its skin.

use gltf::json::mesh::{Primitive, Semantic};
use gltf::json::{Accessor, Index, Skin};
use nalgebra::Matrix4;

use super::document::{Document, attribute, invalid};
use super::nodes::{Shown, Tree};
use crate::Fault;

/// The displacements of the morph targets that have a weight, each with that weight.
pub(super) fn morphs(shown: &Shown, primitive: &Primitive) -> Vec<(Index<Accessor>, f64)> {
    let weights = shown.node.and_then(|node| node.weights.as_ref()).or(shown.mesh.weights.as_ref());
    let targets = primitive.targets.iter().flatten().zip(weights.into_iter().flatten());
    let weighted = targets.filter(|(_, weight)| **weight != 0.0);
    weighted.filter_map(|(target, &weight)| Some((target.positions?, weight.into()))).collect()
}

/// For each joint, the transform from the mesh as it is stored into the scene.
pub(super) fn joints(
    document: &Document,
    tree: &Tree,
    skin: Index<Skin>,
) -> Result<Vec<Matrix4<f64>>, Fault> {
    let skin = document.get(skin)?;
    let inverse_binds =
        skin.inverse_bind_matrices.map(|it| document.items::<16>(it)).transpose()?;
    let joint = |(place, node): (usize, &Index<_>)| {
        let inverse_bind = match &inverse_binds {
            Some(matrices) => Matrix4::from_column_slice(matrices.get(place)?),
            None => Matrix4::identity(),
        };
        Some((*tree.transforms.get(node.value())?)? * inverse_bind)
    };
    let joints: Option<_> = skin.joints.iter().enumerate().map(joint).collect();
    joints.ok_or_else(|| invalid("a joint has no node or no inverse bind matrix"))
}

/// The transform of each of the `count` vertices of `primitive`: the weighted mean of its `joints`.
pub(super) fn blend(
    document: &Document,
    primitive: &Primitive,
    joints: &[Matrix4<f64>],
    count: usize,
) -> Result<Vec<Matrix4<f64>>, Fault> {
    let mut sums = crate::file::allocate(count)?;
    sums.resize(count, (Matrix4::zeros(), 0.0));
    let sets = (0..).map_while(|set| {
        attribute(primitive, Semantic::Joints(set))
            .zip(attribute(primitive, Semantic::Weights(set)))
    });
    for (indices, weights) in sets {
        let (indices, weights) = (document.items::<4>(indices)?, document.items::<4>(weights)?);
        if indices.len() != count || weights.len() != count {
            return Err(invalid("a skin has not one set of weights for each vertex"));
        }
        for ((sum, total), (indices, weights)) in sums.iter_mut().zip(indices.iter().zip(weights)) {
            for (&index, weight) in indices.iter().zip(weights).filter(|(_, it)| *it != 0.0) {
                let joint =
                    joints.get(index as usize).ok_or_else(|| invalid("a joint is missing"))?;
                (*sum, *total) = (*sum + joint * weight, *total + weight);
            }
        }
    }
    // Weights that are stored as bytes add up to 1 only roughly.
    let mean = |(sum, total): (Matrix4<f64>, f64)| (total > 0.0).then(|| sum / total);
    let means: Option<_> = sums.into_iter().map(mean).collect();
    means.ok_or_else(|| invalid("a vertex of a skin has no weight"))
}
