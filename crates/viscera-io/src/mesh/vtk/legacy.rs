//! Reading legacy VTK, up to version 5.1.

use super::{
    Cells, FRAME_ARRAY, POLYGON, Piece, STRIP, VERTEX, index, settle_arrays, state_unit,
    unsupported_dataset,
};
use crate::Fault;
use crate::error::quote;
use crate::limits::check_elements;
use crate::mesh::elements::Elements;
use crate::scalar::{Endian, Scalar};
use crate::scanner::{Scanner, Storage};
use crate::text::{self, find, percent_decode};

/// What the arrays being read belong to.
#[derive(Clone, Copy)]
enum Owner {
    Dataset,
    Points,
    Cells,
}

struct Reader<'a> {
    file: Scanner<'a>,
    storage: Storage,
    elements: Elements,
    piece: Piece,
    owner: Owner,
    /// How many points or cells the owner has.
    tuples: usize,
}

pub(super) fn decode(bytes: &[u8]) -> Result<Elements, Fault> {
    let what = "the header";
    let mut file = Scanner::new(bytes);
    if find(&file.filled_line(what)?.rest().to_ascii_lowercase(), b"vtk datafile").is_none() {
        return Err(Fault::malformed("it does not begin as VTK does; check its extension"));
    }
    let mut elements = Elements::default();
    // The title, which may be blank.
    if !file.is_at("ASCII") && !file.is_at("BINARY") || !has_dataset_next(file.clone()) {
        elements.read_comment(file.filled_line(what)?.rest())?;
    }
    let storage = match file.keyword().as_str() {
        "ASCII" => Storage::Text,
        "BINARY" => Storage::Binary(Endian::Big),
        _ => return Err(file.fault("expected ASCII or BINARY")),
    };
    file.word(what)?;
    match file.keyword().as_str() {
        "POLYDATA" | "UNSTRUCTURED_GRID" => {}
        "" => return Err(Fault::truncated(what)),
        other => return Err(unsupported_dataset(other)),
    }
    let (piece, owner) = (Piece::default(), Owner::Dataset);
    let mut reader = Reader { file, storage, elements, piece, owner, tuples: 0 };
    while reader.file.clone().next_word().is_some() {
        reader.read_section()?;
    }
    let Reader { piece, mut elements, .. } = reader;
    piece.add_to(&mut elements)?;
    settle_arrays(&mut elements);
    Ok(elements)
}

fn has_dataset_next(mut file: Scanner) -> bool {
    file.next_word();
    file.is_at("DATASET")
}

impl<'a> Reader<'a> {
    fn read_section(&mut self) -> Result<(), Fault> {
        let keyword = self.file.keyword();
        let what = &format!("the section {}", quote(&keyword));
        match keyword.as_str() {
            "POINTS" => {
                let count = check_elements("points", self.file.whole(what)?)?;
                self.piece.coordinates = self.typed_values(3 * count, what)?;
                if let Some(label) = self.read_metadata(3) {
                    state_unit(&mut self.elements, &label)?;
                }
            }
            "VERTICES" | "LINES" | "POLYGONS" | "TRIANGLE_STRIPS" | "CELLS" => {
                let cells = self.read_cells(what)?;
                match keyword.as_str() {
                    "CELLS" => self.piece.cells.push((cells, Vec::new())),
                    "POLYGONS" => self.piece.push_alike(cells, POLYGON),
                    "TRIANGLE_STRIPS" => self.piece.push_alike(cells, STRIP),
                    _ => self.piece.push_alike(cells, VERTEX),
                }
            }
            "CELL_TYPES" => {
                let count = self.file.whole(what)?;
                let kinds = self.values(count, Scalar::I32, what)?;
                if let Some(cells) = self.piece.cells.last_mut() {
                    cells.1 = kinds;
                }
            }
            "POINT_DATA" => (self.owner, self.tuples) = (Owner::Points, self.file.whole(what)?),
            "CELL_DATA" => (self.owner, self.tuples) = (Owner::Cells, self.file.whole(what)?),
            "METADATA" => drop(self.read_metadata_body(1)),
            _ => self.read_attribute(&keyword, what)?,
        }
        Ok(())
    }

