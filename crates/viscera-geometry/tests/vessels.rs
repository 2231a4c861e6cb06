//! Vessel trees, held to the laws that they claim.

use std::f64::consts::PI;

use nalgebra::{Point3, Vector3};
use viscera_core::Seed;
use viscera_geometry::pathology::{self, Kind, Pathology, PathologyOptions};
use viscera_geometry::vessels::{
    VesselGrowth, VesselIndex, VesselOptions, Vessels, Visibility, in_volume, on_surface,
};
use viscera_mesh::{SurfaceIndex, TriMesh, shapes};

const METHODS: [VesselGrowth; 2] = [VesselGrowth::Demand, VesselGrowth::LSystem];

/// Two straight segments of radius 0.1 mm along x, whose upper side touches the plane z = 0.
const SAMPLE: &str = include_str!("vessels.json");

fn options(growth: VesselGrowth, spacing: f64) -> VesselOptions {
    let mut options = VesselOptions::default();
    (options.growth, options.spacing) = (growth, Some(spacing));
    options
}

fn length(vessels: &Vessels, within: impl Fn(&Point3<f64>) -> bool) -> f64 {
    let ends = vessels
        .segments()
        .iter()
        .map(|segment| segment.nodes.map(|node| vessels.nodes()[node].position));
    ends.filter(|[start, _]| within(start)).map(|[start, end]| (end - start).norm()).sum()
}

#[test]
fn every_fork_obeys_murray_kirchhoff_and_poiseuille() {
    let organ = shapes::ellipsoid([20.0, 15.0, 12.0], 3);
    for growth in METHODS {
        for vessels in
            [on_surface(&organ, &options(growth, 2.0)), in_volume(&organ, &options(growth, 3.0))]
        {
            let vessels = vessels.unwrap();
            let fall = |segment: &viscera_geometry::vessels::Segment| {
                let [start, end] = segment.nodes.map(|node| vessels.nodes()[node].position);
                8.0 * 3.5e-3 * (end - start).norm() * segment.flow / (PI * segment.radius.powi(4))
            };
            let mut leaving = vec![Vec::new(); vessels.nodes().len()];
            vessels.segments().iter().for_each(|segment| leaving[segment.nodes[0]].push(segment));
            assert!(
                leaving.iter().filter(|daughters| daughters.len() == 2).count() > 100,
                "{growth:?}"
            );
            for parent in
                vessels.segments().iter().filter(|parent| !leaving[parent.nodes[1]].is_empty())
            {
                let daughters = &leaving[parent.nodes[1]];
                assert!(
                    (daughters.iter().map(|d| (d.radius / parent.radius).powi(3)).sum::<f64>()
                        - 1.0)
                        .abs()
                        < 1e-5
                );
                assert!(
                    (daughters.iter().map(|d| d.flow).sum::<f64>() / parent.flow - 1.0).abs()
                        < 1e-5
                );
                let at_fork = parent.pressure - 0.5 * fall(parent);
                assert!(
                    daughters.iter().all(|d| (d.pressure + 0.5 * fall(d) - at_fork).abs() < 0.05)
                );
            }
            let lowest = vessels
                .segments()
                .iter()
                .map(|s| s.pressure - 0.5 * fall(s))
                .fold(f64::INFINITY, f64::min);
            assert!((lowest - 4000.0).abs() < 0.05);
        }
    }
}

#[test]
fn vessels_lie_in_the_tissue_and_reach_all_of_it() {
    let organ = shapes::torus(20.0, 7.0, 48, 20);
    let index = SurfaceIndex::new(&organ);
    for growth in METHODS {
        for (vessels, shrink) in [
            (on_surface(&organ, &options(growth, 2.0)), 0.0),
            (in_volume(&organ, &options(growth, 2.0)), 4.0),
        ] {
            let vessels = vessels.unwrap();
            for node in vessels.nodes() {
                assert!(
                    index.contains(&node.position)
                        && index.signed_distance(&node.surface).abs() < 1e-4
                );
                assert!(((node.position - node.surface).norm() - node.depth).abs() < 1e-4);
            }
            let nearest = VesselIndex::new(&vessels);
            let probes = organ
                .vertices()
                .iter()
                .zip(organ.vertex_normals())
                .map(|(point, normal)| point - normal * shrink);
            let starved =
                probes.filter(|point| nearest.nearest(point).unwrap().distance > 4.0).count();
            assert!(starved <= organ.vertices().len() / 100, "{growth:?} {shrink} {starved}");
        }
    }
}

