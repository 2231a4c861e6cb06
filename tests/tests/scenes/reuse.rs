//! Stages whose inputs have not changed do not run again.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use viscera_core::Progress;
use viscera_mesh::shapes;
use viscera_scene::{Cache, Case, GenerateOptions, Scene, generate};

use crate::{contents, egg_case, small_case};

fn case(colour: &str, young: u32, diameter: u32) -> Case {
    egg_case(&format!(
        "tissue = 'own'\npathology = [{{ kind = 'myoma', diameter = {diameter} }}]
         [[tissue]]\nname = 'own'\nlike = 'myometrium'\ncolour = '{colour}'\nyoung = {young}"
    ))
}

/// The scene, and each report of its progress.
fn watched(case: &Case, cache: Option<&Cache>) -> (Scene, Vec<(String, f64)>) {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let listener = reports.clone();
    let mut options = GenerateOptions::default();
    (options.preview, options.cache) = (false, cache.cloned());
    options.progress =
        Progress::new(move |stage, done| listener.lock().unwrap().push((stage.to_owned(), done)));
    let scene = generate(case, &options).unwrap();
    (scene, std::mem::take(&mut *reports.lock().unwrap()))
}

/// Which of the main stages ran, once it is seen that the cache has changed no byte.
fn stages_run(case: &Case, cache: &Cache) -> Vec<&'static str> {
    let ((cached, reports), (fresh, _)) = (watched(case, Some(cache)), watched(case, None));
    let [cached, fresh] = [cached, fresh].map(|scene| {
        let folder = tempfile::tempdir().unwrap();
        scene.save(folder.path()).unwrap();
        contents(folder.path())
    });
    assert!(cached == fresh);
    let run = BTreeSet::from_iter(reports.iter().map(|(stage, _)| stage.as_str()));
    ["anatomy", "unwrapping", "textures", "meshing", "springs"]
        .into_iter()
        .filter(|it| run.contains(it))
        .collect()
}

#[test]
fn a_change_runs_only_the_stages_that_it_touches_and_gives_the_bytes_of_a_fresh_run() {
    let (cache, all) =
        (Cache::default(), ["anatomy", "unwrapping", "textures", "meshing", "springs"]);
    assert_eq!(stages_run(&case("#aa6655", 9000, 10), &cache), all);
    assert_eq!(stages_run(&case("#339933", 9000, 10), &cache), ["textures"]);
    assert_eq!(stages_run(&case("#339933", 20_000, 10), &cache), ["springs"]);
    assert_eq!(stages_run(&case("#339933", 20_000, 12), &cache), all);
}

#[test]
fn a_file_that_has_changed_is_read_again() {
    let (folder, cache) = (tempfile::tempdir().unwrap(), Cache::default());
    let case = small_case(folder.path());
    let area = || watched(&case, Some(&cache)).0.organs()[0].report().area_mm2;
    let before = area();
    viscera_io::write_mesh(case.organs[0].source.as_ref().unwrap(), &shapes::sphere(40.0, 2))
        .unwrap();
    assert!(area() > 2.0 * before);
}

#[test]
fn progress_never_falls_while_organs_are_made_side_by_side() {
    let case =
        egg_case("[[organ]]\nname = 'liver'\nsource = 'egg'\ntets = 300\noffset = [90, 0, 0]");
    let (_, reports) = watched(&case, None);
    assert!(reports.is_sorted_by(|earlier, later| earlier.1 <= later.1));
    assert!((0.7..=1.0).contains(&reports.last().unwrap().1));
}
