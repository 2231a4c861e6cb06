use approx::{assert_abs_diff_eq, assert_relative_eq};
use viscera_core::{Image, Rgb};
use viscera_texture::exemplar::{
    ColourSpace, Crop, Drift, Exemplar, PrepareError, PrepareOptions, prepare, quantize,
};

use crate::fixtures::*;

const GLINT: (usize, usize) = (90, 100);

fn distance((x, y): (usize, usize), to: (usize, usize)) -> f32 {
    (x as f32 - to.0 as f32).hypot(y as f32 - to.1 as f32)
}

/// A mottle seen through an endoscope: a round field in a grey border, a lumen, a glint, a caption.
fn frame() -> Image<Rgb> {
    let tissue = mottle(200, 160, 1);
    Image::from_fn(200, 160, |x, y| {
        let radius = distance((x, y), (100, 80));
        let glint = 0.6 * (-(distance((x, y), GLINT) / 3.0).powi(2)).exp();
        match (x, y) {
            (4..12, 70..80) => GREEN,
            _ if radius > 78.0 || distance((x, y), (130, 50)) < 12.0 => [0.08; 3],
            _ => tissue[(x, y)].map(|c| c * (1.0 - radius / 300.0) + glint),
        }
    })
}

fn cropped(crop: [usize; 4]) -> PrepareOptions {
    PrepareOptions::default().crop(Crop::from(crop))
}

#[test]
fn border_caption_lumen_and_glint_are_masked_and_tissue_is_not() {
    let exemplar = prepare(&frame(), &cropped([0, 0, 200, 160])).unwrap();
    let mask = exemplar.mask();
    assert!([(0, 0), (21, 80), (8, 75), (130, 50), GLINT].iter().all(|&pixel| !mask[pixel]));
    assert!(area(mask) as f32 > 0.7 * std::f32::consts::PI * 78.0 * 78.0);
    assert!(usable_colours(&exemplar).all(|[red, green, _]| red > 0.3 && green < 0.4));
}

#[test]
fn the_dark_ring_that_sharpening_draws_around_a_glint_is_masked() {
    let image = Image::from_fn(64, 64, |x, y| match distance((x, y), (30, 30)) {
        ..3.0 => [0.9; 3],
        ..8.0 => [0.3, 0.0, 0.0],
        _ => [0.7, 0.4, 0.4],
    });
    let exemplar = prepare(&image, &PrepareOptions::default()).unwrap();
    assert!(usable_colours(&exemplar).all(|[red, ..]| red > 0.65));
}

#[test]
fn chosen_region_lies_in_the_field() {
    let exemplar = prepare(&frame(), &PrepareOptions::default()).unwrap();
    let Crop { width, height, .. } = exemplar.crop();
    assert!(width >= 32 && area(exemplar.mask()) * 10 > 9 * width * height);
}

#[test]
fn a_clean_sample_is_used_whole() {
    let exemplar = prepare(&mottle(80, 60, 1), &PrepareOptions::default()).unwrap();
    assert_eq!(area(exemplar.mask()), 80 * 60);
}

#[test]
fn shading_goes_and_the_mean_and_the_texture_stay() {
    let tissue = mottle(96, 96, 1);
    let shaded =
        Image::from_fn(96, 96, |x, y| tissue[(x, y)].map(|c| c * (0.6 + x as f32 / 120.0)));
    for drift in [Drift::Quadratic, Drift::Cubic, Drift::Local] {
        let flat = prepare(&shaded, &PrepareOptions::raw().drift(drift)).unwrap();
        let error = zip(flat.image(), &tissue, |a, b| (a[0] - b[0]).abs());
        assert!(mean(error.into_pixels().into_iter()) < 0.015, "{drift:?}");
    }
}

