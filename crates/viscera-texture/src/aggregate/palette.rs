//! The colours of particles, and how they change from the matrix to a particle's middle.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};
use viscera_core::internal::quantile;
use viscera_core::{Rgb, Rng};

/// The colours of a material. Its lengths are in mean diameters, so it suits particles of any size.
#[derive(Debug, Clone, PartialEq)]
pub struct Palette {
    pub(super) classes: Vec<ColourClass>,
    pub(super) shading: Shading,
    /// For each layer that was measured, the share of its phase that lay nearer to a surface.
    pub(super) coverage: Vec<f64>,
}

/// Particles of like colour, which may be commoner at some sizes than at others.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct ColourClass {
    /// All equally likely.
    pub(super) looks: Vec<ParticleLook>,
    /// The volume of the class in each bin of diameters. The last bin has no upper end.
    pub(super) volumes: Vec<f64>,
    pub(super) bin_width: f64,
}

/// The colour and the texture strength of one particle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct ParticleLook {
    pub(super) colour: Rgb,
    /// The strength of the residual in it, relative to other particles.
    pub(super) roughness: f32,
}

/// The look at one depth below a particle's surface; in the matrix, depths are negative.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Layer {
    pub(super) depth: f32,
    /// The colour is `base` plus `share` times the particle's own.
    pub(super) base: Rgb,
    pub(super) share: f32,
    /// The strength of the residual.
    pub(super) roughness: f32,
}

/// At least one layer, from the matrix inward, with straight lines between them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Shading(pub(super) Vec<Layer>);

impl Shading {
    /// The colour at `depth` in a particle, and the strength of the residual there.
    pub(super) fn at(&self, depth: f32, look: &ParticleLook) -> (Vector3<f32>, f32) {
        let deeper = self.0.partition_point(|layer| layer.depth < depth);
        let (outer, inner) =
            (&self.0[deeper.saturating_sub(1)], &self.0[deeper.min(self.0.len() - 1)]);
        let along = if inner.depth > outer.depth {
            (depth - outer.depth) / (inner.depth - outer.depth)
        } else {
            0.0
        };
        let mix = |outer: f32, inner: f32| outer + along * (inner - outer);
        let share = mix(outer.share, inner.share);
        let colour =
            Vector3::from_fn(|c, _| mix(outer.base[c], inner.base[c]) + share * look.colour[c]);
        let own_roughness = 1.0 + share.clamp(0.0, 1.0) * (look.roughness - 1.0);
        (colour, mix(outer.roughness, inner.roughness) * own_roughness)
    }

    /// Moves each layer toward the surface until it has the given `coverage` among the sampled
    /// `depths`. A section overstates depths: it meets surfaces obliquely, and misses those above
    /// and below it.
    pub(super) fn calibrate(&mut self, coverage: &[f64], depths: &[f64]) {
        for (layer, &share) in self.0.iter_mut().zip(coverage) {
            let seen = f64::from(layer.depth);
            let ratios = depths.iter().map(|depth| depth / seen).filter(|&ratio| ratio > 0.0);
            layer.depth *= quantile(ratios, share).unwrap_or(0.0).clamp(0.25, 1.0) as f32;
        }
        self.0.sort_by(|outer, inner| outer.depth.total_cmp(&inner.depth));
    }

    /// How far from a surface the look still changes: outward, and inward.
    pub(super) fn reach(&self) -> [f64; 2] {
        [-self.0[0].depth, self.0[self.0.len() - 1].depth].map(|depth| f64::from(depth.max(0.0)))
    }
}

impl Palette {
    /// Particles of one colour in a `matrix` of another. They blend over a border of the given
    /// `softness`, in mean diameters, which lies astride the surface so that sizes look unchanged.
    pub fn plain(matrix: Rgb, particles: Rgb, softness: f32) -> Self {
        /// The strength of a residual, should the material have one.
        const ROUGHNESS: f32 = 0.03;
        let depth = 0.5 * if softness > 0.0 { softness.min(1.0) } else { 1e-6 };
        let layers = vec![
            Layer { depth: -depth, base: matrix, share: 0.0, roughness: ROUGHNESS },
            Layer { depth, base: [0.0; 3], share: 1.0, roughness: ROUGHNESS },
        ];
        Self::of_one_class([particles], layers)
    }

    pub(super) fn of_one_class(colours: impl IntoIterator<Item = Rgb>, layers: Vec<Layer>) -> Self {
        let looks =
            colours.into_iter().map(|colour| ParticleLook { colour, roughness: 1.0 }).collect();
        let class = ColourClass { looks, volumes: vec![1.0], bin_width: 1.0 };
        Self { classes: vec![class], shading: Shading(layers), coverage: Vec::new() }
    }

    /// The look of a particle of the given `size`, in mean diameters.
    pub(super) fn draw(&self, size: f64, rng: &mut Rng) -> ParticleLook {
        let volume = |class: &ColourClass| {
            class.volumes[((size / class.bin_width) as usize).min(class.volumes.len() - 1)]
        };
        let volumes: Vec<_> = self.classes.iter().map(volume).collect();
        let looks = &self.classes[pick(&volumes, rng.uniform())].looks;
        looks[rng.below(looks.len())]
    }
}

/// The index of the weight in which the given `fraction` of the weights' sum is reached.
pub(super) fn pick(weights: &[f64], fraction: f64) -> usize {
    let mut left = fraction * weights.iter().sum::<f64>();
    let is_reached = |weight: &f64| {
        left -= weight;
        left < 0.0
    };
    weights.iter().position(is_reached).unwrap_or(0)
}
