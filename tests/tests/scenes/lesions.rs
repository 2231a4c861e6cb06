//! Lesions that a case draws, and the organ that gives way to them.

use std::collections::BTreeSet;

use viscera_geometry::pathology::{Form, Growth};
use viscera_mesh::{SurfaceIndex, TetMesh, Topology, weld};
use viscera_scene::Case;
use viscera_scene::case::PathologyCase;

use crate::{egg_case, without_preview};

fn uterus(keys: &str) -> String {
    format!("quality = 'draft'\n[[organ]]\nname = 'u'\nmodel = 'uterus'\nvessels = 'none'\n{keys}")
}

/// The lesions that each of 600 seeds draws from one `entry`.
fn drawn(entry: &str) -> Vec<Vec<PathologyCase>> {
    let case: Case = uterus(&format!("pathology = [{{ {entry} }}]")).parse().unwrap();
    let lesions = |seed| {
        let resolved = case.clone().seed(seed).resolved().unwrap();
        assert_eq!(resolved.resolved().unwrap(), resolved);
        resolved.organs[0].pathologies.clone()
    };
    (0..600).map(lesions).collect()
}

#[test]
fn each_lesion_of_a_count_draws_its_own_values() {
    let patients = drawn(
        "kind = 'myoma', count = [0, 2], type = [0, 4, 7], stalk_length = 5, growth = ['skeleton', 'particles']",
    );
    for count in 0..=2 {
        assert!((160..240).contains(&patients.iter().filter(|it| it.len() == count).count()));
    }
    assert!(
        patients.iter().filter(|it| it.len() == 2).all(|two| two[0].diameter != two[1].diameter)
    );
    let all = patients.concat();
    let types: BTreeSet<u8> = all.iter().map(|it| it.attachment.unwrap().into()).collect();
    assert_eq!(types, [0, 4, 7].into());
    for one in &all {
        assert_eq!(one.stalk_length.is_some(), one.attachment.unwrap().is_stalked());
        assert_eq!(one.form, (one.growth == Growth::Skeleton).then_some(Form::Round));
        assert_eq!((one.may_shrink, one.may_move), (Some(true), None));
    }
    assert!(all.iter().any(|it| it.growth == Growth::Particles));
}

#[test]
fn a_probability_makes_an_entry_rare() {
    let patients = drawn("kind = 'adhesion', probability = 0.1, count = 2, diameter = 4");
    assert!((40..80).contains(&patients.iter().filter(|it| it.len() == 2).count()));
    assert!(patients.iter().all(|it| it.len() != 1));
    assert!(
        patients
            .concat()
            .iter()
            .all(|it| it.form.unwrap().is_of_adhesion() && it.may_shrink.is_none())
    );
}

#[test]
fn keys_that_make_no_sense_are_refused_whatever_the_seed() {
    for (entry, problem) in [
        ("kind = 'myoma', type = [1, 8]", "type is 8"),
        ("kind = 'myoma', type = []", "the list of `type` is empty"),
        ("kind = 'myoma', count = 1.5", "a whole number from 0 to 32"),
        ("kind = 'myoma', count = [0, 1e9]", "a whole number from 0 to 32"),
        ("kind = 'myoma', probability = 2", "from 0 to 1"),
        ("kind = 'myoma', margin = [-1, 2]", "0 or more"),
        ("kind = 'myoma', form = ['round', 'filmy']", "only an adhesion"),
        ("kind = 'myoma', form = 'square'", "must be one of round"),
        ("kind = 'polyp', type = [0, 4], count = 0", "0, 1 or 2"),
        ("kind = 'adhesion', type = 1", "an adhesion has no `type`"),
    ] {
        let case = uterus(&format!("pathology = [{{ {entry} }}]")).parse::<Case>();
        let message = case.and_then(|case| case.resolved()).unwrap_err().to_string();
        assert!(message.contains(problem), "{entry}: {message}");
    }
}

#[test]
fn a_drawn_size_that_does_not_fit_shrinks_with_a_warning_and_an_exact_one_is_refused() {
    let case = |diameter: &str| {
        egg_case(&format!(
            "pathology = [{{ kind = 'polyp', form = 'pear', diameter = {diameter} }}]"
        ))
    };
    let scene = without_preview(&case("[120, 121]")).unwrap();
    let found = scene.organs()[0].report().pathologies[0].diameter_mm;
    let told = format!("so it is {found:.1} mm");
    assert!(
        found < 80.0 && scene.warnings().iter().any(|it| it.contains(&told)),
        "{:?}",
        scene.warnings()
    );
    let refusal = without_preview(&case("120")).map(drop).unwrap_err().to_string();
    assert!(refusal.contains("does not fit"), "{refusal}");
}

fn volume(body: &TetMesh, region: usize) -> f64 {
    let own = (0..body.tets().len()).filter(|&tet| body.regions()[tet] == region);
    own.map(|tet| body.tet_volume(tet)).sum()
}

#[test]
fn a_closed_cavity_gives_way_and_the_body_has_each_lesion_and_the_topology_of_the_surface() {
    let keys = "distension = 0\npathology = [
        { kind = 'adhesion', form = 'column', diameter = [3, 4] },
        { kind = 'myoma', type = 1, diameter = 18, site = 'anterior' },
        { kind = 'myoma', type = 4, diameter = 24, site = 'posterior', margin = 4 }]";
    let scene = without_preview(&uterus(keys).parse().unwrap()).unwrap();
    let organ = &scene.organs()[0];
    let (report, body) = (organ.report(), organ.body().unwrap().mesh());
    let surface = weld(organ.surface().mesh());
    // The two tubes are handles, and the adhesion is a third.
    assert_eq!(Topology::new(&surface).euler_characteristic(), -4);
    assert_eq!(Topology::new(&body.boundary()).euler_characteristic(), -4);
    for (region, diameter) in [(2, 18.0_f64), (3, 24.0)] {
        let share = volume(&body, region) / (std::f64::consts::PI / 6.0 * diameter.powi(3));
        assert!((0.85..1.05).contains(&share), "{share}");
    }
    let wall = SurfaceIndex::new(&surface);
    assert!(volume(&body, 1) > 0.0 && wall.signed_distance(&report.pathologies[2].centre) < -12.0);
    assert!(
        report.centre_line.len() > 15
            && report.centre_line.iter().all(|it| wall.signed_distance(it) > 0.0)
    );
    assert!(wall.signed_distance(&report.landmarks["fundus_posterior"]).abs() < 0.3);
}
