//! The cavity that a mesh has already: its lining and its centre line.

use std::f64::consts::TAU;

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_mesh::{RepairOptions, SurfaceIndex, Topology, TriMesh, repair};

use crate::centre_line::Interior;
use crate::curve::perpendicular;
use crate::geodesic::EdgeGraph;
use crate::medial::GOLDEN_TURN;
use crate::scatter::even_samples;

/// A point lines a cavity if fewer than a quarter of this many rays from it escape, or fewer than
/// half where it faces another wall, as just inside a mouth.
const RAYS: usize = 16;
/// The points from which the share of the area that lines a cavity is judged.
const SURVEY_SAMPLES: usize = 400;
/// Passes of averaging, which take the specks and the fringe off a lining.
const SMOOTHING_PASSES: usize = 3;
/// The rims of a cavity's mouths are no longer than this many roots of its area. That admits an open
/// pipe three diameters long, and neither a groove nor the space among loops of bowel.
const MAX_RIM: f64 = 2.1;

/// The cavities of a wall.
#[derive(Debug, Clone)]
pub struct Cavity {
    /// Per vertex, 1 on the lining and 0 outside.
    pub lining: Vec<f64>,
    /// Through the largest cavity, from its lower end to the other.
    pub centre_line: Vec<Point3<f64>>,
}

/// The cavities of the sound surface `wall`, closed or with narrow mouths, if they make up `least_share`
/// of the whole organ's volume.
pub fn find_cavity(wall: &TriMesh, least_share: f64) -> Option<Cavity> {
    let sight = Sight::new(wall);
    // Of all cavities with that share of a round organ, a round one has the least area.
    if sight.lining_share() < 0.4 * least_share.powf(2.0 / 3.0) {
        return None;
    }
    let (mut lining, mut cavities) = (vec![0.0; wall.vertices().len()], TriMesh::default());
    for patch in sight.hidden_patches() {
        let surface = wall.submesh(&patch);
        if let Some(cavity) = has_narrow_mouths(&surface).then(|| enclosed_by(&surface)).flatten() {
            patch.iter().flat_map(|&t| wall.triangles()[t]).for_each(|vertex| lining[vertex] = 1.0);
            cavities.append(&cavity);
        }
    }
    if cavities.volume() < least_share * (cavities.volume() + wall.volume().abs()) {
        return None;
    }
    Some(Cavity { centre_line: centre_line(&cavities)?, lining })
}

/// The line through the largest piece of the solid `cavity`. It starts at the lower end, where a
/// scope enters a bladder, a uterus or a colon.
pub(crate) fn centre_line(cavity: &TriMesh) -> Option<Vec<Point3<f64>>> {
    let index = SurfaceIndex::new(cavity);
    let mut line = Interior::new(&index)?.passages().first()?.line();
    if line.first()?.z > line.last()?.z {
        line.reverse();
    }
    (line.len() > 1).then_some(line)
}

/// The solid that `lining` faces, with its mouths closed, unless it faces away from all that it encloses.
pub(crate) fn enclosed_by(lining: &TriMesh) -> Option<TriMesh> {
    let mut closing = RepairOptions::default();
    closing.fill_holes = true;
    (lining.volume() < 0.0).then(|| Some(repair(lining, &closing).ok()?.0))?
}

fn has_narrow_mouths(patch: &TriMesh) -> bool {
    let topology = Topology::new(patch);
    let length = |edge: usize| {
        (patch.vertices()[topology.origin(edge)] - patch.vertices()[topology.target(edge)]).norm()
    };
    let rim: f64 = topology.boundary_loops().into_iter().flatten().map(length).sum();
    rim < MAX_RIM * patch.area().sqrt()
}

/// Tells which parts of a surface see little of the outside.
pub(crate) struct Sight {
    index: SurfaceIndex,
    /// How far off the surface rays start.
    lift: f64,
}

impl Sight {
    pub(crate) fn new(surface: &TriMesh) -> Self {
        Self { index: SurfaceIndex::new(surface), lift: 1e-5 * surface.bounds().diagonal() }
    }

    /// The share of the area that lines a cavity.
    pub(crate) fn lining_share(&self) -> f64 {
        let samples = even_samples(self.index.mesh(), SURVEY_SAMPLES);
        let lining = samples.iter().filter(|(point, normal)| self.is_lining(point, normal));
        lining.count() as f64 / samples.len().max(1) as f64
    }

    pub(crate) fn is_lining(&self, point: &Point3<f64>, normal: &Vector3<f64>) -> bool {
        let is_free = |direction: &Vector3<f64>| {
            !self.index.is_occluded(&(point + self.lift * normal), direction, f64::INFINITY)
        };
        let x = perpendicular(normal, &Vector3::x());
        let escapes = |&ray: &usize| {
            let share = (ray as f64 + 0.5) / RAYS as f64;
            let (sin, cos) = (TAU * GOLDEN_TURN * ray as f64).sin_cos();
            let direction =
                share.sqrt() * (cos * x + sin * normal.cross(&x)) + (1.0 - share).sqrt() * normal;
            is_free(&direction)
        };
        let needed = if is_free(normal) { RAYS / 4 } else { RAYS / 2 };
        (0..RAYS).filter(escapes).take(needed).count() < needed
    }

    /// The triangles of each connected patch that may line a cavity.
    fn hidden_patches(&self) -> Vec<Vec<usize>> {
        let mesh = self.index.mesh();
        let vertices = mesh.vertices().par_iter().zip(mesh.vertex_normals());
        let mut hidden: Vec<f64> =
            vertices.map(|(point, normal)| self.is_lining(point, &normal).into()).collect();
        let graph = EdgeGraph::new(mesh);
        for _ in 0..SMOOTHING_PASSES {
            let mean = |v: usize| hidden[v].midpoint(graph.mean_around(v, |other| hidden[other]));
            hidden = (0..hidden.len()).map(mean).collect();
        }
        let is_hidden = |&t: &usize| mesh.triangles()[t].iter().all(|&vertex| hidden[vertex] > 0.5);
        let triangles: Vec<usize> = (0..mesh.triangles().len()).filter(is_hidden).collect();
        let patches = Topology::new(&mesh.submesh(&triangles)).components().into_iter();
        patches.map(|patch| patch.into_iter().map(|t| triangles[t]).collect()).collect()
    }
}
