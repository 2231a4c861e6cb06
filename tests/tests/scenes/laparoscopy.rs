use std::sync::LazyLock;

use nalgebra::Point3;
use viscera_mesh::{SurfaceIndex, Topology, TriMesh, self_intersections, weld};
use viscera_scene::case::Quality;
use viscera_scene::{Case, Preset, Scene};

use crate::without_preview;

static EXPOSED: LazyLock<Scene> = LazyLock::new(|| {
    let mut case = Preset::Laparoscopy.case().quality(Quality::Draft);
    case.abdomen = case.abdomen.map(|abdomen| abdomen.exposure("fundus"));
    without_preview(&case).unwrap()
});

fn surface(scene: &Scene, name: &str) -> TriMesh {
    weld(scene.organ(name).unwrap().surface().mesh())
}

/// The vertex of `from` that is nearest to `to`, and how far that is.
fn nearest(from: &TriMesh, to: &TriMesh) -> (Point3<f64>, f64) {
    let to = SurfaceIndex::new(to);
    let gaps = from.vertices().iter().map(|vertex| (*vertex, to.signed_distance(vertex).abs()));
    gaps.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

/// What is wrong with the organs of an abdomen, each of which must be sound and keep out of the others.
fn faults(scene: &Scene) -> Vec<String> {
    let names = Vec::from_iter(scene.organs().iter().map(|organ| organ.name()));
    let solids = Vec::from_iter(names.iter().map(|it| SurfaceIndex::new(&surface(scene, it))));
    let mut faults = Vec::new();
    for (name, solid) in names.iter().zip(&solids) {
        let (mesh, topology) = (solid.mesh(), Topology::new(solid.mesh()));
        if !(topology.is_closed() && topology.is_manifold() && self_intersections(mesh).is_empty())
        {
            faults.push(format!("{name} is not sound"));
        }
        for (other, around) in names.iter().zip(&solids).filter(|it| it.0 != name) {
            let (is_wall, bounds) = (*other == "abdominal_wall", around.mesh().bounds());
            let is_within = |point| bounds.contains(point) && around.contains(point);
            let astray = mesh.vertices().iter().filter(|it| is_within(it) != is_wall);
            let depth = astray.map(|it| around.signed_distance(it).abs()).fold(0.0, f64::max);
            faults.extend((depth >= 0.1).then(|| format!("{name} is {depth:.2} mm in {other}")));
        }
    }
    faults
}

#[test]
fn the_organs_of_an_abdomen_are_sound_and_keep_apart_within_the_wall() {
    assert_eq!(faults(&EXPOSED), [""; 0]);
}

#[test]
#[ignore = "a sweep; VISCERA_PATIENTS sets its length"]
fn every_seed_of_the_preset_gives_a_sound_abdomen() {
    let count = std::env::var("VISCERA_PATIENTS").map_or(4, |count| count.parse().unwrap());
    for seed in 0..count {
        let scene = without_preview(&Preset::Laparoscopy.case().seed(seed).quality(Quality::Draft));
        assert_eq!(faults(&scene.unwrap()), [""; 0], "{seed}");
    }
}

#[test]
fn a_left_lobe_under_a_low_diaphragm_has_no_hole() {
    let plan = "seed = 9\nquality = 'draft'\npatient = { age = [30, 70], height = [1520, 1880], bmi = [19, 38] }";
    let case = format!("{plan}\n[abdomen]\n{LIVER}tets = 0\nvessels = 'none'");
    let liver = surface(&without_preview(&case.parse().unwrap()).unwrap(), "liver");
    // By Euler's formula for a sphere.
    assert_eq!(2 * liver.vertices().len(), liver.triangles().len() + 4);
}

#[test]
fn the_ducts_and_the_artery_join_the_gallbladder_to_the_pedicle() {
    let joints = [
        ["gallbladder", "liver"],
        ["cystic_duct", "gallbladder"],
        ["cystic_duct", "bile_duct"],
        ["bile_duct", "duodenum"],
        ["cystic_artery", "gallbladder"],
        ["cystic_artery", "hepatic_artery"],
    ];
    for joint in joints {
        let [from, to] = joint.map(|name| surface(&EXPOSED, name));
        assert!(nearest(&from, &to).1 < 2.0, "{joint:?}");
    }
    let regions = &EXPOSED.organ("liver").unwrap().report().regions;
    let tissues = Vec::from_iter(regions.iter().map(|region| region.tissue_name()));
    assert!(tissues.contains(&"portal_vein") && tissues.contains(&"hepatic_vein"));
}

#[test]
fn pulling_the_fundus_lifts_the_edge_of_the_liver() {
    let node_at = |organ: &str, landmark: &str| {
        let organ = EXPOSED.organ(organ).unwrap();
        let place = organ.report().landmarks[landmark] / 1e3;
        let nodes = organ.body().unwrap().nodes().iter().copied().enumerate();
        nodes.min_by(|a, b| (a.1 - place).norm().total_cmp(&(b.1 - place).norm())).unwrap()
    };
    let ((fundus, held), (notch, at_rest)) =
        (node_at("gallbladder", "fundus"), node_at("liver", "cystic_notch"));
    let mut simulation = EXPOSED.simulation().unwrap();
    let rise = |simulation: &viscera_scene::SceneSimulation| {
        simulation.organ("liver").unwrap().positions()[notch].y - at_rest.y
    };
    simulation.advance(0.05).unwrap();
    assert!(rise(&simulation).abs() < 1e-3);
    for step in 1..=100 {
        let lifted = held + nalgebra::Vector3::y() * (3e-4 * f64::from(step));
        simulation.organ_mut("gallbladder").unwrap().hold(fundus, lifted).unwrap();
        simulation.advance(0.003).unwrap();
    }
    assert!(rise(&simulation) > 5e-3, "{}", rise(&simulation));
}

#[test]
fn a_stored_exposure_has_no_void_and_its_grasper_has_a_label() {
    let folder = tempfile::tempdir().unwrap();
    EXPOSED.save(folder.path()).unwrap();
    let loaded = Scene::load(folder.path()).unwrap();
    let options = loaded.preview_options().render.size([48; 2]).samples(1);
    let cameras = loaded.camera_path(5);
    let frames = |scene: &Scene| Vec::from_iter(scene.frames(&cameras, &options).flatten());
    let (made, read) = (frames(&EXPOSED), frames(&loaded));
    assert_eq!(read.len(), 5);
    for (made, read) in made.iter().zip(&read) {
        let depths = made.depth.pixels().iter().zip(read.depth.pixels());
        assert!(depths.filter(|(a, b)| (*a - *b).abs() > 0.1).count() < 10);
        assert!((8..40).all(|y| (8..40).all(|x| read.depth[(x, y)] > 3.0)));
    }
    let regions: usize = loaded.organs().iter().map(|organ| organ.report().regions.len()).sum();
    let grasper = regions as u16 + 1;
    assert!(read.iter().any(|frame| frame.labels.pixels().contains(&grasper)));
    loaded.record(folder.path().join("frames"), &cameras[..1], &options).unwrap();
    let index = std::fs::read_to_string(folder.path().join("frames/frames.json")).unwrap();
    let index: serde_json::Value = serde_json::from_str(&index).unwrap();
    assert_eq!(index["labels"][regions]["instrument"], "grasper");
    assert_eq!(index["labels"][regions]["label"], grasper);
}

#[test]
fn the_scope_stays_within_the_wall_of_a_short_patient() {
    let case = "
        quality = 'draft'
        patient = { height = 1450, bmi = 16 }
        abdomen = {}
        organ = [{ name = 'wall', model = 'abdominal_wall', vessels = 'none' }]";
    let scene = without_preview(&case.parse().unwrap()).unwrap();
    let wall = SurfaceIndex::new(&surface(&scene, "wall"));
    assert!(scene.camera_path(40).iter().all(|camera| wall.signed_distance(&camera.eye) < -2.0));
}

#[test]
fn an_abdomen_has_the_measurements_and_the_variants_that_are_asked_for() {
    let case = "
        quality = 'draft'
        abdomen = { liver = 'cirrhotic', stones = 2, cystic_duct = 'low', cystic_artery = 'double' }
        organ = [
            { name = 'liver', model = 'liver', tets = 0, measurements = { width = 230 } },
            { name = 'gallbladder', model = 'gallbladder', tets = 0, beside = ['liver'] },
            { name = 'duct', model = 'cystic_duct', tets = 0 },
            { name = 'bile_duct', model = 'bile_duct', tets = 0 },
            { name = 'artery', model = 'cystic_artery', tets = 0 },
        ]";
    let scene = without_preview(&case.parse().unwrap()).unwrap();
    let width = surface(&scene, "liver").bounds().extent().x;
    assert!((width - 230.0).abs() < 5.0, "{width}");
    assert_eq!(Topology::new(&surface(&scene, "artery")).components().len(), 2);
    let bile_duct = surface(&scene, "bile_duct");
    let (junction, bounds) = (nearest(&surface(&scene, "duct"), &bile_duct).0, bile_duct.bounds());
    assert!(junction.z - bounds.min.z < 0.4 * bounds.extent().z);
    let terms = Vec::from_iter(scene.findings().into_iter().map(|finding| finding.term));
    for term in ["cirrhotic_liver", "gallstones", "low_cystic_duct", "double_cystic_artery"] {
        assert!(terms.iter().any(|it| it == term), "{terms:?}");
    }
}

const LIVER: &str = "[[organ]]\nname = 'liver'\nmodel = 'liver'\n";

#[test]
fn variants_are_drawn_as_often_as_published_and_a_draw_is_final() {
    let case: Case = format!("[abdomen]\n{LIVER}").parse().unwrap();
    let drawn = Vec::from_iter((0..2000).map(|seed| case.clone().seed(seed).resolved().unwrap()));
    assert_eq!(drawn[0].resolved().unwrap(), drawn[0]);
    let abdomens = || drawn.iter().flat_map(|case| &case.abdomen);
    let medial = abdomens().filter(|it| it.cystic_duct == Some("medial".into())).count();
    let anterior = abdomens().filter(|it| it.cystic_artery == Some("anterior".into())).count();
    // 16 % (Sarawagi et al. 2016) and 17.9 % (Andall et al. 2016), within three standard errors.
    assert!(medial.abs_diff(320) < 50 && anterior.abs_diff(358) < 52, "{medial} {anterior}");
}

#[test]
fn an_abdomen_that_makes_no_sense_is_refused_with_the_cause() {
    let refusals = [
        (format!("[abdomen]\nliver = ['normal', 'blue']\n{LIVER}"), "normal, fatty, cirrhotic"),
        (format!("[abdomen]\nstones = [0, 30]\n{LIVER}"), "`stones`"),
        (format!("[abdomen]\n[patient]\nheight = 170\n{LIVER}"), "`height` in mm"),
        (format!("[abdomen]\n{LIVER}measurements = {{ girth = 3 }}"), "one of width"),
        (format!("[abdomen]\n{LIVER}[[organ]]\nname = 'b'\nmodel = 'liver'"), "only one liver"),
        ("[abdomen]\n[[organ]]\nname = 'u'\nmodel = 'uterus'".into(), "no organ is drawn from it"),
        ("[[organ]]\nname = 'c'\nmodel = 'colon'".into(), "in a case with an [abdomen]"),
    ];
    for (case, cause) in refusals {
        let refusal = without_preview(&case.parse().unwrap()).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}
