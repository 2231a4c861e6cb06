//! One of the organs of an attachment, with the places on it that a link can hold.

use std::cell::OnceCell;

use nalgebra::{Point3, Vector3};
use viscera_biomechanics::{Anchor, Body, LinkEnd};
use viscera_core::PointIndex;
use viscera_mesh::{SurfaceIndex, TetIndex, TriMesh};

use crate::anatomy::Shape;
use crate::mechanics::weights;
use crate::{MILLIMETRES_PER_METRE, Organ};

/// An end may lie so far outside its tetrahedron that the sizes of its weights sum to this. Farther
/// out it would be a long lever.
const MOST_LEVERAGE: f64 = 3.0;

/// An organ in millimetres, which is indexed when an attachment first asks.
pub(super) struct Side<'a> {
    pub(super) name: &'a str,
    pub(super) shape: &'a Shape,
    body: Option<&'a Body>,
    surface: OnceCell<SurfaceIndex>,
    outside: OnceCell<Outside>,
}

/// The boundary of a body, without its cavity.
pub(super) struct Outside {
    tets: TetIndex,
    pub(super) boundary: SurfaceIndex,
    pub(super) nodes: Vec<OuterNode>,
    /// The tetrahedra at each node of the body.
    stars: Vec<Vec<usize>>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct OuterNode {
    pub(super) anchor: Anchor,
    pub(super) position: Point3<f64>,
    pub(super) normal: Vector3<f64>,
    /// Its share of the boundary.
    pub(super) area: f64,
}

impl<'a> Side<'a> {
    pub(super) fn new(shape: &'a Shape, organ: &'a Organ) -> Self {
        let (surface, outside) = Default::default();
        Self { name: organ.name(), shape, body: organ.body(), surface, outside }
    }

    pub(super) fn has_body(&self) -> bool {
        self.body.is_some()
    }

    pub(super) fn surface(&self) -> &SurfaceIndex {
        self.surface.get_or_init(|| SurfaceIndex::new(&self.shape.mesh))
    }

    pub(super) fn outside(&self) -> Option<&Outside> {
        self.body.map(|body| self.outside.get_or_init(|| Outside::of(body)))
    }

    /// The end that is nearest to `point` on its body or else on its surface, and where that is.
    pub(super) fn nearest_end(&self, point: &Point3<f64>) -> Option<(LinkEnd, Point3<f64>)> {
        match self.outside() {
            Some(outside) => outside.nearest(point).map(|(end, at)| (LinkEnd::Body(end), at)),
            None => {
                self.surface().closest_point(point).map(|it| (on_wall(it.position), it.position))
            }
        }
    }
}

/// The end at a `point` of the body wall.
pub(super) fn on_wall(point: Point3<f64>) -> LinkEnd {
    LinkEnd::Wall { point: point / MILLIMETRES_PER_METRE }
}

impl Outside {
    fn of(body: &Body) -> Self {
        let mesh = body.mesh();
        let mut stars = vec![Vec::new(); mesh.nodes().len()];
        for (tet, nodes) in mesh.tets().iter().enumerate() {
            nodes.iter().for_each(|&node| stars[node].push(tet));
        }
        let mut cavity = body.cavity().to_vec();
        cavity.sort_unstable();
        let (points, mut triangles) = mesh.boundary().into_parts();
        triangles.retain(|triangle| cavity.binary_search(triangle).is_err());
        let boundary = TriMesh::new(points, triangles).expect("a part of a valid mesh is valid");

        let mut areas = vec![0.0; stars.len()];
        for (t, triangle) in boundary.triangles().iter().enumerate() {
            triangle.iter().for_each(|&node| areas[node] += boundary.triangle_area(t) / 3.0);
        }
        let outer = |(node, normal): (usize, Vector3<f64>)| {
            let tet = *stars[node].first().filter(|_| areas[node] > 0.0)?;
            let anchor = Anchor { tet, weights: mesh.tets()[tet].map(|it| f64::from(it == node)) };
            Some(OuterNode { anchor, position: mesh.nodes()[node], normal, area: areas[node] })
        };
        let nodes = boundary.vertex_normals().into_iter().enumerate().filter_map(outer).collect();
        Self { tets: TetIndex::new(&mesh), boundary: SurfaceIndex::new(&boundary), nodes, stars }
    }

    /// The nodes that are nearest to any of `points`, each once.
    pub(super) fn nodes_at(&self, points: &[Point3<f64>]) -> Vec<OuterNode> {
        let index = PointIndex::new(&Vec::from_iter(self.nodes.iter().map(|it| it.position)));
        let mut found: Vec<_> =
            points.iter().filter_map(|it| Some(index.nearest(it)?.index)).collect();
        found.sort_unstable();
        found.dedup();
        found.into_iter().map(|place| self.nodes[place]).collect()
    }

    /// The point of the boundary that is nearest to `point`, and its anchor.
    pub(super) fn nearest(&self, point: &Point3<f64>) -> Option<(Anchor, Point3<f64>)> {
        let position = self.boundary.closest_point(point)?.position;
        let found = self.tets.locate(&position)?;
        Some((Anchor { tet: found.tet, weights: found.weights }, position))
    }

    /// The anchor of `point` itself, unless that is too far outside.
    pub(super) fn reaching(&self, point: &Point3<f64>) -> Option<Anchor> {
        let corners =
            self.boundary.mesh().triangles()[self.boundary.closest_point(point)?.triangle];
        let anchor =
            |&tet: &usize| Anchor { tet, weights: weights(&self.tets.mesh().corners(tet), point) };
        let leverage = |anchor: &Anchor| anchor.weights.iter().map(|it| it.abs()).sum::<f64>();
        let anchors = corners.iter().flat_map(|&node| &self.stars[node]).map(anchor);
        anchors
            .min_by(|a, b| leverage(a).total_cmp(&leverage(b)))
            .filter(|it| leverage(it) <= MOST_LEVERAGE)
    }
}
