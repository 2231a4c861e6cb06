//! Learns a palette from the profiles of a photograph (Jagnow 2004, 6.2, 6.3 and 6.5).

use nalgebra::{Vector2, Vector3};
use viscera_core::{Image, Rgb, Rng};

use super::Profiles;
use super::palette::{Layer, ParticleLook, Shading, pick};
use super::profiles::Profile;

/// The depths in pixels at which the look is measured, as far as the profiles reach.
const DEPTHS: [f32; 15] =
    [-5.5, -3.5, -2.5, -1.5, -0.5, 0.5, 1.5, 2.5, 4.0, 6.0, 9.0, 14.0, 22.0, 35.0, 55.0];
/// No layer is farther from a surface than this many mean diameters.
const DEEPEST: f64 = 0.3;
/// A particle's colour tints the matrix up to this many pixels from it.
const HALO: f32 = 2.0;
/// A layer of fewer pixels is left out.
const LEAST_PIXELS: usize = 30;
/// Half a step of an 8-bit image: the least residual that is worth normalizing.
const LEAST_ROUGHNESS: f32 = 0.002;
const KMEANS_ITERATIONS: usize = 30;

/// A photograph taken apart.
pub(super) struct Appearance {
    /// The look of each profile.
    pub(super) looks: Vec<ParticleLook>,
    pub(super) shading: Shading,
    /// See [`Palette`](super::Palette).
    pub(super) coverage: Vec<f64>,
    /// What those two do not explain, divided by its local strength.
    pub(super) residual: Image<Rgb>,
}

impl Appearance {
    /// `diameter` is the particles' mean diameter in pixels.
    pub(super) fn of(photograph: &Image<Rgb>, profiles: &Profiles, diameter: f64) -> Self {
        let colour = |at: usize| Vector3::from(photograph.pixels()[at]);
        let (labels, depths) = (profiles.labels().pixels(), profiles.depths().into_pixels());
        let core_colour = |profile: &Profile| {
            let deepest = profile.pixels.iter().map(|&at| depths[at]).fold(0.0, f32::max);
            mean(
                profile
                    .pixels
                    .iter()
                    .filter(|&&at| depths[at] >= 0.4 * deepest)
                    .map(|&at| colour(at)),
            )
            .into()
        };
        let mut looks: Vec<_> = profiles
            .all()
            .iter()
            .map(|profile| ParticleLook { colour: core_colour(profile), roughness: 1.0 })
            .collect();
        let territories = profiles.territories();
        let look = |looks: &[ParticleLook], at: usize| looks[territories[at].0 as usize - 1];

        let usable = || (0..labels.len()).filter(|&at| profiles.usable().pixels()[at]);
        let matrix = mean(usable().filter(|&at| labels[at] == 0).map(colour));
        let deepest = (DEEPEST * diameter).max(1.5) as f32;
        let levels: Vec<_> = DEPTHS.into_iter().filter(|depth| depth.abs() <= deepest).collect();
        let mut samples = vec![Vec::new(); levels.len()];
        for at in usable() {
            let level =
                levels.windows(2).take_while(|pair| depths[at] > 0.5 * (pair[0] + pair[1])).count();
            samples[level].push([colour(at), look(&looks, at).colour.into()]);
        }
        let is_kept = |depth: f32, count: usize| count >= LEAST_PIXELS || depth == 0.5;
        let layers =
            levels.iter().zip(&samples).filter(|(depth, samples)| is_kept(**depth, samples.len()));
        let mut shading =
            Shading(layers.map(|(&depth, samples)| fit_layer(depth, samples, matrix)).collect());

        if shading.0[0].share > 0.0 {
            // Far from any particle there is no colour to share.
            let depth = shading.0[0].depth.min(0.0) - 1.0;
            shading.0.insert(0, Layer { depth, base: matrix.into(), share: 0.0, ..shading.0[0] });
        }

        let normalized = |looks: &[ParticleLook], at: usize| {
            let (expected, roughness) = shading.at(depths[at], &look(looks, at));
            (colour(at) - expected) / roughness
        };
        for (index, profile) in profiles.all().iter().enumerate() {
            // The rim is left out: its residual is mostly the error of the outline.
            let core = profile.pixels.iter().filter(|&&at| depths[at] > 1.0);
            looks[index].roughness =
                strength(core.map(|&at| normalized(&looks, at))).clamp(0.3, 3.0);
        }
        let residual = Image::from_fn(photograph.width(), photograph.height(), |x, y| {
            let at = x + y * photograph.width();
            if profiles.usable()[(x, y)] { normalized(&looks, at).into() } else { [0.0; 3] }
        });

        let covered = |layer: &Layer| {
            let ratios = usable().map(|at| depths[at] / layer.depth).filter(|&ratio| ratio > 0.0);
            // Depths come in steps, so pixels at the layer's own depth count half.
            let nearer =
                |ratio: f32| Vector2::new(f64::from(ratio < 1.0) + f64::from(ratio <= 1.0), 2.0);
            let counts: Vector2<f64> = ratios.map(nearer).sum();
            counts.x / counts.y.max(1.0)
        };
        let coverage = shading.0.iter().map(covered).collect();
        // At an outline the residual is mostly the outline's own error, which is not texture.
        let ends = [shading.0[0].roughness, shading.0[shading.0.len() - 1].roughness];
        for layer in &mut shading.0 {
            layer.roughness = layer.roughness.min(1.2 * ends[usize::from(layer.depth > 0.0)]);
            layer.depth /= diameter as f32;
        }
        Self { looks, shading, coverage, residual }
    }
}

