use approx::assert_relative_eq;

use super::autocorrelation::Autocorrelations;
use super::cooccurrence::Cooccurrences;
use super::descent::{Residual, noise, sweep};
use super::*;
use crate::test_images::*;

fn model(statistic: Statistic) -> Model {
    Model { statistic, colours: 8, radius: 3, ..Model::default() }
}

#[test]
fn offsets_that_tell_little_are_left_out() {
    let rows = mottle(1, 400, 1);
    let exemplar = raw(&Image::from_fn(8, 400, |_, y| rows[(0, y)]));
    let model = Model { least_transinformation: 0.8, ..model(Statistic::Cooccurrence) };
    let target = Target::measure(&exemplar, &model).unwrap().informative(&model);
    assert_eq!(
        target.classes.iter().map(|class| class.offset).collect::<Vec<_>>(),
        [[1, 0], [2, 0], [3, 0]]
    );
}

fn assert_updates_equal_a_recount<R: Residual>(statistic: Statistic) {
    let measure = || Target::measure(&raw(&mottle(32, 32, 1)), &model(statistic)).unwrap();
    let (flat, round) = (measure(), measure().isotropic());
    let swirl = Image::from_fn(21, 18, |x, y| 0.3 * x as f32 - 0.2 * y as f32);
    for (target, pairing) in [
        (&flat, Pairing::planar(&flat, [21, 5], None)),
        (&flat, Pairing::planar(&flat, [21, 18], Some(&swirl))),
        (&round, Pairing::solid(&round, [8, 7, 9])),
    ] {
        let mut rng = Seed::new(1).rng();
        let mut colours = noise(&target.histogram, pairing.sites(), &mut rng);
        let errors =
            sweep::<R>(target, &pairing, &mut colours, 2, &mut rng, &Progress::default()).unwrap();
        assert!(errors.is_sorted_by(|a, b| a > b));
        let recounted = R::new(target, &pairing, &colours).error() / colours.len() as f64;
        assert_relative_eq!(errors[errors.len() - 1], recounted, max_relative = 1e-3);
    }
}

#[test]
fn incremental_updates_equal_a_full_recount() {
    assert_updates_equal_a_recount::<Cooccurrences>(Statistic::Cooccurrence);
    assert_updates_equal_a_recount::<Autocorrelations>(Statistic::Autocorrelation);
}
