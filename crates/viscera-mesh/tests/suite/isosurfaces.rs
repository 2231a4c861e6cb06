use std::f64::consts::PI;

use approx::assert_relative_eq;
use nalgebra::{Matrix3, Point3, Rotation3, Vector3};
use viscera_core::{Grid, Seed, Volume};
use viscera_mesh::internal::least_angle;
use viscera_mesh::{
    Inside, IsosurfaceError, IsosurfaceOptions, LabelSurfaceError, LabelSurfaceOptions, TriMesh,
    isosurface, label_surface, self_intersections,
};

use crate::fixtures::{closed_euler, distance_from_sphere, implicit};

/// A tilted, left-handed grid about the origin.
fn tilted_grid(size: [usize; 3], spacing: [f64; 3]) -> Grid {
    let axes = Rotation3::from_euler_angles(0.3, 0.1, 0.2)
        * Matrix3::from_diagonal(&-Vector3::from(spacing));
    let middle = Vector3::from(size.map(|side| side as f64 / 2.0 - 0.3));
    Grid::new(size, Point3::origin() - axes * middle, axes).unwrap()
}

fn surface_of(mask: &Volume<bool>) -> TriMesh {
    label_surface(mask, true, &LabelSurfaceOptions::default()).unwrap()
}

/// The mean angle in degrees between the normals and those of a sphere about the origin.
fn mean_tilt(mesh: &TriMesh) -> f64 {
    let tilt = |t| mesh.area_vector(t).angle(&mesh.corners(t)[0].coords) * mesh.triangle_area(t);
    ((0..mesh.triangles().len()).map(tilt).sum::<f64>() / mesh.area()).to_degrees()
}

#[test]
fn a_sampled_sphere_is_round_and_well_shaped() {
    let mesh = implicit([12.0; 3], 1.0, |point| point.coords.norm() - 10.0);
    assert_eq!(closed_euler(&mesh), 2);
    assert!(distance_from_sphere(&mesh, 10.0) < 0.05);
    assert_relative_eq!(mesh.volume(), 4000.0 / 3.0 * PI, max_relative = 0.015);
    assert!(least_angle(&mesh) > 25.0, "{}", least_angle(&mesh));
    assert!(self_intersections(&mesh).is_empty());
}

#[test]
fn noise_with_ties_and_infinities_gives_a_closed_manifold() {
    let mut rng = Seed::new(4).rng();
    let values = [f32::NEG_INFINITY, -2.0, -1.0, -1.0, 0.0, 1.0, 2.0, f32::INFINITY];
    for _ in 0..20 {
        let field =
            Volume::from_fn(tilted_grid([7, 6, 5], [1.0; 3]), |_| values[rng.below(values.len())]);
        let mesh = isosurface(&field, &IsosurfaceOptions::default()).unwrap();
        closed_euler(&mesh);
        assert!(mesh.volume() > 0.0);
    }
}

#[test]
fn the_end_of_the_grid_caps_the_surface_at_the_faces_of_the_voxels() {
    let field = Volume::filled(Grid::cubic([20; 3], Point3::origin(), 1.0).unwrap(), 3.0);
    let mut options = IsosurfaceOptions::default();
    assert_eq!(isosurface(&field, &options), Err(IsosurfaceError::Empty(0.0)));
    options.inside = Inside::Above;
    let mesh = isosurface(&field, &options).unwrap();
    assert_relative_eq!(mesh.bounds().extent(), Vector3::repeat(20.0), epsilon = 1e-3);
    assert_eq!(
        isosurface(&field.map(|_| f32::NAN), &options),
        Err(IsosurfaceError::NotANumber([0; 3]))
    );
}

#[test]
fn a_ball_in_thick_slices_has_no_terraces() {
    for (size, spacing) in [([36; 3], [1.0; 3]), ([48, 48, 10], [0.7, 0.7, 4.0])] {
        let grid = tilted_grid(size, spacing);
        let mask = Volume::from_fn(grid, |voxel| grid.centre(voxel).coords.norm() < 15.0);
        let mesh = surface_of(&mask);
        assert_eq!(closed_euler(&mesh), 2);
        assert_relative_eq!(mesh.volume(), 4500.0 * PI, max_relative = 0.01);
        assert!(distance_from_sphere(&mesh, 15.0) < 0.35 * spacing[2]);
        let mean_tilt = mean_tilt(&mesh);
        assert!(mean_tilt < 5.0, "{mean_tilt}");
    }
}

#[test]
fn a_label_enlarged_from_a_coarser_grid_has_no_terraces_either() {
    let grid = Grid::cubic([64; 3], Point3::from([-32.0; 3]), 1.0).unwrap();
    let coarse_centre = |voxel| grid.centre(voxel).map(|x| (x / 3.2).round() * 3.2);
    let mesh =
        surface_of(&Volume::from_fn(grid, |voxel| coarse_centre(voxel).coords.norm() < 27.0));
    assert!(distance_from_sphere(&mesh, 27.0) < 1.0 && mean_tilt(&mesh) < 5.0);
}

#[test]
fn a_thin_rib_does_not_lose_its_volume_to_the_body_that_it_leaves() {
    let grid = tilted_grid([60, 40, 40], [1.0; 3]);
    let is_inside = |p: Point3<f64>| {
        (p + Vector3::x() * 14.0).coords.norm() < 11.0 || p.y.hypot(p.z) < 1.6 && p.x.abs() < 24.0
    };
    let mesh = surface_of(&Volume::from_fn(grid, |voxel| is_inside(grid.centre(voxel))));
    let radii: Vec<_> = mesh
        .vertices()
        .iter()
        .filter(|p| (2.0..20.0).contains(&p.x))
        .map(|p| p.y.hypot(p.z))
        .collect();
    assert_relative_eq!(radii.iter().sum::<f64>() / radii.len() as f64, 1.6, max_relative = 0.1);
}

#[test]
fn labels_one_voxel_thin_stay_whole() {
    let grid = Grid::cubic([16; 3], Point3::origin(), 1.0).unwrap();
    let spans = |i: usize| (2..14).contains(&i);
    let sheet = Volume::from_fn(grid, |[x, y, z]| spans(x) && spans(y) && z == 8);
    let rod = Volume::from_fn(grid, |[x, y, z]| spans(x) && y == 8 && z == 8);
    let dot = Volume::from_fn(grid, |voxel| voxel == [0; 3]);
    for (mask, volume, length) in [
        (sheet, 144.0, 12.0),
        (rod, 12.0, 12.0),
        (dot, 1.0, 1.0),
        (Volume::filled(grid, true), 4096.0, 16.0),
    ] {
        let mesh = surface_of(&mask);
        assert_eq!(closed_euler(&mesh), 2);
        assert_relative_eq!(mesh.volume(), volume, max_relative = 0.01);
        assert_relative_eq!(mesh.bounds().extent().x, length, epsilon = 1.0);
    }
}

#[test]
fn a_label_that_no_voxel_has_is_an_error() {
    let volume = Volume::filled(tilted_grid([2; 3], [1.0; 3]), 1_u8);
    assert_eq!(
        label_surface(&volume, 2, &LabelSurfaceOptions::default()),
        Err(LabelSurfaceError::Absent)
    );
}
