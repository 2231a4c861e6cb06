//! A numbered set of the cells of a grid, in memory that grows with the set and its outline.

use nalgebra::Vector3;

pub(super) type Cell = Vector3<i32>;

/// Cells in ascending order, indexed by their columns along z.
#[derive(Default)]
pub(super) struct Cells {
    list: Vec<Cell>,
    /// The least x and y, and the number of columns along each.
    low: [i32; 2],
    size: [usize; 2],
    /// Where each column starts in `list`, and where the last one ends.
    starts: Vec<usize>,
}

impl Cells {
    /// `list` must ascend by x, then y, then z.
    pub(super) fn new(list: Vec<Cell>) -> Self {
        let along = |axis: usize| list.iter().map(move |cell| cell[axis]);
        let low = [0, 1].map(|axis| along(axis).min().unwrap_or(0));
        let size = [0, 1].map(|axis| along(axis).max().map_or(0, |high| high - low[axis] + 1));
        let mut cells = Self { list, low, size: size.map(|n| n as usize), starts: Vec::new() };
        for (number, cell) in cells.list.iter().enumerate() {
            if let Some(column) = cells.column(cell) {
                cells.starts.resize(column + 1, number);
            }
        }
        cells.starts.resize(cells.size[0] * cells.size[1] + 1, cells.list.len());
        cells
    }

    pub(super) fn list(&self) -> &[Cell] {
        &self.list
    }

    /// The place of `cell` in the list.
    pub(super) fn find(&self, cell: Cell) -> Option<usize> {
        let column = self.column(&cell)?;
        let start = self.starts[column];
        let column = &self.list[start..self.starts[column + 1]];
        // Most columns have no gap.
        let guess = usize::try_from(cell.z - column.first()?.z).ok()?;
        if column.get(guess).is_some_and(|found| found.z == cell.z) {
            return Some(start + guess);
        }
        column.binary_search_by_key(&cell.z, |found| found.z).ok().map(|place| start + place)
    }

    fn column(&self, cell: &Cell) -> Option<usize> {
        let [x, y] = [0, 1].map(|axis| {
            usize::try_from(cell[axis] - self.low[axis]).ok().filter(|&n| n < self.size[axis])
        });
        Some(x? * self.size[1] + y?)
    }
}

/// The steps to the cells of the cube that reaches `reach` cells each way.
pub(super) fn block(reach: i32) -> impl Iterator<Item = Cell> {
    let side = 2 * reach + 1;
    (0..side.pow(3))
        .map(move |k| Cell::new(k % side - reach, k / side % side - reach, k / side / side - reach))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cells_of_a_hollow_ball_are_found_and_no_others() {
        let mut list: Vec<_> = block(4).filter(|cell| (5..16).contains(&cell.dot(cell))).collect();
        list.sort_by_key(|&cell| <[i32; 3]>::from(cell));
        let cells = Cells::new(list.clone());
        for cell in block(6) {
            assert_eq!(cells.find(cell), list.iter().position(|&listed| listed == cell));
        }
        assert_eq!(Cells::new(Vec::new()).find(Cell::zeros()), None);
    }
}
