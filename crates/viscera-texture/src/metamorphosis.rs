//! The gradual change of one texture into another, by moving its structures as well as recolouring
//! them (Kabul 2012, chapter 3).
//!
//! [`morph`] finds the flow for which the squared velocity, under a smoothing operator, plus the
//! squared change of colour is least. The [`Metamorphosis`] then gives a frame at any time.

mod appearance;
mod descent;
mod energy;
mod flow;
mod maps;
mod smoothing;
#[cfg(test)]
mod tests;

use serde::Serialize;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Image, Mask, OutOfRange, Progress, Rgb, Sample};

use crate::raster::rescale;
use appearance::{Edge, pyramid};
use energy::Energy;
use maps::{Origin, trace_origins};
use smoothing::Smoothing;

/// How [`morph`] weighs motion against a change of colour.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MorphOptions {
    /// Whether both images tile. The frames then tile too.
    pub periodic: bool,
    /// The longest side at which the flow is solved, in pixels. Frames keep the images' full size.
    /// The time grows with its square.
    pub resolution: usize,
    /// The distance over which the flow is smooth, as a share of the images' side.
    pub smoothness: f64,
    /// The motion that costs as much as recolouring by one standard deviation, as a share of the
    /// images' side. Near zero the result is a cross-fade.
    pub travel: f64,
    /// What it costs to swell or shrink. At zero, as in Kabul's energy, a small structure is often
    /// squeezed away instead of moved.
    pub incompressibility: f64,
    /// For each image, a mask of its size that marks structures to be brought together.
    pub features: Option<[Mask; 2]>,
    /// How much the signed distances to the features count, against the colours.
    pub feature_weight: f64,
    /// The most steps of descent at each scale.
    pub steps: usize,
    /// Receives reports, and may cancel.
    pub progress: Progress,
}

setters!(MorphOptions {
    periodic: bool,
    resolution: usize,
    smoothness: f64,
    travel: f64,
    incompressibility: f64,
    features: Option<[Mask; 2]>,
    feature_weight: f64,
    steps: usize,
    progress: Progress,
});

impl Default for MorphOptions {
    fn default() -> Self {
        Self {
            periodic: false,
            resolution: 256,
            smoothness: 0.05,
            travel: 0.35,
            incompressibility: 1.0,
            features: None,
            feature_weight: 2.0,
            steps: 50,
            progress: Progress::default(),
        }
    }
}

/// Why two images cannot be morphed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MorphError {
    /// An image is empty, or holds a value that is not finite.
    #[error("an image has no pixels, or a pixel that is not a finite number")]
    BadImage,
    /// A feature mask and its image differ in size.
    #[error(
        "a feature mask has {}x{} pixels but its image has {}x{}; give a mask of the image's size",
        .mask[0], .mask[1], .size[0], .size[1]
    )]
    #[non_exhaustive]
    MaskSize {
        /// The mask's width and height.
        mask: [usize; 2],
        /// The image's width and height.
        size: [usize; 2],
    },
    /// An option is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// The descent at one scale.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Descent {
    /// The width and height to which the images were reduced. The coarsest scales differ in blur alone.
    pub size: [usize; 2],
    /// The energy at the start and after each step.
    pub energies: Vec<f64>,
    /// Whether the energy had stopped falling, rather than the steps run out.
    pub converged: bool,
}

/// How each pixel of a frame comes about.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Deformation {
    /// From each pixel to its place in the first image: right and down, in pixels of the frame.
    pub to_start: Image<[f32; 2]>,
    /// The same for the last image.
    pub to_end: Image<[f32; 2]>,
    /// The share of the colour that comes from the last image.
    pub blend: Image<f32>,
}

/// A path from one image, at time 0, to another, at time 1.
///
/// Times outside that range count as the nearer end, and NaN as 0.
#[derive(Debug, Clone)]
pub struct Metamorphosis {
    ends: [Image<Rgb>; 2],
    edge: Edge,
    /// At evenly spaced times from 0 to 1, on a coarse grid.
    origins: Vec<Image<Origin>>,
    descents: Vec<Descent>,
}