#[test]
fn density_sets_the_length_of_vessel_per_area() {
    let sheet = shapes::sheet([90.0, 40.0], [90, 4]);
    let middle = sheet.bounds().centre().x;
    for growth in METHODS {
        let mut options = options(growth, 1.5);
        let zone = |point: &Point3<f64>| ((point.x - middle + 45.0) / 30.0).floor().min(2.0);
        options.density = sheet.vertices().iter().map(zone).collect();
        let vessels = on_surface(&sheet, &options).unwrap();
        assert_eq!(length(&vessels, |point| point.x < middle - 16.0), 0.0);
        let ratio = length(&vessels, |point| zone(point) == 2.0)
            / length(&vessels, |point| zone(point) == 1.0);
        assert!((1.6..2.5).contains(&ratio), "{growth:?} {ratio}");
    }
}

#[test]
fn a_polyp_is_fed_through_its_stalk() {
    let grown = pathology::grow(
        &shapes::sphere(15.0, 3),
        &[Pathology::new(Kind::Polyp, 12.0)],
        &PathologyOptions::default(),
    );
    let grown = grown.unwrap();
    let polyp = &grown.tumours[0];
    for grow in [on_surface, in_volume] {
        let mut options = options(VesselGrowth::Demand, 2.0);
        options.feeders = vec![polyp.feeder()];
        options.density = polyp.weights.iter().map(|weight| 1.0 + weight).collect();
        let vessels = grow(&grown.mesh, &options).unwrap();
        let mut roots: Vec<usize> = (0..vessels.nodes().len()).collect();
        vessels
            .segments()
            .iter()
            .for_each(|segment| roots[segment.nodes[1]] = roots[segment.nodes[0]]);
        let position = |node: usize| vessels.nodes()[node].position;
        let in_head: Vec<usize> =
            (0..roots.len()).filter(|&node| (position(node) - polyp.centre).norm() < 6.0).collect();
        // The feeder is laid first, so its root is node 0.
        let fed = in_head.iter().filter(|&&node| roots[node] == 0).count();
        assert!((position(0) - polyp.base).norm() < 5.0);
        assert!(fed > 100 && 3 * fed > 2 * in_head.len(), "{fed} of {}", in_head.len());
    }
}

#[test]
fn the_nearest_vessel_is_the_one_that_brute_force_finds() {
    let vessels =
        on_surface(&shapes::sphere(10.0, 2), &options(VesselGrowth::Demand, 2.0)).unwrap();
    let (index, mut rng) = (VesselIndex::new(&vessels), Seed::new(1).rng());
    for _ in 0..50 {
        let point = Point3::from(rng.direction() * rng.range(0.0..20.0));
        let walls = vessels.segments().iter().flat_map(|segment| {
            let [start, end] = segment.nodes.map(|node| vessels.nodes()[node].position);
            (0..=20).map(move |i| {
                (start.lerp(&end, f64::from(i) / 20.0) - point).norm() - segment.radius
            })
        });
        assert!(
            (walls.fold(f64::INFINITY, f64::min) - index.nearest(&point).unwrap().distance).abs()
                < 2e-3
        );
    }
    assert_eq!(VesselIndex::new(&Vessels::default()).nearest(&Point3::origin()), None);
}

#[test]
fn a_vessel_shows_the_same_at_any_texel_size_and_fades_with_depth_and_at_its_tip() {
    let across = |text: &str, x: f64, texel: f64| {
        let picture = Visibility::new(&Vessels::from_json(text).unwrap(), texel).unwrap();
        let sample =
            |i: i32| f64::from(picture.at(&Point3::new(x, (f64::from(i) + 0.3) * texel, 0.0)));
        (-200..200).map(sample).sum::<f64>() * texel
    };
    let fine = across(SAMPLE, 5.0, 0.01);
    assert!(
        fine > 0.02
            && [0.1, 0.5, 2.0]
                .iter()
                .all(|&texel| (across(SAMPLE, 5.0, texel) / fine - 1.0).abs() < 0.1)
    );
    assert!(across(SAMPLE, 19.0, 0.01) < 0.1 * fine);
    let peak = |text: &str| {
        Visibility::new(&Vessels::from_json(text).unwrap(), 0.01)
            .unwrap()
            .at(&Point3::new(5.0, 0.0, 0.0))
    };
    assert!(peak(&SAMPLE.replace("[0.1,0.1,0.1]", "[2.0,2.0,2.0]")) < 0.4 * peak(SAMPLE));
    assert_eq!(Visibility::new(&Vessels::default(), 1.0).unwrap().at(&Point3::origin()), 0.0);
}

