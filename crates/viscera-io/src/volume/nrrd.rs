//! NRRD, with attached or detached header, and the segment list of 3D Slicer.

use std::path::Path;

use nalgebra::Vector3;
use viscera_core::Grid;

use super::header::{Header, join, padded, read_detached, span};
use super::segmentation::Segment;
use super::stored::{Channels, LPS, Layout, Packing, Stored, not_single, place};
use crate::error::quote;
use crate::inflate::gzip;
use crate::scalar::{Endian, Scalar};
use crate::scanner::Scanner;
use crate::{Fault, Unit, text};

pub(super) fn decode(path: &Path, bytes: &[u8]) -> Result<Stored, Fault> {
    let mut file = Scanner::new(bytes);
    let header = read_header(&mut file)?;
    let layout = read_layout(&header)?;
    let detached;
    if let Some(name) = header.get("data file") {
        detached = read_detached(path, name)?;
        file = Scanner::new(&detached);
    }
    for _ in 0..header.count_or("line skip", 0)? {
        file.line().ok_or_else(|| Fault::truncated("the lines before the voxels"))?;
    }
    let packing = match header.require("encoding")?.to_ascii_lowercase().as_str() {
        "raw" if header.get("byte skip") == Some("-1") => Packing::RawAtEnd,
        "raw" => Packing::Raw(header.count_or("byte skip", 0)?),
        "gzip" | "gz" => Packing::Deflated(header.count_or("byte skip", 0)?),
        "ascii" | "text" | "txt" => Packing::Text,
        other => {
            let message =
                format!("the encoding {} is not read; save it as gzip or raw", quote(other));
            return Err(Fault::Unsupported(message));
        }
    };
    if layout.scalar.size() > 1 && !matches!(packing, Packing::Text) {
        header.require("endian")?;
    }
    layout.fill(file.rest(), packing)
}

fn read_header(file: &mut Scanner) -> Result<Header, Fault> {
    if !file.filled_line("the header")?.keyword().starts_with("NRRD") {
        return Err(Fault::malformed("it does not begin with \"NRRD\"; check its extension"));
    }
    let mut header = Header::default();
    while let Some(line) = file.line() {
        let line = text::decode(line.rest());
        if line.trim().is_empty() {
            break;
        }
        // A field follows ": ", and a free key and value are parted by ":=".
        if let Some((name, value)) = line.split_once(':').filter(|_| !line.starts_with('#')) {
            header.insert(name, value.strip_prefix('=').unwrap_or(value));
        }
    }
    Ok(header)
}

fn read_layout(header: &Header) -> Result<Layout, Fault> {
    let scalar = Scalar::named(header.require("type")?).ok_or_else(|| header.invalid("type"))?;
    let endian = match header.word("endian").as_str() {
        "big" => Endian::Big,
        "little" | "" => Endian::Little,
        _ => return Err(header.invalid("endian")),
    };
    let sizes = header.counts("sizes", header.counts("dimension", 1)?[0])?;
    let steps = read_steps(header, &sizes)?;
    let spatial: Vec<_> =
        sizes.iter().zip(&steps).filter_map(|(&size, &step)| Some((size, step?))).collect();
    let grid = read_grid(header, &spatial)?;

    let segments = read_segments(header)?;
    let mut lists = (0..sizes.len()).filter(|&axis| steps[axis].is_none() && sizes[axis] != 1);
    let (channels, is_planar) = match (lists.next(), lists.next()) {
        (None, _) => (Channels::One, false),
        (Some(axis), None) if sizes[axis] > 0 && (axis == 0 || axis + 1 == sizes.len()) => {
            let kinds = header.word("kinds");
            let channels = match kinds.split_whitespace().nth(axis) {
                _ if !segments.is_empty() => Channels::Layers(sizes[axis]),
                Some("list" | "time") => return Err(not_single(sizes[axis])),
                _ => Channels::of_list(sizes[axis])?,
            };
            (channels, axis != 0)
        }
        (Some(axis), _) => return Err(not_single(sizes[axis])),
    };
    Ok(Layout { is_planar, segments, ..Layout::new(grid, scalar, endian, channels) })
}

/// The step in space along each axis, or none for an axis that lists channels.
fn read_steps(header: &Header, sizes: &[usize]) -> Result<Vec<Option<Vector3<f64>>>, Fault> {
    if header.get("space directions").is_some() {
        return read_vectors(header, "space directions", sizes.len());
    }
    let spacings = header.numbers("spacings", sizes.len())?.unwrap_or_default();
    let kinds = header.word("kinds");
    let mut kinds = kinds.split_whitespace();
    let mut directions = [Vector3::x(), Vector3::y(), Vector3::z()].into_iter();
    let step = |axis: usize| {
        let is_spatial = match kinds.next() {
            Some(kind) => kind == "domain" || kind == "space",
            // Where nothing says, a short first axis of four is taken to hold the channels.
            None => !(axis == 0 && sizes.len() == 4 && sizes[0] <= 4),
        };
        let spacing = spacings.get(axis).copied().filter(|spacing| !spacing.is_nan());
        Some(is_spatial.then(|| directions.next())?? * spacing.unwrap_or(1.0))
    };
    Ok((0..sizes.len()).map(step).collect())
}

