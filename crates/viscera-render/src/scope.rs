//! What a real endoscope, and the fluid that it looks through, add to a picture.
//!
//! The light of the tissue passes the [`fluid`] with its [`bubbles`] and [`debris`], then the
//! [`optics`], and last the [`video`] camera. None of them moves what a pixel shows, so a
//! [survey](crate::Renderer::survey) stays exact.

mod bubbles;
mod codec;
mod debris;
mod fluid;
mod optics;
mod translucency;
mod video;

use serde::Serialize;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Image, OutOfRange, Progress, Rgb, Sample, Seed};

use crate::lighting::Lighting;
use crate::renderer::place_in_pixel;
use crate::view::{View, Visible};
use bubbles::Bubbles;
use fluid::Fluid;
use translucency::with_background;

/// An endoscope with its video camera, and the fluid before it. The default is a clean one: sharp,
/// neutral and free of noise, in a clear fluid.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Scope {
    /// The diameter of the round field of a [`Lens::Endoscope`](crate::Lens::Endoscope), in shorter
    /// sides of the picture, from 0.8 to 2.5. Above 1 the picture crops it.
    pub circle: f64,
    /// The sensor's width over its height, from 1 to 2.5. It is as wide as the picture.
    pub aspect: f64,
    /// The stops by which it exposes above what it meters, from -4 to 4. Near tissue burns out first.
    pub exposure: f64,
    /// The error of its white balance, from -1 (blue) to 1 (amber).
    pub white_balance: f64,
    /// The error across that, from -1 (green) to 1 (magenta).
    pub tint: f64,
    /// How the cast of its highlights differs from that of its shadows, from -1 (bluer) to 1 (yellower).
    pub highlights: f64,
    /// A factor on the strength of colours, from 0 to 2.
    pub saturation: f64,
    /// A factor on the slope of its tone curve, from 0.5 to 2.
    pub contrast: f64,
    /// How much the light fades toward the rim, from 0 to 1.
    pub vignetting: f64,
    /// The distance that is sharp, from 1 to 1,000 mm.
    pub focus: f64,
    /// The diameter of its pupil, from 0 to 5 mm. The wider it is, the less the depth of field.
    pub aperture: f64,
    /// How much detail its video loses everywhere, from 0 to 1.
    pub softness: f64,
    /// How strongly it enhances edges, from 0 to 1.
    pub sharpening: f64,
    /// The noise of its sensor, from 0 to 1.
    pub noise: f64,
    /// How much compression smears faint texture and shows its blocks, from 0 to 1.
    pub compression: f64,
    /// How milky the fluid is, from 0 to 1.
    pub turbidity: f64,
    /// How bloody the fluid is, from 0 to 1.
    pub blood: f64,
    /// How many bubbles cling to the ceiling of the cavity, from 0 to 1. The patient lies on the back,
    /// so they rise along y.
    pub bubbles: f64,
    /// How many flakes and shreds float in the fluid, and fronds stream from ragged walls, from 0 to 1.
    pub debris: f64,
    /// Places the bubbles and the debris, which stay where they are as the camera moves.
    pub seed: Seed,
}

setters!(Scope {
    circle: f64,
    aspect: f64,
    exposure: f64,
    white_balance: f64,
    tint: f64,
    highlights: f64,
    saturation: f64,
    contrast: f64,
    vignetting: f64,
    focus: f64,
    aperture: f64,
    softness: f64,
    sharpening: f64,
    noise: f64,
    compression: f64,
    turbidity: f64,
    blood: f64,
    bubbles: f64,
    debris: f64,
    seed: Seed,
});

impl Default for Scope {
    fn default() -> Self {
        Self {
            circle: 1.0,
            aspect: 1.0,
            exposure: 0.0,
            white_balance: 0.0,
            tint: 0.0,
            highlights: 0.0,
            saturation: 1.0,
            contrast: 1.0,
            vignetting: 0.0,
            focus: 15.0,
            aperture: 0.0,
            softness: 0.0,
            sharpening: 0.0,
            noise: 0.0,
            compression: 0.0,
            turbidity: 0.0,
            blood: 0.0,
            bubbles: 0.0,
            debris: 0.0,
            seed: Seed::default(),
        }
    }
}

