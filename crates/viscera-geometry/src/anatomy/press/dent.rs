//! A smooth warp of space along one direction that takes an organ past an obstacle.

use nalgebra::{Point3, Rotation3, Vector3};
use viscera_core::{Border, Image};
use viscera_mesh::{Bounds, SurfaceIndex};

use crate::anatomy::field::ramp;

/// The overlap is sampled on this many rays across the organ's longer side.
const RAYS: f64 = 128.0;
/// The dent fades within this many of its depths, which squeezes no tissue below five eighths.
const FADE: f64 = 4.0;
/// What is left of the overlap is spread over these shares of its depth in turn, each a few times.
const SPREADS: [f64; 4] = [0.65, 0.45, 0.3, 0.2];
const REPEATS: usize = 3;

#[derive(Debug, Clone)]
pub(super) struct Dent {
    /// Turns space so that z is the direction of the dent.
    frame: Rotation3<f64>,
    /// The corner of `depths` in that frame, and the side of its pixels.
    corner: Point3<f64>,
    cell: f64,
    depths: Image<f32>,
    /// The heights between which the dent fades out.
    fade: [f64; 2],
}

impl Dent {
    /// The dent that takes all of `organ` beyond `obstacle`, unless it is there within `tolerance`.
    pub(super) fn new(
        organ: &SurfaceIndex,
        obstacle: &SurfaceIndex,
        direction: &Vector3<f64>,
        tolerance: f64,
    ) -> Option<Self> {
        let frame = Rotation3::face_towards(direction, &Vector3::ith(direction.iamin(), 1.0));
        let frame = frame.inverse();
        let bounds = |index: &SurfaceIndex| {
            Bounds::of(&Vec::from_iter(index.mesh().vertices().iter().map(|p| frame * p)))
        };
        let own = bounds(organ);
        let cell = own.extent().xy().max() / RAYS;
        let (own, top) = (own.padded(cell), bounds(obstacle).max.z + cell);
        let [width, height] = [0, 1].map(|axis| (own.extent()[axis] / cell) as usize + 2);

        // On each ray, the heights at which the organ begins and the obstacle ends, if in that order.
        let spans = Image::par_from_fn(width, height, |x, y| {
            let foot = own.min + Vector3::new(x as f64, y as f64, 0.0) * cell;
            let at = |z: f64| frame.inverse_transform_point(&Point3::new(foot.x, foot.y, z));
            let end = top - obstacle.cast_ray(&at(top), &-direction, top - foot.z)?.distance;
            Some([foot.z + organ.cast_ray(&at(foot.z), direction, end - foot.z)?.distance, end])
        });
        let overlaps = spans.map(|span| span.map_or(0.0, |[begin, end]| (end - begin) as f32));
        let deepest = |image: &Image<f32>| image.pixels().iter().copied().fold(0.0, f32::max);
        let overlap = f64::from(deepest(&overlaps));
        if overlap <= tolerance {
            return None;
        }
        // A dent narrower than the triangles would pass between their corners.
        let breadth = overlap.max(2.0 * organ.mesh().mean_edge_length());
        let depths = envelope(&overlaps, (breadth / cell).clamp(4.0, RAYS / 4.0));
        let last = spans.pixels().iter().flatten().map(|span| span[0]).fold(f64::MIN, f64::max);
        let fade = [last, last + FADE * f64::from(deepest(&depths))];
        Some(Self { frame, corner: own.min, cell, depths, fade })
    }

    pub(super) fn carry(&self, point: &Point3<f64>) -> Point3<f64> {
        let local = self.frame * point;
        let pixel = (local - self.corner) / self.cell;
        let depth = f64::from(self.depths.sample_clamped(pixel.x, pixel.y));
        let shift = Vector3::z() * depth * ramp(self.fade[1], self.fade[0], local.z);
        point + self.frame.inverse_transform_vector(&shift)
    }
}

/// A smooth image that lies closely over `overlaps`, and falls off over some `breadth` pixels.
fn envelope(overlaps: &Image<f32>, breadth: f64) -> Image<f32> {
    let [width, height] = overlaps.size();
    // An outline may pass anywhere between two rays, so each answers for its neighbours too.
    let mut left = Image::from_fn(width, height, |x, y| {
        let around = |i: isize| *overlaps.clamped(x as isize + i % 3 - 1, y as isize + i / 3 - 1);
        (0..9).map(around).fold(0.0, f32::max)
    });
    let mut depths = Image::filled(width, height, 0.0);
    for share in SPREADS.into_iter().flat_map(|share| [share; REPEATS]) {
        let layer = left.blurred(share * breadth, Border::Clamp);
        let pixels = depths.pixels_mut().iter_mut().zip(left.pixels_mut());
        for ((depth, left), added) in pixels.zip(layer.pixels()) {
            (*depth, *left) = (*depth + added, (*left - added).max(0.0));
        }
    }
    depths
}
