//! Tables with a row for each file of a population.

use std::collections::BTreeMap;
use std::path::Path;

use super::Table;
use super::number::is_number;
use crate::error::without_controls;
use crate::{Fault, ReadError};

/// The column that says whose row it is.
const FILE_COLUMN: &str = "file";

impl Table {
    /// The numbers that the table has for `files`: each column by name, in the order of the files.
    ///
    /// A file's row is the one whose column `file` has the end of its path. That column is left out,
    /// and so is any without a number.
    ///
    /// # Errors
    /// If a file has no row or several, or as [`numbers`](Self::numbers).
    pub fn covariates(
        &self,
        files: &[impl AsRef<Path>],
    ) -> Result<BTreeMap<String, Vec<f64>>, ReadError> {
        let names = self.texts(FILE_COLUMN)?;
        let rows = files.iter().map(|file| row_of(file.as_ref(), &names));
        let rows =
            rows.collect::<Result<Vec<_>, _>>().map_err(|fault| fault.reading(&self.path))?;
        let mut covariates = BTreeMap::new();
        for column in self.columns.iter().filter(|name| !name.eq_ignore_ascii_case(FILE_COLUMN)) {
            if self.texts(column)?.iter().any(|cell| is_number(cell)) {
                let values = self.numbers(column)?;
                covariates.insert(column.clone(), rows.iter().map(|&row| values[row]).collect());
            }
        }
        Ok(covariates)
    }
}

fn row_of(file: &Path, names: &[&str]) -> Result<usize, Fault> {
    let mut rows =
        (0..names.len()).filter(|&row| !names[row].is_empty() && file.ends_with(names[row]));
    let message = |subject: &str| {
        let file = without_controls(&file.to_string_lossy());
        format!("{subject} {file} as its {FILE_COLUMN}; give each shape one row")
    };
    match (rows.next(), rows.next()) {
        (Some(row), None) => Ok(row),
        (None, _) => Err(Fault::Malformed(message("no row has"))),
        _ => Err(Fault::Ambiguous(message("several rows have"))),
    }
}