#[test]
fn a_drift_of_hue_through_red_is_removed() {
    let image = Image::from_fn(64, 8, |x, _| {
        let lean = (x as f32 - 31.5) / 200.0;
        [0.8, 0.3 + lean.max(0.0), 0.3 - lean.min(0.0)]
    });
    let flat = prepare(&image, &PrepareOptions::default().clean(false)).unwrap();
    usable_colours(&flat)
        .for_each(|c| assert_abs_diff_eq!(c[..], [0.8, 0.3, 0.3][..], epsilon = 0.003));
}

#[test]
fn masked_colours_are_gone_from_the_image() {
    assert!(holed().image().pixels().iter().all(|colour| colour[1] < 0.5));
}

#[test]
fn bad_crops_and_masks_are_named() {
    let image = mottle(20, 10, 1);
    for crop in [[15, 0, 6, 5], [0, 0, 0, 5], [usize::MAX, 0, 2, 2]] {
        let error = prepare(&image, &cropped(crop)).unwrap_err();
        let PrepareError::CropOutside { crop: named, size, .. } = error else { panic!("{error}") };
        assert_eq!((named, size), (crop.into(), [20, 10]));
    }
    let with = |mask| prepare(&image, &PrepareOptions::default().mask(mask));
    assert!(matches!(
        with(Image::filled(10, 20, true)),
        Err(PrepareError::MaskSize { mask: [10, 20], size: [20, 10], .. })
    ));
    assert_eq!(with(Image::filled(20, 10, false)), Err(PrepareError::Masked));
    assert_eq!(Exemplar::new(&Image::filled(0, 0, GREEN)), Err(PrepareError::Masked));
    assert_eq!(Exemplar::new(&Image::filled(2, 2, [f32::NAN; 3])), Err(PrepareError::Masked));
    assert_eq!(
        prepare(&Image::filled(9, 9, [1.0; 3]), &PrepareOptions::default()),
        Err(PrepareError::NoTissue)
    );
}

#[test]
fn tiny_thin_and_flat_photographs_keep_their_colour() {
    for (width, height) in [(1, 1), (2, 3), (700, 1), (3, 600)] {
        for colour in [[0.0; 3], [0.7, 0.3, 0.2]] {
            let exemplar =
                prepare(&Image::filled(width, height, colour), &PrepareOptions::default());
            usable_colours(&exemplar.unwrap())
                .for_each(|c| assert_abs_diff_eq!(c[..], colour[..], epsilon = 1e-3));
        }
    }
}

#[test]
fn components_are_uncorrelated_and_lead_back() {
    let (first, second) = (mottle(32, 32, 1), mottle(32, 32, 2));
    let exemplar = raw(&zip(&first, &second, |a, b| [a[0], a[1] + 0.3 * b[1], b[2]]));
    let space = ColourSpace::new(&exemplar);
    let moment = |i: usize, j: usize| {
        mean(usable_colours(&exemplar).map(|c| space.to_components(c)).map(|c| c[i] * c[j]))
    };
    assert_abs_diff_eq!(moment(0, 1), 0.0, epsilon = 1e-7);
    assert_relative_eq!(moment(0, 0), space.variances()[0], max_relative = 1e-3);
    assert!(moment(0, 0) > moment(1, 1) && moment(1, 1) > moment(2, 2));
    assert_abs_diff_eq!(space.to_colour(space.to_components(GREEN))[..], GREEN[..], epsilon = 1e-5);
}

#[test]
fn a_ramp_is_quantized_to_equal_steps_and_few_colours_are_kept() {
    let ramp =
        quantize(&raw(&Image::from_fn(64, 1, |x, _| [(x as f32 + 0.5) / 64.0; 3])), 4).unwrap();
    let greys: Vec<f32> = ramp.palette.iter().map(|colour| colour[0]).collect();
    assert_abs_diff_eq!(greys[..], [0.125, 0.375, 0.625, 0.875][..], epsilon = 1e-5);
    assert_eq!(ramp.indices[(40, 0)], 2);
    assert_eq!(quantize(&raw(&stripes(8)), 32).unwrap().palette, [[0.2; 3], [0.8; 3]]);
}
