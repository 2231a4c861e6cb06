use std::f64::consts::PI;

use approx::assert_relative_eq;
use nalgebra::{Point3, Vector3};
use viscera_core::Seed;
use viscera_mesh::{
    Mesher, SurfaceIndex, TetIndex, TetMesh, TetrahedralizeError, TetrahedralizeOptions, TriMesh,
    shapes, tet_quality, tetrahedralize,
};

use crate::fixtures::{below, closed_euler, implicit, joined, moved, on_threads, soup};

pub(crate) fn with_count(tets: usize) -> TetrahedralizeOptions {
    let mut options = TetrahedralizeOptions::default();
    options.tets = tets;
    options
}

/// Meshes `surface`, and checks every promise against the given volume and Euler characteristic.
#[track_caller]
fn filled(
    surface: &TriMesh,
    options: &TetrahedralizeOptions,
    volume: f64,
    euler: isize,
) -> TetMesh {
    let (mesh, report) = tetrahedralize(surface, options).unwrap();
    let quality = tet_quality(&mesh);
    assert!(
        quality.inverted == 0 && quality.min_dihedral >= 15.0 && quality.max_dihedral <= 155.0,
        "{quality:?}"
    );
    assert_relative_eq!(mesh.volume(), volume, max_relative = 0.01);
    assert!(4 * mesh.tets().len().abs_diff(options.tets) <= options.tets, "{report:?}");
    assert_eq!(closed_euler(&mesh.boundary()), euler);
    assert_eq!(report.warnings(), [""; 0]);
    mesh
}

/// Checks the bounds on angles that hold even at borders and in thin walls.
#[track_caller]
pub(crate) fn assert_usable(mesh: &TetMesh) {
    let quality = tet_quality(mesh);
    assert!(
        quality.inverted == 0 && quality.min_dihedral >= 10.0 && quality.max_dihedral <= 165.0,
        "{quality:?}"
    );
}

fn distance_to(mesh: &TetMesh, point: [f64; 3]) -> f64 {
    TetIndex::new(mesh).locate(&point.into()).unwrap().distance
}

#[test]
fn a_ball_is_filled_at_any_count() {
    let ball = shapes::sphere(10.0, 3);
    for count in [20, 200, 3000] {
        filled(&ball, &with_count(count), ball.volume(), 2);
    }
}

#[test]
fn the_corners_of_a_box_are_reached() {
    let cuboid = shapes::cuboid([3.0, 4.0, 5.0]);
    let mesh = filled(&cuboid, &with_count(1000), 60.0, 2);
    assert!(cuboid.vertices().iter().all(|&corner| distance_to(&mesh, corner.into()) < 0.2));
}

#[test]
fn a_thin_shell_has_no_holes() {
    let shell = joined(&shapes::sphere(10.0, 3), &shapes::sphere(9.0, 3).flipped());
    filled(&shell, &with_count(3000), shell.volume(), 4);
}

#[test]
fn a_wall_too_thin_for_the_count_is_filled_with_more() {
    let shell = joined(&shapes::sphere(14.0, 3), &shapes::sphere(13.0, 3).flipped());
    let (mesh, report) = tetrahedralize(&shell, &with_count(100)).unwrap();
    assert_usable(&mesh);
    assert_relative_eq!(mesh.volume(), shell.volume(), max_relative = 0.01);
    assert_eq!(closed_euler(&mesh.boundary()), 4);
    // Prisms three and a half times as wide as the wall is thick would make 1,300.
    assert!(mesh.tets().len() < 1300, "{report:?}");
    assert!(report.warnings().iter().any(|warning| warning.contains("not the 100 asked for")));
}

#[test]
fn a_thin_wall_is_filled_beside_a_mass_that_outweighs_it() {
    let mass = moved(&shapes::sphere(9.0, 3), [0.0, 0.0, 18.6]);
    let shell = joined(&shapes::sphere(10.0, 3), &shapes::sphere(9.2, 3).flipped());
    let (mesh, _) = tetrahedralize(&joined(&shell, &mass), &with_count(100)).unwrap();
    assert_usable(&mesh);
    assert_relative_eq!(mesh.volume(), shell.volume() + mass.volume(), max_relative = 0.01);
    assert_eq!(closed_euler(&mesh.boundary()), 4);
}

#[test]
fn a_wall_that_needs_too_many_is_refused_with_their_number() {
    let error = tetrahedralize(&shapes::cuboid([100.0, 100.0, 0.1]), &with_count(500)).unwrap_err();
    let TetrahedralizeError::ThinWall { needed, .. } = error else { panic!("{error}") };
    // Prisms three to six times as wide as the wall is thick.
    assert!(
        (190_000..770_000).contains(&needed) && error.to_string().contains(&needed.to_string())
    );
}

