//! `viscera unfold` and `viscera solid --method aggregate`.

use std::f64::consts::PI;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use viscera::core::{Image, Rgb};
use viscera::io::{read_mesh, read_volume, write_image, write_mesh};
use viscera::mesh::shapes;

/// The JSON that a command prints, or what it says as it exits with 1.
fn viscera(folder: &Path, line: &str) -> Result<Value, String> {
    let binary = env!("CARGO_BIN_EXE_viscera");
    let output = Command::new(binary).args(line.split(' ')).current_dir(folder).output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr).into_owned();
    match output.status.code() {
        Some(0) => Ok(serde_json::from_slice(&output.stdout).unwrap_or_default()),
        Some(1) => Err(complaint),
        code => panic!("exit {code:?}: {complaint}"),
    }
}

#[test]
fn sections_of_equal_spheres_unfold_to_one_class() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let row = |i: i32| format!("{i},a.tif,{}\n", PI * (25.0 - (f64::from(i) / 100.0).powi(2)));
    let table = format!(" ,Label,Area\n{}", (0..500).map(row).collect::<String>());
    fs::write(folder.join("plain.csv"), &table).unwrap();
    fs::write(
        folder.join("summed.csv"),
        table + "501,Mean,52\n502,SD,23\n503,Min,0.3\n504,Max,78\n",
    )
    .unwrap();

    let line = "unfold plain.csv --bins 5 --binning upper-edge --field-area 50 --plot p.svg";
    let result = viscera(folder, line).unwrap();
    let last = |result: &Value, key: &str| result[key][4].as_f64().unwrap();
    assert!((last(&result, "bin_upper") - 10.0).abs() < 1e-9);
    assert!(last(&result, "volume_fraction") > 0.99);
    assert!((last(&result, "number_density") - 1.0).abs() < 0.01);
    assert!(fs::read_to_string(folder.join("p.svg")).unwrap().contains("By volume"));
    assert_eq!(viscera(folder, "unfold summed.csv"), viscera(folder, "unfold plain.csv"));

    // Upright cubes of side s have sections of s², and the volume of a sphere 1.24 s wide.
    write_mesh(folder.join("cube.stl"), &shapes::cuboid([1.0; 3])).unwrap();
    let cubes =
        viscera(folder, "unfold plain.csv --bins 5 --shape cube.stl=2 --axis 0,0,1").unwrap();
    assert!((last(&cubes, "bin_upper") - (25.0 * PI).sqrt() * (6.0 / PI).cbrt()).abs() < 1e-3);
}

#[test]
fn photograph_becomes_voxels_a_model_and_meshes() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let is_particle =
        |x: usize, y: usize| (x as f64 % 16.0 - 8.0).hypot(y as f64 % 16.0 - 8.0) < 5.0;
    write_image(folder.join("a.png"), &Image::from_fn(96, 96, |x, y| !is_particle(x, y))).unwrap();
    let solid = |arguments: &str| {
        viscera(folder, &format!("solid {arguments} --method aggregate --size 40"))
    };
    let filled = |name: &str| read_mesh(folder.join(name)).unwrap().mesh.volume() / 64_000.0;

    let report = solid("a.png -o a.nrrd --model a.json --profiles found.png --mesh a.ply").unwrap();
    let fraction = report["volume_fraction"].as_f64().unwrap();
    assert!((fraction - 69.0 / 256.0).abs() < 0.01, "{report}");
    assert!((filled("a.ply") - fraction).abs() < 1e-3);
    assert_eq!(solid("a.png -o b.nrrd --labels found.png").unwrap(), report);

    solid("a.json -o c.nrrd --mesh voids.ply --voids").unwrap();
    assert!((filled("voids.ply") + fraction - 1.0).abs() < 0.03);
    for name in ["a.nrrd", "c.nrrd"] {
        let voxels = read_volume::<Rgb>(folder.join(name)).unwrap();
        let dark = voxels.values().iter().filter(|colour| colour[0] < 0.5).count();
        assert!((dark as f64 / 64_000.0 - fraction).abs() < 0.03);
    }

    write_image(folder.join("plain.png"), &Image::filled(64, 64, 0.5_f32)).unwrap();
    assert!(solid("plain.png -o d.nrrd").unwrap_err().contains("no particles"));
    assert!(solid("a.png -o d.nrrd --bins 40").unwrap_err().contains("too few particles"));
    assert!(solid("a.png -o d.nrrd --labels plain.png").unwrap_err().contains("at one size"));
    assert!(solid("a.json -o d.nrrd --bins 4").unwrap_err().contains("already packed"));
    assert!(
        viscera(folder, "solid a.png -o d.nrrd --bins 4")
            .unwrap_err()
            .contains("--method aggregate")
    );
    assert!(!folder.join("d.nrrd").exists());
}
