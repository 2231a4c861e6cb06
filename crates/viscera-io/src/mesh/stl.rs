//! STL, binary and text.

use viscera_mesh::TriMesh;

use super::elements::{Cell, Elements, RAS_NOTE};
use crate::Fault;
use crate::error::quote;
use crate::file::allocate;
use crate::limits::check_elements;
use crate::scalar::{Endian, Scalar};
use crate::scanner::Scanner;
use crate::text::to_narrow;

const TITLE_BYTES: usize = 80;
const HEADER_BYTES: usize = TITLE_BYTES + 4;
/// A normal, three corners and two spare bytes.
const FACET_BYTES: usize = 50;

pub(super) fn decode(bytes: Vec<u8>) -> Result<Elements, Fault> {
    // Many binary files begin with "solid" too, so their length and their zero bytes decide.
    let fits = facet_count(&bytes).is_some_and(|n| bytes.len() - HEADER_BYTES == n * FACET_BYTES);
    let start = to_narrow(bytes[..bytes.len().min(4 * TITLE_BYTES)].to_vec()).unwrap_or_default();
    let is_text = Scanner::new(&start).keyword().starts_with("SOLID") && !start.contains(&0);
    if is_text && !fits { decode_text(&to_narrow(bytes)?) } else { decode_binary(&bytes) }
}

fn facet_count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(TITLE_BYTES..)?.first_chunk()?) as usize)
}

fn decode_binary(bytes: &[u8]) -> Result<Elements, Fault> {
    let declared = facet_count(bytes).ok_or_else(|| Fault::truncated("the header"))?;
    let (facets, tail) = bytes[HEADER_BYTES..].as_chunks::<FACET_BYTES>();
    // A writer that streams its facets may never go back to fill the count in.
    let count = if declared == 0 && tail.is_empty() { facets.len() } else { declared };
    let Some((facets, surplus)) = facets.split_at_checked(count) else {
        return Err(Fault::truncated(format!("facet {} of {count}", facets.len() + 1)));
    };
    if surplus.as_flattened().iter().any(|&byte| byte != 0) {
        let message = format!("it holds more than the {count} facets it declares; export it again");
        return Err(Fault::Malformed(message));
    }
    let mut elements = Elements::default();
    elements.read_comment(&bytes[..TITLE_BYTES])?;
    elements.points = allocate(check_elements("vertices", 3 * count)?)?;
    for corner in facets.iter().flat_map(|facet| facet[12..48].as_chunks::<12>().0) {
        elements
            .push_point([0, 4, 8].map(|at| Scalar::F32.decode(&corner[at..], Endian::Little)))?;
    }
    elements.triangles.extend((0..count).map(|facet| [0, 1, 2].map(|corner| 3 * facet + corner)));
    Ok(elements)
}

fn decode_text(bytes: &[u8]) -> Result<Elements, Fault> {
    let mut file = Scanner::new(bytes);
    let mut elements = Elements::default();
    let mut corners = Vec::new();
    let mut is_closed = false;
    while let Some(word) = file.next_word() {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
        let opens = word.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"solid"));
        is_closed = false;
        if is("vertex") {
            corners.push(elements.points.len());
            elements.push_point(file.point("a vertex")?)?;
        } else if is("endloop") && corners.len() >= 3 {
            elements.push_cell(Cell::Polygon, &corners)?;
            corners.clear();
        } else if is("normal") {
            // Not parsed, since degenerate facets have normals such as "-1.#IND00".
            (0..3).try_for_each(|_| file.word("a normal").map(drop))?;
        } else if opens || is("endsolid") || is("end") || is("color") {
            is_closed = !opens && !is("color") && corners.is_empty();
            elements.read_comment(file.line().map_or(&[], |line| line.rest()))?;
        } else if !["facet", "outer", "loop", "endfacet"].into_iter().any(is)
            && !file.rest().is_empty()
        {
            return Err(file.fault(format_args!("{} is out of place in STL", quote(word))));
        }
    }
    if !is_closed {
        return Err(Fault::truncated("its facets, before \"endsolid\""));
    }
    Ok(elements)
}

pub(super) fn encode(mesh: &TriMesh) -> Vec<u8> {
    let mut bytes = format!("{RAS_NOTE:TITLE_BYTES$}").into_bytes();
    bytes.extend((mesh.triangles().len() as u32).to_le_bytes());
    for triangle in mesh.triangles() {
        let [a, b, c] = triangle.map(|vertex| mesh.vertices()[vertex].coords);
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
        bytes.extend([normal, a, b, c].iter().flatten().flat_map(|&x| (x as f32).to_le_bytes()));
        bytes.extend([0, 0]);
    }
    bytes
}