/// A U of tube whose limbs lie along x on either side of y = 0, and close in on each other until
/// they are `gap` apart.
fn hairpin(gap: f64) -> TriMesh {
    let limb = |p: Point3<f64>| (p.x - p.x.clamp(0.0, 60.0)).hypot(p.y.abs() - 11.0).hypot(p.z);
    let bend = |p: Point3<f64>| (p.x.hypot(p.y) - 11.0).hypot(p.z);
    let open =
        implicit([70.0, 21.0, 10.0], 1.0, |p| if p.x < 0.0 { bend(p) } else { limb(p) } - 8.0);
    let closing = |x: f64| (3.0 - gap / 2.0) * ((x - 5.0) / 20.0).clamp(0.0, 1.0);
    open.map_vertices(|p| p - Vector3::y() * closing(p.x) * p.y.signum()).unwrap()
}

#[test]
fn limbs_that_touch_stay_apart_and_each_keeps_its_skin() {
    for gap in [0.0, -0.5] {
        let (surface, open) = (hairpin(gap), hairpin(6.0));
        let mesh = filled(&surface, &with_count(1000), surface.volume(), 2);
        let skin = TetIndex::new(&mesh).locate_surface(&surface).unwrap();
        for (found, vertex) in
            skin.iter().zip(open.vertices()).filter(|(_, vertex)| vertex.x > 20.0)
        {
            let side: f64 = mesh.corners(found.tet).iter().map(|corner| corner.y).sum();
            assert!(side * vertex.y > 0.0 && found.distance < 3.0, "{vertex} at a gap of {gap}");
        }
    }
}

/// How deep the boundary of `first` reaches into `second`, by brute force.
fn overlap(first: &TetMesh, second: &TetMesh) -> f64 {
    let (faces, other) = (first.boundary(), SurfaceIndex::new(&second.boundary()));
    let grid = (0..=12).flat_map(|i| (0..=12 - i).map(move |j| [i, j, 12 - i - j]));
    let points = grid.flat_map(|steps| {
        let (faces, weights) = (&faces, steps.map(|step| f64::from(step) / 12.0));
        (0..faces.triangles().len()).map(move |t| faces.point_at(t, weights))
    });
    points.filter(|p| other.contains(p)).map(|p| -other.signed_distance(&p)).fold(0.0, f64::max)
}

#[test]
fn neighbours_that_touch_do_not_overlap_and_keep_their_volumes() {
    let small = |p: Point3<f64>| (p - Point3::new(45.0, 0.0, 0.0)).norm() - 25.0;
    let surfaces = [
        implicit([53.0; 3], 2.0, |p| (p.coords.norm() - 50.0).max(-small(p))),
        moved(&shapes::sphere(24.9, 4), [45.0, 0.0, 0.0]),
    ];
    let bodies = |are_told: bool| {
        [0, 1].map(|own| {
            let mut options = with_count(800);
            options
                .neighbours
                .extend(are_told.then(|| SurfaceIndex::new(&surfaces[1 - own]).into()));
            filled(&surfaces[own], &options, surfaces[own].volume(), 2)
        })
    };
    let deepest = |[a, b]: [TetMesh; 2]| overlap(&a, &b).max(overlap(&b, &a));
    assert!(deepest(bodies(false)) > 0.3);
    assert!(deepest(bodies(true)) < 0.05);
}

#[test]
fn a_narrow_canal_stays_open_and_a_polyp_on_its_stalk() {
    let womb = implicit([21.0; 3], 0.6, |p| {
        let rod = |radius: f64| p.x.hypot(p.y) - radius;
        let cavity = (p.coords.norm() - 10.0).min(rod(1.2).max(p.z));
        let polyp = (p.coords.norm() - 4.0).min(rod(1.0).max(-p.z).max(p.z - 12.0));
        (p.coords.norm() - 20.0).max(-cavity).min(polyp)
    });
    let mesh = filled(&womb, &with_count(3000), womb.volume(), 2);
    assert!([0.0, 5.0, 7.0, 9.0].iter().all(|&z| distance_to(&mesh, [0.0, 0.0, z]) == 0.0));
    assert!([-7.0, -12.0, -15.0, -18.0].iter().all(|&z| distance_to(&mesh, [0.0, 0.0, z]) > 0.3));
}

#[test]
fn a_slit_far_narrower_than_the_tetrahedra_stays_open() {
    let half = shapes::cuboid([10.0, 10.0, 5.0]);
    let halves = joined(&half, &moved(&half, [0.0, 0.0, 5.01]));
    filled(&halves, &with_count(1000), 1000.0, 4);
}

#[test]
fn overlapping_parts_are_united_and_holes_closed() {
    let ball = shapes::sphere(1.0, 4);
    let pair = soup(&joined(&ball, &moved(&ball, [1.0, 0.0, 0.0]))).flipped();
    filled(&pair, &with_count(1000), (8.0 / 3.0 - 5.0 / 12.0) * PI, 2);
    filled(&below(&ball, 0.9), &with_count(1000), (4.0 / 3.0 - 0.029 / 3.0) * PI, 2);
}

