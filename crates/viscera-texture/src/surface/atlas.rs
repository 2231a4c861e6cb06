//! Which point of a mesh each texel of its atlas stands for.

use nalgebra::Point2;
use viscera_core::{Image, Mask, OutOfRange};
use viscera_mesh::TexturedMesh;

use super::guided_surface::MeshPoint;
use super::scan::{Corners, double_area, scan, weights};
use crate::optimize::EMPTY;

/// How far outside a chart, in texels, bilinear filtering still reads.
const FRINGE: f64 = 1.5;

pub(super) struct Atlas {
    /// Each triangle, in texels.
    corners: Vec<Corners>,
    triangles: Image<u32>,
}

impl Atlas {
    pub(super) fn new(mesh: &TexturedMesh, resolution: usize) -> Result<Self, OutOfRange> {
        /// Coordinates that were stored in single precision overshoot.
        const SLACK: f64 = 1e-3;
        if let Some(x) = mesh
            .uvs()
            .iter()
            .flat_map(|uv| uv.iter())
            .find(|x| !(-SLACK..=1.0 + SLACK).contains(*x))
        {
            return Err(OutOfRange::new("a texture coordinate", x, "from 0 to 1, as in an atlas"));
        }
        let texel =
            |uv: Point2<f64>| Point2::new(uv.x, 1.0 - uv.y).map(|x| x * resolution as f64 - 0.5);
        let triangles = mesh.mesh().triangles().iter();
        let corners: Vec<_> =
            triangles.map(|triangle| triangle.map(|vertex| texel(mesh.uvs()[vertex]))).collect();

        let mut triangles = Image::filled(resolution, resolution, EMPTY);
        let mut nearest = triangles.map(|_| f32::INFINITY);
        for (triangle, corners) in (0..).zip(&corners) {
            scan(corners, [resolution; 2], FRINGE, |x, y, beyond| {
                if (beyond as f32) < nearest[(x, y)] {
                    (triangles[(x, y)], nearest[(x, y)]) = (triangle, beyond as f32);
                }
            });
        }
        Ok(Self { corners, triangles })
    }

    /// The number of texels that the triangles cover.
    pub(super) fn area(&self) -> f64 {
        let area: f64 = self.corners.iter().map(|corners| double_area(corners).abs() / 2.0).sum();
        area.min(self.triangles.pixels().len() as f64)
    }

    /// True within the charts and their fringes.
    pub(super) fn covered(&self) -> Mask {
        self.triangles.map(|&triangle| triangle != EMPTY)
    }

    /// The point of the mesh at a texel. In a fringe it lies beyond its triangle, in the same plane.
    #[inline]
    pub(super) fn location(&self, x: usize, y: usize) -> Option<MeshPoint> {
        let triangle = self.triangles[(x, y)] as usize;
        let weights = weights(self.corners.get(triangle)?, Point2::new(x as f64, y as f64));
        Some(MeshPoint { triangle, weights })
    }
}
