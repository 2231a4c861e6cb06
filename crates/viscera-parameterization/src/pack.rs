//! Packing charts into the unit square, by turning and moving them and never by mirroring.

mod nest;
mod sheet;
mod silhouette;

use std::cmp::Reverse;
use std::f64::consts::FRAC_PI_2;

use crate::chart::Chart;
use crate::shape::{Uv, bounds, turned};
use crate::{UnwrapError, UnwrapOptions, seams};

/// Beyond this many charts, they are too small for their shapes to matter.
const MOST_NESTED: usize = 3000;

/// The most charts that are divided for the sake of coverage.
const MOST_DIVISIONS: usize = 16;

/// However little a chart matters, it keeps this share of the highest texel density.
const LEAST_DENSITY: f64 = 1e-4;

/// A chart as the packer sees it, at its texel density.
struct Piece {
    outline: Vec<Uv>,
    area: f64,
    density: f64,
    /// The rotation that gives it the smallest box, no taller than it is wide.
    upright: Uv,
}

/// A rotation, then a translation.
#[derive(Clone, Copy)]
struct Placement {
    turn: Uv,
    shift: Uv,
}

impl Placement {
    fn apply(&self, point: Uv) -> Uv {
        turned(point, self.turn) + self.shift
    }
}

/// Sorts `charts` by falling area and moves them into the unit square. Returns, for each, the
/// length on the surface that the square's side stands for.
pub(crate) fn pack(
    charts: &mut Vec<Chart>,
    options: &UnwrapOptions,
) -> Result<Vec<f64>, UnwrapError> {
    let margin = options.padding as f64 / options.resolution as f64 / 2.0;
    let greatest = options.importance.iter().flatten().copied().fold(0.0, f64::max);
    let density = |chart: &Chart| {
        options.importance.as_ref().map_or(1.0, |weights| {
            let parts = chart.faces.iter().zip(&chart.shapes);
            let sum: f64 =
                parts.map(|(&face, shape)| weights[face] / greatest * shape.area()).sum();
            f64::max(sum / chart.area(), LEAST_DENSITY)
        })
    };
    let mut divisions = 0;
    loop {
        charts
            .sort_by_cached_key(|chart| Reverse((chart.area() * density(chart).powi(2)).to_bits()));
        let pieces: Vec<_> = charts.iter().map(|chart| Piece::new(chart, density(chart))).collect();
        let placements = arrange(&pieces, margin, options)?;
        let (corner, side) = square(&pieces, &placements, margin);
        let coverage = pieces.iter().map(|piece| piece.area).sum::<f64>() / (side * side);
        if coverage < options.min_coverage && divisions < MOST_DIVISIONS && divide(charts, &pieces)
        {
            divisions += 1;
            continue;
        }
        for ((chart, placement), piece) in charts.iter_mut().zip(placements).zip(&pieces) {
            for point in &mut chart.uv {
                *point = ((placement.apply(*point * piece.density) - corner) / side)
                    .map(|x| x.clamp(0.0, 1.0));
            }
        }
        return Ok(pieces.iter().map(|piece| side / piece.density).collect());
    }
}

/// Cuts in two the chart that leaves the most of a square of its own empty; false if it cannot.
fn divide(charts: &mut Vec<Chart>, pieces: &[Piece]) -> bool {
    let waste = |piece: &Piece| {
        let (low, high) = piece.bounds(piece.upright);
        (high.x - low.x).powi(2) - piece.area
    };
    let worst = (0..pieces.len()).max_by(|&a, &b| waste(&pieces[a]).total_cmp(&waste(&pieces[b])));
    let worst = worst.unwrap_or(0);
    let mut halves = charts[worst].cut(&seams::across(&charts[worst]));
    let is_divided = halves.len() > 1;
    if is_divided {
        halves.iter_mut().for_each(Chart::restore_area);
        charts.splice(worst..=worst, halves);
    }
    is_divided
}

