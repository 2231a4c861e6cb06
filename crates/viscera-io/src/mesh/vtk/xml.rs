//! Reading VTK XML: polygonal data (VTP) and unstructured grids (VTU).

use std::borrow::Cow;

use super::data_array::Layout;
use super::{
    Arrays, Cells, FRAME_ARRAY, POLYGON, Piece, STRIP, index, settle_arrays, state_unit,
    unsupported_dataset,
};
use crate::Fault;
use crate::limits::{self, check_elements};
use crate::mesh::elements::Elements;
use crate::scalar::Scalar;
use crate::text::{self, find};
use crate::xml_tree::Element;

pub(super) fn decode(bytes: &[u8]) -> Result<Elements, Fault> {
    let (markup, appended) = split_appended(bytes)?;
    let root = Element::parse(&text::decode(&markup))?;
    let kind = root.attribute("type");
    if !matches!(kind, "PolyData" | "UnstructuredGrid") {
        return Err(unsupported_dataset(kind));
    }
    let layout = Layout::new(&root, appended)?;
    let mut elements = Elements::default();
    for dataset in root.children_named(kind) {
        for array in dataset.within("FieldData").filter(|it| it.attribute("Name") == FRAME_ARRAY) {
            let strings = layout.text(array)?;
            let first = strings.split(|&byte| byte == 0).next().unwrap_or_default();
            elements.state_frame(&text::decode(first));
        }
        for piece in dataset.children_named("Piece") {
            let keys = piece.within("Points").flat_map(|array| &array.children);
            for label in keys.filter(|key| key.attribute("name") == "UNITS_LABEL") {
                state_unit(&mut elements, &label.text)?;
            }
            read_piece(piece, &layout)?.add_to(&mut elements)?;
        }
    }
    settle_arrays(&mut elements);
    Ok(elements)
}

/// Parts the markup from the appended data, which is not XML when it is raw.
fn split_appended(bytes: &[u8]) -> Result<(Cow<'_, [u8]>, &[u8]), Fault> {
    let Some(tag) = find(bytes, b"<AppendedData") else { return Ok((bytes.into(), &[])) };
    let is_whole = find(&bytes[bytes.len().saturating_sub(256)..], b"</VTKFile>").is_some();
    let start = find(&bytes[tag..], b"_").filter(|_| is_whole);
    let (markup, data) =
        bytes.split_at(tag + start.ok_or_else(|| Fault::truncated("the appended data"))?);
    Ok(([markup, b"</AppendedData></VTKFile>"].concat().into(), &data[1..]))
}

fn read_piece(element: &Element, layout: &Layout) -> Result<Piece, Fault> {
    let count = |what, name| check_elements(what, element.count(name, 0)?);
    let mut piece = Piece::default();
    let points = count("points", "NumberOfPoints")?;
    if points > 0 {
        piece.coordinates = layout.numbers(array(element, "Points", None)?, 3 * points)?;
    }
    for (list, total, kind) in
        [("Polys", "NumberOfPolys", POLYGON), ("Strips", "NumberOfStrips", STRIP)]
    {
        piece.push_alike(read_cells(element, list, count("cells", total)?, layout)?, kind);
    }
    let cells = count("cells", "NumberOfCells")?;
    if cells > 0 {
        let kinds = layout.numbers(array(element, "Cells", Some("types"))?, cells)?;
        piece.cells.push((read_cells(element, "Cells", cells, layout)?, kinds));
        piece.point_arrays = read_arrays(element, "PointData", points, layout)?;
        piece.cell_arrays = read_arrays(element, "CellData", cells, layout)?;
    }
    let mut arrays = element.within("PointData").chain(element.within("CellData"));
    piece.has_attributes = arrays.any(|array| array.attribute("Name") != "Normals");
    Ok(piece)
}

fn array<'a>(piece: &'a Element, list: &'a str, name: Option<&str>) -> Result<&'a Element, Fault> {
    let is_wanted = |array: &&Element| name.is_none_or(|name| array.attribute("Name") == name);
    piece.within(list).find(is_wanted).ok_or_else(|| {
        Fault::malformed(format!(
            "its {list} lack their {}; export it again",
            name.unwrap_or("array")
        ))
    })
}

fn read_cells(piece: &Element, list: &str, count: usize, layout: &Layout) -> Result<Cells, Fault> {
    if count == 0 {
        return Ok(Cells::default());
    }
    let ends = layout.numbers(array(piece, list, Some("offsets"))?, count)?;
    let corners =
        limits::check("cell corners", index(ends[count - 1])?, 4 * limits::MESH_ELEMENTS)?;
    Ok(Cells {
        connectivity: layout.numbers(array(piece, list, Some("connectivity"))?, corners)?,
        ends,
    })
}

fn read_arrays(
    piece: &Element,
    list: &str,
    count: usize,
    layout: &Layout,
) -> Result<Arrays, Fault> {
    let mut arrays = Arrays::new();
    for array in piece.within(list) {
        let is_numeric = Scalar::named(array.attribute("type")).is_some();
        if is_numeric && array.count("NumberOfComponents", 1)? == 1 {
            arrays.insert(array.attribute("Name").to_owned(), layout.numbers(array, count)?);
        }
    }
    Ok(arrays)
}
