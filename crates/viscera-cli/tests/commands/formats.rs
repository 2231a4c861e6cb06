//! `viscera inspect` and `viscera convert`.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::{Value, json};
use viscera::core::{Grid, Image, Volume};
use viscera::io::{
    TetArrays, read_file, read_mesh, write_file, write_image, write_labels, write_mesh, write_tets,
    write_volume,
};
use viscera::mesh::shapes;
use viscera::nalgebra::Point3;

/// Standard output on success, and standard error on exit 1.
fn run(folder: &Path, arguments: &str) -> Result<Vec<u8>, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_viscera"));
    let output = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    if output.status.success() {
        return Ok(output.stdout);
    }
    assert_eq!(output.status.code(), Some(1));
    Err(String::from_utf8(output.stderr).unwrap())
}

fn inspect(folder: &Path, arguments: &str) -> Value {
    serde_json::from_slice(&run(folder, &format!("inspect {arguments}")).unwrap()).unwrap()
}

#[test]
fn a_surface_is_welded_scaled_and_measured() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_mesh(folder.join("box.stl"), &shapes::cuboid([2.0, 4.0, 6.0])).unwrap();
    run(folder, "convert box.stl box.ply --unit cm").unwrap();
    assert_eq!(read_mesh(folder.join("box.ply")).unwrap().mesh.vertices().len(), 8);
    let expected = json!({
        "vertices": 8, "triangles": 12, "components": 1, "closed": true,
        "area_mm2": 8800.0, "volume_mm3": 48000.0,
        "bounds_mm": [[-10.0, -20.0, -30.0], [10.0, 20.0, 30.0]],
    });
    for found in [inspect(folder, "box.stl --unit cm"), inspect(folder, "box.ply")] {
        expected
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(key, value)| assert_eq!(&found[key], value));
    }
    assert!(run(folder, "convert box.stl box.nii").unwrap_err().contains("use one of .obj"));
}

#[test]
fn tetrahedra_convert_to_tetrahedra_or_to_their_boundary() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let block = shapes::tet_block([20.0; 3], [2; 3]);
    write_tets(folder.join("block.msh"), &block, &TetArrays::default()).unwrap();
    run(folder, "convert block.msh block.vtu").unwrap();
    run(folder, "convert block.vtu block.off").unwrap();
    let found = inspect(folder, "block.vtu");
    assert_eq!([&found["nodes"], &found["tets"]], [27, 48]);
    assert_eq!(read_mesh(folder.join("block.off")).unwrap().mesh.vertices().len(), 26);
}

#[test]
fn a_label_converts_to_a_volume_or_a_surface() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let grid = Grid::cubic([12; 3], Point3::origin(), 2.0).unwrap();
    let labels = Volume::from_fn(grid, |[x, ..]| if x < 9 { 5_u8 } else { 2 });
    write_volume(folder.join("two.nii.gz"), &labels).unwrap();
    assert_eq!(inspect(folder, "two.nii.gz")["labels"], json!({"2": 3456.0, "5": 10368.0}));
    assert!(run(folder, "convert two.nii.gz one.stl").unwrap_err().contains("2, 5"));
    run(folder, "convert two.nii.gz one.nrrd --label 5").unwrap();
    assert_eq!(inspect(folder, "one.nrrd")["labels"], json!({"5": 10368.0}));
    run(folder, "convert one.nrrd one.stl").unwrap();
    let volume = inspect(folder, "one.stl")["volume_mm3"].as_f64().unwrap();
    assert!((volume / 10368.0 - 1.0).abs() < 0.03);
}

/// What a conversion that succeeds says on standard error.
fn warnings(folder: &Path, arguments: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_viscera"));
    let output = command.current_dir(folder).arg("convert").args(arguments.split(' ')).output();
    let Output { status, stderr, .. } = output.unwrap();
    assert!(status.success(), "{arguments}");
    String::from_utf8(stderr).unwrap()
}

