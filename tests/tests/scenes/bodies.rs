//! The bodies of organs with tumours, neighbours, thin walls and several pieces.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use nalgebra::{Point3, Vector3};
use viscera_core::{Grid, Volume};
use viscera_mesh::{IsosurfaceOptions, SurfaceIndex, TetMesh, TriMesh, isosurface, shapes};
use viscera_scene::{Case, Scene};

use crate::without_preview;

/// A draft of the organs in `text`, whose sources are these `meshes`.
fn scene<const N: usize>(text: &str, meshes: [(&str, TriMesh); N]) -> Scene {
    let case: Case = format!("quality = 'draft'\n{text}").parse().unwrap();
    let case = meshes.into_iter().fold(case, |case, (name, mesh)| case.with_input(name, mesh));
    without_preview(&case).unwrap()
}

fn ball(x: f64, radius: f64) -> TriMesh {
    shapes::sphere(radius, 3).map_vertices(|point| point + Vector3::x() * x).unwrap()
}

fn body(scene: &Scene, organ: usize) -> TetMesh {
    scene.organs()[organ].body().unwrap().mesh()
}

#[test]
fn a_small_tumour_keeps_its_volume_and_one_that_is_hidden_is_named() {
    let text = "[[organ]]\nname = 'liver'\nsource = 'liver'\ntets = 600\nvessels = 'none'
        part = [{ name = 'tumour', source = 'tumour' }, { name = 'second tumour', source = 'tumour' }]";
    let tumour = ball(30.0, 10.7);
    let scene = scene(text, [("liver", ball(0.0, 80.0)), ("tumour", tumour.clone())]);
    let mesh = body(&scene, 0);
    let tets = (0..mesh.tets().len()).filter(|&tet| mesh.regions()[tet] == 1);
    let volume: f64 = tets.map(|tet| mesh.tet_volume(tet)).sum();
    assert_relative_eq!(volume, tumour.volume(), max_relative = 0.05);
    let is_named = |warning: &String| warning.contains("\"second tumour\" is not in the body");
    assert!(scene.warnings().iter().any(is_named), "{:?}", scene.warnings());
}

#[test]
fn the_bodies_of_organs_that_touch_do_not_overlap() {
    let grid = Grid::cubic([44; 3], [-43.0; 3].into(), 2.0).unwrap();
    let dented = |p: Point3<f64>| {
        (p.coords.norm() - 40.0).max(20.1 - (p - Vector3::x() * 40.0).coords.norm())
    };
    let field = Volume::from_fn(grid, |at| dented(grid.centre(at)) as f32);
    let liver = isosurface(&field, &IsosurfaceOptions::default()).unwrap();
    let organ = |name| {
        format!("[[organ]]\nname = '{name}'\nsource = '{name}'\ntets = 500\nvessels = 'none'\n")
    };
    let meshes = [("liver", liver), ("spleen", ball(40.0, 20.0))];
    let scene = scene(&(organ("liver") + &organ("spleen")), meshes.clone());
    for (own, (_, mesh)) in meshes.iter().enumerate() {
        assert_relative_eq!(body(&scene, own).volume(), mesh.volume(), max_relative = 0.015);
        let (faces, other) = (body(&scene, own).boundary(), body(&scene, 1 - own).boundary());
        let other = SurfaceIndex::new(&other);
        for (i, j) in (0..=8).flat_map(|i| (0..=8 - i).map(move |j| (i, j))) {
            let weights = [i, j, 8 - i - j].map(|steps| f64::from(steps) / 8.0);
            let mut points = (0..faces.triangles().len()).map(|t| faces.point_at(t, weights));
            assert!(points.all(|point| other.signed_distance(&point) > -0.1));
        }
    }
}

#[test]
fn a_thin_wall_and_a_second_piece_are_filled_and_calibrated() {
    let mut mesh = ball(0.0, 20.0);
    mesh.append(&ball(0.0, 18.8).flipped());
    mesh.append(&ball(30.0, 6.0));
    let text = "[[organ]]\nname = 'bladder'\nsource = 'bag'\ntets = 100\nvessels = 'none'";
    let scene = scene(text, [("bag", mesh)]);
    let volume = 4.0 / 3.0 * PI * (20.0_f64.powi(3) - 18.8_f64.powi(3) + 6.0_f64.powi(3));
    assert_relative_eq!(body(&scene, 0).volume(), volume, max_relative = 0.02);
    assert!(scene.warnings().iter().any(|warning| warning.contains("not the 100 asked for")));
    let summary = scene.organs()[0].report().body.as_ref().unwrap();
    let [least, most] = summary.dihedral_angles;
    assert!(least >= 10.0 && most <= 165.0 && summary.spring_error < 1.0, "{summary:?}");
}
