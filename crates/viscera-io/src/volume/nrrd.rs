//! NRRD, with attached or detached header, and the segment list of 3D Slicer.

mod space;

use std::path::Path;

use super::header::{Header, join, key, read_detached};
use super::segmentation::Segment;
use super::stored::{Channels, Layout, Packing, Stored, not_single};
use crate::error::quote;
use crate::inflate::gzip;
use crate::notes::Notes;
use crate::scalar::{Endian, Scalar};
use crate::scanner::Scanner;
use crate::{Fault, limits, text};

/// The format's own limit.
const MAX_DIMENSION: usize = 16;

/// The fields of the format, without their spaces.
const FIELDS: &str = "axismaxs axismins blocksize byteskip centerings centers content datafile \
    dimension encoding endian kinds labels lineskip max measurementframe min number oldmax oldmin \
    sampleunits sizes space spacedimension spacedirections spaceorigin spaceunits spacings \
    thicknesses type units";

pub(super) fn decode(path: &Path, bytes: &[u8]) -> Result<Stored, Fault> {
    let (mut file, mut notes) = (Scanner::new(bytes), Notes::default());
    let (header, pairs) = read_header(&mut file, &mut notes)?;
    let layout = read_layout(&header, read_segments(&pairs)?, notes)?;
    let detached;
    if let Some(name) = header.get("data file") {
        detached = read_detached(path, name)?;
        file = Scanner::new(&detached);
    }
    for _ in 0..header.count_or("line skip", 0)? {
        file.line().ok_or_else(|| Fault::truncated("the lines before the voxels"))?;
    }
    let encoding = header.require("encoding")?.to_ascii_lowercase();
    let is_text = matches!(encoding.as_str(), "ascii" | "text" | "txt");
    if layout.scalar.size() > 1 && !is_text {
        header.require("endian")?;
    }
    let (is_at_end, skip) =
        (header.get("byte skip") == Some("-1"), || header.count_or("byte skip", 0));
    match encoding.as_str() {
        "raw" if is_at_end => layout.fill(file.rest(), Packing::RawAtEnd),
        "raw" => layout.fill(file.rest(), Packing::Raw(skip()?)),
        "gzip" | "gz" if is_at_end => layout.fill(file.rest(), Packing::DeflatedAtEnd),
        "gzip" | "gz" => layout.fill(file.rest(), Packing::Deflated(skip()?)),
        other if is_text || other == "hex" => {
            file.take(skip()?, "the bytes before the voxels")?;
            match is_text {
                true => layout.fill(file.rest(), Packing::Text),
                false => layout.fill(&from_hex(file.rest())?, Packing::Raw(0)),
            }
        }
        other => Err(Fault::unsupported(format!(
            "the encoding {} is not read; save it as gzip or raw",
            quote(other)
        ))),
    }
}

fn from_hex(text: &[u8]) -> Result<Vec<u8>, Fault> {
    let digits = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    let digits: Option<Vec<u8>> =
        digits.map(|&it| Some(char::from(it).to_digit(16)? as u8)).collect();
    let digits = digits.ok_or_else(|| Fault::malformed("its voxels are not hexadecimal digits"))?;
    Ok(digits.as_chunks().0.iter().map(|[high, low]| high << 4 | low).collect())
}

/// The fields, and apart from them the free `key:=value` pairs, which may have the same names.
fn read_header(file: &mut Scanner, notes: &mut Notes) -> Result<(Header, Header), Fault> {
    if !file.filled_line("the header")?.keyword().starts_with("NRRD") {
        return Err(Fault::malformed("it does not begin with \"NRRD\"; check its extension"));
    }
    let (mut fields, mut pairs) = (Header::default(), Header::default());
    while let Some(line) = file.line() {
        let line = text::decode(line.rest());
        if line.trim().is_empty() {
            break;
        }
        let field = line.split_once(':').filter(|(name, value)| {
            let name = key(name);
            !value.starts_with('=') && FIELDS.split(' ').any(|field| field == name)
        });
        match (field, line.split_once(":=")) {
            _ if line.trim_start().starts_with('#') => {}
            (Some((name, value)), _) => fields.insert_once(name, value, notes),
            (_, Some((name, value))) => pairs.insert(name, &unescape(value)),
            _ => notes.warn(format!(
                "its line {} is no field of NRRD, and is passed over",
                quote(&*line)
            )),
        }
    }
    Ok((fields, pairs))
}

/// The value of a pair has its backslashes doubled, and its line breaks as `\n`.
fn unescape(value: &str) -> String {
    Vec::from_iter(value.split(r"\\").map(|piece| piece.replace(r"\n", " "))).join(r"\")
}

fn read_layout(header: &Header, segments: Vec<Segment>, mut notes: Notes) -> Result<Layout, Fault> {
    let scalar = Scalar::named(header.require("type")?).ok_or_else(|| header.invalid("type"))?;
    let endian = match header.word("endian").as_str() {
        "big" => Endian::Big,
        "little" | "" => Endian::Little,
        _ => return Err(header.invalid("endian")),
    };
    let dimension = limits::check("axes", header.counts("dimension", 1)?[0], MAX_DIMENSION)?;
    let sizes = header.counts("sizes", dimension)?;
    let (grid, is_spatial) = space::read(header, &sizes, &mut notes)?;

    let mut lists = (0..dimension).filter(|&axis| !is_spatial[axis] && sizes[axis] != 1);
    let (channels, is_planar) = match (lists.next(), lists.next()) {
        (None, _) => (Channels::One, false),
        (Some(axis), None) if sizes[axis] > 0 && (axis == 0 || axis + 1 == dimension) => {
            let count = sizes[axis];
            let channels = match header.of_axis("kinds", axis).as_deref() {
                _ if !segments.is_empty() => {
                    Channels::Layers(limits::check("layers", count, limits::LAYERS)?)
                }
                Some("vector" | "3-color" | "4-color" | "rgb-color" | "rgba-color") => {
                    Channels::of_list(count)?
                }
                None | Some("3-vector" | "4-vector") => {
                    notes.warn(format!("the {count} values of each voxel are taken as its colour"));
                    Channels::of_list(count)?
                }
                Some(_) => return Err(not_single(count)),
            };
            (channels, axis != 0)
        }
        (Some(axis), _) => return Err(not_single(sizes[axis])),
    };
    Ok(Layout { is_planar, segments, notes, ..Layout::new(grid, scalar, endian, channels) })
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
        let (key, name) = (format!("Segment{index}"), name.replace('\\', r"\\"));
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