#[test]
fn a_conversion_keeps_what_it_can_and_names_what_it_drops() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_image(folder.join("deep.png"), &Image::from_fn(4, 1, |x, _| 1001 * x as u16)).unwrap();
    let labels = Volume::filled(Grid::cubic([2; 3], Point3::origin(), 1.0).unwrap(), 3);
    write_labels(folder.join("named.nrrd"), &labels, &[(3, "liver".to_owned())].into()).unwrap();
    let (block, mut arrays) = (shapes::tet_block([20.0; 3], [1; 3]), TetArrays::default());
    arrays.per_tet.insert("young".to_owned(), vec![1.5; 6]);
    write_tets(folder.join("block.vtu"), &block, &arrays).unwrap();
    let triangle = "v 0 0 0\nv 20 0 0\nv 0 20 0\nf 1 2 3\n";
    write_file(folder.join("plain.obj"), triangle).unwrap();
    write_file(folder.join("mapped.obj"), format!("{triangle}vt 0 0\n")).unwrap();

    for (whole, lossy, loss) in [
        ("deep.png deep.tif", "deep.tif a.jpg", "16 bits became 8"),
        ("named.nrrd b.seg.nrrd", "b.seg.nrrd b.nii", "names of the labels"),
        ("block.vtu c.vtk", "c.vtk c.msh", "arrays of values"),
        ("plain.obj d.ply", "mapped.obj d.ply", "texture coordinates"),
    ] {
        assert_eq!(warnings(folder, whole), "");
        assert!(warnings(folder, lossy).contains(loss), "{lossy}");
    }
    assert_eq!(inspect(folder, "deep.tif")["stretched_from"], json!([0.0, 4095.0]));
    assert_eq!(inspect(folder, "b.seg.nrrd")["names"], json!({"3": "liver"}));
}

#[test]
fn every_file_of_a_batch_and_every_model_is_known() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_mesh(folder.join("egg.stl"), &shapes::ellipsoid([30.0, 20.0, 10.0], 2)).unwrap();
    let case = "quality = 'draft'\n[[organ]]\nname = 'liver'\nsource = 'egg.stl'\ntets = 300\n";
    write_file(folder.join("case.toml"), case).unwrap();
    run(folder, "batch case.toml --count 2 --shard 1/2 -o all").unwrap();
    run(folder, "record all/000001 -o film --frames 2 --size 16").unwrap();
    run(folder, "medial fit egg.stl -o medial.json --coordinates table.csv").unwrap();

    let index: Value =
        serde_json::from_slice(&read_file(folder.join("all/000001/scene.json")).unwrap()).unwrap();
    for name in index["files"].as_array().unwrap() {
        assert!(
            inspect(folder, &format!("all/000001/{}", name.as_str().unwrap()))["kind"].is_string()
        );
    }
    let tets = &inspect(folder, "all/000001/liver/body.msh")["tets"];
    assert_eq!(&inspect(folder, "all/000001")["organs"][0]["tets"], tets);
    for (name, kind, key, value) in [
        ("all", "batch", "statuses", &json!({"done": 1, "pending": 1})),
        ("all/000001/scene.json", "scene", "seed", &json!(1)),
        ("all/000001/liver/body.json", "body", "tets", tets),
        ("film", "frames", "frames", &json!(2)),
        ("medial.json", "medial_model", "figure", &json!("slab")),
        ("table.csv", "table", "rows", &json!(3 * 320)),
    ] {
        let found = inspect(folder, name);
        assert_eq!((&found["kind"], &found[key]), (&json!(kind), value), "{name}");
    }
    assert_eq!(inspect(folder, "case.toml")["case"]["quality"], "draft");

    write_file(folder.join("newer.json"), r#"{"format": 2, "frames": []}"#).unwrap();
    assert!(run(folder, "inspect newer.json").unwrap_err().contains("format 2"));
    write_file(folder.join("empty.json"), "").unwrap();
    assert!(run(folder, "inspect empty.json").unwrap_err().contains("not JSON"));
}
