use std::f32::consts::FRAC_PI_4;

use approx::assert_relative_eq;
use ndarray::array;
use serde::Deserialize;
use viscera_core::Image;
use viscera_texture::statistical::{
    BlockOptions, CooccurrenceMatrix, Model, Statistic, Synthesis, SynthesizeError,
    SynthesizeOptions, synthesize, synthesize_block,
};

use crate::fixtures::*;

const STATISTICS: [Statistic; 2] = [Statistic::Cooccurrence, Statistic::Autocorrelation];

fn model(statistic: Statistic) -> Model {
    Model::default().statistic(statistic).colours(8).radius(3)
}

fn options(statistic: Statistic, side: usize) -> SynthesizeOptions {
    SynthesizeOptions::default().size([side; 2]).model(model(statistic))
}

#[test]
fn matrices_of_a_small_image_are_those_counted_by_hand() {
    let image = Image::new(3, 2, vec![0, 0, 1, 1, 9, 1]).unwrap();
    let counts = |offset| CooccurrenceMatrix::new(&image, 2, offset).counts().to_owned();
    assert_eq!(counts([1, 0]), array![[1, 1], [0, 0]]);
    assert_eq!(counts([0, 1]), array![[0, 1], [0, 1]]);
    assert_eq!(counts([1, -1]), array![[0, 0], [1, 0]]);
    assert_eq!(counts([isize::MIN, isize::MAX]).sum(), 0);
}

#[test]
fn matrices_are_those_of_scikit_image() {
    #[derive(Deserialize)]
    struct Sample {
        levels: usize,
        image: Vec<Vec<u8>>,
        matrices: Vec<([isize; 2], Vec<u64>)>,
    }
    let Sample { levels, image, matrices } =
        serde_json::from_str(include_str!("graycomatrix.json")).unwrap();
    let image = Image::new(image[0].len(), image.len(), image.concat()).unwrap();
    assert!(!matrices.is_empty());
    for (offset, counts) in matrices {
        assert_eq!(
            CooccurrenceMatrix::new(&image, levels, offset).counts().flatten().to_vec(),
            counts
        );
    }
}

#[test]
fn equal_pixels_share_one_bit_and_independent_ones_none() {
    let image = Image::from_fn(9, 4, |x, _| u8::from(x % 4 < 2));
    assert_eq!(CooccurrenceMatrix::new(&image, 2, [1, 0]).transinformation(), 0.0);
    assert_relative_eq!(
        CooccurrenceMatrix::new(&image, 2, [0, 1]).transinformation(),
        1.0,
        epsilon = 0.01
    );
}

#[test]
fn texture_has_the_exemplars_grain_and_none_of_its_masked_colours() {
    let grain = mean(column_steps(&mottle(48, 48, 1)).into_iter());
    for statistic in STATISTICS {
        let run = |threads| {
            on_threads(threads, || synthesize(&holed(), &options(statistic, 48)).unwrap())
        };
        let Synthesis { texture, errors, .. } = run(1);
        assert!(errors[errors.len() - 1] < 0.05 * errors[0], "{errors:?}");
        assert_relative_eq!(mean(column_steps(&texture).into_iter()), grain, max_relative = 0.25);
        assert!(worst_line(&texture) < 2.0);
        assert!(texture.pixels().iter().all(|colour| colour[1] < 0.5));
        assert_eq!(texture, run(2).texture);
    }
}

#[test]
fn stripes_turn_anticlockwise_with_the_orientation() {
    for statistic in STATISTICS {
        let orientation = Image::filled(44, 44, FRAC_PI_4);
        let options = options(statistic, 44).orientation(orientation);
        let texture = synthesize(&raw(&stripes(32)), &options).unwrap().texture;
        let change = |down: isize| {
            mean((0..44 * 44).map(|i| {
                (texture.wrapped(i, i / 44)[0] - texture.wrapped(i + 1, i / 44 + down)[0]).abs()
            }))
        };
        assert!(change(-1) < 0.6 * change(1), "{} against {}", change(-1), change(1));
    }
}

#[test]
fn block_has_the_exemplars_grain_in_depth() {
    let exemplar = mottle(48, 48, 1);
    let options = BlockOptions::default().size([14; 3]).model(model(Statistic::Cooccurrence));
    let Synthesis { texture, errors, .. } = synthesize_block(&raw(&exemplar), &options).unwrap();
    assert!(errors[errors.len() - 1] < 0.05 * errors[0], "{errors:?}");
    let steps =
        texture.values().iter().zip(&texture.values()[14 * 14..]).map(|(a, b)| (a[0] - b[0]).abs());
    assert_relative_eq!(
        mean(steps),
        mean(column_steps(&exemplar).into_iter()),
        max_relative = 0.25
    );
}

#[test]
fn degenerate_exemplars_give_a_result_and_a_misfit_field_an_error() {
    for (exemplar, statistic) in degenerate().iter().flat_map(|e| STATISTICS.map(|s| (e, s))) {
        for side in [1, 2, 9] {
            let Synthesis { texture, errors, .. } =
                synthesize(exemplar, &options(statistic, side)).unwrap();
            assert!(texture.size() == [side; 2] && errors.iter().all(|error| error.is_finite()));
        }
        let options = BlockOptions::default().size([3, 1, 4]).model(model(statistic));
        assert_eq!(synthesize_block(exemplar, &options).unwrap().texture.size(), [3, 1, 4]);
    }
    let orientation = Image::filled(3, 3, 0.0);
    let options = options(Statistic::Cooccurrence, 4).orientation(orientation);
    assert_eq!(synthesize(&holed(), &options), Err(SynthesizeError::Orientation));
}
