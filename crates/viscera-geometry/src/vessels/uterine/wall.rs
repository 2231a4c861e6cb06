//! Finding places in the uterine wall, and ways through it that keep out of the cavity.

use nalgebra::{Point3, Vector3};
use viscera_mesh::SurfaceIndex;

use super::Uterus;
use crate::curve::perpendicular;
use crate::pathology::Tumour;

/// The length of a segment in mm.
const STEP: f64 = 1.0;
/// Above this share of the body's length lies the dome, which is seen from there.
const SHOULDER: f64 = 0.62;
/// The angle above the shoulder at which the top of the dome is seen, in radians.
const TOP: f64 = 1.4;

pub(super) struct Wall<'a> {
    pub(super) uterus: &'a Uterus<'a>,
    pub(super) index: SurfaceIndex,
    serosa: SurfaceIndex,
}

/// What a vessel keeps away from.
#[derive(Clone, Copy)]
pub(super) struct Clearance {
    /// The distance in mm from the surface, where the wall is thick enough.
    pub(super) margin: f64,
    pub(super) avoids_lesions: bool,
}

impl<'a> Wall<'a> {
    pub(super) fn new(uterus: &'a Uterus<'a>) -> Self {
        let triangles = uterus.mesh.triangles();
        let outside = (0..triangles.len()).filter(|&t| uterus.lining[triangles[t][0]] < 0.5);
        let serosa = SurfaceIndex::new(&uterus.mesh.submesh(&Vec::from_iter(outside)));
        Self { uterus, index: SurfaceIndex::new(uterus.mesh), serosa }
    }

    /// The point at some `depth` under the serosa. The `level` is -1 at the external os, 0 at the
    /// internal os and 1 at the top of the fundus. The `angle` runs from the right over the front.
    pub(super) fn under_serosa(&self, level: f64, angle: f64, depth: f64) -> Option<Point3<f64>> {
        let at = |name: &str| self.uterus.landmarks.get(name).copied();
        let os = at("internal_os")?;
        let [cervix, body] = [os - at("external_os")?, at("fundus")? - os];
        let origin = os + cervix * level.min(0.0) + body * level.clamp(0.0, SHOULDER);
        let share_of_body = (0.5 + 2.0 * level).clamp(0.0, 1.0);
        let up = cervix.normalize().lerp(&body.normalize(), share_of_body).normalize();
        let right = perpendicular(&up, &(at("fundus_right")? - at("fundus_left")?));
        let elevation = TOP * (level - SHOULDER).max(0.0) / (1.0 - SHOULDER);
        let outward = right * angle.cos() + up.cross(&right) * angle.sin();
        let way = outward * elevation.cos() + up * elevation.sin();
        let reach = self.serosa.cast_ray(&origin, &way, f64::INFINITY)?.distance;
        Some(origin + way * (reach - depth).max(0.5 * reach))
    }

    pub(super) fn lesion_at(&self, point: &Point3<f64>) -> Option<&Tumour> {
        self.uterus.tumours.iter().find(|tumour| tumour.contains(point))
    }

    /// A way from `start`, which is in the wall, as near to each of the `goals` in turn as it can get.
    pub(super) fn way(
        &self,
        start: Point3<f64>,
        goals: impl IntoIterator<Item = Point3<f64>>,
        clearance: Clearance,
    ) -> Vec<Point3<f64>> {
        let (mut here, mut way) = (start, Vec::new());
        for goal in goals {
            while let away = (goal - here).norm()
                && away > 0.5 * STEP
                && let Some(next) = self.step(&here, (goal - here).cap_magnitude(STEP), clearance)
                && (goal - next).norm() < away - 0.1 * STEP
            {
                way.push(next);
                here = next;
            }
        }
        way
    }

    /// Where a `stride` from `start` ends once it has given way, unless it leaves the wall.
    pub(super) fn step(
        &self,
        start: &Point3<f64>,
        stride: Vector3<f64>,
        Clearance { margin, avoids_lesions }: Clearance,
    ) -> Option<Point3<f64>> {
        let mut end = start + stride;
        if let Some(lesion) = self.lesion_at(&end).filter(|_| avoids_lesions) {
            let outward = (end - lesion.centre).try_normalize(0.0)?;
            let mut beyond = (1..=5).map(|i| end + outward * (0.25 * STEP * f64::from(i)));
            end = beyond.find(|point| !lesion.contains(point)).unwrap_or(end);
        }
        if let Some(foot) = self.index.closest_point_within(&end, margin) {
            end = foot.position - self.index.mesh().triangle_normal(foot.triangle) * margin;
        }
        (!self.index.is_occluded(start, &(end - start), 1.0)).then_some(end)
    }
}
