//! How an organ's layers and ends lie in its coordinates (Kabul 2012, 4.3).

use std::f64::consts::TAU;

use nalgebra::Point3;
use viscera_core::GradientNoise;
use viscera_geometry::medial::{Axis, Coordinates, Guide, Materials, Transition};

use super::Job;
use crate::OrganError;
use crate::case::{Amount, PartCase, floors};
use crate::coordinates::OrganCoordinates;

/// How far a border strays, as a part of the share of the layer or end that it bounds.
const IRREGULARITY: f64 = 0.2;
/// An end or a layer blends into the rest over this part of its share, so that no voxels show.
const END_BLEND: f64 = 0.15;
const LAYER_BLEND: f64 = 0.45;
/// An end reaches into the rest in tongues, as a tendon does: about this many from axis to surface.
const TONGUES: f64 = 3.5;

/// One of the parts that an organ's healthy tissue consists of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    End(usize),
    Layer(usize),
    Bulk,
}

/// Where a point lies among the parts: `share` of the way `from` one `to` the next.
#[derive(Debug, Clone, Copy)]
pub(super) struct Blend {
    pub(super) from: Part,
    pub(super) to: Part,
    pub(super) share: f32,
}

impl Blend {
    pub(super) const fn pure(part: Part) -> Self {
        Self { from: part, to: part, share: 0.0 }
    }

    pub(super) fn main_part(self) -> Part {
        if self.share < 0.5 { self.from } else { self.to }
    }
}

/// The fields of an organ's layers and ends.
#[derive(Debug)]
pub(super) struct Structure<'a> {
    coordinates: &'a OrganCoordinates,
    layer_count: usize,
    /// 0 in the bulk, and rising outward.
    strata: Materials,
    /// 0 in the first end, 1 between the ends, and 2 in the second.
    ends: Option<Materials>,
    tongues: GradientNoise,
    tongue_length: f32,
}

impl<'a> Structure<'a> {
    pub(super) fn new(
        coordinates: &'a OrganCoordinates,
        job: &Job<'_>,
    ) -> Result<Self, OrganError> {
        let (layers, ends) = (&job.organ.layers, &job.organ.ends);
        let stray = |part: &PartCase| {
            part.share.value() * part.irregularity.map_or(IRREGULARITY, Amount::value)
        };
        let border = |at: f64, part: &PartCase, blend: f64| {
            let mut border = Transition::at(at);
            (border.width, border.irregularity) = (blend * part.share.value(), stray(part));
            border
        };
        let floors = layers.iter().zip(floors(layers));
        let strata: Vec<_> =
            floors.map(|(layer, floor)| border(floor, layer, LAYER_BLEND)).rev().collect();
        let end = |(i, end): (usize, &PartCase)| {
            border(if i == 0 { end.share.value() } else { 1.0 - end.share.value() }, end, END_BLEND)
        };
        let borders: Vec<_> = ends.iter().enumerate().map(end).collect();
        let along = || Materials::new(Axis::Along, &borders, job.seed.split("ends"));
        Ok(Self {
            coordinates,
            layer_count: layers.len(),
            strata: Materials::new(Axis::Through, &strata, job.seed.split("layers"))?,
            ends: (!ends.is_empty()).then(along).transpose()?,
            tongues: GradientNoise::new(job.seed.split("tongues")),
            tongue_length: 2.0 * ends.iter().map(stray).fold(0.0, f64::max) as f32,
        })
    }

    pub(super) fn guide(&self, point: &Point3<f64>) -> Guide {
        self.coordinates.guide(point)
    }

    /// The parts within the organ.
    pub(super) fn within(&self, guide: &Guide) -> Blend {
        let depth = self.layer_count as f32 - self.strata.at(guide);
        let with_ends = self.in_stratum(guide, depth.round() as usize);
        if with_ends.from != with_ends.to {
            return with_ends;
        }
        Blend {
            from: self.stratum(depth as usize),
            to: self.stratum(depth as usize + 1),
            share: depth.fract(),
        }
    }

    /// The stratum at this `depth`, which is 0 for the outermost.
    pub(super) fn stratum(&self, depth: usize) -> Part {
        if depth < self.layer_count { Part::Layer(depth) } else { Part::Bulk }
    }

    /// The parts in the stratum at this `depth`, whatever tau is.
    pub(super) fn in_stratum(&self, guide: &Guide, depth: usize) -> Blend {
        let middle = self.stratum(depth);
        let Some(ends) = &self.ends else { return Blend::pure(middle) };
        let (sin, cos) = libm::sincos(TAU * f64::from(guide.v));
        let radius = TONGUES * f64::from(guide.tau);
        let mut shifted = *guide;
        shifted.u += self.tongue_length * self.tongues.at([radius * cos, radius * sin, 0.5]);
        match ends.at(&shifted) {
            place @ ..1.0 => Blend { from: Part::End(0), to: middle, share: place },
            1.0 => Blend::pure(middle),
            place => Blend { from: middle, to: Part::End(1), share: place - 1.0 },
        }
    }
}
