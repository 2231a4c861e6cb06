//! The geometry of a glTF scene: its nodes' meshes, placed in RAS.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;

use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;
use gltf::json::{Accessor, Index, Mesh, Node, Root};
use nalgebra::{Matrix3, Matrix4, Point3, Quaternion, UnitQuaternion, Vector3};

use super::document::{Document, invalid, valid};
use super::turn;
use crate::limits::check_elements;
use crate::mesh::elements::{Cell, Elements, require_in_range};
use crate::{Fault, MeshNode, Unit};

/// A node keeps the names of this many nodes above it. An atlas nests its organs five or six deep.
const GROUPS: usize = 16;
/// The characters kept of a name, which a file holds once and every node under it repeats.
const NAME_LENGTH: usize = 200;

/// A primitive with faces, as one node shows it.
pub(super) struct Instance<'a> {
    pub(super) name: &'a str,
    pub(super) primitive: &'a Primitive,
    groups: Vec<&'a str>,
    node: usize,
    positions: Index<Accessor>,
    transform: Matrix4<f64>,
}

pub(in crate::mesh) fn decode(path: &Path, bytes: Vec<u8>) -> Result<Elements, Fault> {
    let document = Document::parse(path, bytes)?;
    let mut elements = Elements { declared_unit: Some(Unit::M), ..Elements::default() };
    // The primitives of one mesh may share their vertices.
    let (mut first_points, mut last_node) = (BTreeMap::new(), None);
    for instance in instances(&document)? {
        let next = elements.points.len();
        let first =
            *first_points.entry((instance.node, instance.positions.value())).or_insert(next);
        if first == next {
            instance.add_points(&document, &mut elements)?;
        }
        let before = elements.triangles.len();
        instance.add_faces(&document, first, &mut elements)?;
        let triangles = before..elements.triangles.len();
        let is_same_node = last_node.replace(instance.node) == Some(instance.node);
        match elements.nodes.last_mut().filter(|_| is_same_node) {
            Some(node) => node.triangles.end = triangles.end,
            None => elements.nodes.push(instance.to_node(triangles)),
        }
        let has = |semantic| attribute(instance.primitive, semantic).is_some();
        elements.has_attributes |= has(Semantic::TexCoords(0)) || has(Semantic::Colors(0));
    }
    Ok(elements)
}

/// Everything that the default scene shows, in the order of its tree.
pub(super) fn instances(document: &Document) -> Result<Vec<Instance<'_>>, Fault> {
    let mut instances = Vec::new();
    let (mut vertices, mut triangles) = (0, 0);
    for (node, (name, groups, mesh, transform)) in placed_meshes(document)?.into_iter().enumerate()
    {
        let mut counted = BTreeSet::new();
        for primitive in &mesh.primitives {
            let has_faces = matches!(
                valid(&primitive.mode)?,
                Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan
            );
            let positions = attribute(primitive, Semantic::Positions).filter(|_| has_faces);
            let Some(positions) = positions else { continue };
            // Nodes can show one mesh many times, so a small file can promise a vast scene.
            if counted.insert(positions.value()) {
                vertices = check_elements("vertices", vertices + document.count(positions)?)?;
            }
            let corners = document.count(primitive.indices.unwrap_or(positions))?;
            triangles = check_elements("triangles", triangles + corners / 3)?;
            let name = name.or(mesh.name.as_deref()).unwrap_or_default();
            instances.push(Instance {
                name,
                groups: groups.clone(),
                primitive,
                node,
                positions,
                transform,
            });
        }
    }
    Ok(instances)
}

type PlacedMesh<'a> = (Option<&'a str>, Vec<&'a str>, &'a Mesh, Matrix4<f64>);

fn placed_meshes(document: &Document) -> Result<Vec<PlacedMesh<'_>>, Fault> {
    let root = &document.root;
    if root.nodes.is_empty() {
        return Ok(root
            .meshes
            .iter()
            .map(|mesh| (None, Vec::new(), mesh, Matrix4::identity()))
            .collect());
    }
    let tops = match root.scenes.is_empty() {
        true => parentless_nodes(root),
        false => document.get(root.scene.unwrap_or(Index::new(0)))?.nodes.clone(),
    };
    let mut pending: Vec<_> =
        tops.into_iter().rev().map(|node| (node, Vec::new(), Matrix4::identity())).collect();
    let (mut placed, mut visited) = (Vec::new(), BTreeSet::new());
    while let Some((index, mut groups, parent)) = pending.pop() {
        let node = document.get(index)?;
        if !visited.insert(index.value()) {
            return Err(invalid("its nodes do not form a tree"));
        }
        let transform = parent * local_transform(node);
        if let Some(mesh) = node.mesh {
            placed.push((node.name.as_deref(), groups.clone(), document.get(mesh)?, transform));
        }
        groups.splice(..0, node.name.as_deref());
        groups.truncate(GROUPS);
        let children = node.children.iter().flatten().rev();
        pending.extend(children.map(|&child| (child, groups.clone(), transform)));
    }
    Ok(placed)
}

