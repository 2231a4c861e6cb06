//! Walls and cavities, and the coordinates that follow a cavity.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use nalgebra::{Point3, Vector3};
use viscera_core::{Grid, Volume};
use viscera_geometry::anatomy::{Hollow, HollowError, HollowOptions, WallSide, hollow};
use viscera_geometry::internal::{TubularCoordinates, find_cavity};
use viscera_geometry::medial::Coordinates;
use viscera_mesh::{
    IsosurfaceOptions, SurfaceIndex, Topology, TriMesh, isosurface, self_intersections, shapes,
};

/// The limbs of a hairpin rise from z = 0, or a little above, to this height, and bend there.
const LIMB: f64 = 70.0;

/// The surface where `distance` is 0, sampled every millimetre from `low` to `high`.
fn implicit(low: [f64; 3], high: [f64; 3], distance: impl Fn(Point3<f64>) -> f64) -> TriMesh {
    let size = [0, 1, 2].map(|k| (high[k] - low[k]) as usize + 1);
    let grid = Grid::cubic(size, low.into(), 1.0).unwrap();
    let field = Volume::from_fn(grid, |voxel| distance(grid.centre(voxel)) as f32);
    isosurface(&field, &IsosurfaceOptions::default()).unwrap()
}

/// How far along the axis of a hairpin `p` lies, and how far from it. The limbs are at x = ±`bend`.
fn on_hairpin(p: &Point3<f64>, bend: f64) -> [f64; 2] {
    if p.z > LIMB {
        return [LIMB + bend * (p.z - LIMB).atan2(-p.x), (p.x.hypot(p.z - LIMB) - bend).hypot(p.y)];
    }
    let z = p.z.max(if p.x < 0.0 { 0.0 } else { 5.0 });
    let along = if p.x < 0.0 { z } else { 2.0 * LIMB + PI * bend - z };
    [along, Vector3::new(p.x.abs() - bend, p.y, p.z - z).norm()]
}

/// A hairpin of radius 8.
fn hairpin(bend: f64) -> TriMesh {
    implicit([-20.0, -10.3, -10.2], [20.0, 10.0, LIMB + 20.0], |p| on_hairpin(&p, bend)[1] - 8.0)
}

fn with_wall(solid: &TriMesh, thickness: f64, side: WallSide) -> Hollow {
    let mut options = HollowOptions::default();
    options.side = side;
    let organ = hollow(solid, thickness, &options).unwrap();
    let topology = Topology::new(&organ.mesh);
    assert!(topology.is_closed() && topology.is_manifold());
    assert!(self_intersections(&organ.mesh).is_empty());
    organ
}

/// The outside of a wall, and its lining.
fn sides(mesh: &TriMesh, lining: &[f64]) -> [TriMesh; 2] {
    [0.0, 1.0].map(|side| {
        let is_on_side = |&t: &usize| mesh.triangles()[t].iter().all(|&v| lining[v] == side);
        mesh.submesh(&Vec::from_iter((0..mesh.triangles().len()).filter(is_on_side)))
    })
}

fn length(line: &[Point3<f64>]) -> f64 {
    line.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum()
}

#[test]
fn a_ball_becomes_a_shell_within_it_or_around_it_at_any_scale() {
    for scale in [1.0, 1e-3] {
        for (side, radii) in [(WallSide::Inside, [20.0, 17.0]), (WallSide::Outside, [23.0, 20.0])] {
            let organ = with_wall(&shapes::sphere(20.0 * scale, 4), 3.0 * scale, side);
            for (vertex, &lining) in organ.mesh.vertices().iter().zip(&organ.lining) {
                assert!((vertex.coords.norm() / scale - radii[lining as usize]).abs() < 0.15);
            }
            assert_eq!((organ.cavities, organ.thinned_share, organ.solid_share), (1, 0.0, 0.0));
            assert!(length(&organ.centre_line) / scale > radii[1]);
            assert!(organ.centre_line.iter().all(|point| point.coords.norm() / scale < radii[1]));
        }
    }
}

#[test]
fn a_stretch_too_narrow_for_the_wall_stays_open_and_is_reported() {
    let radius = |z: f64| 2.5 + 7.5 * (z.abs() / 20.0).min(1.0).powi(2);
    let waisted = implicit([-12.2, -12.3, -42.1], [12.0, 12.0, 42.0], |p| {
        (p.x.hypot(p.y) - radius(p.z)).max(p.z.abs() - 40.0)
    });
    let organ = with_wall(&waisted, 3.0, WallSide::Inside);
    assert!(organ.cavities == 1 && organ.thinned_share > 0.005, "{}", organ.thinned_share);
    let wall = SurfaceIndex::new(&organ.mesh);
    assert!(!wall.is_occluded(&Point3::new(0.0, 0.0, -30.0), &Vector3::z(), 60.0));
    assert!(organ.centre_line[0].z < -30.0 && organ.centre_line.last().unwrap().z > 30.0);
}

