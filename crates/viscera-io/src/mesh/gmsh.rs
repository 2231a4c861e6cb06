//! Gmsh's MSH: versions 1, 2 and 4.1, as text or binary.

use std::collections::{BTreeMap, BTreeSet};

use viscera_mesh::{TetMesh, TriMesh};

use super::elements::{Cell, Elements};
use super::numbering::Numbering;
use super::rows::Rows;
use crate::Fault;
use crate::error::quote;
use crate::limits::check_elements;
use crate::scalar::{Endian, Scalar};
use crate::scanner::{Scanner, Storage};

const SEVERAL_GROUPS: &str =
    "some cells are in several physical groups, and the first is their region";

const TRIANGLE: usize = 2;
const TETRAHEDRON: usize = 4;

/// The shape and node count of each element type, from 1.
const ELEMENT_TYPES: [(Cell, usize); 31] = {
    use Cell::{Hexahedron as Hex, Ignored, Prism, Pyramid, Quadrilateral as Quad};
    use Cell::{Tetrahedron as Tet, Triangle as Tri};
    #[rustfmt::skip]
    let types = [
        (Ignored, 2), (Tri, 3), (Quad, 4), (Tet, 4), (Hex, 8), (Prism, 6), (Pyramid, 5),
        (Ignored, 3), (Tri, 6), (Quad, 9), (Tet, 10), (Hex, 27), (Prism, 18), (Pyramid, 14),
        (Ignored, 1), (Quad, 8), (Hex, 20), (Prism, 15), (Pyramid, 13),
        (Tri, 9), (Tri, 10), (Tri, 12), (Tri, 15), (Tri, 15), (Tri, 21),
        (Ignored, 4), (Ignored, 5), (Ignored, 6), (Tet, 20), (Tet, 35), (Tet, 56),
    ];
    types
};

/// The physical group, 0 for none, and the geometric entity that an element belongs to.
#[derive(Clone, Copy, Default)]
struct Tags {
    physical: u32,
    entity: u32,
}

struct Reader<'a> {
    file: Scanner<'a>,
    storage: Storage,
    /// The type of counts and node numbers in a binary file.
    size: Scalar,
    /// What is being read, for messages.
    section: &'static str,
    numbering: Numbering,
    elements: Elements,
    tet_tags: Vec<Tags>,
    /// The tags of each volume, which version 4 lists apart from the elements. A partition's piece
    /// of a volume has those of the whole.
    volumes: BTreeMap<u32, Tags>,
    /// The entities whose elements are copies of another partition's.
    ghosts: BTreeSet<u32>,
    /// That of the model, which its ghosts have.
    ghost_dimension: u32,
    previous_nodes: Vec<usize>,
}

pub(super) fn decode(bytes: &[u8]) -> Result<Elements, Fault> {
    let mut reader = Reader {
        file: Scanner::new(bytes),
        storage: Storage::Text,
        size: Scalar::I32,
        section: "the header",
        numbering: Numbering::default(),
        elements: Elements::default(),
        tet_tags: Vec::new(),
        volumes: BTreeMap::new(),
        ghosts: BTreeSet::new(),
        ghost_dimension: 0,
        previous_nodes: Vec::new(),
    };
    let mut version = 1;
    while let Ok(mut line) = reader.file.filled_line("a section") {
        let name = line.keyword();
        let mut is_known = true;
        match (name.as_str(), version) {
            ("$MESHFORMAT", _) => version = reader.read_format()?,
            ("$ENTITIES", 4) => reader.read_entities(false)?,
            ("$PARTITIONEDENTITIES", 4) => reader.read_partitions()?,
            ("$NODES", 4) => reader.read_node_blocks()?,
            ("$ELEMENTS", 4) => reader.read_element_blocks()?,
            ("$NOD" | "$NODES", _) => reader.read_nodes(false)?,
            ("$PARAMETRICNODES", _) => reader.read_nodes(true)?,
            ("$ELM", _) => reader.read_elements(1)?,
            ("$ELEMENTS", _) => reader.read_elements(2)?,
            _ if name.starts_with('$') => is_known = false,
            _ => return Err(line.fault("expected a section of a Gmsh file, such as $MeshFormat")),
        }
        reader.elements.has_attributes |= name.ends_with("DATA");
        let end = name.replacen('$', "$END", 1);
        let what = format!("the section {}", quote(&name));
        while !reader.file.filled_line(&what)?.is_at(&end) {
            if is_known {
                return Err(Fault::malformed(format!(
                    "{what} holds more than it declares; export it again"
                )));
            }
        }
    }
    reader.elements.regions = regions(&reader.tet_tags);
    Ok(reader.elements)
}

