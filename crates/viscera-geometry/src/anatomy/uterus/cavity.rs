//! The canal and the cavity as a field: their outline, inflated like a cushion.
//!
//! The walls lie at `y² = 2 · rim · inset`, where the inset is a smooth distance from the outline.
//! A narrow part is then round, a wide one is flattened, and a corner is a funnel.

use nalgebra::{Point2, Point3, Vector2};
use viscera_core::internal::parallel::*;

use super::form::Form;
use super::template::INTERNAL_OS;
use crate::anatomy::field::{bump, mix, ramp, spline_weights, unite};

/// Half the gap between the front and back walls at rest.
const SLIT: f64 = 1.5;
/// The inset is tabulated from this corner, at this step, in this many columns and rows.
const CORNER: Point2<f64> = Point2::new(-24.0, -3.0);
const STEP: f64 = 0.6;
const SIZE: [usize; 2] = [81, 134];

pub(super) struct Cavity {
    pub(super) form: Form,
    pub(super) distension: f64,
    /// The height of the roof in the midline.
    pub(super) fundus: f64,
    insets: Vec<f64>,
}

/// The cavity over one point of its outline's plane.
pub(super) struct Section {
    /// How far forward its middle lies.
    pub(super) middle: f64,
    /// How far the point lies within the outline; negative outside it.
    pub(super) inset: f64,
    rim: f64,
}

impl Cavity {
    pub(super) fn new(form: Form, distension: f64) -> Self {
        let outline = form.outline(distension);
        let at = |cell: usize| {
            let place = Vector2::new(cell % SIZE[0], cell / SIZE[0]).cast::<f64>();
            inset(&outline, &(CORNER + place * STEP))
        };
        let insets = (0..SIZE[0] * SIZE[1]).into_par_iter().map(at).collect();
        let on_roof = outline.iter().filter(|p| p.y > INTERNAL_OS);
        let apex = on_roof.min_by(|a, b| a.x.abs().total_cmp(&b.x.abs()));
        Self { fundus: apex.map_or(INTERNAL_OS, |apex| apex.y), form, distension, insets }
    }

    /// Negative within the cavity, and near the distance from its wall.
    pub(super) fn field(&self, p: &Point3<f64>) -> f64 {
        let section @ Section { middle, inset, rim } = self.section(p.x, p.z);
        Vector2::new(p.y - middle, rim - inset.min(0.0)).norm() - section.room()
    }

    pub(super) fn section(&self, x: f64, z: f64) -> Section {
        let (form, inset) = (&self.form, self.inset(x, z));
        let ostium = form.cornu(x).ostium;
        let in_body = ramp(INTERNAL_OS - 2.0, INTERNAL_OS + 18.0, z);
        // A funnel is round, and so its rim shrinks with it.
        let in_funnel = 0.8 + 0.6 * (Point2::new(x.abs(), z) - ostium).norm();
        let rim = mix(0.8 * form.canal(self.distension), form.rim, in_body);
        let inflated = self.distension.powi(2) * unite(rim, in_funnel, 2.0);
        let slit = SLIT * SLIT / (2.0 * Vector2::new(inset.max(0.0), SLIT / 2.0).norm());
        Section {
            middle: form.bow * in_body * bump(0.0, ostium.x, x),
            inset,
            rim: inflated + slit * (1.0 - 0.8 * self.distension),
        }
    }

    /// The cubic B-spline of the table.
    fn inset(&self, x: f64, z: f64) -> f64 {
        let place = (Point2::new(x, z) - CORNER) / STEP;
        let [(column, across), (row, along)] = [0, 1].map(|axis| {
            let place = place[axis].clamp(1.0, (SIZE[axis] - 3) as f64);
            (place as usize - 1, spline_weights(place.fract()))
        });
        let in_row = |i: usize| {
            let values = &self.insets[(row + i) * SIZE[0] + column..][..4];
            along[i] * values.iter().zip(across).map(|(value, weight)| value * weight).sum::<f64>()
        };
        (0..4).map(in_row).sum::<f64>() / 36.0
    }
}

impl Section {
    /// How far each wall lies from the middle.
    pub(super) fn half_depth(&self) -> f64 {
        (2.0 * self.rim * self.inset.max(0.0)).sqrt()
    }

    /// How far it is from the wall to the middle, along the wall's normal.
    pub(super) fn room(&self) -> f64 {
        (self.rim * (self.rim + 2.0 * self.inset.max(0.0))).sqrt()
    }
}

/// Outside the anticlockwise `outline`, minus the distance from it. Inside, 2 over the integral of
/// the inverse distance to it over all directions, as in mean value coordinates (Floater 2003). That
/// is the distance near the outline, and has no crease where two sides are equally near.
fn inset(outline: &[Point2<f64>], point: &Point2<f64>) -> f64 {
    let spoke = |corner: &Point2<f64>| (corner - point, (corner - point).norm());
    let (mut integral, mut squared) = (0.0, f64::INFINITY);
    let (mut a, mut to_a) = spoke(&outline[outline.len() - 1]);
    for (b, to_b) in outline.iter().map(spoke) {
        integral += a.perp(&b) * (to_a + to_b) / ((to_a * to_b + a.dot(&b)) * to_a * to_b);
        let along = (a.dot(&(a - b)) / (b - a).norm_squared()).clamp(0.0, 1.0);
        squared = squared.min(a.lerp(&b, along).norm_squared());
        (a, to_a) = (b, to_b);
    }
    if integral > 0.0 { 2.0 / integral } else { -squared.sqrt() }
}
