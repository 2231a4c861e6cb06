//! Built-in materials for the inside of organs. They are synthetic: designed, not measured.

use nalgebra::{Point3, Vector3};
use serde::{Deserialize, Serialize};
use viscera_core::{GradientNoise, Rgb, Rng, Seed};
use viscera_mesh::shapes;

use super::palette::Layer;
use super::residual::NoiseCube;
use super::{
    Aggregate, Contact, Material, PackOptions, Palette, Residual, Shape, SizeDistribution, pack,
};

const SHAPES: usize = 3;
const COLOURS: usize = 64;
/// Enough for a box some seven particles wide.
const PARTICLES: usize = 500;
const RESIDUAL_SIDE: usize = 32;

/// A built-in aggregate, coloured as fresh tissue is when cut.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Preset {
    /// Elongated glands about 1.2 mm wide, each a pale wall round a dark lumen, in pink stroma.
    Glands,
    /// Follicles of amber colloid about 1 mm wide, flattened against thin red walls.
    Follicles,
    /// Ivory trabeculae between joined spaces of red marrow about 1.5 mm wide.
    SpongyBone,
}

/// The numbers from which a preset is drawn.
struct Design {
    diameter: f64,
    geometric_deviation: f64,
    volume_fraction: f64,
    /// The most that a shape is longer than wide.
    elongation: f64,
    lumpiness: f64,
    spacing: f64,
    contact: Contact,
    /// The particles' colours lie between these.
    colours: [Rgb; 2],
    /// Depth, colour, the share of the particle's own colour in place of it, and roughness.
    layers: &'static [(f32, Rgb, f32, f32)],
}

const GLANDS: Design = Design {
    diameter: 1.2,
    geometric_deviation: 1.25,
    volume_fraction: 0.52,
    elongation: 2.2,
    lumpiness: 0.3,
    spacing: 0.02,
    contact: Contact::Flattened,
    colours: [[0.90, 0.68, 0.60], [0.84, 0.57, 0.53]],
    layers: &[
        (-0.10, [0.78, 0.46, 0.44], 0.0, 0.030),
        (-0.01, [0.69, 0.34, 0.35], 0.0, 0.030),
        (0.03, [0.80, 0.52, 0.50], 0.7, 0.022),
        (0.15, [0.93, 0.76, 0.68], 0.7, 0.018),
        (0.20, [0.60, 0.27, 0.29], 0.1, 0.015),
        (0.28, [0.47, 0.18, 0.21], 0.1, 0.012),
    ],
};

const FOLLICLES: Design = Design {
    diameter: 1.0,
    geometric_deviation: 1.4,
    volume_fraction: 0.72,
    elongation: 1.3,
    lumpiness: 0.12,
    spacing: 0.035,
    contact: Contact::Flattened,
    colours: [[0.80, 0.50, 0.29], [0.64, 0.30, 0.20]],
    layers: &[
        (-0.06, [0.52, 0.17, 0.17], 0.0, 0.030),
        (-0.012, [0.60, 0.25, 0.24], 0.0, 0.028),
        (0.008, [0.76, 0.47, 0.42], 0.1, 0.022),
        (0.035, [0.52, 0.22, 0.16], 0.7, 0.010),
        (0.18, [0.0; 3], 1.0, 0.007),
    ],
};

const SPONGY_BONE: Design = Design {
    diameter: 1.5,
    geometric_deviation: 1.2,
    volume_fraction: 0.72,
    elongation: 1.7,
    lumpiness: 0.3,
    spacing: 0.1,
    contact: Contact::Fused,
    colours: [[0.62, 0.20, 0.17], [0.56, 0.16, 0.15]],
    layers: &[
        (-0.05, [0.91, 0.84, 0.71], 0.0, 0.016),
        (-0.012, [0.85, 0.70, 0.58], 0.0, 0.022),
        (0.016, [0.60, 0.24, 0.20], 0.0, 0.030),
        (0.10, [0.53, 0.16, 0.15], 0.1, 0.040),
    ],
};

impl Preset {
    /// Every preset.
    pub const ALL: &[Self] = &[Self::Glands, Self::Follicles, Self::SpongyBone];

    /// The recipe, whose shapes, density, tint and detail vary with `seed`.
    pub fn material(self, seed: Seed) -> Material {
        let design = match self {
            Self::Glands => &GLANDS,
            Self::Follicles => &FOLLICLES,
            Self::SpongyBone => &SPONGY_BONE,
        };
        let mut rng = seed.split("design").rng();
        let fraction = design.volume_fraction + rng.range(-0.03..0.03);
        let sizes = SizeDistribution::lognormal(1.0, design.geometric_deviation, fraction)
            .and_then(|sizes| sizes.with_mean_diameter(design.diameter))
            .expect("the design is in range");
        let shapes = (0..SHAPES).map(|i| lump(design, seed.split("shape").index(i))).collect();
        Material {
            spacing: design.spacing,
            contact: design.contact,
            palette: palette(design, &mut rng),
            residual: mottle(seed.split("residual")),
            ..Material::new(shapes, sizes)
        }
    }

    /// The material packed in a small box. For a larger, call [`pack`] on [`Preset::material`].
    pub fn aggregate(self, seed: Seed) -> Aggregate {
        let options = PackOptions { particles: PARTICLES, seed, ..PackOptions::default() };
        pack(&self.material(seed), &options).expect("the design is in range").0
    }
}

/// An ellipsoid with a few bumps.
fn lump(design: &Design, seed: Seed) -> Shape {
    let (mut rng, noise) = (seed.rng(), GradientNoise::new(seed.split("bumps")));
    let radii =
        Vector3::new(1.0, rng.range(0.85..1.0), design.elongation.powf(rng.range(0.5..1.0)));
    let deform = |vertex: &Point3<f64>| {
        let on_ellipsoid = vertex.coords.component_mul(&radii);
        Point3::from(
            on_ellipsoid * (1.0 + design.lumpiness * f64::from(noise.at(0.8 * on_ellipsoid))),
        )
    };
    let sphere = shapes::sphere(1.0, 2);
    let mesh = sphere
        .with_vertices(sphere.vertices().iter().map(deform).collect())
        .expect("the noise is finite");
    Shape::from_mesh(&mesh).expect("a deformed sphere is a solid")
}

fn palette(design: &Design, rng: &mut Rng) -> Palette {
    let brightness = rng.range(0.96..1.04);
    let tint = Vector3::from_fn(|_, _| (brightness * rng.range(0.985..1.015)) as f32);
    let tinted = |colour: Rgb| Vector3::from(colour).component_mul(&tint);
    let layer = |&(depth, colour, share, roughness): &(f32, Rgb, f32, f32)| Layer {
        depth,
        base: (tinted(colour) * (1.0 - share)).into(),
        share,
        roughness,
    };
    let [first, last] = design.colours.map(tinted);
    let colours = (0..COLOURS).map(|_| first.lerp(&last, rng.uniform() as f32).into());
    Palette::of_one_class(colours, design.layers.iter().map(layer).collect())
}

/// Blotches of more and less blood, which darkens green and blue more than red.
fn mottle(seed: Seed) -> Residual {
    const BLOTCHES: usize = 4;
    let noise = GradientNoise::tiling(seed, [BLOTCHES; 3]);
    let cube = NoiseCube::from_fn(RESIDUAL_SIDE, |voxel| {
        let point =
            voxel.map(|index| (index as f64 + 0.5) * BLOTCHES as f64 / RESIDUAL_SIDE as f64);
        [3.2, 4.2, 3.8].map(|gain| gain * noise.fractal(point, 3))
    });
    Residual::uniform(0.04, cube)
}
