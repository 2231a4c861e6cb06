//! The thin, soft shadows that a ring of light guides casts beside every edge.
//!
//! Most of a picture is in full light. A coarse grid of probes finds those parts, so that the rest
//! can afford enough rays to be smooth.

use std::f64::consts::TAU;

use nalgebra::{Point3, Vector3};
use viscera_core::Image;

use crate::object::Patch;
use crate::view::View;

/// The radius of the ring of light guides around the lens, over the distance to the subject.
const RING: f64 = 0.07;
/// That of a real scope, in millimetres, as far as its shadows are not filled in from under the surface.
const GUIDES: f64 = 0.3;
/// Probes are this many pixels apart, and each looks at this many guides.
const STEP: usize = 4;
const PROBE_RAYS: usize = 4;
/// The rays of a pixel that may be in shadow.
const PIXEL_RAYS: usize = 12;
/// Two points are on one surface if the sine of the angle by which their chord leaves it is less.
const STEEPEST: f64 = 0.4;

#[derive(Debug, Clone, Copy)]
struct Probe {
    position: Point3<f64>,
    is_lit: bool,
}

/// The shadows of one picture.
#[derive(Debug)]
pub(crate) struct Shadows<'a> {
    ring: Ring<'a>,
    probes: Image<Option<Probe>>,
}

impl<'a> Shadows<'a> {
    pub(crate) fn gather(view: &'a View<'a>, subject_distance: f64) -> Self {
        let ring = Ring {
            view,
            radius: if view.is_enclosed() { GUIDES } else { RING * subject_distance },
        };
        let [columns, rows] = view.size.map(|side| side / STEP + 2);
        let probes = Image::par_from_fn(columns, rows, |x, y| {
            let patch = view.patch_at((x * STEP) as f64, (y * STEP) as f64)?;
            let twist = 0.5 * ((x + y) % 2) as f64;
            let is_lit = ring.seen_share(&patch, PROBE_RAYS, twist) == 1.0;
            Some(Probe { position: patch.position, is_lit })
        });
        Self { ring, probes }
    }

    /// The share of the ring that lights `patch`, seen at `place` in pixels by one of a pixel's
    /// `samples`. Their `twist`s, from 0 to 1, should be evenly spread.
    pub(crate) fn light(&self, patch: &Patch, place: [f64; 2], samples: usize, twist: f64) -> f32 {
        let [x, y] = place.map(|coordinate| coordinate as usize / STEP);
        let is_lit_and_coplanar = |probe: &Probe| {
            let chord = probe.position - patch.position;
            probe.is_lit
                && chord.dot(&patch.normal).powi(2) <= STEEPEST.powi(2) * chord.norm_squared()
        };
        let around = [(x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)];
        if around.iter().filter_map(|&corner| self.probes[corner].as_ref()).all(is_lit_and_coplanar)
        {
            return 1.0;
        }
        self.ring.seen_share(patch, PIXEL_RAYS.div_ceil(samples), twist)
    }
}

#[derive(Debug)]
struct Ring<'a> {
    view: &'a View<'a>,
    radius: f64,
}

impl Ring<'_> {
    fn seen_share(&self, patch: &Patch, rays: usize, twist: f64) -> f32 {
        let start = self.view.above(patch);
        let is_seen = |&ray: &usize| {
            let (sin, cos) = libm::sincos(TAU * (ray as f64 + twist) / rays as f64);
            let aside = self.view.projection.axes * Vector3::new(cos, sin, 0.0);
            !self.view.is_blocked(&start, &(self.view.eye + aside * self.radius))
        };
        (0..rays).filter(is_seen).count() as f32 / rays as f32
    }
}
