//! The population of the preset, the look of a cavity, the scope, and the findings.

use std::collections::BTreeSet;

use approx::assert_relative_eq;
use serde_json::Value;
use viscera_core::{Image, Rgb, Sample, Seed, colour};
use viscera_mesh::{SurfaceIndex, Topology, self_intersections, weld};
use viscera_render::Camera;
use viscera_scene::case::Quality;
use viscera_scene::{BatchOptions, Case, Frame, Organ, Preset, Scene, batch};

use crate::{HYSTEROSCOPY, egg_case, without_preview};

/// A quick uterus, whose organ's table goes on with `more`.
fn uterus(more: &str) -> Case {
    let organ = "name = 'uterus'\nmodel = 'uterus'\ntets = 0\nvessels = 'none'";
    format!("quality = 'draft'\n[[organ]]\n{organ}\n{more}").parse().unwrap()
}

/// The mean of what `read` makes of a `map` at the vertices of a `region`.
fn mean_over<P, S: Sample>(
    organ: &Organ,
    region: usize,
    map: &Image<P>,
    read: impl Fn(&P) -> S,
) -> S {
    let places = organ.surface().uvs().iter().zip(organ.surface_regions());
    let values = places.filter(|it| *it.1 == region).map(|it| map.sample_uv((*it.0).into(), &read));
    values.zip(1..).fold(S::ZERO, |mean, (value, count)| mean.mix(value, 1.0 / count as f32))
}

fn colour_of(organ: &Organ, region: usize) -> Rgb {
    mean_over(organ, region, &organ.maps().colour, |&texel| colour::from_bytes(texel))
}

fn roughness_of(organ: &Organ, region: usize) -> f32 {
    mean_over(organ, region, &organ.maps().roughness, |&texel| f32::from(texel) / 255.0)
}

fn frames(scene: &Scene, cameras: &[Camera]) -> Vec<Frame> {
    let options = scene.preview_options().render.size([40; 2]).samples(1);
    scene.frames(cameras, &options).map(Result::unwrap).collect()
}

/// The share of a `frame`'s field that shows this lesion of the first organ.
fn share_of_lesion(frame: &Frame, lesion: u16) -> f64 {
    let count =
        |test: &dyn Fn(u16) -> bool| frame.labels.pixels().iter().filter(|&&it| test(it)).count();
    count(&|label| label == lesion + 2) as f64 / count(&|label| label > 0) as f64
}

#[test]
fn the_preset_draws_every_phase_form_and_kind_of_lesion_and_some_healthy_patients() {
    let mut seen = BTreeSet::new();
    for seed in 0..200 {
        let case = Preset::Hysteroscopy.case().seed(seed).resolved().unwrap();
        assert_eq!(case.resolved().unwrap(), case);
        let organ = &case.organs[0];
        let choices = [&organ.phase, &organ.malformation, &organ.version];
        seen.extend(choices.into_iter().flatten().map(|it| it.names()[0].clone()));
        seen.extend(organ.pathologies.iter().map(|it| it.kind.to_string()));
        seen.extend(
            organ
                .pathologies
                .iter()
                .flat_map(|it| it.attachment)
                .map(|it| u8::from(it).to_string()),
        );
        seen.extend(organ.pathologies.is_empty().then(|| "healthy".to_owned()));
    }
    let expected = "menstrual proliferative secretory atrophic none arcuate septate t_shaped anteverted \
        retroverted myoma polyp adhesion 0 1 2 3 4 5 6 7 healthy";
    assert_eq!(seen, expected.split_whitespace().map(String::from).collect());
}

#[test]
#[ignore = "makes a scene for each of the first VISCERA_PATIENTS seeds, or else for four"]
fn every_seed_of_the_preset_gives_a_sound_surface() {
    let count = std::env::var("VISCERA_PATIENTS").map_or(4, |count| count.parse().unwrap());
    for seed in 0..count {
        let scene =
            without_preview(&Preset::Hysteroscopy.case().seed(seed).quality(Quality::Draft));
        let surface = weld(scene.unwrap().organs()[0].surface().mesh());
        let topology = Topology::new(&surface);
        assert!(topology.is_closed() && topology.is_manifold(), "{seed}");
        assert!(self_intersections(&surface).is_empty(), "{seed}");
    }
}

#[test]
fn the_preview_shows_the_largest_lesion_and_the_tour_each_lesion_and_ostium() {
    let scene = &*HYSTEROSCOPY;
    assert!(share_of_lesion(&frames(scene, &[scene.camera()])[0], 0) > 0.12);

    let (report, cameras) = (scene.organs()[0].report(), scene.camera_path(14));
    let tour = frames(scene, &cameras);
    let canal = report.canal.unwrap() as u16 + 1;
    assert!(tour[0].labels.pixels().iter().filter(|&&label| label == canal).count() > 800);
    for lesion in 0..2 {
        assert!(tour.iter().any(|frame| share_of_lesion(frame, lesion) > 0.08), "{lesion}");
    }
    let wall = SurfaceIndex::new(scene.organs()[0].surface().mesh());
    for ostium in ["left_ostium", "right_ostium"].map(|name| report.landmarks[name]) {
        assert!(cameras.iter().any(|camera| {
            let ray = ostium - camera.eye;
            ray.norm() < 20.0
                && ray.angle(&(camera.target - camera.eye)).to_degrees() < 35.0
                && !wall.is_occluded(&camera.eye, &ray, 1.0 - 1.5 / ray.norm())
        }));
    }
    assert!((0..4).all(|count| scene.camera_path(count).len() == count));
}

