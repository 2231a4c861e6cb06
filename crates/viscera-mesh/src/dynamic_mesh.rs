//! A surface whose triangles follow a wanted edge length while its vertices move.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;

use crate::editor::Editor;
use crate::{TriMesh, triangle, weld};

/// Edges are kept between these multiples of the wanted length (Botsch and Kobbelt 2004).
pub(crate) const SHORT: f64 = 4.0 / 5.0;
pub(crate) const LONG: f64 = 4.0 / 3.0;
/// No collapse or flip turns a triangle by more than 60 degrees.
const MIN_TURN_COSINE: f64 = 0.5;
/// A crease that bends by more than 35 degrees at a vertex has a corner there.
const CORNER_COSINE: f64 = 0.82;

/// How freely a vertex may be changed, from most to least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Free,
    /// On a boundary or a sharp edge, along which alone it may move.
    Crease,
    /// Where creases end, meet or bend.
    Corner,
    /// Stays, and so do its edges to other frozen vertices.
    Frozen,
}

/// A vertex that [`DynamicMesh::adapt`] has put in the middle of an edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Split {
    /// The new vertex.
    pub vertex: usize,
    /// The ends of the edge.
    pub ends: [usize; 2],
}

/// A mesh to deform step by step, calling [`adapt`](Self::adapt) in between so that its triangles
/// stay well shaped. To improve a mesh once, use [`remesh`](crate::remesh()).
///
/// A vertex keeps its id for life, and those of the original mesh have their index as their id.
/// Methods that take an id panic if it is not below [`id_count`](Self::id_count).
#[derive(Debug, Clone)]
pub struct DynamicMesh {
    pub(crate) editor: Editor,
    lengths: Vec<f64>,
    roles: Vec<Role>,
    creases: BTreeSet<[usize; 2]>,
}

impl DynamicMesh {
    /// Starts from `mesh`, with its boundary frozen and its mean edge length wanted everywhere.
    pub fn new(mesh: &TriMesh) -> Self {
        let mut dynamic = Self::unconstrained(mesh);
        for vertex in 0..dynamic.id_count() {
            if dynamic.editor.is_on_rim(vertex) {
                dynamic.freeze(vertex);
            }
        }
        dynamic
    }

    /// Starts from `mesh`, keeping as creases its boundary and the edges at which the normal turns
    /// by more than `feature_angle` radians.
    pub(crate) fn with_creases(mesh: &TriMesh, feature_angle: f64) -> Self {
        let mut dynamic = Self::unconstrained(mesh);
        let editor = &dynamic.editor;
        let normal = |corners| triangle::area_vector(&editor.corners(corners));
        let is_crease = |&[a, b]: &[usize; 2]| {
            editor.apexes(a, b).is_none_or(|[c, d]| {
                feature_angle < PI && normal([a, b, c]).angle(&normal([b, a, d])) > feature_angle
            })
        };
        dynamic.creases = editor.edges().filter(is_crease).collect();
        for &vertex in dynamic.creases.iter().flatten() {
            let along =
                editor.neighbours(vertex).filter(|&n| dynamic.creases.contains(&key(vertex, n)));
            let along: Vec<_> =
                along.map(|n| triangle::unit(editor.points[n] - editor.points[vertex])).collect();
            let is_straight = along.len() == 2 && -along[0].dot(&along[1]) > CORNER_COSINE;
            dynamic.roles[vertex] = if is_straight { Role::Crease } else { Role::Corner };
        }
        dynamic
    }

    fn unconstrained(mesh: &TriMesh) -> Self {
        let count = mesh.vertices().len();
        Self {
            editor: Editor::new(mesh.vertices().to_vec(), mesh.triangles().to_vec()),
            lengths: vec![mesh.mean_edge_length(); count],
            roles: vec![Role::Free; count],
            creases: BTreeSet::new(),
        }
    }

    /// One more than the highest id given so far.
    pub fn id_count(&self) -> usize {
        self.lengths.len()
    }

