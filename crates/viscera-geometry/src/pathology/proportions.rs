//! The proportions that are drawn for one tumour.

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::Vector3;
use viscera_core::Seed;

use super::{Attachment, Kind, Morphology, Pathology};

/// The shares of the volume that are aimed at outside the wall, well within those of types 1 and 2.
const SESSILE_PROTRUSION: Range<f64> = 0.6..0.72;
const EMBEDDED_PROTRUSION: Range<f64> = 0.26..0.38;
/// The clearance between a tumour and a wall that it leans on, in diameters.
const GAP: f64 = 0.035;
/// The width over which a tumour blends into the wall, in diameters: on a stalk, and without one.
const STALK_FILLET: f64 = 0.2;
const SESSILE_FILLET: f64 = 0.17;
/// The fillet takes up at most this share of a short stalk.
const FILLETED_SHARE: f64 = 0.6;

/// A request with every proportion settled. Lengths are in mm.
#[derive(Debug, Clone)]
pub(super) struct Proportions {
    pub kind: Kind,
    pub morphology: Morphology,
    pub attachment: Attachment,
    pub diameter: f64,
    /// Half the head's width, depth and length along its axis.
    pub semi_axes: Vector3<f64>,
    pub stalk_length: f64,
    pub stalk_radius: f64,
    /// The share of the volume that is to lie outside the wall.
    pub protrusion: f64,
    /// How far a stalk leans if nothing is in its way, and to which side, in radians.
    pub lean: f64,
    pub azimuth: f64,
}

impl Proportions {
    pub(super) fn draw(request: &Pathology, seed: Seed) -> Self {
        let mut rng = seed.split("build").rng();
        let Pathology { kind, attachment, diameter, .. } = *request;
        let morphology = request.morphology.unwrap_or(kind.lesion().morphology);
        let mut draw = |[low, high]: [f64; 2]| rng.range(low..high);
        let roundness = draw(morphology.roundness);
        let flatness = request.width_to_depth.unwrap_or(draw(morphology.width_to_depth));
        let is_upright = morphology.grows_at_tip && attachment == Attachment::Pedunculated;
        let (width, length) = if is_upright { (roundness, 1.0) } else { (1.0, roundness) };
        Self {
            kind,
            morphology,
            attachment,
            diameter,
            semi_axes: Vector3::new(width, width / flatness, length) * (0.5 * diameter),
            stalk_length: request.stalk_length.unwrap_or(diameter * draw(morphology.stalk_length)),
            stalk_radius: 0.5
                * request.stalk_diameter.unwrap_or(diameter * draw(morphology.stalk_diameter)),
            lean: draw(morphology.lean),
            azimuth: rng.range(0.0..TAU),
            protrusion: rng.range(match attachment {
                Attachment::Embedded => EMBEDDED_PROTRUSION,
                _ => SESSILE_PROTRUSION,
            }),
        }
    }

    pub(super) fn is_stalked(&self) -> bool {
        self.attachment == Attachment::Pedunculated
    }

    /// The clearance between the tumour and a wall that it leans on.
    pub(super) fn gap(&self) -> f64 {
        GAP * self.diameter
    }

    /// The width over which the tumour blends into the wall.
    pub(super) fn fillet(&self) -> f64 {
        if self.is_stalked() {
            (STALK_FILLET * self.diameter).min(FILLETED_SHARE * self.stalk_length)
        } else {
            SESSILE_FILLET * self.diameter
        }
    }

    /// How much a stalk's radius grows at its foot.
    pub(super) fn flare(&self) -> f64 {
        self.morphology.flare * self.stalk_radius
    }

    /// The radius of the wall that the tumour takes up.
    pub(super) fn footprint(&self) -> f64 {
        self.fillet()
            + if self.is_stalked() { self.stalk_radius + self.flare() } else { 0.5 * self.diameter }
    }
}
