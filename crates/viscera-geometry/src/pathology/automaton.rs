//! Growth by a cellular automaton (Harders 2008, 2.5.3).
//!
//! The lattice is laid along the tumour's axis, and stretched to its proportions if the request gives them. If not, the
//! shape comes of clones that arise at the surface and outgrow their neighbours.
//!
//! Only the front, the cells at the
//! tumour's surface, can change, so the rules visit no others. The tumour's states are stored in a frame that travels
//! with it, which makes the rule *move* a change of one offset.

use std::ops::Range;

use nalgebra::{Point3, Vector3};
use viscera_core::{Cancelled, Progress, Rng};

use super::bed::Bed;
use super::head::{FINE, Head};
use super::pose::Pose;

const SIDE: isize = 100;
const MIDDLE: isize = SIDE / 2;
/// The radius in cells at which growth stops.
const RADIUS: f64 = 30.0;
/// The tumour state of a cell that is wholly tumour.
const FULL: u8 = 3;
/// The chance that a cell grows, for each neighbour with tumour that shares a face with it, and for each other.
const FACE_CHANCE: f32 = 0.12;
const CORNER_CHANCE: f32 = 0.045;
/// By how much the densest tissue slows growth.
const RESISTANCE: f32 = 0.25;
/// The tissue state of the layer that covers the tumour.
const COVER: f32 = 0.2;
/// The wall is sampled at every so many cells.
const SAMPLING: isize = 9;
/// A cell's vigour is the percentage of its chance that it takes. Where clones arise, that of the first cell is low
/// and theirs is from this range.
const FULL_VIGOUR: u8 = 100;
const FIRST_VIGOUR: u8 = 30;
const CLONE_VIGOUR: Range<f64> = 60.0..100.0;
/// The least and the most clones, the shares of its final radius at which they arise, and their radius then in cells.
const CLONES: [usize; 2] = [2, 5];
const CLONE_ONSET: Range<f64> = 0.3..0.7;
const CLONE_RADIUS: f64 = 3.5;

type Cell = Vector3<isize>;

fn index(cell: &Cell) -> isize {
    cell.x + SIDE * (cell.y + SIDE * cell.z)
}

fn cell(index: isize) -> Cell {
    Cell::new(index % SIDE, index / SIDE % SIDE, index / (SIDE * SIDE))
}

/// The grown head, and the head at each of the earlier `sizes`, which are rising shares of its final radius.
pub(super) fn grow(
    bed: &Bed,
    pose: &Pose,
    sizes: &[f64],
    rng: &mut Rng,
    progress: &Progress,
) -> Result<(Head, Vec<Head>), Cancelled> {
    let proportions = bed.proportions;
    let ball = Vector3::repeat(pose.semi_axes.product().cbrt());
    let pose = &Pose {
        semi_axes: if proportions.is_open { ball } else { pose.semi_axes },
        ..pose.clone()
    };
    let has_clones = proportions.is_open || proportions.morphology.lobes > 0;
    let count = if has_clones { CLONES[0] + rng.below(CLONES[1] - CLONES[0] + 1) } else { 0 };
    let mut onsets: Vec<f64> = (0..count).map(|_| rng.range(CLONE_ONSET)).collect();

    let start = pose.frame.inverse_transform_vector(&(pose.origin - pose.centre));
    let offset = start.component_div(&pose.semi_axes).map(|x| (x * RADIUS).round() as isize);
    let vigour = if has_clones { FIRST_VIGOUR } else { FULL_VIGOUR };
    let mut automaton = Automaton::new(tissue_states(bed, pose), offset, vigour);
    let distance = automaton.offset.abs().sum() as f64;
    let mut younger = Vec::new();
    while automaton.size() < 1.0 && !automaton.front.is_empty() {
        progress.report("automaton", automaton.size())?;
        automaton.grow(rng);
        for _ in onsets.extract_if(.., |onset| *onset <= automaton.size()).collect::<Vec<_>>() {
            let bias =
                if proportions.morphology.grows_at_tip { Vector3::z() } else { Vector3::zeros() };
            automaton.found_clone(&(rng.direction() + bias), rng.range(CLONE_VIGOUR) as u8);
        }
        // The global rule: the tumour moves as often as it must to arrive when it is grown.
        while automaton.offset.abs().sum() as f64 > distance * (1.0 - automaton.size()).max(0.0) {
            automaton.advance();
        }
        automaton.displace();
        automaton.close();
        younger.resize_with(sizes.partition_point(|&due| due <= automaton.size()), || {
            automaton.head(pose)
        });
    }
    Ok((automaton.head(pose), younger))
}

