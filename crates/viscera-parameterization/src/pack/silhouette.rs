//! The cells of a grid that a chart and its margin take up.

use crate::scan::samples;
use crate::shape::{Uv, bounds, turned};

/// A stretch of cells in one row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Run {
    pub(super) row: usize,
    pub(super) start: usize,
    pub(super) end: usize,
}

impl Run {
    /// Takes in `other` if they touch, and tells whether they do.
    fn absorb(&mut self, other: Self) -> bool {
        let touch = self.row == other.row && other.start <= self.end && self.start <= other.end;
        if touch {
            (self.start, self.end) = (self.start.min(other.start), self.end.max(other.end));
        }
        touch
    }
}

#[derive(Debug)]
pub(super) struct Silhouette {
    /// The rotation at which the chart was drawn.
    pub(super) turn: Uv,
    /// The point of the turned chart that lies at the grid's origin.
    pub(super) origin: Uv,
    pub(super) width: usize,
    pub(super) height: usize,
    /// The longest first, since those are the likeliest to collide.
    pub(super) runs: Vec<Run>,
    /// The mean row of the cells.
    pub(super) centre_row: f64,
}

impl Silhouette {
    /// Every cell of side `cell` that comes within `margin` of the turned polygon.
    pub(super) fn new(outline: &[Uv], turn: Uv, cell: f64, margin: f64) -> Self {
        let origin = bounds(outline.iter().map(|&point| turned(point, turn))).0.add_scalar(-margin);
        let polygon: Vec<_> =
            outline.iter().map(|&point| (turned(point, turn) - origin) / cell).collect();
        let margin = margin / cell;

        let top = polygon.iter().map(|point| point.y).fold(0.0, f64::max);
        // The run that the outline has most lately added to each row, and the earlier ones.
        let mut latest: Vec<Option<Run>> = vec![None; (top + margin) as usize + 1];
        let mut pieces = Vec::new();
        let mut crossings = Vec::new();
        for (i, &a) in polygon.iter().enumerate() {
            let b = polygon[(i + 1) % polygon.len()];
            let (low, high) = if a.y < b.y { (a, b) } else { (b, a) };
            let x_at = |y: f64| low.x + (high.x - low.x) * (y - low.y) / (high.y - low.y);
            for row in (low.y - margin) as usize..=(high.y + margin) as usize {
                let (bottom, top) = (row as f64 - margin, row as f64 + 1.0 + margin);
                let from = if bottom > low.y && bottom < high.y { x_at(bottom) } else { low.x };
                let to = if top < high.y && top > low.y { x_at(top) } else { high.x };
                let (start, last) = (from.min(to) - margin, from.max(to) + margin);
                let run = Run { row, start: start as usize, end: last as usize + 1 };
                if !latest[row].as_mut().is_some_and(|latest| latest.absorb(run)) {
                    pieces.extend(latest[row].replace(run));
                }
            }
            let rows = samples(low.y - 0.5, high.y - 0.5, usize::MAX);
            let middles = rows.map(|row| (row, row as f64 + 0.5)).filter(|&(_, y)| y < high.y);
            crossings.extend(middles.map(|(row, y)| (row, x_at(y) as usize)));
        }
        pieces.extend(latest.into_iter().flatten());
        crossings.sort_unstable();
        for row in crossings.chunk_by(|a, b| a.0 == b.0) {
            let inside = row.chunks_exact(2);
            pieces.extend(inside.map(|pair| Run {
                row: pair[0].0,
                start: pair[0].1,
                end: pair[1].1 + 1,
            }));
        }

        pieces.sort_unstable();
        pieces.dedup_by(|next, last| last.absorb(*next));
        let mut runs = pieces;
        runs.sort_by_key(|run| std::cmp::Reverse(run.end - run.start));
        let moment =
            |power| runs.iter().map(|r| (r.end - r.start) * r.row.pow(power)).sum::<usize>() as f64;
        Self {
            turn,
            origin,
            width: runs.iter().map(|run| run.end).max().unwrap_or(0),
            height: runs.iter().map(|run| run.row + 1).max().unwrap_or(0),
            centre_row: moment(1) / moment(0),
            runs,
        }
    }
}
