//! Writing legacy VTK, VTU and VTP.

use base64::prelude::{BASE64_STANDARD, Engine};
use nalgebra::Point3;
use quick_xml::escape::escape;
use viscera_mesh::{TetMesh, TriMesh};

use super::{Arrays, FRAME_ARRAY, REGION_NAMES, TETRAHEDRON, TRIANGLE};
use crate::TetArrays;
use crate::mesh::elements::RAS_NOTE;
use crate::mesh::rows::Rows;

const RAS: &[u8] = b"RAS\0";

static NO_ARRAYS: Arrays = Arrays::new();

/// A mesh of one kind of cell, with its arrays.
pub(in crate::mesh) struct Dataset<'a> {
    points: &'a [Point3<f64>],
    connectivity: &'a [usize],
    corners: usize,
    kind: u8,
    regions: Option<&'a [usize]>,
    point_arrays: &'a Arrays,
    cell_arrays: &'a Arrays,
}

impl<'a> Dataset<'a> {
    pub(in crate::mesh) fn surface(mesh: &'a TriMesh) -> Self {
        Self {
            points: mesh.vertices(),
            connectivity: mesh.triangles().as_flattened(),
            corners: 3,
            kind: TRIANGLE,
            regions: None,
            point_arrays: &NO_ARRAYS,
            cell_arrays: &NO_ARRAYS,
        }
    }

    pub(in crate::mesh) fn tets(mesh: &'a TetMesh, arrays: &'a TetArrays) -> Self {
        Self {
            points: mesh.nodes(),
            connectivity: mesh.tets().as_flattened(),
            corners: 4,
            kind: TETRAHEDRON,
            // A caller's own array of that name takes the place of the regions.
            regions: Some(mesh.regions()).filter(|_| !arrays.per_tet.contains_key(REGION_NAMES[0])),
            point_arrays: &arrays.per_node,
            cell_arrays: &arrays.per_tet,
        }
    }

    fn cell_count(&self) -> usize {
        self.connectivity.len() / self.corners
    }

    /// Version 4.2 as text, since SOFA takes nothing newer, and an unstructured grid even for a
    /// surface, since meshio takes no polygonal data.
    pub(in crate::mesh) fn to_legacy(&self) -> Vec<u8> {
        let (points, cells) = (self.points.len(), self.cell_count());
        let mut rows = Rows::default();
        rows.line(format_args!(
            "# vtk DataFile Version 4.2\n{RAS_NOTE}\nASCII\nDATASET UNSTRUCTURED_GRID"
        ));
        rows.line(format_args!("POINTS {points} double"));
        self.points.iter().for_each(|point| rows.row("", point.iter()));
        rows.row("CELLS ", [cells, cells * (self.corners + 1)]);
        for cell in self.connectivity.chunks_exact(self.corners) {
            rows.row(format_args!("{} ", self.corners), cell);
        }
        rows.row("CELL_TYPES ", [cells]);
        (0..cells).for_each(|_| rows.line(self.kind));
        if self.regions.is_some() || !self.cell_arrays.is_empty() {
            rows.row("CELL_DATA ", [cells]);
        }
        if let Some(regions) = self.regions {
            rows.line(format_args!("SCALARS {} int 1\nLOOKUP_TABLE default", REGION_NAMES[0]));
            regions.iter().for_each(|region| rows.line(region));
        }
        legacy_field(&mut rows, self.cell_arrays);
        if !self.point_arrays.is_empty() {
            rows.row("POINT_DATA ", [points]);
        }
        legacy_field(&mut rows, self.point_arrays);
        rows.into_bytes()
    }

    pub(in crate::mesh) fn to_vtu(&self) -> Vec<u8> {
        let mut rows = open_xml("UnstructuredGrid");
        // meshio refuses a file that has an array of strings, so here the letters are bytes.
        rows.line(format_args!("<!-- {RAS_NOTE} -->"));
        xml_frame(&mut rows, "DataArray", "UInt8", RAS.len());
        self.open_piece(&mut rows, "Cells", "NumberOfCells");
        xml_array(&mut rows, "UInt8", "types", 1, (0..self.cell_count()).map(|_| [self.kind]));
        rows.line("</Cells>\n<PointData>");
        xml_arrays(&mut rows, self.point_arrays);
        rows.line("</PointData>\n<CellData>");
        if let Some(regions) = self.regions {
            xml_array(&mut rows, "Int64", REGION_NAMES[0], 1, regions.iter().copied().map(index));
        }
        xml_arrays(&mut rows, self.cell_arrays);
        rows.line("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>");
        rows.into_bytes()
    }

