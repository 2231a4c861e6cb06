//! What an aggregate is made of, and how that is read from a photograph.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;
use viscera_core::{Image, OutOfRange, Progress, Rgb, Seed};

use super::colours::{Appearance, cluster};
use super::palette::{ColourClass, pick};
use super::unfolding::{SECTIONS_PER_BIN, System};
use super::{
    AggregateError, Kernel, KernelOptions, Orientation, Palette, Profiles, Residual,
    SegmentOptions, Shape, ShapeMethod, SizeDistribution, UnfoldOptions, segment, unfold,
};

/// Where the three outlines of a shape stand among the typical ones, from round to long. A
/// particle's principal sections are longer than most of its others.
const ELONGATION_RANKS: [Range<f64>; 3] = [0.1..0.5, 0.5..0.75, 0.75..1.0];
/// Fewer bins than this give no distribution at all.
const LEAST_BINS: usize = 3;
const MOST_BINS: usize = 16;
/// If more of the profiles' area than this runs out of view, the whole ones do not speak for it.
const MOST_CLIPPED: f64 = 0.75;
/// Planes through each shape: enough for the few bins that a photograph fills.
const SLICES: usize = 6000;
/// The diameter in pixels of the smallest particle that could have been seen.
const FINEST: f64 = 3.0;
/// A wider gap, in mean diameters, is the chance of a sparse material rather than a rule.
const WIDEST_SPACING: f64 = 0.15;
const LOOKS_PER_CLASS: usize = 256;

/// What particles do when there is no room to keep them apart.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Contact {
    /// They keep their shapes, and shrink until they fit.
    #[default]
    Rigid,
    /// Both flatten where they meet, as follicles do.
    Flattened,
    /// One, usually the larger, keeps its shape and dents the other, as compacted grains do.
    Indented,
    /// Some run together and the rest keep a wall between them, as the spaces in a sponge do.
    Fused,
}

/// The recipe of an aggregate. Only `sizes` has a scale, so any field can be taken from another
/// material.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Material {
    /// The particles' shapes, all equally common; list one twice to make it commoner.
    pub shapes: Vec<Shape>,
    /// Their sizes, and the share of space that they fill.
    pub sizes: SizeDistribution,
    /// Which ways they point.
    pub orientation: Orientation,
    /// The least gap between two of them, in mean diameters.
    pub spacing: f64,
    /// What they do when crowded.
    pub contact: Contact,
    /// Their colours and the matrix's.
    pub palette: Palette,
    /// The fine detail.
    pub residual: Residual,
}

impl Material {
    /// Rigid white particles in a black matrix.
    pub fn new(shapes: Vec<Shape>, sizes: SizeDistribution) -> Self {
        Self {
            shapes,
            sizes,
            orientation: Orientation::Random,
            spacing: 0.0,
            contact: Contact::Rigid,
            palette: Palette::plain([0.0; 3], [1.0; 3], 0.0),
            residual: Residual::default(),
        }
    }
}

/// Options of [`analyse`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AnalyseOptions {
    /// The photograph's profiles. Without them it is segmented with the default options.
    pub profiles: Option<Profiles>,
    /// The side of a pixel in millimetres.
    pub pixel_size: f64,
    /// How shapes are built from profiles.
    pub shape_method: ShapeMethod,
    /// The number of different shapes.
    pub shapes: usize,
    /// How the particles lie relative to the section.
    pub orientation: Orientation,
    /// The number of size classes; by default, as many as the profiles can fill.
    pub bins: Option<usize>,
    /// The number of colour classes, each of which is unfolded by itself.
    pub colour_classes: usize,
    /// The origin of the shapes, the clusters and the residual.
    pub seed: Seed,
    /// Reports and cancels.
    pub progress: Progress,
}

setters!(AnalyseOptions {
    profiles: Option<Profiles>,
    pixel_size: f64,
    shape_method: ShapeMethod,
    shapes: usize,
    orientation: Orientation,
    bins: Option<usize>,
    colour_classes: usize,
    seed: Seed,
    progress: Progress,
});

impl Default for AnalyseOptions {
    fn default() -> Self {
        Self {
            profiles: None,
            pixel_size: 1.0,
            shape_method: ShapeMethod::default(),
            shapes: 4,
            orientation: Orientation::Random,
            bins: None,
            colour_classes: 4,
            seed: Seed::default(),
            progress: Progress::default(),
        }
    }
}

