//! A solid as a graph of inscribed balls, and the shortest paths through it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use nalgebra::{Point3, Vector3};
use viscera_core::internal::DisjointSets;
use viscera_core::internal::parallel::*;
use viscera_core::{Grid, PointIndex};
use viscera_mesh::SurfaceIndex;
use viscera_mesh::internal::{grid_around, rasterize};

use super::Ball;
use crate::scatter::even_samples;

/// The lattice has this many points across the mean radius of a tube, unless that makes more than
/// so many in the solid or in its box.
const SAMPLES_PER_RADIUS: f64 = 6.0;
const MAX_SAMPLES: f64 = 1.2e5;
const MAX_VOXELS: f64 = 3e7;
/// A part that is thinner than this many spacings may lie between the points of the lattice.
const THIN: f64 = 2.5;
/// Thin parts are sought from this many points per square spacing of the surface, up to a limit.
const CHORDS_PER_SQUARE: f64 = 3.0;
const MAX_CHORDS: f64 = 3e5;
/// Samples are linked within this many spacings, which takes in the diagonal of a cube.
const LINK_REACH: f64 = 1.75;
/// The cost of a step falls with this power of its depth. So high a power makes a path take a long,
/// wide way rather than cut through the contact between two loops.
const CENTRING_POWER: i32 = 8;
/// Depths under this share of the greatest cost alike, or sums of costs would lose their digits.
const LEAST_DEPTH: f64 = 1.0 / 30.0;
/// A piece with fewer samples has no direction.
const MIN_PIECE: usize = 8;

/// Inscribed balls throughout a solid, each linked to its neighbours.
pub(crate) struct Interior<'a> {
    pub(super) surface: &'a SurfaceIndex,
    /// The distance between neighbouring balls.
    pub(super) spacing: f64,
    pub(super) balls: Vec<Ball>,
    pub(super) centres: PointIndex,
    pub(super) links: Vec<Vec<u32>>,
}

/// The cheapest way to each ball from the nearest of some sources.
pub(super) struct Paths {
    parents: Vec<Option<usize>>,
    /// The length of the way to each ball.
    pub(super) lengths: Vec<f64>,
    /// The balls that have a way, each after those on it.
    pub(super) reached: Vec<usize>,
}

impl Paths {
    /// The way from `ball` back to its source.
    pub(super) fn back_from(&self, ball: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(ball), |&ball| self.parents[ball])
    }
}

impl<'a> Interior<'a> {
    /// Samples the solid within a closed `surface` that faces outward, unless there is none.
    pub(crate) fn new(surface: &'a SurfaceIndex) -> Option<Self> {
        let (mesh, bounds) = (surface.mesh(), surface.mesh().bounds());
        let volume = Some(mesh.volume()).filter(|volume| volume.is_normal() && *volume > 0.0)?;
        let spacing = (2.0 * volume / mesh.area() / SAMPLES_PER_RADIUS)
            .max((volume / MAX_SAMPLES).cbrt())
            .max((bounds.extent().product() / MAX_VOXELS).cbrt())
            .max(bounds.diagonal() / MAX_VOXELS.sqrt());
        let grid = grid_around(&bounds, spacing, 0).ok()?;
        let inside = rasterize(mesh, &grid);
        let lattice = (0..grid.voxel_count()).filter(|&offset| inside.values()[offset]);
        let mut centres: Vec<_> = lattice.map(|offset| grid.centre(grid.voxel(offset))).collect();
        centres.extend(middles_of_thin_parts(surface, &grid));

        let balls = centres.par_iter().map(|centre| inscribed(surface, *centre)).collect();
        let centres = PointIndex::new(&centres);
        let mut interior = Self { surface, spacing, balls, centres, links: Vec::new() };
        interior.links = interior.balls.par_iter().map(|ball| interior.links_of(ball)).collect();
        Some(interior)
    }

    /// The balls next to `ball` that no surface parts from it.
    fn links_of(&self, ball: &Ball) -> Vec<u32> {
        let mut near = self.centres.within(&ball.centre, LINK_REACH * self.spacing);
        near.retain(|neighbour| {
            let other = &self.balls[neighbour.index];
            neighbour.distance < ball.radius + other.radius
                || !self.surface.is_occluded(&ball.centre, &(other.centre - ball.centre), 1.0)
        });
        near.iter().map(|neighbour| neighbour.index as u32).collect()
    }

