//! Rows that remark on a table's data and are no part of it.

use super::layout::Row;
use super::number::is_number;

/// What ImageJ's Summarize command and people call the rows that they add under a table.
const SUMMARIES: [&str; 13] = [
    "total",
    "totals",
    "grand total",
    "sum",
    "mean",
    "average",
    "median",
    "sd",
    "stdev",
    "std",
    "min",
    "max",
    "count",
];

/// Units of the sizes and angles that are measured in images, and the dash that stands for none.
const UNITS: [&str; 17] = [
    "-", "–", "nm", "um", "µm", "μm", "micron", "microns", "mm", "cm", "m", "px", "pixel",
    "pixels", "deg", "°", "%",
];

/// What programs write where they have no number.
const GAPS: [&str; 8] = ["nan", "inf", "-inf", "infinity", "na", "n/a", "null", "?"];

/// What people write there, without its dots.
const EXCUSES: [&str; 8] = ["nd", "na", "none", "missing", "unknown", "failed", "tbd", "pending"];

pub(super) fn is_comment(row: &Row) -> bool {
    row.cell(0).starts_with("```")
        || row.cell(0).starts_with('#')
            && !row.cells.iter().any(|cell| is_number(cell) || is_gap(cell))
}

/// Whether a cell stands for a missing number, also as a spreadsheet's `#DIV/0!` or `#N/A`.
pub(super) fn is_gap(cell: &str) -> bool {
    let cell = cell.to_ascii_lowercase();
    GAPS.contains(&cell.trim_start_matches('#'))
        || cell.starts_with('#') && cell.ends_with('!') && !cell.contains(' ')
}

/// Whether a cell is meant as a number: it is one, also hedged or with a unit, or marks a gap.
pub(super) fn stands_for_a_number(cell: &str) -> bool {
    let figure = cell.trim_start_matches(['<', '>', '=', '~', '≤', '≥', '≈', ' ']);
    let base = figure.trim_end_matches(['^', '2', '3', '²', '³']);
    let has_unit = |unit: &&str| base.strip_suffix(unit).is_some_and(|rest| is_number(rest.trim()));
    is_number(figure)
        || UNITS.iter().any(has_unit)
        || is_gap(cell)
        || EXCUSES.contains(&cell.to_ascii_lowercase().replace('.', "").as_str())
}

/// Whether every cell is empty, in brackets, or a unit or a power of one.
pub(super) fn holds_units(row: &Row) -> bool {
    row.cells.iter().all(|cell| {
        let base = cell.trim_end_matches(['^', '2', '3', '²', '³']);
        cell.is_empty()
            || cell.starts_with(['(', '[']) && cell.ends_with([')', ']'])
            || UNITS.contains(&base)
    })
}

/// Drops the last rows while one of their first two cells names a summary, and returns those names.
/// A word that the column also holds further up is a category, and its row stays.
pub(super) fn drop_summaries(rows: &mut Vec<Row>) -> Vec<String> {
    let mut names = Vec::new();
    while let [above @ .., last] = rows.as_slice()
        && !above.is_empty()
        && names.len() < 2 * SUMMARIES.len()
    {
        let names_summary = |&column: &usize| {
            let cell = last.cell(column);
            SUMMARIES.contains(&cell.trim_end_matches([':', '.']).to_ascii_lowercase().as_str())
                && above.iter().all(|row| row.cell(column) != cell)
        };
        let Some(column) = (0..2).find(names_summary) else { break };
        names.insert(0, last.cell(column).to_owned());
        rows.pop();
    }
    names
}