/// Reads a material from a `photograph` of a plane section through it.
///
/// # Errors
/// If the photograph shows no particles, or too few for the bins.
pub fn analyse(
    photograph: &Image<Rgb>,
    options: &AnalyseOptions,
) -> Result<Material, AggregateError> {
    let AnalyseOptions { pixel_size, orientation, seed, ref progress, .. } = *options;
    OutOfRange::check_positive("pixel_size", pixel_size)?;
    OutOfRange::check("shapes", options.shapes, 1..=64)?;
    OutOfRange::check("colour_classes", options.colour_classes, 1..=64)?;

    progress.report("finding the profiles", 0.0)?;
    let profiles = match &options.profiles {
        Some(profiles) => profiles,
        None => &segment(photograph, &SegmentOptions::default())?,
    };
    AggregateError::check_photograph(photograph, profiles.labels().size())?;
    let areas = profiles.areas();
    let bins = choose_bins(profiles, areas.len(), options.bins)?;

    progress.report("shaping the particles", 0.3)?;
    let shapes = build_shapes(profiles, options)?;
    let equally: Vec<_> = shapes.iter().map(|shape| (shape.clone(), 1.0)).collect();
    let kernel = Kernel::of_shapes(
        &equally,
        &KernelOptions { orientation, slices: SLICES, seed: seed.split("kernel") },
    )?;
    let unfolding = UnfoldOptions { bins, kernel, resamples: 0, ..UnfoldOptions::default() };
    // The area fraction is the surest figure that a section gives, so it sets the total.
    let sizes =
        SizeDistribution::from_unfolding(&unfold(&areas, &unfolding)?, profiles.area_fraction())?
            .without_fines(FINEST)?;
    let diameter = sizes.mean_diameter();

    progress.report("learning the colours", 0.5)?;
    let appearance = Appearance::of(photograph, profiles, diameter);
    let classes = colour_classes(profiles, &appearance, &unfolding, diameter, options);
    let residual = Residual::synthesize(
        &appearance.residual,
        profiles,
        diameter.recip(),
        seed.split("residual"),
        progress,
    )?;
    Ok(Material {
        shapes,
        sizes: sizes.with_mean_diameter(diameter * pixel_size)?,
        orientation,
        spacing: (profiles.spacing() / diameter).min(WIDEST_SPACING),
        contact: Contact::Indented,
        palette: Palette { classes, shading: appearance.shading, coverage: appearance.coverage },
        residual,
    })
}

fn choose_bins(
    profiles: &Profiles,
    found: usize,
    wanted: Option<usize>,
) -> Result<usize, AggregateError> {
    if profiles.all().is_empty() {
        return Err(AggregateError::NoParticles);
    }
    let bins = wanted.unwrap_or_else(|| found.isqrt().clamp(LEAST_BINS, MOST_BINS));
    let needed = bins.saturating_mul(SECTIONS_PER_BIN);
    if found < needed {
        return Err(AggregateError::TooFewProfiles { found, bins, needed });
    }
    if profiles.clipped_share() > MOST_CLIPPED {
        Err(AggregateError::ViewTooNarrow)
    } else {
        Ok(bins)
    }
}

fn build_shapes(
    profiles: &Profiles,
    options: &AnalyseOptions,
) -> Result<Vec<Shape>, AggregateError> {
    let mut outlines = profiles.typical_outlines(4 * options.shapes);
    outlines.sort_by(|a, b| a.upright().aspect().total_cmp(&b.upright().aspect()));
    let build = |index: usize| {
        let along = (index as f64 + 0.5) / options.shapes as f64;
        let rank = |ranks: Range<f64>| {
            (ranks.start + along * (ranks.end - ranks.start)) * outlines.len() as f64
        };
        let chosen =
            ELONGATION_RANKS.into_iter().filter_map(|ranks| outlines.get(rank(ranks) as usize));
        let chosen: Vec<_> = chosen.cloned().collect();
        Shape::from_outlines(
            &chosen,
            options.shape_method,
            options.seed.split("shape").index(index),
        )
    };
    // Outlines that make no solid are passed over, unless none do.
    let shapes: Vec<_> = (0..options.shapes).filter_map(|index| build(index).ok()).collect();
    if shapes.is_empty() { Ok(vec![build(0)?]) } else { Ok(shapes) }
}

/// Clusters the profiles by colour, and unfolds each cluster in the bins of the whole.
fn colour_classes(
    profiles: &Profiles,
    appearance: &Appearance,
    unfolding: &UnfoldOptions,
    diameter: f64,
    options: &AnalyseOptions,
) -> Vec<ColourClass> {
    let all = profiles.all();
    let counted = profiles.counted();
    let diameters: Vec<_> = counted.iter().map(|&index| all[index].diameter()).collect();
    let system = System::new(&diameters, unfolding);
    let (whole, _) = system.unfold(diameters.iter().copied());

    let class = |members: &Vec<usize>| {
        let areas: Vec<_> = members.iter().map(|&index| all[index].pixels.len() as f64).collect();
        let own: Vec<_> =
            members.iter().filter(|index| counted.binary_search(index).is_ok()).collect();
        let (sizes, _) = system.unfold(own.iter().map(|&&index| all[index].diameter()));
        // A class with few profiles is taken to be sized much like the rest.
        let trust = own.len() as f64 / (own.len() + SECTIONS_PER_BIN * unfolding.bins) as f64;
        let shares = sizes.volume_fraction.iter().zip(&whole.volume_fraction);
        let area: f64 = areas.iter().sum();
        let by_area = |i: usize| members[pick(&areas, (i as f64 + 0.5) / LOOKS_PER_CLASS as f64)];
        ColourClass {
            looks: (0..LOOKS_PER_CLASS).map(|i| appearance.looks[by_area(i)]).collect(),
            volumes: shares
                .map(|(own, whole)| area * (trust * own + (1.0 - trust) * whole))
                .collect(),
            bin_width: whole.bin_upper[0] / diameter,
        }
    };
    let mut rng = options.seed.split("classes").rng();
    cluster(&appearance.looks, options.colour_classes, &mut rng).iter().map(class).collect()
}
