//! From space to (u, v, tau).

use nalgebra::{Matrix3, Point3};
use viscera_core::PointIndex;
use viscera_core::internal::Marquardt;

use super::spline::wrapped;
use super::{Figure, MedialModel, MedialPoint};

/// A point is found when it is missed by no more than this share of the model's size.
const TOLERANCE: f64 = 1e-8;
const DEPTHS: [f64; 6] = [0.08, 0.25, 0.45, 0.65, 0.85, 1.0];
const MAX_STARTS: usize = 48;
const MAX_STEPS: usize = 60;
/// A start is near its goal, so the first step is almost that of Gauss and Newton.
const FIRST_DAMPING: f64 = 1e-5;

/// Places throughout the model from which to start a search.
#[derive(Debug)]
pub(super) struct Starts {
    places: Vec<MapSample>,
    index: PointIndex,
}

/// Coordinates, with their position and its derivatives by u, v and tau as columns.
#[derive(Debug, Clone, Copy)]
pub(super) struct MapSample {
    pub(super) at: MedialPoint,
    pub(super) position: Point3<f64>,
    pub(super) jacobian: Matrix3<f64>,
}

impl Starts {
    fn of(model: &MedialModel) -> Self {
        let middles = |count: usize| (0..count).map(move |i| (i as f64 + 0.5) / count as f64);
        let mut places = Vec::new();
        for u in middles(model.rings().len().max(32)) {
            for v in middles(model.rings()[0].len().max(32)) {
                places.extend(DEPTHS.map(|tau| model.sample_map(MedialPoint { u, v, tau })));
            }
        }
        let points: Vec<_> = places.iter().map(|place| place.position).collect();
        Self { index: PointIndex::new(&points), places }
    }
}

impl MedialModel {
    /// The coordinates of `point`, or `None` if no spoke, however far prolonged, is found to pass
    /// through it, as beyond the end of an open tube.
    pub fn locate(&self, point: &Point3<f64>) -> Option<MedialPoint> {
        let found = self.approach(point, MAX_STARTS, TOLERANCE);
        ((point - found.position).norm() <= TOLERANCE * self.size).then_some(found.at)
    }

    /// The best of the searches from up to `tries` starts. They end at the first that misses by no
    /// more than `tolerance` of the model's size.
    pub(super) fn approach(&self, point: &Point3<f64>, tries: usize, tolerance: f64) -> MapSample {
        let starts = self.starts.get_or_init(|| Starts::of(self));
        let mut best = (starts.places[0], f64::INFINITY);
        if !point.coords.norm_squared().is_finite() {
            return best.0;
        }
        // The nearest start nearly always succeeds, so the others are looked up only if it fails.
        let others =
            std::iter::once(()).flat_map(|()| starts.index.nearest_n(point, tries)).skip(1);
        for start in starts.index.nearest(point).into_iter().chain(others) {
            let found = self.descend(starts.places[start.index], point, tolerance * self.size);
            let miss = (point - found.position).norm();
            if miss < best.1 {
                best = (found, miss);
            }
            if miss <= tolerance * self.size {
                break;
            }
        }
        best.0
    }

    /// Levenberg-Marquardt, since the map is singular at the poles and on a tube's axis.
    fn descend(&self, mut here: MapSample, point: &Point3<f64>, enough: f64) -> MapSample {
        let mut marquardt = Marquardt::new(FIRST_DAMPING, MAX_STEPS);
        let ridge = |damping| Matrix3::from_diagonal_element(damping * self.size * self.size);
        while (point - here.position).norm_squared() > enough * enough {
            let MapSample { at, position, jacobian } = here;
            let (miss, transposed) = (point - position, jacobian.transpose());
            let nearer =
                marquardt.step(&(transposed * jacobian), &(transposed * miss), ridge, |step| {
                    let next = self.sample_map(self.in_range(
                        at.u + step.x,
                        at.v + step.y,
                        at.tau + step.z,
                    ));
                    ((point - next.position).norm_squared() < miss.norm_squared()).then_some(next)
                });
            let Some(nearer) = nearer else { break };
            here = nearer;
        }
        here
    }

    /// Carries a step on over a pole or through the skeleton.
    fn in_range(&self, mut u: f64, mut v: f64, tau: f64) -> MedialPoint {
        if self.figure() != Figure::OpenTube && !(0.0..=1.0).contains(&u) {
            (u, v) = (if u < 0.0 { -u } else { 2.0 - u }, v + 0.5);
        }
        if tau < 0.0 {
            v = if self.figure() == Figure::Slab { -v } else { v + 0.5 };
        }
        MedialPoint { u: u.clamp(0.0, 1.0), v: wrapped(v), tau: tau.abs() }
    }
}