/// The metamorphosis from `start` to `end`. Swapping them reverses it.
///
/// Images of unequal size are both stretched to the larger width and the larger height.
///
/// # Errors
/// If an image is empty or not finite, a feature mask does not fit, an option is out of range, or
/// the work is cancelled.
pub fn morph(
    start: &Image<Rgb>,
    end: &Image<Rgb>,
    options: &MorphOptions,
) -> Result<Metamorphosis, MorphError> {
    check([start, end], options)?;
    let edge = if options.periodic { Edge::Wrap } else { Edge::Mirror };
    let size = [0, 1].map(|axis| start.size()[axis].max(end.size()[axis]));
    let ends = [start, end].map(|image| edge.stretch(image, size));
    let [first, last] = [0, 1].map(|side| {
        let features = options.features.as_ref().map(|masks| &masks[side]);
        pyramid(&ends[side], features, edge, options)
    });

    let smoothing = Smoothing::new(first[0].size(), options);
    let mut controls = smoothing.rest();
    let mut descents = Vec::new();
    for (scale, (first, last)) in first.iter().zip(&last).enumerate().rev() {
        let done = |scale: usize| 0.25f64.powi(scale as i32);
        let progress = options.progress.part(done(scale + 1)..done(scale));
        let energy = Energy {
            ends: [first, last],
            edge,
            smoothing: &smoothing,
            incompressibility: options.incompressibility as f32,
        };
        descents.push(descent::minimize(&energy, &mut controls, options.steps, &progress)?);
    }
    let flows = controls.map(|half| smoothing.flow(&half));
    Ok(Metamorphosis { ends, edge, origins: trace_origins(&flows, smoothing.domain()), descents })
}

fn check(images: [&Image<Rgb>; 2], options: &MorphOptions) -> Result<(), MorphError> {
    OutOfRange::check("resolution", options.resolution, 8..=2048)?;
    OutOfRange::check("smoothness", options.smoothness, 0.005..=1.0)?;
    OutOfRange::check("travel", options.travel, 0.0..=1.0)?;
    OutOfRange::check("incompressibility", options.incompressibility, 0.0..=1000.0)?;
    OutOfRange::check("feature_weight", options.feature_weight, 0.0..=1000.0)?;
    for (side, image) in images.into_iter().enumerate() {
        if image.pixels().is_empty() || !image.pixels().as_flattened().iter().all(|c| c.is_finite())
        {
            return Err(MorphError::BadImage);
        }
        if let Some(masks) = options.features.as_ref().filter(|m| m[side].size() != image.size()) {
            return Err(MorphError::MaskSize { mask: masks[side].size(), size: image.size() });
        }
    }
    Ok(())
}

impl Metamorphosis {
    /// The width and height of the frames.
    pub fn size(&self) -> [usize; 2] {
        self.ends[0].size()
    }

    /// How the energy fell at each scale, coarsest first.
    pub fn descents(&self) -> &[Descent] {
        &self.descents
    }

    /// The image at `time`. At 0 and 1 it is exactly the first and the last.
    pub fn frame(&self, time: f64) -> Image<Rgb> {
        self.varying_frame(|_, _| time)
    }

    /// The image whose pixel `(x, y)` is that of the frame at `time(x, y)`.
    pub fn varying_frame(&self, time: impl Fn(usize, usize) -> f64 + Sync) -> Image<Rgb> {
        let [width, height] = self.size();
        Image::par_from_fn(width, height, |x, y| {
            let (steps, blend) = self.origin(x, y, time(x, y));
            let [first, last] = [0, 1].map(|side| {
                let [right, down] = steps[side].map(f64::from);
                self.edge.cubic(&self.ends[side], x as f64 + right, y as f64 + down)
            });
            first.mix(last, blend)
        })
    }

    /// An exemplar that changes from the first tissue, at its left edge, to the last, at its right.
    pub fn transition(&self) -> Image<Rgb> {
        let last = (self.size()[0] - 1).max(1) as f64;
        self.varying_frame(|x, _| x as f64 / last)
    }

    /// The deformation behind the frame at `time`, with which other maps of the two textures can be
    /// carried along.
    pub fn deformation(&self, time: f64) -> Deformation {
        let [width, height] = self.size();
        let origins = Image::par_from_fn(width, height, |x, y| self.origin(x, y, time));
        Deformation {
            to_start: origins.map(|(steps, _)| steps[0]),
            to_end: origins.map(|(steps, _)| steps[1]),
            blend: origins.map(|&(_, blend)| blend),
        }
    }

    /// The steps from a pixel to both ends, and its blend.
    fn origin(&self, x: usize, y: usize, time: f64) -> ([[f32; 2]; 2], f32) {
        let time = if time > 0.0 { time.min(1.0) } else { 0.0 };
        let [width, height] = self.size();
        let place = time * (self.origins.len() - 1) as f64;
        let [before, after] = [place.floor(), place.ceil()].map(|knot| {
            let map = &self.origins[knot as usize];
            let x = rescale(x, map.width() as f64 / width as f64);
            self.edge.linear(map, x, rescale(y, map.height() as f64 / height as f64))
        });
        let [start_x, start_y, end_x, end_y, lead] = before.mix(after, place.fract() as f32);
        let in_pixels = |x: f32, y: f32| [x * width as f32, y * height as f32];
        ([in_pixels(start_x, start_y), in_pixels(end_x, end_y)], time as f32 + lead)
    }
}
