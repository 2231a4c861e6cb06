//! A surface with its guidance, at any point.

use nalgebra::{Point3, Vector3};
use viscera_core::OutOfRange;
use viscera_mesh::{Topology, TriMesh};

use super::{Guidance, SynthesizeError};
use crate::optimize::check_index;

/// A point of a surface.
#[derive(Debug, Clone, Copy)]
pub(super) struct MeshPoint {
    pub(super) triangle: usize,
    pub(super) weights: [f64; 3],
}

pub(super) struct GuidedSurface<'a> {
    pub(super) mesh: &'a TriMesh,
    /// Of the same triangles, joined across the seams of the atlas.
    pub(super) topology: &'a Topology,
    guidance: &'a Guidance,
    /// The direction where the guidance has none: the axis that lies in the surface best.
    spare_direction: Vector3<f64>,
}

impl<'a> GuidedSurface<'a> {
    /// Checks `guidance` against `mesh` and the `count` of materials.
    pub(super) fn new(
        mesh: &'a TriMesh,
        topology: &'a Topology,
        guidance: &'a Guidance,
        count: usize,
    ) -> Result<Self, SynthesizeError> {
        let Guidance { along, material, scale } = guidance;
        SynthesizeError::check_length("directions", along.as_deref(), mesh)?;
        SynthesizeError::check_length("material indices", material.as_deref(), mesh)?;
        SynthesizeError::check_length("scales", scale.as_deref(), mesh)?;
        if let Some(x) = along.iter().flatten().flatten().find(|x| !x.is_finite()) {
            return Err(OutOfRange::new("a direction of the guidance", x, "finite").into());
        }
        for &material in material.iter().flatten() {
            check_index(material, count)?;
        }
        for &scale in scale.iter().flatten() {
            OutOfRange::check_positive("a scale of the guidance", scale)?;
        }
        let facing: Vector3<f64> =
            (0..mesh.triangles().len()).map(|t| mesh.area_vector(t).abs()).sum();
        Ok(Self { mesh, topology, guidance, spare_direction: Vector3::ith(facing.imin(), 1.0) })
    }

    /// The triangle across side `side` of `triangle`, and which of its sides that is.
    #[inline]
    pub(super) fn across(&self, triangle: usize, side: usize) -> Option<(usize, usize)> {
        self.topology.twin(3 * triangle + side).map(|twin| (twin / 3, twin % 3))
    }

    #[inline]
    pub(super) fn point(&self, location: MeshPoint) -> Point3<f64> {
        self.mesh.point_at(location.triangle, location.weights)
    }

    /// The fractional index of the material.
    #[inline]
    pub(super) fn material(&self, location: MeshPoint) -> f64 {
        self.guidance.material.as_ref().map_or(0.0, |values| self.interpolate(values, location))
    }

    pub(super) fn scale(&self, location: MeshPoint) -> f64 {
        self.guidance.scale.as_ref().map_or(1.0, |values| self.interpolate(values, location))
    }

    /// The least and the greatest index of the material in `triangle`.
    pub(super) fn materials(&self, triangle: usize) -> [f64; 2] {
        let [a, b, c] = self.mesh.triangles()[triangle]
            .map(|vertex| self.guidance.material.as_ref().map_or(0.0, |values| values[vertex]));
        [a.min(b).min(c), a.max(b).max(c)]
    }

    /// The unit vectors along which an exemplar's rows run to the right and its columns down, so that
    /// it is not mirrored when seen from outside.
    pub(super) fn axes(&self, location: MeshPoint) -> [Vector3<f64>; 2] {
        let given = self.guidance.along.as_ref().map(|along| {
            let corners = self.mesh.triangles()[location.triangle]
                .map(|vertex| along[vertex].try_normalize(0.0).unwrap_or_default());
            // Opposite directions are the same fibre, and must not cancel.
            let sum = |sum: Vector3<f64>, i: usize| {
                sum + corners[i] * location.weights[i].copysign(sum.dot(&corners[i]) + 0.0)
            };
            (0..3).fold(Vector3::zeros(), sum)
        });
        let normal = self.mesh.triangle_normal(location.triangle);
        let down =
            [given.unwrap_or_default(), self.spare_direction, Vector3::ith(normal.iamin(), 1.0)]
                .iter()
                .find_map(|along| along.cross(&normal).try_normalize(1e-6))
                .unwrap_or_default();
        [normal.cross(&down), down]
    }

    /// Interpolates within the range of the corners, even beyond the triangle.
    #[inline]
    fn interpolate(&self, values: &[f64], MeshPoint { triangle, weights }: MeshPoint) -> f64 {
        let [a, b, c] = self.mesh.triangles()[triangle].map(|vertex| values[vertex]);
        (a + (b - a) * weights[1] + (c - a) * weights[2]).max(a.min(b).min(c)).min(a.max(b).max(c))
    }
}
