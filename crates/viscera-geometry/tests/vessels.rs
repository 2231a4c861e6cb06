//! Vessel trees, held to the laws that they claim.

use std::f64::consts::PI;

use nalgebra::{Point3, Vector3};
use viscera_core::{Grid, Seed, Volume};
use viscera_geometry::pathology::{self, Kind, Pathology, PathologyOptions};
use viscera_geometry::vessels::{
    TraceError, TraceOptions, VesselGrowth, VesselIndex, VesselOptions, Vessels, Visibility,
    in_volume, on_surface, trace,
};
use viscera_mesh::{IsosurfaceOptions, SurfaceIndex, TriMesh, isosurface, shapes};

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

/// The start, the end and the radius of each limb of a tree. The trunk is neither the first nor the longest.
const LIMBS: [([f64; 3], [f64; 3], f64); 5] = [
    ([0.0, 0.0, 0.0], [-24.0, 26.0, 4.0], 2.5),
    ([0.0, -22.0, 0.0], [0.0, 0.0, 0.0], 4.0),
    ([0.0, 0.0, 0.0], [14.0, 12.0, 0.0], 3.0),
    ([14.0, 12.0, 0.0], [28.0, 10.0, -5.0], 1.0),
    ([14.0, 12.0, 0.0], [16.0, 30.0, 5.0], 2.0),
];

/// How far `point` is from the axis of each limb, and that limb's radius.
fn from_limbs(point: &Point3<f64>) -> [(f64, f64); 5] {
    LIMBS.map(|(start, end, radius)| {
        let (offset, span) = (point - Point3::from(start), Point3::from(end) - Point3::from(start));
        ((offset - span * (offset.dot(&span) / span.norm_squared()).clamp(0.0, 1.0)).norm(), radius)
    })
}

fn segmented_tree() -> TriMesh {
    let grid = Grid::cubic([86, 90, 24], Point3::new(-28.1, -27.6, -7.7), 0.7).expect("a grid");
    let distance = |voxel| {
        let limbs = from_limbs(&grid.centre(voxel));
        limbs.into_iter().map(|(away, radius)| away - radius).fold(f64::MAX, f64::min) as f32
    };
    isosurface(&Volume::from_fn(grid, distance), &IsosurfaceOptions::default()).expect("a tree")
}

/// The nodes that segments only leave, and those that they only reach.
fn roots_and_tips(vessels: &Vessels) -> [Vec<Point3<f64>>; 2] {
    [0, 1].map(|end| {
        let mut is_passed = vec![false; vessels.nodes().len()];
        vessels.segments().iter().for_each(|segment| is_passed[segment.nodes[1 - end]] = true);
        let nodes = vessels.nodes().iter().zip(is_passed).filter(|(_, is_passed)| !is_passed);
        nodes.map(|(node, _)| node.position).collect()
    })
}

#[test]
fn a_traced_tree_has_the_axes_radii_and_ends_of_its_limbs_at_any_scale() {
    for scale in [1.0, 1e-3] {
        let surface = segmented_tree().map_vertices(|point| point * scale).unwrap();
        let vessels = trace(&surface, &TraceOptions::default()).unwrap();
        assert_eq!(Vessels::from_json(&vessels.to_json()).unwrap(), vessels);
        let [roots, tips] = roots_and_tips(&vessels);
        assert_eq!([roots.len(), tips.len()], [1, 3]);
        assert!((roots[0] / scale - Point3::from(LIMBS[1].0)).norm() < 2.0, "{roots:?}");
        for (_, end, radius) in [LIMBS[0], LIMBS[3], LIMBS[4]] {
            assert!(
                tips.iter().any(|tip| (tip / scale - Point3::from(end)).norm() < radius),
                "{tips:?}"
            );
        }
        for segment in vessels.segments() {
            let point = vessels.nodes()[segment.nodes[1]].position / scale;
            let near: Vec<_> = from_limbs(&point)
                .into_iter()
                .filter(|(away, radius)| *away < 2.0 * radius)
                .collect();
            if let [(away, radius)] = near[..] {
                assert!(away < 0.3 * radius, "{away} off the axis at {point}");
                assert!((segment.radius / scale - radius).abs() < 0.3, "{segment:?} for {radius}");
            }
        }
    }
}

#[test]
fn each_piece_is_a_tree_and_open_ends_are_closed() {
    let mut pipes = shapes::tube(3.0, 40.0, 24, 1);
    pipes.append(&pipes.map_vertices(|point| point + Vector3::x() * 20.0).unwrap());
    let vessels = trace(&pipes, &TraceOptions::default()).unwrap();
    assert_eq!(roots_and_tips(&vessels).map(|ends| ends.len()), [2, 2]);
    // A ball that fits stays a radius from each end.
    assert!((length(&vessels, |_| true) - 2.0 * 34.0).abs() < 6.0);
    for no_tube in [TriMesh::default(), shapes::sheet([9.0; 2], [2; 2]), shapes::sphere(5.0, 2)] {
        assert_eq!(trace(&no_tube, &TraceOptions::default()), Err(TraceError::NoTube));
    }
}

#[test]
fn fine_vessels_grow_on_from_the_tips_of_a_given_tree_which_stays_as_it_is() {
    let trunks = trace(&segmented_tree(), &TraceOptions::default()).unwrap();
    // The trunk runs on outside the organ.
    let organ =
        shapes::ellipsoid([42.0, 32.0, 18.0], 3).map_vertices(|p| p + Vector3::y() * 18.0).unwrap();
    let inside = SurfaceIndex::new(&organ);
    for growth in METHODS {
        let mut options = options(growth, 4.0);
        options.trunks = trunks.clone();
        let grown = in_volume(&organ, &options).unwrap();
        assert_eq!(Vessels::from_json(&grown.to_json()).unwrap(), grown);
        let (given, fine) = grown.segments().split_at(trunks.segments().len());
        for (kept, old) in given.iter().zip(trunks.segments()) {
            assert_eq!(kept.radius, old.radius);
            assert_eq!(
                kept.nodes.map(|n| grown.nodes()[n].position),
                old.nodes.map(|n| trunks.nodes()[n].position)
            );
        }
        let ([root, old_tips], [roots, tips]) = (roots_and_tips(&trunks), roots_and_tips(&grown));
        assert_eq!(roots, root, "{growth:?}");
        assert!(tips.len() > 200 && old_tips.iter().all(|tip| !tips.contains(tip)), "{growth:?}");
        for segment in fine {
            assert!(inside.contains(&grown.nodes()[segment.nodes[1]].position));
            let feeder =
                grown.segments().iter().find(|other| other.nodes[1] == segment.nodes[0]).unwrap();
            assert!(segment.radius <= feeder.radius && segment.pressure < feeder.pressure);
        }
    }
}
