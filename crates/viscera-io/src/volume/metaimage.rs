//! ITK's MetaImage, as `.mha` or as `.mhd` with a data file. It is always in LPS.

use std::path::Path;

use nalgebra::{Matrix3, Vector3};
use viscera_core::Grid;

use super::header::{Header, NO_SPACING, differ, join, padded, read_detached, span};
use super::stored::{Channels, Layout, Packing, Stored, not_single, place};
use crate::error::quote;
use crate::frame::{self, LPS};
use crate::notes::Notes;
use crate::scalar::{Endian, Scalar};
use crate::scanner::Scanner;
use crate::{Fault, text, unit};

const TYPES: [(&str, Scalar); 12] = [
    ("MET_CHAR", Scalar::I8),
    ("MET_UCHAR", Scalar::U8),
    ("MET_SHORT", Scalar::I16),
    ("MET_USHORT", Scalar::U16),
    ("MET_INT", Scalar::I32),
    ("MET_UINT", Scalar::U32),
    ("MET_LONG", Scalar::I32),
    ("MET_ULONG", Scalar::U32),
    ("MET_LONG_LONG", Scalar::I64),
    ("MET_ULONG_LONG", Scalar::U64),
    ("MET_FLOAT", Scalar::F32),
    ("MET_DOUBLE", Scalar::F64),
];

/// The field that ends a header.
const DATA_FILE: &str = "ElementDataFile";

/// The names that each of these fields goes by.
const ORIGIN: [&str; 3] = ["Offset", "Position", "Origin"];
const DIRECTIONS: [&str; 3] = ["TransformMatrix", "Rotation", "Orientation"];
const IS_BIG_ENDIAN: [&str; 2] = ["BinaryDataByteOrderMSB", "ElementByteOrderMSB"];

pub(super) fn decode(path: &Path, bytes: &[u8]) -> Result<Stored, Fault> {
    let (mut file, mut notes) = (Scanner::new(bytes), Notes::default());
    let header = read_header(&mut file, &mut notes)?;
    let layout = read_layout(&header, notes)?;
    let is_at_end = header.get("HeaderSize") == Some("-1");
    let skip = if is_at_end { 0 } else { header.count_or("HeaderSize", 0)? };
    let detached;
    let data = match header.require(DATA_FILE)? {
        // The size of the header counts from the start of the file that has the voxels.
        name if name.eq_ignore_ascii_case("LOCAL") => {
            bytes.get(skip.max(bytes.len() - file.rest().len())..)
        }
        name => {
            detached = read_detached(path, name)?;
            detached.get(skip..)
        }
    };
    let packing = match (flag(&header, "CompressedData"), flag(&header, "BinaryData")) {
        (Some(true), _) => Packing::Deflated(0),
        (_, Some(false)) => Packing::Text,
        _ if is_at_end => Packing::RawAtEnd,
        _ => Packing::Raw(0),
    };
    layout.fill(data.unwrap_or_default(), packing)
}

fn read_header(file: &mut Scanner, notes: &mut Notes) -> Result<Header, Fault> {
    let mut header = Header::default();
    while header.get(DATA_FILE).is_none() {
        let line = text::decode(file.filled_line("the header")?.rest());
        let Some((name, value)) = line.split_once(['=', ':']) else { continue };
        // The format's fields begin with a capital. ITK copies free entries, such as `origin`, into
        // the header, so another spelling only stands in for a field that is missing.
        if name.trim_start().starts_with(char::is_uppercase) {
            header.insert_once(name, value, notes);
        } else if header.get(name).is_none() {
            header.insert(name, value);
        }
    }
    Ok(header)
}

fn flag(header: &Header, name: &str) -> Option<bool> {
    header.get(name).filter(|value| !value.is_empty()).map(|it| it.starts_with(['T', 't', '1']))
}

fn read_layout(header: &Header, mut notes: Notes) -> Result<Layout, Fault> {
    let kind = header.require("ElementType")?.to_ascii_uppercase();
    let scalar = TYPES.iter().find(|known| known.0 == kind.trim_end_matches("_ARRAY"));
    let scalar = scalar.ok_or_else(|| header.invalid("ElementType"))?.1;
    let orders = IS_BIG_ENDIAN.map(|name| flag(header, name));
    if orders.contains(&Some(true)) && orders.contains(&Some(false)) && scalar.size() > 1 {
        notes.warn("it states both byte orders, and that of BinaryDataByteOrderMSB is taken");
    }
    let endian = if orders[0].or(orders[1]) == Some(true) { Endian::Big } else { Endian::Little };
    let channels = Channels::of_list(header.count_or("ElementNumberOfChannels", 1)?)?;
    let grid = read_grid(header, &mut notes)?;
    let mut layout = Layout { notes, ..Layout::new(grid, scalar, endian, channels) };
    if channels == Channels::One {
        let term = |name| Ok::<_, Fault>(header.numbers(name, 1)?.map(|numbers| numbers[0]));
        layout.slope =
            term("ElementToIntensityFunctionSlope")?.filter(|it| it.is_normal()).unwrap_or(1.0);
        layout.intercept = term("ElementToIntensityFunctionOffset")?.unwrap_or(0.0);
        if (layout.slope, layout.intercept) != (1.0, 0.0) {
            layout.notes.warn("its values are scaled as its header says, which ITK does not do");
        }
    }
    Ok(layout)
}

