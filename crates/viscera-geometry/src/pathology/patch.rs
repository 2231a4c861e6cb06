//! Lifts the triangles around a bed out of the organ, and puts the grown membrane in their place.

use nalgebra::Point3;
use viscera_mesh::{Bounds, TriMesh, self_intersections};

use super::bed::{BED_REACH, Bed};
use super::body::Body;
use super::membrane::{FINE_EDGE, Membrane, NearestWall};
use super::wall::Wall;
use crate::curve::smoothstep;
use crate::geodesic::EdgeGraph;

/// Passes of averaging that spread the tissue weight over about a tenth of the diameter.
const WEIGHT_PASSES: usize = 16;
/// A weight this near to 0 or 1 is taken for that.
const WEIGHT_CUTOFF: f64 = 0.02;
/// The patch of a stalk reaches a fillet beyond this many footprints.
const STALKED_REACH: f64 = 1.2;
/// A wall whose edges are this many times as long as the tumour's gets a collar of two rings.
const COARSE_WALL: f64 = 5.0;
/// A triangle is folded over if the cosine between its normal and a corner's is less than this.
const FOLDED: f64 = 0.1;

pub(super) struct Patch {
    pub mesh: TriMesh,
    /// Per vertex of `mesh`, the organ's.
    pub sources: Vec<usize>,
    /// Per triangle of the organ, whether it is in the patch.
    lifted: Vec<bool>,
}

/// The organ with a tumour merged into it.
pub(super) struct Graft {
    pub mesh: TriMesh,
    /// Per vertex, the new tumour's weight.
    pub weights: Vec<f64>,
    /// Per vertex, the vertex of the earlier surface that it is, or lies nearest to; on the tumour, the base.
    pub origins: Vec<usize>,
    /// The triangles from this one on are the tumour's.
    first_new: usize,
}

impl Patch {
    /// The bed, and a collar wide enough to grade the tumour's short edges into the wall's.
    pub(super) fn around(bed: &Bed) -> Option<Self> {
        let (wall, proportions) = (bed.wall, bed.proportions);
        let organ = wall.mesh;
        let reach = if proportions.is_stalked() {
            STALKED_REACH * proportions.footprint() + proportions.fillet()
        } else {
            BED_REACH * proportions.footprint()
        };
        let near = |vertex: usize| (organ.vertices()[vertex] - bed.base.position).norm() < reach;
        let mut inner: Vec<bool> = (0..bed.join_weights.len())
            .map(|vertex| bed.join_weights[vertex] > 0.0 && near(vertex))
            .collect();
        organ.triangles()[bed.base.triangle].iter().for_each(|&corner| inner[corner] = true);
        let coarseness =
            wall.edge_lengths[wall.vertex(&bed.base)] / (FINE_EDGE * proportions.diameter);
        for _ in 0..if coarseness > COARSE_WALL { 2 } else { 1 } {
            inner = (0..inner.len())
                .map(|v| inner[v] || wall.graph.neighbours(v).any(|other| inner[other]))
                .collect();
        }
        loop {
            let lifted: Vec<bool> =
                organ.triangles().iter().map(|corners| corners.iter().any(|&v| inner[v])).collect();
            let (mesh, sources) = submesh(organ, |triangle| lifted[triangle])?;
            let pinched = pinched_vertices(&mesh);
            if pinched.iter().all(|&vertex| inner[sources[vertex]]) {
                return Some(Self { mesh, sources, lifted });
            }
            pinched.into_iter().for_each(|vertex| inner[sources[vertex]] = true);
        }
    }

    /// The organ with `membrane`, which covers `body`, in place of the patch.
    pub(super) fn graft(&self, bed: &Bed, membrane: &Membrane, body: &Body) -> Option<Graft> {
        let (wall, (skin, ids)) = (bed.wall, membrane.mesh.to_mesh());
        let (mut vertices, mut origins) =
            (wall.mesh.vertices().to_vec(), (0..wall.normals.len()).collect::<Vec<_>>());
        let mut weights = vec![0.0; vertices.len()];
        let mut numbers = Vec::with_capacity(ids.len());
        for (id, point) in ids.into_iter().zip(skin.vertices()) {
            if membrane.mesh.is_frozen(id) {
                numbers.push(self.sources[id]);
                continue;
            }
            let to_tumour = body.distance(point).max(0.0);
            let wall_point = NearestWall::within(bed, point, to_tumour);
            numbers.push(vertices.len());
            vertices.push(*point);
            weights.push(if wall_point.is_some() { 0.0 } else { 1.0 });
            origins.push(wall.vertex(&wall_point.map_or(bed.base, |wall_point| wall_point.foot)));
        }
        let graph = EdgeGraph::new(&skin);
        let mut blend: Vec<f64> = numbers.iter().map(|&number| weights[number]).collect();
        for _ in 0..WEIGHT_PASSES {
            let is_new = |vertex: usize| numbers[vertex] >= wall.normals.len();
            blend = (0..blend.len())
                .map(|v| if is_new(v) { graph.mean_around(v, |other| blend[other]) } else { 0.0 })
                .collect();
        }
        numbers.iter().zip(blend).for_each(|(&number, weight)| {
            weights[number] = smoothstep(WEIGHT_CUTOFF, 1.0 - WEIGHT_CUTOFF, weight)
        });

        let new = skin.triangles().iter().map(|corners| corners.map(|corner| numbers[corner]));
        Graft::new(
            wall,
            vertices,
            |triangle| self.lifted[triangle],
            new.collect(),
            &weights,
            &origins,
        )
    }
}