/// The layer that best explains `samples`, each the colour of a pixel and that of its profile.
fn fit_layer(depth: f32, samples: &[[Vector3<f32>; 2]], matrix: Vector3<f32>) -> Layer {
    let toward_own = |which: usize| -> f64 {
        samples
            .iter()
            .map(|sample| f64::from((sample[which] - matrix).dot(&(sample[1] - matrix))))
            .sum()
    };
    let share =
        if depth < -HALO { 0.0 } else { (toward_own(0) / toward_own(1).max(1e-9)).max(0.0) as f32 };
    let unexplained = || samples.iter().map(|[seen, own]| seen - own * share);
    let base = mean(unexplained());
    let roughness = strength(unexplained().map(|colour| colour - base)).max(LEAST_ROUGHNESS);
    Layer { depth, base: base.into(), share, roughness }
}

fn mean(colours: impl Iterator<Item = Vector3<f32>>) -> Vector3<f32> {
    let add = |(sum, count): (Vector3<f64>, f64), colour: Vector3<f32>| {
        (sum + colour.cast(), count + 1.0)
    };
    let (sum, count) = colours.fold((Vector3::zeros(), 0.0), add);
    (sum / count.max(1.0)).cast()
}

/// The root mean square over all channels.
fn strength(colours: impl Iterator<Item = Vector3<f32>>) -> f32 {
    mean(colours.map(|colour| colour.component_mul(&colour))).mean().sqrt()
}

/// The indices of the `looks` in each of at most `count` clusters of colour, by k-means++.
pub(super) fn cluster(looks: &[ParticleLook], count: usize, rng: &mut Rng) -> Vec<Vec<usize>> {
    let colour = |index: usize| Vector3::from(looks[index].colour);
    let nearest = |centres: &[Vector3<f32>], index: usize| {
        let distances =
            centres.iter().map(|centre| f64::from((centre - colour(index)).norm_squared()));
        distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).expect("there is a centre")
    };
    let mut centres = vec![colour(rng.below(looks.len()))];
    while centres.len() < count {
        let weights: Vec<_> = (0..looks.len()).map(|index| nearest(&centres, index).1).collect();
        centres.push(colour(pick(&weights, rng.uniform())));
    }
    let mut clusters = Vec::new();
    for _ in 0..KMEANS_ITERATIONS {
        clusters = vec![Vec::new(); centres.len()];
        (0..looks.len()).for_each(|index| clusters[nearest(&centres, index).0].push(index));
        clusters.retain(|members| !members.is_empty());
        centres =
            clusters.iter().map(|members| mean(members.iter().copied().map(colour))).collect();
    }
    clusters
}
