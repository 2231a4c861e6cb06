//! VTK's legacy and XML formats, and the model of cells and arrays that they share.

mod data_array;
mod legacy;
pub(super) mod write;
mod xml;

use std::collections::BTreeMap;

use super::elements::{Cell, Elements, require_in_range};
use crate::Fault;
use crate::scalar::as_whole;

/// The numbers of the cell types that have a part in reading or writing.
const VERTEX: u8 = 1;
const TRIANGLE: u8 = 5;
const STRIP: u8 = 6;
const POLYGON: u8 = 7;
const TETRAHEDRON: u8 = 10;

/// The array of the dataset in which 3D Slicer names the frame.
const FRAME_ARRAY: &str = "SPACE";

/// The cell array that holds regions, as we, meshio, FEBio, VMTK and others call it.
const REGION_NAMES: [&str; 7] = [
    "region",
    "gmsh:physical",
    "medit:ref",
    "tetgen:ref",
    "MaterialID",
    "MaterialIDs",
    "CellEntityIds",
];

/// Arrays with one number for each point or each cell, by name.
type Arrays = BTreeMap<String, Vec<f64>>;

/// Cells as VTK lists them: all their nodes in a row, and where each cell ends.
#[derive(Debug, Default)]
struct Cells {
    connectivity: Vec<f64>,
    ends: Vec<f64>,
}

/// The points and cells of one dataset, or of one of its pieces.
#[derive(Debug, Default)]
struct Piece {
    coordinates: Vec<f64>,
    /// Lists of cells, each with the type of every cell.
    cells: Vec<(Cells, Vec<f64>)>,
    point_arrays: Arrays,
    cell_arrays: Arrays,
    /// Whether points or cells have any array but normals, kept or not.
    has_attributes: bool,
}

/// Reads either format, since ParaView and others save XML under the legacy extension too.
pub(super) fn decode(bytes: &[u8]) -> Result<Elements, Fault> {
    match bytes.trim_ascii_start() {
        [b'<', ..] => xml::decode(bytes),
        _ => legacy::decode(bytes),
    }
}

/// Takes the `UNITS_LABEL` of the points.
fn state_unit(elements: &mut Elements, label: &str) -> Result<(), Fault> {
    crate::unit::stated(label)?.into_iter().for_each(|unit| elements.state_unit(unit));
    Ok(())
}

impl Piece {
    fn push_alike(&mut self, cells: Cells, kind: u8) {
        let kinds = vec![f64::from(kind); cells.ends.len()];
        self.cells.push((cells, kinds));
    }

    fn add_to(self, elements: &mut Elements) -> Result<(), Fault> {
        let (first_point, point_count) = (elements.points.len(), self.coordinates.len() / 3);
        elements.push_points(&self.coordinates)?;
        elements.has_attributes |= self.has_attributes;
        // For each new tetrahedron, the cell that it is or was cut from.
        let (mut sources, mut cell_count) = (Vec::new(), 0);
        for (cells, kinds) in &self.cells {
            let mut nodes = indices(&cells.connectivity)?;
            require_in_range(&nodes, point_count)?;
            nodes.iter_mut().for_each(|node| *node += first_point);
            if kinds.len() != cells.ends.len() {
                return Err(Fault::malformed("it lacks a type for each cell; export it again"));
            }
            let mut start = 0;
            for (end, &kind) in indices(&cells.ends)?.into_iter().zip(kinds) {
                let disordered =
                    || Fault::malformed("its cell offsets are out of range; export it again");
                let earlier = elements.tets.len();
                push_cell(elements, kind, nodes.get(start..end).ok_or_else(disordered)?)?;
                sources.extend((earlier..elements.tets.len()).map(|_| cell_count));
                (start, cell_count) = (end, cell_count + 1);
            }
        }
        for (name, values) in self.point_arrays {
            elements.arrays.per_node.entry(name).or_default().extend(values);
        }
        for (name, values) in self.cell_arrays.into_iter().filter(|(_, v)| v.len() == cell_count) {
            let values = sources.iter().map(|&cell| values[cell]);
            elements.arrays.per_tet.entry(name).or_default().extend(values);
        }
        Ok(())
    }
}

/// Drops the arrays that some piece lacks, and takes the regions from among the rest.
fn settle_arrays(elements: &mut Elements) {
    elements.arrays.per_node.retain(|_, values| values.len() == elements.points.len());
    elements.arrays.per_tet.retain(|_, values| values.len() == elements.tets.len());
    let arrays = &mut elements.arrays.per_tet;
    if let Some((name, values)) = REGION_NAMES.iter().find_map(|&name| arrays.remove_entry(name)) {
        elements.set_regions(&name, values);
    }
}

fn indices(values: &[f64]) -> Result<Vec<usize>, Fault> {
    values.iter().map(|&value| index(value)).collect()
}

fn index(value: f64) -> Result<usize, Fault> {
    as_whole(value).ok_or_else(|| {
        Fault::malformed(format!("{value:?} in the cells is not a count or an index"))
    })
}

fn push_cell(elements: &mut Elements, kind: f64, nodes: &[usize]) -> Result<(), Fault> {
    // Higher numbers are the quadratic, Lagrange and Bézier forms, whose corners come first.
    let cell = match (index(kind)?, nodes) {
        (0..=4 | 21 | 35 | 68 | 75, _) => Cell::Ignored,
        (5 | 22 | 34 | 69 | 76, _) => Cell::Triangle,
        (6, _) => Cell::Strip,
        (7, _) => Cell::Polygon,
        (9 | 23 | 28 | 30 | 70 | 77, _) => Cell::Quadrilateral,
        (10 | 24 | 71 | 78, _) => Cell::Tetrahedron,
        (12 | 25 | 29 | 33 | 72 | 79, _) => Cell::Hexahedron,
        (13 | 26 | 31 | 32 | 73 | 80, _) => Cell::Prism,
        (14 | 27 | 37 | 74 | 81, _) => Cell::Pyramid,
        (36, _) => return elements.push_cell(Cell::Polygon, &nodes[..nodes.len() / 2]),
        // Pixels and voxels list their corners row by row.
        (8, &[a, b, c, d]) => return elements.push_cell(Cell::Quadrilateral, &[a, b, d, c]),
        (11, &[a, b, c, d, e, f, g, h]) => {
            return elements.push_cell(Cell::Hexahedron, &[a, b, d, c, e, f, h, g]);
        }
        (kind, _) => {
            let message =
                format!("cells of type {kind} are not read; tetrahedralize the mesh first");
            return Err(Fault::Unsupported(message));
        }
    };
    elements.push_cell(cell, nodes)
}

fn unsupported_dataset(kind: &str) -> Fault {
    Fault::unsupported(format!(
        "a VTK dataset of type {} is not read; save a mesh as polygons or an unstructured grid, \
         and a volume as NRRD",
        crate::error::quote(kind)
    ))
}
