//! The proportions that are drawn for one tumour.

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::{Point3, Vector3};
use viscera_core::Seed;

use super::{Attachment, Form, Growth, Kind, Morphology, Pathology, PathologyOptions};

/// The shares of the volume that are aimed at outside the wall, well within those of types 1 and 2.
const SESSILE_PROTRUSION: Range<f64> = 0.6..0.72;
const EMBEDDED_PROTRUSION: Range<f64> = 0.26..0.38;
/// The clearance between a tumour and a wall that it leans on, in diameters.
const GAP: f64 = 0.035;
/// The width over which a tumour blends into the wall, in diameters: on a stalk, and without one.
const STALK_FILLET: f64 = 0.2;
const SESSILE_FILLET: f64 = 0.13;
/// The fillet takes up at most this share of a short stalk.
const FILLETED_SHARE: f64 = 0.6;
/// Unless a margin is asked for, a firm tumour leaves this share of the wall's thickness, or of its own diameter.
const USUAL_MARGIN: f64 = 0.3;
/// The factor by which the margin aimed at exceeds that asked for, since a dent is rounded off.
const MARGIN_RESERVE: f64 = 1.15;
/// Type 3 lies under this share of the lining's thickness. Type 4 lies at least this many diameters under all of it.
const ABUTTING_COVER: f64 = 0.9;
const INTRAMURAL_COVER: f64 = 0.12;
/// The share of its free volume that a firm tumour keeps in an organ that does not give way.
const LEAST_KEPT_UNYIELDING: f64 = 0.42;
/// A tumour needs no better pose than one that leaves it this much more of its volume than its firmness, or this much.
const AT_EASE: f64 = 0.4;
const UNCOMPRESSED: f64 = 0.92;
/// Room is made for a ball of this many diameters, or this many if a simulation decides the shape.
const ENVELOPE: f64 = 1.03;
const OPEN_ENVELOPE: f64 = 1.12;

/// A request with every proportion settled. Lengths are in mm.
#[derive(Debug, Clone)]
pub(super) struct Proportions {
    pub kind: Kind,
    pub morphology: Morphology,
    pub attachment: Attachment,
    pub growth: Growth,
    pub form: Option<Form>,
    /// Whether its growth decides its shape.
    pub is_open: bool,
    /// Whether it keeps its shape, and the organ gives way.
    pub is_firm: bool,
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
    /// The wall that must remain beyond it, if that was asked for, and the wall that is aimed at.
    pub least_margin: Option<f64>,
    pub margin: f64,
    /// The depth of an intramural tumour under its base.
    pub cover: f64,
    /// The lumen that it leaves before the opposite wall, if that is more than its gap.
    pub passage: f64,
    /// The centre and the radius of the ball that it should leave to a scope.
    pub entrance: Option<(Point3<f64>, f64)>,
}

impl Proportions {
    pub(super) fn draw(request: &Pathology, options: &PathologyOptions, seed: Seed) -> Self {
        let mut rng = seed.split("build").rng();
        let Pathology { kind, attachment, diameter, .. } = *request;
        let morphology = request.proportions();
        let mut draw = |[low, high]: [f64; 2]| rng.range(low..high);
        let roundness = draw(morphology.roundness);
        let flatness = request.width_to_depth.unwrap_or(draw(morphology.width_to_depth));
        let is_upright = morphology.grows_at_tip && attachment.is_stalked();
        let (width, length) = if is_upright { (roundness, 1.0) } else { (1.0, roundness) };
        Self {
            kind,
            morphology,
            attachment,
            growth: request.growth,
            form: request.form,
            is_open: request.leaves_shape_open(),
            is_firm: options.gives_way && morphology.is_firm(),
            diameter,
            semi_axes: Vector3::new(width, width / flatness, length) * (0.5 * diameter),
            stalk_length: request.stalk_length.unwrap_or(diameter * draw(morphology.stalk_length)),
            stalk_radius: 0.5
                * request.stalk_diameter.unwrap_or(diameter * draw(morphology.stalk_diameter)),
            lean: draw(morphology.lean),
            azimuth: rng.range(0.0..TAU),
            protrusion: rng.range(match attachment {
                Attachment::Embedded | Attachment::SubserosalEmbedded => EMBEDDED_PROTRUSION,
                _ => SESSILE_PROTRUSION,
            }),
            least_margin: request.margin,
            margin: 0.0,
            cover: 0.0,
            passage: 0.0,
            entrance: None,
        }
    }

    /// With the margin and the cover that it has in a wall of this `thickness`, whose lining is so thick over
    /// it and at most.
    pub(super) fn in_wall(mut self, thickness: f64, [over, lining]: [f64; 2]) -> Self {
        let usual = if self.is_firm { USUAL_MARGIN * thickness.min(self.diameter) } else { 0.0 };
        // A subserosal tumour that reached the lining would be of another type.
        let beyond = if self.attachment.is_subserosal() { lining } else { 0.0 };
        let least = self.least_margin.map_or(usual + beyond, |asked| asked.max(beyond));
        self.margin = MARGIN_RESERVE * least;
        self.cover = match self.attachment {
            Attachment::Abutting => (ABUTTING_COVER * over).max(self.gap()),
            _ => {
                let midway = 0.5 * (thickness + lining - self.diameter);
                midway.clamp(lining + INTRAMURAL_COVER * self.diameter, lining + self.diameter)
            }
        };
        self
    }

    /// What room is made for. For a firm tumour that is a ball which holds it, with a `passage` before it.
    pub(super) fn envelope(self, passage: f64) -> Self {
        if !self.is_firm {
            return self;
        }
        let radius = 0.5 * self.diameter * if self.is_open { OPEN_ENVELOPE } else { ENVELOPE };
        Self { semi_axes: Vector3::repeat(radius), passage, ..self }
    }

    /// With every length scaled by `factor`.
    pub(super) fn scaled(&self, factor: f64) -> Self {
        Self {
            diameter: factor * self.diameter,
            semi_axes: factor * self.semi_axes,
            stalk_length: factor * self.stalk_length,
            stalk_radius: factor * self.stalk_radius,
            least_margin: self.least_margin.map(|margin| factor * margin),
            margin: factor * self.margin,
            cover: factor * self.cover,
            passage: factor * self.passage,
            ..self.clone()
        }
    }

    /// The least share of its free volume that it keeps.
    pub(super) fn least_kept(&self) -> f64 {
        let is_pressed = self.morphology.is_firm() && !self.is_firm;
        if is_pressed { LEAST_KEPT_UNYIELDING } else { self.morphology.firmness }
    }

    /// The share of its free volume with which it needs no better pose.
    pub(super) fn kept_at_ease(&self) -> f64 {
        (self.morphology.firmness + AT_EASE).min(UNCOMPRESSED)
    }

    /// Whether its head lies partly in the wall and partly outside it.
    pub(super) fn crosses_surface(&self) -> bool {
        !(self.is_stalked() || self.attachment.is_intramural())
    }

    pub(super) fn is_stalked(&self) -> bool {
        self.attachment.is_stalked()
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
