//! The tree of a glTF file's nodes: which of them are shown, and where.

use std::collections::BTreeSet;
use std::rc::Rc;

use gltf::json::{Accessor, Index, Mesh, Node, Root};
use nalgebra::{Matrix4, Quaternion, RowVector4, UnitQuaternion, Vector3};
use serde_json::Value;

use super::document::{Document, invalid};
use super::json::{INSTANCING, VISIBILITY};
use crate::notes::Notes;
use crate::{Fault, limits};

/// A node keeps the names of this many nodes above it. An atlas nests its organs five or six deep.
const GROUPS: usize = 16;
/// How far rounding takes a rotation from unit length, or a matrix's last row from (0, 0, 0, 1).
const ROUNDING: f64 = 0.01;

/// A mesh that the scene shows.
pub(super) struct Shown<'a> {
    pub(super) mesh: &'a Mesh,
    /// None in a file without nodes.
    pub(super) node: Option<&'a Node>,
    /// The names of the nodes above, from the parent up.
    pub(super) groups: Rc<[&'a str]>,
    pub(super) transform: Matrix4<f64>,
}

pub(super) struct Tree<'a> {
    /// In the order of the tree.
    pub(super) shown: Vec<Shown<'a>>,
    /// The global transform of each node that hangs from a root. A joint need not be in the scene.
    pub(super) transforms: Vec<Option<Matrix4<f64>>>,
}

impl<'a> Tree<'a> {
    pub(super) fn of(document: &'a Document, notes: &mut Notes) -> Result<Self, Fault> {
        let root = &document.root;
        let mut tree = Self { shown: Vec::new(), transforms: vec![None; root.nodes.len()] };
        if root.nodes.is_empty() {
            let transform = Matrix4::identity();
            let alone = |mesh| Shown { mesh, node: None, groups: Rc::default(), transform };
            tree.shown.extend(root.meshes.iter().map(alone));
        }
        tree.descend(document, &scene_roots(document, notes)?, true, notes)?;
        if !root.skins.is_empty() {
            let mut others = parentless_nodes(root);
            others.retain(|node| tree.transforms[node.value()].is_none());
            tree.descend(document, &others, false, notes)?;
        }
        Ok(tree)
    }

    fn descend(
        &mut self,
        document: &'a Document,
        roots: &[Index<Node>],
        is_in_scene: bool,
        notes: &mut Notes,
    ) -> Result<(), Fault> {
        let start = |&node| (node, Rc::<[&str]>::default(), Matrix4::identity(), is_in_scene);
        let mut pending = Vec::from_iter(roots.iter().rev().map(start));
        while let Some((index, groups, parent, is_parent_visible)) = pending.pop() {
            let node = document.get(index)?;
            if self.transforms[index.value()].is_some() {
                if is_in_scene {
                    return Err(invalid("its nodes do not form a tree"));
                }
                continue;
            }
            let transform = parent * local_transform(node, notes)?;
            self.transforms[index.value()] = Some(transform);
            let is_visible = is_parent_visible && extension(node, VISIBILITY)["visible"] != false;
            if let Some(mesh) = node.mesh.filter(|_| is_visible) {
                let (mesh, groups) = (document.get(mesh)?, groups.clone());
                self.shown.push(Shown { mesh, node: Some(node), groups, transform });
            }
            let names = node.name.as_deref().into_iter().chain(groups.iter().copied());
            let groups: Rc<[&str]> = names.take(GROUPS).collect();
            let children = node.children.iter().flatten().rev();
            pending.extend(children.map(|&child| (child, groups.clone(), transform, is_visible)));
        }
        Ok(())
    }
}

