//! Finding a table's delimiter and header.

use std::collections::BTreeMap;

use super::header;
use super::number::is_number;
use super::remarks::{drop_summaries, holds_units, is_comment};
use crate::Fault;

/// In order of preference: a comma or a space may also be part of a number.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// How many rows are looked at to find the delimiter and the header.
pub(super) const SAMPLE: usize = 200;

#[derive(Debug, Clone)]
pub(super) struct Row {
    pub(super) line: usize,
    /// Trimmed, and without the empty ones at the end.
    pub(super) cells: Vec<String>,
    /// How many there were with those.
    width: usize,
}

impl Row {
    pub(super) fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", String::as_str)
    }

    /// Whether numbers are all that the row holds.
    pub(super) fn is_numeric(&self) -> bool {
        self.cells.iter().all(|cell| cell.is_empty() || is_number(cell))
    }
}

pub(super) struct Layout {
    pub(super) delimiter: u8,
    /// The header, if there is one, after the rows above it.
    pub(super) heading: Vec<Row>,
    pub(super) columns: Vec<String>,
    pub(super) rows: Vec<Row>,
    pub(super) summaries: Vec<String>,
}

impl Layout {
    pub(super) fn detect(text: &str) -> Result<Self, Fault> {
        let delimiter = match text.as_bytes() {
            // Excel's own way of naming it.
            [b's', b'e', b'p', b'=', delimiter, b'\n', ..] => *delimiter,
            _ => DELIMITERS.into_iter().find(|&delimiter| parts(text, delimiter)).unwrap_or(b'\t'),
        };
        let mut rows: Vec<Row> = split(text, delimiter).collect();
        let data_start = header::find(&rows).map_or(0, |header| header + 1);
        let heading = Vec::from_iter(rows.drain(..data_start));
        let mut columns: Vec<String> = match heading.last() {
            Some(header) => header.cells.clone(),
            None => (1..=usual_width(&rows)).map(|number| number.to_string()).collect(),
        };
        rows.retain(|row| row.cells != columns && !is_comment(row));
        rows.drain(..usize::from(rows.first().is_some_and(holds_units)));
        let summaries = drop_summaries(&mut rows);
        if rows.is_empty() {
            return Err(Fault::malformed("it holds no row of data; export the table again"));
        }
        // ImageJ and pandas leave the column of row numbers unnamed, which may have been moved last.
        let is_wider = |row: &Row| row.cells.len() == columns.len() + 1;
        if heading.last().is_some_and(|header| header.width > columns.len().max(2))
            && rows.iter().all(is_wider)
        {
            columns.push(String::new());
        }
        if let Some(row) = rows.iter().find(|row| row.cells.len() > columns.len()) {
            return Err(Fault::Ambiguous(format!(
                "line {} has {} cells under a header of {}; name every column, and quote cells \
                 that hold the delimiter",
                row.line,
                row.cells.len(),
                columns.len()
            )));
        }
        Ok(Self { delimiter, heading, columns, rows, summaries })
    }
}

/// The rows that are not empty.
fn split(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter);
    // Reading valid text from memory, with any number of cells to a row, cannot fail.
    let records = builder.from_reader(text.as_bytes()).into_records().flatten();
    let rows = records.map(move |record| {
        let (line, offset) = record.position().map_or((0, 0), |at| (at.line(), at.byte()));
        let blank_lines =
            text.as_bytes()[offset as usize..].iter().take_while(|&&b| b == b'\n').count();
        let cells = record.iter().filter(|cell| delimiter != b' ' || !cell.is_empty());
        let mut cells: Vec<String> = cells.map(clean).collect();
        let width = cells.len();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Row { line: line as usize + blank_lines, cells, width }
    });
    rows.filter(|row| !row.cells.is_empty())
}

fn clean(cell: &str) -> String {
    // A space after the delimiter hides a cell's quotes from the parser.
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{200b}');
    cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell).to_owned()
}

/// Whether `delimiter` parts most rows, and is not just part of the numbers in a single column.
fn parts(text: &str, delimiter: u8) -> bool {
    let rows: Vec<Row> = split(text, delimiter).take(SAMPLE).collect();
    let width = usual_width(&rows);
    if width < 2 {
        // A single column may still end in the delimiter.
        return delimiter != b' '
            && text.lines().next_back().is_some_and(|l| l.ends_with(char::from(delimiter)));
    }
    let first = rows.iter().position(Row::is_numeric).unwrap_or(0);
    let has_lone_heading = first == 0 || rows[first - 1].cells.len() == 1;
    let is_one_column =
        has_lone_heading && split(text, b'\t').take(SAMPLE).skip(first).all(|row| row.is_numeric());
    !(is_one_column && b", ".contains(&delimiter))
}

/// The commonest number of cells in a row, and of equally common ones that of the later rows.
pub(super) fn usual_width(rows: &[Row]) -> usize {
    let mut tally = BTreeMap::new();
    for (index, row) in rows.iter().take(SAMPLE).enumerate() {
        let (count, latest) = tally.entry(row.cells.len()).or_insert((0, 0));
        (*count, *latest) = (*count + 1, index);
    }
    tally.into_iter().max_by_key(|&(_, rank)| rank).map_or(0, |(width, _)| width)
}
