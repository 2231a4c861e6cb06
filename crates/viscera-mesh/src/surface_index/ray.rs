//! The watertight ray-triangle test of Woop, Benthin and Wald (2013).

use nalgebra::{Point3, Vector3};

use crate::triangle::Corners;

/// A ray, with the shear that makes it the z axis. A vertex is sheared alike for every triangle
/// that has it, so two triangles agree on which side of their common edge the ray passes.
pub(super) struct Ray {
    origin: [f64; 3],
    axes: [usize; 3],
    shear: [f64; 3],
}

/// Where a ray passes through a triangle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Crossing {
    /// In lengths of the ray's direction.
    pub(crate) distance: f64,
    pub(crate) weights: [f64; 3],
    /// How the winding number changes: 1 into the triangle's front, -1 out of it.
    pub(crate) step: i32,
}

impl Ray {
    #[inline]
    pub(super) fn new(origin: &Point3<f64>, direction: &Vector3<f64>) -> Self {
        let size = direction.abs();
        let z = usize::from(size.y > size.x);
        let z = if size.z > size[z] { 2 } else { z };
        let descends = usize::from(direction[z] < 0.0);
        let (x, y) = ((z + 1 + descends) % 3, (z + 2 - descends) % 3);
        let inverse = direction[z].recip();
        let shear = [direction[x] * inverse, direction[y] * inverse, inverse];
        Self { origin: [origin[x], origin[y], origin[z]], axes: [x, y, z], shear }
    }

    /// The crossing, if it lies ahead of the origin and before `reach`. Edges count as inside.
    #[inline(always)]
    pub(super) fn cross(&self, corners: &Corners, reach: f64) -> Option<Crossing> {
        let sheared = |corner: &Point3<f64>| {
            let offset = |k: usize| corner[self.axes[k].min(2)] - self.origin[k];
            let z = offset(2);
            [offset(0) - self.shear[0] * z, offset(1) - self.shear[1] * z, z]
        };
        let (a, b, c) = (sheared(&corners[0]), sheared(&corners[1]), sheared(&corners[2]));
        let side = |p: [f64; 3], q: [f64; 3]| q[0] * p[1] - q[1] * p[0];
        let (u, v, w) = (side(b, c), side(c, a), side(a, b));
        if ((u < 0.0) | (v < 0.0) | (w < 0.0)) & ((u > 0.0) | (v > 0.0) | (w > 0.0)) {
            return None;
        }
        // A triangle seen edge-on gives NaN here, and fails the comparison below.
        let inverse = (u + v + w).recip();
        let distance = (u * a[2] + v * b[2] + w * c[2]) * inverse * self.shear[2];
        (distance > 0.0 && distance < reach).then_some(Crossing {
            distance,
            weights: [u * inverse, v * inverse, w * inverse],
            step: if inverse > 0.0 { 1 } else { -1 },
        })
    }
}
