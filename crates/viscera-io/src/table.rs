//! Tables of text, as spreadsheets and ImageJ save them.

mod covariates;
mod header;
mod layout;
mod number;
mod remarks;

use std::path::{Path, PathBuf};

use crate::error::quote;
use crate::{Fault, ReadError, read_text};
use layout::{Layout, Row};

/// Rows of cells under a header.
#[derive(Debug, Clone)]
pub struct Table {
    path: PathBuf,
    delimiter: u8,
    heading: Vec<Row>,
    columns: Vec<String>,
    rows: Vec<Row>,
    summaries: Vec<String>,
}

/// Reads a table whose cells are parted by commas, semicolons, tabs, bars or spaces.
///
/// Passed over are titles above the header, a row of units below it, repeats of it, comments, empty
/// rows, and closing rows such as `Total` or `Mean`. The columns of a table without a header are
/// called `1`, `2` and so on.
///
/// # Errors
/// If the file is not text, holds no row, or has a row with more cells than the header.
pub fn read_table(path: impl AsRef<Path>) -> Result<Table, ReadError> {
    let path = path.as_ref();
    Table::parse(path, &read_text(path)?).map_err(|fault| fault.reading(path))
}

impl Table {
    fn parse(path: &Path, text: &str) -> Result<Self, Fault> {
        let Layout { delimiter, heading, columns, rows, summaries } = Layout::detect(text)?;
        Ok(Self { path: path.to_owned(), delimiter, heading, columns, rows, summaries })
    }

    /// The names in the header.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// How many rows are under the header.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// What the closing rows that were left out call themselves, such as `Mean` or `Total`.
    pub fn summaries(&self) -> &[String] {
        &self.summaries
    }

    /// The cells of a column, trimmed.
    ///
    /// A name that is in no column exactly is looked for again without regard to case, spacing and
    /// a unit in brackets, so `area` finds `Area (µm²)`.
    ///
    /// # Errors
    /// If no column has that name, or several do.
    pub fn texts(&self, column: &str) -> Result<Vec<&str>, ReadError> {
        let index = self.find(column).map_err(|fault| fault.reading(&self.path))?;
        Ok(self.rows.iter().map(|row| row.cell(index)).collect())
    }

    /// The cells of a column as finite numbers, with a decimal point or comma.
    ///
    /// # Errors
    /// As [`texts`](Self::texts), and if a cell is not a number or nothing in the table settles
    /// whether one such as `1,234` has a decimal mark.
    pub fn numbers(&self, column: &str) -> Result<Vec<f64>, ReadError> {
        let numbers = self.find(column).and_then(|index| number::parse_column(self, index));
        numbers.map_err(|fault| fault.reading(&self.path))
    }

    fn find(&self, name: &str) -> Result<usize, Fault> {
        const SHOWN_COLUMNS: usize = 20;
        if let Some(index) = position(&self.columns, name)? {
            return Ok(index);
        }
        // A row of data that has no number at all can pass for the header, and that for a title.
        for pair in self.heading.windows(2).filter(|pair| pair[0].cells.len() >= self.columns.len())
        {
            if let Some(index) = position(&pair[0].cells, name)? {
                return Err(number::not_a_number(&pair[1], index, &pair[0].cells[index]));
            }
        }
        let names: Vec<String> = self.columns.iter().take(SHOWN_COLUMNS).map(quote).collect();
        Err(Fault::malformed(format!(
            "no column is called {}; choose among {}",
            quote(name),
            names.join(", ")
        )))
    }
}

/// The column that answers to `name`, the more exact matches first.
fn position(columns: &[String], name: &str) -> Result<Option<usize>, Fault> {
    let simplifications: [fn(&str) -> String; 3] = [str::to_owned, plain, without_unit];
    for (simplify, wanted) in
        simplifications.iter().zip([name.to_owned(), plain(name), plain(name)])
    {
        let mut matches = (0..columns.len()).filter(|&i| simplify(&columns[i]) == wanted);
        match (matches.next(), matches.next()) {
            (Some(first), Some(second)) => {
                return Err(Fault::Ambiguous(format!(
                    "columns {} and {} both answer to {}; rename one",
                    first + 1,
                    second + 1,
                    quote(name)
                )));
            }
            (Some(index), None) => return Ok(Some(index)),
            _ => {}
        }
    }
    Ok(None)
}

fn plain(name: &str) -> String {
    name.to_lowercase().replace(|c: char| c.is_whitespace() || c == '_' || c == '-', "")
}

fn without_unit(name: &str) -> String {
    plain(name.split(['(', '[']).next().unwrap_or(name))
}

#[cfg(test)]
mod tests;
