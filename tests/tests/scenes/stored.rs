//! What a release stored must open in every later one. The files of `format_1` never change. Its
//! scene is a real one whose maps were shrunk, with small stand-ins for its other parts.

use std::path::{Path, PathBuf};

use approx::assert_relative_eq;
use nalgebra::{Point3, Vector3};
use serde_json::Value;
use viscera_geometry::medial::Figure;
use viscera_mesh::Plane;
use viscera_render::{Camera, RenderOptions};
use viscera_scene::case::{Amount, Fibres, Quality, Side};
use viscera_scene::{Case, Scene};
use viscera_texture::procedural::Tissue;

use crate::{small_case, without_preview};

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/scenes/format_1").join(name)
}

/// Whether each value of `old` is in `new`, which may have more keys.
fn is_kept(old: &Value, new: &Value) -> bool {
    match old {
        Value::Object(old) => old.iter().all(|(key, old)| is_kept(old, &new[key])),
        Value::Array(old) => old.iter().enumerate().all(|(i, old)| is_kept(old, &new[i])),
        Value::Number(old) => old.as_f64() == new.as_f64(),
        _ => old == new,
    }
}

#[test]
fn a_case_of_format_1_keeps_every_key() {
    let text = std::fs::read_to_string(sample("case.toml")).unwrap();
    let case: Case = text.parse().unwrap();
    let mut written: Value = toml::from_str(&text).unwrap();
    written.as_object_mut().unwrap().remove("format");
    assert!(is_kept(&written, &serde_json::to_value(&case).unwrap()));

    assert_eq!((case.seed, case.quality), (7, Quality::High));
    assert_eq!(case.patient.age, Some(Amount::Between([28.0, 50.0])));
    assert_eq!(case.organs[1].ends[0].fibres, Some(Fibres::Around));
    assert_eq!(case.organs[2].cutaway.unwrap().side, Some(Side::Left));
    assert!(case.resolved().is_ok());
}

#[test]
fn a_scene_of_format_1_opens_whole() {
    let scene = Scene::load(sample("scene")).unwrap();
    let egg = scene.organ("egg").unwrap();
    assert_eq!(egg.surface().mesh().vertices().len(), 50);
    assert_relative_eq!(egg.surface().mesh().area(), 3988.5876, epsilon = 0.01);
    assert_eq!(egg.maps().colour[(4, 4)], [226, 155, 96]);
    assert_eq!(egg.strata()[0][(4, 4)], [140, 50, 54]);
    assert_eq!(egg.solid().size(), [11, 6, 5]);
    assert_eq!(egg.body().unwrap().tets().len(), 39);
    assert_eq!(egg.vessels().segments().len(), 2);
    assert_eq!(egg.medial_model().unwrap().figure(), Figure::OpenTube);
    assert_eq!(scene.preview().unwrap().size(), [8, 8]);
    let top = egg.probe().nearest_surface(&Point3::new(0.0, 0.0, 20.0)).unwrap();
    assert_eq!(top.region.tissue, Tissue::Fat);
    assert_eq!(
        egg.cut(&Plane { point: [1.0, 0.0, 0.0].into(), normal: Vector3::x() }).unwrap().len(),
        2
    );

    let folder = tempfile::tempdir().unwrap();
    scene.save(folder.path()).unwrap();
    let [before, after] = [sample("scene"), folder.path().to_owned()].map(|scene| {
        serde_json::from_slice::<Value>(&std::fs::read(scene.join("scene.json")).unwrap()).unwrap()
    });
    for key in ["case", "inputs", "organs", "camera", "warnings"] {
        assert!(is_kept(&before[key], &after[key]), "{key}");
    }
}

/// Saves the scene of format 1, which is older than exposures, into `folder` with the stored one.
pub(crate) fn save_with_exposure(folder: &Path) {
    Scene::load(sample("scene")).unwrap().save(folder).unwrap();
    std::fs::copy(sample("exposure.json"), folder.join("exposure.json")).unwrap();
    let text = std::fs::read_to_string(folder.join("scene.json")).unwrap();
    let listed = text.replace("\"files\": [", "\"files\": [\"exposure.json\",");
    std::fs::write(folder.join("scene.json"), listed).unwrap();
}

#[test]
fn an_exposure_of_format_1_poses_the_organs_and_has_its_instruments() {
    let folder = tempfile::tempdir().unwrap();
    save_with_exposure(folder.path());
    let [at_rest, exposed] = [&sample("scene"), folder.path()].map(|it| Scene::load(it).unwrap());
    let seen = |scene: &Scene, eye: [f64; 3], target: [f64; 3]| {
        let (camera, options) =
            (Camera::new(eye.into(), target.into()), RenderOptions::default().size([1; 2]));
        scene.renderer().survey(&camera, &options).unwrap()[(0, 0)].unwrap()
    };
    let [before, after] =
        [&at_rest, &exposed].map(|it| seen(it, [1.0, 1.0, -90.0], [1.0, 1.0, 0.0]));
    assert_relative_eq!(after.position.z - before.position.z, 10.0, epsilon = 0.2);
    assert_eq!(seen(&exposed, [0.0, 90.0, 100.0], [0.0, 0.0, 100.0]).object, 1);
    assert_eq!(seen(&exposed, [77.5, 90.0, 35.0], [77.5, 0.0, 35.0]).object, 2);
}

#[test]
fn a_scene_keeps_its_paths_relative_and_reads_the_absolute_ones_of_earlier_releases() {
    let folder = tempfile::tempdir().unwrap();
    let (before, after) = (folder.path().join("Jane Doe"), folder.path().join("moved"));
    std::fs::create_dir(&before).unwrap();
    let case = small_case(&before);
    without_preview(&case).unwrap().save(before.join("out/scene")).unwrap();
    let text = std::fs::read_to_string(before.join("out/scene/scene.json")).unwrap();
    assert!(text.contains("\"../../egg.ply\"") && !text.contains("Jane"));

    std::fs::rename(&before, &after).unwrap();
    let (scene, egg) = (after.join("out/scene"), after.join("egg.ply").canonicalize().unwrap());
    let sources = || {
        let cases = [
            Scene::load(&scene).unwrap().case().clone(),
            Case::read(scene.join("scene.json")).unwrap(),
        ];
        cases.map(|case| case.organs[0].source.as_ref().unwrap().canonicalize().unwrap())
    };
    assert_eq!(sources(), [egg.clone(), egg.clone()]);
    std::fs::write(scene.join("scene.json"), text.replace("../../egg.ply", egg.to_str().unwrap()))
        .unwrap();
    assert_eq!(sources(), [egg.clone(), egg.clone()]);
}
