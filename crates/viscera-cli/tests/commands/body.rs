//! `viscera body`.

use std::path::Path;
use std::process::Command;

use viscera::biomechanics::Body;
use viscera::io::{TetArrays, read_text, write_mesh, write_tets};
use viscera::mesh::shapes;

/// The `body.json` that the command writes in `folder`, or its message on exit 1.
fn body(folder: &Path, arguments: &str) -> Result<Body, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_viscera"));
    command.current_dir(folder).args(["body", "-o", "body.json"]).args(arguments.split(' '));
    let output = command.output().unwrap();
    match output.status.code() {
        Some(0) => Ok(Body::from_json(&read_text(folder.join("body.json")).unwrap()).unwrap()),
        Some(1) => Err(String::from_utf8(output.stderr).unwrap()),
        _ => panic!("{output:?}"),
    }
}

#[test]
fn a_surface_is_filled_with_the_tissue_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    let ball = shapes::sphere(2.0, 3);
    write_mesh(folder.path().join("ball.obj"), &ball).unwrap();
    let body =
        body(folder.path(), "ball.obj --unit cm --tets 1000 --tissue fat --young 2500").unwrap();
    assert!((750..=1250).contains(&body.tets().len()));
    assert_eq!(body.materials()[0].young(), 2500.0);
    let mass = 920.0 * ball.volume() * 1e-6;
    assert!((body.masses().iter().sum::<f64>() / mass - 1.0).abs() < 0.02);
    assert!(body.fixed().len() >= 3);
}

#[test]
fn tetrahedra_keep_the_materials_and_supports_of_their_file() {
    let folder = tempfile::tempdir().unwrap();
    let block = shapes::tet_block([10.0, 10.0, 40.0], [1, 1, 2]);
    let mut arrays = TetArrays::default();
    arrays.per_tet.insert("young".into(), [[1e3; 6], [1e4; 6]].concat());
    arrays.per_node.insert("fixed".into(), [[0.0; 4], [0.0; 4], [1.0; 4]].concat());
    write_tets(folder.path().join("block.vtu"), &block, &arrays).unwrap();

    let first = body(folder.path(), "block.vtu -o again.vtk").unwrap();
    assert_eq!((first.tets(), first.fixed()), (block.tets(), &[8, 9, 10, 11][..]));
    assert_eq!(
        [5, 6].map(|tet| (first.regions()[tet], first.materials()[tet].young())),
        [(0, 1e3), (1, 1e4)]
    );
    let second = body(folder.path(), "again.vtk --unit m").unwrap();
    assert_eq!((second.materials(), second.fixed()), (first.materials(), first.fixed()));
}

#[test]
fn impossible_requests_are_named_and_write_nothing() {
    let folder = tempfile::tempdir().unwrap();
    write_mesh(folder.path().join("sheet.obj"), &shapes::sheet([50.0; 2], [4; 2])).unwrap();
    let faults = [
        ("sheet.obj", "enclose"),
        ("sheet.obj --poisson 0.5", "Poisson ratio of 0.5"),
        ("sheet.obj --young -1", "Young's modulus"),
        ("sheet.obj --tissue lever", "kidney, ligament, liver"),
        ("sheet.obj -o body.stl", "no such format"),
    ];
    for (arguments, expected) in faults {
        let message = body(folder.path(), arguments).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
    assert!(!folder.path().join("body.json").exists());
}