impl Graft {
    /// The organ with `new` triangles in place of those that are removed. `vertices` begin with the wall's, and each
    /// has one of the `weights`, and as its origin a vertex of the wall.
    pub(super) fn new(
        wall: &Wall,
        vertices: Vec<Point3<f64>>,
        is_removed: impl Fn(usize) -> bool,
        new: Vec<[usize; 3]>,
        weights: &[f64],
        origins: &[usize],
    ) -> Option<Self> {
        let kept = wall.mesh.triangles().iter().enumerate().filter(|(it, _)| !is_removed(*it));
        let mut triangles: Vec<[usize; 3]> = kept.map(|(_, corners)| *corners).collect();
        let first_new = triangles.len();
        triangles.extend(new);
        let (mesh, used) = submesh(&TriMesh::new(vertices, triangles).ok()?, |_| true)?;
        let (weights, origins) =
            used.iter().map(|&vertex| (weights[vertex], wall.parents[origins[vertex]])).unzip();
        Some(Self { mesh, weights, origins, first_new })
    }

    /// The organ with a tumour that does not reach its surface.
    pub(super) fn unchanged(wall: &Wall) -> Self {
        Self {
            mesh: wall.mesh.clone(),
            weights: vec![0.0; wall.parents.len()],
            origins: wall.parents.clone(),
            first_new: wall.mesh.triangles().len(),
        }
    }

    /// Whether the new triangles are manifold, and neither fold over nor cross any other.
    /// Faults that the organ had elsewhere are its own.
    pub(super) fn is_sound(&self) -> bool {
        let (mesh, new) = (&self.mesh, self.first_new..self.mesh.triangles().len());
        let corners = mesh.triangles()[new.clone()].iter().flatten();
        let bounds = Bounds::of(corners.map(|&corner| &mesh.vertices()[corner]));
        let near = |triangle: usize| {
            let own = Bounds::of(&mesh.corners(triangle));
            own.min <= bounds.max && bounds.min <= own.max
        };
        let Some((local, sources)) = submesh(mesh, near) else { return false };
        let new = local.triangles().len() - new.len()..local.triangles().len();
        let normals = local.vertex_normals();
        let folded = |triangle: usize| {
            let normal = local.triangle_normal(triangle);
            local.triangles()[triangle].iter().any(|&corner| {
                self.weights[sources[corner]] > 0.0 && normals[corner].dot(&normal) < FOLDED
            })
        };
        // Remeshing the patch alone can join two vertices of its border that are joined outside it already.
        let mut edges: Vec<[usize; 2]> =
            local.triangles().iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
        edges.sort_unstable();
        edges.windows(2).all(|pair| pair[0] != pair[1])
            && !new.clone().any(folded)
            && !self_intersections(&local).iter().flatten().any(|triangle| new.contains(triangle))
    }
}

/// The vertices at which the border of `mesh` touches itself. Each fan of triangles adds a neighbour to their count.
fn pinched_vertices(mesh: &TriMesh) -> Vec<usize> {
    let (graph, mut triangles) = (EdgeGraph::new(mesh), vec![0; mesh.vertices().len()]);
    mesh.triangles().iter().flatten().for_each(|&corner| triangles[corner] += 1);
    (0..triangles.len())
        .filter(|&vertex| graph.neighbours(vertex).len() > triangles[vertex] + 1)
        .collect()
}

/// The chosen triangles in their order, and the former number of each vertex that they use.
fn submesh(mesh: &TriMesh, chosen: impl Fn(usize) -> bool) -> Option<(TriMesh, Vec<usize>)> {
    let triangles: Vec<[usize; 3]> =
        (0..mesh.triangles().len()).filter(|&t| chosen(t)).map(|t| mesh.triangles()[t]).collect();
    let mut numbers = vec![None; mesh.vertices().len()];
    triangles.iter().flatten().for_each(|&corner| numbers[corner] = Some(0));
    let sources: Vec<usize> =
        (0..numbers.len()).filter(|&vertex| numbers[vertex].is_some()).collect();
    sources.iter().enumerate().for_each(|(number, &vertex)| numbers[vertex] = Some(number));
    let triangles = triangles
        .iter()
        .map(|corners| corners.map(|corner| numbers[corner].unwrap_or(0)))
        .collect();
    let mesh =
        TriMesh::new(sources.iter().map(|&vertex| mesh.vertices()[vertex]).collect(), triangles)
            .ok()?;
    Some((mesh, sources))
}
