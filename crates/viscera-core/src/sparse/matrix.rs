//! Storage of a sparse symmetric matrix.

use std::mem::replace;
use std::sync::Arc;

use faer::sparse::SymbolicSparseColMatRef;

use super::SolveError;

/// Where the upper triangle has entries, column by column.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Pattern {
    starts: Vec<usize>,
    rows: Vec<usize>,
}

impl Pattern {
    pub(super) fn as_faer(&self) -> SymbolicSparseColMatRef<'_, usize> {
        let size = self.starts.len() - 1;
        SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.rows)
    }
}

/// A sparse symmetric matrix with a fixed pattern. `(i, j)` and `(j, i)` name one stored entry,
/// so add each off-diagonal contribution once.
///
/// To assemble many times, look up each entry's [`slot`](Self::slot) once and write through
/// [`values_mut`](Self::values_mut).
#[derive(Debug, Clone, PartialEq)]
pub struct SymmetricMatrix {
    pub(super) pattern: Arc<Pattern>,
    values: Vec<f64>,
}

impl SymmetricMatrix {
    /// A matrix of zeros with room for the diagonal and for `entries`, which may repeat.
    ///
    /// # Errors
    /// [`SolveError::Shape`] if an index is `size` or more.
    pub fn with_pattern(
        size: usize,
        entries: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, SolveError> {
        let upper = entries.into_iter().map(|(i, j)| (i.min(j), i.max(j)));
        let entries = Vec::from_iter(upper.chain((0..size).map(|diagonal| (diagonal, diagonal))));
        // A counting sort gathers each column's rows, and leaves `starts` at the columns' starts.
        let mut starts = vec![0; size + 1];
        for &(_, column) in &entries {
            *starts[..size].get_mut(column).ok_or(SolveError::Shape { size })? += 1;
        }
        (1..=size).for_each(|column| starts[column] += starts[column - 1]);
        let mut rows = vec![0; entries.len()];
        for (row, column) in entries {
            starts[column] -= 1;
            rows[starts[column]] = row;
        }
        let mut pattern = Pattern { starts: vec![0], rows: Vec::new() };
        let mut last_column = vec![usize::MAX; size];
        for (column, span) in starts.windows(2).enumerate() {
            let is_new = |&&row: &&usize| replace(&mut last_column[row], column) != column;
            pattern.rows.extend(rows[span[0]..span[1]].iter().filter(is_new));
            pattern.rows[pattern.starts[column]..].sort_unstable();
            pattern.starts.push(pattern.rows.len());
        }
        Ok(Self { values: vec![0.0; pattern.rows.len()], pattern: Arc::new(pattern) })
    }

    /// The sum of `(row, column, value)` contributions.
    ///
    /// # Errors
    /// [`SolveError::Shape`] if an index is `size` or more.
    pub fn from_triplets(
        size: usize,
        triplets: &[(usize, usize, f64)],
    ) -> Result<Self, SolveError> {
        let mut matrix = Self::with_pattern(size, triplets.iter().map(|&(i, j, _)| (i, j)))?;
        for &(i, j, value) in triplets {
            matrix.add(i, j, value);
        }
        Ok(matrix)
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.pattern.starts.len() - 1
    }

    /// The place of entry `(i, j)` among the values, if the pattern has it.
    #[inline]
    pub fn slot(&self, i: usize, j: usize) -> Option<usize> {
        let &[start, end, ..] = self.pattern.starts.get(i.max(j)..)? else { return None };
        Some(start + self.pattern.rows[start..end].binary_search(&i.min(j)).ok()?)
    }

    /// Adds `value` to entry `(i, j)`.
    ///
    /// # Panics
    /// If the pattern has no such entry.
    #[inline]
    pub fn add(&mut self, i: usize, j: usize, value: f64) {
        let slot = self.slot(i, j).expect("the entry is in the matrix's pattern");
        self.values[slot] += value;
    }

    /// The stored values.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The stored values, to change.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// The product with `vector`.
    ///
    /// # Panics
    /// If `vector` is shorter than a row.
    pub fn multiply(&self, vector: &[f64]) -> Vec<f64> {
        let Pattern { starts, rows } = &*self.pattern;
        let mut product = vec![0.0; self.size()];
        for (column, span) in starts.windows(2).enumerate() {
            let diagonal = span[1] - 1;
            let mut sum = self.values[diagonal] * vector[column];
            for (&row, &value) in rows[span[0]..diagonal].iter().zip(&self.values[span[0]..]) {
                product[row] += value * vector[column];
                sum += value * vector[row];
            }
            product[column] += sum;
        }
        product
    }
}
