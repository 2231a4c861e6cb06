//! The geometry of a glTF scene: its nodes' meshes, placed in RAS.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::{Accessor, Index};
use nalgebra::{Matrix3, Matrix4, Vector3};

use super::document::{Document, attribute, invalid, valid};
use super::nodes::{Shown, Tree};
use super::{pose, turn};
use crate::file::reserve;
use crate::limits::{self, check_elements};
use crate::mesh::elements::{Cell, Elements, require_in_range};
use crate::notes::Notes;
use crate::scalar::as_whole;
use crate::{Fault, MeshNode, Unit};

/// The characters kept of a name, which a file holds once and every node under it repeats.
const NAME_LENGTH: usize = 200;

/// A primitive with faces, as one node shows it once.
pub(super) struct Instance<'a> {
    pub(super) name: &'a str,
    pub(super) primitive: &'a Primitive,
    groups: Rc<[&'a str]>,
    /// Its node's place among those that are shown.
    node: usize,
    /// The same for the instances that share their vertices, as the primitives of a mesh may.
    vertices: [usize; 3],
    positions: Index<Accessor>,
    morphs: Vec<(Index<Accessor>, f64)>,
    /// The joints of its skin, which take the place of the transform.
    joints: Option<Rc<[Matrix4<f64>]>>,
    transform: Matrix4<f64>,
}

pub(in crate::mesh) fn decode(path: &Path, bytes: Vec<u8>) -> Result<Elements, Fault> {
    let document = Document::parse(path, bytes, &[])?;
    let mut elements = Elements { declared_unit: Some(Unit::M), ..Elements::default() };
    elements.notes.stated_unit = Some(Unit::M.millimetres());
    let (mut added, mut last_node) = (BTreeMap::new(), None);
    for instance in instances(&document, &mut elements.notes)? {
        let points = match added.get(&instance.vertices) {
            Some(&points) => points,
            None => instance.add_points(&document, &mut elements)?,
        };
        added.insert(instance.vertices, points);
        let before = elements.triangles.len();
        instance.add_faces(&document, points, &mut elements)?;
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
pub(super) fn instances<'a>(
    document: &'a Document,
    notes: &mut Notes,
) -> Result<Vec<Instance<'a>>, Fault> {
    let tree = Tree::of(document, notes)?;
    let (mut instances, mut skins, mut tally) = (Vec::new(), BTreeMap::new(), Tally::default());
    for (node, shown) in tree.shown.iter().enumerate() {
        let skin = shown.node.and_then(|node| node.skin);
        if let Some(skin) = skin.filter(|skin| !skins.contains_key(&skin.value())) {
            skins.insert(skin.value(), Rc::from(pose::joints(document, &tree, skin)?));
        }
        let joints = skin.and_then(|skin| skins.get(&skin.value()));
        let copies = shown.copies(document)?;
        tally.add_primitives(copies.len().saturating_mul(shown.mesh.primitives.len().max(1)))?;
        for (copy, transform) in copies.into_iter().enumerate() {
            for place in 0..shown.mesh.primitives.len() {
                if let Some(instance) =
                    Instance::new(shown, [node, copy, place], joints, transform)?
                {
                    tally.add(document, &instance)?;
                    instances.push(instance);
                }
            }
        }
    }
    Ok(instances)
}

/// Nodes can show one mesh many times, so a small file can promise a vast scene.
#[derive(Default)]
struct Tally {
    primitives: usize,
    vertices: usize,
    triangles: usize,
    counted: BTreeSet<[usize; 3]>,
}

impl Tally {
    fn add_primitives(&mut self, count: usize) -> Result<(), Fault> {
        let total = self.primitives.saturating_add(count);
        self.primitives = limits::check("primitives", total, limits::PRIMITIVES)?;
        Ok(())
    }

    fn add(&mut self, document: &Document, instance: &Instance) -> Result<(), Fault> {
        if self.counted.insert(instance.vertices) {
            let vertices = document.count(instance.positions)? * (1 + instance.morphs.len());
            self.vertices = check_elements("vertices", self.vertices + vertices)?;
        }
        let corners = document.count(instance.primitive.indices.unwrap_or(instance.positions))?;
        let each = if *valid(&instance.primitive.mode)? == Mode::Triangles { 3 } else { 1 };
        self.triangles = check_elements("triangles", self.triangles + corners / each)?;
        Ok(())
    }
}

/// Where the points of an instance begin, and whether their transform turns its faces inside out.
#[derive(Clone, Copy)]
pub(super) struct Points {
    first: usize,
    are_mirrored: bool,
}