#[test]
fn loops_that_touch_keep_a_wall_between_them() {
    // The limbs of the first have run together over a width of 7.7 mm, more than two walls.
    for (bend, side) in [(7.0, WallSide::Inside), (8.6, WallSide::Inside), (8.6, WallSide::Outside)]
    {
        let organ = with_wall(&hairpin(bend), 2.0, side);
        let [outside, lining] = sides(&organ.mesh, &organ.lining);
        assert_eq!(Topology::new(&lining).euler_characteristic(), 2, "{bend} {side:?}");
        for z in [10.0, 20.0, 30.0] {
            let between = Point3::new(0.0, 0.0, z);
            assert!(!SurfaceIndex::new(&lining).contains(&between), "{bend} {side:?}");
            assert_eq!(SurfaceIndex::new(&outside).contains(&between), bend < 8.0, "{side:?}");
        }
        assert_relative_eq!(length(&organ.centre_line), 2.0 * LIMB + PI * bend, max_relative = 0.1);
    }
}

#[test]
fn u_follows_the_axis_of_a_hairpin_and_v_turns_about_it() {
    let organ = with_wall(&hairpin(8.6), 2.0, WallSide::Inside);
    let [outside, lining] = sides(&organ.mesh, &organ.lining);
    let coordinates = TubularCoordinates::new(&lining, &organ.centre_line).unwrap();
    let whole = 2.0 * LIMB + PI * 8.6 - 5.0;
    for point in outside.vertices().iter().step_by(7) {
        let guide = coordinates.guide(point);
        assert!(
            (f64::from(guide.u) - on_hairpin(point, 8.6)[0] / whole).abs() < 0.06,
            "{point} {guide:?}"
        );
        if (10.0..60.0).contains(&point.z) {
            assert!(f64::from(guide.along[2]) * -point.x.signum() > 0.97, "{point} {guide:?}");
        }
    }
    let v = |x: f64, y: f64| coordinates.guide(&Point3::new(x - 8.6, y, 30.0)).v;
    assert!(((v(0.0, 7.0) - v(7.0, 0.0)).rem_euclid(1.0) - 0.25).abs() < 0.03);
}

#[test]
fn a_cavity_is_found_whether_it_is_closed_or_has_a_mouth_but_not_between_loops() {
    let shell = |p: Point3<f64>| (p.coords.norm() - 14.0).abs() - 1.5;
    let mouth = |p: Point3<f64>| (4.0 - p.x.hypot(p.y)).min(-p.z);
    let (low, high) = ([-17.2; 3], [17.0; 3]);
    for wall in [implicit(low, high, shell), implicit(low, high, |p| shell(p).max(mouth(p)))] {
        let cavity = find_cavity(&wall, 0.25).unwrap();
        for (vertex, &lining) in
            wall.vertices().iter().zip(&cavity.lining).filter(|(v, _)| v.z > -10.0)
        {
            assert_eq!(lining == 1.0, vertex.coords.norm() < 14.0);
        }
        assert!(cavity.centre_line.iter().all(|point| point.coords.norm() < 12.5));
        // The cavity has (12.5 / 15.5)³, or 52 %, of the volume.
        assert!(find_cavity(&wall, 0.6).is_none());
    }
    assert!(find_cavity(&hairpin(8.6), 0.01).is_none());
}

#[test]
fn a_wall_that_cannot_be_made_is_refused_by_its_cause() {
    let refusal =
        |mesh: &TriMesh, wall: f64| hollow(mesh, wall, &HollowOptions::default()).unwrap_err();
    let ball = shapes::sphere(20.0, 2);
    assert_eq!(refusal(&shapes::tube(5.0, 30.0, 12, 3), 1.0), HollowError::NotClosed);
    assert_eq!(refusal(&TriMesh::default(), 1.0), HollowError::NotClosed);
    assert!(matches!(refusal(&ball, 1e-3), HollowError::TooThin { .. }));
    for wall in [0.0, -1.0, f64::NAN, 1e9] {
        assert!(matches!(refusal(&ball, wall), HollowError::OutOfRange(_)));
    }
}