    pub(in crate::mesh) fn to_vtp(&self) -> Vec<u8> {
        let mut rows = open_xml("PolyData");
        xml_frame(&mut rows, "Array", "String", 1);
        self.open_piece(&mut rows, "Polys", "NumberOfPolys");
        rows.line("</Polys>\n</Piece>\n</PolyData>\n</VTKFile>");
        rows.into_bytes()
    }

    /// Writes the points and the cells, and leaves the element `list` open.
    fn open_piece(&self, rows: &mut Rows, list: &str, total: &str) {
        let (points, cells) = (self.points.len(), self.cell_count());
        rows.line(format_args!(
            "<Piece NumberOfPoints=\"{points}\" {total}=\"{cells}\">\n<Points>"
        ));
        let coordinates = self.points.iter().flat_map(|point| point.iter());
        xml_array(rows, "Float64", "Points", 3, coordinates.map(|x| x.to_le_bytes()));
        rows.line(format_args!("</Points>\n<{list}>"));
        xml_array(rows, "Int64", "connectivity", 1, self.connectivity.iter().copied().map(index));
        xml_array(rows, "Int64", "offsets", 1, (1..=cells).map(|cell| index(cell * self.corners)));
    }
}

/// Arrays go in a field, because VTK's reader keeps only the first `SCALARS` by default.
fn legacy_field(rows: &mut Rows, arrays: &Arrays) {
    if !arrays.is_empty() {
        rows.row("FIELD FieldData ", [arrays.len()]);
    }
    for (name, values) in arrays {
        let escape = |byte: u8| match byte.is_ascii_graphic() && !b"%\"".contains(&byte) {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        };
        rows.line(format_args!(
            "{} 1 {} double",
            String::from_iter(name.bytes().map(escape)),
            values.len()
        ));
        values.iter().for_each(|value| rows.row("", [value]));
    }
}

fn index(index: usize) -> [u8; 8] {
    (index as i64).to_le_bytes()
}

fn open_xml(kind: &str) -> Rows {
    let mut rows = Rows::default();
    rows.line(r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    rows.line(format_args!(
        r#"<VTKFile type="{kind}" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
    ));
    rows.line(format_args!("<{kind}>"));
    rows
}

/// The frame as 3D Slicer records it: an array of the dataset, whose text form is character codes.
fn xml_frame(rows: &mut Rows, tag: &str, kind: &str, tuples: usize) {
    rows.line(format_args!(
        r#"<FieldData><{tag} type="{kind}" Name="{FRAME_ARRAY}" NumberOfTuples="{tuples}" format="ascii">"#
    ));
    rows.row("", RAS);
    rows.line(format_args!("</{tag}></FieldData>"));
}

fn xml_arrays(rows: &mut Rows, arrays: &Arrays) {
    for (name, values) in arrays {
        xml_array(rows, "Float64", name, 1, values.iter().map(|value| value.to_le_bytes()));
    }
}

fn xml_array<const N: usize>(
    rows: &mut Rows,
    kind: &str,
    name: &str,
    components: usize,
    values: impl Iterator<Item = [u8; N]>,
) {
    let data: Vec<u8> = values.flatten().collect();
    let text =
        BASE64_STANDARD.encode([&(data.len() as u64).to_le_bytes(), data.as_slice()].concat());
    let shape = if components == 1 {
        String::new()
    } else {
        format!(" NumberOfComponents=\"{components}\"")
    };
    let name = escape(name);
    rows.line(format_args!(
        "<DataArray type=\"{kind}\" Name=\"{name}\"{shape} format=\"binary\">\n{text}\n</DataArray>"
    ));
}
