//! Tumours, measured from outside the code that grows them.

use nalgebra::{Point3, Vector3};
use viscera_core::{Progress, Seed};
use viscera_geometry::pathology::{
    Attachment, Diseased, Growth, Kind, Pathology, PathologyError, PathologyOptions, Place, Tumour,
    grow,
};
use viscera_mesh::{SurfaceIndex, Topology, TriMesh, self_intersections, shapes};

/// A wall 12 mm thick around a cavity that is `depth` mm from floor to ceiling.
fn hollow(depth: f64) -> TriMesh {
    let mut organ = shapes::ellipsoid([34.0, 36.0, 12.0 + depth / 2.0], 3);
    organ.append(&shapes::ellipsoid([22.0, 24.0, depth / 2.0], 3).flipped());
    organ
}

fn on_floor(kind: Kind, diameter: f64, attachment: Attachment, depth: f64) -> Pathology {
    let mut pathology = Pathology::new(kind, diameter);
    pathology.attachment = attachment;
    pathology.place = Place::At(Point3::new(2.0, 1.0, -depth / 2.0));
    pathology
}

fn seeded(seed: u64) -> PathologyOptions {
    let mut options = PathologyOptions::default();
    options.seed = Seed::new(seed);
    options.particles = 400;
    options
}

fn assert_sound(organ: &TriMesh, grown: &Diseased) {
    let topology = Topology::new(&grown.mesh);
    assert!(topology.is_closed() && topology.is_manifold());
    assert_eq!(topology.euler_characteristic(), Topology::new(organ).euler_characteristic());
    assert_eq!(self_intersections(&grown.mesh), Vec::<[usize; 2]>::new());
}

/// The points of a lattice that lie in the tumour.
fn samples(tumour: &Tumour) -> Vec<Point3<f64>> {
    let offset =
        |i: usize| Vector3::new(i % 24, i / 24 % 24, i / 576).cast::<f64>().add_scalar(-11.5);
    let lattice = (0..24 * 24 * 24).map(|i| tumour.centre + offset(i) * tumour.diameter / 20.0);
    lattice.filter(|point| tumour.contains(point)).collect()
}

/// Grows each type, and checks its protrusion by counting points and its width on the vertices.
fn delivers_each_type(growth: Growth) {
    let organ = hollow(26.0);
    let healthy = SurfaceIndex::new(&organ);
    for (kind, attachment, diameter, protrusion) in [
        (Kind::Polyp, Attachment::Pedunculated, 11.0, 0.97..=1.0),
        (Kind::Myoma, Attachment::Sessile, 18.0, 0.5..=0.9),
        (Kind::Myoma, Attachment::Embedded, 14.0, 0.1..=0.5),
    ] {
        let mut request = on_floor(kind, diameter, attachment, 26.0);
        request.growth = growth;
        let grown = grow(&organ, &[request], &seeded(1)).expect("it fits");
        assert_sound(&organ, &grown);
        let tumour = &grown.tumours[0];
        assert!((tumour.diameter / diameter - 1.0).abs() < 0.05, "{tumour:?}");

        let inside = samples(tumour);
        let exposed = inside.iter().filter(|point| !healthy.contains(point)).count() as f64
            / inside.len() as f64;
        assert!(
            protrusion.contains(&exposed) && (exposed - tumour.protrusion).abs() < 0.03,
            "{exposed}"
        );
        let diseased = SurfaceIndex::new(&grown.mesh);
        assert!(inside.iter().all(|point| diseased.signed_distance(point) < 0.02 * diameter));
        // The junction and the stalk add a little to what protrudes.
        let added = (grown.mesh.volume() - organ.volume()) / (tumour.protrusion * tumour.volume);
        assert!((0.8..1.5).contains(&added), "{added}");
        if attachment == Attachment::Sessile {
            let dome = grown
                .mesh
                .vertices()
                .iter()
                .zip(&tumour.weights)
                .filter(|(_, weight)| **weight > 0.9);
            let dome: Vec<_> = dome.map(|(point, _)| point).step_by(5).collect();
            let width = dome
                .iter()
                .flat_map(|a| dome.iter().map(move |b| (*a - *b).norm()))
                .fold(0.0, f64::max);
            assert!((width / diameter - 1.0).abs() < 0.1, "{width}");
        }
    }
}

