//! The keys of a uterus, and what they make of it.

use std::collections::BTreeMap;

use nalgebra::Point3;
use viscera_mesh::{TriMesh, shapes};
use viscera_scene::case::{Choice, OrganCase};
use viscera_scene::{Case, Organ, Scene};
use viscera_texture::procedural::Tissue;

use crate::without_preview;

fn case(patient: &str, keys: &str) -> Case {
    let organ = "name = 'uterus'\nmodel = 'uterus'";
    format!("quality = 'draft'\n[patient]\n{patient}\n[[organ]]\n{organ}\n{keys}").parse().unwrap()
}

/// The organ as 400 seeds resolve it.
fn draws(case: &Case) -> Vec<OrganCase> {
    (0..400).map(|seed| case.clone().seed(seed).resolved().unwrap().organs.remove(0)).collect()
}

/// How often each name was drawn for a key.
fn counts(organs: &[OrganCase], key: fn(&OrganCase) -> &Option<Choice>) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for organ in organs {
        let [name] = key(organ).as_ref().unwrap().names() else { panic!("{organ:?}") };
        *counts.entry(name.clone()).or_default() += 1;
    }
    counts
}

#[test]
fn the_phase_suits_the_age_and_the_endometrium_the_phase() {
    let phases = |patient: &str, keys: &str| counts(&draws(&case(patient, keys)), |it| &it.phase);
    assert!(phases("age = 30", "").keys().eq(["menstrual", "proliferative", "secretory"]));
    assert!(phases("age = 70", "").keys().eq(["atrophic"]));
    assert_eq!(phases("age = 50", "").len(), 4);
    assert!(phases("age = 30", "endometrium = 7")["secretory"] > 360);

    let mean = |age: u32, phase: &str| {
        let organs = draws(&case(&format!("age = {age}"), &format!("phase = '{phase}'")));
        organs.iter().map(|organ| organ.endometrium.unwrap().value()).sum::<f64>() / 400.0
    };
    let young = ["atrophic", "menstrual", "proliferative", "secretory"].map(|it| mean(30, it));
    assert!(young.is_sorted() && mean(50, "secretory") < young[3], "{young:?}");
}

#[test]
fn a_repeated_name_is_likelier_and_a_draw_is_final() {
    let case = case("age = [20, 80]", "malformation = ['none', 'none', 'none', 'septate']");
    let organs = draws(&case);
    assert!((70..130).contains(&counts(&organs, |it| &it.malformation)["septate"]));
    assert!(counts(&organs, |it| &it.version).keys().eq(["anteverted"]));
    let resolved = case.resolved().unwrap();
    assert_eq!(resolved.resolved().unwrap(), resolved);
}

#[test]
fn the_keys_of_a_uterus_are_refused_where_they_mean_nothing() {
    for (keys, hint) in [
        ("model = 'liver'\nphase = 'secretory'", "a hollow source of myometrium"),
        ("source = 'a.stl'\ntissue = 'bowel'\nendometrium = 2", "a hollow source of myometrium"),
        ("source = 'a.stl'\nversion = 'retroverted'", "need the model \"uterus\""),
        ("model = 'uterus'\nphase = ['secretory', 'luteal']", "no phase is called \"luteal\""),
        ("model = 'uterus'\nmalformation = []", "none, arcuate, septate, t_shaped"),
        ("model = 'uterus'\nendometrium = [0, 3]", "from 0.1 to 12 mm"),
        ("model = 'uterus'\nendometrium = 2\nlayer = [{ tissue = 'fat', share = 0.2 }]", "layers"),
    ] {
        let case: Case = format!("[[organ]]\nname = 'uterus'\n{keys}").parse().unwrap();
        let problem = case.resolved().unwrap_err().to_string();
        assert!(problem.contains(hint), "{problem}");
    }
}

/// A uterus whose endometrium is pure green and whose endocervix is pure blue.
fn stained(organ: &str) -> Case {
    let stains = "[{ name = 'endometrium', colour = '#00ff00' }, { name = 'endocervix', colour = '#0000ff' }]";
    let organ = format!("name = 'uterus'\nvessels = 'none'\ntets = 0\n{organ}");
    format!("quality = 'draft'\ntissue = {stains}\n[[organ]]\n{organ}").parse().unwrap()
}

/// How deep the colour `channel` prevails under the point of the surface that is nearest to `near`.
fn stain_depth(organ: &Organ, near: &Point3<f64>, channel: usize) -> f64 {
    let probe = organ.probe();
    let foot = probe.nearest_surface(near).unwrap().position;
    let is_stained = |step: &u32| {
        let point = foot + (foot - near).normalize() * 0.05 * f64::from(*step);
        probe.colour(&point).is_some_and(|colour| colour[channel] > colour[0])
    };
    0.05 * (1..400).take_while(is_stained).count() as f64
}

#[test]
fn the_endometrium_is_as_thick_as_asked_and_the_canal_has_its_own_thin_lining() {
    let scene = without_preview(&stained("model = 'uterus'\nendometrium = 5")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    scene.save(&folder).unwrap();
    for scene in [&scene, &Scene::load(&folder).unwrap()] {
        let (uterus, report) = (&scene.organs()[0], scene.organs()[0].report());
        assert_eq!(report.regions[report.canal.unwrap()].tissue, Tissue::Endocervix);
        let at = |name: &str| report.landmarks[name];
        let body = stain_depth(uterus, &at("internal_os").lerp(&at("cavity_fundus"), 0.6), 1);
        assert!((4.6..5.4).contains(&body), "{body}");
        let canal = stain_depth(uterus, &report.centre_line[5], 2);
        assert!((0.8..2.0).contains(&canal), "{canal}");
        let ostium = stain_depth(uterus, &at("left_ostium"), 1);
        assert!((0.2..1.5).contains(&ostium), "{ostium}");
    }
}

#[test]
fn a_hollow_source_takes_an_endometrium_as_far_as_its_wall_has_room() {
    let made = |thickness: f64, source: TriMesh| {
        let case = stained(&format!("source = 'womb'\nendometrium = {thickness}"));
        without_preview(&case.with_input("womb", source))
    };
    let mut hollow = shapes::sphere(25.0, 3);
    hollow.append(&shapes::sphere(17.0, 3).flipped());
    for (asked, expected) in [(4.5, 4.5), (10.0, 0.7 * 8.0)] {
        let scene = made(asked, hollow.clone()).unwrap();
        let depth = stain_depth(&scene.organs()[0], &Point3::new(10.0, 1.0, 2.0), 1);
        assert!((depth - expected).abs() < 0.25, "{depth}");
        let is_warned = scene.warnings().iter().any(|it| it.contains("no room for an endometrium"));
        assert_eq!(is_warned, asked > expected);
    }
    let refusal = made(2.0, shapes::sphere(25.0, 2)).unwrap_err().to_string();
    assert!(refusal.contains("it has no cavity"), "{refusal}");
}