    /// The ids of the vertices that are part of the surface, in ascending order.
    pub fn vertices(&self) -> impl Iterator<Item = usize> {
        (0..self.id_count()).filter(|&vertex| self.editor.is_used(vertex))
    }

    /// Where `vertex` is.
    #[inline]
    pub fn position(&self, vertex: usize) -> Point3<f64> {
        self.editor.points[vertex]
    }

    /// Moves `vertex`, frozen or not. A position that is not finite is ignored.
    pub fn set_position(&mut self, vertex: usize, position: Point3<f64>) {
        if position.iter().all(|x| x.is_finite()) {
            self.editor.points[vertex] = position;
        }
    }

    /// The unit normal at `vertex`, weighted by area.
    pub fn normal(&self, vertex: usize) -> Vector3<f64> {
        self.editor.normal(vertex)
    }

    /// The vertices that share an edge with `vertex`, in no particular order.
    pub fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> + Clone {
        self.editor.neighbours(vertex)
    }

    /// The other two corners of each triangle at `vertex`, in winding order.
    pub fn ring(&self, vertex: usize) -> impl Iterator<Item = [usize; 2]> + Clone {
        self.editor.ring(vertex)
    }

    /// The edge length wanted at `vertex`.
    #[inline]
    pub fn edge_length(&self, vertex: usize) -> f64 {
        self.lengths[vertex]
    }

    /// Sets the edge length wanted at `vertex`.
    pub fn set_edge_length(&mut self, vertex: usize, length: f64) {
        self.lengths[vertex] = length;
    }

    /// Whether `vertex` is frozen.
    #[inline]
    pub fn is_frozen(&self, vertex: usize) -> bool {
        self.roles[vertex] == Role::Frozen
    }

    /// Keeps `adapt` from moving or removing `vertex`, and from changing its edges to other frozen
    /// vertices.
    pub fn freeze(&mut self, vertex: usize) {
        self.roles[vertex] = Role::Frozen;
    }

    /// Halves each edge that is over 4/3 of its wanted length, collapses those under 4/5 of it to
    /// their middle, and flips edges towards six at each vertex. Returns the splits in order, so
    /// that the caller can extend its own values to the new vertices.
    pub fn adapt(&mut self) -> Vec<Split> {
        let splits = self.split_longer_than(LONG);
        self.collapse_shorter_than(SHORT, LONG);
        self.equalize_valences();
        splits
    }

    /// The surface as it is now, and the id of each of its vertices.
    pub fn to_mesh(&self) -> (TriMesh, Vec<usize>) {
        weld::compact(&self.editor.points, self.editor.triangles().collect())
    }

    /// Makes corners of the vertices whose triangles' normals have a mean shorter than `flatness`.
    pub(crate) fn pin_sharp_vertices(&mut self, flatness: f64) {
        for (vertex, role) in self.roles.iter_mut().enumerate() {
            let areas = self
                .editor
                .ring(vertex)
                .map(|[b, c]| triangle::area_vector(&self.editor.corners([vertex, b, c])));
            let (sum, total) = areas.fold((Vector3::zeros(), 0.0), |(sum, total), area| {
                (sum + area, total + area.norm())
            });
            if sum.norm() < flatness * total {
                *role = Role::Corner.max(*role);
            }
        }
    }

    /// One pass over the edges, the longest first, which keeps slivers from multiplying.
    pub(crate) fn split_longer_than(&mut self, factor: f64) -> Vec<Split> {
        let mut long = self.edges_where(|ratio| ratio > factor);
        long.retain(|&(_, [a, b])| !self.is_held_by_frozen_edge(a, b));
        long.into_iter().rev().filter_map(|(_, [a, b])| self.split(a, b)).collect()
    }

    pub(crate) fn split(&mut self, a: usize, b: usize) -> Option<Split> {
        let vertex = self.editor.split(a, b)?;
        let on_crease = self.creases.remove(&key(a, b));
        if on_crease {
            self.creases.extend([[a, vertex], [b, vertex]]);
        }
        self.roles.push(if on_crease { Role::Crease } else { Role::Free });
        self.lengths.push(self.lengths[a].midpoint(self.lengths[b]));
        Some(Split { vertex, ends: [a, b] })
    }

