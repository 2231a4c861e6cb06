//! The light on the tissue in one picture: direct, shadowed and bounced.

use nalgebra::Point3;
use viscera_core::{Rgb, Sample, Seed};

use crate::bounce::Bounce;
use crate::film::level;
use crate::lamp::Lamp;
use crate::object::Patch;
use crate::shadow::Shadows;
use crate::view::View;

/// All that is gathered once for a picture.
#[derive(Debug)]
pub(crate) struct Lighting<'a> {
    width: usize,
    lamp: Lamp<'a>,
    shadows: Shadows<'a>,
    bounce: Bounce,
}

/// The lighting of the samples of one pixel, which share their indirect light.
#[derive(Debug)]
pub(crate) struct Pixel<'a> {
    lighting: &'a Lighting<'a>,
    samples: usize,
    /// Uniform from 0 to 1, so that neighbouring pixels look at other parts of the lamp.
    pub(crate) twist: f64,
    indirect: Option<Rgb>,
}

impl<'a> Lighting<'a> {
    /// The lighting of a `view` in which the meter sees this `subject`.
    pub(crate) fn gather(view: &'a View<'a>, subject: &[(Patch, [f64; 2])]) -> Self {
        let distances = subject.iter().map(|(patch, _)| (patch.position - view.eye).norm());
        let distance = level(distances, 0.5).unwrap_or(1.0);
        let (lamp, shadows) = (Lamp::new(view, distance), Shadows::gather(view, distance));
        Self { width: view.size[0], bounce: Bounce::gather(view, &lamp), lamp, shadows }
    }

    /// The distance at which the lamp has unit strength.
    pub(crate) fn subject_distance(&self) -> f64 {
        self.lamp.subject_distance
    }

    /// The strength of the lamp at `point`.
    pub(crate) fn strength_at(&self, point: &Point3<f64>) -> f32 {
        self.lamp.strength_at(point)
    }

    /// The light of `patch`, seen at `place` in pixels, with no shadow and no highlight.
    pub(crate) fn unshadowed(&self, patch: &Patch, [x, y]: [f64; 2]) -> Rgb {
        let indirect = self.bounce.at(patch, x, y);
        self.lamp.diffuse(patch).add_scaled(self.lamp.ambient(patch, indirect), 1.0)
    }

    /// The light of a `patch` that is not seen directly, and so has the usual indirect light, or less if it is far.
    pub(crate) fn aside(&self, patch: &Patch) -> Rgb {
        let nearness = self.strength_at(&patch.position).min(1.0);
        self.lamp.diffuse(patch).add_scaled(self.lamp.ambient(patch, self.bounce.median), nearness)
    }

    pub(crate) fn pixel(&self, [column, row]: [usize; 2], samples: usize) -> Pixel<'_> {
        let twist = Seed::default().index(row * self.width + column).uniform();
        Pixel { lighting: self, samples, twist, indirect: None }
    }
}

impl Pixel<'_> {
    /// The light of `patch`, which this `sample` of the pixel sees at `place`.
    pub(crate) fn light(&mut self, patch: &Patch, place: [f64; 2], sample: usize) -> Rgb {
        let Lighting { lamp, shadows, bounce, .. } = self.lighting;
        let twist = (sample as f64 + self.twist) / self.samples as f64;
        let direct = lamp.shade(patch, shadows.light(patch, place, self.samples, twist));
        let indirect = *self.indirect.get_or_insert_with(|| bounce.at(patch, place[0], place[1]));
        direct.add_scaled(lamp.ambient(patch, indirect), 1.0)
    }
}