impl<'a> Instance<'a> {
    /// The primitive at `place` in the mesh, unless it has no faces or is scaled to nothing, which is
    /// glTF's way of hiding it.
    fn new(
        shown: &Shown<'a>,
        [node, copy, place]: [usize; 3],
        joints: Option<&Rc<[Matrix4<f64>]>>,
        transform: Matrix4<f64>,
    ) -> Result<Option<Self>, Fault> {
        let primitive = &shown.mesh.primitives[place];
        let has_faces = matches!(
            valid(&primitive.mode)?,
            Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan
        );
        let joints =
            joints.filter(|_| attribute(primitive, Semantic::Joints(0)).is_some()).cloned();
        let is_shown = has_faces && (joints.is_some() || linear(&transform) != Matrix3::zeros());
        let Some(positions) = attribute(primitive, Semantic::Positions).filter(|_| is_shown) else {
            return Ok(None);
        };
        let morphs = pose::morphs(shown, primitive);
        let is_posed = joints.is_some() || !morphs.is_empty();
        let vertices = [node, copy, if is_posed { 2 * place + 1 } else { 2 * positions.value() }];
        let own_name = shown.node.and_then(|node| node.name.as_deref());
        let name = own_name.or(shown.mesh.name.as_deref()).unwrap_or_default();
        let groups = shown.groups.clone();
        Ok(Some(Self {
            name,
            primitive,
            groups,
            node,
            vertices,
            positions,
            morphs,
            joints,
            transform,
        }))
    }

    fn to_node(&self, triangles: Range<usize>) -> MeshNode {
        let shorten = |name: &str| name.chars().take(NAME_LENGTH).collect();
        let groups = self.groups.iter().map(|name| shorten(name)).collect();
        MeshNode { name: shorten(self.name), groups, triangles }
    }

    /// Stored normals as directions in RAS, unless a pose has bent the surface away from them.
    pub(super) fn place_normals(&self, normals: Vec<[f64; 3]>) -> Option<Vec<Vector3<f64>>> {
        let matrix = linear(&self.transform).try_inverse().unwrap_or_default().transpose();
        let placed = normals.into_iter().map(|normal| turn(matrix * Vector3::from(normal)));
        (self.joints.is_none() && self.morphs.is_empty()).then(|| placed.collect())
    }

    pub(super) fn add_points(
        &self,
        document: &Document,
        elements: &mut Elements,
    ) -> Result<Points, Fault> {
        let mut points = document.items::<3>(self.positions)?;
        for &(target, weight) in &self.morphs {
            let shifts = document.items::<3>(target)?;
            if shifts.len() != points.len() {
                return Err(invalid("a morph target has not one shift for each vertex"));
            }
            let coordinates = points.as_flattened_mut().iter_mut().zip(shifts.as_flattened());
            coordinates.for_each(|(coordinate, shift)| *coordinate += weight * shift);
        }
        let transforms = match &self.joints {
            Some(joints) => pose::blend(document, self.primitive, joints, points.len())?,
            None => vec![self.transform],
        };
        let first = elements.points.len();
        for (point, transform) in points.into_iter().zip(transforms.iter().cycle()) {
            let placed = (transform * Vector3::from(point).push(1.0)).xyz();
            elements.push_point(turn(placed) * Unit::M.millimetres())?;
        }
        let mirrors = transforms.iter().filter(|it| linear(it).determinant() < 0.0).count();
        Ok(Points { first, are_mirrored: 2 * mirrors > transforms.len() })
    }

    pub(super) fn add_faces(
        &self,
        document: &Document,
        points: Points,
        elements: &mut Elements,
    ) -> Result<(), Fault> {
        let count = document.count(self.positions)?;
        let mut nodes: Vec<usize> = match self.primitive.indices {
            Some(indices) => {
                let index = |[index]: [f64; 1]| as_whole(index);
                let indices: Option<_> = document.items(indices)?.into_iter().map(index).collect();
                indices.ok_or_else(|| invalid("an index is negative or no whole number"))?
            }
            None => (0..count).collect(),
        };
        require_in_range(&nodes, count)?;
        nodes.iter_mut().for_each(|node| *node += points.first);
        let first_triangle = elements.triangles.len();
        reserve(&mut elements.triangles, nodes.len())?;
        match (valid(&self.primitive.mode)?, nodes.as_chunks::<3>()) {
            (Mode::TriangleStrip, _) => elements.push_cell(Cell::Strip, &nodes)?,
            (Mode::TriangleFan, _) => elements.push_fan(&nodes),
            (_, (triangles, [])) => elements.triangles.extend(triangles),
            _ => return Err(invalid("the corners of its triangles do not come in threes")),
        }
        if points.are_mirrored {
            elements.triangles[first_triangle..].iter_mut().for_each(|it| it.swap(1, 2));
        }
        Ok(())
    }
}

fn linear(transform: &Matrix4<f64>) -> Matrix3<f64> {
    transform.fixed_view::<3, 3>(0, 0).into()
}
