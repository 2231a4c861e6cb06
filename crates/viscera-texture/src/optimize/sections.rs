//! A material's exemplars, brought to the output's scale and to one set of colours.

use viscera_core::internal::parallel::*;
use viscera_core::{Border, Image, Mask, Rgb, Sample};

use super::material::Material;
use super::textons::{self, Medial};
use crate::exemplar::{ColourSpace, Exemplar};
use crate::raster::{area, halve, masked, rescale, zip};
use crate::search::{FAINTEST, Level, SPREAD, Source, halve_mask};

/// Of an exemplar that is enlarged beyond this side, only the middle is used.
const LARGEST_SIDE: usize = 1024;
/// The coarsest level has room for a square of this side.
const COARSEST_SIDE: usize = 24;
/// A mean of votes that disagree loses their detail, so each vote has this much more of it: on a
/// surface, and in a solid, whose three planes agree less.
const DETAIL_BOOST: [f32; 2] = [0.5, 1.3];
/// Detail is what a blur of this many pixels takes away.
const DETAIL_SIGMA: f64 = 1.2;

/// One exemplar at one scale, as images.
#[derive(Clone)]
struct ScaledExemplar {
    colours: Image<Rgb>,
    usable: Mask,
    textons: Mask,
    depth: Image<f32>,
}

/// One exemplar at one scale, ready to be matched. The vectors are tables of its level.
pub(super) struct Section {
    pub(super) level: Level,
    pub(super) textons: Vec<bool>,
    /// Empty unless the material asks for medial coordinates.
    pub(super) medial: Vec<Option<Medial>>,
    /// What each pixel votes for.
    pub(super) votes: Vec<[f32; 4]>,
    /// The steps of a texel in a unit of colour.
    pub(super) gain: f32,
}

/// The sections of a material at each scale.
pub(crate) struct Sections<'a> {
    pub(super) material: &'a Material,
    /// Finest first, and in each scale in the order of the exemplars.
    scales: Vec<Vec<ScaledExemplar>>,
    space: ColourSpace,
}

impl<'a> Sections<'a> {
    /// The exemplars of `material`, enlarged `zoom` times.
    pub(crate) fn new(material: &'a Material, zoom: f64) -> Self {
        // Beyond these bounds, either all of an exemplar is one pixel or one pixel is all of it.
        let zoom = zoom.clamp(1e-6, 1e6);
        let mut samples: Vec<_> = material.exemplars.iter().map(|e| resample(e, zoom)).collect();
        if let ([first, others @ ..], true) = (&mut samples[..], material.match_colours) {
            for other in others {
                other.0 = transfer_colours((&other.0, &other.1), (&first.0, &first.1));
            }
        }
        let space =
            ColourSpace::of(samples.iter().flat_map(|(image, usable, _)| masked(image, usable)));
        let greys = samples.iter().map(|(colours, usable, marked)| {
            (colours.map(|&colour| space.to_components(colour)[0]), usable, marked.as_ref())
        });
        let textons = textons::find(&greys.collect::<Vec<_>>());
        let exemplars = samples.into_iter().zip(textons).map(|((colours, usable, _), textons)| {
            ScaledExemplar { depth: textons::depth(&textons), colours, usable, textons }
        });
        let halved = |exemplars: &Vec<ScaledExemplar>| {
            exemplars.iter().map(ScaledExemplar::halved).collect()
        };
        Self {
            material,
            scales: std::iter::successors(Some(exemplars.collect()), halved).collect(),
            space,
        }
    }

    /// How many scales the exemplars have room for.
    pub(crate) fn scale_count(&self) -> usize {
        self.scales.len()
    }

    /// The finest image of the exemplar of `plane`.
    pub(crate) fn image(&self, plane: usize) -> &Image<Rgb> {
        &self.scales[0][self.material.planes[plane]].colours
    }

    /// The mean colour.
    pub(crate) fn mean(&self) -> Rgb {
        self.space.to_colour([0.0; 3])
    }

    /// How many standard deviations lighter than the mean `colour` is.
    pub(crate) fn lightness(&self, colour: Rgb) -> f32 {
        self.space.to_components(colour)[0] / self.space.variances()[0].sqrt().max(FAINTEST)
    }

    /// The sections after `scale` halvings. They share one encoding, which stretches the colours
    /// and the depth over a byte each, however faint they are at this scale.
    pub(super) fn encode(&self, scale: usize) -> Vec<Section> {
        let exemplars = &self.scales[scale];
        let pixels = || exemplars.iter().flat_map(|scaled| masked(&scaled.colours, &scaled.usable));
        let (_, spread) = moments(pixels().map(|colour| self.space.to_components(colour)[0]));
        let gain = SPREAD / spread.max(FAINTEST);
        let (mean_depth, spread) =
            moments(exemplars.iter().flat_map(|scaled| masked(&scaled.depth, &scaled.usable)));
        let depth_gain = self.material.feature_weight as f32 * SPREAD / spread.max(FAINTEST);

        let boost = DETAIL_BOOST[usize::from(self.material.planes.len() > 1)];

        let section = |scaled: &ScaledExemplar| {
            // No channel is 0, which stands for a site that is absent.
            let values = zip(&scaled.colours, &scaled.depth, |&colour, depth| {
                let [first, second, third] = self.space.to_components(colour).map(|c| gain * c);
                [first, second, third, depth_gain * (depth - mean_depth)]
                    .map(|c| (128.0 + c).clamp(1.0, 255.0))
            });
            let level =
                Level::new(&values.map(|value| value.map(|c| (c + 0.5) as u8)), &scaled.usable);
            let smooth = values.blurred(DETAIL_SIGMA, Border::Clamp);
            let medial = (self.material.medial_weight > 0.0).then(|| {
                let coordinates = textons::medial_coordinates(&scaled.textons);
                level.table(None, |x, y| coordinates[(x, y)])
            });
            Section {
                textons: level.table(false, |x, y| scaled.textons[(x, y)]),
                medial: medial.unwrap_or_default(),
                votes: level.table([0.0; 4], |x, y| values[(x, y)].mix(smooth[(x, y)], -boost)),
                level,
                gain,
            }
        };
        exemplars.par_iter().map(section).collect()
    }
}