    /// Whether a triangle on the edge has a frozen edge that is longer. Splitting beside an edge
    /// that cannot be split would go on for ever, and make only slivers.
    fn is_held_by_frozen_edge(&self, a: usize, b: usize) -> bool {
        [a, b].into_iter().filter(|&end| self.is_frozen(end)).any(|end| {
            self.editor.wings(a, b).into_iter().flatten().flatten().any(|wing| {
                self.is_frozen(wing.apex)
                    && self.editor.length(end, wing.apex) > self.editor.length(a, b)
            })
        })
    }

    /// One pass over the edges, the shortest first, that makes none longer than `limit`. Returns
    /// the number of collapses.
    pub(crate) fn collapse_shorter_than(&mut self, factor: f64, limit: f64) -> usize {
        let short = self.edges_where(|ratio| ratio < factor);
        let collapses = |&(_, [a, b]): &(f64, [usize; 2])| {
            self.editor.is_used(a)
                && self.editor.is_used(b)
                && self.ratio(a, b) < factor
                && self.try_collapse(a, b, limit)
        };
        short.into_iter().filter(collapses).count()
    }

    fn try_collapse(&mut self, a: usize, b: usize, limit: f64) -> bool {
        let (kept, removed) = if self.roles[a] >= self.roles[b] { (a, b) } else { (b, a) };
        let position = match (self.roles[kept], self.roles[removed]) {
            (Role::Free, _) => self.editor.midpoint(a, b),
            (_, Role::Free) => self.position(kept),
            (_, Role::Crease) if self.creases.contains(&key(a, b)) => self.position(kept),
            _ => return false,
        };
        let stays_short = |end: usize| {
            self.neighbours(end).all(|n| {
                let allowed = limit * self.lengths[kept].midpoint(self.lengths[n]);
                let length = (self.position(n) - position).norm_squared();
                length <= allowed * allowed
                    || length <= (self.position(n) - self.position(end)).norm_squared()
            })
        };
        if !(stays_short(a)
            && stays_short(b)
            && self.editor.can_collapse(a, b)
            && self.editor.collapse_keeps_normals([a, b], &position, MIN_TURN_COSINE))
        {
            return false;
        }
        if self.roles[removed] == Role::Crease {
            for n in self.editor.neighbours(removed) {
                if self.creases.remove(&key(removed, n)) && n != kept {
                    self.creases.insert(key(kept, n));
                }
            }
        }
        self.editor.collapse(removed, kept, position);
        true
    }

    pub(crate) fn equalize_valences(&mut self) {
        self.flip_where(|mesh, [a, b], [c, d]| {
            let excess = |vertex: usize| {
                let ideal = if mesh.editor.is_on_rim(vertex) { 3 } else { 6 };
                mesh.editor.triangle_count_at(vertex) as isize - ideal
            };
            // The sum of the squared excesses falls, and no triangle is left much worse.
            excess(a) + excess(b) - excess(c) - excess(d) > 2 && {
                let [before, after] = mesh.flip_qualities([a, b], [c, d]);
                after > 0.5 * before
            }
        });
    }

    /// Flips each edge for which that improves the worse of its two triangles.
    pub(crate) fn flip_for_shape(&mut self) {
        self.flip_where(|mesh, ends, apexes| {
            let [before, after] = mesh.flip_qualities(ends, apexes);
            after > 1.001 * before
        });
    }

    fn flip_qualities(&self, [a, b]: [usize; 2], [c, d]: [usize; 2]) -> [f64; 2] {
        let quality = |corners| triangle::quality(&self.editor.corners(corners));
        [quality([a, b, c]).min(quality([b, a, d])), quality([a, d, c]).min(quality([b, c, d]))]
    }

