use std::path::Path;

use serde_json::Value;
use viscera_scene::{BatchOptions, BatchReport, Case, RecordOptions, batch};

use crate::{contents, small_case};

fn run(case: &Case, folder: &Path, shard: usize, shards: usize) -> BatchReport {
    let mut options = BatchOptions::default();
    (options.count, options.shard, options.shards) = (2, shard, shards);
    batch(case, folder, &options).unwrap()
}

fn statuses(folder: &Path) -> Vec<Value> {
    let index: Value =
        serde_json::from_slice(&std::fs::read(folder.join("index.json")).unwrap()).unwrap();
    index["scenes"].as_array().unwrap().iter().map(|scene| scene["status"].clone()).collect()
}

#[test]
fn a_batch_begun_in_shards_is_finished_with_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let (case, [whole, parts]) =
        (small_case(folder.path()), ["whole", "parts"].map(|name| folder.path().join(name)));
    assert_eq!(run(&case, &whole, 0, 1).made, 2);
    assert_eq!(run(&case, &parts, 1, 2).made, 1);
    assert_eq!(statuses(&parts), ["pending", "done"]);
    let rest = run(&case, &parts, 0, 1);
    assert_eq!((rest.made, rest.kept), (1, 1));
    assert!(contents(&whole) == contents(&parts));
}

#[test]
fn scenes_are_made_again_when_a_source_has_changed() {
    let folder = tempfile::tempdir().unwrap();
    let (case, scenes) = (small_case(folder.path()), folder.path().join("scenes"));
    assert_eq!([run(&case, &scenes, 0, 2).made, run(&case, &scenes, 0, 2).made], [1, 0]);
    let ball = viscera_mesh::shapes::sphere(20.0, 2);
    viscera_io::write_mesh(case.organs[0].source.as_ref().unwrap(), &ball).unwrap();
    assert_eq!(run(&case, &scenes, 0, 2).made, 1);
}

#[test]
fn a_batch_records_what_it_lacks_and_ends_with_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let (case, [whole, parts]) =
        (small_case(folder.path()), ["whole", "parts"].map(|name| folder.path().join(name)));
    let short = RecordOptions::default().frames(2).size([16; 2]).pulse(2.0);
    let made = |folder: &Path, record: Option<&RecordOptions>| {
        batch(&case, folder, &BatchOptions::default().record(record.cloned())).unwrap().made
    };
    assert_eq!(made(&whole, Some(&short)), 1);
    let long = short.clone().frames(3).flow(true);
    let steps = [None, Some(&long), Some(&long), Some(&short), None].map(|it| made(&parts, it));
    assert_eq!(steps, [1, 1, 0, 1, 0]);
    assert!(contents(&whole) == contents(&parts));

    // The frames of another patient do not stay.
    batch(&case.clone().seed(5), &parts, &BatchOptions::default()).unwrap();
    assert!(!parts.join("000000/frames/colour").exists());
}

#[test]
fn a_failed_scene_is_listed_and_passed_over() {
    let folder = tempfile::tempdir().unwrap();
    let (case, scenes) = (small_case(folder.path()), folder.path().join("scenes"));
    viscera_io::write_file(scenes.join("000000"), "a file in the way").unwrap();
    let report = run(&case, &scenes, 0, 1);
    assert_eq!((report.made, report.failed[0].scene), (1, 0));
    assert_eq!(statuses(&scenes), ["failed", "done"]);
}
