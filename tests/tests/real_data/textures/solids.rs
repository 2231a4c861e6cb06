//! Solids from photographed sections, judged by their slices.

use nalgebra::{DMatrix, Point3, Vector3};
use viscera_core::{Border, Image, Rgb, Sample, Seed, Volume};
use viscera_texture::exemplar::Exemplar;
use viscera_texture::solid::{BlockOptions, Material, synthesize_block};

use super::{crop, histogram_distance, photograph};

const SIDE: usize = 64;
const PATCH: usize = 7;
const DIRECTIONS: usize = 64;
const QUANTILES: usize = 256;

/// At three scales, the quantiles of an image's patches without their mean colours, along random
/// directions.
struct Detail(Vec<Vec<f32>>);

impl Detail {
    fn of(image: &Image<Rgb>) -> Self {
        let halve = |image: &Image<Rgb>| {
            let smooth = image.blurred(1.0, Border::Clamp);
            Some(Image::from_fn(image.width() / 2, image.height() / 2, |x, y| {
                smooth[(2 * x, 2 * y)]
            }))
        };
        Self(
            std::iter::successors(Some(image.clone()), halve)
                .take(3)
                .map(|image| Self::quantiles(&image))
                .collect(),
        )
    }

    fn quantiles(image: &Image<Rgb>) -> Vec<f32> {
        let mut rng = Seed::new(0).rng();
        let directions =
            DMatrix::from_fn(3 * PATCH * PATCH, DIRECTIONS, |_, _| rng.normal() as f32);
        let [columns, rows] = image.size().map(|side| side - PATCH + 1);
        let corners: Vec<_> = (0..columns * rows).step_by((columns * rows / 8000) | 1).collect();
        let mut patches = Vec::new();
        for &corner in &corners {
            let pixels = (0..PATCH * PATCH)
                .map(|i| image[(corner % columns + i % PATCH, corner / columns + i / PATCH)]);
            let sum = pixels.clone().fold(Rgb::ZERO, |sum, pixel| sum.add_scaled(pixel, 1.0));
            patches.extend(
                pixels.flat_map(|pixel| pixel.add_scaled(sum, -1.0 / (PATCH * PATCH) as f32)),
            );
        }
        let projected =
            DMatrix::from_row_slice(corners.len(), directions.nrows(), &patches) * directions;
        let along = |direction: &[f32]| {
            let mut values = direction.to_vec();
            values.sort_unstable_by(f32::total_cmp);
            (0..QUANTILES).map(move |i| values[(2 * i + 1) * values.len() / (2 * QUANTILES)])
        };
        projected.as_slice().chunks(corners.len()).flat_map(along).collect()
    }

    /// The sliced Wasserstein distance at the worst scale: 0 for equal detail, and 1 for none.
    fn distance(&self, other: &Self) -> f32 {
        let at_scale = |(own, other): (&Vec<f32>, &Vec<f32>)| {
            let gap: f32 = own.iter().zip(other).map(|(a, b)| (a - b).abs()).sum();
            gap / own.iter().map(|a| a.abs()).sum::<f32>()
        };
        self.0.iter().zip(&other.0).map(at_scale).fold(0.0, f32::max)
    }
}

fn slice(solid: &Volume<Rgb>, depth: f64, [right, down]: [Vector3<f64>; 2]) -> Image<Rgb> {
    let corner = Point3::from(right.cross(&down).abs() * depth);
    Image::from_fn(SIDE, SIDE, |x, y| {
        solid.sample_wrapped(&(corner + right * x as f64 + down * y as f64))
    })
}

/// Four slices in each of `planes`.
fn slices(solid: &Volume<Rgb>, planes: [[Vector3<f64>; 2]; 3]) -> Vec<Image<Rgb>> {
    let at_depths = |plane: [Vector3<f64>; 2]| {
        [3.0, 16.0, 32.0, 49.0].map(|depth| slice(solid, depth, plane.map(|axis| axis.normalize())))
    };
    planes.into_iter().flat_map(at_depths).collect()
}

/// The distances in histogram and in detail from `exemplar`: of the worst slice across an axis, and
/// then of oblique slices. Nothing holds one of those to the histogram, so theirs is pooled.
fn distances(name: &str, exemplar: &Exemplar, seed: u64) -> [(f32, f32); 2] {
    let mut options = BlockOptions::default();
    options.seed = Seed::new(seed);
    let solid = synthesize_block(&Material::isotropic(exemplar.clone()), &options)
        .expect("the options are valid");
    let [x, y, z] = [0, 1, 2].map(|axis| Vector3::ith(axis, 1.0));
    let straight = slices(&solid, [[x, y], [x, z], [y, z]]);
    let oblique = slices(&solid, [[x - y, x + y - 2.0 * z], [x + y, z], [x, y + z]]);
    let pooled =
        Image::from_fn(SIDE, SIDE * oblique.len(), |x, y| oblique[y / SIDE][(x, y % SIDE)]);

    let wanted = Detail::of(exemplar.image());
    let colours = |slice: &Image<Rgb>| histogram_distance(exemplar.image(), slice);
    let detail = |slices: &[Image<Rgb>]| {
        slices.iter().map(|slice| wanted.distance(&Detail::of(slice))).fold(0.0, f32::max)
    };
    let worst = straight.iter().map(colours).fold(0.0, f32::max);
    let found = [(worst, detail(&straight)), (colours(&pooled), detail(&oblique))];
    println!("{name}, seed {seed}: {found:.2?}");
    found
}

fn check(name: &str, exemplar: &Exemplar, seed: u64) {
    let [straight, oblique] = distances(name, exemplar, seed);
    assert!(straight.0 <= 8.0 && straight.1 <= 0.5, "{name}, seed {seed}");
    // Oblique slices are interpolated, which costs them some contrast.
    assert!(oblique.0 <= 10.0 && oblique.1 <= 0.6, "{name}, seed {seed}");
}

fn part(name: &str, left: usize, top: usize) -> Exemplar {
    let whole = photograph(name);
    Exemplar::new(&Image::from_fn(256, 256, |x, y| whole[(left + x, top + y)]))
        .expect("it has pixels")
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn slices_of_histology_and_gravel_have_their_colours_and_detail() {
    for name in ["ihc", "gravel"] {
        (0..3).for_each(|seed| check(name, &crop(name), seed));
    }
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn so_do_slices_from_other_sections() {
    check("other gravel", &part("gravel.png", 256, 0), 0);
    check("sandstone", &part("sandstone_section.png", 256, 256), 0);
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn sections_with_gaps_wider_than_the_block_keep_their_colours() {
    for (left, top) in [(64, 0), (0, 256)] {
        let [(colours, _), _] = distances("gaps", &part("histology_colon_ihc.png", left, top), 0);
        assert!(colours <= 10.0, "{left}, {top}: {colours}");
    }
}