#[test]
fn a_scope_changes_the_picture_and_neither_the_patient_nor_the_ground_truth() {
    let scope = "phase = 'atrophic'\n[scope]\ncircle = 1.2\nexposure = 1\nblood = 0.6\ndebris = 1";
    let [spoilt, clean] =
        ["", "clean = true"].map(|it| without_preview(&uterus(&format!("{scope}\n{it}"))).unwrap());
    assert!(spoilt.organs()[0].maps() == clean.organs()[0].maps());
    let [spoilt, clean] = [spoilt, clean].map(|it| frames(&it, &[it.camera()]).remove(0));
    assert!(spoilt.colour != clean.colour);
    assert!(
        (spoilt.depth, spoilt.normals, spoilt.labels) == (clean.depth, clean.normals, clean.labels)
    );
}

#[test]
fn a_scope_that_any_seed_could_draw_out_of_range_is_refused() {
    for (key, range) in [("noise", "[0.5, 2]"), ("field_of_view", "[5, 90]"), ("circle", "0")] {
        let refusal = uterus(&format!("[scope]\n{key} = {range}")).resolved().unwrap_err();
        assert!(refusal.to_string().contains(&format!("the scope's {key}")), "{refusal}");
    }
}

#[test]
fn tissue_is_matt_under_saline_and_glistens_in_gas() {
    let organ = &HYSTEROSCOPY.organs()[0];
    let (lining, canal) = (organ.report().lining.unwrap(), organ.report().canal.unwrap());
    assert!([1, 2, lining, canal].iter().all(|&region| roughness_of(organ, region) > 0.95));
    assert!(roughness_of(organ, lining - 1) < 0.3);

    let egg = |more| without_preview(&egg_case(more)).unwrap();
    assert!(roughness_of(&egg("[scope]\nmedium = 'saline'").organs()[0], 0) > 0.95);
    assert!(roughness_of(&egg("[scope]\nnoise = 1").organs()[0], 0) < 0.3);
}

#[test]
fn a_menstrual_lining_holds_more_blood_than_an_atrophic_one() {
    let [menstrual, atrophic] = ["menstrual", "atrophic"].map(|phase| {
        let scene =
            without_preview(&uterus(&format!("phase = '{phase}'\n[scope]\nmedium = 'gas'")))
                .unwrap();
        let (organ, lining) = (&scene.organs()[0], scene.organs()[0].report().lining.unwrap());
        assert!(roughness_of(organ, lining) < 0.3);
        let [red, green, _] = colour_of(organ, lining);
        red / green
    });
    assert!(menstrual > 1.15 * atrophic, "{menstrual} {atrophic}");
}

#[test]
fn each_lesion_takes_its_own_photograph_or_tissue() {
    let mut rng = Seed::new(1).rng();
    let photo =
        Image::from_fn(48, 48, |_, _| [0.3, 0.5, 0.7].map(|c| c + rng.range(-0.03..0.03) as f32));
    let case = uterus(
        "pathology = [
            { kind = 'polyp', site = 'anterior', diameter = 9, photo = 'blue', raw = true },
            { kind = 'polyp', site = 'fundus', diameter = 9, tissue = 'green' },
        ]
        [[tissue]]
        name = 'green'
        like = 'polyp'
        colour = '#339944'",
    );
    let scene = without_preview(&case.with_input("blue", photo)).unwrap();
    let organ = &scene.organs()[0];
    assert_relative_eq!(colour_of(organ, 1)[..], [0.3, 0.5, 0.7], epsilon = 0.1);
    assert_relative_eq!(colour_of(organ, 2)[..], [0.2, 0.6, 0.27], epsilon = 0.1);
    assert_eq!(organ.report().regions[2].tissue_name(), "green");
    let unknown = uterus("pathology = [{ kind = 'polyp', tissue = 'cheese' }]").resolved();
    assert!(unknown.unwrap_err().to_string().contains("cheese"));
}

#[test]
fn the_findings_stand_in_the_scene_and_in_the_index_of_its_batch() {
    let case = uterus(
        "phase = 'secretory'\nendometrium = 5\nversion = 'retroverted'\nmalformation = 'arcuate'
        pathology = [
            { kind = 'polyp', site = 'left', diameter = 7 },
            { kind = 'myoma', site = 'posterior', type = 6, diameter = 20 },
        ]",
    );
    let folder = tempfile::tempdir().unwrap();
    let json = |file: &str| -> Value {
        serde_json::from_slice(&std::fs::read(folder.path().join(file)).unwrap()).unwrap()
    };
    // The second run finds the scene, and reads its findings back.
    for kept in 0..2 {
        assert_eq!(batch(&case, folder.path(), &BatchOptions::default()).unwrap().kept, kept);
        assert_eq!(
            json("index.json")["scenes"][0]["findings"],
            json("000000/scene.json")["findings"]
        );
    }
    let findings = Scene::load(folder.path().join("000000")).unwrap().findings();
    assert_eq!(
        Vec::from_iter(findings.iter().map(|it| (it.text.as_str(), it.pathology))),
        [
            ("subserosal myoma, FIGO type 6, 20 mm, posterior wall", Some(1)),
            ("pedunculated polyp, 7 mm, left wall", Some(0)),
            ("arcuate uterus", None),
            ("retroverted uterus", None),
            ("secretory endometrium, 5.0 mm on each wall", None),
        ]
    );
}
