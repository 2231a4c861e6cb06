//! An object as rays meet it: on its surface, or on a face where it is cut open.

use nalgebra::{Point3, Vector3};
use viscera_mesh::{RayHit, SurfaceIndex};

use crate::Object;

/// A ray goes on this share of the object's size past a surface that is carved away.
const STRIDE: f64 = 1e-6;
/// No ray through an organ crosses its surface more often.
const MAX_CROSSINGS: usize = 64;

/// An object, indexed for ray casting.
#[derive(Debug)]
pub(crate) struct Obstacle<'a> {
    pub(crate) object: Object<'a>,
    index: SurfaceIndex,
    stride: f64,
}

/// Where a ray meets an object.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Intersection {
    Surface(RayHit),
    /// Where the ray starts, which is in the plane of the cut.
    Section,
    /// On a face of the cutaway.
    Carving,
}

impl<'a> Obstacle<'a> {
    pub(crate) fn new(object: Object<'a>) -> Self {
        let stride = STRIDE * object.mesh.bounds().diagonal();
        Self { index: SurfaceIndex::new(object.mesh), stride, object }
    }

    /// The first intersection, and its distance, along a unit `direction`. A ray that `starts_on_cut`
    /// must `reach` through the object: only the side of its first hit shows that it starts inside.
    pub(crate) fn intersect(
        &self,
        start: &Point3<f64>,
        direction: &Vector3<f64>,
        reach: f64,
        starts_on_cut: bool,
    ) -> Option<(f64, Intersection)> {
        let cutaway = self.object.cutaway.as_ref();
        let is_kept = |distance: f64| {
            cutaway.is_none_or(|cutaway| !cutaway.removes(&(start + direction * distance)))
        };
        let mut passed = 0.0;
        for _ in 0..MAX_CROSSINGS {
            let limit = if cutaway.is_some() { f64::INFINITY } else { reach };
            let hit = self.index.cast_ray(&(start + direction * passed), direction, limit)?;
            let distance = passed + hit.distance;
            if self.object.has_inside() && self.object.is_seen_from_inside(hit.triangle, direction)
            {
                if starts_on_cut && passed == 0.0 && is_kept(0.0) {
                    return Some((0.0, Intersection::Section));
                }
                let span = passed..distance.min(reach);
                if let Some(face) = cutaway.and_then(|c| c.first_kept(start, direction, span)) {
                    return Some((face, Intersection::Carving));
                }
            }
            if distance > reach {
                break;
            }
            if is_kept(distance) {
                return Some((distance, Intersection::Surface(hit)));
            }
            passed = distance + self.stride;
        }
        None
    }

    /// Whether the object lies within `reach` along a unit `direction`.
    pub(crate) fn blocks(&self, start: &Point3<f64>, direction: &Vector3<f64>, reach: f64) -> bool {
        match self.object.cutaway {
            Some(_) => self.intersect(start, direction, reach, false).is_some(),
            None => self.index.is_occluded(start, direction, reach),
        }
    }
}