/// Parses a list such as `none (1, 0, 0) (0, 1, 0)`.
fn read_vectors(
    header: &Header,
    name: &str,
    count: usize,
) -> Result<Vec<Option<Vector3<f64>>>, Fault> {
    let text = header.word(name).replace(char::is_whitespace, "").replace("none", "()");
    let vector = |item: &str| match item.strip_prefix('(')? {
        "" => Some(None),
        numbers => {
            let numbers =
                numbers.split(',').map(str::parse).collect::<Result<Vec<f64>, _>>().ok()?;
            let is_absent = numbers.iter().all(|number| number.is_nan());
            (2..=3).contains(&numbers.len()).then(|| (!is_absent).then(|| padded(&numbers)))
        }
    };
    let vectors: Option<Vec<_>> = text.split_terminator(')').map(vector).collect();
    vectors.filter(|vectors| vectors.len() == count).ok_or_else(|| header.invalid(name))
}

fn read_grid(header: &Header, spatial: &[(usize, Vector3<f64>)]) -> Result<Grid, Fault> {
    let (size, axes) = span(spatial)?;
    let origin = match header.get("space origin") {
        Some(_) => read_vectors(header, "space origin", 1)?[0].unwrap_or_default(),
        None => Vector3::zeros(),
    };
    let signs = match header.word("space").replace([' ', '_'], "-").as_str() {
        "left-posterior-superior" | "lps" | "scanner-xyz" => LPS,
        "left-anterior-superior" | "las" => Vector3::new(-1.0, 1.0, 1.0),
        "right-anterior-superior" | "ras" | "3d-right-handed" | "3d-left-handed" | "" => {
            Vector3::repeat(1.0)
        }
        _ => return Err(header.invalid("space")),
    };
    let field = if header.get("space units").is_some() { "space units" } else { "units" };
    let units = header.word(field);
    let scale = match units.split(['"', ' ']).find(|unit| !unit.is_empty()) {
        Some("um" | "µm" | "μm" | "micron" | "microns" | "micrometer" | "micrometre") => 1e-3,
        Some("nm") => 1e-6,
        // Anything else, such as ImageJ's "pixel", is no length.
        unit => unit.and_then(|unit| unit.parse().ok()).map_or(1.0, Unit::millimetres),
    };
    place(size, origin, axes, signs * scale)
}

fn read_segments(header: &Header) -> Result<Vec<Segment>, Fault> {
    let field = |index: usize, key: &str| format!("Segment{index}_{key}");
    let is_listed = |&index: &usize| {
        ["ID", "Name", "LabelValue"].iter().any(|key| header.get(&field(index, key)).is_some())
    };
    let segment = |index| {
        let value = field(index, "LabelValue");
        // Before version 4.11, Slicer gave each segment the value 1 in a layer of its own.
        let own_layer = if header.get(&value).is_some() { 0 } else { index };
        Ok(Segment {
            name: header.get(&field(index, "Name")).unwrap_or_default().to_owned(),
            layer: header.count_or(&field(index, "Layer"), own_layer)?,
            value: header.count_or(&value, 1)?.try_into().map_err(|_| header.invalid(&value))?,
        })
    };
    (0..).take_while(is_listed).map(segment).collect()
}

pub(super) fn encode(stored: &Stored) -> Result<Vec<u8>, Fault> {
    let Layout { grid, scalar, channels, segments, .. } = &stored.layout;
    let kind = match scalar {
        Scalar::U8 => "uint8",
        Scalar::U16 => "uint16",
        Scalar::U32 => "uint32",
        _ => "float",
    };
    let (dimension, list_size, list_step, list_kind) = match channels {
        Channels::One => (3, "", "", ""),
        _ => (4, "3 ", "none ", "RGB-color "),
    };
    let [x, y, z] = grid.size();
    let [i, j, k] = [0, 1, 2].map(|axis| join(grid.axes().column(axis), ","));
    let origin = join(&grid.origin().coords, ",");
    let segment = |(index, Segment { name, layer, value }): (usize, &Segment)| {
        let key = format!("Segment{index}");
        format!(
            "{key}_ID:=Segment_{value}\n{key}_Name:={name}\n{key}_Layer:={layer}\n\
             {key}_LabelValue:={value}\n{key}_Extent:=0 {} 0 {} 0 {}\n",
            x - 1,
            y - 1,
            z - 1
        )
    };
    let segments: String = segments.iter().enumerate().map(segment).collect();
    let header = format!(
        "NRRD0004\ntype: {kind}\ndimension: {dimension}\nspace: right-anterior-superior\n\
         sizes: {list_size}{x} {y} {z}\nspace directions: {list_step}({i}) ({j}) ({k})\n\
         kinds: {list_kind}domain domain domain\nendian: little\nencoding: gzip\n\
         space units: \"mm\" \"mm\" \"mm\"\nspace origin: ({origin})\n{segments}\n"
    );
    Ok([header.into_bytes(), gzip(&stored.bytes)?].concat())
}
