//! Textures from photographs of tissue.

mod solids;

use viscera_core::colour::luminance;
use viscera_core::{Border, Image, Rgb, Seed};
use viscera_io::read_image;
use viscera_tests::data;
use viscera_texture::exemplar::{Exemplar, PrepareOptions, prepare};
use viscera_texture::metamorphosis::{MorphOptions, morph};
use viscera_texture::statistical::Statistic;
use viscera_texture::{markov, statistical};

const CROPS: [&str; 4] = ["fat", "mucosa", "ihc", "gravel"];

fn photograph(name: &str) -> Image<Rgb> {
    read_image(data(&format!("images/{name}"))).expect("the photograph can be read").colour
}

fn crop(name: &str) -> Exemplar {
    Exemplar::new(&photograph(&format!("crops/{name}_256.png"))).expect("the crop has pixels")
}

fn texture(exemplar: &Exemplar, seed: u64) -> Image<Rgb> {
    let mut options = markov::SynthesizeOptions::default();
    options.seed = Seed::new(seed);
    markov::synthesize(exemplar, &options).expect("the options are valid")
}

fn sorted(image: &Image<Rgb>, of: impl Fn(&Rgb) -> f32) -> Vec<f32> {
    let mut values = image.map(of).into_pixels();
    values.sort_by(f32::total_cmp);
    values
}

/// The Wasserstein-1 distance between two histograms in grey levels, for the worst channel.
fn histogram_distance(exemplar: &Image<Rgb>, texture: &Image<Rgb>) -> f32 {
    let distance = |channel: usize| {
        let [a, b] = [exemplar, texture].map(|image| sorted(image, |colour| colour[channel]));
        let gaps = b
            .iter()
            .enumerate()
            .map(|(rank, b)| (a[rank * a.len() / texture.pixels().len()] - b).abs());
        255.0 * gaps.sum::<f32>() / b.len() as f32
    };
    (0..3).map(distance).fold(0.0, f32::max)
}

/// The largest step between neighbouring rows or columns of the tiling, over the mean one.
fn worst_line_ratio(texture: &Image<Rgb>) -> f32 {
    let side = texture.width() as isize;
    let ratio = |pixel: &dyn Fn(isize, isize) -> Rgb| {
        let step = |line, i| (0..3).map(move |c| (pixel(line, i)[c] - pixel(line - 1, i)[c]).abs());
        let steps: Vec<f32> =
            (0..side).map(|line| (0..side).flat_map(|i| step(line, i)).sum()).collect();
        steps.iter().copied().fold(0.0, f32::max) * side as f32 / steps.iter().sum::<f32>()
    };
    ratio(&|x, y| *texture.wrapped(x, y)).max(ratio(&|y, x| *texture.wrapped(x, y)))
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn textures_keep_the_colours_of_their_crops_and_show_no_line() {
    for name in CROPS {
        let exemplar = crop(name);
        for seed in 0..3 {
            let texture = texture(&exemplar, seed);
            let (colours, line) =
                (histogram_distance(exemplar.image(), &texture), worst_line_ratio(&texture));
            assert!(colours <= 5.0 && line <= 2.0, "{name}, seed {seed}: {colours}, {line}");
        }
    }
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn vessels_of_the_fat_survive() {
    let fat = crop("fat");
    let redness = |colour: &Rgb| colour[0] / (colour[1] + 0.1);
    let reddest_percent = sorted(fat.image(), redness)[256 * 256 * 99 / 100];
    for seed in 0..3 {
        let vessels =
            texture(&fat, seed).pixels().iter().filter(|c| redness(c) > reddest_percent).count();
        let percent = 100.0 * vessels as f32 / (512.0 * 512.0);
        assert!((0.5..2.0).contains(&percent), "seed {seed}: {percent} %");
    }
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn whole_frames_give_tissue_without_border_highlight_or_shading() {
    for name in [
        "laparoscopy_liver.png",
        "endoscopy_polyp.jpg",
        "endoscopy_glare.png",
        "endoscopy_pylorus.png",
        "endoscopy_z_line.png",
        "retina.jpg",
    ] {
        let texture = texture(&prepare(&photograph(name), &PrepareOptions::default()).unwrap(), 0);
        let spread = |sigma: f64| {
            let values = sorted(&texture.blurred(sigma, Border::Wrap), |&c| luminance(c));
            [values[0], values[values.len() - 1]].map(|value| value / values[values.len() / 2])
        };
        let ([darkest, brightest], [shade, light]) = (spread(2.0), spread(24.0));
        assert!(darkest > 0.6 && brightest < 1.4, "{name}: {darkest} to {brightest}");
        assert!(shade > 0.9 && light < 1.1, "{name}: {shade} to {light}");
    }
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn highlight_on_the_liver_is_masked() {
    let mut options = PrepareOptions::default();
    options.crop = Some([480, 330, 256, 256].into());
    let liver = prepare(&photograph("laparoscopy_liver.png"), &options).unwrap();
    assert!(!liver.mask()[(602 - 480, 392 - 330)]);
    assert!(liver.mask().pixels().iter().filter(|&&usable| usable).count() > 256 * 256 * 8 / 10);
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn statistical_methods_cut_their_error_by_95_percent() {
    for name in CROPS {
        for statistic in [Statistic::Cooccurrence, Statistic::Autocorrelation] {
            let mut options = statistical::SynthesizeOptions::default();
            (options.size, options.model.statistic) = ([256; 2], statistic);
            let errors = statistical::synthesize(&crop(name), &options).unwrap().errors;
            assert!(errors[errors.len() - 1] <= 0.05 * errors[0], "{name}: {errors:?}");
        }
    }
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn fat_becomes_mucosa_at_less_cost_than_by_a_cross_fade() {
    let (fat, mucosa) = (crop("fat"), crop("mucosa"));
    let path = morph(fat.image(), mucosa.image(), &MorphOptions::default()).unwrap();
    assert_eq!([&path.frame(0.0), &path.frame(1.0)], [fat.image(), mucosa.image()]);
    assert!(path.descents().iter().all(|descent| descent.energies.is_sorted_by(|a, b| a > b)));

    let mut still = MorphOptions::default();
    still.steps = 0;
    let fade = morph(fat.image(), mucosa.image(), &still).unwrap();
    let [moved, faded] =
        [path, fade].map(|p| *p.descents().last().unwrap().energies.last().unwrap());
    assert!(moved < 0.9 * faded, "{moved} against {faded}");
}
