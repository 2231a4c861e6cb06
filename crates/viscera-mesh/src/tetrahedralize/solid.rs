//! The region that a surface encloses, in a frame in which it is about one unit across.

use std::ops::Range;

use nalgebra::{Point3, Vector3};
use viscera_core::internal::DisjointSets;
use viscera_core::internal::parallel::*;

use super::{TetrahedralizeError, touching};
use crate::edge_table::{Edge, EdgeTable};
use crate::{RepairOptions, SurfaceIndex, Topology, TriMesh, repair};

/// A surface is a sheet if closing it adds this share to its area. A hemisphere needs a half.
const MAX_OPENING_SHARE: f64 = 0.6;
/// A solid whose volume over its area is less than this is flat.
const MIN_DEPTH: f64 = 1e-6;
/// A step off the surface, far above rounding error and far below any feature.
pub(super) const NUDGE: f64 = 1e-7;
/// Triangles whose normals differ by less than this many radians are in one plane.
const FLAT_ANGLE: f64 = 1e-4;
/// This many points stand for the surface.
const SURFACE_SAMPLES: f64 = 2000.0;
/// Overlaps are measured along this many rays squared.
const OVERLAP_RAYS: usize = 160;

pub(super) struct Solid {
    /// The closed surface, whose winding number is positive inside.
    closed: SurfaceIndex,
    /// Its triangles that are not buried in another part, if some are.
    exposed: Option<SurfaceIndex>,
    /// The triangles where it passes a little through itself, if it does.
    touching: Option<SurfaceIndex>,
    facet_areas: Vec<f64>,
    pub(super) volume: f64,
    /// Whether holes were closed. Their patches cross one another anyhow, so the fine topology of
    /// such a surface means little.
    pub(super) had_holes: bool,
    centre: Point3<f64>,
    scale: f64,
}

impl Solid {
    pub(super) fn new(surface: &TriMesh) -> Result<Self, TetrahedralizeError> {
        let nothing = |_| TetrahedralizeError::EnclosesNothing;
        let (mut mesh, report) = repair(surface, &RepairOptions::default()).map_err(nothing)?;
        let area = mesh.area();
        let had_holes = report.open_holes > 0;
        if had_holes {
            mesh = repair(surface, &RepairOptions { fill_holes: true }).map_err(nothing)?.0;
        }
        let (centre, scale) = (mesh.bounds().centre(), mesh.bounds().diagonal());
        if mesh.area() > (1.0 + MAX_OPENING_SHARE) * area
            || mesh.volume() <= MIN_DEPTH * area * scale
        {
            return Err(TetrahedralizeError::EnclosesNothing);
        }
        let mesh = mesh.map_vertices(|point| ((point - centre) / scale).into())?;
        let closed = SurfaceIndex::new(&mesh);
        let mut buried = buried_triangles(&closed);
        let touching = if had_holes { Vec::new() } else { touching::touching(&closed, &buried) };
        buried.retain(|t| touching.binary_search(t).is_err());
        let exposed = (!buried.is_empty()).then(|| exposed_part(&closed, &buried));
        let touching = (!touching.is_empty()).then(|| SurfaceIndex::new(&mesh.submesh(&touching)));
        let volume =
            mesh.volume() - if exposed.is_some() { overcounted_volume(&closed) } else { 0.0 };
        if volume <= MIN_DEPTH * mesh.area() {
            return Err(TetrahedralizeError::EnclosesNothing);
        }
        let facet_areas = facet_areas(exposed.as_ref().unwrap_or(&closed).mesh());
        Ok(Self { closed, exposed, touching, facet_areas, volume, had_holes, centre, scale })
    }

    /// Where two sheets that only touch pass through each other is a gap between them.
    pub(super) fn contains(&self, point: &Point3<f64>) -> bool {
        let is_between = |touching: &SurfaceIndex| {
            touching.closest_point_within(point, touching::MAX_DEPTH).is_some()
                && self.closed.winding_number(point) > 1.5
        };
        self.closed.contains(point) && !self.touching.as_ref().is_some_and(is_between)
    }

    /// The stretches of a ray from outside that are in the solid, in lengths of its direction.
    pub(super) fn spans(&self, origin: &Point3<f64>, direction: &Vector3<f64>) -> Vec<Range<f64>> {
        let inside = windings(&self.closed, origin, direction).filter(|(winding, _)| *winding > 0);
        inside.map(|(_, span)| span).collect()
    }

    /// `point`, or if that is less than `depth` below the surface, a point that deep below it.
    pub(super) fn sunk(&self, point: &Point3<f64>, depth: f64) -> Point3<f64> {
        let skin = self.skin();
        let below = skin.closest_point_within(point, depth).map(|closest| {
            closest.position - skin.mesh().triangle_normal(closest.triangle) * depth
        });
        below.filter(|below| self.contains(below)).unwrap_or(*point)
    }

    /// The edge of `count` regular tetrahedra that have the solid's volume.
    pub(super) fn uniform_edge(&self, count: f64) -> f64 {
        (6.0 * 2.0_f64.sqrt() * self.volume / count).cbrt()
    }

    /// The thickness of a wall with the solid's volume and area.
    pub(super) fn thickness(&self) -> f64 {
        2.0 * self.volume / self.skin().mesh().area()
    }

    /// Triangles of the skin that are spread evenly over it, each with its share of the area.
    pub(super) fn sampled_triangles(&self) -> impl Iterator<Item = (usize, f64)> {
        let skin = self.skin().mesh();
        let (spacing, mut passed) = (skin.area() / SURFACE_SAMPLES, 0.5_f64);
        (0..skin.triangles().len()).filter_map(move |t| {
            let before = passed.floor();
            passed += skin.triangle_area(t) / spacing;
            (passed.floor() > before).then(|| (t, (passed.floor() - before) / SURFACE_SAMPLES))
        })
    }