/// The better of packing by boxes and by shapes.
fn arrange(
    pieces: &[Piece],
    margin: f64,
    options: &UnwrapOptions,
) -> Result<Vec<Placement>, UnwrapError> {
    if let [piece] = pieces {
        return Ok(vec![Placement { turn: piece.best_turn(Uv::max), shift: Uv::zeros() }]);
    }
    let side = |placements: &[Placement]| square(pieces, placements, margin).1;
    let shelved = shelve(pieces, margin).ok_or(UnwrapError::NoRoom { charts: pieces.len() })?;
    if pieces.len() > MOST_NESTED {
        return Ok(shelved);
    }
    let nested = nest::nest(pieces, margin, 1.2 * side(&shelved), &options.progress)?;
    Ok(nested.filter(|nested| side(nested) < side(&shelved)).unwrap_or(shelved))
}

/// The lower corner and the side of the square that holds the placed pieces and its margin.
fn square(pieces: &[Piece], placements: &[Placement], margin: f64) -> (Uv, f64) {
    let placed = pieces.iter().zip(placements);
    let (low, high) =
        bounds(placed.flat_map(|(piece, at)| piece.outline.iter().map(|&p| at.apply(p))));
    let side = (high - low).max() / (1.0 - 2.0 * margin);
    (low.add_scalar(-margin * side), side)
}

fn rotation(angle: f64) -> Uv {
    Uv::new(angle.cos(), angle.sin())
}

impl Piece {
    fn new(chart: &Chart, density: f64) -> Self {
        let outline =
            chart.outline().iter().map(|&edge| chart.uv[chart.tail(edge)] * density).collect();
        let mut piece =
            Self { outline, area: chart.area() * density * density, density, upright: Uv::x() };
        let turn = piece.best_turn(Uv::product);
        let (low, high) = piece.bounds(turn);
        piece.upright = if (high - low).imax() == 0 { turn } else { turned(turn, Uv::y()) };
        piece
    }

    fn bounds(&self, turn: Uv) -> (Uv, Uv) {
        bounds(self.outline.iter().map(|&point| turned(point, turn)))
    }

    /// The rotation whose box has the least `cost`, found in ever finer steps.
    fn best_turn(&self, cost: impl Fn(&Uv) -> f64) -> Uv {
        let (mut best, mut range) = (0.0, FRAC_PI_2);
        for steps in [45, 8, 8] {
            let angles =
                (0..=steps).map(|k| best + range * (f64::from(k) / f64::from(steps) - 0.5));
            let costs = angles.map(|angle| {
                let (low, high) = self.bounds(rotation(angle));
                (cost(&(high - low)), angle)
            });
            best = costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(best, |(_, angle)| angle);
            range *= 2.0 / f64::from(steps);
        }
        rotation(best)
    }
}

/// Stands the pieces' boxes on shelves, the tallest first, in the smallest square that takes
/// them. `None` if their margins alone overfill any square.
fn shelve(pieces: &[Piece], margin: f64) -> Option<Vec<Placement>> {
    let mut boxes: Vec<_> =
        pieces.iter().map(|piece| piece.bounds(piece.upright)).zip(0..).collect();
    boxes.sort_by(|((a, b), _), ((c, d), _)| (d.y - c.y).total_cmp(&(b.y - a.y)));
    let attempt = |side: f64| {
        let mut placements = vec![Placement { turn: Uv::x(), shift: Uv::zeros() }; pieces.len()];
        let (mut cursor, mut top) = (Uv::zeros(), 0.0);
        for &((low, high), index) in &boxes {
            let size = (high - low).add_scalar(2.0 * margin * side);
            if cursor.x + size.x > side {
                cursor = Uv::new(0.0, top);
            }
            top = f64::max(top, cursor.y + size.y);
            if top.max(size.x) > side {
                return None;
            }
            placements[index] = Placement { turn: pieces[index].upright, shift: cursor - low };
            cursor.x += size.x;
        }
        Some(placements)
    };
    let least = pieces.iter().map(|piece| piece.area).sum::<f64>().sqrt();
    std::iter::successors(Some(least), |side| Some(side * 1.01)).take(1000).find_map(attempt)
}
