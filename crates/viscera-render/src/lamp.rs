//! The endoscope's light, and how wet tissue gives it back.

use std::f32::consts::PI;

use nalgebra::{Point3, Vector3};
use viscera_core::Rgb;

use crate::object::Patch;
use crate::view::View;

/// The share of light that a wet surface mirrors head-on: the value that glTF gives dielectrics.
const MIRRORED: f32 = 0.04;
/// The share of its colour that a used, brushed metal scatters rather than mirrors.
const BRUSHED: f32 = 0.3;
/// How far red, green and blue light travel under the surface, from 0 (not at all) to 1. Blood
/// absorbs green and blue, so red blurs the relief most and reaches furthest round a curve.
const SCATTER: [f32; 3] = [0.65, 0.3, 0.25];
/// The cosine by which fully scattered light reaches past the edge of the shadow.
const WRAP: f32 = 0.15;
/// Tissue is matt under a fluid, which has nearly its refractive index. Light then enters it at any angle
/// and wraps round it by this further cosine. The change takes place between these roughnesses.
const IMMERSED_WRAP: f32 = 0.45;
const IMMERSED: [f32; 2] = [0.82, 0.95];
/// The share of fully scattered light that reaches into a cast shadow.
const GLOW: f32 = 0.4;
/// The angle that a light guide subtends widens every highlight by this much (as GGX alpha): in an
/// illustration, and at the tip of a real scope, whose guides ring its lens.
const GUIDE_WIDTHS: [f32; 2] = [0.006, 0.03];
/// Through a real scope, all colours see this share less of the relief of wet tissue, whose film evens it out.
const FILM_EVENNESS: f32 = 0.45;
/// The usual near field, and the least of a real scope in millimetres: about the width of its tip.
const NEAR_FIELD: f64 = 0.05;
const TIP: f64 = 5.0;

/// A ring of light guides around the lens, of unit brightness at the subject's distance.
#[derive(Debug)]
pub(crate) struct Lamp<'a> {
    view: &'a View<'a>,
    pub(crate) subject_distance: f64,
    /// The square of the distance, over that one, within which the light grows no brighter.
    near_field: f64,
}

impl<'a> Lamp<'a> {
    pub(crate) fn new(view: &'a View<'a>, subject_distance: f64) -> Self {
        let of_tip = if view.is_enclosed() { (TIP / subject_distance).powi(2) } else { 0.0 };
        Self { view, subject_distance, near_field: of_tip.max(NEAR_FIELD) }
    }

    /// The light that `patch` scatters, with no shadow and no highlight.
    pub(crate) fn diffuse(&self, patch: &Patch) -> Rgb {
        let (towards, strength) = self.incidence(patch);
        self.scattered(patch, &towards).map(|light| light * strength)
    }

    /// The light that `patch` sends to the eye, if the share `lit` of the ring reaches it.
    pub(crate) fn shade(&self, patch: &Patch, lit: f32) -> Rgb {
        let (towards, strength) = self.incidence(patch);
        let (diffuse, gloss) = (self.scattered(patch, &towards), self.highlight(patch, &towards));
        [0, 1, 2].map(|c| {
            let glow = (1.0 - lit) * diffuse[c] * GLOW * SCATTER[c];
            let mirrored = if patch.is_metal { patch.albedo[c] } else { MIRRORED };
            strength * (lit * (diffuse[c] + mirrored * gloss) + glow)
        })
    }

    /// The light that `patch` sends to the eye of the `indirect` light around it: scattered, and
    /// mirrored ever more toward its silhouette (Schlick 1994).
    pub(crate) fn ambient(&self, patch: &Patch, indirect: Rgb) -> Rgb {
        let cosine = patch.relief_normal.dot(&self.incidence(patch).0).clamp(0.0, 1.0) as f32;
        let mirrored =
            MIRRORED + 0.5 * (1.0 - patch.roughness - MIRRORED).max(0.0) * (1.0 - cosine).powi(5);
        let mirrored = mirrored * (1.0 - immersion(patch));
        [0, 1, 2].map(|c| indirect[c] * (patch.albedo[c] + mirrored * (1.0 - patch.albedo[c])))
    }

    /// The direction to the lens, and the strength of the light at `patch`.
    fn incidence(&self, patch: &Patch) -> (Vector3<f64>, f32) {
        let towards = (self.view.eye - patch.position).try_normalize(0.0);
        (towards.unwrap_or(patch.normal), self.strength_at(&patch.position))
    }

    /// The beam fades to the side, and a lamp with a size is not infinitely bright close up.
    pub(crate) fn strength_at(&self, point: &Point3<f64>) -> f32 {
        let offset = (point - self.view.eye) / self.subject_distance;
        let direction = offset.try_normalize(0.0).unwrap_or_default();
        let beam = direction.dot(&self.view.projection.axes.column(2)).max(0.0);
        ((1.0 + self.near_field) * beam / (self.near_field + offset.norm_squared())) as f32
    }

    /// Lambert's law, softened for each colour as far as it scatters beneath the surface.
    fn scattered(&self, patch: &Patch, towards: &Vector3<f64>) -> Rgb {
        let (smooth, relief) =
            (patch.normal.dot(towards) as f32, patch.relief_normal.dot(towards) as f32);
        if patch.is_metal {
            return patch.albedo.map(|albedo| BRUSHED * albedo * smooth.max(0.0));
        }
        let evenness =
            if self.view.is_enclosed() { FILM_EVENNESS * (1.0 - immersion(patch)) } else { 0.0 };
        let relief = relief + evenness * (smooth - relief);
        [0, 1, 2].map(|c| {
            let cosine = relief + SCATTER[c] * (smooth - relief);
            let wrap = WRAP * SCATTER[c] + immersion(patch) * IMMERSED_WRAP * (0.5 + SCATTER[c]);
            patch.albedo[c] * ((cosine + wrap) / (1.0 + wrap)).max(0.0)
        })
    }

    /// The GGX reflection (Walter et al. 2007) of a light at the eye, on the scale where a white matt
    /// surface gives 1, if it mirrors all light.
    fn highlight(&self, patch: &Patch, towards: &Vector3<f64>) -> f32 {
        let cosine = (patch.relief_normal.dot(towards) as f32).clamp(0.0, 1.0);
        let alpha_squared =
            (patch.roughness.powi(2) + GUIDE_WIDTHS[usize::from(self.view.is_enclosed())]).powi(2);
        let distribution =
            alpha_squared / (PI * (cosine * cosine * (alpha_squared - 1.0) + 1.0).powi(2));
        let visibility = 0.25 / (cosine * cosine * (1.0 - alpha_squared) + alpha_squared).sqrt();
        PI * distribution * visibility * (1.0 - immersion(patch))
    }
}

/// 1 for tissue under a fluid, and 0 for tissue under a film of it.
pub(crate) fn immersion(patch: &Patch) -> f32 {
    ((patch.roughness - IMMERSED[0]) / (IMMERSED[1] - IMMERSED[0])).clamp(0.0, 1.0)
}
