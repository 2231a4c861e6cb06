//! `viscera unwrap`.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;
use viscera::core::Image;
use viscera::io::{read_glb, read_image, read_mesh, write_image, write_mesh};
use viscera::mesh::{TriMesh, shapes};

fn unwrap(folder: &Path, arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_viscera"));
    command.current_dir(folder).arg("unwrap").args(arguments.split(' ')).output().unwrap()
}

#[test]
fn an_obj_keeps_every_triangle_of_a_defective_mesh() {
    let folder = tempfile::tempdir().unwrap();
    let (vertices, mut triangles) = shapes::sphere(30.0, 2).into_parts();
    triangles.push(triangles[7]);
    write_mesh(folder.path().join("in.obj"), &TriMesh::new(vertices, triangles).unwrap()).unwrap();

    let output = unwrap(folder.path(), "in.obj -o out.obj --layout layout.png");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(report["flipped_triangles"], 0);
    let [before, after] =
        ["in.obj", "out.obj"].map(|name| read_mesh(folder.path().join(name)).unwrap().mesh);
    assert_eq!(after.triangles().len(), 321);
    assert!((0..321).all(|t| before.corners(t) == after.corners(t)));
    assert_eq!(read_image(folder.path().join("layout.png")).unwrap().colour.size(), [1024; 2]);
}

#[test]
fn a_glb_carries_the_baked_tile() {
    let folder = tempfile::tempdir().unwrap();
    write_mesh(folder.path().join("ring.stl"), &shapes::torus(30.0, 10.0, 16, 8)).unwrap();
    write_image(folder.path().join("tile.png"), &Image::filled(8, 8, [200u8, 60, 50])).unwrap();
    assert!(
        unwrap(folder.path(), "ring.stl -o ring.glb --texture tile.png --resolution 64")
            .status
            .success()
    );
    let parts = read_glb(folder.path().join("ring.glb")).unwrap();
    assert_eq!(parts[0].maps.colour, Image::filled(64, 64, [200, 60, 50]));
}

#[test]
fn a_bad_request_is_named_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    write_mesh(folder.path().join("in.obj"), &shapes::sphere(30.0, 1)).unwrap();
    for (arguments, code, cause) in [
        ("-o out.stl", 1, "use .obj or .glb"),
        ("-o out.obj --max-stretch 0.5", 1, "max_stretch is 0.5"),
        ("-o out.obj --force-seam 0,999", 1, "no edge joins vertices 0 and 999"),
        ("-o out.obj --eye 1,2", 2, "three numbers"),
    ] {
        let output = unwrap(folder.path(), &format!("in.obj {arguments}"));
        assert_eq!(output.status.code(), Some(code));
        assert!(String::from_utf8(output.stderr).unwrap().contains(cause), "{arguments}");
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