/// The light that reaches one pixel, and the mean nearness of what sends it, in 1/mm.
#[derive(Debug, Clone, Copy, Default)]
struct Incident {
    light: Rgb,
    nearness: f32,
}

impl Scope {
    /// A clean scope that shows the same pixels, and so has the same ground truth.
    #[must_use]
    pub fn cleaned(self) -> Self {
        Self { circle: self.circle, aspect: self.aspect, ..Self::default() }
    }

    /// Whether pictures can be taken through it.
    ///
    /// # Errors
    /// If a number lies outside the range that its field states.
    pub fn check(&self) -> Result<(), OutOfRange> {
        let bounded = [
            ("circle", self.circle, 0.8..=2.5),
            ("aspect", self.aspect, 1.0..=2.5),
            ("exposure", self.exposure, -4.0..=4.0),
            ("white_balance", self.white_balance, -1.0..=1.0),
            ("tint", self.tint, -1.0..=1.0),
            ("highlights", self.highlights, -1.0..=1.0),
            ("saturation", self.saturation, 0.0..=2.0),
            ("contrast", self.contrast, 0.5..=2.0),
            ("vignetting", self.vignetting, 0.0..=1.0),
            ("focus", self.focus, 1.0..=1000.0),
            ("aperture", self.aperture, 0.0..=5.0),
            ("softness", self.softness, 0.0..=1.0),
            ("sharpening", self.sharpening, 0.0..=1.0),
            ("noise", self.noise, 0.0..=1.0),
            ("compression", self.compression, 0.0..=1.0),
            ("turbidity", self.turbidity, 0.0..=1.0),
            ("blood", self.blood, 0.0..=1.0),
            ("bubbles", self.bubbles, 0.0..=1.0),
            ("debris", self.debris, 0.0..=1.0),
        ];
        bounded.into_iter().try_for_each(|(name, value, range)| {
            OutOfRange::check(&format!("the scope's {name}"), value, range).map(drop)
        })
    }

    /// The picture that it takes of `view`, with up to so many `samples` for each pixel.
    pub(crate) fn take(
        &self,
        view: &View<'_>,
        lighting: &Lighting<'_>,
        samples: usize,
        progress: &Progress,
    ) -> Result<Image<Rgb>, Cancelled> {
        let (fluid, bubbles) = (Fluid::new(self, view, lighting), Bubbles::new(self, view));
        // A blur averages the rays of neighbouring pixels, so that each needs fewer of its own.
        let pooled = (4.0 * video::softness(self, view).powi(2)).max(1.0);
        let within_field = (samples as f64 / pooled).ceil() as usize;
        let incident = Image::par_from_fn(view.size[0], view.size[1], |column, row| {
            let is_shown = view.projection.cover([column as f64 + 0.5, row as f64 + 0.5]) > 0.0;
            let samples = if is_shown { within_field } else { 1 };
            let mut pixel = lighting.pixel([column, row], samples);
            let mut sum = Incident::default();
            for sample in (0..samples).take_while(|_| progress.check().is_ok()) {
                let [across, down] = place_in_pixel(sample, samples);
                let place = [column as f64 + across, row as f64 + down];
                // The black border is laid on last, so that no blur draws it in.
                let direction = view.projection.direction_near_field(place);
                let (light, distance) = match view.sight_along(&direction) {
                    Some(Visible::Object(patch)) => {
                        let light = pixel.light(&patch, place, sample);
                        let light = with_background(light, &patch, &direction, (view, lighting));
                        (light, (patch.position - view.eye).norm())
                    }
                    Some(Visible::Slice(light)) => (light, self.focus),
                    None => (Rgb::ZERO, f64::INFINITY),
                };
                let (light, distance) =
                    bubbles.before(&direction, distance, lighting).unwrap_or((light, distance));
                let share = 1.0 / samples as f32;
                sum.light = sum.light.add_scaled(fluid.through(light, &direction, distance), share);
                sum.nearness += share / distance as f32;
            }
            sum
        });
        progress.report("rendering", 0.8)?;
        let mut light = optics::focus(self, view, &incident, progress)?;
        debris::draw(self, view, (lighting, &fluid), &incident, &mut light);
        progress.check()?;
        let light = optics::spread(self, view, &light);
        progress.check()?;
        Ok(video::encode(self, view, &light))
    }
}
