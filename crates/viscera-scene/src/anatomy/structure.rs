//! How an organ's layers and ends lie in its coordinates (Kabul 2012, 4.3).

use std::f64::consts::TAU;

use viscera_core::{GradientNoise, Seed};
use viscera_geometry::medial::{Axis, Guide, Materials, Transition};

use super::RegionKind;
use crate::OrganError;
use crate::case::{Amount, OrganCase, PartCase, floors};

/// How far a border strays, as a part of the share of the layer or end that it bounds.
const IRREGULARITY: f64 = 0.2;
/// An end or a layer blends into the rest over this part of its share, so that no voxels show.
const END_BLEND: f64 = 0.15;
const LAYER_BLEND: f64 = 0.45;
/// An end reaches into the rest in tongues, as a tendon does: about this many from axis to surface.
const TONGUES: f64 = 3.5;

/// Where the borders of an organ's layers and ends lie, as its case says.
#[derive(Debug)]
pub(super) struct Layout {
    /// In tau, from the inside out.
    layers: Vec<Transition>,
    /// In u.
    ends: Vec<Transition>,
    seed: Seed,
}

impl Layout {
    pub(super) fn of(organ: &OrganCase, seed: Seed) -> Self {
        let border = |at: f64, part: &PartCase, blend: f64| {
            let mut border = Transition::at(at);
            border.width = blend * part.share.value();
            border.irregularity =
                part.share.value() * part.irregularity.map_or(IRREGULARITY, Amount::value);
            border
        };
        let floors = organ.layers.iter().zip(floors(&organ.layers));
        let end = |(i, end): (usize, &PartCase)| {
            border(if i == 0 { end.share.value() } else { 1.0 - end.share.value() }, end, END_BLEND)
        };
        Self {
            layers: floors.map(|(layer, floor)| border(floor, layer, LAYER_BLEND)).rev().collect(),
            ends: organ.ends.iter().enumerate().map(end).collect(),
            seed,
        }
    }

    /// The numbers of layers and of ends.
    pub(super) fn counts(&self) -> (usize, usize) {
        (self.layers.len(), self.ends.len())
    }
}

/// Where a point lies among bulk, layers and ends: `share` of the way `from` one `to` the next.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Blend {
    pub(crate) from: RegionKind,
    pub(crate) to: RegionKind,
    pub(crate) share: f32,
}

impl Blend {
    pub(crate) const fn pure(region: RegionKind) -> Self {
        Self { from: region, to: region, share: 0.0 }
    }

    pub(crate) fn main(self) -> RegionKind {
        if self.share < 0.5 { self.from } else { self.to }
    }
}

/// The fields of an organ's layers and ends.
#[derive(Debug)]
pub(crate) struct Structure {
    layer_count: usize,
    /// 0 in the bulk, and rising outward.
    strata: Materials,
    /// 0 in the first end, 1 between the ends, and 2 in the second.
    ends: Option<Materials>,
    tongues: GradientNoise,
    tongue_length: f32,
}

impl Structure {
    pub(super) fn new(Layout { layers, ends, seed }: &Layout) -> Result<Self, OrganError> {
        let along = || Materials::new(Axis::Along, ends, seed.split("ends"));
        Ok(Self {
            layer_count: layers.len(),
            strata: Materials::new(Axis::Through, layers, seed.split("layers"))?,
            ends: (!ends.is_empty()).then(along).transpose()?,
            tongues: GradientNoise::new(seed.split("tongues")),
            tongue_length: 2.0 * ends.iter().map(|end| end.irregularity).fold(0.0, f64::max) as f32,
        })
    }

    /// The regions within the organ.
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
    pub(crate) fn stratum(&self, depth: usize) -> RegionKind {
        if depth < self.layer_count { RegionKind::Layer(depth) } else { RegionKind::Bulk }
    }

    /// The regions in the stratum at this `depth`, whatever tau is.
    pub(crate) fn in_stratum(&self, guide: &Guide, depth: usize) -> Blend {
        let middle = self.stratum(depth);
        let Some(ends) = &self.ends else { return Blend::pure(middle) };
        let (sin, cos) = libm::sincos(TAU * f64::from(guide.v));
        let radius = TONGUES * f64::from(guide.tau);
        let mut shifted = *guide;
        shifted.u += self.tongue_length * self.tongues.at([radius * cos, radius * sin, 0.5]);
        match ends.at(&shifted) {
            place @ ..1.0 => Blend { from: RegionKind::End(0), to: middle, share: place },
            1.0 => Blend::pure(middle),
            place => Blend { from: middle, to: RegionKind::End(1), share: place - 1.0 },
        }
    }
}
