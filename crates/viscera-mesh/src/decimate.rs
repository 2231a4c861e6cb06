//! Decimation by quadric error (Garland and Heckbert 1997), with each new vertex placed so as to
//! keep the volume (Lindstrom and Turk 1998).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nalgebra::{Point3, Vector3};
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress};

use crate::editor::Editor;
use crate::quadric::Quadric;
use crate::triangle::{self, unit};
use crate::{TriMesh, self_intersections, weld};

/// The pull towards the middle of an edge, beside that of the planes. It decides where they do
/// not, and makes short edges go first on flat ground.
const MIDPOINT_WEIGHT: f64 = 1e-4;
/// How much more a boundary holds its vertices than a triangle of its length does.
const BOUNDARY_WEIGHT: f64 = 10.0;
const MIN_TURN_COSINE: f64 = 0.3;
/// No collapse makes a triangle worse than this, whose least angle is about 8 degrees, unless it
/// was so already.
const MIN_QUALITY: f64 = 0.2;

/// Options of [`decimate`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct DecimateOptions {
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(DecimateOptions { progress: Progress });

/// Why a mesh could not be decimated.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DecimateError {
    /// No triangle was asked for.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Reduces a welded mesh to at most `triangles`, where its shape misses them least. Topology,
/// boundaries and volume are kept, and more triangles remain if fewer cannot keep them.
///
/// # Errors
/// If `triangles` is zero.
pub fn decimate(
    mesh: &TriMesh,
    triangles: usize,
    options: &DecimateOptions,
) -> Result<TriMesh, DecimateError> {
    let target = OutOfRange::check("triangles", triangles, 1..)?;
    if mesh.triangles().len() <= target {
        return Ok(mesh.clone());
    }
    let centre = mesh.bounds().centre().coords;
    let mut decimator = Decimator::new(mesh, &centre);
    // An edge that was refused may have become fit since, so the queue is filled until none goes.
    while decimator.count > target && decimator.drain_queue(target, &options.progress)? {}
    let points: Vec<_> = decimator.editor.points.iter().map(|point| point + centre).collect();
    Ok(weld::compact(&points, decimator.editor.triangles().collect()).0)
}

/// Reduces `mesh` to about `triangles`, or to more if fewer would make it cross itself where it did not.
///
/// # Errors
/// If the call is cancelled.
pub fn decimate_apart(
    mesh: &TriMesh,
    triangles: usize,
    progress: &Progress,
) -> Result<TriMesh, Cancelled> {
    let (options, mut count) = (DecimateOptions { progress: progress.clone() }, triangles.max(4));
    let mut unavoidable = None;
    while count < mesh.triangles().len() {
        let reduced = decimate(mesh, count, &options).map_err(|_| Cancelled)?;
        let crossings = self_intersections(&reduced).len();
        if crossings == 0
            || crossings <= *unavoidable.get_or_insert_with(|| self_intersections(mesh).len())
        {
            return Ok(reduced);
        }
        count += count / 2;
    }
    Ok(mesh.clone())
}

struct Decimator {
    editor: Editor,
    quadrics: Vec<Quadric>,
    /// The number of collapses that had been made when each vertex last changed.
    changed_at: Vec<u32>,
    collapses: u32,
    count: usize,
    initial_count: usize,
}

/// The bits of the cost, which sort as it does; the edge; and when it was rated.
type Candidate = Reverse<(u32, [u32; 2], u32)>;

impl Decimator {
    fn new(mesh: &TriMesh, centre: &Vector3<f64>) -> Self {
        let points = mesh.vertices().iter().map(|point| point - centre).collect();
        let editor = Editor::new(points, mesh.triangles().to_vec());
        let mut quadrics = vec![Quadric::default(); editor.points.len()];
        for corners in editor.triangles() {
            let area = triangle::area_vector(&editor.corners(corners));
            let plane = Quadric::plane(&editor.points[corners[0]], &unit(area), area.norm());
            for [a, b] in triangle::sides(corners) {
                quadrics[a] += plane;
                if editor.is_on_rim(a) && editor.apexes(a, b).is_none() {
                    let edge = editor.points[b] - editor.points[a];
                    let weight = BOUNDARY_WEIGHT * edge.norm_squared();
                    let fence = Quadric::plane(&editor.points[a], &unit(edge.cross(&area)), weight);
                    quadrics[a] += fence;
                    quadrics[b] += fence;
                }
            }
        }
        let count = editor.triangles().count();
        Self {
            changed_at: vec![0; quadrics.len()],
            editor,
            quadrics,
            collapses: 0,
            count,
            initial_count: count,
        }
    }

