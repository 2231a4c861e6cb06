//! Telling a table's header from the titles above it and the data below.

use super::layout::{Row, SAMPLE, usual_width};
use super::number::is_number;
use super::remarks::{holds_units, is_gap, stands_for_a_number};

/// The header is the fullest row of names above the numbers, and the last of equally full ones.
/// A row of data whose numbers are all missing lies there too, and is passed over if it shows.
pub(super) fn find(rows: &[Row]) -> Option<usize> {
    let (sample, width) = (&rows[..rows.len().min(SAMPLE)], usual_width(rows));
    let lower_half = &sample[sample.len() / 2..];
    let holds_numbers = |&column: &usize| {
        2 * lower_half.iter().filter(|row| is_number(row.cell(column))).count() > lower_half.len()
    };
    let (numeric, textual): (Vec<usize>, Vec<usize>) = (0..width).partition(holds_numbers);
    if numeric.is_empty() {
        return sample.iter().position(|row| row.cells.len() >= width);
    }
    let is_data = |row: &Row| {
        let numbers = numeric.iter().filter(|&&column| is_number(row.cell(column))).count();
        2 * numbers > numeric.len() || numbers > 0 && row.is_numeric()
    };
    let (above, below) = sample.split_at(sample.iter().position(is_data).unwrap_or(1));
    let data = Vec::from_iter(below.iter().filter(|row| is_data(row)));
    let resembles_data = |row: &Row| {
        let cells = Vec::from_iter(numeric.iter().map(|&column| row.cell(column)));
        let recurs = |&column: &usize| {
            let shape = without_digits(row.cell(column));
            !shape.is_empty() && data.iter().any(|row| without_digits(row.cell(column)) == shape)
        };
        cells.iter().any(|cell| stands_for_a_number(cell))
            || cells.len() > 1 && cells.iter().all(|cell| *cell == cells[0])
            || textual.iter().any(recurs)
    };
    let rank = |row: &Row| {
        let is_name = |cell: &&String| !cell.is_empty() && !is_number(cell) && !is_gap(cell);
        let fullness = row.cells.iter().filter(is_name).count().min(width);
        (!holds_units(row), row.cells.len() >= width && !resembles_data(row), fullness)
    };
    (0..above.len()).max_by_key(|&index| rank(&above[index]))
}

/// What `slide 3.tif` and `slide 12.tif` have in common.
fn without_digits(cell: &str) -> String {
    cell.replace(|c: char| c.is_ascii_digit(), "")
}
