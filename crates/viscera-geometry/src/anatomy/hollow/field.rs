//! The signed distance whose zero level is one side of a wall.

use nalgebra::{Point3, Vector3};
use viscera_core::{Progress, Volume};
use viscera_mesh::internal::{grid_around, rasterize};
use viscera_mesh::{IsosurfaceError, IsosurfaceOptions, SurfaceIndex, TriMesh, isosurface};

use super::{HollowError, outer_shells};
use crate::centre_line::Ball;

/// There are this many voxels across the organ's mean radius, and at least one across the wall,
/// unless that makes more than so many on its surface or in its box.
const VOXELS_PER_RADIUS: f64 = 10.0;
const MAX_SURFACE_VOXELS: f64 = 2.5e5;
const MAX_VOXELS: f64 = 3e7;
/// Distances are exact within this many voxels of the level, which covers every cube that it cuts.
const BAND: f64 = 2.0;
/// A pocket with less than this share of the volume is left out.
const POCKET_SHARE: f64 = 0.005;

/// Distances that are negative within a solid.
pub(super) struct Field(Volume<f32>);

impl Field {
    /// The solid within `surface`, grown by `offset`, or shrunk if that is negative.
    pub(super) fn offset(surface: &SurfaceIndex, offset: f64) -> Result<Self, HollowError> {
        let (mesh, thickness) = (surface.mesh(), offset.abs());
        let bounds = mesh.bounds().padded(offset.max(0.0));
        let finest = (mesh.area() / MAX_SURFACE_VOXELS)
            .sqrt()
            .max((bounds.extent().product() / MAX_VOXELS).cbrt());
        // A wall of half a voxel still has a sample on every line across two loops that touch.
        if thickness < finest / 2.0 {
            return Err(HollowError::TooThin { thickness, least: 0.55 * finest });
        }
        let radius = 2.0 * mesh.volume() / mesh.area() + offset.max(0.0);
        let spacing = (radius / VOXELS_PER_RADIUS).min(thickness).max(finest);
        let grid = grid_around(&bounds, spacing, 2).map_err(|_| HollowError::NoRoom)?;
        let inside = rasterize(mesh, &grid);
        Ok(Self(Volume::par_from_fn(grid, |voxel| {
            let (point, sign) = (grid.centre(voxel), if inside[voxel] { -1.0 } else { 1.0 });
            let reach = BAND * spacing + (sign * offset).max(0.0);
            let foot = surface.closest_point_within(&point, reach);
            (sign * foot.map_or(reach, |foot| (foot.position - point).norm()) - offset) as f32
        })))
    }

    pub(super) fn spacing(&self) -> f64 {
        self.0.grid().spacing()[0]
    }

    /// The solid shrunk by `depth`, which is no more than it was grown by.
    pub(super) fn inset(&self, depth: f64) -> Self {
        Self(self.0.map(|distance| distance + depth as f32))
    }

    /// Takes away what lies within `radius` of `points`.
    pub(super) fn subtract(&mut self, points: &[Point3<f64>], radius: f64) {
        for &centre in points {
            self.combine(&Ball { centre, radius }, |distance, from_ball| distance.max(-from_ball));
        }
    }

    /// Adds the tube that `balls` sweep.
    pub(super) fn add_tube(&mut self, balls: &[Ball]) {
        for (ball, next) in balls.iter().zip(balls.iter().skip(1).chain(balls.last())) {
            let steps = (2.0 * ball.distance(next) / self.spacing()) as usize + 1;
            for share in (0..steps).map(|step| step as f64 / steps as f64) {
                let radius = ball.radius + share * (next.radius - ball.radius);
                self.combine(
                    &Ball { centre: ball.centre.lerp(&next.centre, share), radius },
                    f32::min,
                );
            }
        }
    }

    /// Sets each voxel in or near `ball` from its value and its signed distance to the ball.
    fn combine(&mut self, ball: &Ball, combined: impl Fn(f32, f32) -> f32) {
        let grid = *self.0.grid();
        let reach = Vector3::repeat(ball.radius + self.spacing());
        let [low, high] =
            [ball.centre - reach, ball.centre + reach].map(|corner| grid.to_index(&corner));
        let range =
            |axis: usize| low[axis] as usize..(high[axis] as usize + 2).min(grid.size()[axis]);
        for z in range(2) {
            for y in range(1) {
                for voxel in range(0).map(|x| [x, y, z]) {
                    let from_ball = (grid.centre(voxel) - ball.centre).norm() - ball.radius;
                    self.0[voxel] = combined(self.0[voxel], from_ball as f32);
                }
            }
        }
    }

    /// The surface of the solid, without its voids and its smallest pieces.
    pub(super) fn surface(&self, progress: &Progress) -> Result<TriMesh, HollowError> {
        let mut options = IsosurfaceOptions::default();
        options.progress = progress.clone();
        match isosurface(&self.0, &options) {
            Ok(mesh) => Ok(outer_shells(&mesh, POCKET_SHARE)),
            Err(IsosurfaceError::Cancelled(cancelled)) => Err(cancelled.into()),
            Err(_) => Err(HollowError::NoRoom),
        }
    }
}