impl Section {
    /// How far apart two pixels are by their medial coordinates, or 0 unless both lie in textons.
    #[inline]
    pub(super) fn medial_distance(&self, source: Source, other: Option<Medial>) -> f32 {
        other.and_then(|other| Some(self.medial[source.index()]?.distance(other))).unwrap_or(0.0)
    }
}

impl ScaledExemplar {
    fn halved(&self) -> Option<Self> {
        let usable = halve_mask(&self.usable);
        let has_room = usable.width().min(usable.height()) >= COARSEST_SIDE / 2
            && area(&usable) >= COARSEST_SIDE.pow(2);
        has_room.then(|| {
            let depth = halve(&self.depth);
            Self {
                colours: halve(&self.colours),
                textons: halve_mask(&self.textons),
                usable,
                depth,
            }
        })
    }
}

/// The mean and the standard deviation.
fn moments(values: impl Iterator<Item = f32>) -> (f32, f32) {
    let [count, sum, squares] = values
        .map(f64::from)
        .fold([0.0; 3], |[count, sum, squares], x| [count + 1.0, sum + x, squares + x * x]);
    let mean = sum / count;
    (mean as f32, (squares / count - mean * mean).max(0.0).sqrt() as f32)
}

/// The colours, the usable pixels and the marked textons of `exemplar`, enlarged `zoom` times.
fn resample(exemplar: &Exemplar, zoom: f64) -> (Image<Rgb>, Mask, Option<Mask>) {
    let (image, textons) = (exemplar.image(), exemplar.textons());
    let sides = image.size().map(|side| (side as f64 * zoom).round().max(1.0));
    if sides == image.size().map(|side| side as f64) {
        return (image.clone(), exemplar.mask().clone(), textons.cloned());
    }
    let size = [0, 1].map(|axis| (sides[axis] as usize).min(LARGEST_SIDE.max(image.size()[axis])));
    let place = |index: usize, axis: usize| {
        rescale(index, 1.0 / zoom) + (image.size()[axis] as f64 - size[axis] as f64 / zoom) / 2.0
    };
    let nearest = |mask: &Mask| {
        let round = |index, axis| place(index, axis).round() as isize;
        Image::from_fn(size[0], size[1], |x, y| *mask.clamped(round(x, 0), round(y, 1)))
    };
    // With the width of a pixel itself, this blur makes up that of a pixel of the result.
    let longest = image.width().max(image.height()) as f64;
    let sigma = (0.4 * (zoom.powi(-2) - 1.0).max(0.0).sqrt()).min(longest);
    let smooth = image.blurred(sigma, Border::Clamp);
    let colours =
        Image::from_fn(size[0], size[1], |x, y| smooth.sample_clamped(place(x, 0), place(y, 1)));
    // If no usable pixel is hit, the masked ones stand in: they continue the colours of the others.
    let usable = Some(nearest(exemplar.mask())).filter(|usable| area(usable) > 0);
    let usable = usable.unwrap_or_else(|| colours.map(|_| true));
    (colours, usable, textons.map(nearest))
}

/// Gives each pixel of an image the colour of the pixel of a `model` that has the same rank in
/// brightness, averaged over nearby ranks, plus what sets it apart from those of its own rank.
fn transfer_colours(image: (&Image<Rgb>, &Mask), model: (&Image<Rgb>, &Mask)) -> Image<Rgb> {
    const RANKS: usize = 64;
    let brightness = |colour: &Rgb| viscera_core::colour::luminance(*colour);
    let ramp = |(image, usable): (&Image<Rgb>, &Mask)| -> Vec<Rgb> {
        let mut sorted: Vec<_> = masked(image, usable).collect();
        sorted.sort_by(|a, b| brightness(a).total_cmp(&brightness(b)));
        let mean_of_rank = |rank: usize| {
            let first = rank * sorted.len() / RANKS;
            let colours = &sorted[first..((rank + 1) * sorted.len() / RANKS).max(first + 1)];
            let weight = 1.0 / colours.len() as f32;
            colours.iter().fold(Rgb::ZERO, |sum, &colour| sum.add_scaled(colour, weight))
        };
        (0..RANKS).map(mean_of_rank).collect()
    };
    let (own, wanted) = (ramp(image), ramp(model));
    let steps: Vec<_> = own.iter().map(brightness).collect();
    image.0.map(|colour| {
        // A brightness that spans several ranks, as a flat ground does, takes the middle one.
        let grey = brightness(colour);
        let darker = steps.partition_point(|&step| step < grey - 1e-4);
        let no_lighter = steps.partition_point(|&step| step <= grey + 1e-4);
        let high = darker.midpoint(no_lighter).min(RANKS - 1);
        let low = high.saturating_sub(1);
        let gap = steps[high] - steps[low];
        let fraction = if gap > 0.0 { ((grey - steps[low]) / gap).clamp(0.0, 1.0) } else { 1.0 };
        let [from, to] = [&own, &wanted].map(|ramp| ramp[low].mix(ramp[high], fraction));
        colour.add_scaled(to, 1.0).add_scaled(from, -1.0).map(|c| c.clamp(0.0, 1.0))
    })
}
