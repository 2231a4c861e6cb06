//! The blood supply of the uterus, and vessels that move with their body.

use std::sync::LazyLock;

use approx::assert_relative_eq;
use nalgebra::{Matrix3, Point3, Vector3};
use viscera_geometry::vessels::{Segment, VesselIndex, VesselKind, Vessels};
use viscera_mesh::{SurfaceIndex, shapes, weld};
use viscera_scene::{Case, Organ, Scene};

use crate::without_preview;

const PASCALS_PER_MMHG: f64 = 133.3;

fn uterus(seed: u64, keys: &str) -> Scene {
    let organ = "name = 'uterus'\nmodel = 'uterus'";
    let text = format!("seed = {seed}\nquality = 'draft'\n[[organ]]\n{organ}\n{keys}");
    without_preview(&text.parse().unwrap()).unwrap()
}

const LESIONS: &str = "pathology = [{ kind = 'myoma', type = 1, site = 'anterior', diameter = 14 }, \
    { kind = 'polyp', type = 0, site = 'fundus', diameter = 8 }]";
static SCENE: LazyLock<Scene> =
    LazyLock::new(|| uterus(3, &format!("phase = 'proliferative'\ntets = 1000\n{LESIONS}")));

fn ends(vessels: &Vessels, segment: &Segment) -> [Point3<f64>; 2] {
    segment.nodes.map(|node| vessels.nodes()[node].position)
}

/// Blood enters by two arteries and leaves by two veins at the borders of the isthmus, and every other
/// node passes on all that it gets. Since the pressure falls along every way, none runs in a circle,
/// and so every segment lies on a way from one of the first to one of the second.
fn assert_is_one_circuit(uterus: &Organ) {
    let vessels = uterus.vessels();
    let mut flows = vec![[0.0; 2]; vessels.nodes().len()];
    let mut least_inflowing = vec![f64::INFINITY; flows.len()];
    for &Segment { nodes: [from, to], flow, pressure, .. } in vessels.segments() {
        assert!(flow > 0.0 && pressure <= least_inflowing[from]);
        (flows[from][1], flows[to][0]) = (flows[from][1] + flow, flows[to][0] + flow);
        least_inflowing[to] = least_inflowing[to].min(pressure);
    }
    let mut openings = [Vec::new(), Vec::new()];
    for (node, &[inflow, outflow]) in vessels.nodes().iter().zip(&flows) {
        if inflow == 0.0 || outflow == 0.0 {
            openings[usize::from(outflow == 0.0)].push((node, inflow + outflow));
        } else {
            assert_relative_eq!(inflow, outflow, max_relative = 1e-5);
        }
    }
    let os = uterus.report().landmarks["internal_os"];
    for pair in &openings {
        let [a, b] = pair[..] else { panic!("{} openings", pair.len()) };
        assert!((a.0.position.x - os.x) * (b.0.position.x - os.x) < 0.0);
        assert!(a.0.depth < 2.5 && b.0.depth < 2.5);
    }
    let [inflow, outflow] = openings.map(|pair| pair[0].1 + pair[1].1);
    assert_relative_eq!(inflow, outflow, max_relative = 1e-5);
    let millilitres_a_minute = inflow * 60.0 / 1000.0;
    assert!((10.0..150.0).contains(&millilitres_a_minute), "{millilitres_a_minute}");
}

fn assert_lies_in_the_tissue(uterus: &Organ) {
    let (vessels, wall) = (uterus.vessels(), SurfaceIndex::new(&weld(uterus.surface().mesh())));
    let is_astray = |segment: &&Segment| {
        let [from, to] = ends(vessels, segment);
        [from.lerp(&to, 0.5), to]
            .iter()
            .any(|it| !wall.contains(it) && wall.signed_distance(it) > 0.1)
    };
    let strays: Vec<_> = vessels.segments().iter().filter(is_astray).map(|it| it.kind).collect();
    assert!(strays.is_empty(), "{strays:?}");
}

#[test]
fn blood_runs_from_two_arteries_through_every_vessel_to_two_veins() {
    let uterus = &SCENE.organs()[0];
    assert_is_one_circuit(uterus);
    assert_lies_in_the_tissue(uterus);
    let vessels = uterus.vessels();
    assert_eq!(&Vessels::from_json(&vessels.to_json()).unwrap(), vessels);
    for segment in vessels.segments() {
        let usual = match segment.kind {
            VesselKind::Vein => 5.0..25.0,
            VesselKind::Capillaries => 15.0..55.0,
            _ => 30.0..81.0,
        };
        assert!(usual.contains(&(segment.pressure / PASCALS_PER_MMHG)), "{segment:?}");
    }
}

