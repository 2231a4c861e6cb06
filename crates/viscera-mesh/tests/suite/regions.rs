use std::f64::consts::PI;

use approx::assert_relative_eq;
use nalgebra::Point3;
use viscera_core::Seed;
use viscera_mesh::{
    Mesher, TetIndex, TetMesh, TriMesh, shapes, tetrahedralize, tetrahedralize_regions,
};

use crate::fixtures::{closed_euler, joined, moved, on_threads};
use crate::tetrahedra::{assert_usable, with_count};

/// An ellipsoid of 2.9 l.
fn liver() -> TriMesh {
    shapes::ellipsoid([120.0, 90.0, 65.0], 4)
}

fn ball_volume(radius: f64) -> f64 {
    4.0 / 3.0 * PI * radius.powi(3)
}

fn is_within(point: &Point3<f64>, centre: [f64; 3], radius: f64) -> bool {
    (point - Point3::from(centre)).norm() < radius
}

/// The volume of the tetrahedra of `region` whose first corner is `chosen`.
fn volume_where(mesh: &TetMesh, region: usize, chosen: impl Fn(&Point3<f64>) -> bool) -> f64 {
    let tets = (0..mesh.tets().len()).filter(|&tet| mesh.regions()[tet] == region);
    tets.filter(|&tet| chosen(&mesh.corners(tet)[0])).map(|tet| mesh.tet_volume(tet)).sum()
}

fn volume_of(mesh: &TetMesh, region: usize) -> f64 {
    volume_where(mesh, region, |_| true)
}

/// The share of `points` that the tetrahedra put into `region`.
fn share_in(mesh: &TetMesh, region: usize, points: impl Iterator<Item = Point3<f64>>) -> f64 {
    let index = TetIndex::new(mesh);
    let found: Vec<_> =
        points.map(|point| mesh.regions()[index.locate(&point).unwrap().tet]).collect();
    found.iter().filter(|&&other| other == region).count() as f64 / found.len() as f64
}

fn on_sphere(centre: [f64; 3], radius: f64) -> impl Iterator<Item = Point3<f64>> {
    let mut rng = Seed::new(1).rng();
    (0..300).map(move |_| Point3::from(centre) + rng.direction() * radius)
}

#[test]
fn each_tumour_of_one_region_keeps_its_volume_and_its_shape() {
    // The first has 5 ml, which is less than four average tetrahedra.
    let tumours =
        [([60.0, 10.0, 0.0], 10.6), ([-50.0, 0.0, 20.0], 14.0), ([0.0, -30.0, -10.0], 28.0)];
    let region_at = |point: &Point3<f64>| {
        tumours.iter().any(|&(at, radius)| is_within(point, at, radius)).into()
    };
    let (mesh, report) = tetrahedralize_regions(&liver(), region_at, &with_count(2000)).unwrap();
    assert_eq!(report.warnings(), [""; 0]);
    for (centre, radius) in tumours {
        let volume = volume_where(&mesh, 1, |corner| is_within(corner, centre, 1.3 * radius));
        assert_relative_eq!(volume, ball_volume(radius), max_relative = 0.03);
        assert_eq!(share_in(&mesh, 1, on_sphere(centre, 0.8 * radius)), 1.0);
        assert_eq!(share_in(&mesh, 0, on_sphere(centre, 1.2 * radius)), 1.0);
    }
    let all: f64 = tumours.iter().map(|&(_, radius)| ball_volume(radius)).sum();
    assert_relative_eq!(report.regions[1].volume, all, max_relative = 0.01);
    assert_relative_eq!(
        report.regions[1].volume_error,
        volume_of(&mesh, 1) / all - 1.0,
        epsilon = 0.01
    );
}

#[test]
fn tumours_that_protrude_or_reach_the_surface_keep_their_volume_by_either_method() {
    let surface =
        joined(&shapes::sphere(40.0, 4), &moved(&shapes::sphere(10.0, 4), [45.0, 0.0, 0.0]));
    let region_at = |point: &Point3<f64>| match point {
        point if is_within(point, [45.0, 0.0, 0.0], 10.0) => 1,
        point if point.x < -30.0 => 2,
        _ => 0,
    };
    for method in [Mesher::Lattice, Mesher::Particles] {
        let mut options = with_count(1500);
        options.method = method;
        let (mesh, _) = tetrahedralize_regions(&surface, region_at, &options).unwrap();
        assert_usable(&mesh);
        assert!(closed_euler(&mesh.boundary()) == 2 || method == Mesher::Particles);
        assert_relative_eq!(volume_of(&mesh, 1), ball_volume(10.0), max_relative = 0.03);
        assert_relative_eq!(
            volume_of(&mesh, 2),
            PI * 100.0 * (40.0 - 10.0 / 3.0),
            max_relative = 0.03
        );
    }
}

