//! Numbers as people write them: with a decimal point or comma, and perhaps grouped in thousands.

use super::{Row, Table};
use crate::Fault;
use crate::error::quote;

/// Signs that group digits in one locale or another, and never mark decimals.
const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '\u{2019}'];

/// The value of `cell` if `mark` is its decimal mark.
fn parse(cell: &str, mark: char) -> Option<f64> {
    let cell = cell.replace('\u{2212}', "-");
    let (whole, fraction) = cell.split_once(mark).unwrap_or((&cell, ""));
    let mut groups = whole.split(|c| c == '.' || c == ',' || GROUPERS.contains(&c));
    let mut plain = groups.next()?.to_owned();
    let lead = plain.trim_start_matches(['-', '+']);
    let may_group = (1..=3).contains(&lead.len()) && !lead.starts_with('0');
    for group in groups {
        if !may_group || group.len() != 3 || !group.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        plain.push_str(group);
    }
    if !fraction.is_empty() {
        plain.extend([".", fraction]);
    }
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

pub(super) fn is_number(cell: &str) -> bool {
    parse(cell, '.').or_else(|| parse(cell, ',')).is_some()
}

/// The decimal mark of the first cell that is a number by one mark only.
fn evident_mark<'a>(mut cells: impl Iterator<Item = &'a str>) -> Option<char> {
    cells.find_map(|cell| match (parse(cell, '.'), parse(cell, ',')) {
        (Some(_), None) => Some('.'),
        (None, Some(_)) => Some(','),
        _ => None,
    })
}

pub(super) fn parse_column(table: &Table, index: usize) -> Result<Vec<f64>, Fault> {
    let all_cells = table.rows.iter().flat_map(|row| &row.cells).map(String::as_str);
    let mark = evident_mark(table.rows.iter().map(|row| row.cell(index)))
        .or_else(|| evident_mark(all_cells));
    let name = quote(&table.columns[index]);
    let parse_row = |row: &Row| {
        let (line, cell) = (row.line, row.cell(index));
        // Without evidence a point marks decimals, except where semicolons hint at decimal commas.
        let is_doubtful = || cell.contains(',') || table.delimiter == b';';
        match (parse(cell, mark.unwrap_or('.')), mark) {
            (Some(value), None) if is_doubtful() && parse(cell, ',') != Some(value) => {
                Err(Fault::Ambiguous(format!(
                    "line {line}: {} in column {name} may have a decimal mark or a thousands \
                     separator; save it with commas between cells, decimal points and no grouping",
                    quote(cell)
                )))
            }
            (Some(value), _) => Ok(value),
            (None, _) if is_number(cell) => Err(Fault::Ambiguous(format!(
                "line {line}: {} in column {name} has another decimal mark than the cells \
                 above; use one mark",
                quote(cell)
            ))),
            (None, _) => Err(not_a_number(row, index, &table.columns[index])),
        }
    };
    table.rows.iter().map(parse_row).collect()
}

pub(super) fn not_a_number(row: &Row, index: usize, column: &str) -> Fault {
    let (line, cell, column) = (row.line, quote(row.cell(index)), quote(column));
    Fault::malformed(format!(
        "line {line}: {cell} in column {column} is not a number; correct it or remove the row"
    ))
}
