//! Neighbours that make room for one another, and the envelopes of heaps of surfaces.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use nalgebra::{Matrix3, Point3, Vector3};
use viscera_core::{Grid, Volume};
use viscera_mesh::internal::is_assembly;
use viscera_mesh::{
    EnvelopeError, EnvelopeOptions, SurfaceIndex, TriMesh, envelope, label_surface,
    self_intersections, separate, shapes,
};

use crate::fixtures::{
    below, closed_euler, distance_from_sphere, implicit, joined, moved, on_threads,
};

fn all_of(pieces: &[TriMesh]) -> TriMesh {
    pieces.iter().fold(TriMesh::default(), |all, piece| joined(&all, piece))
}

fn coarse() -> EnvelopeOptions {
    let mut options = EnvelopeOptions::default();
    options.voxels = 120_000;
    options
}

/// The surfaces of three labels in thick slices: a ball, one that is pressed into it, and a coat on both.
fn labels() -> Vec<TriMesh> {
    let axes = Matrix3::from_diagonal(&Vector3::new(2.0, 2.0, 4.0));
    let grid = Grid::new([30, 24, 12], Point3::new(-22.3, -23.1, -21.4), axes).unwrap();
    let volume = Volume::from_fn(grid, |voxel| {
        let from = |x: f64, z: f64| (grid.centre(voxel) - Point3::new(x, 0.0, z)).norm();
        [from(16.0, 3.0) < 11.0, from(0.0, 0.0) < 17.0, from(8.0, 9.0) < 13.0]
            .iter()
            .position(|&is| is)
    });
    (0..3).map(|label| label_surface(&volume, Some(label), &Default::default()).unwrap()).collect()
}

#[test]
fn labels_that_overlap_come_to_touch_and_keep_their_volumes_at_any_scale() {
    for scale in [1.0, 1e-3] {
        let before: Vec<_> =
            labels().iter().map(|it| it.map_vertices(|p| p * scale).unwrap()).collect();
        assert!(!self_intersections(&all_of(&before)).is_empty());
        let run = |threads| on_threads(threads, || separate(&before, &Default::default()).unwrap());
        let after = run(2);
        assert_eq!(after.surfaces, run(1).surfaces);
        assert!(
            after.overlapping.is_empty() && after.enclosed.is_empty(),
            "{:?}",
            after.overlapping
        );
        assert_eq!(self_intersections(&all_of(&after.surfaces)), [[0; 2]; 0]);
        for (k, (old, new)) in before.iter().zip(&after.surfaces).enumerate() {
            assert_relative_eq!(new.volume(), old.volume(), max_relative = 0.005);
            let next = SurfaceIndex::new(&after.surfaces[(k + 1) % 3]);
            let gap =
                new.vertices().iter().map(|p| next.signed_distance(p)).fold(f64::MAX, f64::min);
            assert!((0.0..0.1).contains(&(gap / scale)), "{gap}");
        }
    }
}

#[test]
fn solids_that_are_apart_open_or_within_another_are_unchanged_and_the_last_are_named() {
    let (ball, core) = (shapes::sphere(20.0, 3), shapes::sphere(5.0, 2));
    let far = moved(&joined(&ball, &shapes::sphere(6.0, 2).flipped()), [41.0, 0.0, 0.0]);
    let given =
        [ball, core.clone(), far, moved(&core, [41.0, 0.0, 0.0]), shapes::sheet([60.0; 2], [3; 2])];
    let result = separate(&given, &Default::default()).unwrap();
    assert_eq!(result.surfaces, given);
    assert_eq!(result.enclosed.len(), 2);
    assert!(result.enclosed.contains(&[1, 0]) && result.enclosed.contains(&[3, 2]));
    let [([1, 0], depth)] = result.overlapping[..] else { panic!("{:?}", result.overlapping) };
    assert_relative_eq!(depth, 15.0, max_relative = 0.02);

    let twice = [core.clone(), core];
    assert_eq!(separate(&twice, &Default::default()).unwrap().surfaces, twice);
}

#[test]
fn sound_meshes_are_no_assemblies() {
    let ball = shapes::sphere(20.0, 3);
    let shell = joined(&ball, &shapes::sphere(19.0, 3).flipped());
    let two = joined(&ball, &moved(&ball, [40.5, 0.0, 0.0]));
    for sound in [&ball, &shell, &two, &below(&ball, 10.0), &shapes::tube(5.0, 40.0, 16, 4)] {
        assert!(!is_assembly(sound));
    }
}

#[test]
fn a_capsule_with_what_it_holds_is_solid_within_its_outside() {
    let capsule = joined(&shapes::sphere(20.0, 4), &shapes::sphere(19.9, 4).flipped());
    for contents in
        [below(&shapes::sphere(19.0, 3), 12.0), moved(&shapes::sphere(7.0, 2), [9.0, 0.0, 0.0])]
    {
        let heap = joined(&capsule, &contents);
        assert!(is_assembly(&heap));
        let solid = envelope(&heap, &coarse()).unwrap();
        assert_eq!(closed_euler(&solid), 2);
        assert!(distance_from_sphere(&solid, 20.0) < 0.1);
    }
}

#[test]
fn overlapping_halves_of_a_wall_become_one_and_its_cavity_stays_unless_it_is_to_be_filled() {
    let half = joined(
        &below(&shapes::sphere(20.0, 4), 3.0),
        &below(&shapes::sphere(14.0, 4), 3.0).flipped(),
    );
    let heap = joined(&half, &half.map_vertices(|p| Point3::new(p.x, -p.y, -p.z)).unwrap());
    assert!(is_assembly(&heap));
    let mut options = coarse();
    for (fill, cavity, euler) in [(false, 14.0_f64, 4), (true, 0.0, 2)] {
        options.fill_cavities = fill;
        let solid = envelope(&heap, &options).unwrap();
        assert_eq!(closed_euler(&solid), euler);
        assert_relative_eq!(
            solid.volume(),
            4.0 / 3.0 * PI * (8000.0 - cavity.powi(3)),
            max_relative = 0.01
        );
    }
}

#[test]
fn a_narrow_sinus_is_filled() {
    let sinus = |p: Point3<f64>| (p.x.hypot(p.y) - 2.5).max(-p.z);
    let kidney = implicit([17.3; 3], 0.7, |p| (p.coords.norm() - 16.0).max(-sinus(p)));
    let solid = SurfaceIndex::new(&envelope(&kidney, &coarse()).unwrap());
    assert_eq!(closed_euler(solid.mesh()), 2);
    assert!([1.0, 5.0, 10.0].iter().all(|&z| solid.contains(&Point3::new(0.0, 0.0, z))));
}

#[test]
fn sheets_have_no_envelope() {
    let sheet = shapes::sheet([30.0; 2], [3; 2]);
    for sheets in [TriMesh::default(), joined(&sheet, &moved(&sheet, [50.0, 0.0, 1.0])), sheet] {
        assert_eq!(envelope(&sheets, &coarse()), Err(EnvelopeError::NoSolid));
    }
}
