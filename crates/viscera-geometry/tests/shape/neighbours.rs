//! Organs that are pressed against one another, and the view of them from a port.

use nalgebra::{Point3, Vector3};
use viscera_geometry::anatomy::{BuiltIn, PressError, PressOptions, press};
use viscera_mesh::shapes::{cuboid, sphere};
use viscera_mesh::{SurfaceIndex, TriMesh, self_intersections};

use crate::anatomy::{draw, model};
use crate::populations::on_threads;

fn moved(mesh: &TriMesh, offset: impl Into<Vector3<f64>>) -> TriMesh {
    let offset = offset.into();
    mesh.map_vertices(|point| point + offset).unwrap()
}

fn assert_apart(meshes: &[&TriMesh]) {
    let mut all = TriMesh::default();
    meshes.iter().for_each(|mesh| all.append(mesh));
    assert!(self_intersections(&all).is_empty());
}

#[test]
fn a_pressed_ball_keeps_the_gap_and_its_far_side_at_any_scale() {
    for scale in [1.0, 1e-3] {
        let firm = sphere(20.0 * scale, 4);
        let soft = moved(&firm, [34.0 * scale, 0.0, 0.0]);
        let mut options = PressOptions::default();
        options.gap = scale;
        let pressed = on_threads(1, || press(&soft, &[&firm], &options).unwrap());
        assert!(pressed.mesh == on_threads(2, || press(&soft, &[&firm], &options).unwrap().mesh));
        assert_apart(&[&firm, &pressed.mesh]);
        let radii = pressed.mesh.vertices().iter().map(|p| p.coords.norm() / scale);
        let gap = radii.fold(f64::INFINITY, f64::min) - 20.0;
        assert!((0.5..2.0).contains(&gap), "{gap}");
        let far = Point3::new(54.0 * scale, 0.0, 0.0);
        assert!((pressed.carry(&far) - far).norm() < 0.5 * scale);
        let carried = soft.map_vertices(|point| pressed.carry(point)).unwrap();
        assert!(carried == pressed.mesh);
    }
}

#[test]
fn neighbours_may_be_several_coarse_or_inside_out() {
    let (block, ball) = (cuboid([40.0; 3]), moved(&sphere(12.0, 3), [25.0, 34.0, 0.0]).flipped());
    let soft = moved(&sphere(20.0, 4), [36.0, 8.0, 0.0]);
    let pressed = press(&soft, &[&block, &ball], &PressOptions::default()).unwrap();
    assert_apart(&[&block, &ball, &pressed.mesh]);
    assert!(pressed.mesh.volume() > 0.7 * soft.volume());
}

#[test]
fn an_organ_that_is_clear_stays_and_one_that_is_enclosed_is_refused() {
    let (large, small, mut options) = (sphere(20.0, 2), sphere(5.0, 2), PressOptions::default());
    let clear = moved(&small, [27.0, 0.0, 0.0]);
    for organ in [&clear, &TriMesh::default()] {
        assert!(press(organ, &[&large], &options).unwrap().mesh == *organ);
    }
    assert!(press(&small, &[], &options).unwrap().mesh == small);
    assert_eq!(press(&small, &[&large], &options).unwrap_err(), PressError::Trapped);
    assert_eq!(press(&large, &[&small], &options).unwrap_err(), PressError::Trapped);
    options.gap = f64::NAN;
    assert!(press(&clear, &[&large], &options).unwrap_err().to_string().contains("gap"));
}

/// The share of the picture of a 75 degree endoscope that each mesh fills.
fn shares(meshes: &[TriMesh], port: Point3<f64>, target: Point3<f64>) -> Vec<f64> {
    const RAYS: usize = 1000;
    let indices: Vec<_> = meshes.iter().map(SurfaceIndex::new).collect();
    assert!(indices.iter().all(|index| index.signed_distance(&port).abs() > 10.0));
    let ahead = (target - port).normalize();
    let right = ahead.cross(&Vector3::y()).normalize();
    let mut shares = vec![0.0; meshes.len()];
    for ray in 0..RAYS {
        let (off_axis, turn) =
            (37.5_f64.to_radians() * (ray as f64 / RAYS as f64).sqrt(), 2.4 * ray as f64);
        let aside = right * turn.cos() + right.cross(&ahead) * turn.sin();
        let direction = ahead + aside * off_axis.tan();
        let hits = indices.iter().enumerate().filter_map(|(mesh, index)| {
            Some((index.cast_ray(&port, &direction, f64::INFINITY)?.distance, mesh))
        });
        let (_, seen) = hits.min_by(|a, b| a.0.total_cmp(&b.0)).expect("no ray meets the void");
        shares[seen] += 1.0 / RAYS as f64;
    }
    shares
}

fn assert_laparoscopies_are_sound(seeds: u64) {
    let livers = model(BuiltIn::Liver);
    let others = [BuiltIn::Gallbladder, BuiltIn::Omentum, BuiltIn::AbdominalWall]
        .map(|kind| (kind, model(kind)));
    for seed in 0..seeds {
        let liver = draw(&livers, seed);
        let (mut meshes, mut view) = (vec![liver.mesh], [Point3::origin(); 2]);
        for (kind, model) in &others {
            let organ = draw(model, 1000 * meshes.len() as u64 + seed);
            let anchor = kind.anchor().unwrap();
            let offset = liver.landmarks[anchor] - organ.landmarks[anchor];
            let mut mesh = moved(&organ.mesh, offset);
            if kind.is_backdrop() {
                view = ["port", "target"].map(|name| organ.landmarks[name] + offset);
            } else {
                let neighbours = Vec::from_iter(&meshes);
                mesh = press(&mesh, &neighbours, &PressOptions::default()).unwrap().mesh;
            }
            meshes.push(mesh);
        }
        assert_apart(&Vec::from_iter(&meshes));
        let shares = shares(&meshes, view[0], view[1]);
        let wanted = [0.2..0.55, 0.015..0.12, 0.12..0.45, 0.15..0.5];
        assert!(wanted.iter().zip(&shares).all(|(w, s)| w.contains(s)), "{seed}: {shares:?}");
    }
}

#[test]
fn the_port_shows_liver_gallbladder_and_fat_that_do_not_cross() {
    assert_laparoscopies_are_sound(2);
}

#[test]
#[ignore = "arranges 100 abdomens"]
fn a_hundred_laparoscopies_are_sound() {
    assert_laparoscopies_are_sound(100);
}