#[test]
fn the_skeleton_delivers_each_type() {
    delivers_each_type(Growth::Skeleton);
}

#[test]
fn the_automaton_delivers_each_type() {
    delivers_each_type(Growth::Automaton);
}

#[test]
fn particles_deliver_each_type() {
    delivers_each_type(Growth::Particles);
}

#[test]
fn a_polyp_taller_than_its_cavity_leans_over() {
    let organ = hollow(14.0);
    let grown =
        grow(&organ, &[on_floor(Kind::Polyp, 18.0, Attachment::Pedunculated, 14.0)], &seeded(2))
            .unwrap();
    assert_sound(&organ, &grown);
    assert!(grown.tumours[0].axis.z < 0.7 && (grown.tumours[0].diameter - 18.0).abs() < 1.0);
}

#[test]
fn a_second_tumour_at_the_same_point_yields_to_the_first() {
    let organ = hollow(26.0);
    let myoma = on_floor(Kind::Myoma, 16.0, Attachment::Sessile, 26.0);
    let alone = grow(&organ, std::slice::from_ref(&myoma), &seeded(3)).unwrap();
    let both = grow(&organ, &[myoma.clone(), myoma], &seeded(3)).unwrap();
    assert_sound(&organ, &both);
    let [first, second] = &both.tumours[..] else { panic!("two were asked for") };
    assert_eq!(
        (first.centre, first.diameter),
        (alone.tumours[0].centre, alone.tumours[0].diameter)
    );
    assert!(samples(second).iter().all(|point| !first.contains(point)));
    assert!(first.weights.iter().zip(&second.weights).all(|(a, b)| a + b <= 1.0 + 1e-12));
    assert!(first.weights.len() == both.mesh.vertices().len() && first.weights.contains(&1.0));
}

#[test]
fn what_cannot_fit_is_refused_with_a_size_that_does() {
    let organ = hollow(14.0);
    let mut request = on_floor(Kind::Myoma, 60.0, Attachment::Pedunculated, 14.0);
    let Err(PathologyError::TooLarge { largest, .. }) =
        grow(&organ, &[request.clone()], &seeded(4))
    else {
        panic!("a 60 mm ball does not go into a 48 mm cavity")
    };
    assert!((10.0..30.0).contains(&largest), "{largest}");
    request.diameter = largest;
    assert_sound(&organ, &grow(&organ, &[request], &seeded(4)).unwrap());
}

#[test]
fn the_wall_elsewhere_is_untouched_and_the_weight_is_smooth() {
    let organ = shapes::sphere(40.0, 4);
    let grown = grow(&organ, &[Pathology::new(Kind::Myoma, 10.0)], &seeded(5)).unwrap();
    let tumour = &grown.tumours[0];
    for ((point, &origin), &weight) in
        grown.mesh.vertices().iter().zip(&grown.origins).zip(&tumour.weights)
    {
        if (point - tumour.base).norm() > 22.0 {
            assert_eq!((*point, weight), (organ.vertices()[origin], 0.0));
        }
        if weight == 0.0 {
            assert!((point.coords.norm() - 40.0).abs() < 0.15, "{}", point.coords.norm());
        }
    }
    let jump = |&[a, b, _]: &[usize; 3]| (tumour.weights[a] - tumour.weights[b]).abs();
    assert!(grown.mesh.triangles().iter().map(jump).fold(0.0, f64::max) < 0.35);
}