#[test]
fn every_value_of_the_sample_of_format_1_arrives() {
    let vessels = Vessels::from_json(SAMPLE).unwrap();
    let (tenth, node, segment) = (f64::from(0.1_f32), vessels.nodes()[2], vessels.segments()[1]);
    assert_eq!((node.position, node.depth), (Point3::new(20.0, 0.0, -tenth), tenth));
    assert_eq!(node.surface, Point3::new(20.0, 0.0, 0.0));
    assert_eq!((segment.nodes, segment.radius), ([1, 2], tenth));
    assert_eq!((segment.flow, segment.pressure), (2.0, 7200.0));
}

#[test]
fn vessels_stay_in_a_volume_that_has_a_hole() {
    let ball = shapes::sphere(10.0, 3);
    let below = (0..ball.triangles().len()).filter(|&triangle| ball.corners(triangle)[0].z < 8.0);
    let bowl = ball.submesh(&below.collect::<Vec<_>>());
    for growth in METHODS {
        let vessels = in_volume(&bowl, &options(growth, 1.5)).unwrap();
        assert!(length(&vessels, |point| point.z > 5.0) > 20.0, "{growth:?}");
        assert!(
            vessels.nodes().iter().all(|node| node.position.coords.norm() < 10.0),
            "{growth:?}"
        );
    }
}

#[test]
fn the_file_gives_back_what_was_written_and_bad_files_are_named() {
    let mut vessels = Vessels::from_json(SAMPLE).unwrap();
    assert_eq!(vessels.to_json(), SAMPLE.replace('\n', ""));
    vessels.append(
        &on_surface(&shapes::sphere(10.0, 2), &options(VesselGrowth::LSystem, 3.0)).unwrap(),
    );
    assert_eq!(Vessels::from_json(&vessels.to_json()).unwrap(), vessels);

    let message = |from, to| Vessels::from_json(&SAMPLE.replace(from, to)).unwrap_err().to_string();
    assert!(message(":1,", ":2,").contains("format 2"));
    assert!(message("[1,2]]", "[1,3]]").contains(r#"entry 1 of "segments""#));
    assert!(message("[0,1],[1,2]", "[1,2],[0,1]").contains("segment 1 joins two vessels, or"));
    assert!(message("[2.0,2.0]", "[2.0]").contains(r#""flow_mm3_per_s" has 1 entries"#));
    assert!(message("}", "").contains("ends too soon"));
}

#[test]
fn the_trees_depend_on_the_seed_and_not_on_the_threads() {
    let run = |threads, seed| {
        let mut options = options(VesselGrowth::Demand, 2.0);
        options.seed = Seed::new(seed);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| on_surface(&shapes::sphere(10.0, 2), &options).unwrap())
    };
    assert!(run(1, 0) == run(2, 0) && run(1, 0) != run(1, 1));
}

#[test]
fn options_that_make_no_sense_are_named() {
    let organ = shapes::sphere(10.0, 1);
    let message = |change: fn(&mut VesselOptions)| {
        let mut options = VesselOptions::default();
        change(&mut options);
        on_surface(&organ, &options).unwrap_err().to_string()
    };
    assert!(message(|options| options.density = vec![1.0]).contains("1 values for 42 vertices"));
    assert!(message(|options| options.density = vec![0.0; 42]).contains("no tissue"));
    assert!(message(|options| options.spacing = Some(1e-3)).contains("millions of segments"));
    assert!(message(|options| options.spacing = Some(f64::NAN)).starts_with("spacing is NaN"));
    assert!(
        message(|options| options.roots = vec![Vector3::repeat(f64::NAN).into()])
            .contains("not a finite point")
    );
    assert!(
        on_surface(&TriMesh::default(), &VesselOptions::default())
            .unwrap_err()
            .to_string()
            .contains("no tissue")
    );
    assert!(in_volume(&shapes::sheet([9.0; 2], [2; 2]), &VesselOptions::default()).is_err());
}
