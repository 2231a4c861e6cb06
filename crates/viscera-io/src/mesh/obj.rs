//! Wavefront OBJ.

use std::path::Path;

use viscera_mesh::TriMesh;

use super::elements::{Cell, Elements, RAS_NOTE};
use super::rows::Rows;
use crate::error::quote;
use crate::scanner::Scanner;
use crate::{Fault, WriteError, write_file};

pub(super) fn decode(mut bytes: Vec<u8>) -> Result<Elements, Fault> {
    join_continued_lines(&mut bytes);
    let mut file = Scanner::new(&bytes);
    let mut elements = Elements::default();
    let mut corners = Vec::new();
    // A face may name a vertex that comes later, so the highest index is checked at the end.
    let mut highest = (0, file.clone());
    while let Some(mut line) = file.line() {
        let text = line.rest();
        match line.next_word() {
            Some(b"v" | b"V") => {
                let mut numbers = line.before_comment();
                elements.push_point(numbers.point("a vertex")?)?;
                // A fourth number is a weight, and three more are a colour.
                elements.has_attributes |= numbers.next_word().and(numbers.next_word()).is_some();
            }
            Some(b"vt") => elements.has_attributes = true,
            Some(b"f" | b"F" | b"fo") => {
                read_face(line.clone().before_comment(), elements.points.len(), &mut corners)?;
                elements.push_cell(Cell::Polygon, &corners)?;
                if let Some(&index) = corners.iter().filter(|&&index| index >= highest.0).max() {
                    highest = (index + 1, line);
                }
            }
            Some([b'#', ..]) => elements.read_comment(text.trim_ascii_start())?,
            Some(b"surf") => {
                return Err(Fault::unsupported("it holds free-form surfaces; export polygons"));
            }
            // Skipping such a line, which may be a vertex, could shift every later index.
            Some(word) if !word.iter().all(|&b| b.is_ascii_alphanumeric() || b == b'_') => {
                return Err(line.fault(format_args!("{} is not a statement of OBJ", quote(word))));
            }
            _ => {}
        }
    }
    let ((number, line), count) = (highest, elements.points.len());
    if number > count {
        return Err(
            line.fault(format_args!("vertex {number} is out of range for {count} vertices"))
        );
    }
    Ok(elements)
}

/// Blanks out each backslash that continues a vertex or a face, with its line break. Other lines
/// may end in one innocently, as a comment with a Windows path does.
fn join_continued_lines(bytes: &mut [u8]) {
    if !bytes.contains(&b'\\') {
        return;
    }
    let mut start = 0;
    for at in 0..bytes.len() {
        let length = match bytes[at..] {
            [b'\\', b'\r', b'\n', ..] => 3,
            [b'\\', b'\r' | b'\n', ..] => 2,
            [b'\r' | b'\n', ..] => {
                start = at + 1;
                continue;
            }
            _ => continue,
        };
        if matches!(bytes[start], b'v' | b'f') {
            bytes[at..at + length].fill(b' ');
        }
    }
}

fn read_face(mut line: Scanner, vertices: usize, corners: &mut Vec<usize>) -> Result<(), Fault> {
    corners.clear();
    while let Some(word) = line.next_word() {
        let number = word.split(|&byte| byte == b'/').next().unwrap_or(word);
        let index = match std::str::from_utf8(number).map(str::parse::<isize>) {
            Ok(Ok(number @ 1..)) => Some(number.unsigned_abs() - 1),
            Ok(Ok(number @ ..=-1)) => vertices.checked_add_signed(number),
            _ => None,
        };
        let unknown =
            || line.fault(format_args!("{} names no vertex; OBJ counts from 1", quote(word)));
        corners.push(index.ok_or_else(unknown)?);
    }
    if corners.len() < 3 {
        line.word("a face")?;
    }
    Ok(())
}

fn vertex_rows(mesh: &TriMesh) -> Rows {
    let mut rows = Rows::default();
    rows.line(format_args!("# {RAS_NOTE}"));
    mesh.vertices().iter().for_each(|vertex| rows.row("v ", vertex.iter()));
    rows
}

pub(super) fn encode(mesh: &TriMesh) -> Vec<u8> {
    let mut rows = vertex_rows(mesh);
    mesh.triangles().iter().for_each(|triangle| rows.row("f ", triangle.map(|index| index + 1)));
    rows.into_bytes()
}

/// Writes an OBJ file with texture coordinates, v up.
///
/// `uv_triangles` gives for each triangle of `mesh` the indices of its corners in `uvs`, so the
/// surface stays joined across seams. For one coordinate per vertex, pass the mesh's own triangles.
///
/// # Errors
/// If the texture coordinates do not fit the mesh or are not finite, or the file system refuses.
pub fn write_obj(
    path: impl AsRef<Path>,
    mesh: &TriMesh,
    uvs: &[[f64; 2]],
    uv_triangles: &[[usize; 3]],
) -> Result<(), WriteError> {
    if uv_triangles.len() != mesh.triangles().len()
        || uv_triangles.as_flattened().iter().any(|&index| index >= uvs.len())
        || uvs.as_flattened().iter().any(|coordinate| !coordinate.is_finite())
    {
        let misfit =
            "the texture coordinates do not fit the mesh; give finite ones for each corner";
        return Err(Fault::malformed(misfit).writing(path.as_ref()));
    }
    let mut rows = vertex_rows(mesh);
    uvs.iter().for_each(|uv| rows.row("vt ", uv));
    for (triangle, uv_triangle) in mesh.triangles().iter().zip(uv_triangles) {
        let [[a, b, c], [i, j, k]] = [triangle, uv_triangle].map(|t| t.map(|index| index + 1));
        rows.line(format_args!("f {a}/{i} {b}/{j} {c}/{k}"));
    }
    write_file(path, rows.into_bytes())
}