#[test]
fn the_stalk_has_the_length_and_diameter_asked_for() {
    let organ = shapes::cuboid([60.0; 3]);
    let mut request = Pathology::new(Kind::Polyp, 10.0);
    (request.stalk_length, request.stalk_diameter) = (Some(12.0), Some(2.0));
    request.place = Place::At(Point3::new(3.0, -8.0, 30.0));
    let grown = grow(&organ, &[request], &seeded(6)).unwrap();
    assert_sound(&organ, &grown);
    let line = &grown.tumours[0].stalk;
    assert!(
        (line.windows(2).map(|piece| (piece[1] - piece[0]).norm()).sum::<f64>() - 12.0).abs() < 1.2
    );
    assert!(
        (SurfaceIndex::new(&grown.mesh).signed_distance(&line[line.len() / 2]) + 1.0).abs() < 0.1
    );
}

#[test]
fn stages_grow_steadily_and_do_not_change_the_result() {
    let organ = shapes::sphere(30.0, 4);
    for growth in [Growth::Skeleton, Growth::Automaton, Growth::Particles] {
        let mut request = Pathology::new(Kind::Myoma, 20.0);
        request.growth = growth;
        let mut options = seeded(7);
        let plain = grow(&organ, &[request.clone()], &options).unwrap();
        options.stages = 3;
        let staged = grow(&organ, &[request], &options).unwrap();
        assert_eq!(plain.mesh, staged.mesh);
        let series = [&organ].into_iter().chain(&staged.tumours[0].stages).chain([&staged.mesh]);
        let volumes: Vec<f64> = series.map(TriMesh::volume).collect();
        assert!(volumes.len() == 5 && volumes.is_sorted(), "{growth:?} {volumes:?}");
    }
}

#[test]
fn the_result_depends_on_the_seed_and_not_on_the_threads() {
    let organ = shapes::sphere(30.0, 3);
    let mut request = Pathology::new(Kind::Myoma, 15.0);
    request.growth = Growth::Particles;
    let run = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| grow(&organ, std::slice::from_ref(&request), &seeded(seed)).unwrap().mesh)
    };
    let first = run(1, 8);
    assert!(first == run(2, 8) && first != run(2, 9));
}

#[test]
fn the_result_scales_with_the_organ() {
    let run = |scale: f64| {
        let grown = grow(
            &shapes::sphere(30.0 * scale, 3),
            &[Pathology::new(Kind::Polyp, 12.0 * scale)],
            &seeded(1),
        );
        grown.unwrap().tumours[0].volume / scale.powi(3)
    };
    assert!((run(1e-3) / run(1e3) - 1.0).abs() < 1e-6);
}

#[test]
fn requests_that_make_no_sense_are_named() {
    let organ = shapes::sphere(30.0, 2);
    let message = |organ: &TriMesh, change: fn(&mut Pathology)| {
        let mut request = Pathology::new(Kind::Myoma, 10.0);
        change(&mut request);
        grow(organ, &[request], &seeded(0)).unwrap_err().to_string()
    };
    assert!(message(&shapes::sheet([50.0; 2], [4; 2]), |_| ()).contains("closed"));
    assert!(message(&organ.clone().flipped(), |_| ()).contains("outward"));
    assert!(message(&TriMesh::default(), |_| ()).contains("closed"));
    assert!(message(&organ, |request| request.diameter = f64::NAN).starts_with("diameter is NaN"));
    assert!(message(&organ, |request| request.stalk_length = Some(3.0)).contains("has no stalk"));
    assert!(
        message(&organ, |request| request.place = Place::Among(Vec::new())).contains("no point")
    );
    assert!(message(&organ, |request| request.diameter = 1e300).contains("the largest that does"));
    assert!(
        serde_json::from_str::<Attachment>("8").unwrap_err().to_string().starts_with("type is 8")
    );
}

#[test]
fn growth_can_be_cancelled() {
    let mut options = seeded(0);
    options.progress = Progress::default();
    options.progress.cancel();
    let result = grow(&shapes::sphere(30.0, 2), &[Pathology::new(Kind::Polyp, 10.0)], &options);
    assert!(matches!(result, Err(PathologyError::Cancelled(_))));
}
