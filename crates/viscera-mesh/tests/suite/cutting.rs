use approx::assert_relative_eq;
use nalgebra::{Point3, Vector3};
use viscera_mesh::{CutError, Plane, Topology, TriMesh, cut, shapes};

fn volumes(mesh: &TriMesh, point: [f64; 3], normal: [f64; 3]) -> Vec<f64> {
    let pieces = cut(mesh, &Plane { point: point.into(), normal: normal.into() }).unwrap();
    for piece in &pieces {
        let topology = Topology::new(&piece.mesh);
        assert!(topology.is_closed() && topology.is_manifold());
    }
    pieces.iter().map(|piece| piece.mesh.volume()).collect()
}

#[test]
fn a_box_is_cut_in_proportion_even_through_its_corners() {
    let block = shapes::cuboid([2.0; 3]);
    assert_relative_eq!(
        volumes(&block, [0.0, 0.0, 0.5], [0.0, 0.0, 3.0])[..],
        [6.0, 2.0],
        epsilon = 1e-9
    );
    assert_relative_eq!(volumes(&block, [0.0; 3], [1.0, 1.0, 0.0])[..], [4.0, 4.0], epsilon = 1e-5);
}

#[test]
fn a_ring_is_halved_with_its_hole_open() {
    let ring = shapes::torus(3.0, 1.0, 24, 12);
    for normal in [[0.0, 0.0, 1.0], [1.0, 0.3, 0.2]] {
        assert_relative_eq!(
            volumes(&ring, [0.0; 3], normal)[..],
            [ring.volume() / 2.0; 2],
            max_relative = 1e-5
        );
    }
}

#[test]
fn a_cavity_that_the_plane_misses_stays_in_its_piece() {
    let mut hollow = shapes::cuboid([4.0; 3]);
    hollow.append(&shapes::cuboid([1.0; 3]).flipped());
    assert_relative_eq!(
        volumes(&hollow, [1.0, 0.0, 0.0], [1.0, 0.0, 0.0])[..],
        [47.0, 16.0],
        epsilon = 1e-9
    );
}

#[test]
fn an_open_surface_is_refused() {
    let lengthwise = Plane { point: Point3::new(0.1, 0.0, 0.0), normal: Vector3::x() };
    assert_eq!(cut(&shapes::tube(1.0, 4.0, 9, 3), &lengthwise), Err(CutError::NoOutline));
}
