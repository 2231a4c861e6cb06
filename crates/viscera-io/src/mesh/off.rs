//! Geomview's OFF.

use viscera_mesh::TriMesh;

use super::elements::{Cell, Elements};
use super::rows::Rows;
use crate::Fault;
use crate::limits::check_elements;
use crate::scanner::Scanner;
use crate::text::find;

pub(super) fn decode(bytes: &[u8]) -> Result<Elements, Fault> {
    let mut file = Scanner::new(bytes);
    let mut elements = Elements::default();
    let (vertices, faces) = read_counts(&mut file, &mut elements)?;
    // The comments that come before the first vertex.
    let mut lines = Scanner::new(bytes);
    while let Some(line) = lines.line() {
        match line.rest().trim_ascii_start() {
            comment @ [b'#', ..] => elements.read_comment(comment)?,
            _ if lines.rest().len() < file.rest().len() => break,
            _ => {}
        }
    }
    // Normals and colours may follow on each line, and are passed over.
    for _ in 0..vertices {
        elements.push_point(file.uncommented_line("the vertices")?.point("a vertex")?)?;
    }
    let mut corners = Vec::new();
    for _ in 0..faces {
        let mut line = file.uncommented_line("the faces")?;
        corners.clear();
        for _ in 0..line.whole("a face")? {
            corners.push(line.whole("a face")?);
        }
        elements.push_cell(Cell::Polygon, &corners)?;
    }
    if file.has_more() {
        elements.notes.surplus("faces");
    }
    Ok(elements)
}

fn read_counts(file: &mut Scanner, elements: &mut Elements) -> Result<(usize, usize), Fault> {
    let what = "the header";
    let mut line = file.uncommented_line(what)?;
    // The keyword is optional, and ModelNet runs the counts into it, as in "OFF490 518 0".
    if let Some(at) = find(&line.rest().to_ascii_uppercase(), b"OFF") {
        let variant = line.take(at + 3, what)?;
        if variant.contains(&b'4') || variant.ends_with(b"nOFF") || line.is_at("BINARY") {
            return Err(Fault::unsupported(
                "only text OFF in three dimensions is read; export that",
            ));
        }
        // "ST" announces texture coordinates, and "C" colours.
        elements.has_attributes = variant.iter().any(|letter| b"SC".contains(letter));
        if line.clone().next_word().is_none() {
            line = file.uncommented_line(what)?;
        }
    }
    Ok((
        check_elements("vertices", line.whole(what)?)?,
        check_elements("faces", line.whole(what)?)?,
    ))
}

pub(super) fn encode(mesh: &TriMesh) -> Vec<u8> {
    let mut rows = Rows::default();
    rows.row("OFF\n", [mesh.vertices().len(), mesh.triangles().len(), 0]);
    mesh.vertices().iter().for_each(|vertex| rows.row("", vertex.iter()));
    mesh.triangles().iter().for_each(|triangle| rows.row("3 ", triangle));
    rows.into_bytes()
}