/// The physical groups, or in a file without any, the entities numbered from 0.
fn regions(tags: &[Tags]) -> Vec<usize> {
    if tags.iter().any(|tags| tags.physical != 0) {
        return tags.iter().map(|tags| tags.physical as usize).collect();
    }
    let entities = Vec::from_iter(tags.iter().map(|tags| tags.entity).collect::<BTreeSet<_>>());
    tags.iter().map(|tags| entities.partition_point(|&entity| entity < tags.entity)).collect()
}

impl Reader<'_> {
    /// A tag, whose sign only gives an orientation.
    fn tag(&mut self) -> Result<u32, Fault> {
        Ok(self.file.stored(Scalar::I32, self.storage, self.section)?.abs() as u32)
    }

    fn size(&mut self) -> Result<usize, Fault> {
        self.file.stored_whole(self.size, self.storage, self.section)
    }

    fn real(&mut self) -> Result<f64, Fault> {
        self.file.stored(Scalar::F64, self.storage, self.section)
    }

    fn read_point(&mut self) -> Result<(), Fault> {
        let point = [self.real()?, self.real()?, self.real()?];
        self.elements.push_point(point)
    }

    fn read_format(&mut self) -> Result<u32, Fault> {
        let what = self.section;
        let mut line = self.file.filled_line(what)?;
        let (version, is_binary, size) =
            (line.number(what)?, line.whole(what)? != 0, line.whole(what)?);
        if version != 4.1 && !(2.0..3.0).contains(&version) {
            return Err(Fault::unsupported(format!(
                "MSH {version:?} is not read; save it as 4.1 or 2.2"
            )));
        }
        if is_binary {
            let is_little = self.file.take(4, what)? == 1_u32.to_le_bytes();
            self.storage = Storage::Binary(if is_little { Endian::Little } else { Endian::Big });
        }
        if version == 4.1 {
            self.size = if size == 8 { Scalar::U64 } else { Scalar::U32 };
        }
        Ok(version as u32)
    }

    /// The count that opens a section before version 4, which is text in a binary file too.
    fn read_count(&mut self, what: &'static str) -> Result<usize, Fault> {
        check_elements(what, self.file.filled_line(self.section)?.whole(self.section)?)
    }

    fn read_nodes(&mut self, is_parametric: bool) -> Result<(), Fault> {
        self.section = "the nodes";
        for _ in 0..self.read_count("nodes")? {
            let number = self.size()?;
            self.numbering.push(number)?;
            self.read_point()?;
            if is_parametric {
                // A node on a curve has one parameter, and one on a surface two.
                let (dimension, _entity) = (self.tag()?, self.tag()?);
                (0..dimension % 3).try_for_each(|_| self.real().map(drop))?;
            }
        }
        Ok(())
    }

    fn read_elements(&mut self, version: u32) -> Result<(), Fault> {
        self.section = "the elements";
        // A binary file gives type and tag count once for each run of like elements.
        let (mut kind, mut tag_count, mut run) = (0, 2, 0);
        for _ in 0..self.read_count("elements")? {
            if self.storage == Storage::Text {
                (_, kind) = (self.size()?, self.size()?);
                tag_count = if version == 1 { 3 } else { self.size()? };
            } else {
                while run == 0 {
                    (kind, run, tag_count) = (self.size()?, self.size()?, self.size()?);
                }
                run -= 1;
                self.size()?;
            }
            let mut tags = Tags::default();
            for index in 0..tag_count {
                match (index, self.tag()?) {
                    (0, tag) => tags.physical = tag,
                    (1, tag) => tags.entity = tag,
                    _ => {}
                }
            }
            self.read_element(kind, Some(tags))?;
        }
        Ok(())
    }

    /// A count, and that many tags.
    fn tags(&mut self) -> Result<Vec<u32>, Fault> {
        (0..self.size()?).map(|_| self.tag()).collect()
    }

    fn read_partitions(&mut self) -> Result<(), Fault> {
        self.section = "the entities";
        let _partitions = self.size()?;
        for _ in 0..self.size()? {
            let (entity, _partition) = (self.tag()?, self.tag()?);
            self.ghosts.insert(entity);
        }
        self.read_entities(true)
    }

    fn read_entities(&mut self, are_partitioned: bool) -> Result<(), Fault> {
        self.section = "the entities";
        let counts = [self.size()?, self.size()?, self.size()?, self.size()?];
        for (dimension, count) in (0..).zip(counts) {
            for _ in 0..count {
                let entity = self.tag()?;
                let mut parent = entity;
                if are_partitioned {
                    (_, parent, _) = (self.tag()?, self.tag()?, self.tags()?);
                }
                let bounds = if dimension == 0 { 3 } else { 6 };
                (0..bounds).try_for_each(|_| self.real().map(drop))?;
                let groups = self.tags()?;
                if dimension > 0 {
                    let _bounding_entities = self.tags()?;
                }
                self.ghost_dimension = self.ghost_dimension.max(dimension);
                if dimension == 3 {
                    self.add_volume(entity, parent, &groups);
                }
            }
        }
        Ok(())
    }

    fn add_volume(&mut self, entity: u32, parent: u32, groups: &[u32]) {
        let inherited = self.volumes.get(&parent).map(|tags| tags.physical).filter(|&it| it != 0);
        let physical = inherited.or(groups.first().copied()).unwrap_or(0);
        if inherited.is_none() && groups.len() > 1 {
            self.elements.notes.warn(SEVERAL_GROUPS);
        }
        self.volumes.insert(entity, Tags { physical, entity: parent });
    }

    fn read_block_count(&mut self, what: &'static str) -> Result<usize, Fault> {
        let [blocks, total, _lowest, _highest] =
            [self.size()?, self.size()?, self.size()?, self.size()?];
        check_elements(what, total).and(Ok(blocks))
    }

    fn read_node_blocks(&mut self) -> Result<(), Fault> {
        self.section = "the nodes";
        for _ in 0..self.read_block_count("nodes")? {
            let (dimension, _entity, is_parametric) = (self.tag()?, self.tag()?, self.tag()? != 0);
            let count = check_elements("nodes", self.size()?)?;
            for _ in 0..count {
                let number = self.size()?;
                self.numbering.push(number)?;
            }
            for _ in 0..count {
                self.read_point()?;
                (0..dimension * u32::from(is_parametric))
                    .try_for_each(|_| self.real().map(drop))?;
            }
        }
        Ok(())
    }

    fn read_element_blocks(&mut self) -> Result<(), Fault> {
        self.section = "the elements";
        for _ in 0..self.read_block_count("elements")? {
            let (dimension, entity, kind) = (self.tag()?, self.tag()?, self.tag()?);
            let tags = self.volumes.get(&entity).copied().unwrap_or(Tags { physical: 0, entity });
            let is_ghost = dimension >= self.ghost_dimension && self.ghosts.contains(&entity);
            for _ in 0..self.size()? {
                self.size()?;
                self.read_element(kind as usize, Some(tags).filter(|_| !is_ghost))?;
            }
        }
        Ok(())
    }

    /// Reads the nodes of an element, and keeps it if it has `tags`.
    fn read_element(&mut self, kind: usize, tags: Option<Tags>) -> Result<(), Fault> {
        let &(cell, count) = ELEMENT_TYPES.get(kind.wrapping_sub(1)).ok_or_else(|| {
            Fault::unsupported(format!("elements of type {kind} are not read; use order 1 or 2"))
        })?;
        let Some(tags) = tags else { return (0..count).try_for_each(|_| self.size().map(drop)) };
        let nodes = (0..count).map(|_| self.size().and_then(|number| self.numbering.index(number)));
        let nodes = nodes.collect::<Result<Vec<_>, _>>()?;
        // Version 2 repeats an element for each further physical group that it is in.
        if nodes != self.previous_nodes {
            self.elements.push_cell(cell, &nodes)?;
            self.tet_tags.resize(self.elements.tets.len(), tags);
            self.previous_nodes = nodes;
        } else if !matches!(cell, Cell::Ignored | Cell::Triangle | Cell::Quadrilateral) {
            self.elements.notes.warn(SEVERAL_GROUPS);
        }
        Ok(())
    }
}

