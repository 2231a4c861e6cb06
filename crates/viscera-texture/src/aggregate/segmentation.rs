//! Finds the profiles in a photograph of a section.

use nalgebra::{Matrix6, Vector3, Vector6};
use serde::{Deserialize, Serialize};
use viscera_core::colour::luminance;
use viscera_core::internal::parallel::join;
use viscera_core::internal::{quantile, setters};
use viscera_core::{Border, Image, Mask, Rgb};

use super::watershed::split_touching;
use super::{AggregateError, Profiles};
use crate::exemplar::ColourSpace;
use crate::raster::{beside, otsu, regions};

/// The blur in pixels that quiets the sensor's noise.
const DENOISING: f64 = 0.6;
/// Statistics of colour are taken on about this many pixels.
const SAMPLES: usize = 40_000;
/// Phases nearer in colour than this are one.
const LEAST_CONTRAST: f32 = 0.03;
/// A threshold explains 64 % of the variance of Gaussian noise, and 75 % of uniform. Where it
/// explains no more than this share of an image's,
const NOISE_SEPARATION: f64 = 0.8;
/// and pixels three apart are correlated by less than this, the image is noise.
const NOISE_CORRELATION: f64 = 0.15;
/// A line between grains is nearer to the matrix's colour than its surroundings, by this share of
/// the contrast between the phases,
const SEAM_DEPTH: f32 = 0.06;
/// which are taken over this many pixels.
const SEAM_SURROUNDINGS: f64 = 2.0;
/// A hole under this share of a typical profile's area is a blemish, not matrix.
const BLEMISH: f32 = 0.02;

/// Which of a section's two phases the particles are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Phase {
    /// The one that falls into the more compact pieces.
    #[default]
    Auto,
    /// The darker.
    Dark,
    /// The lighter.
    Light,
}

/// Options of [`segment`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SegmentOptions {
    /// Which phase the particles are.
    pub particles: Phase,
    /// True where the photograph shows the section, if not everywhere.
    pub usable: Option<Mask>,
}

setters!(SegmentOptions { particles: Phase, usable: Option<Mask> });

/// Finds the profiles in `photograph`: whatever differs enough from the colour of the matrix,
/// parted at necks and along the lines between grains.
///
/// # Errors
/// [`AggregateError::NoParticles`] if the image is plain, or only noise.
pub fn segment(
    photograph: &Image<Rgb>,
    options: &SegmentOptions,
) -> Result<Profiles, AggregateError> {
    let usable = options.usable.clone().unwrap_or_else(|| photograph.map(|_| true));
    AggregateError::check_photograph(photograph, usable.size())?;
    let places: Vec<_> = (0..usable.pixels().len()).filter(|&at| usable.pixels()[at]).collect();
    let places: Vec<_> = places.iter().copied().step_by((places.len() / SAMPLES) | 1).collect();
    if places.is_empty() {
        return Err(AggregateError::NoParticles);
    }

    let mut image = photograph.blurred(DENOISING, Border::Clamp);
    for _ in 0..3 {
        let phases = Phases::of(&image, &places);
        even_out(
            &mut image,
            &phases.places[usize::from(phases.places[1].len() > phases.places[0].len())],
        );
    }
    let Phases { colours: [dark, light], separation, .. } = Phases::of(&image, &places);
    let is_noise =
        separation < NOISE_SEPARATION && correlation(&image, &places) < NOISE_CORRELATION;
    if is_noise || (light - dark).norm() < LEAST_CONTRAST {
        return Err(AggregateError::NoParticles);
    }

    let against = |matrix, particle| profiles_against(&image, matrix, particle, &usable);
    let profiles = match options.particles {
        Phase::Dark => against(light, dark),
        Phase::Light => against(dark, light),
        Phase::Auto => {
            let (darker, lighter) = join(|| against(light, dark), || against(dark, light));
            if darker.plausibility() > lighter.plausibility() { darker } else { lighter }
        }
    };
    if profiles.all().is_empty() { Err(AggregateError::NoParticles) } else { Ok(profiles) }
}

/// The correlation of the colours at `places` with those three pixels on.
fn correlation(image: &Image<Rgb>, places: &[usize]) -> f64 {
    let colour = |at: usize| Vector3::from(image.pixels()[at % image.pixels().len()]).cast::<f64>();
    let mean = places.iter().map(|&at| colour(at)).sum::<Vector3<f64>>() / places.len() as f64;
    let at_lag = |lag: usize| -> f64 {
        places.iter().map(|&at| (colour(at) - mean).dot(&(colour(at + lag) - mean))).sum()
    };
    at_lag(3) / at_lag(0)
}

/// Pixels divided in two by Otsu's threshold on their principal axis, the darker phase first.
struct Phases {
    places: [Vec<usize>; 2],
    /// The median of each.
    colours: [Vector3<f32>; 2],
    /// The share of the variance along the axis that the division explains.
    separation: f64,
}