struct Automaton {
    /// The tumour states, about the first tumour cell in the middle of the lattice.
    tumour: Vec<u8>,
    /// Per cell of `tumour`, its chance to grow, which is positive once it has a neighbour with tumour.
    chance: Vec<f32>,
    /// Per cell of `tumour`, the vigour that it has from the first neighbour to reach it.
    vigour: Vec<u8>,
    tissue: Vec<f32>,
    /// From a cell of `tumour` to the same cell of `tissue`. It is zero when the tumour has arrived.
    offset: Cell,
    /// The cells that have a chance to grow and are not full.
    front: Vec<isize>,
    full_cells: usize,
    /// The sum of their positions.
    moment: Cell,
    /// The Moore neighbourhood: the step to each neighbour, and along how many axes it goes.
    moore: Vec<(isize, isize)>,
}

impl Automaton {
    /// One tumour cell of this `vigour`, at an `offset` from the middle of the `tissue`.
    fn new(tissue: Vec<f32>, offset: Cell, vigour: u8) -> Self {
        let steps = (0..27).map(|i| Cell::new(i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1));
        let mut automaton = Self {
            tumour: vec![0; SIDE.pow(3) as usize],
            chance: vec![0.0; SIDE.pow(3) as usize],
            vigour: vec![vigour; SIDE.pow(3) as usize],
            tissue,
            offset,
            front: Vec::new(),
            full_cells: 0,
            moment: Cell::zeros(),
            moore: steps
                .map(|step| (index(&step), step.abs().sum()))
                .filter(|&(_, axes)| axes > 0)
                .collect(),
        };
        let first = index(&Cell::repeat(MIDDLE));
        automaton.chance[first as usize] = 1.0;
        automaton.front.push(first);
        automaton
    }

    /// The radius of a ball with the tumour's volume, as a share of the final radius.
    fn size(&self) -> f64 {
        (self.full_cells as f64 * 0.75 / std::f64::consts::PI).cbrt() / RADIUS
    }

    /// The rule *grow*: a cell next to tumour may gain a level.
    fn grow(&mut self, rng: &mut Rng) {
        let shift = index(&self.offset);
        let mut invaded = Vec::new();
        self.front.retain(|&at| {
            let state = &mut self.tumour[at as usize];
            let chance = self.chance[at as usize] * f32::from(self.vigour[at as usize])
                / f32::from(FULL_VIGOUR)
                * (1.0 - RESISTANCE * self.tissue[(at + shift) as usize]);
            if *state > 0 || rng.uniform() < f64::from(chance) {
                *state += 1;
                invaded.extend((*state == 1).then_some(at));
            }
            if *state == FULL {
                self.full_cells += 1;
                self.moment += cell(at);
            }
            *state < FULL
        });
        for at in invaded {
            let inside = |cell: Cell| cell.min() > 1 && cell.max() < SIDE - 2;
            if !inside(cell(at)) || !inside(cell(at) + self.offset) {
                continue;
            }
            for &(step, axes) in &self.moore {
                let chance = &mut self.chance[(at + step) as usize];
                if *chance == 0.0 {
                    self.front.push(at + step);
                    self.vigour[(at + step) as usize] = self.vigour[at as usize];
                }
                *chance += (1.0 - *chance) * if axes == 1 { FACE_CHANCE } else { CORNER_CHANCE };
            }
        }
    }

    /// Gives this `vigour` to the patch of the front that lies farthest in a `direction`.
    fn found_clone(&mut self, direction: &Vector3<f64>, vigour: u8) {
        let cells = self.front.iter().map(|&at| cell(at).cast::<f64>());
        let Some(founder) = cells.max_by(|a, b| a.dot(direction).total_cmp(&b.dot(direction)))
        else {
            return;
        };
        for &at in
            self.front.iter().filter(|&&at| (cell(at).cast() - founder).norm() < CLONE_RADIUS)
        {
            self.vigour[at as usize] = vigour;
        }
    }

    /// The rule *move*: one cell in the direction with the least tissue, of those that lead to the tumour's place.
    fn advance(&mut self) {
        let steps = (0..3)
            .filter(|&axis| self.offset[axis] != 0)
            .map(|axis| Cell::ith(axis, -self.offset[axis].signum()));
        let cost = |step: &Cell| {
            let shift = index(&(self.offset + step));
            self.front.iter().map(|at| self.tissue[(at + shift) as usize]).sum::<f32>()
        };
        let cheapest = steps.map(|step| (cost(&step), step)).min_by(|a, b| a.0.total_cmp(&b.0));
        self.offset += cheapest.map_or(Cell::zeros(), |(_, step)| step);
    }