#[test]
fn particles_fill_a_ring_and_leave_a_cavity_empty() {
    let mut options = with_count(2000);
    options.method = Mesher::Particles;
    let ring = shapes::torus(3.0, 1.0, 32, 16);
    let hollow = joined(&shapes::sphere(2.0, 3), &shapes::sphere(1.0, 3).flipped());
    filled(&hollow, &options, hollow.volume(), 4);
    let first = on_threads(1, || filled(&ring, &options, ring.volume(), 0));
    assert_eq!(first, on_threads(2, || filled(&ring, &options, ring.volume(), 0)));
    options.seed = Seed::new(1);
    assert_ne!(first, filled(&ring, &options, ring.volume(), 0));
}

#[test]
fn a_spongy_crust_does_not_use_up_the_tetrahedra() {
    let sponge = implicit([12.0; 3], 0.4, |p| {
        let pores = (2.5 * p.x).cos() + (2.5 * p.y).cos() + (2.5 * p.z).cos();
        (p.coords.norm() - 8.5).min((p.coords.norm() - 11.0).max(pores / 2.5 - 0.2))
    });
    assert!(closed_euler(&sponge) < -100);
    let (mesh, report) = tetrahedralize(&sponge, &with_count(2000)).unwrap();
    closed_euler(&mesh.boundary());
    assert!(report.is_simplified && report.warnings().len() == 1, "{report:?}");
}

#[test]
fn particles_that_pinch_a_rough_surface_still_give_a_manifold() {
    let mut rng = Seed::new(7).rng();
    let rough = shapes::sphere(1.0, 3).map_vertices(|point| point * rng.range(0.8..1.2)).unwrap();
    let mut options = with_count(1500);
    options.method = Mesher::Particles;
    let (mesh, report) = tetrahedralize(&rough, &options).unwrap();
    closed_euler(&mesh.boundary());
    assert_eq!(report.warnings(), [""; 0]);
}

#[test]
fn specks_are_left_out_and_reported() {
    let (ball, speck) = (shapes::sphere(1.0, 2), shapes::sphere(0.15, 2));
    let (_, report) =
        tetrahedralize(&joined(&ball, &moved(&speck, [3.0, 0.0, 0.0])), &with_count(200)).unwrap();
    assert_eq!((report.pieces, report.warnings().len()), (1, 1));
    assert_relative_eq!(report.omitted_share, 0.0225 / 1.0225, epsilon = 0.001);
}

#[test]
fn neither_threads_nor_scale_change_the_tetrahedra() {
    let torus = shapes::torus(3.0, 1.0, 24, 12);
    let mesh = |surface: &TriMesh, threads| {
        on_threads(threads, || tetrahedralize(surface, &with_count(500)).unwrap().0)
    };
    let one = mesh(&torus, 1);
    assert_eq!(one, mesh(&torus, 2));
    assert_eq!(one.tets(), mesh(&torus.map_vertices(|point| point / 1024.0).unwrap(), 2).tets());
}

#[test]
fn what_cannot_be_filled_is_refused() {
    let flat = shapes::sheet([2.0, 2.0], [8, 8]);
    let curved =
        flat.map_vertices(|p| Point3::new(p.x, p.y, 0.2 * (p.x * p.x + p.y * p.y))).unwrap();
    for surface in [TriMesh::default(), joined(&flat, &flat.clone().flipped()), flat, curved] {
        assert_eq!(
            tetrahedralize(&surface, &with_count(500)),
            Err(TetrahedralizeError::EnclosesNothing)
        );
    }
    let foil = shapes::cuboid([100.0, 100.0, 0.01]);
    assert_eq!(tetrahedralize(&foil, &with_count(500)), Err(TetrahedralizeError::TooThin(500)));
    let ball = shapes::sphere(1.0, 1);
    assert!(matches!(
        tetrahedralize(&ball, &with_count(0)),
        Err(TetrahedralizeError::OutOfRange(_))
    ));
    let cancelled = with_count(500);
    cancelled.progress.cancel();
    assert!(matches!(tetrahedralize(&ball, &cancelled), Err(TetrahedralizeError::Cancelled(_))));
}

#[test]
fn located_points_are_reproduced_inside_and_out() {
    let block = shapes::tet_block([2.0; 3], [3; 3]);
    let (index, centre, mut rng) =
        (TetIndex::new(&block), block.bounds().centre(), Seed::new(6).rng());
    for offset in (0..300).map(|_| rng.direction() * rng.range(0.0..3.0)) {
        let found = index.locate(&(centre + offset)).unwrap();
        let corners = block.corners(found.tet);
        let combined: Vector3<f64> = (0..4).map(|k| corners[k].coords * found.weights[k]).sum();
        assert_relative_eq!(combined, centre.coords + offset, epsilon = 1e-12);
        assert_relative_eq!(
            found.distance,
            offset.map(|x| (x.abs() - 1.0).max(0.0)).norm(),
            epsilon = 1e-12
        );
    }
    assert_eq!(TetIndex::new(&TetMesh::default()).locate(&centre), None);
}

#[test]
fn the_tetrahedra_of_a_cube_have_angles_from_45_to_90_degrees() {
    let quality = tet_quality(&shapes::tet_block([1.0; 3], [1; 3]));
    assert_relative_eq!(quality.min_dihedral, 45.0, epsilon = 1e-9);
    assert_relative_eq!(quality.max_dihedral, 90.0, epsilon = 1e-9);
}