#[test]
fn the_named_arteries_branch_in_their_order_and_get_finer() {
    use VesselKind::{Arcuate, Basal, Radial, Spiral, Uterine};
    let vessels = SCENE.organs()[0].vessels();
    let mut upstream = vec![Uterine; vessels.nodes().len()];
    for &Segment { nodes: [from, to], kind, .. } in vessels.segments() {
        let source = match kind {
            Uterine | Arcuate => Uterine,
            Radial => Arcuate,
            Basal | Spiral => Radial,
            _ => upstream[from],
        };
        assert!([kind, source].contains(&upstream[from]), "{kind:?} from {:?}", upstream[from]);
        upstream[to] = kind;
    }
    let radii = [Spiral, Radial, Arcuate, Uterine].map(|kind| {
        let radii = vessels.segments().iter().filter(|it| it.kind == kind).map(|it| it.radius);
        radii.clone().sum::<f64>() / radii.count() as f64
    });
    assert!(radii.is_sorted() && (0.5..1.5).contains(&radii[3]), "{radii:?}");
}

#[test]
fn a_polyp_has_a_feeder_and_a_myoma_a_plexus_on_all_its_buried_sides() {
    let uterus = &SCENE.organs()[0];
    let (vessels, index) = (uterus.vessels(), VesselIndex::new(uterus.vessels()));
    let is_near = |kind: VesselKind, point: Point3<f64>, distance: f64| {
        index.within(&point, distance).iter().any(|it| vessels.segments()[it.segment].kind == kind)
    };
    let [myoma, polyp] = &uterus.report().pathologies[..] else { panic!() };
    assert!([polyp.base, polyp.centre].iter().all(|&at| is_near(VesselKind::Feeder, at, 1.0)));
    let probe = uterus.probe();
    let directions = shapes::sphere(0.5 * myoma.diameter_mm, 1);
    let around = directions.vertices().iter().map(|way| myoma.centre + way.coords);
    let buried: Vec<_> =
        around.filter(|it| probe.region(&myoma.centre.lerp(it, 1.3)).is_some()).collect();
    assert!(buried.len() > 5 && buried.iter().all(|&at| is_near(VesselKind::Plexus, at, 3.0)));
    assert!(!is_near(VesselKind::Plexus, myoma.centre, 0.25 * myoma.diameter_mm));
}

/// The length of superficial vessel on each mm² of a `region`, and the longest way through one of its trees.
fn crowding_and_reach(uterus: &Organ, region: usize) -> [f64; 2] {
    let (vessels, mesh, probe) = (uterus.vessels(), uterus.surface().mesh(), uterus.probe());
    let is_there = |&t: &usize| uterus.surface_regions()[mesh.triangles()[t][0]] == region;
    let area: f64 =
        (0..mesh.triangles().len()).filter(is_there).map(|t| mesh.triangle_area(t)).sum();
    let (mut length, mut reaches) = (0.0, vec![0.0; vessels.nodes().len()]);
    for segment in vessels.segments().iter().filter(|it| it.kind == VesselKind::Superficial) {
        let [from, to] = segment.nodes.map(|node| vessels.nodes()[node]);
        let shown = probe.nearest_surface(&to.surface).unwrap().region;
        if shown == uterus.report().regions[region] && from.depth.max(to.depth) < 0.5 {
            length += (to.surface - from.surface).norm();
            reaches[segment.nodes[1]] =
                reaches[segment.nodes[0]] + (to.surface - from.surface).norm();
        }
    }
    [length / area, reaches.into_iter().fold(0.0, f64::max)]
}

#[test]
fn vessels_crowd_on_a_myoma_and_are_short_on_the_lining_which_shows_more_when_atrophic() {
    let on_lining = |organ: &Organ| crowding_and_reach(organ, organ.report().lining.unwrap());
    let [crowding, reach] = on_lining(&SCENE.organs()[0]);
    let [on_myoma, _] = crowding_and_reach(&SCENE.organs()[0], 1);
    assert!(on_myoma > 1.5 * crowding && reach < 10.0, "{on_myoma} {crowding} {reach}");

    let atrophic = uterus(3, "phase = 'atrophic'\ntets = 0\nmalformation = 'septate'");
    assert_is_one_circuit(&atrophic.organs()[0]);
    assert!(on_lining(&atrophic.organs()[0])[0] > 1.2 * crowding);
}

#[test]
#[ignore = "makes 24 scenes"]
fn the_circuit_holds_around_any_lesion_in_any_uterus() {
    let check = |seed: u64| {
        let keys = format!(
            "tets = 0\ndistension = {}\nvessels = '{}'\nendometrium = [0.3, 9]
            malformation = ['none', 'arcuate', 'septate', 't_shaped']\nversion = ['anteverted', 'retroverted']
            pathology = [{{ kind = 'myoma', type = {}, diameter = [8, 55] }}, {{ kind = 'polyp', type = [0, 1], count = 2 }},
                {{ kind = 'adhesion', count = {} }}]",
            [1.0, 0.0, 1.0][seed as usize % 3],
            if seed % 5 == 4 { "l_system" } else { "demand" },
            seed % 8,
            seed % 2,
        );
        let scene = uterus(seed, &keys);
        let (uterus, index) = (&scene.organs()[0], VesselIndex::new(scene.organs()[0].vessels()));
        assert_is_one_circuit(uterus);
        assert_lies_in_the_tissue(uterus);
        for lesion in &uterus.report().pathologies {
            let is_own = |segment: usize| {
                matches!(
                    uterus.vessels().segments()[segment].kind,
                    VesselKind::Feeder | VesselKind::Plexus
                )
            };
            let near = index.within(&lesion.centre, 0.6 * lesion.diameter_mm + 1.0);
            assert!(near.iter().any(|it| is_own(it.segment)), "{lesion:?}");
        }
    };
    let failed = (0..24).filter(|&seed| std::panic::catch_unwind(|| check(seed)).is_err());
    assert_eq!(Vec::from_iter(failed), [0_u64; 0]);
}