    /// The rule *displace*: tumour hands its tissue to the neighbour with the least tumour. The tissue is then smoothed.
    fn displace(&mut self) {
        let shift = index(&self.offset);
        let (invaded, healthy): (Vec<isize>, Vec<isize>) =
            self.front.iter().partition(|&&at| self.tumour[at as usize] > 0);
        for at in invaded {
            let displaced = std::mem::take(&mut self.tissue[(at + shift) as usize]);
            let neighbours = self.moore.iter().map(|(step, _)| at + step);
            if displaced > 0.0
                && let Some(to) = neighbours.min_by_key(|&to| self.tumour[to as usize])
            {
                let tissue = &mut self.tissue[(to + shift) as usize];
                *tissue = (*tissue + displaced).min(1.0);
            }
        }
        let gaussian = |at: &isize| {
            let weighted = |&(step, axes): &(isize, isize)| {
                self.tissue[(at + shift + step) as usize] * (8 >> axes) as f32
            };
            (8.0 * self.tissue[(at + shift) as usize]
                + self.moore.iter().map(weighted).sum::<f32>())
                / 64.0
        };
        let smoothed: Vec<f32> = healthy.iter().map(gaussian).collect();
        for (at, tissue) in healthy.into_iter().zip(smoothed) {
            self.tissue[(at + shift) as usize] = tissue;
        }
    }

    /// The rule *close*: the tumour stays covered by a layer of healthy tissue.
    fn close(&mut self) {
        let shift = index(&self.offset);
        for &at in self.front.iter().filter(|&&at| self.tumour[at as usize] == 0) {
            let tissue = &mut self.tissue[(at + shift) as usize];
            *tissue = tissue.max(COVER);
        }
    }

    /// The tumour with its cover, measured along spokes from its centroid.
    fn head(&self, pose: &Pose) -> Head {
        let cell_size = pose.semi_axes / RADIUS;
        let centre = pose.centre + pose.frame * self.offset.cast::<f64>().component_mul(&cell_size);
        let middle = match self.full_cells {
            0 => Vector3::repeat(MIDDLE as f64),
            count => self.moment.cast::<f64>() / count as f64,
        };
        let reach = |unit: &Vector3<f64>| {
            let state = |half_cells: isize| {
                let cell = (middle + unit * 0.5 * half_cells as f64)
                    .map(|x| (x.round() as isize).clamp(0, SIDE - 1));
                f64::from(self.tumour[index(&cell) as usize]) / f64::from(FULL)
            };
            1.0 + 0.5 * (1..2 * MIDDLE - 2).map(state).sum::<f64>()
        };
        // Fairing a ball keeps its proportions, so the lattice's stretch is put in afterwards.
        let stretched = |direction: &Vector3<f64>| direction.component_div(&cell_size);
        let mut head = Head::new(centre, pose.frame, FINE, |direction| {
            reach(&stretched(direction).normalize())
        })
        .faired();
        let stretch = Head::ellipsoid(centre, pose.frame, FINE, &cell_size);
        head.lengths.iter_mut().zip(stretch.lengths).for_each(|(length, cell)| *length *= cell);
        head
    }
}

/// The tissue state of every cell: its depth in the wall, as a share of the tumour's radius.
fn tissue_states(bed: &Bed, pose: &Pose) -> Vec<f32> {
    let samples = SIDE / SAMPLING + 1;
    let depth = |i: isize| {
        let cell =
            Cell::new(i % samples, i / samples % samples, i / (samples * samples)) * SAMPLING;
        let local =
            (cell.add_scalar(-MIDDLE).cast::<f64>() / RADIUS).component_mul(&pose.semi_axes);
        let point: Point3<f64> = pose.centre + pose.frame * local;
        (-2.0 * bed.wall.index.signed_distance(&point) / bed.proportions.diameter) as f32
    };
    let mut states: Vec<f32> = (0..samples.pow(3)).map(depth).collect();
    // Linear interpolation along x, y and z in turn; `stride` is the size of what is already fine.
    for stride in [1, SIDE, SIDE * SIDE].map(|stride| stride as usize) {
        let mut finer = Vec::with_capacity(states.len() / samples as usize * SIDE as usize);
        for block in states.chunks(stride * samples as usize) {
            for at in 0..SIDE {
                let (below, t) = ((at / SAMPLING).min(samples - 2), at as f32 / SAMPLING as f32);
                let (low, high) = block[below as usize * stride..].split_at(stride);
                finer.extend(
                    low.iter().zip(high).map(|(low, high)| low + (t - below as f32) * (high - low)),
                );
            }
        }
        states = finer;
    }
    states.iter().map(|depth| depth.clamp(0.0, 1.0)).collect()
}

