use approx::assert_relative_eq;
use viscera_texture::markov::{ParzenOptions, synthesize_parzen};

use crate::fixtures::*;

fn options(side: usize) -> ParzenOptions {
    ParzenOptions::default().size([side; 2]).samples(256)
}

#[test]
fn texture_tiles_and_is_about_as_smooth_as_its_exemplar() {
    let run = |threads| on_threads(threads, || synthesize_parzen(&holed(), &options(40)).unwrap());
    let texture = run(1);
    let [found, wanted] = [&texture, &mottle(48, 48, 1)].map(|i| mean(column_steps(i).into_iter()));
    assert_relative_eq!(found, wanted, max_relative = 0.35);
    assert!(worst_line(&texture) < 2.0 && texture.pixels().iter().all(|colour| colour[1] < 0.5));
    assert_eq!(texture, run(2));
}

#[test]
fn degenerate_exemplars_give_a_result() {
    for exemplar in degenerate() {
        for side in [1, 2, 9] {
            assert_eq!(synthesize_parzen(&exemplar, &options(side)).unwrap().size(), [side; 2]);
        }
    }
}
