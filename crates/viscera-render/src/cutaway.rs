//! The part of an object that is carved away, of any form.

use std::ops::Range;

use nalgebra::{Point3, Vector3};
use viscera_core::Volume;

/// A ray advances by at least this many voxels, and by this share of the field's value.
const LEAST_STEP: f64 = 0.4;
const STEP_SHARE: f64 = 0.4;
const BISECTIONS: usize = 5;

/// A field that is positive where an object is taken away, and about the distance to what is kept.
#[derive(Debug)]
pub(crate) struct Cutaway {
    field: Volume<f32>,
    voxel: f64,
}

impl Cutaway {
    pub(crate) fn new(field: Volume<f32>) -> Self {
        let voxel = field.grid().spacing().into_iter().fold(f64::INFINITY, f64::min);
        Self { field, voxel }
    }

    pub(crate) fn removes(&self, point: &Point3<f64>) -> bool {
        self.field.sample_clamped(point) > 0.0
    }

    /// How far along a ray with a unit `direction` the first kept point of `span` lies.
    pub(crate) fn first_kept(
        &self,
        origin: &Point3<f64>,
        direction: &Vector3<f64>,
        span: Range<f64>,
    ) -> Option<f64> {
        let depth = |distance: f64| self.field.sample_clamped(&(origin + direction * distance));
        // However fine the voxels, a ray takes a bounded number of steps.
        let least = (LEAST_STEP * self.voxel).max(1e-3 * (span.end - span.start));
        let (mut removed, mut kept) = (span.start, span.start);
        while let depth @ f32::MIN_POSITIVE.. = depth(kept) {
            if kept >= span.end {
                return None;
            }
            removed = kept;
            kept = (kept + least.max(STEP_SHARE * f64::from(depth))).min(span.end);
        }
        for _ in 0..BISECTIONS {
            let middle = removed.midpoint(kept);
            *(if depth(middle) > 0.0 { &mut removed } else { &mut kept }) = middle;
        }
        Some(removed)
    }

    /// The unit normal of the carved face at `point`, if the field has a slope there.
    pub(crate) fn normal(&self, point: &Point3<f64>) -> Option<Vector3<f64>> {
        let rise = |axis: usize, _| {
            let step = Vector3::ith(axis, 0.7 * self.voxel);
            let [ahead, behind] =
                [point + step, point - step].map(|p| self.field.sample_clamped(&p));
            f64::from(ahead - behind)
        };
        Vector3::from_fn(rise).try_normalize(0.0).filter(|normal| normal.x.is_finite())
    }
}
