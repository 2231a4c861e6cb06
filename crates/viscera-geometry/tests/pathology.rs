//! Tumours, measured from outside the code that grows them.

use nalgebra::{Point3, Vector3};
use viscera_core::{Progress, Seed};
use viscera_geometry::internal::detour;
use viscera_geometry::pathology::{
    Attachment, Diseased, Form, Growth, Kind, Pathology, PathologyError, PathologyOptions, Place,
    Tumour, grow,
};
use viscera_mesh::{
    Subdivision, SurfaceIndex, Topology, TriMesh, self_intersections, shapes, subdivide,
};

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

/// The largest distance between two of the `points`, by brute force on some 1,500 of them.
fn widest(points: &[Point3<f64>]) -> f64 {
    let some = points.iter().step_by(points.len().div_ceil(1500));
    some.clone().flat_map(|a| some.clone().map(move |b| (a - b).norm())).fold(0.0, f64::max)
}

/// The least and the most that a head's diameter can be, by its surface. They differ since it blends into a stalk, whose
/// radius is up to 0.28 diameters at the foot and 0.2 at the neck.
fn diameter_bounds(tumour: &Tumour) -> [f64; 2] {
    let surface = tumour.surface();
    [0.0, 0.12].map(|narrowing| {
        let reach =
            |i: usize| tumour.diameter * (0.36 - narrowing * i as f64 / tumour.stalk.len() as f64);
        let is_away = |point: &&Point3<f64>| {
            tumour.stalk.iter().enumerate().all(|(i, it)| (*point - it).norm() > reach(i))
        };
        widest(&Vec::from_iter(
            tumour
                .stalk
                .last()
                .into_iter()
                .chain(surface.vertices().iter().filter(is_away))
                .copied(),
        ))
    })
}

fn assert_diameter(tumour: &Tumour, diameter: f64, tolerance: f64) {
    let [least, most] = diameter_bounds(tumour);
    assert!(
        least < diameter + tolerance && diameter - tolerance < most,
        "{least} to {most}, not {diameter}"
    );
}

fn least_distance(points: &[Point3<f64>], surface: &TriMesh) -> f64 {
    let index = SurfaceIndex::new(surface);
    points
        .iter()
        .map(|it| (index.closest_point(it).expect("it has triangles").position - it).norm())
        .fold(f64::MAX, f64::min)
}

/// Options under which the `organ` of [`hollow`] gives way. Its lining is 2 mm thick.
fn yielding(organ: &TriMesh, seed: u64) -> PathologyOptions {
    let count = organ.vertices().len();
    let lining = (0..count).map(|vertex| (2 * vertex >= count).then_some(2.0)).collect();
    seeded(seed).gives_way(true).passage(2.5).lining(lining)
}

