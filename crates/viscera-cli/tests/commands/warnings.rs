//! What the commands say on the terminal about their files, and how users' text appears there.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use viscera::core::{Grid, Volume};
use viscera::io::{write_labels, write_mesh};
use viscera::mesh::shapes;
use viscera::nalgebra::Point3;
use viscera::scene::Case;

/// Clears the screen, in the 7-bit and in the 8-bit form, and reverses what follows.
const HOSTILE: &str = "a\u{1b}[2J\u{9b}2J\u{202e}b";

/// Standard output and standard error, neither of which may command a terminal.
fn run(folder: &Path, arguments: &[&str]) -> [String; 2] {
    let mut command = Command::new(env!("CARGO_BIN_EXE_viscera"));
    let output = command.current_dir(folder).args(arguments).output().unwrap();
    let streams = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(!streams.concat().contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{streams:?}");
    streams
}

#[test]
fn a_volume_that_states_no_frame_or_unit_is_warned_of_and_takes_a_unit() {
    let folder = tempfile::tempdir().unwrap();
    let header =
        "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 2 1 1\nspacings: 0.5 1 1\nencoding: ascii";
    fs::write(folder.path().join("a.nrrd"), format!("{header}\n\n0 1")).unwrap();
    let [_, warning] = run(folder.path(), &["convert", "a.nrrd", "a.nii", "--unit", "cm"]);
    assert!(warning.starts_with("warning: a.nrrd: ") && warning.contains("left and right"));
    let [description, warning] = run(folder.path(), &["inspect", "a.nii"]);
    let spacing = &serde_json::from_str::<Value>(&description).unwrap()["spacing_mm"];
    assert_eq!((spacing, warning.as_str()), (&serde_json::json!([5.0, 10.0, 10.0]), ""));
}

#[test]
fn the_summary_rows_of_a_table_are_left_out_with_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let rows = String::from_iter((1..=30).map(|row| format!("{row},s.tif,{}\n", 37 * row)));
    let summary = "31,Mean,573.5\n32,SD,325.7\n33,Min,37\n34,Max,1110\n";
    fs::write(folder.path().join("a.csv"), format!(" ,Label,Area\n{rows}{summary}")).unwrap();
    let [_, warning] = run(folder.path(), &["unfold", "a.csv", "--bins", "5"]);
    assert!(warning.contains("(Mean, SD, Min, Max) are a summary"), "{warning}");
}

#[test]
fn names_are_escaped_in_errors_and_results_and_keep_their_meaning() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_mesh(folder.join("egg.stl"), &shapes::ellipsoid([30.0, 20.0, 15.0], 1)).unwrap();
    let name = Value::from(HOSTILE);
    let keys = "source = 'egg.stl'\ntets = 0\nvessels = 'none'";
    fs::write(
        folder.join("a.toml"),
        format!("quality = 'draft'\n[[organ]]\nname = {name}\n{keys}"),
    )
    .unwrap();
    assert!(run(folder, &["generate", "a.toml"])[1].starts_with("warning"));
    let [_, error] = run(folder, &["render", "scene", "-o", "a.png", "--organ", "nope"]);
    assert!(error.contains("it has a\\u{1b}[2J"), "{error}");
    let [scene, _] = run(folder, &["inspect", "scene"]);
    assert_eq!(serde_json::from_str::<Value>(&scene).unwrap()["organs"][0]["name"], name);

    let labels = Volume::filled(Grid::cubic([4; 3], Point3::origin(), 9.0).unwrap(), 1);
    let reversing = "it's \"a\\\u{202e}b";
    write_labels(folder.join("a.nrrd"), &labels, &[(1, reversing.to_owned())].into()).unwrap();
    let [case, _] = run(folder, &["init", "--from", "a.nrrd"]);
    assert!(case.parse::<Case>().is_ok());

    fs::write(folder.join("key.toml"), format!("{name} = 1")).unwrap();
    for arguments in [["inspect", "key.toml"], ["inspect", HOSTILE], ["--seed", HOSTILE]] {
        assert!(run(folder, &arguments)[1].starts_with("error"));
    }
}
