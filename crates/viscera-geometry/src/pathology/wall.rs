//! The organ as it stands before the next tumour, and the choice of places on it.

use nalgebra::{Point3, Vector3};
use viscera_core::Rng;
use viscera_core::internal::parallel::join;
use viscera_mesh::{SurfaceIndex, SurfacePoint, TriMesh};

use super::Tumour;
use super::refine::refine_around;
use super::request::{Pathology, Place};
use crate::curve::smoothstep;
use crate::geodesic::EdgeGraph;
use crate::scatter::Scatter;

/// The most places tried for one tumour.
const CANDIDATES: usize = 24;
/// A vertex with more tumour weight than this is taken.
const TAKEN: f64 = 0.05;
/// The footprints that are kept from earlier tumours: the least, and then more if that is cramped.
const SPACINGS: [f64; 3] = [0.7, 1.1, 1.6];
/// Places are sought beside this many of those that are taken.
const SIDESTEPS: usize = 3;
/// An edge is sharp if its normals differ by more than the first of these cosines, and smooth within the second.
pub(super) const CREASE: [f64; 2] = [0.75, 0.9];

pub(super) struct Wall<'a> {
    pub mesh: &'a TriMesh,
    pub index: SurfaceIndex,
    pub graph: EdgeGraph<'a>,
    pub normals: Vec<Vector3<f64>>,
    /// Per vertex, the mean length of its edges.
    pub edge_lengths: Vec<f64>,
    /// Per vertex, the one that it stems from, if the organ was remeshed for this tumour; else itself.
    pub parents: Vec<usize>,
    /// The tumours that it has already.
    pub tumours: &'a [Tumour],
    /// Per vertex, the distance over the surface to the nearest of them.
    pub tumour_distances: Vec<f64>,
    /// Per parent, the thickness of the lining if it lies in a cavity. It is empty if that is not known.
    lining: &'a [Option<f64>],
}

impl<'a> Wall<'a> {
    pub(super) fn new(
        mesh: &'a TriMesh,
        parents: Vec<usize>,
        tumours: &'a [Tumour],
        lining: &'a [Option<f64>],
    ) -> Self {
        let (index, (graph, normals)) =
            join(|| SurfaceIndex::new(mesh), || (EdgeGraph::new(mesh), mesh.vertex_normals()));
        let vertices = 0..mesh.vertices().len();
        let taken = vertices
            .clone()
            .filter(|&vertex| tumours.iter().any(|tumour| tumour.weights[parents[vertex]] > TAKEN));
        Self {
            mesh,
            index,
            normals,
            edge_lengths: vertices
                .map(|vertex| graph.mean_around(vertex, |other| graph.length(vertex, other)))
                .collect(),
            tumour_distances: graph.distances(taken, f64::INFINITY),
            graph,
            parents,
            tumours,
            lining,
        }
    }

