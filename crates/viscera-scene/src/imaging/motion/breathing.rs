//! How a breath moves the body wall, and with it all that the organs hang from.

use std::f64::consts::PI;

use nalgebra::{Point3, Vector3};
use viscera_geometry::internal::smoothstep;

use crate::Scene;

/// In s: fifteen breaths a minute.
const PERIOD: f64 = 4.0;
/// For each millimetre that the diaphragm sinks toward the feet, it goes so far to the front.
const DIRECTION: Vector3<f64> = Vector3::new(0.0, 0.25, -1.0);
/// The motion is whole down to the first of these millimetres below the top of the scene, and ends at the second.
const FADING: [f64; 2] = [60.0, 300.0];

#[derive(Debug)]
pub(super) struct Breathing {
    /// In mm.
    excursion: f64,
    /// The level of the diaphragm: that of the scene's highest point.
    top: f64,
}

impl Breathing {
    pub(super) fn new(scene: &Scene, excursion: f64) -> Self {
        let tops = scene.organs.iter().map(|organ| organ.surface.mesh().bounds().max.z);
        Self { excursion, top: tops.fold(f64::MIN, f64::max) }
    }

    /// How far a `point` of the body wall has moved at this `time`, in mm. The fourth power of a sine
    /// (Lujan et al. 1999) rests longest after breathing out, which is where it starts.
    pub(super) fn shift(&self, point: &Point3<f64>, time: f64) -> Vector3<f64> {
        let nearness = 1.0 - smoothstep(FADING[0], FADING[1], self.top - point.z);
        DIRECTION * (self.excursion * nearness * libm::sin(PI * time / PERIOD).powi(4))
    }

    /// The same of a lens at `eye`, which moves as little as lets it keep half of its `room` from the tissue.
    pub(super) fn shift_of_lens(&self, eye: &Point3<f64>, room: f64, time: f64) -> Vector3<f64> {
        let deepest = self.shift(eye, PERIOD / 2.0).norm();
        let share = if room < 2.0 * deepest { 1.0 - 0.5 * room / deepest } else { 0.0 };
        self.shift(eye, time) * share
    }
}