#[test]
fn a_trunk_is_followed_and_its_twigs_cost_nothing() {
    let region_at = |p: &Point3<f64>| {
        let to_twig = (p.x.rem_euclid(20.0) - 10.0).hypot(p.z.rem_euclid(20.0) - 10.0);
        usize::from(p.y.hypot(p.z) < 8.0 || to_twig < 1.0)
    };
    let (mesh, report) = tetrahedralize_regions(&liver(), region_at, &with_count(3000)).unwrap();
    assert_eq!(report.warnings(), [""; 0]);
    let around = |radius: f64| {
        (-90..90).map(f64::from).map(move |x| Point3::new(x, radius * x.cos(), radius * x.sin()))
    };
    assert!(share_in(&mesh, 1, around(5.0)) > 0.97 && share_in(&mesh, 0, around(12.0)) > 0.95);
}

#[test]
fn a_lining_covers_its_cavity_and_a_film_spoils_no_tetrahedra() {
    let cavity = shapes::sphere(14.0, 3);
    let womb = joined(&shapes::sphere(28.0, 4), &cavity.clone().flipped());
    let region_at = |point: &Point3<f64>| match point.coords.norm() {
        ..17.0 => 1,
        27.8.. => 2,
        _ => 0,
    };
    let (mesh, report) = tetrahedralize_regions(&womb, region_at, &with_count(2000)).unwrap();
    assert_eq!(report.warnings(), [""; 0]);
    assert_relative_eq!(
        volume_of(&mesh, 1),
        ball_volume(17.0) - cavity.volume(),
        max_relative = 0.03
    );
    assert_eq!(share_in(&mesh, 1, on_sphere([0.0; 3], 15.0)), 1.0);
    assert!(volume_of(&mesh, 2) < 1.1 * (ball_volume(28.0) - ball_volume(27.8)));
}

#[test]
fn a_layer_that_is_thick_only_in_patches_does_not_raise_the_count() {
    let region_at = |p: &Point3<f64>| {
        let bulge = (p.x / 5.0).sin() * (p.y / 5.0).sin() * (p.z / 5.0).sin();
        usize::from((p.coords.norm() - 30.0).abs() < 1.0 + 5.0 * bulge.max(0.0))
    };
    let (_, report) =
        tetrahedralize_regions(&shapes::sphere(40.0, 3), region_at, &with_count(1500)).unwrap();
    assert_eq!(report.warnings(), [""; 0]);
}

#[test]
fn a_region_to_be_kept_is_followed_however_small_or_else_named() {
    let mut options = with_count(500);
    options.kept_regions = vec![1, 7];
    let region_at = |point: &Point3<f64>| is_within(point, [20.0, 5.0, 0.0], 5.0).into();
    let (mesh, report) = tetrahedralize_regions(&liver(), region_at, &options).unwrap();
    assert_usable(&mesh);
    assert_relative_eq!(volume_of(&mesh, 1), ball_volume(5.0), max_relative = 0.05);
    assert_eq!(
        report.warnings(),
        ["the volume of region 7 is off by -100.0 %; ask for more tetrahedra"]
    );
}

#[test]
fn one_region_changes_nothing_and_threads_do_not_change_two() {
    let (ball, options) = (shapes::sphere(10.0, 3), with_count(300));
    let (plain, _) = tetrahedralize(&ball, &options).unwrap();
    let (one, _) = tetrahedralize_regions(&ball, |_| 3, &options).unwrap();
    assert_eq!(one, plain.clone().with_regions(vec![3; plain.tets().len()]).unwrap());
    let capped =
        || tetrahedralize_regions(&ball, |point| (point.x > 7.0).into(), &options).unwrap();
    assert_eq!(on_threads(1, capped), on_threads(2, capped));
}
