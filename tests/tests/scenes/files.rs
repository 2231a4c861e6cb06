//! What a file says about its unit and its frame, or leaves open, on its way into a scene.

use std::path::{Path, PathBuf};

use viscera_io::{Unit, write_mesh};
use viscera_mesh::{TriMesh, shapes};
use viscera_scene::{Case, Repairs, SurfaceOptions, read_medial_model, read_surface};

use crate::without_preview;

/// A ball of 14 voxels across, whose header has these `fields` beside its spacing.
fn ball(folder: &Path, spacing: f64, fields: &str) -> PathBuf {
    let header = format!(
        "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 18 18 18\nencoding: raw\n{fields}\
         space directions: ({spacing},0,0) (0,{spacing},0) (0,0,{spacing})\n\n"
    );
    let squared = |at: usize| [at % 18, at / 18 % 18, at / 324].map(|i| (i as f64 - 8.5).powi(2));
    let voxels = (0..18 * 18 * 18).map(|at| u8::from(squared(at).iter().sum::<f64>() < 49.0));
    let path = folder.join("ball.nrrd");
    std::fs::write(&path, Vec::from_iter(header.bytes().chain(voxels))).unwrap();
    path
}

#[test]
fn a_volume_in_metres_is_warned_of_and_takes_a_unit_unless_it_states_one() {
    let folder = tempfile::tempdir().unwrap();
    let in_metres = SurfaceOptions::default().unit(Unit::M);
    let path = ball(folder.path(), 0.004, "space: RAS\n");
    let warnings = read_surface(&path, &SurfaceOptions::default()).unwrap().warnings;
    assert!(warnings.concat().contains("if its unit is m, it is 5"), "{warnings:?}");
    let surface = read_surface(&path, &in_metres).unwrap();
    assert!((surface.mesh.bounds().extent().x - 56.0).abs() < 3.0 && surface.warnings.is_empty());

    // A small thing in a scan of a usual size is no cause for doubt.
    let path = ball(folder.path(), 0.6, "space: RAS\nspace units: \"mm\" \"mm\" \"mm\"\n");
    assert!(read_surface(&path, &SurfaceOptions::default()).unwrap().warnings.is_empty());
    assert!(read_surface(&path, &in_metres).unwrap_err().to_string().contains("its own unit"));
}

#[test]
fn a_guessed_frame_reaches_scene_json() {
    let folder = tempfile::tempdir().unwrap();
    ball(folder.path(), 0.004, "");
    let text = "quality = 'draft'\n[[organ]]\nname = 'spleen'\nsource = 'ball.nrrd'\nunit = 'm'\n\
                tets = 0\nvessels = 'none'";
    std::fs::write(folder.path().join("case.toml"), text).unwrap();
    let scene = without_preview(&Case::read(folder.path().join("case.toml")).unwrap()).unwrap();
    let volume = scene.organs()[0].report().volume_mm3.unwrap();
    assert!((volume / (4.0 / 3.0 * std::f64::consts::PI * 28_f64.powi(3)) - 1.0).abs() < 0.05);
    scene.save(folder.path().join("scene")).unwrap();
    let manifest = std::fs::read(folder.path().join("scene/scene.json")).unwrap();
    let warning = &serde_json::from_slice::<serde_json::Value>(&manifest).unwrap()["warnings"][0];
    let warning = warning.as_str().unwrap();
    assert!(warning.contains("ball.nrrd: ") && warning.ends_with("left and right may be swapped"));
}

#[test]
fn an_unused_vertex_is_no_part_of_an_organ_s_size() {
    let folder = tempfile::tempdir().unwrap();
    let ball = shapes::sphere(30.0, 1);
    let vertices = [ball.vertices(), &[[5000.0, 0.0, 0.0].into()]].concat();
    let path = folder.path().join("unused.off");
    write_mesh(&path, &TriMesh::new(vertices, ball.triangles().to_vec()).unwrap()).unwrap();
    let surface = read_surface(&path, &SurfaceOptions::default().repairs(Repairs::Skip)).unwrap();
    assert_eq!(surface.warnings, [""; 0]);
}

#[test]
fn an_s_rep_arrives_in_ras_as_its_mesh_does() {
    let folder = tempfile::tempdir().unwrap();
    for (system, right) in [("RAS", 100.0), ("LPS", -100.0)] {
        let path = folder.path().join("a.srep.json");
        std::fs::write(&path, crate::mutations::srep_json(system)).unwrap();
        let centre = read_medial_model(&path).unwrap().boundary().bounds().centre();
        assert!((centre.x - right).abs() < 1.0, "{system}: {centre}");
    }
}
