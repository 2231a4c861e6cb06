//! Packing by shape: each chart sinks as low as it can at its best rotation, holes included.

use std::f64::consts::TAU;

use viscera_core::internal::parallel::*;
use viscera_core::{Cancelled, Progress};

use super::sheet::Sheet;
use super::silhouette::Silhouette;
use super::{Piece, Placement, rotation};
use crate::shape::{Uv, turned};

/// The places of `pieces`, given the largest first, in the smallest square found up to a side of
/// `largest`. Each keeps a margin of `margin` times that square's side.
pub(super) fn nest(
    pieces: &[Piece],
    margin: f64,
    largest: f64,
    progress: &Progress,
) -> Result<Option<Vec<Placement>>, Cancelled> {
    let area: f64 = pieces.iter().map(|piece| piece.area).sum();
    let cells = (64.0 * (pieces.len() as f64).sqrt()).clamp(256.0, 768.0) as usize;
    let mut side = (area / 0.55).sqrt();
    while side < largest {
        progress.check()?;
        let cell = side / cells as f64;
        let draw = |piece: &Piece| -> Vec<_> {
            let count = rotations(piece.area / area);
            let turns =
                (0..count).map(|k| turned(piece.upright, rotation(TAU * k as f64 / count as f64)));
            turns.map(|turn| Silhouette::new(&piece.outline, turn, cell, margin * side)).collect()
        };
        let nesting = Nesting { shapes: pieces.par_iter().map(draw).collect(), cell };
        if let Some(mut best) = nesting.attempt(cells) {
            // A sheet that fails says little about the next smaller, so the steps shrink slowly.
            let mut cells = cells;
            for step in [8, 16, 24, 48, 64, 128] {
                progress.check()?;
                let fewer = cells - cells / step;
                if let Some(placements) = nesting.attempt(fewer) {
                    (best, cells) = (placements, fewer);
                }
            }
            return Ok(Some(best));
        }
        side *= 1.1;
    }
    Ok(None)
}

/// How many rotations are tried for a chart with this share of all area.
fn rotations(share: f64) -> usize {
    match share {
        0.02.. => 32,
        0.002.. => 8,
        _ => 4,
    }
}

struct Nesting {
    /// Each piece at each of its rotations.
    shapes: Vec<Vec<Silhouette>>,
    cell: f64,
}

impl Nesting {
    /// Tries a sheet of `side` cells with several rotations of the largest piece, on which all
    /// the rest depends.
    fn attempt(&self, side: usize) -> Option<Vec<Placement>> {
        let mut openings: Vec<_> =
            self.shapes[0].iter().filter(|s| s.width.max(s.height) <= side).collect();
        openings.sort_by(|a, b| a.centre_row.total_cmp(&b.centre_row));
        openings.truncate((400 / self.shapes.len()).clamp(2, 8));
        openings.into_par_iter().find_map_first(|opening| self.fill(side, opening))
    }

    fn fill<'a>(&'a self, side: usize, opening: &'a Silhouette) -> Option<Vec<Placement>> {
        let mut sheet = Sheet::new(side);
        let choices = std::iter::once(std::slice::from_ref(opening))
            .chain(self.shapes[1..].iter().map(Vec::as_slice));
        let place = |choices: &[Silhouette]| {
            let (mut best, mut lowest) = (None, side as f64);
            for shape in choices {
                let limit = (lowest - shape.centre_row).ceil() as usize;
                if let Some(place) = sheet.lowest_place(shape, limit) {
                    (best, lowest) = (Some((shape, place)), place[1] as f64 + shape.centre_row);
                }
            }
            let (shape, [x, y]) = best?;
            sheet.put(shape, [x, y]);
            Some(Placement {
                turn: shape.turn,
                shift: Uv::new(x as f64, y as f64) * self.cell - shape.origin,
            })
        };
        choices.map(place).collect()
    }
}