    /// Returns whether any edge was collapsed.
    fn drain_queue(&mut self, target: usize, progress: &Progress) -> Result<bool, Cancelled> {
        let before = self.count;
        let mut queue: BinaryHeap<_> = self.editor.edges().map(|[a, b]| self.rate(a, b)).collect();
        while let Some(Reverse((_, ends, rated_at))) = queue.pop().filter(|_| self.count > target) {
            let [a, b] = ends.map(|end| end as usize);
            if self.changed_at[a].max(self.changed_at[b]) <= rated_at && self.try_collapse(a, b) {
                queue.extend(self.editor.neighbours(a).map(|n| self.rate(a, n)));
                if self.collapses.is_multiple_of(4096) {
                    progress.report(
                        "decimating",
                        1.0 - self.count as f64 / self.initial_count as f64,
                    )?;
                }
            }
        }
        progress.check()?;
        Ok(self.count < before)
    }

    fn rate(&self, a: usize, b: usize) -> Candidate {
        let (position, quadric) = self.placement(a, b);
        let shortness = MIDPOINT_WEIGHT * quadric.weight() * self.editor.length(a, b).powi(2);
        // The fourth root is a length, which fits single precision at any scale.
        let cost = (quadric.at(&position) + shortness).sqrt().sqrt() as f32;
        Reverse((cost.to_bits(), [a as u32, b as u32], self.collapses))
    }

    fn placement(&self, a: usize, b: usize) -> (Point3<f64>, Quadric) {
        let (editor, middle) = (&self.editor, self.editor.midpoint(a, b));
        let planes = self.quadrics[a] + self.quadrics[b];
        let quadric = planes + Quadric::point(&middle, MIDPOINT_WEIGHT * planes.weight());
        // The volumes that the triangles sweep must sum to nothing.
        let (mut normal, mut offset) = (Vector3::zeros(), 0.0);
        if !editor.is_on_rim(a) && !editor.is_on_rim(b) {
            let at_b = editor.ring(b).filter(|far| !far.contains(&a)).map(|[c, d]| [b, c, d]);
            for corners in editor.ring(a).map(|[c, d]| [a, c, d]).chain(at_b) {
                let area = triangle::area_vector(&editor.corners(corners));
                normal += area;
                offset += area.dot(&editor.points[corners[0]].coords);
            }
        }
        let is_near =
            |position: &Point3<f64>| (position - middle).norm() <= 2.0 * editor.length(a, b);
        (quadric.minimum_on(&normal, offset).filter(is_near).unwrap_or(middle), quadric)
    }

    fn try_collapse(&mut self, a: usize, b: usize) -> bool {
        let editor = &self.editor;
        if !editor.can_collapse(a, b) {
            return false;
        }
        let (position, _) = self.placement(a, b);
        let worst = |at_a: Point3<f64>, at_b: Point3<f64>| {
            let fans = [(a, at_a, b), (b, at_b, a)].into_iter().flat_map(|(end, at, other)| {
                let ring = editor.ring(end).filter(move |far| !far.contains(&other));
                ring.map(move |[c, d]| triangle::quality(&[at, editor.points[c], editor.points[d]]))
            });
            fans.fold(MIN_QUALITY, f64::min)
        };
        let after = worst(position, position);
        if after < MIN_QUALITY && after < worst(editor.points[a], editor.points[b])
            || !editor.collapse_keeps_normals([a, b], &position, MIN_TURN_COSINE)
        {
            return false;
        }
        self.count -= editor.ring(a).filter(|far| far.contains(&b)).count();
        self.editor.collapse(b, a, position);
        self.quadrics[a] = self.quadrics[a] + self.quadrics[b];
        self.collapses += 1;
        (self.changed_at[a], self.changed_at[b]) = (self.collapses, self.collapses);
        true
    }
}