fn read_grid(header: &Header, notes: &mut Notes) -> Result<Grid, Fault> {
    let dimensions = header.counts("NDims", 1)?[0];
    let sizes = header.counts("DimSize", dimensions)?;
    if let Some(&frames) = sizes.iter().skip(3).find(|&&size| size != 1) {
        return Err(not_single(frames));
    }
    // The size of an element may rightly differ from their spacing.
    let spacing = match header.numbers("ElementSpacing", dimensions)? {
        None => header.numbers("ElementSize", dimensions)?,
        spacing => spacing,
    };
    if spacing.is_none() {
        notes.warn(NO_SPACING);
    }
    let origin = field(header, ORIGIN, dimensions, notes)?.unwrap_or_default();
    let rows = field(header, DIRECTIONS, dimensions * dimensions, notes)?;
    let direction = |axis: usize| match &rows {
        Some(rows) => padded(&rows[axis * dimensions..][..dimensions]),
        None => Vector3::ith(axis, 1.0),
    };
    let directions = Vec::from_iter((0..dimensions.min(3)).map(direction));
    check_orientation(header, &directions, rows.is_some(), notes);
    let step =
        |axis: usize| spacing.as_ref().map_or(1.0, |spacing| spacing[axis]) * directions[axis];
    let (size, axes) =
        span(&Vec::from_iter((0..directions.len()).map(|it| (sizes[it], step(it)))))?;
    notes.stated_unit = unit::stated(header.get("DistanceUnits").unwrap_or_default())?;
    place(size, padded(&origin), axes, LPS * notes.stated_unit.unwrap_or(1.0))
}

/// The `count` numbers under the first of `names` that the header has.
fn field(
    header: &Header,
    names: [&str; 3],
    count: usize,
    notes: &mut Notes,
) -> Result<Option<Vec<f64>>, Fault> {
    let mut given = names.into_iter().filter(|name| header.get(name).is_some());
    let Some(first) = given.next() else { return Ok(None) };
    let numbers = header.numbers(first, count)?;
    for other in given {
        let others = header.numbers(other, count).ok().flatten();
        if others.iter().flatten().zip(numbers.iter().flatten()).any(|(&a, &b)| differ(a, b)) {
            notes.warn(format!("its {other} contradicts its {first}, and the {first} is taken"));
        }
    }
    Ok(numbers)
}

/// Holds `AnatomicalOrientation` against the `directions` in LPS. It cannot replace them: ITK writes
/// the sides that the axes come from, its manual has those that they go to, and its reader takes neither.
fn check_orientation(
    header: &Header,
    directions: &[Vector3<f64>],
    are_stated: bool,
    notes: &mut Notes,
) {
    let code = header.get("AnatomicalOrientation").unwrap_or_default();
    let Some(sides) = frame::axes_of(code) else {
        if !are_stated {
            notes.doubt_frame("it states no directions, so its axes are taken as LPS");
        }
        return;
    };
    // ITK gives each side to one axis, so the last of three oblique ones may lean to its own by a third.
    const LEAST_COSINE: f64 = 0.25;
    let agrees = |sign: f64| {
        directions
            .iter()
            .zip((LPS * sides).column_iter())
            .all(|(direction, side)| sign * direction.dot(&side) >= LEAST_COSINE * direction.norm())
    };
    if !agrees(1.0) && !agrees(-1.0) {
        notes.doubt_frame(format_args!(
            "its AnatomicalOrientation {} contradicts its directions, which are taken",
            quote(code)
        ));
    }
}

pub(super) fn encode(stored: &Stored) -> Vec<u8> {
    let Layout { grid, scalar, channels, .. } = &stored.layout;
    let kind = TYPES.iter().find(|known| known.1 == *scalar).map_or("", |known| known.0);
    let ([x, y, z], spacing) = (grid.size(), Vector3::from(grid.spacing()));
    let directions = LPS * grid.axes() * Matrix3::from_diagonal(&spacing.map(f64::recip));
    let header = format!(
        "ObjectType = Image\nNDims = 3\nBinaryData = True\nBinaryDataByteOrderMSB = False\n\
         CompressedData = False\nTransformMatrix = {}\nOffset = {}\nElementSpacing = {}\n\
         DimSize = {x} {y} {z}\nElementNumberOfChannels = {}\nElementType = {kind}\n\
         {DATA_FILE} = LOCAL\n",
        join(&directions, " "),
        join(&(LPS * grid.origin().coords), " "),
        join(&spacing, " "),
        channels.count(),
    );
    [header.as_bytes(), &stored.bytes].concat()
}