pub(super) fn encode_tets(mesh: &TetMesh) -> Vec<u8> {
    encode(mesh.nodes(), TETRAHEDRON, mesh.tets(), mesh.regions())
}

pub(super) fn encode_surface(mesh: &TriMesh) -> Vec<u8> {
    encode(mesh.vertices(), TRIANGLE, mesh.triangles(), &[])
}

/// Version 2.2 as text, numbered from 1 without gaps, which is what MuJoCo takes.
fn encode<const N: usize>(
    nodes: &[nalgebra::Point3<f64>],
    kind: usize,
    cells: &[[usize; N]],
    regions: &[usize],
) -> Vec<u8> {
    let mut rows = Rows::default();
    rows.row("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n", [nodes.len()]);
    for (number, node) in (1..).zip(nodes) {
        rows.row(format_args!("{number} "), node.iter());
    }
    rows.row("$EndNodes\n$Elements\n", [cells.len()]);
    for (index, cell) in cells.iter().enumerate() {
        let (number, region) = (index + 1, regions.get(index).copied().unwrap_or(0));
        let entity = region.saturating_add(1);
        rows.row(format_args!("{number} {kind} 2 {region} {entity} "), cell.map(|node| node + 1));
    }
    rows.line("$EndElements");
    rows.into_bytes()
}
