//! The places in a cavity that the tip of a scope can reach, and the ways between them.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use nalgebra::{Point3, Vector3};
use viscera_mesh::SurfaceIndex;

/// The places lie on a cubic lattice of this many millimetres, and there are at most so many.
const SPACING: f64 = 1.25;
const MOST_PLACES: usize = 60_000;
/// A place lies at least this far from the wall. Farther than the second, its room is not measured.
const LEAST_ROOM: f64 = 0.5;
const AMPLE_ROOM: f64 = 6.0;
/// A way is as costly at this distance from the wall as one twice as long in the open.
const CRAMPED: f64 = 2.5;
const SMOOTHING_ROUNDS: usize = 12;

type Cell = Vector3<i32>;

/// A point of the cavity, and its distance from the wall.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    pub(super) position: Point3<f64>,
    pub(super) room: f64,
    cell: Cell,
}

/// The connected free space of a cavity.
#[derive(Debug)]
pub(super) struct Lumen<'a> {
    wall: &'a SurfaceIndex,
    pub(super) places: Vec<Place>,
    /// The number of the place in each cell that was tried, if it has one.
    cells: HashMap<Cell, Option<usize>>,
}

impl<'a> Lumen<'a> {
    /// The largest space that `line` passes through, as far as the nearest triangle of `wall` `is_lined`.
    pub(super) fn around(
        wall: &'a SurfaceIndex,
        line: &[Point3<f64>],
        is_lined: impl Fn(usize) -> bool,
    ) -> Option<Self> {
        let bounds = wall.mesh().bounds();
        let place_in = |cell: Cell| {
            let position =
                Some(Point3::from(cell.cast() * SPACING)).filter(|it| bounds.contains(it))?;
            let room = match wall.closest_point_within(&position, AMPLE_ROOM) {
                Some(foot) => is_lined(foot.triangle).then(|| (foot.position - position).norm())?,
                None => AMPLE_ROOM,
            };
            (room >= LEAST_ROOM).then_some(Place { position, room, cell })
        };
        let mut spaces: Vec<Self> = Vec::new();
        for cell in line.iter().map(|point| point.coords.map(|x| (x / SPACING).round() as i32)) {
            if spaces.iter().any(|space| space.cells.contains_key(&cell)) {
                continue;
            }
            let start = place_in(cell).filter(|place| !wall.contains(&place.position));
            spaces.extend(start.map(|start| Self::flooded(wall, start, place_in)));
        }
        spaces.into_iter().max_by_key(|space| space.places.len())
    }

    fn flooded(
        wall: &'a SurfaceIndex,
        start: Place,
        place_in: impl Fn(Cell) -> Option<Place>,
    ) -> Self {
        let mut lumen = Self { wall, places: vec![start], cells: [(start.cell, Some(0))].into() };
        for done in 0..MOST_PLACES {
            let Some(&here) = lumen.places.get(done) else { break };
            for cell in neighbours(here.cell) {
                // What lies in the wall is met first by a ray, and is not worth a search for its foot.
                if lumen.cells.contains_key(&cell) || !lumen.reaches(&here, cell) {
                    continue;
                }
                let place = place_in(cell);
                lumen.cells.insert(cell, place.map(|_| lumen.places.len()));
                lumen.places.extend(place);
            }
        }
        lumen
    }

    fn reaches(&self, from: &Place, cell: Cell) -> bool {
        let step = (cell - from.cell).cast() * SPACING;
        step.norm() < from.room || !self.wall.is_occluded(&from.position, &step, 1.0)
    }

    /// The number of the place that is nearest to `point`.
    pub(super) fn nearest(&self, point: &Point3<f64>) -> usize {
        let distance = |place: &usize| (self.places[*place].position - point).norm_squared();
        (0..self.places.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }

    /// A smooth way between two places that crosses no wall, and keeps to the middle where it can.
    pub(super) fn way(&self, from: usize, to: usize) -> Vec<Point3<f64>> {
        let next = self.steps_toward(to, from);
        let places = std::iter::successors(Some(from), |&place| next[place]);
        let mut way: Vec<_> = places.map(|place| self.places[place].position).collect();
        let room = |point: &Point3<f64>| {
            let foot = self.wall.closest_point_within(point, CRAMPED);
            foot.map_or(CRAMPED, |foot| (foot.position - point).norm())
        };
        let is_clear = |a: &Point3<f64>, b: &Point3<f64>| !self.wall.is_occluded(a, &(b - a), 1.0);
        let least: Vec<f64> = way.iter().map(|point| (0.8 * room(point)).max(LEAST_ROOM)).collect();
        for _ in 0..SMOOTHING_ROUNDS {
            for i in 1..way.len().saturating_sub(1) {
                let (before, after) = (way[i - 1], way[i + 1]);
                let eased = way[i].lerp(&nalgebra::center(&before, &after), 0.5);
                if room(&eased) >= least[i] && is_clear(&before, &eased) && is_clear(&eased, &after)
                {
                    way[i] = eased;
                }
            }
        }
        way
    }

    /// For the places as far as `start`, the next on the cheapest way to `goal` (Dijkstra 1959).
    fn steps_toward(&self, goal: usize, start: usize) -> Vec<Option<usize>> {
        let mut next = vec![None; self.places.len()];
        let mut costs = vec![f64::INFINITY; self.places.len()];
        costs[goal] = 0.0;
        // The bits of positive numbers are ordered as the numbers are.
        let mut queue = BinaryHeap::from([Reverse((0, goal))]);
        while let Some(Reverse((bits, number))) = queue.pop().filter(|it| it.0.1 != start) {
            if bits != costs[number].to_bits() {
                continue;
            }
            let here = &self.places[number];
            for cell in neighbours(here.cell) {
                let Some(&Some(other)) = self.cells.get(&cell) else { continue };
                let there = &self.places[other];
                let length = (there.position - here.position).norm();
                let cost = costs[number] + length * (1.0 + (CRAMPED / there.room).powi(2));
                if cost < costs[other] && self.reaches(here, cell) {
                    (costs[other], next[other]) = (cost, Some(number));
                    queue.push(Reverse((cost.to_bits(), other)));
                }
            }
        }
        next
    }
}

fn neighbours(cell: Cell) -> impl Iterator<Item = Cell> {
    let steps = (0..27).map(|i| Cell::new(i % 3, i / 3 % 3, i / 9).add_scalar(-1));
    steps.filter(|step| *step != Cell::zeros()).map(move |step| cell + step)
}