    fn read_cells(&mut self, what: &str) -> Result<Cells, Fault> {
        let (count, size) =
            (check_elements("cells", self.file.whole(what)?)?, self.file.whole(what)?);
        if self.file.is_at("OFFSETS") {
            self.file.next_word();
            let offsets = self.typed_values(count, what)?;
            self.read_metadata(1);
            self.file.word(what)?;
            let connectivity = self.typed_values(size, what)?;
            return Ok(Cells { connectivity, ends: offsets.into_iter().skip(1).collect() });
        }
        // Before version 5, each cell's nodes follow their count.
        let misfit =
            || Fault::malformed(format!("the counts in {what} do not add up; export it again"));
        let values = self.values(size, Scalar::I32, what)?;
        let (mut cells, mut rest) = (Cells::default(), values.as_slice());
        while let [length, tail @ ..] = rest {
            let nodes;
            (nodes, rest) = tail.split_at_checked(index(*length)?).ok_or_else(misfit)?;
            cells.connectivity.extend(nodes);
            cells.ends.push(cells.connectivity.len() as f64);
        }
        if cells.ends.len() == count { Ok(cells) } else { Err(misfit()) }
    }

    fn read_attribute(&mut self, keyword: &str, what: &str) -> Result<(), Fault> {
        let unknown = self.file.clone();
        let name = percent_decode(self.file.word(what)?);
        self.piece.has_attributes |= !matches!(keyword, "NORMALS" | "FIELD");
        let components = match keyword {
            "FIELD" => return self.read_field(what),
            "SCALARS" => return self.read_scalars(name, what),
            "COLOR_SCALARS" | "LOOKUP_TABLE" => {
                let count = self.file.whole(what)?;
                let (tuples, components) =
                    if keyword == "LOOKUP_TABLE" { (count, 4) } else { (self.tuples, count) };
                self.values(tuples.saturating_mul(components), Scalar::U8, what)?;
                self.read_metadata(components);
                return Ok(());
            }
            "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => 1,
            "VECTORS" | "NORMALS" => 3,
            "TENSORS6" => 6,
            "TENSORS" => 9,
            "TEXTURE_COORDINATES" => self.file.whole(what)?,
            _ => {
                return Err(
                    unknown.fault(format_args!("{} is not a section of VTK", quote(keyword)))
                );
            }
        };
        self.typed_values(self.tuples.saturating_mul(components), what)?;
        self.read_metadata(components);
        Ok(())
    }

    fn read_scalars(&mut self, name: String, what: &str) -> Result<(), Fault> {
        let mut line = self.file.filled_line(what)?;
        let (kind, components) = (line.keyword(), line.whole(what).unwrap_or(1));
        if self.file.is_at("LOOKUP_TABLE") {
            self.file.filled_line(what)?;
        }
        let values = self.body(self.tuples.saturating_mul(components), &kind, what)?;
        self.keep(name, components, values);
        self.read_metadata(components);
        Ok(())
    }

    fn read_field(&mut self, what: &str) -> Result<(), Fault> {
        for _ in 0..self.file.whole(what)? {
            let name = percent_decode(self.file.word(what)?);
            if name == "NULL_ARRAY" {
                continue;
            }
            let (components, tuples) = (self.file.whole(what)?, self.file.whole(what)?);
            let is_frame = name == FRAME_ARRAY && matches!(self.owner, Owner::Dataset);
            if is_frame && (components, tuples) == (1, 1) && self.file.is_at("string") {
                self.file.line();
                let frame = text::decode(self.string(what)?);
                self.elements.state_frame(&frame);
            } else {
                let values = self.typed_values(components.saturating_mul(tuples), what)?;
                self.keep(name, components, values);
            }
            self.read_metadata(components);
        }
        Ok(())
    }

