//! The regions of a solid, sampled on a grid.

use nalgebra::{Point3, Quaternion, UnitQuaternion, Vector3};
use viscera_core::internal::DisjointSets;
use viscera_core::internal::parallel::*;
use viscera_core::{Cancelled, Progress};

use super::cells::{Cell, Cells, block};
use super::solid::Solid;
use crate::Bounds;

/// The region at a point in the frame of the solid.
pub(super) type RegionAt<'a> = &'a dyn Fn(&Point3<f64>) -> usize;

/// A turn that keeps the grid oblique to flat layers and to voxels, which it would else miscount.
const TURN: Quaternion<f64> = Quaternion::new(0.87, 0.19, 0.31, 0.33);
/// This many samples give the volume of a ball to about a third of a percent.
const ACCURATE_SAMPLES: f64 = 2000.0;
/// To measure a volume, a cell is divided at most this often along each side.
const MAX_DIVISIONS: f64 = 6.0;

/// A sample at the centre of each cell of a grid that is inside the solid.
pub(super) struct Survey {
    pub(super) spacing: f64,
    /// The region of each sample.
    pub(super) regions: Vec<usize>,
    cells: Cells,
    /// The 57 steps of up to the square root of 5, whose cells fill a ball of radius 2.4.
    ball_steps: Vec<Cell>,
    turn: UnitQuaternion<f64>,
}

impl Survey {
    pub(super) fn new(
        solid: &Solid,
        region_at: RegionAt<'_>,
        spacing: f64,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let turn = UnitQuaternion::from_quaternion(TURN);
        let ball_steps = block(2).filter(|step| step.dot(step) <= 5).collect();
        let mut survey =
            Self { spacing, regions: Vec::new(), cells: Cells::default(), ball_steps, turn };
        survey.cells = Cells::new(survey.cells_inside(solid));
        for sample in 0..survey.cells.list().len() {
            progress.check()?;
            survey.regions.push(region_at(&survey.position(sample)));
        }
        Ok(survey)
    }

    fn cells_inside(&self, solid: &Solid) -> Vec<Cell> {
        let corners: Vec<_> =
            solid.skin().mesh().vertices().iter().map(|vertex| self.to_grid(vertex)).collect();
        let bounds = Bounds::of(&corners).padded(1.0);
        let [low, high] = [bounds.min, bounds.max].map(|corner| corner.map(|x| x as i32));
        let step = self.turn * Vector3::z() * self.spacing;
        let column = |x: i32, y: i32| {
            let origin = self.to_solid(Cell::new(x, y, low.z).cast());
            let spans = solid.spans(&origin, &step).into_iter();
            let heights = spans.flat_map(|span| span.start.ceil() as i32..span.end.ceil() as i32);
            heights.map(move |z| Cell::new(x, y, low.z + z))
        };
        let slice = |x: i32| (low.y..=high.y).flat_map(move |y| column(x, y));
        (low.x..high.x + 1).into_par_iter().flat_map_iter(slice).collect()
    }

    fn to_grid(&self, point: &Point3<f64>) -> Point3<f64> {
        self.turn.inverse() * point / self.spacing
    }

    fn to_solid(&self, index: Vector3<f64>) -> Point3<f64> {
        (self.turn * index * self.spacing).into()
    }

    pub(super) fn position(&self, sample: usize) -> Point3<f64> {
        self.to_solid(self.cells.list()[sample].cast())
    }

    /// The volume that a sample stands for.
    pub(super) fn cell_volume(&self) -> f64 {
        self.spacing.powi(3)
    }

    /// The samples in the cell of `point` and in those that touch it.
    pub(super) fn around(&self, point: &Point3<f64>) -> impl Iterator<Item = usize> {
        let cell = self.cell_at(point);
        block(1).filter_map(move |step| self.cells.find(cell + step))
    }

    /// The sample in the cell of `point`.
    pub(super) fn at(&self, point: &Point3<f64>) -> Option<usize> {
        self.cells.find(self.cell_at(point))
    }

    fn cell_at(&self, point: &Point3<f64>) -> Cell {
        self.to_grid(point).coords.map(|x| x.round() as i32)
    }

    /// For each of some points spread over the ball about `sample`, the sample there, if any.
    fn ball(&self, sample: usize, radius: f64) -> impl Iterator<Item = Option<usize>> {
        let stride = radius / (2.4 * self.spacing);
        let stretched = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|x| (x * stride).round() as i32);
        let centre = self.cells.list()[sample];
        let steps = self.ball_steps.iter();
        steps.map(move |step| self.cells.find(centre + step.map(|x| stretched[(x + 2) as usize])))
    }

    /// The share of the ball about `sample` that is in the same region.
    pub(super) fn share(&self, sample: usize, radius: f64) -> f64 {
        let (mut alike, mut all) = (0.0, 0.0);
        for other in self.ball(sample, radius) {
            alike += f64::from(other.is_some_and(|o| self.regions[o] == self.regions[sample]));
            all += 1.0;
        }
        alike / all
    }

    /// Whether the ball about `sample` has a `chosen` sample of the same region.
    pub(super) fn is_near(&self, sample: usize, radius: f64, chosen: &[bool]) -> bool {
        let is_alike = |other: usize| self.regions[other] == self.regions[sample];
        self.ball(sample, radius).flatten().any(|other| chosen[other] && is_alike(other))
    }

    /// The connected sets of `chosen` samples that are of one region, each in ascending order.
    pub(super) fn components(&self, chosen: &[bool]) -> Vec<Vec<usize>> {
        let mut sets = DisjointSets::new(chosen.len());
        for sample in (0..chosen.len()).filter(|&sample| chosen[sample]) {
            // Half the neighbours are enough, since the others look back.
            for step in block(1).take(13) {
                if let Some(other) = self.cells.find(self.cells.list()[sample] + step)
                    && chosen[other]
                    && self.regions[other] == self.regions[sample]
                {
                    sets.join(sample, other);
                }
            }
        }
        sets.into_lists().into_iter().filter(|samples| chosen[samples[0]]).collect()
    }

    /// The volume of the region of `component` in and next to its cells, from finer samples if it
    /// has few. Also returns what the survey's own samples make of that volume.
    pub(super) fn measure(
        &self,
        component: &[usize],
        solid: &Solid,
        region_at: RegionAt<'_>,
    ) -> (f64, f64) {
        let region = self.regions[component[0]];
        let divisions =
            (ACCURATE_SAMPLES / component.len() as f64).cbrt().min(MAX_DIVISIONS).ceil();
        let touching = |&sample: &usize| block(1).map(move |step| self.cells.list()[sample] + step);
        let mut cells: Vec<_> = component.iter().flat_map(touching).collect();
        cells.sort_unstable_by_key(|&cell| <[i32; 3]>::from(cell));
        cells.dedup();
        let side = divisions as i32;
        let (mut fine, mut coarse) = (0.0, 0.0);
        for cell in cells {
            coarse += f64::from(self.cells.find(cell).is_some_and(|s| self.regions[s] == region));
            for k in 0..side.pow(3) {
                let within = Cell::new(k % side, k / side % side, k / side / side).cast::<f64>();
                let offset = (within.add_scalar(0.5) / divisions).add_scalar(-0.5);
                let point = self.to_solid(cell.cast() + offset);
                fine += f64::from(solid.contains(&point) && region_at(&point) == region);
            }
        }
        (fine * self.cell_volume() / divisions.powi(3), coarse * self.cell_volume())
    }
}
