//! Stanford PLY, as text or binary of either byte order.

use viscera_mesh::TriMesh;

use super::elements::{Cell, Elements, RAS_NOTE};
use crate::Fault;
use crate::error::quote;
use crate::limits::check_elements;
use crate::scalar::{Endian, Scalar, as_whole};
use crate::scanner::{Scanner, Storage};

/// A table of the file: `count` records with the same properties.
struct Table {
    name: String,
    count: usize,
    properties: Vec<Property>,
}

struct Property {
    role: Role,
    /// The type of the length that opens a list, if the property is one.
    list: Option<Scalar>,
    scalar: Scalar,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Coordinate(usize),
    Corners(Cell),
    Normal,
    Other,
}

pub(super) fn decode(bytes: &[u8]) -> Result<Elements, Fault> {
    let mut file = Scanner::new(bytes);
    let mut elements = Elements::default();
    let (storage, tables) = read_header(&mut file, &mut elements)?;
    for table in tables.iter().filter(|table| !table.properties.is_empty()) {
        elements.has_attributes |= table.properties.iter().any(|p| p.role == Role::Other);
        read_table(&mut file, table, storage, &mut elements)?;
    }
    if file.has_more() {
        elements.notes.surplus("elements");
    }
    Ok(elements)
}

fn read_header(
    file: &mut Scanner,
    elements: &mut Elements,
) -> Result<(Storage, Vec<Table>), Fault> {
    let what = "the header";
    if file.keyword() != "PLY" {
        return Err(Fault::malformed("it does not begin with \"ply\"; check its extension"));
    }
    let (mut storage, mut tables) = (None, Vec::<Table>::new());
    loop {
        let mut line = file.filled_line(what)?;
        match (line.keyword().as_str(), tables.last_mut()) {
            ("END_HEADER", _) => break,
            ("FORMAT", _) => {
                storage = match line.keyword().as_str() {
                    "ASCII" => Some(Storage::Text),
                    "BINARY_LITTLE_ENDIAN" => Some(Storage::Binary(Endian::Little)),
                    "BINARY_BIG_ENDIAN" => Some(Storage::Binary(Endian::Big)),
                    _ => None,
                }
            }
            ("ELEMENT", _) => {
                let (name, count) =
                    (line.keyword(), check_elements("elements", line.whole(what)?)?);
                tables.push(Table { name, count, properties: Vec::new() });
            }
            ("PROPERTY", Some(table)) => table.properties.push(read_property(line, &table.name)?),
            _ => elements.read_comment(line.rest())?,
        }
    }
    let unknown = || Fault::malformed("its header names no format of PLY; export it again");
    Ok((storage.ok_or_else(unknown)?, tables))
}

fn read_property(mut line: Scanner, table: &str) -> Result<Property, Fault> {
    let what = "a property";
    let mut list = None;
    if line.is_at("list") {
        line.next_word();
        list = Some(line.scalar(what)?);
    }
    let scalar = line.scalar(what)?;
    let role = match (table, line.keyword().as_str(), list) {
        ("VERTEX", "X", None) => Role::Coordinate(0),
        ("VERTEX", "Y", None) => Role::Coordinate(1),
        ("VERTEX", "Z", None) => Role::Coordinate(2),
        ("FACE", "VERTEX_INDICES" | "VERTEX_INDEX", Some(_)) => Role::Corners(Cell::Polygon),
        ("TRISTRIPS", "VERTEX_INDICES", Some(_)) => Role::Corners(Cell::Strip),
        (_, "NX" | "NY" | "NZ", None) => Role::Normal,
        _ => Role::Other,
    };
    Ok(Property { role, list, scalar })
}

fn read_table(
    file: &mut Scanner,
    table: &Table,
    storage: Storage,
    elements: &mut Elements,
) -> Result<(), Fault> {
    let what = &format!("the element {}", quote(table.name.to_lowercase()));
    let has_axis = |axis| table.properties.iter().any(|p| p.role == Role::Coordinate(axis));
    let is_vertex = table.name == "VERTEX";
    if is_vertex && !(0..3).all(has_axis) {
        return Err(Fault::malformed("its vertices lack x, y or z; export it in three dimensions"));
    }
    file.require_room(table.count.saturating_mul(table.properties.len()), what)?;
    let mut corners = Vec::new();
    for _ in 0..table.count {
        let mut point = [0.0; 3];
        for &Property { role, list, scalar } in &table.properties {
            let length = list.map_or(Ok(1), |list| file.stored_whole(list, storage, what))?;
            for _ in 0..length {
                match (role, storage) {
                    (Role::Normal | Role::Other, Storage::Text) => drop(file.word(what)?),
                    (Role::Normal | Role::Other, _) => drop(file.take(scalar.size(), what)?),
                    (Role::Coordinate(axis), _) => {
                        point[axis] = file.stored(scalar, storage, what)?
                    }
                    (Role::Corners(cell), _) => match file.stored(scalar, storage, what)? {
                        -1.0 if cell == Cell::Strip => {
                            elements.push_cell(cell, &std::mem::take(&mut corners))?;
                        }
                        index => corners.push(as_whole(index).ok_or_else(|| {
                            Fault::malformed(format!("{index:?} in {what} is not a vertex index"))
                        })?),
                    },
                }
            }
            if let Role::Corners(cell) = role {
                elements.push_cell(cell, &corners)?;
                corners.clear();
            }
        }
        if is_vertex {
            elements.push_point(point)?;
        }
    }
    Ok(())
}

pub(super) fn encode(mesh: &TriMesh) -> Vec<u8> {
    let mut bytes = format!(
        "ply\nformat binary_little_endian 1.0\ncomment {RAS_NOTE}\n\
         element vertex {}\nproperty double x\nproperty double y\nproperty double z\n\
         element face {}\nproperty list uchar int vertex_indices\nend_header\n",
        mesh.vertices().len(),
        mesh.triangles().len()
    )
    .into_bytes();
    bytes.extend(mesh.vertices().iter().flat_map(|v| v.iter()).flat_map(|x| x.to_le_bytes()));
    for triangle in mesh.triangles() {
        bytes.push(3);
        bytes.extend(triangle.iter().flat_map(|&vertex| (vertex as u32).to_le_bytes()));
    }
    bytes
}
