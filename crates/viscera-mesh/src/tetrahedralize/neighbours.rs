//! How far a body reaches towards the organs next to it.
//!
//! Outside its own surface, a body may go halfway to a neighbour's. Two bodies that both keep to
//! that rule cannot overlap, though neither knows the other's tetrahedra.

use std::sync::Arc;

use nalgebra::{Point3, Vector3};

use super::solid::Solid;
use crate::triangle::{self, Corners};
use crate::{Bounds, SurfaceIndex};

/// A face is sampled at this many points along each edge of the surface's triangles.
const SAMPLES_PER_EDGE: f64 = 1.5;
/// The least and the most steps between samples along a side of a face.
const STEPS: [usize; 2] = [3, 14];
/// Between samples, the excess is taken to rise by at most this share of their spacing.
const MAX_RISE: f64 = 0.35;
/// The search for the greatest excess starts from this many samples, and halves its step this often.
const CLIMBS: (usize, usize) = (3, 4);

/// A point of a face, and how far it is beyond where the body may be.
#[derive(Clone, Copy)]
pub(super) struct Excess {
    pub(super) weights: Vector3<f64>,
    pub(super) depth: f64,
}

pub(super) struct Neighbours<'a> {
    solid: &'a Solid,
    /// In space, each with its box.
    surfaces: Vec<(&'a SurfaceIndex, Bounds)>,
    spacing: f64,
}

impl<'a> Neighbours<'a> {
    pub(super) fn new(solid: &'a Solid, surfaces: &'a [Arc<SurfaceIndex>]) -> Self {
        let surfaces = surfaces.iter().map(|index| (&**index, index.mesh().bounds())).collect();
        Self { solid, surfaces, spacing: solid.skin().mesh().mean_edge_length() / SAMPLES_PER_EDGE }
    }

    /// The point of `face` that goes furthest, if any goes too far.
    pub(super) fn worst_excess(&self, face: &Corners) -> Option<Excess> {
        let longest = (0..3).map(|k| (face[k] - face[(k + 1) % 3]).norm()).fold(0.0, f64::max);
        let near = self.near(&triangle::centroid(face), longest);
        if near.is_empty() {
            return None;
        }
        let at = |weights: Vector3<f64>| Excess {
            weights,
            depth: self.excess(&triangle::point_at(face, weights.into()), &near, longest),
        };
        let steps = ((longest / self.spacing).ceil() as usize).clamp(STEPS[0], STEPS[1]);
        let grid = (0..=steps).flat_map(|i| (0..=steps - i).map(move |j| [i, j, steps - i - j]));
        let mut samples: Vec<_> =
            grid.map(|point| at(Vector3::from(point.map(|k| k as f64)) / steps as f64)).collect();
        samples.sort_by(|a, b| b.depth.total_cmp(&a.depth));
        let peaks = samples.into_iter().take(CLIMBS.0);
        let peaks = peaks.map(|start| climb(start, 0.5 / steps as f64, longest, at));
        peaks.max_by(|a, b| a.depth.total_cmp(&b.depth)).filter(|worst| worst.depth > 0.0)
    }

    /// The neighbours whose surfaces come within `reach` of `point`.
    fn near(&self, point: &Point3<f64>, reach: f64) -> Vec<&'a SurfaceIndex> {
        let (point, reach) = (self.solid.to_space(point), reach * self.solid.scale());
        let is_near = |(surface, bounds): &&(&SurfaceIndex, Bounds)| {
            bounds.padded(reach).contains(&point)
                && surface.closest_point_within(&point, reach).is_some()
        };
        self.surfaces.iter().filter(is_near).map(|&(surface, _)| surface).collect()
    }

    /// How far `point` is beyond the own surface, and beyond halfway to the nearest of `near`.
    fn excess(&self, point: &Point3<f64>, near: &[&SurfaceIndex], reach: f64) -> f64 {
        let closest = self.solid.skin().closest_point(point);
        let own = closest.map_or(reach, |closest| (closest.position - point).norm());
        if self.solid.contains(point) {
            return -own;
        }
        let in_space = self.solid.to_space(point);
        let others = near.iter().map(|other| other.signed_distance(&in_space) / self.solid.scale());
        own.min((own - others.fold(reach, f64::min)) / 2.0)
    }
}

/// A pattern search over the weights of a face of `size`, given up once the excess must stay negative.
fn climb(
    mut best: Excess,
    mut step: f64,
    size: f64,
    at: impl Fn(Vector3<f64>) -> Excess,
) -> Excess {
    for _ in 0..CLIMBS.1 {
        if best.depth + MAX_RISE * 2.0 * step * size < 0.0 {
            break;
        }
        for (from, to) in [(0, 1), (1, 0), (1, 2), (2, 1), (2, 0), (0, 2)] {
            let shift = step.min(best.weights[from]);
            if shift > 0.0 {
                let other = at(best.weights + Vector3::ith(to, shift) - Vector3::ith(from, shift));
                best = if other.depth > best.depth { other } else { best };
            }
        }
        step /= 2.0;
    }
    best
}