impl Shown<'_> {
    /// The transform of each copy that instancing asks for, or else that of the node alone.
    pub(super) fn copies(&self, document: &Document) -> Result<Vec<Matrix4<f64>>, Fault> {
        let attributes =
            &self.node.map_or(&Value::Null, |it| extension(it, INSTANCING))["attributes"];
        let accessor = |value: &Value| {
            let index = value.as_u64().and_then(|index| u32::try_from(index).ok());
            index.map(Index::<Accessor>::new).ok_or_else(|| invalid("an instance has no accessor"))
        };
        let mut counts = BTreeSet::new();
        for value in attributes.as_object().into_iter().flat_map(|all| all.values()) {
            counts.insert(document.count(accessor(value)?)?);
        }
        let count = match counts.first() {
            None => return Ok(vec![self.transform]),
            Some(_) if counts.len() > 1 => return Err(invalid("its instances differ in number")),
            Some(&count) => limits::check("instances", count, limits::PRIMITIVES)?,
        };
        let given = |name: &str| attributes.get(name).map(accessor).transpose();
        let vectors = |name| given(name)?.map(|index| document.items::<3>(index)).transpose();
        let (translations, scales) = (vectors("TRANSLATION")?, vectors("SCALE")?);
        let rotations = given("ROTATION")?.map(|index| document.items::<4>(index)).transpose()?;
        let copy = |copy: usize| {
            let [translation, scale] = [&translations, &scales].map(|it| Some(it.as_ref()?[copy]));
            self.transform * compose(translation, rotations.as_ref().map(|it| it[copy]), scale)
        };
        Ok((0..count).map(copy).collect())
    }
}

/// The roots of the default scene, or else of the first that has any.
fn scene_roots(document: &Document, notes: &mut Notes) -> Result<Vec<Index<Node>>, Fault> {
    let root = &document.root;
    if root.scenes.is_empty() {
        return Ok(parentless_nodes(root));
    }
    let filled = Vec::from_iter(root.scenes.iter().filter(|scene| !scene.nodes.is_empty()));
    let (scene, which) = match root.scene {
        Some(index) => (Some(document.get(index)?), "default"),
        None => (filled.first().copied(), "first"),
    };
    if filled.len() > 1 {
        notes.warn(format!("only the {which} one of its {} scenes is read", filled.len()));
    }
    Ok(scene.map(|scene| scene.nodes.clone()).unwrap_or_default())
}

fn parentless_nodes(root: &Root) -> Vec<Index<Node>> {
    let children = root.nodes.iter().flat_map(|node| node.children.iter().flatten());
    let children: BTreeSet<usize> = children.map(Index::value).collect();
    let parentless = (0..root.nodes.len()).filter(|node| !children.contains(node));
    parentless.map(|node| Index::new(node as u32)).collect()
}

fn extension<'a>(node: &'a Node, name: &str) -> &'a Value {
    node.extensions.as_ref().and_then(|all| all.others.get(name)).unwrap_or(&Value::Null)
}

fn local_transform(node: &Node, notes: &mut Notes) -> Result<Matrix4<f64>, Fault> {
    let [translation, scale] = [node.translation, node.scale].map(|it| Some(it?.map(f64::from)));
    let rotation = node.rotation.map(|rotation| rotation.0.map(f64::from));
    if rotation.is_some_and(|it| (Quaternion::from(it).norm() - 1.0).abs() > ROUNDING) {
        notes.warn("a node's rotation is not of unit length, and is made so");
    }
    let composed = compose(translation, rotation, scale);
    let Some(matrix) = node.matrix else { return Ok(composed) };
    let matrix = Matrix4::from_column_slice(&matrix).cast::<f64>();
    if (matrix.row(3) - RowVector4::new(0.0, 0.0, 0.0, 1.0)).amax() > ROUNDING * ROUNDING {
        return Err(invalid("a node's matrix is no affine transform, or is stored row by row"));
    }
    if composed != Matrix4::identity() && (composed - matrix).amax() > ROUNDING * matrix.amax() {
        notes.warn("a node's matrix contradicts its translation, rotation or scale, and is taken");
    }
    Ok(matrix)
}

fn compose(
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
) -> Matrix4<f64> {
    let rotation = rotation.and_then(|parts| UnitQuaternion::try_new(parts.into(), 0.0));
    Matrix4::new_translation(&Vector3::from(translation.unwrap_or_default()))
        * rotation.unwrap_or_default().to_homogeneous()
        * Matrix4::new_nonuniform_scaling(&Vector3::from(scale.unwrap_or([1.0; 3])))
}