impl Phases {
    fn of(image: &Image<Rgb>, places: &[usize]) -> Self {
        let space = ColourSpace::of(places.iter().map(|&at| image.pixels()[at]));
        let score = |&at: &usize| (f64::from(space.to_components(image.pixels()[at])[0]), at);
        let mut scores: Vec<_> = places.iter().map(score).collect();
        scores.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (below, separation) = otsu(&scores.iter().map(|&(score, _)| score).collect::<Vec<_>>());
        let mut dark: Vec<_> = scores.into_iter().map(|(_, at)| at).collect();
        let light = dark.split_off(below);
        let median = |places: &[usize]| {
            let channel = |c: usize| places.iter().map(move |&at| image.pixels()[at][c]);
            Vector3::from_fn(|c, _| quantile(channel(c), 0.5).unwrap_or(0.0))
        };
        let colours = [median(if dark.is_empty() { &light } else { &dark }), median(&light)];
        Self { colours, places: [dark, light], separation }
    }
}

/// Divides out uneven lighting: the quadratic that best fits the brightness of one `phase`.
fn even_out(image: &mut Image<Rgb>, phase: &[usize]) {
    /// A phase darker than this says nothing about the light.
    const DARKEST: f64 = 0.1;
    let [width, height] = image.size();
    let terms = |at: usize| {
        let (x, y) =
            ((at % width) as f64 / width as f64 - 0.5, (at / width) as f64 / height as f64 - 0.5);
        Vector6::new(1.0, x, y, x * x, x * y, y * y)
    };
    let normal: Matrix6<f64> = phase.iter().map(|&at| terms(at) * terms(at).transpose()).sum();
    let right: Vector6<f64> =
        phase.iter().map(|&at| terms(at) * f64::from(luminance(image.pixels()[at]))).sum();
    let mean = right[0] / normal[0];
    let Some(fit) = normal.cholesky().filter(|_| mean > DARKEST).map(|factor| factor.solve(&right))
    else {
        return;
    };
    for (at, pixel) in image.pixels_mut().iter_mut().enumerate() {
        let light = (fit.dot(&terms(at)) / mean).clamp(0.5, 2.0) as f32;
        *pixel = pixel.map(|channel| channel / light);
    }
}

/// The profiles of whatever is at least half as far from the `matrix` as a typical `particle`.
fn profiles_against(
    image: &Image<Rgb>,
    matrix: Vector3<f32>,
    particle: Vector3<f32>,
    usable: &Mask,
) -> Profiles {
    let [width, height] = image.size();
    let contrast =
        image.map(|&colour| (Vector3::from(colour) - matrix).norm() / (particle - matrix).norm());
    let mut particles =
        Image::from_fn(width, height, |x, y| usable[(x, y)] && contrast[(x, y)] > 0.5);
    fill_blemishes(&mut particles, usable);

    let surroundings = contrast.blurred(SEAM_SURROUNDINGS, Border::Clamp);
    let depth = SEAM_DEPTH.max(3.0 * roughness(&contrast, &particles));
    let mut cores = Image::from_fn(width, height, |x, y| {
        particles[(x, y)] && contrast[(x, y)] > surroundings[(x, y)].min(1.1) - depth
    });
    // A mark that does not reach the matrix is within a grain, not between two.
    for mark in regions(&cores, |is_core| !is_core) {
        if mark.iter().all(|&at| particles.pixels()[at]) {
            mark.iter().for_each(|&at| cores.pixels_mut()[at] = true);
        }
    }

    let mut labels = split_touching(&particles, &cores);
    for hole in regions(&labels, |&label| label == 0) {
        let around = hole.iter().flat_map(|&at| beside(at, [width, height]));
        let mut around = around.map(|at| labels.pixels()[at]).filter(|&label| label != 0);
        let is_enclosed =
            hole.iter().all(|&at| usable.pixels()[at] && beside(at, [width, height]).count() == 4);
        if let Some(owner) =
            around.next().filter(|&first| is_enclosed && around.all(|label| label == first))
        {
            hole.iter().for_each(|&at| labels.pixels_mut()[at] = owner);
        }
    }
    Profiles::new(&labels, usable.clone())
}

/// The step between neighbouring pixels that the smoother quarter of the particles stays under.
fn roughness(contrast: &Image<f32>, particles: &Mask) -> f32 {
    let pairs =
        contrast.pixels().windows(2).zip(particles.pixels()).filter(|&(_, &is_inside)| is_inside);
    quantile(pairs.map(|(pair, _)| (pair[1] - pair[0]).abs()), 0.25).unwrap_or(0.0)
}

fn fill_blemishes(particles: &mut Mask, usable: &Mask) {
    let depths = particles.map(|is_particle| !is_particle).distance_transform();
    let inside = depths.pixels().iter().filter(|depth| depth.is_normal());
    // A disc's pixels lie, on average, a third of its radius deep.
    let radius = 3.0 * inside.clone().map(|&depth| f64::from(depth)).sum::<f64>()
        / inside.count().max(1) as f64;
    let largest = (BLEMISH * std::f32::consts::PI * (radius * radius) as f32) as usize;
    for hole in regions(particles, |is_particle| !is_particle) {
        if hole.len() <= largest {
            hole.iter().for_each(|&at| particles.pixels_mut()[at] = usable.pixels()[at]);
        }
    }
}
