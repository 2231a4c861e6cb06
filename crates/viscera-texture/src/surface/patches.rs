//! The division of a surface into patches that are nearly planar (Kabul 2012, 5.1 and 5.2).

use std::collections::{BTreeSet, VecDeque};

use nalgebra::{Point2, Point3, Vector2, Vector3};

use super::guided_surface::GuidedSurface;
use super::scan::Corners;

/// How far a triangle may be from the first of its patch.
#[derive(Clone, Copy)]
struct Limits {
    /// The cosine of the angle between their normals.
    cosine: f64,
    /// The distance between their centres, in samples.
    radius: f64,
}

/// About 35 degrees.
const STRICT: Limits = Limits { cosine: 0.82, radius: 48.0 };
/// About 50 degrees, for the triangles of the strict patches that are too small.
const LOOSE: Limits = Limits { cosine: 0.64, radius: 72.0 };
/// A strict patch with fewer samples than this is dissolved.
const FEWEST_SAMPLES: f64 = 256.0;

/// Connected triangles, and the plane on which they are projected: that of the first.
pub(super) struct Patch {
    pub(super) triangles: Vec<usize>,
    /// The centre of the first triangle.
    origin: Point3<f64>,
    /// Two unit vectors in the plane, and its normal.
    axes: [Vector3<f64>; 3],
}

pub(super) struct Patches {
    pub(super) list: Vec<Patch>,
    /// The patch of each triangle.
    pub(super) owners: Vec<Option<usize>>,
}

impl Patches {
    /// Divides the `wanted` triangles, for samples that lie `pitch` apart. Triangles with no area may
    /// be left out.
    pub(super) fn new(surface: &GuidedSurface, wanted: &[bool], pitch: f64) -> Self {
        let none = || Self { list: Vec::new(), owners: vec![None; wanted.len()] };
        let mut strict = none();
        strict.cover(surface, wanted, STRICT, pitch);

        let mut patches = none();
        for patch in strict.list {
            let area: f64 = patch.triangles.iter().map(|&t| surface.mesh.triangle_area(t)).sum();
            if area >= FEWEST_SAMPLES * pitch * pitch {
                patches.add(patch);
            }
        }
        let kept = patches.list.iter().flat_map(|patch| patch.triangles.iter().copied()).collect();
        patches.grow(surface, wanted, kept, LOOSE, pitch);
        patches.cover(surface, wanted, LOOSE, pitch);
        patches
    }

    fn add(&mut self, patch: Patch) {
        patch.triangles.iter().for_each(|&t| self.owners[t] = Some(self.list.len()));
        self.list.push(patch);
    }

    /// Grows a new patch from each triangle that is still free.
    fn cover(&mut self, surface: &GuidedSurface, wanted: &[bool], limits: Limits, pitch: f64) {
        for first in (0..wanted.len()).filter(|&t| wanted[t]) {
            if self.owners[first].is_none() && surface.mesh.triangle_area(first) > 0.0 {
                self.add(Patch::new(surface, first));
                self.grow(surface, wanted, VecDeque::from([first]), limits, pitch);
            }
        }
    }

    fn grow(
        &mut self,
        surface: &GuidedSurface,
        wanted: &[bool],
        mut front: VecDeque<usize>,
        limits: Limits,
        pitch: f64,
    ) {
        while let Some(triangle) = front.pop_front() {
            let Some(owner) = self.owners[triangle] else { continue };
            let patch = &mut self.list[owner];
            for (next, _) in (0..3).filter_map(|side| surface.across(triangle, side)) {
                if !wanted[next] || self.owners[next].is_some() {
                    continue;
                }
                let facing = surface.mesh.area_vector(next);
                let distance = (surface.mesh.point_at(next, [1.0 / 3.0; 3]) - patch.origin).norm();
                if facing.dot(&patch.axes[2]) >= limits.cosine * facing.norm()
                    && distance <= limits.radius * pitch
                {
                    self.owners[next] = Some(owner);
                    patch.triangles.push(next);
                    front.push_back(next);
                }
            }
        }
    }
}

impl Patch {
    fn new(surface: &GuidedSurface, first: usize) -> Self {
        let [a, b, c] = surface.mesh.corners(first);
        let sides = [b - a, c - b, a - c].into_iter();
        let longest =
            sides.max_by(|p, q| p.norm().total_cmp(&q.norm())).unwrap_or_default().normalize();
        let normal = surface.mesh.triangle_normal(first);
        let origin = surface.mesh.point_at(first, [1.0 / 3.0; 3]);
        Self { triangles: vec![first], origin, axes: [longest, normal.cross(&longest), normal] }
    }

    #[inline]
    pub(super) fn project(&self, point: &Point3<f64>) -> Point2<f64> {
        self.project_vector(&(point - self.origin)).into()
    }

    #[inline]
    pub(super) fn project_vector(&self, vector: &Vector3<f64>) -> Vector2<f64> {
        Vector2::new(self.axes[0].dot(vector), self.axes[1].dot(vector))
    }

    pub(super) fn corners(&self, surface: &GuidedSurface, triangle: usize) -> Corners {
        surface.mesh.corners(triangle).map(|corner| self.project(&corner))
    }

    /// The patch's triangles, and then those around it as far as they are `near`, each turned into
    /// the plane about the side by which it was reached.
    pub(super) fn unfolded(
        &self,
        surface: &GuidedSurface,
        near: impl Fn(&Corners) -> bool,
    ) -> Vec<(usize, Corners)> {
        let mut laid: Vec<_> =
            self.triangles.iter().map(|&t| (t, self.corners(surface, t))).collect();
        let mut seen: BTreeSet<_> = self.triangles.iter().copied().collect();
        let mut done = 0;
        while let Some(&(triangle, flat)) = laid.get(done) {
            done += 1;
            for side in 0..3 {
                let Some((next, first)) =
                    surface.across(triangle, side).filter(|&(next, _)| seen.insert(next))
                else {
                    continue;
                };
                let mut solid = surface.mesh.corners(next);
                solid.rotate_left(first);
                let mut corners = hinge(flat[(side + 1) % 3], flat[side], &solid);
                corners.rotate_right(first);
                if near(&corners) {
                    laid.push((next, corners));
                }
            }
        }
        laid
    }
}

/// Lays a triangle to the left of the line `from` its first corner `to` its second, at its true height.
fn hinge(from: Point2<f64>, to: Point2<f64>, [a, b, c]: &[Point3<f64>; 3]) -> Corners {
    let (base, length) = (b - a, (b - a).norm().max(f64::MIN_POSITIVE.sqrt()));
    let (foot, height) = (base.dot(&(c - a)) / length, base.cross(&(c - a)).norm() / length);
    let forward = (to - from).try_normalize(0.0).unwrap_or_default();
    let left = Vector2::new(-forward.y, forward.x);
    [from, to, nalgebra::center(&from, &to) + forward * (foot - length / 2.0) + left * height]
}
