//! Scanned and computed volumes in the picture: a slice of a CT, and a wash of a dose's colours
//! (Kabul 2012, 6.9).

use std::sync::Arc;

use nalgebra::Point3;
use viscera_core::{Grid, OutOfRange, Rgb, Sample, Volume, colour};

/// A scan with values below this holds air in Hounsfield units.
const AIR: f32 = -900.0;
/// The radiologist's window for soft tissue, in Hounsfield units.
const SOFT_TISSUE: [f32; 2] = [-160.0, 240.0];
/// By default a wash starts at this share of the highest dose.
const LOW_DOSE: f32 = 0.2;
/// From cold to hot, as treatment plans show a dose.
const SPECTRUM: [Rgb; 5] =
    [[0.1, 0.25, 1.0], [0.0, 0.85, 0.95], [0.15, 0.9, 0.15], [1.0, 0.9, 0.0], [1.0, 0.1, 0.05]];
/// The share of a washed colour that is the dose's.
const WASH_OPACITY: f32 = 0.6;

/// A volume in the scene's frame, and the range of its values that is shown.
#[derive(Debug, Clone)]
pub struct Overlay {
    volume: Arc<Volume<f32>>,
    range: [f32; 2],
}

impl Overlay {
    /// A scan, for [`RenderOptions::slice`](crate::RenderOptions::slice) or its `volume`. A CT is shown through the
    /// window for soft tissue, and any other from its least value to its greatest.
    pub fn scan(volume: Volume<f32>) -> Self {
        let [least, greatest] = extremes(&volume);
        let range = if least < AIR { SOFT_TISSUE } else { [least, greatest] };
        Self { volume: volume.into(), range }
    }

    /// A dose, for [`RenderOptions::wash`](crate::RenderOptions::wash), shown from a fifth of its
    /// greatest value up.
    pub fn dose(volume: Volume<f32>) -> Self {
        let [_, greatest] = extremes(&volume);
        Self { volume: volume.into(), range: [LOW_DOSE * greatest, greatest] }
    }

    /// The same volume, shown from the first value to the second.
    #[must_use]
    pub fn with_range(self, range: [f32; 2]) -> Self {
        Self { range, ..self }
    }

    /// The values that are shown as black and white, or as blue and red.
    pub fn range(&self) -> [f32; 2] {
        self.range
    }

    /// Where the voxels lie.
    pub fn grid(&self) -> &Grid {
        self.volume.grid()
    }

    /// Whether `point` lies in one of the voxels.
    pub fn covers(&self, point: &Point3<f64>) -> bool {
        let (index, size) = (self.volume.grid().to_index(point), self.volume.size());
        (0..3).all(|axis| (-0.5..=size[axis] as f64 - 0.5).contains(&index[axis]))
    }

    pub(crate) fn check(&self, name: &str) -> Result<(), OutOfRange> {
        let [low, high] = self.range;
        if low < high && (high - low).is_finite() {
            return Ok(());
        }
        let parameter = format!("the range of the {name}");
        Err(OutOfRange::new(&parameter, format!("{low} to {high}"), "from a value to a higher one"))
    }

    /// The value at `point`, with the range as 0 to 1.
    pub(crate) fn level(&self, point: &Point3<f64>) -> Option<f32> {
        let [low, high] = self.range;
        let level = || (self.volume.sample_clamped(point) - low) / (high - low);
        self.covers(point).then(level).filter(|level| !level.is_nan())
    }

    /// The grey of a scan at `point`, as linear light.
    pub(crate) fn grey(&self, point: &Point3<f64>) -> Option<Rgb> {
        Some(colour::to_linear([self.level(point)?.clamp(0.0, 1.0); 3]))
    }

    /// The linear colour `under` at `point`, washed with the dose there. The wash takes on its
    /// brightness, so that the texture shows through.
    pub(crate) fn wash(&self, under: Rgb, point: &Point3<f64>) -> Rgb {
        let Some(level) = self.level(point).filter(|&level| level >= 0.0) else { return under };
        let place = level.min(0.999) * (SPECTRUM.len() - 1) as f32;
        let hue = SPECTRUM[place as usize].mix(SPECTRUM[place as usize + 1], place.fract());
        let brightness = (0.05 + 1.4 * under.iter().sum::<f32>() / 3.0).min(1.0);
        under.mix(colour::to_linear(hue).map(|light| light * brightness), WASH_OPACITY)
    }
}

fn extremes(volume: &Volume<f32>) -> [f32; 2] {
    let finite = volume.values().iter().filter(|value| value.is_finite());
    finite.fold([f32::INFINITY, f32::NEG_INFINITY], |[least, greatest], &value| {
        [least.min(value), greatest.max(value)]
    })
}
