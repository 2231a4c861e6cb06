use approx::assert_abs_diff_eq;
use viscera_core::{Image, Rgb};
use viscera_texture::metamorphosis::{Descent, MorphError, MorphOptions, morph};

use crate::fixtures::*;

fn quick() -> MorphOptions {
    MorphOptions::default().steps(15)
}

/// A bright spot in row 24 of a dark image of 48 pixels.
fn spot(column: f32) -> Image<Rgb> {
    Image::from_fn(48, 48, |x, y| {
        [(-((x as f32 - column).hypot(y as f32 - 24.0) / 4.0).powi(2)).exp(); 3]
    })
}

#[test]
fn ends_are_met_exactly_even_from_a_coarse_solution() {
    let (start, end) = (mottle(41, 30, 1), mottle(41, 30, 2));
    for periodic in [false, true] {
        let path = morph(&start, &end, &quick().periodic(periodic).resolution(20)).unwrap();
        assert_eq!(path.frame(0.0), start);
        assert_eq!(path.frame(1.0), end);
        let transition = path.transition();
        assert_eq!([transition[(0, 5)], transition[(40, 5)]], [start[(0, 5)], end[(40, 5)]]);
    }
}

#[test]
fn swapping_the_images_reverses_time_at_any_thread_count() {
    let (start, end) = (mottle(32, 24, 1), mottle(20, 30, 2));
    let forth = on_threads(1, || morph(&start, &end, &quick()).unwrap());
    let back = on_threads(2, || morph(&end, &start, &quick()).unwrap());
    assert_eq!(forth.size(), [32, 30]);
    assert_eq!(forth.descents(), back.descents());
    let (early, late) = (forth.frame(0.3), back.frame(0.7));
    assert_abs_diff_eq!(
        early.pixels().as_flattened(),
        late.pixels().as_flattened(),
        epsilon = 1e-4
    );
}

#[test]
fn a_displaced_spot_moves_where_a_cross_fade_shows_two() {
    let path = morph(&spot(17.0), &spot(31.0), &MorphOptions::default()).unwrap();
    let middle = path.frame(0.5);
    assert!(middle[(24, 24)][0] > 0.9 && middle[(17, 24)][0] < 0.2 && middle[(31, 24)][0] < 0.2);
    assert_abs_diff_eq!(path.deformation(0.0).to_end[(17, 24)][..], [14.0, 0.0][..], epsilon = 1.0);
    for Descent { energies, .. } in path.descents() {
        assert!(energies.len() > 1 && energies.is_sorted_by(|a, b| a > b));
    }
    let fade = morph(&spot(17.0), &spot(31.0), &quick().travel(0.0)).unwrap();
    assert_abs_diff_eq!(fade.frame(0.5)[(17, 24)][0], 0.5, epsilon = 1e-3);
}

#[test]
fn features_move_what_colours_do_not_show() {
    let grey = Image::filled(48, 48, [0.5; 3]);
    let features = [19.0, 29.0].map(|column| spot(column).map(|c| c[0] > 0.2));
    let path = morph(&grey, &grey, &quick().features(features)).unwrap();
    assert_abs_diff_eq!(path.deformation(0.5).to_end[(24, 24)][0], 5.0, epsilon = 1.0);
}

#[test]
fn a_tiling_texture_slides_across_its_edge() {
    let start = mottle(32, 32, 1);
    let shifted =
        |by: isize| Image::from_fn(32, 32, |x, y| *start.wrapped(x as isize - by, y as isize));
    let path = morph(&start, &shifted(2), &quick().periodic(true)).unwrap();
    let (middle, wanted) = (path.frame(0.5), shifted(1));
    assert_abs_diff_eq!(
        middle.pixels().as_flattened(),
        wanted.pixels().as_flattened(),
        epsilon = 0.015
    );
}

#[test]
fn degenerate_images_give_a_result_and_bad_ones_an_error() {
    let other = mottle(5, 4, 1);
    for exemplar in degenerate() {
        let middle = morph(exemplar.image(), &other, &quick()).unwrap().frame(0.5);
        assert!(middle.pixels().as_flattened().iter().all(|c| (0.0..=1.0).contains(c)));
    }
    let error = |image, options| morph(&image, &other, &options).unwrap_err();
    assert_eq!(error(Image::filled(0, 3, GREEN), quick()), MorphError::BadImage);
    assert_eq!(error(Image::filled(1, 1, [f32::NAN; 3]), quick()), MorphError::BadImage);
    let features = [(); 2].map(|()| Image::filled(2, 2, true));
    assert!(matches!(
        error(other.clone(), quick().features(features)),
        MorphError::MaskSize { mask: [2, 2], size: [5, 4], .. }
    ));
}
