//! The surfaces that a template is fitted to, each centred and scaled to a radius of 1.

use nalgebra::Point3;
use viscera_core::internal::centroid;
use viscera_mesh::{MeshError, SurfaceIndex, TriMesh};

use crate::scatter::even_samples;
use crate::shape::align::radius;
use crate::shape::pose::{Cloud, Pose};

/// The points that stand for a surface in the search for its pose, and in its distances.
const SAMPLES: usize = 4000;
/// A mirror image is preferred only at this share of the distance, so a nearly symmetric organ is
/// not mirrored by chance.
const CLEARLY_BETTER: f64 = 0.85;

pub(super) struct Target {
    pub(super) mesh: TriMesh,
    pub(super) stray_share: f64,
    centre: Point3<f64>,
    size: f64,
}

/// How a target is laid on the template: mirrored or not, and then moved.
pub(super) struct Placement {
    pub(super) mirrored: bool,
    pub(super) pose: Pose,
}

impl Target {
    /// The largest piece of `mesh`, wound outward, unless it has no area.
    pub(super) fn new(mesh: &TriMesh) -> Option<Self> {
        let piece = mesh.largest_piece()?;
        let stray_share = (1.0 - piece.area() / mesh.area()).max(0.0);
        let (unit, centre, size) = normalized(&piece)?;
        Some(Self { mesh: unit, stray_share, centre, size })
    }

    pub(super) fn place_on(&self, template: &Cloud, may_mirror: bool) -> Placement {
        let points = points_on(&self.mesh);
        let pose = Cloud::new(&points).pose_onto(template);
        let image = may_mirror
            .then(|| Cloud::new(&Vec::from_iter(points.iter().map(mirror))).pose_onto(template));
        match image {
            Some(image) if image.distance < CLEARLY_BETTER * pose.distance => {
                Placement { mirrored: true, pose: image }
            }
            _ => Placement { mirrored: false, pose },
        }
    }

    /// The surface in the template's frame.
    pub(super) fn placed(&self, placement: &Placement) -> Result<TriMesh, MeshError> {
        let motion = placement.pose.motion;
        if placement.mirrored {
            Ok(self.mesh.map_vertices(|p| motion * mirror(p))?.flipped())
        } else {
            self.mesh.map_vertices(|p| motion * p)
        }
    }

    /// Takes a mesh from the template's frame to where the target, or its mirror image, lay.
    pub(super) fn restore(
        &self,
        fit: &TriMesh,
        placement: &Placement,
    ) -> Result<TriMesh, MeshError> {
        let centre = if placement.mirrored { mirror(&self.centre) } else { self.centre };
        let back = placement.pose.motion.inverse();
        fit.map_vertices(|p| centre + (back * p).coords * self.size)
    }

    /// The mean and the greatest distance between `fit` and the target, taken both ways.
    pub(super) fn distances_mm(
        &self,
        fit: &TriMesh,
        placement: &Placement,
    ) -> Result<(f64, f64), MeshError> {
        let placed = self.placed(placement)?;
        let mut distances = Vec::new();
        for (from, to) in [(fit, &placed), (&placed, fit)] {
            let index = SurfaceIndex::new(to);
            let distance =
                |p: Point3<f64>| Some((index.closest_point(&p)?.position - p).norm() * self.size);
            distances.extend(points_on(from).into_iter().filter_map(distance));
        }
        Ok((
            distances.iter().sum::<f64>() / distances.len() as f64,
            distances.into_iter().fold(0.0, f64::max),
        ))
    }
}

fn mirror(p: &Point3<f64>) -> Point3<f64> {
    Point3::new(-p.x, p.y, p.z)
}

/// `mesh` centred, scaled and wound like a target, if it is one piece that uses every vertex.
pub(super) fn as_template(mesh: &TriMesh) -> Option<TriMesh> {
    let is_whole = mesh.largest_piece()?.vertices().len() == mesh.vertices().len();
    Some(normalized(mesh).filter(|_| is_whole)?.0)
}

pub(super) fn cloud_of(mesh: &TriMesh) -> Cloud {
    Cloud::new(&points_on(mesh))
}

fn normalized(mesh: &TriMesh) -> Option<(TriMesh, Point3<f64>, f64)> {
    let points = points_on(mesh);
    let (centre, size) = (centroid(&points), radius(&points));
    let unit = mesh.map_vertices(|p| ((p - centre) / size).into()).ok()?;
    Some((if unit.volume() < 0.0 { unit.flipped() } else { unit }, centre, size))
}

fn points_on(mesh: &TriMesh) -> Vec<Point3<f64>> {
    even_samples(mesh, SAMPLES).into_iter().map(|(point, _)| point).collect()
}