    /// The same organ as another `mesh`, to which its `tumours` have moved.
    pub(super) fn changed<'b>(
        &'b self,
        mesh: &'b TriMesh,
        parents: Vec<usize>,
        tumours: &'b [Tumour],
    ) -> Wall<'b> {
        Wall::new(mesh, parents, tumours, self.lining)
    }

    /// Calls `work` with a wall that has no edge longer than `length` within `reach` of `centre`.
    pub(super) fn refined<R>(
        &self,
        centre: &Point3<f64>,
        reach: f64,
        length: f64,
        work: impl FnOnce(&Wall) -> R,
    ) -> R {
        let near = self.index.triangles_near(centre, reach);
        let Some((mesh, own)) = refine_around(self.mesh, &near, centre, reach, length) else {
            return work(self);
        };
        work(&self.changed(
            &mesh,
            own.into_iter().map(|it| self.parents[it]).collect(),
            self.tumours,
        ))
    }

    /// Whether `vertex` lies in a cavity, if that is known.
    pub(super) fn is_lined(&self, vertex: usize) -> Option<bool> {
        self.lining.get(self.parents[vertex]).map(Option::is_some)
    }

    /// The thickness of the lining at `base`, and where it is thickest.
    pub(super) fn lining(&self, base: &SurfacePoint) -> [f64; 2] {
        let own = self.lining.get(self.parents[self.vertex(base)]).copied().flatten();
        [own.unwrap_or_default(), self.lining.iter().flatten().copied().fold(0.0, f64::max)]
    }

    /// The point of the surface straight through the wall from `at`.
    fn behind(&self, at: &SurfacePoint) -> Option<SurfacePoint> {
        let inward = -self.normal(at);
        let start = at.position + inward * (1e-3 * self.edge_lengths[self.vertex(at)]);
        let hit = self.index.cast_ray(&start, &inward, f64::INFINITY)?;
        Some(SurfacePoint::new(self.mesh, hit.triangle, hit.weights))
    }

    pub(super) fn thickness(&self, at: &SurfacePoint) -> f64 {
        self.behind(at).map_or(f64::INFINITY, |behind| (behind.position - at.position).norm())
    }

    /// `base`, or the point behind it if the request's type grows from the other side of the wall.
    fn on_own_side(&self, base: SurfacePoint, request: &Pathology) -> Option<SurfacePoint> {
        let is_wrong = |at: &SurfacePoint| match self.is_lined(self.vertex(at)) {
            Some(true) => request.attachment.is_subserosal(),
            Some(false) => request.attachment.is_intramural(),
            None => false,
        };
        if is_wrong(&base) { self.behind(&base).filter(|it| !is_wrong(it)) } else { Some(base) }
    }

    /// The point of the surface nearest to `point`, which must be finite.
    pub(super) fn foot(&self, point: &Point3<f64>) -> SurfacePoint {
        self.index.closest_point(point).expect("the organ has triangles")
    }

    pub(super) fn normal(&self, at: &SurfacePoint) -> Vector3<f64> {
        let smooth = at.interpolate(self.mesh, &self.normals).try_normalize(1e-9);
        smooth.unwrap_or_else(|| self.mesh.triangle_normal(at.triangle))
    }

    /// The corner of its triangle that `at` is nearest to.
    pub(super) fn vertex(&self, at: &SurfacePoint) -> usize {
        self.mesh.triangles()[at.triangle][Vector3::from(at.weights).imax()]
    }

    /// The height of `point` over its `foot`, as if the triangles were curved to their vertices' normals (Boubekeur
    /// and Alexa 2008). Without this, a refined wall would show its facets. Sharp edges stay as they are.
    pub(super) fn height(
        &self,
        point: &Point3<f64>,
        foot: &SurfacePoint,
        normal: &Vector3<f64>,
    ) -> f64 {
        let rise = |(&corner, weight): (&usize, f64)| {
            let tilted = &self.normals[corner];
            weight
                * smoothstep(CREASE[0], CREASE[1], tilted.dot(normal))
                * (self.mesh.vertices()[corner] - foot.position).dot(tilted)
        };
        let bulge = 0.5
            * self.mesh.triangles()[foot.triangle].iter().zip(foot.weights).map(rise).sum::<f64>();
        let offset = point - foot.position;
        offset.norm().copysign(offset.dot(normal)) - bulge
    }

    /// The places to try for a tumour that takes up `footprint`, the preferred first.
    pub(super) fn candidates(
        &self,
        request: &Pathology,
        footprint: f64,
        rng: &mut Rng,
    ) -> Vec<SurfacePoint> {
        let wanted = match &request.place {
            Place::At(point) => vec![*point],
            Place::Among(points) => {
                let mut points = points.clone();
                rng.shuffle(&mut points);
                points
            }
            Place::Anywhere => self.scatter(4 * CANDIDATES, rng),
        };
        let bases = wanted.iter().filter_map(|point| self.index.closest_point(point));
        let bases = bases.filter_map(|base| self.on_own_side(base, request));
        let free = |base: &SurfacePoint| {
            self.tumour_distances[self.vertex(base)] >= SPACINGS[0] * footprint
        };
        let mut candidates: Vec<SurfacePoint> =
            bases.clone().filter(free).take(CANDIDATES).collect();
        if candidates.len() < CANDIDATES {
            for crowded in bases.filter(|base| !free(base)).take(SIDESTEPS) {
                candidates.extend(self.step_aside(&crowded, footprint));
            }
        }
        candidates
    }

    /// The nearest places to `from` that keep ever more distance from the earlier tumours.
    fn step_aside(
        &self,
        from: &SurfacePoint,
        footprint: f64,
    ) -> impl Iterator<Item = SurfacePoint> {
        let away = self.graph.distances([self.vertex(from)], f64::INFINITY);
        SPACINGS.into_iter().filter_map(move |share| {
            let free = (0..away.len())
                .filter(|&v| away[v].is_finite() && self.tumour_distances[v] >= share * footprint);
            let nearest = free.min_by(|&a, &b| away[a].total_cmp(&away[b]))?;
            Some(self.foot(&self.mesh.vertices()[nearest]))
        })
    }

    /// Points drawn evenly over the surface.
    fn scatter(&self, count: usize, rng: &mut Rng) -> Vec<Point3<f64>> {
        let sampler = Scatter::new(self.mesh, |_| 1.0);
        (0..count).map(|_| sampler.draw(self.mesh, rng).position).collect()
    }
}