    /// The area of the flat face of the skin that `triangle` is part of.
    pub(super) fn facet_area(&self, triangle: usize) -> f64 {
        self.facet_areas[triangle]
    }

    /// Whether some of the solid is within `radius` of `point`.
    pub(super) fn is_near(&self, point: &Point3<f64>, radius: f64) -> bool {
        self.contains(point) || self.closed.closest_point_within(point, radius).is_some()
    }

    /// The summed genus of the closed surface.
    pub(super) fn handles(&self) -> usize {
        let topology = Topology::new(self.closed.mesh());
        (topology.components().len() as isize - topology.euler_characteristic() / 2).max(0) as usize
    }

    /// Whether some of the surface lies inside the solid.
    pub(super) fn has_overlaps(&self) -> bool {
        self.exposed.is_some()
    }

    /// The boundary of the solid.
    pub(super) fn skin(&self) -> &SurfaceIndex {
        self.exposed.as_ref().unwrap_or(&self.closed)
    }

    pub(super) fn to_space(&self, point: &Point3<f64>) -> Point3<f64> {
        self.centre + point.coords * self.scale
    }

    /// The length in space of a unit of the frame.
    pub(super) fn scale(&self) -> f64 {
        self.scale
    }

    pub(super) fn volume_in_space(&self) -> f64 {
        self.volume * self.scale.powi(3)
    }
}

/// For each triangle, the area of the triangles that are joined to it in one plane.
fn facet_areas(mesh: &TriMesh) -> Vec<f64> {
    let mut facets = DisjointSets::new(mesh.triangles().len());
    for [a, b] in
        EdgeTable::new(mesh.vertices().len(), mesh.triangles()).edges().filter_map(Edge::pair)
    {
        if (mesh.triangle_normal(a / 3) - mesh.triangle_normal(b / 3)).norm() < FLAT_ANGLE {
            facets.join(a / 3, b / 3);
        }
    }
    let (labels, count) = facets.into_labels();
    let mut areas = vec![0.0; count];
    labels.iter().enumerate().for_each(|(t, &facet)| areas[facet] += mesh.triangle_area(t));
    labels.into_iter().map(|facet| areas[facet]).collect()
}

/// Whether `triangle` has the outside in front of it at the point with these `weights`.
fn is_exposed(closed: &SurfaceIndex, triangle: usize, weights: [f64; 3]) -> bool {
    let mesh = closed.mesh();
    let in_front = mesh.point_at(triangle, weights) + mesh.triangle_normal(triangle) * NUDGE;
    closed.winding_number(&in_front).abs() < 0.5
}

/// The triangles whose centres are not exposed, in ascending order.
fn buried_triangles(closed: &SurfaceIndex) -> Vec<usize> {
    let all = (0..closed.mesh().triangles().len()).into_par_iter();
    all.filter(|&t| !is_exposed(closed, t, [0.32, 0.33, 0.35])).collect()
}

/// The surface without those of the `buried` triangles that are not exposed at a corner either.
fn exposed_part(closed: &SurfaceIndex, buried: &[usize]) -> SurfaceIndex {
    const CORNERS: [[f64; 3]; 3] = [[0.8, 0.1, 0.1], [0.1, 0.8, 0.1], [0.1, 0.1, 0.8]];
    let mesh = closed.mesh();
    let exposed = (0..mesh.triangles().len()).into_par_iter().filter(|&t| {
        buried.binary_search(&t).is_err() || CORNERS.iter().any(|&at| is_exposed(closed, t, at))
    });
    let triangles = exposed.map(|t| mesh.triangles()[t]).collect();
    SurfaceIndex::new(&TriMesh::from_valid(mesh.vertices().to_vec(), triangles))
}

/// The stretches between the crossings of a ray from outside, each with its winding number.
fn windings(
    closed: &SurfaceIndex,
    origin: &Point3<f64>,
    direction: &Vector3<f64>,
) -> impl Iterator<Item = (i32, Range<f64>)> + use<> {
    let mut crossings = Vec::new();
    closed.for_each_crossing(origin, direction, f64::INFINITY, |_, crossing| {
        crossings.push(crossing)
    });
    crossings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    (1..crossings.len()).scan(0, move |winding, k| {
        *winding += crossings[k - 1].step;
        Some((*winding, crossings[k - 1].distance..crossings[k].distance))
    })
}

/// The integral of the winding number less the volume in which it is positive, which is what the
/// divergence theorem counts too much where parts overlap.
fn overcounted_volume(closed: &SurfaceIndex) -> f64 {
    let bounds = closed.mesh().bounds();
    let step = bounds.extent() / OVERLAP_RAYS as f64;
    let along_ray = |ray: usize| {
        let (column, row) =
            ((ray % OVERLAP_RAYS) as f64 + 0.4871, (ray / OVERLAP_RAYS) as f64 + 0.5239);
        let origin = bounds.min + Vector3::new(column * step.x, row * step.y, -1.0);
        let excess = |(winding, span): (i32, Range<f64>)| {
            f64::from(winding - i32::from(winding > 0)) * (span.end - span.start)
        };
        windings(closed, &origin, &Vector3::z()).map(excess).sum::<f64>()
    };
    (0..OVERLAP_RAYS * OVERLAP_RAYS).map(along_ray).sum::<f64>() * step.x * step.y
}