#[cfg(test)]
mod tests {
    use viscera_core::Seed;

    use super::*;

    /// A tumour that has had so many `rounds` of the rule *grow* alone.
    fn grown(tissue: impl Fn(Cell) -> f32, vigour: u8, rounds: usize) -> Automaton {
        let states = (0..SIDE.pow(3)).map(|at| tissue(cell(at).add_scalar(-MIDDLE))).collect();
        let (mut automaton, mut rng) =
            (Automaton::new(states, Cell::zeros(), vigour), Seed::new(1).rng());
        (0..rounds).for_each(|_| automaton.grow(&mut rng));
        automaton
    }

    fn centroid(automaton: &Automaton) -> Vector3<f64> {
        (automaton.moment.cast::<f64>() / automaton.full_cells as f64).add_scalar(-MIDDLE as f64)
    }

    #[test]
    fn a_cell_gains_one_level_at_a_time_and_only_beside_tumour() {
        let [before, after] = [12, 13].map(|rounds| grown(|_| 0.0, FULL_VIGOUR, rounds));
        let changed =
            (0..SIDE.pow(3)).filter(|&at| before.tumour[at as usize] != after.tumour[at as usize]);
        assert!(changed.clone().count() > 100);
        for at in changed {
            assert_eq!(after.tumour[at as usize], before.tumour[at as usize] + 1);
            assert!(before.moore.iter().any(|(step, _)| before.tumour[(at + step) as usize] > 0));
        }
    }

    #[test]
    fn a_neighbour_across_a_face_is_likelier_to_grow_than_one_across_a_corner() {
        let automaton = grown(|_| 0.0, FULL_VIGOUR, 1);
        let chance = |step: Cell| automaton.chance[index(&step.add_scalar(MIDDLE)) as usize];
        assert!(chance(Cell::x()) > 2.0 * chance(Cell::repeat(1)) && chance(Cell::repeat(1)) > 0.0);
        assert_eq!(chance(2 * Cell::x()), 0.0);
    }

    #[test]
    fn the_tumour_moves_where_there_is_least_tissue() {
        for (dense_axis, left) in [(0, Cell::new(1, 0, 0)), (1, Cell::new(0, 1, 0))] {
            let mut automaton = grown(|at| f32::from(at[dense_axis] < 0), FULL_VIGOUR, 6);
            automaton.offset = Cell::new(1, 1, 0);
            automaton.advance();
            assert_eq!(automaton.offset, left);
        }
    }

    #[test]
    fn the_first_cell_hands_its_tissue_on_and_is_then_covered() {
        let mut automaton = grown(|at| f32::from(at == Cell::zeros()), FULL_VIGOUR, 1);
        let first = index(&Cell::repeat(MIDDLE));
        let around = |it: &Automaton| {
            Vec::from_iter(it.moore.iter().map(|(step, _)| it.tissue[(first + step) as usize]))
        };
        automaton.displace();
        assert_eq!(automaton.tissue[first as usize], 0.0);
        // The filter spreads it over the neighbour that took it and those beside that.
        assert!(around(&automaton).iter().filter(|&&tissue| tissue > 0.0).count() > 3);
        automaton.close();
        assert!(around(&automaton).iter().all(|&tissue| tissue >= COVER));
        assert_eq!(automaton.tissue[first as usize], 0.0);
    }

    #[test]
    fn tissue_slows_growth_and_a_clone_outgrows_its_neighbours() {
        let [free, buried] = [0.0, 1.0].map(|tissue| grown(|_| tissue, FULL_VIGOUR, 25).full_cells);
        assert!(10 * buried < 9 * free, "{buried} of {free}");

        let (mut automaton, mut rng) = (grown(|_| 0.0, FIRST_VIGOUR, 30), Seed::new(2).rng());
        let before = centroid(&automaton);
        automaton.found_clone(&Vector3::y(), FULL_VIGOUR);
        (0..20).for_each(|_| automaton.grow(&mut rng));
        let drift = centroid(&automaton) - before;
        assert!(drift.y > 3.0 && drift.y > 1.5 * drift.xz().norm(), "{drift}");
    }
}