    fn flip_where(&mut self, wanted: impl Fn(&Self, [usize; 2], [usize; 2]) -> bool) {
        for [a, b] in self.editor.edges().collect::<Vec<_>>() {
            let lowest = self.roles[a].min(self.roles[b]);
            if lowest == Role::Frozen || lowest > Role::Free && self.creases.contains(&[a, b]) {
                continue;
            }
            let Some([c, d]) = self.editor.apexes(a, b) else { continue };
            if wanted(self, [a, b], [c, d]) {
                let normal =
                    |corners| triangle::unit(triangle::area_vector(&self.editor.corners(corners)));
                if normal([a, d, c]).dot(&normal([b, c, d])) > MIN_TURN_COSINE {
                    self.editor.flip(a, b);
                }
            }
        }
    }

    /// Moves each free vertex within its tangent plane to the centre of its triangles, and then to
    /// where `project` puts that point, given the normal and the mean length of the edges there.
    pub(crate) fn relax(
        &mut self,
        project: impl Fn(&Point3<f64>, &Vector3<f64>, f64) -> Option<Point3<f64>> + Sync,
    ) {
        let relaxed = |vertex: usize| {
            if self.roles[vertex] > Role::Crease || !self.editor.is_used(vertex) {
                return None;
            }
            let here = self.position(vertex);
            let (mut normal, mut pull) = (Vector3::zeros(), Vector3::zeros());
            let (mut total, mut reach) = (0.0, 0.0);
            for [b, c] in self.ring(vertex) {
                let (to_b, to_c) = (self.position(b) - here, self.position(c) - here);
                let area = to_b.cross(&to_c);
                let weight = area.norm()
                    / (self.lengths[vertex] + self.lengths[b] + self.lengths[c]).powi(2);
                normal += area;
                pull += (to_b + to_c) * (weight / 3.0);
                total += weight;
                reach += to_b.norm();
            }
            let (normal, pull) = (normal.try_normalize(0.0)?, pull / total);
            let reach = reach / self.editor.triangle_count_at(vertex) as f64;
            let step = match self.roles[vertex] {
                Role::Free => pull - normal * normal.dot(&pull),
                _ => self.step_along_crease(vertex)?,
            };
            let moved = project(&(here + step), &normal, reach)?;
            let facing = |from: &Point3<f64>, [b, c]: [usize; 2]| {
                (self.position(b) - from).cross(&(self.position(c) - from)).dot(&normal) > 0.0
            };
            let folds = self.ring(vertex).any(|far| !facing(&moved, far) && facing(&here, far));
            (!folds).then_some(moved)
        };
        let moves: Vec<_> = (0..self.id_count()).into_par_iter().map(relaxed).collect();
        for (point, moved) in self.editor.points.iter_mut().zip(moves) {
            *point = moved.unwrap_or(*point);
        }
    }

    /// The step along the longer of a vertex's two crease edges that nearly evens them out.
    fn step_along_crease(&self, vertex: usize) -> Option<Vector3<f64>> {
        let mut along = self.neighbours(vertex).filter(|&n| self.creases.contains(&key(vertex, n)));
        let (a, b) = (along.next()?, along.next()?);
        let (to_a, to_b) = (self.ratio(vertex, a), self.ratio(vertex, b));
        let farther = if to_a > to_b { a } else { b };
        Some(
            (self.position(farther) - self.position(vertex)) * (to_a - to_b).abs()
                / (3.0 * to_a.max(to_b)),
        )
    }

    /// The length of an edge over the length wanted.
    fn ratio(&self, a: usize, b: usize) -> f64 {
        self.editor.length(a, b) / self.lengths[a].midpoint(self.lengths[b])
    }

    /// The edges that are not frozen and whose ratio is `chosen`, by ascending ratio.
    fn edges_where(&self, chosen: impl Fn(f64) -> bool) -> Vec<(f64, [usize; 2])> {
        let free = self.editor.edges().filter(|&[a, b]| !(self.is_frozen(a) && self.is_frozen(b)));
        let rated = free.map(|[a, b]| (self.ratio(a, b), [a, b]));
        let mut edges: Vec<_> = rated.filter(|&(ratio, _)| chosen(ratio)).collect();
        edges.sort_by(|a, b| a.0.total_cmp(&b.0));
        edges
    }
}

fn key(a: usize, b: usize) -> [usize; 2] {
    [a.min(b), a.max(b)]
}
