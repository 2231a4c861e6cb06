use std::f64::consts::PI;

use approx::assert_relative_eq;
use nalgebra::Point3;
use viscera_core::Seed;
use viscera_mesh::internal::DynamicMesh;
use viscera_mesh::internal::least_angle;
use viscera_mesh::{
    DecimateOptions, RemeshError, RemeshOptions, SmoothOptions, Subdivision, SurfaceIndex,
    SurfacePoint, Topology, TriMesh, curvature, decimate, remesh, remesh_graded,
    self_intersections, shapes, smooth, subdivide,
};

use crate::fixtures::{closed_euler, distance_from_sphere, joined, moved, on_threads};

fn with_length(length: f64) -> RemeshOptions {
    let mut options = RemeshOptions::default();
    options.edge_length = Some(length);
    options
}

#[test]
fn remeshing_reaches_the_length_from_above_and_below() {
    let torus = shapes::torus(30.0, 10.0, 200, 16);
    for length in [1.5, 5.0] {
        let remeshed = remesh(&torus, &with_length(length)).unwrap();
        assert_eq!(closed_euler(&remeshed.mesh), 0);
        assert_relative_eq!(remeshed.mesh.mean_edge_length(), length, max_relative = 0.1);
        assert!(least_angle(&remeshed.mesh) > 28.0, "{}", least_angle(&remeshed.mesh));
        for (vertex, source) in remeshed.mesh.vertices().iter().zip(&remeshed.sources) {
            assert_relative_eq!(
                *vertex,
                torus.point_at(source.triangle, source.weights),
                epsilon = 1e-9
            );
        }
    }
}

#[test]
fn sharp_edges_and_boundaries_are_kept() {
    let mut options = with_length(0.2);
    let sheet = remesh(&shapes::sheet([3.0, 2.0], [40, 1]), &options).unwrap().mesh;
    assert_relative_eq!(sheet.area(), 6.0, max_relative = 1e-9);
    options.feature_angle = Some(40.0);
    let cuboid = remesh(&shapes::cuboid([1.0, 2.0, 3.0]), &options).unwrap().mesh;
    assert_relative_eq!(cuboid.volume(), 6.0, max_relative = 1e-9);
    assert!(least_angle(&sheet).min(least_angle(&cuboid)) > 25.0);
}

#[test]
fn a_graded_length_is_followed_and_frozen_triangles_stay() {
    let sphere = shapes::sphere(10.0, 3);
    let mut options = RemeshOptions::default();
    options.frozen = sphere.vertices().iter().map(|point| point.z < 0.0).collect();
    let lengths: Vec<_> = sphere.vertices().iter().map(|point| 1.5 - 0.11 * point.z).collect();
    let length_at = |at: &SurfacePoint| at.interpolate(&sphere, &lengths);
    let [one, two] = [1, 2].map(|threads| {
        on_threads(threads, || remesh_graded(&sphere, length_at, &options).unwrap())
    });
    assert_eq!(one.mesh, two.mesh);
    assert_eq!(closed_euler(&one.mesh), 2);
    for triangle in
        sphere.triangles().iter().filter(|triangle| triangle.iter().all(|&v| options.frozen[v]))
    {
        assert!(one.mesh.triangles().contains(&triangle.map(|vertex| one.kept[vertex].unwrap())));
    }
    for [a, b, _] in (0..one.mesh.triangles().len())
        .map(|t| one.mesh.corners(t))
        .filter(|corners| corners[0].z > 2.0)
    {
        assert!((0.5..1.6).contains(&((a - b).norm() / (1.5 - 0.11 * a.z))));
    }
}

#[test]
fn long_frozen_edges_do_not_breed_slivers() {
    let sphere = shapes::sphere(10.0, 1);
    let mut options = with_length(1.0);
    options.frozen = sphere.vertices().iter().map(|point| point.z < 0.0).collect();
    let mesh = remesh(&sphere, &options).unwrap().mesh;
    assert_eq!(closed_euler(&mesh), 2);
    assert!(least_angle(&mesh) > 3.0, "{}", least_angle(&mesh));
}

#[test]
fn senseless_lengths_are_refused() {
    let sphere = shapes::sphere(10.0, 1);
    assert_eq!(remesh(&sphere, &with_length(1e-4)).unwrap_err(), RemeshError::TooFine);
    assert!(matches!(remesh(&sphere, &with_length(f64::NAN)), Err(RemeshError::OutOfRange(_))));
    assert_eq!(remesh(&TriMesh::default(), &with_length(1.0)).unwrap_err(), RemeshError::NoSurface);
    assert_eq!(closed_euler(&remesh(&sphere, &with_length(1e9)).unwrap().mesh), 2);
}