/// The outside of what was grown from [`hollow`], and its cavity.
fn sides(mesh: &TriMesh) -> [TriMesh; 2] {
    let mut pieces =
        Vec::from_iter(Topology::new(mesh).components().iter().map(|it| mesh.submesh(it)));
    pieces.sort_by(|a, b| b.volume().total_cmp(&a.volume()));
    pieces.try_into().expect("the cavity is still closed")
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
        assert_diameter(tumour, diameter, 0.05 * diameter);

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
        let weighted = grown.mesh.vertices().iter().zip(&tumour.weights);
        let dome =
            Vec::from_iter(weighted.filter(|(_, weight)| **weight > 0.9).map(|(point, _)| *point));
        let solid = SurfaceIndex::new(&tumour.surface());
        let on_it =
            dome.iter().filter(|point| solid.signed_distance(point).abs() < 0.02 * diameter);
        assert!(10 * on_it.count() > 8 * dome.len(), "the organ's surface shows the tumour's");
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
    assert!(grown.tumours[0].axis.z < 0.7);
    assert_diameter(&grown.tumours[0], 18.0, 1.0);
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
    assert!(message(&organ, |request| request.margin = Some(-1.0)).starts_with("margin is -1"));
    assert!(
        message(&organ, |request| request.form = Some(Form::Filmy)).contains("one of round, ovoid")
    );
    assert!(message(&organ, |request| request.kind = Kind::Adhesion).contains("two healthy walls"));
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

#[test]
fn a_myoma_of_each_type_keeps_its_volume_and_its_margin_in_a_slit() {
    let organ = hollow(4.0);
    for number in 0..=7 {
        let attachment = Attachment::try_from(number).unwrap();
        let request = on_floor(Kind::Myoma, 30.0, attachment, 4.0).form(Form::Round).margin(4.0);
        let grown = grow(&organ, &[request], &yielding(&organ, number.into())).unwrap();
        assert_sound(&organ, &grown);
        let tumour = &grown.tumours[0];
        let (solid, [outside, cavity]) = (tumour.surface(), sides(&grown.mesh));
        let ball = std::f64::consts::PI / 6.0 * 30.0_f64.powi(3);
        assert!(solid.volume() > 0.85 * ball, "type {number}: {}", solid.volume() / ball);
        assert_diameter(tumour, 30.0, 1.0);

        let [to_outside, to_cavity] =
            [&outside, &cavity].map(|it| least_distance(solid.vertices(), it));
        let (margin, cover) =
            if number < 5 { (to_outside, to_cavity) } else { (to_cavity, to_outside) };
        assert!(margin > 4.0, "type {number}: {margin}");
        assert!(attachment.is_stalked() || (margin - tumour.margin.unwrap()).abs() < 0.2);
        let expected = match number {
            3 => 1.0..2.0,
            4 => 3.0..10.0,
            _ => 0.0..0.1,
        };
        assert!(expected.contains(&cover), "type {number}: {cover}");

        let finer = (0..2).fold(organ.clone(), |it, _| subdivide(&it, Subdivision::Midpoint));
        let wall = SurfaceIndex::new(&finer.map_vertices(|point| grown.carry(point)).unwrap());
        let inside = samples(tumour);
        let buried =
            inside.iter().filter(|it| wall.contains(it)).count() as f64 / inside.len() as f64;
        let expected = [0.0..=0.03, 0.1..=0.5, 0.5..=0.9, 1.0..=1.0];
        assert!(
            expected[usize::from(number.min(7 - number))].contains(&buried),
            "type {number}: {buried}"
        );
    }
}

#[test]
fn making_room_folds_nothing_and_leaves_an_earlier_myoma_as_it_was() {
    let organ = hollow(6.0);
    let first = on_floor(Kind::Myoma, 14.0, Attachment::Sessile, 6.0);
    let second = first.clone().diameter(28.0).attachment(Attachment::Embedded);
    let alone = grow(&organ, std::slice::from_ref(&first), &yielding(&organ, 1)).unwrap();
    let both = grow(&organ, &[first, second], &yielding(&organ, 1)).unwrap();
    assert_sound(&organ, &both);
    let dome_width = |grown: &Diseased| {
        let weighted = grown.mesh.vertices().iter().zip(&grown.tumours[0].weights);
        widest(&Vec::from_iter(weighted.filter(|(_, it)| **it > 0.99).map(|(point, _)| *point)))
    };
    assert!((dome_width(&both) / dome_width(&alone) - 1.0).abs() < 0.02);
    let surface = SurfaceIndex::new(&both.mesh);
    for point in samples(&both.tumours[0]) {
        assert!(surface.signed_distance(&point) < 0.2 && !both.tumours[1].contains(&point));
    }

    let mut rng = Seed::new(1).rng();
    for _ in 0..2000 {
        let point = Point3::from(rng.direction() * rng.range(0.0..36.0));
        let column =
            |axis| (both.carry(&(point + Vector3::ith(axis, 1e-4))) - both.carry(&point)) / 1e-4;
        assert!(column(0).cross(&column(1)).dot(&column(2)) > 0.0, "{point}");
    }
}

#[test]
fn an_organ_with_room_to_spare_does_not_move() {
    let organ = hollow(26.0);
    let grown = grow(
        &organ,
        &[on_floor(Kind::Myoma, 8.0, Attachment::Sessile, 26.0)],
        &yielding(&organ, 1),
    )
    .unwrap();
    assert!(!grown.gave_way() && sides(&grown.mesh)[0] == sides(&organ)[0]);
}

#[test]
fn the_centre_line_is_led_around_a_myoma() {
    let organ = hollow(14.0);
    let grown = grow(
        &organ,
        &[on_floor(Kind::Myoma, 20.0, Attachment::Sessile, 14.0)],
        &yielding(&organ, 2),
    )
    .unwrap();
    let line = Vec::from_iter((-6..=6).map(|i| Point3::new(0.0, 3.0 * f64::from(i), 0.0)));
    assert!(line.iter().any(|point| grown.tumours[0].contains(&grown.carry(point))));
    let (way, wall) = (detour(&organ, &[], &grown, &line, 2.5), SurfaceIndex::new(&grown.mesh));
    assert_eq!([way[0], way[way.len() - 1]], [line[0], line[12]].map(|end| grown.carry(&end)));
    for pair in way.windows(2) {
        assert!(wall.signed_distance(&nalgebra::center(&pair[0], &pair[1])) > 1.5, "{pair:?}");
    }
}

/// The standard deviations of a tumour's head along its principal axes, the largest first.
fn spreads(tumour: &Tumour) -> [f64; 3] {
    let points = samples(tumour);
    let mean = points.iter().map(|point| point.coords).sum::<Vector3<f64>>() / points.len() as f64;
    let moments =
        points.iter().map(|point| (point.coords - mean) * (point.coords - mean).transpose());
    let variances =
        (moments.sum::<nalgebra::Matrix3<f64>>() / points.len() as f64).singular_values();
    variances.map(f64::sqrt).into()
}

#[test]
fn tongues_and_slabs_are_flat_and_lie_on_the_wall() {
    let organ = shapes::sphere(100.0, 4);
    for (form, width, thickness) in
        [(Form::Tongue, 0.35..0.7, 0.2..0.5), (Form::Slab, 0.65..1.0, 0.25..0.55)]
    {
        let grown =
            grow(&organ, &[Pathology::new(Kind::Polyp, 20.0).form(form)], &seeded(1)).unwrap();
        assert_sound(&organ, &grown);
        let [long, wide, thick] = spreads(&grown.tumours[0]);
        assert!(
            width.contains(&(wide / long)) && thickness.contains(&(thick / long)),
            "{form:?}: {long} {wide} {thick}"
        );
        let height =
            grown.mesh.vertices().iter().map(|it| it.coords.norm() - 100.0).fold(0.0, f64::max);
        assert!(height < 0.65 * 20.0, "{form:?}: {height}");
    }
}

#[test]
fn a_lobed_polyp_has_clefts_and_a_round_myoma_has_none() {
    let organ = shapes::sphere(100.0, 3);
    // How far a chord between two points of the head leaves it.
    let cleft = |kind, form| {
        let request = Pathology::new(kind, 20.0).form(form).attachment(Attachment::Sessile);
        let solid = grow(&organ, &[request], &seeded(1)).unwrap().tumours[0].surface();
        let (index, some) = (SurfaceIndex::new(&solid), solid.vertices().iter().step_by(20));
        let middles = some.clone().flat_map(|a| some.clone().map(move |b| nalgebra::center(a, b)));
        middles.map(|middle| index.signed_distance(&middle)).fold(0.0, f64::max)
    };
    assert!(cleft(Kind::Polyp, Form::Lobed) > 0.8 && cleft(Kind::Myoma, Form::Round) < 0.1);
}

#[test]
fn the_simulations_decide_a_shape_that_is_left_open_and_obey_one_that_is_not() {
    let organ = shapes::sphere(60.0, 3);
    for growth in [Growth::Automaton, Growth::Particles] {
        let open = Pathology::new(Kind::Myoma, 20.0).growth(growth);
        // How far its surface strays from a ball.
        let unevenness = |request: &Pathology| {
            let options = seeded(1).particles(1000);
            let solid =
                grow(&organ, std::slice::from_ref(request), &options).unwrap().tumours[0].surface();
            let radii = solid.vertices().iter().map(|it| (it - solid.bounds().centre()).norm());
            radii.clone().fold(0.0, f64::max) - radii.fold(f64::MAX, f64::min)
        };
        let [free, round] = [unevenness(&open), unevenness(&open.clone().form(Form::Round))];
        assert!(free > 2.0 && round < 1.3, "{growth:?}: {free} and {round}");
    }
}

#[test]
fn an_adhesion_joins_two_walls_and_is_narrowest_between_them() {
    let organ = hollow(12.0);
    for (form, thickness) in
        [(Form::Filmy, 0.6..1.5), (Form::Band, 1.5..3.5), (Form::Column, 3.5..6.5)]
    {
        let request = on_floor(Kind::Adhesion, 6.0, Attachment::Sessile, 12.0).form(form);
        let grown = grow(&organ, &[request], &seeded(1)).unwrap();
        let topology = Topology::new(&grown.mesh);
        assert!(
            topology.is_closed()
                && topology.is_manifold()
                && self_intersections(&grown.mesh).is_empty()
        );
        assert_eq!(
            topology.euler_characteristic(),
            Topology::new(&organ).euler_characteristic() - 2
        );

        let (band, wall) = (&grown.tumours[0], SurfaceIndex::new(&grown.mesh));
        assert!(band.contains(&band.centre) && !band.contains(&(band.centre + Vector3::x() * 8.0)));
        assert!(Topology::new(&band.surface()).is_closed() && band.surface().volume() > 0.0);
        let across = band.axis.cross(&Vector3::x()).normalize();
        let radii = |along: f64| {
            Vec::from_iter((0..180).map(|i| {
                let direction =
                    nalgebra::Rotation3::new(band.axis * f64::from(2 * i).to_radians()) * across;
                wall.cast_ray(&(band.centre + band.axis * along), &direction, 99.0)
                    .unwrap()
                    .distance
            }))
        };
        let (waist, sum) = (radii(0.0), |radii: Vec<f64>| radii.into_iter().sum::<f64>());
        assert!(
            (2.0 * waist.iter().copied().fold(0.0, f64::max) - 6.0).abs() < 0.3,
            "{form:?}: {waist:?}"
        );
        assert!(
            thickness.contains(&(2.0 * waist.iter().copied().fold(99.0, f64::min))),
            "{form:?}"
        );
        assert!(
            [-4.5, 4.5].iter().all(|&along| sum(radii(along)) > 1.15 * sum(waist.clone())),
            "{form:?}: {:?}",
            [-4.5, 0.0, 4.5].map(|it| sum(radii(it)))
        );
    }
}

#[test]
fn what_may_shrink_or_move_does_so_rather_than_fail() {
    let organ = hollow(14.0);
    let request = on_floor(Kind::Polyp, 70.0, Attachment::Pedunculated, 14.0);
    let shrunk = grow(&organ, &[request.clone().may_shrink(true)], &yielding(&organ, 1)).unwrap();
    assert!(shrunk.tumours[0].diameter < 56.0);
    assert_diameter(&shrunk.tumours[0], shrunk.tumours[0].diameter, 3.0);

    let outside = Place::At(Point3::new(0.0, 0.0, 30.0));
    let moved = grow(&organ, &[request.other_place(outside)], &seeded(1)).unwrap();
    assert!(
        moved.tumours[0].is_moved && !shrunk.tumours[0].is_moved && moved.tumours[0].base.z > 18.0
    );
}