    fn keep(&mut self, name: String, components: usize, values: Vec<f64>) {
        self.piece.has_attributes |= matches!(self.owner, Owner::Points | Owner::Cells);
        match (self.owner, components) {
            (Owner::Points, 1) => self.piece.point_arrays.insert(name, values),
            (Owner::Cells, 1) => self.piece.cell_arrays.insert(name, values),
            _ => None,
        };
    }

    /// Passes over any metadata of an array with so many `components`, and returns its unit.
    fn read_metadata(&mut self, components: usize) -> Option<String> {
        if !self.file.is_at("METADATA") {
            return None;
        }
        self.file.next_word();
        self.read_metadata_body(components)
    }

    /// Metadata runs to the next empty line that is not the name of a component, or a key's text.
    fn read_metadata_body(&mut self, components: usize) -> Option<String> {
        self.file.line();
        let (mut unit, mut is_unit, mut keys) = (None, false, 0_usize);
        while let Some(mut line) = self.file.line() {
            match line.keyword().as_str() {
                "" if keys == 0 => break,
                "COMPONENT_NAMES" => (0..components).map_while(|_| self.file.line()).for_each(drop),
                "INFORMATION" => keys = line.whole("metadata").unwrap_or(0),
                "NAME" => (is_unit, keys) = (line.is_at("UNITS_LABEL"), keys.saturating_sub(1)),
                "DATA" if is_unit => unit = Some(percent_decode(line.rest().trim_ascii())),
                _ => {}
            }
        }
        unit
    }

    /// Binary values begin on the line after their heading.
    fn finish_heading(&mut self) {
        if self.storage != Storage::Text {
            self.file.line();
        }
    }

    fn values(&mut self, count: usize, scalar: Scalar, what: &str) -> Result<Vec<f64>, Fault> {
        self.finish_heading();
        self.file.stored_array(count, scalar, self.storage, what)
    }

    /// Reads the name of a type, and `count` values of it.
    fn typed_values(&mut self, count: usize, what: &str) -> Result<Vec<f64>, Fault> {
        let kind = String::from_utf8_lossy(self.file.word(what)?).to_ascii_uppercase();
        if kind.ends_with("STRING") && self.storage == Storage::Text {
            self.file.line();
        }
        self.finish_heading();
        self.body(count, &kind, what)
    }

    /// Reads numbers. Strings and packed bits are passed over, and give none.
    fn body(&mut self, count: usize, kind: &str, what: &str) -> Result<Vec<f64>, Fault> {
        match (kind, self.storage) {
            ("BIT", Storage::Text) => return self.values(count, Scalar::U8, what),
            ("BIT", _) => drop(self.file.take(count.div_ceil(8), what)?),
            ("STRING" | "UTF8_STRING", _) => {
                (0..count).try_for_each(|_| self.string(what).map(drop))?;
            }
            // Each is the number of a type, and a word.
            ("VARIANT", _) => (0..count).try_for_each(|_| self.file.filled_line(what).map(drop))?,
            _ => {
                let unknown =
                    || self.file.fault(format_args!("{} is not a type of number", quote(kind)));
                let scalar = Scalar::named(kind).ok_or_else(unknown)?;
                return self.file.stored_array(count, scalar, self.storage, what);
            }
        }
        Ok(Vec::new())
    }

    fn string(&mut self, what: &str) -> Result<&'a [u8], Fault> {
        if self.storage == Storage::Text {
            return self.file.line().map(|line| line.rest()).ok_or_else(|| Fault::truncated(what));
        }
        // The top two bits say whether the length takes 8, 4, 2 or 1 bytes.
        let first = self.file.take(1, what)?[0];
        let more = self.file.take((8 >> (first >> 6)) - 1, what)?;
        let length =
            more.iter().fold(usize::from(first & 0x3f), |sum, &byte| sum << 8 | usize::from(byte));
        self.file.take(length, what)
    }
}