#[test]
fn a_dynamic_mesh_keeps_its_edge_length_as_it_swells() {
    let sphere = shapes::sphere(1.0, 2);
    let mut dynamic = DynamicMesh::new(&sphere);
    for step in 1..=20 {
        dynamic.adapt();
        for vertex in dynamic.vertices().collect::<Vec<_>>() {
            let direction = dynamic.position(vertex).coords.normalize();
            dynamic.set_position(vertex, Point3::from(direction * (1.0 + 0.1 * f64::from(step))));
        }
    }
    let (mesh, _) = dynamic.to_mesh();
    assert_eq!(closed_euler(&mesh), 2);
    assert_relative_eq!(mesh.mean_edge_length(), sphere.mean_edge_length(), max_relative = 0.2);
}

#[test]
fn midpoints_keep_the_shape_and_loop_follows_its_masks() {
    let icosahedron = shapes::sphere(1.0, 0);
    let split = subdivide(&icosahedron, Subdivision::Midpoint);
    assert_eq!(&split.vertices()[..12], icosahedron.vertices());
    assert_relative_eq!(split.volume(), icosahedron.volume(), max_relative = 1e-12);
    // Five neighbours at a cosine of 1 / sqrt 5, which Loop's table weighs 0.0840932 each.
    let rounded = subdivide(&icosahedron, Subdivision::Loop);
    let expected = icosahedron.vertices()[0] * (1.0 - 0.084_093_2 * (5.0 - 5.0_f64.sqrt()));
    assert_relative_eq!(rounded.vertices()[0], expected, epsilon = 1e-6);
    assert_eq!((closed_euler(&rounded), rounded.triangles().len()), (2, 80));
}

#[test]
fn smoothing_removes_noise_and_keeps_the_volume_of_each_piece() {
    let mut rng = Seed::new(5).rng();
    let noisy =
        shapes::sphere(10.0, 4).map_vertices(|point| point * rng.range(0.98..1.02)).unwrap();
    let both = joined(&noisy, &moved(&shapes::sphere(1.0, 0), [20.0, 0.0, 0.0]));
    let smoothed = smooth(&both, &SmoothOptions::default()).unwrap();
    assert_relative_eq!(smoothed.volume(), both.volume(), max_relative = 1e-6);
    let large =
        noisy.with_vertices(smoothed.vertices()[..noisy.vertices().len()].to_vec()).unwrap();
    assert_relative_eq!(large.volume(), noisy.volume(), max_relative = 1e-9);
    let roughness =
        |mesh: &TriMesh| curvature(mesh).iter().map(|c| (c.mean() - 0.1).abs()).sum::<f64>();
    assert!(roughness(&large) < 0.5 * roughness(&noisy));
    assert!(distance_from_sphere(&large, 10.0) < distance_from_sphere(&noisy, 10.0));
}

#[test]
fn a_torus_has_its_known_curvatures() {
    let torus = shapes::torus(30.0, 10.0, 96, 48);
    for (point, curvature) in torus.vertices().iter().zip(curvature(&torus)) {
        let from_axis = point.x.hypot(point.y);
        assert_relative_eq!(curvature.max, 0.1, epsilon = 1e-3);
        assert_relative_eq!(curvature.min, (from_axis - 30.0) / (10.0 * from_axis), epsilon = 1e-3);
        assert!(curvature.min_direction.z.abs() < 0.05);
    }
}

#[test]
fn decimation_keeps_topology_volume_and_shape() {
    let torus = shapes::torus(30.0, 10.0, 120, 60);
    let coarse = decimate(&torus, 600, &DecimateOptions::default()).unwrap();
    assert_eq!((closed_euler(&coarse), coarse.triangles().len()), (0, 600));
    assert_relative_eq!(coarse.volume(), 6000.0 * PI * PI, max_relative = 0.005);
    let index = SurfaceIndex::new(&coarse);
    assert!(torus.vertices().iter().all(|point| index.signed_distance(point).abs() < 0.8));
    assert!(self_intersections(&coarse).is_empty());
    assert_eq!(closed_euler(&decimate(&torus, 1, &DecimateOptions::default()).unwrap()), 0);

    let sheet =
        decimate(&shapes::sheet([3.0, 2.0], [30, 20]), 20, &DecimateOptions::default()).unwrap();
    assert!(sheet.triangles().len() <= 20 && Topology::new(&sheet).is_manifold());
    assert_relative_eq!(sheet.area(), 6.0, max_relative = 1e-3);
}
