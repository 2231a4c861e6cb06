use approx::{assert_abs_diff_eq, assert_relative_eq};
use viscera_core::{Cancelled, Image, Rgb, Seed, Volume};
use viscera_texture::exemplar::{Exemplar, PrepareOptions, prepare};
use viscera_texture::markov::{
    BlockOptions, FillOptions, SynthesizeOptions, fill_holes, synthesize, synthesize_block,
};

use crate::fixtures::*;

fn options(size: [usize; 2], seed: u64) -> SynthesizeOptions {
    SynthesizeOptions::default().size(size).seed(Seed::new(seed))
}

fn block(exemplar: &Exemplar, size: [usize; 3]) -> Volume<Rgb> {
    synthesize_block(exemplar, &BlockOptions::default().size(size)).unwrap()
}

#[test]
fn texture_of_an_odd_size_tiles_and_keeps_the_exemplars_moments() {
    let exemplar = mottle(64, 64, 1);
    let texture = synthesize(&raw(&exemplar), &options([101, 77], 0)).unwrap();
    let (wanted, found) = (red_moments(exemplar.pixels()), red_moments(texture.pixels()));
    assert_abs_diff_eq!(found.0, wanted.0, epsilon = 0.01);
    assert_relative_eq!(found.1, wanted.1, max_relative = 0.15);
    assert!(worst_line(&texture) < 1.6, "{}", worst_line(&texture));
}

#[test]
fn seed_decides_the_texture_and_threads_do_not() {
    let exemplar = raw(&mottle(48, 48, 1));
    let run =
        |threads, seed| on_threads(threads, || synthesize(&exemplar, &options([64; 2], seed)));
    assert_eq!(run(1, 0), run(2, 0));
    assert_ne!(run(1, 0), run(1, 1));
}

#[test]
fn only_usable_pixels_are_copied() {
    let exemplar = holed();
    let options = options([48; 2], 0).level_seams(false);
    let (texture, solid) = (synthesize(&exemplar, &options).unwrap(), block(&exemplar, [9; 3]));
    let usable: Vec<Rgb> = usable_colours(&exemplar).collect();
    assert!(texture.pixels().iter().chain(solid.values()).all(|colour| usable.contains(colour)));
}

#[test]
fn stripes_run_on_through_the_seams() {
    let texture = synthesize(&raw(&stripes(64)), &options([96; 2], 0)).unwrap();
    let [along, across] =
        [&texture, &transposed(&texture)].map(|i| mean(column_steps(i).into_iter()));
    assert_relative_eq!(across, 0.6 / 4.0, max_relative = 0.1);
    assert!(along < 0.15 * across, "{along} against {across}");
}

#[test]
fn several_exemplars_are_used_in_proportion_to_their_areas() {
    let blue = mottle(32, 48, 2).map(|&[red, green, blue]| [blue, green, red]);
    let both = Exemplar::combine(&[raw(&mottle(96, 48, 1)), raw(&blue)]).unwrap();
    let texture = synthesize(&both, &options([128; 2], 0)).unwrap();
    assert_abs_diff_eq!(
        mean(texture.pixels().iter().map(|c| f32::from(c[2] > c[0]))),
        0.25,
        epsilon = 0.08
    );
}

#[test]
fn a_hole_in_stripes_is_filled_with_the_same_stripes() {
    let mask = Image::from_fn(64, 64, |x, y| x.abs_diff(30) > 7 || y.abs_diff(33) > 7);
    let exemplar = prepare(&stripes(64), &PrepareOptions::raw().mask(mask)).unwrap();
    let filled = fill_holes(&exemplar, &FillOptions::default()).unwrap();
    let errors = zip(&filled, &stripes(64), |a, b| (a[0] - b[0]).abs());
    assert_eq!(
        area(&zip(&errors, exemplar.mask(), |&error, &is_usable| is_usable && error != 0.0)),
        0
    );
    assert!(errors.pixels().iter().sum::<f32>() < 0.05 * 15.0 * 15.0);
}

#[test]
fn block_is_as_smooth_as_the_exemplar_along_every_axis() {
    let exemplar = mottle(48, 48, 1);
    let solid = block(&raw(&exemplar), [18, 16, 17]);
    assert_relative_eq!(
        red_moments(solid.values()).1,
        red_moments(exemplar.pixels()).1,
        max_relative = 0.25
    );
    let wanted = mean(column_steps(&exemplar).into_iter());
    for axis in 0..3 {
        let steps = (0..solid.values().len()).map(|i| {
            let mut next = solid.grid().voxel(i);
            next[axis] = (next[axis] + 1) % solid.size()[axis];
            (solid[next][0] - solid.values()[i][0]).abs()
        });
        assert_relative_eq!(mean(steps), wanted, max_relative = 0.3);
    }
}

#[test]
fn degenerate_exemplars_and_tiny_outputs_give_a_result() {
    for exemplar in degenerate() {
        for size in [[1, 1], [3, 2], [20, 17]] {
            let texture = synthesize(&exemplar, &options(size, 0)).unwrap();
            assert_eq!(texture.size(), size);
            assert!(texture.pixels().as_flattened().iter().all(|c| (0.0..=1.0).contains(c)));
        }
        assert_eq!(block(&exemplar, [3, 1, 2]).size(), [3, 1, 2]);
        assert_eq!(
            fill_holes(&exemplar, &FillOptions::default()).unwrap().size(),
            exemplar.image().size()
        );
    }
}

#[test]
fn a_bad_size_and_a_cancellation_are_errors() {
    let exemplar = raw(&mottle(16, 16, 1));
    let error = synthesize(&exemplar, &options([0, 8], 0)).unwrap_err();
    assert!(error.to_string().starts_with("the texture's width is 0"));
    let options = options([8; 2], 0);
    options.progress.cancel();
    assert_eq!(synthesize(&exemplar, &options), Err(Cancelled.into()));
}
