//! TetGen's pair of `.node` and `.ele` files.

use std::path::{Path, PathBuf};

use viscera_core::internal::has_extension;
use viscera_mesh::TetMesh;

use super::elements::{Cell, Elements};
use super::numbering::Numbering;
use super::rows::Rows;
use crate::Fault;
use crate::companion::read_companion;
use crate::format::sibling;
use crate::limits::check_elements;
use crate::scanner::Scanner;
use crate::text::to_narrow;

/// Reads the pair, of which `path`, holding `bytes`, is either file.
pub(super) fn decode(path: &Path, bytes: Vec<u8>) -> Result<Elements, Fault> {
    let other = |extension| to_narrow(read_companion(path, sibling(path, extension))?);
    let (nodes, tets) = match has_extension(path, "node") {
        true => (bytes, other("ele")?),
        false => (other("node")?, bytes),
    };
    let mut elements = Elements::default();
    let numbering = read_nodes(Scanner::new(&nodes), &mut elements)?;
    read_tets(Scanner::new(&tets), &numbering, &mut elements)?;
    Ok(elements)
}

fn read_nodes(mut file: Scanner, elements: &mut Elements) -> Result<Numbering, Fault> {
    let what = "the .node file";
    let mut header = file.uncommented_line(what)?;
    let count = check_elements("nodes", header.whole(what)?)?;
    if header.whole(what).is_ok_and(|dimensions| dimensions != 3) {
        return Err(Fault::unsupported(
            "its nodes are not in three dimensions; export a volume mesh",
        ));
    }
    let mut numbering = Numbering::default();
    for _ in 0..count {
        let mut line = file.uncommented_line(what)?;
        numbering.push(line.whole(what)?)?;
        elements.push_point(line.point(what)?)?;
    }
    if file.has_more() {
        elements.notes.surplus("nodes");
    }
    Ok(numbering)
}

fn read_tets(
    mut file: Scanner,
    numbering: &Numbering,
    elements: &mut Elements,
) -> Result<(), Fault> {
    let what = "the .ele file";
    let mut header = file.uncommented_line(what)?;
    let count = check_elements("tetrahedra", header.whole(what)?)?;
    let (node_count, attributes) =
        (header.whole(what).unwrap_or(4), header.whole(what).unwrap_or(0));
    let mut regions = Vec::new();
    for _ in 0..count {
        let mut line = file.uncommented_line(what)?;
        line.whole(what)?;
        let nodes = (0..node_count).map(|_| numbering.index(line.whole(what)?));
        elements.push_cell(Cell::Tetrahedron, &nodes.collect::<Result<Vec<_>, _>>()?)?;
        // The region is the last attribute.
        regions.extend((0..attributes).try_fold(None, |_, _| line.number(what).map(Some))?);
    }
    if file.has_more() {
        elements.notes.surplus("tetrahedra");
    }
    elements.set_regions("attribute", regions);
    Ok(())
}

/// The paths and bytes of the pair, numbered from 0, with each region as an attribute.
pub(super) fn encode(path: &Path, mesh: &TetMesh) -> Vec<(PathBuf, Vec<u8>)> {
    let (mut nodes, mut tets) = (Rows::default(), Rows::default());
    nodes.row("", [mesh.nodes().len(), 3, 0, 0]);
    for (number, node) in mesh.nodes().iter().enumerate() {
        nodes.row(format_args!("{number} "), node.iter());
    }
    tets.row("", [mesh.tets().len(), 4, 1]);
    for (number, (&[a, b, c, d], &region)) in mesh.tets().iter().zip(mesh.regions()).enumerate() {
        tets.row("", [number, a, b, c, d, region]);
    }
    let file =
        |extension, rows: Rows| (path.with_file_name(sibling(path, extension)), rows.into_bytes());
    vec![file("node", nodes), file("ele", tets)]
}