#[test]
fn vessels_follow_an_affine_motion_of_the_body_also_after_loading() {
    let folder = tempfile::tempdir().unwrap();
    SCENE.save(&folder).unwrap();
    let loaded = Scene::load(&folder).unwrap();
    assert!(loaded.organs()[0].vessel_anchors() == SCENE.organs()[0].vessel_anchors());

    let (uterus, rest) = (&loaded.organs()[0], SCENE.organs()[0].vessels());
    let (linear, shift) =
        (Matrix3::new(1.2, 0.3, 0.0, -0.1, 0.8, 0.4, 0.2, 0.0, 1.1), Vector3::y() * 20.0);
    let mut nodes: Vec<_> =
        uterus.body().unwrap().nodes().iter().map(|it| linear * it + shift / 1000.0).collect();
    let moved = uterus.skin().unwrap().deform_vessels(&nodes).unwrap();
    assert!(moved.segments() == rest.segments());
    for (moved, rest) in moved.nodes().iter().zip(rest.nodes()) {
        assert_relative_eq!(moved.position, linear * rest.position + shift, epsilon = 1e-3);
        assert_relative_eq!(moved.surface, linear * rest.surface + shift, epsilon = 1e-3);
    }
    assert!(uterus.skin().unwrap().deform_vessels(&nodes[1..]).is_err());
    nodes[0].x = f64::NAN;
    assert!(uterus.skin().unwrap().deform_vessels(&nodes).is_err());

    let anchors = folder.path().join("uterus/vessel_anchors.json");
    std::fs::write(anchors, r#"{"format":1,"tet":[0],"weights":[[1,0,0,0]]}"#).unwrap();
    assert!(Scene::load(&folder).unwrap_err().to_string().contains("vessel_anchors.json"));
}

#[test]
fn superficial_vessels_stay_under_the_skin_when_the_body_bends() {
    let uterus = &SCENE.organs()[0];
    let bent = |p: &Point3<f64>| p + Vector3::z() * (5.0 * p.y * p.y);
    let nodes: Vec<_> = uterus.body().unwrap().nodes().iter().map(bent).collect();
    let skin = uterus.skin().unwrap();
    let (surface, vessels) = (skin.deform(&nodes).unwrap(), skin.deform_vessels(&nodes).unwrap());
    let surface = SurfaceIndex::new(surface.mesh());
    for segment in vessels.segments().iter().filter(|it| it.kind == VesselKind::Superficial) {
        let above = vessels.nodes()[segment.nodes[1]].surface;
        assert!(surface.closest_point_within(&above, 0.5).is_some(), "{segment:?}");
    }
}

#[test]
fn a_segmented_vein_and_what_grows_from_it_have_venous_pressures_and_an_artery_has_not() {
    let parts = "part = [{ name = 'hepatic vein', source = 'vein' }, { name = 'hepatic artery', source = 'artery' }]";
    let text = format!(
        "quality = 'draft'\n[[organ]]\nname = 'liver'\nsource = 'liver'\ntets = 0\n{parts}"
    );
    let tube = |y: f64| {
        shapes::ellipsoid([22.0, 2.5, 2.5], 3).map_vertices(|it| it + Vector3::y() * y).unwrap()
    };
    let case = text.parse::<Case>().unwrap().with_input("liver", shapes::sphere(30.0, 3));
    let scene =
        without_preview(&case.with_input("vein", tube(10.0)).with_input("artery", tube(-10.0)))
            .unwrap();
    let (vessels, probe) = (scene.organs()[0].vessels(), scene.organs()[0].probe());
    let at = |y: f64| {
        vessels.segments()[probe.nearest_vessel(&Point3::new(0.0, y, 0.0)).unwrap().segment]
    };
    assert_eq!([at(10.0).kind, at(-10.0).kind], [VesselKind::Vein, VesselKind::Artery]);
    assert!(at(-10.0).pressure > 60.0 * PASCALS_PER_MMHG);
    let veins = vessels.segments().iter().filter(|it| it.kind == VesselKind::Vein);
    assert!(veins.clone().count() > 1000);
    assert!(veins.into_iter().all(|it| (4.0..10.0).contains(&(it.pressure / PASCALS_PER_MMHG))));
}