    /// The largest ball of each connected piece, in descending order of their radii.
    pub(super) fn cores(&self) -> Vec<usize> {
        let mut pieces = DisjointSets::new(self.balls.len());
        for (ball, links) in self.links.iter().enumerate() {
            links.iter().for_each(|&other| pieces.join(ball, other as usize));
        }
        let by_radius =
            |a: &usize, b: &usize| self.balls[*a].radius.total_cmp(&self.balls[*b].radius);
        let pieces = pieces.into_lists().into_iter().filter(|piece| piece.len() >= MIN_PIECE);
        let mut cores: Vec<_> =
            pieces.filter_map(|piece| piece.into_iter().max_by(by_radius)).collect();
        cores.sort_by(|a, b| by_radius(b, a));
        cores
    }

    /// The paths from `source` that keep to the middle of the piece whose largest ball is `core`.
    pub(super) fn centred_paths(&self, source: usize, core: usize) -> Paths {
        let greatest = self.balls[core].radius.max(f64::MIN_POSITIVE);
        self.paths(&[source], |_, ball| {
            (self.balls[ball].radius / greatest).max(LEAST_DEPTH).powi(-CENTRING_POWER)
        })
    }

    /// Dijkstra's search from `sources`, where a unit of length from one ball to the next has its `cost`.
    pub(super) fn paths(&self, sources: &[usize], cost: impl Fn(usize, usize) -> f64) -> Paths {
        let count = self.balls.len();
        let mut paths =
            Paths { parents: vec![None; count], lengths: vec![0.0; count], reached: Vec::new() };
        let mut costs = vec![f64::INFINITY; count];
        sources.iter().for_each(|&source| costs[source] = 0.0);
        // The bits of non-negative floats sort as the floats do.
        let mut front: BinaryHeap<_> =
            sources.iter().map(|&source| Reverse((0_u64, source))).collect();
        while let Some(Reverse((bits, here))) = front.pop() {
            if f64::from_bits(bits) > costs[here] {
                continue;
            }
            paths.reached.push(here);
            for next in self.links[here].iter().map(|&next| next as usize) {
                let step = self.balls[here].distance(&self.balls[next]);
                let total = costs[here] + step * cost(here, next);
                if total < costs[next] {
                    (costs[next], paths.parents[next]) = (total, Some(here));
                    paths.lengths[next] = paths.lengths[here] + step;
                    front.push(Reverse((total.to_bits(), next)));
                }
            }
        }
        paths
    }

    pub(super) fn balls_of(&self, way: &[usize]) -> Vec<Ball> {
        way.iter().map(|&ball| self.balls[ball]).collect()
    }
}

/// The largest ball about `centre` that `surface` does not cut.
pub(super) fn inscribed(surface: &SurfaceIndex, centre: Point3<f64>) -> Ball {
    let foot = surface.closest_point(&centre);
    Ball { centre, radius: foot.map_or(0.0, |foot| (foot.position - centre).norm()) }
}

/// The midpoints of the short chords of a solid, at most eight in a voxel of `grid`.
fn middles_of_thin_parts(surface: &SurfaceIndex, grid: &Grid) -> Vec<Point3<f64>> {
    let spacing = grid.spacing()[0];
    let count = (CHORDS_PER_SQUARE * surface.mesh().area() / spacing.powi(2)).min(MAX_CHORDS);
    let middle = |(point, normal): &(Point3<f64>, Vector3<f64>)| {
        let start = point - normal * (1e-4 * spacing);
        let hit = surface.cast_ray(&start, &-normal, THIN * spacing)?;
        Some(start - normal * (hit.distance / 2.0))
    };
    let mut middles: Vec<_> =
        even_samples(surface.mesh(), count as usize).par_iter().filter_map(middle).collect();
    let mut taken = BTreeSet::new();
    middles
        .retain(|middle| taken.insert(grid.to_index(middle).map(|index| (2.0 * index) as usize)));
    middles
}