fn parentless_nodes(root: &Root) -> Vec<Index<Node>> {
    let children = root.nodes.iter().flat_map(|node| node.children.iter().flatten());
    let children: BTreeSet<usize> = children.map(Index::value).collect();
    let parentless = (0..root.nodes.len()).filter(|node| !children.contains(node));
    parentless.map(|node| Index::new(node as u32)).collect()
}

fn local_transform(node: &Node) -> Matrix4<f64> {
    if let Some(matrix) = node.matrix {
        return Matrix4::from_column_slice(&matrix).cast();
    }
    let rotation = Quaternion::from(node.rotation.unwrap_or_default().0).cast::<f64>();
    Matrix4::new_translation(&Vector3::from(node.translation.unwrap_or_default()).cast::<f64>())
        * UnitQuaternion::try_new(rotation, 0.0).unwrap_or_default().to_homogeneous()
        * Matrix4::new_nonuniform_scaling(
            &Vector3::from(node.scale.unwrap_or([1.0; 3])).cast::<f64>(),
        )
}

pub(super) fn attribute(primitive: &Primitive, semantic: Semantic) -> Option<Index<Accessor>> {
    primitive.attributes.get(&Checked::Valid(semantic)).copied()
}

impl Instance<'_> {
    fn to_node(&self, triangles: Range<usize>) -> MeshNode {
        let shorten = |name: &str| name.chars().take(NAME_LENGTH).collect();
        let groups = self.groups.iter().map(|name| shorten(name)).collect();
        MeshNode { name: shorten(self.name), groups, triangles }
    }

    fn linear(&self) -> Matrix3<f64> {
        self.transform.fixed_view::<3, 3>(0, 0).into()
    }

    /// Stored normals as directions in RAS.
    pub(super) fn place_normals(&self, normals: Vec<[f64; 3]>) -> Vec<Vector3<f64>> {
        let matrix = self.linear().try_inverse().unwrap_or_default().transpose();
        normals.into_iter().map(|normal| turn(matrix * Vector3::from(normal))).collect()
    }

    pub(super) fn add_points(
        &self,
        document: &Document,
        elements: &mut Elements,
    ) -> Result<(), Fault> {
        document.items(self.positions)?.into_iter().try_for_each(|point: [f64; 3]| {
            let placed = self.transform.transform_point(&Point3::from(point));
            elements.push_point(turn(placed.coords) * Unit::M.millimetres())
        })
    }

    /// Adds the faces, whose points begin at `first_point`.
    pub(super) fn add_faces(
        &self,
        document: &Document,
        first_point: usize,
        elements: &mut Elements,
    ) -> Result<(), Fault> {
        let count = document.count(self.positions)?;
        let mut nodes: Vec<usize> = match self.primitive.indices {
            Some(indices) => {
                document.items(indices)?.into_iter().map(|[index]| index as usize).collect()
            }
            None => (0..count).collect(),
        };
        require_in_range(&nodes, count)?;
        nodes.iter_mut().for_each(|node| *node += first_point);
        let first_triangle = elements.triangles.len();
        match (valid(&self.primitive.mode)?, nodes.as_chunks::<3>()) {
            (Mode::TriangleStrip, _) => elements.push_cell(Cell::Strip, &nodes)?,
            (Mode::TriangleFan, _) => elements.push_fan(&nodes),
            (_, (triangles, [])) => elements.triangles.extend(triangles),
            _ => return Err(invalid("the corners of its triangles do not come in threes")),
        }
        // A mirroring node turns faces inside out.
        if self.linear().determinant() < 0.0 {
            elements.triangles[first_triangle..]
                .iter_mut()
                .for_each(|triangle| triangle.swap(1, 2));
        }
        Ok(())
    }
}
