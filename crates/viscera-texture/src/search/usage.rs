//! How often each part of an exemplar has been used (the index histogram of Kabul 2012, 6.3.3).

use super::level::{Level, Source};

/// Counts of use, pooled over square cells of a level.
pub(crate) struct Usage {
    cells: Vec<u32>,
    counts: Vec<u32>,
    /// One over the count that each cell would have if all pixels were used alike.
    rates: Vec<f32>,
    /// What the overuse of each cell so far adds to its penalty.
    biases: Vec<f32>,
}

impl Usage {
    /// An empty histogram with cells of `cell_side` pixels, for an output of `sites` pixels.
    pub(crate) fn new(level: &Level, cell_side: usize, sites: usize) -> Self {
        let [columns, rows] = level.size().map(|side| side.div_ceil(cell_side));
        let mut cells = vec![0; level.table_size()];
        let mut areas = vec![0.0; columns * rows];
        for &source in level.sources() {
            let (x, y) = level.position(source);
            let cell = y / cell_side * columns + x / cell_side;
            cells[source.index()] = cell as u32;
            areas[cell] += 1.0;
        }
        // An output smaller than the exemplar may still use each pixel once.
        let expected = (sites as f32 / level.sources().len() as f32).max(1.0);
        let rates = areas
            .iter()
            .map(|&area: &f32| if area > 0.0 { 1.0 / (expected * area) } else { 0.0 })
            .collect();
        Self { cells, counts: vec![0; columns * rows], rates, biases: vec![0.0; columns * rows] }
    }

    #[inline]
    pub(crate) fn add(&mut self, source: Source) {
        self.counts[self.cells[source.index()] as usize] += 1;
    }

    #[inline]
    pub(crate) fn remove(&mut self, source: Source) {
        self.counts[self.cells[source.index()] as usize] -= 1;
    }

    /// Makes a `share` of each cell's present overuse or underuse a lasting part of its penalty.
    /// One in proportion to use alone would leave a part that is hard to fit in short of its share.
    pub(crate) fn update_biases(&mut self, share: f32) {
        let expected_count: f32 =
            self.rates.iter().filter(|&&rate| rate > 0.0).map(|rate| 1.0 / rate).sum();
        let mean = self.counts.iter().sum::<u32>() as f32 / expected_count;
        for ((bias, &count), rate) in self.biases.iter_mut().zip(&self.counts).zip(&self.rates) {
            *bias += share * (count as f32 * rate - mean);
        }
    }

    /// How much the cell of `source` is used, as a multiple of its expected use, plus its bias.
    #[inline]
    pub(crate) fn penalty(&self, source: Source) -> f32 {
        let cell = self.cells[source.index()] as usize;
        self.counts[cell] as f32 * self.rates[cell] + self.biases[cell]
    }
}
