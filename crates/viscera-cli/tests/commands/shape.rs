//! `viscera shape build` and `viscera shape sample`.

use std::fs;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;
use viscera::core::{Grid, Volume};
use viscera::io::{read_mesh, write_mesh, write_volume};
use viscera::mesh::shapes;
use viscera::nalgebra::{Point3, Vector3};

/// Three ellipsoids that are 50, 60 and 70 mm long, in which length is 30 mm more than age.
struct Population(TempDir);

impl Population {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, radius) in [("a.obj", 25.0), ("b.obj", 30.0), ("c.obj", 35.0)] {
            write_mesh(folder.path().join(name), &shapes::ellipsoid([radius, 15.0, 10.0], 2))
                .unwrap();
        }
        let names = "[landmarks]\nhead = { near = [25, 0, 0] }\ntail = { near = [-25, 0, 0] }\n\
                     [measurements]\nlength = [\"head\", \"tail\"]\n";
        fs::write(folder.path().join("names.toml"), names).unwrap();
        fs::write(
            folder.path().join("ages.csv"),
            "file,age,scan\nc.obj,40,MR\na.obj,20,CT\nb.obj,30,MR\n",
        )
        .unwrap();
        Self(folder)
    }

    fn run(&self, arguments: &str) -> Result<Value, String> {
        let mut viscera = Command::new(env!("CARGO_BIN_EXE_viscera"));
        let output = viscera.args(arguments.split(' ')).current_dir(&self.0).output().unwrap();
        match output.status.code() {
            Some(0) => Ok(serde_json::from_slice(&output.stdout).unwrap()),
            Some(1) => Err(String::from_utf8_lossy(&output.stderr).into_owned()),
            _ => panic!("{output:?}"),
        }
    }

    fn length_drawn(&self, arguments: &str) -> f64 {
        self.run(&format!("shape sample {arguments} -o drawn.ply")).unwrap();
        read_mesh(self.0.path().join("drawn.ply")).unwrap().mesh.bounds().extent().max()
    }
}

#[test]
fn a_model_is_built_inspected_and_sampled() {
    let files = Population::new();
    files.run("shape build a.obj b.obj c.obj -o model --annotations names.toml --covariates ages.csv --plot q.svg").unwrap();
    assert!(fs::read_to_string(files.0.path().join("q.svg")).unwrap().contains("Specificity"));
    assert!(files.run("inspect model").unwrap()["variance_ratios"][0].as_f64().unwrap() > 0.9999);
    assert!((files.length_drawn("model --measure length=77") - 77.0).abs() < 1e-3);
    assert!((files.length_drawn("model --covariate age=25") - 55.0).abs() < 1e-3);
    let refusal = files.run("shape sample model -o x.obj --measure length=120").unwrap_err();
    assert!(refusal.contains("implausible") && refusal.contains("ask for 20."), "{refusal}");
}

#[test]
fn label_volumes_and_meshes_are_fitted_together() {
    let files = Population::new();
    let grid = Grid::cubic([34, 20, 14], Point3::new(-33.0, -19.0, -13.0), 2.0).unwrap();
    let halves = Volume::from_fn(grid, |voxel| {
        let p = grid.centre(voxel).coords.component_div(&Vector3::new(30.0, 15.0, 10.0));
        u8::from(p.norm() < 1.0) * (1 + u8::from(p.x > 0.0))
    });
    write_volume(files.0.path().join("b.nrrd"), &halves).unwrap();
    assert!(files.run("shape build a.obj b.nrrd c.obj -o model").unwrap_err().contains("--fit"));
    let report = files.run("shape build a.obj b.nrrd c.obj -o model --fit --vertices 300").unwrap();
    assert!(report["fits"][1]["mean_distance_mm"].as_f64().unwrap() < 0.5);
    assert!((files.length_drawn("model --spread 0") - 60.0).abs() < 2.0);
}

#[test]
fn mistakes_are_answered_with_a_remedy() {
    let files = Population::new();
    fs::write(files.0.path().join("typo.toml"), "\n[landmark]\nhead = 1\n").unwrap();
    fs::copy(files.0.path().join("a.obj"), files.0.path().join("d.obj")).unwrap();
    for (arguments, remedy) in [
        ("build a.obj", "give more members"),
        ("build a.obj d.obj", "different patients"),
        ("build a.obj b.obj --annotations typo.toml", "line 2"),
        ("build b.obj d.obj --covariates ages.csv", "give each shape one row"),
        ("sample spleen", "one of uterus, liver"),
        ("sample a.obj", "viscera shape build"),
        ("sample uterus --measure girth=3", "fundus_width"),
    ] {
        let refusal = files.run(&format!("shape {arguments} -o out.obj")).unwrap_err();
        assert!(refusal.contains(remedy), "{refusal}");
    }
    assert!(!files.0.path().join("out.obj").exists());
}
